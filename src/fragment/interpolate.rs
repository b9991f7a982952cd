//! Perspective-correct weights of the vertices, and the colours that follow from them.

use super::batch::{BATCH, Batch, Register, WEIGHT};
use super::color::{Color, PackedColor};
use crate::simd::prelude::*;

/// Fills in the weights, if `weights` or the colour needs them, and the primary colour, if `color` and it is flat.
/// Returns where that is; `None` says that it is smooth, and left to [`mix_colors`].
/// With `coordinates`, it fills in the s and t of the first texture stage too, while the weights are in registers.
#[inline(always)]
pub fn interpolate<S: Isa>(s: S, batch: &mut Batch, color: bool, weights: bool, coordinates: bool) -> Option<Register> {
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
        return None;
    }
    if color {
        if steps == 0 {
            batch.registers.set(Register::PRIMARY, 0, Color::splat(s, first));
            return Some(Register::PRIMARY.uniform());
        }
        for i in 0..batch.count() {
            batch.registers.set(Register::PRIMARY, i, Color::splat_from(s, &batch.varyings_of(i).color[0]));
        }
    }
    Some(Register::PRIMARY)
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

/// Fills in [`Register::PRIMARY`] or [`Register::SECONDARY`] from the weights.
#[simd]
pub fn mix_colors<S: Isa>(s: S, batch: &mut Batch, register: Register) {
    for i in 0..batch.count() {
        let varyings = batch.varyings_of(i);
        let color = mix(
            s,
            if register == Register::SECONDARY { &varyings.secondary } else { &varyings.color },
            &batch.weights[i],
        );
        batch.registers.set(register, i, color);
    }
}

/// Makes the result the primary colour times the first texel, without storing the colour itself.
#[simd]
pub fn mix_and_modulate<S: Isa>(s: S, batch: &mut Batch) {
    for i in 0..batch.count() {
        let color = mix(s, &batch.varyings_of(i).color, &batch.weights[i]);
        batch.registers.set(Register::RESULT, i, color.times(batch.registers.get(s, Register::texel(0), i)));
    }
    batch.result = Register::RESULT;
}

#[inline(always)]
fn mix<S: Isa>(s: S, [at, second, third]: &[PackedColor; 3], [a, b]: &[Words; 2]) -> Color<S> {
    let both = s.pack_halves(s.round_to_int(a.floats(s)), s.round_to_int(b.floats(s)));
    let second = Color::splat_from(s, second).times(Color::gray(s.spread_low(both)));
    let third = Color::splat_from(s, third).times(Color::gray(s.spread_high(both)));
    Color::splat_from(s, at).plus(second).plus(third).max(Color::splat(s, PackedColor::default()))
}
