//! The current raster position (OpenGL 1.5, section 2.13).

use super::Inputs;
use super::output::Mode;
use crate::context::Context;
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

impl Context {
    /// gl: `RasterPos{2,3,4}{s,i,f,d}{,v}`
    pub fn raster_pos(&mut self, position: Vec4) -> Result {
        let pipeline = self.capture_pipeline();
        let data = [position];
        let arrays: Inputs = [(Attribute::POSITION, Input::Floats { data: &data, stride: 1 })].into_iter().collect();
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
        let initial = RasterPosition::default();
        let placed = RasterPosition { window, distance, texture_coordinates, ..initial };
        geometry.raster = match self.index_mode {
            true if lit => RasterPosition { index: color[0] * 255.0, ..placed },
            true => RasterPosition { index: geometry.current.get(Attribute::INDEX)[0], ..placed },
            false => RasterPosition { color, secondary_color, ..placed },
        };
        if geometry.output.mode == Mode::Select {
            geometry.output.selection.add_depth(window[2]);
        }
    }

    pub(super) fn raster_value(&self, pname: GLenum) -> Option<Value> {
        let raster = &self.geometry.raster;
        Some(match pname {
            gl::CURRENT_RASTER_POSITION => raster.window.into(),
            gl::CURRENT_RASTER_POSITION_VALID => raster.valid.into(),
            gl::CURRENT_RASTER_DISTANCE => raster.distance.into(),
            gl::CURRENT_RASTER_COLOR => Value::normalized(raster.color),
            gl::CURRENT_RASTER_SECONDARY_COLOR => Value::normalized(raster.secondary_color),
            gl::CURRENT_RASTER_INDEX => raster.index.into(),
            gl::CURRENT_RASTER_TEXTURE_COORDS => raster.texture_coordinates[self.textures.active].into(),
            _ => return None,
        })
    }
}
