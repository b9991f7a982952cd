//! `glGetString`. The strings last as long as the process, as programs keep them after their context has gone.

use super::Context;
use crate::gl::{self, Error, GLenum, Result};
use crate::settings::settings;
use once_cell::race::OnceBox;
use std::ffi::{CStr, CString};

pub const VENDOR: &CStr = c"evergl";
const VERSION: &str = concat!("1.5 evergl ", env!("CARGO_PKG_VERSION"), "\0");
const EXTENSIONS: &str = include_str!("../gl/extensions.txt");

// Old programs copy the string into a buffer of this size.
const _: () = assert!(EXTENSIONS.len() < 2048);

fn lasting(cell: &'static OnceBox<CString>, text: fn() -> String) -> &'static CStr {
    cell.get_or_init(|| Box::new(CString::new(text()).unwrap_or_default()))
}

/// `GL_RENDERER`.
pub fn renderer_name() -> &'static CStr {
    static NAME: OnceBox<CString> = OnceBox::new();
    lasting(&NAME, || {
        let threads = settings().threads();
        format!("evergl ({}, {threads} thread{})", settings().simd.name(), if threads == 1 { "" } else { "s" })
    })
}

/// Each name is followed by a space, the last one too, which some programs' searches need.
fn extensions() -> &'static CStr {
    static NAMES: OnceBox<CString> = OnceBox::new();
    lasting(&NAMES, || EXTENSIONS.lines().filter(|name| !settings().hides(name)).flat_map(|name| [name, " "]).collect())
}

impl Context {
    /// gl: `GetString`
    pub fn get_string(&mut self, name: GLenum) -> Result<usize> {
        let string = match name {
            gl::VENDOR => VENDOR.as_ptr(),
            gl::RENDERER => renderer_name().as_ptr(),
            gl::VERSION => VERSION.as_ptr().cast(),
            gl::EXTENSIONS => extensions().as_ptr(),
            _ => return Err(Error::InvalidEnum("")),
        };
        Ok(string.expose_provenance())
    }
}
