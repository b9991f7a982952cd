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
pub mod glvnd;
pub mod glx;
pub mod guard;
pub mod header;
mod names;
pub mod osmesa;
mod trace;

pub use names::proc_address;
