//! Draws one tile of a scene: takes its primitives and commands in order, and keeps its buffers locked between them.

use super::bins::{Bins, Command, Kind};
use super::clear::{clear_buffers, clear_early};
use super::queue::SpanQueue;
use super::setup::TriangleSetup;
use super::tile_view::{LockedTiles, TileView};
use super::walk::Walk;
use super::{Clear, RenderTarget, TileOp};
use crate::image::{TILE, TileBlocks};
use crate::math::Rect;
use crate::memory::zeroed_box;
use crate::simd::prelude::*;

/// For colour, depth and stencil: blocks that the last tile no longer needed, and that are still in the cache.
pub(super) type WarmBlocks = [Option<Box<TileBlocks>>; 3];

/// The memory in which one thread draws tiles.
pub struct TileScratch {
    queue: SpanQueue,
    triangles: Box<TriangleSetup>,
    local: Bins,
    warm: WarmBlocks,
}

impl Default for TileScratch {
    fn default() -> TileScratch {
        TileScratch {
            queue: SpanQueue::new(),
            triangles: zeroed_box(),
            local: Bins::default(),
            warm: Default::default(),
        }
    }
}

/// One tile, from its first primitive to its last.
pub struct TileRasterizer<'a> {
    scratch: &'a mut TileScratch,
    target: &'a RenderTarget,
    scene: &'a [Bins],
    column: usize,
    row: usize,
    /// The tile's part of the target.
    area: Rect,
    /// `None` until they are needed, and while a [`TileOp`] runs.
    tiles: Option<LockedTiles<'a>>,
    has_drawn: bool,
    /// A [`TileOp`] has yet to read the colours.
    keeps_color: bool,
}

impl<'a> TileRasterizer<'a> {
    /// Begins the tile with this number, counting along rows.
    pub fn new(
        scratch: &'a mut TileScratch,
        target: &'a RenderTarget,
        scene: &'a [Bins],
        number: usize,
    ) -> TileRasterizer<'a> {
        let columns = target.width.div_ceil(TILE);
        let (column, row) = (number % columns, number / columns);
        let whole = Rect::new((column * TILE) as i32, (row * TILE) as i32, TILE as i32, TILE as i32);
        let area = whole.intersect(Rect::new(0, 0, target.width as i32, target.height as i32));
        scratch.queue.discard();
        TileRasterizer { scratch, target, scene, column, row, area, tiles: None, has_drawn: false, keeps_color: false }
    }

    /// Draws the primitives or the command that `numbers` starts with, from the bins at `place`. Returns how many of
    /// `numbers` that took.
    #[inline(always)]
    pub fn draw<S: Isa>(&mut self, s: S, place: usize, numbers: &[u32]) -> usize {
        let binner = &self.scene[place].binner;
        let first = &binner.primitives[numbers[0] as usize];
        match first.kind() {
            Kind::Triangle | Kind::SmoothTriangle => return self.walk(place).triangles(s, numbers),
            Kind::Line | Kind::Point => return self.walk(place).lines_or_points(s, numbers),
            Kind::Command => match &binner.commands[first.vertices[0] as usize] {
                Command::Clear(clear) => self.clear(s, clear),
                Command::PixelRectangle { rect, pixels } => self.walk(place).pixel_rectangle(s, first, *rect, pixels),
                Command::Op(rect, op) => self.run_op(s, *rect, &**op),
            },
        }
        1
    }

    /// Ends the tile, and returns the number of fragments that were coloured. `next` is the command that follows the
    /// scene, if that is already known to be a clear of the same target.
    pub fn finish<S: Isa>(mut self, s: S, next: Option<&Clear>) -> u64 {
        self.flush_and_unlock(s);
        if let Some(clear) = next.filter(|clear| self.has_drawn && clear.rect.contains(self.area)) {
            let clear = Clear { color: clear.color.filter(|_| !self.keeps_color), ..*clear };
            clear_early(self.target, &clear, self.area, &mut self.scratch.warm);
        }
        std::mem::take(&mut self.scratch.queue.coloring.shaded)
    }

    /// Locks the buffers for drawing the primitives of the bins at `place`.
    #[inline(always)]
    fn walk(&mut self, place: usize) -> Walk<'_, 'a> {
        let TileScratch { queue, triangles, local, warm } = &mut *self.scratch;
        let tiles = self.tiles.get_or_insert_with(|| LockedTiles::new(self.target, self.column, self.row));
        if !std::mem::replace(&mut self.has_drawn, true) {
            for (tile, warm) in [&mut tiles.color[0], &mut tiles.depth, &mut tiles.stencil].into_iter().zip(warm) {
                tile.iter_mut().for_each(|tile| tile.offer(warm));
            }
        }
        let view = TileView { scene: self.scene, local, area: self.area };
        Walk { view, bins: view.bins(place), place, queue, tiles, group: triangles }
    }

    fn clear<S: Isa>(&mut self, s: S, clear: &Clear) {
        let view = TileView { scene: self.scene, local: &self.scratch.local, area: self.area };
        let tiles = self.tiles.get_or_insert_with(|| LockedTiles::new(self.target, self.column, self.row));
        clear_buffers(s, view, &mut self.scratch.queue, tiles, self.target, clear);
    }

    fn run_op<S: Isa>(&mut self, s: S, rect: Rect, op: &dyn TileOp) {
        if self.tiles.is_some() {
            self.scratch.queue.coloring.preload = op.memory(self.column, self.row);
        }
        self.flush_and_unlock(s);
        op.tile(self.column, self.row, rect.intersect(self.area));
        self.keeps_color |= op.will_read(self.column, self.row);
    }

    fn flush_and_unlock<S: Isa>(&mut self, s: S) {
        if let Some(mut tiles) = self.tiles.take() {
            let view = TileView { scene: self.scene, local: &self.scratch.local, area: self.area };
            self.scratch.queue.flush(s, view, &mut tiles);
        }
    }
}
