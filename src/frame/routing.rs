//! Chooses the way that a draw takes to the tiles: as the bounds of its clusters, or primitive by primitive.

use super::RendererOptions;
use super::batch::BatchItem;
use super::counters::{Counter, Counters};
use super::pool::{self, Task};
use super::recording::SceneRecorder;
use super::reuse::{CommandHistory, Identity};
use crate::cluster::MeshCache;
use crate::math::Mat4;
use crate::raster::Clear;
use crate::vertex::{DrawRecorder, Geometry, Pipeline};
use std::sync::Arc;

pub struct DrawRouter {
    plain: DrawRecorder,
    meshes: MeshCache,
    commands: CommandHistory,
    /// The draws and the triangles that have been drawn from clusters.
    clustered_draws: u64,
    clustered_triangles: u64,
}

impl DrawRouter {
    pub fn new(options: RendererOptions) -> DrawRouter {
        DrawRouter {
            plain: DrawRecorder::new(options.cache),
            meshes: MeshCache::new(options.level),
            commands: CommandHistory::default(),
            clustered_draws: 0,
            clustered_triangles: 0,
        }
    }

    pub fn draw(
        &mut self,
        recorder: &mut SceneRecorder,
        pipeline: &Arc<Pipeline>,
        modelview: &Mat4,
        geometry: &Geometry,
    ) {
        if !recorder.options.cache {
            recorder.begin_command(Identity::Unknown);
            return self.plain.record(recorder, pipeline, modelview, geometry);
        }
        recorder.begin_command(self.commands.identify_draw(pipeline, modelview, geometry));
        let Some(mesh) = self.meshes.find(&recorder.target, pipeline, geometry, self.commands.is_on()) else {
            if let Some(builds) = self.meshes.take_work() {
                recorder.start_workers();
                pool::submit(Task::Build(builds));
            }
            return self.plain.record(recorder, pipeline, modelview, geometry);
        };
        self.clustered_draws += 1;
        let clusters = &mut recorder.batch.clusters;
        let instance = clusters.record(pipeline, modelview, geometry, mesh, &mut self.clustered_triangles);
        let groups = clusters.groups_of(instance);
        let bytes = clusters.bytes_of(instance);
        recorder.push(BatchItem::Clustered(instance), groups, bytes);
    }

    pub fn clear(&mut self, recorder: &mut SceneRecorder, clear: Clear) {
        if clear.depth.is_some() {
            self.meshes.forget_occluders();
        }
        self.end_frame(recorder);
        recorder.clear(clear, self.commands.identify_clear(&clear));
    }

    pub fn identify_op(&self) -> Identity {
        if self.commands.is_on() { Identity::Op } else { Identity::Unknown }
    }

    pub fn end_frame(&mut self, recorder: &SceneRecorder) {
        self.meshes.end_frame(|| recorder.totals.counters()[Counter::ClusterTrianglesShaded]);
        self.commands.end_frame();
    }

    /// Fills in the counters that are kept here.
    pub fn count(&self, counters: &mut Counters) {
        counters[Counter::VertexCacheHits] = self.plain.cache_hits;
        counters[Counter::ClusteredDraws] = self.clustered_draws;
    }
}
