//! The entry points of GLX 1.4 and its extensions.

pub mod configs;
pub mod contexts;
pub mod drawables;
pub mod font;
pub mod glvnd;
pub mod queries;

use super::binding;
use super::guard::guarded;
use crate::abi::arguments::NativeDisplay;
use crate::winsys::display::Display;
use crate::winsys::glx::Result;
use std::ffi::{c_int, c_ulong};
use std::sync::Arc;

pub type Bool = c_int;
pub type Xid = c_ulong;

/// The minor opcodes of GLX's requests, by which an error names the call that failed.
#[derive(Clone, Copy)]
enum GlxRequest {
    CreateContext = 3,
    DestroyContext = 4,
    MakeCurrent = 5,
    IsDirect = 6,
    CopyContext = 10,
    SwapBuffers = 11,
    UseXFont = 12,
    CreateGlxPixmap = 13,
    DestroyGlxPixmap = 15,
    VendorPrivate = 16,
    CreatePixmap = 22,
    DestroyPixmap = 23,
    CreateNewContext = 24,
    QueryContext = 25,
    MakeContextCurrent = 26,
    CreatePbuffer = 27,
    DestroyPbuffer = 28,
    GetDrawableAttributes = 29,
    ChangeDrawableAttributes = 30,
    CreateWindow = 31,
    DestroyWindow = 32,
    CreateContextAttribs = 34,
}

/// Runs the body of an entry point that reports failure to the X error handler, and then returns zero.
fn call<T: Default>(display: NativeDisplay, request: GlxRequest, body: impl FnOnce(&Display) -> Result<T>) -> T {
    call_on(|| display.get(), request, body)
}

/// As [`call`], for the display that `find` gives.
fn call_on<T: Default>(
    find: impl FnOnce() -> Option<Arc<Display>>,
    request: GlxRequest,
    body: impl FnOnce(&Display) -> Result<T>,
) -> T {
    // An X error handler that has interrupted a command may not use Xlib, so the call could not even report failure.
    if binding::is_interrupted() {
        return T::default();
    }
    let outcome = guarded(None, || {
        let display = find()?;
        let result = body(&display);
        Some((display, result))
    });
    // The handler is the program's code, so it runs with the program's floating-point state.
    let reported = outcome.map(|(display, result)| result.map_err(|error| display.raise(error, request as u16)));
    reported.and_then(std::result::Result::ok).unwrap_or_default()
}

/// Runs the body of an entry point that reports failure by its result alone.
fn query<T>(display: NativeDisplay, body: impl FnOnce(&Display) -> Option<T>) -> Option<T> {
    guarded(None, || body(&*display.get()?))
}
