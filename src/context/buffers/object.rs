//! One buffer object and its data store.

use super::derived::{ArrayLayout, DerivedData, IndexList, IndexedPrimitives};
use crate::gl::{self, Error, GLenum, Result, Value, require};
use crate::vertex::StaticArray;
use crate::vertex::fetch::Strided;
use parking_lot::{Mutex, MutexGuard};
use std::ops::Range;
use std::sync::Arc;

const MAPPED: Error = Error::InvalidOperation("the buffer object is mapped");

pub struct Buffer {
    pub name: u32,
    store: Mutex<DataStore>,
}

#[derive(Default)]
pub struct DataStore {
    /// Shared with the draws in flight, and copied if they still hold it when it is written.
    bytes: Arc<Vec<u8>>,
    usage: GLenum,
    access: GLenum,
    /// The address that the program has, while the buffer is mapped.
    mapping: Option<usize>,
    derived: DerivedData,
}

impl Buffer {
    pub(super) fn new(name: u32) -> Buffer {
        let store = DataStore { usage: gl::STATIC_DRAW, access: gl::READ_WRITE, ..DataStore::default() };
        Buffer { name, store: Mutex::new(store) }
    }

    pub(in crate::context) fn store(&self) -> MutexGuard<'_, DataStore> {
        self.store.lock()
    }

    /// The store, or `GL_INVALID_OPERATION` while it is mapped.
    pub(in crate::context) fn unmapped(&self) -> Result<MutexGuard<'_, DataStore>> {
        Some(self.store()).filter(|store| store.mapping.is_none()).ok_or(MAPPED)
    }

    /// The bytes as they are now. Fails while the buffer is mapped.
    pub fn contents(&self) -> Result<Arc<Vec<u8>>> {
        Ok(self.unmapped()?.bytes.clone())
    }

    /// Lets `change` write the bytes. Fails while the buffer is mapped.
    pub fn modify<R>(&self, change: impl FnOnce(&mut [u8]) -> R) -> Result<R> {
        self.unmapped()?.bytes_mut().map(change)
    }
}

impl DataStore {
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    pub fn bytes_mut(&mut self) -> Result<&mut [u8]> {
        self.derived.invalidate();
        if Arc::get_mut(&mut self.bytes).is_none() {
            self.bytes = Arc::new(copy(&self.bytes)?);
        }
        Ok(Arc::make_mut(&mut self.bytes).as_mut_slice())
    }

    /// Replaces the bytes with `data`, or with `size` zeros.
    pub fn specify(&mut self, size: usize, data: Option<&[u8]>, usage: GLenum) -> Result {
        self.derived.invalidate();
        match (Arc::get_mut(&mut self.bytes), data) {
            (Some(bytes), Some(data)) if bytes.len() == size => bytes.copy_from_slice(data),
            (_, Some(data)) => self.bytes = Arc::new(copy(data)?),
            (_, None) => self.bytes = Arc::new(crate::memory::zeroed(size)?),
        }
        self.derived.is_dynamic |= !matches!(usage, gl::STATIC_DRAW | gl::STATIC_READ | gl::STATIC_COPY);
        self.usage = usage;
        self.access = gl::READ_WRITE;
        self.mapping = None;
        Ok(())
    }

    /// The part of the store that `glBufferSubData` or `glGetBufferSubData` names.
    pub fn range(&self, offset: isize, size: isize) -> Result<Range<usize>> {
        require(offset >= 0 && size >= 0, Error::InvalidValue("the offset or the size is negative"))?;
        let range = offset as usize..offset as usize + size as usize;
        require(range.end <= self.bytes.len(), Error::InvalidValue("the range ends beyond the buffer object"))?;
        require(self.mapping.is_none(), MAPPED).map(|()| range)
    }

    /// Hands the bytes of an unmapped store to the program, and returns their address.
    pub fn map(&mut self, access: GLenum) -> Result<usize> {
        let address = match access {
            gl::READ_ONLY => self.bytes.as_ptr().expose_provenance(),
            _ => self.bytes_mut()?.as_mut_ptr().expose_provenance(),
        };
        self.access = access;
        self.mapping = Some(address);
        Ok(address)
    }

    /// Returns whether the store was mapped.
    pub fn unmap(&mut self) -> bool {
        self.mapping.take().is_some()
    }

    /// The address that the program has; zero while the store is not mapped.
    pub fn map_pointer(&self) -> usize {
        self.mapping.unwrap_or(0)
    }

    pub fn parameter(&self, pname: GLenum) -> Result<Value> {
        match pname {
            gl::BUFFER_SIZE => Ok(self.bytes.len().min(i32::MAX as usize).into()),
            gl::BUFFER_USAGE => Ok(self.usage.into()),
            gl::BUFFER_ACCESS => Ok(self.access.into()),
            gl::BUFFER_MAPPED => Ok(self.mapping.is_some().into()),
            _ => Err(Error::InvalidEnum("a buffer object has no such parameter")),
        }
    }

    pub fn array(&self, layout: ArrayLayout) -> Strided<'static> {
        Strided::in_buffer(layout.format, self.bytes.clone(), layout.offset, layout.step)
    }

    /// The cached form of an array, which holds `vertices`; `None` if it is not worth keeping.
    pub fn static_array(&mut self, layout: ArrayLayout, vertices: &Range<u32>) -> Option<Arc<StaticArray>> {
        self.derived.static_array(&self.bytes, layout, vertices)
    }

    /// The bytes of `list`, if they all lie in the buffer.
    pub fn index_bytes(&self, list: &IndexList) -> Option<&[u8]> {
        self.bytes.get(list.indices.buffer_offset().0..)?.get(..list.bytes()?)
    }

    /// The primitives that an earlier draw of `lists` kept.
    pub fn find_primitives(&self, lists: &[IndexList]) -> Option<IndexedPrimitives> {
        self.derived.find_primitives(lists)
    }

    /// Counts a read of `lists`, and tells whether their primitives are worth keeping.
    pub fn wants_primitives(&mut self, lists: &[IndexList]) -> bool {
        self.derived.wants_primitives(lists, self.bytes.len())
    }

    pub fn keep_primitives(&mut self, lists: &[IndexList], primitives: IndexedPrimitives) {
        self.derived.keep_primitives(lists, primitives);
    }
}

/// A copy of `values`, or `GL_OUT_OF_MEMORY`.
pub fn copy<T: Copy>(values: &[T]) -> Result<Vec<T>> {
    let mut copy = Vec::new();
    crate::memory::admit()?;
    copy.try_reserve_exact(values.len())?;
    copy.extend_from_slice(values);
    Ok(copy)
}
