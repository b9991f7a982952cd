//! The pointers that GLX, EGL and OSMesa take.
//!
//! Only a C caller can make a value of these types, and it vouches for the pointer as those specifications ask. Each
//! type says how much memory that is, and its lifetime ends with the call. Null is always allowed.

use crate::winsys::config::Config;
use crate::winsys::display::Display;
use crate::winsys::x11::xlib::{XDisplay, XVisualInfo, XlibDisplay};
use crate::winsys::{egl, glx};
use std::ffi::{CStr, c_char, c_int, c_void};
use std::marker::PhantomData;
use std::sync::Arc;

/// One value to read.
#[repr(transparent)]
#[derive(Clone, Copy)]
pub struct In<'call, T>(*const T, PhantomData<&'call T>);

impl<T: Copy> In<'_, T> {
    pub fn get(self) -> Option<T> {
        // SAFETY: the module's contract.
        (!self.0.is_null()).then(|| unsafe { self.0.read_unaligned() })
    }
}

impl In<'_, XVisualInfo> {
    /// The config that the visual stands for.
    pub fn config(self, display: &Display) -> Option<Config> {
        display.config_of_visual(self.0.addr(), &self.get()?)
    }
}

/// A string that ends with a zero.
#[repr(transparent)]
#[derive(Clone, Copy)]
pub struct InString<'call>(In<'call, c_char>);

impl<'call> InString<'call> {
    pub fn bytes(self) -> &'call [u8] {
        let In(start, _) = self.0;
        // SAFETY: the module's contract.
        if start.is_null() { &[] } else { unsafe { CStr::from_ptr(start) }.to_bytes() }
    }
}

/// Attributes, each followed by its value, up to the attribute `END`.
#[repr(transparent)]
#[derive(Clone, Copy)]
pub struct AttributeList<'call, T, const END: i32>(In<'call, T>);

/// A list of GLX or OSMesa.
pub type IntList<'call> = AttributeList<'call, c_int, 0>;
/// A list of `EGLint`.
pub type EglIntList<'call> = AttributeList<'call, i32, { egl::tokens::NONE }>;
/// A list of `EGLAttrib`.
pub type EglAttribList<'call> = AttributeList<'call, isize, { egl::tokens::NONE }>;

/// An item of an attribute list. None of our attributes takes a pointer, so 32 bits hold each.
pub trait ListItem: Copy {
    fn narrowed(self) -> i32;
}

impl ListItem for i32 {
    fn narrowed(self) -> i32 {
        self
    }
}

impl ListItem for isize {
    fn narrowed(self) -> i32 {
        self as i32
    }
}

impl<'call, T: ListItem, const END: i32> AttributeList<'call, T, END> {
    pub fn pairs(self) -> Vec<(i32, i32)> {
        self.each_pair().collect()
    }

    /// The pairs one by one, for a caller that stops at a bad attribute: the rest of such a list may be malformed too.
    pub fn each_pair(self) -> impl Iterator<Item = (i32, i32)> + use<'call, T, END> {
        self.parse(&[])
    }

    /// The attributes in `flags` stand in the list without a value, and get 1.
    fn parse(self, flags: &'static [i32]) -> impl Iterator<Item = (i32, i32)> + use<'call, T, END> {
        let In(mut position, _) = self.0;
        let mut next_item = move || {
            // SAFETY: the module's contract, and nothing is read after the list's end.
            let item = (!position.is_null()).then(|| unsafe { position.read_unaligned() })?;
            position = position.wrapping_add(1);
            Some(item.narrowed())
        };
        let next_pair = move || {
            let attribute = next_item().filter(|&attribute| attribute != END)?;
            Some((attribute, if flags.contains(&attribute) { 1 } else { next_item()? }))
        };
        std::iter::from_fn(next_pair).fuse()
    }
}

/// The list of `glXChooseVisual`, whose boolean attributes have no values.
#[repr(transparent)]
#[derive(Clone, Copy)]
pub struct VisualList<'call>(IntList<'call>);

impl VisualList<'_> {
    pub fn pairs(self) -> Vec<(i32, i32)> {
        use glx::tokens::{DOUBLEBUFFER, RGBA, STEREO, USE_GL};
        self.0.parse(&[USE_GL, RGBA, DOUBLEBUFFER, STEREO]).collect()
    }
}

/// A place for one result.
#[repr(transparent)]
#[derive(Clone, Copy)]
pub struct Out<'call, T>(*mut T, PhantomData<&'call T>);

impl<T: Copy> Out<'_, T> {
    pub fn is_null(self) -> bool {
        self.0.is_null()
    }

    pub fn set(self, value: T) {
        // SAFETY: the module's contract.
        unsafe { self.set_array(&[value]) }
    }

    /// # Safety
    /// The place begins an array with room for `values`, as the entry point's other arguments promise.
    pub unsafe fn set_array(self, values: &[T]) {
        if !self.is_null() {
            // SAFETY: the caller's promise. Bytes need no alignment.
            unsafe { self.0.cast::<u8>().copy_from_nonoverlapping(values.as_ptr().cast(), size_of_val(values)) };
        }
    }
}

/// A `Display *`.
#[repr(transparent)]
#[derive(Clone, Copy)]
pub struct NativeDisplay<'call>(*mut XDisplay, PhantomData<&'call XDisplay>);

impl NativeDisplay<'_> {
    pub fn address(self) -> usize {
        self.0.addr()
    }

    pub fn get(self) -> Option<Arc<Display>> {
        // SAFETY: the module's contract, and the record that this makes hears when the display is closed.
        Display::get(self.address(), || unsafe { XlibDisplay::new(self.0) })
    }
}

/// EGL's native display: a `Display *`, a device, or the display of some other window system.
#[repr(transparent)]
#[derive(Clone, Copy)]
pub struct PlatformObject<'call>(*mut c_void, PhantomData<&'call c_void>);

impl<'call> PlatformObject<'call> {
    pub fn address(self) -> usize {
        self.0.addr()
    }

    /// # Safety
    /// It is null or an open `Display`.
    pub unsafe fn as_x11(self) -> NativeDisplay<'call> {
        NativeDisplay(self.0.cast(), PhantomData)
    }

    /// Whether this is some other window system's display. Those of Wayland and GBM begin with a pointer into their
    /// library, and Xlib's with null or a pointer to the heap.
    ///
    /// # Safety
    /// It is null or a display of any window system.
    pub unsafe fn is_foreign(self) -> bool {
        let Some(first) = In(self.0.cast_const().cast(), PhantomData).get() else { return false };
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
    // SAFETY: malloc takes any size, and returns null or that much room.
    unsafe {
        let copy = libc::malloc(size_of_val(values)).cast();
        Out(copy, PhantomData).set_array(values);
        copy
    }
}
