//! Sampling for packed vectors, whose lanes each have a level of detail of their own: the one of their span.

use super::levels::{Choice, Chooser, Footprint};
use super::{Blocks, Image, SamplerScratch};
use crate::fragment::batch::{BATCH, Register, SpanBatch};
use crate::fragment::color::{Color, ColorBlock};
use crate::fragment::{PlaneEquations, TextureStage};
use crate::simd::prelude::*;
use bytemuck::Zeroable;

/// Stands for the first image with the magnification filter. No texture has as many levels.
const MAGNIFIED: i32 = 30;

/// The level of a lane that reads none.
const NONE: i32 = 32;

#[derive(Zeroable)]
pub struct Scratch {
    /// The finer level of each lane, its coarser one, and the weight of that.
    choices: [[LaneArray; 3]; BATCH],
    texels: [ColorBlock; BATCH],
}

/// Like [`super::sample`], for a stage that needs only s and t.
#[simd]
pub fn sample_packed<S: Isa>(
    s: S,
    stage: &TextureStage,
    number: usize,
    planes: &PlaneEquations,
    batch: &mut SpanBatch,
) {
    let texture = &*stage.texture;
    let count = batch.count();
    let image = |level: i32| match level {
        MAGNIFIED => Image { texture, texels: &texture.images[0], filter: texture.magnify },
        _ => Image { texture, texels: &texture.images[level as usize], filter: texture.minify },
    };
    let Some(chooser) = Chooser::new(stage) else {
        let SamplerScratch { coordinates, level, .. } = &mut batch.sampler;
        let all = Blocks::first(count);
        return image(0).sample(s, all, coordinates, &mut level.taps, batch.registers.blocks(Register::texel(number)));
    };
    let mut wanted = I::splat(s, 0);
    let mut blended = 0;
    // A loop of its own, as the CPU cannot overlap chains as long as the whole.
    for i in 0..count {
        batch.sampler.packed.choices[i][0] = LaneArray::of(footprint(s, &chooser, number, planes, batch, i).longest());
    }
    for i in 0..count {
        let Choice { magnified, levels, weights } = chooser.choose(s, batch.sampler.packed.choices[i][0].floats(s));
        let mask = batch.masks[i];
        let none = I::splat(s, NONE);
        let one = I::splat(s, 1);
        let finer = s.select_by_bits(mask, s.select_by_bits(magnified, I::splat(s, MAGNIFIED), levels), none);
        let between = weights.simd_ne(0).to_bitmask() as u16 & mask & !magnified;
        let coarser = s.select_by_bits(between, levels + 1, none);
        let weights = s.select_by_bits(between, weights, I::splat(s, 0));
        batch.sampler.packed.choices[i] = [LaneArray::of(finer), LaneArray::of(coarser), LaneArray::of(weights)];
        wanted |= s.shift_left(one, finer) | s.shift_left(one, coarser);
        blended |= u16::from(between != 0) << i;
    }

    let SamplerScratch { coordinates, level: scratch, coarser, packed: Scratch { choices, texels } } =
        &mut batch.sampler;
    let out = batch.registers.blocks(Register::texel(number));
    let mut wanted = wanted.to_array().into_iter().fold(0, |all, levels| all | levels);
    while wanted != 0 {
        let level = wanted.trailing_zeros() as i32;
        let mut vectors = 0;
        for (i, [first, second, _]) in choices.iter().enumerate().take(count) {
            vectors |= u16::from((first.ints(s).simd_eq(level) | second.ints(s).simd_eq(level)).any_true()) << i;
        }
        image(level).sample(s, Blocks(vectors), coordinates, &mut scratch.taps, texels);
        for i in Blocks(vectors) {
            out[i] = texels[i].load(s).select(choices[i][0].ints(s).simd_eq(level), out[i].load(s)).store();
        }
        for i in Blocks(vectors & blended) {
            coarser[i] = texels[i].load(s).select(choices[i][1].ints(s).simd_eq(level), coarser[i].load(s)).store();
        }
        wanted &= wanted - 1;
    }
    for i in Blocks(blended) {
        out[i] = out[i].load(s).lerp(coarser[i].load(s), Color::gray(choices[i][2].halves(s))).store();
    }
}

/// From the same three pixels of each lane's block as a span takes.
#[inline(always)]
fn footprint<S: Isa>(
    s: S,
    chooser: &Chooser,
    number: usize,
    planes: &PlaneEquations,
    batch: &SpanBatch,
    i: usize,
) -> Footprint<S> {
    let [x, y] = &batch.lanes[i].pixels;
    let lookup = batch.lookup::<S, true>(s, i);
    let (x, y): (F<S>, F<S>) = ((x.ints(s) & !3 | 1).to_float(), (y.ints(s) & !3 | 1).to_float());
    let varying = &batch.varyings.texture[number][0];
    let here = lookup.interpolate(varying, lookup.weights(planes, [x, y]));
    let right = lookup.interpolate(varying, lookup.weights(planes, [x + 1.0, y]));
    let above = lookup.interpolate(varying, lookup.weights(planes, [x, y + 1.0]));
    let mut footprint = Footprint::new(s);
    for (c, &scale) in chooser.scales().iter().enumerate().take(2) {
        footprint.add([here[c], right[c], above[c]], scale);
    }
    footprint
}
