//! Recognises the values of attributes. The copy is the decoded array itself, so it takes no further memory, and the
//! bytes between the elements of an interleaved array play no part.

use super::pieces::Piece;
use super::table::Recurrence;
use super::{RepeatDetector, mix, share_out};
use crate::context::geometry::PerArray;
use crate::frame::{Counter, Renderer};
use crate::math::Vec4;
use crate::vertex::{ArraySource, Attribute, StaticArray};
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// The elements in a fingerprint.
const SAMPLES: u64 = 6;
/// The vertices that one task compares in every array. Interleaved arrays stay in the L2 cache meanwhile.
const TASK_VERTICES: u32 = 4096;

/// The other arrays of a draw with fewer vertices than this are not looked at while its positions are new.
const FEW_VERTICES: usize = 4096;

/// An array of a draw that may have been drawn before.
pub struct RepeatCandidate<'a> {
    pub attribute: Attribute,
    pub source: &'a (dyn ArraySource + Sync),
    /// The vertices to recognise; not empty.
    pub vertices: Range<u32>,
    /// Tells arrays apart whose fingerprints may be equal, as their address does.
    pub origin: u64,
}

/// A hash of the range, and of a few elements from its first to its last.
pub fn fingerprint_array(source: &dyn ArraySource, vertices: &Range<u32>) -> u64 {
    let last = vertices.len() as u64 - 1;
    (0..SAMPLES).fold(mix(last, u64::from(vertices.start) << 32), |hash, sample| {
        let mut value = [[0.0; 4]];
        source.decode(vertices.start + (last * sample / (SAMPLES - 1)) as u32, &mut value);
        bytemuck::cast::<_, [u64; 2]>(value).into_iter().fold(hash, mix)
    })
}

/// A candidate, and the copy that it may equal.
struct Comparison<'a> {
    /// The candidate's place among those of the draw.
    number: usize,
    candidate: &'a RepeatCandidate<'a>,
    /// `None` if the copy is of a whole array that is drawn in pieces.
    key: Option<u64>,
    copy: Arc<StaticArray>,
    differs: AtomicBool,
}

impl<'a> Comparison<'a> {
    fn new(number: usize, candidate: &'a RepeatCandidate<'a>, key: Option<u64>, copy: Arc<StaticArray>) -> Self {
        let Range { start, end } = copy.vertices();
        let differs = AtomicBool::new(candidate.vertices.start < start || candidate.vertices.end > end);
        Comparison { number, candidate, key, copy, differs }
    }

    fn compare(&self, vertices: &Range<u32>) {
        let own = &self.candidate.vertices;
        let part = vertices.start.max(own.start)..vertices.end.min(own.end);
        let is_open = !part.is_empty() && !self.differs.load(Relaxed);
        if is_open && !self.candidate.source.equals(part.start, self.copy.load(part.clone())) {
            self.differs.store(true, Relaxed);
        }
    }
}

fn compare_all(renderer: &Renderer, comparisons: &[Comparison]) {
    let ranges = || comparisons.iter().map(|comparison| &comparison.candidate.vertices);
    let start = ranges().map(|range| range.start).min().unwrap_or(0);
    let end = ranges().map(|range| range.end).max().unwrap_or(0);
    let bytes = ranges().map(|range| range.len() * size_of::<Vec4>()).sum();
    share_out(renderer, bytes, (start..end).step_by(TASK_VERTICES as usize), |first| {
        let vertices = first..first.saturating_add(TASK_VERTICES);
        comparisons.iter().for_each(|comparison| comparison.compare(&vertices));
    });
}

impl RepeatDetector {
    /// For each candidate, a static array that has the very same values in its range, if they have been drawn often
    /// enough. Positions come first: where they are new, the other attributes gain nothing from being static.
    pub fn recognize_arrays(
        &mut self,
        renderer: &Renderer,
        candidates: &[RepeatCandidate],
    ) -> PerArray<Option<Arc<StaticArray>>> {
        let mut found: PerArray<_> = candidates.iter().map(|_| None).collect();
        let mut comparisons = PerArray::new();
        let mut alone = PerArray::new();
        for (number, candidate) in candidates.iter().enumerate() {
            match self.pieced_arrays.look_up(candidate, renderer.scenes()) {
                Piece::Alone => alone.push(number),
                Piece::Taken => {}
                Piece::In(copy) => comparisons.push(Comparison::new(number, candidate, None, copy)),
            }
        }
        self.settle(renderer, comparisons, &mut found, &mut alone);
        let comparisons = self.look_up_alone(renderer, candidates, &alone, &mut found);
        self.settle(renderer, comparisons, &mut found, &mut alone);
        found
    }

    /// Looks up the candidates that `numbers` name by their fingerprints, and copies those that are due.
    fn look_up_alone<'a>(
        &mut self,
        renderer: &Renderer,
        candidates: &'a [RepeatCandidate],
        numbers: &[usize],
        found: &mut [Option<Arc<StaticArray>>],
    ) -> PerArray<Comparison<'a>> {
        let mut comparisons = PerArray::new();
        let mut position_key = 0;
        for &number in numbers {
            let candidate = &candidates[number];
            let RepeatCandidate { attribute, source, vertices, origin } = candidate;
            // Arrays without an address are told apart by the positions that they go with.
            let origin = if *origin == 0 { position_key ^ attribute.index() as u64 } else { *origin };
            let key = mix(fingerprint_array(*source, vertices), origin);
            if *attribute == Attribute::POSITION {
                position_key = key;
            }
            match self.arrays.look_up(key, renderer.scenes()) {
                Recurrence::New if *attribute == Attribute::POSITION && vertices.len() < FEW_VERTICES => break,
                Recurrence::New | Recurrence::Returning => {}
                Recurrence::Due if self.pieced_arrays.start_copy(candidate, renderer.scenes()) => {}
                Recurrence::Due => {
                    let copy = || StaticArray::decoded(vertices.clone(), &|first, out| source.decode(first, out));
                    found[number] = self.arrays.keep(key, StaticArray::bytes(vertices), copy);
                }
                Recurrence::Copied(copy) => comparisons.push(Comparison::new(number, candidate, Some(key), copy)),
            }
        }
        comparisons
    }

    /// Makes the comparisons. A copy that is equal goes to `found`, and a piece that differs from its array to `alone`.
    fn settle(
        &mut self,
        renderer: &Renderer,
        comparisons: PerArray<Comparison>,
        found: &mut [Option<Arc<StaticArray>>],
        alone: &mut PerArray<usize>,
    ) {
        if comparisons.is_empty() {
            return;
        }
        compare_all(renderer, &comparisons);
        for Comparison { number, candidate, key, copy, differs } in comparisons {
            let is_equal = !differs.into_inner();
            if key.is_none() {
                self.pieced_arrays.note_comparison(candidate, is_equal, renderer.scenes());
            }
            if is_equal && candidate.attribute == Attribute::POSITION {
                renderer.count(Counter::RepeatedVertices, candidate.vertices.len());
            }
            match key {
                _ if is_equal => found[number] = Some(copy),
                Some(key) => self.arrays.reject(key),
                None => alone.push(number),
            }
        }
    }
}
