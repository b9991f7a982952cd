//! Finds the samples of a tile that a convex shape covers.
//!
//! The method is that of [`crate::raster::scan`], and so is the rule for a sample on an edge. Here the lanes are the
//! four samples of four rows of pixels, so one pass gives the sample masks of one row of blocks.

use super::{EIGHTH, SampleWriter};
use crate::fragment::{SAMPLE_POSITIONS, one_sample_of};
use crate::math::Rect;
use crate::raster::scan::{EXACT_RUN, Edge, bits_from};
use crate::raster::{SUBPIXELS, WindowVertex};
use crate::simd::prelude::*;
use crate::simd::{LANE_X, LANE_Y, limit};

/// The x and the y of each lane's sample, in subpixels from the centre of its pixel.
const SAMPLE_LANES: [[i32; LANES]; 2] = {
    let mut positions = [[0; LANES]; 2];
    let mut lane = 0;
    while lane < LANES {
        positions[0][lane] = SAMPLE_POSITIONS[lane / 4][0] * EIGHTH;
        positions[1][lane] = SAMPLE_POSITIONS[lane / 4][1] * EIGHTH;
        lane += 1;
    }
    positions
};

/// An edge as the first pixel of each lane's row whose sample is on its right.
#[derive(Clone, Copy)]
struct SampleCrossing<S: Isa> {
    /// The crossing is the ceiling of this over `run`.
    rise: I<S>,
    /// What `rise` grows by over a row of blocks.
    step: i32,
    run: f32,
    /// Added to the crossing to bound the shape on the left, and on the right: one is zero, the other far away.
    sides: [f32; 2],
}

impl<S: Isa> SampleCrossing<S> {
    #[inline(always)]
    fn new(s: S, edge: &Edge, rows: I<S>) -> SampleCrossing<S> {
        const FAR: f32 = 1e30;
        let [sample_x, sample_y] = SAMPLE_LANES;
        let at = edge.at_with_fill_rule();
        let whole = (at >> 8).clamp(-(1 << 30), 1 << 30) as i32;
        let fine = I::load_array(s, sample_x) * edge.dx + I::load_array(s, sample_y) * edge.dy + (at & 255) as i32;
        // A right edge becomes the left edge of what it leaves out, the very one that its neighbour has.
        let right = edge.dx >> 31;
        let dx = (edge.dx ^ right) - right;
        let dy = (edge.dy ^ right) - right;
        let offset = ((fine >> 8) + whole) ^ right;
        let sides = [[0.0, FAR], [-FAR, 0.0]][(right & 1) as usize];
        SampleCrossing { rise: rows * -dy - offset, step: -4 * dy, run: dx as f32 + 1e-9, sides }
    }

    /// The crossings of this row of blocks. It then moves on to the next.
    #[inline(always)]
    fn advance(&mut self) -> F<S> {
        let mut x = self.rise.to_float::<F<S>>() / self.run;
        if self.run > EXACT_RUN {
            let near = x.simd.round_to_int(limit(x, -1.0, 65.0));
            x = (near - ((near * self.run as i32 - self.rise) >> 31)).to_float();
        }
        self.rise += self.step;
        x
    }
}

/// Writes the spans of the samples that are inside all `edges`, in the pixels of `rect`, which is within the tile.
/// Returns how many there are. Along a thin shape, a few of them may have no sample.
#[simd]
pub fn scan_edges<S: Isa, const EDGES: usize>(
    s: S,
    edges: &[Edge; EDGES],
    rect: Rect,
    out: &mut SampleWriter,
) -> usize {
    if rect.is_empty() {
        return 0;
    }
    let Rect { x0, y0, x1, y1 } = rect;
    let start = x0 & !3;
    let mut rows = I::load_array(s, LANE_X) + (y0 & !3);
    let mut crossings = [SampleCrossing { rise: rows, step: 0, run: 0.0, sides: [0.0; 2] }; EDGES];
    for (i, crossing) in crossings.iter_mut().enumerate() {
        *crossing = SampleCrossing::new(s, &edges[i], rows);
    }
    // The masks of 16 blocks from `start` on, and room to read as many from any of them.
    let mut masks = [LaneArray::default(); 4];
    let mut count = 0;
    for block_row in y0 >> 2..(y1 + 3) >> 2 {
        let mut left = F::splat(s, x0 as f32);
        let mut right = F::splat(s, x1 as f32);
        for crossing in &mut crossings {
            let x = crossing.advance();
            left = left.max(x + crossing.sides[0]);
            right = right.min(x + crossing.sides[1]);
        }
        let left = s.round_to_int(left.min(64.0).ceil()) - start;
        let right = s.round_to_int(right.max(start as f32).ceil()) - start;
        let right = right & (rows - y0).cast_unsigned().simd_lt((y1 - y0) as u32).to_vector();
        rows += 4;

        // Two bits for each block, of which one is set if it has any sample.
        let mut occupied = store_block_masks(left, right, &mut masks[0]);
        let is_wide = x1 - start > 32;
        if is_wide {
            occupied |= store_block_masks((left - 32).max(0), (right - 32).max(0), &mut masks[1]) << 16;
        }
        let first = occupied.trailing_zeros() as usize / 2 % 16;
        let end = (33 - occupied.leading_zeros() as usize) / 2;
        let block = (16 * block_row + (start >> 2) + first as i32) as u8;
        let row = &bytemuck::cast_ref::<_, [u64; 32]>(&masks)[first..];
        if is_wide {
            out.write_row::<16>(count, block, row.first_chunk().expect("there is room after the last block"));
        } else {
            out.write_row::<8>(count, block, row.first_chunk().expect("there is room after the last block"));
        }
        count += end - first;
    }
    count
}

/// Stores the sample masks of eight blocks, given the pixels at which each lane begins and ends. Returns a bit for each
/// half of a mask that is not empty.
#[inline(always)]
fn store_block_masks<S: Isa>(left: I<S>, right: I<S>, out: &mut LaneArray) -> u32 {
    #[inline(always)]
    fn interleave_halves<S: Isa>(masks: H<S>) -> H<S> {
        let (low, high) = masks.split();
        low.zip_low(high).combine(low.zip_high(high))
    }
    let s = left.simd;
    let by_sample = s.rows_to_blocks(bits_from(s, left) & !bits_from(s, right));
    let by_block: I<S> = interleave_halves(interleave_halves(by_sample)).bitcast();
    *out = LaneArray::of(by_block);
    s.sign_bits(by_block.simd_ne(0).to_vector()).into()
}

/// Like [`scan_edges`], for a disc. Its centre is relative to the tile, and its radius is in subpixels.
#[inline(always)]
pub fn scan_disc<S: Isa>(s: S, centre: &WindowVertex, radius: i32, rect: Rect, out: &mut SampleWriter) -> usize {
    if rect.is_empty() {
        return 0;
    }
    let limit = radius as f32 * radius as f32;
    let mut count = 0;
    for row in rect.y0 >> 2..(rect.y1 + 3) >> 2 {
        let y = I::load_array(s, LANE_Y) + 4 * row;
        for column in rect.x0 >> 2..(rect.x1 + 3) >> 2 {
            let x = I::load_array(s, LANE_X) + 4 * column;
            let within = x.simd_ge(rect.x0) & x.simd_lt(rect.x1) & y.simd_ge(rect.y0) & y.simd_lt(rect.y1);
            let across: F<S> = (x * SUBPIXELS - centre.x).to_float();
            let up: F<S> = (y * SUBPIXELS - centre.y).to_float();
            let mut samples = 0;
            for (sample, &[dx, dy]) in SAMPLE_POSITIONS.iter().enumerate() {
                let across = across + (dx * EIGHTH) as f32;
                let up = up + (dy * EIGHTH) as f32;
                let inside = (across * across + up * up).simd_le(limit) & within;
                samples |= one_sample_of(s.sign_bits(inside.to_vector()), sample);
            }
            out.write(count, (16 * row + column) as u8, samples);
            count += usize::from(samples != 0);
        }
    }
    count
}

#[cfg(test)]
mod tests {
    use super::super::tiny::TinyTriangles;
    use super::super::{SampleMasks, SpanList};
    use super::*;
    use crate::raster::signed_area;
    use crate::raster::triangle_lanes::TriangleLanes;
    use crate::simd::Level;

    /// The sample mask of each block, from the scanner or, if the triangle is one of those, from the tiny triangles.
    #[simd]
    fn covered<S: Isa>(s: S, corners: &[WindowVertex; 3], rect: Rect, as_tiny: bool) -> Option<Vec<u64>> {
        let mut spans = bytemuck::zeroed_box::<SpanList>();
        let mut samples = bytemuck::zeroed_box::<SampleMasks>();
        let out = &mut SampleWriter::new(&mut spans, &mut samples, 0, 0);
        let count = if as_tiny {
            let [a, b, c] = corners;
            let x = [I::splat(s, a.x), I::splat(s, b.x), I::splat(s, c.x)];
            let y = [I::splat(s, a.y), I::splat(s, b.y), I::splat(s, c.y)];
            let lanes = TriangleLanes { x, y, z: [F::splat(s, 0.0); 3], q: [F::splat(s, 1.0); 3] };
            let tiny = TinyTriangles::scan(s, &lanes, rect);
            (tiny.lanes != 0).then(|| tiny.write(0, out))?
        } else {
            scan_edges(s, &[0, 1, 2].map(|i| Edge::new(&corners[i], &corners[(i + 1) % 3])), rect, out)
        };
        let mut blocks = vec![0; 256];
        for (&samples, &block) in samples[..count].iter().zip(spans.get(0..count).blocks) {
            assert_eq!(std::mem::replace(&mut blocks[usize::from(block)], samples), 0, "block {block} comes twice");
        }
        Some(blocks)
    }

    fn by_edge_functions(corners: &[WindowVertex; 3], rect: Rect) -> Vec<u64> {
        let mut blocks = vec![0; 256];
        for (x, y) in (rect.y0..rect.y1).flat_map(|y| (rect.x0..rect.x1).map(move |x| (x, y))) {
            for (sample, [dx, dy]) in SAMPLE_POSITIONS.into_iter().enumerate() {
                let holds = |i: usize| {
                    let edge = Edge::new(&corners[i], &corners[(i + 1) % 3]);
                    let across = i64::from(edge.dx) * i64::from(x * SUBPIXELS + dx * EIGHTH);
                    let value = edge.at + across + i64::from(edge.dy) * i64::from(y * SUBPIXELS + dy * EIGHTH);
                    value > 0 || value == 0 && (edge.dx > 0 || edge.dx == 0 && edge.dy > 0)
                };
                let pixel = u16::from((0..3).all(holds)) << (y % 4 * 4 + x % 4);
                blocks[(y / 4 * 16 + x / 4) as usize] |= one_sample_of(pixel, sample);
            }
        }
        blocks
    }

    #[test]
    fn triangles_of_every_size_cover_the_samples_that_their_edge_functions_say() {
        let mut random = fastrand::Rng::with_seed(5);
        let mut tiny_ones = 0;
        for round in 0..4000 {
            let size = [2, 2, 20, 200, 16000][round % 5] * SUBPIXELS;
            let grid = [1, EIGHTH][round / 5 % 2];
            let [x, y] = [random.i32(0..64), random.i32(0..64)];
            let mut near = |pixel: i32| (pixel * SUBPIXELS + random.i32(-size..size)) / grid * grid;
            let mut corners = [0; 3].map(|_| WindowVertex { x: near(x), y: near(y), ..WindowVertex::default() });
            if signed_area(&corners) < 0 {
                corners.swap(0, 1);
            }
            let tile = Rect::new(0, 0, 64, 64);
            let scissor = Rect::new(x - random.i32(0..40), y - random.i32(0..40), random.i32(1..64), random.i32(1..64));
            let rect = if round / 10 % 2 == 0 { tile } else { scissor.intersect(tile) };
            let want = by_edge_functions(&corners, rect);
            for (level, as_tiny) in Level::available().into_iter().flat_map(|level| [(level, false), (level, true)]) {
                if let Some(got) = crate::with_simd!(level, s => covered(s, &corners, rect, as_tiny)) {
                    assert!(got == want, "{corners:?} in {rect:?} at {level:?}, tiny: {as_tiny}");
                    tiny_ones += usize::from(as_tiny);
                }
            }
        }
        assert!(tiny_ones > 1000);
    }
}
