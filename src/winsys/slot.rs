//! The home of a context, which any thread may name. The thread that makes it current takes it out.

use super::config::Config;
use super::process::Process;
use super::statistics::Tally;
use crate::context::{Context, ContextRequest, Shared};
use crate::frame::Fence;
use crate::notice_once;
use crate::settings::settings;
use parking_lot::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Weak};

/// The unfinished work of contexts that were released, with their handles.
static RELEASED: Mutex<Vec<(Process, usize, Fence)>> = Mutex::new(Vec::new());

/// Completes what contexts drew before they were released, as the caller may share their surfaces or textures. The
/// context with the handle `except` is left out, so that a program that binds and releases one every frame never waits.
pub fn finish_released(except: usize) {
    let this = Process::this();
    let others: Vec<Fence> = {
        let mut released = RELEASED.lock();
        released.extract_if(.., |entry| entry.0 != this).for_each(std::mem::forget);
        released.retain(|(_, _, fence)| !fence.is_done());
        released.iter().filter(|entry| entry.1 != except).map(|entry| entry.2.clone()).collect()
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

pub struct Slot {
    pub handle: usize,
    pub config: Config,
    /// Only contexts hold their share group, which lets one tell that it is alone in it.
    shared: Weak<Shared>,
    /// The process that used it last.
    process: Mutex<Process>,
    idle: Mutex<Option<Box<Context>>>,
    tally: Mutex<Tally>,
}

impl Slot {
    pub fn new(config: Config, share_with: Option<&Slot>, request: ContextRequest) -> Arc<Slot> {
        let shared = share_with.and_then(|other| other.shared.upgrade()).unwrap_or_default();
        let mut context = Context::new(Arc::clone(&shared), config.buffers.index_mode);
        context.apply_request(request);
        Arc::new(Slot {
            handle: new_handle(),
            config,
            shared: Arc::downgrade(&shared),
            idle: Mutex::new(Some(context)),
            process: Mutex::new(Process::this()),
            tally: Mutex::default(),
        })
    }

    /// Whether it was last used before the fork that made this process.
    pub fn is_inherited(&self) -> bool {
        !self.process.lock().is_this()
    }

    /// None if the context is current on some thread.
    pub fn take(&self) -> Option<Box<Context>> {
        let context = self.idle.lock().take()?;
        *self.process.lock() = Process::this();
        Some(context)
    }

    /// Takes back a context that has been flushed, and lets go of its surfaces.
    pub fn put_back(&self, mut context: Box<Context>) {
        let fence = context.renderer().flush();
        context.set_drawables(None, None);
        RELEASED.lock().push((Process::this(), self.handle, fence));
        self.update_statistics(&mut context);
        *self.idle.lock() = Some(context);
    }

    /// Runs `action` on the context, unless it is current on some thread.
    pub fn with_idle<T>(&self, action: impl FnOnce(&mut Context) -> T) -> Option<T> {
        self.idle.try_lock()?.as_deref_mut().map(action)
    }

    pub fn update_statistics(&self, context: &mut Context) {
        if settings().stats {
            self.tally.lock().update(context);
        }
    }
}

impl Drop for Slot {
    fn drop(&mut self) {
        if self.is_inherited() {
            crate::memory::abandon(self.idle.get_mut().take());
        } else {
            drop(self.idle.get_mut().take());
            RELEASED.lock().extract_if(.., |entry| entry.1 == self.handle).for_each(drop);
        }
    }
}
