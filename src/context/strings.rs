//! The version and extensions that a context has, and `glGetString`.
//!
//! The strings last as long as the process, as programs keep them after their context has gone. That of an
//! assembly program's error belongs to its context.

use super::Context;
use crate::gl::{self, Error, ExtensionList, GLenum, Result, require};
use crate::settings::settings;
use once_cell::race::OnceBox;
use std::ffi::{CStr, CString};

pub const VENDOR: &CStr = c"evergl";

/// What the program asked for as it created a context.
#[derive(Clone, Copy, Debug, Default)]
pub struct ContextRequest {
    pub version: (i32, i32),
    pub debug: bool,
}

fn lasting(cell: &'static OnceBox<CString>, text: impl FnOnce() -> String) -> &'static CStr {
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

fn version() -> &'static CStr {
    static VERSION: OnceBox<CString> = OnceBox::new();
    let (major, minor) = settings().gl_version();
    lasting(&VERSION, || format!("{major}.{minor} evergl {}", env!("CARGO_PKG_VERSION")))
}

/// Each name is followed by a space, the last one too, which some programs' searches need.
fn extensions(list: ExtensionList) -> &'static CStr {
    static LISTS: [OnceBox<CString>; 3] = [const { OnceBox::new() }; _];
    let shown = list.names().filter(|name| !settings().hides(name));
    lasting(&LISTS[list as usize], || shown.flat_map(|name| [name, " "]).collect())
}

impl Context {
    /// Completes a new context.
    pub fn apply_request(&mut self, request: ContextRequest) {
        self.extension_list = settings().extension_list(request.version);
        self.debug.enabled = request.debug;
    }

    /// The generated entry points check this for each command that OpenGL 2.0 or 2.1 added.
    #[inline(always)]
    pub fn require_version_2(&self) -> Result {
        require(self.has_programs(), Error::ABSENT_COMMAND)
    }

    /// Whether the tokens of OpenGL 2.0 and of assembly programs exist.
    #[inline(always)]
    pub(super) fn has_programs(&self) -> bool {
        self.extension_list != ExtensionList::Version1_5
    }

    /// gl: `GetString`
    pub fn get_string(&mut self, name: GLenum) -> Result<usize> {
        let string = match name {
            gl::VENDOR => VENDOR.as_ptr(),
            gl::RENDERER => renderer_name().as_ptr(),
            gl::VERSION => version().as_ptr(),
            gl::EXTENSIONS => extensions(self.extension_list).as_ptr(),
            gl::SHADING_LANGUAGE_VERSION if self.has_programs() => c"1.20".as_ptr(),
            gl::PROGRAM_ERROR_STRING_ARB if self.has_programs() => self.programs.error_string().as_ptr(),
            _ => return Err(Error::InvalidEnum("no string has this name")),
        };
        Ok(string.expose_provenance())
    }
}
