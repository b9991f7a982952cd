//! [`Quad`] in SSE2. `portable.rs` says what each method does.
#![allow(unsafe_code)]

use bytemuck::{Pod, Zeroable, cast, pod_read_unaligned};
#[cfg(target_arch = "x86")]
use std::arch::x86::*;
#[cfg(target_arch = "x86_64")]
use std::arch::x86_64::*;

/// Four 32-bit lanes, which hold integers or floats. It is copied with one load and one store.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(transparent)]
pub struct Quad(__m128i);

/// Evaluates intrinsics that touch only registers, and makes a [`Quad`] of the result.
macro_rules! sse2 {
    ($registers:expr) => {
        // SAFETY: the x86 targets all have SSE2.
        cast::<_, Quad>(unsafe { $registers })
    };
}

impl Quad {
    #[inline(always)]
    pub fn load(bytes: &[u8]) -> Quad {
        let byte = |at: usize| i32::from(bytes[at]);
        let short = |at: usize| i32::from(pod_read_unaligned::<u16>(&bytes[at..at + 2]));
        let int = |at: usize| pod_read_unaligned::<i32>(&bytes[at..at + 4]);
        let long = |at: usize| pod_read_unaligned::<i64>(&bytes[at..at + 8]);
        sse2!(match bytes.len() {
            1 => _mm_cvtsi32_si128(byte(0)),
            2 => _mm_cvtsi32_si128(short(0)),
            3 => _mm_cvtsi32_si128(short(0) | byte(2) << 16),
            4 => _mm_cvtsi32_si128(int(0)),
            6 => _mm_insert_epi16::<2>(_mm_cvtsi32_si128(int(0)), short(4)),
            8 => _mm_set_epi64x(0, long(0)),
            12 => _mm_unpacklo_epi64(_mm_set_epi64x(0, long(0)), _mm_cvtsi32_si128(int(8))),
            16 => pod_read_unaligned(bytes),
            _ => _mm_setzero_si128(),
        })
    }

    /// Each of the first four bytes in all four bytes of a lane.
    #[inline(always)]
    fn spread_bytes(self) -> Quad {
        sse2!(_mm_unpacklo_epi8(self.0, self.0)).spread_shorts()
    }

    /// Each of the first four shorts in both halves of a lane.
    #[inline(always)]
    fn spread_shorts(self) -> Quad {
        sse2!(_mm_unpacklo_epi16(self.0, self.0))
    }

    #[inline(always)]
    pub fn widen_u8(self) -> Quad {
        sse2!(_mm_srli_epi32::<24>(self.spread_bytes().0))
    }

    #[inline(always)]
    pub fn widen_i8(self) -> Quad {
        sse2!(_mm_srai_epi32::<24>(self.spread_bytes().0))
    }

    #[inline(always)]
    pub fn widen_u16(self) -> Quad {
        sse2!(_mm_srli_epi32::<16>(self.spread_shorts().0))
    }

    #[inline(always)]
    pub fn widen_i16(self) -> Quad {
        sse2!(_mm_srai_epi32::<16>(self.spread_shorts().0))
    }

    #[inline(always)]
    pub fn doubled_plus_one(self) -> Quad {
        sse2!(_mm_or_si128(_mm_add_epi32(self.0, self.0), _mm_set1_epi32(1)))
    }

    #[inline(always)]
    pub fn flip_signs(self) -> Quad {
        sse2!(_mm_xor_si128(self.0, _mm_set1_epi32(i32::MIN)))
    }

    #[inline(always)]
    pub fn to_floats(self) -> Quad {
        sse2!(_mm_cvtepi32_ps(self.0))
    }

    #[inline(always)]
    pub fn divided_by(self, divisor: f32) -> Quad {
        sse2!(_mm_div_ps(cast(self), _mm_set1_ps(divisor)))
    }

    #[inline(always)]
    pub fn through_doubles(self, bias: f64, scale: f64) -> Quad {
        let pair = |ints| sse2!(_mm_mul_pd(_mm_add_pd(_mm_cvtepi32_pd(ints), _mm_set1_pd(bias)), _mm_set1_pd(scale)));
        let high = sse2!(_mm_unpackhi_epi64(self.0, self.0));
        pair(self.0).narrow_doubles(pair(high.0))
    }

    #[inline(always)]
    pub fn narrow_doubles(self, high: Quad) -> Quad {
        sse2!(_mm_movelh_ps(_mm_cvtpd_ps(cast(self)), _mm_cvtpd_ps(cast(high))))
    }

    #[inline(always)]
    pub fn first_of(self, count: usize, rest: Quad) -> Quad {
        let mask: __m128 = cast(std::array::from_fn::<i32, 4, _>(|lane| -i32::from(lane < count)));
        sse2!(_mm_or_ps(_mm_and_ps(mask, cast(self)), _mm_andnot_ps(mask, cast(rest))))
    }

    #[inline(always)]
    pub fn swap_first_and_third(self) -> Quad {
        sse2!(_mm_shuffle_epi32::<0b11_00_01_10>(self.0))
    }

    #[inline(always)]
    pub fn with_differences(self, a: Quad, b: Quad) -> Quad {
        sse2!(_mm_or_si128(self.0, _mm_xor_si128(a.0, b.0)))
    }
}
