//! The buffers that are drawn and read: drawables, framebuffer objects, clearing and accumulation.

mod accumulation;
mod blit;
mod clear;
mod drawable;
mod objects;
mod renderbuffer;
mod selection;
mod tiles;
mod window;

pub use drawable::{Access, Buffers, Description, Drawable, MAX_AUX_BUFFERS};

use super::names::Names;
use super::{Context, Dirty};
use crate::gl::{self, Error, GLbitfield, GLenum, Result, Value};
use crate::image::{MAX_SIZE, Plane};
use crate::math::Rect;
use crate::raster::RenderTarget;
use clear::ClearValues;
use objects::{COLOR_ATTACHMENTS, Framebuffer};
use parking_lot::Mutex;
use renderbuffer::Renderbuffer;
use std::sync::Arc;

/// The two bindings of a framebuffer.
const DRAW: usize = 0;
const READ: usize = 1;

#[derive(Default)]
pub struct State {
    /// For drawing and for reading, as the next two.
    drawables: [Option<Arc<dyn Drawable>>; 2],
    /// The drawables' `GL_DRAW_BUFFER` and `GL_READ_BUFFER`, unset until the context first has one.
    window_buffers: Option<[GLenum; 2]>,
    /// These hide the drawables.
    objects: [Option<Arc<Framebuffer>>; 2],
    /// What the draw drawable's `refresh` last returned.
    generation: u64,
    renderbuffer: Option<Arc<Renderbuffer>>,
    /// The renderer's target, while it is up to date.
    bound: Option<Planes>,
    clear: ClearValues,
    /// Whether an object has been drawn to since the last flush.
    drew_to_object: bool,
}

#[derive(Default)]
pub struct Shared {
    framebuffers: Mutex<Names<Arc<Framebuffer>>>,
    renderbuffers: Mutex<Names<Arc<Renderbuffer>>>,
}

/// This topic's part of an entry of the server attribute stack.
pub struct Saved {
    mask: GLbitfield,
    clear: ClearValues,
    buffers: [GLenum; 2],
}

/// Which buffers the draw framebuffer has.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct DrawFormat {
    pub alpha: bool,
    pub depth: bool,
    pub stencil: bool,
}

/// The planes of a framebuffer, with those colour planes that are selected for drawing or for reading.
#[derive(Clone, Default)]
pub(super) struct Planes {
    pub target: RenderTarget,
    /// Whether the colour planes have alpha.
    pub alpha: bool,
    accumulation: Option<[Arc<Plane>; 2]>,
}

impl State {
    /// Whether commands draw into `plane`, as far as is known without validation.
    pub(super) fn draws_into(&self, plane: &Arc<Plane>) -> bool {
        let planes = self
            .bound
            .iter()
            .flat_map(|Planes { target, .. }| target.color.iter().chain(&target.depth).chain(&target.stencil));
        planes.into_iter().any(|bound| Arc::ptr_eq(bound, plane))
    }

    pub(super) fn draws_to_object(&self) -> bool {
        self.objects[DRAW].is_some()
    }
}

impl Context {
    /// Has the planes that are drawn to looked up again.
    pub(super) fn framebuffer_changed(&mut self) {
        self.framebuffer.bound = None;
        // What has been drawn to a texture shows in it once it is no longer the target.
        self.mark(Dirty::FRAMEBUFFER | Dirty::TEXTURE);
    }

    /// The planes of the draw framebuffer, which become the renderer's target.
    pub(super) fn draw_planes(&mut self) -> Result<&Planes> {
        if self.framebuffer.bound.is_none() {
            let planes = self.planes(DRAW, true)?;
            self.renderer().set_target(&planes.target);
            self.framebuffer.drew_to_object |= self.framebuffer.draws_to_object();
            self.framebuffer.bound = Some(planes);
        }
        self.framebuffer.bound.as_ref().ok_or(Error::InvalidFramebufferOperation(""))
    }

    /// The planes of the read framebuffer, without a colour plane unless `color` is set.
    pub(super) fn read_planes(&mut self, color: bool) -> Result<Planes> {
        self.planes(READ, color)
    }

    fn planes(&mut self, binding: usize, color: bool) -> Result<Planes> {
        let buffer = if color { self.selected_buffer(binding) } else { gl::NONE };
        let access = if binding == DRAW { Access::Draw } else { Access::Read };
        match (&self.framebuffer.objects[binding], &self.framebuffer.drawables[binding]) {
            (Some(object), _) => self.object_planes(&Arc::clone(object), buffer, access),
            (None, Some(drawable)) => Ok(self.window_planes(&*Arc::clone(drawable), buffer, access)),
            (None, None) => Err(Error::InvalidFramebufferOperation("")),
        }
    }

    /// The pixels of the draw framebuffer that pass the scissor test.
    pub(super) fn drawable_area(&mut self) -> Result<Rect> {
        let target = &self.draw_planes()?.target;
        Ok(Rect::spanning(0..target.width, 0..target.height).intersect(self.scissor()))
    }

    /// Gives the renderer its target. Validation calls it while `Dirty::FRAMEBUFFER` is set, until it succeeds.
    pub(super) fn bind_draw_target(&mut self) -> Result<DrawFormat> {
        let Planes { target, alpha, .. } = self.draw_planes()?;
        Ok(DrawFormat { alpha: *alpha, depth: target.depth.is_some(), stencil: target.stencil.is_some() })
    }

    /// The buffers of the draw framebuffer, and whether there is one for colour.
    fn draw_description(&self) -> (Description, bool) {
        match (&self.framebuffer.objects[DRAW], &self.framebuffer.drawables[DRAW]) {
            (Some(object), _) => object.description(),
            (None, Some(drawable)) => (drawable.description(), true),
            (None, None) => Default::default(),
        }
    }

    pub(super) fn framebuffer_value(&mut self, pname: GLenum) -> Option<Value> {
        let state = &self.framebuffer;
        let bits = |count: u32, present: fn(&Description, bool) -> bool| {
            let (description, color) = self.draw_description();
            Value::from(if present(&description, color) { count } else { 0 })
        };
        let name = |binding: usize| state.objects[binding].as_ref().map_or(0, |object| object.name).into();
        Some(match pname {
            gl::RED_BITS | gl::GREEN_BITS | gl::BLUE_BITS => bits(8, |buffers, color| color && !buffers.index_mode),
            gl::ALPHA_BITS => bits(8, |buffers, _| buffers.alpha),
            gl::INDEX_BITS => bits(8, |buffers, _| buffers.index_mode),
            gl::DEPTH_BITS => bits(24, |buffers, _| buffers.depth),
            gl::STENCIL_BITS => bits(8, |buffers, _| buffers.stencil),
            gl::ACCUM_RED_BITS..=gl::ACCUM_ALPHA_BITS => bits(16, |buffers, _| buffers.accumulation),
            gl::DOUBLEBUFFER => self.draw_description().0.double_buffered.into(),
            gl::AUX_BUFFERS => self.draw_description().0.aux_buffers.into(),
            gl::STEREO | gl::SAMPLE_BUFFERS | gl::SAMPLES => 0.into(),
            gl::RGBA_MODE => (!self.index_mode).into(),
            gl::INDEX_MODE => self.index_mode.into(),
            gl::DRAW_BUFFER => self.selected_buffer(DRAW).into(),
            gl::READ_BUFFER => self.selected_buffer(READ).into(),
            gl::DRAW_FRAMEBUFFER_BINDING => name(DRAW),
            gl::READ_FRAMEBUFFER_BINDING => name(READ),
            gl::RENDERBUFFER_BINDING => state.renderbuffer.as_ref().map_or(0, |buffer| buffer.name).into(),
            gl::MAX_RENDERBUFFER_SIZE => MAX_SIZE.into(),
            gl::MAX_COLOR_ATTACHMENTS => COLOR_ATTACHMENTS.into(),
            _ => return state.clear.value(pname),
        })
    }

    pub(super) fn save_framebuffer(&mut self, mask: GLbitfield) -> Saved {
        Saved {
            mask,
            clear: self.framebuffer.clear,
            buffers: [DRAW, READ].map(|binding| self.selected_buffer(binding)),
        }
    }

    pub(super) fn restore_framebuffer(&mut self, saved: Saved) {
        self.framebuffer.clear.restore(&saved.clear, saved.mask);
        for (binding, group) in [(DRAW, gl::COLOR_BUFFER_BIT), (READ, gl::PIXEL_MODE_BIT)] {
            if saved.mask & group != 0 {
                // A buffer that the framebuffer now bound lacks is not selected, and popping raises no error.
                self.select_color_buffer(binding, saved.buffers[binding]).ok();
            }
        }
    }
}
