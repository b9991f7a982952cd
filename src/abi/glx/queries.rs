//! Versions, strings, entry points and facts about the renderer.

use super::{Bool, query};
use crate::abi::arguments::{InString, NativeDisplay, Out};
use crate::abi::binding::{self, WindowApi};
use crate::abi::guard::guarded;
use crate::abi::proc_address;
use crate::context::{self, renderer_name};
use crate::winsys::extension_list;
use crate::winsys::glx::{extension_names, tokens::*};
use once_cell::sync::Lazy;
use std::ffi::{CStr, CString, c_char, c_int, c_uint, c_void};

pub extern "C" fn glXQueryExtension(display: NativeDisplay, first_error: Out<c_int>, first_event: Out<c_int>) -> Bool {
    let Some(codes) = query(display, |display| Some(display.glx_codes())) else { return 0 };
    first_error.set(codes.first_error.into());
    first_event.set(codes.first_event.into());
    1
}

pub extern "C" fn glXQueryVersion(_: NativeDisplay, major: Out<c_int>, minor: Out<c_int>) -> Bool {
    major.set(1);
    minor.set(4);
    1
}

fn has_screen(display: NativeDisplay, screen: c_int) -> bool {
    query(display, |display| Some((0..display.xlib().screen_count()).contains(&screen))).unwrap_or(false)
}

pub extern "C" fn glXGetClientString(_: NativeDisplay, name: c_int) -> *const c_char {
    static LIST: Lazy<CString> = Lazy::new(|| extension_list(&extension_names()));
    guarded(std::ptr::null(), || match name {
        VENDOR => context::VENDOR.as_ptr(),
        VERSION => c"1.4".as_ptr(),
        EXTENSIONS => LIST.as_ptr(),
        _ => std::ptr::null(),
    })
}

pub extern "C" fn glXQueryServerString(display: NativeDisplay, screen: c_int, name: c_int) -> *const c_char {
    if has_screen(display, screen) { glXGetClientString(display, name) } else { std::ptr::null() }
}

pub extern "C" fn glXQueryExtensionsString(display: NativeDisplay, screen: c_int) -> *const c_char {
    glXQueryServerString(display, screen, EXTENSIONS)
}

pub extern "C" fn glXGetProcAddress(name: InString) -> *const c_void {
    proc_address(name.bytes())
}

pub extern "C" fn glXGetProcAddressARB(name: InString) -> *const c_void {
    glXGetProcAddress(name)
}

fn renderer_numbers(attribute: c_int) -> Option<Vec<c_uint>> {
    Some(match attribute {
        RENDERER_VENDOR_ID_MESA | RENDERER_DEVICE_ID_MESA => vec![c_uint::MAX],
        RENDERER_VERSION_MESA => {
            let parts =
                [env!("CARGO_PKG_VERSION_MAJOR"), env!("CARGO_PKG_VERSION_MINOR"), env!("CARGO_PKG_VERSION_PATCH")];
            parts.map(|part| part.parse().unwrap_or(0)).into()
        }
        RENDERER_ACCELERATED_MESA => vec![0],
        RENDERER_VIDEO_MEMORY_MESA => {
            let system = rustix::system::sysinfo();
            vec![((system.totalram as u128 * u128::from(system.mem_unit)) >> 20) as c_uint]
        }
        RENDERER_UNIFIED_MEMORY_ARCHITECTURE_MESA => vec![1],
        RENDERER_PREFERRED_PROFILE_MESA => vec![CONTEXT_COMPATIBILITY_PROFILE_BIT_ARB as c_uint],
        RENDERER_OPENGL_COMPATIBILITY_PROFILE_VERSION_MESA => {
            let (major, minor) = crate::settings::settings().gl_version();
            vec![major as c_uint, minor as c_uint]
        }
        RENDERER_OPENGL_CORE_PROFILE_VERSION_MESA
        | RENDERER_OPENGL_ES_PROFILE_VERSION_MESA
        | RENDERER_OPENGL_ES2_PROFILE_VERSION_MESA => vec![0, 0],
        _ => return None,
    })
}

/// # Safety
/// `values` has room for as many numbers as GLX_MESA_query_renderer gives `attribute`.
unsafe fn answer_numbers(renderer_exists: bool, attribute: c_int, values: Out<c_uint>) -> Bool {
    let Some(numbers) = guarded(None, || renderer_numbers(attribute)).filter(|_| renderer_exists) else { return 0 };
    // SAFETY: the caller's promise.
    unsafe { values.set_array(&numbers) };
    1
}

fn answer_string(renderer_exists: bool, attribute: c_int) -> *const c_char {
    let text: Option<&CStr> = guarded(None, || match attribute {
        RENDERER_VENDOR_ID_MESA => Some(context::VENDOR),
        RENDERER_DEVICE_ID_MESA => Some(renderer_name()),
        _ => None,
    });
    text.filter(|_| renderer_exists).map_or(std::ptr::null(), CStr::as_ptr)
}

/// # Safety
/// `values` has room for as many numbers as `attribute` has.
pub unsafe extern "C" fn glXQueryRendererIntegerMESA(
    display: NativeDisplay,
    screen: c_int,
    renderer: c_int,
    attribute: c_int,
    values: Out<c_uint>,
) -> Bool {
    // SAFETY: the caller's promise.
    unsafe { answer_numbers(renderer == 0 && has_screen(display, screen), attribute, values) }
}

/// # Safety
/// `values` has room for as many numbers as `attribute` has.
pub unsafe extern "C" fn glXQueryCurrentRendererIntegerMESA(attribute: c_int, values: Out<c_uint>) -> Bool {
    // SAFETY: the caller's promise.
    unsafe { answer_numbers(binding::get(WindowApi::Glx).is_some(), attribute, values) }
}

pub extern "C" fn glXQueryRendererStringMESA(
    display: NativeDisplay,
    screen: c_int,
    renderer: c_int,
    attribute: c_int,
) -> *const c_char {
    answer_string(renderer == 0 && has_screen(display, screen), attribute)
}

pub extern "C" fn glXQueryCurrentRendererStringMESA(attribute: c_int) -> *const c_char {
    answer_string(binding::get(WindowApi::Glx).is_some(), attribute)
}
