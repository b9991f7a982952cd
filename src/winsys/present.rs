//! The work of a swap, done tile by tile on the renderer's threads, while each tile is still in the cache.

use super::meter::Label;
use super::x11::output::Output;
use super::x11::target::Delivery;
use crate::image::Plane;
use crate::math::Rect;
use crate::raster::TileOp;
use crate::simd::{Level, Preload};
use parking_lot::Mutex;
use std::sync::Arc;

/// Makes a plane the picture of its surface. It is the last command of its scene.
pub struct Present {
    level: Level,
    source: Arc<Plane>,
    /// The front plane, if it has to become a copy now.
    copy: Option<Arc<Plane>>,
    delivery: Option<Delivery>,
    label: Option<Label>,
    /// Tiles that were finished while the server was still reading the last frame from the image. Drawing goes on
    /// meanwhile, as that can take as long as a simple frame does.
    put_off: Mutex<Vec<(usize, usize)>>,
}

impl Present {
    pub fn new(
        level: Level,
        source: Arc<Plane>,
        copy: Option<Arc<Plane>>,
        delivery: Option<Delivery>,
        label: Option<Label>,
    ) -> Present {
        Present { level, source, copy, delivery, label, put_off: Mutex::default() }
    }

    fn convert(&self, delivery: &Delivery, places: impl IntoIterator<Item = (usize, usize)>) {
        for place in places {
            delivery.output.convert(self.level, &self.source, place, &delivery.encoder, self.label.as_ref());
        }
    }
}

impl TileOp for Present {
    fn begin(&self) {
        if let Some(delivery) = self.delivery.as_ref().filter(|delivery| delivery.recoded) {
            delivery.output.forget_origins();
        }
    }

    fn tile(&self, column: usize, row: usize, _: Rect) {
        if let Some(copy) = &self.copy {
            match self.source.tile(column, row).contents() {
                Ok(blocks) => copy.tile(column, row).blocks_mut().copy_from_slice(blocks),
                Err(value) => copy.tile(column, row).fill(value),
            }
        }
        let Some(delivery) = &self.delivery else { return };
        if self.label.is_none() && delivery.output.has(&self.source, (column, row)) {
            return;
        }
        if delivery.output.is_being_read() {
            return self.put_off.lock().push((column, row));
        }
        let earlier = {
            let mut put_off = self.put_off.lock();
            [put_off.pop(), put_off.pop()]
        };
        self.convert(delivery, [(column, row)].into_iter().chain(earlier.into_iter().flatten()));
    }

    fn memory(&self, column: usize, row: usize) -> Preload {
        self.delivery.as_ref().map(|delivery| delivery.output.memory((column, row))).unwrap_or_default()
    }

    fn will_read(&self, column: usize, row: usize) -> bool {
        self.delivery
            .as_ref()
            .is_some_and(|delivery| self.label.is_some() || !delivery.output.has(&self.source, (column, row)))
    }

    fn end(&self) {
        let Some(delivery) = &self.delivery else { return };
        delivery.output.wait();
        self.convert(delivery, self.put_off.lock().drain(..));
        delivery.output.send(delivery.everything);
    }
}

/// Fills the front plane from the image of the last swap. Few programs use the front of a double-buffered window, so
/// a swap leaves this copy until one does.
pub struct RestoreFront {
    pub output: Arc<Output>,
    pub front: Arc<Plane>,
}

impl TileOp for RestoreFront {
    fn tile(&self, column: usize, row: usize, _: Rect) {
        self.output.restore((column, row), &mut self.front.tile(column, row));
    }
}
