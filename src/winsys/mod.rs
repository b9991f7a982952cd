//! The window systems: GLX, EGL and OSMesa, over one model of configs, surfaces and contexts.
//!
//! Xlib calls back into this layer when it flushes, so no lock of ours is held across a call to Xlib.

pub mod config;
pub mod context_object;
pub mod display;
pub mod egl;
pub mod glx;
pub mod osmesa;
pub mod process;
pub mod statistics;
pub mod surface;
pub mod x11;

mod capture;
mod choose;
mod frame_rate;
mod pacing;
mod present;

pub use pacing::MAX_INTERVAL;

/// An extension string: the names that `EVERGL_HIDE_EXTENSIONS` leaves, each followed by a space.
pub fn extension_list(names: &[&str]) -> std::ffi::CString {
    let shown = names.iter().filter(|name| !crate::settings::settings().hides(name));
    std::ffi::CString::new(String::from_iter(shown.flat_map(|name| [name, " "]))).unwrap_or_default()
}
