//! Filtering of 8-bit colour images that have no border of their own: nearly all textures.

#![allow(unsafe_code)]

use super::address::{Addressed, TexelAddresses};
use super::image::SampledImage;
use super::{SampleCoordinates, VectorSet};
use crate::fragment::Filter;
use crate::fragment::batch::BATCH;
use crate::fragment::color::{Color, ColorBlock, PackedColor};
use crate::simd::prelude::*;
use crate::simd::{TEXEL_BITS, prefetch};

/// The texels of an image that is likely to be in the cache already.
const CACHED: usize = 128 * 128;

#[simd]
pub fn sample<S: Isa>(
    s: S,
    image: &SampledImage,
    vectors: VectorSet,
    coordinates: &SampleCoordinates,
    addresses: &mut TexelAddresses,
    out: &mut [ColorBlock; BATCH],
) {
    let addressed = addresses.compute(s, image, vectors, coordinates);
    if image.texels.format().bytes() < 4 {
        super::narrow::filter(s, &addressed, out);
    } else if image.filter == Filter::Nearest {
        filter_nearest(s, &addressed, out);
    } else if image.texels.size()[1..] == [1, 1] {
        filter_row(s, &addressed, out);
    } else {
        filter_linear(s, &addressed, out);
    }
    for (i, inside) in addressed.bordering() {
        let border = Color::splat(s, PackedColor::new(image.border_color()));
        out[i] = mix_in_border(out[i].load(s), border, inside).store();
    }
}

/// `inside` is the weight of the taps that were in the image.
#[inline(always)]
pub fn mix_in_border<S: Isa>(filtered: Color<S>, border: Color<S>, inside: &LaneArray) -> Color<S> {
    let s = border.blue_red.simd;
    filtered.lerp(border, Color::factor(s, F::splat(s, 1.0) - inside.floats(s)))
}

#[inline(always)]
fn filter_nearest<S: Isa>(s: S, addressed: &Addressed, out: &mut [ColorBlock; BATCH]) {
    let texels = addressed.words();
    for (i, taps) in addressed.taps() {
        let mut picked = LaneArray([0; LANES]);
        for (texel, &offset) in picked.0.iter_mut().zip(&taps.offsets.0) {
            // SAFETY: an `Addressed` has only offsets within its image.
            *texel = unsafe { *texels.get_unchecked(offset as usize) };
        }
        out[i] = Color::from_pixels(s, picked.ints(s)).store();
    }
}

/// The linear filter, for an image of one row.
#[inline(always)]
fn filter_row<S: Isa>(s: S, addressed: &Addressed, out: &mut [ColorBlock; BATCH]) {
    let texels = addressed.words();
    for (i, taps) in addressed.taps() {
        // SAFETY: an `Addressed` has only offsets whose texel and its right neighbour are within its image.
        let [even, odd] =
            unsafe { s.mix_pairs(texels.as_ptr(), &taps.offsets, s.spread_low(taps.fractions.halves(s))) };
        out[i] = stretch(-even, -odd).store();
    }
}

#[inline(always)]
fn filter_linear<S: Isa>(s: S, addressed: &Addressed, out: &mut [ColorBlock; BATCH]) {
    let texels = addressed.words();
    let pitch = addressed.image().texels.pitch();
    if texels.len() > CACHED {
        for (_, taps) in addressed.taps() {
            for (lane, above) in [(0, 0), (5, 0), (10, 0), (15, pitch)] {
                prefetch(texels.as_ptr().wrapping_add(taps.offsets.0[lane] as usize + above));
            }
        }
    }
    for (i, taps) in addressed.taps() {
        // SAFETY: an `Addressed` has only offsets whose 2x2 texels are within its image.
        out[i] = unsafe { bilinear(s, texels, pitch, &taps.offsets, &taps.fractions) }.store();
    }
    for (i, near, far) in addressed.far_taps() {
        // SAFETY: as above.
        let next_layer = unsafe { bilinear(s, texels, pitch, &far.offsets, &near.fractions) };
        out[i] = out[i].load(s).lerp(next_layer, Color::gray(far.fractions.halves(s))).store();
    }
}

/// # Safety
/// No offset is above `texels.len() - pitch - 2`.
#[inline(always)]
unsafe fn bilinear<S: Isa>(s: S, texels: &[u32], pitch: usize, offsets: &LaneArray, fractions: &LaneArray) -> Color<S> {
    let fractions = fractions.halves(s);
    let across = s.spread_low(fractions);
    let up = s.spread_high(fractions) << (15 - TEXEL_BITS);
    // SAFETY: as the caller promises.
    let below = unsafe { s.mix_pairs(texels.as_ptr(), offsets, across) };
    // SAFETY: as the caller promises.
    let above = unsafe { s.mix_pairs(texels.as_ptr().add(pitch), offsets, across) };
    // The rows come negated.
    let even = s.mul_fractions(below[0] - above[0], up) - below[0];
    let odd = s.mul_fractions(below[1] - above[1], up) - below[1];
    stretch(even, odd)
}

/// From channels that run to 255 * 128 to the full 15 bits.
#[inline(always)]
fn stretch<S: Isa>(even: H<S>, odd: H<S>) -> Color<S> {
    Color { blue_red: even + (even >> 8), green_alpha: odd + (odd >> 8) }
}
