//! Finds the triangles of a run that can be seen in a tile, and opens no cluster that lies behind the depth buffer.

use super::batch::{Deferred, InstanceView};
use super::bounds::{ScreenBox, ScreenBoxes, project};
use super::mesh::{CLUSTER_TRIANGLES, ClusterGroup};
use super::open::{CulledCluster, OpenedCluster};
use super::run::{Candidate, ClusterRun, IDS_PER_PART, Part, PartSource};
use super::tile::{ClusterCounts, ClusterScene};
use super::winners::Winners;
use crate::image::TileBlocks;
use crate::math::Rect;
use crate::memory::{push, zeroed_box};
use crate::raster::{FaceRules, TileRasterizer, TriangleLanes, VisibilityBuffer, farthest_depth, is_hidden};
use crate::simd::prelude::*;
use crate::simd::{align_spills, first_lanes, set_bits};
use std::sync::atomic::Ordering;

/// The memory in which one thread searches runs.
pub struct Search {
    pub counts: ClusterCounts,
    visibility: VisibilityBuffer,
    opened: Box<OpenedCluster>,
    /// The parts that have ids in `visibility`.
    parts: Vec<Part>,
}

/// A run, and the tile that it is drawn into.
struct RunInTile<'a> {
    scene: ClusterScene<'a>,
    run: &'a ClusterRun,
    /// The tile's part of the target.
    area: Rect,
    depths: &'a mut TileBlocks,
}

/// The clusters of a group that touch the tile.
struct OpenedGroup<'a, S: Isa> {
    view: InstanceView<'a>,
    number: u32,
    group: &'a ClusterGroup,
    rules: FaceRules,
    footprints: ScreenBoxes<S>,
    clusters: u16,
}

impl<'a> RunInTile<'a> {
    #[inline(always)]
    fn hides<S: Isa>(&self, s: S, footprint: &ScreenBox) -> bool {
        let rect = footprint.rect.intersect(self.area).offset(-self.area.x0, -self.area.y0);
        is_hidden(s, self.depths, rect, footprint.nearest)
    }

    #[inline(always)]
    fn rules(&self, view: &InstanceView) -> FaceRules {
        FaceRules::new(&view.pipeline.raster, view.state.bounds, self.area)
    }

    /// The group, its clusters that need no clipping, and their footprint.
    #[inline(always)]
    fn group_of(&self, candidate: &Candidate) -> (u32, u16, &'a ScreenBox) {
        match &self.scene.batches[self.run.members[candidate.member as usize].batch].deferred
            [candidate.deferred as usize]
        {
            Deferred::Group { group, clusters, footprint, .. } => (*group, *clusters, footprint),
            Deferred::Clipped { .. } => unreachable!("only groups are candidates"),
        }
    }

    /// `None` if the whole group is hidden.
    #[inline(always)]
    fn open_group<S: Isa>(
        &self,
        s: S,
        candidate: &Candidate,
        counts: &mut ClusterCounts,
    ) -> Option<OpenedGroup<'a, S>> {
        let (number, clusters, footprint) = self.group_of(candidate);
        if self.hides(s, footprint) {
            counts.hidden += u64::from(clusters.count_ones());
            return None;
        }
        let view = self.run.view(self.scene.batches, candidate.member as usize);
        let group = &view.instance.mesh.groups[number as usize];
        let within = view.state.bounds.intersect(self.area);
        let footprints = project(s, &group.bounds, &view.state.transform, view.polygon_offset(), within);
        let clusters = clusters & footprints.sampled();
        Some(OpenedGroup { view, number, group, rules: self.rules(&view), footprints, clusters })
    }
}

impl Search {
    pub fn new() -> Search {
        let counts = ClusterCounts::default();
        Search { counts, visibility: VisibilityBuffer::new(), opened: zeroed_box(), parts: Vec::new() }
    }

    /// Writes the depths of an opaque run, nearest group first, and finds the triangle that wins each pixel. Returns
    /// whether any fragment met an equal depth.
    #[simd]
    pub fn find_nearest<S: Isa>(
        &mut self,
        s: S,
        scene: ClusterScene,
        run: &mut ClusterRun,
        tile: &mut TileRasterizer,
        winners: &mut Winners,
    ) -> bool {
        run.candidates.sort_unstable_by_key(|candidate| candidate.nearest);
        let mut target = RunInTile { scene, run, area: tile.area(), depths: tile.depths(s) };
        self.parts.clear();
        self.visibility.begin();
        for member in (0..run.members.len()).filter(|&member| !run.members[member].clipped.is_empty()) {
            self.draw_clipped(s, &mut target, member);
        }
        // The farthest depth in the tile is measured only when a group is hidden and others have been drawn since.
        let mut farthest = u32::MAX;
        let mut parts_when_measured = usize::MAX;
        for candidate in &run.candidates {
            if candidate.nearest > farthest {
                self.counts.hidden += u64::from(target.group_of(candidate).1.count_ones());
            } else if let Some(group) = target.open_group(s, candidate, &mut self.counts) {
                self.draw_group(s, &mut target, candidate.member, &group);
            } else if std::mem::replace(&mut parts_when_measured, self.parts.len()) != self.parts.len() {
                farthest = farthest_depth(s, target.depths, target.area);
            }
        }
        winners.sort(s, &self.parts, self.visibility.take_spans(s));
        self.counts.shaded += winners.triangles.len() as u64;
        self.visibility.has_ties()
    }

    #[inline(always)]
    fn draw_group<S: Isa>(&mut self, s: S, target: &mut RunInTile, member: u32, group: &OpenedGroup<S>) {
        let lanes = I::load_array(s, std::array::from_fn(|lane| lane as i32));
        let mut keys = s.select_by_bits(group.clusters, group.footprints.nearest << 4 | lanes, I::splat(s, i32::MAX));
        let mut next = keys.reduce_min();
        while next != i32::MAX {
            let cluster = next as usize % LANES;
            keys = keys.simd_eq(next).select(I::splat(s, i32::MAX), keys);
            next = keys.reduce_min();
            if target.hides(s, &group.footprints.get(cluster)) {
                self.counts.hidden += 1;
                continue;
            }
            // A cluster that can be seen mostly has a neighbour that can.
            if let Some(neighbour) = group.group.clusters.get(next as usize % LANES).filter(|_| next != i32::MAX) {
                neighbour.prefetch();
            }
            self.draw_cluster(s, target, member, group, cluster);
        }
    }

    /// Gives a cluster a part, and keeps that if any of its fragments is the nearest so far.
    #[simd]
    fn draw_cluster<S: Isa>(
        &mut self,
        s: S,
        target: &mut RunInTile,
        member: u32,
        group: &OpenedGroup<S>,
        number: usize,
    ) {
        align_spills();
        let Some((part, culled)) = self.open_cluster(s, target.area, member, group, number) else { return };
        let first_id = (self.parts.len() * IDS_PER_PART) as u32;
        push(&mut self.parts, part);
        let RunInTile { scene, run, area, .. } = *target;
        let rank = |id| run.rank(scene.batches, &self.parts, id);
        let mut draw = self.visibility.draw(target.depths, &group.rules, first_id, &rank);
        for first in (0..culled.survivors).step_by(LANES) {
            let (triangles, places) = self.opened.survivors(s, first, area);
            draw.triangles(s, &triangles, places, first_lanes(culled.survivors - first));
        }
        if draw.finish() {
            group.group.prefetch_sources(&group.group.clusters[number]);
        } else {
            self.parts.pop();
        }
    }

    /// Transforms and culls a cluster. `None` if no triangle of it is left.
    #[inline(always)]
    fn open_cluster<S: Isa>(
        &mut self,
        s: S,
        area: Rect,
        member: u32,
        group: &OpenedGroup<S>,
        number: usize,
    ) -> Option<(Part, CulledCluster)> {
        let cluster = &group.group.clusters[number];
        self.counts.drawn += 1;
        self.counts.vertices += u64::from(cluster.vertex_count);
        self.opened.transform(s, cluster, &group.view.state.transform, area);
        let culled = self.opened.cull(s, cluster, &group.rules, area);
        let source = PartSource::Cluster { group: group.number, cluster: number as u8 };
        (culled.survivors > 0).then_some((Part { member, source, clockwise: culled.clockwise }, culled))
    }

    /// Draws the triangles of a member that the geometry job has clipped, culled and turned anticlockwise.
    #[simd]
    fn draw_clipped<S: Isa>(&mut self, s: S, target: &mut RunInTile, member: usize) {
        let RunInTile { scene, run, area, .. } = *target;
        let rules = target.rules(&run.view(scene.batches, member));
        let bins = &scene.bins[run.members[member].batch];
        let total = run.members[member].clipped.len();
        for start in (0..total).step_by(CLUSTER_TRIANGLES) {
            push(&mut self.parts, Part::new(member as u32, PartSource::Clipped { first: start as u32 }));
            let rank = |id| run.rank(scene.batches, &self.parts, id);
            let mut draw =
                self.visibility.draw(target.depths, &rules, ((self.parts.len() - 1) * IDS_PER_PART) as u32, &rank);
            for first in (start..total.min(start + CLUSTER_TRIANGLES)).step_by(LANES) {
                let mut corners = [[&[0.0; 4]; 3]; LANES];
                for (corners, triangle) in corners.iter_mut().zip(first..total) {
                    *corners = bins.window_corners(&run.clipped_triangle(scene.batches, member, triangle).0);
                }
                let places = I::load_array(s, std::array::from_fn(|lane| (first - start + lane) as i32));
                draw.triangles(s, &TriangleLanes::load(s, &corners, area), places, first_lanes(total - first));
            }
            draw.finish();
        }
    }

    /// Finds the triangles of a run that keeps its order, less those of hidden clusters and those that miss the tile.
    #[simd]
    pub fn find_unhidden<S: Isa>(
        &mut self,
        s: S,
        scene: ClusterScene,
        run: &ClusterRun,
        tile: &mut TileRasterizer,
        winners: &mut Winners,
    ) {
        let target = RunInTile { scene, run, area: tile.area(), depths: tile.depths(s) };
        winners.clear();
        for candidate in &run.candidates {
            let Some(group) = target.open_group(s, candidate, &mut self.counts) else { continue };
            let drawn_before = self.counts.drawn;
            for number in set_bits(group.clusters) {
                if target.hides(s, &group.footprints.get(number)) {
                    self.counts.hidden += 1;
                } else if let Some((part, culled)) = self.open_cluster(s, target.area, candidate.member, &group, number)
                {
                    let [low, high]: [u64; 2] = bytemuck::cast(culled.sampled);
                    winners.add(part, set_bits(low).chain(set_bits(high).map(|bit| 64 + bit)));
                }
            }
            let opened = (self.counts.drawn - drawn_before) as usize;
            group.view.instance.mesh.opened_in_order.fetch_add(opened, Ordering::Relaxed);
        }
        for (number, member) in run.members.iter().enumerate() {
            for first in (0..member.clipped.len()).step_by(CLUSTER_TRIANGLES) {
                let all = 0..CLUSTER_TRIANGLES.min(member.clipped.len() - first);
                winners.add(Part::new(number as u32, PartSource::Clipped { first: first as u32 }), all);
            }
        }
        self.counts.shaded += winners.triangles.len() as u64;
    }
}
