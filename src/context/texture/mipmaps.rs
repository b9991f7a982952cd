//! Generating mipmaps, on request or whenever the base level changes (section 3.8.8).

use super::image::{ImageQueue, TextureImage};
use super::object::TextureContents;
use super::target::{ImageTarget, TARGETS, faces};
use crate::context::Context;
use crate::fragment::TextureKind;
use crate::gl::{Error, GLenum, Result, require};
use crate::image::halve;
use std::sync::Arc;

impl TextureContents {
    /// Follows a change of the image at `target`.
    pub fn follow_base_level(&mut self, queue: &mut ImageQueue, target: ImageTarget) -> Result {
        let follows = self.parameters.generate_mipmap && target.level == self.parameters.base_level;
        if follows { self.derive_levels(queue, target) } else { Ok(()) }
    }

    fn derive_levels(&mut self, queue: &mut ImageQueue, base: ImageTarget) -> Result {
        let Some(image) = self.image_mut(base).filter(|image| !image.shape.inner().contains(&0)) else {
            return Ok(());
        };
        image.settle(queue);
        let base_shape = image.shape;
        let Some(mut larger) = image.texels.clone() else { return Ok(()) };
        for level in self.mipmap_levels(base.kind, &base_shape).skip(1) {
            let target = ImageTarget { level, ..base };
            let shape = base_shape.reduced(level - base.level);
            self.take_image(queue, target);
            larger = Arc::new(halve(queue.renderer, &larger, shape.border)?);
            let mut image = TextureImage::with_texels(shape, Arc::clone(&larger))?;
            if let Some(s3tc) = shape.format.s3tc {
                // The next level comes from the exact texels, so that losses do not add up.
                let mut lossy = larger.blank_copy()?;
                s3tc.encode(queue.renderer, &larger, larger.bounds(), &mut image.blocks);
                s3tc.decode(queue.renderer, &image.blocks, larger.bounds(), &mut lossy);
                image.texels = Some(Arc::new(lossy));
            }
            *self.slot(target) = Some(image);
        }
        Ok(())
    }
}

impl Context {
    /// gl: `GenerateMipmapEXT now`
    pub fn generate_mipmap(&mut self, target: GLenum) -> Result {
        let kind = TARGETS.parse(target)?;
        require(kind != TextureKind::Rectangle, Error::InvalidEnum("a rectangle texture has no mipmaps"))?;
        let object = self.textures.object(kind, false);
        let mut contents = self.edit(&object);
        if contents.base_shape(kind).is_none() {
            return require(kind != TextureKind::Cube, Error::InvalidOperation("the faces of the cube map differ"));
        }
        let level = contents.parameters.base_level;
        let queue = &mut self.image_queue();
        (0..faces(kind))
            .try_for_each(|face| contents.derive_levels(queue, ImageTarget { kind, proxy: false, face, level }))
    }
}
