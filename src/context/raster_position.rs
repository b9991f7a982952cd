//! The current raster position (OpenGL 1.5, section 2.13).

use super::Context;
use crate::fragment::TEXTURE_UNITS;
use crate::gl::{self, GLenum, Result, Value};
use crate::math::Vec4;
use crate::vertex::fetch::DEFAULT;
use crate::vertex::{Attribute, Captured, CapturedVertex, Elements, Geometry, Input, Run, Topology, capture};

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
        let pipeline = self.capture_pipeline();
        let data = [position];
        let arrays = [(Attribute::POSITION, Input::Floats { data: &data, stride: 1 })];
        let runs = [Run { topology: Topology::Points, first: 0, count: 1 }];
        let elements = Elements::Borrowed { runs: &runs, indices: None };
        let geometry = Geometry { current: self.geometry.current.values(), arrays: &arrays, vertices: 0..1, elements };
        let mut point = None;
        capture(self.queue.options().level, &pipeline, self.transform.modelview(), &geometry, &mut |shape| {
            if let Captured::Point(vertex) = shape {
                point = Some(*vertex);
            }
        });
        match point {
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
