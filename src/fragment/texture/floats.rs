//! Filtering in floats, of images that have no border of their own: floating-point, sRGB and depth textures.

use super::address::{Taps, TexelAddresses};
use super::fetch::{DepthComparison, TexelLoader, border_texel, decode, expand};
use super::image::SampledImage;
use super::{SampleCoordinates, VectorSet};
use crate::fragment::Filter;
use crate::fragment::batch::BATCH;
use crate::fragment::color::ColorBlock;
use crate::fragment::float_color::{FloatBlock, FloatColor};
use crate::simd::prelude::*;
use crate::simd::{ONE, TEXEL_BITS, prefetch};

#[simd]
pub fn sample<S: Isa>(
    s: S,
    image: &SampledImage,
    vectors: VectorSet,
    coordinates: &SampleCoordinates,
    addresses: &mut TexelAddresses,
    out: &mut [FloatBlock; BATCH],
) {
    let addressed = addresses.compute(s, image, vectors, coordinates);
    for (i, taps) in addressed.taps() {
        out[i] = filter(s, image, &taps.offsets, &taps.fractions).store();
    }
    for (i, near, far) in addressed.far_taps() {
        let weight = (far.fractions.ints(s) >> 16).to_float::<F<S>>() / (f32::from(ONE) + 1.0);
        out[i] = out[i].load(s).lerp(filter(s, image, &far.offsets, &near.fractions), weight).store();
    }
    for (i, inside) in addressed.bordering() {
        let inside = inside.floats(s);
        let border = border_texel(s, image, None);
        let filtered = out[i].load(s);
        out[i] = filtered.select(inside.simd_ge(1.0), border.lerp(filtered, inside)).store();
    }
}

#[simd]
fn filter<S: Isa>(s: S, image: &SampledImage, offsets: &LaneArray, fractions: &LaneArray) -> FloatColor<S> {
    let loader = TexelLoader::new(image);
    let offsets = offsets.ints(s);
    if image.filter == Filter::Nearest {
        return expand(image, decode(image, loader.words(offsets)));
    }
    let [across, up] = weights(fractions.ints(s));
    let mut rows = [FloatColor::splat(s, [0.0; 4]); 2];
    for (number, row) in rows.iter_mut().enumerate() {
        let [left, right] = loader.pair(offsets + (number * image.texels.pitch()) as i32);
        *row = decode(image, left).lerp(decode(image, right), across);
    }
    expand(image, rows[0].lerp(rows[1], up))
}

/// The weights of the right texels and of the upper ones, from [`Taps::fractions`].
#[inline(always)]
fn weights<S: Isa>(fractions: I<S>) -> [F<S>; 2] {
    const STEP: f32 = 1.0 / (1 << TEXEL_BITS) as f32;
    [(fractions & 0xffff).to_float::<F<S>>() * STEP, (fractions >> 16).to_float::<F<S>>() * STEP]
}

/// Filters the results of a shadow map's comparisons (section 3.8.14).
#[simd]
pub fn sample_shadow<S: Isa>(
    s: S,
    image: &SampledImage,
    vectors: VectorSet,
    coordinates: &SampleCoordinates,
    addresses: &mut TexelAddresses,
    out: &mut [ColorBlock; BATCH],
) {
    let addressed = addresses.compute(s, image, vectors, coordinates);
    let loader = TexelLoader::new(image);
    let pitch = image.texels.pitch();
    // Shadow maps are large, and seldom in the cache.
    let texels = image.texels.padded().as_ptr();
    for (_, Taps { offsets, .. }) in addressed.taps() {
        for (lane, above) in [(0, 0), (5, 0), (10, 0), (15, pitch)] {
            prefetch(texels.wrapping_add(offsets.0[lane] as usize + above));
        }
    }
    for (i, taps) in addressed.taps() {
        let Some(comparison) = DepthComparison::new(image, coordinates[i][2].floats(s)) else { return };
        let [left, right, ..] = loader.words(taps.offsets.ints(s));
        let mut lit = comparison.of(left);
        if image.filter == Filter::Linear {
            let [across, up] = weights(taps.fractions.ints(s));
            let [upper_left, upper_right, ..] = loader.words(taps.offsets.ints(s) + pitch as i32);
            let below = (comparison.of(right) - lit).mul_add(across, lit);
            let above =
                (comparison.of(upper_right) - comparison.of(upper_left)).mul_add(across, comparison.of(upper_left));
            lit = (above - below).mul_add(up, below);
        }
        let lit = s.spread_low(s.round_to_int(lit * f32::from(ONE)).bitcast());
        out[i] = super::narrow::expand(image.texture.format, lit).store();
    }
    for (i, inside) in addressed.bordering() {
        let border = border_texel(s, image, DepthComparison::new(image, coordinates[i][2].floats(s))).to_fractions();
        out[i] = super::direct::mix_in_border(out[i].load(s), border, inside).store();
    }
}
