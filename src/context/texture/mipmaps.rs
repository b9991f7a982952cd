//! Generating mipmaps, on request or whenever the base level changes (section 3.8.8).

use super::formats::Encoding;
use super::images::{Region, compress};
use super::object::{Contents, Image};
use super::target::{ImageTarget, TARGETS, faces};
use crate::context::Context;
use crate::fragment::TextureKind;
use crate::gl::{Error, GLenum, Result, require};
use crate::image::{Blending, halve};
use std::sync::Arc;

impl Context {
    /// gl: `GenerateMipmapEXT now`
    pub fn generate_mipmap(&mut self, target: GLenum) -> Result {
        let kind = TARGETS.parse(target)?;
        require(kind != TextureKind::Rectangle, Error::InvalidEnum(""))?;
        let object = self.textures.object(kind, false);
        let mut contents = self.edit(&object);
        if contents.base_shape(kind).is_none() {
            return require(kind != TextureKind::Cube, Error::InvalidOperation(""));
        }
        let level = contents.parameters.base_level;
        (0..faces(kind))
            .try_for_each(|face| self.derive_levels(&mut contents, ImageTarget { kind, proxy: false, face, level }))
    }

    /// Follows a change of the image at `place`.
    pub(super) fn follow_base_level(&mut self, contents: &mut Contents, place: ImageTarget) -> Result {
        let follows = contents.parameters.generate_mipmap && place.level == contents.parameters.base_level;
        if follows { self.derive_levels(contents, place) } else { Ok(()) }
    }

    fn derive_levels(&mut self, contents: &mut Contents, base: ImageTarget) -> Result {
        let Some(image) = contents.image_mut(base).filter(|image| !image.shape.inner().contains(&0)) else {
            return Ok(());
        };
        self.settle(image)?;
        let (shape, Some(mut larger)) = (image.shape, image.texels.clone()) else { return Ok(()) };
        let blending = match shape.format.encoding {
            Encoding::Indexed => Blending::None,
            _ if shape.format.is_depth() => Blending::Depths,
            _ => Blending::Colors,
        };
        for level in contents.mipmap_levels(base.kind, &shape).skip(1) {
            let index = ImageTarget { level, ..base }.index();
            let shape = shape.reduced(level - base.level);
            self.take_image(contents, index);
            larger = Arc::new(halve(&self.queue, &larger, shape.border, blending)?);
            let mut image = Image::with_storage(shape, Arc::clone(&larger))?;
            if shape.format.s3tc().is_some() {
                // The next level comes from the exact texels, so that losses do not add up.
                let mut lossy = larger.try_clone()?;
                compress(&self.queue, shape.format, &mut lossy, &mut image.blocks, Region::whole(&shape).rect());
                image.texels = Some(Arc::new(lossy));
            }
            *contents.slot(index) = Some(image);
        }
        Ok(())
    }
}
