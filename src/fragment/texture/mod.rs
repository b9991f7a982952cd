//! Texture sampling (OpenGL 1.5, sections 3.8.6 to 3.8.9): coordinates, the level of detail, and mipmapping.
//!
//! The level of detail is chosen once for each 4x4 block, from the differences of the coordinates at its centre.
//! Blocks that chose the same image are then filtered together, with that image's sizes in registers.

mod cube;
mod direct;
mod general;
mod levels;
mod packed;
mod sparse;

pub use packed::sample_packed;

use super::batch::{BATCH, Register, SpanBatch};
use super::color::{Color, ColorBlock, PackedColor};
use super::{Filter, Texture, TextureKind, TextureStage};
use crate::columns;
use crate::image::{BaseFormat, Texels};
use crate::simd::ONE;
use crate::simd::prelude::*;
use bytemuck::Zeroable;
use levels::{Choice, Chooser, Footprint};

/// The s, t and r of each block.
type Coordinates = [[LaneArray; 3]; BATCH];

/// A set of blocks of the batch.
#[derive(Clone, Copy)]
struct Blocks(u16);

impl Blocks {
    #[inline(always)]
    fn first(count: usize) -> Blocks {
        Blocks(!(u32::MAX << count) as u16)
    }
}

impl Iterator for Blocks {
    type Item = usize;

    #[inline(always)]
    fn next(&mut self) -> Option<usize> {
        let lowest = std::num::NonZero::new(self.0)?.trailing_zeros();
        self.0 &= self.0 - 1;
        Some(lowest as usize)
    }
}

#[derive(Zeroable)]
pub struct SamplerScratch {
    pub(super) coordinates: Coordinates,
    level: LevelScratch,
    coarser: [ColorBlock; BATCH],
    packed: packed::Scratch,
}

/// What sampling one level needs.
#[derive(Zeroable)]
struct LevelScratch {
    taps: direct::Taps,
    faces: cube::Faces,
    sparse: sparse::Sparse,
}

/// Fills the texel register of stage `number`, whose coordinates are in the batch.
#[simd]
pub fn sample<S: Isa>(s: S, stage: &TextureStage, number: usize, batch: &mut SpanBatch) {
    let texture = &*stage.texture;
    let all = Blocks::first(batch.count()).0;
    let SamplerScratch { coordinates, level: scratch, coarser, .. } = &mut batch.sampler;
    scratch.sparse.survey(&batch.masks, batch.len);
    if texture.kind == TextureKind::Cube {
        cube::choose_faces(s, coordinates, &batch.masks[..batch.len], &mut scratch.faces);
    }
    let out = batch.registers.blocks(Register::texel(number));
    let Some(chooser) = Chooser::new(stage) else {
        return sample_level(s, texture, 0, texture.magnify, Blocks(all), coordinates, scratch, out);
    };
    let rows: &[[[crate::math::Vec4; 4]; 3]; BATCH] = bytemuck::cast_ref(coordinates);
    let mut footprint = Footprint::new(s);
    for (c, &scale) in chooser.scales().iter().enumerate().take(3) {
        let [_, here, right, _] = columns!(s, |i| &rows[i][c][1]);
        let [_, above, ..] = columns!(s, |i| &rows[i][c][2]);
        footprint.add([here, right, above], scale);
    }
    let Choice { magnified, levels, weights } = chooser.choose(s, footprint.longest());
    if magnified & all != 0 {
        sample_level(s, texture, 0, texture.magnify, Blocks(magnified & all), coordinates, scratch, out);
    }
    let mut rest = all & !magnified;
    let between = weights.simd_ne(0).to_bitmask() as u16;
    while rest != 0 {
        let level = levels[rest.trailing_zeros() as usize % BATCH];
        let blocks = levels.simd_eq(level).to_bitmask() as u16 & rest;
        rest &= !blocks;
        sample_level(s, texture, level as usize, texture.minify, Blocks(blocks), coordinates, scratch, out);
        if blocks & between != 0 {
            let blocks = Blocks(blocks & between);
            sample_level(s, texture, level as usize + 1, texture.minify, blocks, coordinates, scratch, coarser);
            let weights = LaneArray::of(weights);
            for i in blocks {
                let weight = Color::gray(I::splat(s, weights.0[i] as i32).bitcast());
                out[i] = out[i].load(s).lerp(coarser[i].load(s), weight).store();
            }
        }
    }
}

/// Fills in the coordinates of stage `number` from the weights.
#[simd]
pub fn interpolate_coordinates<S: Isa, const PACKED: bool>(
    s: S,
    texture: &Texture,
    number: usize,
    batch: &mut SpanBatch,
) {
    let planar = batch.varyings.is_planar(number);
    let [first, rest] = &batch.varyings.texture[number];
    for i in 0..batch.count() {
        let lookup = batch.lookup::<S, PACKED>(s, i);
        let weights = batch.weights_of(s, i);
        let [x, y] = lookup.interpolate(first, weights);
        let out = &mut batch.sampler.coordinates[i];
        if planar {
            [out[0], out[1]] = [LaneArray::of(x), LaneArray::of(y)];
        } else {
            let [z, q] = lookup.interpolate(rest, weights);
            let one = F::splat(s, 1.0);
            let scale = if texture.kind == TextureKind::Cube { one } else { one / q };
            *out = [LaneArray::of(x * scale), LaneArray::of(y * scale), LaneArray::of(z * scale)];
        }
    }
}

#[allow(clippy::too_many_arguments)]
#[inline(always)]
fn sample_level<S: Isa>(
    s: S,
    texture: &Texture,
    level: usize,
    filter: Filter,
    blocks: Blocks,
    coordinates: &Coordinates,
    scratch: &mut LevelScratch,
    out: &mut [ColorBlock; BATCH],
) {
    if texture.kind == TextureKind::Cube {
        cube::sample_faces(s, texture, level, filter, blocks, scratch, out);
    } else {
        let image = Image { texture, texels: &texture.images[level], filter };
        if scratch.sparse.pays && image.dimensions() <= 2 && texture.compare.is_none() {
            scratch.sparse.sample(s, &image, blocks, coordinates, &mut scratch.taps, out);
        } else {
            image.sample(s, blocks, coordinates, &mut scratch.taps, out);
        }
    }
}

/// One image of a texture, with the filter to read it by.
#[derive(Clone, Copy)]
struct Image<'a> {
    texture: &'a Texture,
    texels: &'a Texels,
    filter: Filter,
}

impl Image<'_> {
    #[inline(always)]
    fn sample<S: Isa>(
        &self,
        s: S,
        blocks: Blocks,
        coordinates: &Coordinates,
        taps: &mut direct::Taps,
        out: &mut [ColorBlock; BATCH],
    ) {
        if self.texture.border || self.texture.depth {
            general::sample(s, self, blocks, coordinates, out);
        } else {
            direct::sample(s, self, blocks, coordinates, taps, out);
        }
    }

    fn dimensions(&self) -> usize {
        match self.texture.kind {
            TextureKind::OneD => 1,
            TextureKind::ThreeD => 3,
            _ => 2,
        }
    }

    /// The border colour, as a texel of the texture's format.
    fn border_color(&self) -> PackedColor {
        let [r, g, b, a] = self.texture.border_color;
        PackedColor::new(match self.texture.format {
            BaseFormat::Alpha => [0.0, 0.0, 0.0, a],
            BaseFormat::Luminance => [r, r, r, 1.0],
            BaseFormat::LuminanceAlpha => [r, r, r, a],
            BaseFormat::Intensity => [r; 4],
            BaseFormat::Rgb => [r, g, b, 1.0],
            _ => [r, g, b, a],
        })
    }
}

/// Folds a coordinate into [0, 1] as `GL_MIRRORED_REPEAT` does.
#[inline(always)]
fn mirror<S: Isa>(s: S, x: F<S>) -> F<S> {
    F::splat(s, 1.0) - ((x * 0.5).floor().mul_add(-2.0, x) - 1.0).abs()
}

/// The texel at each offset; an offset outside the image reads its last texel.
#[inline(always)]
fn gather<S: Isa>(s: S, texels: &[u32], offsets: &LaneArray) -> I<S> {
    let mut picked = LaneArray([0; LANES]);
    if let Some(last) = texels.len().checked_sub(1) {
        for (texel, &offset) in picked.0.iter_mut().zip(&offsets.0) {
            *texel = texels[(offset as usize).min(last)];
        }
    }
    picked.ints(s)
}

/// [`ONE`] in both halves of a lane.
const BOTH_ONE: i32 = ONE as i32 * 0x1_0001;
