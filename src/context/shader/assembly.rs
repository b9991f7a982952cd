//! Assembly program objects and their parameters: `GL_ARB_vertex_program`, `GL_ARB_fragment_program` and
//! `GL_EXT_gpu_program_parameters`.

use super::executable::StageCode;
use crate::context::{Context, Dirty, Listed, Names};
use crate::gl::{self, ClientPtr, ClientPtrMut, Error, GLenum, Result, Tokens, Value, require};
use crate::math::Vec4;
use evergl_shader::limits::PROGRAM_BANK_PARAMETERS;
use evergl_shader::{ResourceCounts, Stage};
use parking_lot::Mutex;
use std::sync::Arc;

pub const TARGETS: Tokens<Stage> = Tokens::new(
    "the target is not that of a vertex or fragment program",
    &[(gl::VERTEX_PROGRAM_ARB, Stage::Vertex), (gl::FRAGMENT_PROGRAM_ARB, Stage::Fragment)],
);

const NO_SUCH_PARAMETER: Error = Error::InvalidValue("there is no program parameter with this index");

/// `program.env` or `program.local`. Parameters beyond the last that was set are zero.
#[derive(Default)]
pub struct ParameterBank(Vec<Vec4>);

impl ParameterBank {
    #[inline]
    pub fn get(&self, index: usize) -> Vec4 {
        self.0.get(index).copied().unwrap_or_default()
    }

    fn set(&mut self, first: usize, values: &[Vec4]) -> Result {
        let end = first.saturating_add(values.len());
        require(end <= PROGRAM_BANK_PARAMETERS, NO_SUCH_PARAMETER)?;
        if self.0.len() < end {
            self.0.try_reserve(end - self.0.len())?;
            self.0.resize(end, Vec4::default());
        }
        self.0[first..end].copy_from_slice(values);
        Ok(())
    }
}

#[derive(Default)]
pub struct AssemblyContents {
    pub string: Vec<u8>,
    /// Empty until a string has been accepted.
    pub code: StageCode,
    pub counts: ResourceCounts,
    pub local: ParameterBank,
}

#[derive(Default)]
pub struct AssemblyObject {
    pub name: u32,
    pub contents: Mutex<AssemblyContents>,
}

/// Each object with the target that it was first bound to.
pub type AssemblyNames = Names<(Stage, Arc<AssemblyObject>)>;

#[derive(Default)]
pub struct AssemblyTarget {
    /// `None` stands for `default`.
    named: Option<Arc<AssemblyObject>>,
    default: Arc<AssemblyObject>,
    pub environment: ParameterBank,
}

impl AssemblyTarget {
    pub fn bound(&self) -> &Arc<AssemblyObject> {
        self.named.as_ref().unwrap_or(&self.default)
    }
}

fn read_parameters(count: i32, values: ClientPtr<'_>) -> Result<std::borrow::Cow<'_, [Vec4]>> {
    values.slice(gl::length(count)?).ok_or(Error::InvalidValue("the array of values is null"))
}

impl Context {
    pub(super) fn assembly_target(&mut self, target: GLenum) -> Result<&mut AssemblyTarget> {
        Ok(&mut self.programs.targets[TARGETS.parse(target)? as usize])
    }

    /// gl: `GenProgramsARB`
    pub fn gen_assembly_programs(&mut self, count: i32, names: ClientPtrMut) -> Result {
        self.shared.programs.assembly.lock().generate(count, names)
    }

    /// gl: `IsProgramARB`
    pub fn is_assembly_program(&mut self, name: u32) -> Result<bool> {
        Ok(self.shared.programs.assembly.lock().get(name).is_some())
    }

    /// gl: `DeleteProgramsARB now`
    pub fn delete_assembly_programs(&mut self, count: i32, names: ClientPtr) -> Result {
        for name in (0..gl::length(count)?).filter_map(|index| names.read(index)) {
            let Some((stage, object)) = self.shared.programs.assembly.lock().remove(name) else { continue };
            self.programs.targets[stage as usize].named.take_if(|bound| Arc::ptr_eq(bound, &object));
            self.mark(Dirty::PROGRAM);
        }
        Ok(())
    }

    /// gl: `BindProgramARB`
    pub fn bind_assembly_program(&mut self, target: GLenum, name: u32) -> Result {
        let stage = TARGETS.parse(target)?;
        let mut named = None;
        if name != 0 {
            let create = || (stage, Arc::new(AssemblyObject { name, contents: Mutex::default() }));
            let (own_stage, object) = self.shared.programs.assembly.lock().get_or_create(name, create).clone();
            require(own_stage == stage, Error::InvalidOperation("the program belongs to the other target"))?;
            named = Some(object);
        }
        self.programs.targets[stage as usize].named = named;
        self.mark(Dirty::PROGRAM);
        Ok(())
    }

    /// gl: `ProgramEnvParameter4{f,d}{,v}ARB arg=false`
    /// gl: `ProgramLocalParameter4{f,d}{,v}ARB arg=true`
    pub fn program_parameter(&mut self, is_local: bool, target: GLenum, index: u32, value: Vec4) -> Result {
        self.set_program_parameters(is_local, target, index, &[value])
    }

    /// gl: `ProgramEnvParameters4fvEXT arg=false compile=compile_program_parameters`
    /// gl: `ProgramLocalParameters4fvEXT arg=true compile=compile_program_parameters`
    pub fn program_parameters(
        &mut self,
        is_local: bool,
        target: GLenum,
        first: u32,
        count: i32,
        values: ClientPtr,
    ) -> Result {
        self.set_program_parameters(is_local, target, first, &read_parameters(count, values)?)
    }

    pub fn compile_program_parameters(
        &mut self,
        is_local: bool,
        target: GLenum,
        first: u32,
        count: i32,
        values: ClientPtr,
    ) -> Result<Listed> {
        require(gl::length(count)? <= PROGRAM_BANK_PARAMETERS, NO_SUCH_PARAMETER)?;
        let values = read_parameters(count, values)?.into_owned();
        self.record(move |context| context.set_program_parameters(is_local, target, first, &values))
    }

    fn set_program_parameters(&mut self, is_local: bool, target: GLenum, first: u32, values: &[Vec4]) -> Result {
        let target = self.assembly_target(target)?;
        if is_local {
            target.bound().contents.lock().local.set(first as usize, values)?;
        } else {
            target.environment.set(first as usize, values)?;
        }
        self.mark(Dirty::PROGRAM);
        Ok(())
    }

    /// gl: `GetProgramEnvParameter{f,d}vARB arg=false`
    /// gl: `GetProgramLocalParameter{f,d}vARB arg=true`
    pub fn get_program_parameter(&mut self, is_local: bool, target: GLenum, index: u32) -> Result<Value> {
        let target = self.assembly_target(target)?;
        let index = index as usize;
        require(index < PROGRAM_BANK_PARAMETERS, NO_SUCH_PARAMETER)?;
        Ok(if is_local { target.bound().contents.lock().local.get(index) } else { target.environment.get(index) }
            .into())
    }
}
