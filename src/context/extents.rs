//! How many bytes of the program's memory a pixel command describes, which is what its entry point borrows.
//!
//! `build_support/extents.rs` names the method for each command. Arguments that the command will refuse describe no
//! memory, and nor does a pointer that is an offset into a pixel buffer object.

use super::Context;
use super::pixel::{ClientImageShape, parse_format};
use crate::gl::{self, GLenum, Result};
use crate::image::ClientFormat;

/// An image of as many dimensions as `size` has.
fn image(format: Result<ClientFormat>, size: &[i32]) -> Result<ClientImageShape> {
    let mut lengths = [1; 3];
    for (length, &given) in lengths.iter_mut().zip(size) {
        *length = gl::length(given)?;
    }
    Ok(ClientImageShape::image(format?, lengths, size.len()))
}

impl Context {
    pub fn unpack_extent(&self, format: GLenum, data_type: GLenum, size: &[i32]) -> usize {
        self.unpacked_bytes(image(parse_format(format, data_type), size))
    }

    pub fn unpack_bitmap_extent(&self, size: [i32; 2]) -> usize {
        self.unpacked_bytes(image(Ok(ClientFormat::BITMAP), &size))
    }

    /// For an array that no pixel storage mode applies to.
    pub fn unpack_array_extent(&self, count: i32, element_size: usize) -> usize {
        let in_client = self.geometry.buffers.pixel_unpack.is_none();
        gl::length(count).ok().filter(|_| in_client).and_then(|count| count.checked_mul(element_size)).unwrap_or(0)
    }

    pub fn pack_extent(&self, format: GLenum, data_type: GLenum, size: [i32; 2]) -> usize {
        self.packed_bytes(image(parse_format(format, data_type), &size))
    }

    pub fn pack_bitmap_extent(&self, size: [i32; 2]) -> usize {
        self.packed_bytes(image(Ok(ClientFormat::BITMAP), &size))
    }

    /// The extent of an image that a command writes.
    pub(super) fn packed_bytes(&self, image: Result<ClientImageShape>) -> usize {
        let layout = image.and_then(|image| self.pack_layout(image));
        layout.ok().filter(|_| self.geometry.buffers.pixel_pack.is_none()).map_or(0, |layout| layout.span().end)
    }

    /// The extent of an image that a command reads.
    fn unpacked_bytes(&self, image: Result<ClientImageShape>) -> usize {
        let layout = image.and_then(|image| self.unpack_layout(image));
        layout.ok().filter(|_| self.geometry.buffers.pixel_unpack.is_none()).map_or(0, |layout| layout.span().end)
    }
}
