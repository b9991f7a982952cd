//! Xlib's structures and functions, as its headers declare them.

use super::visuals::{XVisual, XVisualInfo};
use once_cell::sync::Lazy;
use std::ffi::{c_char, c_int, c_long, c_uint, c_ulong, c_void};
use std::ptr::NonNull;

/// The start of Xlib's `struct _XDisplay`: the part that `Xlibint.h` keeps fixed for extension libraries.
#[repr(C)]
pub struct XDisplay {
    _extension_data: [*mut c_void; 2],
    pub(super) socket: c_int,
    _version: [c_int; 3],
    _vendor: *mut c_char,
    _resource_range: [c_ulong; 3],
    _resource_shift: c_int,
    pub(super) allocate_id: unsafe extern "C" fn(*mut XDisplay) -> c_ulong,
    _image_formats: [c_int; 5],
    _pixmap_formats: *mut c_void,
    _release: [c_int; 2],
    _queue: [*mut c_void; 2],
    _queue_length: c_int,
    _sequence_numbers: [c_ulong; 2],
    _last_request: *mut u8,
    pub(super) buffer: *mut u8,
    _buffer_ends: [*mut u8; 2],
    _max_request_size: c_uint,
    _database_and_handler: [*mut c_void; 2],
    pub(super) name: *const c_char,
    pub(super) default_screen: c_int,
    pub(super) screen_count: c_int,
    _screens: *mut c_void,
    _motion_buffer_and_flags: [c_ulong; 2],
    _keycode_range: [c_int; 2],
    _keymaps: [*mut c_void; 2],
    _keysyms_per_keycode: c_int,
    _defaults_and_scratch: [*mut c_void; 2],
    _scratch_length: c_ulong,
    _extension_count: c_int,
    _extensions: *mut c_void,
    _event_converters: [*mut c_void; 256],
    _lock_meaning: c_ulong,
    _lock_and_async_handlers: [*mut c_void; 2],
    _big_request_size: c_ulong,
    /// Lock and unlock; null in a program that has not asked for threads.
    pub(super) locking: *const [unsafe extern "C" fn(*mut XDisplay); 2],
    _id_lists_and_key_bindings: [*mut c_void; 2],
    _cursor_font: c_ulong,
    _atoms: *mut c_void,
    _modifiers: [c_uint; 2],
    _contexts_and_error_converters: [*mut c_void; 2],
    _color_management: [*mut c_void; 3],
    _filters_and_free_events: [*mut c_void; 2],
    _next_event_serial: c_ulong,
    _flush_hooks_and_input_methods: [*mut c_void; 2],
    _input_method_count: c_int,
    _watchers: *mut c_void,
    _watcher_count: c_int,
    _poll_cache_and_saved_handler: [*mut c_void; 2],
    _resource_max: c_ulong,
    _xc_misc_opcode: c_int,
    _keyboard_and_transport: [*mut c_void; 2],
    /// Leads to the `xcb_connection_t *`. `XGetXCBConnection` reads it too, but is in a library of its own.
    pub(super) xcb: *const *mut c_void,
}

/// An error as the X protocol has it.
#[repr(C)]
#[derive(Default)]
pub struct WireError {
    pub kind: u8,
    pub code: u8,
    pub sequence: u16,
    pub resource: u32,
    pub minor: u16,
    pub major: u8,
    pub padding: [u8; 21],
}

pub type DisplayPointer = *mut XDisplay;
type CloseHook = unsafe extern "C" fn(DisplayPointer, *mut c_void) -> c_int;
type FlushHook = unsafe extern "C" fn(DisplayPointer, *mut c_void, *const u8, c_long);

/// Declares [`Xlib`], a table of functions, and `load`, which fills it.
macro_rules! functions {
    ($($name:ident($($argument:ty),*) $(-> $result:ty)?;)*) => {
        #[allow(non_snake_case)]
        pub struct Xlib {
            $(pub $name: unsafe extern "C" fn($($argument),*) $(-> $result)?,)*
        }

        fn load() -> Option<Xlib> {
            // SAFETY: the names end in a zero, the library stays loaded, and the signatures are those of its headers.
            unsafe {
                let library = NonNull::new(libc::dlopen(c"libX11.so.6".as_ptr(), libc::RTLD_LAZY))?.as_ptr();
                Some(Xlib {
                    $($name: std::mem::transmute::<*mut c_void, Option<unsafe extern "C" fn($($argument),*) $(-> $result)?>>(
                        libc::dlsym(library, concat!(stringify!($name), "\0").as_ptr().cast()),
                    )?,)*
                })
            }
        }
    };
}

functions! {
    XOpenDisplay(*const c_char) -> DisplayPointer;
    XSync(DisplayPointer, c_int) -> c_int;
    XFlush(DisplayPointer) -> c_int;
    XNoOp(DisplayPointer) -> c_int;
    XLockDisplay(DisplayPointer);
    XUnlockDisplay(DisplayPointer);
    XNextRequest(DisplayPointer) -> c_ulong;
    XLastKnownRequestProcessed(DisplayPointer) -> c_ulong;
    XDefaultVisual(DisplayPointer, c_int) -> *mut XVisual;
    XGetVisualInfo(DisplayPointer, c_long, *const XVisualInfo, *mut c_int) -> *mut XVisualInfo;
    XFree(*mut c_void) -> c_int;
    XInitExtension(DisplayPointer, *const c_char) -> *mut [c_int; 4];
    XAddExtension(DisplayPointer) -> *mut c_int;
    XESetCloseDisplay(DisplayPointer, c_int, CloseHook) -> *mut c_void;
    XESetBeforeFlush(DisplayPointer, c_int, FlushHook) -> *mut c_void;
    _XError(DisplayPointer, *mut WireError) -> c_int;
}

pub static XLIB: Lazy<Option<Xlib>> = Lazy::new(load);
