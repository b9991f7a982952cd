//! A mesh that is cut into clusters. It holds positions and triangles only, so any attributes can be drawn with it.

use crate::memory::push;
use crate::simd::prelude::*;
use crate::simd::{first_lanes, prefetch};
use crate::vertex::CacheShare;
use bytemuck::Zeroable;
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::AtomicUsize;

/// The most positions in a cluster: four vectors, from which two permutes pick any.
pub const CLUSTER_VERTICES: usize = 64;

/// The most triangles in a cluster. A patch of a grid with 64 vertices has about 80.
pub const CLUSTER_TRIANGLES: usize = 6 * LANES;

/// The most groups in a mesh. Each may add two meshes to a batch's bins, which number them in 16 bits.
pub const MAX_GROUPS: usize = 1 << 14;

/// What a triangle is expected to take in a mesh.
const BYTES_PER_TRIANGLE: usize = 28;

/// A bit for each triangle of a cluster, 16 at a time.
pub type TriangleSet = [u16; 8];

/// The place of a triangle in its cluster, and whether its corners run clockwise on the screen.
#[derive(Clone, Copy, Default)]
pub struct TrianglePlace(u8);

impl TrianglePlace {
    #[inline(always)]
    pub fn new(place: usize, is_clockwise: bool) -> TrianglePlace {
        TrianglePlace(place as u8 | u8::from(is_clockwise) << 7)
    }

    #[inline(always)]
    pub fn get(self) -> usize {
        usize::from(self.0 & 0x7f)
    }

    #[inline(always)]
    pub fn is_clockwise(self) -> bool {
        self.0 >> 7 != 0
    }
}

/// Neighbouring triangles, and the positions of their corners.
#[derive(Clone, Copy, Zeroable)]
#[repr(C)]
pub struct Cluster {
    pub vertex_count: u8,
    pub triangle_count: u8,
    /// Whether all the corners at one position are the same element of the arrays. The cluster then has a source for
    /// each vertex, and otherwise one for each corner of each triangle.
    pub shares_attributes: bool,
    /// Where its entries start in [`ClusterGroup::sources`] and [`ClusterGroup::numbers`].
    pub first_source: u32,
    pub first_number: u32,
    /// For each triangle, the vertex of each corner in a byte, from the lowest on. The top byte is its own place here.
    pub triangles: [LaneArray; CLUSTER_TRIANGLES / LANES],
    /// The x, the y and the z of each vertex. Every w is 1.
    pub positions: [[LaneArray; CLUSTER_VERTICES / LANES]; 3],
}

/// Up to 16 neighbouring clusters.
pub struct ClusterGroup {
    pub bounds: BoxLanes,
    pub clusters: Box<[Cluster]>,
    /// The elements of the draw's arrays that give the clusters their attributes.
    pub sources: Arc<[u32]>,
    /// The place of each triangle in the order of the draw.
    pub numbers: Arc<[u32]>,
}

/// Sixteen boxes in object coordinates.
#[derive(Clone, Copy, Zeroable)]
pub struct BoxLanes {
    pub low: [LaneArray; 3],
    pub high: [LaneArray; 3],
}

pub struct ClusteredMesh {
    pub groups: Vec<ClusterGroup>,
    /// The boxes of the groups, 16 at a time.
    pub bounds: Vec<BoxLanes>,
    pub triangles: usize,
    /// The vertices of the draw that it was made from.
    pub vertices: Range<u32>,
    /// The clusters that tiles have opened for draws that keep their order, since the cache last looked.
    pub opened_in_order: AtomicUsize,
    pub clusters: usize,
    _share: CacheShare,
}

impl Cluster {
    #[inline(always)]
    pub fn position(&self, vertex: usize) -> [f32; 4] {
        let [x, y, z]: &[[f32; CLUSTER_VERTICES]; 3] = bytemuck::cast_ref(&self.positions);
        let vertex = vertex % CLUSTER_VERTICES;
        [x[vertex], y[vertex], z[vertex], 1.0]
    }

    #[inline(always)]
    pub fn corners_of(&self, triangle: usize) -> [usize; 3] {
        let triangles: &[u32; CLUSTER_TRIANGLES] = bytemuck::cast_ref(&self.triangles);
        let vertex = |corner: usize| (triangles[triangle] >> (8 * corner)) as usize % CLUSTER_VERTICES;
        [vertex(0), vertex(1), vertex(2)]
    }

    /// Starts to bring all of it into the cache.
    #[inline(always)]
    pub fn prefetch(&self) {
        for line in 0..size_of::<Cluster>() / size_of::<LaneArray>() {
            prefetch(std::ptr::from_ref(self).cast::<LaneArray>().wrapping_add(line));
        }
    }
}

impl ClusterGroup {
    /// A bit for each cluster.
    pub fn lanes(&self) -> u16 {
        first_lanes(self.clusters.len())
    }

    /// Starts to bring the sources of a cluster into the cache.
    #[inline(always)]
    pub fn prefetch_sources(&self, cluster: &Cluster) {
        let count = if cluster.shares_attributes {
            cluster.vertex_count.into()
        } else {
            3 * usize::from(cluster.triangle_count)
        };
        for source in (0..count).step_by(LANES) {
            prefetch(self.sources.as_ptr().wrapping_add(cluster.first_source as usize + source));
        }
    }

    /// The place of a triangle in the order of the draw.
    #[inline(always)]
    pub fn number_of(&self, cluster: usize, triangle: usize) -> u32 {
        self.numbers[self.clusters[cluster].first_number as usize + triangle]
    }
}

impl ClusteredMesh {
    /// A mesh with no groups yet. `None` if the cache has no room for one of this many triangles.
    pub fn new(triangles: usize, vertices: Range<u32>) -> Option<ClusteredMesh> {
        let share = CacheShare::new(triangles.checked_mul(BYTES_PER_TRIANGLE)?)?;
        Some(ClusteredMesh {
            groups: Vec::new(),
            bounds: Vec::new(),
            triangles,
            vertices,
            opened_in_order: AtomicUsize::new(0),
            clusters: 0,
            _share: share,
        })
    }

    /// Adds a group of these clusters, of which there are some, and finds their bounds.
    #[inline(always)]
    pub fn add_group<S: Isa>(&mut self, s: S, clusters: Box<[Cluster]>, sources: Arc<[u32]>, numbers: Arc<[u32]>) {
        let mut bounds = BoxLanes::zeroed();
        for (lane, cluster) in clusters.iter().enumerate() {
            for (axis, column) in cluster.positions.iter().enumerate() {
                bounds.set(s, lane, axis, column, column, cluster.vertex_count.into());
            }
        }
        if self.groups.len().is_multiple_of(LANES) {
            push(&mut self.bounds, BoxLanes::zeroed());
        }
        let boxes = &mut self.bounds[self.groups.len() / LANES];
        let lane = self.groups.len() % LANES;
        for axis in 0..3 {
            boxes.set(s, lane, axis, &[bounds.low[axis]], &[bounds.high[axis]], clusters.len());
        }
        self.clusters += clusters.len();
        push(&mut self.groups, ClusterGroup { bounds, clusters, sources, numbers });
    }
}

impl BoxLanes {
    /// Makes one box reach, along `axis`, from the least of `lows` to the greatest of `highs`. Each has `count` values.
    #[inline(always)]
    fn set<S: Isa>(&mut self, s: S, lane: usize, axis: usize, lows: &[LaneArray], highs: &[LaneArray], count: usize) {
        let mut least = F::splat(s, f32::MAX);
        let mut greatest = F::splat(s, f32::MIN);
        for ((lows, highs), first) in lows.iter().zip(highs).zip((0..count).step_by(LANES)) {
            let used = M::from_bitmask(s, first_lanes(count - first).into());
            least = used.select(least.min(lows.floats(s)), least);
            greatest = used.select(greatest.max(highs.floats(s)), greatest);
        }
        self.low[axis].0[lane] = least.reduce_min().to_bits();
        self.high[axis].0[lane] = greatest.reduce_max().to_bits();
    }
}
