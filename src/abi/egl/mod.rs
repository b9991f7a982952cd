//! The entry points of EGL 1.5 and its extensions.

pub mod contexts;
pub mod devices;
pub mod displays;
pub mod fences;
pub mod glvnd;
pub mod surfaces;

use super::guard::guarded;
use crate::winsys::egl::{EglDisplay, EglError, InitializedDisplay, Result, tokens};
use std::cell::Cell;
use std::ffi::c_uint;

pub type EglBoolean = c_uint;

thread_local! {
    static LAST_ERROR: Cell<i32> = const { Cell::new(tokens::SUCCESS) };
}

pub extern "C" fn eglGetError() -> i32 {
    LAST_ERROR.replace(tokens::SUCCESS)
}

/// Runs the body of an entry point, which returns zero if it fails.
fn call<T: Default>(body: impl FnOnce() -> Result<T>) -> T {
    let result = guarded(Err(EglError::Alloc), body).inspect_err(|error| tracing::debug!(?error, "EGL error"));
    LAST_ERROR.set(result.as_ref().map_or_else(|&error| error as i32, |_| tokens::SUCCESS));
    result.unwrap_or_default()
}

/// As [`call`], for one that needs an initialized display.
fn call_on<T: Default>(display: usize, body: impl FnOnce(&InitializedDisplay) -> Result<T>) -> T {
    call(|| body(&*EglDisplay::find(display)?.initialized()?))
}

/// As [`call_on`], for one that returns only whether it succeeded.
fn succeeds<T>(display: usize, body: impl FnOnce(&InitializedDisplay) -> Result<T>) -> EglBoolean {
    call_on(display, |initialized| body(initialized).map(|_| 1))
}
