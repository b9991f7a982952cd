//! Draws one tile of a scene: takes its primitives and commands in order, and keeps its buffers locked between them.

use super::bins::{Bins, Command, Kind};
use super::clear::{clear_buffers, clear_early};
use super::multisample::resolve_tiles;
use super::queue::SpanQueue;
use super::setup::TriangleSetup;
use super::tile_view::{LOCAL_BINS, LockedTiles, TileView};
use super::walk::{TestedSpans, Walk};
use super::{Clear, RenderTarget, TileOp};
use crate::image::{SpareStorage, TILE, TileBlocks};
use crate::math::Rect;
use crate::memory::zeroed_box;
use crate::simd::prelude::*;
use std::ops::Range;

/// The size at which a tile's own bins are used up and emptied, so that they stay in the second-level cache.
const LOCAL_BYTES: usize = 128 << 10;

/// For colour, depth and stencil: blocks that the last tile no longer needed, and that are still in the cache.
pub(super) type WarmBlocks = [SpareStorage; 3];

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
        scratch.local.clear();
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
            Kind::Deferred => unreachable!("the layer above takes its own primitives"),
            Kind::Command => match &binner.commands[first.vertices[0] as usize] {
                Command::Clear(clear) => self.clear(s, clear),
                Command::PixelRectangle { rect, pixels } => self.walk(place).pixel_rectangle(s, first, *rect, pixels),
                Command::Op(rect, op) => self.run_op(s, *rect, &**op),
            },
        }
        1
    }

    pub fn area(&self) -> Rect {
        self.area
    }

    /// The tile's depths, after all that has been drawn. The target has a depth buffer.
    #[inline(always)]
    pub fn depths<S: Isa>(&mut self, s: S) -> &mut TileBlocks {
        let Walk { view, queue, tiles, .. } = self.walk(LOCAL_BINS);
        queue.end_run(s, view, tiles);
        tiles.depth.as_mut().expect("only targets with depths are eligible").blocks_mut()
    }

    /// The tile's own bins, with room for this many more meshes. What earlier meshes have drawn may be coloured first.
    #[inline(always)]
    pub fn local_bins<S: Isa>(&mut self, s: S, meshes: usize) -> &mut Bins {
        let local = &self.scratch.local;
        if local.bytes() > LOCAL_BYTES || local.binner.meshes.len() + meshes > usize::from(u16::MAX) {
            let Walk { view, queue, tiles, .. } = self.walk(LOCAL_BINS);
            queue.flush(s, view, tiles);
            self.scratch.local.clear();
        }
        self.scratch.local.binner.begin(self.target.width, self.target.height);
        &mut self.scratch.local
    }

    /// Draws triangles of the tile's own bins, in this order.
    #[inline(always)]
    pub fn draw_local<S: Isa>(&mut self, s: S, triangles: &[u32]) {
        if !triangles.is_empty() {
            self.walk(LOCAL_BINS).triangles(s, triangles);
        }
    }

    /// Colours spans whose depths are in the buffer. Their triangles are one mesh of the tile's own bins.
    #[inline(always)]
    pub fn draw_tested<S: Isa>(&mut self, s: S, triangles: Range<usize>, spans: TestedSpans) {
        self.walk(LOCAL_BINS).tested_triangles(s, triangles, spans);
    }

    /// Ends the tile, and returns the number of fragments that were coloured. `next` is the command that follows the
    /// scene, if that is already known to be a clear of the same target.
    pub fn finish<S: Isa>(mut self, s: S, next: Option<&Clear>) -> u64 {
        self.flush_and_unlock(s);
        self.scratch.local.clear();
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
                tile.iter_mut().for_each(|tile| tile.offer(warm, self.target.is_multisampled()));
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

    /// Brings the buffers up to date, and lets others lock them.
    pub fn flush_and_unlock<S: Isa>(&mut self, s: S) {
        if let Some(mut tiles) = self.tiles.take() {
            let view = TileView { scene: self.scene, local: &self.scratch.local, area: self.area };
            self.scratch.queue.flush(s, view, &mut tiles);
            if self.target.is_multisampled() {
                resolve_tiles(s, self.target, &mut tiles);
            }
        }
    }
}
