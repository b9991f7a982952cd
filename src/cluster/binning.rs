//! The work of a geometry job on a clustered draw: it enters each group in the tiles that its box touches. Only
//! clusters that cross a clipping plane are opened here, so that their triangles are clipped once and not in each tile.

use super::batch::{ClusterBatch, Deferred, InstanceView};
use super::bounds::{ScreenBox, ScreenBoxes, containment, project};
use super::gather::Gathered;
use super::mesh::{BoxLanes, CLUSTER_TRIANGLES, ClusterGroup, TrianglePlace};
use crate::math::Vec4;
use crate::memory::push;
use crate::raster::{Binner, Bins};
use crate::simd::prelude::*;
use crate::simd::{first_lanes, set_bits};
use crate::vertex::{PositionTransform, Processor};

/// The memory in which one thread bins clustered draws.
#[derive(Default)]
pub struct ClusterBinner {
    gathered: Gathered,
    /// The place of each gathered triangle in the order of the draw.
    numbers: Vec<u32>,
    /// The enabled clip planes, in object coordinates.
    user_planes: Vec<Vec4>,
    /// Clusters that were found to lie outside the view.
    pub outside: u64,
}

/// Sixteen boxes, by what has to be done with them. Those in neither set cannot be seen.
struct SortedBoxes<S: Isa> {
    footprints: ScreenBoxes<S>,
    whole: u16,
    cut: u16,
}

impl ClusterBinner {
    /// Adds one instance of `batch` to `bins`.
    pub fn bin<S: Isa>(
        &mut self,
        s: S,
        processor: &mut Processor,
        batch: &mut ClusterBatch,
        instance: usize,
        bins: &mut Bins,
    ) {
        self.prepare(batch, instance, &mut bins.binner);
        let mut deferred = std::mem::take(&mut batch.deferred);
        let view = batch.instance(instance);
        let mesh = &*view.instance.mesh;
        let mut output = DeferredOutput { deferred: &mut deferred, bins, instance: instance as u32 };
        // A draw that runs out of memory must not take those of the earlier draws with it.
        let binned = crate::memory::attempt(|| {
            for (first, boxes) in (0..).step_by(LANES).zip(&mesh.bounds) {
                let groups = &mesh.groups[first..];
                let sorted = self.sort_boxes(s, &view, boxes, first_lanes(groups.len()));
                for (lane, group) in groups.iter().enumerate().take(LANES) {
                    if sorted.whole >> lane & 1 != 0 {
                        output.add_group(first + lane, group.lanes(), sorted.footprints.get(lane));
                    } else if sorted.cut >> lane & 1 != 0 {
                        self.split_group(s, processor, &view, first + lane, &mut output);
                    } else {
                        self.outside += group.clusters.len() as u64;
                    }
                }
            }
        });
        batch.deferred = deferred;
        binned.unwrap_or_else(|_| crate::memory::out_of_memory());
    }

    /// Completes the instance and its state. After this, nothing reads the program's memory for it.
    fn prepare(&mut self, batch: &mut ClusterBatch, instance: usize, binner: &mut Binner) {
        let instance = &mut batch.instances[instance];
        let state = &mut batch.states[instance.state];
        let pipeline = &batch.pipelines[state.pipeline];
        binner.set_draw_state(&pipeline.raster, &pipeline.fragment, pipeline.view.viewport);
        state.bounds = binner.polygon_bounds();
        state.transform = PositionTransform::new(pipeline, &state.modelview).expect("only such pipelines are eligible");
        instance.first_array = batch.arrays.len();
        for array in batch.slots[state.slots.clone()][1..].iter().filter_map(|slot| slot.array()) {
            push(&mut batch.arrays, array.share(instance.vertices.clone()));
        }
        self.user_planes.clear();
        self.user_planes.extend(pipeline.view.clip_planes.iter().map(|&plane| state.modelview.transform_plane(plane)));
    }

    #[inline(always)]
    fn sort_boxes<S: Isa>(&self, s: S, view: &InstanceView, boxes: &BoxLanes, lanes: u16) -> SortedBoxes<S> {
        let contained = containment(s, boxes, &view.state.transform, &self.user_planes);
        let footprints = project(s, boxes, &view.state.transform, view.polygon_offset(), view.state.bounds);
        let candidates = lanes & !contained.outside & (footprints.sampled() | !footprints.projected);
        let whole = candidates & contained.uncut & footprints.projected;
        SortedBoxes { footprints, whole, cut: candidates & !whole }
    }

    /// Bins the clusters of a group that need no clipping, and the triangles of the others.
    #[simd]
    fn split_group<S: Isa>(
        &mut self,
        s: S,
        processor: &mut Processor,
        view: &InstanceView,
        number: usize,
        output: &mut DeferredOutput,
    ) {
        let group = &view.instance.mesh.groups[number];
        let sorted = self.sort_boxes(s, view, &group.bounds, group.lanes());
        self.outside += u64::from((group.lanes() & !(sorted.whole | sorted.cut)).count_ones());
        if let Some(footprint) = set_bits(sorted.whole).map(|lane| sorted.footprints.get(lane)).reduce(ScreenBox::union)
        {
            output.add_group(number, sorted.whole, footprint);
        }
        if sorted.cut == 0 {
            return;
        }
        self.gather_clusters(s, view, group, sorted.cut);
        let DeferredOutput { deferred, bins, instance } = output;
        let mut defer = |triangle: usize, binner: &mut Binner, first_primitive: usize| {
            for at in first_primitive..binner.primitives() {
                let primitive = binner.defer(at, deferred.len());
                push(deferred, Deferred::Clipped { instance: *instance, number: self.numbers[triangle], primitive });
            }
        };
        let inputs = self.gathered.inputs(view);
        let draw = (view.pipeline, &view.state.modelview, &inputs);
        processor.emit_triangles(s, draw, &self.gathered.triangles, bins, &mut defer);
    }

    #[inline(always)]
    fn gather_clusters<S: Isa>(&mut self, s: S, view: &InstanceView, group: &ClusterGroup, clusters: u16) {
        let every: [_; CLUSTER_TRIANGLES] = std::array::from_fn(|place| TrianglePlace::new(place, false));
        self.gathered.clear();
        self.numbers.clear();
        for cluster in set_bits(clusters) {
            let count = usize::from(group.clusters[cluster].triangle_count);
            self.gathered.add(s, (0, view), group, cluster, &every[..count]);
            self.numbers.extend((0..count).map(|triangle| group.number_of(cluster, triangle)));
        }
        self.gathered.fetch(view, |_| *view);
    }
}

/// Where the deferred primitives of one instance go.
struct DeferredOutput<'a> {
    deferred: &'a mut Vec<Deferred>,
    bins: &'a mut Bins,
    instance: u32,
}

impl DeferredOutput<'_> {
    #[inline(always)]
    fn add_group(&mut self, group: usize, clusters: u16, footprint: ScreenBox) {
        push(self.deferred, Deferred::Group { instance: self.instance, group: group as u32, clusters, footprint });
        self.bins.binner.add_deferred(self.deferred.len() - 1, footprint.rect);
    }
}
