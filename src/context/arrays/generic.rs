//! Generic vertex attributes: their current values and their arrays (OpenGL 2.1, sections 2.7 and 2.8).

use super::ArraySpecification;
use super::kinds::{parse_format_of, size_value, type_value};
use crate::context::buffers::binding_name;
use crate::context::{Context, Listed};
use crate::gl::{self, ClientAddress, ClientPtrMut, Error, GLenum, Result, Value, require};
use crate::math::Vec4;
use crate::vertex::Attribute;
use evergl_shader::limits::VERTEX_ATTRIBUTES;

#[inline(always)]
pub(super) fn generic_index(index: u32) -> Result<usize> {
    let index = index as usize;
    require(index < VERTEX_ATTRIBUTES, Error::InvalidValue("there is no such generic attribute")).map(|()| index)
}

impl Context {
    /// gl: `VertexAttrib{1,2,3,4}{s,f,d}{,v} inside fast=try_vertex_attrib compile=compile_vertex_attrib`
    /// gl: `VertexAttrib4{b,i,ub,us,ui}v inside compile=compile_vertex_attrib`
    /// gl: `VertexAttrib4N{bv,sv,iv,ub,ubv,usv,uiv} inside normalized compile=compile_vertex_attrib`
    pub fn vertex_attrib(&mut self, index: u32, value: Vec4) -> Result {
        match Attribute::generic(generic_index(index)?) {
            Attribute::POSITION if self.inside_begin_end => self.vertex(value),
            // Outside a block the first attribute has a current value too, for programs that draw without its array.
            attribute => self.attribute(attribute, value),
        }
    }

    #[inline(always)]
    pub fn try_vertex_attrib(&mut self, index: u32, value: Vec4) -> bool {
        match generic_index(index) {
            Ok(0) => self.try_vertex(value),
            Ok(index) => self.try_attribute(Attribute::generic(index), value),
            Err(_) => false,
        }
    }

    pub fn compile_vertex_attrib(&mut self, index: u32, value: Vec4) -> Result<Listed> {
        match generic_index(index)? {
            0 => self.compile_vertex(value),
            index => self.compile_attribute(Attribute::generic(index), value),
        }
    }

    /// gl: `VertexAttribPointer now`
    pub fn vertex_attrib_pointer(
        &mut self,
        index: u32,
        size: i32,
        component: GLenum,
        normalized: bool,
        stride: i32,
        pointer: ClientAddress,
    ) -> Result {
        let attribute = Attribute::generic_array(generic_index(index)?);
        let stride = gl::length(stride)?;
        let format = parse_format_of(size, component, normalized)?;
        self.specify_array(attribute, ArraySpecification { format, stride, count: 0, pointer })
    }

    /// gl: `EnableVertexAttribArray now arg=true`
    /// gl: `DisableVertexAttribArray now arg=false`
    pub fn enable_vertex_attrib_array(&mut self, on: bool, index: u32) -> Result {
        self.enable_array(Attribute::generic_array(generic_index(index)?), on)
    }

    /// gl: `GetVertexAttrib{d,f,i}v`
    pub fn get_vertex_attrib(&mut self, index: u32, pname: GLenum) -> Result<Value> {
        let index = generic_index(index)?;
        let slot = Attribute::generic_array(index);
        let set = &self.geometry.arrays.set;
        let array = &set.arrays[slot.index()];
        Ok(match pname {
            gl::CURRENT_VERTEX_ATTRIB => {
                require(index != 0, Error::InvalidOperation("the first generic attribute has no current value"))?;
                self.geometry.current.get(Attribute::generic(index)).into()
            }
            gl::VERTEX_ATTRIB_ARRAY_ENABLED => set.enabled.contains(slot).into(),
            gl::VERTEX_ATTRIB_ARRAY_SIZE => size_value(array.format),
            gl::VERTEX_ATTRIB_ARRAY_TYPE => type_value(array.format),
            gl::VERTEX_ATTRIB_ARRAY_NORMALIZED => array.format.normalized.into(),
            gl::VERTEX_ATTRIB_ARRAY_STRIDE => array.stride.into(),
            gl::VERTEX_ATTRIB_ARRAY_BUFFER_BINDING => binding_name(&array.buffer),
            gl::VERTEX_ATTRIB_ARRAY_DIVISOR => set.divisors.get(slot).into(),
            _ => return Err(Error::InvalidEnum("generic attributes have no such parameter")),
        })
    }

    /// gl: `GetVertexAttribPointerv`
    pub fn get_vertex_attrib_pointer(&mut self, index: u32, pname: GLenum, mut out: ClientPtrMut) -> Result {
        let slot = Attribute::generic_array(generic_index(index)?);
        require(pname == gl::VERTEX_ATTRIB_ARRAY_POINTER, Error::InvalidEnum("there is no such pointer"))?;
        out.write(0, self.geometry.arrays.set.arrays[slot.index()].pointer.0);
        Ok(())
    }
}
