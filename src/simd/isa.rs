//! The vector types, and the operations that `fearless_simd` lacks.

#![allow(unsafe_code)]

use bytemuck::{Pod, Zeroable};
use fearless_simd::prelude::*;
use fearless_simd::{f32x4, f32x16, i16x32, i32x16, mask32x16};

pub const LANES: usize = 16;

/// A float in each lane.
pub type F<S> = f32x16<S>;
/// An integer in each lane.
pub type I<S> = i32x16<S>;
/// Two 16-bit halves in each lane. As a fraction, a half runs from 0 to [`ONE`].
pub type H<S> = i16x32<S>;
/// A truth value in each lane.
pub type M<S> = mask32x16<S>;
/// The four components of one thing.
pub type Q<S> = f32x4<S>;

/// The fraction 1.
pub const ONE: i16 = i16::MAX;

/// The bits of sub-texel position in a texture coordinate. A weight has to fit a signed byte.
pub const TEXEL_BITS: u32 = 7;

/// A vector in memory: one cache line.
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
#[repr(C, align(64))]
pub struct LaneArray(pub [u32; LANES]);

impl LaneArray {
    #[inline(always)]
    pub fn of<S: Simd, V: Bytes<Bytes = <I<S> as Bytes>::Bytes>>(vector: V) -> LaneArray {
        LaneArray(bytemuck::cast(vector.bitcast::<I<S>>().to_array()))
    }

    #[inline(always)]
    pub fn ints<S: Simd>(&self, s: S) -> I<S> {
        I::load_array_ref(s, bytemuck::cast_ref(self))
    }

    #[inline(always)]
    pub fn floats<S: Simd>(&self, s: S) -> F<S> {
        F::load_array_ref(s, bytemuck::cast_ref(self))
    }

    #[inline(always)]
    pub fn halves<S: Simd>(&self, s: S) -> H<S> {
        H::load_array_ref(s, bytemuck::cast_ref(self))
    }
}

/// An instruction set. Its value proves that the CPU has it.
pub trait Isa: Simd {
    /// Whether [`Isa::pick`], [`Isa::compress`] and [`Isa::expand`] are single instructions.
    const MOVES_LANES: bool = false;

    /// For each lane, the entry at its index modulo `N`, which is 16 or 32.
    #[inline(always)]
    fn pick<const N: usize>(self, table: &[f32; N], indices: I<Self>) -> F<Self> {
        F::load_array(self, indices.to_array().map(|index| table[index as usize % N]))
    }

    /// The lanes whose bit is set, side by side from lane 0 on. The lanes after those stay as they are: on AMD, zeroing
    /// them waits for whatever the register held.
    #[inline(always)]
    fn compress(self, bits: u16, a: I<Self>) -> I<Self> {
        let mut kept = (0..LANES).filter(|lane| bits >> lane & 1 != 0);
        I::load_array(self, std::array::from_fn(|lane| a[kept.next().unwrap_or(lane)]))
    }

    /// The reverse of [`Isa::compress`]. The lanes whose bit is clear stay as they are.
    #[inline(always)]
    fn expand(self, bits: u16, a: I<Self>) -> I<Self> {
        let source =
            |lane: usize| if bits >> lane & 1 != 0 { (bits & !(u16::MAX << lane)).count_ones() as usize } else { lane };
        I::load_array(self, std::array::from_fn(|lane| a[source(lane)]))
    }

    /// One over the square root of a positive, finite `a`, to 11 bits or better.
    #[inline(always)]
    fn approximate_inverse_sqrt(self, a: F<Self>) -> F<Self> {
        F::splat(self, 1.0) / a.sqrt()
    }

    /// The larger of two floats, and `b` where `a` is NaN. That is what the `max` of x86 does.
    #[inline(always)]
    fn max_or_second(self, a: F<Self>, b: F<Self>) -> F<Self> {
        a.max(b)
    }

    /// To the nearest integer, ties to even. NaN and what does not fit give `i32::MIN`.
    fn round_to_int(self, a: F<Self>) -> I<Self>;

    /// The sign of each lane, lane 0 in bit 0.
    fn sign_bits(self, a: I<Self>) -> u16;

    /// `a` in the lanes whose bit is set, and `b` in the others.
    #[inline(always)]
    fn select_by_bits(self, bits: u16, a: I<Self>, b: I<Self>) -> I<Self> {
        M::from_bitmask(self, bits.into()).select(a, b)
    }

    /// Each lane shifted by its own count. A count that is negative or above 31 gives zero.
    fn shift_left(self, a: I<Self>, counts: I<Self>) -> I<Self>;

    /// In each group of four lanes, turns four rows of 32 bits into the masks of eight 4x4 blocks.
    fn rows_to_blocks(self, rows: I<Self>) -> H<Self>;

    /// The product of fractions: `(a * b + 2^14) >> 15`. The two halves are not both `i16::MIN`.
    fn mul_fractions(self, a: H<Self>, b: H<Self>) -> H<Self>;

    /// Two integers, each saturated to 16 signed bits, as the low and high half of a lane.
    fn pack_halves(self, low: I<Self>, high: I<Self>) -> H<Self>;

    /// The low 16 bits of two integers, as the low and high half of a lane.
    #[inline(always)]
    fn join_halves(self, low: I<Self>, high: I<Self>) -> H<Self> {
        (low & 0xffff | high << 16).bitcast()
    }

    /// The low half of each lane in both halves.
    fn spread_low(self, a: H<Self>) -> H<Self>;

    /// The high half of each lane in both halves.
    fn spread_high(self, a: H<Self>) -> H<Self>;

    /// The even and the odd bytes as fractions, 255 giving [`ONE`].
    fn widen_bytes(self, pixels: I<Self>) -> [H<Self>; 2];

    /// Transposes the 4x4 matrix that each group of four lanes forms across the vectors.
    fn transpose(self, rows: [F<Self>; 4]) -> [F<Self>; 4];

    /// For each lane, mixes the texel at its offset with the next one, by a weight below `1 << TEXEL_BITS` that both
    /// halves of `weight` hold. Gives the even and the odd bytes, times `-(1 << TEXEL_BITS)`.
    ///
    /// # Safety
    /// Both texels of every offset are readable.
    unsafe fn mix_pairs(self, texels: *const u32, offsets: &LaneArray, weight: H<Self>) -> [H<Self>; 2];
}
