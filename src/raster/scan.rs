//! Finds the pixels of a tile that a convex shape covers.
//!
//! Every primitive is up to four half-planes within a rectangle. The result is exact, and a pixel centre on an edge
//! belongs to the shape that has it as a left or bottom edge, so neighbours neither overlap nor leave a gap.
//!
//! The lanes are 16 rows of pixels. Each edge gives where it crosses each row, the crossings give a bit for each
//! pixel, and a transposition turns rows of bits into the masks of blocks. No branch depends on a single block:
//! testing blocks one by one against the edges took twice as long.

use super::WindowVertex;
use super::spans::SpanWriter;
use crate::fragment::Gradient;
use crate::math::Rect;
use crate::simd::prelude::*;
use crate::simd::{LANE_X, LANE_Y, limit};

/// Twice the area, in square subpixels, that a point makes with an edge: positive to the left of it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Edge {
    /// The steps for one subpixel.
    pub dx: i32,
    pub dy: i32,
    /// At the centre of the tile's first pixel.
    pub at: i64,
}

impl Edge {
    /// The vertices are relative to the tile.
    #[inline(always)]
    pub fn new(from: &WindowVertex, to: &WindowVertex) -> Edge {
        let at = i64::from(from.x) * i64::from(to.y) - i64::from(to.x) * i64::from(from.y);
        Edge { dx: from.y - to.y, dy: to.x - from.x, at }
    }

    /// The function, times `scale`.
    #[inline(always)]
    pub fn gradient(&self, scale: f32) -> Gradient {
        Gradient::new(self.at as f32, (self.dx << 8) as f32, (self.dy << 8) as f32) * scale
    }

    /// The length in subpixels.
    #[inline(always)]
    pub fn length(&self) -> f32 {
        (self.dx as f32 * self.dx as f32 + self.dy as f32 * self.dy as f32).sqrt()
    }

    /// The value at the tile's first pixel, less one for a right or top edge, which does not own the points on it.
    #[inline(always)]
    pub fn at_with_fill_rule(&self) -> i64 {
        let side = (i64::from(self.dx) << 32) + i64::from(self.dy) - 1;
        self.at + (side >> 63)
    }

    #[inline(always)]
    pub fn half_plane(&self) -> HalfPlane {
        let offset = (self.at_with_fill_rule() >> 8).clamp(-(1 << 30), 1 << 30) as i32;
        HalfPlane { dx: self.dx, dy: self.dy, offset }
    }
}

/// The pixels (x, y) of a tile for which `dx * x + dy * y + offset` is not negative.
#[derive(Clone, Copy, Debug)]
pub struct HalfPlane {
    pub dx: i32,
    pub dy: i32,
    pub offset: i32,
}

pub struct Shape<const EDGES: usize> {
    pub edges: [HalfPlane; EDGES],
    /// In the tile's coordinates, and within the tile.
    pub rect: Rect,
}

/// The mask of the first `columns` by `rows` lanes, each from 1 to 4.
#[inline(always)]
fn corner_mask(columns: i32, rows: i32) -> u32 {
    (((1 << columns) - 1) * 0x1111) & ((1 << (4 * rows)) - 1)
}

/// Writes the spans of a shape whose rectangle is not empty, and returns how many there are. Along a thin shape, a
/// few of them may have no fragment.
#[inline(always)]
pub fn scan<S: Isa, const EDGES: usize>(s: S, shape: &Shape<EDGES>, out: &mut SpanWriter) -> usize {
    let Rect { x0, y0, x1, y1 } = shape.rect;
    if x1 - x0 > 4 || y1 - y0 > 4 {
        return scan_rows(s, shape, out);
    }
    // One test at the shape's own corner, whose bits are then dealt out to the four blocks that it may touch.
    let xs = I::load_array(s, LANE_X) + x0;
    let ys = I::load_array(s, LANE_Y) + y0;
    let mut outside = I::splat(s, 0);
    for edge in &shape.edges {
        outside |= xs * edge.dx + ys * edge.dy + edge.offset;
    }
    let mask = u32::from(!s.sign_bits(outside)) & corner_mask(x1 - x0, y1 - y0);
    let fitting = corner_mask(4 - (x0 & 3), 4);
    let left = (mask & fitting) << (x0 & 3) << (4 * (y0 & 3));
    let right = (mask & !fitting) >> (4 - (x0 & 3)) << (4 * (y0 & 3));
    out.write_square(((y0 >> 2 << 4) + (x0 >> 2)) as u8, left, right)
}

/// An edge as the first pixel of each row that is on its right.
#[derive(Clone, Copy)]
struct Crossing<S: Isa> {
    /// The crossing is the ceiling of this over `run`.
    rise: I<S>,
    /// What `rise` grows by over 16 rows.
    step: i32,
    run: f32,
    /// Added to the crossing to bound the shape on the left, and on the right: one is zero, the other far away.
    sides: [f32; 2],
}

/// Up to this run, a crossing within the tile has a rise that a float holds, and the rounded quotient is an integer
/// only if the true one is.
pub const EXACT_RUN: f32 = (1 << 18) as f32;

#[inline(always)]
fn scan_rows<S: Isa, const EDGES: usize>(s: S, shape: &Shape<EDGES>, out: &mut SpanWriter) -> usize {
    const FAR: f32 = 1e30;
    let Rect { x0, y0, x1, y1 } = shape.rect;
    let mut y = y0 & !3;
    let mut rows = I::load_array(s, std::array::from_fn(|lane| lane as i32)) + y;
    let mut crossings = [Crossing { rise: rows, step: 0, run: 0.0, sides: [0.0; 2] }; EDGES];
    for (crossing, edge) in crossings.iter_mut().zip(&shape.edges) {
        // A right edge becomes the left edge of what it leaves out, the very one that its neighbour has.
        let right = edge.dx >> 31;
        let dx = (edge.dx ^ right) - right;
        let dy = (edge.dy ^ right) - right;
        let offset = edge.offset ^ right;
        let sides = [[0.0, FAR], [-FAR, 0.0]][(right & 1) as usize];
        *crossing = Crossing { rise: rows * -dy - offset, step: -16 * dy, run: dx as f32 + 1e-9, sides };
    }
    let mut count = 0;
    while y < y1 {
        let (mut left, mut right) = (F::splat(s, x0 as f32), F::splat(s, x1 as f32));
        for crossing in &mut crossings {
            let mut x = crossing.rise.to_float::<F<S>>() / crossing.run;
            if crossing.run > EXACT_RUN {
                let near = s.round_to_int(limit(x, -1.0, 65.0));
                x = (near - ((near * crossing.run as i32 - crossing.rise) >> 31)).to_float();
            }
            (left, right) = (left.max(x + crossing.sides[0]), right.min(x + crossing.sides[1]));
            crossing.rise += crossing.step;
        }
        let left = s.round_to_int(left.min(64.0).ceil());
        let right = s.round_to_int(right.max(0.0).ceil());
        let right = right & (rows - y0).cast_unsigned().simd_lt((y1 - y0) as u32).to_vector();

        // For each row of blocks: its first block in the low half, and 16 less its end in the high half.
        let extent = (left >> 2 | (I::splat(s, 64) - right) >> 2 << 16).bitcast::<I<S>>();
        let extent = left.simd_lt(right).select(extent, I::splat(s, 0x10_0010));
        let extent = least_of_four(extent);
        let start = (extent & 0xffff) << 2;
        let (left, right) = (left - start, (right - start).max(0));
        let near = s.rows_to_blocks(bits_from(s, left) & !bits_from(s, right));
        let wide = right.simd_gt(32).any_true();
        let far = if wide {
            s.rows_to_blocks(bits_from(s, (left - 32).max(0)) & !bits_from(s, (right - 32).max(0)))
        } else {
            near
        };
        let extent = LaneArray::of(extent);
        let near = LaneArray::of(near);
        let far = LaneArray::of(far);
        let [near, far]: [&[[u16; 8]; 4]; 2] = [bytemuck::cast_ref(&near), bytemuck::cast_ref(&far)];
        for row in 0..4 {
            let first = extent.0[4 * row] & 0xffff;
            let short = extent.0[4 * row] >> 16;
            let block = ((y << 2) as u32 + 16 * row as u32 + first) as u8;
            out.write_row(count, block, [&near[row], &far[row]]);
            count += 16u32.saturating_sub(first + short) as usize;
        }
        y += 16;
        rows += 16;
    }
    count
}

/// The least of each group of four lanes, in all four. The two 16-bit halves are compared apart.
#[inline(always)]
fn least_of_four<S: Isa>(a: I<S>) -> I<S> {
    let a = a.bitcast::<H<S>>().min(a.slide_within_blocks::<2>(a).bitcast::<H<S>>()).bitcast::<I<S>>();
    a.bitcast::<H<S>>().min(a.slide_within_blocks::<1>(a).bitcast::<H<S>>()).bitcast()
}

/// The bits from `first` up: none if it is negative or above 31.
#[inline(always)]
pub fn bits_from<S: Isa>(s: S, first: I<S>) -> I<S> {
    s.shift_left(I::splat(s, -1), first)
}

#[cfg(test)]
mod tests {
    use super::super::spans::SpanList;
    use super::*;
    use crate::simd::Level;

    #[simd]
    fn covered<S: Isa>(s: S, shape: &Shape<3>) -> Vec<bool> {
        let mut spans = bytemuck::zeroed_box::<SpanList>();
        let mut pixels = vec![false; 64 * 64];
        let count = scan(s, shape, &mut spans.writer(0, 0));
        let spans = spans.get(0..count);
        for (&mask, &block) in spans.masks.iter().zip(spans.blocks) {
            for lane in (0..16).filter(|lane| mask >> lane & 1 != 0) {
                let x = usize::from(block % 16) * 4 + lane % 4;
                let y = usize::from(block / 16) * 4 + lane / 4;
                assert!(!std::mem::replace(&mut pixels[y * 64 + x], true), "({x}, {y}) is covered twice");
            }
        }
        pixels
    }

    #[test]
    fn shapes_of_every_size_cover_what_the_edge_functions_say() {
        let mut random = fastrand::Rng::with_seed(3);
        for round in 0..6000 {
            let size = [3, 20, 200, 15000][round % 4] * 256;
            let grid = [1, 256][round / 4 % 2];
            let (x, y) = (random.i32(0..40), random.i32(0..40));
            let mut near = |pixel: i32| (pixel * 256 + random.i32(-size..size)) / grid * grid;
            let mut p: [WindowVertex; 3] =
                std::array::from_fn(|_| WindowVertex { x: near(x), y: near(y), ..WindowVertex::default() });
            if round / 16 % 2 == 0 {
                p[0].x = (x + 23) * 256;
                p[0].y = (y + 3) * 256;
            }
            let reach = [4, 64][round / 8 % 2];
            let rect = Rect::new(x, y, random.i32(1..=reach), random.i32(1..=reach)).intersect(Rect::new(0, 0, 64, 64));
            let edges = [0, 1, 2].map(|i| Edge::new(&p[i], &p[(i + 1) % 3]));
            let shape = Shape { edges: edges.map(|edge| edge.half_plane()), rect };
            let inside = |x: i32, y: i32| {
                let holds = |edge: &Edge| {
                    let value = edge.at + 256 * (i64::from(edge.dx) * i64::from(x) + i64::from(edge.dy) * i64::from(y));
                    value > 0 || value == 0 && (edge.dx > 0 || edge.dx == 0 && edge.dy > 0)
                };
                rect.contains(Rect::new(x, y, 1, 1)) && edges.iter().all(holds)
            };
            let want: Vec<bool> = (0..64 * 64).map(|at| inside(at % 64, at / 64)).collect();
            for level in Level::available() {
                assert!(crate::with_simd!(level, s => covered(s, &shape)) == want, "{p:?} in {rect:?} at {level:?}");
            }
        }
    }
}
