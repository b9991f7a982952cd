//! Perspective-correct weights of the vertices, and the colours that follow from them.

use super::batch::{Finish, Register, SpanBatch};
use super::color::{Color, PackedColor};
use super::planes::PlaneEquations;
use crate::simd::prelude::*;

/// What later stages need of the weights.
#[derive(Clone, Copy)]
pub struct Wanted {
    /// [`SpanBatch::weights`].
    pub weights: bool,
    /// [`SpanBatch::shares`].
    pub shares: bool,
    /// The s and t of the first texture stage, found while the weights are in registers.
    pub coordinates: bool,
}

#[inline(always)]
pub fn weigh<S: Isa, const PACKED: bool>(s: S, planes: &PlaneEquations, batch: &mut SpanBatch, wanted: Wanted) {
    match (wanted.weights, wanted.shares, wanted.coordinates) {
        (false, false, false) => {}
        (false, true, false) => weigh_for::<S, PACKED, false, true, false>(s, planes, batch),
        (false, false, true) => weigh_for::<S, PACKED, false, false, true>(s, planes, batch),
        (false, true, true) => weigh_for::<S, PACKED, false, true, true>(s, planes, batch),
        (true, _, false) => weigh_for::<S, PACKED, true, true, false>(s, planes, batch),
        (true, false, true) => weigh_for::<S, PACKED, true, false, true>(s, planes, batch),
        (true, true, true) => weigh_for::<S, PACKED, true, true, true>(s, planes, batch),
    }
}

#[simd]
fn weigh_for<S: Isa, const PACKED: bool, const WEIGHTS: bool, const SHARES: bool, const COORDINATES: bool>(
    s: S,
    planes: &PlaneEquations,
    batch: &mut SpanBatch,
) {
    for i in 0..batch.count() {
        let lookup = batch.lookup::<S, PACKED>(s, i);
        let [a, b] = lookup.weights(planes, batch.pixels::<S, PACKED>(s, i));
        if WEIGHTS {
            batch.weights[i] = [LaneArray::of(a), LaneArray::of(b)];
        }
        if SHARES {
            batch.shares[i] = LaneArray::of(s.pack_halves(s.round_to_int(a), s.round_to_int(b)));
        }
        if COORDINATES {
            let [x, y] = lookup.interpolate(&batch.varyings.texture[0][0], [a, b]);
            [batch.sampler.coordinates[i][0], batch.sampler.coordinates[i][1]] = [LaneArray::of(x), LaneArray::of(y)];
        }
    }
}

/// Fills in the primary colours of primitives that have one each, and returns where they are.
#[inline(always)]
pub fn flat_colors<S: Isa, const PACKED: bool>(s: S, batch: &mut SpanBatch) -> Register {
    if !batch.varyings.uneven {
        batch.registers.set(Register::PRIMARY, 0, Color::splat(s, batch.varyings.first_color()));
        return Register::PRIMARY.uniform();
    }
    for i in 0..batch.count() {
        batch.registers.set(Register::PRIMARY, i, batch.lookup::<S, PACKED>(s, i).color(&batch.varyings.colors[0][0]));
    }
    Register::PRIMARY
}

/// Fills in [`Register::PRIMARY`] or [`Register::SECONDARY`] from the shares.
#[simd]
pub fn mix_colors<S: Isa, const PACKED: bool>(s: S, batch: &mut SpanBatch, register: Register) {
    for i in 0..batch.count() {
        batch.registers.set(register, i, mix::<S, PACKED>(s, batch, usize::from(register == Register::SECONDARY), i));
    }
}

/// Makes the result the primary colour times the result, without storing the colour itself.
#[simd]
pub fn mix_and_modulate<S: Isa, const PACKED: bool>(s: S, batch: &mut SpanBatch) {
    for i in 0..batch.count() {
        batch.registers.set(Register::RESULT, i, finished::<S, PACKED>(s, batch, Finish::MixAndModulate, i));
    }
    batch.result = Register::RESULT;
}

/// The colours of one vector, given what is left to do.
#[inline(always)]
pub fn finished<S: Isa, const PACKED: bool>(s: S, batch: &SpanBatch, finish: Finish, i: usize) -> Color<S> {
    match finish {
        Finish::Nothing => batch.registers.get(s, batch.result, i),
        Finish::Mix => mix::<S, PACKED>(s, batch, 0, i),
        Finish::MixAndModulate => mix::<S, PACKED>(s, batch, 0, i).times(batch.registers.get(s, batch.result, i)),
    }
}

#[inline(always)]
fn mix<S: Isa, const PACKED: bool>(s: S, batch: &SpanBatch, which: usize, i: usize) -> Color<S> {
    let [at, second, third] = &batch.varyings.colors[which];
    let both = batch.shares[i].halves(s);
    let lookup = batch.lookup::<S, PACKED>(s, i);
    let second = lookup.color(second).times(Color::gray(s.spread_low(both)));
    let third = lookup.color(third).times(Color::gray(s.spread_high(both)));
    lookup.color(at).plus(second).plus(third).max(Color::splat(s, PackedColor::default()))
}
