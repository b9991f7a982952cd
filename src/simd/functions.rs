//! Functions on vectors, written once for every level.

use super::prelude::*;
use crate::math::Vec4;

/// The x and the y of each lane in a 4x4 block.
pub const LANE_X: [i32; LANES] = [0, 1, 2, 3, 0, 1, 2, 3, 0, 1, 2, 3, 0, 1, 2, 3];
pub const LANE_Y: [i32; LANES] = [0, 0, 0, 0, 1, 1, 1, 1, 2, 2, 2, 2, 3, 3, 3, 3];

/// The four components of 16 things, each as a vector. `$row` gives a `&Vec4` for lane `$lane`.
#[macro_export]
macro_rules! columns {
    ($s:expr, |$lane:ident| $row:expr) => {
        $crate::columns!(@ $s, |$lane| $row, [0 4 8 12] [1 5 9 13] [2 6 10 14] [3 7 11 15])
    };
    (@ $s:expr, |$lane:ident| $row:expr, $([$($n:literal)+])+) => {
        $s.transpose([$($crate::simd::join($s, [$({ let $lane: usize = $n; $row }),+])),+])
    };
}

/// Four rows side by side in one vector.
#[inline(always)]
pub fn join<S: Isa>(s: S, [a, b, c, d]: [&Vec4; 4]) -> F<S> {
    let low = Q::load_array_ref(s, a).combine(Q::load_array_ref(s, b));
    low.combine(Q::load_array_ref(s, c).combine(Q::load_array_ref(s, d)))
}

/// The reverse of [`columns!`]: stores lane `i` of the four vectors as `out[i * step]`.
#[inline(always)]
pub fn store_rows<S: Isa>(s: S, columns: [F<S>; 4], out: &mut [Vec4], step: usize) {
    let out = &mut out[..=15 * step];
    for (i, rows) in s.transpose(columns).into_iter().enumerate() {
        let (low, high) = rows.split();
        let (a, b) = low.split();
        let (c, d) = high.split();
        out[i * step] = a.to_array();
        out[(i + 4) * step] = b.to_array();
        out[(i + 8) * step] = c.to_array();
        out[(i + 12) * step] = d.to_array();
    }
}

/// The larger of `a` and `low`; NaN gives `low`.
#[inline(always)]
pub fn at_least<S: Isa>(a: F<S>, low: f32) -> F<S> {
    a.simd.max_or_second(a, F::splat(a.simd, low))
}

/// `a` limited to a range; NaN gives `low`.
#[inline(always)]
pub fn limit<S: Isa>(a: F<S>, low: f32, high: f32) -> F<S> {
    at_least(a, low).min(high)
}

/// Two to the power `x`, within 4 parts in a million. Below -126 it gives 2^-126.
#[inline(always)]
pub fn exp2<S: Isa>(s: S, x: F<S>) -> F<S> {
    let x = limit(x, -126.0, 126.0);
    let whole = s.round_to_int(x);
    let f = x - whole.to_float::<F<S>>();
    let series = f.mul_add(0.001_340_0, 0.009_676_0).mul_add(f, 0.055_503_3).mul_add(f, 0.240_221_1);
    (series.mul_add(f, std::f32::consts::LN_2).mul_add(f, 1.0).bitcast::<I<S>>() + (whole << 23)).bitcast()
}

/// The logarithm to base 2 of a positive `x`, within 0.00002, and exact for powers of two. Zero gives -127.
#[inline(always)]
pub fn log2<S: Isa>(x: F<S>) -> F<S> {
    // Split x into 2^e * m with m in [sqrt(1/2), sqrt(2)), and sum the series of atanh((m - 1) / (m + 1)).
    let bits = x.bitcast::<I<S>>();
    let exponent = (bits - 0x3f35_04f3) >> 23;
    let m = (bits - (exponent << 23)).bitcast::<F<S>>();
    let t = (m - 1.0) / (m + 1.0);
    let square = t * t;
    square.mul_add(0.598_6, 0.961_471).mul_add(square, 2.885_391).mul_add(t, exponent.to_float::<F<S>>())
}

/// `base` to the power `exponent`, for a base that is not negative. Zero to the power zero is one.
#[inline(always)]
pub fn pow<S: Isa>(s: S, base: F<S>, exponent: F<S>) -> F<S> {
    exp2(s, log2(base) * exponent)
}

#[inline(always)]
pub fn dot3<S: Isa>(a: [F<S>; 3], b: [F<S>; 3]) -> F<S> {
    a[2].mul_add(b[2], a[1].mul_add(b[1], a[0] * b[0]))
}

#[inline(always)]
pub fn scale3<S: Isa>(a: [F<S>; 3], by: F<S>) -> [F<S>; 3] {
    [a[0] * by, a[1] * by, a[2] * by]
}

#[inline(always)]
pub fn splat3<S: Isa>(s: S, a: &[f32]) -> [F<S>; 3] {
    [F::splat(s, a[0]), F::splat(s, a[1]), F::splat(s, a[2])]
}

/// One over the length of `a`. It is finite for the zero vector, which so stays zero when scaled.
#[inline(always)]
pub fn inverse_length<S: Isa>(s: S, a: [F<S>; 3]) -> F<S> {
    F::splat(s, 1.0) / at_least(dot3(a, a), 1e-36).sqrt()
}

/// The dot product of each lane's `v` with one `plane`.
#[inline(always)]
pub fn dot_plane<S: Isa>(v: &[F<S>; 4], plane: &Vec4) -> F<S> {
    v[3].mul_add(plane[3], v[2].mul_add(plane[2], v[1].mul_add(plane[1], v[0] * plane[0])))
}

/// Each lane's `v` multiplied by the matrix with these `rows`.
#[inline(always)]
pub fn transform<S: Isa>(v: &[F<S>; 4], rows: &[Vec4; 4]) -> [F<S>; 4] {
    [dot_plane(v, &rows[0]), dot_plane(v, &rows[1]), dot_plane(v, &rows[2]), dot_plane(v, &rows[3])]
}

/// The numbers of the bits that are set, lowest first.
#[inline(always)]
pub fn set_bits(bits: impl Into<u64>) -> impl Iterator<Item = usize> {
    let mut rest = bits.into();
    std::iter::from_fn(move || {
        let lowest = (rest != 0).then(|| rest.trailing_zeros() as usize);
        rest &= rest.wrapping_sub(1);
        lowest
    })
}

/// Stores the lanes whose bit is set side by side. `out` has room for a whole vector, all of which may change.
#[inline(always)]
pub fn append_lanes<S: Isa>(s: S, bits: u16, values: I<S>, out: &mut [u32]) {
    let out = &mut out[..LANES];
    if S::MOVES_LANES {
        s.compress(bits, values).cast_unsigned().store_slice(out);
    } else {
        let values = LaneArray::of(values);
        out.iter_mut().zip(set_bits(bits)).for_each(|(out, lane)| *out = values.0[lane % LANES]);
    }
}

/// Exchanges the bits of `mask` with those `distance` above them.
#[inline(always)]
pub fn exchange_bits<S: Isa>(a: I<S>, mask: i32, distance: u32) -> I<S> {
    let differing = (a ^ a >> distance) & mask;
    a ^ differing ^ differing << distance
}

/// A bit for each of the first `count` lanes, or for all if `count` is larger.
#[inline(always)]
pub fn first_lanes(count: usize) -> u16 {
    ((1u32 << count.min(LANES)) - 1) as u16
}
