//! The program's memory, as commands see it.
//!
//! | Type | Is | Safe code may |
//! |---|---|---|
//! | [`ClientPtr`], [`ClientPtrMut`] | memory borrowed for the call, with its length | read or write within it |
//! | [`ClientAddress`] | a pointer whose length is not known yet, as `glVertexPointer` takes | compare it and hand it back |
//! | [`BufferOffset`] | a pointer argument while a buffer object is bound | index that buffer |
//!
//! An entry point borrows as many bytes as the command's other arguments and the state describe
//! (`build_support/extents.rs`). Memory outlives a call only through [`ClientAddress::promised`].
#![allow(unsafe_code)]

use super::GLenum;
use bytemuck::Pod;
use std::borrow::Cow;
use std::marker::PhantomData;

/// A place in a buffer object, which the program passed in place of a pointer.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct BufferOffset(pub usize);

/// An address in the program's memory. Nothing can be read through it without `unsafe`. The default is null.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ClientAddress(pub usize);

impl ClientAddress {
    #[inline(always)]
    pub fn is_null(self) -> bool {
        self.0 == 0
    }

    /// The address `bytes` further on.
    #[inline(always)]
    pub fn advance(self, bytes: usize) -> ClientAddress {
        ClientAddress(self.0.wrapping_add(bytes))
    }

    /// What the argument means while a buffer object is bound.
    #[inline(always)]
    pub fn buffer_offset(self) -> BufferOffset {
        BufferOffset(self.0)
    }

    /// Borrows `len` bytes for the running command. `element` is the type that they hold, or `gl::NONE`.
    ///
    /// # Safety
    /// The address is null, or the bytes are readable and do not change for `'call`.
    #[inline(always)]
    pub unsafe fn borrow<'call>(self, len: usize, element: GLenum) -> ClientPtr<'call> {
        let fits = !self.is_null() && len <= isize::MAX as usize && self.0.checked_add(len).is_some();
        ClientPtr { address: self, len: if fits { len } else { 0 }, element, memory: PhantomData }
    }

    /// As [`ClientAddress::borrow`], for writing.
    ///
    /// # Safety
    /// The address is null, or the bytes are writable and nothing else uses them for `'call`.
    #[inline(always)]
    pub unsafe fn borrow_mut<'call>(self, len: usize, element: GLenum) -> ClientPtrMut<'call> {
        // SAFETY: the caller's promise.
        ClientPtrMut(unsafe { self.borrow(len, element) }, PhantomData)
    }

    /// Keeps `len` bytes beyond the call: a static array, or a buffer that the library fills later.
    ///
    /// # Safety
    /// The program has promised to keep the bytes, and the result is not used after that promise ends.
    pub unsafe fn promised(self, len: usize) -> ClientPtr<'static> {
        // SAFETY: the caller's promise.
        unsafe { self.borrow(len, super::NONE) }
    }

    /// As [`ClientAddress::promised`], for writing.
    ///
    /// # Safety
    /// As for [`ClientAddress::promised`]; the bytes are writable, and the program leaves them alone during a command.
    pub unsafe fn promised_mut(self, len: usize) -> PromisedMut {
        // SAFETY: the caller's promise.
        ClientPtrMut(unsafe { self.promised(len) }, PhantomData)
    }

    /// The length of the C string at this address, without its terminator; zero for null.
    ///
    /// # Safety
    /// The address is null or leads to a C string.
    pub unsafe fn string_len(self) -> usize {
        // SAFETY: the caller's promise.
        if self.is_null() { 0 } else { unsafe { libc::strlen(std::ptr::with_exposed_provenance(self.0)) } }
    }
}

/// Memory that a command reads. Whatever lies outside it, or behind a null pointer, reads as `None`.
#[derive(Clone, Copy, Debug, Default)]
pub struct ClientPtr<'call> {
    address: ClientAddress,
    /// Zero for a null pointer, and for an offset into a buffer object.
    len: usize,
    element: GLenum,
    memory: PhantomData<&'call [u8]>,
}

/// Memory that a command writes. Writes outside it, or through a null pointer, do nothing.
#[derive(Debug, Default)]
pub struct ClientPtrMut<'call>(ClientPtr<'call>, PhantomData<&'call mut [u8]>);

/// Memory that the program lends until it names other memory, as with `glSelectBuffer`.
pub type PromisedMut = ClientPtrMut<'static>;

impl<'call> From<&'call [u8]> for ClientPtr<'call> {
    fn from(bytes: &'call [u8]) -> ClientPtr<'call> {
        // SAFETY: a slice is readable and unchanged for its lifetime.
        unsafe { ClientAddress(bytes.as_ptr().expose_provenance()).borrow(bytes.len(), super::NONE) }
    }
}

impl<'call> ClientPtr<'call> {
    #[inline(always)]
    pub fn address(self) -> ClientAddress {
        self.address
    }

    /// What the argument means while a buffer object is bound.
    #[inline(always)]
    pub fn buffer_offset(self) -> BufferOffset {
        self.address.buffer_offset()
    }

    /// What the C signature points to, such as `gl::FLOAT`; `gl::NONE` for `void`.
    #[inline(always)]
    pub fn element(self) -> GLenum {
        self.element
    }

    #[inline(always)]
    pub fn is_null(self) -> bool {
        self.address.is_null()
    }

    /// Whether at least `len` bytes were borrowed.
    #[inline(always)]
    pub fn covers(self, len: usize) -> bool {
        len <= self.len
    }

    /// Where the `len` bytes from `offset` on begin, if all of them were borrowed.
    #[inline(always)]
    fn start(self, offset: usize, len: usize) -> Option<*mut u8> {
        let inside = offset.checked_add(len)? <= self.len;
        inside.then(|| std::ptr::with_exposed_provenance_mut(self.address.0 + offset))
    }

    /// The `len` bytes from `offset` on.
    #[inline(always)]
    pub fn bytes(self, offset: usize, len: usize) -> Option<&'call [u8]> {
        if len == 0 {
            return Some(&[]);
        }
        // SAFETY: the bytes lie within what was borrowed for `'call`.
        self.start(offset, len).map(|start| unsafe { std::slice::from_raw_parts(start, len) })
    }

    /// All the bytes, which for a C string leave out its terminator. `None` for a null pointer.
    #[inline(always)]
    pub fn all_bytes(self) -> Option<&'call [u8]> {
        self.bytes(0, self.len).filter(|_| !self.is_null())
    }

    /// Element `index` of an array of `T`, which need not be aligned.
    #[inline(always)]
    pub fn read<T: Pod>(self, index: usize) -> Option<T> {
        self.bytes(index.checked_mul(size_of::<T>())?, size_of::<T>()).map(bytemuck::pod_read_unaligned)
    }

    /// The first `count` elements of an array of `T`; a copy only if they are not aligned.
    pub fn slice<T: Pod>(self, count: usize) -> Option<Cow<'call, [T]>> {
        let bytes = self.bytes(0, count.checked_mul(size_of::<T>())?)?;
        Some(bytemuck::try_cast_slice(bytes).map_or_else(|_| bytemuck::pod_collect_to_vec(bytes).into(), Cow::from))
    }

    /// Element `index` of an array of pointers, as `glMultiDrawElements` takes.
    pub fn pointer(self, index: usize) -> Option<ClientAddress> {
        self.read(index).map(ClientAddress)
    }
}

impl<'call> ClientPtrMut<'call> {
    #[inline(always)]
    pub fn address(&self) -> ClientAddress {
        self.0.address
    }

    /// What the argument means while a buffer object is bound.
    #[inline(always)]
    pub fn buffer_offset(&self) -> BufferOffset {
        self.0.buffer_offset()
    }

    /// What the C signature points to, such as `gl::FLOAT`; `gl::NONE` for `void`.
    #[inline(always)]
    pub fn element(&self) -> GLenum {
        self.0.element
    }

    #[inline(always)]
    pub fn is_null(&self) -> bool {
        self.0.is_null()
    }

    /// The `len` bytes from `offset` on.
    #[inline(always)]
    pub fn bytes(&mut self, offset: usize, len: usize) -> Option<&mut [u8]> {
        if len == 0 {
            return Some(&mut []);
        }
        // SAFETY: the bytes lie within what was borrowed, and `self` is the only way to them.
        self.0.start(offset, len).map(|start| unsafe { std::slice::from_raw_parts_mut(start, len) })
    }

    /// Sets element `index` of an array of `T`, which need not be aligned.
    #[inline(always)]
    pub fn write<T: Pod>(&mut self, index: usize, value: T) {
        if let Some(bytes) = index.checked_mul(size_of::<T>()).and_then(|at| self.bytes(at, size_of::<T>())) {
            bytes.copy_from_slice(bytemuck::bytes_of(&value));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nothing_is_read_beyond_what_was_borrowed() {
        let memory = [1_u8, 2, 3, 4, 5, 6, 7, 8];
        let pointer = ClientPtr::from(&memory[..6]);
        assert_eq!(pointer.bytes(4, 2), Some(&memory[4..6]));
        assert_eq!([pointer.bytes(4, 3), pointer.bytes(7, 1), pointer.bytes(usize::MAX, 2)], [None; 3]);
        assert_eq!([pointer.read::<u32>(0).is_some(), pointer.read::<u32>(1).is_some()], [true, false]);
        assert_eq!(ClientPtr::default().bytes(memory.as_ptr().addr(), 8), None);
    }

    #[test]
    fn nothing_is_written_beyond_what_was_borrowed() {
        let mut memory = [0_u16; 4];
        // SAFETY: five of the array's eight bytes, which nothing else uses meanwhile.
        let mut pointer = unsafe { ClientAddress(memory.as_mut_ptr().expose_provenance()).borrow_mut(5, 0) };
        (0..4).for_each(|index| pointer.write(index, 7_u16));
        assert_eq!(memory, [7, 7, 0, 0]);
    }
}
