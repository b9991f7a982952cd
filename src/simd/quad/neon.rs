//! [`Quad`] in NEON. `portable.rs` says what each method does.
#![allow(unsafe_code)]

use bytemuck::{Pod, Zeroable, cast, pod_read_unaligned};
use std::arch::aarch64::*;

/// Four 32-bit lanes, which hold integers or floats. It is copied with one load and one store.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(transparent)]
pub struct Quad(uint32x4_t);

/// Evaluates intrinsics that touch only registers, and makes a [`Quad`] of the result.
macro_rules! neon {
    ($registers:expr) => {
        // SAFETY: every AArch64 target has NEON.
        cast::<_, Quad>(unsafe { $registers })
    };
}

impl Quad {
    #[inline(always)]
    pub fn load(bytes: &[u8]) -> Quad {
        let byte = |at: usize| u32::from(bytes[at]);
        let short = |at: usize| u32::from(pod_read_unaligned::<u16>(&bytes[at..at + 2]));
        let int = |at: usize| pod_read_unaligned::<u32>(&bytes[at..at + 4]);
        let first_lane = |value: u32| neon!(vsetq_lane_u32::<0>(value, vdupq_n_u32(0)));
        let first_half = || neon!(vcombine_u32(pod_read_unaligned(&bytes[..8]), vdup_n_u32(0)));
        match bytes.len() {
            1 => first_lane(byte(0)),
            2 => first_lane(short(0)),
            3 => first_lane(short(0) | byte(2) << 16),
            4 => first_lane(int(0)),
            6 => neon!(vsetq_lane_u32::<1>(short(4), first_lane(int(0)).0)),
            8 => first_half(),
            12 => neon!(vsetq_lane_u32::<2>(int(8), first_half().0)),
            16 => pod_read_unaligned(bytes),
            _ => Quad::zeroed(),
        }
    }

    #[inline(always)]
    pub fn widen_u8(self) -> Quad {
        neon!(vmovl_u8(vget_low_u8(cast(self)))).widen_u16()
    }

    #[inline(always)]
    pub fn widen_i8(self) -> Quad {
        neon!(vmovl_s8(vget_low_s8(cast(self)))).widen_i16()
    }

    #[inline(always)]
    pub fn widen_u16(self) -> Quad {
        neon!(vmovl_u16(vget_low_u16(cast(self))))
    }

    #[inline(always)]
    pub fn widen_i16(self) -> Quad {
        neon!(vmovl_s16(vget_low_s16(cast(self))))
    }

    #[inline(always)]
    pub fn doubled_plus_one(self) -> Quad {
        neon!(vsliq_n_u32::<1>(vdupq_n_u32(1), self.0))
    }

    #[inline(always)]
    pub fn flip_signs(self) -> Quad {
        neon!(veorq_u32(self.0, vdupq_n_u32(1 << 31)))
    }

    #[inline(always)]
    pub fn to_floats(self) -> Quad {
        neon!(vcvtq_f32_s32(cast(self)))
    }

    #[inline(always)]
    pub fn divided_by(self, divisor: f32) -> Quad {
        neon!(vdivq_f32(cast(self), vdupq_n_f32(divisor)))
    }

    #[inline(always)]
    pub fn through_doubles(self, bias: f64, scale: f64) -> Quad {
        let scaled = |longs: Quad| neon!(vmulq_n_f64(vaddq_f64(vcvtq_f64_s64(cast(longs)), vdupq_n_f64(bias)), scale));
        let low = neon!(vmovl_s32(vget_low_s32(cast(self))));
        let high = neon!(vmovl_high_s32(cast(self)));
        scaled(low).narrow_doubles(scaled(high))
    }

    #[inline(always)]
    pub fn narrow_doubles(self, high: Quad) -> Quad {
        neon!(vcvt_high_f32_f64(vcvt_f32_f64(cast(self)), cast(high)))
    }

    #[inline(always)]
    pub fn first_of(self, count: usize, rest: Quad) -> Quad {
        let mask = std::array::from_fn::<i32, 4, _>(|lane| -i32::from(lane < count));
        neon!(vbslq_u32(cast(mask), self.0, rest.0))
    }

    #[inline(always)]
    pub fn swap_first_and_third(self) -> Quad {
        // 0123 becomes 1032, and then turns by three lanes.
        let swapped = neon!(vrev64q_u32(self.0));
        neon!(vextq_u32::<3>(swapped.0, swapped.0))
    }

    #[inline(always)]
    pub fn with_differences(self, a: Quad, b: Quad) -> Quad {
        neon!(vorrq_u32(self.0, veorq_u32(a.0, b.0)))
    }
}
