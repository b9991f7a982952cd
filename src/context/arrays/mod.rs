//! Vertex arrays (OpenGL 1.5, section 2.8), with their sets, their locks and the other promises about their data.

mod array;
mod draw;
mod element;
mod fetching;
mod generic;
mod instanced;
mod kinds;
mod pointers;
mod promises;
mod request;
mod sets;
mod static_data;
mod submit;

pub use element::ElementBlock;
pub use fetching::MAX_DYNAMIC_VERTICES;
pub use sets::SavedArrays;

use super::Names;
use super::buffers::{Buffer, binding_name};
use crate::gl::{self, ClientAddress, Error, GLenum, Result, Value, require};
use crate::vertex::fetch::ArrayFormat;
use crate::vertex::{Attribute, AttributeSet};
use array::VertexArray;
use kinds::{ArrayKind, ArrayQuery, size_value, type_value};
use promises::LockHistory;
use request::DrawRequest;
use sets::{ArraySet, LockKind};
use static_data::StaticData;
use std::sync::Arc;

/// The client's array state.
#[derive(Default)]
pub struct VertexArrays {
    /// The bound set. Its own slot holds `None` meanwhile.
    pub set: Box<ArraySet>,
    binding: u32,
    named_sets: Names<Option<Box<ArraySet>>>,
    set_zero: Option<Box<ArraySet>>,
    /// The bound set is a vertex array object, and was bound as one.
    needs_buffers: bool,
    client_texture: usize,
    static_data: StaticData,
    lock_history: LockHistory,
    serials: u64,
    /// The last draw's request, whose memory serves the next.
    spare_request: DrawRequest,
}

/// The arguments of a pointer command, once they have been checked.
pub struct ArraySpecification {
    pub format: ArrayFormat,
    /// Zero means tightly packed.
    pub stride: usize,
    /// How many elements, from the first, are static.
    pub count: u32,
    pub pointer: ClientAddress,
}

impl VertexArrays {
    /// A number that no other array specification or lock of this context has had.
    fn next_serial(&mut self) -> u64 {
        self.serials += 1;
        self.serials
    }

    /// The attribute whose array `kind` stands for now.
    fn attribute_of(&self, kind: &ArrayKind) -> Attribute {
        match kind.cap {
            gl::TEXTURE_COORD_ARRAY => Attribute::texture(self.client_texture),
            _ => kind.attribute,
        }
    }

    /// Fails while no array may be specified, enabled or disabled.
    fn check_unfrozen(&self) -> Result {
        let frozen = self.set.lock.as_ref().is_some_and(|lock| lock.kind == LockKind::Static);
        require(!frozen, Error::InvalidOperation("the arrays are under a static lock"))
    }

    /// A vertex array object has no arrays in the program's memory; an array set may.
    fn check_storage(&self, pointer: ClientAddress, buffer: Option<&Arc<Buffer>>) -> Result {
        let allowed = !self.needs_buffers || buffer.is_some() || pointer.is_null();
        require(allowed, Error::InvalidOperation("a vertex array object needs its arrays in buffer objects"))
    }

    fn specify(&mut self, attribute: Attribute, specification: ArraySpecification, buffer: Option<Arc<Buffer>>) {
        let serial = self.next_serial();
        self.set.arrays[attribute.index()] = VertexArray::new(specification, buffer, serial);
    }

    fn set_enabled(&mut self, attribute: Attribute, on: bool) {
        let others = self.set.enabled.without(AttributeSet::of(attribute));
        self.set.enabled = if on { others | AttributeSet::of(attribute) } else { others };
        self.set.arrays[attribute.index()].cache.end_lock();
    }

    /// Whether a client array is enabled; `None` if `cap` names no client state.
    fn is_enabled(&self, cap: GLenum) -> Option<bool> {
        match cap {
            gl::STATIC_VERTEX_ARRAY_IBM => Some(self.static_data.is_on()),
            _ => ArrayKind::of_cap(cap).ok().map(|kind| self.set.enabled.contains(self.attribute_of(kind))),
        }
    }

    /// The array that `pname` asks about, and what it asks.
    fn queried(&self, pname: GLenum) -> Option<(&VertexArray, ArrayQuery)> {
        let (kind, query) = ArrayKind::of_query(pname)?;
        Some((&self.set.arrays[self.attribute_of(kind).index()], query))
    }

    pub fn value(&self, pname: GLenum) -> Option<Value> {
        let locked = self.set.lock.as_ref().map_or(0..0, |lock| lock.vertices.clone());
        Some(match pname {
            gl::CLIENT_ACTIVE_TEXTURE => (gl::TEXTURE0 + self.client_texture as u32).into(),
            gl::ARRAY_SET_BINDING_EXT => self.binding.into(),
            gl::ARRAY_ELEMENT_LOCK_FIRST_EXT => locked.start.into(),
            gl::ARRAY_ELEMENT_LOCK_COUNT_EXT => locked.len().into(),
            _ => match self.queried(pname)? {
                (array, ArrayQuery::Size) => size_value(array.format),
                (array, ArrayQuery::Type) => type_value(array.format),
                (array, ArrayQuery::Stride) => array.stride.into(),
                (array, ArrayQuery::Count) => array.count.into(),
                (array, ArrayQuery::Buffer) => binding_name(&array.buffer),
                (_, ArrayQuery::Pointer) => return None,
            },
        })
    }
}
