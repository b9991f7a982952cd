//! Filtering of images with one or two bytes a texel. It gives the same bits as [`super::direct`] does for the same
//! colours in four bytes.

use super::address::Addressed;
use super::fetch::TexelLoader;
use crate::fragment::Filter;
use crate::fragment::batch::BATCH;
use crate::fragment::color::{Color, ColorBlock};
use crate::image::BaseFormat;
use crate::simd::prelude::*;
use crate::simd::{ONE, TEXEL_BITS};

#[simd]
pub fn filter<S: Isa>(s: S, addressed: &Addressed, out: &mut [ColorBlock; BATCH]) {
    let image = addressed.image();
    let rows = Rows { loader: TexelLoader::new(image), two_channels: image.texels.format().channels == 2 };
    let pitch = image.texels.pitch() as i32;
    let format = image.texture.format;
    if image.filter == Filter::Nearest {
        for (i, taps) in addressed.taps() {
            let [texels, _] = rows.pair(taps.offsets.ints(s));
            out[i] = expand(format, ((texels * 257).cast_unsigned() >> 1).cast_signed()).store();
        }
        return;
    }
    for (i, taps) in addressed.taps() {
        out[i] = expand(format, rows.bilinear(taps.offsets.ints(s), pitch, taps.fractions.halves(s))).store();
    }
    for (i, near, far) in addressed.far_taps() {
        let next_layer = expand(format, rows.bilinear(far.offsets.ints(s), pitch, near.fractions.halves(s)));
        out[i] = out[i].load(s).lerp(next_layer, Color::gray(far.fractions.halves(s))).store();
    }
}

struct Rows<'a> {
    loader: TexelLoader<'a>,
    two_channels: bool,
}

impl Rows<'_> {
    /// Each lane's texel and the one to its right, with the first channel in the low half and the last in the high.
    #[inline(always)]
    fn pair<S: Isa>(&self, offsets: I<S>) -> [H<S>; 2] {
        let s = offsets.simd;
        let word = self.loader.words(offsets)[0];
        let even: H<S> = (word & 0x00ff_00ff).bitcast();
        let odd: H<S> = (word.bitcast::<H<S>>().cast_unsigned() >> 8).cast_signed();
        if self.two_channels {
            let (even, odd): (I<S>, I<S>) = (even.bitcast(), odd.bitcast());
            [s.join_halves(even, odd), s.join_halves(even >> 16, odd >> 16)]
        } else {
            [s.spread_low(even), s.spread_low(odd)]
        }
    }

    #[inline(always)]
    fn bilinear<S: Isa>(&self, offsets: I<S>, pitch: i32, fractions: H<S>) -> H<S> {
        let s = offsets.simd;
        let across = s.spread_low(fractions);
        let up = s.spread_high(fractions) << (15 - TEXEL_BITS);
        let [left, right] = self.pair(offsets);
        let below = (left << TEXEL_BITS) + (right - left) * across;
        let [left, right] = self.pair(offsets + pitch);
        let above = (left << TEXEL_BITS) + (right - left) * across;
        let filtered = s.mul_fractions(above - below, up) + below;
        filtered + (filtered >> 8)
    }
}

/// The colour of texels that have their first channel in the low half and their last in the high half (table 3.20).
#[inline(always)]
pub fn expand<S: Isa>(format: BaseFormat, channels: H<S>) -> Color<S> {
    let s = channels.simd;
    let both: I<S> = channels.bitcast();
    let opaque = i32::from(ONE) << 16;
    let (blue_red, green_alpha): (I<S>, I<S>) = match format {
        BaseFormat::Alpha => (I::splat(s, 0), both & !0xffff),
        BaseFormat::LuminanceAlpha | BaseFormat::Intensity => (s.spread_low(channels).bitcast(), both),
        BaseFormat::Red => (both << 16, I::splat(s, opaque)),
        BaseFormat::Rg => (both << 16, both >> 16 | opaque),
        _ => (both, both & 0xffff | opaque),
    };
    Color { blue_red: blue_red.bitcast(), green_alpha: green_alpha.bitcast() }
}
