//! The vendor interface of libglvnd's libGLX, which `__GLX_VENDOR_LIBRARY_NAME=evergl` makes it use.
//!
//! libGLX routes the calls of core GLX by the objects that it saw them return. Extension functions come to us
//! directly, so those that make objects tell libGLX whose they are.

use super::arguments::{In, NativeDisplay, Out};
use super::glx::{Bool, Xid};
use super::proc_address;
use once_cell::sync::OnceCell;
use std::ffi::{c_char, c_int, c_void};

/// The version of the interface has its major number in the upper half.
const MAJOR_VERSION: u32 = 1;

/// libGLX's table of who owns the objects of one kind.
#[repr(C)]
#[derive(Clone, Copy)]
struct Owners {
    add: extern "C" fn(NativeDisplay, usize, usize) -> c_int,
    remove: extern "C" fn(NativeDisplay, usize),
    _find: usize,
}

/// `__GLXapiExports`.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct Exports {
    _dispatch: [usize; 4],
    contexts: Owners,
    configs: Owners,
    drawables: Owners,
}

/// The part of `__GLXapiImports` that every vendor fills in.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct Imports {
    is_screen_supported: extern "C" fn(NativeDisplay, c_int) -> Bool,
    get_proc_address: extern "C" fn(In<c_char>) -> *const c_void,
    get_dispatch_address: extern "C" fn(In<c_char>) -> *const c_void,
    set_dispatch_index: extern "C" fn(In<c_char>, c_int),
}

/// libGLX's functions, and its name for us.
static HOST: OnceCell<(Exports, usize)> = OnceCell::new();

pub extern "C" fn __glx_Main(version: u32, exports: In<Exports>, vendor: usize, imports: Out<Imports>) -> Bool {
    extern "C" fn is_screen_supported(_: NativeDisplay, _: c_int) -> Bool {
        1
    }
    extern "C" fn get_proc_address(name: In<c_char>) -> *const c_void {
        proc_address(name.text())
    }
    extern "C" fn get_dispatch_address(name: In<c_char>) -> *const c_void {
        if name.text().starts_with(b"glX") { get_proc_address(name) } else { std::ptr::null() }
    }
    extern "C" fn set_dispatch_index(_: In<c_char>, _: c_int) {}

    let Some(exports) = (version >> 16 == MAJOR_VERSION).then(|| exports.get()).flatten() else { return 0 };
    HOST.get_or_init(|| (exports, vendor));
    imports.set(Imports { is_screen_supported, get_proc_address, get_dispatch_address, set_dispatch_index });
    1
}

fn claim(display: NativeDisplay, object: usize, kind: fn(&Exports) -> Owners) -> usize {
    if let Some((exports, vendor)) = HOST.get().filter(|_| object != 0) {
        (kind(exports).add)(display, object, *vendor);
    }
    object
}

pub(super) fn claim_context(display: NativeDisplay, context: usize) -> usize {
    claim(display, context, |exports| exports.contexts)
}

pub(super) fn claim_config(display: NativeDisplay, config: usize) -> usize {
    claim(display, config, |exports| exports.configs)
}

pub(super) fn claim_drawable(display: NativeDisplay, drawable: Xid) -> Xid {
    claim(display, drawable as usize, |exports| exports.drawables) as Xid
}

pub(super) fn disclaim_drawable(display: NativeDisplay, drawable: Xid) {
    if let Some((exports, _)) = HOST.get() {
        (exports.drawables.remove)(display, drawable as usize);
    }
}
