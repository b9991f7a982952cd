//! One image of a texture: a mipmap level of a face.
//!
//! Queued drawing holds the texels that it samples, so a change either finds them unshared or works on a copy.

use super::palette::TexturePalette;
use super::render::RenderedLayers;
use super::target::dimensions;
use crate::context::internal_format::InternalFormat;
use crate::context::{Context, Dirty};
use crate::fragment::TextureKind;
use crate::frame::Renderer;
use crate::gl::Result;
use crate::image::{BaseFormat, ImageWorkers, PixelFormat, Plane, Swizzle, Texels, Transfer};
use crate::math::Rect;
use crate::memory::zeroed;
use std::sync::Arc;

/// Changing part of an image this large waits for drawing instead of copying, where a frame's copies would exceed
/// `COPY_BUDGET` bytes. A program that adds glyphs to an atlas between draws would otherwise copy it for each.
const LARGE_IMAGE: usize = 512 << 10;
const COPY_BUDGET: usize = 5 << 20;

/// What `glTexImage` says of an image.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct ImageShape {
    pub format: InternalFormat,
    /// With the border.
    pub size: [usize; 3],
    /// The border's width on each axis.
    pub border: [usize; 3],
}

impl ImageShape {
    pub fn new(kind: TextureKind, format: InternalFormat, size: [usize; 3], border: usize) -> ImageShape {
        ImageShape { format, size, border: [0, 1, 2].map(|axis| if axis < dimensions(kind) { border } else { 0 }) }
    }

    /// The size without the border.
    pub fn inner(&self) -> [usize; 3] {
        [0, 1, 2].map(|axis| self.size[axis] - 2 * self.border[axis])
    }

    /// The shape of the mipmap level that is `levels` further on.
    pub fn reduced(&self, levels: usize) -> ImageShape {
        let size = [0, 1, 2].map(|axis| (self.inner()[axis] >> levels).max(1) + 2 * self.border[axis]);
        ImageShape { size, ..*self }
    }

    /// The number of mipmap levels after this one.
    pub fn further_levels(&self) -> usize {
        self.inner().into_iter().max().and_then(usize::checked_ilog2).unwrap_or(0) as usize
    }

    /// Texels of this shape, which is not empty, with all bytes zero.
    pub fn new_texels(&self) -> Result<Texels> {
        Ok(Texels::new(self.size, self.format.base, self.format.texel_format())?)
    }

    /// The bytes of a compressed image's blocks.
    pub fn compressed_bytes(&self) -> Option<usize> {
        Some(self.format.s3tc?.image_bytes(self.size[0], self.size[1]))
    }
}

/// A box of texels; coordinates count from the border.
#[derive(Clone, Copy)]
pub(super) struct TexelRegion {
    pub start: [usize; 3],
    pub size: [usize; 3],
}

impl TexelRegion {
    pub fn whole(shape: &ImageShape) -> TexelRegion {
        TexelRegion { start: [0; 3], size: shape.size }
    }

    pub fn rect(&self) -> Rect {
        Rect::spanning(self.start[0]..self.start[0] + self.size[0], self.start[1]..self.start[1] + self.size[1])
    }
}

/// The parts of a context that work on images needs.
pub(super) struct ImageQueue<'a> {
    pub renderer: &'a mut Renderer,
    pub dirty: &'a mut Dirty,
    pub transfer: &'a Transfer,
    /// Whether other contexts may use the images. They cannot wait for this context's queue.
    pub shared: bool,
    /// Whether a framebuffer object is bound for drawing.
    pub draws_to_object: bool,
    /// The bytes of large images that were changed in part during this frame, while drawing needed them.
    copied_bytes: &'a mut usize,
}

impl Context {
    pub(super) fn image_queue(&mut self) -> ImageQueue<'_> {
        self.flush_vertices();
        ImageQueue {
            renderer: &mut self.queue,
            dirty: &mut self.dirty,
            transfer: &self.pixels.transfer,
            shared: Arc::strong_count(&self.shared) > 1,
            draws_to_object: self.framebuffer.draws_to_object(),
            copied_bytes: &mut self.textures.copied_bytes,
        }
    }
}

impl ImageQueue<'_> {
    /// Texels that no drawing will sample. With `replacing`, the caller writes all of them.
    fn unshare<'t>(&mut self, texels: &'t mut Arc<Texels>, replacing: bool) -> Result<&'t mut Texels> {
        if !replacing && texels.bytes().len() >= LARGE_IMAGE && Arc::strong_count(texels) > 1 {
            *self.copied_bytes = self.copied_bytes.saturating_add(texels.bytes().len());
            if *self.copied_bytes > COPY_BUDGET {
                self.renderer.finish();
            }
        }
        if Arc::strong_count(texels) > 1 {
            *texels = Arc::new(if replacing { texels.blank_copy() } else { texels.try_clone() }?);
        }
        Ok(Arc::make_mut(texels))
    }
}

/// New pixels for an image: from the program, compressed or not, or from the framebuffer.
pub(super) trait ImageData {
    /// Fills the region, which is not empty.
    fn store(&self, to: ImageDestination);
}

/// Where [`ImageData`] goes.
pub(super) struct ImageDestination<'a> {
    pub workers: &'a dyn ImageWorkers,
    pub transfer: &'a Transfer,
    pub format: InternalFormat,
    pub region: TexelRegion,
    pub texels: &'a mut Texels,
    pub blocks: &'a mut [u8],
    pub stencil: Option<&'a Plane>,
}

impl ImageDestination<'_> {
    /// Passes the new texels of a compressed image through its blocks, so that they show what the blocks hold.
    pub fn compress(self) {
        if let Some(s3tc) = self.format.s3tc {
            s3tc.encode(self.workers, self.texels, self.region.rect(), self.blocks);
            s3tc.decode(self.workers, self.blocks, self.region.rect(), self.texels);
        }
    }
}

pub(super) struct TextureImage {
    pub shape: ImageShape,
    /// `None` for a proxy and for an empty image. The texels of a paletted image are its indexes.
    pub texels: Option<Arc<Texels>>,
    /// Whether the image was defined without data, and has not been changed or drawn into since.
    pub blank: bool,
    /// The S3TC blocks of a compressed image.
    pub blocks: Vec<u8>,
    /// The stencil values of a depth-stencil image. They are never sampled, so they stay in a plane.
    pub stencil: Option<Arc<Plane>>,
    /// The colours of a paletted image, and the palette that they are from.
    pub looked_up: Option<(Arc<Texels>, Arc<TexturePalette>)>,
    pub rendered: RenderedLayers,
}

impl TextureImage {
    /// An image with no storage.
    pub fn empty(shape: ImageShape) -> TextureImage {
        TextureImage {
            shape,
            texels: None,
            blank: false,
            blocks: Vec::new(),
            stencil: None,
            looked_up: None,
            rendered: RenderedLayers::default(),
        }
    }

    /// An image with `texels`, and with zeroed blocks or stencil values if its format has them.
    pub fn with_texels(shape: ImageShape, texels: Arc<Texels>) -> Result<TextureImage> {
        let stencil = || Arc::new(Plane::with_format(shape.size[0], shape.size[1], PixelFormat::INDEX, 1));
        Ok(TextureImage {
            texels: Some(texels),
            blocks: zeroed(shape.compressed_bytes().unwrap_or(0))?,
            stencil: (shape.format.base == BaseFormat::DepthStencil).then(stencil),
            ..TextureImage::empty(shape)
        })
    }

    /// An image that was defined without data, and is black.
    pub fn blank(workers: &dyn ImageWorkers, shape: ImageShape) -> Result<TextureImage> {
        let mut texels = shape.new_texels()?;
        let format = texels.format();
        // Only the alpha that pads a texel is not zero.
        if format.channels == 4 && !shape.format.base.has_alpha() {
            let mut black = [0; 4];
            Swizzle::OPAQUE.row_in_place(workers.level(), format, &mut black);
            texels.fill(workers.level(), &black[..format.row_words()]);
        }
        Ok(TextureImage { blank: true, ..TextureImage::with_texels(shape, Arc::new(texels))? })
    }

    /// Gives a region of the image new pixels. The image has been settled, or is new.
    pub fn store(&mut self, queue: &mut ImageQueue, region: TexelRegion, data: &dyn ImageData) -> Result {
        let Some(texels) = &mut self.texels else { return Ok(()) };
        let texels = queue.unshare(texels, region.size == self.shape.size)?;
        self.blank = false;
        self.looked_up = None;
        self.rendered.discard(queue);
        data.store(ImageDestination {
            workers: queue.renderer,
            transfer: queue.transfer,
            format: self.shape.format,
            region,
            texels,
            blocks: &mut self.blocks,
            stencil: self.stencil.as_deref(),
        });
        Ok(())
    }
}
