//! Shader objects and program objects, which share one name space (OpenGL 2.1, sections 2.15.1 and 2.15.2).

#![allow(unsafe_code)]

use super::executable::Executable;
use crate::context::debug::ObjectKind;
use crate::context::{Context, Dirty, Names};
use crate::gl::{self, ClientPtr, Error, GLenum, Result, Tokens, require};
use crate::memory::admit;
use evergl_shader::limits::VERTEX_ATTRIBUTES;
use evergl_shader::{Shader, Stage};
use parking_lot::{Mutex, MutexGuard};
use std::collections::BTreeMap;
use std::sync::Arc;

pub const SHADER_TYPES: Tokens<Stage> = Tokens::new(
    "the type is not that of a vertex or fragment shader",
    &[(gl::VERTEX_SHADER, Stage::Vertex), (gl::FRAGMENT_SHADER, Stage::Fragment)],
);

pub struct ShaderObject {
    pub stage: Stage,
    pub source: Option<Arc<Vec<u8>>>,
    /// `Some` if the last compilation succeeded.
    pub compiled: Option<Shader>,
}

#[derive(Default)]
pub struct ProgramObject {
    pub attached: Vec<u32>,
    /// What `glBindAttribLocation` has set, for the next link.
    pub bindings: BTreeMap<String, u32>,
    /// `Some` if the last link succeeded.
    pub executable: Option<Arc<Executable>>,
    pub validated: bool,
}

pub enum ShaderOrProgram {
    Shader(ShaderObject),
    Program(ProgramObject),
}

pub struct Object {
    pub kind: ShaderOrProgram,
    pub log: String,
    /// It has been deleted, and goes when its last user does.
    pub deleted: bool,
    /// The programs that a shader is attached to, or the contexts in which a program is current.
    users: usize,
}

impl Object {
    pub fn shader(&mut self) -> Result<&mut ShaderObject> {
        match &mut self.kind {
            ShaderOrProgram::Shader(shader) => Ok(shader),
            ShaderOrProgram::Program(_) => {
                Err(Error::InvalidOperation("the name is that of a program, not of a shader"))
            }
        }
    }

    pub fn program(&mut self) -> Result<&mut ProgramObject> {
        match &mut self.kind {
            ShaderOrProgram::Program(program) => Ok(program),
            ShaderOrProgram::Shader(_) => {
                Err(Error::InvalidOperation("the name is that of a shader, not of a program"))
            }
        }
    }
}

impl ProgramObject {
    pub fn linked(&self) -> Result<&Arc<Executable>> {
        self.executable.as_ref().ok_or(Error::InvalidOperation("the program is not linked"))
    }
}

#[derive(Default)]
pub struct ObjectTable {
    objects: Names<Object>,
    /// Objects that are gone, whose labels have yet to be forgotten.
    unlabelled: Vec<u32>,
}

impl ObjectTable {
    pub fn get(&mut self, name: u32) -> Result<&mut Object> {
        self.objects.get_mut(name).ok_or(Error::InvalidValue("no shader or program has this name"))
    }

    pub fn shader(&mut self, name: u32) -> Result<&mut ShaderObject> {
        self.get(name)?.shader()
    }

    pub fn program(&mut self, name: u32) -> Result<&mut ProgramObject> {
        self.get(name)?.program()
    }

    fn create(&mut self, kind: ShaderOrProgram) -> u32 {
        self.objects.add(Object { kind, log: String::new(), deleted: false, users: 0 })
    }

    /// `check` says whether the object is of the kind that the command deletes.
    fn delete(&mut self, name: u32, check: fn(&mut Object) -> Result) -> Result {
        if name != 0 {
            let object = self.get(name)?;
            check(object)?;
            object.deleted = true;
            self.collect(name);
        }
        Ok(())
    }

    /// Takes one user from an object.
    fn release(&mut self, name: u32) {
        if let Ok(object) = self.get(name) {
            object.users -= 1;
            self.collect(name);
        }
    }

    /// Removes an object if it is deleted and unused.
    fn collect(&mut self, name: u32) {
        if !self.get(name).is_ok_and(|object| object.deleted && object.users == 0) {
            return;
        }
        self.unlabelled.push(name);
        if let Some(Object { kind: ShaderOrProgram::Program(program), .. }) = self.objects.remove(name) {
            program.attached.into_iter().for_each(|shader| self.release(shader));
        }
    }
}

/// The current program of a context, which counts as one of its users. Drop it only while the table is not locked.
pub struct ProgramInUse {
    pub name: u32,
    pub executable: Arc<Executable>,
    table: Arc<Mutex<ObjectTable>>,
}

impl Drop for ProgramInUse {
    fn drop(&mut self) {
        self.table.lock().release(self.name);
    }
}

impl Context {
    pub(super) fn program_objects(&self) -> MutexGuard<'_, ObjectTable> {
        self.shared.programs.objects.lock()
    }

    /// gl: `CreateShader`
    pub fn create_shader(&mut self, shader_type: GLenum) -> Result<u32> {
        let shader = ShaderObject { stage: SHADER_TYPES.parse(shader_type)?, source: None, compiled: None };
        Ok(self.program_objects().create(ShaderOrProgram::Shader(shader)))
    }

    /// gl: `CreateProgram`
    pub fn create_program(&mut self) -> Result<u32> {
        Ok(self.program_objects().create(ShaderOrProgram::Program(ProgramObject::default())))
    }

    fn delete_checked(&mut self, name: u32, check: fn(&mut Object) -> Result) -> Result {
        self.program_objects().delete(name, check)?;
        let gone = std::mem::take(&mut self.program_objects().unlabelled);
        for name in gone {
            self.forget_label(ObjectKind::Shader, name);
            self.forget_label(ObjectKind::Program, name);
        }
        Ok(())
    }

    /// gl: `DeleteShader now`
    pub fn delete_shader(&mut self, name: u32) -> Result {
        self.delete_checked(name, |object| object.shader().map(drop))
    }

    /// gl: `DeleteProgram now`
    pub fn delete_program(&mut self, name: u32) -> Result {
        self.delete_checked(name, |object| object.program().map(drop))
    }

    /// gl: `DeleteObjectARB now`
    pub fn delete_object(&mut self, name: u32) -> Result {
        self.delete_checked(name, |_| Ok(()))
    }

    /// # Safety
    /// Each of `strings` is null, or is readable for its length, or up to its terminator if it has no length.
    ///
    /// gl: `ShaderSource now`
    pub unsafe fn shader_source(&mut self, name: u32, count: i32, strings: ClientPtr, lengths: ClientPtr) -> Result {
        self.program_objects().shader(name)?;
        let mut source = Vec::new();
        for index in 0..gl::length(count)? {
            let address = strings.pointer(index).ok_or(Error::InvalidValue("the array of strings is null"))?;
            let length = lengths.read::<i32>(index).and_then(|length| usize::try_from(length).ok());
            // SAFETY: the caller's promise.
            let string = unsafe { address.borrow(length.unwrap_or_else(|| address.string_len()), gl::NONE) };
            let text = string.all_bytes().ok_or(Error::InvalidOperation("one of the strings is null"))?;
            source.try_reserve(text.len())?;
            source.extend_from_slice(text);
        }
        // Programs count the terminator in a length, and Mesa ends the source there.
        source.truncate(source.iter().position(|&byte| byte == 0).unwrap_or(source.len()));
        self.program_objects().shader(name)?.source = Some(Arc::new(source));
        Ok(())
    }

    /// gl: `AttachShader now`
    pub fn attach_shader(&mut self, program: u32, shader: u32) -> Result {
        let mut table = self.program_objects();
        table.program(program)?;
        table.shader(shader)?;
        let attached = &mut table.program(program)?.attached;
        require(!attached.contains(&shader), Error::InvalidOperation("the shader is attached already"))?;
        attached.try_reserve(1)?;
        attached.push(shader);
        table.get(shader)?.users += 1;
        Ok(())
    }

    /// gl: `DetachShader now`
    pub fn detach_shader(&mut self, program: u32, shader: u32) -> Result {
        let mut table = self.program_objects();
        table.program(program)?;
        table.shader(shader)?;
        let attached = &mut table.program(program)?.attached;
        let place = attached.iter().position(|&name| name == shader);
        attached.remove(place.ok_or(Error::InvalidOperation("the shader is not attached"))?);
        table.release(shader);
        Ok(())
    }

    /// gl: `BindAttribLocation now`
    pub fn bind_attrib_location(&mut self, program: u32, index: u32, name: ClientPtr) -> Result {
        let mut table = self.program_objects();
        let program = table.program(program)?;
        let Some(name) = name.all_bytes() else { return Ok(()) };
        require(!name.starts_with(b"gl_"), Error::InvalidOperation("the name is that of a built-in attribute"))?;
        require((index as usize) < VERTEX_ATTRIBUTES, Error::InvalidValue("there is no such generic attribute"))?;
        admit()?;
        program.bindings.insert(String::from_utf8_lossy(name).into_owned(), index);
        Ok(())
    }

    /// gl: `UseProgram floatless`
    pub fn use_program(&mut self, name: u32) -> Result {
        let mut next = None;
        if name != 0 {
            let mut table = self.program_objects();
            let object = table.get(name)?;
            let executable = object.program()?.linked()?.clone();
            object.users += 1;
            next = Some(ProgramInUse { name, executable, table: self.shared.programs.objects.clone() });
        }
        // Even for the same program: this is how a context learns of the uniforms that another has set.
        if next.is_some() || self.programs.current.is_some() {
            self.mark(Dirty::PROGRAM);
        }
        self.programs.current = next;
        Ok(())
    }

    /// gl: `ValidateProgram now`
    pub fn validate_program(&mut self, name: u32) -> Result {
        let mut table = self.program_objects();
        let object = table.get(name)?;
        let program = object.program()?;
        let fault = match &program.executable {
            None => Some("error: the program is not linked\n"),
            Some(executable) if executable.storage.lock().has_sampler_conflict => {
                Some("error: samplers of different types name the same texture image unit\n")
            }
            Some(_) => None,
        };
        program.validated = fault.is_none();
        if let Some(fault) = fault.filter(|fault| !object.log.ends_with(fault)) {
            object.log += fault;
        }
        Ok(())
    }
}
