//! The commands between two flushes, on their way from geometry to finished tiles.

use super::batch::DrawBatch;
use super::pool::{self, Scratch, Task};
use super::tile::{BinnedScene, draw_tile};
use super::totals::Totals;
use crate::image::TILE;
use crate::memory::push;
use crate::raster::{Bins, Clear, RenderTarget, TileOp};
use crate::simd::Level;
use parking_lot::{Mutex, RwLock};
use std::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::{Arc, OnceLock};

/// The most memory in bins that is kept for later scenes.
const SPARE_BYTES: usize = 32 << 20;

/// Emptied bins and batches. Using them again spares page faults, which cost more than filling them.
static SPARE: Mutex<Spare> = Mutex::new(Spare { bins: Vec::new(), bytes: 0, batches: Vec::new() });

struct Spare {
    bins: Vec<Bins>,
    bytes: usize,
    batches: Vec<DrawBatch>,
}

/// An empty batch.
pub fn new_batch() -> DrawBatch {
    SPARE.try_lock().and_then(|mut spare| spare.batches.pop()).unwrap_or_default()
}

#[derive(Default)]
struct Contents {
    target: RenderTarget,
    /// One for each batch, in order.
    bins: Vec<Bins>,
    ops: Vec<Arc<dyn TileOp>>,
}

pub struct Scene {
    level: Level,
    totals: Arc<Totals>,
    size: (usize, usize),
    contents: RwLock<Contents>,
    /// See [`BinnedScene::next_clear`].
    pub next_clear: OnceLock<Clear>,
    /// See [`pool::generation`].
    generation: usize,
    /// What must happen before the tiles: its closing, the end of the scene before, and each geometry job.
    blockers: AtomicUsize,
    geometry_left: AtomicUsize,
    /// The memory in the bins that are filled so far.
    bytes: AtomicUsize,
    next_tile: AtomicUsize,
    tiles_left: AtomicUsize,
    /// The scene that waits for this one. It is locked to set `done`.
    next: Mutex<Option<Arc<Scene>>>,
    done: AtomicBool,
}

impl Scene {
    /// An open scene, whose tiles will follow those of `previous`.
    pub fn new(level: Level, totals: &Arc<Totals>, target: &RenderTarget, previous: Option<&Scene>) -> Arc<Scene> {
        let scene = Arc::new(Scene {
            level,
            totals: totals.clone(),
            size: (target.width, target.height),
            contents: RwLock::new(Contents { target: target.clone(), ..Contents::default() }),
            next_clear: OnceLock::new(),
            generation: pool::generation(),
            blockers: AtomicUsize::new(1),
            geometry_left: AtomicUsize::new(0),
            bytes: AtomicUsize::new(0),
            next_tile: AtomicUsize::new(0),
            tiles_left: AtomicUsize::new(tiles(target.width, target.height)),
            next: Mutex::new(None),
            done: AtomicBool::new(false),
        });
        if let Some(previous) = previous.filter(|previous| !previous.is_done()) {
            let mut next = previous.next.lock();
            if !previous.is_done() {
                scene.blockers.fetch_add(1, Relaxed);
                *next = Some(scene.clone());
            }
        }
        scene
    }

    /// Whether it was begun in the process that this one was forked from, where its jobs have stayed.
    pub fn is_orphan(&self) -> bool {
        self.generation != pool::generation()
    }

    pub fn is_done(&self) -> bool {
        self.done.load(Acquire) || self.is_orphan()
    }

    /// Whether every batch so far has been through its geometry job.
    pub fn has_fetched(&self) -> bool {
        self.geometry_left.load(Acquire) == 0 || self.is_orphan()
    }

    pub fn bytes(&self) -> usize {
        self.bytes.load(Relaxed)
    }

    /// Has `op` told when the tiles begin and end.
    pub fn add_op(&self, op: Arc<dyn TileOp>) {
        push(&mut self.contents.write().ops, op);
    }

    /// Makes the job for the next batch.
    pub fn add_batch(self: &Arc<Scene>, batch: DrawBatch) -> Task {
        let mut contents = self.contents.write();
        push(&mut contents.bins, Bins::default());
        self.blockers.fetch_add(1, Relaxed);
        self.geometry_left.fetch_add(1, Relaxed);
        Task::Geometry { scene: self.clone(), number: contents.bins.len() - 1, batch }
    }

    /// Removes one of the blockers.
    pub fn unblock(self: &Arc<Scene>) {
        if self.blockers.fetch_sub(1, AcqRel) == 1 {
            pool::submit(Task::Begin(self.clone()));
        }
    }

    pub fn run_geometry(self: &Arc<Scene>, number: usize, mut batch: DrawBatch, scratch: &mut Scratch) {
        let mut bins = SPARE.try_lock().and_then(|mut spare| spare.take_bins()).unwrap_or_default();
        bins.binner.begin(self.size.0, self.size.1);
        batch.run(self.level, &mut scratch.processor, &mut bins, &self.totals);
        self.bytes.fetch_add(bins.bytes(), Relaxed);
        self.contents.write().bins[number] = bins;
        self.totals.guard(|| batch.clear());
        if let Some(mut spare) = SPARE.try_lock().filter(|spare| spare.batches.len() < 32) {
            spare.batches.push(batch);
        }
        self.geometry_left.fetch_sub(1, Release);
        self.unblock();
    }

    /// Returns whether there are tiles to draw. If not, the scene has ended.
    pub fn begin(&self) -> bool {
        self.contents.read().ops.iter().for_each(|op| _ = self.totals.guard(|| op.begin()));
        let any = self.has_free_tiles();
        if !any {
            self.end();
        }
        any
    }

    pub fn has_free_tiles(&self) -> bool {
        self.next_tile.load(Relaxed) < tiles(self.size.0, self.size.1)
    }

    /// Draws tiles until none is free or `stop` says so.
    pub fn run_tiles(&self, scratch: &mut Scratch, stop: &dyn Fn() -> bool) {
        let contents = self.contents.read();
        let mut drawn = 0;
        let mut shaded = 0;
        while let Some(tile) =
            Some(self.next_tile.fetch_add(1, Relaxed)).filter(|&tile| tile < tiles(self.size.0, self.size.1))
        {
            let draw = || {
                let scratch = scratch.tiles.get_or_insert_default();
                let scene =
                    BinnedScene { target: &contents.target, bins: &contents.bins, next_clear: &self.next_clear };
                crate::with_simd!(self.level, s => draw_tile(s, scratch, scene, tile))
            };
            drawn += 1;
            shaded += self.totals.guard(draw).unwrap_or(0);
            if stop() {
                break;
            }
        }
        drop(contents);
        self.totals.fragments_shaded.fetch_add(shaded, Relaxed);
        if drawn > 0 && self.tiles_left.fetch_sub(drawn, AcqRel) == drawn {
            self.end();
        }
    }

    /// Lets go of all that the scene holds before it counts as done, so that textures are unshared again by then.
    fn end(&self) {
        let Contents { target, bins, ops } = std::mem::take(&mut *self.contents.write());
        ops.into_iter().for_each(|op| _ = self.totals.guard(move || op.end()));
        self.totals.guard(|| {
            drop(target);
            for mut bins in bins {
                bins.clear();
                if let Some(mut spare) = SPARE.try_lock().filter(|spare| spare.bytes < SPARE_BYTES) {
                    spare.bytes += bins.capacity();
                    push(&mut spare.bins, bins);
                }
            }
        });
        let next = {
            let mut next = self.next.lock();
            self.done.store(true, Release);
            next.take()
        };
        if let Some(next) = next {
            next.unblock();
        }
    }
}

impl Spare {
    fn take_bins(&mut self) -> Option<Bins> {
        self.bins.pop().inspect(|bins| self.bytes -= bins.capacity())
    }
}

pub fn tiles(width: usize, height: usize) -> usize {
    width.div_ceil(TILE) * height.div_ceil(TILE)
}
