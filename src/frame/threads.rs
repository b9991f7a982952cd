//! Worker threads that the host process does not notice: they take none of the signals sent to it, and it may fork.

#![allow(unsafe_code)]

use super::pool::{self, Queue};
use crate::simd::align_stack;
use std::cell::Cell;
use std::ffi::{c_int, c_void};
use std::io;
use std::mem::{ManuallyDrop, MaybeUninit};
use std::sync::{MutexGuard, Once};

/// Jobs keep their large data on the heap, as they also run on the program's threads.
const STACK: usize = 512 << 10;

/// The signals that a thread raises by what it does itself. Were one blocked, the kernel would end the process in place
/// of running the program's handler, which may be there to unprotect the page that a job reads or writes.
const FAULT_SIGNALS: [c_int; 6] =
    [libc::SIGSEGV, libc::SIGBUS, libc::SIGFPE, libc::SIGILL, libc::SIGTRAP, libc::SIGSYS];

type ThreadBody = Box<dyn FnOnce() + Send>;

pub struct WorkerThreads {
    /// The threads are never joined or detached, so these stay valid.
    threads: Vec<libc::pthread_t>,
    /// The CPU that they keep off.
    avoided: i32,
}

impl WorkerThreads {
    pub const fn new() -> WorkerThreads {
        WorkerThreads { threads: Vec::new(), avoided: -1 }
    }

    pub fn count(&self) -> usize {
        self.threads.len()
    }

    /// Starts a worker, if that is possible.
    pub fn spawn(&mut self, work: fn()) {
        match create_thread(Box::new(work)) {
            Ok(thread) => {
                self.threads.push(thread);
                // SAFETY: the thread is alive, and the name ends with a zero.
                unsafe { libc::pthread_setname_np(thread, format!("evergl-{}\0", self.count()).as_ptr().cast()) };
            }
            Err(error) => tracing::info!("drawing with fewer threads: {error}"),
        }
        self.avoided = -1;
    }

    /// Lets the workers run wherever this thread may, but for where it is now. Schedulers like to wake a thread on
    /// its waker's CPU, and those of some virtual machines then leave both there while the other CPUs idle.
    pub fn keep_off_this_cpu(&mut self) {
        // SAFETY: a zeroed set is empty, the calls get its true size, and the threads are alive.
        unsafe {
            let here = libc::sched_getcpu();
            let mut allowed = std::mem::zeroed::<libc::cpu_set_t>();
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

/// Runs `work` on a thread of its own, which takes no signals sent to the process and which nobody waits for.
pub fn spawn_detached(work: impl FnOnce() + Send + 'static) -> io::Result<()> {
    let thread = create_thread(Box::new(work))?;
    // SAFETY: the thread is joinable, and its ID is not used again.
    unsafe { libc::pthread_detach(thread) };
    Ok(())
}

/// Starts a thread that blocks all but the [`FAULT_SIGNALS`].
///
/// The standard library's threads would not do: they register a destructor on the calling thread, which may already be
/// ending, and a program's thread-local variables can leave them 16 KiB of stack.
fn create_thread(work: ThreadBody) -> io::Result<libc::pthread_t> {
    unsafe extern "C" fn start(work: *mut c_void) -> *mut c_void {
        // SAFETY: it is the box that was given up below.
        let work = unsafe { Box::from_raw(work.cast::<ThreadBody>()) };
        _ = std::panic::catch_unwind(std::panic::AssertUnwindSafe(work));
        std::ptr::null_mut()
    }
    let work = Box::into_raw(Box::new(work));
    let mut attributes = MaybeUninit::uninit();
    let mut blocked = MaybeUninit::uninit();
    let mut own_mask = MaybeUninit::uninit();
    let mut thread = 0;
    // SAFETY: the attributes and the sets are initialised before they are used, `start` stays mapped and gets the box
    // that it expects, and only a thread that never started leaves that box to us.
    unsafe {
        let start: extern "C" fn(*mut c_void) -> *mut c_void =
            std::mem::transmute(start as unsafe extern "C" fn(_) -> _);
        libc::pthread_attr_init(attributes.as_mut_ptr());
        libc::pthread_attr_setstacksize(attributes.as_mut_ptr(), STACK + thread_local_bytes());
        libc::sigfillset(blocked.as_mut_ptr());
        for signal in FAULT_SIGNALS {
            libc::sigdelset(blocked.as_mut_ptr(), signal);
        }
        // A thread inherits its mask, so there is no moment at which it could take a signal.
        libc::pthread_sigmask(libc::SIG_SETMASK, blocked.as_ptr(), own_mask.as_mut_ptr());
        let error = libc::pthread_create(&mut thread, attributes.as_ptr(), start, work.cast());
        libc::pthread_sigmask(libc::SIG_SETMASK, own_mask.as_ptr(), std::ptr::null_mut());
        libc::pthread_attr_destroy(attributes.as_mut_ptr());
        if error != 0 {
            drop(Box::from_raw(work));
            return Err(io::Error::from_raw_os_error(error));
        }
    }
    Ok(thread)
}

/// The size of the thread-local variables of all loaded objects, which glibc may take out of a thread's stack.
fn thread_local_bytes() -> usize {
    unsafe extern "C" fn add(object: *mut libc::dl_phdr_info, _: usize, total: *mut c_void) -> c_int {
        // SAFETY: the loader describes an object, and `total` is the one below.
        unsafe {
            for header in std::slice::from_raw_parts((*object).dlpi_phdr, (*object).dlpi_phnum.into()) {
                if header.p_type == libc::PT_TLS {
                    *total.cast::<usize>() += (header.p_memsz + header.p_align) as usize;
                }
            }
        }
        0
    }
    let mut total = 0usize;
    // SAFETY: `add` takes the pointer for what it is.
    unsafe { libc::dl_iterate_phdr(Some(add), (&raw mut total).cast()) };
    total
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
