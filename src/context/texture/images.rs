//! What the commands that define or change texture images have in common: their checks, and storing texels.

use super::formats::{Encoding, InternalFormat};
use super::object::{Contents, Image, Shape};
use super::target::ImageTarget;
use crate::context::Context;
use crate::fragment::TextureKind;
use crate::gl::{self, Error, GLenum, Result, require};
use crate::image::{MAX_SIZE, Swizzle, Texels, Workers};
use crate::math::Rect;
use crate::memory::zeroed;
use std::sync::Arc;

/// The arguments of a command that defines an image, once checked.
#[derive(Clone, Copy)]
pub(super) struct Definition {
    pub place: ImageTarget,
    pub shape: Shape,
    /// False only for a proxy.
    pub fits: bool,
}

impl Definition {
    pub fn new(place: ImageTarget, format: GLenum, size: [i32; 3], border: i32) -> Result<Definition> {
        let kind = place.kind;
        let border = gl::length(border)?;
        let size = [gl::length(size[0])?, gl::length(size[1])?, gl::length(size[2])?];
        require(border <= usize::from(kind != TextureKind::Rectangle), Error::InvalidValue(""))?;
        let shape = Shape::new(kind, InternalFormat::parse(format).ok_or(Error::InvalidValue(""))?, size, border);
        if shape.format.s3tc().is_some() {
            require(matches!(kind, TextureKind::TwoD | TextureKind::Cube), Error::InvalidEnum(""))?;
            require(border == 0, Error::InvalidOperation(""))?;
        }
        // Depth cube maps came with OpenGL 3.0, but programs use them without asking.
        require(kind != TextureKind::ThreeD || !shape.format.is_depth(), Error::InvalidOperation(""))?;
        require(kind != TextureKind::Rectangle || shape.format.encoding != Encoding::Indexed, Error::InvalidEnum(""))?;
        let inner = |axis: usize| size[axis].checked_sub(2 * shape.border[axis]);
        let fits = (0..3).all(|axis| inner(axis).is_some_and(|inner| inner <= place.max_size()))
            && (kind != TextureKind::Cube || size[0] == size[1]);
        require(fits || place.proxy, Error::InvalidValue("")).map(|()| Definition { place, shape, fits })
    }
}

/// The arguments of a command that changes part of an image, checked as far as they can be without it.
#[derive(Clone, Copy)]
pub(super) struct Change {
    pub place: ImageTarget,
    offset: [i32; 3],
    pub size: [usize; 3],
}

impl Change {
    pub fn new(place: ImageTarget, offset: [i32; 3], size: [i32; 3]) -> Result<Change> {
        require(size.iter().all(|size| (0..=MAX_SIZE as i32 + 2).contains(size)), Error::InvalidValue(""))?;
        Ok(Change { place, offset, size: size.map(|size| size as usize) })
    }

    /// Where it lies among the texels of an image.
    pub fn region(&self, shape: &Shape) -> Result<Region> {
        let mut start = [0; 3];
        for (axis, start) in start.iter_mut().enumerate() {
            *start = gl::length(self.offset[axis].saturating_add(shape.border[axis] as i32))?;
            require(*start + self.size[axis] <= shape.size[axis], Error::InvalidValue(""))?;
        }
        let whole_blocks = |axis: usize| {
            start[axis].is_multiple_of(4)
                && (self.size[axis].is_multiple_of(4) || start[axis] + self.size[axis] == shape.size[axis])
        };
        require(shape.format.s3tc().is_none() || whole_blocks(0) && whole_blocks(1), Error::InvalidOperation(""))?;
        Ok(Region { start, size: self.size })
    }
}

/// A box of texels; coordinates count from the border.
#[derive(Clone, Copy)]
pub(super) struct Region {
    pub start: [usize; 3],
    pub size: [usize; 3],
}

impl Region {
    pub fn whole(shape: &Shape) -> Region {
        Region { start: [0; 3], size: shape.size }
    }

    pub fn rect(&self) -> Rect {
        Rect::spanning(self.start[0]..self.start[0] + self.size[0], self.start[1]..self.start[1] + self.size[1])
    }
}

/// Gives the texels of a region that is not empty their new values, and the blocks of a compressed image theirs.
pub(super) type Store<'a> = &'a dyn Fn(&Context, &mut Texels, &mut [u8], Region);

/// Passes the texels of a compressed image through its blocks, so that they show what the blocks hold.
pub(super) fn compress(
    workers: &dyn Workers,
    format: InternalFormat,
    texels: &mut Texels,
    blocks: &mut [u8],
    rect: Rect,
) {
    if let Some(s3tc) = format.s3tc() {
        s3tc.encode(workers, texels, rect, blocks);
        s3tc.decode(workers, blocks, rect, texels);
    }
}

impl Image {
    /// An image with storage for its shape: `texels`, and blocks if it is compressed.
    pub fn with_storage(shape: Shape, texels: Arc<Texels>) -> Result<Image> {
        let bytes = shape.format.s3tc().map_or(0, |s3tc| s3tc.image_bytes(shape.size[0], shape.size[1]));
        Ok(Image { blocks: zeroed(bytes)?, ..Image::new(shape, Some(texels)) })
    }
}

impl Context {
    /// Replaces an image of the bound texture or of a proxy. `store` writes all its texels, or they are black.
    pub(super) fn define_image(
        &mut self,
        &Definition { place, shape, fits }: &Definition,
        store: Option<Store>,
    ) -> Result {
        let object = self.textures.object(place.kind, place.proxy);
        if place.proxy {
            *object.lock().slot(place.index()) = fits.then(|| Image::new(shape, None));
            return Ok(());
        }
        let mut contents = self.edit(&object);
        let old = self.take_image(&mut contents, place.index());
        let image = if shape.size.contains(&0) {
            Image::new(shape, None)
        } else if let Some(store) = store {
            // Programs that define a texture anew in each frame get its memory back, unless drawing still needs it.
            let reused = old.and_then(Arc::into_inner).filter(|texels| texels.size() == shape.size);
            let mut image =
                Image::with_storage(shape, Arc::new(reused.map_or_else(|| Texels::new(shape.size, 0), Ok)?))?;
            self.store_region(&mut image, Region::whole(&shape), store)?;
            image
        } else {
            drop(old);
            Image::with_storage(
                shape,
                Arc::new(Texels::new(shape.size, Swizzle::to_texel(shape.format.base).pixel(0))?),
            )?
        };
        *contents.slot(place.index()) = Some(image);
        self.follow_base_level(&mut contents, place)
    }

    /// Removes an image that is about to be replaced, and returns its texels.
    pub(super) fn take_image(&mut self, contents: &mut Contents, index: usize) -> Option<Arc<Texels>> {
        if self.framebuffer.draws_to_object() {
            self.framebuffer_changed();
        }
        contents.slot(index).take()?.texels
    }

    /// The shape of an image of the bound texture; `GL_INVALID_OPERATION` if it was never defined.
    pub(super) fn image_shape(&self, place: ImageTarget) -> Result<Shape> {
        let object = self.textures.object(place.kind, place.proxy);
        object.lock().image(place.index()).map(|image| image.shape).ok_or(Error::InvalidOperation(""))
    }

    /// Changes a region of an image of the bound texture, which was found to have `shape`.
    pub(super) fn change_image(&mut self, place: ImageTarget, shape: &Shape, region: Region, store: Store) -> Result {
        if region.size.contains(&0) {
            return Ok(());
        }
        let object = self.textures.object(place.kind, false);
        let mut contents = self.edit(&object);
        // Another thread may have redefined it since.
        let image =
            contents.image_mut(place).filter(|image| image.shape == *shape).ok_or(Error::InvalidOperation(""))?;
        self.settle(image)?;
        image.shadows = Vec::new();
        image.looked_up = None;
        self.store_region(image, region, store)?;
        self.follow_base_level(&mut contents, place)
    }

    fn store_region(&mut self, image: &mut Image, region: Region, store: Store) -> Result {
        if let Some(texels) = &mut image.texels {
            let texels = self.unshare(texels, region.size == image.shape.size)?;
            store(self, texels, &mut image.blocks, region);
        }
        Ok(())
    }
}
