//! What the program has promised about arrays in its own memory, and the cached data that rests on each promise.
#![allow(unsafe_code)]

use super::VertexArrays;
use super::array::VertexArray;
use super::sets::{ArrayLock, EnabledArray, LockKind};
use crate::context::Context;
use crate::gl::{GLenum, Result};
use crate::notice_once;
use crate::settings::{Cache, settings};
use crate::vertex::{Attribute, StaticArray};
use std::ops::Range;
use std::sync::Arc;

/// `EVERGL_CACHE=verify` watches at most this many arrays between two flushes of static data.
const MAX_WATCHED: usize = 1024;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Promise {
    /// The `count` of a pointer command: good until the array is specified again.
    Count,
    /// Good until the lock ends, or the array is specified, enabled or disabled.
    Lock,
    /// `GL_STATIC_VERTEX_ARRAY_IBM`: good while [`StaticData`] has this serial.
    StaticData(u64),
}

/// The cached form of one array in the program's memory.
#[derive(Clone, Default)]
pub struct PromiseCache {
    array: Option<(Promise, Arc<StaticArray>)>,
    /// The span of what was drawn as static data, which is all that is known to exist, and the serial of that time.
    drawn: (u64, Range<u32>),
}

impl PromiseCache {
    pub fn end_lock(&mut self) {
        self.array.take_if(|(promise, _)| *promise == Promise::Lock);
    }

    /// The cached array, if its promise still holds and it has `vertices`.
    fn find(&mut self, static_data: Option<u64>, vertices: &Range<u32>) -> Option<&(Promise, Arc<StaticArray>)> {
        self.array
            .take_if(|(promise, _)| matches!(*promise, Promise::StaticData(serial) if static_data != Some(serial)));
        self.array.as_ref().filter(|(_, array)| covers(&array.vertices(), vertices))
    }

    /// Notes a draw of static data, and gives the range to keep: all that was drawn, once a draw comes back into it.
    fn note_drawn(&mut self, serial: u64, vertices: &Range<u32>) -> Range<u32> {
        let before = if self.drawn.0 == serial { self.drawn.1.clone() } else { 0..0 };
        self.drawn = (serial, span(&before, vertices));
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
    losses: u32,
}

impl LockHistory {
    pub fn begin(&mut self) {
        self.drawn = 0;
    }

    pub fn count(&mut self, vertices: &Range<u32>) {
        self.drawn = self.drawn.saturating_add(vertices.len());
    }

    pub fn end(&mut self, lock: &ArrayLock) {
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

fn report(promise: Promise, attribute: Attribute) {
    let array = match attribute {
        Attribute::POSITION => "vertex",
        Attribute::NORMAL => "normal",
        Attribute::COLOR => "colour",
        Attribute::SECONDARY_COLOR => "secondary colour",
        Attribute::FOG_COORDINATE => "fog coordinate",
        Attribute::INDEX => "colour index",
        Attribute::EDGE_FLAG => "edge flag",
        _ => "texture coordinate",
    };
    let rule = match promise {
        Promise::Count => "within its `count`, and did not specify it again",
        Promise::Lock => "while it was locked",
        Promise::StaticData(_) => "before glFlushStaticDataIBM or glFinish",
    };
    notice_once!("the program changed static data in its {array} array {rule}; EVERGL_CACHE=off works round this");
}

/// The state of `GL_STATIC_VERTEX_ARRAY_IBM`.
#[derive(Default)]
pub struct StaticData {
    on: bool,
    /// Changes whenever the program may have changed data.
    serial: u64,
    /// Arrays that were drawn as static data since the last flush, for `EVERGL_CACHE=verify`.
    watched: Vec<(Attribute, Arc<StaticArray>)>,
}

impl StaticData {
    pub fn is_on(&self) -> bool {
        self.on
    }

    pub fn set(&mut self, on: bool) {
        self.serial += u64::from(on != self.on);
        self.on = on;
    }

    /// The serial of the promise that is in force, if one is.
    fn promise(&self) -> Option<u64> {
        self.on.then_some(self.serial)
    }

    /// Whether draws leave their arrays for the workers to read.
    fn defers(&self) -> bool {
        self.on && settings().cache != Cache::Verify
    }

    /// Ends the promise for all that has been drawn, which no worker still reads.
    fn end_promise(&mut self) {
        for (attribute, array) in self.watched.drain(..) {
            if !array.verify(array.vertices()) {
                report(Promise::StaticData(0), attribute);
            }
        }
        self.serial += 1;
    }
}

impl VertexArrays {
    /// The cached form of an enabled array, which holds `vertices`; `None` if it is read at each draw.
    ///
    /// # Safety
    /// The array holds `vertices`, and the program keeps the promises that it has made about it.
    pub(super) unsafe fn static_array(
        &mut self,
        enabled: &EnabledArray,
        vertices: &Range<u32>,
        caches: bool,
    ) -> Option<Arc<StaticArray>> {
        let array = &self.set.arrays[enabled.slot.index()];
        if let Some(buffer) = &array.buffer {
            return caches.then(|| buffer.store().static_array(array.layout(), vertices)).flatten();
        }
        let keep = |range: Range<u32>| {
            // SAFETY: a promise covers `range`, and draws stop finding the array when it ends.
            StaticArray::new(Box::new(unsafe { enabled.pointer.clone().promised(range.clone()) }), range)
        };
        if caches {
            self.promised_array(enabled, vertices, keep)
        } else {
            self.static_data.defers().then(|| keep(vertices.clone())).flatten()
        }
    }

    /// Finds the cached form of a client array, or has `keep` make one for the range of a promise.
    fn promised_array(
        &mut self,
        enabled: &EnabledArray,
        vertices: &Range<u32>,
        keep: impl FnOnce(Range<u32>) -> Option<Arc<StaticArray>>,
    ) -> Option<Arc<StaticArray>> {
        let attribute = enabled.attribute;
        let verifies = settings().cache == Cache::Verify;
        let VertexArray { cache, count, .. } = &mut self.set.arrays[enabled.slot.index()];
        match cache.find(self.static_data.promise(), vertices) {
            Some((promise, array)) if verifies && !array.verify(vertices.clone()) => report(*promise, attribute),
            Some((_, array)) => return Some(array.clone()),
            None => {}
        }
        let is_shape = matches!(attribute, Attribute::POSITION | Attribute::NORMAL);
        let pays =
            |lock: &&ArrayLock| lock.kind == LockKind::Static || is_shape && self.lock_history.expects_gain(lock);
        let lock = self.set.lock.as_ref().filter(pays);
        let (promise, range) = if vertices.end <= *count {
            (Promise::Count, 0..*count)
        } else if let Some(lock) = lock.filter(|lock| covers(&lock.vertices, vertices)) {
            (Promise::Lock, lock.vertices.clone())
        } else {
            let serial = self.static_data.promise()?;
            (Promise::StaticData(serial), cache.note_drawn(serial, vertices))
        };
        cache.array = None;
        let array = keep(range)?;
        let watched = &mut self.static_data.watched;
        if verifies && matches!(promise, Promise::StaticData(_)) && watched.len() < MAX_WATCHED {
            watched.push((attribute, array.clone()));
        }
        cache.array = Some((promise, array.clone()));
        Some(array)
    }

    /// Decodes `vertices` of a client array now, unless the workers may read them later.
    pub(super) fn schedule_read(&mut self, array: &Arc<StaticArray>, vertices: &Range<u32>) {
        if !self.static_data.defers() {
            array.load(vertices.clone());
        }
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

impl Context {
    /// Vertex arrays are the only static data, and the extension has no errors, so every target means the same.
    ///
    /// gl: `FlushStaticDataIBM now`
    pub fn flush_static_data(&mut self, _target: GLenum) -> Result {
        self.queue.finish_fetching();
        self.forget_static_data();
        Ok(())
    }

    pub(in crate::context) fn forget_static_data(&mut self) {
        self.geometry.arrays.static_data.end_promise();
    }
}
