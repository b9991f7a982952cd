//! Fills clusters and groups with triangles that arrive in a good order, and welds their corners.

use super::Welding;
use crate::cluster::mesh::{CLUSTER_TRIANGLES, CLUSTER_VERTICES, Cluster, ClusteredMesh};
use crate::math::Vec4;
use crate::memory::{push, reserve};
use crate::simd::{LANES, Level};
use bytemuck::Zeroable;

/// The size of the table that finds a vertex by its position. At most a quarter of it is in use.
const SLOTS: usize = 4 * CLUSTER_VERTICES;

/// The cluster that is being filled.
#[derive(Zeroable)]
struct OpenCluster {
    cluster: Cluster,
    /// Open addressing. An entry is a vertex plus one.
    slots: [u8; SLOTS],
    /// The bits of each vertex's x, y and z, and a word that keeps apart vertices that must not be welded.
    positions: [[u32; 4]; CLUSTER_VERTICES],
    /// The element of the arrays that first had each vertex.
    vertex_sources: [u32; CLUSTER_VERTICES],
    corner_sources: [[u32; 3]; CLUSTER_TRIANGLES],
    /// Corners at one position have come from different elements.
    has_seam: bool,
}

pub struct ClusterPacker {
    level: Level,
    welding: Welding,
    open: OpenCluster,
    /// The parts of the group that is being filled.
    clusters: Vec<Cluster>,
    sources: Vec<u32>,
    numbers: Vec<u32>,
    pub mesh: ClusteredMesh,
}

impl ClusterPacker {
    /// Packs into `mesh`, which is empty.
    pub fn new(level: Level, welding: Welding, mesh: ClusteredMesh) -> Box<ClusterPacker> {
        let open = OpenCluster::zeroed();
        Box::new(ClusterPacker {
            level,
            welding,
            open,
            clusters: Vec::new(),
            sources: Vec::new(),
            numbers: Vec::new(),
            mesh,
        })
    }

    /// Adds the triangle with this place in the order of the draw, and these elements and positions at its corners.
    #[inline]
    pub fn add(&mut self, number: u32, sources: [u32; 3], positions: [&Vec4; 3]) {
        let cluster = &self.open.cluster;
        if usize::from(cluster.vertex_count) + 3 > CLUSTER_VERTICES
            || usize::from(cluster.triangle_count) == CLUSTER_TRIANGLES
        {
            self.end_cluster();
            if self.clusters.len() == LANES {
                self.end_group();
            }
        }
        let open = &mut self.open;
        let triangle = usize::from(open.cluster.triangle_count);
        let mut bytes = [triangle as u8; 4];
        for ((vertex, source), position) in bytes.iter_mut().zip(sources).zip(positions) {
            let [x, y, z, _] = position.map(f32::to_bits);
            *vertex = open.weld(source, [x, y, z, if self.welding == Welding::ByElement { source } else { 0 }]);
        }
        open.cluster.triangles[triangle / LANES].0[triangle % LANES] = u32::from_le_bytes(bytes);
        open.corner_sources[triangle] = sources;
        open.cluster.triangle_count += 1;
        push(&mut self.numbers, number);
    }

    fn end_cluster(&mut self) {
        let open = &mut self.open;
        let vertices = usize::from(open.cluster.vertex_count);
        let triangles = usize::from(open.cluster.triangle_count);
        if triangles == 0 {
            return;
        }
        for (vertex, position) in open.positions[..vertices].iter().enumerate() {
            for (column, &bits) in open.cluster.positions.iter_mut().zip(position) {
                column[vertex / LANES].0[vertex % LANES] = bits;
            }
        }
        open.cluster.shares_attributes = !std::mem::take(&mut open.has_seam);
        open.cluster.first_source = self.sources.len() as u32;
        open.cluster.first_number = (self.numbers.len() - triangles) as u32;
        let sources = match open.cluster.shares_attributes {
            true => &open.vertex_sources[..vertices],
            false => open.corner_sources[..triangles].as_flattened(),
        };
        reserve(&mut self.sources, sources.len());
        self.sources.extend_from_slice(sources);
        push(&mut self.clusters, open.cluster);
        open.cluster.vertex_count = 0;
        open.cluster.triangle_count = 0;
        open.slots.fill(0);
    }

    /// Makes sure that the next triangle starts a group.
    pub fn end_group(&mut self) {
        self.end_cluster();
        if self.clusters.is_empty() {
            return;
        }
        let clusters = take_exactly(&mut self.clusters);
        let sources = take_exactly(&mut self.sources);
        let numbers = take_exactly(&mut self.numbers);
        crate::with_simd!(self.level, s => self.mesh.add_group(s, clusters, sources, numbers));
    }
}

impl OpenCluster {
    /// The vertex at `position`, which is added if it is new.
    #[inline(always)]
    fn weld(&mut self, source: u32, position: [u32; 4]) -> u8 {
        let planar = u64::from(position[0]) | u64::from(position[1]) << 32;
        let mixed =
            planar.wrapping_mul(0x9e37_79b9_7f4a_7c15) ^ u64::from(position[2]).wrapping_mul(0xc2b2_ae3d_27d4_eb4f);
        let mut slot = (mixed >> (u64::BITS - SLOTS.ilog2())) as usize;
        while let Some(vertex) = self.slots[slot].checked_sub(1) {
            if self.positions[usize::from(vertex) % CLUSTER_VERTICES] == position {
                self.has_seam |= self.vertex_sources[usize::from(vertex) % CLUSTER_VERTICES] != source;
                return vertex;
            }
            slot = (slot + 1) % SLOTS;
        }
        let vertex = self.cluster.vertex_count;
        self.cluster.vertex_count += 1;
        self.slots[slot] = vertex + 1;
        self.positions[usize::from(vertex) % CLUSTER_VERTICES] = position;
        self.vertex_sources[usize::from(vertex) % CLUSTER_VERTICES] = source;
        vertex
    }
}

/// Moves the items to an allocation of just their size, and leaves `items` its own for the next group.
fn take_exactly<T, Exact: for<'a> From<&'a [T]>>(items: &mut Vec<T>) -> Exact {
    if crate::memory::admit().is_err() {
        crate::memory::out_of_memory();
    }
    let taken = Exact::from(items);
    items.clear();
    taken
}
