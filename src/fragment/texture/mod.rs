//! Texture sampling (OpenGL 1.5, sections 3.8.6 to 3.8.9), for fixed function and for programs.
//!
//! A [`Sampler`] takes the coordinates of up to 16 vectors of fragments or vertices, and a way to find their level of
//! detail. Vectors that chose the same image are then filtered together, with that image's sizes in registers.

mod address;
mod anisotropy;
mod bordered;
mod cube;
mod direct;
mod fetch;
mod floats;
mod image;
mod lod;
mod merge;
mod mipmaps;
mod narrow;
#[cfg(test)]
mod tests;

pub use anisotropy::MAX_ANISOTROPY;
pub(super) use lod::LodSelector;
pub use lod::{Derivatives, Lod, quad_derivatives};

use super::batch::BATCH;
use super::color::ColorBlock;
use super::float_color::{FloatBlock, FloatColor};
use super::{Texture, TextureKind};
use crate::image::Component;
use crate::simd::prelude::*;
use anisotropy::ProbeScratch;
use bytemuck::Zeroable;
use mipmaps::{MipmapScratch, Mipmaps};

/// The s, t and r of each vector.
pub type SampleCoordinates = [[LaneArray; 3]; BATCH];

/// What to sample, apart from the coordinates.
#[derive(Clone, Copy)]
pub struct TextureLookup<'a> {
    pub texture: &'a Texture,
    /// The texture unit's bias of the level of detail, which adds to the texture's own.
    pub unit_bias: f32,
    pub lod: Lod<'a>,
    /// For each vector, the lanes whose texels are needed. The other lanes get any value.
    pub masks: &'a [u16; BATCH],
    /// The number of vectors.
    pub count: usize,
}

/// The memory that sampling works in.
#[derive(Zeroable)]
pub struct Sampler {
    /// The caller fills in those that the texture uses, already divided by q. A depth texture compares with r.
    /// Sampling may overwrite them.
    pub coordinates: SampleCoordinates,
    mipmaps: MipmapScratch,
    probes: ProbeScratch,
}

impl Sampler {
    /// Samples as 15-bit fractions, which clamps.
    #[inline(always)]
    pub fn sample_colors<S: Isa>(&mut self, s: S, lookup: &TextureLookup, out: &mut [ColorBlock; BATCH]) {
        if lookup.texture.filters_in_floats() {
            self.sample_floats_as_colors(s, lookup, out);
        } else {
            self.sample(s, lookup, out);
        }
    }

    #[simd]
    fn sample_floats_as_colors<S: Isa>(&mut self, s: S, lookup: &TextureLookup, out: &mut [ColorBlock; BATCH]) {
        let mut floats = [FloatBlock::default(); BATCH];
        self.sample(s, lookup, &mut floats);
        for (color, floats) in out.iter_mut().zip(&floats).take(lookup.count) {
            *color = floats.load(s).to_fractions().store();
        }
    }

    /// Samples as floats, which keeps the range of a floating-point texture.
    #[simd]
    pub fn sample_floats<S: Isa>(&mut self, s: S, lookup: &TextureLookup, out: &mut [FloatBlock; BATCH]) {
        if lookup.texture.filters_in_floats() {
            return self.sample(s, lookup, out);
        }
        self.sample::<S, ColorBlock>(s, lookup, as_texels(out));
        // From the last, as the floats take the place of the fractions.
        for i in (0..lookup.count.min(BATCH)).rev() {
            out[i] = FloatColor::from_fractions(as_texels::<ColorBlock>(out)[i].load(s)).store();
        }
    }

    #[simd]
    fn sample<S: Isa, T: image::TexelBlock>(&mut self, s: S, lookup: &TextureLookup, out: &mut [T; BATCH]) {
        let texture = lookup.texture;
        let count = lookup.count.min(BATCH);
        let selector = LodSelector::new(texture, lookup.unit_bias);
        let scratch = &mut self.mipmaps;
        let per_block = matches!(lookup.lod, Lod::PerBlock);
        scratch.level.merger.survey(lookup.masks, if per_block { count } else { 0 });
        if let Some(selector) = &selector
            && texture.is_anisotropic()
            && !matches!(lookup.lod, Lod::Explicit(_))
        {
            return self.probes.sample(s, lookup, selector, &self.coordinates, scratch, out);
        }
        let mipmaps = match &selector {
            None => Mipmaps::Base,
            Some(selector) if per_block && !texture.needs_quads() => {
                let footprint = selector.block_footprints(s, &self.coordinates);
                Mipmaps::PerBlock(selector.choose(s, selector.lod_of(footprint.longest())))
            }
            Some(selector) => scratch.lanes.choose(s, selector, lookup, &self.coordinates),
        };
        if texture.kind == TextureKind::Cube {
            scratch.level.faces.choose(s, &self.coordinates, &lookup.masks[..count]);
        }
        mipmaps.sample(s, texture, VectorSet::first(count), &self.coordinates, scratch, out);
    }
}

impl Texture {
    /// Whether the kernels that work in fractions cannot filter it.
    #[inline(always)]
    fn filters_in_floats(&self) -> bool {
        let is_bytes = !self.depth && self.images[0].format().component == Component::Unorm8;
        self.border || !(is_bytes || self.compare.is_some())
    }

    #[inline(always)]
    pub(super) fn is_anisotropic(&self) -> bool {
        self.max_anisotropy >= 2.0 && self.kind == TextureKind::TwoD && self.mipmap.is_some()
    }

    /// Whether one level of detail cannot serve a whole block: its pixels may lie on several faces of a cube map.
    #[inline(always)]
    pub(super) fn needs_quads(&self) -> bool {
        self.kind == TextureKind::Cube && self.needs_lod()
    }

    #[inline(always)]
    fn most_probes(&self) -> f32 {
        self.max_anisotropy.min(MAX_ANISOTROPY).floor()
    }
}

/// Some of the 16 vectors, a bit for each.
#[derive(Clone, Copy)]
struct VectorSet(u16);

impl VectorSet {
    #[inline(always)]
    fn first(count: usize) -> VectorSet {
        VectorSet(!(u32::MAX << count) as u16)
    }
}

impl Iterator for VectorSet {
    type Item = usize;

    #[inline(always)]
    fn next(&mut self) -> Option<usize> {
        let lowest = std::num::NonZero::new(self.0)?.trailing_zeros();
        self.0 &= self.0 - 1;
        Some(lowest as usize)
    }
}

/// Room for the texels of 16 vectors, in either form.
type TexelScratch = [FloatBlock; BATCH];

#[inline(always)]
fn as_texels<T: image::TexelBlock>(scratch: &mut TexelScratch) -> &mut [T; BATCH] {
    bytemuck::cast_slice_mut(scratch).first_chunk_mut().expect("no form of texels is larger than floats")
}
