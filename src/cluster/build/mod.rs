//! Builds the clusters of meshes, a step at a time, on whichever worker is given the queue.
//!
//! Building a mesh costs a few times as much as drawing it. So each draw of a mesh that is not ready pays for a part
//! of the work that takes less time than the draw itself, and no frame has to wait for a build.

mod builder;
mod hilbert;
mod packer;

use super::mesh::ClusteredMesh;
use crate::simd::Level;
use crate::vertex::{Primitives, StaticArray};
use builder::ClusterBuilder;
use parking_lot::Mutex;
use std::collections::VecDeque;
use std::ops::{ControlFlow, Range};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicIsize, Ordering};
use std::sync::{Arc, OnceLock, Weak};

/// Work is counted in nanoseconds of a desktop core, roughly. This much is paid for by each triangle that is drawn.
const WORK_PER_TRIANGLE_DRAWN: usize = 14;

/// The triangles of a draw.
pub struct MeshSource {
    pub positions: Arc<StaticArray>,
    pub primitives: Arc<Primitives>,
    /// A triangle with a vertex outside this range is left out.
    pub vertices: Range<u32>,
    pub triangles: usize,
    pub welding: Welding,
}

/// Which corners become one vertex of a cluster.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Welding {
    ByPosition,
    /// Only those that are the same element of the arrays, as they still are when the positions change.
    ByElement,
}

/// Set when a build ends: to `None` if the mesh cannot have clusters, or there is no memory for them.
pub type BuildResult = Arc<OnceLock<Option<Arc<ClusteredMesh>>>>;

struct Build {
    builder: ClusterBuilder,
    /// A build that nobody waits for any more is dropped.
    result: Weak<OnceLock<Option<Arc<ClusteredMesh>>>>,
}

pub struct BuildQueue {
    level: Level,
    builds: Mutex<VecDeque<Build>>,
    /// The work that has been paid for and not yet done.
    credit: AtomicIsize,
}

impl BuildQueue {
    pub(super) fn new(level: Level) -> BuildQueue {
        BuildQueue { level, builds: Mutex::default(), credit: AtomicIsize::new(0) }
    }

    pub(super) fn add(&self, source: MeshSource) -> BuildResult {
        let result = BuildResult::default();
        self.builds.lock().push_back(Build { builder: ClusterBuilder::new(source), result: Arc::downgrade(&result) });
        result
    }

    /// Pays for more work. Returns whether any may now be done.
    pub(super) fn grant(&self, triangles: usize) -> bool {
        let work = triangles.saturating_mul(WORK_PER_TRIANGLE_DRAWN).min(isize::MAX as usize / 4) as isize;
        self.credit.fetch_add(work, Ordering::Relaxed).saturating_add(work) > 0
    }

    /// Does the work that has been paid for.
    pub fn work(&self) {
        while self.credit.load(Ordering::Relaxed) > 0 {
            let Some(mut build) = self.builds.lock().pop_front() else {
                // Credit that is left would make the next builds come all at once.
                self.credit.fetch_min(0, Ordering::Relaxed);
                return;
            };
            let Some(result) = build.result.upgrade() else { continue };
            let step = catch_unwind(AssertUnwindSafe(|| build.builder.step(self.level)));
            self.credit.fetch_sub(build.builder.take_work_done() as isize, Ordering::Relaxed);
            match step {
                Ok(ControlFlow::Continue(())) => self.builds.lock().push_front(build),
                Ok(ControlFlow::Break(built)) => _ = result.set(built),
                Err(_) => _ = result.set(None),
            }
        }
    }
}
