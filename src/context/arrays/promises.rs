//! What the program has promised about arrays in its own memory, and the cached data that rests on each promise.

use super::VertexArrays;
use super::sets::{ArrayLock, EnabledArray, LockKind};
use crate::notice_once;
use crate::settings::{Cache, settings};
use crate::vertex::fetch::PAGE;
use crate::vertex::{Attribute, StaticArray};
use std::ops::Range;
use std::sync::Arc;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Promise {
    /// The `count` of a pointer command: good until the array is specified again.
    Count,
    /// Good until the lock ends, or the array is specified, enabled or disabled.
    Lock,
    /// `GL_STATIC_VERTEX_ARRAY_IBM`: good while [`super::StaticData`] has this serial.
    StaticData(u64),
}

pub struct PromisedRange {
    pub promise: Promise,
    pub vertices: Range<u32>,
}

impl PromisedRange {
    /// Whether the promise is for the whole range, and not only for the elements that a draw names.
    pub fn covers_gaps(&self) -> bool {
        !matches!(self.promise, Promise::StaticData(_))
    }
}

/// The cached form of one array in the program's memory.
#[derive(Clone, Default)]
pub struct PromiseCache {
    array: Option<(Promise, Arc<StaticArray>)>,
    /// The span of what was drawn as static data, which is all that is known to exist.
    drawn: Range<u32>,
    /// The serial of the static data that `drawn` is for.
    drawn_serial: u64,
}

impl PromiseCache {
    pub fn keep(&mut self, promise: Promise, array: &Arc<StaticArray>) {
        self.array = Some((promise, array.clone()));
    }

    pub fn clear(&mut self) {
        self.array = None;
    }

    pub fn end_lock(&mut self) {
        self.array.take_if(|(promise, _)| *promise == Promise::Lock);
    }

    /// The cached array, if its promise still holds and it has `vertices`.
    fn find(&mut self, static_data: Option<u64>, vertices: &Range<u32>) -> Option<&(Promise, Arc<StaticArray>)> {
        self.array
            .take_if(|(promise, _)| matches!(*promise, Promise::StaticData(serial) if static_data != Some(serial)));
        self.array.as_ref().filter(|(_, array)| covers(&array.vertices(), vertices))
    }

    /// Notes a draw of static data whose elements are `step` bytes apart, and gives the range to keep: all that was
    /// drawn, once a draw comes back into it. Draws join only if no page fits between them.
    pub fn note_drawn(&mut self, serial: u64, vertices: &Range<u32>, step: usize) -> Range<u32> {
        let between = self.drawn.end.min(vertices.end)..self.drawn.start.max(vertices.start);
        let joins = self.drawn_serial == serial && between.len() < (PAGE / step.max(1)).max(1);
        let before = if joins { self.drawn.clone() } else { 0..0 };
        self.drawn = span(&before, vertices);
        self.drawn_serial = serial;
        if covers(&before, vertices) { before } else { vertices.clone() }
    }
}

/// Setting up the cache for a lock costs about as much as processing this many vertices again.
const LOCK_COST: usize = 1024;
/// After this many locks in a row that saved less, small locks are cached only once they have drawn that much.
const LOCKS_TO_LEARN: u32 = 64;

/// Whether compiled locks have been worth caching. Some engines lock every small surface, to draw it once or twice.
#[derive(Default)]
pub struct LockHistory {
    /// The vertices of the draws since the last lock began.
    drawn: usize,
    /// What was drawn under the lock before.
    last_drawn: usize,
    losses: u32,
}

impl LockHistory {
    pub fn begin(&mut self) {
        self.drawn = 0;
    }

    pub fn count(&mut self, vertices: &Range<u32>) {
        self.drawn = self.drawn.saturating_add(vertices.len());
    }

    pub fn last_drawn(&self) -> usize {
        self.last_drawn
    }

    pub fn end(&mut self, lock: &ArrayLock) {
        self.last_drawn = self.drawn;
        let gained = self.drawn.saturating_sub(lock.vertices.len()) >= LOCK_COST;
        self.losses = if gained { self.losses / 2 } else { (self.losses + 1).min(4 * LOCKS_TO_LEARN) };
    }

    fn expects_gain(&self, lock: &ArrayLock) -> bool {
        self.losses < LOCKS_TO_LEARN
            || lock.vertices.len().max(self.drawn) > LOCK_COST
            || settings().cache == Cache::Verify
    }
}

pub fn covers(outer: &Range<u32>, inner: &Range<u32>) -> bool {
    outer.start <= inner.start && inner.end <= outer.end
}

/// The least range that holds both.
pub fn span(a: &Range<u32>, b: &Range<u32>) -> Range<u32> {
    match (a.is_empty(), b.is_empty()) {
        (true, _) => b.clone(),
        (_, true) => a.clone(),
        _ => a.start.min(b.start)..a.end.max(b.end),
    }
}

pub fn report_broken(promise: Promise, attribute: Attribute) {
    let array = match attribute {
        Attribute::POSITION => "vertex",
        Attribute::NORMAL => "normal",
        Attribute::COLOR => "colour",
        Attribute::SECONDARY_COLOR => "secondary colour",
        Attribute::FOG_COORDINATE => "fog coordinate",
        Attribute::INDEX => "colour index",
        Attribute::EDGE_FLAG => "edge flag",
        _ if attribute.index() < Attribute::generic_array(0).index() => "texture coordinate",
        _ => "generic attribute",
    };
    let rule = match promise {
        Promise::Count => "within its `count`, and did not specify it again",
        Promise::Lock => "while it was locked",
        Promise::StaticData(_) => "before glFlushStaticDataIBM or glFinish",
    };
    notice_once!("the program changed static data in its {array} array {rule}; EVERGL_CACHE=off works round this");
}

impl VertexArrays {
    /// The cached form of a client array, if a promise holds for it and it has `vertices`.
    pub(super) fn find_promised(&mut self, enabled: &EnabledArray, vertices: &Range<u32>) -> Option<Arc<StaticArray>> {
        let cache = &mut self.set.arrays[enabled.slot.index()].cache;
        let (promise, array) = cache.find(self.static_data.promise(), vertices)?;
        if settings().cache == Cache::Verify && !array.verify(vertices.clone()) {
            report_broken(*promise, enabled.attribute);
            return None;
        }
        Some(array.clone())
    }

    /// The count or the lock that covers `vertices` of a client array, if it is worth caching.
    pub(super) fn promise_over(&self, enabled: &EnabledArray, vertices: &Range<u32>) -> Option<PromisedRange> {
        let count = self.set.arrays[enabled.slot.index()].count;
        if vertices.end <= count {
            return Some(PromisedRange { promise: Promise::Count, vertices: 0..count });
        }
        let lock = self.set.lock.as_ref().filter(|lock| covers(&lock.vertices, vertices))?;
        let is_shape = matches!(enabled.attribute, Attribute::POSITION | Attribute::NORMAL);
        let pays = lock.kind == LockKind::Static || is_shape && self.lock_history.expects_gain(lock);
        pays.then(|| PromisedRange { promise: Promise::Lock, vertices: lock.vertices.clone() })
    }

    /// The elements that may be read later in a block than their `glArrayElement`, in every enabled array.
    pub(super) fn promised_vertices(&self) -> Range<u32> {
        if self.static_data.is_on() {
            return 0..u32::MAX;
        }
        let arrays = self.set.enabled.iter().map(|attribute| &self.set.arrays[attribute.index()]);
        let counts = arrays.filter(|array| array.buffer.is_none()).map(|array| array.count);
        let counted = 0..counts.min().unwrap_or(u32::MAX);
        let locked = self.set.lock.as_ref().map(|lock| lock.vertices.clone());
        locked.filter(|locked| !covers(&counted, locked)).unwrap_or(counted)
    }
}
