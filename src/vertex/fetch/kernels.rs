//! The loops that decode array elements: one set for each format, an element to a 128-bit register.
//!
//! Each reads exactly the bytes of the elements that it is asked for, at any alignment.
#![allow(unsafe_code)]

use super::scalar::INT_SCALE;
use super::{Component, DEFAULT, Format, Scalar};
use crate::math::Vec4;
#[cfg(target_arch = "x86")]
use std::arch::x86::*;
#[cfg(target_arch = "x86_64")]
use std::arch::x86_64::*;

/// A [`Vec4`] that is written with one store. Reading back one that was written as four floats stalls the CPU.
pub type Register = __m128;

/// For each function, the caller promises that the elements named are readable.
pub(super) struct Kernels {
    /// Takes the first element's address and the distance to the next.
    pub run: unsafe fn(*const u8, usize, &mut [Vec4]),
    /// Takes the address of element 0, the distance, the number of elements and the indices, which may exceed it.
    pub gather: unsafe fn(*const u8, usize, u32, &[u32], &mut [Vec4]),
    /// Safe to run in any floating-point state.
    pub element: unsafe fn(*const u8) -> Vec4,
}

impl Kernels {
    pub fn of(format: Format) -> &'static Kernels {
        fn sized<T: Lanes, const NORMALIZED: bool>(size: u8) -> &'static Kernels {
            match size {
                ..=1 => &const { Kernels::new::<T, 1, NORMALIZED>() },
                2 => &const { Kernels::new::<T, 2, NORMALIZED>() },
                3 => &const { Kernels::new::<T, 3, NORMALIZED>() },
                _ => &const { Kernels::new::<T, 4, NORMALIZED>() },
            }
        }
        fn integers<T: Lanes>(format: Format) -> &'static Kernels {
            if format.normalized { sized::<T, true>(format.size) } else { sized::<T, false>(format.size) }
        }
        match format.component {
            Component::Byte => integers::<i8>(format),
            Component::UnsignedByte => integers::<u8>(format),
            Component::Short => integers::<i16>(format),
            Component::UnsignedShort => integers::<u16>(format),
            Component::Int => integers::<i32>(format),
            Component::UnsignedInt => integers::<u32>(format),
            Component::Float => sized::<f32, false>(format.size),
            Component::Double => sized::<f64, false>(format.size),
            Component::Boolean => &const { Kernels::new::<Boolean, 1, false>() },
        }
    }

    const fn new<T: Lanes, const SIZE: usize, const NORMALIZED: bool>() -> Kernels {
        Kernels {
            run: run::<T, SIZE, NORMALIZED>,
            gather: gather::<T, SIZE, NORMALIZED>,
            element: element::<T, SIZE, NORMALIZED>,
        }
    }
}

unsafe fn run<T: Lanes, const SIZE: usize, const NORMALIZED: bool>(first: *const u8, step: usize, out: &mut [Vec4]) {
    for (i, value) in out.iter_mut().enumerate() {
        // SAFETY: the caller promises `out.len()` elements.
        *value = unsafe { decode::<T, SIZE, NORMALIZED>(first.wrapping_add(i.wrapping_mul(step))) };
    }
}

unsafe fn gather<T: Lanes, const SIZE: usize, const NORMALIZED: bool>(
    base: *const u8,
    step: usize,
    len: u32,
    indices: &[u32],
    out: &mut [Vec4],
) {
    for (&index, value) in indices.iter().zip(out) {
        let address = base.wrapping_add((index as usize).wrapping_mul(step));
        // SAFETY: the caller promises the elements that the indices below `len` name.
        *value = if index < len { unsafe { decode::<T, SIZE, NORMALIZED>(address) } } else { DEFAULT };
    }
}

unsafe fn element<T: Lanes, const SIZE: usize, const NORMALIZED: bool>(address: *const u8) -> Vec4 {
    // SAFETY: the caller promises this element, and any bits are a valid `T`.
    let components = unsafe { address.cast::<[T; SIZE]>().read_unaligned() };
    let convert = if NORMALIZED { T::normalized } else { T::plain };
    std::array::from_fn(|i| components.get(i).copied().map_or(DEFAULT[i], convert))
}

#[inline(always)]
unsafe fn decode<T: Lanes, const SIZE: usize, const NORMALIZED: bool>(address: *const u8) -> Vec4 {
    let bytes = SIZE * size_of::<T>();
    // SAFETY: the caller promises `bytes` bytes; the x86 targets all have SSE2.
    unsafe {
        let low = load(address, bytes.min(16));
        let high = load(address.wrapping_add(16), bytes.saturating_sub(16));
        let given = _mm_castsi128_ps(bytemuck::cast(std::array::from_fn::<i32, 4, _>(|i| -i32::from(i < SIZE))));
        let defaults = _mm_andnot_ps(given, bytemuck::cast(DEFAULT));
        bytemuck::cast(_mm_or_ps(_mm_and_ps(T::convert::<NORMALIZED>(low, high), given), defaults))
    }
}

/// The `bytes` bytes at `address`, then zeros. `bytes` is a constant, and the length of some element or of its half.
#[inline(always)]
unsafe fn load(address: *const u8, bytes: usize) -> __m128i {
    // SAFETY: each arm reads `bytes` bytes, which the caller promises.
    unsafe {
        let byte = |at| i32::from(address.add(at).read());
        let short = |at| i32::from(address.add(at).cast::<u16>().read_unaligned());
        let int = |at| _mm_cvtsi32_si128(address.add(at).cast::<i32>().read_unaligned());
        match bytes {
            1 => _mm_cvtsi32_si128(byte(0)),
            2 => _mm_cvtsi32_si128(short(0)),
            3 => _mm_cvtsi32_si128(short(0) | byte(2) << 16),
            4 => int(0),
            6 => _mm_insert_epi16::<2>(int(0), short(4)),
            8 => _mm_loadu_si64(address),
            12 => _mm_unpacklo_epi64(_mm_loadu_si64(address), int(8)),
            16 => _mm_loadu_si128(address.cast()),
            _ => _mm_setzero_si128(),
        }
    }
}

/// A component type, four at a time.
trait Lanes: Scalar {
    /// Converts the four components that start at the bottom of `low`, and go on in `high`. It needs SSE2.
    unsafe fn convert<const NORMALIZED: bool>(low: __m128i, high: __m128i) -> __m128;
}

#[derive(Clone, Copy)]
#[repr(transparent)]
struct Boolean(u8);

impl Scalar for Boolean {
    fn plain(self) -> f32 {
        self.0.min(1).into()
    }

    fn normalized(self) -> f32 {
        self.plain()
    }
}

macro_rules! lanes {
    ($($type:ty: |$low:ident, $high:pat_param| $body:expr;)*) => {$(
        impl Lanes for $type {
            #[inline(always)]
            unsafe fn convert<const NORMALIZED: bool>($low: __m128i, $high: __m128i) -> __m128 {
                // SAFETY: register arithmetic of SSE2.
                unsafe { $body }
            }
        }
    )*};
}

lanes! {
    u8: |v, _| short_integers::<NORMALIZED>(_mm_srli_epi32::<24>(spread_shorts(_mm_unpacklo_epi8(v, v))), false, 8);
    i8: |v, _| short_integers::<NORMALIZED>(_mm_srai_epi32::<24>(spread_shorts(_mm_unpacklo_epi8(v, v))), true, 8);
    u16: |v, _| short_integers::<NORMALIZED>(_mm_srli_epi32::<16>(spread_shorts(v)), false, 16);
    i16: |v, _| short_integers::<NORMALIZED>(_mm_srai_epi32::<16>(spread_shorts(v)), true, 16);
    u32: |v, _| {
        let less_half_range = _mm_xor_si128(v, _mm_set1_epi32(i32::MIN));
        through_doubles(less_half_range, -f64::from(i32::MIN), if NORMALIZED { INT_SCALE } else { 1.0 })
    };
    i32: |v, _| if NORMALIZED { through_doubles(v, 0.5, 2.0 * INT_SCALE) } else { _mm_cvtepi32_ps(v) };
    f32: |v, _| _mm_castsi128_ps(v);
    f64: |low, high| _mm_movelh_ps(_mm_cvtpd_ps(_mm_castsi128_pd(low)), _mm_cvtpd_ps(_mm_castsi128_pd(high)));
    Boolean: |v, _| _mm_cvtepi32_ps(_mm_min_epu8(v, _mm_set1_epi8(1)));
}

/// Puts each of the first four shorts in both halves of a 32-bit lane.
#[inline]
#[target_feature(enable = "sse2")]
fn spread_shorts(v: __m128i) -> __m128i {
    _mm_unpacklo_epi16(v, v)
}

/// Converts lanes that hold integers of `bits` bits. Dividing, unlike a reciprocal, gives the nearest float.
#[inline]
#[target_feature(enable = "sse2")]
fn short_integers<const NORMALIZED: bool>(v: __m128i, signed: bool, bits: u32) -> __m128 {
    if !NORMALIZED {
        return _mm_cvtepi32_ps(v);
    }
    let numerator = if signed { _mm_or_si128(_mm_add_epi32(v, v), _mm_set1_epi32(1)) } else { v };
    _mm_div_ps(_mm_cvtepi32_ps(numerator), _mm_set1_ps(((1 << bits) - 1) as f32))
}

/// `(v + bias) * scale`, rounded once.
#[inline]
#[target_feature(enable = "sse2")]
fn through_doubles(v: __m128i, bias: f64, scale: f64) -> __m128 {
    let pair = |v| _mm_cvtpd_ps(_mm_mul_pd(_mm_add_pd(_mm_cvtepi32_pd(v), _mm_set1_pd(bias)), _mm_set1_pd(scale)));
    _mm_movelh_ps(pair(v), pair(_mm_unpackhi_epi64(v, v)))
}
