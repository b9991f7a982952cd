//! Conversion of single components to floats (OpenGL 1.5, table 2.9).
//!
//! `glVertex` and its kin run in the program's floating-point state, so every operation here is exact or is done on
//! integers: none traps, raises a flag or depends on the rounding mode. The results have the bits that
//! [`super::Strided`] gives in the default state.

/// A type that a vertex command or an array may give a component in.
pub trait Scalar: Copy {
    /// The value itself, as for a position or a texture coordinate.
    fn plain(self) -> f32;

    /// Integers mapped onto 0 to 1, or -1 to 1 if signed, as for a colour or a normal.
    fn normalized(self) -> f32;
}

const FRACTION_BITS_DROPPED: u32 = 52 - 23;
/// The difference between the exponent biases, in place.
const REBIAS: u64 = (1023 - 127) << 52;
const SMALLEST_NORMAL: u64 = (f32::MIN_POSITIVE as f64).to_bits();
const TWO_TO_THE_128: u64 = (1023 + 128) << 52;

/// Rounds to the nearest float, ties to even. What is too small to be a normal float becomes zero.
#[inline(always)]
fn narrow(value: f64) -> f32 {
    let bits = value.to_bits();
    let sign = (bits >> 32) as u32 & 1 << 31;
    let magnitude = bits & !(1 << 63);
    let narrowed = if magnitude >= TWO_TO_THE_128 {
        std::hint::cold_path();
        if magnitude > f64::INFINITY.to_bits() { f32::NAN.to_bits() } else { f32::INFINITY.to_bits() }
    } else {
        let just_under_half = (1 << (FRACTION_BITS_DROPPED - 1)) - 1;
        let odd = magnitude >> FRACTION_BITS_DROPPED & 1;
        let rounded = (magnitude + just_under_half + odd).wrapping_sub(REBIAS) >> FRACTION_BITS_DROPPED;
        std::hint::select_unpredictable(magnitude < SMALLEST_NORMAL, 0, rounded as u32)
    };
    f32::from_bits(sign | narrowed)
}

/// `numerator / 65535`. The quotient's binary digits are the numerator's 16, repeated; three repeats round alike.
#[inline(always)]
fn over_65535(numerator: i32) -> f32 {
    narrow(f64::from(numerator) * (0x1_0001_0001_u64 as f64 / (1_u64 << 48) as f64))
}

/// The bits of a 16-bit float.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub(super) struct Half(u16);

/// Unlike [`crate::image::half::to_f32`], this never computes with a denormal, which would raise a flag.
#[inline(always)]
fn widen_half(Half(bits): Half) -> f32 {
    let magnitude = u32::from(bits & 0x7FFF);
    let widened = match magnitude {
        ..0x0400 => (f32::from(bits & 0x03FF) * f32::from_bits((127 - 24) << 23)).to_bits(),
        0x7C00.. => magnitude << 13 | 0x7F80_0000,
        _ => (magnitude << 13) + ((127 - 15) << 23),
    };
    f32::from_bits(widened | u32::from(bits & 0x8000) << 16)
}

/// The normalized value of each byte, when unsigned and when signed.
static BYTES: [[f32; 256]; 2] = {
    let mut tables = [[0.0; 256]; 2];
    let mut byte = 0;
    while byte < 256 {
        tables[0][byte] = byte as f32 / 255.0;
        tables[1][byte] = (2.0 * byte as i8 as f32 + 1.0) / 255.0;
        byte += 1;
    }
    tables
};

/// Stands for `1 / (2^32 - 1)`, from which it differs by far less than a float can show.
pub(super) const INT_SCALE: f64 = 1.0 / (1_u64 << 32) as f64;

macro_rules! scalars {
    ($($type:ty: |$c:ident| $plain:expr, $normalized:expr;)*) => {$(
        impl Scalar for $type {
            #[inline(always)]
            fn plain(self) -> f32 {
                let $c = self;
                $plain
            }

            #[inline(always)]
            fn normalized(self) -> f32 {
                let $c = self;
                $normalized
            }
        }
    )*};
}

scalars! {
    u8: |c| c.into(), BYTES[0][usize::from(c)];
    i8: |c| c.into(), BYTES[1][usize::from(c as u8)];
    u16: |c| c.into(), over_65535(c.into());
    i16: |c| c.into(), over_65535(2 * i32::from(c) + 1);
    u32: |c| narrow(c.into()), narrow(f64::from(c) * INT_SCALE);
    i32: |c| narrow(c.into()), narrow((2.0 * f64::from(c) + 1.0) * INT_SCALE);
    Half: |c| widen_half(c), widen_half(c);
    f32: |c| c, c;
    f64: |c| narrow(c), narrow(c);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_short_normalizes_to_the_nearest_float() {
        for c in 0..=u16::MAX {
            assert_eq!(c.normalized(), f32::from(c) / 65535.0);
            assert_eq!((c as i16).normalized(), (2.0 * f32::from(c as i16) + 1.0) / 65535.0);
        }
    }

    #[test]
    fn the_ends_of_each_integer_type_normalize_to_the_ends_of_the_range() {
        assert_eq!([u8::MAX.normalized(), u16::MAX.normalized(), u32::MAX.normalized()], [1.0; 3]);
        assert_eq!([i8::MAX.normalized(), i16::MAX.normalized(), i32::MAX.normalized()], [1.0; 3]);
        assert_eq!([i8::MIN.normalized(), i16::MIN.normalized(), i32::MIN.normalized()], [-1.0; 3]);
    }

    #[test]
    fn doubles_round_as_the_hardware_rounds_them() {
        let mut random = fastrand::Rng::with_seed(1);
        let ties = [1.0 + 0.5_f64.powi(24), 1.0 + 3.0 * 0.5_f64.powi(24)];
        let edges = [0.0, -0.0, 1e300, -1e300, 1e-300, f64::INFINITY, f64::from(f32::MAX) * (1.0 + 1e-7)];
        let others = std::iter::repeat_with(|| f64::from_bits(random.u64(..))).take(100_000);
        for value in ties.into_iter().chain(edges).chain(others) {
            let got = value.plain();
            let want = value as f32;
            let flushed = want.is_subnormal() && got == 0.0;
            assert!(got.to_bits() == want.to_bits() || flushed || (got.is_nan() && want.is_nan()), "{value:e}");
        }
    }
}
