//! The clustered draws of one batch. The program's thread records them, a geometry job bins them, and the tiles of
//! the scene read them.

use super::bounds::ScreenBox;
use super::eligibility::Compositing;
use super::mesh::ClusteredMesh;
use crate::math::{Mat4, Rect, Vec4, same_bits};
use crate::memory::{FilledVertices, push};
use crate::raster::{PolygonMode, PolygonOffset, Primitive};
use crate::vertex::{AttributeSet, AttributeSlot, Geometry, Pipeline, PositionTransform};
use std::ops::Range;
use std::sync::Arc;

/// All that consecutive draws share if they differ only in their primitives, as the strips of one surface do.
pub struct InstanceState {
    pub pipeline: usize,
    pub compositing: Compositing,
    pub modelview: Mat4,
    pub attributes: AttributeSet,
    /// The instance's entries in [`ClusterBatch::slots`], one for each of `attributes`.
    pub slots: Range<usize>,
    /// How many of those have an array, the position apart.
    pub arrays: usize,
    /// Set by the geometry job.
    pub transform: PositionTransform,
    /// The pixels that its polygons may cover. Set by the geometry job.
    pub bounds: Rect,
}

/// One draw of a clustered mesh.
pub struct Instance {
    pub state: usize,
    pub mesh: Arc<ClusteredMesh>,
    pub vertices: Range<u32>,
    /// How many triangles the context has drawn from clusters before. It settles equal depths between draws.
    pub first_order: u64,
    /// Where its arrays start in [`ClusterBatch::arrays`]. Set by the geometry job.
    pub first_array: usize,
}

/// What a deferred primitive in the bins stands for.
#[derive(Clone, Copy)]
pub enum Deferred {
    /// Some clusters of one group, none of which needs clipping.
    Group { instance: u32, group: u32, clusters: u16, footprint: ScreenBox },
    /// A triangle of a cluster that may need clipping, or a part of one. The geometry job has given it attributes.
    Clipped { instance: u32, number: u32, primitive: Primitive },
}

#[derive(Default)]
pub struct ClusterBatch {
    pub(super) pipelines: Vec<Arc<Pipeline>>,
    pub(super) slots: Vec<AttributeSlot>,
    pub(super) states: Vec<InstanceState>,
    pub(super) instances: Vec<Instance>,
    /// For each instance, the values of each attribute that has an array, but for the position.
    pub(super) arrays: Vec<FilledVertices>,
    pub(super) deferred: Vec<Deferred>,
}

impl ClusterBatch {
    pub fn clear(&mut self) {
        self.pipelines.clear();
        self.slots.clear();
        self.states.clear();
        self.instances.clear();
        self.arrays.clear();
        self.deferred.clear();
    }

    pub fn is_empty(&self) -> bool {
        self.instances.is_empty()
    }

    /// Roughly the memory that is held.
    pub fn capacity(&self) -> usize {
        self.slots.capacity() * size_of::<AttributeSlot>()
            + self.states.capacity() * size_of::<InstanceState>()
            + self.instances.capacity() * size_of::<Instance>()
            + self.deferred.capacity() * size_of::<Deferred>()
    }

    /// Adds a draw, and returns the number of its instance. `order` counts the triangles that are drawn this way.
    pub fn record(
        &mut self,
        pipeline: &Arc<Pipeline>,
        modelview: &Mat4,
        geometry: &Geometry,
        (mesh, compositing): (Arc<ClusteredMesh>, Compositing),
        order: &mut u64,
    ) -> usize {
        if !self.pipelines.last().is_some_and(|last| Arc::ptr_eq(last, pipeline)) {
            push(&mut self.pipelines, pipeline.clone());
        }
        let attributes = pipeline.attributes();
        let first_slot = self.slots.len();
        AttributeSlot::record_all(geometry, attributes, &mut self.slots, None);
        let state = InstanceState {
            pipeline: self.pipelines.len() - 1,
            compositing,
            modelview: *modelview,
            attributes,
            slots: first_slot..self.slots.len(),
            arrays: self.slots[first_slot + 1..].iter().filter_map(AttributeSlot::array).count(),
            transform: PositionTransform::default(),
            bounds: Rect::default(),
        };
        if self.states.last().is_some_and(|last| self.are_alike(last, &state)) {
            self.slots.truncate(first_slot);
        } else {
            push(&mut self.states, state);
        }
        let first_order = std::mem::replace(order, *order + mesh.triangles as u64);
        let vertices = geometry.vertices.clone();
        push(
            &mut self.instances,
            Instance { state: self.states.len() - 1, mesh, vertices, first_order, first_array: 0 },
        );
        self.instances.len() - 1
    }

    /// The groups that the geometry job has to bound for an instance.
    pub fn groups_of(&self, instance: usize) -> usize {
        self.instances[instance].mesh.groups.len()
    }

    /// Roughly the memory that an instance holds until its scene ends, with the arrays that were copied for it.
    pub fn bytes_of(&self, instance: usize) -> usize {
        let instance = &self.instances[instance];
        let slots = &self.slots[self.states[instance.state].slots.clone()];
        let copies = slots.iter().filter(|slot| matches!(slot, AttributeSlot::Whole(_))).count();
        size_of::<InstanceState>()
            + size_of_val(slots)
            + instance.mesh.groups.len() * size_of::<Deferred>()
            + copies * instance.vertices.len() * size_of::<Vec4>()
    }

    fn are_alike(&self, a: &InstanceState, b: &InstanceState) -> bool {
        a.pipeline == b.pipeline
            && same_bits(&a.modelview.0, &b.modelview.0)
            && self.slots[a.slots.clone()].iter().zip(&self.slots[b.slots.clone()]).all(|(a, b)| a.is_same(b))
    }

    #[inline(always)]
    pub(super) fn instance(&self, number: usize) -> InstanceView<'_> {
        let instance = &self.instances[number];
        let state = &self.states[instance.state];
        InstanceView { batch: self, instance, state, pipeline: &self.pipelines[state.pipeline] }
    }
}

/// An instance with all that it refers to.
#[derive(Clone, Copy)]
pub struct InstanceView<'a> {
    pub batch: &'a ClusterBatch,
    pub instance: &'a Instance,
    pub state: &'a InstanceState,
    pub pipeline: &'a Pipeline,
}

impl<'a> InstanceView<'a> {
    #[inline(always)]
    pub fn slots(&self) -> &'a [AttributeSlot] {
        &self.batch.slots[self.state.slots.clone()]
    }

    /// The values of each attribute that has an array, but for the position.
    #[inline(always)]
    pub fn arrays(&self) -> &'a [FilledVertices] {
        &self.batch.arrays[self.instance.first_array..][..self.state.arrays]
    }

    #[inline(always)]
    pub fn polygon_offset(&self) -> Option<&'a PolygonOffset> {
        Some(&self.pipeline.raster.polygon_offset).filter(|offset| offset.enabled[PolygonMode::Fill as usize])
    }

    /// Whether both have the same fragments, at the same depths.
    pub fn covers_as(&self, other: &InstanceView) -> bool {
        let faces = |view: &InstanceView| (view.pipeline.raster.cull, view.pipeline.raster.front_is_clockwise);
        Arc::ptr_eq(&self.instance.mesh, &other.instance.mesh)
            && same_bits(&self.state.modelview.0, &other.state.modelview.0)
            && same_bits(&self.state.transform, &other.state.transform)
            && self.pipeline.view == other.pipeline.view
            && self.state.bounds == other.state.bounds
            && faces(self) == faces(other)
            && self.polygon_offset() == other.polygon_offset()
    }
}
