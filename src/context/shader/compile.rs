//! The commands that run the compiler. None holds a lock meanwhile, so other threads go on drawing.

use super::assembly::TARGETS;
use super::executable::{Executable, StageCode, VertexCode};
use crate::context::{Context, Dirty, Listed};
use crate::fragment::FragmentCode;
use crate::gl::{self, ClientPtr, Error, GLenum, Result, require};
use crate::memory::admit;
use evergl_shader::{AssemblyCode, Shader, Stage};
use std::ffi::CString;
use std::sync::Arc;

fn read_string(format: GLenum, length: i32, string: ClientPtr<'_>) -> Result<&[u8]> {
    require(format == gl::PROGRAM_FORMAT_ASCII_ARB, Error::InvalidEnum("the format is not ASCII"))?;
    string.bytes(0, gl::length(length)?).ok_or(Error::InvalidValue("the string is null"))
}

impl Context {
    /// gl: `CompileShader now`
    pub fn compile_shader(&mut self, name: u32) -> Result {
        admit()?;
        let (stage, source) =
            self.program_objects().shader(name).map(|shader| (shader.stage, shader.source.clone()))?;
        let (compiled, log) = match source.map(|source| evergl_shader::compile(stage, &source)) {
            Some(Ok(shader)) => {
                let log = shader.log().to_owned();
                (Some(shader), log)
            }
            Some(Err(log)) => (None, log),
            None => (None, "error: the shader has no source\n".into()),
        };
        if compiled.is_none() {
            self.report_failure(name, &log);
        }
        let mut table = self.program_objects();
        let object = table.get(name)?;
        object.shader()?.compiled = compiled;
        object.log = log;
        Ok(())
    }

    /// gl: `LinkProgram now`
    pub fn link_program(&mut self, name: u32) -> Result {
        admit()?;
        let (executable, log) = match self.link_attached(name)? {
            Ok(mut program) => {
                let log = std::mem::take(&mut program.log);
                (Some(Arc::new(Executable::new(program))), log)
            }
            Err(log) => {
                self.report_failure(name, &log);
                (None, log)
            }
        };
        if let (Some(current), Some(executable)) = (&mut self.programs.current, &executable)
            && current.name == name
        {
            current.executable = executable.clone();
            self.mark(Dirty::PROGRAM);
        }
        let mut table = self.program_objects();
        let object = table.get(name)?;
        let program = object.program()?;
        program.executable = executable;
        program.validated = false;
        object.log = log;
        Ok(())
    }

    /// A failed link gives its log.
    fn link_attached(&self, name: u32) -> Result<std::result::Result<evergl_shader::Program, String>> {
        let mut table = self.program_objects();
        let program = table.program(name)?;
        let bindings = program.bindings.clone();
        let mut shaders = Vec::new();
        for shader in program.attached.clone() {
            match &table.shader(shader)?.compiled {
                Some(compiled) => shaders.push(compiled.clone()),
                None => return Ok(Err(format!("error: shader {shader} is not compiled\n"))),
            }
        }
        drop(table);
        let shaders: Vec<&Shader> = shaders.iter().collect();
        let bindings: Vec<(&str, u32)> = bindings.iter().map(|(name, &index)| (name.as_str(), index)).collect();
        Ok(evergl_shader::link(&shaders, &bindings))
    }

    /// gl: `ProgramStringARB compile=compile_program_string`
    pub fn program_string(&mut self, target: GLenum, format: GLenum, length: i32, string: ClientPtr) -> Result {
        self.assemble_program(TARGETS.parse(target)?, read_string(format, length, string)?)
    }

    pub fn compile_program_string(
        &mut self,
        target: GLenum,
        format: GLenum,
        length: i32,
        string: ClientPtr,
    ) -> Result<Listed> {
        let stage = TARGETS.parse(target)?;
        let string = read_string(format, length, string)?.to_vec();
        self.record(move |context| context.assemble_program(stage, &string))
    }

    fn assemble_program(&mut self, stage: Stage, string: &[u8]) -> Result {
        admit()?;
        let program = match evergl_shader::assemble(stage, string) {
            Ok(program) => program,
            Err(error) => {
                self.report_failure(self.programs.targets[stage as usize].bound().name, &error.message);
                self.programs.error_position = Some(error.position);
                self.programs.error_string = CString::new(error.message.replace('\0', " ")).unwrap_or_default();
                return Err(Error::InvalidOperation("the program string has an error"));
            }
        };
        self.programs.error_position = None;
        self.programs.error_string = CString::default();
        self.mark(Dirty::PROGRAM);
        let mut contents = self.programs.targets[stage as usize].bound().contents.lock();
        contents.string = string.to_vec();
        contents.counts = program.counts;
        contents.code = match program.code {
            AssemblyCode::Vertex(stage) => StageCode { vertex: Some(VertexCode::new(*stage)), fragment: None },
            AssemblyCode::Fragment(kernel) => StageCode { vertex: None, fragment: Some(FragmentCode::new(*kernel)) },
        };
        Ok(())
    }

    /// Many programs never read the log of an object, so it goes to the library's log and to debug output too.
    fn report_failure(&mut self, name: u32, log: &str) {
        tracing::debug!(target: "evergl::error", "shader or program {name} is refused:\n{log}");
        self.report_compiler_error(name, log);
    }
}
