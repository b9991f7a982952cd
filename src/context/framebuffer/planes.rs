//! Finds the planes behind the bound framebuffers, and gives the renderer its target.

use super::attachment::{Attachment, Attachments, DEPTH, STENCIL};
use super::selection::{ColorBuffer, MAX_DRAW_BUFFERS};
use super::{Access, BoundFramebuffer, Drawable, FramebufferBinding};
use crate::context::texture::TextureLayer;
use crate::context::{Context, Dirty};
use crate::fragment::{DrawBuffer, FramebufferLayout};
use crate::gl::{self, Error, GLenum, Result};
use crate::image::{BaseFormat, PixelFormat, Plane};
use crate::math::Rect;
use crate::raster::RenderTarget;
use std::sync::Arc;

const INCOMPLETE: Error = Error::InvalidFramebufferOperation("the framebuffer is incomplete");

/// One colour plane of a framebuffer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct DrawBufferFormat {
    pub format: PixelFormat,
    pub base: BaseFormat,
    /// The buffer's place among the arguments of `glDrawBuffers`.
    pub output: usize,
}

/// The planes of the draw framebuffer, as validation needs them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct DrawFormat {
    /// In the order of the target's colour planes.
    pub colors: [Option<DrawBufferFormat>; MAX_DRAW_BUFFERS],
    /// Whether any colour buffer holds floats, even one that is not selected.
    pub has_floats: bool,
    pub depth: Option<PixelFormat>,
    pub stencil: bool,
    pub multisampled: bool,
}

impl DrawFormat {
    /// What the fragment stages need to know. `srgb` says whether sRGB buffers are written as such.
    pub fn layout(&self, srgb: bool) -> FramebufferLayout {
        let float_depth = self.depth == Some(PixelFormat::DEPTH32F);
        let mut layout = FramebufferLayout { float_depth, multisampled: self.multisampled, ..Default::default() };
        for (out, buffer) in layout.color.iter_mut().zip(self.colors.iter().flatten()) {
            let format = if srgb { buffer.format } else { buffer.format.without_srgb() };
            *out = DrawBuffer { format, has_alpha: buffer.base.has_alpha(), output: buffer.output as u8 };
            layout.color_count += 1;
        }
        layout
    }
}

/// The planes of a framebuffer, with those colour planes that are selected for drawing or for reading.
#[derive(Clone, Default)]
pub(in crate::context) struct FramebufferPlanes {
    pub target: RenderTarget,
    pub format: DrawFormat,
    pub is_object: bool,
    pub(super) accumulation: Option<[Arc<Plane>; 2]>,
    /// The planes that belong to textures.
    textures: Vec<(TextureLayer, Arc<Plane>)>,
}

impl FramebufferPlanes {
    /// No plane may appear twice in a target.
    fn add_color(&mut self, plane: Arc<Plane>, base: BaseFormat, output: usize) {
        if !self.target.has(&plane) {
            self.format.colors[self.target.color.len()] =
                Some(DrawBufferFormat { format: plane.format(), base, output });
            self.target.color.push(plane);
        }
    }

    fn set_depth_and_stencil(&mut self, depth: Option<Arc<Plane>>, stencil: Option<Arc<Plane>>) {
        self.format.depth = depth.as_ref().map(|plane| plane.format());
        self.format.stencil = stencil.is_some();
        self.target.depth = depth;
        self.target.stencil = stencil;
    }

    /// Each colour plane, with the components that it has.
    pub fn colors(&self) -> impl Iterator<Item = (&Arc<Plane>, BaseFormat)> {
        self.target.color.iter().zip(self.format.colors.iter().flatten().map(|buffer| buffer.base))
    }

    pub fn bounds(&self) -> Rect {
        Rect::spanning(0..self.target.width, 0..self.target.height)
    }
}

impl Context {
    /// The planes of the draw framebuffer, which become the renderer's target.
    pub(in crate::context) fn draw_planes(&mut self) -> Result<&FramebufferPlanes> {
        if self.dirty.take(Dirty::STALE_PLANES) || self.framebuffer.draw_planes.is_none() {
            self.framebuffer.draw_planes = None;
            let mut planes = self.look_up_draw_planes()?;
            let textures = std::mem::take(&mut planes.textures);
            for (layer, plane) in std::mem::replace(&mut self.framebuffer.drawn_textures, textures) {
                if !planes.target.has(&plane) {
                    self.finish_texture_plane(&layer, &plane);
                }
            }
            self.renderer().set_target(&planes.target);
            self.framebuffer.draw_planes = Some(planes);
        }
        self.framebuffer.draw_planes.as_ref().ok_or(INCOMPLETE)
    }

    /// As [`Context::draw_planes`], and leaves the renderer's target as it is.
    pub(super) fn look_up_draw_planes(&mut self) -> Result<FramebufferPlanes> {
        self.framebuffer.drew_to_object |= self.framebuffer.draws_to_object();
        self.planes(FramebufferBinding::Draw, &self.framebuffer.selection(FramebufferBinding::Draw).draw)
    }

    /// The planes of the read framebuffer, without a colour plane unless `color` is set.
    pub(in crate::context) fn read_planes(&mut self, color: bool) -> Result<FramebufferPlanes> {
        let buffer = if color { self.framebuffer.selection(FramebufferBinding::Read).read } else { gl::NONE };
        self.planes(FramebufferBinding::Read, &[buffer])
    }

    /// The pixels of the draw framebuffer that pass the scissor test.
    pub(in crate::context) fn drawable_area(&mut self) -> Result<Rect> {
        Ok(self.draw_planes()?.bounds().intersect(self.scissor()))
    }

    /// Gives the renderer its target. Validation calls it while `Dirty::FRAMEBUFFER` is set, until it succeeds.
    pub(in crate::context) fn bind_draw_target(&mut self) -> Result<DrawFormat> {
        Ok(self.draw_planes()?.format)
    }

    fn planes(&mut self, binding: FramebufferBinding, buffers: &[GLenum]) -> Result<FramebufferPlanes> {
        let access = if binding == FramebufferBinding::Draw { Access::Draw } else { Access::Read };
        match self.framebuffer.bound(binding) {
            BoundFramebuffer::Object(object) => self.object_planes(&object.attachments(), buffers, access),
            BoundFramebuffer::Window(drawable) => Ok(self.window_planes(&*Arc::clone(drawable), buffers, access)),
            BoundFramebuffer::Undefined => Err(Error::InvalidFramebufferOperation("the context has no drawable")),
        }
    }

    fn object_planes(
        &mut self,
        attached: &Attachments,
        buffers: &[GLenum],
        access: Access,
    ) -> Result<FramebufferPlanes> {
        let images = attached.complete_images().or(Err(INCOMPLETE))?;
        let mut planes = FramebufferPlanes { is_object: true, ..Default::default() };
        let smallest = |axis: usize| images.iter().flatten().map(|image| image.size[axis]).min().unwrap_or(0);
        planes.target.width = smallest(0);
        planes.target.height = smallest(1);
        planes.format.multisampled = images.iter().flatten().any(|image| image.samples > 0);
        planes.format.has_floats = images.iter().flatten().any(|image| image.has_floats());
        let mut textures = Vec::new();
        let mut plane_at = |point: usize| -> Result<Option<Arc<Plane>>> {
            let (Some(attachment), Some(image)) = (&attached.0[point], &images[point]) else { return Ok(None) };
            let plane = match attachment {
                Attachment::Renderbuffer(buffer) => buffer.plane(point == STENCIL),
                Attachment::Texture(layer) if point == STENCIL => layer.stencil_plane(),
                Attachment::Texture(layer) => self
                    .texture_plane(layer, access == Access::Draw)
                    .inspect(|plane| textures.push((layer.clone(), Arc::clone(plane)))),
            };
            // Another thread may have redefined the image since it was checked.
            plane.filter(|plane| image.describes(plane, point == STENCIL)).map(Some).ok_or(INCOMPLETE)
        };
        for (output, &buffer) in buffers.iter().enumerate() {
            if let Ok(ColorBuffer::Attachment(point)) = ColorBuffer::parse(buffer)
                && let (Some(plane), Some(format)) = (plane_at(point)?, images[point].and_then(|image| image.format))
            {
                planes.add_color(plane, format.base, output);
            }
        }
        planes.set_depth_and_stencil(plane_at(DEPTH)?, plane_at(STENCIL)?);
        Ok(FramebufferPlanes { textures, ..planes })
    }

    fn window_planes(&mut self, drawable: &dyn Drawable, buffers: &[GLenum], access: Access) -> FramebufferPlanes {
        let description = drawable.description();
        let selected = buffers.iter().map(|&buffer| match ColorBuffer::parse(buffer).unwrap_or(ColorBuffer::None) {
            // The context may have moved to a drawable that has only a front buffer.
            ColorBuffer::Back | ColorBuffer::Both if !description.double_buffered => ColorBuffer::Front,
            ColorBuffer::Both if access == Access::Read => ColorBuffer::Front,
            buffer => buffer,
        });
        if selected.clone().any(|buffer| matches!(buffer, ColorBuffer::Front | ColorBuffer::Both)) {
            drawable.use_front(access, self.renderer());
            // The drawable may have given the renderer another target.
            self.framebuffer.draw_planes = None;
            self.mark(Dirty::FRAMEBUFFER | Dirty::TEXTURE);
        }
        let all = drawable.buffers();
        let mut planes = FramebufferPlanes { accumulation: all.accumulation, ..Default::default() };
        planes.target.width = all.width;
        planes.target.height = all.height;
        planes.format.multisampled = description.samples > 0;
        for (output, buffer) in selected.enumerate() {
            let chosen = match buffer {
                ColorBuffer::Front => [Some(&all.front), None],
                ColorBuffer::Back => [all.back.as_ref(), None],
                ColorBuffer::Both => [Some(&all.front), all.back.as_ref()],
                ColorBuffer::Aux(number) => [all.aux.get(number), None],
                _ => [None, None],
            };
            for plane in chosen.into_iter().flatten() {
                planes.add_color(Arc::clone(plane), description.color_format().base, output);
            }
        }
        planes.set_depth_and_stencil(all.depth, all.stencil);
        planes
    }
}
