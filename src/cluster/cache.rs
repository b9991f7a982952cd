//! Finds the clusters of a draw, and has them built for meshes that keep coming back.

use super::build::{BuildQueue, BuildResult, MeshSource, Welding};
use super::eligibility::{Compositing, compositing};
use super::mesh::ClusteredMesh;
use super::refit::DeformingMeshes;
use super::trial::Trial;
use crate::raster::RenderTarget;
use crate::simd::Level;
use crate::vertex::{Attribute, Elements, Geometry, Input, Pipeline, Primitives, Run, StaticArray};
use rustc_hash::FxHashMap;
use std::sync::atomic::Ordering;
use std::sync::{Arc, Weak};

/// Fewer triangles than this cost less to draw than to look up and bound.
const MIN_TRIANGLES: usize = 8;

/// A mesh is worth clusters once it is drawn in a second frame, or this often in its first. Data that lasts for only
/// the few passes of one frame is not.
const DRAWS_IN_ONE_FRAME: u32 = 8;

/// The clusters of a mesh that has not been drawn for this many frames are dropped.
const IDLE_FRAMES: u64 = 1000;

/// Clusters pay if at most this percentage of their triangles has to be shaded. A mesh of which all is in sight takes
/// as long either way, and longer from poor clusters. All meshes are judged together, as one hides the other.
const SHADED_PERCENT: u64 = 70;

/// The draws of a mesh that keep their order gain if at most this percentage of its clusters has to be opened for them.
/// An opened one costs about twice what its triangles otherwise would.
const OPENED_PERCENT: u64 = 33;

/// About how many entries are checked in each frame, for arrays that are gone.
const SWEPT_EACH_FRAME: usize = 256;

/// What a draw costs beyond its triangles, in triangles.
const DRAW_OVERHEAD: usize = 48;

/// Draws pay for building once in each frame, and whenever they have this many triangles together.
const TRIANGLES_FOR_A_JOB: usize = 4096;

/// The addresses of a draw's positions and primitives. Its entry keeps them from being used again.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum MeshKey {
    Shared { positions: usize, primitives: usize },
    OneRun { positions: usize, run: Run },
}

struct MeshEntry {
    positions: Weak<StaticArray>,
    primitives: Option<Weak<Primitives>>,
    /// Zero for a mesh that cannot have clusters.
    triangles: usize,
    last_frame: u64,
    draws: u32,
    /// `None` until the mesh is worth building.
    result: Option<BuildResult>,
    /// For its draws that keep their order.
    in_order: Trial,
}

/// The builds that have been asked for, and what draws have paid for them.
struct Builds {
    queue: Arc<BuildQueue>,
    /// Triangles that were drawn while their clusters were being built, and have not yet paid for that work.
    unspent_triangles: usize,
    /// The frame in which work was last paid for.
    paid_in: u64,
}

pub struct MeshCache {
    entries: FxHashMap<MeshKey, MeshEntry>,
    deforming: DeformingMeshes,
    builds: Builds,
    trial: Trial,
    /// The triangles of clusters that had been shaded when the trial began.
    shaded_before: u64,
    frame: u64,
    next_sweep: u64,
    /// Clusters have written depths since the depth buffer was cleared.
    has_occluders: bool,
}

/// A draw that may have clusters.
#[derive(Clone, Copy)]
struct StaticDraw<'a> {
    positions: &'a Arc<StaticArray>,
    geometry: &'a Geometry<'a>,
}

impl<'a> StaticDraw<'a> {
    fn shared(&self) -> Option<&'a Arc<Primitives>> {
        if let Elements::Shared(shared) = self.geometry.elements { Some(shared) } else { None }
    }

    /// `None` if the primitives have no identity.
    fn key(&self) -> Option<MeshKey> {
        let positions = Arc::as_ptr(self.positions).addr();
        match self.geometry.elements {
            Elements::Shared(shared) => Some(MeshKey::Shared { positions, primitives: Arc::as_ptr(shared).addr() }),
            Elements::Borrowed { runs: &[run], indices: None } => Some(MeshKey::OneRun { positions, run }),
            Elements::Borrowed { .. } => None,
        }
    }

    fn source(&self, triangles: usize, welding: Welding) -> MeshSource {
        let one_run = || Arc::new(Primitives { runs: self.geometry.elements.runs().to_vec(), indices: None });
        let primitives = self.shared().cloned().unwrap_or_else(one_run);
        let vertices = self.geometry.vertices.clone();
        MeshSource { positions: self.positions.clone(), primitives, vertices, triangles, welding }
    }
}

impl MeshCache {
    pub fn new(level: Level) -> MeshCache {
        MeshCache {
            entries: FxHashMap::default(),
            deforming: DeformingMeshes::new(level),
            builds: Builds { queue: Arc::new(BuildQueue::new(level)), unspent_triangles: 0, paid_in: 0 },
            trial: Trial::default(),
            shaded_before: 0,
            frame: 0,
            next_sweep: 0,
            has_occluders: false,
        }
    }

    /// Notes a draw. Gives its clusters, if it has them and should be drawn from them. They always pay while the picture
    /// `is_still`, since tiles are then kept.
    #[inline]
    pub fn find(
        &mut self,
        target: &RenderTarget,
        pipeline: &Pipeline,
        geometry: &Geometry,
        is_still: bool,
    ) -> Option<(Arc<ClusteredMesh>, Compositing)> {
        let (Attribute::POSITION, Input::Static(positions)) = *geometry.arrays.first()? else { return None };
        let draw = StaticDraw { positions, geometry };
        let key = draw.key().filter(|_| is_still || self.trial.is_running(self.frame))?;
        let compositing = compositing(target, pipeline)?;
        let keeps_order = compositing == Compositing::InOrder;
        // With nothing to hide behind, a draw that keeps its order only loses by clusters.
        let may_gain = !keeps_order || self.has_occluders;

        let entry = self.entries.entry(key).or_insert_with(|| MeshEntry::new(draw, self.frame));
        entry.draws = entry.draws.saturating_add(1);
        let has_come_back = std::mem::replace(&mut entry.last_frame, self.frame) != self.frame;
        if entry.triangles < MIN_TRIANGLES {
            return None;
        }
        if entry.result.is_none() && may_gain && (has_come_back || entry.draws >= DRAWS_IN_ONE_FRAME) {
            entry.result = Some(self.builds.queue.add(draw.source(entry.triangles, entry.welding(draw))));
        } else if let Some(shared) = draw.shared().filter(|_| !has_come_back) {
            if entry.draws == 1 && !keeps_order {
                entry.result = self.deforming.refit(shared, positions, &geometry.vertices, self.frame);
            } else if entry.draws == 2 {
                let build = || self.builds.queue.add(draw.source(entry.triangles, Welding::ByElement));
                if self.deforming.note_second_pass(shared, entry.triangles, self.frame, build) {
                    self.builds.pay(2 * entry.triangles);
                }
            }
        }
        let Some(built) = entry.result.as_ref().filter(|_| may_gain)?.get() else {
            self.builds.pay(entry.triangles);
            return None;
        };
        // A draw that is cut short by one of its other arrays leaves out triangles that the mesh has.
        let mesh = built.clone().filter(|mesh| mesh.vertices == geometry.vertices)?;
        if keeps_order && !entry.admits_in_order(&mesh, self.frame) {
            return None;
        }
        self.trial.offer(entry.triangles);
        self.has_occluders = true;
        Some((mesh, compositing))
    }

    /// The queue of meshes to build, if draws have paid for enough work on it to be worth a job.
    #[inline]
    pub fn take_work(&mut self) -> Option<Arc<BuildQueue>> {
        let Builds { queue, unspent_triangles, paid_in } = &mut self.builds;
        if *unspent_triangles == 0 || *unspent_triangles < TRIANGLES_FOR_A_JOB && *paid_in == self.frame {
            return None;
        }
        *paid_in = self.frame;
        queue.grant(std::mem::take(unspent_triangles)).then(|| queue.clone())
    }

    /// Notes that the depth buffer is cleared.
    pub fn forget_occluders(&mut self) {
        self.has_occluders = false;
    }

    /// `shaded` gives the number of triangles of clusters that have been shaded so far.
    pub fn end_frame(&mut self, shaded: impl FnOnce() -> u64) {
        self.frame += 1;
        self.trial.judge(self.frame, SHADED_PERCENT, || {
            let total = shaded();
            total - std::mem::replace(&mut self.shaded_before, total)
        });
        if self.frame >= self.next_sweep {
            self.entries.retain(|_, entry| entry.is_alive() && self.frame - entry.last_frame < IDLE_FRAMES);
            self.deforming.sweep(self.frame);
            self.next_sweep = self.frame + (self.entries.len() / SWEPT_EACH_FRAME) as u64;
        }
    }
}

impl Builds {
    fn pay(&mut self, triangles: usize) {
        self.unspent_triangles = self.unspent_triangles.saturating_add(triangles).saturating_add(DRAW_OVERHEAD);
    }
}

impl MeshEntry {
    fn new(draw: StaticDraw, frame: u64) -> MeshEntry {
        MeshEntry {
            positions: Arc::downgrade(draw.positions),
            primitives: draw.shared().map(Arc::downgrade),
            triangles: count_triangles(draw.geometry.elements.runs()),
            last_frame: frame,
            draws: 0,
            result: None,
            in_order: Trial::default(),
        }
    }

    /// Welding by position gives each corner attributes of its own, which pays only where few are shared anyway.
    fn welding(&self, draw: StaticDraw) -> Welding {
        if draw.geometry.vertices.len() / 5 <= self.triangles / 4 { Welding::ByElement } else { Welding::ByPosition }
    }

    fn admits_in_order(&mut self, mesh: &ClusteredMesh, frame: u64) -> bool {
        self.in_order.judge(frame, OPENED_PERCENT, || mesh.opened_in_order.swap(0, Ordering::Relaxed) as u64);
        let is_running = self.in_order.is_running(frame);
        self.in_order.offer(if is_running { mesh.clusters } else { 0 });
        is_running
    }

    fn is_alive(&self) -> bool {
        self.positions.strong_count() > 0 && self.primitives.as_ref().is_none_or(|shared| shared.strong_count() > 0)
    }
}

/// Zero if any of the runs makes points or lines.
fn count_triangles(runs: &[Run]) -> usize {
    let add = |sum: usize, run: &Run| run.makes_triangles().then(|| sum.saturating_add(run.primitives() as usize));
    runs.iter().try_fold(0, add).unwrap_or(0)
}
