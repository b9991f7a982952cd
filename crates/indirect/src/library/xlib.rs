//! This program's own connection to the real server, and the trap for the errors that the library raises on it.

use std::cell::Cell;
use std::ffi::{CStr, c_char, c_int, c_uint, c_ulong, c_void};
use std::os::fd::BorrowedFd;

pub(super) type Display = *mut c_void;

#[repr(C)]
pub struct XErrorEvent {
    kind: c_int,
    display: Display,
    resource: c_ulong,
    serial: c_ulong,
    code: u8,
    major_opcode: u8,
    minor_opcode: u8,
}

function_table! { XlibFunctions {
    fn XClearArea(Display, c_ulong, c_int, c_int, c_uint, c_uint, c_int) -> c_int;
    fn XConnectionNumber(Display) -> c_int;
    fn XDefaultRootWindow(Display) -> c_ulong;
    fn XDefaultScreen(Display) -> c_int;
    fn XDestroyImage(*mut c_void) -> c_int;
    fn XFree(*mut c_void) -> c_int;
    fn XGetImage(Display, c_ulong, c_int, c_int, c_uint, c_uint, c_ulong, c_int) -> *mut c_void;
    fn XInitThreads() -> c_int;
    fn XOpenDisplay(*const c_char) -> Display;
    fn XQueryExtension(Display, *const c_char, *mut c_int, *mut c_int, *mut c_int) -> c_int;
    fn XScreenCount(Display) -> c_int;
    fn XSetErrorHandler(extern "C" fn(Display, &XErrorEvent) -> c_int) -> *mut c_void;
    fn XSetIOErrorHandler(extern "C" fn(Display) -> c_int) -> *mut c_void;
} }

const FIRST_EXTENSION_OPCODE: u8 = 128;
const Z_PIXMAP: c_int = 2;

thread_local! {
    /// The code of the last error that the library raised on this thread.
    static RAISED: Cell<Option<u8>> = const { Cell::new(None) };
}

/// Errors of core requests are those of the hints below, on a window that has gone. They mean nothing.
extern "C" fn keep_error(_: Display, error: &XErrorEvent) -> c_int {
    if error.major_opcode >= FIRST_EXTENSION_OPCODE {
        RAISED.set(Some(error.code));
    }
    0
}

/// The real server has gone. Each client learns so when this process hangs up, and can say it for itself.
extern "C" fn end_quietly(_: Display) -> c_int {
    // SAFETY: the call only ends the process.
    unsafe { libc::_exit(1) }
}

/// Runs a GLX function, and returns its result or the code of its error.
pub(super) fn trap<T>(call: impl FnOnce() -> T) -> Result<T, u8> {
    RAISED.set(None);
    let result = call();
    RAISED.take().map_or(Ok(result), Err)
}

/// The numbers that a server has given to an extension.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ExtensionCodes {
    pub major_opcode: u8,
    pub first_event: u8,
    pub first_error: u8,
}

pub struct Xlib {
    functions: XlibFunctions,
    /// The address of the `Display`, which is never closed. After `XInitThreads`, any thread may use it.
    display: usize,
}

impl Xlib {
    pub(super) fn connect(handle: *mut c_void) -> Result<Xlib, String> {
        // SAFETY: the handle is Xlib's, whose prototypes these are.
        let functions = unsafe { XlibFunctions::load(|name| libc::dlsym(handle, name)) }?;
        // SAFETY: the handlers have the prototypes that Xlib calls, and a null name stands for DISPLAY.
        let display = unsafe {
            (functions.XInitThreads)();
            (functions.XSetErrorHandler)(keep_error);
            (functions.XSetIOErrorHandler)(end_quietly);
            (functions.XOpenDisplay)(std::ptr::null())
        };
        if display.is_null() {
            return Err(format!("cannot open display {:?}", std::env::var_os("DISPLAY").unwrap_or_default()));
        }
        Ok(Xlib { functions, display: display.expose_provenance() })
    }

    pub(super) fn display(&self) -> Display {
        std::ptr::with_exposed_provenance_mut(self.display)
    }

    /// # Safety
    /// `list` is a result that Xlib or the library left for the caller to free.
    pub(super) unsafe fn free(&self, list: *mut c_void) {
        // SAFETY: as the caller promises.
        unsafe { (self.functions.XFree)(list) };
    }

    pub fn socket(&self) -> BorrowedFd<'_> {
        // SAFETY: the display and its socket stay open.
        unsafe { BorrowedFd::borrow_raw((self.functions.XConnectionNumber)(self.display())) }
    }

    pub fn screen_count(&self) -> u32 {
        // SAFETY: the display is open.
        unsafe { (self.functions.XScreenCount)(self.display()) as u32 }
    }

    pub fn default_screen(&self) -> u8 {
        // SAFETY: the display is open.
        unsafe { (self.functions.XDefaultScreen)(self.display()) as u8 }
    }

    pub fn root_window(&self) -> u32 {
        // SAFETY: the display is open.
        unsafe { (self.functions.XDefaultRootWindow)(self.display()) as u32 }
    }

    pub fn extension(&self, name: &CStr) -> Option<ExtensionCodes> {
        let mut codes = [0; 3];
        let [major, event, error] = &mut codes;
        // SAFETY: the display is open, the name is a C string, and the other pointers are to integers.
        let present = unsafe { (self.functions.XQueryExtension)(self.display(), name.as_ptr(), major, event, error) };
        let [major_opcode, first_event, first_error] = codes.map(|code| code as u8);
        (present != 0).then_some(ExtensionCodes { major_opcode, first_event, first_error })
    }

    /// Tells the library that X has drawn in a window. It watches the requests on this connection alone, so it gets
    /// one that clears a pixel outside the window.
    pub fn hint_drawn(&self, window: u32) {
        // SAFETY: the display is open.
        unsafe { (self.functions.XClearArea)(self.display(), window.into(), -2, -2, 1, 1, 0) };
    }

    /// Returns once the server has every frame of every drawable: the library lets no `GetImage` overtake one.
    pub fn wait_for_all_frames(&self) {
        let XlibFunctions { XDestroyImage, XGetImage, .. } = self.functions;
        // SAFETY: the display is open, and only an image that was returned is destroyed.
        unsafe {
            let image = XGetImage(self.display(), self.root_window().into(), 0, 0, 1, 1, !0, Z_PIXMAP);
            if !image.is_null() {
                XDestroyImage(image);
            }
        }
    }
}
