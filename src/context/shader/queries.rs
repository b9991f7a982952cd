//! The queries of shader and program objects (OpenGL 2.1, sections 2.15.3 and 6.1.14), in both their spellings.

use super::executable::{DATA_TYPES, Executable};
use super::objects::{Object, ProgramObject, SHADER_TYPES, ShaderObject, ShaderOrProgram};
use crate::context::Context;
use crate::gl::{self, ClientPtr, ClientPtrMut, Error, GLenum, Result, Value, require};
use evergl_shader::{ActiveUniform, DataType};
use std::borrow::Cow;

const UNKNOWN_PARAMETER: Error = Error::InvalidEnum("objects of this kind have no such parameter");

/// Copies as much of `text` as fits `capacity` with a terminator, and reports its length without that.
fn store_text(text: &[u8], capacity: i32, mut length: ClientPtrMut, mut out: ClientPtrMut) -> Result {
    let capacity = gl::length(capacity)?;
    let text = &text[..text.len().min(capacity.saturating_sub(1))];
    if let Some([start @ .., terminator]) = out.bytes(0, capacity.min(text.len() + 1)) {
        start.copy_from_slice(text);
        *terminator = 0;
    }
    length.write(0, text.len() as i32);
    Ok(())
}

/// The size of the buffer that a text needs, or 0 if it is empty.
fn size_with_terminator(length: usize) -> usize {
    length + usize::from(length > 0)
}

/// An array is reported by the name of its first element.
fn reported_name(uniform: &ActiveUniform) -> Cow<'_, str> {
    if uniform.array_length.is_some() { format!("{}[0]", uniform.name).into() } else { uniform.name.as_str().into() }
}

/// One row of the list of active attributes or uniforms.
struct ActiveVariable {
    name: String,
    size: u32,
    data_type: DataType,
}

impl ShaderObject {
    fn parameter(&self, pname: GLenum) -> Result<Value> {
        Ok(match pname {
            gl::SHADER_TYPE => SHADER_TYPES.token(self.stage).into(),
            gl::COMPILE_STATUS => self.compiled.is_some().into(),
            gl::SHADER_SOURCE_LENGTH => self.source.as_ref().map_or(0, |source| source.len() + 1).into(),
            _ => return Err(UNKNOWN_PARAMETER),
        })
    }
}

impl ProgramObject {
    fn parameter(&self, pname: GLenum) -> Result<Value> {
        let attributes = self.executable.iter().flat_map(|executable| &executable.attributes);
        let uniforms = self.executable.iter().flat_map(|executable| &executable.uniforms);
        let longest = |length: Option<usize>| size_with_terminator(length.unwrap_or(0)).into();
        Ok(match pname {
            gl::LINK_STATUS => self.executable.is_some().into(),
            gl::VALIDATE_STATUS => self.validated.into(),
            gl::ATTACHED_SHADERS => self.attached.len().into(),
            gl::ACTIVE_ATTRIBUTES => attributes.count().into(),
            gl::ACTIVE_ATTRIBUTE_MAX_LENGTH => longest(attributes.map(|attribute| attribute.name.len()).max()),
            gl::ACTIVE_UNIFORMS => uniforms.count().into(),
            gl::ACTIVE_UNIFORM_MAX_LENGTH => longest(uniforms.map(|uniform| reported_name(uniform).len()).max()),
            _ => return Err(UNKNOWN_PARAMETER),
        })
    }
}

impl Object {
    fn parameter(&self, pname: GLenum) -> Result<Value> {
        match (pname, &self.kind) {
            (gl::DELETE_STATUS, _) => Ok(self.deleted.into()),
            (gl::INFO_LOG_LENGTH, _) => Ok(size_with_terminator(self.log.len()).into()),
            (_, ShaderOrProgram::Shader(shader)) => shader.parameter(pname),
            (_, ShaderOrProgram::Program(program)) => program.parameter(pname),
        }
    }
}

impl Context {
    /// gl: `IsShader`
    pub fn is_shader(&mut self, name: u32) -> Result<bool> {
        Ok(self.program_objects().shader(name).is_ok())
    }

    /// gl: `IsProgram`
    pub fn is_program(&mut self, name: u32) -> Result<bool> {
        Ok(self.program_objects().program(name).is_ok())
    }

    /// gl: `GetHandleARB`
    pub fn get_handle(&mut self, pname: GLenum) -> Result<u32> {
        require(pname == gl::PROGRAM_OBJECT_ARB, Error::InvalidEnum("only the program object has a handle"))?;
        Ok(self.programs.current_name())
    }

    /// gl: `GetShaderiv`
    pub fn get_shader(&mut self, name: u32, pname: GLenum) -> Result<Value> {
        let mut table = self.program_objects();
        table.shader(name)?;
        table.get(name)?.parameter(pname)
    }

    /// gl: `GetProgramiv`
    pub fn get_program(&mut self, name: u32, pname: GLenum) -> Result<Value> {
        let mut table = self.program_objects();
        table.program(name)?;
        table.get(name)?.parameter(pname)
    }

    /// gl: `GetObjectParameter{i,f}vARB`
    pub fn get_object_parameter(&mut self, name: u32, pname: GLenum) -> Result<Value> {
        let mut table = self.program_objects();
        let object = table.get(name)?;
        match (pname, &object.kind) {
            (gl::OBJECT_TYPE_ARB, ShaderOrProgram::Shader(_)) => Ok(gl::SHADER_OBJECT_ARB.into()),
            (gl::OBJECT_TYPE_ARB, ShaderOrProgram::Program(_)) => Ok(gl::PROGRAM_OBJECT_ARB.into()),
            _ => object.parameter(pname),
        }
    }

    /// gl: `GetInfoLogARB`
    pub fn get_info_log(&mut self, name: u32, capacity: i32, length: ClientPtrMut, out: ClientPtrMut) -> Result {
        store_text(self.program_objects().get(name)?.log.as_bytes(), capacity, length, out)
    }

    /// gl: `GetShaderInfoLog`
    pub fn get_shader_log(&mut self, name: u32, capacity: i32, length: ClientPtrMut, out: ClientPtrMut) -> Result {
        self.program_objects().shader(name)?;
        self.get_info_log(name, capacity, length, out)
    }

    /// gl: `GetProgramInfoLog`
    pub fn get_program_log(&mut self, name: u32, capacity: i32, length: ClientPtrMut, out: ClientPtrMut) -> Result {
        self.program_objects().program(name)?;
        self.get_info_log(name, capacity, length, out)
    }

    /// gl: `GetShaderSource`
    pub fn get_shader_source(&mut self, name: u32, capacity: i32, length: ClientPtrMut, out: ClientPtrMut) -> Result {
        let source = self.program_objects().shader(name)?.source.clone().unwrap_or_default();
        store_text(&source, capacity, length, out)
    }

    /// gl: `GetAttached{Shaders,ObjectsARB}`
    pub fn get_attached(&mut self, name: u32, capacity: i32, mut count: ClientPtrMut, mut out: ClientPtrMut) -> Result {
        let capacity = gl::length(capacity)?;
        let mut table = self.program_objects();
        let attached = &table.program(name)?.attached;
        attached.iter().take(capacity).enumerate().for_each(|(index, &shader)| out.write(index, shader));
        count.write(0, attached.len().min(capacity) as i32);
        Ok(())
    }

    /// gl: `GetActiveAttrib arg=false`
    /// gl: `GetActiveUniform arg=true`
    #[expect(clippy::too_many_arguments, reason = "the command has them")]
    pub fn get_active_variable(
        &mut self,
        is_uniform: bool,
        program: u32,
        index: u32,
        capacity: i32,
        length: ClientPtrMut,
        mut size: ClientPtrMut,
        mut data_type: ClientPtrMut,
        name: ClientPtrMut,
    ) -> Result {
        let executable = self.program_objects().program(program)?.executable.clone();
        let variable = executable.and_then(|executable| executable.active_variable(is_uniform, index as usize));
        let variable = variable.ok_or(Error::InvalidValue("the program has no active variable with this index"))?;
        store_text(variable.name.as_bytes(), capacity, length, name)?;
        size.write(0, variable.size);
        data_type.write(0, DATA_TYPES.token(variable.data_type));
        Ok(())
    }

    /// gl: `GetAttribLocation`
    pub fn get_attrib_location(&mut self, program: u32, name: ClientPtr) -> Result<i32> {
        let mut table = self.program_objects();
        let attributes = &table.program(program)?.linked()?.attributes;
        let attribute = attributes.iter().find(|attribute| Some(attribute.name.as_bytes()) == name.all_bytes());
        Ok(attribute.and_then(|attribute| attribute.location).map_or(-1, |location| location as i32))
    }

    /// gl: `GetUniformLocation`
    pub fn get_uniform_location(&mut self, program: u32, name: ClientPtr) -> Result<i32> {
        let mut table = self.program_objects();
        let executable = table.program(program)?.linked()?;
        Ok(name.all_bytes().and_then(|name| executable.uniform_location(name)).map_or(-1, |location| location as i32))
    }

    /// gl: `GetUniform{f,i}v`
    pub fn get_uniform(&mut self, program: u32, location: i32) -> Result<Value> {
        let executable = self.program_objects().program(program)?.linked()?.clone();
        let elements = executable.elements_at(location)?;
        let storage = executable.storage.lock();
        Ok(storage.values[elements.offset..][..elements.data_type.components()].into())
    }
}

impl Executable {
    fn active_variable(&self, is_uniform: bool, index: usize) -> Option<ActiveVariable> {
        Some(if is_uniform {
            let uniform = self.uniforms.get(index)?;
            let name = reported_name(uniform).into_owned();
            ActiveVariable { name, size: uniform.array_length.unwrap_or(1), data_type: uniform.data_type }
        } else {
            let attribute = self.attributes.get(index)?;
            ActiveVariable { name: attribute.name.clone(), size: 1, data_type: attribute.data_type }
        })
    }
}
