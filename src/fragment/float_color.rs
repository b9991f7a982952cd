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

/// The red, green, blue and alpha of 16 fragments, in memory.
#[derive(Clone, Copy, Pod, Zeroable)]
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
