//! `DrawArraysEXT` (the "GLX Protocol" section of EXT_vertex_array) and its successor `DrawArrays`.
//!
//! The vertices in a command are interleaved arrays, so GL draws them where they lie. Arrays are enabled only for that
//! draw: their pointers lead into a request that is gone afterwards.

use super::Commands;
use crate::library::gl_tokens::*;
use crate::wire::{ByteOrder, Error, Reader, Result, require};
use std::borrow::Cow;
use std::ffi::c_void;
use std::ops::RangeInclusive;

/// The order of the elements within one vertex.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ElementOrder {
    /// That of [`ARRAYS`], however the arrays are listed: what EXT_vertex_array specifies for opcode 4116.
    Fixed,
    /// That of the list of arrays: what Mesa sends and X.Org reads for opcode 193.
    AsListed,
}

struct ArrayRules {
    token: u32,
    sizes: RangeInclusive<u32>,
    data_types: &'static [u32],
}

const WIDE_TYPES: &[u32] = &[SHORT, INT, FLOAT, DOUBLE];
const ALL_TYPES: &[u32] = &[BYTE, UNSIGNED_BYTE, SHORT, UNSIGNED_SHORT, INT, UNSIGNED_INT, FLOAT, DOUBLE];

/// What each array's pointer command accepts. If one were refused, GL would read through the pointer before it.
const ARRAYS: [ArrayRules; 8] = [
    ArrayRules { token: NORMAL_ARRAY, sizes: 3..=3, data_types: &[BYTE, SHORT, INT, FLOAT, DOUBLE] },
    ArrayRules { token: COLOR_ARRAY, sizes: 3..=4, data_types: ALL_TYPES },
    ArrayRules { token: INDEX_ARRAY, sizes: 1..=1, data_types: &[UNSIGNED_BYTE, SHORT, INT, FLOAT, DOUBLE] },
    ArrayRules { token: TEXTURE_COORD_ARRAY, sizes: 1..=4, data_types: WIDE_TYPES },
    ArrayRules { token: EDGE_FLAG_ARRAY, sizes: 1..=1, data_types: &[BYTE, UNSIGNED_BYTE] },
    ArrayRules { token: FOG_COORDINATE_ARRAY, sizes: 1..=1, data_types: &[FLOAT, DOUBLE] },
    ArrayRules { token: SECONDARY_COLOR_ARRAY, sizes: 3..=3, data_types: ALL_TYPES },
    ArrayRules { token: VERTEX_ARRAY, sizes: 2..=4, data_types: WIDE_TYPES },
];

/// IBM_static_data's tokens, with which GL would read an array after the draw has returned.
const STATIC_DATA: RangeInclusive<u32> = 103_060..=103_061;

/// Whether `glEnable` of this token would act on the arrays, which are the client's own state.
pub fn is_array_capability(token: u32) -> bool {
    ARRAYS.iter().any(|rules| rules.token == token) || STATIC_DATA.contains(&token)
}

/// One `ARRAY_INFO`.
#[derive(Clone, Copy, Default)]
struct ArrayInfo {
    /// A place in [`ARRAYS`].
    kind: usize,
    data_type: u32,
    /// The values in an element, and the bytes in a value.
    size: usize,
    value_bytes: usize,
}

impl ArrayInfo {
    /// Without a known type and a size that the array can have, the command has no right length.
    fn read(reader: &mut Reader) -> Result<ArrayInfo> {
        let [data_type, size, token] = reader.array()?;
        let kind = ARRAYS.iter().position(|rules| rules.token == token && rules.sizes.contains(&size));
        let value_bytes = match data_type {
            BYTE | UNSIGNED_BYTE => 1,
            SHORT | UNSIGNED_SHORT => 2,
            INT | UNSIGNED_INT | FLOAT => 4,
            DOUBLE => 8,
            _ => return Err(Error::Length),
        };
        Ok(ArrayInfo { kind: kind.ok_or(Error::Length)?, data_type, size: size as usize, value_bytes })
    }

    fn padded_bytes(&self) -> usize {
        (self.size * self.value_bytes).next_multiple_of(4)
    }
}

/// Copies vertices of `stride` bytes into this machine's byte order.
fn swap_vertices(vertices: &[u8], arrays: &[ArrayInfo], stride: usize) -> Vec<u8> {
    let mut swapped = vertices.to_vec();
    if arrays.iter().all(|array| array.value_bytes == 4) {
        swapped.as_chunks_mut::<4>().0.iter_mut().for_each(|word| *word = u32::from_be_bytes(*word).to_le_bytes());
        return swapped;
    }
    for vertex in swapped.chunks_exact_mut(stride) {
        let mut offset = 0;
        for array in arrays {
            vertex[offset..].chunks_exact_mut(array.value_bytes).take(array.size).for_each(<[u8]>::reverse);
            offset += array.padded_bytes();
        }
    }
    swapped
}

impl Commands<'_> {
    pub(super) fn draw_arrays(&mut self, mut reader: Reader, element_order: ElementOrder) -> Result {
        let [vertex_count, array_count, mode] = reader.array::<u32, 3>()?;
        let mut arrays = [ArrayInfo::default(); ARRAYS.len()];
        let arrays = arrays.get_mut(..array_count as usize).ok_or(Error::Length)?;
        for at in 0..arrays.len() {
            arrays[at] = ArrayInfo::read(&mut reader)?;
            require(arrays[..at].iter().all(|earlier| earlier.kind != arrays[at].kind), Error::GlxRenderRequest(0))?;
        }
        if element_order == ElementOrder::Fixed {
            arrays.sort_by_key(|array| array.kind);
        }
        let stride: usize = arrays.iter().map(ArrayInfo::padded_bytes).sum();
        let vertices = reader.bytes(stride.checked_mul(vertex_count as usize).ok_or(Error::Length)?)?;
        reader.finish()?;
        if !arrays.iter().all(|array| ARRAYS[array.kind].data_types.contains(&array.data_type)) {
            self.raise(INVALID_ENUM);
            return Ok(());
        }
        let vertices = match reader.order() {
            ByteOrder::Native => Cow::Borrowed(vertices),
            ByteOrder::Swapped => Cow::Owned(swap_vertices(vertices, arrays, stride)),
        };
        let drawn_count = vertices.len().checked_div(stride).unwrap_or(0);
        let mut offset = 0;
        // SAFETY: each enabled array has `drawn_count` elements inside `vertices`, and is disabled before that goes.
        // Between glBegin and glEnd, where GL may refuse the other calls, it refuses the draw too.
        unsafe {
            for array in &*arrays {
                self.point_array(array, stride as i32, vertices.as_ptr().wrapping_add(offset).cast());
                (self.gl.glEnableClientState)(ARRAYS[array.kind].token);
                offset += array.padded_bytes();
            }
            (self.gl.glDrawArrays)(mode, 0, drawn_count as i32);
            for array in &*arrays {
                (self.gl.glDisableClientState)(ARRAYS[array.kind].token);
            }
        }
        Ok(())
    }

    /// # Safety
    /// `elements` is valid for every draw that the array is enabled in.
    unsafe fn point_array(&self, array: &ArrayInfo, stride: i32, elements: *const c_void) {
        let gl = self.gl;
        let size = array.size as i32;
        // SAFETY: as the caller promises.
        unsafe {
            match ARRAYS[array.kind].token {
                NORMAL_ARRAY => (gl.glNormalPointer)(array.data_type, stride, elements),
                COLOR_ARRAY => (gl.glColorPointer)(size, array.data_type, stride, elements),
                INDEX_ARRAY => (gl.glIndexPointer)(array.data_type, stride, elements),
                TEXTURE_COORD_ARRAY => (gl.glTexCoordPointer)(size, array.data_type, stride, elements),
                EDGE_FLAG_ARRAY => (gl.glEdgeFlagPointer)(stride, elements),
                FOG_COORDINATE_ARRAY => (gl.glFogCoordPointer)(array.data_type, stride, elements),
                SECONDARY_COLOR_ARRAY => (gl.glSecondaryColorPointer)(size, array.data_type, stride, elements),
                _ => (gl.glVertexPointer)(size, array.data_type, stride, elements),
            }
        }
    }
}
