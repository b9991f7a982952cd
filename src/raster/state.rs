//! The typed state of point, line and polygon rasterization.

use crate::math::Rect;
use std::sync::Arc;

/// The largest point size and line width.
pub const MAX_WIDTH: f32 = 255.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PolygonMode {
    Point,
    Line,
    Fill,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct PolygonOffset {
    pub factor: f32,
    pub units: f32,
    /// Whether it applies in each [`PolygonMode`].
    pub enabled: [bool; 3],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LineStipple {
    /// From 1 to 256.
    pub factor: u16,
    pub pattern: u16,
}

/// Pairs are for the front face, then the back.
#[derive(Clone, Debug, PartialEq)]
pub struct RasterState {
    /// [`Rect::EVERYTHING`] when the test is off.
    pub scissor: Rect,
    /// Primitives are rasterized by sample. Only [`RasterState::multisampled`] sets it.
    pub multisample: bool,
    pub flat: bool,
    /// `GL_FIRST_VERTEX_CONVENTION`.
    pub first_vertex_provokes: bool,
    pub front_is_clockwise: bool,
    pub cull: [bool; 2],
    pub polygon_mode: [PolygonMode; 2],
    pub polygon_offset: PolygonOffset,
    pub polygon_smooth: bool,
    /// Rows from the bottom; bit 0 is the leftmost pixel.
    pub polygon_stipple: Option<Arc<[u32; 32]>>,
    pub line_width: f32,
    pub line_smooth: bool,
    pub line_stipple: Option<LineStipple>,
    pub point_size: f32,
    pub point_size_range: [f32; 2],
    /// Constant, linear and quadratic.
    pub point_attenuation: [f32; 3],
    pub point_smooth: bool,
    pub point_sprite: bool,
    /// A bit for each texture unit whose coordinates a sprite replaces.
    pub sprite_coordinates: u8,
    /// A sprite's t grows upwards.
    pub sprite_origin_is_lower: bool,
}

impl RasterState {
    /// This state for rasterizing by sample, which takes the place of antialiasing. Lines and points count as smooth,
    /// as they then keep their exact sizes and are binned with a margin.
    pub fn multisampled(self) -> RasterState {
        let line_width = self.line_width.max(1.0);
        RasterState {
            multisample: true,
            polygon_smooth: false,
            line_smooth: true,
            point_smooth: true,
            line_width,
            ..self
        }
    }

    /// How far from the centre of a pixel its coverage is tested, in subpixels along either axis.
    #[inline(always)]
    pub(super) fn sample_reach(&self) -> i32 {
        if self.multisample { super::multisample::SAMPLE_REACH } else { 0 }
    }

    /// Whether a primitive takes its colour from its first vertex.
    pub fn shades_by_first_vertex(&self) -> bool {
        self.flat && self.first_vertex_provokes
    }
}

impl Default for RasterState {
    fn default() -> RasterState {
        RasterState {
            scissor: Rect::EVERYTHING,
            multisample: false,
            flat: false,
            first_vertex_provokes: false,
            front_is_clockwise: false,
            cull: [false; 2],
            polygon_mode: [PolygonMode::Fill; 2],
            polygon_offset: PolygonOffset::default(),
            polygon_smooth: false,
            polygon_stipple: None,
            line_width: 1.0,
            line_smooth: false,
            line_stipple: None,
            point_size: 1.0,
            point_size_range: [0.0, MAX_WIDTH],
            point_attenuation: [1.0, 0.0, 0.0],
            point_smooth: false,
            point_sprite: false,
            sprite_coordinates: 0,
            sprite_origin_is_lower: false,
        }
    }
}
