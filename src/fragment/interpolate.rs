//! Perspective-correct barycentric coordinates, and the colours that follow from them.

use super::FragmentState;
use super::batch::{DeferredColor, Register, SpanBatch};
use super::color::{Color, PackedColor};
use super::planes::PlaneEquations;
use super::varyings::{CornerPairs, Varyings};
use crate::simd::ONE;
use crate::simd::prelude::*;

/// What later stages need of the barycentric coordinates.
#[derive(Clone, Copy)]
pub struct BarycentricUses {
    /// [`SpanBatch::barycentrics`].
    pub floats: bool,
    /// [`SpanBatch::barycentric_fractions`].
    pub fractions: bool,
    /// The s and t of the first texture stage, found while the barycentrics are in registers.
    pub first_coordinates: bool,
}

impl BarycentricUses {
    /// `smooth` says whether fixed function interpolates the primary colour.
    #[inline(always)]
    pub fn new(state: &FragmentState, varyings: &Varyings, smooth: bool) -> BarycentricUses {
        let first_coordinates = !state.textures.is_empty() && varyings.is_planar(0);
        BarycentricUses {
            floats: state.textures.len() > usize::from(first_coordinates)
                || state.fog.is_some()
                || state.program.is_some(),
            fractions: smooth || state.color_sum,
            first_coordinates,
        }
    }
}

#[inline(always)]
pub fn compute_barycentrics<S: Isa, const PACKED: bool>(
    s: S,
    planes: &PlaneEquations,
    batch: &mut SpanBatch,
    uses: BarycentricUses,
) {
    match (uses.floats, uses.fractions, uses.first_coordinates) {
        (false, false, false) => {}
        (false, true, false) => compute::<S, PACKED, false, true, false>(s, planes, batch),
        (false, false, true) => compute::<S, PACKED, false, false, true>(s, planes, batch),
        (false, true, true) => compute::<S, PACKED, false, true, true>(s, planes, batch),
        (true, _, false) => compute::<S, PACKED, true, true, false>(s, planes, batch),
        (true, false, true) => compute::<S, PACKED, true, false, true>(s, planes, batch),
        (true, true, true) => compute::<S, PACKED, true, true, true>(s, planes, batch),
    }
}

#[simd]
fn compute<S: Isa, const PACKED: bool, const FLOATS: bool, const FRACTIONS: bool, const COORDINATES: bool>(
    s: S,
    planes: &PlaneEquations,
    batch: &mut SpanBatch,
) {
    for i in 0..batch.count() {
        let primitives = batch.lane_primitives::<S, PACKED>(s, i);
        let [second, third] = primitives.barycentrics(planes, batch.pixels::<S, PACKED>(s, i));
        if FLOATS {
            batch.barycentrics[i] = [LaneArray::of(second), LaneArray::of(third)];
        }
        if FRACTIONS {
            let both = s.pack_halves(s.round_to_int(second), s.round_to_int(third));
            batch.barycentric_fractions[i] = LaneArray::of(both);
        }
        if COORDINATES {
            let [x, y] = primitives.interpolate(&batch.varyings.texture[0][0], [second, third]);
            batch.sampler.coordinates[i][0] = LaneArray::of(x);
            batch.sampler.coordinates[i][1] = LaneArray::of(y);
        }
    }
}

/// Section 3.5.6. A pixel whose samples a sliver covers may have its centre so far outside that the barycentric
/// coordinates there do not fit fractions. Such a pixel takes its colours at the sample that is furthest inside.
#[simd]
pub fn move_outliers_inside<S: Isa, const PACKED: bool>(s: S, planes: &PlaneEquations, batch: &mut SpanBatch) {
    for i in 0..batch.count() {
        let fractions = batch.barycentric_fractions[i];
        // Complementing the negative ones makes both ends of the range the same value.
        let sizes = fractions.halves(s) ^ fractions.halves(s) >> 15;
        let outliers = sizes.simd_eq(ONE).to_vector().bitcast::<I<S>>().simd_ne(0).to_bitmask() as u16 & batch.masks[i];
        if outliers != 0 {
            let primitives = batch.lane_primitives::<S, PACKED>(s, i);
            let [second, third] = primitives.innermost_barycentrics(planes, batch.pixels::<S, PACKED>(s, i));
            let inside = s.pack_halves(s.round_to_int(second), s.round_to_int(third));
            batch.barycentric_fractions[i] =
                LaneArray::of(s.select_by_bits(outliers, inside.bitcast(), fractions.ints(s)));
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
        let color = batch.lane_primitives::<S, PACKED>(s, i).color(&batch.varyings.colors[0][0]);
        batch.registers.set(Register::PRIMARY, i, color);
    }
    Register::PRIMARY
}

/// Stores the colours that were deferred, because another stage reads them.
#[simd]
pub fn evaluate_deferred<S: Isa, const PACKED: bool>(s: S, batch: &mut SpanBatch) {
    match std::mem::replace(&mut batch.deferred, DeferredColor::Nothing) {
        DeferredColor::Nothing => {}
        DeferredColor::Primary => {
            for i in 0..batch.count() {
                batch.registers.set(
                    Register::PRIMARY,
                    i,
                    final_color::<S, PACKED>(s, batch, DeferredColor::Primary, i),
                );
            }
        }
        DeferredColor::PrimaryTimesResult => {
            for i in 0..batch.count() {
                let color = final_color::<S, PACKED>(s, batch, DeferredColor::PrimaryTimesResult, i);
                batch.registers.set(Register::RESULT, i, color);
            }
            batch.result = Register::RESULT;
        }
    }
}

/// The colours of vector `i`, with the work that was deferred.
#[inline(always)]
pub fn final_color<S: Isa, const PACKED: bool>(s: S, batch: &SpanBatch, deferred: DeferredColor, i: usize) -> Color<S> {
    let primary = &batch.varyings.colors[0];
    match deferred {
        DeferredColor::Nothing => batch.registers.get(s, batch.result, i),
        DeferredColor::Primary => interpolate_colors::<S, PACKED>(s, batch, primary, i),
        DeferredColor::PrimaryTimesResult => {
            batch.registers.get(s, batch.result, i).times_exactly(interpolate_colors::<S, PACKED>(s, batch, primary, i))
        }
    }
}

/// A colour of the vertices, at the fragments of vector `i`.
#[inline(always)]
pub fn interpolate_colors<S: Isa, const PACKED: bool>(
    s: S,
    batch: &SpanBatch,
    [first, to_second, to_third]: &CornerPairs,
    i: usize,
) -> Color<S> {
    let fractions = batch.barycentric_fractions[i].halves(s);
    let primitives = batch.lane_primitives::<S, PACKED>(s, i);
    let second = primitives.color(to_second).times(Color::gray(s.spread_low(fractions)));
    let third = primitives.color(to_third).times(Color::gray(s.spread_high(fractions)));
    // Outside the triangle, the first colour and one difference may overflow where the whole sum does not.
    primitives.color(first).plus(second.plus(third)).max(Color::splat(s, PackedColor::default()))
}
