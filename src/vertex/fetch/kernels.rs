//! The loops that decode array elements: one set for each format, an element to a 128-bit register.
//!
//! Each reads exactly the bytes of the elements that it is asked for, at any alignment.
#![allow(unsafe_code)]

use super::scalar::{Half, INT_SCALE};
use super::{ArrayFormat, ComponentType, DEFAULT, Scalar};
use crate::image::half;
use crate::math::Vec4;
use crate::simd::Quad;

/// For each function, the caller promises that the elements named are readable.
pub(super) struct Kernels {
    /// Takes the first element's address and the distance to the next.
    pub run: unsafe fn(*const u8, usize, &mut [Vec4]),
    /// Takes the address of element 0, the distance, the number of elements and the indices, which may exceed it.
    pub gather: unsafe fn(*const u8, usize, u32, &[u32], &mut [Vec4]),
    /// As `run`, but tells whether the values are there already, bit for bit.
    pub equals: unsafe fn(*const u8, usize, &[Vec4]) -> bool,
    /// Safe to run in any floating-point state.
    pub element: unsafe fn(*const u8) -> Vec4,
}

impl Kernels {
    pub fn of(format: ArrayFormat) -> &'static Kernels {
        fn sized<T: Lanes, const NORMALIZED: bool>(size: u8) -> &'static Kernels {
            match size {
                ..=1 => &const { Kernels::new::<T, 1, NORMALIZED>() },
                2 => &const { Kernels::new::<T, 2, NORMALIZED>() },
                3 => &const { Kernels::new::<T, 3, NORMALIZED>() },
                _ => &const { Kernels::new::<T, 4, NORMALIZED>() },
            }
        }
        fn integers<T: Lanes>(format: ArrayFormat) -> &'static Kernels {
            if format.normalized { sized::<T, true>(format.size) } else { sized::<T, false>(format.size) }
        }
        match format.component {
            ComponentType::Byte => integers::<i8>(format),
            ComponentType::UnsignedByte => integers::<u8>(format),
            ComponentType::Short => integers::<i16>(format),
            ComponentType::UnsignedShort => integers::<u16>(format),
            ComponentType::Int => integers::<i32>(format),
            ComponentType::UnsignedInt => integers::<u32>(format),
            ComponentType::Float => sized::<f32, false>(format.size),
            ComponentType::Double => sized::<f64, false>(format.size),
            ComponentType::HalfFloat => sized::<Half, false>(format.size),
            ComponentType::BgraByte if format.size < 4 => sized::<u8, true>(format.size),
            ComponentType::BgraByte => &const { Kernels::new::<BgraByte, 4, true>() },
            ComponentType::Boolean => &const { Kernels::new::<Boolean, 1, false>() },
        }
    }

    const fn new<T: Lanes, const SIZE: usize, const NORMALIZED: bool>() -> Kernels {
        Kernels {
            run: run::<T, SIZE, NORMALIZED>,
            gather: gather::<T, SIZE, NORMALIZED>,
            equals: equals::<T, SIZE, NORMALIZED>,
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

unsafe fn equals<T: Lanes, const SIZE: usize, const NORMALIZED: bool>(
    first: *const u8,
    step: usize,
    values: &[Vec4],
) -> bool {
    let mut differences = bytemuck::Zeroable::zeroed();
    for (i, &value) in values.iter().enumerate() {
        // SAFETY: the caller promises `values.len()` elements.
        let fresh = unsafe { decode::<T, SIZE, NORMALIZED>(first.wrapping_add(i.wrapping_mul(step))) };
        differences = Quad::with_differences(differences, bytemuck::cast(fresh), bytemuck::cast(value));
    }
    bytemuck::cast::<Quad, u128>(differences) == 0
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
    std::array::from_fn(|i| components.get(T::ORDER[i]).copied().map_or(DEFAULT[i], convert))
}

#[inline(always)]
unsafe fn decode<T: Lanes, const SIZE: usize, const NORMALIZED: bool>(address: *const u8) -> Vec4 {
    // SAFETY: the caller promises this element.
    let bytes = unsafe { std::slice::from_raw_parts(address, SIZE * size_of::<T>()) };
    let (low, high) = bytes.split_at(bytes.len().min(16));
    let components = T::convert::<NORMALIZED>(Quad::load(low), Quad::load(high));
    bytemuck::cast(components.first_of(SIZE, bytemuck::cast(DEFAULT)))
}

/// A component type, four at a time.
trait Lanes: Scalar {
    /// Where each component lies in an element.
    const ORDER: [usize; 4] = [0, 1, 2, 3];

    /// Converts to floats the four components that start at the bottom of `low`, and go on in `high`.
    fn convert<const NORMALIZED: bool>(low: Quad, high: Quad) -> Quad;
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

#[derive(Clone, Copy)]
#[repr(transparent)]
struct BgraByte(u8);

impl Scalar for BgraByte {
    fn plain(self) -> f32 {
        self.0.plain()
    }

    fn normalized(self) -> f32 {
        self.0.normalized()
    }
}

impl Lanes for BgraByte {
    const ORDER: [usize; 4] = [2, 1, 0, 3];

    #[inline(always)]
    fn convert<const NORMALIZED: bool>(low: Quad, high: Quad) -> Quad {
        u8::convert::<NORMALIZED>(low, high).swap_first_and_third()
    }
}

macro_rules! lanes {
    ($($type:ty: |$low:ident, $high:pat_param| $body:expr;)*) => {$(
        impl Lanes for $type {
            #[inline(always)]
            fn convert<const NORMALIZED: bool>($low: Quad, $high: Quad) -> Quad {
                $body
            }
        }
    )*};
}

lanes! {
    u8: |low, _| short_integers::<NORMALIZED>(low.widen_u8(), false, 8);
    i8: |low, _| short_integers::<NORMALIZED>(low.widen_i8(), true, 8);
    u16: |low, _| short_integers::<NORMALIZED>(low.widen_u16(), false, 16);
    i16: |low, _| short_integers::<NORMALIZED>(low.widen_i16(), true, 16);
    u32: |low, _| low.flip_signs().through_doubles(-f64::from(i32::MIN), if NORMALIZED { INT_SCALE } else { 1.0 });
    i32: |low, _| if NORMALIZED { low.through_doubles(0.5, 2.0 * INT_SCALE) } else { low.to_floats() };
    f32: |low, _| low;
    Half: |low, _| bytemuck::cast(bytemuck::cast::<_, [u32; 4]>(low.widen_u16()).map(|bits| half::to_f32(bits as u16)));
    f64: |low, high| low.narrow_doubles(high);
    Boolean: |low, _| Quad::load(&[bytemuck::bytes_of(&low)[0].min(1)]).to_floats();
}

/// Converts lanes that hold integers of `bits` bits. Dividing, unlike a reciprocal, gives the nearest float.
#[inline(always)]
fn short_integers<const NORMALIZED: bool>(integers: Quad, signed: bool, bits: u32) -> Quad {
    if !NORMALIZED {
        return integers.to_floats();
    }
    let numerators = if signed { integers.doubled_plus_one() } else { integers };
    numerators.to_floats().divided_by(((1 << bits) - 1) as f32)
}
