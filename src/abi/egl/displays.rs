//! Displays, their strings and their configs.

use super::{EglBoolean, call, call_on, succeeds};
use crate::abi::arguments::{EglAttribList, EglIntList, InString, NativeDisplay, Out, PlatformObject};
use crate::abi::proc_address;
use crate::context;
use crate::winsys::config::Config;
use crate::winsys::egl::tokens::*;
use crate::winsys::egl::{
    CLIENT_EXTENSION_NAMES, EglDisplay, EglError, EglPlatform, Result, attributes, device_handle, extension_names,
    require,
};
use crate::winsys::extension_list;
use once_cell::sync::Lazy;
use std::ffi::{CStr, CString, c_char, c_void};

fn x11_display(native: NativeDisplay, screen: Option<i32>) -> Result<usize> {
    if native.address() != 0 {
        let display = native.get().ok_or(EglError::Parameter)?;
        require(screen.is_none_or(|screen| (0..display.xlib().screen_count()).contains(&screen)), EglError::Attribute)?;
    }
    Ok(EglDisplay::on(EglPlatform::X11 { native: native.address(), screen }))
}

/// # Safety
/// `native` is null or an object of `platform`.
unsafe fn platform_display(platform: i32, native: PlatformObject, list: &[(i32, i32)]) -> Result<usize> {
    // SAFETY: the caller's promise, as this is called only for that platform.
    let on_x11 = |screen| x11_display(unsafe { native.as_x11() }, screen);
    match (platform, list) {
        (PLATFORM_X11_KHR, []) => on_x11(None),
        (PLATFORM_X11_KHR, &[(PLATFORM_X11_SCREEN_KHR, screen)]) => on_x11(Some(screen)),
        (PLATFORM_SURFACELESS_MESA, []) if native.address() == 0 => Ok(EglDisplay::on(EglPlatform::Surfaceless)),
        (PLATFORM_DEVICE_EXT, []) if native.address() == device_handle() => Ok(EglDisplay::on(EglPlatform::Device)),
        (PLATFORM_X11_KHR | PLATFORM_SURFACELESS_MESA | PLATFORM_DEVICE_EXT, [_, ..]) => Err(EglError::Attribute),
        _ => Err(EglError::Parameter),
    }
}

/// The platform of `EGL_DEFAULT_DISPLAY`, which Mesa's variable can choose.
fn default_platform() -> EglPlatform {
    match std::env::var("EGL_PLATFORM").as_deref() {
        Ok("surfaceless") => EglPlatform::Surfaceless,
        Ok("device") => EglPlatform::Device,
        _ => EglPlatform::Any,
    }
}

/// # Safety
/// `native` is null, our device, or an open display of any window system.
pub unsafe extern "C" fn eglGetDisplay(native: PlatformObject) -> usize {
    // SAFETY: the caller's promise, and a display that is not foreign is Xlib's.
    call(|| unsafe {
        match native.address() {
            0 => Ok(EglDisplay::on(default_platform())),
            address if address == device_handle() => Ok(EglDisplay::on(EglPlatform::Device)),
            _ if native.is_foreign() => Ok(0),
            _ => x11_display(native.as_x11(), None),
        }
    })
}

/// # Safety
/// `native` is null or an object of `platform`.
pub unsafe extern "C" fn eglGetPlatformDisplay(platform: i32, native: PlatformObject, list: EglAttribList) -> usize {
    // SAFETY: the caller's promise.
    call(|| unsafe { platform_display(platform, native, &list.pairs()) })
}

/// # Safety
/// `native` is null or an object of `platform`.
pub unsafe extern "C" fn eglGetPlatformDisplayEXT(platform: i32, native: PlatformObject, list: EglIntList) -> usize {
    // SAFETY: the caller's promise.
    call(|| unsafe { platform_display(platform, native, &list.pairs()) })
}

pub extern "C" fn eglInitialize(display: usize, major: Out<i32>, minor: Out<i32>) -> EglBoolean {
    call(|| {
        EglDisplay::find(display)?.initialize()?;
        major.set(1);
        minor.set(5);
        Ok(1)
    })
}

pub extern "C" fn eglTerminate(display: usize) -> EglBoolean {
    call(|| {
        EglDisplay::find(display)?.terminate();
        Ok(1)
    })
}

pub extern "C" fn eglQueryString(display: usize, name: i32) -> *const c_char {
    static OF_CLIENT: Lazy<CString> = Lazy::new(|| extension_list(CLIENT_EXTENSION_NAMES));
    static OF_DISPLAY: Lazy<CString> = Lazy::new(|| extension_list(&extension_names()));
    const OUR_VERSION: &CStr = c"1.5 evergl";
    let text = match (display, name) {
        (0, EXTENSIONS) => call(|| Ok(Some(OF_CLIENT.as_c_str()))),
        (0, VERSION) => call(|| Ok(Some(OUR_VERSION))),
        _ => call_on(display, |_| match name {
            CLIENT_APIS => Ok(Some(c"OpenGL")),
            EXTENSIONS => Ok(Some(OF_DISPLAY.as_c_str())),
            VENDOR => Ok(Some(context::VENDOR)),
            VERSION => Ok(Some(OUR_VERSION)),
            _ => Err(EglError::Parameter),
        }),
    };
    text.map_or(std::ptr::null(), CStr::as_ptr)
}

pub extern "C" fn eglGetProcAddress(name: InString) -> *const c_void {
    call(|| Ok(proc_address(name.bytes())))
}

/// # Safety
/// `handles` is null or has room for `capacity` of them.
unsafe fn list_configs(configs: &[Config], handles: Out<usize>, capacity: i32, count: Out<i32>) -> Result {
    require(!count.is_null(), EglError::Parameter)?;
    let limit = if handles.is_null() { configs.len() } else { capacity.max(0) as usize };
    let listed: Vec<usize> = configs.iter().take(limit).map(|config| config.id as usize).collect();
    // SAFETY: the caller's promise.
    unsafe { handles.set_array(&listed) };
    count.set(listed.len() as i32);
    Ok(())
}

/// # Safety
/// `configs` is null or has room for `capacity` of them.
pub unsafe extern "C" fn eglGetConfigs(
    display: usize,
    configs: Out<usize>,
    capacity: i32,
    count: Out<i32>,
) -> EglBoolean {
    // SAFETY: the caller's promise.
    succeeds(display, |initialized| unsafe { list_configs(&initialized.configs, configs, capacity, count) })
}

/// # Safety
/// `configs` is null or has room for `capacity` of them.
pub unsafe extern "C" fn eglChooseConfig(
    display: usize,
    list: EglIntList,
    configs: Out<usize>,
    capacity: i32,
    count: Out<i32>,
) -> EglBoolean {
    succeeds(display, |initialized| {
        let chosen = initialized.choose(&list.pairs())?;
        // SAFETY: the caller's promise.
        unsafe { list_configs(&chosen, configs, capacity, count) }
    })
}

pub extern "C" fn eglGetConfigAttrib(display: usize, config: usize, attribute: i32, value: Out<i32>) -> EglBoolean {
    succeeds(display, |initialized| {
        attributes::value(&initialized.config(config)?, attribute)
            .map(|found| value.set(found))
            .ok_or(EglError::Attribute)
    })
}
