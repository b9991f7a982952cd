//! Draws the runs of clustered draws in one tile.

use super::batch::{ClusterBatch, InstanceView};
use super::eligibility::{Compositing, can_reuse_winners};
use super::run::ClusterRun;
use super::search::Search;
use super::shading::{Pass, WinnerShading};
use super::winners::Winners;
use crate::raster::{Bins, TileRasterizer};
use crate::simd::Isa;
use crate::vertex::Processor;

/// The output of a scene's geometry jobs: one of each for every batch.
#[derive(Clone, Copy)]
pub struct ClusterScene<'a> {
    pub bins: &'a [Bins],
    pub batches: &'a [ClusterBatch],
}

/// What a thread has done with clusters. A cluster counts once for each tile that it touches.
#[derive(Clone, Copy, Default)]
pub struct ClusterCounts {
    pub drawn: u64,
    /// The vertices of those clusters.
    pub vertices: u64,
    /// Clusters that were never opened, because they lay behind the depth buffer.
    pub hidden: u64,
    /// Triangles that were found to need attributes. Those that a pass took from the one before it do not count.
    pub shaded: u64,
    /// Spans that a pass took from the one before it.
    pub spans_reused: u64,
}

/// The memory in which one thread draws the clusters of tiles.
pub struct ClusterTile {
    /// The run that is being collected.
    run: ClusterRun,
    /// The run that `winners` were found in, for as long as they are all that lies at the depths in the buffer.
    earlier: ClusterRun,
    winners: Winners,
    drawn_by: Vec<Option<u32>>,
    search: Search,
    shading: WinnerShading,
}

impl Default for ClusterTile {
    fn default() -> ClusterTile {
        ClusterTile {
            run: ClusterRun::default(),
            earlier: ClusterRun::default(),
            winners: Winners::new(),
            drawn_by: Vec::new(),
            search: Search::new(),
            shading: WinnerShading::default(),
        }
    }
}

impl ClusterTile {
    /// Forgets whatever is left of another tile.
    pub fn begin(&mut self) {
        self.run.clear();
        self.earlier.clear();
    }

    pub fn take_counts(&mut self) -> ClusterCounts {
        std::mem::take(&mut self.search.counts)
    }

    /// Takes a deferred primitive of the batch at `place`. It is drawn when its run ends.
    #[inline(always)]
    pub fn add<S: Isa>(
        &mut self,
        s: S,
        processor: &mut Processor,
        scene: ClusterScene,
        (place, deferred): (usize, usize),
        tile: &mut TileRasterizer,
    ) {
        if !self.run.try_add(scene.batches, place, deferred) {
            self.draw_run(s, processor, scene, tile);
            self.run.try_add(scene.batches, place, deferred);
        }
    }

    /// Draws all that has been added: something else is about to be drawn, or the tile ends.
    #[inline(always)]
    pub fn flush<S: Isa>(&mut self, s: S, processor: &mut Processor, scene: ClusterScene, tile: &mut TileRasterizer) {
        if !self.run.members.is_empty() {
            self.draw_run(s, processor, scene, tile);
            self.earlier.clear();
        }
    }

    fn draw_run<S: Isa>(&mut self, s: S, processor: &mut Processor, scene: ClusterScene, tile: &mut TileRasterizer) {
        if self.repeats_earlier_run(scene) {
            let pass = Pass { scene, winners: &self.winners, run: &self.run, drawn_by: &self.drawn_by };
            let reused = self.winners.parts.iter().filter(|part| self.drawn_by[part.part.member as usize].is_some());
            self.search.counts.spans_reused += reused.map(|part| part.spans.len() as u64).sum::<u64>();
            self.shading.draw_spans(s, processor, pass, tile);
            return self.run.clear();
        }
        self.earlier.clear();
        self.shading.forget_winners();
        self.drawn_by.clear();
        self.drawn_by.extend((0..self.run.members.len() as u32).map(Some));
        if self.run.view(scene.batches, 0).state.compositing == Compositing::InOrder {
            self.search.find_unhidden(s, scene, &self.run, tile, &mut self.winners);
            let pass = Pass { scene, winners: &self.winners, run: &self.run, drawn_by: &self.drawn_by };
            self.shading.draw_in_order(s, processor, pass, tile);
            return self.run.clear();
        }
        let has_ties = self.search.find_nearest(s, scene, &mut self.run, tile, &mut self.winners);
        let pass = Pass { scene, winners: &self.winners, run: &self.run, drawn_by: &self.drawn_by };
        self.shading.draw_spans(s, processor, pass, tile);
        // A triangle that lost at an equal depth would show in a later pass.
        if !has_ties {
            std::mem::swap(&mut self.run, &mut self.earlier);
        }
        self.run.clear();
    }

    /// Whether each member of the run repeats another member of the earlier one. If so, it fills in `drawn_by`.
    fn repeats_earlier_run(&mut self, scene: ClusterScene) -> bool {
        self.drawn_by.clear();
        self.drawn_by.resize(self.earlier.members.len(), None);
        let mut unmatched = 0..self.earlier.members.len();
        (0..self.run.members.len()).all(|member| {
            let view = self.run.view(scene.batches, member);
            let is_repeated = |earlier: InstanceView| earlier.covers_as(&view);
            let found = can_reuse_winners(view.pipeline)
                .then(|| unmatched.find(|&earlier| is_repeated(self.earlier.view(scene.batches, earlier))));
            found.flatten().map(|earlier| self.drawn_by[earlier] = Some(member as u32)).is_some()
        })
    }
}
