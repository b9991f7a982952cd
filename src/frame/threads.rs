//! Worker threads that the host process does not notice: they take none of its signals, and it may fork.

#![allow(unsafe_code)]

use super::pool::{self, Queue};
use crate::simd::align_stack;
use std::cell::Cell;
use std::mem::{ManuallyDrop, MaybeUninit};
use std::os::unix::thread::JoinHandleExt;
use std::sync::{MutexGuard, Once};

/// Jobs keep their large data on the heap, as they also run on the program's threads.
const STACK: usize = 512 << 10;

pub struct Workers {
    /// They never end, so these stay valid.
    threads: Vec<libc::pthread_t>,
    /// The CPU that they keep off.
    avoided: i32,
}

impl Workers {
    pub const fn new() -> Workers {
        Workers { threads: Vec::new(), avoided: -1 }
    }

    pub fn count(&self) -> usize {
        self.threads.len()
    }

    /// Starts a thread with every signal blocked, if that is possible. `work` never returns.
    pub fn spawn(&mut self, work: impl FnOnce() + Send + 'static) {
        let (mut all, mut before) = (MaybeUninit::uninit(), MaybeUninit::uninit());
        // SAFETY: `sigfillset` initialises the first set, and `pthread_sigmask` the second.
        unsafe {
            libc::sigfillset(all.as_mut_ptr());
            libc::pthread_sigmask(libc::SIG_SETMASK, all.as_ptr(), before.as_mut_ptr());
        }
        let thread =
            std::thread::Builder::new().name(format!("evergl-{}", self.count() + 1)).stack_size(STACK).spawn(work);
        // SAFETY: it was initialised above.
        unsafe { libc::pthread_sigmask(libc::SIG_SETMASK, before.as_ptr(), std::ptr::null_mut()) };
        match thread {
            Ok(thread) => self.threads.push(thread.into_pthread_t()),
            Err(error) => tracing::info!("drawing with fewer threads: {error}"),
        }
        self.avoided = -1;
    }

    /// Lets the workers run wherever this thread may, but for where it is now. Schedulers like to wake a thread on
    /// its waker's CPU, and those of some virtual machines then leave both there while the other CPUs idle.
    pub fn keep_off_this_cpu(&mut self) {
        // SAFETY: a zeroed set is empty, the calls get its true size, and the threads are alive.
        unsafe {
            let (here, mut allowed) = (libc::sched_getcpu(), std::mem::zeroed::<libc::cpu_set_t>());
            if std::mem::replace(&mut self.avoided, here) == here
                || !(0..libc::CPU_SETSIZE).contains(&here)
                || libc::sched_getaffinity(0, size_of_val(&allowed), &mut allowed) != 0
                || libc::CPU_COUNT(&allowed) as usize <= self.count()
            {
                return;
            }
            libc::CPU_CLR(here as usize, &mut allowed);
            for &thread in &self.threads {
                libc::pthread_setaffinity_np(thread, size_of_val(&allowed), &allowed);
            }
        }
    }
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
