//! Vertex processing whose results go back to the caller: selection, feedback and the raster position.

use super::{Geometry, Pipeline};
use crate::fragment::TEXTURE_UNITS;
use crate::math::{Mat4, Vec4};
use crate::simd::Level;

#[derive(Clone, Copy, Debug, Default)]
pub struct CapturedVertex {
    /// Window x, y and z, and clip w.
    pub window: Vec4,
    /// After lighting, clamping and flat shading. In index mode, the index divided by 255 in each component.
    pub color: Vec4,
    pub secondary_color: Vec4,
    /// The fog coordinate, or the distance from the eye.
    pub fog_distance: f32,
    /// By unit, for the units of `Pipeline::texture_coordinates`.
    pub texture_coordinates: [Vec4; TEXTURE_UNITS],
}

/// A primitive after clipping, culling and the polygon mode. Polygons come as triangles, or what clipping leaves.
#[derive(Clone, Copy, Debug)]
pub enum Captured<'a> {
    Point(&'a CapturedVertex),
    Line { ends: [&'a CapturedVertex; 2], resets_stipple: bool },
    Polygon(&'a [CapturedVertex]),
}

/// Processes a draw on this thread, and gives each primitive that survives to `sink`. It reads every attribute,
/// whatever `Pipeline::attributes` says.
pub fn capture(
    _level: Level,
    _pipeline: &Pipeline,
    _modelview: &Mat4,
    _geometry: &Geometry,
    _sink: &mut dyn FnMut(Captured),
) {
}
