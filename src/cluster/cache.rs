//! Finds the clusters of a draw, and has them built for meshes that keep coming back.

use super::build::{BuildQueue, BuildResult, MeshSource, Welding};
use super::eligibility::{Compositing, compositing};
use super::mesh::ClusteredMesh;
use super::refit::DeformingMeshes;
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

/// The length of an [`InOrderTrial`], and the pause after one that fails. Here a flush and a clear each end a frame.
const TRIAL_FRAMES: u64 = 8;
const FRAMES_BETWEEN_TRIALS: u64 = 256;

/// About how many entries are checked in each frame, for arrays that are gone.
const SWEPT_EACH_FRAME: usize = 256;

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
    in_order: InOrderTrial,
}

/// Finds out whether the draws of a mesh that keep their order gain by its clusters. They do if most clusters are hidden
/// or take the spans of an earlier pass: one that is opened costs about twice what its triangles otherwise would.
#[derive(Default)]
struct InOrderTrial {
    first_frame: u64,
    /// The clusters of the draws since then.
    clusters: usize,
}

impl InOrderTrial {
    /// Notes such a draw, and says whether it should be made from clusters.
    fn admits(&mut self, mesh: &ClusteredMesh, frame: u64) -> bool {
        if frame >= self.first_frame + TRIAL_FRAMES {
            let gained = mesh.opened_in_order.swap(0, Ordering::Relaxed) <= std::mem::take(&mut self.clusters) / 3;
            self.first_frame = if gained { frame } else { frame + FRAMES_BETWEEN_TRIALS };
        }
        if frame >= self.first_frame {
            self.clusters += mesh.clusters;
        }
        frame >= self.first_frame
    }
}

pub struct MeshCache {
    entries: FxHashMap<MeshKey, MeshEntry>,
    deforming: DeformingMeshes,
    builds: Arc<BuildQueue>,
    /// Triangles that were drawn while their clusters were being built, and have not yet paid for that work.
    unspent_triangles: usize,
    frame: u64,
    /// The frame in which work was last paid for.
    paid_in: u64,
    next_sweep: u64,
    /// Clusters have written depths since the depth buffer was cleared.
    has_occluders: bool,
}

impl MeshCache {
    pub fn new(level: Level) -> MeshCache {
        MeshCache {
            entries: FxHashMap::default(),
            deforming: DeformingMeshes::new(level),
            builds: Arc::new(BuildQueue::new(level)),
            unspent_triangles: 0,
            frame: 0,
            paid_in: 0,
            next_sweep: 0,
            has_occluders: false,
        }
    }

    /// Notes a draw. Gives its clusters, if it has them and should be drawn from them.
    #[inline]
    pub fn find(
        &mut self,
        target: &RenderTarget,
        pipeline: &Pipeline,
        geometry: &Geometry,
    ) -> Option<(Arc<ClusteredMesh>, Compositing)> {
        let (Attribute::POSITION, Input::Static(positions)) = *geometry.arrays.first()? else { return None };
        let address = Arc::as_ptr(positions).addr();
        let (key, shared) = match geometry.elements {
            Elements::Shared(shared) => {
                (MeshKey::Shared { positions: address, primitives: Arc::as_ptr(shared).addr() }, Some(shared))
            }
            Elements::Borrowed { runs: &[run], indices: None } => (MeshKey::OneRun { positions: address, run }, None),
            Elements::Borrowed { .. } => return None,
        };
        let compositing = compositing(target, pipeline)?;
        let entry = self.entries.entry(key).or_insert_with(|| MeshEntry {
            positions: Arc::downgrade(positions),
            primitives: shared.map(Arc::downgrade),
            triangles: count_triangles(geometry.elements.runs()),
            last_frame: self.frame,
            draws: 0,
            result: None,
            in_order: InOrderTrial::default(),
        });
        entry.draws = entry.draws.saturating_add(1);
        let has_come_back = std::mem::replace(&mut entry.last_frame, self.frame) != self.frame;
        // With nothing to hide behind, a draw that keeps its order only loses by clusters.
        let gains = compositing != Compositing::InOrder || self.has_occluders;
        if entry.triangles < MIN_TRIANGLES {
            return None;
        }
        let source = |welding| MeshSource {
            positions: positions.clone(),
            primitives: shared
                .cloned()
                .unwrap_or_else(|| Arc::new(Primitives { runs: geometry.elements.runs().to_vec(), indices: None })),
            vertices: geometry.vertices.clone(),
            triangles: entry.triangles,
            welding,
        };
        if entry.result.is_none() && gains && (has_come_back || entry.draws >= DRAWS_IN_ONE_FRAME) {
            // Welding by position gives each corner attributes of its own, which pays only where few are shared anyway.
            let shares_vertices = 4 * geometry.vertices.len() <= 5 * entry.triangles;
            let welding = if shares_vertices { Welding::ByElement } else { Welding::ByPosition };
            entry.result = Some(self.builds.add(source(welding)));
        } else if let Some(shared) = shared.filter(|_| !has_come_back) {
            if entry.draws == 1 && compositing != Compositing::InOrder {
                entry.result = self.deforming.refit(shared, positions, &geometry.vertices, self.frame);
            } else if entry.draws == 2 {
                let build = || self.builds.add(source(Welding::ByElement));
                let is_building = self.deforming.note_second_pass(shared, entry.triangles, self.frame, build);
                self.unspent_triangles += if is_building { 2 * BuildQueue::worth_of_draw(entry.triangles) } else { 0 };
            }
        }
        let Some(built) = entry.result.as_ref().filter(|_| gains)?.get() else {
            self.unspent_triangles += BuildQueue::worth_of_draw(entry.triangles);
            return None;
        };
        // A draw that is cut short by one of its other arrays leaves out triangles that the mesh has.
        let mesh = built.clone().filter(|mesh| mesh.vertices == geometry.vertices)?;
        if compositing == Compositing::InOrder && !entry.in_order.admits(&mesh, self.frame) {
            return None;
        }
        self.has_occluders = true;
        Some((mesh, compositing))
    }

    /// The queue of meshes to build, if draws have paid for enough work on it to be worth a job.
    #[inline]
    pub fn take_work(&mut self) -> Option<Arc<BuildQueue>> {
        let is_due =
            self.unspent_triangles >= TRIANGLES_FOR_A_JOB || self.unspent_triangles > 0 && self.paid_in != self.frame;
        if !is_due {
            return None;
        }
        self.paid_in = self.frame;
        self.builds.grant(std::mem::take(&mut self.unspent_triangles)).then(|| self.builds.clone())
    }

    /// Notes that the depth buffer is cleared, which begins a frame.
    pub fn clear_depth(&mut self) {
        self.has_occluders = false;
        self.end_frame();
    }

    pub fn end_frame(&mut self) {
        self.frame += 1;
        if self.frame >= self.next_sweep {
            self.entries.retain(|_, entry| entry.is_alive() && self.frame - entry.last_frame < IDLE_FRAMES);
            self.deforming.sweep(self.frame);
            self.next_sweep = self.frame + (self.entries.len() / SWEPT_EACH_FRAME) as u64;
        }
    }
}

impl MeshEntry {
    fn is_alive(&self) -> bool {
        self.positions.strong_count() > 0 && self.primitives.as_ref().is_none_or(|shared| shared.strong_count() > 0)
    }
}

/// Zero if any of the runs makes points or lines.
fn count_triangles(runs: &[Run]) -> usize {
    let add = |sum: usize, run: &Run| run.makes_triangles().then(|| sum.saturating_add(run.primitives() as usize));
    runs.iter().try_fold(0, add).unwrap_or(0)
}
