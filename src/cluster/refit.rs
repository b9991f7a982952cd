//! Clusters for a mesh whose positions are new in each frame, but which is drawn in several passes.
//!
//! Its triangles are cut into clusters once. Each frame then only copies the new positions into them and finds their
//! bounds, which costs far less than the passes save by sharing their spans.

use super::build::BuildResult;
use super::mesh::{CLUSTER_VERTICES, Cluster, ClusteredMesh};
use crate::columns;
use crate::math::Vec4;
use crate::simd::Level;
use crate::simd::prelude::*;
use crate::vertex::{Primitives, StaticArray};
use rustc_hash::FxHashMap;
use std::ops::Range;
use std::sync::{Arc, OnceLock, Weak};

/// The passes over a smaller mesh are cheap anyway.
const MIN_TRIANGLES: usize = 2048;

/// Clusters are built for primitives that have been drawn in passes with this many arrays of positions.
const ARRAYS_TO_LEARN: u32 = 3;

/// Clusters are fitted to new positions for this many frames after the last second pass.
const PATIENT_FRAMES: u64 = 8;

struct DeformingMesh {
    primitives: Weak<Primitives>,
    arrays: u32,
    last_second_pass: u64,
    template: Option<BuildResult>,
}

pub struct DeformingMeshes {
    level: Level,
    /// By the address of their primitives.
    meshes: FxHashMap<usize, DeformingMesh>,
}

impl DeformingMeshes {
    pub fn new(level: Level) -> DeformingMeshes {
        DeformingMeshes { level, meshes: FxHashMap::default() }
    }

    /// Notes that `primitives` are drawn a second time with positions that are new in this frame. `build` begins to
    /// build their clusters. Returns whether those are being built.
    pub fn note_second_pass(
        &mut self,
        primitives: &Arc<Primitives>,
        triangles: usize,
        frame: u64,
        build: impl FnOnce() -> BuildResult,
    ) -> bool {
        if triangles < MIN_TRIANGLES || primitives.indices.is_none() {
            return false;
        }
        let new =
            || DeformingMesh { primitives: Arc::downgrade(primitives), arrays: 0, last_second_pass: 0, template: None };
        let mesh = self.meshes.entry(Arc::as_ptr(primitives).addr()).or_insert_with(new);
        mesh.last_second_pass = frame;
        mesh.arrays = mesh.arrays.saturating_add(1);
        mesh.arrays >= ARRAYS_TO_LEARN && mesh.template.get_or_insert_with(build).get().is_none()
    }

    /// The clusters of `primitives` with new `positions`, if they are expected to be drawn in passes again.
    pub fn refit(
        &self,
        primitives: &Arc<Primitives>,
        positions: &StaticArray,
        vertices: &Range<u32>,
        frame: u64,
    ) -> Option<BuildResult> {
        let known = self.meshes.get(&Arc::as_ptr(primitives).addr())?;
        let template = known.template.as_ref()?.get()?.as_ref()?;
        if frame - known.last_second_pass > PATIENT_FRAMES || template.vertices != *vertices {
            return None;
        }
        // Positions that the program has left for the workers to read are not read here.
        let positions = positions.loaded(vertices)?;
        let mesh = crate::with_simd!(self.level, s => with_positions(s, template, positions))?;
        Some(Arc::new(OnceLock::from(Some(Arc::new(mesh)))))
    }

    pub fn sweep(&mut self, frame: u64) {
        self.meshes
            .retain(|_, mesh| mesh.primitives.strong_count() > 0 && frame - mesh.last_second_pass < 8 * PATIENT_FRAMES);
    }
}

/// `template` has a source for each vertex. `None` if a position is not finite or has a w other than 1, or there is no
/// room in the cache.
#[simd]
fn with_positions<S: Isa>(s: S, template: &ClusteredMesh, positions: &[Vec4]) -> Option<ClusteredMesh> {
    let mut mesh = ClusteredMesh::new(template.triangles, template.vertices.clone())?;
    for group in &template.groups {
        crate::memory::admit().ok()?;
        let mut clusters = group.clusters.clone();
        for cluster in &mut clusters {
            let sources = &group.sources[cluster.first_source as usize..][..cluster.vertex_count.into()];
            fill_positions(s, cluster, sources, positions, template.vertices.start)?;
        }
        mesh.add_group(s, clusters, group.sources.clone(), group.numbers.clone());
    }
    Some(mesh)
}

#[inline(always)]
fn fill_positions<S: Isa>(s: S, cluster: &mut Cluster, sources: &[u32], positions: &[Vec4], first: u32) -> Option<()> {
    for (i, sources) in sources.chunks(LANES).enumerate().take(CLUSTER_VERTICES / LANES) {
        let [x, y, z, w] = columns!(s, |lane| &positions[(sources[lane.min(sources.len() - 1)] - first) as usize]);
        if !(w.simd_eq(1.0) & (x.abs() + y.abs() + z.abs()).simd_le(f32::MAX)).all_true() {
            return None;
        }
        for (column, values) in cluster.positions.iter_mut().zip([x, y, z]) {
            column[i] = LaneArray::of(values);
        }
    }
    Some(())
}
