//! The buffers that are drawn and read: drawables, framebuffer objects, clearing and accumulation.

use super::Context;
use crate::gl::{GLbitfield, GLenum, Result, Value};

#[derive(Default)]
pub struct State {}

#[derive(Default)]
pub struct Shared {}

/// This topic's part of an entry of the server attribute stack.
pub struct Saved {}

/// Which buffers the draw framebuffer has.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct DrawFormat {
    pub alpha: bool,
    pub depth: bool,
    pub stencil: bool,
}

impl Context {
    /// Gives the renderer its target. Validation calls it while `Dirty::FRAMEBUFFER` is set, until it succeeds.
    pub(super) fn bind_draw_target(&mut self) -> Result<DrawFormat> {
        Ok(DrawFormat::default())
    }

    /// The viewport was set, which is a sign that the window has a new size.
    pub(super) fn viewport_was_set(&mut self) {}

    /// Starts all queued work, and shows what was drawn to a front buffer; with `wait`, returns once that is done.
    pub fn flush_framebuffer(&mut self, _wait: bool) {}

    pub(super) fn framebuffer_value(&mut self, _pname: GLenum) -> Option<Value> {
        None
    }

    pub(super) fn save_framebuffer(&mut self, _mask: GLbitfield) -> Saved {
        Saved {}
    }

    pub(super) fn restore_framebuffer(&mut self, _saved: Saved) {}
}
