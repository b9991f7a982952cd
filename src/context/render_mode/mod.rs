//! The render mode, and the two modes in which primitives go back to the program (OpenGL 1.5, sections 5.2 and 5.3).

mod feedback;
mod result_buffer;
mod selection;

use super::Context;
use crate::gl::{self, ClientAddress, Error, GLenum, PromisedMut, Result, Tokens, Value, require};
use crate::math::Mat4;
use crate::simd::Level;
use crate::vertex::{Attribute, AttributeSet, Geometry, Pipeline, capture};
use feedback::Feedback;
use result_buffer::ResultBuffer;
use selection::{NameStackChange, Selection};
use std::sync::Arc;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum RenderModeKind {
    #[default]
    Render,
    Select,
    Feedback,
}

const MODES: Tokens<RenderModeKind> = Tokens::new(
    "the render mode is unknown",
    &[
        (gl::RENDER, RenderModeKind::Render),
        (gl::SELECT, RenderModeKind::Select),
        (gl::FEEDBACK, RenderModeKind::Feedback),
    ],
);

/// The pipeline that draws take outside `GL_RENDER`.
struct CapturePipeline {
    pipeline: Arc<Pipeline>,
    /// The validated pipeline that it stands in for.
    validated: Arc<Pipeline>,
}

#[derive(Default)]
pub struct RenderMode {
    mode: RenderModeKind,
    selection: Selection,
    feedback: Feedback,
    capturing: Option<CapturePipeline>,
}

impl RenderMode {
    #[inline]
    pub fn is_rendering(&self) -> bool {
        self.mode == RenderModeKind::Render
    }

    /// The pipeline that stands in for the validated one; `None` in `GL_RENDER`.
    #[inline]
    pub fn pipeline(&self) -> Option<&Arc<Pipeline>> {
        self.capturing.as_ref().map(|capturing| &capturing.pipeline)
    }

    /// Gives the primitives of a draw to selection or to feedback.
    pub fn capture(&mut self, level: Level, pipeline: &Pipeline, modelview: &Mat4, geometry: &Geometry) {
        let index_mode = pipeline.fragment.state.index_mode;
        capture(level, pipeline, modelview, geometry, &mut |primitive| match self.mode {
            RenderModeKind::Select => self.selection.add(primitive),
            _ => self.feedback.add(primitive, index_mode),
        });
    }

    /// A valid raster position is a hit in selection.
    pub fn add_raster_position(&mut self, depth: f32) {
        if self.mode == RenderModeKind::Select {
            self.selection.add_depth(depth);
        }
    }

    /// Fails unless the program has given `mode` a buffer.
    fn check_buffer(&self, mode: RenderModeKind) -> Result {
        let has_buffer = match mode {
            RenderModeKind::Render => true,
            RenderModeKind::Select => self.selection.buffer.is_some(),
            RenderModeKind::Feedback => self.feedback.buffer.is_some(),
        };
        require(has_buffer, Error::InvalidOperation("the mode has not been given a buffer"))
    }

    /// Enters `mode`. Returns the number of hit records or values of the mode before, if they all fitted.
    fn switch(&mut self, mode: RenderModeKind) -> Option<usize> {
        self.capturing = None;
        match std::mem::replace(&mut self.mode, mode) {
            RenderModeKind::Render => Some(0),
            RenderModeKind::Select => self.selection.finish(),
            RenderModeKind::Feedback => self.feedback.buffer.as_mut().and_then(ResultBuffer::rewind),
        }
    }

    pub fn buffer_address(&self, pname: GLenum) -> Option<ClientAddress> {
        let buffer = match pname {
            gl::SELECTION_BUFFER_POINTER => &self.selection.buffer,
            gl::FEEDBACK_BUFFER_POINTER => &self.feedback.buffer,
            _ => return None,
        };
        Some(buffer.as_ref().map(ResultBuffer::address).unwrap_or_default())
    }

    pub fn value(&self, pname: GLenum) -> Option<Value> {
        let size = |buffer: &Option<ResultBuffer>| Some(buffer.as_ref().map_or(0, ResultBuffer::size).into());
        match pname {
            gl::RENDER_MODE => Some(MODES.token(self.mode).into()),
            gl::SELECTION_BUFFER_SIZE => size(&self.selection.buffer),
            gl::FEEDBACK_BUFFER_SIZE => size(&self.feedback.buffer),
            gl::FEEDBACK_BUFFER_TYPE => Some(self.feedback.vertex_type().into()),
            _ => self.selection.value(pname),
        }
    }
}

impl Context {
    /// Makes the pipeline of selection or feedback ready, and returns the attributes that it reads.
    pub(super) fn prepare_to_capture(&mut self) -> AttributeSet {
        let validated = self.validated.pipeline.clone();
        if self.geometry.render_mode.mode == RenderModeKind::Feedback {
            let pipeline = Arc::new(self.capture_pipeline(0..1));
            self.geometry.render_mode.capturing = Some(CapturePipeline { pipeline, validated });
            return AttributeSet::ALL;
        }
        let capturing = &mut self.geometry.render_mode.capturing;
        if !capturing.as_ref().is_some_and(|capturing| Arc::ptr_eq(&capturing.validated, &validated)) {
            let bare = Pipeline { lighting: None, texture_coordinates: Arc::new([]), ..Pipeline::clone(&validated) };
            *capturing = Some(CapturePipeline { pipeline: Arc::new(bare), validated });
        }
        if self.validated.pipeline.program.is_some() {
            return self.validated.attributes;
        }
        AttributeSet::POSITION | self.validated.attributes & AttributeSet::of(Attribute::EDGE_FLAG)
    }

    /// gl: `RenderMode`
    pub fn render_mode(&mut self, mode: GLenum) -> Result<i32> {
        let mode = MODES.parse(mode)?;
        self.geometry.render_mode.check_buffer(mode)?;
        self.flush_vertices();
        Ok(self.geometry.render_mode.switch(mode).map_or(-1, |count| count as i32))
    }

    /// gl: `SelectBuffer`
    pub fn select_buffer(&mut self, size: i32, memory: PromisedMut) -> Result {
        let buffer = ResultBuffer::new(size, memory)?;
        let state = &mut self.geometry.render_mode;
        require(state.mode != RenderModeKind::Select, Error::InvalidOperation("the render mode is GL_SELECT"))?;
        state.selection.buffer = Some(buffer);
        Ok(())
    }

    /// The name stack changes only in selection mode.
    fn change_name_stack(&mut self, change: NameStackChange) -> Result {
        if self.geometry.render_mode.mode != RenderModeKind::Select {
            return Ok(());
        }
        self.flush_vertices();
        self.geometry.render_mode.selection.change_names(change)
    }

    /// gl: `InitNames`
    pub fn init_names(&mut self) -> Result {
        self.change_name_stack(NameStackChange::Clear)
    }

    /// gl: `PushName`
    pub fn push_name(&mut self, name: u32) -> Result {
        self.change_name_stack(NameStackChange::Push(name))
    }

    /// gl: `PopName`
    pub fn pop_name(&mut self) -> Result {
        self.change_name_stack(NameStackChange::Pop)
    }

    /// gl: `LoadName`
    pub fn load_name(&mut self, name: u32) -> Result {
        self.change_name_stack(NameStackChange::Load(name))
    }

    /// gl: `FeedbackBuffer`
    pub fn feedback_buffer(&mut self, size: i32, vertex_type: GLenum, memory: PromisedMut) -> Result {
        let state = &mut self.geometry.render_mode;
        require(state.mode != RenderModeKind::Feedback, Error::InvalidOperation("the render mode is GL_FEEDBACK"))?;
        state.feedback = Feedback::new(ResultBuffer::new(size, memory)?, vertex_type)?;
        Ok(())
    }

    /// gl: `PassThrough`
    pub fn pass_through(&mut self, token: f32) -> Result {
        if self.geometry.render_mode.mode == RenderModeKind::Feedback {
            self.flush_vertices();
            self.geometry.render_mode.feedback.write(&[gl::PASS_THROUGH_TOKEN as f32, token]);
        }
        Ok(())
    }

    /// Reports a command that draws at the raster position to feedback, as `token`. Returns whether the render mode
    /// keeps it from drawing.
    pub(super) fn capture_pixel_command(&mut self, token: GLenum) -> bool {
        if self.geometry.render_mode.mode == RenderModeKind::Feedback && self.geometry.raster.valid {
            self.flush_vertices();
            let vertex = self.geometry.raster.as_vertex(self.index_mode);
            let feedback = &mut self.geometry.render_mode.feedback;
            feedback.write(&[token as f32]);
            feedback.write_vertex(&vertex, self.index_mode);
        }
        !self.geometry.is_rendering()
    }
}
