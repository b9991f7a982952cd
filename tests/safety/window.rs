//! A drawable that shows nothing, and a way to make a context current without a window system.

use evergl::abi::current;
use evergl::context::Context;
use evergl::context::framebuffer::{Access, Buffers, Description, Drawable};
use evergl::frame::Renderer;
use evergl::math::Rect;
use std::sync::Arc;

pub struct Window {
    description: Description,
    buffers: Buffers,
}

impl Window {
    pub fn open(description: Description, width: usize, height: usize) -> Arc<dyn Drawable> {
        Arc::new(Window { description, buffers: Buffers::new(&description, width, height) })
    }
}

impl Drawable for Window {
    fn description(&self) -> Description {
        self.description
    }

    fn buffers(&self) -> Buffers {
        self.buffers.clone()
    }

    fn refresh(&self, _: Option<Rect>) -> u64 {
        0
    }

    fn use_front(&self, _: Access, _: &mut Renderer) {}

    fn show(&self, _: &mut Renderer, _: bool) {}
}

/// Sends this thread's commands to `context`, until [`release`].
pub fn make_current(context: Box<Context>) {
    // SAFETY: the box is leaked until `release` takes it back.
    unsafe { current::set(Box::into_raw(context)) }
}

pub fn release() -> Box<Context> {
    let context = current::get();
    assert!(!context.is_null());
    // SAFETY: the pointer is the box of `make_current`, and no command can reach it any more.
    unsafe {
        current::set(std::ptr::null_mut());
        Box::from_raw(context)
    }
}

/// Runs `action` on the current context. It must not call OpenGL.
pub fn with_context<T>(action: impl FnOnce(&mut Context) -> T) -> T {
    // SAFETY: the context is this thread's, and no command is running.
    action(unsafe { current::get().as_mut() }.expect("a context is current"))
}
