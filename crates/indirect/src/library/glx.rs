//! The library's GLX functions. It checks each handle and ID that it is given, and these wrappers end each list.

use super::Library;
use super::xlib::{Display, trap};
use crate::wire::Error;
use std::ffi::{c_char, c_int, c_uint, c_ulong, c_void};

/// A `GLXFBConfig`.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct ConfigHandle(usize);

/// A `GLXContext`.
#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(transparent)]
pub struct ContextHandle(usize);

const NO_CONTEXT: ContextHandle = ContextHandle(0);

function_table! { GlxFunctions {
    fn glXCopyContext(Display, ContextHandle, ContextHandle, c_ulong);
    fn glXCreateNewContext(Display, ConfigHandle, c_int, ContextHandle, c_int) -> ContextHandle;
    fn glXCreatePbuffer(Display, ConfigHandle, *const u32) -> c_ulong;
    fn glXCreatePixmap(Display, ConfigHandle, c_ulong, *const u32) -> c_ulong;
    fn glXCreateWindow(Display, ConfigHandle, c_ulong, *const u32) -> c_ulong;
    fn glXDestroyContext(Display, ContextHandle);
    fn glXDestroyPbuffer(Display, c_ulong);
    fn glXDestroyPixmap(Display, c_ulong);
    fn glXDestroyWindow(Display, c_ulong);
    fn glXGetCurrentContext() -> ContextHandle;
    fn glXGetFBConfigAttrib(Display, ConfigHandle, u32, *mut u32) -> c_int;
    fn glXGetFBConfigs(Display, c_int, *mut c_int) -> *mut ConfigHandle;
    fn glXGetProcAddressARB(*const c_char) -> *mut c_void;
    fn glXMakeContextCurrent(Display, c_ulong, c_ulong, ContextHandle) -> c_int;
    fn glXQueryDrawable(Display, c_ulong, u32, *mut c_uint);
    fn glXQueryExtension(Display, *mut c_int, *mut c_int) -> c_int;
    fn glXSelectEvent(Display, c_ulong, c_ulong);
    fn glXSwapBuffers(Display, c_ulong);
    fn glXSwapIntervalEXT(Display, c_ulong, c_int);
    fn glXUseXFont(c_ulong, c_int, c_int, c_int);
    fn glXWaitGL();
    fn glXWaitX();
} }

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DrawableKind {
    Window,
    Pixmap,
    Pbuffer,
}

/// An error that the library raised. It knows objects by other IDs than the client does, so the caller supplies one.
pub struct Refusal {
    code: u8,
    first_glx_error: u8,
}

impl Refusal {
    /// The error for the client, where `id` is what the client would be told is at fault.
    pub fn blaming(self, id: u32) -> Error {
        let known = [
            Error::Value(id),
            Error::Window(id),
            Error::Pixmap(id),
            Error::Font(id),
            Error::Match,
            Error::Access,
            Error::GlxContext(id),
            Error::GlxContextState(id),
            Error::GlxDrawable(id),
            Error::GlxPixmap(id),
            Error::GlxCurrentWindow(id),
            Error::GlxFbConfig(id),
            Error::GlxPbuffer(id),
            Error::GlxCurrentDrawable(id),
            Error::GlxWindow(id),
        ];
        known.into_iter().find(|error| error.encode(self.first_glx_error).0 == self.code).unwrap_or(Error::Alloc)
    }
}

type Outcome<T = ()> = Result<T, Refusal>;

impl Library {
    fn attempt<T>(&self, call: impl FnOnce(&GlxFunctions, Display) -> T) -> Outcome<T> {
        trap(|| call(&self.glx, self.xlib.display())).map_err(|code| self.refusal(code))
    }

    fn refusal(&self, code: u8) -> Refusal {
        Refusal { code, first_glx_error: self.first_error }
    }

    /// For a function that failed without an error, as one does for want of memory.
    fn unless_failed<T>(&self, result: T, failed: bool) -> Outcome<T> {
        if failed { Err(self.refusal(0)) } else { Ok(result) }
    }

    pub fn configs(&self, screen: u32) -> Vec<ConfigHandle> {
        let mut count = 0;
        // SAFETY: the display is open, and a list that is returned has `count` handles and is the caller's to free.
        unsafe {
            let list = (self.glx.glXGetFBConfigs)(self.xlib.display(), screen as c_int, &mut count);
            if list.is_null() {
                return Vec::new();
            }
            let configs = std::slice::from_raw_parts(list, count as usize).to_vec();
            self.xlib.free(list.cast());
            configs
        }
    }

    /// Zero for an attribute that the config lacks.
    pub fn config_attribute(&self, config: ConfigHandle, attribute: u32) -> u32 {
        let mut value = 0;
        // SAFETY: the display is open, and the pointer is to an integer.
        unsafe { (self.glx.glXGetFBConfigAttrib)(self.xlib.display(), config, attribute, &mut value) };
        value
    }

    pub fn create_context(
        &self,
        config: ConfigHandle,
        render_type: u32,
        share: Option<ContextHandle>,
    ) -> Outcome<ContextHandle> {
        let share = share.unwrap_or(NO_CONTEXT);
        // SAFETY: the display is open.
        let context = self.attempt(|glx, display| unsafe {
            (glx.glXCreateNewContext)(display, config, render_type as c_int, share, 1)
        })?;
        self.unless_failed(context, context == NO_CONTEXT)
    }

    pub fn destroy_context(&self, context: ContextHandle) {
        // SAFETY: the display is open.
        self.attempt(|glx, display| unsafe { (glx.glXDestroyContext)(display, context) }).ok();
    }

    pub fn copy_context(&self, source: ContextHandle, destination: ContextHandle, mask: u32) -> Outcome {
        // SAFETY: the display is open.
        self.attempt(|glx, display| unsafe { (glx.glXCopyContext)(display, source, destination, mask.into()) })
    }

    /// Changes nothing if it fails.
    pub fn make_current(&self, draw: u32, read: u32, context: ContextHandle) -> Outcome {
        // SAFETY: the display is open.
        let succeeded = self.attempt(|glx, display| unsafe {
            (glx.glXMakeContextCurrent)(display, draw.into(), read.into(), context)
        })?;
        self.unless_failed((), succeeded == 0)
    }

    pub fn is_current(&self, context: ContextHandle) -> bool {
        // SAFETY: the function takes no pointer.
        unsafe { (self.glx.glXGetCurrentContext)() == context }
    }

    pub fn release_current(&self) {
        self.make_current(0, 0, NO_CONTEXT).ok();
    }

    /// Returns the library's ID for a new GLX window or pixmap on the X drawable `native`, or for a new pbuffer.
    pub fn create_drawable(
        &self,
        kind: DrawableKind,
        config: ConfigHandle,
        native: u32,
        attributes: &[[u32; 2]],
    ) -> Outcome<u32> {
        let list = [attributes.as_flattened(), &[0]].concat();
        // SAFETY: the display is open, and the list is whole pairs and a terminator.
        let id = self.attempt(|glx, display| unsafe {
            match kind {
                DrawableKind::Window => (glx.glXCreateWindow)(display, config, native.into(), list.as_ptr()),
                DrawableKind::Pixmap => (glx.glXCreatePixmap)(display, config, native.into(), list.as_ptr()),
                DrawableKind::Pbuffer => (glx.glXCreatePbuffer)(display, config, list.as_ptr()),
            }
        })?;
        self.unless_failed(id as u32, id == 0)
    }

    pub fn destroy_drawable(&self, kind: DrawableKind, drawable: u32) -> Outcome {
        let destroy = match kind {
            DrawableKind::Window => self.glx.glXDestroyWindow,
            DrawableKind::Pixmap => self.glx.glXDestroyPixmap,
            DrawableKind::Pbuffer => self.glx.glXDestroyPbuffer,
        };
        // SAFETY: the display is open.
        self.attempt(|_, display| unsafe { destroy(display, drawable.into()) })
    }

    pub fn query_drawable(&self, drawable: u32, attribute: u32) -> Outcome<u32> {
        let mut value = 0;
        // SAFETY: the display is open, and the pointer is to an integer.
        self.attempt(|glx, display| unsafe {
            (glx.glXQueryDrawable)(display, drawable.into(), attribute, &mut value)
        })?;
        Ok(value)
    }

    pub fn select_events(&self, drawable: u32, mask: u32) -> Outcome {
        // SAFETY: the display is open.
        self.attempt(|glx, display| unsafe { (glx.glXSelectEvent)(display, drawable.into(), mask.into()) })
    }

    pub fn swap_buffers(&self, drawable: u32) -> Outcome {
        // SAFETY: the display is open.
        self.attempt(|glx, display| unsafe { (glx.glXSwapBuffers)(display, drawable.into()) })
    }

    pub fn set_swap_interval(&self, drawable: u32, interval: i32) -> Outcome {
        // SAFETY: the display is open.
        self.attempt(|glx, display| unsafe { (glx.glXSwapIntervalEXT)(display, drawable.into(), interval) })
    }

    pub fn use_font(&self, font: u32, [first, count, list_base]: [i32; 3]) -> Outcome {
        // SAFETY: the function takes no pointer.
        self.attempt(|glx, _| unsafe { (glx.glXUseXFont)(font.into(), first, count, list_base) })
    }

    pub fn wait_gl(&self) {
        // SAFETY: the function takes no pointer.
        unsafe { (self.glx.glXWaitGL)() }
    }

    pub fn wait_x(&self) {
        // SAFETY: the function takes no pointer.
        unsafe { (self.glx.glXWaitX)() }
    }
}
