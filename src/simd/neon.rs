//! [`Isa`] for NEON, where a vector is four registers. Every result has the bits that x86 gives.

#![allow(unsafe_code)]

use super::exchange_bits;
use super::registers::{MIDDLE_BYTES, TRANSPOSE_BYTES, each, pattern};
use super::{F, H, I, Isa, LaneArray, TEXEL_BITS};
use bytemuck::cast;
use fearless_simd::Neon;
use fearless_simd::prelude::*;
use std::arch::aarch64::*;
use std::arch::asm;
use std::mem::transmute;

/// Each lane's own bit of a mask.
const LANE_BITS: LaneArray = LaneArray([1, 2, 4, 8, 16, 32, 64, 128, 256, 512, 1024, 2048, 4096, 8192, 16384, 32768]);
/// The bit of each one-byte lane, within each half of the mask.
const BYTE_BITS: [u8; 16] = [1, 2, 4, 8, 16, 32, 64, 128, 1, 2, 4, 8, 16, 32, 64, 128];
const LANE_NUMBERS: [u8; 16] = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15];
/// The place of each byte within its lane.
const BYTES_OF_LANE: LaneArray = pattern([0, 1, 2, 3, 0, 1, 2, 3, 0, 1, 2, 3, 0, 1, 2, 3]);

/// The lane of each byte of a vector.
const LANE_OF_BYTE: LaneArray = {
    let mut lanes = [0; 16];
    let mut lane = 0;
    while lane < 16 {
        lanes[lane] = lane as u32 * 0x0101_0101;
        lane += 1;
    }
    LaneArray(lanes)
};

/// For each byte, the numbers of its set bits from the lowest on, one to a byte.
static SET_BITS: [u64; 256] = {
    let mut table = [0; 256];
    let mut bits = 1;
    while bits < 256 {
        table[bits] = table[bits & (bits - 1)] << 8 | bits.trailing_zeros() as u64;
        bits += 1;
    }
    table
};

/// Asks for the cache line at `address`, which need not be valid.
#[inline(always)]
pub fn prefetch<T>(address: *const T) {
    // SAFETY: a prefetch cannot fault.
    unsafe { asm!("prfm pldl1keep, [{}]", in(reg) address.addr(), options(nomem, nostack, preserves_flags)) }
}

/// Asks for the cache line at `address`, into the second-level cache only.
#[inline(always)]
pub(super) fn prefetch_far<T>(address: *const T) {
    // SAFETY: as above.
    unsafe { asm!("prfm pldl2keep, [{}]", in(reg) address.addr(), options(nomem, nostack, preserves_flags)) }
}

/// For each lane, the lane of `a` that its byte of `sources` names.
#[inline(always)]
fn permute(s: Neon, a: I<Neon>, sources: uint8x16_t) -> I<Neon> {
    // SAFETY: both types are 64 bytes of plain data.
    let table = unsafe { transmute::<I<Neon>, uint8x16x4_t>(a) };
    let lanes = LANE_OF_BYTE.ints(s);
    let bytes = BYTES_OF_LANE.ints(s);
    each!(4 x uint8x16_t => uint8x16_t as I<Neon>, |lanes, bytes| {
        vqtbl4q_u8(table, vorrq_u8(vqtbl1q_u8(vshlq_n_u8::<2>(sources), lanes), bytes))
    })
}

impl Isa for Neon {
    #[inline(always)]
    fn pick<const N: usize>(self, table: &[f32; N], indices: I<Self>) -> F<Self> {
        let bytes = (indices & (N as i32 - 1)) * 0x0404_0404 + 0x0302_0100;
        // SAFETY: each reads 16 floats of the table.
        let (low, high) = unsafe { (vld1q_u8_x4(table.as_ptr().cast()), vld1q_u8_x4(table[N - 16..].as_ptr().cast())) };
        each!(4 x uint8x16_t => uint8x16_t as F<Self>, |bytes| {
            let from_low = vqtbl4q_u8(low, bytes);
            if N == 16 { from_low } else { vqtbx4q_u8(from_low, high, veorq_u8(bytes, vdupq_n_u8(64))) }
        })
    }

    #[inline(always)]
    fn compress(self, bits: u16, a: I<Self>) -> I<Self> {
        let [low, high] = bits.to_le_bytes();
        let from_high = u128::from(SET_BITS[usize::from(high)] + 0x0808_0808_0808_0808) << (8 * low.count_ones());
        let kept = u128::from(SET_BITS[usize::from(low)]) | from_high;
        // SAFETY: `self` proves NEON.
        let sources = unsafe {
            let is_filled = vcltq_u8(cast(LANE_NUMBERS), vdupq_n_u8(bits.count_ones() as u8));
            vbslq_u8(is_filled, cast(kept), cast(LANE_NUMBERS))
        };
        permute(self, a, sources)
    }

    #[inline(always)]
    fn expand(self, bits: u16, a: I<Self>) -> I<Self> {
        let [low, high] = bits.to_le_bytes();
        // SAFETY: `self` proves NEON.
        let sources = unsafe {
            let halves = vcombine_u8(vdup_n_u8(low), vdup_n_u8(high));
            let below_in_half = vcntq_u8(vandq_u8(halves, cast(BYTE_BITS.map(|bit| bit - 1))));
            let below = vaddq_u8(below_in_half, vcombine_u8(vdup_n_u8(0), vcnt_u8(vdup_n_u8(low))));
            vbslq_u8(vtstq_u8(halves, cast(BYTE_BITS)), below, cast(LANE_NUMBERS))
        };
        permute(self, a, sources)
    }

    #[inline(always)]
    fn approximate_inverse_sqrt(self, a: F<Self>) -> F<Self> {
        // The estimate has 8 bits, and one step of Newton's method doubles them.
        each!(4 x float32x4_t => float32x4_t as F<Self>, |a| {
            let estimate = vrsqrteq_f32(a);
            vmulq_f32(estimate, vrsqrtsq_f32(vmulq_f32(a, estimate), estimate))
        })
    }

    #[inline(always)]
    fn max_or_second(self, a: F<Self>, b: F<Self>) -> F<Self> {
        // `fmaxnm` passes over only a quiet NaN, and `fmax` makes any NaN quiet. In assembly, because the compiler
        // reduces any such pair, or a comparison and a selection, to the one instruction.
        each!(4 x float32x4_t => float32x4_t as F<Self>, |a, b| {
            let larger;
            asm!(
                "fmax {0:v}.4s, {1:v}.4s, {2:v}.4s",
                "fmaxnm {0:v}.4s, {0:v}.4s, {2:v}.4s",
                out(vreg) larger,
                in(vreg) a,
                in(vreg) b,
                options(pure, nomem, nostack),
            );
            larger
        })
    }

    #[inline(always)]
    fn round_to_int(self, a: F<Self>) -> I<Self> {
        // The instruction saturates, and gives zero for NaN. Only downwards is that the promised result.
        each!(4 x float32x4_t => int32x4_t as I<Self>, |a| {
            vbslq_s32(vcltq_f32(a, vdupq_n_f32(2_147_483_648.0)), vcvtnq_s32_f32(a), vdupq_n_s32(i32::MIN))
        })
    }

    #[inline(always)]
    fn sign_bits(self, a: I<Self>) -> u16 {
        // SAFETY: both types are 64 bytes of plain data, and `self` proves NEON.
        unsafe {
            let [a, b, c, d] = transmute::<I<Self>, [int16x8_t; 4]>(a);
            let top_bytes = vuzp2q_s8(cast(vuzp2q_s16(a, b)), cast(vuzp2q_s16(c, d)));
            let bits = vandq_u8(vcltzq_s8(top_bytes), cast(BYTE_BITS));
            vaddvq_u16(cast(vzip1q_u8(bits, vextq_u8::<8>(bits, bits))))
        }
    }

    #[inline(always)]
    fn select_by_bits(self, bits: u16, a: I<Self>, b: I<Self>) -> I<Self> {
        let own = LANE_BITS.ints(self);
        each!(4 x uint32x4_t => uint32x4_t as I<Self>, |own, a, b| {
            vbslq_u32(vtstq_u32(vdupq_n_u32(bits.into()), own), a, b)
        })
    }

    #[inline(always)]
    fn shift_left(self, a: I<Self>, counts: I<Self>) -> I<Self> {
        // The instruction reads only the low byte of a count, and shifts right if that is negative.
        each!(4 x uint32x4_t => uint32x4_t as I<Self>, |a, counts| {
            vshlq_u32(a, cast(vminq_u32(counts, vdupq_n_u32(32))))
        })
    }

    #[inline(always)]
    fn rows_to_blocks(self, rows: I<Self>) -> H<Self> {
        let first = TRANSPOSE_BYTES.ints(self);
        let second = MIDDLE_BYTES.ints(self);
        let pairs = each!(4 x uint8x16_t => uint8x16_t as I<Self>, |rows, first| vqtbl1q_u8(rows, first));
        let pairs = exchange_bits(pairs, 0x00f0_00f0, 4);
        each!(4 x uint8x16_t => uint8x16_t as H<Self>, |pairs, second| vqtbl1q_u8(pairs, second))
    }

    #[inline(always)]
    fn mul_fractions(self, a: H<Self>, b: H<Self>) -> H<Self> {
        each!(4 x int16x8_t => int16x8_t as H<Self>, |a, b| vqrdmulhq_s16(a, b))
    }

    #[inline(always)]
    fn pack_halves(self, low: I<Self>, high: I<Self>) -> H<Self> {
        each!(4 x int32x4_t => int16x8_t as H<Self>, |low, high| {
            let halves = vzip_s16(vqmovn_s32(low), vqmovn_s32(high));
            vcombine_s16(halves.0, halves.1)
        })
    }

    #[inline(always)]
    fn join_halves(self, low: I<Self>, high: I<Self>) -> H<Self> {
        each!(4 x int16x8_t => int16x8_t as H<Self>, |low, high| vtrn1q_s16(low, high))
    }

    #[inline(always)]
    fn spread_low(self, a: H<Self>) -> H<Self> {
        each!(4 x int16x8_t => int16x8_t as H<Self>, |a| vtrn1q_s16(a, a))
    }

    #[inline(always)]
    fn spread_high(self, a: H<Self>) -> H<Self> {
        each!(4 x int16x8_t => int16x8_t as H<Self>, |a| vtrn2q_s16(a, a))
    }

    #[inline(always)]
    fn widen_bytes(self, pixels: I<Self>) -> [H<Self>; 2] {
        [
            each!(4 x uint8x16_t => uint16x8_t as H<Self>, |pixels| vshrq_n_u16::<1>(cast(vtrn1q_u8(pixels, pixels)))),
            each!(4 x uint8x16_t => uint16x8_t as H<Self>, |pixels| vshrq_n_u16::<1>(cast(vtrn2q_u8(pixels, pixels)))),
        ]
    }

    #[inline(always)]
    fn transpose(self, [a, b, c, d]: [F<Self>; 4]) -> [F<Self>; 4] {
        let e = each!(4 x uint32x4_t => uint32x4_t as F<Self>, |a, b| vtrn1q_u32(a, b));
        let f = each!(4 x uint32x4_t => uint32x4_t as F<Self>, |c, d| vtrn1q_u32(c, d));
        let g = each!(4 x uint32x4_t => uint32x4_t as F<Self>, |a, b| vtrn2q_u32(a, b));
        let h = each!(4 x uint32x4_t => uint32x4_t as F<Self>, |c, d| vtrn2q_u32(c, d));
        [
            each!(4 x uint64x2_t => uint64x2_t as F<Self>, |e, f| vtrn1q_u64(e, f)),
            each!(4 x uint64x2_t => uint64x2_t as F<Self>, |g, h| vtrn1q_u64(g, h)),
            each!(4 x uint64x2_t => uint64x2_t as F<Self>, |e, f| vtrn2q_u64(e, f)),
            each!(4 x uint64x2_t => uint64x2_t as F<Self>, |g, h| vtrn2q_u64(g, h)),
        ]
    }

    #[inline(always)]
    unsafe fn mix_pairs(self, texels: *const u32, offsets: &LaneArray, weight: H<Self>) -> [H<Self>; 2] {
        // SAFETY: the caller promises the texels.
        let (a, b) = unsafe { (load_pairs(texels, offsets, 0), load_pairs(texels, offsets, 2)) };
        let left = each!(4 x uint32x4_t => uint32x4_t as H<Self>, |a, b| vuzp1q_u32(a, b)).cast_unsigned();
        let right = each!(4 x uint32x4_t => uint32x4_t as H<Self>, |a, b| vuzp2q_u32(a, b)).cast_unsigned();
        let left_weight = weight - (1 << TEXEL_BITS);
        [
            (left & 0xff).cast_signed() * left_weight - (right & 0xff).cast_signed() * weight,
            (left >> 8).cast_signed() * left_weight - (right >> 8).cast_signed() * weight,
        ]
    }
}

/// The texel pairs of lanes `first` and `first + 1` of each group of four.
///
/// # Safety
/// Both texels of every offset are readable.
#[inline(always)]
unsafe fn load_pairs(texels: *const u32, offsets: &LaneArray, first: usize) -> I<Neon> {
    macro_rules! pair {
        ($lane:expr) => {
            vld1_u8(texels.add(offsets.0[first + $lane] as usize).cast())
        };
    }
    // SAFETY: as the caller promises; every AArch64 target has NEON.
    unsafe {
        transmute::<[uint8x16_t; 4], I<Neon>>([
            vcombine_u8(pair!(0), pair!(1)),
            vcombine_u8(pair!(4), pair!(5)),
            vcombine_u8(pair!(8), pair!(9)),
            vcombine_u8(pair!(12), pair!(13)),
        ])
    }
}
