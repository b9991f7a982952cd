//! What is current on this thread, whichever of GLX, EGL and OSMesa made it so.

use super::current;
use super::guard::guarded;
use crate::context::Context;
use crate::context::framebuffer::Drawable;
use crate::settings::settings;
use crate::winsys::process::Process;
use crate::winsys::slot::{Slot, finish_released};
use crate::winsys::surface::{Surface, lone_renderer};
use crate::winsys::{osmesa, statistics};
use once_cell::sync::{Lazy, OnceCell};
use std::any::Any;
use std::cell::RefCell;
use std::ffi::c_void;
use std::mem::ManuallyDrop;
use std::sync::Arc;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Api {
    Glx,
    Egl,
    OsMesa,
}

/// The names that the program knows the current objects by.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Handles {
    pub display: usize,
    pub draw: usize,
    pub read: usize,
    pub context: usize,
}

#[derive(Clone)]
pub struct Binding {
    pub api: Api,
    pub handles: Handles,
    pub slot: Arc<Slot>,
    pub draw: Option<Arc<Surface>>,
    /// Whatever else has to last while the binding does.
    pub held: Option<Arc<dyn Any + Send + Sync>>,
}

/// What a context draws to and reads from.
pub type Drawables = [Option<Arc<dyn Drawable>>; 2];

thread_local! {
    /// A destructor of Rust's would run before the program's `atexit` handlers, which may still draw.
    static BINDING: RefCell<ManuallyDrop<Option<Binding>>> = const { RefCell::new(ManuallyDrop::new(None)) };
}

/// Its destructor releases the context of a thread that ends, so that another thread can have it.
static THREAD_END: Lazy<Option<libc::pthread_key_t>> = Lazy::new(|| {
    extern "C" fn thread_ends(_: *mut c_void) {
        guarded((), release);
    }
    let mut key = 0;
    // SAFETY: the library is never unloaded, so the destructor stays.
    (unsafe { libc::pthread_key_create(&mut key, Some(thread_ends)) } == 0).then_some(key)
});

pub fn get(api: Api) -> Option<Binding> {
    BINDING.with_borrow(|binding| binding.as_ref().filter(|binding| binding.api == api).cloned())
}

pub fn held<T: Any + Send + Sync>(api: Api) -> Option<Arc<T>> {
    get(api)?.held?.downcast().ok()
}

/// All zero if nothing is current through `api`.
pub fn handles(api: Api) -> Handles {
    get(api).map(|binding| binding.handles).unwrap_or_default()
}

/// Whether making `handles` current would change nothing. Many programs do that before every frame.
pub fn is_current(api: Api, handles: Handles) -> bool {
    get(api).is_some_and(|binding| binding.handles == handles && !binding.slot.is_inherited())
}

/// Runs `action`, which must not come back here, on the current context. A panic in it becomes a GL error, and None.
pub fn with_context<T>(action: impl FnOnce(&mut Context) -> T) -> Option<T> {
    // SAFETY: the context is this thread's until `release`, and no command is running.
    let context = unsafe { current::get().as_mut() }?;
    guarded(None, || Some(action(context))).or_else(|| {
        context.recover();
        context.drawables_changed();
        None
    })
}

/// Fails, changing nothing, if the context is current on another thread.
pub fn bind(binding: Binding, drawables: impl FnOnce() -> Drawables) -> Option<()> {
    if current_slot().is_some_and(|old| Arc::ptr_eq(&old, &binding.slot) && !old.is_inherited()) {
        flush_before_leaving();
    } else {
        let context = binding.slot.take()?;
        release();
        finish_released(binding.slot.handle);
        // SAFETY: the box is this thread's alone until `release` takes it back.
        unsafe { current::set(Box::into_raw(context)) };
        if let Some(key) = *THREAD_END {
            // SAFETY: the key is valid, and any value but null arms its destructor.
            unsafe { libc::pthread_setspecific(key, std::ptr::dangling()) };
        }
        print_statistics_at_exit();
    }
    drop(BINDING.with_borrow_mut(|current| current.replace(binding)));
    let [draw, read] = drawables();
    with_context(|context| context.set_drawables(draw, read))
}

/// Releases the current context if `api` made it current.
pub fn unbind(api: Api) {
    if get(api).is_some() {
        release();
    }
}

fn flush_before_leaving() {
    // A program may free an OSMesa buffer before it binds another, so this flush must not reach it.
    if let Some(image) = held::<osmesa::Image>(Api::OsMesa) {
        image.detach();
    }
    with_context(|context| context.flush_framebuffer(false));
}

fn release() {
    let Some(slot) = current_slot() else { return };
    let context = current::get();
    let inherited = slot.is_inherited();
    if !inherited {
        flush_before_leaving();
    }
    let binding = BINDING.with_borrow_mut(|binding| binding.take());
    // SAFETY: null is always allowed.
    unsafe { current::set(std::ptr::null_mut()) };
    if inherited {
        crate::memory::abandon((binding, context));
    } else {
        // SAFETY: `bind` made the pointer from a box, and the thread no longer has it.
        slot.put_back(unsafe { Box::from_raw(context) });
    }
}

fn current_slot() -> Option<Arc<Slot>> {
    BINDING.with_borrow(|binding| binding.as_ref().map(|binding| binding.slot.clone()))
}

/// Swaps any surface, in order with the commands of the current context if there is one.
pub fn swap(surface: &Surface) {
    if current::get().is_null() {
        finish_released(0);
        return surface.swap(&mut lone_renderer());
    }
    with_context(|context| {
        surface.swap(context.renderer());
        context.drawables_changed();
    });
}

/// `glXWaitGL` and `eglWaitClient`.
pub fn wait_for_gl(api: Api) {
    if get(api).is_some() {
        with_context(|context| context.flush_framebuffer(true));
    }
}

/// `glXWaitX` and `eglWaitNative`.
pub fn wait_for_x(api: Api) {
    if let Some(surface) = get(api).and_then(|binding| binding.draw) {
        surface.take_in_x_drawing();
        with_context(Context::drawables_changed);
    }
}

fn print_statistics_at_exit() {
    static PROCESS: OnceCell<Process> = OnceCell::new();
    extern "C" fn print() {
        guarded((), || {
            if PROCESS.get().is_some_and(|process| process.is_this()) {
                if let Some(slot) = current_slot() {
                    with_context(|context| slot.update_statistics(context));
                }
                statistics::print_summary();
            }
        });
    }
    if settings().stats && PROCESS.set(Process::this()).is_ok() {
        // SAFETY: the library is never unloaded, so the handler stays.
        unsafe { libc::atexit(print) };
    }
}
