//! The program's Xlib `Display`, behind a safe interface. Xlib is loaded at first use, so a headless user needs none.

#![allow(unsafe_code)]

mod ffi;
mod visuals;

pub use ffi::XDisplay;
pub use visuals::XVisualInfo;

use super::address::ServerAddress;
use crate::simd::align_stack;
use ffi::{DisplayPointer, WireError, XLIB, Xlib};
use std::ffi::{CStr, c_int, c_long, c_void};
use std::os::fd::BorrowedFd;
use std::ptr::NonNull;
use std::sync::atomic::{AtomicBool, Ordering};
use x11rb::xcb_ffi::{XCBConnection, load_libxcb};

/// The numbers that a server gave to an extension.
#[derive(Clone, Copy, Debug)]
pub struct ExtensionCodes {
    pub major: u8,
    pub first_event: u8,
    pub first_error: u8,
}

/// Hears what the program does with a display, which it knows by its address. It must not call Xlib.
pub trait DisplayListener {
    /// Gets the next bytes of the request stream, and returns bytes to replace, by their offset.
    fn sending(display: usize, bytes: &[u8]) -> Vec<(usize, u8)>;

    fn closing(display: usize);
}

/// A `Display`. Once it has been closed, the methods do nothing.
pub struct XlibDisplay {
    functions: &'static Xlib,
    display: NonNull<XDisplay>,
    /// The connection beneath Xlib.
    xcb: XCBConnection,
    closed: AtomicBool,
    pub(super) server_address: ServerAddress,
    pub default_screen: i32,
    screen_count: i32,
}

// SAFETY: Xlib locks a display itself, and a program that has not asked for that uses it on one thread at a time.
unsafe impl Send for XlibDisplay {}
// SAFETY: as above.
unsafe impl Sync for XlibDisplay {}

impl XlibDisplay {
    /// # Safety
    /// `display` is null or an open display, and [`XlibDisplay::mark_closed`] is called before it is freed.
    pub unsafe fn new(display: *mut XDisplay) -> Option<XlibDisplay> {
        let display = NonNull::new(display)?;
        let functions = XLIB.as_ref()?;
        load_libxcb().ok()?;
        let raw = display.as_ptr();
        // SAFETY: these fields of an open display never change, and its connection is not used once it is closed.
        unsafe {
            let name = CStr::from_ptr((*raw).name).to_string_lossy();
            Some(XlibDisplay {
                functions,
                display,
                xcb: XCBConnection::from_raw_xcb_connection(*(*raw).xcb, false).ok()?,
                closed: AtomicBool::new(false),
                server_address: ServerAddress::of(BorrowedFd::borrow_raw((*raw).socket), &name),
                default_screen: (*raw).default_screen,
                screen_count: (*raw).screen_count,
            })
        }
    }

    /// Opens the display that `DISPLAY` names, for good.
    pub fn open_default() -> Option<XlibDisplay> {
        std::env::var_os("DISPLAY")?;
        // SAFETY: a null name stands for the default, and nobody closes the result.
        unsafe { XlibDisplay::new((XLIB.as_ref()?.XOpenDisplay)(std::ptr::null())) }
    }

    /// The value of the program's `Display *`.
    pub fn address(&self) -> usize {
        self.display.as_ptr().expose_provenance()
    }

    pub fn screen_count(&self) -> i32 {
        self.screen_count
    }

    pub fn mark_closed(&self) {
        self.closed.store(true, Ordering::Relaxed);
    }

    pub fn is_closed(&self) -> bool {
        self.closed.load(Ordering::Relaxed)
    }

    fn open(&self) -> Option<DisplayPointer> {
        (!self.is_closed()).then_some(self.display.as_ptr())
    }

    /// Tells `L` of all that happens from now on, beginning with a whole request.
    pub fn listen<L: DisplayListener>(&self) {
        unsafe extern "C" fn closing<L: DisplayListener>(display: DisplayPointer, _: *mut c_void) -> c_int {
            align_stack();
            std::panic::catch_unwind(|| L::closing(display.addr())).ok();
            0
        }

        unsafe extern "C" fn sending<L: DisplayListener>(
            display: DisplayPointer,
            _: *mut c_void,
            bytes: *const u8,
            length: c_long,
        ) {
            align_stack();
            // SAFETY: Xlib passes the bytes that it is about to write.
            let piece = unsafe { std::slice::from_raw_parts(bytes, length as usize) };
            let patches = std::panic::catch_unwind(|| L::sending(display.addr(), piece)).unwrap_or_default();
            // SAFETY: the caller has locked the display.
            let buffer = unsafe { (*display).buffer };
            // Any other piece may be the program's own memory.
            if std::ptr::eq(bytes, buffer) {
                for (offset, byte) in patches.into_iter().filter(|&(offset, _)| offset < length as usize) {
                    // SAFETY: the offset lies in the filled part of Xlib's buffer.
                    unsafe { buffer.add(offset).write(byte) };
                }
            }
        }

        let Some(display) = self.open() else { return };
        // SAFETY: the display is open, and the number of an extension is the first field of its record.
        unsafe {
            (self.functions.XLockDisplay)(display);
            (self.functions.XFlush)(display);
            if let Some(&extension) = (self.functions.XAddExtension)(display).as_ref() {
                (self.functions.XESetCloseDisplay)(display, extension, closing::<L>);
                (self.functions.XESetBeforeFlush)(display, extension, sending::<L>);
            }
            (self.functions.XUnlockDisplay)(display);
        }
    }

    /// Returns once the server has acted on all the program's requests. Costs nothing if it is known to have.
    pub fn sync(&self) {
        let Some(display) = self.open() else { return };
        // SAFETY: the display is open.
        unsafe {
            if (self.functions.XNextRequest)(display).wrapping_sub(1)
                != (self.functions.XLastKnownRequestProcessed)(display)
            {
                (self.functions.XSync)(display, 0);
            }
        }
    }

    /// As [`XlibDisplay::sync`], and always asks the server.
    pub fn round_trip(&self) {
        if let Some(display) = self.open() {
            // SAFETY: the display is open.
            unsafe { (self.functions.XSync)(display, 0) };
        }
    }

    /// Makes requests that follow the program's, and whose errors never reach its handler. Xlib has nothing to send
    /// while `action` runs, so it calls no [`DisplayListener`].
    pub fn with_xcb<T>(&self, action: impl FnOnce(&XCBConnection) -> Option<T>) -> Option<T> {
        struct Unlock(&'static Xlib, DisplayPointer);
        impl Drop for Unlock {
            fn drop(&mut self) {
                // SAFETY: this thread has locked the display, which keeps it open.
                unsafe { (self.0.XUnlockDisplay)(self.1) }
            }
        }
        let display = self.open()?;
        // SAFETY: the display is open.
        unsafe {
            (self.functions.XLockDisplay)(display);
            (self.functions.XFlush)(display);
        }
        let _unlock = Unlock(self.functions, display);
        action(&self.xcb)
    }

    /// Runs `action` under the lock that Xlib's own functions take.
    fn locked<T>(&self, action: impl FnOnce(DisplayPointer) -> T) -> Option<T> {
        let display = self.open()?;
        // SAFETY: the display is open, and this is what the LockDisplay and UnlockDisplay macros do.
        unsafe {
            let locking = (*display).locking.as_ref();
            locking.inspect(|[lock, _]| lock(display));
            let result = action(display);
            locking.inspect(|[_, unlock]| unlock(display));
            Some(result)
        }
    }

    /// An ID that no other resource on the server has.
    pub fn allocate_id(&self) -> Option<u32> {
        // SAFETY: the XAllocID macro, under the lock.
        let id = self.locked(|display| unsafe { ((*display).allocate_id)(display) })?;
        // Xlib fetches its next ID while it finishes a request.
        // SAFETY: the display is open.
        unsafe { (self.functions.XNoOp)(self.open()?) };
        Some(id as u32)
    }

    /// Passes an error to the program's handler, as if the server had sent it. The handler may end the process.
    pub fn raise(&self, code: u8, resource: u32, (major, minor): (u8, u16)) {
        // Programs trap the errors from a serial number on, so this one needs a request of its own to have failed.
        self.round_trip();
        self.locked(|display| {
            // SAFETY: the display is open and locked, as _XError expects.
            unsafe {
                let sequence = (self.functions.XLastKnownRequestProcessed)(display) as u16;
                let mut error = WireError { code, sequence, resource, minor, major, ..WireError::default() };
                (self.functions._XError)(display, &mut error)
            }
        });
    }

    /// Asks the server about an extension, and has Xlib know its errors by name.
    pub fn register_extension(&self, name: &CStr) -> Option<ExtensionCodes> {
        // SAFETY: the display is open, and Xlib returns null or its record of the extension.
        let &[_, major, event, error] =
            unsafe { (self.functions.XInitExtension)(self.open()?, name.as_ptr()).as_ref() }?;
        Some(ExtensionCodes { major: major as u8, first_event: event as u8, first_error: error as u8 })
    }
}
