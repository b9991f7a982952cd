//! The commands between two flushes, on their way from geometry to finished tiles.

use super::batch::DrawBatch;
use super::counters::Counters;
use super::pool::{self, Scratch, Task};
use super::reuse::TileHistory;
use super::spare;
use super::tile::BinnedScene;
use super::totals::Totals;
use crate::cluster::ClusterBatch;
use crate::memory::{push, reserve};
use crate::raster::{Bins, Clear, RenderTarget, TileOp};
use crate::simd::Level;
use parking_lot::{Mutex, RwLock};
use std::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::{Arc, OnceLock};

#[derive(Default)]
struct SceneContents {
    binned: BinnedScene,
    ops: Vec<Arc<dyn TileOp>>,
}

pub struct Scene {
    level: Level,
    totals: Arc<Totals>,
    size: (usize, usize),
    tiles: usize,
    contents: RwLock<SceneContents>,
    /// The command that follows the scene, once it is known to be a clear of the same target.
    pub next_clear: OnceLock<Clear>,
    /// See [`pool::generation`].
    generation: usize,
    /// What must happen before the tiles: its closing, the end of the scene before, and each geometry job.
    blockers: AtomicUsize,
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
        let binned = BinnedScene { target: target.clone(), ..BinnedScene::default() };
        let scene = Arc::new(Scene {
            level,
            totals: totals.clone(),
            size: (target.width, target.height),
            tiles: target.tiles(),
            contents: RwLock::new(SceneContents { binned, ops: Vec::new() }),
            next_clear: OnceLock::new(),
            generation: pool::generation(),
            blockers: AtomicUsize::new(1),
            bytes: AtomicUsize::new(0),
            next_tile: AtomicUsize::new(0),
            tiles_left: AtomicUsize::new(target.tiles()),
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

    pub fn bytes(&self) -> usize {
        self.bytes.load(Relaxed)
    }

    /// Has `op` told when the tiles begin and end.
    pub fn add_op(&self, op: Arc<dyn TileOp>) {
        push(&mut self.contents.write().ops, op);
    }

    /// Makes the job for the next batch. With a `history`, tiles that the scene would leave as they are keep their pixels.
    pub fn add_batch(self: &Arc<Scene>, batch: DrawBatch, history: Option<Arc<TileHistory>>) -> Task {
        let binned = &mut self.contents.write().binned;
        reserve(&mut binned.clusters, 1);
        reserve(&mut binned.marks, 1);
        push(&mut binned.bins, Bins::default());
        binned.clusters.push(ClusterBatch::default());
        binned.marks.push(Vec::new());
        binned.history = history.or(binned.history.take());
        self.blockers.fetch_add(1, Relaxed);
        Task::Geometry { scene: self.clone(), number: binned.bins.len() - 1, batch }
    }

    /// Removes one of the blockers.
    pub fn unblock(self: &Arc<Scene>) {
        if self.blockers.fetch_sub(1, AcqRel) == 1 {
            pool::submit(Task::Begin(self.clone()));
        }
    }

    pub fn run_geometry(self: &Arc<Scene>, number: usize, mut batch: DrawBatch, scratch: &mut Scratch) {
        let mut bins = spare::take_bins();
        bins.binner.begin(self.size.0, self.size.1);
        batch.run(self.level, &mut scratch.geometry, &mut bins, &self.totals);
        self.bytes.fetch_add(bins.bytes(), Relaxed);
        {
            let binned = &mut self.contents.write().binned;
            binned.bins[number] = bins;
            binned.marks[number] = std::mem::take(&mut batch.marks);
            if !batch.clusters.is_empty() {
                binned.clusters[number] = std::mem::take(&mut batch.clusters);
            }
        }
        self.totals.guard(|| spare::keep_batch(batch));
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
        self.next_tile.load(Relaxed) < self.tiles
    }

    /// Draws tiles until none is free or `stop` says so.
    pub fn run_tiles(&self, scratch: &mut Scratch, stop: &dyn Fn() -> bool) {
        let contents = self.contents.read();
        let mut drawn = 0;
        let mut counters = Counters::default();
        while let Some(tile) = Some(self.next_tile.fetch_add(1, Relaxed)).filter(|&tile| tile < self.tiles) {
            self.totals.guard(|| {
                let worker = scratch.tiles.get_or_insert_default();
                let processor = &mut scratch.geometry.processor;
                let scene = (&contents.binned, &self.next_clear);
                crate::with_simd!(self.level, s => worker.draw(s, processor, scene, tile, &mut counters));
            });
            drawn += 1;
            if stop() {
                break;
            }
        }
        drop(contents);
        self.totals.add(&counters);
        if drawn > 0 && self.tiles_left.fetch_sub(drawn, AcqRel) == drawn {
            self.end();
        }
    }

    /// Lets go of all that the scene holds before it counts as done, so that textures are unshared again by then.
    fn end(&self) {
        let SceneContents { binned, ops } = std::mem::take(&mut *self.contents.write());
        ops.into_iter().for_each(|op| _ = self.totals.guard(move || op.end()));
        self.totals.guard(|| {
            let BinnedScene { target, bins, clusters, .. } = binned;
            drop(target);
            bins.into_iter().for_each(spare::keep_bins);
            clusters.into_iter().for_each(spare::keep_clusters);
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
