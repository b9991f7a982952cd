//! GLX 1.4: its objects and its errors. All contexts are direct, and the server needs no GLX.

pub mod attributes;
pub mod tokens;

mod contexts;
mod drawables;
mod visuals;

pub use drawables::{GlxDrawable, GlxDrawableKind};
pub use visuals::{config_handle, listed_configs};

use super::config::OptionalConfigs;
use super::context_object::ContextObject;
use super::display::Display;
use super::x11::xlib::ExtensionCodes;
use once_cell::sync::OnceCell;
use parking_lot::Mutex;
use std::collections::HashMap;
use std::sync::Arc;

const EXTENSION_NAMES: &[&str] = &[
    "GLX_ARB_create_context",
    "GLX_ARB_create_context_profile",
    "GLX_ARB_get_proc_address",
    "GLX_EXT_swap_control",
    "GLX_EXT_visual_info",
    "GLX_EXT_visual_rating",
    "GLX_MESA_query_renderer",
    "GLX_MESA_swap_control",
    "GLX_SGIX_fbconfig",
    "GLX_SGIX_pbuffer",
    "GLX_SGI_swap_control",
];

/// The extensions that go with the configs on offer.
pub fn extension_names() -> Vec<&'static str> {
    let optional = OptionalConfigs::on_offer();
    let mut names = EXTENSION_NAMES.to_vec();
    names.extend(optional.multisampled.then_some("GLX_ARB_multisample"));
    names.extend(["GLX_ARB_framebuffer_sRGB", "GLX_EXT_framebuffer_sRGB"].into_iter().filter(|_| optional.srgb));
    names.sort_unstable();
    names
}

/// Numbers that a server without GLX is the least likely to have given to another extension.
const CODES_WITHOUT_SERVER: ExtensionCodes = ExtensionCodes { major: 255, first_event: 110, first_error: 240 };

/// The errors of core X and of GLX, most with the ID or value at fault.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum GlxError {
    Value(i32),
    Window(u32),
    Pixmap(u32),
    Font(u32),
    Match,
    Access,
    Alloc,
    GlxContext,
    GlxContextState,
    GlxDrawable(u32),
    GlxPixmap(u32),
    GlxConfig,
    GlxPbuffer(u32),
    GlxWindow(u32),
    GlxProfile,
}

pub type Result<T = ()> = std::result::Result<T, GlxError>;

/// The GLX objects that were made through one display.
#[derive(Default)]
pub struct GlxObjects {
    codes: OnceCell<ExtensionCodes>,
    contexts: Mutex<HashMap<usize, Arc<ContextObject>>>,
    drawables: Mutex<HashMap<u32, Arc<GlxDrawable>>>,
    visual_configs: Mutex<visuals::VisualConfigs>,
}

impl Display {
    pub fn glx_codes(&self) -> ExtensionCodes {
        self.glx.codes.get().copied().unwrap_or_else(|| {
            let codes = self.xlib().register_extension(c"GLX").unwrap_or(CODES_WITHOUT_SERVER);
            *self.glx.codes.get_or_init(|| codes)
        })
    }

    /// Passes `error` to the program's X error handler, as the failure of the GLX request numbered `request`.
    pub fn raise(&self, error: GlxError, request: u16) {
        tracing::debug!(?error, request, "GLX error");
        let codes = self.glx_codes();
        let glx = |number: u8| codes.first_error.wrapping_add(number);
        let (code, resource) = match error {
            GlxError::Value(value) => (2, value as u32),
            GlxError::Window(id) => (3, id),
            GlxError::Pixmap(id) => (4, id),
            GlxError::Font(id) => (7, id),
            GlxError::Match => (8, 0),
            GlxError::Access => (10, 0),
            GlxError::Alloc => (11, 0),
            GlxError::GlxContext => (glx(0), 0),
            GlxError::GlxContextState => (glx(1), 0),
            GlxError::GlxDrawable(id) => (glx(2), id),
            GlxError::GlxPixmap(id) => (glx(3), id),
            GlxError::GlxConfig => (glx(9), 0),
            GlxError::GlxPbuffer(id) => (glx(10), id),
            GlxError::GlxWindow(id) => (glx(12), id),
            GlxError::GlxProfile => (glx(13), 0),
        };
        self.xlib().raise(code, resource, (codes.major, request));
    }
}
