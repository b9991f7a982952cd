//! Displays, their strings and their configs.

use super::{Boolean, call, call_on, narrow_list, succeeds, wide_list};
use crate::abi::arguments::{In, NativeDisplay, Out};
use crate::abi::proc_address;
use crate::context;
use crate::winsys::config::Config;
use crate::winsys::egl::tokens::*;
use crate::winsys::egl::{
    CLIENT_EXTENSION_NAMES, EXTENSION_NAMES, EglDisplay, Error, Platform, Result, attributes, require,
};
use crate::winsys::extension_list;
use once_cell::sync::Lazy;
use std::ffi::{CStr, CString, c_char, c_void};

fn x11_display(native: NativeDisplay, screen: Option<i32>) -> Result<usize> {
    if native.address() != 0 {
        let display = native.get().ok_or(Error::Parameter)?;
        require(screen.is_none_or(|screen| (0..display.client().screen_count).contains(&screen)), Error::Attribute)?;
    }
    Ok(EglDisplay::on(Platform::X11 { native: native.address(), screen }))
}

fn platform_display(platform: i32, native: NativeDisplay, list: &[(i32, i32)]) -> Result<usize> {
    match (platform, list) {
        (PLATFORM_X11_KHR, []) => x11_display(native, None),
        (PLATFORM_X11_KHR, &[(PLATFORM_X11_SCREEN_KHR, screen)]) => x11_display(native, Some(screen)),
        (PLATFORM_SURFACELESS_MESA, []) if native.address() == 0 => Ok(EglDisplay::on(Platform::Surfaceless)),
        (PLATFORM_X11_KHR | PLATFORM_SURFACELESS_MESA, [_, ..]) => Err(Error::Attribute),
        _ => Err(Error::Parameter),
    }
}

pub extern "C" fn eglGetDisplay(native: NativeDisplay) -> usize {
    let wants_no_windows = || std::env::var_os("EGL_PLATFORM").is_some_and(|name| name == "surfaceless");
    call(|| match native.address() {
        0 => Ok(EglDisplay::on(if wants_no_windows() { Platform::Surfaceless } else { Platform::Any })),
        _ if native.is_foreign() => Ok(0),
        _ => x11_display(native, None),
    })
}

pub extern "C" fn eglGetPlatformDisplay(platform: i32, native: NativeDisplay, list: In<isize>) -> usize {
    call(|| platform_display(platform, native, &wide_list(list)))
}

pub extern "C" fn eglGetPlatformDisplayEXT(platform: i32, native: NativeDisplay, list: In<i32>) -> usize {
    call(|| platform_display(platform, native, &narrow_list(list)))
}

pub extern "C" fn eglInitialize(display: usize, major: Out<i32>, minor: Out<i32>) -> Boolean {
    call(|| {
        EglDisplay::find(display)?.initialize()?;
        major.set(1);
        minor.set(5);
        Ok(1)
    })
}

pub extern "C" fn eglTerminate(display: usize) -> Boolean {
    call(|| {
        EglDisplay::find(display)?.terminate();
        Ok(1)
    })
}

pub extern "C" fn eglQueryString(display: usize, name: i32) -> *const c_char {
    static OF_CLIENT: Lazy<CString> = Lazy::new(|| extension_list(CLIENT_EXTENSION_NAMES));
    static OF_DISPLAY: Lazy<CString> = Lazy::new(|| extension_list(EXTENSION_NAMES));
    const OUR_VERSION: &CStr = c"1.5 evergl";
    let text = match (display, name) {
        (0, EXTENSIONS) => call(|| Ok(Some(OF_CLIENT.as_c_str()))),
        (0, VERSION) => call(|| Ok(Some(OUR_VERSION))),
        _ => call_on(display, |_| match name {
            CLIENT_APIS => Ok(Some(c"OpenGL")),
            EXTENSIONS => Ok(Some(OF_DISPLAY.as_c_str())),
            VENDOR => Ok(Some(context::VENDOR)),
            VERSION => Ok(Some(OUR_VERSION)),
            _ => Err(Error::Parameter),
        }),
    };
    text.map_or(std::ptr::null(), CStr::as_ptr)
}

pub extern "C" fn eglGetProcAddress(name: In<c_char>) -> *const c_void {
    call(|| Ok(proc_address(name.text())))
}

fn list_configs(configs: &[Config], list: Out<usize>, room: i32, count: Out<i32>) -> Result {
    require(!count.is_null(), Error::Parameter)?;
    let room = if list.is_null() { configs.len() } else { room.max(0) as usize };
    let handles: Vec<usize> = configs.iter().take(room).map(|config| config.id as usize).collect();
    list.set_all(&handles);
    count.set(handles.len() as i32);
    Ok(())
}

pub extern "C" fn eglGetConfigs(display: usize, configs: Out<usize>, room: i32, count: Out<i32>) -> Boolean {
    succeeds(display, |session| list_configs(&session.configs, configs, room, count))
}

pub extern "C" fn eglChooseConfig(
    display: usize,
    list: In<i32>,
    configs: Out<usize>,
    room: i32,
    count: Out<i32>,
) -> Boolean {
    succeeds(display, |session| list_configs(&session.choose(&narrow_list(list))?, configs, room, count))
}

pub extern "C" fn eglGetConfigAttrib(display: usize, config: usize, attribute: i32, value: Out<i32>) -> Boolean {
    succeeds(display, |session| {
        attributes::value(&session.config(config)?, attribute).map(|found| value.set(found)).ok_or(Error::Attribute)
    })
}
