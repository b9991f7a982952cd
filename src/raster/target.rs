//! The buffers that a scene draws into, and the commands that act on them directly.

use crate::image::{Plane, TILE};
use crate::math::Rect;
use crate::simd::Preload;
use std::sync::Arc;

/// The current draw buffers. No plane appears twice, and each is at least `width` by `height`.
#[derive(Clone, Debug, Default)]
pub struct RenderTarget {
    pub width: usize,
    pub height: usize,
    pub color: Vec<Arc<Plane>>,
    pub depth: Option<Arc<Plane>>,
    pub stencil: Option<Arc<Plane>>,
}

impl RenderTarget {
    pub fn has(&self, plane: &Arc<Plane>) -> bool {
        self.planes().any(|own| Arc::ptr_eq(own, plane))
    }

    /// The colour planes, then the depth plane, then the stencil plane.
    pub fn planes(&self) -> impl Iterator<Item = &Arc<Plane>> {
        self.color.iter().chain(&self.depth).chain(&self.stencil)
    }

    pub fn tiles(&self) -> usize {
        self.width.div_ceil(TILE) * self.height.div_ceil(TILE)
    }
}

impl RenderTarget {
    pub fn is_multisampled(&self) -> bool {
        self.color.iter().chain(&self.depth).chain(&self.stencil).next().is_some_and(|plane| plane.samples() > 1)
    }
}

/// Targets are equal when they have the very same planes.
impl PartialEq for RenderTarget {
    fn eq(&self, other: &RenderTarget) -> bool {
        fn same(a: &[Arc<Plane>], b: &[Arc<Plane>]) -> bool {
            a.iter().map(Arc::as_ptr).eq(b.iter().map(Arc::as_ptr))
        }
        (self.width, self.height) == (other.width, other.height)
            && same(&self.color, &other.color)
            && same(self.depth.as_slice(), other.depth.as_slice())
            && same(self.stencil.as_slice(), other.stencil.as_slice())
    }
}

/// A clear of the target. Each buffer has its stored value and the mask of bits that may change.
#[derive(Clone, Copy, Debug)]
pub struct Clear {
    pub rect: Rect,
    pub color: Option<(u32, u32)>,
    pub depth: Option<u32>,
    pub stencil: Option<(u8, u8)>,
}

/// Work done tile by tile on all threads, in order with the drawing of each tile: accumulation, copies, presenting.
pub trait TileOp: Send + Sync {
    /// Runs once, after earlier scenes have ended and before any tile of this one.
    fn begin(&self) {}

    /// Runs once for each tile that the operation's rectangle touches; `rect` is their common part, in window
    /// coordinates. No tile is locked. It may lock this tile of any plane, and other tiles only of planes that the
    /// scene does not change.
    fn tile(&self, column: usize, row: usize, rect: Rect);

    /// The memory that [`TileOp::tile`] will go through, which is fetched while the tile is drawn.
    fn memory(&self, _column: usize, _row: usize) -> Preload {
        Preload::default()
    }

    /// Whether it has yet to read this tile of a colour plane, though [`TileOp::tile`] has returned.
    fn will_read(&self, _column: usize, _row: usize) -> bool {
        false
    }

    /// Runs once, after every tile of the scene.
    fn end(&self) {}
}
