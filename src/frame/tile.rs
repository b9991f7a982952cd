//! The job that draws one tile of a scene.

use super::counters::{Counter, Counters};
use super::reuse::{CommandMark, TileHistory, TileSignature};
use crate::cluster::{ClusterBatch, ClusterScene, ClusterTile};
use crate::raster::{Bins, Clear, RenderTarget, TileRasterizer, TileScratch};
use crate::simd::Isa;
use crate::vertex::Processor;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

/// What the geometry jobs of a scene leave for its tiles. Each list has an entry for every batch, in order.
#[derive(Default)]
pub struct BinnedScene {
    pub target: RenderTarget,
    pub bins: Vec<Bins>,
    pub clusters: Vec<ClusterBatch>,
    pub marks: Vec<Vec<CommandMark>>,
    /// `None` unless its commands have identities.
    pub history: Option<Arc<TileHistory>>,
}

/// The memory in which one thread draws tiles.
#[derive(Default)]
pub struct TileWorker {
    raster: TileScratch,
    /// Made when the first cluster comes.
    clusters: Option<ClusterTile>,
    signature: TileSignature,
}

/// A place among the primitives of one tile: that of a batch, and one in the batch's list for the tile.
type ListPlace = (usize, usize);

/// One tile that is being drawn.
struct TileJob<'a, 'b> {
    scene: &'a BinnedScene,
    number: usize,
    rasterizer: TileRasterizer<'a>,
    clusters: &'b mut Option<ClusterTile>,
    processor: &'b mut Processor,
}

impl TileWorker {
    /// Draws the tile with this number, counting along rows. `next_clear` is the command that follows the scene, once
    /// that is known to be a clear of the same target.
    pub fn draw<S: Isa>(
        &mut self,
        s: S,
        processor: &mut Processor,
        (scene, next_clear): (&BinnedScene, &OnceLock<Clear>),
        number: usize,
        counters: &mut Counters,
    ) {
        let rasterizer = TileRasterizer::new(&mut self.raster, &scene.target, &scene.bins, number);
        let area = rasterizer.area();
        self.clusters.iter_mut().for_each(ClusterTile::begin);
        let mut job = TileJob { scene, number, rasterizer, clusters: &mut self.clusters, processor };
        let mut rest = (0, 0)..(scene.bins.len(), 0);
        let mut is_recorded = false;
        if let Some(history) = scene.history.as_ref().filter(|_| self.signature.read(&scene.bins, &scene.marks, number))
        {
            let mut record = history.record(number);
            rest.start = self.signature.first_op;
            if record.check(&self.signature, &scene.target, area) {
                counters[Counter::TilesReused] += 1;
            } else {
                job.draw(s, (0, 0)..rest.start);
                job.rasterizer.flush_and_unlock(s);
                is_recorded = record.write(&self.signature, &scene.target, area);
            }
        }
        job.draw(s, rest);
        counters[Counter::FragmentsShaded] += job.rasterizer.finish(s, next_clear.get().filter(|_| !is_recorded));
        counters[Counter::VerticesTransformed] += std::mem::take(&mut processor.transformed);
        if let Some(counts) = self.clusters.as_mut().map(ClusterTile::take_counts) {
            counters[Counter::VerticesTransformed] += counts.vertices;
            counters[Counter::ClustersDrawn] += counts.drawn;
            counters[Counter::ClustersHidden] += counts.hidden;
            counters[Counter::ClusterTrianglesShaded] += counts.shaded;
            counters[Counter::SpansReused] += counts.spans_reused;
        }
    }
}

impl TileJob<'_, '_> {
    fn draw<S: Isa>(&mut self, s: S, range: Range<ListPlace>) {
        let scene = ClusterScene { bins: &self.scene.bins, batches: &self.scene.clusters };
        for (place, bins) in scene.bins.iter().enumerate().take(range.end.0 + 1).skip(range.start.0) {
            let mut rest = bins.binner.in_tile(self.number);
            if place == range.end.0 {
                rest = &rest[..range.end.1];
            }
            if place == range.start.0 {
                rest = &rest[range.start.1..];
            }
            while let Some(&first) = rest.first() {
                if let Some(deferred) = bins.binner.deferred(first) {
                    let clusters = self.clusters.get_or_insert_default();
                    clusters.add(s, self.processor, scene, (place, deferred), &mut self.rasterizer);
                    rest = &rest[1..];
                } else {
                    self.flush_clusters(s, scene);
                    rest = &rest[self.rasterizer.draw(s, place, rest)..];
                }
            }
        }
        self.flush_clusters(s, scene);
    }

    #[inline(always)]
    fn flush_clusters<S: Isa>(&mut self, s: S, scene: ClusterScene) {
        if let Some(clusters) = self.clusters {
            clusters.flush(s, self.processor, scene, &mut self.rasterizer);
        }
    }
}
