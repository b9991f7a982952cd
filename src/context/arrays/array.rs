//! One vertex array.

use super::ArraySpecification;
use super::kinds::ArrayKind;
use super::promises::PromiseCache;
use crate::context::buffers::{ArrayLayout, Buffer};
use crate::gl::{ClientAddress, Result};
use crate::vertex::fetch::{ArrayFormat, ArrayPointer};
use std::sync::Arc;

/// An array as the program last specified it.
#[derive(Clone)]
pub struct VertexArray {
    pub format: ArrayFormat,
    /// As given: zero means tightly packed.
    pub stride: usize,
    /// How many elements, from the first, are static.
    pub count: u32,
    /// An offset, if the array is in a buffer.
    pub pointer: ClientAddress,
    pub buffer: Option<Arc<Buffer>>,
    /// The array's buffer was deleted, so the pointer is an offset into nothing.
    orphaned: bool,
    /// Tells this specification from every other in the context, even one with the same arguments.
    pub serial: u64,
    pub cache: PromiseCache,
}

impl VertexArray {
    pub fn new(specification: ArraySpecification, buffer: Option<Arc<Buffer>>, serial: u64) -> VertexArray {
        let ArraySpecification { format, stride, count, pointer } = specification;
        VertexArray { format, stride, count, pointer, buffer, orphaned: false, serial, cache: PromiseCache::default() }
    }

    /// The initial state of the array of the attribute with this index.
    pub fn initial(index: usize) -> VertexArray {
        let format = ArrayKind::of_array(index).initial_format();
        VertexArray::new(ArraySpecification { format, stride: 0, count: 0, pointer: ClientAddress::default() }, None, 0)
    }

    /// The distance from one element to the next.
    pub fn step(&self) -> usize {
        if self.stride == 0 { self.format.bytes() } else { self.stride }
    }

    /// Where the array lies in its buffer.
    pub fn layout(&self) -> ArrayLayout {
        ArrayLayout { offset: self.pointer.buffer_offset(), step: self.step(), format: self.format }
    }

    /// Where the elements are; `None` if the array points nowhere. Fails if they are in a mapped buffer.
    pub fn elements(&self) -> Result<Option<ArrayPointer>> {
        Ok(match &self.buffer {
            Some(buffer) => Some(buffer.unmapped()?.array(self.layout()).into_pointer()),
            None if self.orphaned || self.pointer.is_null() => None,
            None => Some(ArrayPointer::in_client(self.format, self.pointer, self.step())),
        })
    }

    /// Parts the array from a buffer that is being deleted.
    pub fn detach(&mut self, buffer: &Arc<Buffer>) {
        self.orphaned |= self.buffer.take_if(|own| Arc::ptr_eq(own, buffer)).is_some();
    }
}
