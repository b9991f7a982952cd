//! Fragment state, compiled into the stages that it needs.

use super::blend::Output;
use super::combine::Combination;
use super::fog::FogStage;
use super::{Compare, Coverage, FragmentState};

/// An immutable, compiled [`FragmentState`]. Making one costs about as much as copying the state, so there is no cache.
#[derive(Debug)]
pub struct FragmentPipeline {
    pub state: FragmentState,
    /// One for each texture stage.
    pub(super) combinations: Vec<Combination>,
    pub(super) fog: Option<FogStage>,
    pub(super) output: Output,
    /// The alpha test can fail.
    pub(super) discards: bool,
    pub reads_primary: bool,
    /// The first stage multiplies the primary colour by its texel, and nothing else reads it.
    pub(super) only_modulates_primary: bool,
}

impl FragmentPipeline {
    pub fn new(state: FragmentState) -> FragmentPipeline {
        let output = Output::new(&state);
        let stages = state.textures.len();
        let discards = state.alpha_test.is_some_and(|test| test.compare != Compare::Always);
        let alpha_matters = discards || state.destination_alpha || output.reads_alpha();
        let combine = |number| Combination::new(&state.textures, number, alpha_matters || number + 1 < stages);
        let combinations: Vec<_> = (0..stages).map(combine).collect();
        FragmentPipeline {
            reads_primary: Combination::chain_reads_primary(&combinations),
            only_modulates_primary: Combination::chain_only_modulates_primary(&combinations),
            combinations,
            fog: state.fog.as_ref().map(|fog| FogStage::new(fog, state.index_mode)),
            output,
            discards,
            state,
        }
    }

    /// Whether any bit of a colour buffer may change.
    pub fn writes_color(&self) -> bool {
        self.output.mask != 0
    }

    /// Whether a fragment that passes the depth and stencil tests hides all that was drawn at its pixel.
    pub fn is_opaque(&self) -> bool {
        self.output.replaces() && !self.discards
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
