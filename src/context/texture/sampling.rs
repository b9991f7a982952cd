//! Completeness (section 3.8.10), and the snapshot of a texture that the sampler takes.

use super::image::ImageShape;
use super::object::{TextureContents, TextureObject};
use super::target::{faces, last_level};
use crate::context::Context;
use crate::context::clamping::clamp_color;
use crate::context::internal_format::InternalFormat;
use crate::fragment::{Texture, TextureKind, Wrap};
use crate::gl::Result;
use crate::settings::settings;
use std::ops::RangeInclusive;
use std::sync::Arc;

impl TextureContents {
    /// The shape of the base level, if it has texels and all its faces are alike.
    pub fn base_shape(&self, kind: TextureKind) -> Option<ImageShape> {
        let first = self.parameters.base_level.min(last_level(kind) + 1) * faces(kind);
        let shape = self.image(first)?.shape;
        let alike = (first..first + faces(kind)).all(|face| self.image(face).is_some_and(|image| image.shape == shape));
        (alike && !shape.inner().contains(&0)).then_some(shape)
    }

    /// The levels of the mipmap whose base level has this shape.
    pub fn mipmap_levels(&self, kind: TextureKind, base: &ImageShape) -> RangeInclusive<usize> {
        let first = self.parameters.base_level;
        first..=(first + base.further_levels()).min(self.parameters.max_level).min(last_level(kind))
    }

    /// The base level's shape and the indexes of the images that may be sampled, if the texture is complete.
    fn complete(&self, kind: TextureKind) -> Option<(ImageShape, std::ops::Range<usize>)> {
        let base = self.base_shape(kind)?;
        let first = self.parameters.base_level;
        let last = if self.parameters.minify.1.is_some() { *self.mipmap_levels(kind, &base).end() } else { first };
        let images = first * faces(kind)..(last + 1) * faces(kind);
        // Like Mesa, this takes formats that are stored alike as the same: programs mix 3, GL_RGB and GL_RGB8.
        let stored = |shape: ImageShape| (shape.size, shape.border, InternalFormat { token: 0, ..shape.format });
        let fits = |index: usize| {
            self.image(index)
                .is_some_and(|image| stored(image.shape) == stored(base.reduced(index / faces(kind) - first)))
        };
        (!images.is_empty() && images.clone().all(fits)).then_some((base, images))
    }
}

impl Context {
    /// The sampler's snapshot of a texture; `None` if the texture is incomplete.
    pub(in crate::context) fn sampled_texture(&mut self, object: &TextureObject) -> Option<Arc<Texture>> {
        let mut contents = object.lock();
        if let Some(sampled) = &contents.sampled {
            return sampled.clone();
        }
        self.take_snapshot(object.kind, &mut contents).unwrap_or_else(|error| {
            self.raise(error);
            None
        })
    }

    fn take_snapshot(&mut self, kind: TextureKind, contents: &mut TextureContents) -> Result<Option<Arc<Texture>>> {
        let Some((base, indexes)) = contents.complete(kind) else {
            contents.sampled = Some(None);
            return Ok(None);
        };
        let parameters = contents.parameters;
        let paletted = base.format.is_paletted();
        let palette = self.textures.palette_of(contents);
        if paletted && palette.is_empty() {
            return Ok(None);
        }
        // The palette is a matter of the context, and a texture that is being drawn to is about to change.
        let mut lasts = !paletted;
        let mut images = Vec::with_capacity(indexes.len());
        for image in contents.images[indexes].iter_mut().flatten() {
            if image.rendered.any_drawn() {
                image.prepare_for_sampling(&mut self.image_queue(), contents.provisional.is_none());
                lasts &= !image.rendered.any_drawn();
            }
            images.extend(if paletted { image.colors(&self.queue, &palette)? } else { image.texels.clone() });
        }
        let stored = if paletted { palette.format.base } else { base.format.base };
        let depth = base.format.is_depth();
        let to_edge = settings().clamp_to_edge;
        let texture = Arc::new(Texture {
            kind,
            format: if depth { parameters.depth_mode } else { stored },
            images,
            border: base.border[0] > 0,
            wrap: parameters.wrap.map(|wrap| if wrap == Wrap::Clamp && to_edge { Wrap::ClampToEdge } else { wrap }),
            border_color: stored
                .expand(clamp_color(parameters.border_color, !base.format.texel_format().is_float_color())),
            magnify: parameters.magnify,
            minify: parameters.minify.0,
            mipmap: parameters.minify.1,
            min_lod: parameters.min_lod,
            max_lod: parameters.max_lod,
            lod_bias: parameters.lod_bias,
            max_anisotropy: parameters.max_anisotropy,
            depth,
            compare: (depth && parameters.compares).then_some(parameters.compare),
        });
        if lasts {
            if let Some(stale) = contents.provisional.take() {
                self.forget_texture(&stale);
            }
            contents.sampled = Some(Some(Arc::clone(&texture)));
            return Ok(Some(texture));
        }
        // Equal texels keep the same snapshot, so that the compiled state that holds it is found again.
        let same = |old: &Arc<Texture>| old.images.iter().map(Arc::as_ptr).eq(texture.images.iter().map(Arc::as_ptr));
        match &contents.provisional {
            Some(old) if same(old) => {}
            _ => {
                if let Some(stale) = contents.provisional.replace(texture) {
                    self.forget_texture(&stale);
                }
            }
        }
        Ok(contents.provisional.clone())
    }
}
