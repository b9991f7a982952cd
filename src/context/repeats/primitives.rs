//! Recognises index lists in the program's memory, and the runs of draws without indices.

use super::table::Recurrence;
use super::{RepeatDetector, mix, share_out};
use crate::context::buffers::{IndexList, KeptPrimitives, copy};
use crate::frame::{Counter, Renderer};
use crate::vertex::{Primitives, Run};
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// The most places in the index lists that a fingerprint looks at.
const SAMPLES: usize = 4;
/// The indices that one task compares.
const TASK_INDICES: usize = 1 << 15;

/// What the detector knows of the primitives of a draw.
pub enum PrimitivesMatch {
    Equal(Arc<KeptPrimitives>),
    /// The primitives are worth giving to [`RepeatDetector::keep_primitives`] under this key, once they are read.
    Due(u64),
    Unknown,
}

/// A hash of the arguments of every list, and of eight bytes at each of a few places.
fn fingerprint_lists<'a>(lists: &[IndexList], bytes_of: &impl Fn(&IndexList) -> &'a [u8]) -> u64 {
    let arguments = lists.iter().fold(0, |hash, list| {
        let kind = (list.topology as u64) << 56 | (list.index_type as u64) << 48;
        mix(mix(hash, list.indices.0 as u64 ^ kind), (list.count as u64) << 32 | u64::from(list.base_vertex as u32))
    });
    (0..SAMPLES).fold(arguments, |hash, sample| {
        let words = bytes_of(&lists[(lists.len() - 1) * sample / (SAMPLES - 1)]).as_chunks().0;
        let word = words.get(words.len().saturating_sub(1) * sample / (SAMPLES - 1));
        mix(hash, word.map_or(0, |&word| u64::from_ne_bytes(word)))
    })
}

/// Whether reading `lists` would give exactly `kept`.
fn lists_equal<'a>(
    renderer: &Renderer,
    lists: &[IndexList],
    bytes_of: &(impl Fn(&IndexList) -> &'a [u8] + Sync),
    kept: &Primitives,
) -> bool {
    let indices = kept.indices.as_deref().unwrap_or_default();
    let drawn = || lists.iter().filter(|list| !bytes_of(list).is_empty());
    let has_shape = |(list, run): (&IndexList, &Run)| list.topology == run.topology && list.count == run.count as usize;
    if indices.is_empty() || drawn().count() != kept.runs.len() || !drawn().zip(&kept.runs).all(has_shape) {
        return false;
    }
    let tasks = drawn().zip(&kept.runs).flat_map(|(list, run)| {
        let kept = indices[run.first as usize..][..list.count].chunks(TASK_INDICES);
        bytes_of(list).chunks(TASK_INDICES * list.index_type.bytes()).zip(kept).map(move |pair| (list, pair))
    });
    let level = renderer.options().level;
    let differs = AtomicBool::new(false);
    share_out(renderer, size_of_val(indices), tasks, |(list, (bytes, kept))| {
        if !differs.load(Relaxed) && !list.index_type.equals(level, bytes, list.base_vertex, kept) {
            differs.store(true, Relaxed);
        }
    });
    !differs.into_inner()
}

impl RepeatDetector {
    /// Looks for the primitives of `lists`, which is not empty and whose indices `bytes_of` finds.
    pub fn recognize_lists<'a>(
        &mut self,
        renderer: &Renderer,
        lists: &[IndexList],
        bytes_of: &(impl Fn(&IndexList) -> &'a [u8] + Sync),
    ) -> PrimitivesMatch {
        let key = fingerprint_lists(lists, bytes_of);
        let found = self.match_primitives(renderer, key, |kept| lists_equal(renderer, lists, bytes_of, kept));
        if let PrimitivesMatch::Equal(kept) = &found {
            renderer.count(Counter::RepeatedIndices, kept.index_count());
        }
        found
    }

    /// Kept primitives that have just these runs and no indices, if they have been drawn often enough.
    pub fn recognize_runs(
        &mut self,
        renderer: &Renderer,
        runs: &[Run],
        vertices: &Range<u32>,
    ) -> Option<Arc<KeptPrimitives>> {
        let key = runs
            .iter()
            .fold(0, |hash, run| mix(hash ^ run.topology as u64, u64::from(run.first) << 32 | u64::from(run.count)));
        match self.match_primitives(renderer, key, |kept| kept.indices.is_none() && kept.runs == runs) {
            PrimitivesMatch::Equal(kept) => Some(kept),
            PrimitivesMatch::Due(key) => {
                let kept = KeptPrimitives::new(Primitives { runs: copy(runs).ok()?, indices: None }, vertices.clone());
                self.keep_primitives(key, kept)
            }
            PrimitivesMatch::Unknown => None,
        }
    }

    /// Gives `kept` back, unless the cache is full.
    pub fn keep_primitives(&mut self, key: u64, kept: Arc<KeptPrimitives>) -> Option<Arc<KeptPrimitives>> {
        let bytes = size_of_val(&kept.primitives.runs[..]) + kept.index_count() * size_of::<u32>();
        self.primitives.keep(key, bytes, || kept)
    }

    fn match_primitives(
        &mut self,
        renderer: &Renderer,
        key: u64,
        equals: impl FnOnce(&Primitives) -> bool,
    ) -> PrimitivesMatch {
        match self.primitives.look_up(key, renderer.scenes()) {
            Recurrence::New | Recurrence::Returning => PrimitivesMatch::Unknown,
            Recurrence::Due => PrimitivesMatch::Due(key),
            Recurrence::Copied(kept) if equals(&kept.primitives) => PrimitivesMatch::Equal(kept),
            Recurrence::Copied(_) => {
                self.primitives.reject(key);
                PrimitivesMatch::Unknown
            }
        }
    }
}
