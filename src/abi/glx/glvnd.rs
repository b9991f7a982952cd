//! The vendor interface of libglvnd's libGLX, which `__GLX_VENDOR_LIBRARY_NAME=evergl` makes it use.
//!
//! libGLX routes the calls of core GLX by the objects that it saw them return. Extension functions come to us
//! directly, so those that make objects tell libGLX whose they are.

use super::{Bool, Xid};
use crate::abi::arguments::{In, InString, NativeDisplay, Out};
use crate::abi::proc_address;
use once_cell::sync::OnceCell;
use std::ffi::{c_int, c_void};

/// The version of the interface has its major number in the upper half.
const MAJOR_VERSION: u32 = 1;

/// libGLX's table of who owns the objects of one kind.
#[repr(C)]
#[derive(Clone, Copy)]
struct OwnerTable {
    add: unsafe extern "C" fn(NativeDisplay, usize, usize) -> c_int,
    remove: unsafe extern "C" fn(NativeDisplay, usize),
    _find: usize,
}

/// `__GLXapiExports`.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct GlxExports {
    _dispatch: [usize; 4],
    contexts: OwnerTable,
    configs: OwnerTable,
    drawables: OwnerTable,
}

/// The part of `__GLXapiImports` that every vendor fills in.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct GlxImports {
    is_screen_supported: extern "C" fn(NativeDisplay, c_int) -> Bool,
    get_proc_address: extern "C" fn(InString) -> *const c_void,
    get_dispatch_address: extern "C" fn(InString) -> *const c_void,
    set_dispatch_index: extern "C" fn(InString, c_int),
}

/// libGLX's functions, and its name for us.
static LIBGLX: OnceCell<(GlxExports, usize)> = OnceCell::new();

pub extern "C" fn __glx_Main(version: u32, exports: In<GlxExports>, vendor: usize, imports: Out<GlxImports>) -> Bool {
    extern "C" fn is_screen_supported(_: NativeDisplay, _: c_int) -> Bool {
        1
    }
    extern "C" fn get_proc_address(name: InString) -> *const c_void {
        proc_address(name.bytes())
    }
    extern "C" fn get_dispatch_address(name: InString) -> *const c_void {
        if name.bytes().starts_with(b"glX") { get_proc_address(name) } else { std::ptr::null() }
    }
    extern "C" fn set_dispatch_index(_: InString, _: c_int) {}

    let Some(exports) = (version >> 16 == MAJOR_VERSION).then(|| exports.get()).flatten() else { return 0 };
    LIBGLX.get_or_init(|| (exports, vendor));
    imports.set(GlxImports { is_screen_supported, get_proc_address, get_dispatch_address, set_dispatch_index });
    1
}

fn claim(display: NativeDisplay, object: usize, kind: fn(&GlxExports) -> OwnerTable) -> usize {
    if let Some((exports, vendor)) = LIBGLX.get().filter(|_| object != 0) {
        // SAFETY: libGLX gave us this function and this name, and it treats the object as a mere key.
        unsafe { (kind(exports).add)(display, object, *vendor) };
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
    if let Some((exports, _)) = LIBGLX.get() {
        // SAFETY: as in `claim`.
        unsafe { (exports.drawables.remove)(display, drawable as usize) };
    }
}
