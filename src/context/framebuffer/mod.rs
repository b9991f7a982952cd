//! The buffers that are drawn and read: drawables, framebuffer objects, clearing, blits and accumulation.

mod accumulation;
mod attachment;
mod attachment_queries;
mod blit;
mod clear;
mod drawable;
mod object;
mod planes;
mod renderbuffer;
mod selection;
mod tile_ops;
mod window;

pub use drawable::{Access, Buffers, Description, Drawable, MAX_AUX_BUFFERS};
pub use planes::{DrawBufferFormat, DrawFormat};
pub use selection::MAX_DRAW_BUFFERS;
pub(super) use tile_ops::write_plane;

use super::internal_format::InternalFormat;
use super::names::Names;
use super::texture::TextureLayer;
use super::{Context, Dirty};
use crate::gl::{self, GLbitfield, GLenum, Value};
use crate::image::{Component, MAX_SIZE, Plane, SAMPLES};
use clear::ClearValues;
use object::{COLOR_ATTACHMENTS, FramebufferObject};
use parking_lot::Mutex;
use planes::FramebufferPlanes;
use renderbuffer::Renderbuffer;
use selection::BufferSelection;
use std::sync::Arc;

/// The two bindings of a framebuffer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FramebufferBinding {
    Draw,
    Read,
}

/// The framebuffer behind a [`FramebufferBinding`].
#[derive(Clone, Copy)]
enum BoundFramebuffer<'a> {
    Object(&'a Arc<FramebufferObject>),
    Window(&'a Arc<dyn Drawable>),
    /// The context is current without a drawable.
    Undefined,
}

#[derive(Default)]
pub struct FramebufferState {
    /// By [`FramebufferBinding`].
    drawables: [Option<Arc<dyn Drawable>>; 2],
    /// By [`FramebufferBinding`]. A framebuffer object hides the drawable.
    objects: [Option<Arc<FramebufferObject>>; 2],
    /// The draw and read buffers of the drawables, unset until the context first has one.
    window_selection: Option<BufferSelection>,
    /// What the draw drawable's `refresh` last returned.
    generation: u64,
    renderbuffer: Option<Arc<Renderbuffer>>,
    /// The renderer's target, unless [`Dirty::DRAW_PLANES`] has been marked since.
    draw_planes: Option<FramebufferPlanes>,
    /// The textures among the last draw planes.
    drawn_textures: Vec<(TextureLayer, Arc<Plane>)>,
    clear: ClearValues,
    /// Whether a framebuffer object has been drawn to since the last flush.
    drew_to_object: bool,
}

#[derive(Default)]
pub struct SharedFramebuffers {
    framebuffers: Mutex<Names<Arc<FramebufferObject>>>,
    renderbuffers: Mutex<Names<Arc<Renderbuffer>>>,
}

/// This topic's part of an entry of the server attribute stack.
pub struct SavedFramebuffer {
    mask: GLbitfield,
    clear: ClearValues,
    selection: BufferSelection,
}

/// The buffers of a framebuffer, as queries see them.
#[derive(Clone, Copy, Default)]
pub struct FramebufferFormat {
    /// The format of the first colour buffer.
    color: Option<InternalFormat>,
    /// Whether any colour buffer holds floats.
    pub has_floats: bool,
    depth_bits: u32,
    stencil: bool,
    /// The value of `GL_SAMPLES`.
    samples: usize,
    /// All false and zero for a framebuffer object.
    window: Description,
}

impl FramebufferState {
    fn bound(&self, binding: FramebufferBinding) -> BoundFramebuffer<'_> {
        match (&self.objects[binding as usize], &self.drawables[binding as usize]) {
            (Some(object), _) => BoundFramebuffer::Object(object),
            (None, Some(drawable)) => BoundFramebuffer::Window(drawable),
            (None, None) => BoundFramebuffer::Undefined,
        }
    }

    pub(super) fn draws_to_object(&self) -> bool {
        self.objects[FramebufferBinding::Draw as usize].is_some()
    }

    pub(super) fn format(&self, binding: FramebufferBinding) -> FramebufferFormat {
        match self.bound(binding) {
            BoundFramebuffer::Object(object) => object.attachments().format(),
            BoundFramebuffer::Window(drawable) => {
                let window = drawable.description();
                FramebufferFormat {
                    color: Some(window.color_format()).filter(|_| !window.index_mode),
                    has_floats: false,
                    depth_bits: if window.depth { 24 } else { 0 },
                    stencil: window.stencil,
                    samples: window.samples,
                    window,
                }
            }
            BoundFramebuffer::Undefined => FramebufferFormat::default(),
        }
    }

    pub(super) fn value(&self, pname: GLenum) -> Option<Value> {
        let format = || self.format(FramebufferBinding::Draw);
        let bits = |present: bool, count: u32| Value::from(if present { count } else { 0 });
        let name = |binding: FramebufferBinding| {
            self.objects[binding as usize].as_ref().map_or(0, |object| object.name).into()
        };
        Some(match pname {
            gl::RED_BITS..=gl::ALPHA_BITS => {
                format().color.map_or(0, |color| color.channel_bits()[(pname - gl::RED_BITS) as usize]).into()
            }
            gl::INDEX_BITS => bits(format().window.index_mode, 8),
            gl::DEPTH_BITS => format().depth_bits.into(),
            gl::STENCIL_BITS => bits(format().stencil, 8),
            gl::ACCUM_RED_BITS..=gl::ACCUM_ALPHA_BITS => bits(format().window.accumulation, 16),
            gl::DOUBLEBUFFER => format().window.double_buffered.into(),
            gl::AUX_BUFFERS => format().window.aux_buffers.into(),
            gl::STEREO => false.into(),
            gl::SAMPLE_BUFFERS => bits(format().samples > 0, 1),
            gl::SAMPLES => format().samples.into(),
            gl::RGBA_FLOAT_MODE_ARB => format().has_floats.into(),
            gl::FRAMEBUFFER_SRGB_CAPABLE_EXT => {
                format().color.is_some_and(|color| color.component == Component::Srgb8).into()
            }
            gl::DRAW_BUFFER => self.selection(FramebufferBinding::Draw).draw[0].into(),
            gl::DRAW_BUFFER0..=gl::DRAW_BUFFER7 => {
                self.selection(FramebufferBinding::Draw).draw[(pname - gl::DRAW_BUFFER0) as usize].into()
            }
            gl::READ_BUFFER => self.selection(FramebufferBinding::Read).read.into(),
            gl::DRAW_FRAMEBUFFER_BINDING => name(FramebufferBinding::Draw),
            gl::READ_FRAMEBUFFER_BINDING => name(FramebufferBinding::Read),
            gl::RENDERBUFFER_BINDING => self.renderbuffer.as_ref().map_or(0, |buffer| buffer.name).into(),
            gl::MAX_RENDERBUFFER_SIZE => MAX_SIZE.into(),
            gl::MAX_COLOR_ATTACHMENTS => COLOR_ATTACHMENTS.into(),
            gl::MAX_DRAW_BUFFERS => MAX_DRAW_BUFFERS.into(),
            gl::MAX_SAMPLES => SAMPLES.into(),
            _ => return self.clear.value(pname),
        })
    }

    pub(super) fn save(&self, mask: GLbitfield) -> SavedFramebuffer {
        let selection = BufferSelection {
            read: self.selection(FramebufferBinding::Read).read,
            ..self.selection(FramebufferBinding::Draw)
        };
        SavedFramebuffer { mask, clear: self.clear, selection }
    }

    /// A buffer that the framebuffer now bound lacks is not selected, and popping raises no error.
    pub(super) fn restore(&mut self, saved: SavedFramebuffer, dirty: &mut Dirty) {
        self.clear.restore(&saved.clear, saved.mask);
        if saved.mask & gl::COLOR_BUFFER_BIT != 0 {
            self.select_draw_buffers(saved.selection.draw, dirty).ok();
        }
        if saved.mask & gl::PIXEL_MODE_BIT != 0 {
            self.select_read_buffer(saved.selection.read).ok();
        }
    }
}

impl Context {
    pub(super) fn framebuffer_value(&mut self, pname: GLenum) -> Option<Value> {
        match pname {
            gl::RGBA_MODE => Some((!self.index_mode).into()),
            gl::INDEX_MODE => Some(self.index_mode.into()),
            gl::COLOR_CLEAR_VALUE => Some(self.queried_color(self.framebuffer.clear.color)),
            _ => self.framebuffer.value(pname).or_else(|| self.clamping.value(pname)),
        }
    }
}
