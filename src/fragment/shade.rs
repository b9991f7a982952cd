//! The stages that give a fragment its colour, and the loop that runs a list of them over a batch.

use super::batch::{DeferredColor, Register, SpanBatch};
use super::combine::EnvironmentStage;
use super::coverage::{alpha_to_coverage, alpha_to_one, antialias, test_alpha};
use super::float_stages;
use super::fog::FogStage;
use super::interpolate::{
    BarycentricUses, compute_barycentrics, evaluate_deferred, flat_colors, interpolate_colors, move_outliers_inside,
};
use super::program::run_program;
use super::texturing::sample_stage;
use super::{AlphaTest, Compare, Coverage, FragmentPipeline, FragmentState, PlaneEquations};
use crate::simd::prelude::*;

/// One loop over the vectors of a batch. Stages hand their colours on through [`SpanBatch::result`], or through
/// [`SpanBatch::float_colors`] once one has set [`SpanBatch::in_floats`].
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
    /// Carries on from the primary colour in floats.
    ToFloats,
    Environment(EnvironmentStage),
    ColorSum,
    Fog(FogStage),
    /// Runs [`FragmentState::program`], in place of all the stages above but the first.
    Program,
    /// Applies the coverage of smooth primitives. It leaves others alone.
    Antialias,
    AlphaToCoverage,
    AlphaToOne,
    AlphaTest(AlphaTest),
}

/// The list for `state`, and whether it reads the primary colour. `alpha_matters` says whether anything after the
/// list reads the alpha of the result.
pub(super) fn compile(state: &FragmentState, alpha_matters: bool) -> (Vec<FragmentStage>, bool) {
    let alpha_test = state.alpha_test.filter(|test| test.compare != Compare::Always);
    let mut stages = Vec::with_capacity(6 + 2 * state.textures.len());
    let to_coverage = state.multisample.is_some_and(|multisample| multisample.alpha_to_coverage);
    let to_one = state.multisample.is_some_and(|multisample| multisample.alpha_to_one);
    let mut reads_primary = false;
    stages.push(FragmentStage::Barycentrics);
    if state.program.is_some() {
        stages.push(FragmentStage::Program);
    } else {
        reads_primary = push_fixed_function(&mut stages, state, alpha_matters || alpha_test.is_some() || to_coverage);
    }
    stages.push(FragmentStage::Antialias);
    stages.extend(to_coverage.then_some(FragmentStage::AlphaToCoverage));
    stages.extend(to_one.then_some(FragmentStage::AlphaToOne));
    stages.extend(alpha_test.map(FragmentStage::AlphaTest));
    (stages, reads_primary)
}

/// Adds the stages of sections 3.8 to 3.10, and returns whether they read the primary colour.
fn push_fixed_function(stages: &mut Vec<FragmentStage>, state: &FragmentState, alpha_matters: bool) -> bool {
    let count = state.textures.len();
    stages.extend((0..count as u8).map(FragmentStage::Sample));
    let primary_at = stages.len();
    stages.push(FragmentStage::PrimaryColor);
    stages.extend(state.shades_in_floats().then_some(FragmentStage::ToFloats));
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
    batch.in_floats = false;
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
                if uses.fractions && state.multisample.is_some() {
                    move_outliers_inside::<S, PACKED>(s, planes, batch);
                }
            }
            &FragmentStage::Sample(number) => {
                let stage = &state.textures[usize::from(number)];
                sample_stage::<S, PACKED>(s, stage, number.into(), pipeline.has_float_color, planes, batch);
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
            FragmentStage::ToFloats => float_stages::primary_to_floats(s, batch),
            FragmentStage::Environment(environment) if batch.in_floats => {
                float_stages::combine(s, environment, !state.unclamped_color, batch);
            }
            FragmentStage::Environment(environment) => environment.apply(s, batch),
            FragmentStage::ColorSum if batch.in_floats => {
                float_stages::add_secondary_color(s, !state.unclamped_color, batch);
            }
            FragmentStage::ColorSum => add_secondary_color::<S, PACKED>(s, batch),
            FragmentStage::Fog(fog) => fog.apply::<S, PACKED>(s, batch),
            FragmentStage::Program => {
                if let Some(program) = &state.program {
                    run_program::<S, PACKED>(s, pipeline, program, planes, batch, own_pixels);
                }
            }
            FragmentStage::Antialias => antialias(s, coverage, state, batch),
            FragmentStage::AlphaToCoverage => alpha_to_coverage(s, batch),
            FragmentStage::AlphaToOne => alpha_to_one(s, state, batch),
            &FragmentStage::AlphaTest(test) => test_alpha(s, test, state, batch),
        }
    }
}

/// Where the primary colours of a batch come from.
#[derive(Clone, Copy, PartialEq, Eq)]
enum PrimarySource {
    /// The colours are in [`Register::PRIMARY`] already, or nothing reads them.
    Register,
    /// Each primitive has one colour.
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
