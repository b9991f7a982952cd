//! `GL_IBM_static_data`: draws leave their arrays for the workers to read, until the program flushes.
//!
//! A flush reads what the workers have not, so it waits for no job. It also notes which arrays are the same as at the
//! flush before. Only those that keep being so are read by a draw, to recognise them as the data of earlier frames.

use super::promises::{Promise, report_broken, span};
use crate::context::Context;
use crate::context::repeats::{KeyMap, fingerprint_array, mix, share_out};
use crate::frame::Renderer;
use crate::gl::{GLenum, Result};
use crate::math::Vec4;
use crate::settings::{Cache, settings};
use crate::vertex::{Attribute, StaticArray};
use std::ops::Range;
use std::sync::{Arc, Weak};

/// `EVERGL_CACHE=verify` watches at most this many arrays between two flushes.
const MAX_WATCHED: usize = 1024;
/// The most arrays whose fingerprints are remembered.
const MAX_FINGERPRINTS: usize = 1 << 15;
/// An array is taken to repeat once this many flushes in a row have found its fingerprint unchanged.
const FLUSHES_TO_REPEAT: u8 = 2;
/// The vertices that one task of a flush reads.
const TASK_VERTICES: u32 = 1 << 13;

/// Vertices that were drawn, and may not have been read yet.
struct DeferredRead {
    array: Weak<StaticArray>,
    vertices: Range<u32>,
}

/// What the flushes have found in one range of one array.
#[derive(Default)]
struct FlushedRange {
    fingerprint: u64,
    /// The serial of the last promise under which the range was drawn.
    serial: u64,
    times_unchanged: u8,
}

#[derive(Default)]
pub struct StaticData {
    on: bool,
    /// Changes whenever the program may have changed data.
    serial: u64,
    /// By the address of the static array.
    deferred: KeyMap<DeferredRead>,
    /// The ranges that have been drawn since the last flush, each with its key in `flushed`.
    drawn: Vec<(u64, DeferredRead)>,
    /// By [`range_key`].
    flushed: KeyMap<FlushedRange>,
    /// Arrays that were drawn since the last flush, for `EVERGL_CACHE=verify`.
    watched: Vec<(Attribute, Arc<StaticArray>)>,
}

/// Names `vertices` of the array at `origin`.
fn range_key(origin: u64, vertices: &Range<u32>) -> u64 {
    mix(mix(0, origin), u64::from(vertices.start) << 32 | u64::from(vertices.end))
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
    pub fn promise(&self) -> Option<u64> {
        self.on.then_some(self.serial)
    }

    /// Whether draws leave their arrays for the workers to read.
    pub fn defers(&self) -> bool {
        self.on && settings().cache != Cache::Verify
    }

    /// Has the next flush read `vertices` of `array`, unless nothing holds the array by then.
    pub fn defer(&mut self, array: &Arc<StaticArray>, vertices: &Range<u32>) -> Result {
        if self.deferred.len() == self.deferred.capacity() {
            self.deferred.retain(|_, read| read.array.strong_count() > 0);
            self.deferred.try_reserve(self.deferred.len() + 1)?;
        }
        let unread = || DeferredRead { array: Arc::downgrade(array), vertices: 0..0 };
        let read = self.deferred.entry(mix(0, Arc::as_ptr(array).addr() as u64)).or_insert_with(unread);
        read.vertices = span(&read.vertices, vertices);
        Ok(())
    }

    /// Whether `vertices` of the array at `origin` have been the same at each of the last flushes.
    pub fn has_repeated(&self, origin: u64, vertices: &Range<u32>) -> bool {
        self.flushed.get(&range_key(origin, vertices)).is_some_and(|range| range.times_unchanged >= FLUSHES_TO_REPEAT)
    }

    /// Has the next flush take a fingerprint of `vertices` of `array`, which was made from the array at `origin`.
    pub fn note_drawn(&mut self, origin: u64, array: &Arc<StaticArray>, vertices: &Range<u32>) {
        if self.drawn.len() < MAX_FINGERPRINTS && self.drawn.try_reserve(1).is_ok() {
            let read = DeferredRead { array: Arc::downgrade(array), vertices: vertices.clone() };
            self.drawn.push((range_key(origin, vertices), read));
        }
    }

    /// Has the next flush check that `array` still equals the program's memory.
    pub fn watch(&mut self, attribute: Attribute, array: &Arc<StaticArray>) {
        if self.watched.len() < MAX_WATCHED {
            self.watched.push((attribute, array.clone()));
        }
    }

    /// Ends the promise for all that has been drawn. No thread reads the program's memory for it afterwards.
    fn flush(&mut self, renderer: &Renderer) {
        self.read_deferred(renderer);
        self.take_fingerprints();
        for (attribute, array) in self.watched.drain(..) {
            if !array.verify(array.vertices()) {
                report_broken(Promise::StaticData(self.serial), attribute);
            }
        }
        self.serial += 1;
    }

    fn read_deferred(&mut self, renderer: &Renderer) {
        let bytes = self.deferred.values().map(|read| read.vertices.len() * size_of::<Vec4>()).sum();
        let tasks = self.deferred.values().flat_map(|read| {
            let end = read.vertices.end;
            let starts = read.vertices.clone().step_by(TASK_VERTICES as usize);
            starts.map(move |first| (&read.array, first..first.saturating_add(TASK_VERTICES).min(end)))
        });
        share_out(renderer, bytes, tasks, |(array, vertices)| {
            if let Some(array) = array.upgrade() {
                array.load(vertices);
            }
        });
        self.deferred.clear();
    }

    fn take_fingerprints(&mut self) {
        if self.flushed.len() >= MAX_FINGERPRINTS || self.flushed.try_reserve(self.drawn.len()).is_err() {
            self.flushed.clear();
            self.drawn.clear();
        }
        for (key, read) in self.drawn.drain(..) {
            let Some(array) = read.array.upgrade() else { continue };
            let fingerprint = fingerprint_array(&*array, &read.vertices);
            let range = self.flushed.entry(key).or_default();
            if std::mem::replace(&mut range.fingerprint, fingerprint) != fingerprint {
                range.times_unchanged = 0;
            } else if range.serial != self.serial {
                range.times_unchanged = range.times_unchanged.saturating_add(1);
            }
            range.serial = self.serial;
        }
    }
}

/// A program may free its arrays and then destroy the context without a flush.
impl Drop for StaticData {
    fn drop(&mut self) {
        self.deferred.values().filter_map(|read| read.array.upgrade()).for_each(|array| array.close_source());
    }
}

impl Context {
    /// Vertex arrays are the only static data, and the extension has no errors, so every target means the same.
    ///
    /// gl: `FlushStaticDataIBM now`
    pub fn flush_static_data(&mut self, _target: GLenum) -> Result {
        self.geometry.arrays.static_data.flush(&self.queue);
        Ok(())
    }
}
