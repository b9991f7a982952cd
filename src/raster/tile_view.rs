//! What the stages of a tile share: where it is, the bins that it draws from, and its locked buffers.

use super::RenderTarget;
use super::bins::Bins;
use crate::fragment::DRAW_BUFFERS;
use crate::image::{Plane, Tile};
use crate::math::Rect;
use parking_lot::MutexGuard;
use std::sync::Arc;

/// The place that [`TileView::bins`] gives to the tile's own bins.
pub const LOCAL_BINS: usize = u32::MAX as usize;

/// One tile's view of a scene.
#[derive(Clone, Copy)]
pub struct TileView<'a> {
    pub scene: &'a [Bins],
    /// Primitives that the tile job has made for this tile alone.
    pub local: &'a Bins,
    /// The tile's part of the target.
    pub area: Rect,
}

impl<'a> TileView<'a> {
    /// The bins at a place in the scene, or at [`LOCAL_BINS`].
    #[inline(always)]
    pub fn bins(&self, place: usize) -> &'a Bins {
        self.scene.get(place).unwrap_or(self.local)
    }

    /// The tile's first pixel.
    #[inline(always)]
    pub fn origin(&self) -> [i32; 2] {
        [self.area.x0, self.area.y0]
    }

    /// The part of `rect` that is in the tile, in the tile's coordinates.
    #[inline(always)]
    pub fn to_tile(self, rect: Rect) -> Rect {
        let Rect { x0, y0, x1, y1 } = rect.intersect(self.area);
        let [x, y] = self.origin();
        Rect { x0: x0 - x, y0: y0 - y, x1: x1.wrapping_sub(x), y1: y1.wrapping_sub(y) }
    }
}

/// One tile of each of the target's planes.
pub(super) struct LockedTiles<'a> {
    /// The buffers in use come first.
    pub color: [Option<MutexGuard<'a, Tile>>; DRAW_BUFFERS],
    pub depth: Option<MutexGuard<'a, Tile>>,
    pub stencil: Option<MutexGuard<'a, Tile>>,
}

impl<'a> LockedTiles<'a> {
    pub fn new(target: &'a RenderTarget, column: usize, row: usize) -> LockedTiles<'a> {
        let lock = |plane: Option<&'a Arc<Plane>>| plane.map(|plane| plane.tile(column, row));
        LockedTiles {
            color: std::array::from_fn(|i| lock(target.color.get(i))),
            depth: lock(target.depth.as_ref()),
            stencil: lock(target.stencil.as_ref()),
        }
    }
}
