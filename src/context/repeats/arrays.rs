//! Recognises the values of attributes. The copy is the decoded array itself, so it takes no further memory, and the
//! bytes between the elements of an interleaved array play no part.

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

/// A candidate whose fingerprint has a copy.
struct Comparison<'a> {
    /// The candidate's place among those of the draw.
    number: usize,
    candidate: &'a RepeatCandidate<'a>,
    key: u64,
    copy: Arc<StaticArray>,
    differs: AtomicBool,
}

impl Comparison<'_> {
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
    /// For each candidate, a static array with the very same values, if they have been drawn often enough. Positions
    /// come first: where they are new, the other attributes gain nothing from being static.
    pub fn recognize_arrays(
        &mut self,
        renderer: &Renderer,
        candidates: &[RepeatCandidate],
    ) -> PerArray<Option<Arc<StaticArray>>> {
        let mut found: PerArray<_> = candidates.iter().map(|_| None).collect();
        let mut comparisons = PerArray::new();
        let mut position_key = 0;
        for (number, candidate) in candidates.iter().enumerate() {
            let RepeatCandidate { attribute, source, vertices, origin } = candidate;
            // Arrays without an address are told apart by the positions that they go with.
            let origin = if *origin == 0 { position_key ^ attribute.index() as u64 } else { *origin };
            let key = mix(fingerprint_array(*source, vertices), origin);
            if *attribute == Attribute::POSITION {
                position_key = key;
            }
            match self.arrays.look_up(key, renderer.scenes()) {
                Recurrence::New if *attribute == Attribute::POSITION => break,
                Recurrence::New | Recurrence::Returning => {}
                Recurrence::Due => {
                    let copy = || StaticArray::decoded(vertices.clone(), &|first, out| source.decode(first, out));
                    found[number] = self.arrays.keep(key, StaticArray::bytes(vertices), copy);
                }
                Recurrence::Copied(copy) => {
                    let differs = AtomicBool::new(copy.vertices() != *vertices);
                    comparisons.push(Comparison { number, candidate, key, copy, differs });
                }
            }
        }
        compare_all(renderer, &comparisons);
        for Comparison { number, candidate, key, copy, differs } in comparisons {
            if differs.into_inner() {
                self.arrays.reject(key);
                continue;
            }
            if candidate.attribute == Attribute::POSITION {
                renderer.count(Counter::RepeatedVertices, candidate.vertices.len());
            }
            found[number] = Some(copy);
        }
        found
    }
}
