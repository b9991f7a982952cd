//! Per-vertex values that threads compute lazily, a chunk at a time, and then share.

#![allow(unsafe_code)]

use crate::math::Vec4;
use crate::memory::reserve;
use crate::simd::LANES;
use std::cell::UnsafeCell;
use std::mem::MaybeUninit;
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicU8, Ordering};

/// The vertices in a chunk. Chunks start at multiples of this, so those of different arrays line up.
pub const CHUNK: usize = 64;

/// The most chunks that a thread claims at once, so that others can share a large range.
const CLAIM: usize = 16;

const EMPTY: u8 = 0;
const BUSY: u8 = 1;
const READY: u8 = 2;

/// `width` values for each vertex of a range. A chunk is written once, by the thread that claims it.
#[derive(Debug)]
pub struct ChunkedVertices {
    first_chunk: usize,
    width: usize,
    states: Vec<AtomicU8>,
    cells: Vec<UnsafeCell<MaybeUninit<Vec4>>>,
}

// SAFETY: a chunk's cells are written only while one thread holds it `BUSY`, and read only once it is `READY`.
unsafe impl Sync for ChunkedVertices {}

/// Chunks held `BUSY`. If their computation unwinds they become `EMPTY` again, so nobody waits for ever.
struct Claim<'a> {
    states: &'a [AtomicU8],
    outcome: u8,
}

impl Drop for Claim<'_> {
    fn drop(&mut self) {
        self.states.iter().for_each(|state| state.store(self.outcome, Ordering::Release));
    }
}

impl ChunkedVertices {
    /// The chunks that hold `vertices`.
    pub fn chunks(vertices: &Range<u32>) -> Range<usize> {
        vertices.start as usize / CHUNK..(vertices.end as usize).div_ceil(CHUNK).max(vertices.start as usize / CHUNK)
    }

    /// The memory that `vertices` would take once all are computed. The last chunk ends with the last whole vector.
    pub fn bytes(vertices: &Range<u32>, width: usize) -> usize {
        let len = (vertices.len() + vertices.start as usize % CHUNK).div_ceil(LANES);
        len.saturating_mul(LANES * width * size_of::<Vec4>())
    }

    pub fn new(vertices: &Range<u32>, width: usize) -> ChunkedVertices {
        let chunks = ChunkedVertices::chunks(vertices);
        let mut states = Vec::new();
        let mut cells = Vec::new();
        let len = ChunkedVertices::bytes(vertices, width) / size_of::<Vec4>();
        reserve(&mut cells, len);
        // SAFETY: the room was just reserved, and the cells may be uninitialised.
        unsafe { cells.set_len(len) };
        reserve(&mut states, chunks.len());
        states.resize_with(chunks.len(), || AtomicU8::new(EMPTY));
        ChunkedVertices { first_chunk: chunks.start, width, states, cells }
    }

    /// The values of `vertices`, if all have been computed.
    pub fn get(&self, vertices: &Range<u32>) -> Option<&[Vec4]> {
        let chunks = ChunkedVertices::chunks(vertices);
        let states = &self.states[chunks.start - self.first_chunk..chunks.end - self.first_chunk];
        // SAFETY: every chunk of the range is ready.
        states.iter().all(|state| state.load(Ordering::Acquire) == READY).then(|| unsafe { self.values(vertices) })
    }

    /// The values of `vertices`. Chunks that are missing are first given to `compute`, zeroed, with the number
    /// of their first vertex.
    pub fn fill(&self, vertices: &Range<u32>, compute: &mut dyn FnMut(u32, &mut [Vec4])) -> &[Vec4] {
        let chunks = ChunkedVertices::chunks(vertices);
        let chunks = chunks.start - self.first_chunk..chunks.end - self.first_chunk;
        let claim = |state: &&AtomicU8| {
            state.load(Ordering::Relaxed) == EMPTY
                && state.compare_exchange(EMPTY, BUSY, Ordering::Acquire, Ordering::Relaxed).is_ok()
        };
        loop {
            let mut at = chunks.start;
            while at < chunks.end {
                let count = self.states[at..chunks.end].iter().take(CLAIM).take_while(claim).count();
                if count > 0 {
                    let mut claim = Claim { states: &self.states[at..][..count], outcome: EMPTY };
                    let cells = &self.cells[at * CHUNK * self.width..];
                    let cells = &cells[..cells.len().min(count * CHUNK * self.width)];
                    let first = UnsafeCell::raw_get(cells.as_ptr()).cast::<Vec4>();
                    // SAFETY: the claim makes these cells this thread's alone, and they are initialised before use.
                    let values = unsafe {
                        first.write_bytes(0, cells.len());
                        std::slice::from_raw_parts_mut(first, cells.len())
                    };
                    compute(((self.first_chunk + at) * CHUNK) as u32, values);
                    claim.outcome = READY;
                }
                at += count.max(1);
            }
            match self.get(vertices) {
                Some(values) => return values,
                None => std::thread::yield_now(),
            }
        }
    }

    /// # Safety
    /// The chunks of `vertices` are ready.
    #[inline(always)]
    unsafe fn values(&self, vertices: &Range<u32>) -> &[Vec4] {
        let start = (vertices.start as usize - self.first_chunk * CHUNK) * self.width;
        let cells = &self.cells[start..][..vertices.len() * self.width];
        // SAFETY: ready cells are initialised and never written again.
        unsafe { std::slice::from_raw_parts(cells.as_ptr().cast(), cells.len()) }
    }
}

/// A range of [`ChunkedVertices`] that is known to be computed.
#[derive(Clone, Debug)]
pub struct FilledVertices {
    chunked: Arc<ChunkedVertices>,
    vertices: Range<u32>,
}

impl FilledVertices {
    /// See [`ChunkedVertices::fill`].
    pub fn new(
        chunked: &Arc<ChunkedVertices>,
        vertices: Range<u32>,
        compute: &mut dyn FnMut(u32, &mut [Vec4]),
    ) -> FilledVertices {
        chunked.fill(&vertices, compute);
        FilledVertices { chunked: chunked.clone(), vertices }
    }

    #[inline(always)]
    pub fn values(&self) -> &[Vec4] {
        // SAFETY: `new` filled the range.
        unsafe { self.chunked.values(&self.vertices) }
    }

    #[inline(always)]
    pub fn width(&self) -> usize {
        self.chunked.width
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::sync::atomic::AtomicUsize;

    #[test]
    fn threads_compute_each_chunk_once() {
        let chunked = ChunkedVertices::new(&(100..5000), 1);
        let computed = AtomicUsize::new(0);
        std::thread::scope(|scope| {
            for start in [100, 700, 1500] {
                let chunked = &chunked;
                let computed = &computed;
                scope.spawn(move || {
                    let values = chunked.fill(&(start..5000), &mut |first, out| {
                        computed.fetch_add(out.len(), Ordering::Relaxed);
                        out.iter_mut().zip(first..).for_each(|(value, vertex)| *value = [vertex as f32; 4]);
                    });
                    assert!(values.iter().zip(start..).all(|(value, vertex)| value[0] == vertex as f32));
                });
            }
        });
        assert_eq!(computed.into_inner(), 5008 - 64);
    }

    #[test]
    fn a_computation_that_unwinds_leaves_its_chunks_to_the_next() {
        let chunked = ChunkedVertices::new(&(0..10), 1);
        let fail = || chunked.fill(&(0..10), &mut |_, _| crate::memory::out_of_memory()).len();
        assert!(std::panic::catch_unwind(std::panic::AssertUnwindSafe(fail)).is_err());
        assert!(chunked.get(&(0..10)).is_none());
        assert_eq!(chunked.fill(&(0..10), &mut |_, out| out.fill([1.0; 4]))[9], [1.0; 4]);
    }
}
