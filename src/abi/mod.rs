//! The C interface: exported symbols, the current context, and the guards between the program and the library.
//!
//! OpenGL's commands are generated; see [`crate::context`]. Any other entry point is written out in a module here as
//! a `pub extern "C" fn` (or `pub unsafe extern "C" fn`) with its C name and no `no_mangle`. `build.rs` finds it,
//! exports it (on i386 through a thunk that aligns the stack) and adds it to [`proc_address`].
#![allow(unsafe_code, non_snake_case)]

mod arguments;
mod binding;
mod call;
pub mod current;
pub mod egl;
pub mod exports;
pub mod glx;
pub mod guard;
pub mod header;
#[cfg_attr(any(target_arch = "x86", target_arch = "x86_64"), path = "host_floats/x86.rs")]
#[cfg_attr(target_arch = "aarch64", path = "host_floats/aarch64.rs")]
mod host_floats;
mod names;
pub mod osmesa;
mod trace;

pub use names::proc_address;
