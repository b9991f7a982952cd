//! One image of a texture, and the choice of the kernel that filters it.

use super::address::TexelAddresses;
use super::{SampleCoordinates, VectorSet, direct, general};
use crate::fragment::batch::BATCH;
use crate::fragment::color::{Color, ColorBlock};
use crate::fragment::{Filter, Texture, TextureKind};
use crate::image::{BaseFormat, Texels};
use crate::math::Vec4;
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
        let [r, g, b, a] = self.texture.border_color;
        match self.texture.format {
            BaseFormat::Alpha => [0.0, 0.0, 0.0, a],
            BaseFormat::Luminance => [r, r, r, 1.0],
            BaseFormat::LuminanceAlpha => [r, r, r, a],
            BaseFormat::Intensity => [r; 4],
            BaseFormat::Rgb => [r, g, b, 1.0],
            _ => [r, g, b, a],
        }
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
        if image.texture.border || image.texture.depth {
            general::sample(s, image, vectors, coordinates, out);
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
