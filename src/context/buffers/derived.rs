//! What draws have derived from the bytes of a buffer: static arrays, and primitives with widened indices.
//!
//! Draws in flight share the bytes behind a static array, and a write copies them if it finds them shared. So a
//! buffer that is being rewritten is decoded at each draw, until it has been read often enough to be worth a copy.

use crate::gl::{BufferOffset, ClientAddress};
use crate::memory::count_allocation;
use crate::vertex::fetch::{ArrayFormat, Gaps, IndexType, Strided};
use crate::vertex::{Primitives, StaticArray, Topology};
use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

/// A dynamic buffer is cached once draws have read its size this many times over with no write between.
const READS_UNTIL_STATIC: usize = 8;
/// The most arrays, and the most draws' primitives, that one buffer remembers.
const MAX_DERIVED: usize = 1 << 15;

/// Where an array lies in a buffer.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct ArrayLayout {
    pub offset: BufferOffset,
    pub step: usize,
    pub format: ArrayFormat,
}

/// The arguments of one `glDrawElementsBaseVertex`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct IndexList {
    /// An offset, while an element array buffer is bound.
    pub indices: ClientAddress,
    pub count: usize,
    pub index_type: IndexType,
    pub base_vertex: i32,
    pub topology: Topology,
}

impl IndexList {
    /// Describes 32-bit indices that the library holds itself.
    pub fn of_ints(topology: Topology, count: usize) -> IndexList {
        IndexList { indices: ClientAddress::default(), count, index_type: IndexType::Int, base_vertex: 0, topology }
    }

    /// The size of the indices, if memory can hold them.
    pub fn bytes(&self) -> Option<usize> {
        self.count.checked_mul(self.index_type.bytes())
    }
}

/// Primitives that outlive a draw, and the least range that holds their vertices.
pub struct KeptPrimitives {
    pub primitives: Arc<Primitives>,
    pub vertices: Range<u32>,
    /// The gaps that the first draw from the program's memory found, and the step that they are good up to.
    pub gaps: OnceLock<(usize, Gaps)>,
}

impl KeptPrimitives {
    pub fn new(primitives: Primitives, vertices: Range<u32>) -> Arc<KeptPrimitives> {
        Arc::new(KeptPrimitives { primitives: Arc::new(primitives), vertices, gaps: OnceLock::new() })
    }

    pub fn index_count(&self) -> usize {
        self.primitives.indices.as_ref().map_or(0, |indices| indices.len())
    }
}

#[derive(Default)]
pub struct DerivedData {
    /// The buffer is expected to change between draws.
    pub is_dynamic: bool,
    /// What draws have read since the last write.
    bytes_read: usize,
    /// Most buffers hold one mesh, whose draws so search no tree: these repeat the first entries of the two below.
    first_arrays: [Option<(ArrayLayout, Arc<StaticArray>)>; 3],
    first_primitives: Option<(IndexList, Arc<KeptPrimitives>)>,
    arrays: BTreeMap<ArrayLayout, Arc<StaticArray>>,
    primitives: BTreeMap<Box<[IndexList]>, Arc<KeptPrimitives>>,
    /// The number of indices in all of `primitives`.
    indices_held: usize,
}

impl DerivedData {
    /// Drops everything, because the bytes are about to change.
    pub fn invalidate(&mut self) {
        let was_cached = !self.arrays.is_empty() || !self.primitives.is_empty();
        *self = DerivedData { is_dynamic: self.is_dynamic || was_cached, ..DerivedData::default() };
    }

    /// Counts a read of `bytes` in a buffer of `size`, and tells whether what is derived from them should be kept.
    fn count_read(&mut self, bytes: usize, size: usize) -> bool {
        self.bytes_read = self.bytes_read.saturating_add(bytes);
        !self.is_dynamic || self.bytes_read / READS_UNTIL_STATIC >= size
    }

    /// The cached form of an array in `bytes`, which holds `vertices`; `None` if it is not worth keeping.
    pub fn static_array(
        &mut self,
        bytes: &Arc<Vec<u8>>,
        layout: ArrayLayout,
        vertices: &Range<u32>,
    ) -> Option<Arc<StaticArray>> {
        let first = self.first_arrays.iter().flatten().find(|(own, _)| *own == layout).map(|(_, array)| array);
        if let Some(array) =
            first.or_else(|| self.arrays.get(&layout)).filter(|array| array.vertices().end >= vertices.end)
        {
            return Some(array.clone());
        }
        if !self.count_read(vertices.len().saturating_mul(layout.step), bytes.len()) {
            return None;
        }
        let source = Strided::in_buffer(layout.format, bytes.clone(), layout.offset, layout.step);
        let limit = Some(source.elements().end).filter(|&limit| limit >= vertices.end)?;
        // An array that starts deep in the buffer is often one of many small ones, and does not reach its end.
        let guess = vertices.end.checked_next_power_of_two().filter(|_| layout.offset.0 >= layout.step);
        let array = StaticArray::new(Box::new(source), 0..limit.min(guess.unwrap_or(u32::MAX)))?;
        if self.arrays.is_empty() {
            // From now on a queued draw may keep the bytes alive after they are replaced or deleted.
            count_allocation(bytes.len());
        }
        if self.arrays.len() >= MAX_DERIVED {
            self.arrays.clear();
        }
        if let Some(slot) =
            self.first_arrays.iter_mut().find(|slot| slot.as_ref().is_none_or(|(own, _)| *own == layout))
        {
            *slot = Some((layout, array.clone()));
        }
        self.arrays.insert(layout, array.clone());
        Some(array)
    }

    pub fn find_primitives(&self, lists: &[IndexList]) -> Option<Arc<KeptPrimitives>> {
        let first = self.first_primitives.as_ref().filter(|(list, _)| lists == [*list]).map(|(_, kept)| kept);
        first.or_else(|| self.primitives.get(lists)).cloned()
    }

    /// Counts a read of `lists` in a buffer of `size`, and tells whether their primitives should be kept.
    pub fn wants_primitives(&mut self, lists: &[IndexList], size: usize) -> bool {
        let bytes = lists.iter().fold(0, |sum, list| list.bytes().unwrap_or(usize::MAX).saturating_add(sum));
        // Lists may overlap, so their total is bounded here.
        let indices = lists.iter().fold(self.indices_held, |sum, list| list.count.saturating_add(sum));
        self.count_read(bytes, size) && self.primitives.len() < MAX_DERIVED && indices <= size
    }

    pub fn keep_primitives(&mut self, lists: &[IndexList], primitives: Arc<KeptPrimitives>) {
        self.indices_held += lists.iter().map(|list| list.count).sum::<usize>();
        if let ([list], None) = (lists, &self.first_primitives) {
            self.first_primitives = Some((*list, primitives.clone()));
        }
        self.primitives.insert(lists.into(), primitives);
    }
}
