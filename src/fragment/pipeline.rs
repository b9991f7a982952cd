//! Fragment state, compiled into the stages that it needs.

use super::output::ColorWriter;
use super::shade::{FragmentStage, compile};
use super::{ALL_SAMPLES, Coverage, FragmentProgram, FragmentState};

/// An immutable, compiled [`FragmentState`]. Making one costs about as much as copying the state, so there is no cache.
#[derive(Debug)]
pub struct FragmentPipeline {
    pub state: FragmentState,
    pub(super) stages: Vec<FragmentStage>,
    /// One for each colour buffer.
    pub(super) writers: Vec<ColorWriter>,
    /// Whether a stage may discard fragments or samples of any primitive.
    pub(super) discards: bool,
    /// Whether a stage gives each fragment a depth, in [`super::SpanBatch::depths`].
    pub writes_depth: bool,
    pub reads_primary: bool,
    pub(super) has_float_color: bool,
    /// Whether every buffer takes the same colour, in 8 bits as it is.
    pub(super) writes_one_byte_color: bool,
    /// Whether every stage, and every writer, can take packed vectors.
    pub(super) can_pack: bool,
    writes_color: bool,
    replaces_color: bool,
}

impl FragmentPipeline {
    pub fn new(state: FragmentState) -> FragmentPipeline {
        let buffers = state.framebuffer.draw_buffers();
        let writers: Vec<_> = buffers.iter().map(|buffer| ColorWriter::new(&state, buffer)).collect();
        let keeps_alpha = buffers.iter().any(|buffer| buffer.has_alpha);
        let (stages, reads_primary) = compile(&state, keeps_alpha || writers.iter().any(ColorWriter::reads_alpha));
        let program = state.program.as_deref();
        let discards = program.is_some_and(FragmentProgram::discards)
            || stages.iter().any(|stage| matches!(stage, FragmentStage::AlphaTest(_) | FragmentStage::AlphaToCoverage));
        let writes_depth = program.is_some_and(FragmentProgram::writes_depth);
        let bound = program.into_iter().flat_map(|program| &program.bound.textures);
        let mut textures =
            state.textures.iter().map(|stage| &stage.texture).chain(bound.flat_map(|bound| &bound.texture));
        let needs_blocks = textures.any(|texture| texture.is_anisotropic() || texture.needs_quads())
            || program.is_some_and(|program| program.needs_quads);
        let writes_one_byte_color =
            !state.shades_in_floats() && writers.iter().all(|writer| writer.writes_bytes() && writer.output == 0);
        FragmentPipeline {
            discards,
            writes_depth,
            writes_one_byte_color,
            reads_primary,
            has_float_color: state.shades_in_floats(),
            can_pack: writes_one_byte_color && !(discards || writes_depth || needs_blocks),
            writes_color: writers.iter().any(|writer| writer.mask != 0),
            replaces_color: writers.iter().all(ColorWriter::replaces),
            state,
            stages,
            writers,
        }
    }

    /// Whether any bit of a colour buffer may change.
    #[inline]
    pub fn writes_color(&self) -> bool {
        self.writes_color
    }

    /// Whether a fragment that passes the depth and stencil tests hides all that was drawn at its samples.
    #[inline]
    pub fn is_opaque(&self) -> bool {
        self.replaces_color && !self.discards
    }

    /// Whether the depth and stencil tests must wait for shading: for its depths, or because they have effects and it
    /// says which fragments there are. It does so for the alpha test, and as round points are scanned as squares.
    #[inline]
    pub fn tests_late(&self, coverage: Coverage) -> bool {
        let state = &self.state;
        self.writes_depth && state.depth.is_some()
            || (self.discards || coverage == Coverage::Disc)
                && (state.depth.is_some_and(|depth| depth.write)
                    || state.stencil.is_some_and(|faces| faces.iter().any(|face| face.writes()))
                    || state.samples_passed.is_some())
    }

    /// Whether a fragment's primary colour goes to the colour buffer as it is, with no other effect.
    pub fn copies_color(&self) -> bool {
        let state = &self.state;
        self.is_opaque()
            && matches!(self.stages[..], [_, FragmentStage::PrimaryColor, FragmentStage::Antialias])
            && self.writes_one_byte_color
            && state.multisample.is_none_or(|multisample| multisample.sample_mask == ALL_SAMPLES)
            && state.depth.is_none()
            && state.stencil.is_none()
            && state.samples_passed.is_none()
    }
}
