//! What the commands that define or change texture images have in common: their checks, and replacing the image.

use super::image::{ImageData, ImageQueue, ImageShape, TexelRegion, TextureImage};
use super::object::TextureContents;
use super::target::ImageTarget;
use crate::context::Context;
use crate::context::internal_format::InternalFormat;
use crate::fragment::TextureKind;
use crate::gl::{self, Error, GLenum, Result, require};
use crate::image::{MAX_SIZE, Texels};
use std::sync::Arc;

pub(super) const NO_SUCH_IMAGE: Error = Error::InvalidOperation("the texture has no image at that level");

/// The arguments of a command that defines an image, once checked.
#[derive(Clone, Copy)]
pub(super) struct ImageDefinition {
    pub target: ImageTarget,
    pub shape: ImageShape,
    /// Whether the size is allowed. False only for a proxy.
    pub fits: bool,
}

impl ImageDefinition {
    pub fn new(target: ImageTarget, format: GLenum, size: [i32; 3], border: i32) -> Result<ImageDefinition> {
        let kind = target.kind;
        let border = gl::length(border)?;
        let size = [gl::length(size[0])?, gl::length(size[1])?, gl::length(size[2])?];
        require(border <= usize::from(kind != TextureKind::Rectangle), Error::InvalidValue("the border is too wide"))?;
        let format = InternalFormat::parse(format).ok_or(Error::InvalidValue("the internal format is unknown"))?;
        if format.s3tc.is_some() {
            require(
                matches!(kind, TextureKind::TwoD | TextureKind::Cube),
                Error::InvalidEnum("only 2D textures and cube maps can be compressed"),
            )?;
            require(border == 0, Error::InvalidOperation("a compressed image cannot have a border"))?;
        }
        // Depth cube maps came with OpenGL 3.0, but programs use them without asking.
        require(
            kind != TextureKind::ThreeD || !format.is_depth(),
            Error::InvalidOperation("a 3D texture cannot hold depths"),
        )?;
        require(
            kind != TextureKind::Rectangle || !format.is_paletted(),
            Error::InvalidEnum("a rectangle texture cannot be paletted"),
        )?;
        let shape = ImageShape::new(kind, format, size, border);
        let inner = |axis: usize| size[axis].checked_sub(2 * shape.border[axis]);
        let fits = (0..3).all(|axis| inner(axis).is_some_and(|inner| inner <= target.max_size()))
            && (kind != TextureKind::Cube || size[0] == size[1]);
        require(fits || target.proxy, Error::InvalidValue("the size is out of range, or a cube face is not square"))?;
        Ok(ImageDefinition { target, shape, fits })
    }
}

/// The arguments of a command that changes part of an image, checked as far as they can be without the image.
#[derive(Clone, Copy)]
pub(super) struct SubImage {
    pub target: ImageTarget,
    offset: [i32; 3],
    pub size: [usize; 3],
}

impl SubImage {
    pub fn new(target: ImageTarget, offset: [i32; 3], size: [i32; 3]) -> Result<SubImage> {
        let possible = size.iter().all(|size| (0..=MAX_SIZE as i32 + 2).contains(size));
        require(possible, Error::InvalidValue("the size is out of range"))?;
        Ok(SubImage { target, offset, size: size.map(|size| size as usize) })
    }

    /// Where it lies among the texels of an image.
    pub fn region(&self, shape: &ImageShape) -> Result<TexelRegion> {
        const OUTSIDE: Error = Error::InvalidValue("the region reaches outside the image");
        let mut start = [0; 3];
        for (axis, start) in start.iter_mut().enumerate() {
            *start = gl::length(self.offset[axis].saturating_add(shape.border[axis] as i32)).or(Err(OUTSIDE))?;
            require(*start + self.size[axis] <= shape.size[axis], OUTSIDE)?;
        }
        let whole_blocks = |axis: usize| {
            start[axis].is_multiple_of(4)
                && (self.size[axis].is_multiple_of(4) || start[axis] + self.size[axis] == shape.size[axis])
        };
        require(
            shape.format.s3tc.is_none() || whole_blocks(0) && whole_blocks(1),
            Error::InvalidOperation("the region cuts through compressed blocks"),
        )?;
        Ok(TexelRegion { start, size: self.size })
    }
}

impl TextureContents {
    /// Removes an image that is about to be replaced, and returns its texels.
    pub fn take_image(&mut self, queue: &mut ImageQueue, target: ImageTarget) -> Option<Arc<Texels>> {
        // A framebuffer object may have the image attached, or be incomplete for the lack of it.
        queue.attachments_changed();
        self.slot(target).take()?.texels
    }

    fn define(&mut self, queue: &mut ImageQueue, definition: &ImageDefinition, data: Option<&dyn ImageData>) -> Result {
        let ImageDefinition { target, shape, .. } = *definition;
        // Programs that define a texture anew in each frame get its memory back, unless drawing still needs it.
        let reused = self.take_image(queue, target).and_then(Arc::into_inner).filter(|texels| {
            data.is_some()
                && texels.size() == shape.size
                && texels.format() == shape.format.texel_format()
                && texels.base_format() == shape.format.base
        });
        let image = match data {
            _ if shape.size.contains(&0) => TextureImage::empty(shape),
            None => TextureImage::blank(queue.renderer, shape)?,
            Some(data) => {
                let texels = reused.map_or_else(|| shape.new_texels(), Ok)?;
                let mut image = TextureImage::with_texels(shape, Arc::new(texels))?;
                image.store(queue, TexelRegion::whole(&shape), data)?;
                image
            }
        };
        *self.slot(target) = Some(image);
        self.follow_base_level(queue, target)
    }
}

impl Context {
    /// Replaces an image of the bound texture or of a proxy. Without `data`, its texels are black.
    pub(super) fn define_image(&mut self, definition: &ImageDefinition, data: Option<&dyn ImageData>) -> Result {
        let object = self.textures.object(definition.target.kind, definition.target.proxy);
        if definition.target.proxy {
            *object.lock().slot(definition.target) = definition.fits.then(|| TextureImage::empty(definition.shape));
            return Ok(());
        }
        self.edit(&object).define(&mut self.image_queue(), definition, data)
    }

    /// Changes a region of an image of the bound texture, which was found to have `shape`.
    pub(super) fn change_image(
        &mut self,
        target: ImageTarget,
        shape: &ImageShape,
        region: TexelRegion,
        data: &dyn ImageData,
    ) -> Result {
        if region.size.contains(&0) {
            return Ok(());
        }
        let object = self.textures.object(target.kind, false);
        let mut contents = self.edit(&object);
        let queue = &mut self.image_queue();
        // Another thread may have redefined the image since.
        let image = contents.image_mut(target).filter(|image| image.shape == *shape).ok_or(NO_SUCH_IMAGE)?;
        image.settle(queue);
        image.store(queue, region, data)?;
        contents.follow_base_level(queue, target)
    }
}
