//! The description of each vertex array: what the pointer commands and enables set, and the queries that read it.

use super::Buffer;
use super::buffer::Layout;
use super::buffers::binding_name;
use super::promises::Kept;
use super::sets::LockKind;
use crate::context::Context;
use crate::fragment::TEXTURE_UNITS;
use crate::gl::{self, ClientAddress, ClientPtrMut, Error, GLenum, Result, Tokens, Value, require};
use crate::vertex::fetch::Component::{self, *};
use crate::vertex::fetch::{ArrayPointer, Format};
use crate::vertex::{Attribute, AttributeSet};
use std::ops::RangeInclusive;
use std::sync::Arc;

/// The attributes before the materials have arrays.
pub(super) const ARRAYS: usize = Attribute::texture(TEXTURE_UNITS - 1).index() + 1;

const COMPONENTS: Tokens<Component> = Tokens(&[
    (gl::FLOAT, Float),
    (gl::UNSIGNED_BYTE, UnsignedByte),
    (gl::SHORT, Short),
    (gl::DOUBLE, Double),
    (gl::BYTE, Byte),
    (gl::UNSIGNED_SHORT, UnsignedShort),
    (gl::INT, Int),
    (gl::UNSIGNED_INT, UnsignedInt),
]);

/// What one sort of array accepts, and its tokens.
struct Kind {
    /// Its enable.
    cap: GLenum,
    /// For texture coordinates, those of the first unit.
    attribute: Attribute,
    /// The largest is the initial one.
    sizes: RangeInclusive<i32>,
    /// The first is the initial one.
    components: &'static [Component],
    normalized: bool,
    /// The queries of its size, type, stride, count, buffer and pointer; `gl::NONE` where there is none.
    queries: [GLenum; 6],
}

const COORDINATES: &[Component] = &[Float, Short, Int, Double];
const COLORS: &[Component] = &[Float, UnsignedByte, Byte, Short, UnsignedShort, Int, UnsignedInt, Double];

#[rustfmt::skip]
static KINDS: [Kind; 8] = {
    use gl::*;
    [
        Kind {
            cap: VERTEX_ARRAY, attribute: Attribute::POSITION,
            sizes: 2..=4, components: COORDINATES, normalized: false,
            queries: [VERTEX_ARRAY_SIZE, VERTEX_ARRAY_TYPE, VERTEX_ARRAY_STRIDE, VERTEX_ARRAY_COUNT_EXT,
                      VERTEX_ARRAY_BUFFER_BINDING, VERTEX_ARRAY_POINTER],
        },
        Kind {
            cap: NORMAL_ARRAY, attribute: Attribute::NORMAL,
            sizes: 3..=3, components: &[Float, Byte, Short, Int, Double], normalized: true,
            queries: [NONE, NORMAL_ARRAY_TYPE, NORMAL_ARRAY_STRIDE, NORMAL_ARRAY_COUNT_EXT,
                      NORMAL_ARRAY_BUFFER_BINDING, NORMAL_ARRAY_POINTER],
        },
        Kind {
            cap: COLOR_ARRAY, attribute: Attribute::COLOR,
            sizes: 3..=4, components: COLORS, normalized: true,
            queries: [COLOR_ARRAY_SIZE, COLOR_ARRAY_TYPE, COLOR_ARRAY_STRIDE, COLOR_ARRAY_COUNT_EXT,
                      COLOR_ARRAY_BUFFER_BINDING, COLOR_ARRAY_POINTER],
        },
        Kind {
            cap: SECONDARY_COLOR_ARRAY, attribute: Attribute::SECONDARY_COLOR,
            sizes: 3..=3, components: COLORS, normalized: true,
            queries: [SECONDARY_COLOR_ARRAY_SIZE, SECONDARY_COLOR_ARRAY_TYPE, SECONDARY_COLOR_ARRAY_STRIDE, NONE,
                      SECONDARY_COLOR_ARRAY_BUFFER_BINDING, SECONDARY_COLOR_ARRAY_POINTER],
        },
        Kind {
            cap: FOG_COORD_ARRAY, attribute: Attribute::FOG_COORDINATE,
            sizes: 1..=1, components: &[Float, Double], normalized: false,
            queries: [NONE, FOG_COORD_ARRAY_TYPE, FOG_COORD_ARRAY_STRIDE, NONE,
                      FOG_COORD_ARRAY_BUFFER_BINDING, FOG_COORD_ARRAY_POINTER],
        },
        Kind {
            cap: INDEX_ARRAY, attribute: Attribute::INDEX,
            sizes: 1..=1, components: &[Float, UnsignedByte, Short, Int, Double], normalized: false,
            queries: [NONE, INDEX_ARRAY_TYPE, INDEX_ARRAY_STRIDE, INDEX_ARRAY_COUNT_EXT,
                      INDEX_ARRAY_BUFFER_BINDING, INDEX_ARRAY_POINTER],
        },
        Kind {
            cap: EDGE_FLAG_ARRAY, attribute: Attribute::EDGE_FLAG,
            sizes: 1..=1, components: &[Boolean], normalized: false,
            queries: [NONE, NONE, EDGE_FLAG_ARRAY_STRIDE, EDGE_FLAG_ARRAY_COUNT_EXT,
                      EDGE_FLAG_ARRAY_BUFFER_BINDING, EDGE_FLAG_ARRAY_POINTER],
        },
        Kind {
            cap: TEXTURE_COORD_ARRAY, attribute: Attribute::texture(0),
            sizes: 1..=4, components: COORDINATES, normalized: false,
            queries: [TEXTURE_COORD_ARRAY_SIZE, TEXTURE_COORD_ARRAY_TYPE, TEXTURE_COORD_ARRAY_STRIDE,
                      TEXTURE_COORD_ARRAY_COUNT_EXT, TEXTURE_COORD_ARRAY_BUFFER_BINDING, TEXTURE_COORD_ARRAY_POINTER],
        },
    ]
};

impl Kind {
    /// The table is in the order of the attributes.
    fn of_array(index: usize) -> &'static Kind {
        &KINDS[index.min(KINDS.len() - 1)]
    }

    fn of_cap(cap: GLenum) -> Result<&'static Kind> {
        KINDS.iter().find(|kind| kind.cap == cap).ok_or(Error::InvalidEnum(""))
    }
}

/// One array as the program last specified it.
#[derive(Clone)]
pub(super) struct Array {
    pub format: Format,
    /// As given: zero means tightly packed.
    stride: usize,
    /// How many elements, from the first, are static.
    pub count: u32,
    pointer: ClientAddress,
    pub buffer: Option<Arc<Buffer>>,
    /// Its buffer was deleted, so the pointer is an offset into nothing.
    orphaned: bool,
    /// Tells this specification from every other in the context, even one with the same arguments.
    pub serial: u64,
    pub kept: Kept,
}

impl Array {
    /// The initial state of array number `index`.
    pub fn new(index: usize) -> Array {
        let Kind { sizes, components, normalized, .. } = Kind::of_array(index);
        Array {
            format: Format { component: components[0], size: *sizes.end() as u8, normalized: *normalized },
            stride: 0,
            count: 0,
            pointer: ClientAddress::default(),
            buffer: None,
            orphaned: false,
            serial: 0,
            kept: Kept::default(),
        }
    }

    pub fn layout(&self) -> Layout {
        let step = if self.stride == 0 { self.format.bytes() } else { self.stride };
        Layout { offset: self.pointer.buffer_offset(), step, format: self.format }
    }

    /// Its elements; `None` if it points nowhere. Fails if they are in a mapped buffer.
    pub fn source(&self) -> Result<Option<ArrayPointer>> {
        Ok(match &self.buffer {
            Some(buffer) => Some(buffer.unmapped()?.source(self.layout()).into_pointer()),
            None if self.orphaned || self.pointer.is_null() => None,
            None => Some(ArrayPointer::in_client(self.format, self.pointer, self.layout().step)),
        })
    }

    pub fn detach(&mut self, buffer: &Arc<Buffer>) {
        self.orphaned |= self.buffer.take_if(|own| Arc::ptr_eq(own, buffer)).is_some();
    }
}

/// The formats of `glInterleavedArrays`, in the order of their tokens: the number of texture coordinates, the colour's
/// components, whether there is a normal, and the number of position coordinates (OpenGL 1.5, table 2.5).
const INTERLEAVED: [(i32, (i32, GLenum), bool, i32); 14] = {
    let none = (0, gl::FLOAT);
    let bytes = (4, gl::UNSIGNED_BYTE);
    let floats3 = (3, gl::FLOAT);
    let floats4 = (4, gl::FLOAT);
    [
        (0, none, false, 2),
        (0, none, false, 3),
        (0, bytes, false, 2),
        (0, bytes, false, 3),
        (0, floats3, false, 3),
        (0, none, true, 3),
        (0, floats4, true, 3),
        (2, none, false, 3),
        (4, none, false, 4),
        (2, bytes, false, 3),
        (2, floats3, false, 3),
        (2, none, true, 3),
        (2, floats4, true, 3),
        (4, floats4, true, 4),
    ]
};

impl Context {
    /// The attribute whose array `kind` stands for now.
    fn array_attribute(&self, kind: &Kind) -> Attribute {
        match kind.cap {
            gl::TEXTURE_COORD_ARRAY => Attribute::texture(self.geometry.arrays.client_texture),
            _ => kind.attribute,
        }
    }

    /// The checks before any array is specified, enabled or disabled.
    fn prepare_array_change(&mut self) -> Result {
        let frozen = self.geometry.arrays.set.lock.as_ref().is_some_and(|lock| lock.kind == LockKind::Static);
        require(!frozen, Error::InvalidOperation(""))?;
        self.close_elements()
    }

    /// A vertex array object has no arrays in the program's memory; an array set may.
    fn check_array_storage(&self, pointer: ClientAddress) -> Result {
        let in_client = self.geometry.buffers.array.is_none() && !pointer.is_null();
        require(!(in_client && self.geometry.arrays.needs_buffers), Error::InvalidOperation(""))
    }

    /// gl: `VertexPointerEXT now inside arg=gl::VERTEX_ARRAY`
    /// gl: `ColorPointerEXT now inside arg=gl::COLOR_ARRAY`
    /// gl: `TexCoordPointerEXT now inside arg=gl::TEXTURE_COORD_ARRAY`
    pub fn counted_pointer(
        &mut self,
        cap: GLenum,
        size: i32,
        component: GLenum,
        stride: i32,
        count: i32,
        pointer: ClientAddress,
    ) -> Result {
        let kind = Kind::of_cap(cap)?;
        let stride = gl::length(stride)?;
        let count = gl::length(count)? as u32;
        let component = if cap == gl::EDGE_FLAG_ARRAY { Boolean } else { COMPONENTS.parse(component)? };
        require(kind.components.contains(&component), Error::InvalidEnum(""))?;
        require(kind.sizes.contains(&size), Error::InvalidValue(""))?;
        self.check_array_storage(pointer)?;
        self.prepare_array_change()?;

        let index = self.array_attribute(kind).index();
        let buffer = self.geometry.buffers.array.clone();
        let format = Format { component, size: size as u8, normalized: kind.normalized };
        let serial = self.geometry.arrays.next_serial();
        self.geometry.arrays.set.arrays[index] =
            Array { format, stride, count, pointer, buffer, orphaned: false, serial, kept: Kept::default() };
        Ok(())
    }

    /// gl: `VertexPointer now arg=gl::VERTEX_ARRAY`
    /// gl: `ColorPointer now arg=gl::COLOR_ARRAY`
    /// gl: `TexCoordPointer now arg=gl::TEXTURE_COORD_ARRAY`
    /// gl: `SecondaryColorPointer now arg=gl::SECONDARY_COLOR_ARRAY`
    /// gl: `NormalPointer now arg=gl::NORMAL_ARRAY arg=3`
    /// gl: `IndexPointer now arg=gl::INDEX_ARRAY arg=1`
    /// gl: `FogCoordPointer now arg=gl::FOG_COORD_ARRAY arg=1`
    /// gl: `EdgeFlagPointer now arg=gl::EDGE_FLAG_ARRAY arg=1 arg=gl::BOOL`
    pub fn pointer(
        &mut self,
        cap: GLenum,
        size: i32,
        component: GLenum,
        stride: i32,
        pointer: ClientAddress,
    ) -> Result {
        self.counted_pointer(cap, size, component, stride, 0, pointer)
    }

    /// gl: `NormalPointerEXT now inside arg=gl::NORMAL_ARRAY arg=3`
    /// gl: `IndexPointerEXT now inside arg=gl::INDEX_ARRAY arg=1`
    /// gl: `EdgeFlagPointerEXT now inside arg=gl::EDGE_FLAG_ARRAY arg=1 arg=gl::BOOL`
    pub fn counted_pointer_of_fixed_size(
        &mut self,
        cap: GLenum,
        size: i32,
        component: GLenum,
        stride: i32,
        count: i32,
        pointer: ClientAddress,
    ) -> Result {
        // Unsigned bytes came to index arrays with OpenGL 1.1, and neither extension command takes them.
        require(component != gl::UNSIGNED_BYTE, Error::InvalidEnum(""))?;
        self.counted_pointer(cap, size, component, stride, count, pointer)
    }

    /// gl: `InterleavedArrays now`
    pub fn interleaved_arrays(&mut self, format: GLenum, stride: i32, pointer: ClientAddress) -> Result {
        gl::length(stride)?;
        let (coordinates, color, normal, position) = INTERLEAVED[gl::numbered(format, gl::V2F, INTERLEAVED.len())?];
        self.check_array_storage(pointer)?;
        for cap in [gl::EDGE_FLAG_ARRAY, gl::INDEX_ARRAY, gl::SECONDARY_COLOR_ARRAY, gl::FOG_COORD_ARRAY] {
            self.set_client_state(cap, false)?;
        }
        let fields = [
            (gl::TEXTURE_COORD_ARRAY, (coordinates, gl::FLOAT)),
            (gl::COLOR_ARRAY, color),
            (gl::NORMAL_ARRAY, (3 * i32::from(normal), gl::FLOAT)),
            (gl::VERTEX_ARRAY, (position, gl::FLOAT)),
        ];
        let bytes = |(size, component)| if component == gl::FLOAT { 4 * size } else { size };
        let stride = if stride == 0 { fields.iter().map(|field| bytes(field.1)).sum() } else { stride };
        let nowhere = pointer.is_null() && self.geometry.buffers.array.is_none();
        let mut offset = 0;
        for (cap, (size, component)) in fields {
            self.set_client_state(cap, size > 0)?;
            if size > 0 {
                self.pointer(cap, size, component, stride, if nowhere { pointer } else { pointer.advance(offset) })?;
            }
            offset += bytes((size, component)) as usize;
        }
        Ok(())
    }

    /// gl: `ClientActiveTexture now`
    pub fn client_active_texture(&mut self, texture: GLenum) -> Result {
        self.geometry.arrays.client_texture = gl::numbered(texture, gl::TEXTURE0, TEXTURE_UNITS)?;
        Ok(())
    }

    /// gl: `EnableClientState now`
    pub fn enable_client_state(&mut self, cap: GLenum) -> Result {
        self.set_client_state(cap, true)
    }

    /// gl: `DisableClientState now`
    pub fn disable_client_state(&mut self, cap: GLenum) -> Result {
        self.set_client_state(cap, false)
    }

    pub fn set_client_state(&mut self, cap: GLenum, on: bool) -> Result {
        if cap == gl::STATIC_VERTEX_ARRAY_IBM {
            self.set_static_data(on);
            return Ok(());
        }
        let attribute = self.array_attribute(Kind::of_cap(cap)?);
        self.prepare_array_change()?;
        let set = &mut self.geometry.arrays.set;
        let bit = AttributeSet::of(attribute).0;
        set.enabled.0 = if on { set.enabled.0 | bit } else { set.enabled.0 & !bit };
        set.arrays[attribute.index()].kept.end_lock();
        Ok(())
    }

    /// Whether a client array is enabled; `None` if `cap` names no client state.
    pub(in crate::context) fn client_state(&self, cap: GLenum) -> Option<bool> {
        match cap {
            gl::STATIC_VERTEX_ARRAY_IBM => Some(self.geometry.arrays.static_data.is_some()),
            _ => {
                Kind::of_cap(cap).ok().map(|kind| self.geometry.arrays.set.enabled.contains(self.array_attribute(kind)))
            }
        }
    }

    /// The array that `pname` asks about, and the place of `pname` in its [`Kind::queries`].
    fn queried_array(&self, pname: GLenum) -> Option<(&Array, usize)> {
        KINDS.iter().filter(|_| pname != gl::NONE).find_map(|kind| {
            let query = kind.queries.iter().position(|&query| query == pname)?;
            Some((&self.geometry.arrays.set.arrays[self.array_attribute(kind).index()], query))
        })
    }

    pub(super) fn array_value(&self, pname: GLenum) -> Option<Value> {
        if pname == gl::CLIENT_ACTIVE_TEXTURE {
            return Some((gl::TEXTURE0 + self.geometry.arrays.client_texture as u32).into());
        }
        match self.queried_array(pname)? {
            (array, 0) => Some(u32::from(array.format.size).into()),
            (array, 1) => Some(COMPONENTS.token(array.format.component).into()),
            (array, 2) => Some(array.stride.into()),
            (array, 3) => Some(array.count.into()),
            (array, 4) => Some(binding_name(&array.buffer)),
            _ => None,
        }
    }

    /// gl: `GetPointerv`
    pub fn get_pointer(&mut self, pname: GLenum, mut out: ClientPtrMut) -> Result {
        let address = match self.queried_array(pname) {
            Some((array, 5)) => array.pointer.0,
            _ => self.geometry.output.buffer_address(pname).ok_or(Error::InvalidEnum(""))?,
        };
        out.write(0, address);
        Ok(())
    }
}
