//! The commands that specify, enable and disable arrays.

use super::ArraySpecification;
use super::kinds::{ArrayKind, ArrayQuery};
use crate::context::Context;
use crate::fragment::TEXTURE_UNITS;
use crate::gl::{self, ClientAddress, ClientPtrMut, Error, GLenum, Result, require};
use crate::vertex::Attribute;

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
    /// Points the array of `attribute` into the bound array buffer, or else into the program's memory.
    pub(in crate::context) fn specify_array(
        &mut self,
        attribute: Attribute,
        specification: ArraySpecification,
    ) -> Result {
        let buffer = self.geometry.buffers.array.clone();
        self.geometry.arrays.check_storage(specification.pointer, buffer.as_ref())?;
        self.geometry.arrays.check_unfrozen()?;
        self.close_elements()?;
        self.geometry.arrays.specify(attribute, specification, buffer);
        Ok(())
    }

    pub(in crate::context) fn enable_array(&mut self, attribute: Attribute, on: bool) -> Result {
        self.geometry.arrays.check_unfrozen()?;
        self.close_elements()?;
        self.geometry.arrays.set_enabled(attribute, on);
        Ok(())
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
        // Half floats came long after these commands, and only to those without a count.
        require(component != gl::HALF_FLOAT, Error::InvalidEnum("the array cannot have this type"))?;
        self.specify_pointer(cap, size, component, stride, count, pointer)
    }

    fn specify_pointer(
        &mut self,
        cap: GLenum,
        size: i32,
        component: GLenum,
        stride: i32,
        count: i32,
        pointer: ClientAddress,
    ) -> Result {
        let kind = ArrayKind::of_cap(cap)?;
        let stride = gl::length(stride)?;
        let count = gl::length(count)? as u32;
        let format = kind.parse_format(size, component)?;
        self.specify_array(
            self.geometry.arrays.attribute_of(kind),
            ArraySpecification { format, stride, count, pointer },
        )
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
        self.specify_pointer(cap, size, component, stride, 0, pointer)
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
        require(component != gl::UNSIGNED_BYTE, Error::InvalidEnum("the array cannot have this type"))?;
        self.counted_pointer(cap, size, component, stride, count, pointer)
    }

    /// gl: `InterleavedArrays now`
    pub fn interleaved_arrays(&mut self, format: GLenum, stride: i32, pointer: ClientAddress) -> Result {
        gl::length(stride)?;
        let (coordinates, color, normal, position) =
            INTERLEAVED[gl::numbered(format, gl::V2F, INTERLEAVED.len(), "the interleaved format is unknown")?];
        self.geometry.arrays.check_storage(pointer, self.geometry.buffers.array.as_ref())?;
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
        self.geometry.arrays.client_texture =
            gl::numbered(texture, gl::TEXTURE0, TEXTURE_UNITS, "there is no such texture unit")?;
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
            self.geometry.arrays.static_data.set(on);
            return Ok(());
        }
        self.enable_array(self.geometry.arrays.attribute_of(ArrayKind::of_cap(cap)?), on)
    }

    /// Whether a client array is enabled; `None` if `cap` names no client state.
    pub(in crate::context) fn client_state(&self, cap: GLenum) -> Option<bool> {
        self.geometry.arrays.is_enabled(cap)
    }

    /// gl: `GetPointerv`
    pub fn get_pointer(&mut self, pname: GLenum, mut out: ClientPtrMut) -> Result {
        let address = match self.geometry.arrays.queried(pname) {
            Some((array, ArrayQuery::Pointer)) => Some(array.pointer),
            _ => self.geometry.render_mode.buffer_address(pname).or(self.debug.pointer(pname)),
        };
        out.write(0, address.ok_or(Error::InvalidEnum("there is no such pointer"))?.0);
        Ok(())
    }
}
