//! Fragment programs, GLSL or assembly: one stage that takes the place of texturing, the colour sum and fog.

mod bound;
mod sampling;
mod stage;
mod varyings;

pub use bound::{BoundKernel, BoundTexture};
pub use sampling::{KernelTextures, LookupScratch};
pub use stage::run_program;
pub use varyings::{ProgramVaryings, VaryingRow};

use crate::interpreter::Interpreter;
use evergl_shader::{Input, Instruction, Kernel, LevelOfDetail, Output, SamplerTarget};
use std::sync::Arc;

/// A fragment kernel, with what the pipeline needs to know of it.
#[derive(Debug)]
pub struct FragmentCode {
    pub kernel: Arc<Kernel>,
    discards: bool,
    writes_depth: bool,
    takes_derivatives: bool,
    /// A bit for each sampler whose level of detail, if it needs one, comes from neighbouring lanes.
    quad_samplers: u32,
    /// The rows of each vertex, without and with back colours.
    rows: [Vec<VaryingRow>; 2],
}

impl FragmentCode {
    pub fn new(kernel: Kernel) -> Arc<FragmentCode> {
        let mut takes_derivatives = false;
        let mut quad_samplers = 0;
        for instruction in &kernel.instructions {
            match instruction {
                Instruction::Derivative { .. } => takes_derivatives = true,
                Instruction::Sample(sample) => {
                    let implicit = matches!(sample.level, LevelOfDetail::Implicit | LevelOfDetail::Bias(_));
                    let is_cube = kernel.samplers[usize::from(sample.sampler)].target == SamplerTarget::CubeMap;
                    let from_planes = sampling::smooth_coordinates(sample).is_some() && !is_cube;
                    quad_samplers |= u32::from(implicit && !from_planes) << sample.sampler;
                }
                _ => {}
            }
        }
        Arc::new(FragmentCode {
            discards: kernel.discards(),
            writes_depth: kernel.writes_depth(),
            takes_derivatives,
            quad_samplers,
            rows: [false, true].map(|two_sided| VaryingRow::list(&kernel, two_sided)),
            kernel: Arc::new(kernel),
        })
    }
}

/// An immutable snapshot of a fragment program and all that it reads.
#[derive(Debug)]
pub struct FragmentProgram {
    code: Arc<FragmentCode>,
    pub bound: Arc<BoundKernel>,
    /// Whether vertices have back colours.
    two_sided: bool,
    /// Whether lanes must form whole 2x2 quads, with the textures that are bound.
    pub(super) needs_quads: bool,
}

impl PartialEq for FragmentProgram {
    fn eq(&self, other: &FragmentProgram) -> bool {
        self.bound == other.bound && self.two_sided == other.two_sided
    }
}

impl Eq for FragmentProgram {}

impl FragmentProgram {
    /// `bound` is a snapshot of the kernel of `code`.
    pub fn new(code: Arc<FragmentCode>, bound: Arc<BoundKernel>, two_sided: bool) -> FragmentProgram {
        let needs_lod = |(number, bound): (usize, &BoundTexture)| {
            code.quad_samplers >> number & 1 != 0 && bound.texture.as_ref().is_some_and(|texture| texture.needs_lod())
        };
        let needs_quads = code.takes_derivatives || bound.textures.iter().enumerate().any(needs_lod);
        FragmentProgram { code, bound, two_sided, needs_quads }
    }

    pub fn discards(&self) -> bool {
        self.code.discards
    }

    pub fn writes_depth(&self) -> bool {
        self.code.writes_depth
    }

    /// Whether each draw buffer has a colour of its own.
    pub(super) fn writes_several_colors(&self) -> bool {
        self.code.kernel.output(Output::FragColor).is_none()
    }

    /// What the vertex stage must give for each vertex, in order.
    pub fn rows(&self) -> &[VaryingRow] {
        &self.code.rows[usize::from(self.two_sided)]
    }

    /// The texture coordinate sets that the program reads, in the order of [`FragmentProgram::rows`].
    pub fn texture_coordinate_sets(&self) -> impl Iterator<Item = usize> {
        self.rows().iter().filter_map(|row| if let Input::TexCoord(set) = row.input { Some(set.into()) } else { None })
    }
}

/// The memory in which one thread runs fragment programs.
#[derive(Default)]
pub struct ProgramScratch {
    pub varyings: ProgramVaryings,
    interpreter: Interpreter,
    lookups: LookupScratch,
}
