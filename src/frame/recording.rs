//! Cuts the commands of one context into batches and scenes, and hands those to the workers.

use super::RendererOptions;
use super::batch::{BatchItem, DrawBatch};
use super::pool;
use super::reuse::{Identity, TileHistory};
use super::scene::Scene;
use super::spare;
use super::totals::Totals;
use crate::math::Rect;
use crate::memory;
use crate::raster::{Clear, Command, RenderTarget, TileOp};
use crate::vertex::{Batches, Draw, Draws};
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

/// The batch and the scene that are being recorded.
pub struct SceneRecorder {
    pub options: RendererOptions,
    pub totals: Arc<Totals>,
    pub target: RenderTarget,
    /// The cost at which a batch ends. A primitive may touch every tile, so it is lower for a huge target.
    batch_cost: usize,
    pub batch: DrawBatch,
    /// `None` until its first batch ends.
    scene: Option<Arc<Scene>>,
    /// The memory that the scene is expected to hold.
    bytes: usize,
    /// [`memory::allocated_bytes`] when the scene began.
    allocated_bytes: u64,
    pub previous: Fence,
    /// The previous scene drew into `target` too.
    same_target: bool,
    pub scenes: u64,
    /// The place of the command that is being recorded among all, and its identity.
    command: (u64, Identity),
    /// The tile records of the targets that commands with identities drew into last, the newest last.
    histories: Vec<Arc<TileHistory>>,
}

impl SceneRecorder {
    pub fn new(options: RendererOptions) -> SceneRecorder {
        SceneRecorder {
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
        }
    }

    /// Ends the scene, and begins one for other buffers.
    pub fn change_target(&mut self, target: &RenderTarget) {
        self.flush();
        self.target = target.clone();
        self.same_target = false;
        self.batch_cost = BATCH_COST / target.tiles().div_ceil(1024).max(1);
    }

    pub fn clear(&mut self, clear: Clear, identity: Identity) {
        let follows_previous = self.scene.is_none() && self.same_target && self.batch.items.is_empty();
        if let Some(previous) = self.previous.0.as_ref().filter(|_| follows_previous) {
            previous.next_clear.get_or_init(|| clear);
        }
        self.begin_command(identity);
        self.push(BatchItem::Command(Command::Clear(clear)), 0, 0);
    }

    pub fn tile_op(&mut self, rect: Rect, op: Arc<dyn TileOp>, bytes: usize, identity: Identity) {
        self.scene().add_op(op.clone());
        self.begin_command(identity);
        self.push(BatchItem::Command(Command::Op(rect, op)), 0, bytes);
    }

    pub fn start_workers(&self) -> usize {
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
    pub fn begin_command(&mut self, identity: Identity) {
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
    pub fn push(&mut self, item: BatchItem, cost: usize, bytes: usize) {
        self.batch.push(item, self.command.0, self.command.1);
        self.batch.cost += COMMAND_COST + cost;
        self.bytes = self.bytes.saturating_add(bytes).saturating_add(size_of::<BatchItem>());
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

    pub fn flush(&mut self) {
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

impl Batches for SceneRecorder {
    fn piece(&self) -> usize {
        self.batch_cost
    }

    fn draws(&mut self) -> &mut Draws {
        &mut self.batch.draws
    }

    #[inline]
    fn add(&mut self, draw: Draw, primitives: usize, values: usize) {
        self.push(
            BatchItem::Draw(draw),
            primitives.max(values / 4),
            values.saturating_add(primitives).saturating_mul(16),
        );
    }
}
