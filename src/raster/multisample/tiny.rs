//! Scans 16 tiny triangles at once, one to a lane, for each sample in turn.

use super::{EIGHTH, SampleWriter};
use crate::fragment::SAMPLE_POSITIONS;
use crate::image::SAMPLES;
use crate::math::Rect;
use crate::raster::triangle_lanes::{PixelBounds, TriangleLanes, first_columns};
use crate::simd::prelude::*;

/// The sample masks of the triangles that reach at most 4x4 pixels with each sample. Such a triangle reaches at most
/// 5x5 with all of them, and so lies in 2x2 blocks.
#[derive(Default)]
pub struct TinyTriangles {
    /// A bit for each triangle that is tiny.
    pub lanes: u16,
    /// The lower left block of each.
    blocks: LaneArray,
    /// For each of the four blocks, the masks of samples 0 and 1, and those of samples 2 and 3.
    masks: [[LaneArray; 2]; 4],
}

impl TinyTriangles {
    /// Finds the samples in the pixels of `within`, which is in the tile's coordinates.
    #[inline(always)]
    pub fn scan<S: Isa>(s: S, triangles: &TriangleLanes<S>, within: Rect) -> TinyTriangles {
        let mut bounds = [seen_from(triangles, 0).bounds(within); SAMPLES];
        let mut is_tiny = bounds[0].narrow;
        let mut left = bounds[0].x0;
        let mut bottom = bounds[0].y0;
        for (sample, bounds) in bounds.iter_mut().enumerate() {
            *bounds = seen_from(triangles, sample).bounds(within);
            is_tiny &= bounds.columns.max(bounds.rows).simd_le(4);
            left = left.min(bounds.x0);
            bottom = bottom.min(bounds.y0);
        }
        let mut tiny = TinyTriangles { lanes: s.sign_bits(is_tiny.to_vector()), ..TinyTriangles::default() };
        if tiny.lanes == 0 {
            return tiny;
        }
        tiny.blocks = LaneArray::of((bottom >> 2 << 4) + (left >> 2));
        // For each sample, the left and the right blocks: the lower one in the low half, and the upper one above it.
        let mut columns = [[left; 2]; SAMPLES];
        for (sample, columns) in columns.iter_mut().enumerate() {
            let PixelBounds { x0, y0, .. } = bounds[sample];
            let mask = seen_from(triangles, sample).edges(x0, y0).coverage::<4>(s, &bounds[sample]);
            let column = x0 - (left & !3);
            let row = (y0 - (bottom & !3)) << 2;
            let moved = s.shift_left(mask, column);
            columns[0] = s.shift_left(moved & !first_columns(s, column) & 0xffff, row);
            columns[1] = s.shift_left(moved >> 4 & first_columns(s, column), row);
        }
        for (half, [first, second]) in columns.as_chunks().0.iter().enumerate() {
            for (side, (&first, &second)) in first.iter().zip(second).enumerate() {
                tiny.masks[side][half] = LaneArray::of(first & 0xffff | second << 16);
                tiny.masks[2 + side][half] = LaneArray::of(first >> 16 & 0xffff | second & !0xffff);
            }
        }
        tiny
    }

    /// Writes the spans of a tiny triangle, and returns how many there are.
    #[inline(always)]
    pub fn write(&self, lane: usize, out: &mut SampleWriter) -> usize {
        let lane = lane % LANES;
        let mask = |[low, high]: &[LaneArray; 2]| u64::from(low.0[lane]) | u64::from(high.0[lane]) << 32;
        let [a, b, c, d] = &self.masks;
        out.write_square(self.blocks.0[lane] as u8, [mask(a), mask(b), mask(c), mask(d)])
    }
}

/// The triangles, moved so that one sample of each pixel is where its centre was.
#[inline(always)]
fn seen_from<S: Isa>(triangles: &TriangleLanes<S>, sample: usize) -> TriangleLanes<S> {
    let dx = SAMPLE_POSITIONS[sample][0] * EIGHTH;
    let dy = SAMPLE_POSITIONS[sample][1] * EIGHTH;
    let TriangleLanes { x, y, .. } = *triangles;
    TriangleLanes { x: [x[0] - dx, x[1] - dx, x[2] - dx], y: [y[0] - dy, y[1] - dy, y[2] - dy], ..*triangles }
}
