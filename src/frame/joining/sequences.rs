//! The primitives of consecutive draws, and the one list that stands for them once they have been seen twice.

use crate::memory::{push, reserve};
use crate::vertex::{CacheShare, Elements, Geometry, Primitives, Run};
use rustc_hash::FxHashMap;
use std::ops::Range;
use std::sync::{Arc, Weak};

/// A draw with more elements than this makes good clusters by itself.
const SMALL_DRAW: usize = 8192;

/// The most elements in one sequence.
const MAX_ELEMENTS: usize = 1 << 23;

/// A sequence is forgotten if it does not come for this many frames, each of which ends at a flush or a clear.
const IDLE_FRAMES: u64 = 16;

const MAX_KNOWN: usize = 1 << 14;

/// Draws of triangles that are all indexed or all not, and either all have shared primitives or none.
#[derive(Default)]
pub struct Sequence {
    shared: Vec<(Arc<Primitives>, Range<u32>)>,
    /// The primitives of draws that only lent theirs, one after the other.
    lent: PrimitiveList,
    is_indexed: bool,
    elements: usize,
    /// The vertices of all the draws. It has no gap, whose vertices the program might not have.
    vertices: Range<u32>,
}

#[derive(Default)]
struct PrimitiveList {
    runs: Vec<Run>,
    indices: Vec<u32>,
}

impl PrimitiveList {
    fn append(&mut self, elements: Elements) {
        let first = self.indices.len() as u32;
        reserve(&mut self.runs, elements.runs().len());
        reserve(&mut self.indices, elements.indices().map_or(0, <[u32]>::len));
        self.runs.extend(elements.runs().iter().map(|run| Run { first: first + run.first, ..*run }));
        self.indices.extend_from_slice(elements.indices().unwrap_or_default());
    }

    fn elements(&self) -> Elements<'_> {
        Elements::Borrowed { runs: &self.runs, indices: Some(&self.indices[..]).filter(|indices| !indices.is_empty()) }
    }
}

/// The elements of a draw, if it is small and makes only triangles.
fn count_elements(elements: Elements) -> Option<usize> {
    let add = |sum: usize, run: &Run| {
        Some(sum + run.count as usize).filter(|&sum| sum <= SMALL_DRAW && run.makes_triangles())
    };
    let count = elements.runs().iter().try_fold(0, add)?.max(elements.indices().map_or(0, <[u32]>::len));
    (1..=SMALL_DRAW).contains(&count).then_some(count)
}

impl Sequence {
    pub fn clear(&mut self) {
        self.shared.clear();
        self.lent.runs.clear();
        self.lent.indices.clear();
        self.elements = 0;
    }

    pub fn accepts(&self, geometry: &Geometry) -> bool {
        let Some(count) = count_elements(geometry.elements) else { return false };
        let is_shared = matches!(geometry.elements, Elements::Shared(_));
        self.elements == 0
            || self.elements + count <= MAX_ELEMENTS
                && is_shared != self.shared.is_empty()
                && self.is_indexed == geometry.elements.indices().is_some()
                && geometry.vertices.start <= self.vertices.end
                && self.vertices.start <= geometry.vertices.end
    }

    /// Adds a draw that it accepts.
    pub fn push(&mut self, geometry: &Geometry) {
        match geometry.elements {
            Elements::Shared(shared) => push(&mut self.shared, (shared.clone(), geometry.vertices.clone())),
            lent => self.lent.append(lent),
        }
        if self.elements == 0 {
            self.vertices = geometry.vertices.clone();
        }
        self.vertices = self.vertices.start.min(geometry.vertices.start)..self.vertices.end.max(geometry.vertices.end);
        self.is_indexed = geometry.elements.indices().is_some();
        self.elements += count_elements(geometry.elements).unwrap_or(0);
    }

    fn write_key(&self, key: &mut Vec<u32>) {
        key.clear();
        reserve(key, 2 + 2 * self.shared.len() + 3 * self.lent.runs.len() + self.lent.indices.len());
        key.extend([self.shared.len() as u32, self.lent.runs.len() as u32]);
        let addresses = self.shared.iter().map(|(shared, _)| Arc::as_ptr(shared).addr() as u64);
        key.extend(addresses.flat_map(|address| [address as u32, (address >> 32) as u32]));
        key.extend(self.lent.runs.iter().flat_map(|run| [run.topology as u32, run.first, run.count]));
        key.extend_from_slice(&self.lent.indices);
    }

    /// `None` if the cache has no room for them.
    fn join(&self) -> Option<(Arc<Primitives>, CacheShare)> {
        let share = CacheShare::new(self.elements * size_of::<u32>())?;
        let mut all = PrimitiveList::default();
        all.append(self.lent.elements());
        self.shared.iter().for_each(|(shared, _)| all.append(Elements::Shared(shared)));
        Some((Arc::new(Primitives::take(&mut all.runs, &mut all.indices)), share))
    }
}

struct KnownSequence {
    /// Weak references keep the addresses in the key from being used again.
    _parts: Vec<Weak<Primitives>>,
    last_frame: u64,
    joined: Option<(Arc<Primitives>, CacheShare)>,
}

#[derive(Default)]
pub struct KnownSequences {
    by_key: FxHashMap<Box<[u32]>, KnownSequence>,
    key: Vec<u32>,
    frame: u64,
}

impl KnownSequences {
    /// Gives `sink` the vertices and the primitives of `sequence`: all at once if it is known, and else as they came.
    pub fn draw(&mut self, sequence: &Sequence, sink: &mut dyn FnMut(Range<u32>, Elements)) {
        let is_one_draw = sequence.shared.len() + sequence.lent.runs.len() == 1;
        if let Some(joined) = (!is_one_draw).then(|| self.look_up(sequence)).flatten() {
            sink(sequence.vertices.clone(), Elements::Shared(&joined));
        } else if sequence.shared.is_empty() {
            sink(sequence.vertices.clone(), sequence.lent.elements());
        } else {
            sequence.shared.iter().for_each(|(shared, vertices)| sink(vertices.clone(), Elements::Shared(shared)));
        }
    }

    fn look_up(&mut self, sequence: &Sequence) -> Option<Arc<Primitives>> {
        sequence.write_key(&mut self.key);
        if let Some(known) = self.by_key.get_mut(&self.key[..]) {
            known.last_frame = self.frame;
            if known.joined.is_none() {
                known.joined = sequence.join();
            }
            return known.joined.as_ref().map(|(joined, _)| joined.clone());
        }
        if self.by_key.len() < MAX_KNOWN && self.by_key.try_reserve(1).is_ok() {
            let parts = sequence.shared.iter().map(|(shared, _)| Arc::downgrade(shared)).collect();
            let known = KnownSequence { _parts: parts, last_frame: self.frame, joined: None };
            self.by_key.insert(std::mem::take(&mut self.key).into(), known);
        }
        None
    }

    pub fn end_frame(&mut self) {
        self.frame += 1;
        if !self.by_key.is_empty() && self.frame.is_multiple_of(4) {
            self.by_key.retain(|_, known| self.frame - known.last_frame < IDLE_FRAMES);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::vertex::{Attribute, Topology};

    /// Offers a strip of these indices. Returns whether the sequence took it.
    fn offer(sequence: &mut Sequence, indices: &[u32]) -> bool {
        let runs = [Run { topology: Topology::TriangleStrip, first: 0, count: indices.len() as u32 }];
        let geometry = Geometry {
            current: &[[0.0; 4]; Attribute::COUNT],
            arrays: &[],
            vertices: indices[0]..indices[indices.len() - 1] + 1,
            elements: Elements::Borrowed { runs: &runs, indices: Some(indices) },
        };
        sequence.accepts(&geometry).then(|| sequence.push(&geometry)).is_some()
    }

    /// The shared primitives that the strips are drawn as, if they are joined.
    fn joined(known: &mut KnownSequences, strips: &[[u32; 3]]) -> Option<Arc<Primitives>> {
        let mut sequence = Sequence::default();
        assert!(strips.iter().all(|strip| offer(&mut sequence, strip)));
        let mut result = None;
        known.draw(&sequence, &mut |_, elements| {
            result = if let Elements::Shared(shared) = elements { Some(shared.clone()) } else { None };
        });
        result
    }

    #[test]
    fn a_sequence_is_joined_when_it_comes_back_and_keeps_its_identity() {
        let mut known = KnownSequences::default();
        let strips = [[0, 1, 2], [2, 3, 4]];
        assert!(joined(&mut known, &strips).is_none());
        let second = joined(&mut known, &strips).unwrap();
        assert_eq!(second.indices.as_deref(), Some(&[0, 1, 2, 2, 3, 4][..]));
        assert_eq!(second.runs[1].first, 3);
        assert!(Arc::ptr_eq(&second, &joined(&mut known, &strips).unwrap()));
        assert!(joined(&mut known, &[[0, 1, 2], [2, 2, 4]]).is_none());
        (0..2 * IDLE_FRAMES).for_each(|_| known.end_frame());
        assert!(joined(&mut known, &strips).is_none());
    }

    #[test]
    fn a_sequence_never_spans_vertices_that_no_draw_has() {
        let mut sequence = Sequence::default();
        assert!(offer(&mut sequence, &[10, 11, 12]) && offer(&mut sequence, &[13, 14, 15]));
        assert!(!offer(&mut sequence, &[17, 18, 19]) && !offer(&mut sequence, &[6, 7, 8]));
    }
}
