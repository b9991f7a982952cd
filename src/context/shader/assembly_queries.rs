//! `glGetProgramivARB` and `glGetProgramStringARB`.

use super::assembly::TARGETS;
use crate::context::Context;
use crate::gl::{self, ClientPtrMut, Error, GLenum, Result, Value, require};
use evergl_shader::{ResourceCounts, Stage, limits};

/// Something that programs use up. Nothing is translated further, so native counts and limits equal the plain ones.
struct Resource {
    /// The plain and the native query of how much a program uses.
    count_queries: [GLenum; 2],
    limit_queries: [GLenum; 2],
    count: fn(&ResourceCounts) -> u32,
    /// For vertex programs and for fragment programs; `None` where the queries do not exist.
    limits: [Option<usize>; 2],
}

/// The colours, the texture coordinates, the fog coordinate and the position.
const FRAGMENT_ATTRIBUTES: usize = 2 + limits::TEXTURE_COORDS + 2;

const RESOURCES: [Resource; 8] = {
    use gl::*;
    let instructions = Some(limits::PROGRAM_INSTRUCTIONS);
    [
        Resource {
            count_queries: [PROGRAM_INSTRUCTIONS_ARB, PROGRAM_NATIVE_INSTRUCTIONS_ARB],
            limit_queries: [MAX_PROGRAM_INSTRUCTIONS_ARB, MAX_PROGRAM_NATIVE_INSTRUCTIONS_ARB],
            count: |counts| counts.instructions,
            limits: [instructions; 2],
        },
        Resource {
            count_queries: [PROGRAM_TEMPORARIES_ARB, PROGRAM_NATIVE_TEMPORARIES_ARB],
            limit_queries: [MAX_PROGRAM_TEMPORARIES_ARB, MAX_PROGRAM_NATIVE_TEMPORARIES_ARB],
            count: |counts| counts.temporaries,
            limits: [Some(limits::PROGRAM_TEMPORARIES); 2],
        },
        Resource {
            count_queries: [PROGRAM_PARAMETERS_ARB, PROGRAM_NATIVE_PARAMETERS_ARB],
            limit_queries: [MAX_PROGRAM_PARAMETERS_ARB, MAX_PROGRAM_NATIVE_PARAMETERS_ARB],
            count: |counts| counts.parameters,
            limits: [Some(limits::PROGRAM_PARAMETERS); 2],
        },
        Resource {
            count_queries: [PROGRAM_ATTRIBS_ARB, PROGRAM_NATIVE_ATTRIBS_ARB],
            limit_queries: [MAX_PROGRAM_ATTRIBS_ARB, MAX_PROGRAM_NATIVE_ATTRIBS_ARB],
            count: |counts| counts.attributes,
            limits: [Some(limits::VERTEX_ATTRIBUTES), Some(FRAGMENT_ATTRIBUTES)],
        },
        Resource {
            count_queries: [PROGRAM_ADDRESS_REGISTERS_ARB, PROGRAM_NATIVE_ADDRESS_REGISTERS_ARB],
            limit_queries: [MAX_PROGRAM_ADDRESS_REGISTERS_ARB, MAX_PROGRAM_NATIVE_ADDRESS_REGISTERS_ARB],
            count: |counts| counts.address_registers,
            limits: [Some(limits::PROGRAM_ADDRESS_REGISTERS), Some(0)],
        },
        Resource {
            count_queries: [PROGRAM_ALU_INSTRUCTIONS_ARB, PROGRAM_NATIVE_ALU_INSTRUCTIONS_ARB],
            limit_queries: [MAX_PROGRAM_ALU_INSTRUCTIONS_ARB, MAX_PROGRAM_NATIVE_ALU_INSTRUCTIONS_ARB],
            count: |counts| counts.alu_instructions,
            limits: [None, instructions],
        },
        Resource {
            count_queries: [PROGRAM_TEX_INSTRUCTIONS_ARB, PROGRAM_NATIVE_TEX_INSTRUCTIONS_ARB],
            limit_queries: [MAX_PROGRAM_TEX_INSTRUCTIONS_ARB, MAX_PROGRAM_NATIVE_TEX_INSTRUCTIONS_ARB],
            count: |counts| counts.texture_instructions,
            limits: [None, instructions],
        },
        Resource {
            count_queries: [PROGRAM_TEX_INDIRECTIONS_ARB, PROGRAM_NATIVE_TEX_INDIRECTIONS_ARB],
            limit_queries: [MAX_PROGRAM_TEX_INDIRECTIONS_ARB, MAX_PROGRAM_NATIVE_TEX_INDIRECTIONS_ARB],
            count: |counts| counts.texture_indirections,
            limits: [None, instructions],
        },
    ]
};

fn resource_value(stage: Stage, counts: &ResourceCounts, pname: GLenum) -> Option<Value> {
    RESOURCES.iter().find_map(|resource| {
        let limit = resource.limits[stage as usize]?;
        if resource.count_queries.contains(&pname) {
            Some((resource.count)(counts).into())
        } else {
            resource.limit_queries.contains(&pname).then(|| limit.into())
        }
    })
}

impl Context {
    /// gl: `GetProgramivARB`
    pub fn get_assembly_program(&mut self, target: GLenum, pname: GLenum) -> Result<Value> {
        let stage = TARGETS.parse(target)?;
        let object = self.assembly_target(target)?.bound();
        let contents = object.contents.lock();
        Ok(match pname {
            gl::PROGRAM_BINDING_ARB => object.name.into(),
            gl::PROGRAM_LENGTH_ARB => contents.string.len().into(),
            gl::PROGRAM_FORMAT_ARB => gl::PROGRAM_FORMAT_ASCII_ARB.into(),
            gl::PROGRAM_UNDER_NATIVE_LIMITS_ARB => true.into(),
            gl::MAX_PROGRAM_ENV_PARAMETERS_ARB | gl::MAX_PROGRAM_LOCAL_PARAMETERS_ARB => {
                limits::PROGRAM_BANK_PARAMETERS.into()
            }
            _ => resource_value(stage, &contents.counts, pname)
                .ok_or(Error::InvalidEnum("programs of this target have no such parameter"))?,
        })
    }

    /// The bytes that `glGetProgramStringARB` writes.
    pub fn program_string_extent(&mut self, target: GLenum) -> usize {
        self.assembly_target(target).map_or(0, |target| target.bound().contents.lock().string.len())
    }

    /// gl: `GetProgramStringARB`
    pub fn get_program_string(&mut self, target: GLenum, pname: GLenum, mut out: ClientPtrMut) -> Result {
        let contents = self.assembly_target(target)?.bound().contents.lock();
        require(pname == gl::PROGRAM_STRING_ARB, Error::InvalidEnum("programs have no such string"))?;
        if let Some(out) = out.bytes(0, contents.string.len()) {
            out.copy_from_slice(&contents.string);
        }
        Ok(())
    }
}
