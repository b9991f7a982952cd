//! Texture objects.

use super::image::TextureImage;
use super::palette::TexturePalette;
use super::parameters::TextureParameters;
use super::target::ImageTarget;
use crate::context::{Context, Dirty};
use crate::fragment::{Texture, TextureKind};
use parking_lot::{Mutex, MutexGuard};
use std::sync::Arc;

pub struct TextureObject {
    pub name: u32,
    pub kind: TextureKind,
    contents: Mutex<TextureContents>,
}

impl TextureObject {
    pub(super) fn new(name: u32, kind: TextureKind) -> TextureObject {
        let contents = TextureContents {
            parameters: TextureParameters::new(kind),
            images: Vec::new(),
            palette: None,
            sampled: None,
            provisional: None,
        };
        TextureObject { name, kind, contents: Mutex::new(contents) }
    }

    pub(super) fn lock(&self) -> MutexGuard<'_, TextureContents> {
        self.contents.lock()
    }
}

/// All of a texture object that can change.
pub(super) struct TextureContents {
    pub parameters: TextureParameters,
    /// By [`ImageTarget::index`].
    pub images: Vec<Option<TextureImage>>,
    pub palette: Option<Arc<TexturePalette>>,
    /// While nothing has changed: the sampler's snapshot, which is `None` if the texture is incomplete.
    pub sampled: Option<Option<Arc<Texture>>>,
    /// Takes the place of `sampled` where the texels have to be checked at each validation.
    pub provisional: Option<Arc<Texture>>,
}

impl TextureContents {
    pub fn image(&self, index: usize) -> Option<&TextureImage> {
        self.images.get(index)?.as_ref()
    }

    pub fn image_mut(&mut self, target: ImageTarget) -> Option<&mut TextureImage> {
        self.images.get_mut(target.index())?.as_mut()
    }

    pub fn slot(&mut self, target: ImageTarget) -> &mut Option<TextureImage> {
        if self.images.len() <= target.index() {
            self.images.resize_with(target.index() + 1, || None);
        }
        &mut self.images[target.index()]
    }
}

impl Context {
    /// Drops the snapshots of a texture that is about to change.
    pub(super) fn invalidate(&mut self, contents: &mut TextureContents) {
        for stale in [contents.sampled.take().flatten(), contents.provisional.take()].into_iter().flatten() {
            self.forget_texture(&stale);
        }
        self.mark(Dirty::TEXTURE);
    }

    /// Locks a texture whose images are about to change.
    pub(super) fn edit<'a>(&mut self, object: &'a TextureObject) -> MutexGuard<'a, TextureContents> {
        let mut contents = object.lock();
        self.invalidate(&mut contents);
        contents
    }
}
