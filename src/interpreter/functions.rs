//! Elementary functions, as exact as a float allows but for the last few bits.
//!
//! Those of [`crate::simd`] are good enough for colours. Programs also compute positions with these, and hash with them.

use crate::simd::limit;
use crate::simd::prelude::*;
use std::f32::consts::FRAC_1_PI;

/// Pi as a sum. The first two terms are short, so that their multiples are exact even without a fused multiply-add.
const PI_TERMS: [f32; 3] = [3.140_625, 9.675_026e-4, 1.509_958e-7];

/// Within 3 parts in ten million, and exact for whole numbers. It reaches 0 at -126.5 and infinity at 127.5.
#[inline(always)]
pub fn exp2<S: Isa>(s: S, x: F<S>) -> F<S> {
    let x = limit(x, -127.0, 128.0);
    let whole = s.round_to_int(x);
    let f = x - whole.to_float::<F<S>>();
    let series = f.mul_add(0.001_326_472_4, 0.009_671_513).mul_add(f, 0.055_507_336).mul_add(f, 0.240_222_42);
    series.mul_add(f, 0.693_146_96).mul_add(f, 1.0) * ((whole + 127) << 23).bitcast::<F<S>>()
}

/// For a positive, finite `x`: within 4 parts in ten million, and exact for powers of two.
#[inline(always)]
fn log2_of_positive<S: Isa>(x: F<S>) -> F<S> {
    // Split x into 2^e * m with m in [sqrt(1/2), sqrt(2)), and sum the series of atanh((m - 1) / (m + 1)).
    let bits = x.bitcast::<I<S>>();
    let exponent = (bits - std::f32::consts::FRAC_1_SQRT_2.to_bits() as i32) >> 23;
    let mantissa = (bits - (exponent << 23)).bitcast::<F<S>>();
    let ratio = (mantissa - 1.0) / (mantissa + 1.0);
    let square = ratio * ratio;
    square.mul_add(0.595_798_1, 0.961_587_85).mul_add(square, 2.885_390_5).mul_add(ratio, exponent.to_float::<F<S>>())
}

#[inline(always)]
pub fn log2<S: Isa>(s: S, x: F<S>) -> F<S> {
    let undefined = x.simd_eq(0.0).select(F::splat(s, f32::NEG_INFINITY), F::splat(s, f32::NAN));
    x.simd_gt(0.0).select(x.simd_lt(f32::INFINITY).select(log2_of_positive(x), x), undefined)
}

/// Zero unless `base` is positive.
#[inline(always)]
pub fn power<S: Isa>(s: S, base: F<S>, exponent: F<S>) -> F<S> {
    base.simd_gt(0.0).select(exp2(s, log2_of_positive(base) * exponent), F::splat(s, 0.0))
}

/// For a positive, finite `x`. One step of Newton's method takes a third of the time of a root and a division.
#[inline(always)]
pub fn inverse_square_root<S: Isa>(s: S, x: F<S>) -> F<S> {
    let guess = s.approximate_inverse_sqrt(x);
    let error = (x * guess).mul_add(-guess, 1.0);
    (guess * 0.5).mul_add(error, guess)
}

#[inline(always)]
pub fn sine<S: Isa>(s: S, x: F<S>) -> F<S> {
    let half_turns = s.round_to_int(x * FRAC_1_PI);
    reduced_sine(x, half_turns.to_float(), half_turns)
}

#[inline(always)]
pub fn cosine<S: Isa>(s: S, x: F<S>) -> F<S> {
    let half_turns = s.round_to_int(x.mul_add(FRAC_1_PI, 0.5));
    reduced_sine(x, half_turns.to_float::<F<S>>() - 0.5, half_turns)
}

/// The sine of `x - multiple * pi`, which is within a quarter turn of zero, negated where `half_turns` is odd.
#[inline(always)]
fn reduced_sine<S: Isa>(x: F<S>, multiple: F<S>, half_turns: I<S>) -> F<S> {
    let mut rest = x;
    for term in PI_TERMS {
        rest = multiple.mul_add(-term, rest);
    }
    let square = rest * rest;
    let series = square.mul_add(2.607_502_7e-6, -0.000_198_105_18).mul_add(square, 0.008_333_08);
    let sine = (series.mul_add(square, -0.166_666_6) * square).mul_add(rest, rest);
    // The limit also holds for angles too large to reduce.
    (limit(sine, -1.0, 1.0).bitcast::<I<S>>() ^ half_turns << 31).bitcast()
}
