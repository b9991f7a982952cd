//! What a context knows of a window, pixmap, pbuffer or OSMesa image.

use crate::context::internal_format::InternalFormat;
use crate::frame::Renderer;
use crate::image::{BaseFormat, Component, PixelFormat, Plane};
use crate::math::Rect;
use std::sync::Arc;

/// The most auxiliary buffers that a drawable can have.
pub const MAX_AUX_BUFFERS: usize = 4;

/// Which buffers a drawable has. A colour channel, an index and a stencil value have 8 bits, an accumulation channel
/// 16 and a depth 24.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Description {
    pub double_buffered: bool,
    pub alpha: bool,
    pub depth: bool,
    pub stencil: bool,
    pub accumulation: bool,
    /// At most [`MAX_AUX_BUFFERS`].
    pub aux_buffers: usize,
    /// The colour buffers hold indexes.
    pub index_mode: bool,
    /// The value of `GL_SAMPLES`: 0 or [`crate::image::SAMPLES`].
    pub samples: usize,
    /// Whether `GL_FRAMEBUFFER_SRGB` has an effect on the colour buffers.
    pub srgb: bool,
}

impl Description {
    pub(super) fn color_format(&self) -> InternalFormat {
        InternalFormat {
            base: if self.alpha { BaseFormat::Rgba } else { BaseFormat::Rgb },
            component: if self.srgb { Component::Srgb8 } else { Component::Unorm8 },
            ..InternalFormat::RGBA
        }
    }
}

/// The planes of a drawable at one size.
#[derive(Clone, Debug)]
pub struct Buffers {
    pub width: usize,
    pub height: usize,
    pub front: Arc<Plane>,
    pub back: Option<Arc<Plane>>,
    pub aux: Vec<Arc<Plane>>,
    pub depth: Option<Arc<Plane>>,
    pub stencil: Option<Arc<Plane>>,
    /// Signed 16-bit channels: blue and red in the first plane, green and alpha in the second.
    pub accumulation: Option<[Arc<Plane>; 2]>,
}

impl Buffers {
    /// Zeroed planes, which take next to no memory until they are drawn into. No size may exceed
    /// [`crate::image::MAX_SIZE`].
    pub fn new(description: &Description, width: usize, height: usize) -> Buffers {
        let plane = |format| Arc::new(Plane::with_format(width, height, format, description.samples.max(1)));
        let color = || plane(if description.srgb { PixelFormat::SRGB8_ALPHA8 } else { PixelFormat::RGBA8 });
        let accumulation = || Arc::new(Plane::with_format(width, height, PixelFormat::INDEX, 1));
        Buffers {
            width,
            height,
            front: color(),
            back: description.double_buffered.then(color),
            aux: (0..description.aux_buffers).map(|_| color()).collect(),
            depth: description.depth.then(|| plane(PixelFormat::DEPTH24)),
            stencil: description.stencil.then(|| plane(PixelFormat::INDEX)),
            accumulation: description.accumulation.then(|| [accumulation(), accumulation()]),
        }
    }
}

/// What a context is about to do to a buffer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Access {
    Read,
    /// Draws, which may also read.
    Draw,
}

/// The window system's side of a surface. Several contexts, on several threads, may use one at a time.
pub trait Drawable: Send + Sync {
    /// Never changes.
    fn description(&self) -> Description;

    /// The current planes. A context keeps them until it is told that its drawables have changed, or until
    /// [`Drawable::refresh`] returns a new number.
    fn buffers(&self) -> Buffers;

    /// Looks for a new size, and returns a number that changes whenever [`Drawable::buffers`] does. Called by
    /// `glViewport`, with the new viewport, and by `glClear`. These may come hundreds of times a frame, so it must
    /// seldom wait for a server.
    fn refresh(&self, viewport: Option<Rect>) -> u64;

    /// Announces commands on the front plane, which must hold what the surface shows before they run; work that sees
    /// to this may be queued on `renderer`, with any target. After [`Access::Draw`], a flush has to show the plane.
    ///
    /// A read is announced every time. Drawing is announced once, and again after each time that the context is told
    /// that its drawables have changed.
    fn use_front(&self, access: Access, renderer: &mut Renderer);

    /// The window system's part of `glFlush`: shows the front plane if it has been drawn into, by work queued on
    /// `renderer` with any target. With `wait`, as for `glFinish`, the surface shows everything when this returns.
    fn show(&self, renderer: &mut Renderer, wait: bool);
}
