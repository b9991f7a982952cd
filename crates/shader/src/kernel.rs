//! The executable form: a list of instructions, each of which an interpreter applies to a whole batch of lanes.
//!
//! A lane is a vertex or a fragment. A register holds one `f32` for each lane, so a `vec3` is any three registers and
//! a swizzle costs nothing. A result may share a register with an operand: read all of a lane's operands before
//! writing its results.
//!
//! # Control flow
//!
//! The interpreter keeps a mask of *live* lanes, and a stack of such masks. At the start every lane in use is live,
//! with the helper lanes of quads if the kernel [needs derivatives](Kernel::needs_derivatives).
//!
//! Only [`Instruction::Break`] writes under a mask. Every other instruction may write anything, or nothing, to lanes
//! that are not live, so it can run on whole vectors and skip vectors with no live lane. The compiler merges branches
//! with [`Ternary::Select`], and has turned `else`, `continue` and `return` into conditions. Lanes that are not live
//! may hold any bits, so indices and texture coordinates must be safe for any value.

use crate::{Binary, Input, Output, Prologue, Sampler, ScalarInstruction, Ternary, Unary};

/// An index below [`Kernel::registers`].
pub type Register = u16;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operand {
    /// A value for each lane.
    Register(Register),
    /// One value for all lanes.
    Shared(Shared),
}

/// A value that all lanes share.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Shared {
    /// An index into the table that [`Prologue::run`] fills once for a draw. Constants are there too.
    Uniform(u32),
    /// An index below [`Kernel::scalars`], for what changes while a kernel runs, such as the counter of a loop.
    Scalar(u32),
}

impl Shared {
    #[inline]
    pub fn read(self, uniforms: &[f32], scalars: &[f32]) -> f32 {
        match self {
            Self::Uniform(index) => uniforms[index as usize],
            Self::Scalar(index) => scalars[index as usize],
        }
    }
}

/// Arithmetic has at least one operand in a register, but for [`Unary::Move`]. Where operands commute (`Add`,
/// `Multiply`, `Equal`, `NotEqual`, the factors of a multiply-add) a register comes first.
#[derive(Clone, Debug, PartialEq)]
pub enum Instruction {
    Unary {
        op: Unary,
        to: Register,
        a: Operand,
    },
    Binary {
        op: Binary,
        to: Register,
        a: Operand,
        b: Operand,
    },
    Ternary {
        op: Ternary,
        to: Register,
        a: Operand,
        b: Operand,
        c: Operand,
    },
    /// The dot product of the first `length` components, 2 to 4. With `non_negative` it is `Maximum(product, 0)`.
    Dot {
        to: Register,
        a: [Register; 4],
        b: [Register; 4],
        length: u8,
        non_negative: bool,
    },
    /// `a * InverseSquareRoot(dot(a, a))`. The three results are different registers.
    Normalize {
        to: [Register; 3],
        a: [Register; 3],
    },
    /// A shared matrix of 1 to 4 rows times the first `length` components of a vector, 2 to 4.
    Transform {
        vector: [Register; 4],
        length: u8,
        rows: Box<[TransformRow]>,
    },
    /// The difference across a 2x2 quad: right less left, or with `vertical` the greater window y less the smaller.
    Derivative {
        to: Register,
        a: Register,
        vertical: bool,
    },
    /// Indexes an array of uniforms: for each `(to, first)`, `to = uniforms[first + clamp_index(offset, last)]`.
    Gather {
        offset: Register,
        last: u32,
        loads: Box<[(Register, u32)]>,
    },
    /// Indexes any other array: `to = choices[clamp_index(index, choices.len() - 1)]`.
    Pick {
        to: Register,
        index: Operand,
        choices: Box<[Operand]>,
    },
    Sample(Box<Sample>),
    /// Runs once for the batch: see [`ScalarInstruction::run`].
    Scalar(ScalarInstruction),
    /// Pushes the mask, and keeps live the lanes where `condition` is not zero (with `negated`, where it is zero).
    /// If none is left, execution goes on at the `End` whose index is `end`.
    If {
        condition: Operand,
        negated: bool,
        end: u32,
    },
    /// Pushes the mask. A loop is the instructions up to a `Repeat`, and an `End` follows that.
    Loop,
    /// The live lanes where `condition` is not zero (with `negated`, where it is zero) leave the loop: in those lanes
    /// alone each `(to, from)` of `saves` is copied, and they cease to be live. If no lane is left, execution goes on
    /// at the `End` whose index is `end`.
    ///
    /// Each loop has at least one `Break`, and none is within an `If` of that loop. Once a run has executed
    /// [`LOOP_ITERATIONS`](crate::limits::LOOP_ITERATIONS) `Repeat`s, every `Break` takes all live lanes.
    Break {
        condition: Operand,
        negated: bool,
        saves: Box<[(Register, Operand)]>,
        end: u32,
    },
    /// Goes on at index `start`, the instruction after the `Loop`.
    Repeat {
        start: u32,
    },
    /// Pops the mask.
    End,
    /// Discards the fragments where `condition` is not zero. They stay live, as their neighbours' derivatives may need
    /// them, but the run may stop once all are discarded. It is never within an `If` or a loop.
    Discard {
        condition: Operand,
    },
}

/// `to = offset + weights[0] * vector[0] + weights[1] * vector[1] + ...`, summed in that order.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TransformRow {
    pub to: Register,
    pub weights: [Shared; 4],
    pub offset: Shared,
}

/// A texture lookup. The result is the texture's colour after `DEPTH_TEXTURE_MODE`, with missing components filled in.
#[derive(Clone, Debug, PartialEq)]
pub struct Sample {
    /// Red, green, blue and alpha, where they are used.
    pub to: [Option<Register>; 4],
    /// An index into [`Kernel::samplers`], which gives the target.
    pub sampler: u8,
    /// s, t and r, and 0 where the target has no use for one. A shadow sampler has its reference value in r.
    pub coordinates: [Operand; 3],
    /// q, by which all three are to be divided. Explicit gradients are those of the quotients.
    pub divisor: Option<Operand>,
    pub level: LevelOfDetail,
    /// Set where the coordinates and divisor are components of one fragment input, unchanged, and the level is
    /// [`LevelOfDetail::Implicit`].
    pub straight: Option<StraightCoordinates>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum LevelOfDetail {
    /// From the derivatives of the coordinates. Fragment kernels only.
    Implicit,
    /// Likewise, plus a bias.
    Bias(Operand),
    /// Given. A plain lookup in a vertex shader has 0.
    Explicit(Operand),
    /// From the given derivatives of s, t and r by window x and y.
    Gradients { x: [Operand; 3], y: [Operand; 3] },
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct StraightCoordinates {
    pub input: Input,
    /// The component of the input that gives each of s, t, r and q, where the lookup uses it.
    pub components: [Option<u8>; 4],
}

/// The registers that must hold an input's components when a run starts. The kernel may overwrite them.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct InputBinding {
    pub input: Input,
    pub registers: [Option<Register>; 4],
    /// Only lookups with [`Sample::straight`] read the registers: an interpreter that takes their coordinates from
    /// the input itself need not fill them.
    pub only_sampled: bool,
}

/// Where an output's components are when a run ends. `None` is a component that is never written, or never read.
/// Colours are not clamped.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct OutputBinding {
    pub output: Output,
    pub components: [Option<Operand>; 4],
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Kernel {
    /// Computes all that depends only on uniforms and state, the conditions of branches included.
    pub prologue: Prologue,
    pub instructions: Vec<Instruction>,
    pub inputs: Vec<InputBinding>,
    pub outputs: Vec<OutputBinding>,
    pub samplers: Vec<Sampler>,
    /// How many registers a run needs. They may start with any contents.
    pub registers: usize,
    /// How many [`Shared::Scalar`] values a run needs. They may start with any contents.
    pub scalars: usize,
    /// The greatest number of masks on the stack.
    pub mask_depth: usize,
}

impl Kernel {
    pub fn reads(&self, input: Input) -> bool {
        self.inputs.iter().any(|binding| binding.input == input)
    }

    pub fn output(&self, output: Output) -> Option<&OutputBinding> {
        self.outputs.iter().find(|binding| binding.output == output)
    }

    pub fn discards(&self) -> bool {
        self.instructions.iter().any(|instruction| matches!(instruction, Instruction::Discard { .. }))
    }

    pub fn writes_depth(&self) -> bool {
        self.output(Output::Depth).is_some()
    }

    /// Whether lanes must form whole quads: for a derivative, or for the level of detail at computed coordinates.
    /// Lookups with [`Sample::straight`] do not count, as the input's plane gives their gradients.
    pub fn needs_derivatives(&self) -> bool {
        self.instructions.iter().any(|instruction| match instruction {
            Instruction::Derivative { .. } => true,
            Instruction::Sample(sample) => {
                sample.straight.is_none() && matches!(sample.level, LevelOfDetail::Implicit | LevelOfDetail::Bias(_))
            }
            _ => false,
        })
    }
}
