//! Finds the pixels of a tile that a convex shape covers.
//!
//! Every primitive is three half-planes within a rectangle. The test is exact in integers, and a pixel centre on an
//! edge belongs to the shape that has it as a left or bottom edge, so neighbours neither overlap nor leave a gap.

use super::Window;
use crate::fragment::{Gradient, Span};
use crate::math::Rect;
use crate::simd::prelude::*;
use crate::simd::{LANE_X, LANE_Y};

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
    /// Has every point on its inside.
    pub const NONE: Edge = Edge { dx: 0, dy: 0, at: 1 };

    /// The vertices are relative to the tile.
    #[inline(always)]
    pub fn new(from: &Window, to: &Window) -> Edge {
        let at = i64::from(from.x) * i64::from(to.y) - i64::from(to.x) * i64::from(from.y);
        Edge { dx: from.y - to.y, dy: to.x - from.x, at }
    }

    /// The function, times `scale`.
    #[inline(always)]
    pub fn gradient(&self, scale: f32) -> Gradient {
        Gradient::new(self.at as f32, (self.dx << 8) as f32, (self.dy << 8) as f32) * scale
    }

    /// The length in subpixels.
    pub fn length(&self) -> f32 {
        (self.dx as f32 * self.dx as f32 + self.dy as f32 * self.dy as f32).sqrt()
    }

    /// The `c` for which pixel (x, y) is inside when `dx * x + dy * y + c` is not negative.
    #[inline(always)]
    fn offset(&self) -> i32 {
        // Negative for a right or top edge, which does not own the pixels on it.
        let side = (i64::from(self.dx) << 32) + i64::from(self.dy) - 1;
        ((self.at + (side >> 63)) >> 8).clamp(-(1 << 30), 1 << 30) as i32
    }
}

pub struct Shape {
    pub edges: [Edge; 3],
    /// In the tile's coordinates, and within the tile.
    pub rect: Rect,
}

/// Room for the spans of one shape, and for those written beyond the last.
pub const ROOM: usize = 256 + 16;

/// The mask of the rows of a block whose bits are set in the index.
const ROWS: [u16; 16] = {
    let mut masks = [0; 16];
    let mut i = 0;
    while i < 64 {
        masks[i / 4] |= (((i / 4) as u16 >> (i % 4) & 1) * 0xf) << (i % 4 * 4);
        i += 1;
    }
    masks
};

/// The mask of the first `columns` by `rows` lanes, each from 1 to 4.
#[inline(always)]
fn corner_mask(columns: i32, rows: i32) -> u32 {
    (((1 << columns) - 1) * 0x1111) & ((1 << (4 * rows)) - 1)
}

/// A rectangle within a tile, as a bit for each column and row of pixels.
#[derive(Clone, Copy)]
pub struct RectMask {
    columns: u64,
    rows: u64,
}

impl RectMask {
    /// `rect` is not empty.
    #[inline(always)]
    pub fn new(rect: Rect) -> RectMask {
        let between = |from: i32, to: i32| u64::MAX << from & u64::MAX >> (64 - to);
        RectMask { columns: between(rect.x0, rect.x1), rows: between(rect.y0, rect.y1) }
    }

    #[inline(always)]
    pub fn in_block(&self, block: u8) -> u16 {
        let columns = (self.columns >> (block % 16 * 4)) as u16 & 15;
        (columns * 0x1111) & ROWS[(self.rows >> (block / 16 * 4)) as usize & 15]
    }
}

/// Writes the spans of a shape whose rectangle is not empty, and returns how many there are.
#[inline(always)]
pub fn scan<S: Isa>(s: S, shape: &Shape, primitive: u32, out: &mut [Span; ROOM]) -> usize {
    let (Rect { x0, y0, x1, y1 }, [a, b, c]) = (shape.rect, &shape.edges);
    let (xs, ys) = (I::load_array(s, LANE_X), I::load_array(s, LANE_Y));
    let ramps = [xs * a.dx + ys * a.dy, xs * b.dx + ys * b.dy, xs * c.dx + ys * c.dy];
    let offsets = [a.offset(), b.offset(), c.offset()];
    let value = |edge: usize, x: i32, y: i32| offsets[edge] + shape.edges[edge].dx * x + shape.edges[edge].dy * y;
    let mut count = 0;
    macro_rules! emit {
        ($block:expr, $mask:expr) => {{
            let mask = $mask;
            out[count] = Span { primitive, mask, block: $block };
            count += usize::from(mask != 0);
        }};
    }
    macro_rules! inside {
        ($steps:expr, $a:expr, $b:expr, $c:expr) => {
            !s.sign_bits(($steps[0] + $a) | ($steps[1] + $b) | ($steps[2] + $c))
        };
    }

    if x1 - x0 <= 4 && y1 - y0 <= 4 {
        // One test at the shape's own corner, whose bits are then dealt out to the four blocks that it may touch.
        let mask = u32::from(inside!(ramps, value(0, x0, y0), value(1, x0, y0), value(2, x0, y0)));
        let (mask, fitting) = (mask & corner_mask(x1 - x0, y1 - y0), corner_mask(4 - (x0 & 3), 4));
        let left = (mask & fitting) << (x0 & 3) << (4 * (y0 & 3));
        let right = (mask & !fitting) >> (4 - (x0 & 3)) << (4 * (y0 & 3));
        let block = ((y0 >> 2 << 4) + (x0 >> 2)) as u8;
        emit!(block, left as u16);
        emit!(block.wrapping_add(1), right as u16);
        emit!(block.wrapping_add(16), (left >> 16) as u16);
        emit!(block.wrapping_add(17), (right >> 16) as u16);
        return count;
    }

    // The same test, four times as coarse, sorts 4x4 blocks into those outside, those inside and those on an edge.
    let (coarse, rect) = ([ramps[0] << 2, ramps[1] << 2, ramps[2] << 2], RectMask::new(shape.rect));
    let most = shape.edges.each_ref().map(|edge| 3 * (edge.dx.max(0) + edge.dy.max(0)));
    let least = shape.edges.each_ref().map(|edge| 3 * (edge.dx.min(0) + edge.dy.min(0)));
    let mut y = y0 & !3;
    while y < y1 {
        let mut x = x0 & !3;
        while x < x1 {
            let corners = [coarse[0] + value(0, x, y), coarse[1] + value(1, x, y), coarse[2] + value(2, x, y)];
            let within = corner_mask(((x1 - x + 3) >> 2).min(4), ((y1 - y + 3) >> 2).min(4)) as u16;
            let touched = inside!(corners, most[0], most[1], most[2]) & within;
            let mut full = inside!(corners, least[0], least[1], least[2]) & within;
            let mut partial = touched & !full;
            let first = ((y >> 2 << 4) + (x >> 2)) as u8;
            let block = |lane: usize| first.wrapping_add((lane / 4 * 16 + lane % 4) as u8);
            if full == u16::MAX && x >= x0 && y >= y0 && x + 16 <= x1 && y + 16 <= y1 {
                for (lane, span) in out[count..][..LANES].iter_mut().enumerate() {
                    *span = Span { primitive, mask: u16::MAX, block: block(lane) };
                }
                (count, full) = (count + LANES, 0);
            }
            while full != 0 {
                let block = block(full.trailing_zeros() as usize);
                emit!(block, rect.in_block(block));
                full &= full - 1;
            }
            let corners = [corners[0].to_array(), corners[1].to_array(), corners[2].to_array()];
            while partial != 0 {
                let lane = partial.trailing_zeros() as usize % LANES;
                let mask = inside!(ramps, corners[0][lane], corners[1][lane], corners[2][lane]);
                emit!(block(lane), mask & rect.in_block(block(lane)));
                partial &= partial - 1;
            }
            x += 16;
        }
        y += 16;
    }
    count
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simd::Level;

    #[simd]
    fn covered<S: Isa>(s: S, shape: &Shape) -> Vec<bool> {
        let (mut spans, mut pixels) = ([Span::default(); ROOM], vec![false; 64 * 64]);
        let count = scan(s, shape, 0, &mut spans);
        for (span, lane) in spans[..count].iter().flat_map(|span| (0..16).map(move |lane| (span, lane))) {
            let (x, y) = (usize::from(span.block % 16) * 4 + lane % 4, usize::from(span.block / 16) * 4 + lane / 4);
            if span.mask >> lane & 1 != 0 {
                assert!(!std::mem::replace(&mut pixels[y * 64 + x], true), "({x}, {y}) is covered twice");
            }
        }
        pixels
    }

    #[test]
    fn shapes_of_every_size_cover_what_the_edge_functions_say() {
        let mut random = fastrand::Rng::with_seed(3);
        for round in 0..3000 {
            let (size, grid) = ([3, 20, 200, 15000][round % 4] * 256, [1, 256][round / 4 % 2]);
            let (x, y) = (random.i32(0..64), random.i32(0..64));
            let mut near = |pixel: i32| (pixel * 256 + random.i32(-size..size)) / grid * grid;
            let p: [Window; 3] = std::array::from_fn(|_| Window { x: near(x), y: near(y), ..Window::default() });
            let reach = [4, 64][round / 8 % 2];
            let rect = Rect::new(x, y, random.i32(1..=reach), random.i32(1..=reach)).intersect(Rect::new(0, 0, 64, 64));
            let shape = Shape { edges: [0, 1, 2].map(|i| Edge::new(&p[i], &p[(i + 1) % 3])), rect };
            let inside = |x: i32, y: i32| {
                let holds = |edge: &Edge| {
                    let value = edge.at + 256 * (i64::from(edge.dx) * i64::from(x) + i64::from(edge.dy) * i64::from(y));
                    value > 0 || value == 0 && (edge.dx > 0 || edge.dx == 0 && edge.dy > 0)
                };
                rect.contains(Rect::new(x, y, 1, 1)) && shape.edges.iter().all(holds)
            };
            let want: Vec<bool> = (0..64 * 64).map(|at| inside(at % 64, at / 64)).collect();
            for level in Level::available() {
                assert!(crate::with_simd!(level, s => covered(s, &shape)) == want, "{p:?} in {rect:?} at {level:?}");
            }
        }
    }
}
