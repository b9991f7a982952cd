//! Colours as floats, for fragment programs and for the formats that 15-bit fractions cannot hold.

use super::color::Color;
use crate::math::Vec4;
use crate::simd::prelude::*;
use crate::simd::{ONE, limit};
use bytemuck::{Pod, Zeroable};

/// An array of `$value` for each `$channel` from 0 to 3. A closure would be compiled without the instruction set.
macro_rules! per_channel {
    (|$channel:ident| $value:expr) => {
        per_channel!(@ |$channel| $value, 0 1 2 3)
    };
    (@ |$channel:ident| $value:expr, $($number:literal)+) => {
        [$({ let $channel: usize = $number; $value }),+]
    };
}
pub(super) use per_channel;

/// Where red, green, blue and alpha are in an 8-bit pixel.
const BYTE_SHIFTS: [u32; 4] = [16, 8, 0, 24];

/// The red, green, blue and alpha of 16 fragments, in memory.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub struct FloatBlock(pub [LaneArray; 4]);

/// The red, green, blue and alpha of 16 fragments, with no bound.
#[derive(Clone, Copy)]
pub struct FloatColor<S: Isa>(pub [F<S>; 4]);

impl FloatBlock {
    #[inline(always)]
    pub fn load<S: Isa>(&self, s: S) -> FloatColor<S> {
        FloatColor(per_channel!(|c| self.0[c].floats(s)))
    }
}

impl<S: Isa> FloatColor<S> {
    #[inline(always)]
    pub fn splat(s: S, color: Vec4) -> FloatColor<S> {
        FloatColor(per_channel!(|c| F::splat(s, color[c])))
    }

    #[inline(always)]
    pub fn store(self) -> FloatBlock {
        FloatBlock(per_channel!(|c| LaneArray::of(self.0[c])))
    }

    #[inline(always)]
    pub fn from_fractions(color: Color<S>) -> FloatColor<S> {
        let blue_red: I<S> = color.blue_red.bitcast();
        let green_alpha: I<S> = color.green_alpha.bitcast();
        let channels = [blue_red >> 16, green_alpha & 0xffff, blue_red & 0xffff, green_alpha >> 16];
        FloatColor(per_channel!(|c| channels[c].to_float::<F<S>>() * (1.0 / f32::from(ONE))))
    }

    /// Clamps and rounds. NaN gives zero.
    #[inline(always)]
    pub fn to_fractions(self) -> Color<S> {
        let s = self.0[0].simd;
        let [red, green, blue, alpha] = per_channel!(|c| s.round_to_int(limit(self.0[c], 0.0, 1.0) * f32::from(ONE)));
        Color { blue_red: (blue | red << 16).bitcast(), green_alpha: (green | alpha << 16).bitcast() }
    }

    #[inline(always)]
    pub fn from_pixels(pixels: I<S>) -> FloatColor<S> {
        FloatColor(per_channel!(|c| (pixels >> BYTE_SHIFTS[c] & 0xff).to_float::<F<S>>() * (1.0 / 255.0)))
    }

    /// Clamps and rounds to 8-bit pixels.
    #[inline(always)]
    pub fn to_pixels(self) -> I<S> {
        let s = self.0[0].simd;
        let clamped = self.clamped().0;
        let [red, green, blue, alpha] = per_channel!(|c| s.round_to_int(clamped[c] * 255.0) << BYTE_SHIFTS[c]);
        red | green | blue | alpha
    }

    /// The linear colours of 8-bit pixels in the sRGB encoding.
    #[inline(always)]
    pub fn from_srgb(pixels: I<S>) -> FloatColor<S> {
        let [red, green, blue, alpha] = FloatColor::from_pixels(pixels).0;
        FloatColor([decode_srgb(red), decode_srgb(green), decode_srgb(blue), alpha])
    }

    /// The reverse of [`FloatColor::from_srgb`], with clamping.
    #[inline(always)]
    pub fn to_srgb(self) -> I<S> {
        let [red, green, blue, alpha] = self.clamped().0;
        FloatColor([encode_srgb(red), encode_srgb(green), encode_srgb(blue), alpha]).to_pixels()
    }

    /// Each channel limited to the range from 0 to 1. NaN gives zero.
    #[inline(always)]
    pub fn clamped(self) -> FloatColor<S> {
        FloatColor(per_channel!(|c| limit(self.0[c], 0.0, 1.0)))
    }

    /// Alpha in all channels.
    #[inline(always)]
    pub fn alpha(self) -> FloatColor<S> {
        FloatColor([self.0[3]; 4])
    }

    #[inline(always)]
    pub fn one_minus(self) -> FloatColor<S> {
        FloatColor(per_channel!(|c| F::splat(self.0[c].simd, 1.0) - self.0[c]))
    }

    /// The colour at `t` on the way to `other`.
    #[inline(always)]
    pub fn lerp(self, other: FloatColor<S>, t: F<S>) -> FloatColor<S> {
        FloatColor(per_channel!(|c| (other.0[c] - self.0[c]).mul_add(t, self.0[c])))
    }

    /// This colour in the lanes of `mask`, and `other` in the rest.
    #[inline(always)]
    pub fn select(self, mask: M<S>, other: FloatColor<S>) -> FloatColor<S> {
        FloatColor(per_channel!(|c| mask.select(self.0[c], other.0[c])))
    }
}

/// The polynomial with these coefficients, lowest power first.
#[inline(always)]
fn polynomial<S: Isa>(x: F<S>, [a, b, c, d, e, f, g]: [f32; 7]) -> F<S> {
    x.mul_add(g, f).mul_add(x, e).mul_add(x, d).mul_add(x, c).mul_add(x, b).mul_add(x, a)
}

/// The linear value of an sRGB value from 0 to 1 (OpenGL 2.1, section 3.8.15), within 0.00003.
#[inline(always)]
pub(super) fn decode_srgb<S: Isa>(x: F<S>) -> F<S> {
    const CURVE: [f32; 7] =
        [0.000_877_886, 0.034_263_92, 0.500_910_6, 0.758_523_4, -0.511_826_9, 0.294_025_8, -0.076_774];
    x.simd_le(0.04045).select(x * (1.0 / 12.92), polynomial(x, CURVE).min(1.0))
}

/// The reverse of [`decode_srgb`], within a sixteenth of an 8-bit step.
#[inline(always)]
fn encode_srgb<S: Isa>(x: F<S>) -> F<S> {
    const CURVE: [f32; 7] = [-0.041_507_74, 1.556_96, -1.751_401, 3.372_401, -4.091_087, 2.660_724, -0.706_090_2];
    x.simd_le(0.003_130_8).select(x * 12.92, polynomial(x.sqrt(), CURVE))
}

/// The low and the high 16-bit float of each lane.
#[inline(always)]
pub(super) fn halves_to_floats<S: Isa>(words: I<S>) -> [F<S>; 2] {
    #[inline(always)]
    fn widen<S: Isa>(top: I<S>) -> F<S> {
        // With the sign at the top, an arithmetic shift and a mask leave a float that is 2^112 too small.
        let moved = top >> 3 & 0x8fff_e000_u32 as i32;
        let exponent = moved & 0x0f80_0000;
        let normal = exponent.simd_eq(0x0f80_0000).select(moved | 0x7f80_0000, moved + (112 << 23));
        // Denormal operands count as zero here, so the smallest halves get a leading one that is then taken away.
        let leading_one = moved & i32::MIN | 113 << 23;
        let tiny = (moved | leading_one).bitcast::<F<S>>() - leading_one.bitcast::<F<S>>();
        exponent.simd_eq(0).select(tiny, normal.bitcast())
    }
    [widen(words << 16), widen(words)]
}

/// The reverse of [`halves_to_floats`]. It rounds to nearest, and a tie to even.
#[inline(always)]
pub(super) fn floats_to_halves<S: Isa>([low, high]: [F<S>; 2]) -> I<S> {
    #[inline(always)]
    fn narrow<S: Isa>(value: F<S>) -> I<S> {
        let size = value.abs();
        let bits: I<S> = size.bitcast();
        // Adding a half leaves the multiples of 2^-24 in the low bits.
        let tiny = (size + 0.5).bitcast::<I<S>>() - 0.5f32.to_bits() as i32;
        let normal = ((bits + (0x0fff - (112 << 23)) + (bits >> 13 & 1)) >> 13).min(0x7c00);
        let number = bits.simd_lt(113 << 23).select(tiny, normal);
        bits.simd_gt(0x7f80_0000).select(I::splat(value.simd, 0x7e00), number) | value.bitcast::<I<S>>() >> 16 & 0x8000
    }
    narrow(low) | narrow(high) << 16
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::image::{half, srgb};
    use crate::simd::{FloatMode, Level};

    #[simd]
    fn check_halves<S: Isa>(s: S, bits: u16) {
        let word = i32::from(bits) | i32::from(!bits) << 16;
        let [low, high] = halves_to_floats(I::splat(s, word));
        for (got, want) in [(low[0], half::to_f32(bits)), (high[0], half::to_f32(!bits))] {
            assert!(got == want || got.is_nan() && want.is_nan(), "{bits:#x} gives {got}");
        }
        let between = half::to_f32(bits) * (1.0 + f32::from(bits % 7) / 4096.0);
        let packed = floats_to_halves([F::splat(s, between), F::splat(s, -3.0 * between)]);
        assert_eq!(packed[0] as u32 & 0x7fff_7fff, half::pack_pair(between, -3.0 * between) & 0x7fff_7fff);
        assert!(between.is_nan() || packed[0] as u32 == half::pack_pair(between, -3.0 * between));
    }

    #[simd]
    fn check_srgb<S: Isa>(s: S, pixel: u32) {
        let linear = FloatColor::from_srgb(I::splat(s, pixel as i32));
        assert!((linear.0[0][0] - srgb::decode(pixel)[0]).abs() < 3e-5, "{pixel:#x}");
        assert_eq!(linear.to_srgb()[0] as u32, pixel);
        assert_eq!(FloatColor::from_fractions(linear.to_fractions()).to_srgb()[0] as u32, pixel);
    }

    #[test]
    fn vectors_convert_as_single_values_do() {
        let _mode = FloatMode::enter();
        for level in Level::available() {
            (0..=u16::MAX).for_each(|bits| crate::with_simd!(level, s => check_halves(s, bits)));
            (0..256).for_each(|byte| crate::with_simd!(level, s => check_srgb(s, byte * 0x0101_0101)));
        }
    }
}
