//! The level of detail, and the mipmaps that follow from it (OpenGL 1.5, sections 3.8.8 and 3.8.9).

use crate::fragment::{Filter, Texture, TextureKind, TextureStage};
use crate::simd::prelude::*;
use crate::simd::{limit, log2};

/// The square of how many base texels a step in x, and one in y, goes over.
pub struct Footprint<S: Isa>([F<S>; 2]);

impl<S: Isa> Footprint<S> {
    #[inline(always)]
    pub fn new(s: S) -> Footprint<S> {
        Footprint([F::splat(s, 0.0); 2])
    }

    /// Adds one coordinate, from its values at a pixel, at the one to its right, and at the one above it.
    #[inline(always)]
    pub fn add(&mut self, [here, right, above]: [F<S>; 3], scale: f32) {
        let (dx, dy) = ((right - here) * scale, (above - here) * scale);
        self.0 = [dx.mul_add(dx, self.0[0]), dy.mul_add(dy, self.0[1])];
    }

    #[inline(always)]
    pub fn longest(self) -> F<S> {
        self.0[0].max(self.0[1])
    }
}

/// What each lane reads.
pub struct Choice<S: Isa> {
    /// A bit for each that takes the first image with the magnification filter, where that is another one.
    pub magnified: u16,
    pub levels: I<S>,
    /// The share of the next level, as a fraction in both halves.
    pub weights: I<S>,
}

pub struct Chooser<'a> {
    texture: &'a Texture,
    bias: f32,
    last: usize,
    scales: [f32; 3],
    axes: usize,
}

impl Chooser<'_> {
    /// `None` if the level of detail makes no difference.
    #[inline(always)]
    pub fn new(stage: &TextureStage) -> Option<Chooser<'_>> {
        let texture = &*stage.texture;
        let levels = texture.images.len() / if texture.kind == TextureKind::Cube { 6 } else { 1 };
        let last = if texture.mipmap.is_some() { levels - 1 } else { 0 };
        if last == 0 && texture.magnify == texture.minify {
            return None;
        }
        let size = texture.images[0].size().map(|size| size.saturating_sub(2 * usize::from(texture.border)) as f32);
        let (scales, axes) = match texture.kind {
            TextureKind::OneD => (size, 1),
            TextureKind::TwoD => (size, 2),
            TextureKind::ThreeD => (size, 3),
            TextureKind::Cube => ([size[0] / 2.0; 3], 3),
            TextureKind::Rectangle => ([1.0; 3], 2),
        };
        Some(Chooser { texture, bias: texture.lod_bias + stage.lod_bias, last, scales, axes })
    }

    /// The base texels in a unit of each coordinate that counts.
    #[inline(always)]
    pub fn scales(&self) -> &[f32] {
        &self.scales[..self.axes]
    }

    /// From [`Footprint::longest`].
    #[inline(always)]
    pub fn choose<S: Isa>(&self, s: S, square: F<S>) -> Choice<S> {
        let texture = self.texture;
        let lod = limit(log2(square) * 0.5 + self.bias, texture.min_lod, texture.max_lod);
        let crossover = if texture.magnify == Filter::Linear && texture.mipmap.is_some() { 0.5 } else { 0.0 };
        let magnified = if texture.magnify == texture.minify { 0 } else { lod.simd_le(crossover).to_bitmask() as u16 };
        // In 256ths of a level. A weight below one of those cannot show in eight bits.
        let fine = s.round_to_int(limit(lod, 0.0, self.last as f32) * 256.0);
        let (levels, weights) = match texture.mipmap {
            Some(Filter::Linear) => (fine >> 8, fine & 255),
            _ => ((fine + 127) >> 8, I::splat(s, 0)),
        };
        Choice { magnified, levels, weights: weights << 7 | weights << 23 }
    }
}
