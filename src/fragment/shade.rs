//! The stages that give a fragment its colour, and the loop that runs a list of them over a batch.

use super::batch::{DeferredColor, Register, SpanBatch};
use super::combine::EnvironmentStage;
use super::coverage::{antialias, test_alpha};
use super::fog::FogStage;
use super::interpolate::{BarycentricUses, compute_barycentrics, evaluate_deferred, flat_colors, interpolate_colors};
use super::texturing::sample_stage;
use super::{AlphaTest, Compare, Coverage, FragmentPipeline, FragmentState, PlaneEquations};
use crate::simd::prelude::*;

/// One loop over the vectors of a batch. Stages hand their colours on through [`SpanBatch::result`].
#[derive(Clone, Copy, Debug)]
pub(super) enum FragmentStage {
    /// Finds the barycentric coordinates, in the forms that the later stages read.
    Barycentrics,
    /// Fills the texel register of this entry of [`FragmentState::textures`].
    Sample(u8),
    /// Makes the primary colour the result.
    PrimaryColor,
    /// [`FragmentStage::PrimaryColor`] and the first environment in one, where that is `GL_MODULATE` and nothing else
    /// reads the primary colour.
    ModulatedPrimaryColor(EnvironmentStage),
    Environment(EnvironmentStage),
    ColorSum,
    Fog(FogStage),
    /// Applies the coverage of smooth primitives. It leaves others alone.
    Antialias,
    AlphaTest(AlphaTest),
}

/// The list for `state`, and whether it reads the primary colour. `alpha_matters` says whether anything after the
/// list reads the alpha of the result.
pub(super) fn compile(state: &FragmentState, alpha_matters: bool) -> (Vec<FragmentStage>, bool) {
    let alpha_test = state.alpha_test.filter(|test| test.compare != Compare::Always);
    let mut stages = Vec::with_capacity(6 + 2 * state.textures.len());
    let reads_primary = push_fixed_function(&mut stages, state, alpha_matters || alpha_test.is_some());
    stages.push(FragmentStage::Antialias);
    stages.extend(alpha_test.map(FragmentStage::AlphaTest));
    (stages, reads_primary)
}

/// Adds the stages of sections 3.8 to 3.10, and returns whether they read the primary colour.
fn push_fixed_function(stages: &mut Vec<FragmentStage>, state: &FragmentState, alpha_matters: bool) -> bool {
    let count = state.textures.len();
    stages.push(FragmentStage::Barycentrics);
    stages.extend((0..count as u8).map(FragmentStage::Sample));
    let primary_at = stages.len();
    stages.push(FragmentStage::PrimaryColor);
    let mut primary_is_source = false;
    let mut previous_is_source = count == 0;
    for number in 0..count {
        let environment = EnvironmentStage::new(&state.textures, number, alpha_matters || number + 1 < count);
        primary_is_source |= environment.reads_primary();
        previous_is_source |= number == 0 && environment.reads_previous();
        stages.push(FragmentStage::Environment(environment));
    }
    if let Some(&FragmentStage::Environment(first)) = stages.get(primary_at + 1)
        && first.only_modulates()
        && !primary_is_source
    {
        stages.remove(primary_at);
        stages[primary_at] = FragmentStage::ModulatedPrimaryColor(first);
    }
    stages.extend(state.color_sum.then_some(FragmentStage::ColorSum));
    stages.extend(state.fog.as_ref().map(|fog| FragmentStage::Fog(FogStage::new(fog, state.index_mode))));
    primary_is_source || previous_is_source
}

/// Colours the fragments of `batch`, and clears the bits of those that are discarded.
/// With `own_pixels`, [`SpanBatch::set_pixels`] has given each span its primary colours.
#[simd]
pub fn shade<S: Isa, const PACKED: bool>(
    s: S,
    pipeline: &FragmentPipeline,
    planes: &PlaneEquations,
    batch: &mut SpanBatch,
    coverage: Coverage,
    own_pixels: bool,
) {
    let state = &pipeline.state;
    let primary = match (pipeline.reads_primary && !own_pixels, batch.varyings.smooth) {
        (false, _) => PrimarySource::Register,
        (true, false) => PrimarySource::Flat,
        (true, true) => PrimarySource::Smooth,
    };
    batch.deferred = DeferredColor::Nothing;
    for stage in &pipeline.stages {
        if matches!(stage, FragmentStage::Antialias) && coverage == Coverage::Full {
            continue;
        }
        if batch.deferred != DeferredColor::Nothing {
            evaluate_deferred::<S, PACKED>(s, batch);
        }
        match stage {
            FragmentStage::Barycentrics => {
                let uses = BarycentricUses::new(state, &batch.varyings, primary == PrimarySource::Smooth);
                compute_barycentrics::<S, PACKED>(s, planes, batch, uses);
            }
            &FragmentStage::Sample(number) => {
                sample_stage::<S, PACKED>(s, &state.textures[usize::from(number)], number.into(), planes, batch);
            }
            FragmentStage::PrimaryColor => primary_color::<S, PACKED>(s, primary, batch),
            FragmentStage::ModulatedPrimaryColor(_) if primary == PrimarySource::Smooth => {
                batch.result = Register::texel(0);
                batch.deferred = DeferredColor::PrimaryTimesResult;
            }
            FragmentStage::ModulatedPrimaryColor(environment) => {
                primary_color::<S, PACKED>(s, primary, batch);
                environment.apply(s, batch);
            }
            FragmentStage::Environment(environment) => environment.apply(s, batch),
            FragmentStage::ColorSum => add_secondary_color::<S, PACKED>(s, batch),
            FragmentStage::Fog(fog) => fog.apply::<S, PACKED>(s, batch),
            FragmentStage::Antialias => antialias(s, coverage, state.index_mode, batch),
            &FragmentStage::AlphaTest(test) => test_alpha(s, test, batch),
        }
    }
}

/// Where the primary colours of a batch come from.
#[derive(Clone, Copy, PartialEq, Eq)]
enum PrimarySource {
    /// They are in [`Register::PRIMARY`] already, or nothing reads them.
    Register,
    /// Each primitive has one.
    Flat,
    Smooth,
}

#[inline(always)]
fn primary_color<S: Isa, const PACKED: bool>(s: S, source: PrimarySource, batch: &mut SpanBatch) {
    batch.primary = if source == PrimarySource::Flat { flat_colors::<S, PACKED>(s, batch) } else { Register::PRIMARY };
    batch.result = batch.primary;
    if source == PrimarySource::Smooth {
        batch.deferred = DeferredColor::Primary;
    }
}

/// Section 3.9.
#[simd]
fn add_secondary_color<S: Isa, const PACKED: bool>(s: S, batch: &mut SpanBatch) {
    for i in 0..batch.count() {
        let color = batch.registers.get(s, batch.result, i);
        let sum = color.plus(interpolate_colors::<S, PACKED>(s, batch, &batch.varyings.colors[1], i));
        batch.registers.set(Register::RESULT, i, sum.with_alpha(color));
    }
    batch.result = Register::RESULT;
}

#[cfg(test)]
mod tests {
    use super::super::tests::{textured, white_texture};
    use super::super::{CombineSource, EnvironmentMode};
    use super::*;

    fn names(state: &FragmentState) -> Vec<String> {
        let name = |stage| format!("{stage:?}").split('(').next().unwrap_or_default().to_owned();
        compile(state, true).0.into_iter().map(name).collect()
    }

    #[test]
    fn a_state_compiles_to_the_stages_that_it_needs() {
        assert_eq!(names(&FragmentState::default()), ["Barycentrics", "PrimaryColor", "Antialias"]);
        let mut state = textured(white_texture());
        state.color_sum = true;
        state.alpha_test = Some(AlphaTest { compare: Compare::Less, reference: 0.5 });
        let fused = ["Barycentrics", "Sample", "ModulatedPrimaryColor", "ColorSum", "Antialias", "AlphaTest"];
        assert_eq!(names(&state), fused);
    }

    #[test]
    fn the_primary_colour_is_kept_for_a_later_unit_that_names_it() {
        let mut state = textured(white_texture());
        let mut second = state.textures[0].clone();
        second.unit = 1;
        second.environment.mode = EnvironmentMode::Combine;
        second.environment.rgb.sources[0] = CombineSource::Primary;
        state.textures.push(second);
        assert_eq!(names(&state)[3..6], ["PrimaryColor", "Environment", "Environment"]);
    }

    #[test]
    fn a_replaced_primary_colour_is_not_read() {
        let mut state = textured(white_texture());
        assert!(compile(&state, true).1);
        state.textures[0].environment.mode = EnvironmentMode::Replace;
        assert!(!compile(&state, true).1);
    }
}
