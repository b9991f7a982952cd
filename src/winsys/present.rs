//! The work of a swap, done tile by tile on the renderer's threads, while each tile is still in the cache.

use super::frame_rate::FrameRateOverlay;
use super::x11::drawable::Presentation;
use super::x11::presenter::{Presenter, TileIndex};
use crate::image::{Plane, Tile};
use crate::math::Rect;
use crate::raster::TileOp;
use crate::simd::{Level, Preload};
use parking_lot::Mutex;
use std::sync::Arc;

/// Makes a plane the picture of its surface. It is the last command of its scene.
pub struct PresentOp {
    level: Level,
    source: Arc<Plane>,
    /// The front plane, if it has to become a copy now.
    copy: Option<Arc<Plane>>,
    presentation: Option<Presentation>,
    overlay: Option<FrameRateOverlay>,
    /// Tiles that were finished while the server was still reading the last frame from the staging image. Drawing goes
    /// on meanwhile, as that can take as long as a simple frame does.
    deferred: Mutex<Vec<TileIndex>>,
}

impl PresentOp {
    pub fn new(
        level: Level,
        source: Arc<Plane>,
        copy: Option<Arc<Plane>>,
        presentation: Option<Presentation>,
        overlay: Option<FrameRateOverlay>,
    ) -> PresentOp {
        PresentOp { level, source, copy, presentation, overlay, deferred: Mutex::default() }
    }

    fn convert(&self, presentation: &Presentation, tiles: impl IntoIterator<Item = TileIndex>) {
        for tile in tiles {
            presentation.presenter.convert(
                self.level,
                &self.source,
                tile,
                &presentation.encoder,
                self.overlay.as_ref(),
            );
        }
    }

    /// Whether the staging image lacks the tile as it is now.
    fn is_stale(&self, presentation: &Presentation, tile: TileIndex) -> bool {
        self.overlay.is_some() || !presentation.presenter.has(&self.source, tile)
    }
}

impl TileOp for PresentOp {
    fn begin(&self) {
        if let Some(presentation) = &self.presentation {
            presentation.presenter.begin_frame(presentation.reconvert);
        }
    }

    fn tile(&self, column: usize, row: usize, _: Rect) {
        if let Some(copy) = &self.copy {
            copy_picture(&self.source.tile(column, row), &mut copy.tile(column, row));
        }
        let tile = (column, row);
        let Some(presentation) = self.presentation.as_ref().filter(|known| self.is_stale(known, tile)) else { return };
        if presentation.presenter.is_being_read() {
            return self.deferred.lock().push(tile);
        }
        // Each tile takes two deferred ones with it, so that the threads share them.
        let earlier = {
            let mut deferred = self.deferred.lock();
            [deferred.pop(), deferred.pop()]
        };
        self.convert(presentation, [tile].into_iter().chain(earlier.into_iter().flatten()));
    }

    fn memory(&self, column: usize, row: usize) -> Preload {
        self.presentation.as_ref().map(|presentation| presentation.presenter.memory((column, row))).unwrap_or_default()
    }

    fn will_read(&self, column: usize, row: usize) -> bool {
        self.presentation.as_ref().is_some_and(|presentation| self.is_stale(presentation, (column, row)))
    }

    fn end(&self) {
        let Some(presentation) = &self.presentation else { return };
        presentation.presenter.wait_for_last_frame();
        self.convert(presentation, self.deferred.lock().drain(..));
        presentation.presenter.send(presentation.send_whole);
    }
}

/// Gives every sample of `destination` the resolved colour of its pixel in `source`.
fn copy_picture(source: &Tile, destination: &mut Tile) {
    match source.contents() {
        Ok(blocks) => {
            if destination.samples().is_some() {
                destination.fill(0);
            }
            destination.blocks_mut().copy_from_slice(blocks);
        }
        Err(value) => destination.fill(value),
    }
}

/// Fills the front plane from the staging image of the last swap. Few programs use the front of a double-buffered window, so
/// a swap leaves this copy until one does.
pub struct RestoreFrontOp {
    pub presenter: Arc<Presenter>,
    pub front: Arc<Plane>,
}

impl TileOp for RestoreFrontOp {
    fn tile(&self, column: usize, row: usize, _: Rect) {
        self.presenter.restore((column, row), &mut self.front.tile(column, row));
    }
}
