//! GLSL shaders and programs (OpenGL 2.1, sections 2.15 and 3.11), and the assembly programs of
//! `GL_ARB_vertex_program` and `GL_ARB_fragment_program`.
//!
//! The crate `evergl_shader` compiles both kinds to kernels. [`binding`] joins those with the values that they read,
//! into the snapshots that the renderer takes.

mod assembly;
mod assembly_queries;
mod binding;
mod builtin_state;
mod compile;
mod executable;
mod objects;
mod queries;
mod uniforms;

pub(super) use binding::BoundPrograms;

use super::{Context, Dirty};
use crate::gl::{self, GLbitfield, GLenum, Value};
use assembly::{AssemblyNames, AssemblyTarget};
use evergl_shader::limits;
use objects::{ObjectTable, ProgramInUse};
use parking_lot::Mutex;
use std::sync::Arc;

/// The objects of a share group.
#[derive(Default)]
pub struct SharedPrograms {
    /// A context keeps a reference, to give up its current program when it is destroyed.
    objects: Arc<Mutex<ObjectTable>>,
    assembly: Mutex<AssemblyNames>,
}

/// The flags of `glEnable` that concern programs. They belong to `GL_ENABLE_BIT`.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct ProgramEnables {
    /// The vertex program, then the fragment program.
    assembly: [bool; 2],
    point_size: bool,
    two_side: bool,
}

#[derive(Default)]
pub struct ProgramState {
    current: Option<ProgramInUse>,
    enables: ProgramEnables,
    /// The vertex program target, then the fragment program target.
    targets: [AssemblyTarget; 2],
    /// Where the last `glProgramStringARB` failed.
    error_position: Option<usize>,
    error_string: std::ffi::CString,
}

impl ProgramState {
    /// The flag behind a capability of `glEnable`, and what a change makes stale.
    pub(super) fn capability(&mut self, cap: GLenum) -> Option<(&mut bool, Dirty)> {
        let flag = match cap {
            gl::VERTEX_PROGRAM_ARB => &mut self.enables.assembly[0],
            gl::FRAGMENT_PROGRAM_ARB => &mut self.enables.assembly[1],
            gl::VERTEX_PROGRAM_POINT_SIZE => &mut self.enables.point_size,
            gl::VERTEX_PROGRAM_TWO_SIDE => &mut self.enables.two_side,
            _ => return None,
        };
        Some((flag, Dirty::PROGRAM))
    }

    pub(super) fn save(&self, mask: GLbitfield) -> Option<ProgramEnables> {
        (mask & gl::ENABLE_BIT != 0).then_some(self.enables)
    }

    pub(super) fn restore(&mut self, saved: Option<ProgramEnables>, dirty: &mut Dirty) {
        if let Some(enables) = saved {
            dirty.set(&mut self.enables, enables, Dirty::PROGRAM);
        }
    }

    /// `GL_PROGRAM_ERROR_STRING_ARB`, which lasts until the next program string is given.
    pub(super) fn error_string(&self) -> &std::ffi::CStr {
        &self.error_string
    }

    fn current_name(&self) -> u32 {
        self.current.as_ref().map_or(0, |current| current.name)
    }
}

impl Context {
    pub(super) fn program_value(&mut self, pname: GLenum) -> Option<Value> {
        if !self.has_programs() {
            return None;
        }
        Some(match pname {
            gl::CURRENT_PROGRAM => self.programs.current_name().into(),
            gl::PROGRAM_ERROR_POSITION_ARB => self.programs.error_position.map_or(-1, |at| at as i32).into(),
            gl::POINT_SPRITE_COORD_ORIGIN => self.raster.sprite_origin().into(),
            gl::MAX_VERTEX_ATTRIBS => limits::VERTEX_ATTRIBUTES.into(),
            gl::MAX_TEXTURE_COORDS => limits::TEXTURE_COORDS.into(),
            gl::MAX_TEXTURE_IMAGE_UNITS | gl::MAX_VERTEX_TEXTURE_IMAGE_UNITS => limits::TEXTURE_IMAGE_UNITS.into(),
            gl::MAX_COMBINED_TEXTURE_IMAGE_UNITS => limits::COMBINED_TEXTURE_IMAGE_UNITS.into(),
            gl::MAX_VARYING_FLOATS => limits::VARYING_FLOATS.into(),
            gl::MAX_VERTEX_UNIFORM_COMPONENTS | gl::MAX_FRAGMENT_UNIFORM_COMPONENTS => {
                limits::UNIFORM_COMPONENTS.into()
            }
            _ => return None,
        })
    }
}
