//! Reads the mipmaps that blocks or lanes have chosen, each image once for all who chose it.

use super::address::TexelAddresses;
use super::cube::CubeFaces;
use super::image::{SampledImage, TexelBlock};
use super::lod::{Lod, LodSelector, MipmapChoice};
use super::merge::BlockMerger;
use super::{SampleCoordinates, TexelScratch, TextureLookup, VectorSet, as_texels};
use crate::fragment::batch::BATCH;
use crate::fragment::{Texture, TextureKind};
use crate::simd::prelude::*;
use bytemuck::Zeroable;

/// As a level, the base level with the magnification filter. No texture has as many levels.
const MAGNIFIED: i32 = 30;

/// The level of a lane that reads none.
const NO_LEVEL: i32 = 32;

/// Who reads which images.
pub enum Mipmaps<S: Isa> {
    /// All read the base level, as the level of detail makes no difference.
    Base,
    /// Each lane holds the choice of one block.
    PerBlock(MipmapChoice<S>),
    /// [`MipmapScratch::lanes`] holds the choices.
    PerLane {
        /// A bit for each level that some lane reads.
        levels: u32,
        /// The vectors in which some lane reads two.
        blended: u16,
    },
}

#[derive(Zeroable)]
pub struct MipmapScratch {
    pub level: LevelScratch,
    pub lanes: LaneChoices,
    /// The texels of the coarser of two levels.
    coarser: TexelScratch,
    /// The texels of one level, of which each lane may or may not take its own.
    candidates: TexelScratch,
}

/// The memory for sampling one level.
#[derive(Zeroable)]
pub struct LevelScratch {
    addresses: TexelAddresses,
    pub faces: CubeFaces,
    pub merger: BlockMerger,
}

/// For each vector: the finer level of each lane, its coarser one, and the weight of that.
#[derive(Zeroable)]
pub struct LaneChoices([[LaneArray; 3]; BATCH]);

impl LaneChoices {
    #[simd]
    pub fn choose<S: Isa>(
        &mut self,
        s: S,
        selector: &LodSelector,
        lookup: &TextureLookup,
        coordinates: &SampleCoordinates,
    ) -> Mipmaps<S> {
        let count = lookup.count.min(BATCH);
        // A loop of its own, as the CPU cannot overlap chains as long as the whole.
        for i in 0..count {
            self.0[i][0] = match lookup.lod {
                Lod::Explicit(lods) => lods[i],
                _ => LaneArray::of(selector.lane_lods(s, lookup.lod, coordinates, i)),
            };
        }
        let none = I::splat(s, NO_LEVEL);
        let one = I::splat(s, 1);
        let mut chosen = I::splat(s, 0);
        let mut blended = 0;
        for i in 0..count {
            let MipmapChoice { magnified, levels, weights } = selector.choose(s, self.0[i][0].floats(s));
            let mask = lookup.masks[i];
            let finer = s.select_by_bits(mask, s.select_by_bits(magnified, I::splat(s, MAGNIFIED), levels), none);
            let between = weights.simd_ne(0).to_bitmask() as u16 & mask & !magnified;
            let coarser = s.select_by_bits(between, levels + 1, none);
            let weights = s.select_by_bits(between, weights, I::splat(s, 0));
            self.0[i] = [LaneArray::of(finer), LaneArray::of(coarser), LaneArray::of(weights)];
            chosen |= s.shift_left(one, finer) | s.shift_left(one, coarser);
            blended |= u16::from(between != 0) << i;
        }
        Mipmaps::PerLane { levels: chosen.to_array().into_iter().fold(0, |all, lane| all | lane as u32), blended }
    }
}

impl<S: Isa> Mipmaps<S> {
    #[inline(always)]
    pub fn sample<T: TexelBlock>(
        &self,
        s: S,
        texture: &Texture,
        vectors: VectorSet,
        coordinates: &SampleCoordinates,
        scratch: &mut MipmapScratch,
        out: &mut [T; BATCH],
    ) {
        let levels = LevelReader { texture, coordinates };
        match *self {
            Mipmaps::Base => levels.read(s, MAGNIFIED, vectors, &mut scratch.level, out),
            Mipmaps::PerBlock(choice) => levels.read_by_block(s, choice, vectors, scratch, out),
            Mipmaps::PerLane { levels: chosen, blended } => {
                levels.read_by_lane(s, chosen, blended, vectors, scratch, out);
            }
        }
    }
}

/// The levels of a texture, to be read at one set of coordinates.
#[derive(Clone, Copy)]
struct LevelReader<'a> {
    texture: &'a Texture,
    coordinates: &'a SampleCoordinates,
}

impl LevelReader<'_> {
    #[inline(always)]
    fn read_by_block<S: Isa, T: TexelBlock>(
        self,
        s: S,
        MipmapChoice { magnified, levels, weights }: MipmapChoice<S>,
        VectorSet(all): VectorSet,
        scratch: &mut MipmapScratch,
        out: &mut [T; BATCH],
    ) {
        if magnified & all != 0 {
            self.read(s, MAGNIFIED, VectorSet(magnified & all), &mut scratch.level, out);
        }
        let between = weights.simd_ne(0).to_bitmask() as u16;
        let mut rest = all & !magnified;
        while rest != 0 {
            let level = levels[rest.trailing_zeros() as usize % BATCH];
            let blocks = levels.simd_eq(level).to_bitmask() as u16 & rest;
            rest &= !blocks;
            self.read(s, level, VectorSet(blocks), &mut scratch.level, out);
            if blocks & between != 0 {
                let coarser = as_texels::<T>(&mut scratch.coarser);
                self.read(s, level + 1, VectorSet(blocks & between), &mut scratch.level, coarser);
                let weights = LaneArray::of(weights);
                for i in VectorSet(blocks & between) {
                    out[i].blend_in::<S>(&coarser[i], I::splat(s, weights.0[i] as i32).bitcast());
                }
            }
        }
    }

    #[simd]
    fn read_by_lane<S: Isa, T: TexelBlock>(
        self,
        s: S,
        mut levels: u32,
        blended: u16,
        vectors: VectorSet,
        scratch: &mut MipmapScratch,
        out: &mut [T; BATCH],
    ) {
        let choices = &scratch.lanes.0;
        let coarser = as_texels::<T>(&mut scratch.coarser);
        let candidates = as_texels::<T>(&mut scratch.candidates);
        while levels != 0 {
            let level = levels.trailing_zeros() as i32;
            levels &= levels - 1;
            let mut readers = 0;
            for i in vectors {
                let [first, second, _] = &choices[i];
                readers |= u16::from((first.ints(s).simd_eq(level) | second.ints(s).simd_eq(level)).any_true()) << i;
            }
            self.read(s, level, VectorSet(readers), &mut scratch.level, candidates);
            for i in VectorSet(readers) {
                out[i].take_lanes(s, &candidates[i], choices[i][0].ints(s).simd_eq(level));
            }
            for i in VectorSet(readers & blended) {
                coarser[i].take_lanes(s, &candidates[i], choices[i][1].ints(s).simd_eq(level));
            }
        }
        for i in VectorSet(vectors.0 & blended) {
            out[i].blend_in(&coarser[i], choices[i][2].halves(s));
        }
    }

    /// Filters one level, which may be [`MAGNIFIED`].
    #[inline(always)]
    fn read<S: Isa, T: TexelBlock>(
        self,
        s: S,
        level: i32,
        vectors: VectorSet,
        LevelScratch { addresses, faces, merger }: &mut LevelScratch,
        out: &mut [T; BATCH],
    ) {
        let texture = self.texture;
        let (level, filter) = if level == MAGNIFIED { (0, texture.magnify) } else { (level as usize, texture.minify) };
        let image = SampledImage { texture, texels: &texture.images[level], filter };
        if texture.kind == TextureKind::Cube {
            faces.sample(s, image, level, vectors, addresses, out);
        } else if merger.pays && image.dimensions() <= 2 && texture.compare.is_none() {
            merger.sample(s, &image, vectors, self.coordinates, addresses, out);
        } else {
            T::filter(s, &image, vectors, self.coordinates, addresses, out);
        }
    }
}
