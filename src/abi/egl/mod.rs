//! The entry points of EGL 1.5 and its extensions.

pub mod contexts;
pub mod displays;
pub mod fences;
pub mod surfaces;

use super::arguments::In;
use super::guard::guarded;
use crate::winsys::egl::{EglDisplay, Error, Result, Session, tokens};
use std::cell::Cell;
use std::ffi::c_uint;

pub type Boolean = c_uint;

thread_local! {
    static LAST_ERROR: Cell<i32> = const { Cell::new(tokens::SUCCESS) };
}

pub extern "C" fn eglGetError() -> i32 {
    LAST_ERROR.replace(tokens::SUCCESS)
}

/// Runs the body of an entry point, which returns zero if it fails.
fn call<T: Default>(body: impl FnOnce() -> Result<T>) -> T {
    let result = guarded(Err(Error::Alloc), body).inspect_err(|error| tracing::debug!(?error, "EGL error"));
    LAST_ERROR.set(result.as_ref().map_or_else(|&error| error as i32, |_| tokens::SUCCESS));
    result.unwrap_or_default()
}

/// As [`call`], for one that needs an initialized display.
fn call_on<T: Default>(display: usize, body: impl FnOnce(&Session) -> Result<T>) -> T {
    call(|| body(&*EglDisplay::find(display)?.session()?))
}

/// As [`call_on`], for one that returns only whether it succeeded.
fn succeeds<T>(display: usize, body: impl FnOnce(&Session) -> Result<T>) -> Boolean {
    call_on(display, |session| body(session).map(|_| 1))
}

/// A list of `EGLint`.
fn narrow_list(list: In<i32>) -> Vec<(i32, i32)> {
    list.pairs(tokens::NONE)
}

/// A list of `EGLAttrib`. None of our attributes takes a pointer.
fn wide_list(list: In<isize>) -> Vec<(i32, i32)> {
    list.pairs(tokens::NONE as isize).into_iter().map(|(attribute, value)| (attribute as i32, value as i32)).collect()
}
