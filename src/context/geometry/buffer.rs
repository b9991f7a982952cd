//! One buffer object: its bytes, and what draws have derived from them.
//!
//! Draws in flight share the bytes, and a write copies them if it finds them shared. So a buffer that is being
//! rewritten is decoded at each draw and never shared, until it has been read often enough to be worth a copy.

use crate::gl::{self, BufferOffset, Error, GLenum, Result, require};
use crate::memory::count_allocation;
use crate::vertex::fetch::{Format, IndexType, Strided};
use crate::vertex::{Primitives, StaticArray, Topology};
use parking_lot::{Mutex, MutexGuard};
use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

/// A restless buffer is cached once draws have read its size this many times over with no write between.
const READS_TO_SETTLE: usize = 8;
/// The most arrays, and the most index lists, that one buffer remembers.
const MAX_DERIVED: usize = 4096;

/// Where an array lies in a buffer.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Layout {
    pub offset: BufferOffset,
    pub step: usize,
    pub format: Format,
}

/// Where the indices of a draw lie in a buffer.
#[derive(Clone, Copy)]
pub(super) struct IndexList {
    pub topology: Topology,
    pub kind: IndexType,
    pub offset: BufferOffset,
    pub count: usize,
}

/// Widened indices, and the vertices that they span.
pub(super) type SharedIndices = (Arc<Primitives>, Range<u32>);

pub struct Buffer {
    pub name: u32,
    store: Mutex<Store>,
}

#[derive(Default)]
pub(super) struct Store {
    bytes: Arc<Vec<u8>>,
    pub usage: GLenum,
    pub access: GLenum,
    /// The address that the program has, while it is mapped.
    pub mapping: Option<usize>,
    /// It is expected to change between draws.
    restless: bool,
    bytes_read: usize,
    arrays: BTreeMap<Layout, Arc<StaticArray>>,
    indices: BTreeMap<(BufferOffset, usize, IndexType, u8), SharedIndices>,
    indices_held: usize,
}

impl Buffer {
    pub(super) fn new(name: u32) -> Buffer {
        let store = Store { usage: gl::STATIC_DRAW, access: gl::READ_WRITE, ..Store::default() };
        Buffer { name, store: Mutex::new(store) }
    }

    pub(super) fn store(&self) -> MutexGuard<'_, Store> {
        self.store.lock()
    }

    /// The store, or `GL_INVALID_OPERATION` while it is mapped.
    pub(super) fn unmapped(&self) -> Result<MutexGuard<'_, Store>> {
        Some(self.store()).filter(|store| store.mapping.is_none()).ok_or(Error::InvalidOperation(""))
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

impl Store {
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    pub fn bytes_mut(&mut self) -> Result<&mut [u8]> {
        self.forget_derived();
        if Arc::get_mut(&mut self.bytes).is_none() {
            self.bytes = Arc::new(copy(&self.bytes)?);
        }
        Ok(Arc::make_mut(&mut self.bytes).as_mut_slice())
    }

    /// Replaces the bytes with `data`, or with `size` zeros.
    pub fn specify(&mut self, size: usize, data: Option<&[u8]>, usage: GLenum) -> Result {
        self.forget_derived();
        match (Arc::get_mut(&mut self.bytes), data) {
            (Some(bytes), Some(data)) if bytes.len() == size => bytes.copy_from_slice(data),
            (_, Some(data)) => self.bytes = Arc::new(copy(data)?),
            (_, None) => self.bytes = Arc::new(crate::memory::zeroed(size)?),
        }
        self.restless |= !matches!(usage, gl::STATIC_DRAW | gl::STATIC_READ | gl::STATIC_COPY);
        self.usage = usage;
        self.access = gl::READ_WRITE;
        self.mapping = None;
        Ok(())
    }

    fn forget_derived(&mut self) {
        self.restless |= !self.arrays.is_empty() || !self.indices.is_empty();
        self.arrays.clear();
        self.indices.clear();
        self.bytes_read = 0;
        self.indices_held = 0;
    }

    /// Counts a read of `bytes`, and tells whether what is derived from them should be kept.
    fn is_settled(&mut self, bytes: usize) -> bool {
        self.bytes_read = self.bytes_read.saturating_add(bytes);
        !self.restless || self.bytes_read / READS_TO_SETTLE >= self.bytes.len()
    }

    pub fn source(&self, layout: Layout) -> Strided<'static> {
        Strided::in_buffer(layout.format, self.bytes.clone(), layout.offset, layout.step)
    }

    /// The cached form of an array, which holds `vertices`; `None` if it is not worth keeping.
    pub fn static_array(&mut self, layout: Layout, vertices: &Range<u32>) -> Option<Arc<StaticArray>> {
        if let Some(array) = self.arrays.get(&layout).filter(|array| array.vertices().end >= vertices.end) {
            return Some(array.clone());
        }
        let source = self.source(layout);
        if !self.is_settled(vertices.len().saturating_mul(layout.step)) || source.elements().end < vertices.end {
            return None;
        }
        // An array that starts deep in the buffer is often one of many small ones, and does not reach its end.
        let guess = vertices.end.checked_next_power_of_two().filter(|_| layout.offset.0 >= layout.step);
        let end = source.elements().end.min(guess.unwrap_or(u32::MAX));
        let array = StaticArray::new(Box::new(source), 0..end)?;
        if self.arrays.is_empty() {
            // From now on a queued draw may keep the bytes alive after they are replaced or deleted.
            count_allocation(self.bytes.len());
        }
        if self.arrays.len() >= MAX_DERIVED {
            self.arrays.clear();
        }
        self.arrays.insert(layout, array.clone());
        Some(array)
    }

    /// The bytes of `list`, if they all lie in the buffer.
    pub fn index_bytes(&self, list: IndexList) -> Option<&[u8]> {
        self.bytes.get(list.offset.0..)?.get(..list.count.checked_mul(list.kind.bytes())?)
    }

    /// The cached form of `list`, which `widen` makes from its bytes; `None` if it is not worth keeping.
    pub fn shared_indices(
        &mut self,
        list: IndexList,
        widen: impl FnOnce(&[u8]) -> Result<SharedIndices>,
    ) -> Result<Option<SharedIndices>> {
        let key = (list.offset, list.count, list.kind, list.topology as u8);
        if let Some(shared) = self.indices.get(&key) {
            return Ok(Some(shared.clone()));
        }
        let settled = self.is_settled(list.count.saturating_mul(list.kind.bytes()));
        // Lists may overlap, so their total is bounded here.
        let fits = self.indices.len() < MAX_DERIVED && self.indices_held.saturating_add(list.count) <= self.bytes.len();
        let Some(bytes) = self.index_bytes(list).filter(|_| settled && fits) else { return Ok(None) };
        let shared = widen(bytes)?;
        self.indices_held += list.count;
        self.indices.insert(key, shared.clone());
        Ok(Some(shared))
    }

    /// The part of the store that `glBufferSubData` or `glGetBufferSubData` names.
    pub fn range(&self, offset: isize, size: isize) -> Result<Range<usize>> {
        require(offset >= 0 && size >= 0, Error::InvalidValue(""))?;
        let range = offset as usize..offset as usize + size as usize;
        require(range.end <= self.bytes.len(), Error::InvalidValue(""))?;
        require(self.mapping.is_none(), Error::InvalidOperation("")).map(|()| range)
    }
}

/// A copy of `values`, or `GL_OUT_OF_MEMORY`.
pub(super) fn copy<T: Copy>(values: &[T]) -> Result<Vec<T>> {
    let mut copy = Vec::new();
    crate::memory::admit()?;
    copy.try_reserve_exact(values.len())?;
    copy.extend_from_slice(values);
    Ok(copy)
}
