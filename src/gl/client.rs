//! Pointers that the program passed to a command.
//!
//! Only the ABI layer can make one. OpenGL's contract is that such a pointer is good for as much memory as the
//! command's other arguments and the state describe, for as long as the specification lets us use it. The methods
//! here are safe on the strength of that contract, so a caller asks for exactly that memory and never for more.
//! Null and impossible ranges give `None`.
#![allow(unsafe_code)]

use super::GLenum;
use bytemuck::Pod;
use std::borrow::Cow;

/// Memory that a command reads, or an offset into a buffer object. The default is null.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct ClientPtr {
    address: usize,
    element: GLenum,
}

/// Memory that a command writes, or an offset into a buffer object.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct ClientPtrMut(ClientPtr);

impl ClientPtr {
    /// # Safety
    /// `address` is an argument of a command, and keeps the contract that the module describes.
    #[inline(always)]
    pub unsafe fn new(address: usize, element: GLenum) -> ClientPtr {
        ClientPtr { address, element }
    }

    /// The address, or the offset when a buffer object is bound.
    #[inline(always)]
    pub fn address(self) -> usize {
        self.address
    }

    /// What the C signature points to, such as `gl::FLOAT`; `gl::NONE` for `void`.
    #[inline(always)]
    pub fn element(self) -> GLenum {
        self.element
    }

    #[inline(always)]
    pub fn is_null(self) -> bool {
        self.address == 0
    }

    /// The pointer `bytes` further on.
    #[inline(always)]
    pub fn offset(self, bytes: usize) -> ClientPtr {
        ClientPtr { address: self.address.wrapping_add(bytes), ..self }
    }

    #[inline(always)]
    fn start(self, offset: usize, len: usize) -> Option<*mut u8> {
        let start = self.address.checked_add(offset)?;
        start.checked_add(len)?;
        (!self.is_null() && len <= isize::MAX as usize).then(|| std::ptr::with_exposed_provenance_mut(start))
    }

    /// The `len` bytes from `offset` on.
    #[inline(always)]
    pub fn bytes<'a>(self, offset: usize, len: usize) -> Option<&'a [u8]> {
        if len == 0 {
            return Some(&[]);
        }
        // SAFETY: the module's contract.
        self.start(offset, len).map(|start| unsafe { std::slice::from_raw_parts(start, len) })
    }

    /// Element `index` of an array of `T`, which need not be aligned.
    #[inline(always)]
    pub fn read<T: Pod>(self, index: usize) -> Option<T> {
        self.bytes(index.checked_mul(size_of::<T>())?, size_of::<T>()).map(bytemuck::pod_read_unaligned)
    }

    /// The first `count` elements of an array of `T`; a copy only if they are not aligned.
    pub fn slice<'a, T: Pod>(self, count: usize) -> Option<Cow<'a, [T]>> {
        let bytes = self.bytes(0, count.checked_mul(size_of::<T>())?)?;
        Some(bytemuck::try_cast_slice(bytes).map_or_else(|_| bytemuck::pod_collect_to_vec(bytes).into(), Cow::from))
    }

    /// Element `index` of an array of pointers, as `glMultiDrawElements` takes.
    pub fn pointer(self, index: usize) -> Option<ClientPtr> {
        self.read(index).map(|address| ClientPtr { address, element: super::NONE })
    }

    /// The bytes of a C string.
    pub fn c_string<'a>(self) -> Option<&'a [u8]> {
        // SAFETY: the module's contract.
        self.start(0, 1).map(|start| unsafe { std::ffi::CStr::from_ptr(start.cast()) }.to_bytes())
    }
}

impl ClientPtrMut {
    /// # Safety
    /// As for [`ClientPtr::new`], and the memory is writable.
    #[inline(always)]
    pub unsafe fn new(address: usize, element: GLenum) -> ClientPtrMut {
        ClientPtrMut(ClientPtr { address, element })
    }

    /// The same pointer, for its address, its element type and reading.
    #[inline(always)]
    pub fn as_const(self) -> ClientPtr {
        self.0
    }

    /// The `len` bytes from `offset` on. The caller holds no other slice of them.
    #[inline(always)]
    pub fn bytes<'a>(self, offset: usize, len: usize) -> Option<&'a mut [u8]> {
        if len == 0 {
            return Some(&mut []);
        }
        // SAFETY: the module's contract.
        self.0.start(offset, len).map(|start| unsafe { std::slice::from_raw_parts_mut(start, len) })
    }

    /// Sets element `index` of an array of `T`, which need not be aligned. Does nothing through a null pointer.
    #[inline(always)]
    pub fn write<T: Pod>(self, index: usize, value: T) {
        if let Some(bytes) = index.checked_mul(size_of::<T>()).and_then(|at| self.bytes(at, size_of::<T>())) {
            bytes.copy_from_slice(bytemuck::bytes_of(&value));
        }
    }
}
