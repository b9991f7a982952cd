//! Keeps the process alive when memory runs out in a small allocation, which Rust would answer with an abort.
//!
//! One untouched block is held back. An allocation that fails frees it and tries again. From then on [`admit`], which
//! comes before whatever a program can pile up, refuses until the block can be had again.
#![allow(unsafe_code)]

use super::OutOfMemory;
use std::alloc::{GlobalAlloc, Layout, System};
use std::ptr::null_mut;
use std::sync::atomic::{AtomicPtr, Ordering};

/// Room for the commands and jobs that are under way to end. `malloc` extends a full heap by 1 MiB at a time.
const MEMORY_RESERVE: Layout = Layout::new::<[u8; 4 << 20]>();

/// Larger allocations are fallible, and would leave too little.
const MOST_RESCUED: usize = MEMORY_RESERVE.size() / 4;

static HELD: AtomicPtr<u8> = AtomicPtr::new(null_mut());

/// Fails while memory is nearly used up.
#[inline]
pub fn admit() -> Result<(), OutOfMemory> {
    if HELD.load(Ordering::Relaxed).is_null() { hold() } else { Ok(()) }
}

#[cold]
fn hold() -> Result<(), OutOfMemory> {
    // SAFETY: the size is not zero.
    let block = unsafe { System.alloc(MEMORY_RESERVE) };
    if block.is_null() {
        return Err(OutOfMemory);
    }
    replace(block);
    Ok(())
}

#[cold]
fn replace(block: *mut u8) {
    let old = HELD.swap(block, Ordering::AcqRel);
    if !old.is_null() {
        // SAFETY: the block came from `hold`, and the swap has made it ours alone.
        unsafe { System.dealloc(old, MEMORY_RESERVE) };
    }
}

#[inline(always)]
fn rescued(size: usize, allocate: impl Fn() -> *mut u8) -> *mut u8 {
    let block = allocate();
    if !block.is_null() || size > MOST_RESCUED {
        return block;
    }
    replace(null_mut());
    allocate()
}

struct ReservingAllocator;

#[global_allocator]
static ALLOCATOR: ReservingAllocator = ReservingAllocator;

// SAFETY: every method passes its arguments on to the system's allocator. A failure changes nothing, so it may be tried
// again.
unsafe impl GlobalAlloc for ReservingAllocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promise.
        rescued(layout.size(), || unsafe { System.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promise.
        rescued(layout.size(), || unsafe { System.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller's promise.
        rescued(size, || unsafe { System.realloc(block, layout, size) })
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the caller's promise.
        unsafe { System.dealloc(block, layout) }
    }
}
