//! The results of linking and assembling.

use crate::{Input, Kernel, SamplerTarget, Shared};

/// A vertex stage in two parts that run independently, so that only vertices of visible primitives need the second.
#[derive(Clone, Debug, PartialEq)]
pub struct VertexStage {
    /// Writes `Position`, `ClipVertex` and `PointSize`, as far as the program does.
    pub position: Kernel,
    /// Writes every other output.
    pub varyings: Kernel,
    pub position_form: PositionForm,
}

/// What is known of the position. [`VertexStage::position`] computes it in every case.
#[derive(Clone, Debug, PartialEq)]
pub enum PositionForm {
    /// The modelview-projection matrix times [`Input::Position`], however it was written. It must have the bits that
    /// fixed function gives, so take it from there.
    FixedFunction,
    /// `rows[i][0..4]` times the components of `input`, plus `rows[i][4]`, for each component `i` of the position.
    /// All are [`Shared::Uniform`] values of the position kernel. A chain of matrices is multiplied out.
    Affine {
        input: Input,
        rows: [[Shared; 5]; 4],
    },
    General,
}

/// A linked GLSL program. A stage that it lacks is left to fixed function.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Program {
    pub vertex: Option<VertexStage>,
    pub fragment: Option<Kernel>,
    /// The active uniforms, in the order of their indices. A structure is listed by its members.
    pub uniforms: Vec<ActiveUniform>,
    /// The active attributes, in the order of their indices.
    pub attributes: Vec<ActiveAttribute>,
    /// The initial values of the uniforms, tightly packed, with matrices by column. An integer or a sampler's unit
    /// is a whole number, and a Boolean must be 0 or 1.
    pub storage: Vec<f32>,
    /// Warnings.
    pub log: String,
}

#[derive(Clone, Debug, PartialEq)]
pub struct ActiveUniform {
    /// Such as `lights[2].color`. An array's name has no final `[0]`.
    pub name: String,
    pub data_type: DataType,
    /// The number of elements, if it is an array.
    pub array_length: Option<u32>,
    /// `None` for built-in state.
    pub place: Option<UniformPlace>,
}

/// Where the first element of a uniform is. Element `i` has location `location + i`, and starts at
/// `offset + i * data_type.components()`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct UniformPlace {
    /// Locations count up from 0 through [`Program::uniforms`], without gaps.
    pub location: u32,
    /// In [`Program::storage`].
    pub offset: u32,
}

#[derive(Clone, Debug, PartialEq)]
pub struct ActiveAttribute {
    pub name: String,
    pub data_type: DataType,
    /// The generic attribute of the first column. `None` for a built-in attribute.
    pub location: Option<u32>,
}

/// A type that is neither an array nor a structure.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum DataType {
    /// A scalar or vector with this many components.
    Float(u8),
    Int(u8),
    Bool(u8),
    Matrix {
        columns: u8,
        rows: u8,
    },
    Sampler {
        target: SamplerTarget,
        shadow: bool,
    },
}

impl DataType {
    pub fn components(self) -> usize {
        match self {
            Self::Float(size) | Self::Int(size) | Self::Bool(size) => size.into(),
            Self::Matrix { columns, rows } => (columns * rows).into(),
            Self::Sampler { .. } => 1,
        }
    }
}

/// An `ARB_vertex_program` or `ARB_fragment_program`. Its options, fog included, are compiled into the code.
#[derive(Clone, Debug, PartialEq)]
pub struct AssemblyProgram {
    pub code: AssemblyCode,
    pub counts: ResourceCounts,
}

#[derive(Clone, Debug, PartialEq)]
pub enum AssemblyCode {
    Vertex(Box<VertexStage>),
    Fragment(Box<Kernel>),
}

/// What `glGetProgramivARB` reports. The native counts are the same.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct ResourceCounts {
    pub instructions: u32,
    pub alu_instructions: u32,
    pub texture_instructions: u32,
    pub texture_indirections: u32,
    pub temporaries: u32,
    pub parameters: u32,
    pub attributes: u32,
    pub address_registers: u32,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct AssemblyError {
    /// `PROGRAM_ERROR_POSITION_ARB`: an offset in bytes.
    pub position: usize,
    /// `PROGRAM_ERROR_STRING_ARB`.
    pub message: String,
}
