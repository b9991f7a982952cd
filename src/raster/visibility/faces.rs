//! Culls triangles within a tile, 16 at a time, as [`crate::raster::cull`] does for a whole target.

use crate::math::Rect;
use crate::raster::triangle_lanes::{TriangleLanes, windings};
use crate::raster::{PolygonMode, PolygonOffset, RasterState, signed_area};
use crate::simd::prelude::*;
use crate::simd::set_bits;

/// The state that decides which fragments a filled triangle has in one tile, and at which depths.
#[derive(Clone, Copy)]
pub struct FaceRules {
    /// All bits or none.
    keeps_clockwise: u16,
    keeps_anticlockwise: u16,
    /// The pixels that may be drawn, in the tile's coordinates.
    pub(super) bounds: Rect,
    pub(super) offset: Option<PolygonOffset>,
}

/// What is left of 16 triangles.
pub struct Faces {
    /// The triangles that are not culled, and have a pixel centre in their bounding box.
    pub sampled: u16,
    pub clockwise: u16,
}

impl FaceRules {
    /// `bounds` are the pixels that polygons may cover, and `area` is the tile's part of the target.
    #[inline(always)]
    pub fn new(state: &RasterState, bounds: Rect, area: Rect) -> FaceRules {
        let keeps = |is_back: bool| if state.cull[usize::from(is_back)] { 0 } else { u16::MAX };
        FaceRules {
            keeps_clockwise: keeps(!state.front_is_clockwise),
            keeps_anticlockwise: keeps(state.front_is_clockwise),
            bounds: bounds.intersect(area).offset(-area.x0, -area.y0),
            offset: Some(state.polygon_offset).filter(|offset| offset.enabled[PolygonMode::Fill as usize]),
        }
    }

    /// Only the triangles in `lanes` count. They may run either way round.
    #[inline(always)]
    pub fn cull<S: Isa>(&self, triangles: &TriangleLanes<S>, lanes: u16) -> Faces {
        let bounds = triangles.bounds(self.bounds);
        let sampled = lanes & bounds.columns.min(bounds.rows).simd_gt(0).to_bitmask() as u16;
        let (mut clockwise, mut anticlockwise) = windings(triangles.x, triangles.y);
        let undecided = sampled & !(clockwise | anticlockwise);
        if undecided != 0 {
            let stored = triangles.store_corners();
            for lane in set_bits(undecided) {
                let area = signed_area(&stored.corners(lane));
                clockwise |= u16::from(area < 0) << lane;
                anticlockwise |= u16::from(area > 0) << lane;
            }
        }
        let kept = clockwise & self.keeps_clockwise | anticlockwise & self.keeps_anticlockwise;
        Faces { sampled: sampled & kept, clockwise }
    }
}
