//! Filtering texel by texel, for images with a border of their own and for depth images.

use super::address::mirror;
use super::image::SampledImage;
use super::{SampleCoordinates, VectorSet};
use crate::fragment::batch::BATCH;
use crate::fragment::color::{Color, ColorBlock, PackedColor};
use crate::fragment::depth_stencil::Comparer;
use crate::fragment::{Filter, TextureKind, Wrap};
use crate::image::{BaseFormat, DEPTH_MAX};
use crate::simd::prelude::*;
use crate::simd::{ONE, limit};

/// The two texels that the filter reads along one axis.
#[derive(Clone, Copy)]
struct Neighbours<S: Isa> {
    /// What each adds to the offset of a texel.
    offsets: [I<S>; 2],
    outside: [M<S>; 2],
    /// The weight of the second.
    weight: F<S>,
}

#[simd]
pub fn sample<S: Isa>(
    s: S,
    image: &SampledImage,
    vectors: VectorSet,
    coordinates: &SampleCoordinates,
    out: &mut [ColorBlock; BATCH],
) {
    let texture = image.texture;
    let dimensions = image.dimensions();
    let mixed_axes = if image.filter == Filter::Linear { dimensions } else { 0 };
    let border = Color::splat(s, PackedColor::new(image.border_color()));
    let border_depth = s.round_to_int(limit(F::splat(s, texture.border_color[0]), 0.0, 1.0) * DEPTH_MAX as f32);
    let nothing =
        Neighbours { offsets: [I::splat(s, 0); 2], outside: [M::splat(s, false); 2], weight: F::splat(s, 0.0) };
    for i in vectors {
        let mut axes = [nothing; 3];
        for (axis, pair) in axes.iter_mut().enumerate().take(dimensions) {
            *pair = neighbours(s, image, axis, coordinates[i][axis].floats(s));
        }
        let reference = s.round_to_int(limit(coordinates[i][2].floats(s), 0.0, 1.0) * DEPTH_MAX as f32);
        let mut sum = Color::splat(s, PackedColor::default());
        for corner in 0..1 << mixed_axes {
            let mut offset = I::splat(s, 0);
            let mut outside = M::splat(s, false);
            let mut weight = F::splat(s, 1.0);
            for (axis, pair) in axes.iter().enumerate() {
                let side = corner >> axis & 1;
                offset += pair.offsets[side];
                outside |= pair.outside[side];
                weight *= if side == 1 { pair.weight } else { F::splat(s, 1.0) - pair.weight };
            }
            let texels = gather(s, image.texels.padded(), &LaneArray::of(offset));
            let color = if texture.depth {
                let depth = outside.select(border_depth, texels & DEPTH_MAX as i32);
                Color::gray(match texture.compare {
                    Some(compare) => {
                        let passed = Comparer::new(compare).passes(reference, depth);
                        passed.to_vector().bitcast::<H<S>>() & ONE
                    }
                    None => s.spread_low((depth >> 9).bitcast()),
                })
            } else {
                border.select(outside, Color::from_pixels(s, texels))
            };
            sum = sum.plus(color.times(Color::factor(s, weight)));
        }
        if texture.depth {
            sum = match texture.format {
                BaseFormat::Intensity => sum,
                BaseFormat::Alpha => Color::splat(s, PackedColor::default()).with_alpha(sum),
                _ => sum.with_alpha(Color::splat(s, PackedColor::WHITE)),
            };
        }
        out[i] = sum.store();
    }
}

/// Sections 3.8.7 and 3.8.8.
#[inline(always)]
fn neighbours<S: Isa>(s: S, image: &SampledImage, axis: usize, x: F<S>) -> Neighbours<S> {
    let wrap = image.texture.wrap[axis];
    let linear = image.filter == Filter::Linear;
    let border = image.texture.border;
    let size = (image.texels.size()[axis] as i32 - 2 * i32::from(border)).max(1);
    let at = match wrap {
        _ if image.texture.kind == TextureKind::Rectangle => x,
        Wrap::Repeat => (x - x.floor()) * size as f32,
        Wrap::MirroredRepeat => mirror(s, x) * size as f32,
        _ => x * size as f32,
    };
    let margin = if wrap == Wrap::ClampToBorder { 0.5 } else { 0.0 };
    let at = limit(at, -margin, size as f32 + margin) - if linear { 0.5 } else { 0.0 };
    let floor = at.floor();
    let first = s.round_to_int(floor);
    let step = [1, image.texels.pitch(), image.texels.layer_pitch()][axis] as i32;
    let weight = if linear { at - floor } else { F::splat(s, 0.0) };
    let mut pair = Neighbours { offsets: [first, first + 1], outside: [M::splat(s, false); 2], weight };
    for (index, outside) in pair.offsets.iter_mut().zip(&mut pair.outside) {
        let wrapped = match wrap {
            Wrap::Repeat => *index + (*index >> 31 & size) - ((size - 1 - *index) >> 31 & size),
            Wrap::ClampToBorder => (*index).min(size),
            Wrap::Clamp if linear => *index,
            _ => (*index).max(0).min(size - 1),
        };
        if !border {
            *outside = wrapped.simd_lt(0) | wrapped.simd_ge(size);
        }
        *index = (wrapped + i32::from(border)) * step;
    }
    pair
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
