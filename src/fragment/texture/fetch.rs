//! Loads texels of any size and format.

#![allow(unsafe_code)]

use super::image::SampledImage;
use crate::fragment::depth_stencil::Comparer;
use crate::fragment::float_color::{FloatColor, decode_srgb, halves_to_floats, per_channel};
use crate::image::{BaseFormat, Component, DEPTH_MAX, PixelFormat};
use crate::simd::limit;
use crate::simd::prelude::*;

/// The bytes that are loaded for each lane, whatever the size of a texel.
const LOADED: usize = 16;

/// The bytes of an image, from which each lane loads at an offset of its own.
#[derive(Clone, Copy)]
pub struct TexelLoader<'a> {
    /// There are at least [`LOADED`] more than `last_start`.
    bytes: &'a [u8],
    last_start: u32,
    /// The size of a texel is two to this power.
    size_log2: u32,
}

impl<'a> TexelLoader<'a> {
    #[inline(always)]
    pub fn new(image: &SampledImage<'a>) -> TexelLoader<'a> {
        let bytes = image.texels.bytes();
        let last_start = bytes.len().checked_sub(LOADED).expect("an image ends with spare bytes") as u32;
        TexelLoader { bytes, last_start, size_log2: image.texels.format().bytes().ilog2() }
    }

    /// The four words that start at each lane's texel. A texel that is not in the image gives any of its bytes. One
    /// wide load a lane and a transposition are faster than the gather instructions.
    #[inline(always)]
    pub fn words<S: Isa>(&self, texels: I<S>) -> [I<S>; 4] {
        let s = texels.simd;
        let starts = LaneArray::of((texels << self.size_log2).cast_unsigned().min(self.last_start));
        macro_rules! lane {
            ($lane:expr) => {
                // SAFETY: no start is above `last_start`, which leaves room for the load.
                Q::load_array(s, unsafe {
                    self.bytes.as_ptr().add(starts.0[$lane] as usize).cast::<[f32; 4]>().read_unaligned()
                })
            };
        }
        let rows = per_channel!(|i| lane!(i).combine(lane!(i + 4)).combine(lane!(i + 8).combine(lane!(i + 12))));
        let words = s.transpose(rows);
        per_channel!(|i| words[i].bitcast())
    }

    /// The words of each lane's texel, and those of the texel to its right.
    #[inline(always)]
    pub fn pair<S: Isa>(&self, texels: I<S>) -> [[I<S>; 4]; 2] {
        let left = self.words(texels);
        let right = match self.size_log2 {
            0 => [left[0] >> 8; 4],
            1 => [left[0] >> 16; 4],
            2 => [left[1]; 4],
            3 => [left[2], left[3], left[2], left[3]],
            _ => self.words(texels + 1),
        };
        [left, right]
    }
}

/// The test that a shadow map makes of each texel.
#[derive(Clone, Copy)]
pub struct DepthComparison<S: Isa> {
    comparer: Comparer,
    /// The r coordinate, as a stored depth.
    reference: I<S>,
    depth_bits: i32,
}

impl<S: Isa> DepthComparison<S> {
    /// `None` if the texture makes no comparison.
    #[inline(always)]
    pub fn new(image: &SampledImage, r: F<S>) -> Option<DepthComparison<S>> {
        let comparer = Comparer::new(image.texture.compare?);
        let is_float = image.texels.format().component == Component::Depth32F;
        let depth_bits = if is_float { -1 } else { DEPTH_MAX as i32 };
        Some(DepthComparison { comparer, reference: stored_depths(image, r), depth_bits })
    }

    /// One where the comparison with a stored depth holds, and zero elsewhere.
    #[inline(always)]
    pub fn of(&self, texel: I<S>) -> F<S> {
        let holds = self.comparer.passes(self.reference, texel & self.depth_bits);
        (holds.to_vector() & 1f32.to_bits() as i32).bitcast()
    }

    #[inline(always)]
    pub fn of_border(&self, image: &SampledImage) -> F<S> {
        self.of(stored_depths(image, F::splat(self.reference.simd, image.texture.border_color[0])))
    }
}

#[inline(always)]
fn stored_depths<S: Isa>(image: &SampledImage, depths: F<S>) -> I<S> {
    if image.texels.format().component == Component::Depth32F {
        // No stored depth is above 1, and the bits of this bound still suit a `Comparer`.
        limit(depths, 0.0, 1.5).bitcast()
    } else {
        depths.simd.round_to_int(limit(depths, 0.0, 1.0) * DEPTH_MAX as f32)
    }
}

/// The channels of a texel, from its words. Those that it lacks have any value.
#[inline(always)]
pub fn decode<S: Isa>(image: &SampledImage, words: [I<S>; 4]) -> FloatColor<S> {
    let PixelFormat { component, channels } = image.texels.format();
    let first = words[0];
    FloatColor(match (component, channels) {
        (Component::Float32 | Component::Depth32F, _) => per_channel!(|c| words[c].bitcast()),
        _ if image.texture.depth => [(first & DEPTH_MAX as i32).to_float::<F<S>>() / DEPTH_MAX as f32; 4],
        (Component::Float16, _) => {
            let [a, b] = halves_to_floats(first);
            let [c, d] = if channels == 4 { halves_to_floats(words[1]) } else { [a, b] };
            [a, b, c, d]
        }
        (Component::Srgb8, 4) => return FloatColor::from_srgb(first),
        (_, 4) => return FloatColor::from_pixels(first),
        _ => {
            let [_, second, value, _] = FloatColor::from_pixels(first).0;
            [if component == Component::Srgb8 { decode_srgb(value) } else { value }, second, second, second]
        }
    })
}

/// The colour that filtered channels stand for (table 3.20).
#[inline(always)]
pub fn expand<S: Isa>(image: &SampledImage, channels: FloatColor<S>) -> FloatColor<S> {
    if image.texels.format().channels == 4 && !image.texture.depth {
        return channels;
    }
    let [first, second, ..] = channels.0;
    let zero = F::splat(first.simd, 0.0);
    let one = F::splat(first.simd, 1.0);
    FloatColor(match image.texture.format {
        BaseFormat::Alpha => [zero, zero, zero, first],
        BaseFormat::LuminanceAlpha => [first, first, first, second],
        BaseFormat::Intensity => [first; 4],
        BaseFormat::Red => [first, zero, zero, one],
        BaseFormat::Rg => [first, second, zero, one],
        _ => [first, first, first, one],
    })
}

/// The colour that is sampled beyond the image.
#[inline(always)]
pub fn border_texel<S: Isa>(s: S, image: &SampledImage, comparison: Option<DepthComparison<S>>) -> FloatColor<S> {
    match comparison {
        Some(comparison) => expand(image, FloatColor([comparison.of_border(image); 4])),
        None if image.texture.depth => expand(image, FloatColor::splat(s, [image.texture.border_color[0]; 4])),
        None => FloatColor::splat(s, image.border_color()),
    }
}
