//! A context as the window systems know it: a handle that any thread may name, and the threads where it is current.

#![allow(unsafe_code)]

use super::config::Config;
use super::process::ProcessId;
use super::statistics::ReportedCounters;
use crate::context::{Context, ContextRequest, Shared};
use crate::frame::Fence;
use crate::notice_once;
use crate::settings::settings;
use parking_lot::Mutex;
use std::cell::UnsafeCell;
use std::mem::ManuallyDrop;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Weak};

/// The work that a context had left unfinished when it was released.
struct ReleasedWork {
    process: ProcessId,
    context: usize,
    fence: Fence,
}

static RELEASED: Mutex<Vec<ReleasedWork>> = Mutex::new(Vec::new());

/// Completes what contexts drew before they were released, as the caller may share their surfaces or textures. The
/// context with the handle `except` is left out, so that a program that binds and releases one every frame never waits.
pub fn finish_released(except: usize) {
    let this = ProcessId::this();
    let others: Vec<Fence> = {
        let mut released = RELEASED.lock();
        released.extract_if(.., |work| work.process != this).for_each(std::mem::forget);
        released.retain(|work| !work.fence.is_done());
        released.iter().filter(|work| work.context != except).map(|work| work.fence.clone()).collect()
    };
    others.iter().for_each(Fence::wait);
}

/// A number for the program to hold as an opaque pointer. None comes twice, so a stale one is always found out.
pub fn new_handle() -> usize {
    static NEXT: AtomicUsize = AtomicUsize::new(0x1_0000);
    NEXT.fetch_add(16, Relaxed)
}

/// Why no context of a version can be made.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum VersionError {
    /// OpenGL has no such version, or no forward-compatible form of it.
    Undefined,
    TooNew,
}

/// Checks a request for a version, and tells the user if it is one that we lack.
pub fn check_version((major, minor): (i32, i32), forward_compatible: bool) -> Result<(), VersionError> {
    let last_minor = [(1, 5), (2, 1), (3, 3), (4, 6)].into_iter().find(|known| known.0 == major).map(|known| known.1);
    if !last_minor.is_some_and(|last| (0..=last).contains(&minor)) || (forward_compatible && major < 3) {
        return Err(VersionError::Undefined);
    }
    let (our_major, our_minor) = settings().gl_version();
    if (major, minor) > (our_major, our_minor) {
        notice_once!("the program asked for OpenGL {major}.{minor}, and this library has {our_major}.{our_minor}");
        return Err(VersionError::TooNew);
    }
    Ok(())
}

/// Tells the user that the program wants OpenGL ES.
pub fn report_es_request() {
    notice_once!("the program asked for OpenGL ES, and this library has only desktop OpenGL");
}

pub struct ContextObject {
    pub handle: usize,
    pub config: Config,
    /// Only contexts hold their share group, which lets one tell that it is alone in it.
    shared: Weak<Shared>,
    /// Belongs to the threads where it is current, or else to the holder of the lock on `users`.
    context: ManuallyDrop<UnsafeCell<Box<Context>>>,
    users: Mutex<ContextUsers>,
    reported: Mutex<ReportedCounters>,
}

struct ContextUsers {
    /// The number of threads where the context is current.
    threads: usize,
    /// The process that made it current last.
    process: ProcessId,
}

// SAFETY: one thread at a time uses the context, as the comment on that field says.
unsafe impl Sync for ContextObject where Context: Send {}

impl ContextObject {
    pub fn new(config: Config, share_with: Option<&ContextObject>, request: ContextRequest) -> Arc<ContextObject> {
        let shared = share_with.and_then(|other| other.shared.upgrade()).unwrap_or_default();
        let mut context = Context::new(Arc::clone(&shared), config.buffers.index_mode);
        context.apply_request(request);
        Arc::new(ContextObject {
            handle: new_handle(),
            config,
            shared: Arc::downgrade(&shared),
            context: ManuallyDrop::new(UnsafeCell::new(context)),
            users: Mutex::new(ContextUsers { threads: 0, process: ProcessId::this() }),
            reported: Mutex::default(),
        })
    }

    /// Whether it was last made current before the fork that made this process.
    pub fn is_inherited(&self) -> bool {
        !self.users.lock().process.is_this()
    }

    /// Notes that this process goes on with the context, which is current here since before a fork.
    pub fn adopt(&self) {
        self.users.lock().process = ProcessId::this();
    }

    /// Lends the context to this thread, until [`ContextObject::release`]. None if it is current on another thread,
    /// unless `shares`: then the threads have to take turns with the pointer.
    pub fn acquire(&self, shares: bool) -> Option<*mut Context> {
        let mut users = self.users.lock();
        (shares || users.threads == 0).then(|| {
            *users = ContextUsers { threads: users.threads + 1, process: ProcessId::this() };
            // SAFETY: the box is never replaced, and no reference to the context is made.
            unsafe { &raw mut **self.context.get() }
        })
    }

    /// Ends this thread's loan. If no other thread has one, runs `finish` and lets go of the context's surfaces.
    ///
    /// # Safety
    /// This thread has acquired the context, and does not use that pointer again.
    pub unsafe fn release(&self, finish: impl FnOnce(&mut Context)) {
        let mut users = self.users.lock();
        users.threads -= 1;
        if users.threads == 0 {
            // SAFETY: the context is current nowhere, and `users` is locked.
            let context = unsafe { &mut **self.context.get() };
            finish(context);
            let fence = context.renderer().flush();
            context.set_drawables(None, None);
            RELEASED.lock().push(ReleasedWork { process: ProcessId::this(), context: self.handle, fence });
            self.update_statistics(context);
        }
    }

    /// Runs `action` on the context, unless it is current on some thread.
    pub fn with_idle<T>(&self, action: impl FnOnce(&mut Context) -> T) -> Option<T> {
        let _users = self.users.try_lock().filter(|users| users.threads == 0)?;
        // SAFETY: the context is current nowhere, and `users` is locked.
        let context = unsafe { &mut **self.context.get() };
        Some(action(context))
    }

    pub fn update_statistics(&self, context: &mut Context) {
        if settings().stats {
            self.reported.lock().update(context);
        }
    }
}

impl Drop for ContextObject {
    fn drop(&mut self) {
        // SAFETY: the field is not used again.
        let context = unsafe { ManuallyDrop::take(&mut self.context) };
        if self.is_inherited() {
            crate::memory::abandon(context);
        } else {
            drop(context);
            RELEASED.lock().extract_if(.., |work| work.context == self.handle).for_each(drop);
        }
    }
}
