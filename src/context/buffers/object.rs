//! One buffer object and its data store.

use super::derived::{ArrayLayout, DerivedData, IndexList, KeptPrimitives};
use super::mapping::Mapping;
use crate::gl::{self, Error, GLbitfield, GLenum, Result, Value, require};
use crate::memory::count_allocation;
use crate::simd::Level;
use crate::vertex::fetch::{IndexType, Indices, Strided, vertex_range};
use crate::vertex::{Primitives, Run, StaticArray};
use parking_lot::{Mutex, MutexGuard};
use std::ops::Range;
use std::sync::Arc;

/// A list of this many 32-bit indices is drawn from the buffer itself, and not from a copy.
const IN_PLACE_INDICES: usize = 1 << 16;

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
    mapping: Option<Mapping>,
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

    /// The part of an unmapped store that a command names.
    pub fn range(&self, offset: isize, size: isize) -> Result<Range<usize>> {
        let range = byte_range(offset, size)?;
        require(range.end <= self.bytes.len(), Error::InvalidValue("the range ends beyond the buffer object"))?;
        require(self.mapping.is_none(), MAPPED).map(|()| range)
    }

    /// Hands `range` of an unmapped store to the program, and returns its address.
    pub fn map(&mut self, range: Range<usize>, flags: GLbitfield) -> Result<usize> {
        let is_whole = range.len() == self.bytes.len() && flags & gl::MAP_INVALIDATE_RANGE_BIT != 0;
        if is_whole || flags & gl::MAP_INVALIDATE_BUFFER_BIT != 0 {
            self.derived.invalidate();
            if Arc::strong_count(&self.bytes) > 1 {
                self.bytes = Arc::new(crate::memory::zeroed(self.bytes.len())?);
            }
        }
        let start = match flags & gl::MAP_WRITE_BIT {
            0 => self.bytes.as_ptr().expose_provenance(),
            _ => self.bytes_mut()?.as_mut_ptr().expose_provenance(),
        };
        let mapping = self.mapping.insert(Mapping { address: start + range.start, range, flags });
        self.access = mapping.access();
        Ok(mapping.address)
    }

    /// Returns whether the store was mapped.
    pub fn unmap(&mut self) -> bool {
        self.mapping.take().is_some()
    }

    pub fn mapping(&self) -> Option<&Mapping> {
        self.mapping.as_ref()
    }

    pub fn parameter(&self, pname: GLenum) -> Result<Value> {
        let mapping = self.mapping.clone().unwrap_or_default();
        match pname {
            gl::BUFFER_ACCESS_FLAGS => Ok(mapping.flags.into()),
            gl::BUFFER_MAP_OFFSET => Ok(mapping.range.start.into()),
            gl::BUFFER_MAP_LENGTH => Ok(mapping.range.len().into()),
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
    pub fn find_primitives(&self, lists: &[IndexList]) -> Option<Arc<KeptPrimitives>> {
        self.derived.find_primitives(lists)
    }

    /// Counts a read of `lists`, and tells whether their primitives are worth keeping.
    pub fn wants_primitives(&mut self, lists: &[IndexList]) -> bool {
        self.derived.wants_primitives(lists, self.bytes.len())
    }

    /// The primitives of one long list whose indices need no conversion, which share the buffer's bytes.
    pub fn primitives_in_place(&self, level: Level, lists: &[IndexList]) -> Option<Arc<KeptPrimitives>> {
        let [list @ IndexList { index_type: IndexType::Int, base_vertex: 0, count: IN_PLACE_INDICES.., .. }] = lists
        else {
            return None;
        };
        let indices = Indices::in_buffer(self.bytes.clone(), list.indices.buffer_offset(), list.count)?;
        let runs = vec![Run { topology: list.topology, first: 0, count: list.count.try_into().ok()? }];
        let vertices = vertex_range(level, &indices);
        count_allocation(self.bytes.len());
        Some(KeptPrimitives::new(Primitives { runs, indices: Some(indices) }, vertices))
    }

    pub fn keep_primitives(&mut self, lists: &[IndexList], primitives: Arc<KeptPrimitives>) {
        self.derived.keep_primitives(lists, primitives);
    }
}

pub fn byte_range(offset: isize, size: isize) -> Result<Range<usize>> {
    require(offset >= 0 && size >= 0, Error::InvalidValue("the offset or the size is negative"))?;
    Ok(offset as usize..offset as usize + size as usize)
}

/// A copy of `values`, or `GL_OUT_OF_MEMORY`.
pub fn copy<T: Copy>(values: &[T]) -> Result<Vec<T>> {
    let mut copy = Vec::new();
    crate::memory::admit()?;
    copy.try_reserve_exact(values.len())?;
    copy.extend_from_slice(values);
    Ok(copy)
}
