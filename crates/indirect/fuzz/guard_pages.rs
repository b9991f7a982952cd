//! An allocator that ends each block at an unmapped page, and unmaps it when it is freed. So the library faults if the
//! decoder lets it read or write past a buffer, or keep a pointer to one.

use std::alloc::{GlobalAlloc, Layout};
use std::sync::atomic::{AtomicUsize, Ordering};

const PAGE: usize = 4096;

/// Addresses that nothing else uses. They are handed out in turn, so that a freed one stays unmapped for long.
const FIRST_ADDRESS: usize = 1 << 44;
const ADDRESSES: usize = 1 << 45;

pub struct GuardPages;

static NEXT_OFFSET: AtomicUsize = AtomicUsize::new(0);

// SAFETY: each block has a mapping of its own, of at least its size. No type here is aligned to more than a page.
unsafe impl GlobalAlloc for GuardPages {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        let size = layout.pad_to_align().size();
        let mapped = size.next_multiple_of(PAGE);
        loop {
            let address = FIRST_ADDRESS + NEXT_OFFSET.fetch_add(mapped + PAGE, Ordering::Relaxed) % ADDRESSES;
            let flags = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS | libc::MAP_FIXED_NOREPLACE;
            // SAFETY: the mapping replaces no other.
            let start =
                unsafe { libc::mmap(address as *mut _, mapped, libc::PROT_READ | libc::PROT_WRITE, flags, -1, 0) };
            if start != libc::MAP_FAILED {
                return start.cast::<u8>().wrapping_add(mapped - size);
            }
            if std::io::Error::last_os_error().raw_os_error() != Some(libc::EEXIST) {
                return std::ptr::null_mut();
            }
        }
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the contract is the same, and new pages hold zeros.
        unsafe { self.alloc(layout) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        let mapped = layout.pad_to_align().size().next_multiple_of(PAGE);
        // SAFETY: this is the mapping that `alloc` made for the block.
        unsafe { libc::munmap(block.map_addr(|address| address / PAGE * PAGE).cast(), mapped) };
    }
}
