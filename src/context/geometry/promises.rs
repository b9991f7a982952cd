//! What the program has promised about arrays in its own memory, and the cached data that rests on each promise.
#![allow(unsafe_code)]

use super::arrays::Array;
use super::sets::{Arrays, Lock, LockKind};
use crate::context::Context;
use crate::gl::{GLenum, Result};
use crate::notice_once;
use crate::settings::{Cache, settings};
use crate::vertex::fetch::Strided;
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
    /// `GL_STATIC_VERTEX_ARRAY_IBM`: good while [`Arrays::static_data`] has this serial.
    StaticData(u64),
}

/// The cached form of one array.
#[derive(Clone, Default)]
pub(super) struct Kept {
    array: Option<(Promise, Arc<StaticArray>)>,
    /// The span of what was drawn as static data, which is all that is known to exist, and the serial of that time.
    drawn: (u64, Range<u32>),
}

impl Kept {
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
pub(super) struct LockHistory {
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

    pub fn end(&mut self, lock: &Lock) {
        let gained = self.drawn.saturating_sub(lock.vertices.len()) >= LOCK_COST;
        self.losses = if gained { self.losses / 2 } else { (self.losses + 1).min(4 * LOCKS_TO_LEARN) };
    }

    fn expects_gain(&self, lock: &Lock) -> bool {
        self.losses < LOCKS_TO_LEARN
            || lock.vertices.len().max(self.drawn) > LOCK_COST
            || settings().cache == Cache::Verify
    }
}

pub(super) fn covers(outer: &Range<u32>, inner: &Range<u32>) -> bool {
    outer.start <= inner.start && inner.end <= outer.end
}

/// The least range that holds both.
pub(super) fn span(a: &Range<u32>, b: &Range<u32>) -> Range<u32> {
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

/// Arrays that were drawn as static data since the last flush, for `EVERGL_CACHE=verify`.
pub(super) type Watched = Vec<(Attribute, Arc<StaticArray>)>;

impl Arrays {
    /// The cached form of a client array, which holds `vertices`; `None` if no promise covers them all.
    fn promised_array(
        &mut self,
        attribute: Attribute,
        source: &Strided,
        vertices: &Range<u32>,
        watched: &mut Watched,
    ) -> Option<Arc<StaticArray>> {
        let verifies = settings().cache == Cache::Verify;
        let Array { kept, count, .. } = &mut self.set.arrays[attribute.index()];
        match kept.find(self.static_data, vertices) {
            Some((promise, array)) if verifies && !array.verify(vertices.clone()) => report(*promise, attribute),
            Some((_, array)) => return Some(array.clone()),
            None => {}
        }
        let shapes = matches!(attribute, Attribute::POSITION | Attribute::NORMAL);
        let pays = |lock: &Lock| lock.kind == LockKind::Static || shapes && self.lock_history.expects_gain(lock);
        let lock = self.set.lock.as_ref().filter(|lock| pays(lock));
        let (promise, range) = if vertices.end <= *count {
            (Promise::Count, 0..*count)
        } else if let Some(lock) = lock.filter(|lock| covers(&lock.vertices, vertices)) {
            (Promise::Lock, lock.vertices.clone())
        } else {
            let serial = self.static_data?;
            (Promise::StaticData(serial), kept.note_drawn(serial, vertices))
        };
        kept.array = None;
        // SAFETY: the promise covers `range`, and draws stop finding the array when it ends.
        let promised = unsafe { source.pointer().clone().promised(range.clone()) };
        let array = StaticArray::new(Box::new(promised), range)?;
        if verifies && matches!(promise, Promise::StaticData(_)) && watched.len() < MAX_WATCHED {
            watched.push((attribute, array.clone()));
        }
        kept.array = Some((promise, array.clone()));
        Some(array)
    }

    /// The elements that may be read later in a block than their `glArrayElement`, in every enabled array.
    pub fn steady_vertices(&self) -> Range<u32> {
        let everything = 0..u32::MAX;
        if self.static_data.is_some() {
            return everything;
        }
        let arrays = self.set.enabled.iter().map(|attribute| &self.set.arrays[attribute.index()]);
        let counted =
            0..arrays.filter(|array| array.buffer.is_none()).map(|array| array.count).min().unwrap_or(u32::MAX);
        let locked = self.set.lock.as_ref().map(|lock| lock.vertices.clone());
        locked.filter(|locked| !covers(&counted, locked)).unwrap_or(counted)
    }
}

/// When an array is read.
pub(super) enum Feed {
    /// During the draw.
    Now,
    /// Once, into the cache: before the draw returns with `load`, and else by the workers.
    Cached { array: Arc<StaticArray>, load: bool },
}

impl Context {
    /// Chooses how a draw of `vertices` reads the enabled array of `attribute`, whose elements `source` has.
    pub(super) fn feed(&mut self, attribute: Attribute, source: &Strided, vertices: &Range<u32>) -> Feed {
        let caches = self.queue.options().cache;
        let arrays = &mut self.geometry.arrays;
        let array = &arrays.set.arrays[attribute.index()];
        if let Some(buffer) = &array.buffer {
            let cached = caches.then(|| buffer.store().static_array(array.layout(), vertices)).flatten();
            return cached.map_or(Feed::Now, |array| Feed::Cached { array, load: false });
        }
        let defers = arrays.static_data.is_some() && settings().cache != Cache::Verify;
        let array = match caches {
            true => arrays.promised_array(attribute, source, vertices, &mut self.geometry.watched),
            false if defers => {
                // SAFETY: static data is promised until a flush, which waits for the reads.
                let promised = unsafe { source.pointer().clone().promised(vertices.clone()) };
                StaticArray::new(Box::new(promised), vertices.clone())
            }
            false => None,
        };
        array.map_or(Feed::Now, |array| Feed::Cached { array, load: !defers })
    }

    pub(super) fn set_static_data(&mut self, on: bool) {
        let arrays = &mut self.geometry.arrays;
        if on != arrays.static_data.is_some() {
            arrays.static_data = on.then(|| arrays.next_serial());
        }
    }

    /// Vertex arrays are the only static data, and the extension has no errors, so every target means the same.
    ///
    /// gl: `FlushStaticDataIBM now`
    pub fn flush_static_data(&mut self, _target: GLenum) -> Result {
        self.queue.finish_fetching();
        self.forget_static_data();
        Ok(())
    }

    /// Ends the promise of `GL_STATIC_VERTEX_ARRAY_IBM` for all that has been drawn, which no worker still reads.
    pub(in crate::context) fn forget_static_data(&mut self) {
        for (attribute, array) in self.geometry.watched.drain(..) {
            if !array.verify(array.vertices()) {
                report(Promise::StaticData(0), attribute);
            }
        }
        let arrays = &mut self.geometry.arrays;
        arrays.static_data = arrays.static_data.map(|_| arrays.next_serial());
    }
}
