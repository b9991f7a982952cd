//! What is current on this thread, whichever of GLX, EGL and OSMesa made it so.

use super::current;
use super::guard::guarded;
use crate::context::Context;
use crate::context::framebuffer::Drawable;
use crate::settings::settings;
use crate::winsys::context_object::{ContextObject, finish_released};
use crate::winsys::osmesa::OsMesaDrawable;
use crate::winsys::process::ProcessId;
use crate::winsys::statistics;
use crate::winsys::surface::{Surface, lone_renderer};
use crate::winsys::x11::client::Client;
use once_cell::sync::{Lazy, OnceCell};
use std::cell::RefCell;
use std::ffi::c_void;
use std::mem::ManuallyDrop;
use std::sync::Arc;
use std::thread::ThreadId;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WindowApi {
    Glx,
    Egl,
    OsMesa,
}

/// The names that the program knows the current objects by.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct CurrentHandles {
    pub display: usize,
    pub draw: usize,
    pub read: usize,
    pub context: usize,
}

#[derive(Clone)]
pub struct ThreadBinding {
    pub api: WindowApi,
    pub handles: CurrentHandles,
    pub object: Arc<ContextObject>,
    pub draw: Option<Arc<Surface>>,
    /// The `Display` that it was made through, if any.
    pub client: Option<Arc<Client>>,
    pub osmesa: Option<Arc<OsMesaDrawable>>,
    /// EGL's surfaces count as current on this thread while it lasts.
    pub _egl_thread: Option<Arc<ThreadId>>,
}

impl ThreadBinding {
    /// A binding with no surface.
    pub fn new(api: WindowApi, handles: CurrentHandles, object: Arc<ContextObject>) -> ThreadBinding {
        ThreadBinding { api, handles, object, draw: None, client: None, osmesa: None, _egl_thread: None }
    }
}

/// What a context draws to and reads from.
pub type Drawables = [Option<Arc<dyn Drawable>>; 2];

thread_local! {
    /// A destructor of Rust's would run before the program's `atexit` handlers, which may still draw.
    static BINDING: RefCell<ManuallyDrop<Option<ThreadBinding>>> = const { RefCell::new(ManuallyDrop::new(None)) };
}

/// A key whose destructor releases the context of a thread that ends, so that another thread can have it.
static THREAD_END: Lazy<Option<libc::pthread_key_t>> = Lazy::new(|| {
    extern "C" fn thread_ends(_: *mut c_void) {
        guarded(false, release);
    }
    let mut key = 0;
    // SAFETY: the library is never unloaded, so the destructor stays.
    (unsafe { libc::pthread_key_create(&mut key, Some(thread_ends)) } == 0).then_some(key)
});

pub fn get(api: WindowApi) -> Option<ThreadBinding> {
    BINDING.with_borrow(|binding| binding.as_ref().filter(|binding| binding.api == api).cloned())
}

/// All zero if nothing is current through `api`.
pub fn handles(api: WindowApi) -> CurrentHandles {
    let handles = BINDING.with_borrow(|binding| Some(binding.as_ref().filter(|binding| binding.api == api)?.handles));
    handles.unwrap_or_default()
}

/// Whether making `handles` current would change nothing. Many programs do that before every frame.
pub fn is_current(api: WindowApi, handles: CurrentHandles) -> bool {
    get(api).is_some_and(|binding| binding.handles == handles && !binding.object.is_inherited())
}

/// Whether the program's code is running in the middle of a command on the current context, as an X error handler can.
/// The binding cannot change then.
pub fn is_interrupted() -> bool {
    current::get().is_null() && BINDING.with_borrow(|binding| binding.is_some())
}

/// Runs `action` on the current context, unless a command is using it. A panic in it becomes a GL error, and None.
pub fn with_context<T>(action: impl FnOnce(&mut Context) -> T) -> Option<T> {
    current::lend(|context| {
        guarded(None, || Some(action(context))).or_else(|| {
            context.recover();
            context.drawables_changed();
            None
        })
    })?
}

/// Fails, changing nothing, if the context is current on another thread.
pub fn bind(binding: ThreadBinding, drawables: impl FnOnce() -> Drawables) -> Option<()> {
    // SAFETY: the context is not shared.
    unsafe { bind_sharing(binding, false, drawables) }
}

/// With `shares`, the context may be current on other threads too, and stays so.
///
/// # Safety
/// With `shares`, those threads and this one use the context in turn, and this call counts as a use.
pub unsafe fn bind_sharing(binding: ThreadBinding, shares: bool, drawables: impl FnOnce() -> Drawables) -> Option<()> {
    if is_interrupted() {
        return None;
    }
    if current_object().is_some_and(|old| Arc::ptr_eq(&old, &binding.object)) {
        binding.object.adopt();
    } else {
        let context = binding.object.acquire(shares)?;
        release();
        finish_released(binding.object.handle);
        // SAFETY: the binding keeps the context alive, it is this thread's until `release`, and no command is running.
        unsafe { current::set(context) };
        if let Some(key) = *THREAD_END {
            // SAFETY: the key is valid, and any value but null arms its destructor.
            unsafe { libc::pthread_setspecific(key, std::ptr::dangling()) };
        }
        print_statistics_at_exit();
    }
    let replaced = BINDING.with_borrow_mut(|current| current.replace(binding.clone()));
    with_context(|context| {
        if context.draw_drawable().is_some() || replaced.is_some() {
            flush_before_leaving(&binding, context);
        }
        let [draw, read] = drawables();
        context.set_drawables(draw, read);
    })
}

/// Releases the current context if `api` made it current. Returns false if a command is still using it.
pub fn unbind(api: WindowApi) -> bool {
    get(api).is_none() || release()
}

/// Flushes a context that is about to lose its drawables.
fn flush_before_leaving(binding: &ThreadBinding, context: &mut Context) {
    // A program may free an OSMesa buffer before it binds another, so this flush must not reach it.
    if let Some(drawable) = &binding.osmesa {
        drawable.detach();
    }
    context.flush_framebuffer(false);
}

/// Returns false, changing nothing, if a command is still using the context.
fn release() -> bool {
    if is_interrupted() {
        return false;
    }
    let Some(binding) = BINDING.with_borrow(|binding| Option::clone(binding)) else { return true };
    // A forked child that merely lets go of its parent's context must not write to its parent's `Display`.
    if binding.osmesa.is_none() && !binding.object.is_inherited() {
        with_context(|context| flush_before_leaving(&binding, context));
    }
    BINDING.with_borrow_mut(|current| **current = None);
    // SAFETY: no command is running, `bind_sharing` acquired the context, and the thread no longer has its pointer.
    unsafe {
        current::set(std::ptr::null_mut());
        // Another thread may be using an OSMesa context, so only the last to release it can flush it.
        binding.object.release(|context| {
            if binding.osmesa.is_some() {
                flush_before_leaving(&binding, context);
            }
        });
    }
    true
}

fn current_object() -> Option<Arc<ContextObject>> {
    BINDING.with_borrow(|binding| binding.as_ref().map(|binding| binding.object.clone()))
}

/// Swaps any surface, in order with the commands of the current context if there is one.
pub fn swap(surface: &Surface, client: Option<&Client>) {
    if current_object().is_none() {
        finish_released(0);
        return surface.swap(&mut lone_renderer(), client);
    }
    with_context(|context| {
        surface.swap(context.renderer(), client);
        context.drawables_changed();
    });
}

/// `glXWaitGL` and `eglWaitClient`.
pub fn wait_for_gl(api: WindowApi) {
    if get(api).is_some() {
        with_context(|context| context.flush_framebuffer(true));
    }
}

/// `glXWaitX` and `eglWaitNative`.
pub fn wait_for_x(api: WindowApi) {
    if let Some(ThreadBinding { draw: Some(surface), client, .. }) = get(api) {
        with_context(|context| {
            surface.take_in_x_drawing(client.as_deref());
            context.drawables_changed();
        });
    }
}

fn print_statistics_at_exit() {
    static PROCESS: OnceCell<ProcessId> = OnceCell::new();
    extern "C" fn print() {
        guarded((), || {
            if PROCESS.get().is_some_and(|process| process.is_this()) {
                if let Some(object) = current_object() {
                    with_context(|context| object.update_statistics(context));
                }
                statistics::print_summary();
            }
        });
    }
    if settings().stats && PROCESS.set(ProcessId::this()).is_ok() {
        // SAFETY: the library is never unloaded, so the handler stays.
        unsafe { libc::atexit(print) };
    }
}
