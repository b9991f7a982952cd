//! Texture objects and their images.
//!
//! Queued drawing holds the texels that it samples, so a change either finds them unshared or works on a copy.

use super::attachment::Shadow;
use super::formats::InternalFormat;
use super::palette::Palette;
use super::parameters::Parameters;
use super::target::{ImageTarget, dimensions};
use crate::context::{Context, Dirty};
use crate::fragment::{Texture, TextureKind};
use crate::gl::Result;
use crate::image::Texels;
use parking_lot::{Mutex, MutexGuard};
use std::sync::Arc;

/// Changing part of an image this large waits for drawing instead of copying, where a frame's copies would exceed
/// `COPY_BUDGET` bytes. A program that adds glyphs to an atlas between draws would otherwise copy it for each.
const LARGE_IMAGE: usize = 512 << 10;
const COPY_BUDGET: usize = 5 << 20;

pub struct TextureObject {
    pub name: u32,
    pub kind: TextureKind,
    contents: Mutex<Contents>,
}

impl TextureObject {
    pub(super) fn new(name: u32, kind: TextureKind) -> TextureObject {
        let contents = Contents {
            parameters: Parameters::new(kind),
            images: Vec::new(),
            palette: None,
            sampled: None,
            provisional: None,
        };
        TextureObject { name, kind, contents: Mutex::new(contents) }
    }

    pub(super) fn lock(&self) -> MutexGuard<'_, Contents> {
        self.contents.lock()
    }
}

pub(super) struct Contents {
    pub parameters: Parameters,
    /// By [`ImageTarget::index`].
    pub images: Vec<Option<Image>>,
    pub palette: Option<Arc<Palette>>,
    /// While nothing has changed: what the sampler gets, which is `None` if the texture is incomplete.
    pub sampled: Option<Option<Arc<Texture>>>,
    /// Takes the place of `sampled` where the texels have to be checked at each validation.
    pub provisional: Option<Arc<Texture>>,
}

impl Contents {
    pub fn image(&self, index: usize) -> Option<&Image> {
        self.images.get(index)?.as_ref()
    }

    pub fn image_mut(&mut self, place: ImageTarget) -> Option<&mut Image> {
        self.images.get_mut(place.index())?.as_mut()
    }

    pub fn slot(&mut self, index: usize) -> &mut Option<Image> {
        if self.images.len() <= index {
            self.images.resize_with(index + 1, || None);
        }
        &mut self.images[index]
    }
}

/// What `glTexImage` says of an image.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Shape {
    pub format: InternalFormat,
    /// With the border.
    pub size: [usize; 3],
    /// Its width on each axis.
    pub border: [usize; 3],
}

impl Shape {
    pub fn new(kind: TextureKind, format: InternalFormat, size: [usize; 3], border: usize) -> Shape {
        Shape { format, size, border: [0, 1, 2].map(|axis| if axis < dimensions(kind) { border } else { 0 }) }
    }

    /// The size without the border.
    pub fn inner(&self) -> [usize; 3] {
        [0, 1, 2].map(|axis| self.size[axis] - 2 * self.border[axis])
    }

    /// The shape of the mipmap level that is `levels` further on.
    pub fn reduced(&self, levels: usize) -> Shape {
        Shape { size: [0, 1, 2].map(|axis| (self.inner()[axis] >> levels).max(1) + 2 * self.border[axis]), ..*self }
    }

    /// The number of mipmap levels after this one.
    pub fn further_levels(&self) -> usize {
        self.inner().into_iter().max().and_then(usize::checked_ilog2).unwrap_or(0) as usize
    }
}

pub(super) struct Image {
    pub shape: Shape,
    /// `None` for a proxy and for an empty image. Those of a paletted image are its indexes.
    pub texels: Option<Arc<Texels>>,
    /// Those of a compressed image.
    pub blocks: Vec<u8>,
    /// The colours of a paletted image, and the palette that they are from.
    pub looked_up: Option<(Arc<Texels>, Arc<Palette>)>,
    /// The layers that framebuffer objects have used.
    pub shadows: Vec<Shadow>,
    /// How many shadows have been made.
    pub shadows_made: usize,
}

impl Image {
    pub fn new(shape: Shape, texels: Option<Arc<Texels>>) -> Image {
        Image { shape, texels, blocks: Vec::new(), looked_up: None, shadows: Vec::new(), shadows_made: 0 }
    }
}

impl Context {
    /// Drops what was derived from a texture that is about to change.
    pub(super) fn invalidate(&mut self, contents: &mut Contents) {
        for stale in [contents.sampled.take().flatten(), contents.provisional.take()].into_iter().flatten() {
            self.forget_texture(&stale);
        }
        self.mark(Dirty::TEXTURE);
    }

    /// Locks a texture whose images are about to change.
    pub(super) fn edit<'a>(&mut self, object: &'a TextureObject) -> MutexGuard<'a, Contents> {
        let mut contents = object.lock();
        self.invalidate(&mut contents);
        contents
    }

    /// Texels that no drawing will sample. With `replacing`, the caller writes all of them.
    pub(super) fn unshare<'a>(&mut self, texels: &'a mut Arc<Texels>, replacing: bool) -> Result<&'a mut Texels> {
        if !replacing && size_of_val(texels.padded()) >= LARGE_IMAGE && Arc::strong_count(texels) > 1 {
            self.textures.copied = self.textures.copied.saturating_add(size_of_val(texels.padded()));
            if self.textures.copied > COPY_BUDGET {
                self.renderer().finish();
            }
        }
        if Arc::strong_count(texels) > 1 {
            *texels = Arc::new(if replacing { Texels::new(texels.size(), 0) } else { texels.try_clone() }?);
        }
        Ok(Arc::make_mut(texels))
    }
}
