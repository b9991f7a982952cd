//! The stages that decide how much of a fragment is left: antialiasing, the operations on samples, and the alpha
//! test. Each takes colours in either form.

use super::batch::{Register, SpanBatch};
use super::color::{Color, PackedColor, to_fraction};
use super::depth_stencil::Comparer;
use super::planes::pixels_of;
use super::sample_mask::{one_sample_of, pixels_with_samples};
use super::{AlphaTest, Coverage, FragmentState};
use crate::image::SAMPLES;
use crate::simd::prelude::*;
use crate::simd::{ONE, limit};

/// Section 3.11. A fragment with no coverage is no fragment.
#[simd]
pub fn antialias<S: Isa>(s: S, coverage: Coverage, state: &FragmentState, batch: &mut SpanBatch) {
    for i in 0..batch.count() {
        let factor = coverage_of(s, coverage, batch, i);
        batch.masks[i] &= factor.simd_gt(0.0).to_bitmask() as u16;
        if batch.in_floats {
            for colors in &mut batch.float_colors[..outputs(state)] {
                colors[i].0[3] = LaneArray::of(colors[i].0[3].floats(s) * factor);
            }
            continue;
        }
        let color = batch.registers.get(s, batch.result, i);
        let covered = if state.index_mode {
            // The coverage replaces the low four bits of the index.
            let low = s.round_to_int(factor * 15.0) * 0x0101_0101;
            Color::from_pixels(s, color.to_pixels() & !0x0f0f_0f0f | low)
        } else {
            color.with_alpha(color.times(Color::factor(s, factor)))
        };
        batch.registers.set(Register::RESULT, i, covered);
    }
    batch.result = Register::RESULT;
}

/// The part of each pixel of span `i` that its primitive covers.
#[inline(always)]
fn coverage_of<S: Isa>(s: S, coverage: Coverage, batch: &SpanBatch, i: usize) -> F<S> {
    let [a, b, c, d] = &batch.varyings.coverage[usize::from(batch.slots[i])];
    let pixels = pixels_of(s, batch.blocks[i]);
    let [a, b, c, d] = [a.over(pixels), b.over(pixels), c.over(pixels), d.over(pixels)];
    if coverage == Coverage::Disc {
        limit(c - a.mul_add(a, b * b).sqrt(), 0.0, 1.0) * d
    } else {
        (limit(a, 0.0, 1.0) * limit(b, 0.0, 1.0)) * (limit(c, 0.0, 1.0) * limit(d, 0.0, 1.0))
    }
}

/// How many entries of [`SpanBatch::float_colors`] reach a buffer.
#[inline(always)]
fn outputs(state: &FragmentState) -> usize {
    state.framebuffer.draw_buffers().iter().map(|buffer| usize::from(buffer.output)).max().unwrap_or(0) + 1
}

/// The alpha of vector `i` as a fraction, in the high half of each lane. The low half has any value.
#[inline(always)]
fn alpha_fractions<S: Isa>(s: S, batch: &SpanBatch, i: usize) -> H<S> {
    if batch.in_floats {
        Color::factor(s, limit(batch.float_colors[0][i].0[3].floats(s), 0.0, 1.0)).green_alpha
    } else {
        batch.registers.get(s, batch.result, i).green_alpha
    }
}

/// Section 4.1.3: a fragment keeps the share of its samples that is nearest to its alpha.
#[simd]
pub fn alpha_to_coverage<S: Isa>(s: S, batch: &mut SpanBatch) {
    for i in 0..batch.count() {
        let alpha = alpha_fractions(s, batch, i).bitcast::<I<S>>() >> 16;
        let mut kept = 0;
        for sample in 0..SAMPLES {
            let threshold = i32::from(ONE) * (2 * sample as i32 + 1) / (2 * SAMPLES as i32);
            kept |= one_sample_of(s.sign_bits(I::splat(s, threshold) - alpha), sample);
        }
        batch.samples[i] &= kept;
        batch.masks[i] &= pixels_with_samples(batch.samples[i]);
    }
}

#[simd]
pub fn alpha_to_one<S: Isa>(s: S, state: &FragmentState, batch: &mut SpanBatch) {
    for i in 0..batch.count() {
        if batch.in_floats {
            for colors in &mut batch.float_colors[..outputs(state)] {
                colors[i].0[3] = LaneArray::of(F::splat(s, 1.0));
            }
        } else {
            let opaque = batch.registers.get(s, batch.result, i).with_alpha(Color::splat(s, PackedColor::WHITE));
            batch.registers.set(Register::RESULT, i, opaque);
        }
    }
    batch.result = Register::RESULT;
}

/// Section 4.1.4: for a fixed-point buffer, both values are compared as the eight bits that it would hold.
#[simd]
pub fn test_alpha<S: Isa>(s: S, test: AlphaTest, state: &FragmentState, batch: &mut SpanBatch) {
    if batch.in_floats && state.framebuffer.has_float_color() {
        return test_float_alpha(s, test, state, batch);
    }
    let comparer = Comparer::new(test.compare);
    let to_byte = H::splat(s, 255);
    let reference = s.mul_fractions(H::splat(s, to_fraction(test.reference)), to_byte).bitcast::<I<S>>() >> 16;
    for i in 0..batch.count() {
        let alpha = s.mul_fractions(alpha_fractions(s, batch, i), to_byte);
        batch.masks[i] &= comparer.passes(alpha.bitcast::<I<S>>() >> 16, reference).to_bitmask() as u16;
    }
}

/// With `rounds`, the number of 15-bit steps that is nearest to `value`.
#[inline(always)]
fn at_precision<S: Isa>(value: F<S>, rounds: bool) -> F<S> {
    if rounds { (value * f32::from(ONE) + 0.5).floor() } else { value }
}

#[inline(always)]
fn test_float_alpha<S: Isa>(s: S, test: AlphaTest, state: &FragmentState, batch: &mut SpanBatch) {
    let [less, equal, greater] = [1, 2, 4].map(|bit| if test.compare as u8 & bit != 0 { u16::MAX } else { 0 });
    let (low, high) = if state.unclamped_color { (f32::NEG_INFINITY, f32::INFINITY) } else { (0.0, 1.0) };
    // A fixed-function colour has been a 15-bit fraction, and equals the reference only at that precision.
    let rounds = state.program.is_none();
    let reference = at_precision(F::splat(s, test.reference.max(low).min(high)), rounds);
    for i in 0..batch.count() {
        let alpha = at_precision(limit(batch.float_colors[0][i].0[3].floats(s), low, high), rounds);
        batch.masks[i] &= alpha.simd_lt(reference).to_bitmask() as u16 & less
            | alpha.simd_eq(reference).to_bitmask() as u16 & equal
            | alpha.simd_gt(reference).to_bitmask() as u16 & greater;
    }
}
