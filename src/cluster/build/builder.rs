//! The steps that turn the triangles of a draw into clusters: they are sorted along a Hilbert curve by their centres,
//! whatever order they came in, and each short stretch of the curve is packed.

use super::MeshSource;
use super::hilbert::{self, CELLS, CODE_BITS};
use super::packer::ClusterPacker;
use crate::cluster::mesh::{CLUSTER_TRIANGLES, ClusteredMesh, MAX_GROUPS};
use crate::columns;
use crate::math::Vec4;
use crate::memory::{push, reserve};
use crate::simd::prelude::*;
use crate::simd::{Level, limit};
use crate::vertex::{Topology, TriangleCursor};
use std::ops::{ControlFlow, Range};
use std::sync::Arc;

/// The triangles that one step goes through, in the phases before packing.
const STEP: usize = 1 << 15;

/// A box of the curve with no more triangles than this is packed as it is. It mostly makes one group.
const GROUP_TRIANGLES: usize = 1200;

/// The triangles whose centres give the cube of the curve. A few that lie far from the rest should not stretch it.
const SAMPLES: usize = 1024;

const MAX_BUCKET_BITS: u32 = 12;

/// The work of each phase for a triangle, and of a whole mesh beyond that, in the unit of the queue.
const ASSEMBLE_WORK: usize = 3;
const ENCODE_WORK: usize = 4;
const SCATTER_WORK: usize = 3;
const PACK_WORK: usize = 24;
const MESH_WORK: usize = 2000;

enum Phase {
    /// Lists the corners of the triangles, where the indices are not that list already.
    Assemble(TriangleCursor),
    /// Finds the place of each triangle on the curve.
    Encode(Cube),
    /// Deals the triangles out to buckets by the top bits of their places, from this triangle on.
    Scatter(usize),
    /// Sorts and packs these ranges of buckets, the last first.
    Pack(Vec<Range<usize>>),
}

/// Takes the sum of a triangle's corners to the cells of the curve.
#[derive(Clone, Copy)]
struct Cube {
    origin: [f32; 3],
    scale: f32,
}

pub struct ClusterBuilder {
    source: MeshSource,
    phase: Option<Phase>,
    /// `None` if the source's own indices are the corners of its triangles.
    assembled: Option<Vec<[u32; 3]>>,
    /// The place of each triangle on the curve.
    codes: Vec<u32>,
    /// The numbers of the triangles, bucket by bucket.
    scattered: Vec<u32>,
    /// For each bucket: its size, then where its next triangle goes, and in the end where it ends.
    buckets: Vec<u32>,
    packer: Option<Box<ClusterPacker>>,
    work_done: usize,
}

impl ClusterBuilder {
    pub fn new(source: MeshSource) -> ClusterBuilder {
        ClusterBuilder {
            source,
            phase: None,
            assembled: None,
            codes: Vec::new(),
            scattered: Vec::new(),
            buckets: Vec::new(),
            packer: None,
            work_done: 0,
        }
    }

    pub fn take_work_done(&mut self) -> usize {
        std::mem::take(&mut self.work_done)
    }

    /// Does about a millisecond of work at most. It breaks with `None` if the mesh cannot have clusters.
    pub fn step(&mut self, level: Level) -> ControlFlow<Option<Arc<ClusteredMesh>>> {
        let next = match self.phase.take() {
            None => self.begin(level),
            Some(Phase::Assemble(cursor)) => Some(self.assemble(level, cursor)),
            Some(Phase::Encode(cube)) => self.encode(level, cube),
            Some(Phase::Scatter(first)) => Some(self.scatter(first)),
            Some(Phase::Pack(ranges)) if ranges.is_empty() => return ControlFlow::Break(self.finish()),
            Some(Phase::Pack(ranges)) => self.pack(ranges),
        };
        self.phase = next;
        if self.phase.is_some() { ControlFlow::Continue(()) } else { ControlFlow::Break(None) }
    }

    fn begin(&mut self, level: Level) -> Option<Phase> {
        self.work_done += MESH_WORK;
        let MeshSource { primitives, triangles, vertices, welding, .. } = &self.source;
        self.packer = Some(ClusterPacker::new(level, *welding, ClusteredMesh::new(*triangles, vertices.clone())?));
        if let ([run], Some(_)) = (&primitives.runs[..], &primitives.indices)
            && run.topology == Topology::Triangles
        {
            return Some(self.begin_encoding());
        }
        reserve(self.assembled.insert(Vec::new()), *triangles);
        Some(Phase::Assemble(TriangleCursor::default()))
    }

    fn assemble(&mut self, level: Level, mut cursor: TriangleCursor) -> Phase {
        let MeshSource { primitives, vertices, .. } = &self.source;
        let corners = self.assembled.get_or_insert_default();
        let before = corners.len();
        let has_more = cursor.advance(level, primitives, vertices, STEP, corners);
        self.work_done += (corners.len() - before) * ASSEMBLE_WORK;
        if has_more { Phase::Assemble(cursor) } else { self.begin_encoding() }
    }

    fn begin_encoding(&mut self) -> Phase {
        let triangles = MeshTriangles::of(&self.source, &self.assembled);
        let count = triangles.corners.len();
        reserve(&mut self.codes, count.next_multiple_of(LANES));
        self.buckets = vec![0; 1 << (count / 512).max(1).ilog2().min(MAX_BUCKET_BITS)];
        Phase::Encode(triangles.cube())
    }

    fn encode(&mut self, level: Level, cube: Cube) -> Option<Phase> {
        let triangles = MeshTriangles::of(&self.source, &self.assembled);
        let count = triangles.corners.len();
        let range = self.codes.len()..count.min(self.codes.len() + STEP);
        self.work_done += range.len() * ENCODE_WORK;
        crate::with_simd!(level, s => triangles.encode(s, range.clone(), cube, &mut self.codes))?;
        let shift = CODE_BITS - self.buckets.len().ilog2();
        for &code in &self.codes[range.clone()] {
            self.buckets[(code >> shift) as usize] += 1;
        }
        if range.end < count {
            return Some(Phase::Encode(cube));
        }
        let mut total = 0;
        for bucket in &mut self.buckets {
            total += std::mem::replace(bucket, total);
        }
        self.scattered = crate::memory::zeroed(count).ok()?;
        Some(Phase::Scatter(0))
    }

    fn scatter(&mut self, first: usize) -> Phase {
        let end = self.codes.len().min(first + STEP);
        self.work_done += (end - first) * SCATTER_WORK;
        let shift = CODE_BITS - self.buckets.len().ilog2();
        for (&code, number) in self.codes[first..end].iter().zip(first as u32..) {
            let next = &mut self.buckets[(code >> shift) as usize];
            self.scattered[*next as usize] = number;
            *next += 1;
        }
        if end < self.codes.len() {
            Phase::Scatter(end)
        } else {
            Phase::Pack(Vec::from_iter(Some(0..self.buckets.len())))
        }
    }

    /// Halves the last range of buckets until it is one bucket or has few triangles, and packs that.
    fn pack(&mut self, mut ranges: Vec<Range<usize>>) -> Option<Phase> {
        let start_of = |bucket: usize| bucket.checked_sub(1).map_or(0, |before| self.buckets[before] as usize);
        let mut buckets = ranges.pop()?;
        while buckets.len() > 1 && start_of(buckets.end) - start_of(buckets.start) > GROUP_TRIANGLES {
            let middle = buckets.start + buckets.len() / 2;
            push(&mut ranges, middle..buckets.end);
            buckets.end = middle;
        }
        let numbers = &self.scattered[start_of(buckets.start)..start_of(buckets.end)];
        self.work_done += numbers.len() * PACK_WORK;
        let mut keys = Vec::new();
        reserve(&mut keys, numbers.len());
        keys.extend(numbers.iter().map(|&number| u64::from(self.codes[number as usize]) << 32 | u64::from(number)));
        if keys.len() > CLUSTER_TRIANGLES / 4 {
            keys.sort_unstable();
        }
        let packer = self.packer.as_mut()?;
        pack_boxes(packer, &MeshTriangles::of(&self.source, &self.assembled), &keys);
        (packer.mesh.groups.len() <= MAX_GROUPS).then_some(Phase::Pack(ranges))
    }

    fn finish(&mut self) -> Option<Arc<ClusteredMesh>> {
        let mut mesh = self.packer.take()?.mesh;
        mesh.groups.shrink_to_fit();
        mesh.bounds.shrink_to_fit();
        Some(Arc::new(mesh))
    }
}

/// Packs triangles, whose keys are their places over their numbers, so that no group spans two boxes of the curve.
fn pack_boxes(packer: &mut ClusterPacker, triangles: &MeshTriangles, keys: &[u64]) {
    if let [first, .., last] = keys
        && keys.len() > GROUP_TRIANGLES
    {
        let bit = 1 << (first ^ last).ilog2();
        let (low, high) = keys.split_at(keys.partition_point(|key| key & bit == 0));
        pack_boxes(packer, triangles, low);
        return pack_boxes(packer, triangles, high);
    }
    for &key in keys {
        let corners = triangles.corners[key as u32 as usize];
        packer.add(key as u32, corners, corners.map(|vertex| triangles.position(vertex)));
    }
    packer.end_group();
}

/// The triangles of a mesh, and the positions of their corners.
struct MeshTriangles<'a> {
    corners: &'a [[u32; 3]],
    positions: &'a [Vec4],
    first_vertex: u32,
}

impl<'a> MeshTriangles<'a> {
    fn of(source: &'a MeshSource, assembled: &'a Option<Vec<[u32; 3]>>) -> MeshTriangles<'a> {
        let own_indices = || {
            let run = source.primitives.runs[0];
            source.primitives.indices.as_deref().unwrap_or_default()[run.first as usize..][..run.count as usize]
                .as_chunks()
                .0
        };
        MeshTriangles {
            corners: assembled.as_deref().unwrap_or_else(own_indices),
            positions: source.positions.load(source.vertices.clone()),
            first_vertex: source.vertices.start,
        }
    }

    /// A vertex out of range is not a number, which keeps its mesh from having clusters.
    #[inline(always)]
    fn position(&self, vertex: u32) -> &'a Vec4 {
        self.positions.get(vertex.wrapping_sub(self.first_vertex) as usize).unwrap_or(&[f32::NAN; 4])
    }

    fn cube(&self) -> Cube {
        let mut low = [f32::MAX; 3];
        let mut high = [f32::MIN; 3];
        // An odd step does not fall in time with the rows of a grid.
        for corners in self.corners.iter().step_by((self.corners.len() / SAMPLES) | 1) {
            for axis in 0..3 {
                let sum: f32 = corners.iter().map(|&vertex| self.position(vertex)[axis]).sum();
                low[axis] = low[axis].min(sum);
                high[axis] = high[axis].max(sum);
            }
        }
        let side = (0..3).map(|axis| high[axis] - low[axis]).fold(f32::MIN_POSITIVE, f32::max);
        Cube { origin: low, scale: CELLS / side }
    }

    /// Appends the places of some triangles. `None` if a position is not finite, or has a w other than 1.
    #[simd]
    fn encode<S: Isa>(&self, s: S, range: Range<usize>, cube: Cube, codes: &mut Vec<u32>) -> Option<()> {
        for group in self.corners[range].chunks(LANES) {
            let mut sum = [F::splat(s, 0.0); 3];
            let mut is_plain = u16::MAX;
            for corner in [0, 1, 2] {
                let [x, y, z, w] = columns!(s, |lane| self.position(group[lane.min(group.len() - 1)][corner]));
                sum = [sum[0] + x, sum[1] + y, sum[2] + z];
                is_plain &= w.simd_eq(1.0).to_bitmask() as u16;
            }
            let mut cell = [I::splat(s, 0); 3];
            for axis in 0..3 {
                is_plain &= sum[axis].abs().simd_le(f32::MAX).to_bitmask() as u16;
                cell[axis] = s.round_to_int(limit((sum[axis] - cube.origin[axis]) * cube.scale, 0.0, CELLS - 1.0));
            }
            if is_plain != u16::MAX {
                return None;
            }
            codes.extend_from_slice(&LaneArray::of(hilbert::encode(cell)).0[..group.len()]);
        }
        Some(())
    }
}
