//! Texture images that are drawn into.
//!
//! Drawing needs tiles and sampling needs rows, so an attached layer gets a plane, which starts with its texels. The
//! tiles that have changed go back to the texels as the last step of the scene that draws them, on the thread that
//! drew each and while it is in the cache. The program's thread does not wait: it gives later draws a pending
//! [`Texels`], which is ready before their scene begins.

use super::image::{ImageQueue, TextureImage};
use super::object::TextureObject;
use super::target::ImageTarget;
use crate::context::internal_format::InternalFormat;
use crate::context::{Context, Dirty};
use crate::image::{ImageWorkers, Plane, TILE, Texels, TileWriter};
use crate::math::Rect;
use crate::memory::out_of_memory;
use crate::raster::TileOp;
use crate::simd::Level;
use crate::with_simd;
use parking_lot::{Mutex, RwLock};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

/// One layer of one image of a texture, as a framebuffer object attaches it.
#[derive(Clone)]
pub struct TextureLayer {
    pub texture: Arc<TextureObject>,
    pub target: ImageTarget,
    pub z: usize,
}

impl TextureLayer {
    /// The format, width and height, if the texture has such a layer.
    pub fn format_and_size(&self) -> Option<(InternalFormat, [usize; 2])> {
        let shape = self.texture.lock().image(self.target.index())?.shape;
        (self.z < shape.size[2]).then_some((shape.format, [shape.size[0], shape.size[1]]))
    }

    pub fn stencil_plane(&self) -> Option<Arc<Plane>> {
        self.texture.lock().image(self.target.index())?.stencil.clone()
    }
}

/// The layers of an image that have a plane.
#[derive(Default)]
pub(super) struct RenderedLayers {
    layers: Vec<RenderedLayer>,
    planes_made: usize,
    /// Whether the texels have been needed after drawing, and so are likely to be needed again.
    was_stored: bool,
}

struct RenderedLayer {
    z: usize,
    plane: Arc<Plane>,
    /// Whether the plane may be newer than the texels.
    drawn: bool,
    /// For each tile, the version that the texels have.
    stored_versions: Arc<[AtomicU64]>,
}

impl RenderedLayer {
    fn new(z: usize, plane: Plane) -> RenderedLayer {
        let columns = plane.width().div_ceil(TILE);
        let tiles = 0..columns * plane.height().div_ceil(TILE);
        let stored_versions = tiles.map(|tile| plane.tile(tile % columns, tile / columns).version().into()).collect();
        RenderedLayer { z, plane: Arc::new(plane), drawn: false, stored_versions }
    }
}

impl RenderedLayers {
    pub fn any_drawn(&self) -> bool {
        self.layers.iter().any(|layer| layer.drawn)
    }

    /// Drops the planes, because the texels are about to change.
    pub fn discard(&mut self, queue: &mut ImageQueue) {
        if !self.layers.is_empty() {
            self.layers.clear();
            queue.attachments_changed();
        }
    }
}

/// Brings one layer of an image's texels up to date with its plane.
struct StoreTiles {
    level: Level,
    z: usize,
    plane: Arc<Plane>,
    stored_versions: Arc<[AtomicU64]>,
    /// The texels as they were. Once earlier scenes have let go of them, their memory is used again.
    previous: Mutex<Option<Arc<Texels>>>,
    writer: RwLock<Option<TileWriter>>,
    pending: Arc<Texels>,
}

impl TileOp for StoreTiles {
    fn begin(&self) {
        let Some(previous) = self.previous.lock().take() else { return };
        let texels = Arc::try_unwrap(previous).or_else(|in_use| in_use.try_clone());
        *self.writer.write() = Some(TileWriter::new(texels.unwrap_or_else(|_| out_of_memory()), self.z));
    }

    fn tile(&self, column: usize, row: usize, _: Rect) {
        let tile = self.plane.tile(column, row);
        let stored_version = &self.stored_versions[row * self.plane.width().div_ceil(TILE) + column];
        if stored_version.load(Ordering::Relaxed) != tile.version()
            && let Some(writer) = &*self.writer.read()
        {
            with_simd!(self.level, _simd => writer.write(self.level, (column, row), &tile, self.plane.format()));
            stored_version.store(tile.version(), Ordering::Relaxed);
        }
    }

    fn end(&self) {
        if let Some(writer) = self.writer.write().take() {
            writer.finish(&self.pending);
        }
    }
}

impl ImageQueue<'_> {
    /// Has the planes of the bound framebuffer object looked up again, before anything more is drawn.
    pub fn attachments_changed(&mut self) {
        if self.draws_to_object {
            self.dirty.mark(Dirty::DRAW_PLANES);
        }
    }
}

impl TextureImage {
    /// The plane of layer `z`, if it has texels that can be drawn into.
    fn plane(&mut self, queue: &mut ImageQueue, z: usize, draws: bool) -> Option<Arc<Plane>> {
        let texels = self.texels.as_ref().filter(|texels| z < texels.size()[2])?;
        let rendered = &mut self.rendered;
        if !rendered.layers.iter().any(|layer| layer.z == z) {
            if !texels.is_ready() {
                queue.renderer.finish();
            }
            let format = self.shape.format.plane_format()?;
            let plane = Plane::from_texels(queue.renderer.level(), texels, z, format, self.blank);
            rendered.planes_made = rendered.planes_made.saturating_add(1);
            rendered.layers.push(RenderedLayer::new(z, plane));
        }
        let layer = rendered.layers.iter_mut().find(|layer| layer.z == z)?;
        layer.drawn |= draws;
        Some(Arc::clone(&layer.plane))
    }

    /// Queues the storing of each drawn layer that `wanted` picks, and ends the scene. A layer that is still the
    /// renderer's target goes on counting as drawn, unless it is `leaving`.
    fn store_drawn(&mut self, queue: &mut ImageQueue, leaving: bool, wanted: impl Fn(&Arc<Plane>) -> bool) {
        let Some(texels) = &mut self.texels else { return };
        let rendered = &mut self.rendered;
        for layer in rendered.layers.iter_mut().filter(|layer| layer.drawn && wanted(&layer.plane)) {
            let pending = Arc::new(texels.pending_copy());
            let store = StoreTiles {
                level: queue.renderer.level(),
                z: layer.z,
                plane: Arc::clone(&layer.plane),
                stored_versions: Arc::clone(&layer.stored_versions),
                previous: Mutex::new(Some(std::mem::replace(texels, Arc::clone(&pending)))),
                writer: RwLock::new(None),
                pending,
            };
            queue.renderer.tile_op_on_any_planes(layer.plane.bounds(), Arc::new(store), 0);
            if queue.shared {
                queue.renderer.finish();
            } else {
                queue.renderer.flush();
            }
            layer.drawn = !leaving && queue.renderer.target().has(&layer.plane);
            rendered.was_stored = true;
            self.blank = false;
        }
        // An image that is drawn only once should not take twice the memory for ever.
        if rendered.planes_made <= self.shape.size[2] {
            rendered.layers.retain(|layer| layer.drawn);
        }
    }

    /// Has the texels follow all drawing so far, in time for later draws. Sampling a layer that is still the target is
    /// defined only for texels that drawing leaves alone, so such a layer is stored only if `also_target` is set.
    pub fn prepare_for_sampling(&mut self, queue: &mut ImageQueue, also_target: bool) {
        let target = queue.renderer.target().clone();
        self.store_drawn(queue, false, |plane| also_target || !target.has(plane));
    }

    /// Waits until the texels and the stencil values show all drawing so far.
    pub fn settle(&mut self, queue: &mut ImageQueue) {
        if self.rendered.any_drawn() {
            self.store_drawn(queue, true, |_| true);
            // Later drawing has to announce itself again.
            queue.attachments_changed();
        }
        if self.stencil.is_some() || self.texels.as_ref().is_some_and(|texels| !texels.is_ready()) {
            queue.renderer.finish();
        }
    }
}

impl Context {
    /// The plane of a layer's colours or depths. With `draws`, commands may change it from now on.
    pub(in crate::context) fn texture_plane(&mut self, layer: &TextureLayer, draws: bool) -> Option<Arc<Plane>> {
        let mut contents = if draws { self.edit(&layer.texture) } else { layer.texture.lock() };
        contents.image_mut(layer.target)?.plane(&mut self.image_queue(), layer.z, draws)
    }

    /// Follows the last command that draws into `plane`, which is a layer's, while its scene is still open.
    pub(in crate::context) fn finish_texture_plane(&mut self, layer: &TextureLayer, plane: &Arc<Plane>) {
        let mut contents = self.edit(&layer.texture);
        if let Some(image) = contents.image_mut(layer.target).filter(|image| image.rendered.was_stored) {
            image.store_drawn(&mut self.image_queue(), true, |drawn| Arc::ptr_eq(drawn, plane));
        }
    }
}
