//! The current raster position (OpenGL 1.5, section 2.13).

use super::Context;
use crate::fragment::TEXTURE_UNITS;
use crate::gl::{self, GLenum, Result, Value};
use crate::math::Vec4;
use crate::vertex::fetch::DEFAULT;
use crate::vertex::{Attribute, CapturedVertex, capture_point};

#[derive(Clone, Copy, Debug)]
pub struct RasterPosition {
    pub valid: bool,
    /// Window x, y and z, and clip w.
    pub window: Vec4,
    /// The fog coordinate, or the distance from the eye.
    pub distance: f32,
    pub color: Vec4,
    pub secondary_color: Vec4,
    pub index: f32,
    pub texture_coordinates: [Vec4; TEXTURE_UNITS],
}

impl Default for RasterPosition {
    fn default() -> RasterPosition {
        RasterPosition {
            valid: true,
            window: DEFAULT,
            distance: 0.0,
            color: [1.0; 4],
            secondary_color: DEFAULT,
            index: 1.0,
            texture_coordinates: [DEFAULT; TEXTURE_UNITS],
        }
    }
}

impl RasterPosition {
    /// The position as feedback reports it.
    pub(super) fn as_vertex(&self, index_mode: bool) -> CapturedVertex {
        CapturedVertex {
            window: self.window,
            color: if index_mode { [self.index / 255.0; 4] } else { self.color },
            texture_coordinates: self.texture_coordinates,
            ..CapturedVertex::default()
        }
    }

    /// The answer to a query, while texture `unit` is active.
    pub(super) fn value(&self, pname: GLenum, unit: usize) -> Option<Value> {
        Some(match pname {
            gl::CURRENT_RASTER_POSITION => self.window.into(),
            gl::CURRENT_RASTER_POSITION_VALID => self.valid.into(),
            gl::CURRENT_RASTER_DISTANCE => self.distance.into(),
            gl::CURRENT_RASTER_COLOR => Value::normalized(self.color),
            gl::CURRENT_RASTER_SECONDARY_COLOR => Value::normalized(self.secondary_color),
            gl::CURRENT_RASTER_INDEX => self.index.into(),
            gl::CURRENT_RASTER_TEXTURE_COORDS => self.texture_coordinates[unit].into(),
            _ => return None,
        })
    }
}

impl Context {
    /// gl: `RasterPos{2,3,4}{s,i,f,d}{,v}`
    pub fn raster_pos(&mut self, position: Vec4) -> Result {
        let passes: [bool; TEXTURE_UNITS] = std::array::from_fn(|unit| self.passes_tex_coords(unit));
        let mut pipeline = self.capture_pipeline((0..TEXTURE_UNITS).filter(|&unit| !passes[unit]));
        if pipeline.program.is_some() {
            pipeline = self.capture_pipeline(0..TEXTURE_UNITS);
        }
        let current = self.geometry.current.values();
        match capture_point(self.queue.options().level, &pipeline, self.transform.modelview(), current, position) {
            Some(point) => self.move_raster_position(&point, pipeline.lighting.is_some()),
            None => self.geometry.raster.valid = false,
        }
        Ok(())
    }

    /// gl: `WindowPos{2,3}{s,i,f,d}{,v}`
    pub fn window_pos(&mut self, position: Vec4) -> Result {
        let [x, y, z, _] = position;
        let [near, far] = self.transform.depth_range;
        let current = &self.geometry.current;
        let point = CapturedVertex {
            window: [x, y, near + z.clamp(0.0, 1.0) * (far - near), 1.0],
            fog_distance: if self.fog.uses_coordinate { current.get(Attribute::FOG_COORDINATE)[0] } else { 0.0 },
            color: current.get(Attribute::COLOR).map(|c| c.clamp(0.0, 1.0)),
            secondary_color: current.get(Attribute::SECONDARY_COLOR).map(|c| c.clamp(0.0, 1.0)),
            texture_coordinates: std::array::from_fn(|unit| current.get(Attribute::texture(unit))),
        };
        self.move_raster_position(&point, false);
        Ok(())
    }

    fn move_raster_position(&mut self, point: &CapturedVertex, lit: bool) {
        let &CapturedVertex { window, color, secondary_color, fog_distance: distance, texture_coordinates } = point;
        let geometry = &mut self.geometry;
        let placed = RasterPosition { window, distance, texture_coordinates, ..RasterPosition::default() };
        geometry.raster = match self.index_mode {
            true if lit => RasterPosition { index: color[0] * 255.0, ..placed },
            true => RasterPosition { index: geometry.current.get(Attribute::INDEX)[0], ..placed },
            false => RasterPosition { color, secondary_color, ..placed },
        };
        geometry.render_mode.add_raster_position(window[2]);
    }
}
