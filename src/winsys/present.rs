//! The work of a swap, done tile by tile on the renderer's threads, while each tile is still in the cache.

use super::meter::Label;
use super::x11::output::Output;
use super::x11::target::Delivery;
use crate::image::Plane;
use crate::math::Rect;
use crate::raster::TileOp;
use crate::simd::Level;
use std::sync::Arc;

/// Makes a plane the picture of its surface.
pub struct Present {
    pub level: Level,
    pub source: Arc<Plane>,
    /// The front plane, if it has to become a copy now.
    pub copy: Option<Arc<Plane>>,
    pub delivery: Option<Delivery>,
    pub label: Option<Label>,
}

impl TileOp for Present {
    fn begin(&self) {
        let Some(delivery) = &self.delivery else { return };
        delivery.output.wait();
        if delivery.recoded {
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
        if let Some(Delivery { output, encoder, .. }) = &self.delivery {
            output.convert(self.level, &self.source, (column, row), encoder, self.label.as_ref());
        }
    }

    fn end(&self) {
        if let Some(delivery) = &self.delivery {
            delivery.output.send(delivery.everything);
        }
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
