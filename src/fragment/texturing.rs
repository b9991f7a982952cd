//! The sampling stage of fixed function: interpolates a unit's coordinates and gives them to the sampler.

use super::batch::{Register, SpanBatch};
use super::float_stages::FIRST_TEXEL;
use super::texture::{Lod, LodSelector, TextureLookup};
use super::{PlaneEquations, Texture, TextureKind, TextureStage};
use crate::simd::prelude::*;

/// Fills the texel register of texture stage `number`, or with `in_floats` its entry of the float colours.
#[inline(always)]
pub fn sample_stage<S: Isa, const PACKED: bool>(
    s: S,
    stage: &TextureStage,
    number: usize,
    in_floats: bool,
    planes: &PlaneEquations,
    batch: &mut SpanBatch,
) {
    let texture = &*stage.texture;
    // Otherwise the coordinates came with the barycentrics.
    if number > 0 || !batch.varyings.is_planar(0) {
        interpolate_coordinates::<S, PACKED>(s, texture, number, batch);
    }
    if PACKED && let Some(selector) = LodSelector::new(texture, stage.lod_bias) {
        find_packed_lods(s, &selector, number, planes, batch);
    }
    let lod = if PACKED { Lod::Explicit(&batch.packed_lods) } else { Lod::PerBlock };
    let lookup = TextureLookup { texture, unit_bias: stage.lod_bias, lod, masks: &batch.masks, count: batch.len };
    if in_floats {
        batch.sampler.sample_floats(s, &lookup, &mut batch.float_colors[FIRST_TEXEL + number]);
    } else {
        batch.sampler.sample_colors(s, &lookup, batch.registers.blocks(Register::texel(number)));
    }
}

#[simd]
fn interpolate_coordinates<S: Isa, const PACKED: bool>(s: S, texture: &Texture, number: usize, batch: &mut SpanBatch) {
    let planar = batch.varyings.is_planar(number);
    let [s_and_t, r_and_q] = &batch.varyings.texture[number];
    for i in 0..batch.count() {
        let primitives = batch.lane_primitives::<S, PACKED>(s, i);
        let barycentrics = batch.barycentrics_of(s, i);
        let [x, y] = primitives.interpolate(s_and_t, barycentrics);
        let out = &mut batch.sampler.coordinates[i];
        if planar {
            out[0] = LaneArray::of(x);
            out[1] = LaneArray::of(y);
        } else {
            let [z, q] = primitives.interpolate(r_and_q, barycentrics);
            let one = F::splat(s, 1.0);
            let scale = if texture.kind == TextureKind::Cube { one } else { one / q };
            *out = [LaneArray::of(x * scale), LaneArray::of(y * scale), LaneArray::of(z * scale)];
        }
    }
}

/// Gives each lane of packed vectors the level of detail of its block, from the same three pixels as a span takes.
#[simd]
fn find_packed_lods<S: Isa>(
    s: S,
    selector: &LodSelector,
    number: usize,
    planes: &PlaneEquations,
    batch: &mut SpanBatch,
) {
    let s_and_t = &batch.varyings.texture[number][0];
    for i in 0..batch.count() {
        let primitives = batch.lane_primitives::<S, true>(s, i);
        let [x, y] = &batch.packed_lanes[i].pixels;
        let x: F<S> = (x.ints(s) & !3 | 1).to_float();
        let y: F<S> = (y.ints(s) & !3 | 1).to_float();
        let here = primitives.interpolate(s_and_t, primitives.barycentrics(planes, [x, y]));
        let right = primitives.interpolate(s_and_t, primitives.barycentrics(planes, [x + 1.0, y]));
        let above = primitives.interpolate(s_and_t, primitives.barycentrics(planes, [x, y + 1.0]));
        let derivatives = [[right[0] - here[0], above[0] - here[0]], [right[1] - here[1], above[1] - here[1]]];
        batch.packed_lods[i] = LaneArray::of(selector.footprint(s, &derivatives).longest());
    }
    // A loop of its own, as the CPU cannot overlap chains as long as the whole.
    for lods in batch.packed_lods.iter_mut().take(batch.len) {
        *lods = LaneArray::of(selector.lod_of(lods.floats(s)));
    }
}
