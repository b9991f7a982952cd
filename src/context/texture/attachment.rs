//! Texture images as attachments of framebuffer objects.
//!
//! Drawing needs tiles and sampling needs rows, so an attached layer has a shadow: planes that start as a copy of its
//! texels, and are copied back when the texels are next wanted.

use super::object::{Image, TextureObject};
use super::target::ImageTarget;
use crate::context::Context;
use crate::context::framebuffer::Access;
use crate::gl::{GLenum, Result};
use crate::image::{BaseFormat, DEPTH_MAX, Plane, Swizzle, Texels, Workers};
use crate::math::Rect;
use std::sync::Arc;

/// An image as the completeness of a framebuffer sees it: at which points it may be attached.
#[derive(Clone, Copy, Debug, Default)]
pub struct Renderable {
    pub token: GLenum,
    pub size: [usize; 2],
    pub color: bool,
    pub alpha: bool,
    pub depth: bool,
    pub stencil: bool,
}

/// The planes of an attached image.
#[derive(Clone)]
pub struct Surface {
    /// Its colours or depths.
    pub plane: Arc<Plane>,
    pub stencil: Option<Arc<Plane>>,
}

impl Surface {
    fn from_texels(texels: &Texels, z: usize, format: BaseFormat) -> Surface {
        let [width, height, _] = texels.size();
        // Most attached images were defined without data, and then their planes take no memory yet.
        let first = texels.row(0, z)[0];
        let plane = |part: fn(u32) -> u32| {
            let plane = Plane::new(width, height, part(first));
            let mut line = vec![0; width];
            for y in
                (0..height).filter(|&y| texels.row(y, z).iter().fold(0, |differs, texel| differs | texel ^ first) != 0)
            {
                line.iter_mut().zip(texels.row(y, z)).for_each(|(out, &texel)| *out = part(texel));
                plane.write(Rect::spanning(0..width, y..y + 1), &line, 0);
            }
            Arc::new(plane)
        };
        match format {
            BaseFormat::DepthStencil => {
                Surface { plane: plane(|texel| texel & DEPTH_MAX), stencil: Some(plane(|texel| texel >> 24)) }
            }
            _ => Surface { plane: plane(|texel| texel), stencil: None },
        }
    }

    fn to_texels(&self, workers: &dyn Workers, texels: &mut Texels, z: usize, format: BaseFormat) {
        let [width, height, _] = texels.size();
        let pitch = texels.pitch();
        let level = workers.level();
        texels.write_bands(workers, 0..height, z, width, &|rows, band| {
            let mut values = vec![0; if self.stencil.is_some() { width } else { 0 }];
            for (first, strip) in rows.clone().step_by(8).zip(band.chunks_mut(8 * pitch)) {
                self.plane.read(Rect::spanning(0..width, first..rows.end.min(first + 8)), strip, pitch);
                Swizzle::to_texel(format).in_place(level, strip);
                let Some(stencil) = &self.stencil else { continue };
                for (y, row) in (first..).zip(strip.chunks_mut(pitch)) {
                    stencil.read(Rect::spanning(0..width, y..y + 1), &mut values, 0);
                    row.iter_mut().zip(&values).for_each(|(depth, value)| *depth |= value << 24);
                }
            }
        });
    }
}

pub(super) struct Shadow {
    z: usize,
    surface: Surface,
    /// Whether it may be newer than the texels.
    drawn: bool,
}

/// One layer of one image of a texture.
#[derive(Clone)]
pub struct Layer {
    pub texture: Arc<TextureObject>,
    pub place: ImageTarget,
    pub z: usize,
}

impl Layer {
    pub fn renderable(&self) -> Option<Renderable> {
        let shape = self.texture.lock().image(self.place.index())?.shape;
        (self.z < shape.size[2]).then(|| shape.format.renderable([shape.size[0], shape.size[1]]))
    }
}

impl Context {
    /// The shadow of a layer, if it has texels.
    pub(in crate::context) fn texture_surface(&mut self, layer: &Layer, access: Access) -> Option<Surface> {
        let mut contents = if access == Access::Draw { self.edit(&layer.texture) } else { layer.texture.lock() };
        let image = contents.image_mut(layer.place)?;
        let z = layer.z;
        let texels = image.texels.as_ref().filter(|texels| z < texels.size()[2])?;
        if !image.shadows.iter().any(|shadow| shadow.z == z) {
            image.shadows_made = image.shadows_made.saturating_add(1);
            image.shadows.push(Shadow {
                z,
                surface: Surface::from_texels(texels, z, image.shape.format.base),
                drawn: false,
            });
        }
        let shadow = image.shadows.iter_mut().find(|shadow| shadow.z == z)?;
        shadow.drawn |= access == Access::Draw;
        Some(shadow.surface.clone())
    }

    fn draws_into(&self, surface: &Surface) -> bool {
        std::iter::once(&surface.plane).chain(&surface.stencil).any(|plane| self.framebuffer.draws_into(plane))
    }

    /// Brings the texels up to date with all drawing.
    pub(super) fn settle(&mut self, image: &mut Image) -> Result {
        // Later drawing has to announce itself again.
        if image.shadows.iter().any(|shadow| self.draws_into(&shadow.surface)) {
            self.framebuffer_changed();
        }
        self.settle_for_sampling(image).map(|_| ())
    }

    /// As [`Context::settle`], except for layers that are being drawn to, whose samples are undefined.
    /// True if there is no such layer.
    pub(super) fn settle_for_sampling(&mut self, image: &mut Image) -> Result<bool> {
        let Some(texels) = &mut image.texels else { return Ok(true) };
        for shadow in &mut image.shadows {
            if shadow.drawn && !self.draws_into(&shadow.surface) {
                self.renderer().finish();
                let whole = texels.size()[2] == 1;
                let texels = self.unshare(texels, whole)?;
                shadow.surface.to_texels(&self.queue, texels, shadow.z, image.shape.format.base);
                shadow.drawn = false;
            }
        }
        // An image that is drawn only once should not take twice the memory for ever.
        if image.shadows_made <= image.shape.size[2] {
            image.shadows.retain(|shadow| shadow.drawn);
        }
        Ok(!image.shadows.iter().any(|shadow| shadow.drawn))
    }
}
