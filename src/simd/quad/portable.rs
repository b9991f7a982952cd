//! [`Quad`] in plain Rust.

use bytemuck::{Pod, Zeroable, cast};
use std::array::from_fn;

/// Four 32-bit lanes, which hold integers or floats. It is copied with one load and one store.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(16))]
pub struct Quad([u32; 4]);

impl Quad {
    /// The bytes, then zeros. There are 0 to 4, 6, 8, 12 or 16 of them, and their number should be a constant.
    #[inline(always)]
    pub fn load(bytes: &[u8]) -> Quad {
        let mut all = [0_u8; 16];
        all[..bytes.len()].copy_from_slice(bytes);
        cast(all)
    }

    /// The first four bytes, one to a lane.
    #[inline(always)]
    pub fn widen_u8(self) -> Quad {
        cast(from_fn::<i32, 4, _>(|lane| cast::<_, [u8; 16]>(self)[lane].into()))
    }

    #[inline(always)]
    pub fn widen_i8(self) -> Quad {
        cast(from_fn::<i32, 4, _>(|lane| cast::<_, [i8; 16]>(self)[lane].into()))
    }

    /// The first four shorts, one to a lane.
    #[inline(always)]
    pub fn widen_u16(self) -> Quad {
        cast(from_fn::<i32, 4, _>(|lane| cast::<_, [u16; 8]>(self)[lane].into()))
    }

    #[inline(always)]
    pub fn widen_i16(self) -> Quad {
        cast(from_fn::<i32, 4, _>(|lane| cast::<_, [i16; 8]>(self)[lane].into()))
    }

    /// `2 * c + 1` for each integer `c`.
    #[inline(always)]
    pub fn doubled_plus_one(self) -> Quad {
        Quad(self.0.map(|c| c << 1 | 1))
    }

    /// Inverts the top bit of each lane, which turns an unsigned `c` into the signed `c - 2^31`.
    #[inline(always)]
    pub fn flip_signs(self) -> Quad {
        Quad(self.0.map(|c| c ^ 1 << 31))
    }

    /// The nearest float to each signed integer.
    #[inline(always)]
    pub fn to_floats(self) -> Quad {
        cast(self.0.map(|c| c as i32 as f32))
    }

    #[inline(always)]
    pub fn divided_by(self, divisor: f32) -> Quad {
        cast(self.0.map(|c| f32::from_bits(c) / divisor))
    }

    /// `(c + bias) * scale` for each signed integer `c`, computed in doubles and rounded to a float.
    #[inline(always)]
    pub fn through_doubles(self, bias: f64, scale: f64) -> Quad {
        cast(self.0.map(|c| ((f64::from(c as i32) + bias) * scale) as f32))
    }

    /// The two doubles of `self` and the two of `high`, as floats.
    #[inline(always)]
    pub fn narrow_doubles(self, high: Quad) -> Quad {
        cast(cast::<_, [f64; 4]>([self, high]).map(|c| c as f32))
    }

    /// The first `count` lanes of `self`, and the others of `rest`.
    #[inline(always)]
    pub fn first_of(self, count: usize, rest: Quad) -> Quad {
        Quad(from_fn(|lane| if lane < count { self.0[lane] } else { rest.0[lane] }))
    }

    /// Turns BGRA into RGBA.
    #[inline(always)]
    pub fn swap_first_and_third(self) -> Quad {
        Quad([2, 1, 0, 3].map(|lane| self.0[lane]))
    }

    /// Sets the bits in which `a` and `b` differ.
    #[inline(always)]
    pub fn with_differences(self, a: Quad, b: Quad) -> Quad {
        Quad(from_fn(|lane| self.0[lane] | a.0[lane] ^ b.0[lane]))
    }
}
