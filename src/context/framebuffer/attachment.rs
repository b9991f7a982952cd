//! The images that a framebuffer object has attached, and its completeness (`GL_ARB_framebuffer_object`, 4.4.4).

use super::FramebufferFormat;
use super::object::COLOR_ATTACHMENTS;
use super::renderbuffer::Renderbuffer;
use crate::context::internal_format::InternalFormat;
use crate::context::texture::TextureLayer;
use crate::gl::{self, GLenum};
use crate::image::{BaseFormat, PixelFormat, Plane};
use crate::settings::settings;
use std::sync::Arc;

/// The attachment points after those for colour.
pub const DEPTH: usize = COLOR_ATTACHMENTS;
pub const STENCIL: usize = COLOR_ATTACHMENTS + 1;

#[derive(Clone)]
pub enum Attachment {
    Renderbuffer(Arc<Renderbuffer>),
    Texture(TextureLayer),
}

/// The format and size of a renderbuffer or of a texture's layer. The default stands for a missing image.
#[derive(Clone, Copy, Debug, Default)]
pub struct AttachedImage {
    /// `None` if the image holds only stencil values.
    pub format: Option<InternalFormat>,
    pub stencil: bool,
    pub size: [usize; 2],
    /// The value of `GL_SAMPLES`.
    pub samples: usize,
}

impl AttachedImage {
    pub fn new(format: InternalFormat, size: [usize; 2], samples: usize) -> AttachedImage {
        AttachedImage { format: Some(format), stencil: format.base == BaseFormat::DepthStencil, size, samples }
    }

    /// The format of its colours or depths, if they can be drawn.
    pub fn plane_format(&self) -> Option<PixelFormat> {
        self.format?.plane_format()
    }

    pub fn has_floats(&self) -> bool {
        self.plane_format().is_some_and(PixelFormat::is_float_color)
    }

    /// Whether `plane` can be this image's own: its stencil plane, or its other one.
    pub fn describes(&self, plane: &Plane, stencil: bool) -> bool {
        [plane.width(), plane.height()] == self.size
            && plane.samples() == self.samples.max(1)
            && (stencil || Some(plane.format()) == self.plane_format())
    }

    /// The bits of red, green, blue, alpha, depth and stencil, which is the order of the tokens that query them.
    pub fn bits(&self) -> [u32; 6] {
        let [red, green, blue, alpha] = self.format.map_or([0; 4], InternalFormat::channel_bits);
        [red, green, blue, alpha, self.format.map_or(0, InternalFormat::depth_bits), if self.stencil { 8 } else { 0 }]
    }

    fn suits(&self, point: usize) -> bool {
        match point {
            _ if self.size.contains(&0) => false,
            STENCIL => self.stencil,
            _ => self.plane_format().is_some_and(|format| format.is_depth() == (point == DEPTH)),
        }
    }
}

impl Attachment {
    pub fn image(&self) -> AttachedImage {
        match self {
            Attachment::Renderbuffer(buffer) => buffer.image(),
            Attachment::Texture(layer) => {
                layer.format_and_size().map(|(format, size)| AttachedImage::new(format, size, 0)).unwrap_or_default()
            }
        }
    }

    /// Whether both are images of one object.
    pub fn has_same_object(&self, other: &Attachment) -> bool {
        match (self, other) {
            (Attachment::Renderbuffer(a), Attachment::Renderbuffer(b)) => Arc::ptr_eq(a, b),
            (Attachment::Texture(a), Attachment::Texture(b)) => Arc::ptr_eq(&a.texture, &b.texture),
            _ => false,
        }
    }
}

/// By attachment point.
#[derive(Clone, Default)]
pub struct Attachments(pub [Option<Attachment>; STENCIL + 1]);

impl Attachments {
    fn images(&self) -> [Option<AttachedImage>; STENCIL + 1] {
        self.0.each_ref().map(|attached| attached.as_ref().map(Attachment::image))
    }

    /// The images at each point, or the status that tells why they are not complete. As since OpenGL 4.1, the
    /// draw and read buffers need not be attached: programs leave them as they are when they draw only depths.
    pub fn complete_images(&self) -> Result<[Option<AttachedImage>; STENCIL + 1], GLenum> {
        let images = self.images();
        let attached = || (0..).zip(&images).filter_map(|(point, image)| Some((point, image.as_ref()?)));
        let first = attached().next().ok_or(gl::FRAMEBUFFER_INCOMPLETE_MISSING_ATTACHMENT)?.1;
        if !attached().all(|(point, image)| image.suits(point)) {
            return Err(gl::FRAMEBUFFER_INCOMPLETE_ATTACHMENT);
        }
        if attached().any(|(_, image)| image.samples != first.samples) {
            return Err(gl::FRAMEBUFFER_INCOMPLETE_MULTISAMPLE);
        }
        // OpenGL 1.5 lists only `GL_EXT_framebuffer_object`, whose rules are stricter.
        if settings().only_version_1_5 {
            if attached().any(|(_, image)| image.size != first.size) {
                return Err(gl::FRAMEBUFFER_INCOMPLETE_DIMENSIONS_EXT);
            }
            if attached().any(|(point, image)| point < DEPTH && image.format != first.format) {
                return Err(gl::FRAMEBUFFER_INCOMPLETE_FORMATS_EXT);
            }
        }
        Ok(images)
    }

    pub fn format(&self) -> FramebufferFormat {
        let images = self.images().map(Option::unwrap_or_default);
        FramebufferFormat {
            color: images[..DEPTH].iter().find(|image| image.suits(0)).and_then(|image| image.format),
            has_floats: images.iter().any(AttachedImage::has_floats),
            depth_bits: images[DEPTH].format.map_or(0, InternalFormat::depth_bits),
            stencil: images[STENCIL].stencil,
            samples: images.iter().map(|image| image.samples).max().unwrap_or(0),
            window: Default::default(),
        }
    }
}
