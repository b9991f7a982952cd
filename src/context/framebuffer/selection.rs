//! Selecting the colour buffers to draw to and to read from (sections 4.2.1 and 4.3.2).

use super::objects::COLOR_ATTACHMENTS;
use super::{DRAW, MAX_AUX_BUFFERS, READ};
use crate::context::Context;
use crate::gl::{self, Error, GLenum, Result, numbered, require};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Selection {
    None,
    Front,
    Back,
    /// Both for drawing, and the front for reading.
    Both,
    /// No drawable is stereoscopic.
    Right,
    Aux(usize),
    Attachment(usize),
}

impl Selection {
    pub fn parse(buffer: GLenum) -> Result<Selection> {
        Ok(match buffer {
            gl::NONE => Selection::None,
            gl::FRONT | gl::FRONT_LEFT => Selection::Front,
            gl::BACK | gl::BACK_LEFT => Selection::Back,
            gl::FRONT_AND_BACK | gl::LEFT => Selection::Both,
            gl::RIGHT | gl::FRONT_RIGHT | gl::BACK_RIGHT => Selection::Right,
            gl::COLOR_ATTACHMENT0..=gl::COLOR_ATTACHMENT15 => {
                Selection::Attachment((buffer - gl::COLOR_ATTACHMENT0) as usize)
            }
            _ => Selection::Aux(numbered(buffer, gl::AUX0, MAX_AUX_BUFFERS)?),
        })
    }
}

impl Context {
    /// gl: `DrawBuffer`
    pub fn draw_buffer(&mut self, buffer: GLenum) -> Result {
        self.select_color_buffer(DRAW, buffer)
    }

    /// gl: `ReadBuffer`
    pub fn read_buffer(&mut self, buffer: GLenum) -> Result {
        self.select_color_buffer(READ, buffer)
    }

    pub(super) fn selected_buffer(&self, binding: usize) -> GLenum {
        match &self.framebuffer.objects[binding] {
            Some(object) => object.state.lock().buffers[binding],
            None => self.framebuffer.window_buffers.map_or(gl::NONE, |buffers| buffers[binding]),
        }
    }

    pub(super) fn select_color_buffer(&mut self, binding: usize, buffer: GLenum) -> Result {
        let state = &self.framebuffer;
        let window = state.drawables[binding].as_ref().filter(|_| state.objects[binding].is_none());
        let exists = match (Selection::parse(buffer)?, window.map(|drawable| drawable.description())) {
            (Selection::None, _) | (Selection::Front | Selection::Both, Some(_)) => true,
            (Selection::Back, Some(description)) => description.double_buffered,
            (Selection::Aux(number), Some(description)) => number < description.aux_buffers,
            (Selection::Attachment(number), _) => number < COLOR_ATTACHMENTS && state.objects[binding].is_some(),
            _ => false,
        };
        require(exists, Error::InvalidOperation(""))?;
        if self.selected_buffer(binding) == buffer {
            return Ok(());
        }
        match (&self.framebuffer.objects[binding], &mut self.framebuffer.window_buffers) {
            (Some(object), _) => object.state.lock().buffers[binding] = buffer,
            (None, Some(buffers)) => buffers[binding] = buffer,
            (None, None) => {}
        }
        if binding == DRAW {
            self.framebuffer_changed();
        }
        Ok(())
    }
}
