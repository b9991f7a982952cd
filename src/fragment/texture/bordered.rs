//! Filtering texel by texel, for images with a border of their own.

use super::address::mirror;
use super::fetch::{DepthComparison, TexelLoader, decode, expand};
use super::image::SampledImage;
use super::{SampleCoordinates, VectorSet};
use crate::fragment::batch::BATCH;
use crate::fragment::float_color::{FloatBlock, FloatColor, per_channel};
use crate::fragment::{Filter, Wrap};
use crate::simd::limit;
use crate::simd::prelude::*;

/// The two texels that the filter reads along one axis.
#[derive(Clone, Copy)]
struct Neighbours<S: Isa> {
    /// What each adds to the offset of a texel.
    offsets: [I<S>; 2],
    /// The weight of the second.
    weight: F<S>,
}

#[simd]
pub fn sample<S: Isa>(
    s: S,
    image: &SampledImage,
    vectors: VectorSet,
    coordinates: &SampleCoordinates,
    out: &mut [FloatBlock; BATCH],
) {
    let loader = TexelLoader::new(image);
    let dimensions = image.dimensions();
    let filtered_axes = if image.filter == Filter::Linear { dimensions } else { 0 };
    for i in vectors {
        let mut axes = [Neighbours { offsets: [I::splat(s, 0); 2], weight: F::splat(s, 0.0) }; 3];
        for (axis, pair) in axes.iter_mut().enumerate().take(dimensions) {
            *pair = neighbours(s, image, axis, coordinates[i][axis].floats(s));
        }
        let comparison = DepthComparison::new(image, coordinates[i][2].floats(s));
        let mut sum = [F::splat(s, 0.0); 4];
        for corner in 0..1 << filtered_axes {
            let mut offset = I::splat(s, 0);
            let mut weight = F::splat(s, 1.0);
            for (axis, pair) in axes.iter().enumerate() {
                let side = corner >> axis & 1;
                offset += pair.offsets[side];
                weight *= if side == 1 { pair.weight } else { F::splat(s, 1.0) - pair.weight };
            }
            let words = loader.words(offset);
            let texel = match &comparison {
                Some(comparison) => [comparison.of(words[0]); 4],
                None => decode(image, words).0,
            };
            sum = per_channel!(|c| texel[c].mul_add(weight, sum[c]));
        }
        out[i] = expand(image, FloatColor(sum)).store();
    }
}

/// Sections 3.8.7 and 3.8.8. No wrap mode reaches beyond the image's own border, so the border colour never shows.
#[inline(always)]
fn neighbours<S: Isa>(s: S, image: &SampledImage, axis: usize, x: F<S>) -> Neighbours<S> {
    let wrap = image.texture.wrap[axis];
    let linear = image.filter == Filter::Linear;
    let size = (image.texels.size()[axis] as i32 - 2).max(1);
    let folded = match wrap {
        Wrap::Repeat => x - x.floor(),
        Wrap::MirroredRepeat => mirror(s, x),
        _ => x,
    };
    let margin = if wrap == Wrap::ClampToBorder { 0.5 } else { 0.0 };
    let at = limit(folded * size as f32, -margin, size as f32 + margin) - if linear { 0.5 } else { 0.0 };
    let floor = at.floor();
    let first = s.round_to_int(floor);
    let stride = [1, image.texels.pitch(), image.texels.layer_pitch()][axis] as i32;
    let weight = if linear { at - floor } else { F::splat(s, 0.0) };
    let mut pair = Neighbours { offsets: [first, first + 1], weight };
    for index in &mut pair.offsets {
        let wrapped = match wrap {
            Wrap::Repeat => *index + (*index >> 31 & size) - ((size - 1 - *index) >> 31 & size),
            Wrap::ClampToBorder => (*index).min(size),
            Wrap::Clamp if linear => *index,
            _ => (*index).max(0).min(size - 1),
        };
        *index = (wrapped + 1) * stride;
    }
    pair
}
