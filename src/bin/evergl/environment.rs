//! Variables that other software reads, set so that it works with the library.

use std::ffi::OsString;

/// A variable with its new value, or `None` to remove it.
pub type Change = (&'static str, Option<OsString>);

/// The variable by which each toolkit chooses a window system, and its word for X11.
const BACKENDS: [(&str, &str); 10] = [
    ("CLUTTER_BACKEND", "x11"),
    ("ELM_DISPLAY", "x11"),
    ("FLTK_BACKEND", "x11"),
    ("GDK_BACKEND", "x11"),
    ("PYGLFW_LIBRARY_VARIANT", "x11"),
    ("QT_QPA_PLATFORM", "xcb"),
    ("SDL_VIDEODRIVER", "x11"),
    ("SDL_VIDEO_DRIVER", "x11"),
    ("WINIT_UNIX_BACKEND", "x11"),
    // GLFW and PyOpenGL go by the session's type.
    ("XDG_SESSION_TYPE", "x11"),
];

/// Options of the sanitizers. The user's own follow them, and so win.
const SANITIZER_OPTIONS: [(&str, &str); 2] = [
    // Its runtime refuses to start behind a preloaded library, in case that replaces `malloc`. Ours does not.
    ("ASAN_OPTIONS", "verify_asan_link_order=0"),
    // It sees the workers' calls of `memcpy` and `free`, but not the atomic operations that order them.
    ("TSAN_OPTIONS", "ignore_noninstrumented_modules=1"),
];

/// `inherited` gives the launcher's own variables.
pub fn changes(inherited: impl Fn(&str) -> Option<OsString>) -> Vec<Change> {
    let inherited = |name: &str| inherited(name).filter(|value| !value.is_empty());
    let mut changes = away_from_wayland(inherited);
    for (name, options) in SANITIZER_OPTIONS {
        let all: Vec<OsString> = [Some(options.into()), inherited(name)].into_iter().flatten().collect();
        changes.push((name, Some(all.join(":".as_ref()))));
    }
    changes
}

/// The library has no Wayland platform, so toolkits go to Xwayland if it is there. A choice of the user's that is
/// not Wayland, such as `offscreen`, stays.
fn away_from_wayland(inherited: impl Fn(&str) -> Option<OsString>) -> Vec<Change> {
    if inherited("DISPLAY").is_none() {
        return Vec::new();
    }
    let names_wayland = |name: &str| inherited(name).is_some_and(|value| value.to_string_lossy().contains("wayland"));
    let has_wayland = inherited("WAYLAND_DISPLAY").is_some() || names_wayland("XDG_SESSION_TYPE");
    // Without `WAYLAND_DISPLAY`, libwayland still tries its default socket, so each toolkit has to be told.
    let steered =
        BACKENDS.into_iter().filter(|(name, _)| names_wayland(name) || has_wayland && inherited(name).is_none());
    let mut changes: Vec<Change> = steered.map(|(name, x11)| (name, Some(x11.into()))).collect();
    changes.push(("WAYLAND_DISPLAY", None));
    if names_wayland("EGL_PLATFORM") {
        changes.push(("EGL_PLATFORM", None));
    }
    changes
}
