//! [`Isa`] for SSE2, AVX2 and AVX-512.

#![allow(unsafe_code)]

use super::exchange_bits;
use super::registers::{MIDDLE_BYTES, TRANSPOSE_BYTES, each, pattern};
use super::{F, H, I, Isa, LaneArray, TEXEL_BITS};
use fearless_simd::prelude::*;
use fearless_simd::{Avx2, Avx512, Sse2};
#[cfg(target_arch = "x86")]
use std::arch::x86::*;
#[cfg(target_arch = "x86_64")]
use std::arch::x86_64::*;
use std::mem::transmute;

/// The operations that differ between the levels only in the width of a register.
macro_rules! common {
    ($n:literal, $ints:ty, $floats:ty, $cvt:ident, $unpack_low:ident, $unpack_high:ident, $shuffle:ident) => {
        #[inline(always)]
        fn round_to_int(self, a: F<Self>) -> I<Self> {
            each!($n x $floats => $ints as I<Self>, |a| $cvt(a))
        }

        #[inline(always)]
        fn transpose(self, [a, b, c, d]: [F<Self>; 4]) -> [F<Self>; 4] {
            let e = each!($n x $floats => $floats as F<Self>, |a, b| $unpack_low(a, b));
            let f = each!($n x $floats => $floats as F<Self>, |c, d| $unpack_low(c, d));
            let g = each!($n x $floats => $floats as F<Self>, |a, b| $unpack_high(a, b));
            let h = each!($n x $floats => $floats as F<Self>, |c, d| $unpack_high(c, d));
            [
                each!($n x $floats => $floats as F<Self>, |e, f| $shuffle::<0x44>(e, f)),
                each!($n x $floats => $floats as F<Self>, |e, f| $shuffle::<0xee>(e, f)),
                each!($n x $floats => $floats as F<Self>, |g, h| $shuffle::<0x44>(g, h)),
                each!($n x $floats => $floats as F<Self>, |g, h| $shuffle::<0xee>(g, h)),
            ]
        }
    };
}

const INTERLEAVE_HALVES: LaneArray = pattern([0, 1, 8, 9, 2, 3, 10, 11, 4, 5, 12, 13, 6, 7, 14, 15]);
const LOW_HALVES: LaneArray = pattern([0, 1, 0, 1, 4, 5, 4, 5, 8, 9, 8, 9, 12, 13, 12, 13]);
const HIGH_HALVES: LaneArray = pattern([2, 3, 2, 3, 6, 7, 6, 7, 10, 11, 10, 11, 14, 15, 14, 15]);
const EVEN_BYTES: LaneArray = pattern([0, 0, 2, 2, 4, 4, 6, 6, 8, 8, 10, 10, 12, 12, 14, 14]);
const ODD_BYTES: LaneArray = pattern([1, 1, 3, 3, 5, 5, 7, 7, 9, 9, 11, 11, 13, 13, 15, 15]);
/// Puts each byte of a texel beside that of its neighbour: the even bytes in one word, the odd in the next.
const PAIR_BYTES: LaneArray = pattern([0, 4, 2, 6, 1, 5, 3, 7, 8, 12, 10, 14, 9, 13, 11, 15]);

/// The same reference, of which the compiler then knows nothing. Given some patterns, it replaces one shuffle by two.
#[inline(always)]
fn opaque(words: &'static LaneArray) -> &'static LaneArray {
    let mut address = std::ptr::from_ref(words).expose_provenance();
    // SAFETY: the assembly is empty, so the address stays that of `words`.
    unsafe {
        std::arch::asm!("/* {} */", inout(reg) address, options(pure, nomem, nostack, preserves_flags));
        &*std::ptr::with_exposed_provenance(address)
    }
}

/// The operations that AVX2 and AVX-512 build on byte shuffles and multiplies.
macro_rules! wide {
    ($n:literal, $ints:ty, $floats:ty, $bytes:ident, $shuffle:ident, $mulhrs:ident, $packs:ident, $maddubs:ident,
     $sllv:ident) => {
        #[inline(always)]
        fn shift_left(self, a: I<Self>, counts: I<Self>) -> I<Self> {
            each!($n x $ints => $ints as I<Self>, |a, counts| $sllv(a, counts))
        }

        #[inline(always)]
        fn rows_to_blocks(self, rows: I<Self>) -> H<Self> {
            let first = TRANSPOSE_BYTES.ints(self);
            let second = MIDDLE_BYTES.ints(self);
            let pairs = each!($n x $ints => $ints as I<Self>, |rows, first| $bytes(rows, first));
            let pairs = exchange_bits(pairs, 0x00f0_00f0, 4);
            each!($n x $ints => $ints as H<Self>, |pairs, second| $bytes(pairs, second))
        }

        #[inline(always)]
        fn mul_fractions(self, a: H<Self>, b: H<Self>) -> H<Self> {
            each!($n x $ints => $ints as H<Self>, |a, b| $mulhrs(a, b))
        }

        #[inline(always)]
        fn pack_halves(self, low: I<Self>, high: I<Self>) -> H<Self> {
            let order = INTERLEAVE_HALVES.ints(self);
            each!($n x $ints => $ints as H<Self>, |low, high, order| $bytes($packs(low, high), order))
        }

        #[inline(always)]
        fn spread_low(self, a: H<Self>) -> H<Self> {
            let order = opaque(&LOW_HALVES).ints(self);
            each!($n x $ints => $ints as H<Self>, |a, order| $bytes(a, order))
        }

        #[inline(always)]
        fn spread_high(self, a: H<Self>) -> H<Self> {
            let order = opaque(&HIGH_HALVES).ints(self);
            each!($n x $ints => $ints as H<Self>, |a, order| $bytes(a, order))
        }

        #[inline(always)]
        fn widen_bytes(self, pixels: I<Self>) -> [H<Self>; 2] {
            let even = EVEN_BYTES.ints(self);
            let odd = ODD_BYTES.ints(self);
            let even = each!($n x $ints => $ints as H<Self>, |pixels, even| $bytes(pixels, even));
            let odd = each!($n x $ints => $ints as H<Self>, |pixels, odd| $bytes(pixels, odd));
            [(even.cast_unsigned() >> 1).cast_signed(), (odd.cast_unsigned() >> 1).cast_signed()]
        }

        #[inline(always)]
        unsafe fn mix_pairs(self, texels: *const u32, offsets: &LaneArray, weight: H<Self>) -> [H<Self>; 2] {
            // SAFETY: the caller promises the texels, and both levels include AVX2.
            let (a, b) = unsafe { (load_pairs(texels, offsets, 0), load_pairs(texels, offsets, 2)) };
            let a = a.ints(self);
            let b = b.ints(self);
            let order = opaque(&PAIR_BYTES).ints(self);
            let a = each!($n x $ints => $ints as I<Self>, |a, order| $bytes(a, order));
            let b = each!($n x $ints => $ints as I<Self>, |b, order| $bytes(b, order));
            let even = each!($n x $floats => $floats as I<Self>, |a, b| $shuffle::<0x88>(a, b));
            let odd = each!($n x $floats => $floats as I<Self>, |a, b| $shuffle::<0xdd>(a, b));
            // The signed bytes (w - 128, -w): negated, because +128 does not fit one.
            let weights = weight * -255 + (1 << TEXEL_BITS);
            [
                each!($n x $ints => $ints as H<Self>, |even, weights| $maddubs(even, weights)),
                each!($n x $ints => $ints as H<Self>, |odd, weights| $maddubs(odd, weights)),
            ]
        }
    };
}

/// The texel pairs of lanes `first` and `first + 1` of each group of four. Plain loads beat the gather instructions,
/// which AMD microcodes and Intel's Downfall mitigation slows.
///
/// # Safety
/// The CPU has AVX2, and both texels of every offset are readable.
#[inline(always)]
unsafe fn load_pairs(texels: *const u32, offsets: &LaneArray, first: usize) -> LaneArray {
    macro_rules! pair {
        ($lane:expr) => {
            _mm256_set1_pd(texels.add(offsets.0[first + $lane] as usize).cast::<f64>().read_unaligned())
        };
    }
    macro_rules! four {
        ($at:expr) => {
            _mm256_blend_pd::<0b1100>(
                _mm256_blend_pd::<0b0010>(pair!($at), pair!($at + 1)),
                _mm256_blend_pd::<0b1000>(pair!($at + 4), pair!($at + 5)),
            )
        };
    }
    // SAFETY: as the caller promises.
    unsafe { transmute::<[__m256d; 2], LaneArray>([four!(0), four!(8)]) }
}

/// Asks for the cache line at `address`, which need not be valid.
#[inline(always)]
pub fn prefetch<T>(address: *const T) {
    // SAFETY: SSE is part of every target, and a prefetch cannot fault.
    unsafe { _mm_prefetch::<_MM_HINT_T0>(address.cast()) }
}

/// Asks for the cache line at `address`, into the second-level cache only.
#[inline(always)]
pub(super) fn prefetch_far<T>(address: *const T) {
    // SAFETY: as above.
    unsafe { _mm_prefetch::<_MM_HINT_T1>(address.cast()) }
}

impl Isa for Avx512 {
    common!(1, __m512i, __m512, _mm512_cvtps_epi32, _mm512_unpacklo_ps, _mm512_unpackhi_ps, _mm512_shuffle_ps);
    wide!(
        1,
        __m512i,
        __m512,
        _mm512_shuffle_epi8,
        _mm512_shuffle_ps,
        _mm512_mulhrs_epi16,
        _mm512_packs_epi32,
        _mm512_maddubs_epi16,
        _mm512_sllv_epi32
    );

    #[inline(always)]
    fn approximate_inverse_sqrt(self, a: F<Self>) -> F<Self> {
        each!(1 x __m512 => __m512 as F<Self>, |a| _mm512_rsqrt14_ps(a))
    }

    #[inline(always)]
    fn sign_bits(self, a: I<Self>) -> u16 {
        a.simd_lt(0).to_bitmask() as u16
    }

    const MOVES_LANES: bool = true;

    #[inline(always)]
    fn pick<const N: usize>(self, table: &[f32; N], indices: I<Self>) -> F<Self> {
        let low = F::from_slice(self, &table[..16]);
        let high = F::from_slice(self, &table[N - 16..]);
        if N == 16 {
            each!(1 x __m512i => __m512i as F<Self>, |indices, low| _mm512_permutexvar_epi32(indices, low))
        } else {
            each!(1 x __m512i => __m512i as F<Self>, |low, indices, high| _mm512_permutex2var_epi32(low, indices, high))
        }
    }

    #[inline(always)]
    fn compress(self, bits: u16, a: I<Self>) -> I<Self> {
        each!(1 x __m512i => __m512i as I<Self>, |a| _mm512_mask_compress_epi32(a, bits, a))
    }

    #[inline(always)]
    fn expand(self, bits: u16, a: I<Self>) -> I<Self> {
        each!(1 x __m512i => __m512i as I<Self>, |a| _mm512_mask_expand_epi32(a, bits, a))
    }
}

/// In assembly, because the compiler turns a load, a blend and a store into a masked store, which AMD microcodes.
#[inline]
#[target_feature(enable = "avx2")]
fn blend(signs: __m256, a: __m256, b: __m256) -> __m256 {
    let result;
    // SAFETY: it only computes in registers.
    unsafe {
        std::arch::asm!(
            "vblendvps {}, {}, {}, {}",
            lateout(ymm_reg) result,
            in(ymm_reg) b,
            in(ymm_reg) a,
            in(ymm_reg) signs,
            options(pure, nomem, nostack, preserves_flags),
        );
    }
    result
}

impl Isa for Avx2 {
    common!(2, __m256i, __m256, _mm256_cvtps_epi32, _mm256_unpacklo_ps, _mm256_unpackhi_ps, _mm256_shuffle_ps);
    wide!(
        2,
        __m256i,
        __m256,
        _mm256_shuffle_epi8,
        _mm256_shuffle_ps,
        _mm256_mulhrs_epi16,
        _mm256_packs_epi32,
        _mm256_maddubs_epi16,
        _mm256_sllv_epi32
    );

    #[inline(always)]
    fn approximate_inverse_sqrt(self, a: F<Self>) -> F<Self> {
        each!(2 x __m256 => __m256 as F<Self>, |a| _mm256_rsqrt_ps(a))
    }

    #[inline(always)]
    fn sign_bits(self, a: I<Self>) -> u16 {
        // SAFETY: both types are 64 bytes of plain data, and `self` proves AVX2. The empty assembly hides where the
        // halves come from, or the compiler makes a chain of three times the latency that packs them first.
        unsafe {
            let [low, high] = transmute::<I<Self>, [__m256; 2]>(a);
            let low = _mm256_movemask_ps(low);
            let mut high = _mm256_movemask_ps(high);
            std::arch::asm!("/* {:e} */", inout(reg) high, options(pure, nomem, nostack, preserves_flags));
            (low | high << 8) as u16
        }
    }

    #[inline(always)]
    fn select_by_bits(self, bits: u16, a: I<Self>, b: I<Self>) -> I<Self> {
        const TO_SIGN: LaneArray = LaneArray([31, 30, 29, 28, 27, 26, 25, 24, 23, 22, 21, 20, 19, 18, 17, 16]);
        let signs = self.shift_left(fearless_simd::u16x32::splat(self, bits).bitcast(), TO_SIGN.ints(self));
        each!(2 x __m256 => __m256 as I<Self>, |signs, a, b| blend(signs, a, b))
    }
}

impl Isa for Sse2 {
    common!(4, __m128i, __m128, _mm_cvtps_epi32, _mm_unpacklo_ps, _mm_unpackhi_ps, _mm_shuffle_ps);

    #[inline(always)]
    fn approximate_inverse_sqrt(self, a: F<Self>) -> F<Self> {
        each!(4 x __m128 => __m128 as F<Self>, |a| _mm_rsqrt_ps(a))
    }

    #[inline(always)]
    fn sign_bits(self, a: I<Self>) -> u16 {
        // SAFETY: both types are 64 bytes of plain data, and `self` proves SSE2.
        unsafe {
            let [a, b, c, d] = transmute::<I<Self>, [__m128i; 4]>(a);
            _mm_movemask_epi8(_mm_packs_epi16(_mm_packs_epi32(a, b), _mm_packs_epi32(c, d))) as u16
        }
    }

    #[inline(always)]
    fn shift_left(self, a: I<Self>, counts: I<Self>) -> I<Self> {
        // Two to the power of the count, by way of a float. 2^31 does not fit, and converts to the bits that it has.
        let power = self.round_to_int(((counts + 127) << 23).bitcast());
        (a * power) & (counts >> 5).simd_eq(0).to_vector()
    }

    #[inline(always)]
    fn rows_to_blocks(self, rows: I<Self>) -> H<Self> {
        let mixed = each!(4 x __m128i => __m128i as I<Self>, |rows| _mm_unpacklo_epi8(rows, _mm_srli_si128::<8>(rows)));
        let pairs =
            each!(4 x __m128i => __m128i as I<Self>, |mixed| _mm_unpacklo_epi8(mixed, _mm_srli_si128::<8>(mixed)));
        exchange_bits(exchange_bits(pairs, 0x00f0_00f0, 4), 0xff00, 8).bitcast()
    }

    #[inline(always)]
    fn mul_fractions(self, a: H<Self>, b: H<Self>) -> H<Self> {
        let high = each!(4 x __m128i => __m128i as H<Self>, |a, b| _mm_mulhi_epi16(a, b));
        (high << 1) + ((((a * b).cast_unsigned() >> 14) + 1) >> 1).cast_signed()
    }

    #[inline(always)]
    fn pack_halves(self, low: I<Self>, high: I<Self>) -> H<Self> {
        each!(4 x __m128i => __m128i as H<Self>, |low, high| {
            _mm_unpacklo_epi16(_mm_packs_epi32(low, low), _mm_packs_epi32(high, high))
        })
    }

    #[inline(always)]
    fn spread_low(self, a: H<Self>) -> H<Self> {
        each!(4 x __m128i => __m128i as H<Self>, |a| _mm_shufflehi_epi16::<0xa0>(_mm_shufflelo_epi16::<0xa0>(a)))
    }

    #[inline(always)]
    fn spread_high(self, a: H<Self>) -> H<Self> {
        each!(4 x __m128i => __m128i as H<Self>, |a| _mm_shufflehi_epi16::<0xf5>(_mm_shufflelo_epi16::<0xf5>(a)))
    }

    #[inline(always)]
    fn widen_bytes(self, pixels: I<Self>) -> [H<Self>; 2] {
        let halves = pixels.bitcast::<H<Self>>().cast_unsigned();
        [(((halves & 0xff) * 257) >> 1).cast_signed(), (((halves >> 8) * 257) >> 1).cast_signed()]
    }

    #[inline(always)]
    unsafe fn mix_pairs(self, texels: *const u32, offsets: &LaneArray, weight: H<Self>) -> [H<Self>; 2] {
        let mut pairs = [[0u64; 8]; 2];
        for (lane, &offset) in offsets.0.iter().enumerate() {
            // SAFETY: the caller promises the texels.
            let pair = unsafe { texels.add(offset as usize).cast::<u64>().read_unaligned() };
            pairs[lane / 2 % 2][lane / 4 * 2 + lane % 2] = pair;
        }
        let a = LaneArray(bytemuck::cast(pairs[0])).ints(self);
        let b = LaneArray(bytemuck::cast(pairs[1])).ints(self);
        let left = each!(4 x __m128 => __m128 as H<Self>, |a, b| _mm_shuffle_ps::<0x88>(a, b)).cast_unsigned();
        let right = each!(4 x __m128 => __m128 as H<Self>, |a, b| _mm_shuffle_ps::<0xdd>(a, b)).cast_unsigned();
        let left_weight = weight - (1 << TEXEL_BITS);
        let right_weight = -weight;
        [
            (left & 0xff).cast_signed() * left_weight + (right & 0xff).cast_signed() * right_weight,
            (left >> 8).cast_signed() * left_weight + (right >> 8).cast_signed() * right_weight,
        ]
    }
}
