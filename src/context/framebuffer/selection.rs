//! Selecting the colour buffers to draw to and to read from (OpenGL 2.1, sections 4.2.1 and 4.3.2).

use super::object::COLOR_ATTACHMENTS;
use super::{BoundFramebuffer, FramebufferBinding, FramebufferState, MAX_AUX_BUFFERS};
use crate::context::{Context, Dirty};
use crate::gl::{self, ClientPtr, Error, GLenum, Result, numbered, require};

pub const MAX_DRAW_BUFFERS: usize = 8;

/// What a token of `glDrawBuffer` or `glReadBuffer` names.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ColorBuffer {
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

impl ColorBuffer {
    pub fn parse(buffer: GLenum) -> Result<ColorBuffer> {
        Ok(match buffer {
            gl::NONE => ColorBuffer::None,
            gl::FRONT | gl::FRONT_LEFT => ColorBuffer::Front,
            gl::BACK | gl::BACK_LEFT => ColorBuffer::Back,
            gl::FRONT_AND_BACK | gl::LEFT => ColorBuffer::Both,
            gl::RIGHT | gl::FRONT_RIGHT | gl::BACK_RIGHT => ColorBuffer::Right,
            gl::COLOR_ATTACHMENT0..=gl::COLOR_ATTACHMENT15 => {
                ColorBuffer::Attachment((buffer - gl::COLOR_ATTACHMENT0) as usize)
            }
            _ => ColorBuffer::Aux(numbered(buffer, gl::AUX0, MAX_AUX_BUFFERS, "the colour buffer is unknown")?),
        })
    }
}

/// The draw buffers and the read buffer of a framebuffer, as their tokens.
#[derive(Clone, Copy, Default)]
pub struct BufferSelection {
    pub draw: [GLenum; MAX_DRAW_BUFFERS],
    pub read: GLenum,
}

impl BufferSelection {
    pub fn single(buffer: GLenum) -> BufferSelection {
        BufferSelection { draw: std::array::from_fn(|at| if at == 0 { buffer } else { gl::NONE }), read: buffer }
    }
}

/// The arguments of `glDrawBuffers`, each of which names one buffer, and a different one.
fn read_draw_buffers(count: i32, buffers: ClientPtr) -> Result<[GLenum; MAX_DRAW_BUFFERS]> {
    let count = gl::length(count)?;
    require(count <= MAX_DRAW_BUFFERS, Error::InvalidValue("there are more buffers than GL_MAX_DRAW_BUFFERS"))?;
    let mut tokens = [gl::NONE; MAX_DRAW_BUFFERS];
    for at in 0..count {
        let token = buffers.read(at).ok_or(Error::InvalidValue("the pointer is null"))?;
        ColorBuffer::parse(token)?;
        // Like OpenGL 4.5, this takes a lone `GL_BACK`.
        let several = matches!(token, gl::FRONT | gl::LEFT | gl::RIGHT | gl::FRONT_AND_BACK);
        require(!several && (token != gl::BACK || count == 1), Error::InvalidEnum("a token names several buffers"))?;
        require(token == gl::NONE || !tokens.contains(&token), Error::InvalidOperation("a buffer is named twice"))?;
        tokens[at] = token;
    }
    Ok(tokens)
}

impl FramebufferState {
    pub(super) fn selection(&self, binding: FramebufferBinding) -> BufferSelection {
        match self.bound(binding) {
            BoundFramebuffer::Object(object) => *object.selection.lock(),
            _ => self.window_selection.unwrap_or_default(),
        }
    }

    fn require_buffer(&self, binding: FramebufferBinding, buffer: GLenum) -> Result {
        let exists = match (ColorBuffer::parse(buffer)?, self.bound(binding)) {
            (ColorBuffer::None, _) | (ColorBuffer::Front | ColorBuffer::Both, BoundFramebuffer::Window(_)) => true,
            (ColorBuffer::Back, BoundFramebuffer::Window(drawable)) => drawable.description().double_buffered,
            (ColorBuffer::Aux(number), BoundFramebuffer::Window(drawable)) => {
                number < drawable.description().aux_buffers
            }
            (ColorBuffer::Attachment(number), BoundFramebuffer::Object(_)) => number < COLOR_ATTACHMENTS,
            _ => false,
        };
        require(exists, Error::InvalidOperation("the framebuffer has no such buffer"))
    }

    fn change_selection(&mut self, binding: FramebufferBinding, change: impl FnOnce(&mut BufferSelection)) {
        match (&self.objects[binding as usize], &mut self.window_selection) {
            (Some(object), _) => change(&mut object.selection.lock()),
            (None, Some(selection)) => change(selection),
            (None, None) => {}
        }
    }

    pub(super) fn select_draw_buffers(&mut self, buffers: [GLenum; MAX_DRAW_BUFFERS], dirty: &mut Dirty) -> Result {
        buffers.iter().try_for_each(|&buffer| self.require_buffer(FramebufferBinding::Draw, buffer))?;
        self.change_selection(FramebufferBinding::Draw, |selection| {
            dirty.set(&mut selection.draw, buffers, Dirty::DRAW_PLANES)
        });
        Ok(())
    }

    pub(super) fn select_read_buffer(&mut self, buffer: GLenum) -> Result {
        self.require_buffer(FramebufferBinding::Read, buffer)?;
        self.change_selection(FramebufferBinding::Read, |selection| selection.read = buffer);
        Ok(())
    }
}

impl Context {
    /// gl: `DrawBuffer`
    pub fn draw_buffer(&mut self, buffer: GLenum) -> Result {
        self.framebuffer.select_draw_buffers(BufferSelection::single(buffer).draw, &mut self.dirty)
    }

    /// gl: `DrawBuffers records`
    pub fn draw_buffers(&mut self, count: i32, buffers: ClientPtr) -> Result {
        self.run_or_record(read_draw_buffers(count, buffers), |context, &buffers| {
            context.framebuffer.select_draw_buffers(buffers, &mut context.dirty)
        })
    }

    /// gl: `ReadBuffer`
    pub fn read_buffer(&mut self, buffer: GLenum) -> Result {
        self.framebuffer.select_read_buffer(buffer)
    }
}
