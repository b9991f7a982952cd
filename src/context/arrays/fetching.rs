//! Chooses how a draw gets each array: from the cache, from a copy that it is found to equal, or by reading it.
//!
//! The `unsafe` functions here have the contract of the drawing commands, for the elements that their request names.
#![allow(unsafe_code)]

use super::VertexArrays;
use super::promises::{Promise, PromisedRange, covers};
use super::request::DrawRequest;
use super::sets::{EnabledArray, has_positions};
use crate::context::geometry::PerArray;
use crate::context::repeats::{RepeatCandidate, RepeatDetector, WORTH_RECOGNIZING};
use crate::frame::Renderer;
use crate::gl::Result;
use crate::settings::{Cache, settings};
use crate::vertex::fetch::{Gaps, Strided};
use crate::vertex::{Input, StaticArray};
use std::ops::Range;
use std::sync::Arc;

/// Dynamic draws with no more elements than this join the blocks of immediate mode.
pub const SMALL_DRAW: usize = 32;
/// Draws of more dynamic positions than this go through immediate mode in pieces, which bounds their memory.
pub const MAX_DYNAMIC_VERTICES: usize = 1 << 20;
/// How many times more vertices than elements a draw's range may have before only its elements are read.
const MAX_WASTE: usize = 3;
/// The limit on waste where positions are static, as reading elements gives up their transformed vertices.
const MAX_STATIC_WASTE: usize = 32;

/// How a draw gets the values of one array.
pub enum Fetch<'call> {
    /// The array is read during the draw.
    Dynamic(Strided<'call>),
    Static(Arc<StaticArray>),
}

impl Fetch<'_> {
    pub fn input(&self) -> Input<'_> {
        match self {
            Fetch::Dynamic(elements) => Input::Source(elements),
            Fetch::Static(array) => Input::Static(array),
        }
    }
}

/// What is known so far about one array of a draw.
enum ArrayStatus {
    Static(Arc<StaticArray>),
    /// A promise covers the draw, but nothing is cached under it yet.
    Promised(PromisedRange),
    Dynamic,
}

impl ArrayStatus {
    fn is_dynamic(&self) -> bool {
        matches!(self, ArrayStatus::Dynamic)
    }
}

/// Whether the range of a draw has more than `waste` times as many vertices as the draw has elements.
fn is_sparse(request: &DrawRequest, waste: usize) -> bool {
    request.vertices.len() / waste > request.element_count().saturating_add(SMALL_DRAW)
}

/// What in the range of `request` must not be read in any of `arrays`, because it may not be mapped.
pub fn gaps_for<'a>(request: &DrawRequest, arrays: impl Iterator<Item = &'a EnabledArray>) -> Result<Gaps> {
    let steps = arrays.filter(|array| array.pointer.is_in_client()).map(|array| array.pointer.step());
    steps.max().map_or(Ok(Gaps::default()), |step| request.gaps(step))
}

/// The parts of a context that fetching uses.
pub struct ArrayFetcher<'a> {
    pub state: &'a mut VertexArrays,
    pub repeats: &'a mut RepeatDetector,
    pub renderer: &'a Renderer,
}

impl ArrayFetcher<'_> {
    /// Appends a way to each of `arrays`, and returns true; or returns false if they have the positions and it is
    /// cheaper to read a vertex for each element of the request.
    pub unsafe fn fetch_all<'call>(
        &mut self,
        request: &DrawRequest,
        arrays: &[EnabledArray],
        fetches: &mut PerArray<Fetch<'call>>,
    ) -> Result<bool> {
        let may_expand = has_positions(arrays);
        let mut statuses: PerArray<_> = arrays.iter().map(|array| self.status(array, request)).collect();
        self.state.lock_history.count(&request.vertices);
        let waste = if statuses.first().is_some_and(ArrayStatus::is_dynamic) { MAX_WASTE } else { MAX_STATIC_WASTE };
        let is_small = statuses.iter().all(ArrayStatus::is_dynamic) && request.element_count() <= SMALL_DRAW;
        if may_expand && (is_small || statuses.iter().any(ArrayStatus::is_dynamic) && is_sparse(request, waste)) {
            return Ok(false);
        }
        let unread = arrays.iter().zip(&statuses).filter(|(_, status)| !matches!(status, ArrayStatus::Static(_)));
        let mut gaps = Gaps::default();
        if unread.clone().next().is_some() {
            gaps = gaps_for(request, unread.map(|(array, _)| array))?;
            // SAFETY: the caller's promise, for both.
            unsafe {
                self.recognize(request, &gaps, arrays, &mut statuses);
                self.cache_promised(request, &gaps, arrays, &mut statuses);
            }
        }
        let is_huge = request.vertices.len() > MAX_DYNAMIC_VERTICES;
        if may_expand && is_huge && statuses[0].is_dynamic() {
            return Ok(false);
        }
        for (array, status) in arrays.iter().zip(statuses) {
            let ArrayStatus::Static(cached) = status else {
                // SAFETY: the caller's promise; pages that hold none of the request's elements lie in the gaps.
                fetches.push(Fetch::Dynamic(unsafe { array.pointer.clone().borrow(request.vertices.clone(), &gaps) }));
                continue;
            };
            if array.pointer.is_in_client() && cached.has_source() {
                if self.state.static_data.defers() {
                    self.state.static_data.defer(&cached, &request.vertices)?;
                } else {
                    cached.load(request.vertices.clone());
                }
            }
            fetches.push(Fetch::Static(cached));
        }
        Ok(true)
    }

    fn status(&mut self, enabled: &EnabledArray, request: &DrawRequest) -> ArrayStatus {
        let vertices = &request.vertices;
        let caches = self.renderer.options().cache;
        let array = &self.state.set.arrays[enabled.slot.index()];
        if let Some(buffer) = &array.buffer {
            let cached = caches.then(|| buffer.store().static_array(array.layout(), vertices)).flatten();
            return cached.map_or(ArrayStatus::Dynamic, ArrayStatus::Static);
        }
        if caches && let Some(cached) = self.state.find_promised(enabled, vertices) {
            return ArrayStatus::Static(cached);
        }
        let promised = if caches { self.state.promise_over(enabled, vertices) } else { None };
        // Static data is promised only where it is drawn, and a few elements far apart are not worth their range.
        let is_dense = || vertices.len() < MAX_DYNAMIC_VERTICES / 16 || !is_sparse(request, MAX_STATIC_WASTE);
        let static_data =
            || self.state.static_data.promise().filter(|_| is_dense() && (caches || self.state.static_data.defers()));
        let drawn = |serial| PromisedRange { promise: Promise::StaticData(serial), vertices: vertices.clone() };
        promised.or_else(|| static_data().map(drawn)).map_or(ArrayStatus::Dynamic, ArrayStatus::Promised)
    }

    /// The vertices to compare with those of earlier frames, if that may pay.
    fn range_to_recognize(
        &self,
        request: &DrawRequest,
        array: &EnabledArray,
        status: &ArrayStatus,
    ) -> Option<Range<u32>> {
        let drawn = &request.vertices;
        let static_data = &self.state.static_data;
        let promised = match status {
            ArrayStatus::Static(_) => return None,
            ArrayStatus::Dynamic => return Some(drawn.clone()).filter(|_| !is_sparse(request, MAX_WASTE)),
            ArrayStatus::Promised(promised) => promised,
        };
        let half = promised.vertices.len() / 2;
        match promised.promise {
            // A copy cannot be verified against the program's memory.
            _ if settings().cache == Cache::Verify => None,
            _ if static_data.defers() => static_data.has_repeated(array.pointer.origin(), drawn).then(|| drawn.clone()),
            // The draws under a lock share one array, so that each vertex is transformed once.
            Promise::Lock => {
                (drawn.len().max(self.state.lock_history.last_drawn()) >= half).then(|| promised.vertices.clone())
            }
            _ => (drawn.len() >= half).then(|| drawn.clone()),
        }
    }

    /// Makes those arrays static that equal the data of earlier frames.
    unsafe fn recognize(
        &mut self,
        request: &DrawRequest,
        gaps: &Gaps,
        arrays: &[EnabledArray],
        statuses: &mut [ArrayStatus],
    ) {
        let is_locked = matches!(&statuses[0], ArrayStatus::Promised(PromisedRange { promise: Promise::Lock, .. }));
        let is_worth_it = request.element_count() >= WORTH_RECOGNIZING || is_locked;
        if !is_worth_it || !self.renderer.options().cache {
            return;
        }
        let mut sources = PerArray::new();
        for (number, (array, status)) in arrays.iter().zip(&*statuses).enumerate() {
            let Some(vertices) = self.range_to_recognize(request, array, status) else { continue };
            let is_promised = matches!(status, ArrayStatus::Promised(promised) if promised.covers_gaps());
            let gaps = if is_promised { &Gaps::default() } else { gaps };
            // SAFETY: the range is promised, or it is the request's own with its gaps.
            sources.push((number, unsafe { array.pointer.clone().borrow(vertices, gaps) }));
        }
        let candidates = sources.iter().map(|(number, source)| RepeatCandidate {
            attribute: arrays[*number].attribute,
            source,
            vertices: source.elements(),
            origin: arrays[*number].pointer.origin(),
        });
        let candidates: PerArray<_> = candidates.collect();
        if !candidates.iter().all(|candidate| covers(&candidate.vertices, &request.vertices)) {
            return;
        }
        for ((number, source), copy) in sources.iter().zip(self.repeats.recognize_arrays(self.renderer, &candidates)) {
            let Some(copy) = copy else { continue };
            // Other draws may trust the copy only if all of it was compared.
            if let ArrayStatus::Promised(promised) = &statuses[*number]
                && copy.vertices() == source.elements()
                && (promised.covers_gaps() || gaps.is_empty())
            {
                self.state.set.arrays[arrays[*number].slot.index()].cache.keep(promised.promise, &copy);
            }
            statuses[*number] = ArrayStatus::Static(copy);
        }
    }

    /// Makes a static array for each promise that has none. The others become dynamic.
    unsafe fn cache_promised(
        &mut self,
        request: &DrawRequest,
        gaps: &Gaps,
        arrays: &[EnabledArray],
        statuses: &mut [ArrayStatus],
    ) {
        let caches = self.renderer.options().cache;
        for (enabled, status) in arrays.iter().zip(statuses) {
            let ArrayStatus::Promised(promised) = status else { continue };
            let VertexArrays { set, static_data, .. } = &mut *self.state;
            let cache = &mut set.arrays[enabled.slot.index()].cache;
            let gaps = if promised.covers_gaps() { &Gaps::default() } else { gaps };
            let serves_others = caches && gaps.is_empty();
            let vertices = match promised.promise {
                Promise::StaticData(serial) if serves_others => {
                    cache.note_drawn(serial, &promised.vertices, enabled.pointer.step())
                }
                _ => promised.vertices.clone(),
            };
            cache.clear();
            // SAFETY: the promise covers `vertices` but for the gaps. When it ends, draws stop finding the array, and
            // all that they have drawn of it has been read.
            let source = Box::new(unsafe { enabled.pointer.clone().promised(vertices.clone(), gaps) });
            let cached = if static_data.defers() {
                Some(StaticArray::deferred(source, vertices))
            } else {
                StaticArray::new(source, vertices)
            };
            if let Some(cached) = &cached {
                if serves_others && cached.is_within_cap() {
                    cache.keep(promised.promise, cached);
                }
                if static_data.defers() && caches {
                    static_data.note_drawn(enabled.pointer.origin(), cached, &request.vertices);
                } else if caches && matches!(promised.promise, Promise::StaticData(_)) {
                    static_data.watch(enabled.attribute, cached);
                }
            }
            *status = cached.map_or(ArrayStatus::Dynamic, ArrayStatus::Static);
        }
    }
}
