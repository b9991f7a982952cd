//! Perspective-correct weights of the vertices, and the colours that follow from them.

use super::batch::{Batch, Register};
use super::color::{Color, PackedColor};
use crate::simd::ONE;
use crate::simd::prelude::*;

/// Fills in the primary colour, if `color`, and the weights, if `weights`. Returns where the colour is.
#[inline(always)]
pub fn interpolate<S: Isa>(s: S, batch: &mut Batch, color: bool, weights: bool) -> Register {
    let first = batch.varyings[0].color[0];
    let (mut slopes, mut steps) = (0, 0);
    if color {
        for varyings in &batch.varyings[..batch.primitives] {
            let [at, second, third]: [u64; 3] = bytemuck::cast(varyings.color);
            slopes |= second | third;
            steps |= at ^ bytemuck::cast::<_, u64>(first);
        }
    }
    match (slopes != 0, weights) {
        (true, true) => weigh::<S, true, true>(s, batch),
        (true, false) => weigh::<S, true, false>(s, batch),
        (false, true) => weigh::<S, false, true>(s, batch),
        (false, false) => {}
    }
    if color && slopes == 0 {
        if steps == 0 {
            batch.registers.set(Register::PRIMARY, 0, Color::splat(s, first));
            return Register::PRIMARY.uniform();
        }
        for i in 0..batch.count() {
            batch.registers.set(Register::PRIMARY, i, Color::splat(s, batch.varyings_of(i).color[0]));
        }
    }
    Register::PRIMARY
}

#[simd]
fn weigh<S: Isa, const COLOR: bool, const KEEP: bool>(s: S, batch: &mut Batch) {
    for i in 0..batch.count() {
        let (varyings, block) = (batch.varyings_of(i), batch.spans[i].block);
        let w = F::splat(s, if KEEP { 1.0 } else { f32::from(ONE) }) / varyings.weights[2].over(s, block);
        let (a, b) = (varyings.weights[0].over(s, block) * w, varyings.weights[1].over(s, block) * w);
        if COLOR {
            let scale = if KEEP { f32::from(ONE) } else { 1.0 };
            let color = mix(s, &varyings.color, a * scale, b * scale);
            batch.registers.set(Register::PRIMARY, i, color);
        }
        if KEEP {
            batch.weights[i] = [Words::of(a), Words::of(b)];
        }
    }
}

/// Fills in the secondary colour from the weights.
#[simd]
pub fn interpolate_secondary<S: Isa>(s: S, batch: &mut Batch) {
    for i in 0..batch.count() {
        let ([a, b], one) = (&batch.weights[i], f32::from(ONE));
        let color = mix(s, &batch.varyings_of(i).secondary, a.floats(s) * one, b.floats(s) * one);
        batch.registers.set(Register::SECONDARY, i, color);
    }
}

/// A colour from its varying and two weights, which are scaled to [`ONE`].
#[inline(always)]
fn mix<S: Isa>(s: S, color: &[PackedColor; 3], a: F<S>, b: F<S>) -> Color<S> {
    let both = s.pack_halves(s.round_to_int(a), s.round_to_int(b));
    let second = Color::splat(s, color[1]).times(Color::gray(s.spread_low(both)));
    let third = Color::splat(s, color[2]).times(Color::gray(s.spread_high(both)));
    Color::splat(s, color[0]).plus(second).plus(third).max(Color::splat(s, PackedColor::default()))
}
