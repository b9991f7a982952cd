//! The C interface: exported symbols, the current context, and the guards between the program and the library.
//!
//! OpenGL's commands are generated; see [`crate::context`]. Any other entry point is written out in a module here as
//! a `pub extern "C" fn` (or `pub unsafe extern "C" fn`) with its C name and no `no_mangle`. `build.rs` finds it,
//! exports it (on i386 through a thunk that aligns the stack) and adds it to [`proc_address`].
#![allow(unsafe_code, non_snake_case)]

pub mod current;
pub mod egl;
pub mod glvnd;
pub mod glx;
pub mod guard;
pub mod osmesa;

/// The entry point with this name, of any of the APIs; null if there is none.
pub fn proc_address(_name: &[u8]) -> *const std::ffi::c_void {
    std::ptr::null()
}
