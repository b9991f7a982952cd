//! The order of the stages that give a fragment its colour, and the short ones among them: colour sum,
//! antialiasing and the alpha test.

use super::batch::{Finish, Register, SpanBatch};
use super::color::{Color, PackedColor, to_fraction};
use super::depth_stencil::Comparer;
use super::interpolate::{Wanted, flat_colors, mix_and_modulate, mix_colors, weigh};
use super::planes::pixels_of;
use super::texture::{interpolate_coordinates, sample, sample_packed};
use super::{AlphaTest, Coverage, FragmentPipeline, PlaneEquations};
use crate::simd::limit;
use crate::simd::prelude::*;

/// Colours the fragments of `batch`, and clears the bits of those that fail the alpha test.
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
    let stages = pipeline.state.textures.len();
    let planar = stages > 0 && batch.varyings.is_planar(0);
    let colored = pipeline.reads_primary && !own_pixels;
    let smooth = colored && batch.varyings.smooth;
    let weights = stages > usize::from(planar) || state.fog.is_some();
    weigh::<S, PACKED>(s, planes, batch, Wanted { weights, shares: smooth || state.color_sum, coordinates: planar });
    for (number, stage) in state.textures.iter().enumerate() {
        if number > 0 || !planar {
            interpolate_coordinates::<S, PACKED>(s, &stage.texture, number, batch);
        }
        if PACKED { sample_packed(s, stage, number, planes, batch) } else { sample(s, stage, number, batch) }
    }
    let primary = if colored && !smooth { flat_colors::<S, PACKED>(s, batch) } else { Register::PRIMARY };
    let fused = smooth && pipeline.only_modulates_primary;
    batch.result = if fused { Register::texel(0) } else { primary };
    batch.finish = Finish::Nothing;
    let more = state.color_sum || state.fog.is_some() || coverage != Coverage::Full || pipeline.discards;
    if smooth && stages == usize::from(fused) && !more {
        batch.finish = if fused { Finish::MixAndModulate } else { Finish::Mix };
        return;
    } else if fused {
        mix_and_modulate::<S, PACKED>(s, batch);
    } else if smooth {
        mix_colors::<S, PACKED>(s, batch, Register::PRIMARY);
    }
    let white = primary.is_uniform() && batch.varyings.first_color() == PackedColor::WHITE;
    for (number, combination) in pipeline.combinations.iter().enumerate().skip(fused.into()) {
        combination.apply(s, batch, number, primary, white && number == 0);
    }
    if state.color_sum {
        mix_colors::<S, PACKED>(s, batch, Register::SECONDARY);
        for i in 0..batch.count() {
            let color = batch.registers.get(s, batch.result, i);
            let sum = color.plus(batch.registers.get(s, Register::SECONDARY, i));
            batch.registers.set(Register::RESULT, i, sum.with_alpha(color));
        }
        batch.result = Register::RESULT;
    }
    if let Some(fog) = &pipeline.fog {
        fog.apply::<S, PACKED>(s, batch);
    }
    if coverage != Coverage::Full {
        apply_coverage(s, coverage, state.index_mode, batch);
    }
    if let (true, Some(test)) = (pipeline.discards, state.alpha_test) {
        test_alpha(s, test, batch);
    }
}

/// Section 3.11. A fragment with no coverage is no fragment.
#[simd]
fn apply_coverage<S: Isa>(s: S, coverage: Coverage, index_mode: bool, batch: &mut SpanBatch) {
    for i in 0..batch.count() {
        let [a, b, c, d] = &batch.varyings.coverage[usize::from(batch.slots[i])];
        let pixels = pixels_of(s, batch.blocks[i]);
        let a = a.over(pixels);
        let b = b.over(pixels);
        let c = c.over(pixels);
        let d = d.over(pixels);
        let share = if coverage == Coverage::Disc {
            limit(c - a.mul_add(a, b * b).sqrt(), 0.0, 1.0) * d
        } else {
            (limit(a, 0.0, 1.0) * limit(b, 0.0, 1.0)) * (limit(c, 0.0, 1.0) * limit(d, 0.0, 1.0))
        };
        batch.masks[i] &= share.simd_gt(0.0).to_bitmask() as u16;
        let color = batch.registers.get(s, batch.result, i);
        let covered = if index_mode {
            // The coverage replaces the low four bits of the index.
            let low = s.round_to_int(share * 15.0) * 0x0101_0101;
            Color::from_pixels(s, color.to_pixels() & !0x0f0f_0f0f | low)
        } else {
            color.with_alpha(color.times(Color::factor(s, share)))
        };
        batch.registers.set(Register::RESULT, i, covered);
    }
    batch.result = Register::RESULT;
}

/// Section 4.1.4: both values are compared as the eight bits that the buffer would hold.
#[simd]
fn test_alpha<S: Isa>(s: S, test: AlphaTest, batch: &mut SpanBatch) {
    let comparer = Comparer::new(test.compare);
    let to_byte = H::splat(s, 255);
    let reference = s.mul_fractions(H::splat(s, to_fraction(test.reference)), to_byte).bitcast::<I<S>>() >> 16;
    for i in 0..batch.count() {
        let alpha = s.mul_fractions(batch.registers.get(s, batch.result, i).green_alpha, to_byte);
        batch.masks[i] &= comparer.passes(alpha.bitcast::<I<S>>() >> 16, reference).to_bitmask() as u16;
    }
}
