//! Perspective-correct weights of the vertices, and the colours that follow from them.

use super::batch::{BATCH, Batch, Register, WEIGHT};
use super::color::{Color, PackedColor};
use crate::simd::prelude::*;

/// Fills in the primary colour, if `color`, and the weights, if `weights`. Returns where the colour is.
/// With `coordinates`, it fills in the s and t of the first texture stage too, while the weights are in registers.
#[inline(always)]
pub fn interpolate<S: Isa>(s: S, batch: &mut Batch, color: bool, weights: bool, coordinates: bool) -> Register {
    let first = batch.varyings[0].color[0];
    let (mut slopes, mut steps) = (0, 0);
    if color {
        for varyings in &batch.varyings[..batch.primitives] {
            let [at, second, third]: [u64; 3] = bytemuck::cast(varyings.color);
            slopes |= second | third;
            steps |= at ^ bytemuck::cast::<_, u64>(first);
        }
    }
    match (weights || slopes != 0, coordinates) {
        (true, true) => weigh::<S, true, true>(s, batch),
        (true, false) => weigh::<S, true, false>(s, batch),
        (false, true) => weigh::<S, false, true>(s, batch),
        (false, false) => {}
    }
    if slopes != 0 {
        mix_colors::<S, false>(s, batch);
    }
    if color && slopes == 0 {
        if steps == 0 {
            batch.registers.set(Register::PRIMARY, 0, Color::splat(s, first));
            return Register::PRIMARY.uniform();
        }
        for i in 0..batch.count() {
            batch.registers.set(Register::PRIMARY, i, Color::splat_from(s, &batch.varyings_of(i).color[0]));
        }
    }
    Register::PRIMARY
}

#[simd]
fn weigh<S: Isa, const KEEP: bool, const COORDINATES: bool>(s: S, batch: &mut Batch) {
    for i in 0..batch.count() {
        let (varyings, block) = (&batch.varyings[usize::from(batch.slots[i]) % BATCH], batch.blocks[i]);
        let w = F::splat(s, WEIGHT) / varyings.weights[2].over(s, block);
        let (a, b) = (varyings.weights[0].over(s, block) * w, varyings.weights[1].over(s, block) * w);
        if KEEP {
            batch.weights[i] = [Words::of(a), Words::of(b)];
        }
        if COORDINATES {
            let [at, second, third] = &varyings.texture[0];
            for c in 0..2 {
                batch.sampler.coordinates[i][c] = Words::of(b.mul_add(third[c], a.mul_add(second[c], at[c])));
            }
        }
    }
}

/// Fills in the primary or the secondary colour from the weights.
#[simd]
pub fn mix_colors<S: Isa, const SECONDARY: bool>(s: S, batch: &mut Batch) {
    for i in 0..batch.count() {
        let (varyings, [a, b]) = (batch.varyings_of(i), &batch.weights[i]);
        let [at, second, third] = if SECONDARY { &varyings.secondary } else { &varyings.color };
        let both = s.pack_halves(s.round_to_int(a.floats(s)), s.round_to_int(b.floats(s)));
        let second = Color::splat_from(s, second).times(Color::gray(s.spread_low(both)));
        let third = Color::splat_from(s, third).times(Color::gray(s.spread_high(both)));
        let color = Color::splat_from(s, at).plus(second).plus(third).max(Color::splat(s, PackedColor::default()));
        batch.registers.set(if SECONDARY { Register::SECONDARY } else { Register::PRIMARY }, i, color);
    }
}
