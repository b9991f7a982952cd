//! Fragment state, compiled into the stages that it needs.

use super::blend::ColorWriter;
use super::shade::{FragmentStage, compile};
use super::{Coverage, FragmentState};

/// An immutable, compiled [`FragmentState`]. Making one costs about as much as copying the state, so there is no cache.
#[derive(Debug)]
pub struct FragmentPipeline {
    pub state: FragmentState,
    pub(super) stages: Vec<FragmentStage>,
    pub(super) writer: ColorWriter,
    /// Whether a stage may discard fragments of any primitive.
    pub(super) discards: bool,
    pub reads_primary: bool,
}

impl FragmentPipeline {
    pub fn new(state: FragmentState) -> FragmentPipeline {
        let writer = ColorWriter::new(&state);
        let (stages, reads_primary) = compile(&state, state.destination_alpha || writer.reads_alpha());
        let discards = stages.iter().any(|stage| matches!(stage, FragmentStage::AlphaTest(_)));
        FragmentPipeline { state, stages, writer, discards, reads_primary }
    }

    /// Whether any bit of a colour buffer may change.
    pub fn writes_color(&self) -> bool {
        self.writer.mask != 0
    }

    /// Whether a fragment that passes the depth and stencil tests hides all that was drawn at its pixel.
    pub fn is_opaque(&self) -> bool {
        self.writer.replaces() && !self.discards
    }

    /// Whether the depth and stencil tests have effects that must wait until shading has said which fragments there
    /// are: for the alpha test, or because round points are scanned as squares.
    #[inline]
    pub fn tests_late(&self, coverage: Coverage) -> bool {
        let state = &self.state;
        (self.discards || coverage == Coverage::Disc)
            && (state.depth.is_some_and(|depth| depth.write)
                || state.stencil.is_some_and(|faces| faces.iter().any(|face| face.writes()))
                || state.samples_passed.is_some())
    }

    /// Whether a fragment's primary colour goes to the colour buffer as it is, with no other effect.
    pub fn copies_color(&self) -> bool {
        let state = &self.state;
        self.is_opaque()
            && state.textures.is_empty()
            && !state.color_sum
            && state.fog.is_none()
            && state.depth.is_none()
            && state.stencil.is_none()
            && state.samples_passed.is_none()
    }
}
