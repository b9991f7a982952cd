//! Copies the vertices of chosen triangles out of their clusters and arrays, side by side, for the vertex stages.

use super::batch::InstanceView;
use super::mesh::{CLUSTER_VERTICES, Cluster, ClusterGroup, TrianglePlace};
use crate::math::Vec4;
use crate::memory::{Arena, push};
use crate::simd::prelude::*;
use crate::simd::{prefetch, store_rows};
use crate::vertex::{AttributeSlot, Inputs};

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
    slots: Vec<AttributeSlot>,
}

/// The gathered vertices of one instance.
struct InstanceVertices {
    /// The caller's number for the instance.
    number: u32,
    end: usize,
}

impl Gathered {
    pub fn clear(&mut self) {
        self.triangles.truncate(0);
        self.sources.truncate(0);
        self.values.truncate(0);
        self.instances.clear();
    }

    /// Adds some triangles of a cluster of `view`'s mesh. The instance gets this `number`.
    #[inline(always)]
    pub fn add<S: Isa>(
        &mut self,
        s: S,
        (number, view): (u32, &InstanceView),
        group: &ClusterGroup,
        cluster: usize,
        triangles: &[TrianglePlace],
    ) {
        let cluster = &group.clusters[cluster];
        let sources = &group.sources[cluster.first_source as usize..];
        let first = self.sources.len();
        if !cluster.shares_attributes {
            self.add_by_corner(cluster, sources.as_chunks().0, triangles);
        } else if 2 * triangles.len() >= cluster.vertex_count.into() {
            self.add_every_vertex(s, cluster, sources, triangles);
        } else {
            self.add_by_vertex(cluster, sources, triangles);
        }
        // Elements are scattered, and there is other work to do while they come.
        for array in view.arrays() {
            let elements = array.values().as_ptr().wrapping_sub(view.instance.vertices.start as usize);
            self.sources[first..]
                .iter()
                .step_by(3)
                .for_each(|&source| prefetch(elements.wrapping_add(source as usize)));
        }
        self.instances.pop_if(|last| last.number == number);
        push(&mut self.instances, InstanceVertices { number, end: self.sources.len() });
    }

    /// For triangles that use most of the vertices: finding which costs more than processing the rest.
    #[inline(always)]
    fn add_every_vertex<S: Isa>(&mut self, s: S, cluster: &Cluster, sources: &[u32], triangles: &[TrianglePlace]) {
        let first = self.sources.len();
        let count = usize::from(cluster.vertex_count);
        self.sources.grow(count).copy_from_slice(&sources[..count]);
        let [xs, ys, zs] = &cluster.positions;
        let vectors = self.values.grow(count.next_multiple_of(LANES)).chunks_exact_mut(LANES);
        for (((rows, x), y), z) in vectors.zip(xs).zip(ys).zip(zs) {
            store_rows(s, [x.floats(s), y.floats(s), z.floats(s), F::splat(s, 1.0)], rows, 1);
        }
        self.values.truncate(first + count);
        for (corners, &triangle) in self.triangles.grow(triangles.len()).iter_mut().zip(triangles) {
            let [a, b, c] = cluster.corners_of(triangle.get());
            *corners = [(first + a) as u32, (first + b) as u32, (first + c) as u32];
        }
    }

    #[inline(always)]
    fn add_by_vertex(&mut self, cluster: &Cluster, sources: &[u32], triangles: &[TrianglePlace]) {
        let mut used = 0u64;
        for &triangle in triangles {
            let [a, b, c] = cluster.corners_of(triangle.get());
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
            let [a, b, c] = cluster.corners_of(triangle.get());
            *corners = [renumbered[a], renumbered[b], renumbered[c]];
        }
    }

    #[inline(always)]
    fn add_by_corner(&mut self, cluster: &Cluster, sources: &[[u32; 3]], triangles: &[TrianglePlace]) {
        let mut first = self.sources.len() as u32;
        let new_sources = self.sources.grow(3 * triangles.len()).as_chunks_mut().0;
        let positions = self.values.grow(3 * triangles.len()).as_chunks_mut().0;
        let outputs = self.triangles.grow(triangles.len()).iter_mut().zip(new_sources).zip(positions);
        for (((corners, new_sources), positions), &triangle) in outputs.zip(triangles) {
            let [a, b, c] = cluster.corners_of(triangle.get());
            *corners = [first, first + 1, first + 2];
            *new_sources = sources[triangle.get()];
            *positions = [cluster.position(a), cluster.position(b), cluster.position(c)];
            first += 3;
        }
    }

    /// Reads the other attributes of the vertices, in place of any that were read before. `instance` gives the instance
    /// with a number, and `view` is any of them.
    #[inline(always)]
    pub fn fetch<'a>(&mut self, view: &InstanceView, instance: impl Fn(u32) -> InstanceView<'a>) {
        let count = self.sources.len();
        self.values.truncate(count);
        self.values.grow(count.next_multiple_of(LANES) - count);
        self.slots.clear();
        push(&mut self.slots, AttributeSlot::Own(0));
        let mut array = 0;
        for slot in &view.slots()[1..] {
            if let AttributeSlot::Constant(value) = slot {
                push(&mut self.slots, AttributeSlot::Constant(*value));
                continue;
            }
            push(&mut self.slots, AttributeSlot::Own(self.values.len() as u32));
            let column = self.values.grow(count.next_multiple_of(LANES));
            let mut start = 0;
            for &InstanceVertices { number, end } in &self.instances {
                let view = instance(number);
                let elements = view.arrays()[array].values();
                for (value, source) in column[start..end].iter_mut().zip(&self.sources[start..end]) {
                    *value = elements[(source - view.instance.vertices.start) as usize];
                }
                start = end;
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
