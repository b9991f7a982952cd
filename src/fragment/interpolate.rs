//! Perspective-correct weights of the vertices, and the colours that follow from them.

use super::batch::{Batch, Finish, Register};
use super::color::{Color, PackedColor};
use super::planes::{Planes, pixels_of};
use super::varyings::WEIGHT;
use crate::simd::prelude::*;

/// What later stages need of the weights.
#[derive(Clone, Copy)]
pub struct Wanted {
    /// [`Batch::weights`].
    pub weights: bool,
    /// [`Batch::shares`].
    pub shares: bool,
    /// The s and t of the first texture stage, found while the weights are in registers.
    pub coordinates: bool,
}

#[inline(always)]
pub fn weigh<S: Isa>(s: S, planes: &Planes, batch: &mut Batch, wanted: Wanted) {
    match (wanted.weights, wanted.shares, wanted.coordinates) {
        (false, false, false) => {}
        (false, true, false) => weigh_for::<S, false, true, false>(s, planes, batch),
        (false, false, true) => weigh_for::<S, false, false, true>(s, planes, batch),
        (false, true, true) => weigh_for::<S, false, true, true>(s, planes, batch),
        (true, _, false) => weigh_for::<S, true, true, false>(s, planes, batch),
        (true, false, true) => weigh_for::<S, true, false, true>(s, planes, batch),
        (true, true, true) => weigh_for::<S, true, true, true>(s, planes, batch),
    }
}

#[simd]
fn weigh_for<S: Isa, const WEIGHTS: bool, const SHARES: bool, const COORDINATES: bool>(
    s: S,
    planes: &Planes,
    batch: &mut Batch,
) {
    let [second, third, divisor] = &planes.weights;
    for i in 0..batch.count() {
        let (number, pixels) = (usize::from(batch.primitives[i]), pixels_of(s, batch.blocks[i]));
        let w = F::splat(s, WEIGHT) / divisor.get(number).over(pixels);
        let (a, b) = (second.get(number).over(pixels) * w, third.get(number).over(pixels) * w);
        if WEIGHTS {
            batch.weights[i] = [Words::of(a), Words::of(b)];
        }
        if SHARES {
            batch.shares[i] = Words::of(s.pack_halves(s.round_to_int(a), s.round_to_int(b)));
        }
        if COORDINATES {
            let [at, second, third] = &batch.varyings.texture[0][batch.slot(i)];
            for c in 0..2 {
                batch.sampler.coordinates[i][c] = Words::of(b.mul_add(third[c], a.mul_add(second[c], at[c])));
            }
        }
    }
}

/// Fills in the primary colours of primitives that have one each, and returns where they are.
#[inline(always)]
pub fn flat_colors<S: Isa>(s: S, batch: &mut Batch) -> Register {
    for i in 0..if batch.varyings.uneven { batch.count() } else { 1 } {
        batch.registers.set(Register::PRIMARY, i, Color::splat_from(s, &batch.varyings.colors[0][0][batch.slot(i)]));
    }
    if batch.varyings.uneven { Register::PRIMARY } else { Register::PRIMARY.uniform() }
}

/// Fills in [`Register::PRIMARY`] or [`Register::SECONDARY`] from the shares.
#[simd]
pub fn mix_colors<S: Isa>(s: S, batch: &mut Batch, register: Register) {
    for i in 0..batch.count() {
        batch.registers.set(register, i, mix(s, batch, usize::from(register == Register::SECONDARY), i));
    }
}

/// Makes the result the primary colour times the result, without storing the colour itself.
#[simd]
pub fn mix_and_modulate<S: Isa>(s: S, batch: &mut Batch) {
    for i in 0..batch.count() {
        batch.registers.set(Register::RESULT, i, finished(s, batch, Finish::MixAndModulate, i));
    }
    batch.result = Register::RESULT;
}

/// The colours of a span, given what is left to do.
#[inline(always)]
pub fn finished<S: Isa>(s: S, batch: &Batch, finish: Finish, span: usize) -> Color<S> {
    match finish {
        Finish::Nothing => batch.registers.get(s, batch.result, span),
        Finish::Mix => mix(s, batch, 0, span),
        Finish::MixAndModulate => mix(s, batch, 0, span).times(batch.registers.get(s, batch.result, span)),
    }
}

#[inline(always)]
fn mix<S: Isa>(s: S, batch: &Batch, which: usize, span: usize) -> Color<S> {
    let ([at, second, third], slot) = (&batch.varyings.colors[which], batch.slot(span));
    let both = batch.shares[span].halves(s);
    let second = Color::splat_from(s, &second[slot]).times(Color::gray(s.spread_low(both)));
    let third = Color::splat_from(s, &third[slot]).times(Color::gray(s.spread_high(both)));
    Color::splat_from(s, &at[slot]).plus(second).plus(third).max(Color::splat(s, PackedColor::default()))
}
