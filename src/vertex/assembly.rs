//! Turns runs of elements into points, segments and triangles (OpenGL 1.5, section 2.6.1).

use super::{Primitives, Run, Topology};
use crate::simd::Level;
use crate::simd::prelude::*;
use std::ops::Range;

/// The primitives that are culled and given attributes together. Few enough that the far side of a closed mesh
/// often fills a whole chunk, and is then never lit.
pub const CHUNK_PRIMITIVES: usize = 256;

/// Bits about one primitive.
pub mod flags {
    /// Bit `i` says that the edge from corner `i` to the next is one of the polygon's own.
    pub const BOUNDARY: u8 = 7;
    /// The line stipple starts again here.
    pub const RESET: u8 = 8;
    /// Edge flags apply.
    pub const FLAGGED: u8 = 16;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PrimitiveClass {
    Points,
    Lines,
    Triangles,
}

impl Run {
    /// The points, segments or triangles that it makes.
    #[inline]
    pub fn primitives(&self) -> u32 {
        match self.topology {
            Topology::Points => self.count,
            Topology::Lines => self.count / 2,
            Topology::LineLoop => self.count * u32::from(self.count > 1),
            Topology::LineStrip => self.count.saturating_sub(1),
            Topology::Triangles => self.count / 3,
            Topology::TriangleStrip | Topology::TriangleFan | Topology::Polygon => self.count.saturating_sub(2),
            Topology::Quads => self.count / 4 * 2,
            Topology::QuadStrip => self.count.saturating_sub(2) & !1,
        }
    }

    pub fn makes_triangles(&self) -> bool {
        self.class() == PrimitiveClass::Triangles
    }

    fn class(&self) -> PrimitiveClass {
        match self.topology {
            Topology::Points => PrimitiveClass::Points,
            Topology::Lines | Topology::LineLoop | Topology::LineStrip => PrimitiveClass::Lines,
            _ => PrimitiveClass::Triangles,
        }
    }
}

/// The primitives that are left of a draw, or of the piece of it that one job has.
pub struct PendingPrimitives<'a> {
    pub runs: &'a [Run],
    pub indices: Option<&'a [u32]>,
    /// How many primitives of the first run are done.
    pub skip: u32,
    /// The most that are still to come.
    pub count: usize,
}

/// A place among the triangles of some [`Primitives`], for listing them a few at a time.
#[derive(Default)]
pub struct TriangleCursor {
    run: usize,
    skip: u32,
}

impl TriangleCursor {
    /// Appends those of the next `count` triangles whose corners are in `vertices`. Returns whether any may be left.
    pub fn advance(
        &mut self,
        level: Level,
        primitives: &Primitives,
        vertices: &Range<u32>,
        count: usize,
        out: &mut Vec<[u32; 3]>,
    ) -> bool {
        let runs = &primitives.runs[self.run..];
        let mut remaining = PendingPrimitives { runs, indices: primitives.indices.as_deref(), skip: self.skip, count };
        let mut chunk = PrimitiveChunk::default();
        while crate::with_simd!(level, s => chunk.assemble(s, &mut remaining, vertices)) {
            out.extend(chunk.corners[..chunk.len].iter().map(|corners| corners.map(|c| c + chunk.vertices.start)));
        }
        self.run = primitives.runs.len() - remaining.runs.len();
        self.skip = remaining.skip;
        !remaining.runs.is_empty()
    }
}

/// Primitives of one class. The last corner of each gives the colour for flat shading; a line repeats its end there.
pub struct PrimitiveChunk {
    /// `GL_FIRST_VERTEX_CONVENTION` decides which corner comes last.
    pub first_vertex_provokes: bool,
    pub class: PrimitiveClass,
    pub len: usize,
    /// Counted from `vertices.start`. The last primitive is repeated up to a whole vector.
    pub corners: [[u32; 3]; CHUNK_PRIMITIVES],
    pub flags: [u8; CHUNK_PRIMITIVES],
    /// From the least corner to the greatest.
    pub vertices: Range<u32>,
}

impl Default for PrimitiveChunk {
    fn default() -> PrimitiveChunk {
        PrimitiveChunk {
            first_vertex_provokes: false,
            class: PrimitiveClass::Points,
            len: 0,
            corners: [[0; 3]; CHUNK_PRIMITIVES],
            flags: [0; CHUNK_PRIMITIVES],
            vertices: 0..0,
        }
    }
}

impl PrimitiveChunk {
    /// Takes the next primitives whose corners are all in `vertices`. Returns whether there were any.
    #[simd]
    pub fn assemble<S: Isa>(&mut self, s: S, remaining: &mut PendingPrimitives, vertices: &Range<u32>) -> bool {
        self.len = 0;
        while self.len == 0 {
            self.take(remaining);
            if self.len == 0 {
                return false;
            }
            self.measure(s);
            if self.vertices.start < vertices.start || self.vertices.end > vertices.end || self.vertices.is_empty() {
                self.keep_within(s, vertices);
            }
        }
        let first = self.vertices.start as i32;
        for corners in self.corners[..self.len.next_multiple_of(LANES)].as_flattened_mut().as_chunks_mut::<LANES>().0 {
            (I::load_array_ref(s, bytemuck::cast_ref(corners)) - first).store_array(bytemuck::cast_mut(corners));
        }
        true
    }

    /// The corners, a vector at a time.
    #[inline(always)]
    pub fn groups(&self) -> &[[[u32; 3]; LANES]] {
        &self.corners.as_chunks().0[..self.len.div_ceil(LANES)]
    }

    #[inline(always)]
    fn take(&mut self, remaining: &mut PendingPrimitives) {
        while let Some(run) = remaining.runs.first().filter(|_| remaining.count > 0 && self.len < CHUNK_PRIMITIVES) {
            if self.len > 0 && run.class() != self.class {
                break;
            }
            self.class = run.class();
            let left = (run.primitives() - remaining.skip) as usize;
            let count = left.min(remaining.count).min(CHUNK_PRIMITIVES - self.len);
            let corners = &mut self.corners[self.len..][..count];
            let flags = &mut self.flags[self.len..][..count];
            match remaining.indices {
                _ if count == 0 => {}
                Some(indices) => {
                    let indices = &indices[run.first as usize..][..run.count as usize];
                    if run.topology == Topology::Triangles {
                        corners.copy_from_slice(&indices.as_chunks().0[remaining.skip as usize..][..count]);
                        flags.fill(flags::BOUNDARY | flags::RESET | flags::FLAGGED);
                    } else {
                        decompose(run, remaining.skip, corners, flags, |element| indices[element as usize]);
                    }
                }
                None => decompose(run, remaining.skip, corners, flags, |element| run.first.wrapping_add(element)),
            }
            if self.first_vertex_provokes {
                end_in_first_vertex(run.topology, remaining.skip, corners);
            }
            self.len += count;
            remaining.count -= count;
            remaining.skip += count as u32;
            if count == left {
                remaining.runs = &remaining.runs[1..];
                remaining.skip = 0;
            }
        }
    }

    /// Pads the corners, of which there are some, and finds their range.
    #[inline(always)]
    fn measure<S: Isa>(&mut self, s: S) {
        let last = self.corners[self.len - 1];
        let padded = self.len.next_multiple_of(LANES);
        self.corners[self.len..padded].fill(last);
        let mut least = I::splat(s, -1).cast_unsigned();
        let mut greatest = I::splat(s, 0).cast_unsigned();
        for corners in self.corners[..padded].as_flattened().as_chunks::<LANES>().0 {
            let corners = I::load_array_ref(s, bytemuck::cast_ref(corners)).cast_unsigned();
            least = least.min(corners);
            greatest = greatest.max(corners);
        }
        self.vertices = least.reduce_min()..greatest.reduce_max().wrapping_add(1);
    }

    #[cold]
    fn keep_within<S: Isa>(&mut self, s: S, vertices: &Range<u32>) {
        let mut kept = 0;
        for i in 0..self.len {
            self.corners[kept] = self.corners[i];
            self.flags[kept] = self.flags[i];
            kept += usize::from(self.corners[i].iter().all(|corner| vertices.contains(corner)));
        }
        self.len = kept;
        if kept > 0 {
            self.measure(s);
        }
    }
}

/// Writes the primitives of `run` from number `first` on. `vertex` maps an element, counted from the run's first.
#[inline(always)]
fn decompose(run: &Run, first: u32, corners: &mut [[u32; 3]], flags: &mut [u8], vertex: impl Fn(u32) -> u32) {
    use flags::{BOUNDARY, FLAGGED, RESET};
    macro_rules! each {
        (|$i:ident| $elements:expr, $flags:expr) => {
            for ((corners, flags), $i) in corners.iter_mut().zip(flags).zip(first..) {
                let [a, b, c] = $elements;
                *corners = [vertex(a), vertex(b), vertex(c)];
                *flags = $flags;
            }
        };
    }
    let at_start = |i: u32, bits: u8| if i == 0 { bits } else { 0 };
    // A quadrilateral is two triangles that both end in its last vertex.
    let half = |i: u32| if i.is_multiple_of(2) { 0b101 | RESET } else { 0b011 };
    let count = run.count;
    let odd = |i: u32| i & 1;
    match run.topology {
        Topology::Points => each!(|i| [i; 3], 0),
        Topology::Lines => each!(|i| [2 * i, 2 * i + 1, 2 * i + 1], RESET),
        Topology::LineStrip | Topology::LineLoop => {
            each!(|i| if i + 1 == count { [i, 0, 0] } else { [i, i + 1, i + 1] }, at_start(i, RESET));
        }
        Topology::Triangles => each!(|i| [3 * i, 3 * i + 1, 3 * i + 2], BOUNDARY | RESET | FLAGGED),
        Topology::TriangleStrip if first.is_multiple_of(2) => {
            flags.fill(BOUNDARY | RESET);
            let mut a = vertex(first);
            let mut b = vertex(first + 1);
            let mut next = first + 2;
            let (pairs, rest) = corners.as_chunks_mut();
            for pair in pairs {
                let (c, d) = (vertex(next), vertex(next + 1));
                *pair = [[a, b, c], [c, b, d]];
                a = c;
                b = d;
                next += 2;
            }
            rest.iter_mut().for_each(|last| *last = [a, b, vertex(next)]);
        }
        Topology::TriangleStrip => each!(|i| [i + odd(i), i + 1 - odd(i), i + 2], BOUNDARY | RESET),
        Topology::TriangleFan => each!(|i| [0, i + 1, i + 2], BOUNDARY | RESET),
        Topology::Quads => each!(|i| [2 * i - odd(i), 2 * i + 1 - odd(i), 2 * i + 3 - 2 * odd(i)], half(i) | FLAGGED),
        Topology::QuadStrip => each!(|i| [i + 2 - 3 * odd(i), i, i + 3 - odd(i)], half(i)),
        Topology::Polygon => {
            each!(|i| [i + 1, i + 2, 0], 1 | u8::from(i + 3 == count) << 1 | at_start(i, 4 | RESET) | FLAGGED);
        }
    }
}

/// Turns the primitives from number `first` on so that each ends in its first vertex (`GL_EXT_provoking_vertex`).
/// Quadrilaterals do not follow the convention, and a polygon ends in its first vertex already.
#[cold]
fn end_in_first_vertex(topology: Topology, first: u32, corners: &mut [[u32; 3]]) {
    for (corners, number) in corners.iter_mut().zip(first..) {
        let turns = match topology {
            Topology::Lines | Topology::LineStrip | Topology::LineLoop => {
                corners[2] = corners[0];
                continue;
            }
            Topology::Triangles => 1,
            Topology::TriangleStrip => 1 + number as usize % 2,
            Topology::TriangleFan => 2,
            Topology::Points | Topology::Quads | Topology::QuadStrip | Topology::Polygon => return,
        };
        corners.rotate_left(turns);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn assembled(topology: Topology, count: u32, indices: Option<&[u32]>, vertices: Range<u32>) -> Vec<[u32; 3]> {
        let runs = [Run { topology, first: 0, count }];
        let mut chunk = PrimitiveChunk::default();
        let mut all = Vec::new();
        let mut remaining = PendingPrimitives { runs: &runs, indices, skip: 0, count: usize::MAX };
        while crate::with_simd!(Level::best(), s => chunk.assemble(s, &mut remaining, &vertices)) {
            all.extend(chunk.corners[..chunk.len].iter().map(|corners| corners.map(|c| c + chunk.vertices.start)));
        }
        all
    }

    #[test]
    fn each_primitive_keeps_its_winding_and_ends_in_its_provoking_vertex() {
        let of = |topology, count| assembled(topology, count, None, 0..count);
        assert_eq!(of(Topology::LineLoop, 3), [[0, 1, 1], [1, 2, 2], [2, 0, 0]]);
        assert_eq!(of(Topology::TriangleStrip, 5), [[0, 1, 2], [2, 1, 3], [2, 3, 4]]);
        assert_eq!(of(Topology::TriangleFan, 4), [[0, 1, 2], [0, 2, 3]]);
        assert_eq!(of(Topology::Quads, 9), [[0, 1, 3], [1, 2, 3], [4, 5, 7], [5, 6, 7]]);
        assert_eq!(of(Topology::QuadStrip, 7), [[2, 0, 3], [0, 1, 3], [4, 2, 5], [2, 3, 5]]);
        assert_eq!(of(Topology::Polygon, 4), [[1, 2, 0], [2, 3, 0]]);
        assert_eq!(of(Topology::TriangleStrip, 1000)[997], [998, 997, 999]);
    }

    #[test]
    fn a_primitive_with_a_vertex_out_of_range_is_left_out() {
        let indices = [5, 6, 7, 5, u32::MAX, 6, 4, 5, 6, 7, 6, 5];
        assert_eq!(assembled(Topology::Triangles, 12, Some(&indices), 5..8), [[5, 6, 7], [7, 6, 5]]);
    }
}
