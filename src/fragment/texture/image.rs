//! One image of a texture, and the choice of the kernel that filters it.

use super::address::TexelAddresses;
use super::{SampleCoordinates, VectorSet, bordered, direct, floats};
use crate::fragment::batch::BATCH;
use crate::fragment::color::{Color, ColorBlock};
use crate::fragment::float_color::FloatBlock;
use crate::fragment::{Filter, Texture, TextureKind};
use crate::image::Texels;
use crate::math::Vec4;
use crate::simd::ONE;
use crate::simd::prelude::*;
use bytemuck::Pod;

/// A mipmap level or a cube face, with the filter to read it by.
#[derive(Clone, Copy)]
pub struct SampledImage<'a> {
    pub texture: &'a Texture,
    pub texels: &'a Texels,
    pub filter: Filter,
}

impl SampledImage<'_> {
    pub fn dimensions(&self) -> usize {
        match self.texture.kind {
            TextureKind::OneD => 1,
            TextureKind::ThreeD => 3,
            _ => 2,
        }
    }

    /// The border colour, as a texel of the texture's format.
    pub fn border_color(&self) -> Vec4 {
        self.texture.format.expand(self.texture.border_color)
    }
}

/// The filtered texels of one vector, in one of the two forms of colour.
pub trait TexelBlock: Pod {
    /// Filters `image` at the coordinates of `vectors`.
    fn filter<S: Isa>(
        s: S,
        image: &SampledImage,
        vectors: VectorSet,
        coordinates: &SampleCoordinates,
        addresses: &mut TexelAddresses,
        out: &mut [Self; BATCH],
    );

    /// Moves towards `other` by a fraction, which both halves of each lane of `weight` hold.
    fn blend_in<S: Isa>(&mut self, other: &Self, weight: H<S>);

    /// Takes the lanes of `mask` from `other`.
    fn take_lanes<S: Isa>(&mut self, s: S, other: &Self, mask: M<S>);
}

impl TexelBlock for ColorBlock {
    #[inline(always)]
    fn filter<S: Isa>(
        s: S,
        image: &SampledImage,
        vectors: VectorSet,
        coordinates: &SampleCoordinates,
        addresses: &mut TexelAddresses,
        out: &mut [ColorBlock; BATCH],
    ) {
        if image.texture.compare.is_some() {
            floats::sample_shadow(s, image, vectors, coordinates, addresses, out);
        } else {
            direct::sample(s, image, vectors, coordinates, addresses, out);
        }
    }

    #[inline(always)]
    fn blend_in<S: Isa>(&mut self, other: &ColorBlock, weight: H<S>) {
        *self = self.load(weight.simd).lerp(other.load(weight.simd), Color::gray(weight)).store();
    }

    #[inline(always)]
    fn take_lanes<S: Isa>(&mut self, s: S, other: &ColorBlock, mask: M<S>) {
        *self = other.load(s).select(mask, self.load(s)).store();
    }
}

impl TexelBlock for FloatBlock {
    #[inline(always)]
    fn filter<S: Isa>(
        s: S,
        image: &SampledImage,
        vectors: VectorSet,
        coordinates: &SampleCoordinates,
        addresses: &mut TexelAddresses,
        out: &mut [FloatBlock; BATCH],
    ) {
        if image.texture.border {
            bordered::sample(s, image, vectors, coordinates, out);
        } else {
            floats::sample(s, image, vectors, coordinates, addresses, out);
        }
    }

    #[inline(always)]
    fn blend_in<S: Isa>(&mut self, other: &FloatBlock, weight: H<S>) {
        let s = weight.simd;
        let weight = (weight.bitcast::<I<S>>() >> 16).to_float::<F<S>>() * (1.0 / (f32::from(ONE) + 1.0));
        // Where the weight is zero, `other` may hold anything, and zero times NaN is not zero.
        *self = self.load(s).lerp(other.load(s), weight).select(weight.simd_gt(0.0), self.load(s)).store();
    }

    #[inline(always)]
    fn take_lanes<S: Isa>(&mut self, s: S, other: &FloatBlock, mask: M<S>) {
        *self = other.load(s).select(mask, self.load(s)).store();
    }
}
