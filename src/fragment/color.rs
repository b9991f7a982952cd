//! Colours as 15-bit fractions, two channels to a lane.
//!
//! Blue and red are the even bytes of a stored pixel, and green and alpha the odd ones, so a pixel widens and narrows
//! without leaving its lane. The seven spare bits keep a chain of stages within one step of the exact result.

use crate::math::Vec4;
use crate::simd::ONE;
use crate::simd::prelude::*;
use bytemuck::{Pod, Zeroable};

/// One colour: blue with red above it, then green with alpha above it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Pod, Zeroable)]
#[repr(C)]
pub struct PackedColor(pub [u32; 2]);

impl PackedColor {
    pub const WHITE: PackedColor = PackedColor([0x7fff_7fff; 2]);

    /// Clamps and rounds.
    pub fn new(color: Vec4) -> PackedColor {
        let [r, g, b, a] = color.map(|c| u32::from(to_fraction(c) as u16));
        PackedColor([b | r << 16, g | a << 16])
    }

    pub fn to_floats(self) -> Vec4 {
        let [b, r, g, a] = bytemuck::cast::<_, [i16; 4]>(self).map(|c| f32::from(c) / f32::from(ONE));
        [r, g, b, a]
    }
}

pub fn to_fraction(value: f32) -> i16 {
    (value.clamp(0.0, 1.0) * f32::from(ONE) + 0.5) as i16
}

/// The colours of a block, in memory.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct ColorBlock([LaneArray; 2]);

/// The colours of a block. No channel is negative.
#[derive(Clone, Copy)]
pub struct Color<S: Isa> {
    pub blue_red: H<S>,
    pub green_alpha: H<S>,
}

impl ColorBlock {
    #[inline(always)]
    pub fn load<S: Isa>(&self, s: S) -> Color<S> {
        Color { blue_red: self.0[0].halves(s), green_alpha: self.0[1].halves(s) }
    }
}

/// Defines a method that applies an operation to both vectors of two colours.
macro_rules! channelwise {
    ($(#[$doc:meta])* $name:ident, |$a:ident, $b:ident| $body:expr) => {
        $(#[$doc])*
        #[inline(always)]
        pub fn $name(self, other: Color<S>) -> Color<S> {
            Color {
                blue_red: { let ($a, $b) = (self.blue_red, other.blue_red); $body },
                green_alpha: { let ($a, $b) = (self.green_alpha, other.green_alpha); $body },
            }
        }
    };
}

impl<S: Isa> Color<S> {
    channelwise!(times, |a, b| a.simd.mul_fractions(a, b));
    channelwise!(
        /// As [`Color::times`], but exact where `other` is one, so that a product with white may be left out.
        times_exactly,
        |a, b| b.simd_eq(ONE).select(a, a.simd.mul_fractions(a, b))
    );
    channelwise!(
        /// Saturates at one.
        plus,
        |a, b| a.saturating_add(b)
    );
    channelwise!(
        /// Saturates at zero.
        minus,
        |a, b| a.cast_unsigned().saturating_sub(b.cast_unsigned()).cast_signed()
    );
    channelwise!(
        /// Signed, so only for use within a calculation.
        difference,
        |a, b| a - b
    );
    channelwise!(min, |a, b| a.min(b));
    channelwise!(max, |a, b| a.max(b));

    #[inline(always)]
    pub fn splat(s: S, color: PackedColor) -> Color<S> {
        Color {
            blue_red: I::splat(s, color.0[0] as i32).bitcast(),
            green_alpha: I::splat(s, color.0[1] as i32).bitcast(),
        }
    }

    /// The same value in all channels; both halves of `value` hold it.
    #[inline(always)]
    pub fn gray(value: H<S>) -> Color<S> {
        Color { blue_red: value, green_alpha: value }
    }

    /// A factor from 0 to 1 in all channels. Others are clamped.
    #[inline(always)]
    pub fn factor(s: S, value: F<S>) -> Color<S> {
        let value = s.round_to_int(value.min(1.0) * f32::from(ONE));
        Color::gray(s.pack_halves(value, value).max(0))
    }

    #[inline(always)]
    pub fn from_pixels(s: S, pixels: I<S>) -> Color<S> {
        let [blue_red, green_alpha] = s.widen_bytes(pixels);
        Color { blue_red, green_alpha }
    }

    #[inline(always)]
    pub fn to_bytes(self) -> ByteColor<S> {
        ByteColor(Color::gray(H::splat(self.blue_red.simd, 255))).times(self)
    }

    #[inline(always)]
    pub fn to_pixels(self) -> I<S> {
        self.to_bytes().to_pixels()
    }

    #[inline(always)]
    pub fn store(self) -> ColorBlock {
        ColorBlock([LaneArray::of(self.blue_red), LaneArray::of(self.green_alpha)])
    }

    /// Alpha in all channels.
    #[inline(always)]
    pub fn alpha(self) -> Color<S> {
        Color::gray(self.green_alpha.simd.spread_high(self.green_alpha))
    }

    #[inline(always)]
    pub fn one_minus(self) -> Color<S> {
        Color { blue_red: self.blue_red ^ ONE, green_alpha: self.green_alpha ^ ONE }
    }

    /// This colour with the alpha of `other`.
    #[inline(always)]
    pub fn with_alpha(self, other: Color<S>) -> Color<S> {
        let green = self.green_alpha.bitcast::<I<S>>();
        let alpha = other.green_alpha.bitcast::<I<S>>();
        Color { blue_red: self.blue_red, green_alpha: (green & 0xffff | alpha & !0xffff).bitcast() }
    }

    /// The colour at `t` on the way to `other`.
    #[inline(always)]
    pub fn lerp(self, other: Color<S>, t: Color<S>) -> Color<S> {
        self.plus(other.difference(self).times(t))
    }

    /// This colour in the lanes of `mask`, and `other` in the rest.
    #[inline(always)]
    pub fn select(self, mask: M<S>, other: Color<S>) -> Color<S> {
        Color {
            blue_red: mask.select(self.blue_red.bitcast::<I<S>>(), other.blue_red.bitcast()).bitcast(),
            green_alpha: mask.select(self.green_alpha.bitcast::<I<S>>(), other.green_alpha.bitcast()).bitcast(),
        }
    }
}

/// The colours of a block, with channels that run to 255.
#[derive(Clone, Copy)]
pub struct ByteColor<S: Isa>(Color<S>);

impl<S: Isa> ByteColor<S> {
    #[inline(always)]
    pub fn from_pixels(pixels: I<S>) -> ByteColor<S> {
        let halves: H<S> = pixels.bitcast();
        ByteColor(Color { blue_red: halves & 0xff, green_alpha: (halves.cast_unsigned() >> 8).cast_signed() })
    }

    #[inline(always)]
    pub fn to_pixels(self) -> I<S> {
        (self.0.blue_red | self.0.green_alpha << 8).bitcast()
    }

    #[inline(always)]
    pub fn to_color(self) -> Color<S> {
        let even = self.0.blue_red * 257;
        let odd = self.0.green_alpha * 257;
        Color {
            blue_red: (even.cast_unsigned() >> 1).cast_signed(),
            green_alpha: (odd.cast_unsigned() >> 1).cast_signed(),
        }
    }

    #[inline(always)]
    pub fn times(self, factor: Color<S>) -> ByteColor<S> {
        ByteColor(self.0.times(factor))
    }
}
