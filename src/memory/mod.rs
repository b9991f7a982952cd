//! Allocation deep inside drawing, where no error can be returned.
//!
//! A failure unwinds with [`OutOfMemory`] as its payload, silently. The job or command that it ends reports it as
//! `GL_OUT_OF_MEMORY`.

mod allocator;
mod chunked;

pub use allocator::admit;
pub use chunked::{CHUNK, ChunkedVertices, FilledVertices};

use bytemuck::Zeroable;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicPtr, AtomicU64, Ordering};

/// An allocation failed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct OutOfMemory;

impl From<std::collections::TryReserveError> for OutOfMemory {
    fn from(_: std::collections::TryReserveError) -> OutOfMemory {
        OutOfMemory
    }
}

/// `len` zeroes. Fresh pages of a large vector take no memory until they are written.
pub fn zeroed<T: Zeroable>(len: usize) -> Result<Vec<T>, OutOfMemory> {
    admit()?;
    bytemuck::allocation::try_zeroed_vec(len).map_err(|()| OutOfMemory)
}

static ALLOCATED_BYTES: AtomicU64 = AtomicU64::new(0);

/// Notes an allocation for a texture or buffer. A queued draw may be keeping the data that it replaces alive.
pub fn count_allocation(bytes: usize) {
    ALLOCATED_BYTES.fetch_add(bytes as u64, Ordering::Relaxed);
}

/// The sum of all that was given to [`count_allocation`].
#[inline]
pub fn allocated_bytes() -> u64 {
    ALLOCATED_BYTES.load(Ordering::Relaxed)
}

#[cold]
pub fn out_of_memory() -> ! {
    resume_unwind(Box::new(OutOfMemory))
}

/// Runs `work`, for a caller that has to tidy up if it runs out of memory.
pub fn attempt<T>(work: impl FnOnce() -> T) -> Result<T, OutOfMemory> {
    catch_unwind(AssertUnwindSafe(work))
        .map_err(|payload| if payload.is::<OutOfMemory>() { OutOfMemory } else { resume_unwind(payload) })
}

/// Never drops `value`, which a forked child has from its parent. It stays reachable, so leak checkers pass it over.
#[cold]
pub fn abandon<T>(value: T) {
    static NEWEST: AtomicPtr<()> = AtomicPtr::new(std::ptr::null_mut());
    let link = Box::leak(Box::new((AtomicPtr::default(), value)));
    let older = NEWEST.swap(std::ptr::from_mut(link).cast(), Ordering::Relaxed);
    link.0.store(older, Ordering::Relaxed);
}

pub fn zeroed_box<T: Zeroable>() -> Box<T> {
    admit().ok().and_then(|()| bytemuck::try_zeroed_box().ok()).unwrap_or_else(|| out_of_memory())
}

/// Makes room for `more` items.
#[inline(always)]
pub fn reserve<T>(items: &mut Vec<T>, more: usize) {
    if items.capacity() - items.len() < more && (admit().is_err() || items.try_reserve(more).is_err()) {
        out_of_memory();
    }
}

#[inline(always)]
pub fn push<T>(items: &mut Vec<T>, item: T) {
    reserve(items, 1);
    items.push(item);
}

/// A list that is emptied and refilled many times, and writes no item twice in doing so.
#[derive(Debug, Default)]
pub struct Arena<T> {
    items: Vec<T>,
    len: usize,
}

impl<T: Copy + Default> Arena<T> {
    /// Adds `count` items, which hold whatever was there before.
    #[inline(always)]
    pub fn grow(&mut self, count: usize) -> &mut [T] {
        let start = self.len;
        let end = start + count;
        if end > self.items.len() {
            self.extend_items(end);
        }
        self.len = end;
        &mut self.items[start..end]
    }

    #[cold]
    fn extend_items(&mut self, end: usize) {
        let more = end.next_multiple_of(256) - self.items.len();
        reserve(&mut self.items, more);
        self.items.resize(self.items.len() + more, T::default());
    }

    pub fn truncate(&mut self, len: usize) {
        self.len = self.len.min(len);
    }

    /// The memory that it holds, used or not.
    pub fn bytes(&self) -> usize {
        size_of_val(self.items.as_slice())
    }
}

impl<T> std::ops::Deref for Arena<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        &self.items[..self.len]
    }
}

impl<T> std::ops::DerefMut for Arena<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.items[..self.len]
    }
}
