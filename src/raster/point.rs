//! Points and point sprites (OpenGL 1.5, section 3.3).

use super::bins::{Binner, Kind, TileRange};
use super::scan::Shape;
use super::setup::PrimitivePlanes;
use super::window::first_pixel;
use super::{MAX_WIDTH, RasterState, SUBPIXELS, WindowVertex};
use crate::fragment::Gradient;
use crate::math::{Rect, Vec4};

/// A size is kept in these parts of a pixel.
const PARTS: f32 = 16.0;

/// Half the width of a point of `size` parts, in subpixels.
#[inline(always)]
pub(super) fn radius(size: u32) -> i32 {
    size as i32 * (SUBPIXELS / PARTS as i32 / 2)
}

/// The pixels that a point of `size` parts may cover.
#[inline(always)]
fn extent(centre: &WindowVertex, size: u32, state: &RasterState) -> Rect {
    let half = radius(size);
    // A plain point on the boundary between pixels belongs to the one above and to the right.
    let (half, nudge) = match (state.point_sprite, state.point_smooth) {
        (true, _) => (half + state.sample_reach(), 0),
        (false, true) => (half + SUBPIXELS / 2, 0),
        (false, false) => (half, 1),
    };
    let (x, y) = (centre.x + nudge, centre.y + nudge);
    Rect { x0: first_pixel(x - half), y0: first_pixel(y - half), x1: first_pixel(x + half), y1: first_pixel(y + half) }
}

impl Binner {
    /// The size that a point is drawn with, in the form that [`Binner::add_point`] takes.
    #[inline(always)]
    pub fn point_size(&self, size: f32) -> u32 {
        let state = &self.draw_state().raster;
        let size = size.min(MAX_WIDTH);
        match (state.point_sprite, state.point_smooth) {
            (true, _) => ((size * PARTS + 0.5) as u32).max(PARTS as u32),
            (false, true) => ((size * PARTS + 0.5) as u32).max(1),
            // A half rounds down, as in Mesa.
            (false, false) => ((size + 0.499) as u32).max(1) * PARTS as u32,
        }
    }

    /// Adds a point of the current mesh that lies in the view. `provoking` gives the colour for flat shading.
    #[inline(always)]
    pub fn add_point(&mut self, vertex: u32, provoking: u32, centre: WindowVertex, size: u32, back_facing: bool) {
        let rect = extent(&centre, size, &self.draw_state().raster).intersect(self.draw_state().bounds);
        if !rect.is_empty() {
            let vertices = [vertex, vertex, provoking];
            self.add(
                Kind::Point,
                vertices,
                back_facing,
                size,
                TileRange::of(rect),
                || None::<([WindowVertex; 0], i32)>,
            );
        }
    }
}

/// The offsets in pixels of each fragment from the centre.
#[inline(always)]
fn offsets(centre: WindowVertex, origin: [i32; 2]) -> (Gradient, Gradient) {
    let WindowVertex { x, y, .. } = centre.relative_to(origin);
    let scale = -1.0 / SUBPIXELS as f32;
    (Gradient::new(x as f32 * scale, 1.0, 0.0), Gradient::new(y as f32 * scale, 0.0, 1.0))
}

/// Prepares a point for the tile at `origin`. The shape's rectangle is in window coordinates. The weights of a
/// sprite are its texture coordinates, with t growing downwards.
#[inline(always)]
pub(super) fn prepare(
    centre: WindowVertex,
    origin: [i32; 2],
    size: u32,
    state: &RasterState,
) -> (Shape<0>, PrimitivePlanes) {
    let (mut s, mut t) = (Gradient::default(), Gradient::default());
    if state.point_sprite {
        let (x, y) = offsets(centre, origin);
        let scale = PARTS / size as f32;
        (s, t) = (x * scale + Gradient::constant(0.5), y * -scale + Gradient::constant(0.5));
    }
    (Shape { edges: [], rect: extent(&centre, size, state) }, PrimitivePlanes::flat(centre.z, s, t))
}

/// The texture coordinates of a sprite, as values at three corners. Its weights are those with the origin at the top.
#[inline(always)]
pub(super) fn sprite_corners(state: &RasterState) -> &'static [Vec4; 3] {
    if state.sprite_origin_is_lower {
        &[[0.0, 1.0, 0.0, 1.0], [1.0, 1.0, 0.0, 1.0], [0.0, 0.0, 0.0, 1.0]]
    } else {
        &[[0.0, 0.0, 0.0, 1.0], [1.0, 0.0, 0.0, 1.0], [0.0, 1.0, 0.0, 1.0]]
    }
}

/// For `Coverage::Disc`. A point narrower than a pixel is drawn a pixel wide, and fainter.
#[inline(always)]
pub(super) fn coverage(centre: WindowVertex, origin: [i32; 2], size: u32) -> [Gradient; 4] {
    let (x, y) = offsets(centre, origin);
    let size = size as f32 / PARTS;
    [x, y, Gradient::constant(size.max(1.0) / 2.0 + 0.5), Gradient::constant((size * size).min(1.0))]
}
