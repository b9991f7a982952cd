//! The queue of one context: it records commands on the program's thread and hands them to the workers.

use super::batch::{DrawBatch, Item};
use super::counters::{Counter, Counters};
use super::pool::{self, Task};
use super::reuse::{CommandHistory, Identity, TileHistory};
use super::scene::Scene;
use super::spare;
use super::totals::{Fault, Totals};
use crate::cluster::MeshCache;
use crate::fragment::FragmentPipeline;
use crate::math::{Mat4, Rect};
use crate::memory::{self, push};
use crate::raster::{Clear, Command, PixelRectangle, RenderTarget, TileOp};
use crate::simd::Level;
use crate::vertex::{Batches, Draw, Draws, Geometry, Pipeline, Recorder};
use std::sync::Arc;

/// The cost, in triangles, at which a batch becomes a job: about 50 microseconds of work.
const BATCH_COST: usize = 4096;

/// What a command costs beyond its primitives, in triangles.
const COMMAND_COST: usize = 16;

/// The expected memory at which a scene is drawn without waiting for a flush.
const SCENE_BYTES: usize = 24 << 20;

/// A scene is also drawn once this much has been allocated for textures and buffers, whose old contents it may hold.
const SCENE_ALLOCATIONS: u64 = 48 << 20;

/// The targets whose tiles are remembered: a window, and the few textures that a frame draws into first.
const HISTORIES: usize = 4;

#[derive(Clone, Copy, Debug)]
pub struct Options {
    pub level: Level,
    /// Counts the program's own thread, so 1 starts none.
    pub threads: usize,
    /// Keep and reuse work on static data.
    pub cache: bool,
}

/// A point in a renderer's queue. Any thread may wait for it.
#[derive(Clone)]
pub struct Fence(Option<Arc<Scene>>);

impl Fence {
    pub fn is_done(&self) -> bool {
        self.0.as_ref().is_none_or(|scene| scene.is_done())
    }

    /// Works on pending jobs until all that came before the fence is done.
    pub fn wait(&self) {
        pool::help_until(&|| self.is_done());
    }
}

/// Commands take effect in order, some time after they return. Dropping the renderer finishes them.
pub struct Renderer {
    recorder: Recorder,
    stream: Stream,
    meshes: MeshCache,
    commands: CommandHistory,
    /// The triangles that have been drawn from clusters.
    cluster_order: u64,
    /// What the program's thread has counted.
    counters: Counters,
}

/// The batch and the scene that are being recorded.
struct Stream {
    options: Options,
    totals: Arc<Totals>,
    target: RenderTarget,
    /// The cost at which a batch ends. A primitive may touch every tile, so it is lower for a huge target.
    batch_cost: usize,
    batch: DrawBatch,
    /// `None` until its first batch ends.
    scene: Option<Arc<Scene>>,
    /// The memory that the scene is expected to hold.
    bytes: usize,
    /// [`memory::allocated_bytes`] when the scene began.
    allocated_bytes: u64,
    previous: Fence,
    /// The previous scene drew into `target` too.
    same_target: bool,
    scenes: u64,
    /// The place of the command that is being recorded among all, and its identity.
    command: (u64, Identity),
    /// Those of the targets that commands with identities drew into last, the newest last.
    histories: Vec<Arc<TileHistory>>,
}

impl Renderer {
    pub fn new(options: Options) -> Renderer {
        let stream = Stream {
            options,
            totals: Arc::default(),
            target: RenderTarget::default(),
            batch_cost: BATCH_COST,
            batch: DrawBatch::default(),
            scene: None,
            bytes: 0,
            allocated_bytes: memory::allocated_bytes(),
            previous: Fence(None),
            same_target: false,
            scenes: 0,
            command: (0, Identity::Unknown),
            histories: Vec::new(),
        };

        Renderer {
            recorder: Recorder::new(options.cache),
            stream,
            meshes: MeshCache::new(options.level),
            commands: CommandHistory::default(),
            cluster_order: 0,
            counters: Counters::default(),
        }
    }

    pub fn options(&self) -> Options {
        self.stream.options
    }

    pub fn target(&self) -> &RenderTarget {
        &self.stream.target
    }

    /// Chooses the buffers for later commands. Naming the same planes again costs nothing.
    pub fn set_target(&mut self, target: &RenderTarget) {
        if *target != self.stream.target {
            self.stream.flush();
            self.stream.target = target.clone();
            self.stream.same_target = false;
            self.stream.batch_cost = BATCH_COST / target.tiles().div_ceil(1024).max(1);
        }
    }

    pub fn clear(&mut self, clear: Clear) {
        let Stream { scene, batch, previous, same_target, .. } = &self.stream;
        if let (None, true, Some(previous)) = (scene, *same_target && batch.items.is_empty(), &previous.0) {
            previous.next_clear.get_or_init(|| clear);
        }
        if clear.depth.is_some() {
            self.meshes.clear_depth();
        }
        self.commands.end_frame();
        self.stream.begin_command(self.commands.identify_clear(&clear));
        self.stream.push(Item::Command(Command::Clear(clear)), 0, 0);
    }

    /// When this returns, only [`crate::vertex::Input::Static`] arrays that were not loaded may still be read.
    pub fn draw(&mut self, pipeline: &Arc<Pipeline>, modelview: &Mat4, geometry: &Geometry) {
        self.counters[Counter::Draws] += 1;
        if !self.stream.options.cache {
            self.stream.begin_command(Identity::Unknown);
            return self.recorder.record(&mut self.stream, pipeline, modelview, geometry);
        }
        self.stream.begin_command(self.commands.identify_draw(pipeline, modelview, geometry));
        let Some(mesh) = self.meshes.find(&self.stream.target, pipeline, geometry) else {
            if let Some(builds) = self.meshes.take_work() {
                self.stream.start_workers();
                pool::submit(Task::Build(builds));
            }
            return self.recorder.record(&mut self.stream, pipeline, modelview, geometry);
        };
        self.counters[Counter::ClusteredDraws] += 1;
        let clusters = &mut self.stream.batch.clusters;
        let instance = clusters.record(pipeline, modelview, geometry, mesh, &mut self.cluster_order);
        let groups = clusters.groups_of(instance);
        let bytes = clusters.bytes_of(instance);
        self.stream.push(Item::Clustered(instance), groups, bytes);
    }

    pub fn draw_image(&mut self, pipeline: &Arc<FragmentPipeline>, image: &PixelRectangle) {
        let at = self.stream.batch.images.len();
        push(&mut self.stream.batch.images, (pipeline.clone(), image.clone()));
        self.stream.begin_command(Identity::Unknown);
        self.stream.push(Item::PixelRectangle(at), 0, image.pixels.bytes());
    }

    /// Queues `op` for the tiles in `rect`, which is cut to the target's size. `bytes` is the memory that it holds.
    pub fn tile_op(&mut self, rect: Rect, op: Arc<dyn TileOp>, bytes: usize) {
        self.stream.scene().add_op(op.clone());
        self.stream.begin_command(if self.commands.is_on() { Identity::Op } else { Identity::Unknown });
        self.stream.push(Item::Command(Command::Op(rect, op)), 0, bytes);
    }

    /// As [`Renderer::tile_op`], for all of `rect`. If that reaches beyond the target, `op` gets a scene of its own.
    pub fn tile_op_on_any_planes(&mut self, rect: Rect, op: Arc<dyn TileOp>, bytes: usize) {
        let width = rect.columns().end;
        let height = rect.rows().end;
        if width <= self.stream.target.width && height <= self.stream.target.height {
            return self.tile_op(rect, op, bytes);
        }
        let target = self.stream.target.clone();
        self.set_target(&RenderTarget { width, height, ..RenderTarget::default() });
        self.tile_op(rect, op, bytes);
        self.set_target(&target);
    }

    /// Ends the scene and starts drawing it. Returns, having helped, once the scene before it is done.
    pub fn flush(&mut self) -> Fence {
        self.meshes.end_frame();
        self.commands.end_frame();
        self.stream.flush();
        self.stream.previous.clone()
    }

    /// Returns once every command has taken effect.
    pub fn finish(&mut self) {
        self.stream.flush();
        self.stream.previous.wait();
    }

    /// How many scenes have ended, modulo 2^32.
    #[inline]
    pub fn scenes(&self) -> u32 {
        self.stream.scenes as u32
    }

    /// Runs `work` on this thread and on any idle workers, and returns when all of them have returned.
    pub fn broadcast(&self, work: &(dyn Fn() + Sync)) {
        self.stream.start_workers();
        pool::broadcast(work);
    }

    /// The totals after all pending work.
    pub fn counters(&mut self) -> Counters {
        self.finish();
        self.stream.totals.add(&std::mem::take(&mut self.counters));
        let mut counters = self.stream.totals.counters();
        counters[Counter::VertexCacheHits] = self.recorder.cache_hits;
        counters[Counter::Scenes] = self.stream.scenes;
        counters
    }

    /// What went wrong in a job since the last call, if anything did.
    #[inline]
    pub fn take_fault(&mut self) -> Option<Fault> {
        self.stream.totals.take_fault()
    }
}

impl Drop for Renderer {
    fn drop(&mut self) {
        self.finish();
    }
}

impl Stream {
    fn start_workers(&self) -> usize {
        pool::start_workers(self.options.threads.saturating_sub(1))
    }

    fn scene(&mut self) -> &Arc<Scene> {
        if let Some(orphan) = self.scene.take_if(|scene| scene.is_orphan()) {
            memory::abandon(orphan);
        }
        self.scene.get_or_insert_with(|| {
            Scene::new(self.options.level, &self.totals, &self.target, self.previous.0.as_deref())
        })
    }

    #[inline]
    fn begin_command(&mut self, identity: Identity) {
        self.command = (self.command.0 + 1, identity);
    }

    /// The records of the target's tiles.
    fn history(&mut self) -> Arc<TileHistory> {
        let known = self.histories.iter().position(|history| history.is_of(&self.target));
        let history = known.map_or_else(|| Arc::new(TileHistory::new(&self.target)), |at| self.histories.remove(at));
        if self.histories.len() == HISTORIES {
            self.histories.remove(0);
        }
        self.histories.push(history.clone());
        history
    }

    /// Adds the command that was begun last, or a piece of it.
    #[inline]
    fn push(&mut self, item: Item, cost: usize, bytes: usize) {
        self.batch.push(item, self.command.0, self.command.1);
        self.batch.cost += COMMAND_COST + cost;
        self.bytes = self.bytes.saturating_add(bytes).saturating_add(size_of::<Item>());
        if self.batch.cost >= self.batch_cost {
            self.end_batch();
            // Large primitives take more in the bins than can be foreseen.
            self.bytes = self.bytes.max(self.scene().bytes() / 3);
        }
        if self.bytes > SCENE_BYTES || memory::allocated_bytes() - self.allocated_bytes > SCENE_ALLOCATIONS {
            self.flush();
        }
    }

    fn end_batch(&mut self) {
        if !self.batch.items.is_empty() {
            self.start_workers();
            let batch = std::mem::replace(&mut self.batch, spare::take_batch());
            let history = (!batch.marks.is_empty()).then(|| self.history());
            pool::submit(self.scene().add_batch(batch, history));
        }
    }

    fn flush(&mut self) {
        self.end_batch();
        self.bytes = 0;
        self.allocated_bytes = memory::allocated_bytes();
        if let Some(scene) = self.scene.take().filter(|scene| !scene.is_orphan()) {
            self.scenes += 1;
            self.same_target = true;
            scene.unblock();
            std::mem::replace(&mut self.previous, Fence(Some(scene))).wait();
            if self.start_workers() == 0 {
                self.previous.wait();
            }
        }
    }
}

impl Batches for Stream {
    fn piece(&self) -> usize {
        self.batch_cost
    }

    fn draws(&mut self) -> &mut Draws {
        &mut self.batch.draws
    }

    #[inline]
    fn add(&mut self, draw: Draw, primitives: usize, values: usize) {
        self.push(Item::Draw(draw), primitives.max(values / 4), values.saturating_add(primitives).saturating_mul(16));
    }
}
