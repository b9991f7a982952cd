//! Feedback (OpenGL 1.5, section 5.3).

use super::result_buffer::ResultBuffer;
use crate::gl::{self, GLenum, Result};
use crate::vertex::{Captured, CapturedVertex};

/// For each type from `GL_2D` on: the number of coordinates, and whether there are a colour and texture coordinates.
const VERTEX_TYPES: [(usize, bool, bool); 5] =
    [(2, false, false), (3, false, false), (3, true, false), (3, true, true), (4, true, true)];

#[derive(Default)]
pub struct Feedback {
    pub buffer: Option<ResultBuffer>,
    /// A row of [`VERTEX_TYPES`].
    vertex_type: usize,
}

impl Feedback {
    pub fn new(buffer: ResultBuffer, vertex_type: GLenum) -> Result<Feedback> {
        Ok(Feedback {
            buffer: Some(buffer),
            vertex_type: gl::numbered(vertex_type, gl::_2D, VERTEX_TYPES.len(), "the type of feedback is unknown")?,
        })
    }

    /// `GL_FEEDBACK_BUFFER_TYPE`.
    pub fn vertex_type(&self) -> GLenum {
        gl::_2D + self.vertex_type as u32
    }

    pub fn write(&mut self, values: &[f32]) {
        if let Some(buffer) = &mut self.buffer {
            values.iter().for_each(|value| buffer.push(value.to_bits()));
        }
    }

    pub fn write_vertex(&mut self, vertex: &CapturedVertex, index_mode: bool) {
        let (coordinates, color, texture) = VERTEX_TYPES[self.vertex_type];
        self.write(&vertex.window[..coordinates]);
        match (color, index_mode) {
            (true, true) => self.write(&[vertex.color[0] * 255.0]),
            (true, false) => self.write(&vertex.color),
            (false, _) => {}
        }
        if texture {
            self.write(&vertex.texture_coordinates[0]);
        }
    }

    pub fn add(&mut self, primitive: Captured, index_mode: bool) {
        match primitive {
            Captured::Point(vertex) => {
                self.write(&[gl::POINT_TOKEN as f32]);
                self.write_vertex(vertex, index_mode);
            }
            Captured::Line { ends, resets_stipple } => {
                self.write(&[if resets_stipple { gl::LINE_RESET_TOKEN } else { gl::LINE_TOKEN } as f32]);
                ends.iter().for_each(|vertex| self.write_vertex(vertex, index_mode));
            }
            Captured::Polygon(vertices) => {
                self.write(&[gl::POLYGON_TOKEN as f32, vertices.len() as f32]);
                vertices.iter().for_each(|vertex| self.write_vertex(vertex, index_mode));
            }
        }
    }
}
