//! Worker threads that the host process does not notice: they take none of its signals, and it may fork.

#![allow(unsafe_code)]

use super::pool::{self, Queue};
use crate::simd::align_stack;
use std::cell::Cell;
use std::mem::{ManuallyDrop, MaybeUninit};
use std::sync::{MutexGuard, Once};

/// Jobs keep their large data on the heap, as they also run on the program's threads.
const STACK: usize = 512 << 10;

/// Starts a thread with every signal blocked. Returns whether that was possible.
pub fn spawn(number: usize, work: impl FnOnce() + Send + 'static) -> bool {
    let (mut all, mut before) = (MaybeUninit::uninit(), MaybeUninit::uninit());
    // SAFETY: `sigfillset` initialises the first set, and `pthread_sigmask` the second.
    unsafe {
        libc::sigfillset(all.as_mut_ptr());
        libc::pthread_sigmask(libc::SIG_SETMASK, all.as_ptr(), before.as_mut_ptr());
    }
    let thread = std::thread::Builder::new().name(format!("evergl-{number}")).stack_size(STACK).spawn(work);
    // SAFETY: it was initialised above.
    unsafe { libc::pthread_sigmask(libc::SIG_SETMASK, before.as_ptr(), std::ptr::null_mut()) };
    thread.inspect_err(|error| tracing::info!("drawing with fewer threads: {error}")).is_ok()
}

thread_local! {
    /// Held by the thread that forks, from just before until just after.
    static PAUSED: Cell<Option<ManuallyDrop<MutexGuard<'static, Queue>>>> = const { Cell::new(None) };
}

/// Has the pool paused around every `fork` from now on.
pub fn watch_forks() {
    extern "C" fn before() {
        align_stack();
        PAUSED.set(Some(ManuallyDrop::new(pool::pause())));
    }
    extern "C" fn after<const IN_CHILD: bool>() {
        align_stack();
        if let Some(queue) = PAUSED.take() {
            pool::resume(ManuallyDrop::into_inner(queue), IN_CHILD);
        }
    }
    static WATCHING: Once = Once::new();
    // SAFETY: the handlers stay mapped, because the library is never unloaded.
    WATCHING.call_once(|| _ = unsafe { libc::pthread_atfork(Some(before), Some(after::<false>), Some(after::<true>)) });
}
