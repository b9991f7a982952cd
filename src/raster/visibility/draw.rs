//! Draws triangles into a visibility buffer. A tiny triangle stays in its lane from setup to its fragments' depths.

use super::{FaceRules, VisibilityBuffer, is_hidden};
use crate::fragment::{Gradient, pixels_of};
use crate::image::{DEPTH_MAX, TileBlocks};
use crate::math::Rect;
use crate::raster::scan::{Shape, scan};
use crate::raster::triangle;
use crate::raster::triangle_lanes::{PixelBounds, StoredCorners, TriangleLanes};
use crate::simd::prelude::*;
use crate::simd::{append_lanes, at_least, set_bits};
use bytemuck::Zeroable;

/// The fragments that may wait: those of 128 triangles of 4x4 pixels.
const MAX_FRAGMENTS: usize = 128 * 16;

/// Fragments of tiny triangles that wait for the depth test. Testing them all in one loop spares its mispredicted end.
#[derive(Zeroable)]
pub(super) struct FragmentList {
    /// The triangle's place among those of the draw, over the pixel's in the tile's blocks.
    places: [u32; MAX_FRAGMENTS + LANES],
    depths: [u32; MAX_FRAGMENTS + LANES],
}

/// Up to 128 triangles with consecutive ids, on their way into a visibility buffer.
pub struct VisibilityDraw<'a> {
    buffer: &'a mut VisibilityBuffer,
    depths: &'a mut TileBlocks,
    rules: &'a FaceRules,
    first_id: u32,
    /// Of two fragments at one depth, the one whose id has the higher rank stays.
    rank: &'a dyn Fn(u32) -> i64,
    fragments: usize,
    has_won: bool,
}

/// The depths of 16 triangles, in units of the buffer.
#[derive(Clone, Copy)]
struct DepthLanes<S: Isa> {
    /// The value at the tile's first pixel, and the steps in x and y.
    plane: [F<S>; 3],
    nearest: F<S>,
}

/// Sixteen triangles that are scanned one by one.
struct StoredTriangles {
    corners: StoredCorners,
    rect: [LaneArray; 4],
    plane: [LaneArray; 3],
    nearest: LaneArray,
}

impl VisibilityBuffer {
    #[inline(always)]
    pub fn draw<'a>(
        &'a mut self,
        depths: &'a mut TileBlocks,
        rules: &'a FaceRules,
        first_id: u32,
        rank: &'a dyn Fn(u32) -> i64,
    ) -> VisibilityDraw<'a> {
        VisibilityDraw { buffer: self, depths, rules, first_id, rank, fragments: 0, has_won: false }
    }
}

impl VisibilityDraw<'_> {
    /// Draws the triangles in `lanes`, which are those from number `first` on. Returns which of them run clockwise.
    #[inline(always)]
    pub fn triangles<S: Isa>(&mut self, s: S, triangles: TriangleLanes<S>, first: usize, lanes: u16) -> u16 {
        let faces = self.rules.cull(&triangles, lanes);
        if faces.sampled == 0 {
            return 0;
        }
        let triangles = triangles.reversed(faces.clockwise);
        let mut depth = DepthLanes { plane: triangles.depth_plane(), nearest: triangles.nearest() };
        if let Some(offset) = &self.rules.offset {
            let units = triangle::offset_lanes(depth.plane[1].abs().max(depth.plane[2].abs()), offset);
            depth.plane[0] += units;
            depth.nearest = at_least(depth.nearest + units, 0.0);
        }
        let bounds = faces.bounds;
        let size = bounds.columns.max(bounds.rows);
        let tiny = faces.sampled & (bounds.narrow & size.simd_le(4)).to_bitmask() as u16;
        if tiny != 0 {
            let edges = triangles.edges(bounds.x0, bounds.y0);
            let within_2x2 = tiny & size.simd_gt(2).to_bitmask() as u16 == 0;
            let masks = if within_2x2 { edges.coverage::<2>(s, &bounds) } else { edges.coverage::<4>(s, &bounds) };
            self.list_fragments(s, s.select_by_bits(tiny, masks, I::splat(s, 0)), &bounds, &depth, first);
        }
        if faces.sampled != tiny {
            let PixelBounds { x0, y0, columns, rows, .. } = bounds;
            let stored = StoredTriangles {
                corners: triangles.store_corners(),
                rect: [LaneArray::of(x0), LaneArray::of(y0), LaneArray::of(x0 + columns), LaneArray::of(y0 + rows)],
                plane: [LaneArray::of(depth.plane[0]), LaneArray::of(depth.plane[1]), LaneArray::of(depth.plane[2])],
                nearest: LaneArray::of(depth.nearest),
            };
            self.scan_each(s, &stored, faces.sampled & !tiny, first);
        }
        faces.clockwise
    }

    /// Lists the fragments in `masks`, which start at the corner of each triangle's bounds: one of each in a turn.
    #[inline(always)]
    fn list_fragments<S: Isa>(
        &mut self,
        s: S,
        mut masks: I<S>,
        bounds: &PixelBounds<S>,
        depth: &DepthLanes<S>,
        first: usize,
    ) {
        let numbers = (I::load_array(s, std::array::from_fn(|lane| lane as i32)) + first as i32) << 12;
        let [at, dx, dy] = depth.plane;
        let list = &mut *self.buffer.fragments;
        loop {
            let lanes = masks.simd_ne(0).to_bitmask() as u16;
            if lanes == 0 {
                return;
            }
            let rest = masks & (masks - 1);
            // The exponent of a power of two is the number of its bit.
            let bit = ((masks ^ rest).to_float::<F<S>>().bitcast::<I<S>>() >> 23) - 127;
            let (x, y) = (bounds.x0 + (bit & 3), bounds.y0 + (bit >> 2));
            let depths = y.to_float::<F<S>>().mul_add(dy, x.to_float::<F<S>>().mul_add(dx, at));
            let pixels = (y & 60) << 6 | (x & 60) << 2 | (y & 3) << 2 | x & 3;
            let at = self.fragments.min(MAX_FRAGMENTS);
            append_lanes(s, lanes, numbers | pixels, &mut list.places[at..]);
            append_lanes(s, lanes, stored_depths(s, depths, depth.nearest), &mut list.depths[at..]);
            self.fragments = at + lanes.count_ones() as usize;
            masks = rest;
        }
    }

    /// Draws the larger triangles in `lanes`, each as its spans.
    #[simd]
    fn scan_each<S: Isa>(&mut self, s: S, triangles: &StoredTriangles, lanes: u16, first: usize) {
        for lane in set_bits(lanes) {
            let [x0, y0, x1, y1] = triangles.rect.each_ref().map(|values| values.0[lane] as i32);
            let rect = Rect { x0, y0, x1, y1 };
            let nearest = f32::from_bits(triangles.nearest.0[lane]);
            if is_hidden(s, self.depths, rect, (nearest as u32).min(DEPTH_MAX)) {
                continue;
            }
            let shape = Shape { edges: triangle::half_planes(&triangles.corners.corners(lane)), rect };
            let count = scan(s, &shape, &mut self.buffer.scanned.writer(0, 0));
            let [at, dx, dy] = triangles.plane.each_ref().map(|values| f32::from_bits(values.0[lane]));
            self.test_spans(s, count, Gradient::new(at, dx, dy), nearest, self.first_id + (first + lane) as u32);
        }
    }

    /// Tests the `count` spans that were just scanned.
    #[inline(always)]
    fn test_spans<S: Isa>(&mut self, s: S, count: usize, plane: Gradient, nearest: f32, id: u32) {
        let VisibilityBuffer { ids, scanned, has_ties, .. } = &mut *self.buffer;
        let spans = scanned.get(0..count);
        let mut won = 0;
        for (&mask, &block) in spans.masks.iter().zip(spans.blocks) {
            let depths = stored_depths(s, plane.over(pixels_of(s, block)), F::splat(s, nearest));
            let stored: &mut LaneArray = bytemuck::cast_mut(&mut self.depths[usize::from(block)]);
            let owners: &mut LaneArray = bytemuck::cast_mut(&mut ids[usize::from(block)]);
            let mut passed = mask & s.sign_bits(depths - stored.ints(s));
            let mut tied = mask & depths.simd_eq(stored.ints(s)).to_bitmask() as u16;
            while tied != 0 {
                let owner = owners.0[tied.trailing_zeros() as usize % LANES];
                let owned = tied & owners.ints(s).simd_eq(owner as i32).to_bitmask() as u16;
                passed |= if (self.rank)(id) > (self.rank)(owner) { owned } else { 0 };
                tied &= !owned;
                *has_ties = true;
            }
            *stored = LaneArray::of(s.select_by_bits(passed, depths, stored.ints(s)));
            *owners = LaneArray::of(s.select_by_bits(passed, I::splat(s, id as i32), owners.ints(s)));
            won |= passed;
        }
        self.has_won |= won != 0;
    }

    /// Tests the fragments that wait. Returns whether any triangle of the draw has won a pixel.
    #[inline(always)]
    pub fn finish(self) -> bool {
        let VisibilityBuffer { ids, fragments, has_ties, .. } = self.buffer;
        let ids: &mut [u32; 4096] = bytemuck::cast_mut(&mut **ids);
        let stored: &mut [u32; 4096] = bytemuck::cast_mut(self.depths);
        let mut has_won = self.has_won;
        for (&place, &depth) in fragments.places[..self.fragments].iter().zip(&fragments.depths) {
            let pixel = place as usize % 4096;
            let id = self.first_id + (place >> 12);
            let mut passes = depth < stored[pixel];
            if depth == stored[pixel] {
                std::hint::cold_path();
                passes = (self.rank)(id) > (self.rank)(ids[pixel]);
                *has_ties = true;
            }
            stored[pixel] = stored[pixel].min(depth);
            ids[pixel] = std::hint::select_unpredictable(passes, id, ids[pixel]);
            has_won |= passes;
        }
        has_won
    }
}

/// The values that the depth buffer takes for these values of a plane.
#[inline(always)]
fn stored_depths<S: Isa>(s: S, depths: F<S>, nearest: F<S>) -> I<S> {
    s.round_to_int(s.max_or_second(depths, nearest).min(DEPTH_MAX as f32))
}
