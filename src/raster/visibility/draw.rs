//! Draws triangles into a visibility buffer. A small triangle stays in its lane from setup to its fragments' depths.

use super::{FaceRules, VisibilityBuffer, is_hidden};
use crate::fragment::{Gradient, pixels_of};
use crate::image::{DEPTH_MAX, TILE, TileBlocks};
use crate::math::Rect;
use crate::raster::scan::{Shape, scan};
use crate::raster::triangle;
use crate::raster::triangle_lanes::{PixelBounds, StoredCorners, TriangleLanes};
use crate::simd::prelude::*;
use crate::simd::{append_lanes, at_least, set_bits};
use bytemuck::Zeroable;

/// The size in pixels up to which a triangle stays in its lane. Beyond it, whole blocks cost less than fragments.
const SMALL: i32 = 8;

/// The most fragments that 16 small triangles have, and the most that may wait.
const GROUP_FRAGMENTS: usize = LANES * (SMALL * SMALL) as usize;
const MAX_FRAGMENTS: usize = 2 * GROUP_FRAGMENTS;

/// Fragments of small triangles that wait for the depth test. Testing them all in one loop spares its mispredicted end.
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
    places: LaneArray,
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
    /// Draws the triangles in `lanes`, which run anticlockwise. `places` are their ids, less the first of the draw.
    #[inline(always)]
    pub fn triangles<S: Isa>(&mut self, s: S, triangles: &TriangleLanes<S>, places: I<S>, lanes: u16) {
        let mut depth = DepthLanes { plane: triangles.depth_plane(), nearest: triangles.nearest() };
        if let Some(offset) = &self.rules.offset {
            let units = triangle::offset_lanes(depth.plane[1].abs().max(depth.plane[2].abs()), offset);
            depth.plane[0] += units;
            depth.nearest = at_least(depth.nearest + units, 0.0);
        }
        let bounds = triangles.bounds(self.rules.bounds);
        let lanes = lanes & bounds.columns.min(bounds.rows).simd_gt(0).to_bitmask() as u16;
        let size = bounds.columns.max(bounds.rows);
        let small = lanes & (bounds.narrow & size.simd_le(SMALL)).to_bitmask() as u16;
        if small != 0 {
            let rows = s.select_by_bits(small, bounds.rows, I::splat(s, 0));
            self.list_small(s, triangles, PixelBounds { rows, ..bounds }, &depth, places << 12, small);
        }
        if lanes != small {
            let PixelBounds { x0, y0, columns, rows, .. } = bounds;
            let stored = StoredTriangles {
                places: LaneArray::of(places),
                corners: triangles.store_corners(),
                rect: [LaneArray::of(x0), LaneArray::of(y0), LaneArray::of(x0 + columns), LaneArray::of(y0 + rows)],
                plane: [LaneArray::of(depth.plane[0]), LaneArray::of(depth.plane[1]), LaneArray::of(depth.plane[2])],
                nearest: LaneArray::of(depth.nearest),
            };
            self.scan_each(s, &stored, lanes & !small);
        }
    }

    /// Lists the fragments of the small triangles in `lanes`, 4x4 pixels at a time. The others have no rows.
    #[inline(always)]
    fn list_small<S: Isa>(
        &mut self,
        s: S,
        triangles: &TriangleLanes<S>,
        bounds: PixelBounds<S>,
        depth: &DepthLanes<S>,
        places: I<S>,
        lanes: u16,
    ) {
        if self.fragments > MAX_FRAGMENTS - GROUP_FRAGMENTS {
            self.test_fragments();
        }
        let edges = triangles.edges(bounds.x0, bounds.y0);
        if lanes & bounds.columns.max(bounds.rows).simd_gt(2).to_bitmask() as u16 == 0 {
            return self.list_fragments(s, edges.coverage::<2>(s, &bounds), &bounds, depth, places);
        }
        let columns = 1 + i32::from(lanes & bounds.columns.simd_gt(4).to_bitmask() as u16 != 0);
        let rows = 1 + i32::from(bounds.rows.simd_gt(4).any_true());
        for row in 0..rows {
            for column in 0..columns {
                let part = bounds.square(4 * column, 4 * row);
                self.list_fragments(s, edges.moved(4 * column, 4 * row).coverage::<4>(s, &part), &part, depth, places);
            }
        }
    }

    /// Lists the fragments in `masks`, which start at the corner of each triangle's bounds: one of each in a turn.
    #[inline(always)]
    fn list_fragments<S: Isa>(
        &mut self,
        s: S,
        mut masks: I<S>,
        bounds: &PixelBounds<S>,
        depth: &DepthLanes<S>,
        places: I<S>,
    ) {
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
            append_lanes(s, lanes, places | pixels, &mut list.places[at..]);
            append_lanes(s, lanes, stored_depths(s, depths, depth.nearest), &mut list.depths[at..]);
            self.fragments = at + lanes.count_ones() as usize;
            masks = rest;
        }
    }

    /// Draws the larger triangles in `lanes`, each as its spans.
    #[simd]
    fn scan_each<S: Isa>(&mut self, s: S, triangles: &StoredTriangles, lanes: u16) {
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
            self.test_spans(s, count, Gradient::new(at, dx, dy), nearest, self.first_id + triangles.places.0[lane]);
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

    /// Ends the draw. Returns whether any of its triangles has won a pixel.
    #[inline(always)]
    pub fn finish(mut self) -> bool {
        self.test_fragments();
        self.has_won
    }

    /// Tests the fragments that wait. Not inlined, its few values all stay in registers.
    #[inline(never)]
    fn test_fragments(&mut self) {
        let VisibilityBuffer { ids, fragments, has_ties, .. } = &mut *self.buffer;
        let ids: &mut [u32; TILE * TILE] = bytemuck::cast_mut(&mut **ids);
        let stored: &mut [u32; TILE * TILE] = bytemuck::cast_mut(self.depths);
        let count = std::mem::take(&mut self.fragments);
        let first_id = self.first_id;
        let mut has_won = false;
        for (&place, &depth) in fragments.places[..count].iter().zip(&fragments.depths) {
            let pixel = place as usize % (TILE * TILE);
            let id = first_id + (place >> 12);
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
        self.has_won |= has_won;
    }
}

/// The values that the depth buffer takes for these values of a plane.
#[inline(always)]
fn stored_depths<S: Isa>(s: S, depths: F<S>, nearest: F<S>) -> I<S> {
    s.round_to_int(s.max_or_second(depths, nearest).min(DEPTH_MAX as f32))
}
