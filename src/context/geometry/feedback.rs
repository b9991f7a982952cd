//! Feedback (OpenGL 1.5, section 5.3).

use super::output::{Mode, Words};
use crate::context::Context;
use crate::gl::{self, Error, GLenum, PromisedMut, Result, require};
use crate::vertex::{Captured, CapturedVertex};

/// For each type from `GL_2D` on: the number of coordinates, and whether there are a colour and texture coordinates.
const DETAILS: [(usize, bool, bool); 5] =
    [(2, false, false), (3, false, false), (3, true, false), (3, true, true), (4, true, true)];

#[derive(Default)]
pub(super) struct Feedback {
    pub words: Option<Words>,
    /// A row of [`DETAILS`].
    pub detail: usize,
}

impl Feedback {
    fn write(&mut self, values: &[f32]) {
        if let Some(words) = &mut self.words {
            values.iter().for_each(|value| words.push(value.to_bits()));
        }
    }

    fn write_vertex(&mut self, vertex: &CapturedVertex, index_mode: bool) {
        let (coordinates, color, texture) = DETAILS[self.detail];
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

    pub fn add(&mut self, shape: Captured, index_mode: bool) {
        match shape {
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

impl Context {
    /// gl: `FeedbackBuffer`
    pub fn feedback_buffer(&mut self, size: i32, detail: GLenum, buffer: PromisedMut) -> Result {
        let output = &mut self.geometry.output;
        require(output.mode != Mode::Feedback, Error::InvalidOperation(""))?;
        let words = Some(Words::new(size, buffer)?);
        output.feedback = Feedback { words, detail: gl::numbered(detail, gl::_2D, DETAILS.len())? };
        Ok(())
    }

    /// gl: `PassThrough`
    pub fn pass_through(&mut self, token: f32) -> Result {
        if self.geometry.output.mode == Mode::Feedback {
            self.flush_vertices();
            self.geometry.output.feedback.write(&[gl::PASS_THROUGH_TOKEN as f32, token]);
        }
        Ok(())
    }

    /// Reports a command that draws at the raster position to feedback, as `token`. Returns whether the render mode
    /// keeps it from drawing.
    pub(in crate::context) fn capture_pixel_command(&mut self, token: GLenum) -> bool {
        let raster = self.geometry.raster;
        if self.geometry.output.mode == Mode::Feedback && raster.valid {
            self.flush_vertices();
            let vertex = CapturedVertex {
                window: raster.window,
                color: if self.index_mode { [raster.index / 255.0; 4] } else { raster.color },
                texture_coordinates: raster.texture_coordinates,
                ..CapturedVertex::default()
            };
            self.geometry.output.feedback.write(&[token as f32]);
            self.geometry.output.feedback.write_vertex(&vertex, self.index_mode);
        }
        !self.geometry.is_rendering()
    }
}
