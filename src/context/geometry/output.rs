//! Where primitives go: to the renderer, or back to the program in selection and feedback mode.

use super::current;
use super::feedback::Feedback;
use super::select::Selection;
use crate::context::Context;
use crate::frame::Renderer;
use crate::gl::{self, Error, GLenum, PromisedMut, Result, Tokens, Value, require};
use crate::math::Mat4;
use crate::vertex::{Attribute, AttributeSet, Elements, Geometry, Input, Pipeline, capture};
use std::ops::{Deref, Range};
use std::sync::Arc;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Mode {
    #[default]
    Render,
    Select,
    Feedback,
}

const MODES: Tokens<Mode> =
    Tokens(&[(gl::RENDER, Mode::Render), (gl::SELECT, Mode::Select), (gl::FEEDBACK, Mode::Feedback)]);

/// An array of the program's that selection or feedback fills with 32-bit words.
#[derive(Default)]
pub(super) struct Words {
    pub pointer: PromisedMut,
    pub size: usize,
    /// Counts those that did not fit, too.
    written: usize,
}

impl Words {
    pub fn new(size: i32, pointer: PromisedMut) -> Result<Words> {
        let size = gl::length(size)?;
        require(size == 0 || !pointer.is_null(), Error::InvalidValue(""))?;
        Ok(Words { pointer, size, written: 0 })
    }

    pub fn push(&mut self, word: u32) {
        if self.written < self.size {
            self.pointer.write(self.written, word);
        }
        self.written = self.written.saturating_add(1);
    }

    /// Starts again from the beginning, and tells how many words there were, if they all fitted.
    pub fn rewind(&mut self) -> Option<usize> {
        Some(std::mem::take(&mut self.written)).filter(|&written| written <= self.size)
    }
}

#[derive(Default)]
pub(super) struct Output {
    pub mode: Mode,
    pub selection: Selection,
    pub feedback: Feedback,
    /// Outside render mode: the validated pipeline, and the one that stands in for it.
    substitute: Option<[Arc<Pipeline>; 2]>,
}

impl Output {
    #[inline]
    pub fn draw(&mut self, queue: &mut Renderer, pipeline: &Arc<Pipeline>, modelview: &Mat4, geometry: &Geometry) {
        let level = queue.options().level;
        match self.mode {
            Mode::Render => queue.draw(pipeline, modelview, geometry),
            Mode::Select => capture(level, pipeline, modelview, geometry, &mut |shape| self.selection.add(shape)),
            Mode::Feedback => {
                let index_mode = pipeline.fragment.state.index_mode;
                capture(level, pipeline, modelview, geometry, &mut |shape| self.feedback.add(shape, index_mode));
            }
        }
    }

    pub fn buffer_address(&self, pname: GLenum) -> Option<usize> {
        let words = match pname {
            gl::SELECTION_BUFFER_POINTER => &self.selection.words,
            gl::FEEDBACK_BUFFER_POINTER => &self.feedback.words,
            _ => return None,
        };
        Some(words.as_ref().map_or(0, |words| words.pointer.address().0))
    }

    pub fn value(&self, pname: GLenum) -> Option<Value> {
        let size = |words: &Option<Words>| Some(words.as_ref().map_or(0, |words| words.size).into());
        match pname {
            gl::RENDER_MODE => Some(MODES.token(self.mode).into()),
            gl::SELECTION_BUFFER_SIZE => size(&self.selection.words),
            gl::FEEDBACK_BUFFER_SIZE => size(&self.feedback.words),
            gl::FEEDBACK_BUFFER_TYPE => Some((gl::_2D + self.feedback.detail as u32).into()),
            _ => self.selection.value(pname),
        }
    }
}

/// The arrays of one draw, on the stack.
pub(super) struct Inputs<'a> {
    len: usize,
    inputs: [(Attribute, Input<'a>); Attribute::COUNT],
}

impl<'a> FromIterator<(Attribute, Input<'a>)> for Inputs<'a> {
    #[inline]
    fn from_iter<I: IntoIterator<Item = (Attribute, Input<'a>)>>(given: I) -> Inputs<'a> {
        let unused = (Attribute::POSITION, Input::Floats { data: &[], stride: 0 });
        let mut inputs = Inputs { len: 0, inputs: [unused; Attribute::COUNT] };
        for (slot, input) in inputs.inputs.iter_mut().zip(given) {
            *slot = input;
            inputs.len += 1;
        }
        inputs
    }
}

impl<'a> Deref for Inputs<'a> {
    type Target = [(Attribute, Input<'a>)];

    fn deref(&self) -> &Self::Target {
        &self.inputs[..self.len]
    }
}

impl Context {
    /// Validates the state for a draw, and returns the attributes that the draw needs.
    #[inline]
    pub(super) fn prepare_to_draw(&mut self) -> Result<AttributeSet> {
        self.validate()?;
        match self.geometry.output.mode {
            Mode::Render => Ok(self.validated.attributes),
            _ => Ok(self.prepare_to_capture()),
        }
    }

    fn prepare_to_capture(&mut self) -> AttributeSet {
        let validated = self.validated.pipeline.clone();
        if self.geometry.output.mode == Mode::Feedback {
            self.geometry.output.substitute = Some([validated, Arc::new(self.capture_pipeline())]);
            return current::ALL;
        }
        let substitute = &mut self.geometry.output.substitute;
        if !substitute.as_ref().is_some_and(|[of, _]| Arc::ptr_eq(of, &validated)) {
            let bare = Pipeline { lighting: None, texture_coordinates: Arc::new([]), ..Pipeline::clone(&validated) };
            *substitute = Some([validated, Arc::new(bare)]);
        }
        let edges = self.validated.attributes.0 & AttributeSet::of(Attribute::EDGE_FLAG).0;
        AttributeSet(AttributeSet::of(Attribute::POSITION).0 | edges)
    }

    /// The pipeline that [`Context::prepare_to_draw`] made ready.
    #[inline]
    pub(super) fn drawing_pipeline(&self) -> &Arc<Pipeline> {
        self.geometry.output.substitute.as_ref().map_or(&self.validated.pipeline, |[_, substitute]| substitute)
    }

    /// Draws, after any pending vertices, with the state that [`Context::prepare_to_draw`] made ready.
    pub(super) fn draw_inputs(&mut self, arrays: &Inputs, vertices: Range<u32>, elements: Elements) {
        self.flush_vertices();
        let geometry = Geometry { current: self.geometry.current.values(), arrays, vertices, elements };
        let output = &mut self.geometry.output;
        let substitute = output.substitute.as_ref().map(|[_, substitute]| substitute.clone());
        let pipeline = substitute.as_ref().unwrap_or(&self.validated.pipeline);
        output.draw(&mut self.queue, pipeline, self.transform.modelview(), &geometry);
    }

    /// gl: `RenderMode`
    pub fn render_mode(&mut self, mode: GLenum) -> Result<i32> {
        let mode = MODES.parse(mode)?;
        let output = &self.geometry.output;
        require(mode != Mode::Select || output.selection.words.is_some(), Error::InvalidOperation(""))?;
        require(mode != Mode::Feedback || output.feedback.words.is_some(), Error::InvalidOperation(""))?;
        self.flush_vertices();
        let output = &mut self.geometry.output;
        output.substitute = None;
        let count = match std::mem::replace(&mut output.mode, mode) {
            Mode::Render => Some(0),
            Mode::Select => output.selection.finish(),
            Mode::Feedback => output.feedback.words.as_mut().and_then(Words::rewind),
        };
        Ok(count.map_or(-1, |count| count as i32))
    }
}
