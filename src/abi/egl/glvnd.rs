//! The vendor interface of libglvnd's libEGL, which loads the libraries that its vendor files name.
//!
//! libEGL routes most functions by their display. For those that take a device, it uses the dispatch function of the
//! first vendor to offer one, so ours have to serve the devices of other vendors too.

use super::EglBoolean;
use super::displays::{eglGetDisplay, eglGetPlatformDisplay};
use crate::abi::arguments::{EglAttribList, In, InString, Out, PlatformObject};
use crate::abi::proc_address;
use crate::winsys::egl::{CLIENT_EXTENSION_NAMES, EglError, tokens};
use crate::winsys::extension_list;
use once_cell::sync::{Lazy, OnceCell};
use std::ffi::{CString, c_char, c_int, c_void};
use std::sync::atomic::{AtomicI32, Ordering::Relaxed};

/// The version of the interface has its major number in the upper half.
const MAJOR_VERSION: u32 = 0;

/// `__EGL_VENDOR_STRING_PLATFORM_EXTENSIONS`.
const PLATFORM_EXTENSIONS: c_int = 0;

/// The part of `__EGLapiExports` that every version has. A vendor is an opaque pointer.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct EglExports {
    thread_init: unsafe extern "C" fn(),
    _current_objects: [usize; 5],
    fetch_dispatch_entry: unsafe extern "C" fn(usize, c_int) -> *const c_void,
    set_error: unsafe extern "C" fn(i32),
    set_last_vendor: unsafe extern "C" fn(usize) -> EglBoolean,
    _vendor_of_display: usize,
    vendor_of_device: unsafe extern "C" fn(usize) -> usize,
}

/// The part of `__EGLapiImports` that every vendor fills in.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct EglImports {
    get_platform_display: unsafe extern "C" fn(i32, PlatformObject, EglAttribList) -> usize,
    supports_api: extern "C" fn(i32) -> EglBoolean,
    get_vendor_string: extern "C" fn(c_int) -> *const c_char,
    get_proc_address: extern "C" fn(InString) -> *const c_void,
    get_dispatch_address: extern "C" fn(InString) -> *const c_void,
    set_dispatch_index: extern "C" fn(InString, c_int),
}

static LIBEGL: OnceCell<EglExports> = OnceCell::new();

/// The indexes that libEGL has given the two functions in every vendor's dispatch table.
static DEVICE_STRING_INDEX: AtomicI32 = AtomicI32::new(-1);
static DEVICE_ATTRIB_INDEX: AtomicI32 = AtomicI32::new(-1);

pub extern "C" fn __egl_Main(
    version: u32,
    exports: In<EglExports>,
    _vendor: usize,
    imports: Out<EglImports>,
) -> EglBoolean {
    let Some(exports) = (version >> 16 == MAJOR_VERSION).then(|| exports.get()).flatten() else { return 0 };
    LIBEGL.get_or_init(|| exports);
    imports.set(EglImports {
        get_platform_display,
        supports_api,
        get_vendor_string,
        get_proc_address,
        get_dispatch_address,
        set_dispatch_index,
    });
    1
}

/// libEGL passes a call of `eglGetDisplay` on with the platform `EGL_NONE`.
unsafe extern "C" fn get_platform_display(platform: i32, native: PlatformObject, list: EglAttribList) -> usize {
    // SAFETY: these are the arguments of the program's call.
    unsafe {
        if platform == tokens::NONE { eglGetDisplay(native) } else { eglGetPlatformDisplay(platform, native, list) }
    }
}

extern "C" fn supports_api(api: i32) -> EglBoolean {
    (api == tokens::OPENGL_API).into()
}

extern "C" fn get_vendor_string(name: c_int) -> *const c_char {
    static PLATFORMS: Lazy<CString> = Lazy::new(|| {
        extension_list(&Vec::from_iter(
            CLIENT_EXTENSION_NAMES.iter().copied().filter(|name| name.contains("_platform_")),
        ))
    });
    if name == PLATFORM_EXTENSIONS { PLATFORMS.as_ptr() } else { std::ptr::null() }
}

extern "C" fn get_proc_address(name: InString) -> *const c_void {
    proc_address(name.bytes())
}

extern "C" fn get_dispatch_address(name: InString) -> *const c_void {
    match name.bytes() {
        b"eglQueryDeviceStringEXT" => dispatch_device_string as *const c_void,
        b"eglQueryDeviceAttribEXT" => dispatch_device_attrib as *const c_void,
        _ => std::ptr::null(),
    }
}

extern "C" fn set_dispatch_index(name: InString, index: c_int) {
    match name.bytes() {
        b"eglQueryDeviceStringEXT" => DEVICE_STRING_INDEX.store(index, Relaxed),
        b"eglQueryDeviceAttribEXT" => DEVICE_ATTRIB_INDEX.store(index, Relaxed),
        _ => {}
    }
}

/// The function at `index` of the vendor that owns `device`. If there is none, this sets the EGL error.
fn function_of_owner(device: usize, index: &AtomicI32) -> Option<*const c_void> {
    let libegl = LIBEGL.get()?;
    // SAFETY: these are libEGL's functions. It looks a device up as a mere key, and checks the index.
    unsafe {
        (libegl.thread_init)();
        let vendor = (libegl.vendor_of_device)(device);
        let function = (vendor != 0).then(|| (libegl.fetch_dispatch_entry)(vendor, index.load(Relaxed)));
        let function = function.filter(|function| !function.is_null());
        if function.is_none() {
            (libegl.set_error)(EglError::Device as i32);
        }
        function.filter(|_| (libegl.set_last_vendor)(vendor) != 0)
    }
}

extern "C" fn dispatch_device_string(device: usize, name: i32) -> *const c_char {
    type QueryDeviceString = unsafe extern "C" fn(usize, i32) -> *const c_char;
    let Some(function) = function_of_owner(device, &DEVICE_STRING_INDEX) else { return std::ptr::null() };
    // SAFETY: it is the vendor's eglQueryDeviceStringEXT, and the device is that vendor's.
    unsafe { std::mem::transmute::<*const c_void, QueryDeviceString>(function)(device, name) }
}

extern "C" fn dispatch_device_attrib(device: usize, attribute: i32, value: Out<isize>) -> EglBoolean {
    type QueryDeviceAttrib = unsafe extern "C" fn(usize, i32, Out<isize>) -> EglBoolean;
    let Some(function) = function_of_owner(device, &DEVICE_ATTRIB_INDEX) else { return 0 };
    // SAFETY: it is the vendor's eglQueryDeviceAttribEXT, and the device is that vendor's.
    unsafe { std::mem::transmute::<*const c_void, QueryDeviceAttrib>(function)(device, attribute, value) }
}
