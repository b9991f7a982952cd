//! The pointers that GLX, EGL and OSMesa take. Only a C caller can make a value of these types, and it vouches for
//! the pointer as those specifications ask, so their methods are safe. Null is always allowed.

use crate::winsys::config::Config;
use crate::winsys::display::Display;
use crate::winsys::x11::xlib::{Client, XDisplay, XVisualInfo};
use std::ffi::{CStr, c_char};
use std::sync::Arc;

/// One value, or the first of several, to read.
#[repr(transparent)]
#[derive(Clone, Copy)]
pub struct In<T>(*const T);

impl<T: Copy> In<T> {
    pub fn get(self) -> Option<T> {
        self.items().next()
    }

    /// Reads as far as the caller goes, which is no further than the list's terminator.
    pub fn items(self) -> impl Iterator<Item = T> {
        // SAFETY: the module's contract.
        (0..).map_while(move |at| (!self.0.is_null()).then(|| unsafe { self.0.add(at).read_unaligned() }))
    }
}

impl<T: Copy + PartialEq> In<T> {
    /// The attributes before `end`, with their values.
    pub fn pairs(self, end: T) -> Vec<(T, T)> {
        self.each_pair(end).collect()
    }

    /// As [`In::pairs`], for a caller that stops at a bad attribute: the rest of such a list may be malformed too.
    pub fn each_pair(self, end: T) -> impl Iterator<Item = (T, T)> {
        let mut items = self.items();
        std::iter::from_fn(move || Some((items.next().filter(|&attribute| attribute != end)?, items.next()?))).fuse()
    }
}

impl In<c_char> {
    pub fn text<'a>(self) -> &'a [u8] {
        // SAFETY: the module's contract.
        if self.0.is_null() { &[] } else { unsafe { CStr::from_ptr(self.0) }.to_bytes() }
    }
}

impl In<XVisualInfo> {
    /// The config that the visual stands for.
    pub fn config(self, display: &Display) -> Option<Config> {
        display.config_of_visual(self.0.addr(), &self.get()?)
    }
}

/// Room for one result, or for several.
#[repr(transparent)]
#[derive(Clone, Copy)]
pub struct Out<T>(*mut T);

impl<T: Copy> Out<T> {
    pub fn is_null(self) -> bool {
        self.0.is_null()
    }

    pub fn set(self, value: T) {
        self.set_all(&[value]);
    }

    pub fn set_all(self, values: &[T]) {
        for (at, &value) in values.iter().enumerate().filter(|_| !self.is_null()) {
            // SAFETY: the module's contract.
            unsafe { self.0.add(at).write_unaligned(value) };
        }
    }
}

/// A `Display *`.
#[repr(transparent)]
#[derive(Clone, Copy)]
pub struct NativeDisplay(*mut XDisplay);

impl NativeDisplay {
    /// The display at `address` if we know it to be open, or else null.
    pub fn known(address: usize) -> NativeDisplay {
        NativeDisplay(Display::find(address).map_or(std::ptr::null_mut(), |display| display.client().pointer()))
    }

    pub fn address(self) -> usize {
        self.0.addr()
    }

    pub fn get(self) -> Option<Arc<Display>> {
        // SAFETY: the module's contract, and the record that this makes hears when the display is closed.
        Display::get(self.address(), || unsafe { Client::new(self.0) })
    }

    /// Whether this is some other window system's display, as `eglGetDisplay` may be given. Those of Wayland and GBM
    /// begin with a pointer into their library, and Xlib's with null or a pointer to the heap.
    pub fn is_foreign(self) -> bool {
        let Some(first) = In(self.0.cast_const().cast()).get() else { return false };
        let mut found = std::mem::MaybeUninit::uninit();
        // SAFETY: dladdr takes any address, and writes to `found`.
        unsafe { libc::dladdr(first, found.as_mut_ptr()) != 0 }
    }
}

/// A copy for the program to release with `XFree`; null if it is empty or there is no memory.
pub fn hand_out<T: Copy>(values: &[T]) -> *mut T {
    if values.is_empty() {
        return std::ptr::null_mut();
    }
    // SAFETY: malloc takes any size.
    let copy = unsafe { libc::malloc(size_of_val(values)) }.cast();
    Out(copy).set_all(values);
    copy
}
