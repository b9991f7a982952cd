//! Copies the vertices of chosen triangles out of their clusters and arrays, side by side, for the vertex stages.

use super::batch::InstanceView;
use super::mesh::{CLUSTER_VERTICES, Cluster, ClusterGroup};
use crate::math::Vec4;
use crate::memory::{Arena, push};
use crate::simd::{LANES, prefetch};
use crate::vertex::{Inputs, Slot};

/// Triangles of instances that share their state, and their vertices.
#[derive(Default)]
pub struct Gathered {
    /// The vertices of each triangle, in the order of the draw's corners.
    pub triangles: Arena<[u32; 3]>,
    /// For each vertex, its element of the draw's arrays.
    sources: Arena<u32>,
    /// The positions, and after [`Gathered::fetch`] each other attribute that has an array.
    values: Arena<Vec4>,
    instances: Vec<InstanceVertices>,
    slots: Vec<Slot>,
}

/// The gathered vertices of one instance.
struct InstanceVertices {
    /// Where its arrays start in the batch, and the element that those start with.
    first_array: usize,
    first_element: u32,
    /// Where its vertices end.
    end: usize,
}

impl Gathered {
    pub fn clear(&mut self) {
        self.triangles.truncate(0);
        self.sources.truncate(0);
        self.values.truncate(0);
        self.instances.clear();
    }

    /// Adds some triangles of a cluster of `view`'s mesh.
    #[inline(always)]
    pub fn add(&mut self, view: &InstanceView, group: &ClusterGroup, cluster: usize, triangles: &[u8]) {
        let cluster = &group.clusters[cluster];
        let sources = &group.sources[cluster.first_source as usize..];
        let first = self.sources.len();
        if cluster.shares_attributes {
            self.add_by_vertex(cluster, sources, triangles);
        } else {
            self.add_by_corner(cluster, sources.as_chunks().0, triangles);
        }
        let first_array = view.instance.first_array;
        let first_element = view.instance.vertices.start;
        // Elements are scattered, and there is other work to do while they come.
        let step = if cluster.shares_attributes { 2 } else { 3 };
        for array in &view.batch.arrays[first_array..][..view.state.arrays] {
            let elements = array.values().as_ptr();
            for &source in self.sources[first..].iter().step_by(step) {
                prefetch(elements.wrapping_add(source.wrapping_sub(first_element) as usize));
            }
        }
        self.instances.pop_if(|last| (last.first_array, last.first_element) == (first_array, first_element));
        push(&mut self.instances, InstanceVertices { first_array, first_element, end: self.sources.len() });
    }

    #[inline(always)]
    fn add_by_vertex(&mut self, cluster: &Cluster, sources: &[u32], triangles: &[u8]) {
        let mut used = 0u64;
        for &triangle in triangles {
            let [a, b, c] = cluster.corners_of(triangle.into());
            used |= 1 << a | 1 << b | 1 << c;
        }
        let first = self.sources.len() as u32;
        let count = used.count_ones() as usize;
        let mut renumbered = [0; CLUSTER_VERTICES];
        for ((source, position), number) in
            self.sources.grow(count).iter_mut().zip(self.values.grow(count)).zip(first..)
        {
            let vertex = used.trailing_zeros() as usize % CLUSTER_VERTICES;
            used &= used - 1;
            renumbered[vertex] = number;
            *source = sources[vertex];
            *position = cluster.position(vertex);
        }
        for (corners, &triangle) in self.triangles.grow(triangles.len()).iter_mut().zip(triangles) {
            let [a, b, c] = cluster.corners_of(triangle.into());
            *corners = [renumbered[a], renumbered[b], renumbered[c]];
        }
    }

    #[inline(always)]
    fn add_by_corner(&mut self, cluster: &Cluster, sources: &[[u32; 3]], triangles: &[u8]) {
        let mut first = self.sources.len() as u32;
        let new_sources = self.sources.grow(3 * triangles.len()).as_chunks_mut().0;
        let positions = self.values.grow(3 * triangles.len()).as_chunks_mut().0;
        let outputs = self.triangles.grow(triangles.len()).iter_mut().zip(new_sources).zip(positions);
        for (((corners, new_sources), positions), &triangle) in outputs.zip(triangles) {
            let [a, b, c] = cluster.corners_of(triangle.into());
            *corners = [first, first + 1, first + 2];
            *new_sources = sources[usize::from(triangle)];
            *positions = [cluster.position(a), cluster.position(b), cluster.position(c)];
            first += 3;
        }
    }

    /// Reads the other attributes of the vertices. `view` is any of the instances.
    #[inline(always)]
    pub fn fetch(&mut self, view: &InstanceView) {
        let count = self.sources.len();
        self.values.grow(count.next_multiple_of(LANES) - count);
        self.slots.clear();
        push(&mut self.slots, Slot::Own(0));
        let mut array = 0;
        for slot in &view.slots()[1..] {
            if let Slot::Constant(value) = slot {
                push(&mut self.slots, Slot::Constant(*value));
                continue;
            }
            push(&mut self.slots, Slot::Own(self.values.len() as u32));
            let column = self.values.grow(count.next_multiple_of(LANES));
            let mut start = 0;
            for instance in &self.instances {
                let elements = view.batch.arrays[instance.first_array + array].values();
                for (value, source) in column[start..instance.end].iter_mut().zip(&self.sources[start..instance.end]) {
                    *value = elements[(source - instance.first_element) as usize];
                }
                start = instance.end;
            }
            array += 1;
        }
    }

    /// The vertices, once they are fetched.
    #[inline(always)]
    pub fn inputs(&self, view: &InstanceView) -> Inputs<'_> {
        let vertices = 0..self.sources.len() as u32;
        Inputs { attributes: view.state.attributes, slots: &self.slots, own: &self.values, vertices }
    }
}
