//! Every operation, at every level that the CPU has, against its definition.

#![allow(unsafe_code)]

use super::prelude::*;
use super::*;
use crate::math::Vec4;
use std::array::from_fn;

#[simd]
fn check_integer_operations<S: Isa>(s: S, random: &mut fastrand::Rng) {
    let [a, b]: [LaneArray; 2] = from_fn(|_| LaneArray(from_fn(|_| random.u32(..) >> (random.u32(..3) * 8))));
    let ha = a.halves(s).to_array();
    let hb = b.halves(s).to_array();
    let product = from_fn(|i| ((i32::from(ha[i]) * i32::from(hb[i]) + (1 << 14)) >> 15) as i16);
    assert_eq!(s.mul_fractions(a.halves(s), b.halves(s)).to_array(), product);
    assert_eq!(s.spread_low(a.halves(s)).to_array(), from_fn(|i| ha[i & !1]));
    assert_eq!(s.spread_high(a.halves(s)).to_array(), from_fn(|i| ha[i | 1]));
    let packed = from_fn(|i| ([a, b][i % 2].0[i / 2] as i32).clamp(-32768, 32767) as i16);
    assert_eq!(s.pack_halves(a.ints(s), b.ints(s)).to_array(), packed);
    assert_eq!(s.join_halves(a.ints(s), b.ints(s)).to_array(), from_fn(|i| [a, b][i % 2].0[i / 2] as i16));
    assert_eq!(s.sign_bits(a.ints(s)), (0..16).map(|i| ((a.0[i] >> 31) as u16) << i).sum::<u16>());
    let byte = |word: u32, half: usize, odd: usize| i32::from(word.to_le_bytes()[half % 2 * 2 + odd]);
    for (odd, got) in s.widen_bytes(a.ints(s)).into_iter().enumerate() {
        assert_eq!(got.to_array(), from_fn(|i| (byte(a.0[i / 2], i, odd) * 257 / 2) as i16));
    }

    let bits = random.u16(..);
    let pick = |bits: u16| from_fn(|i| [b, a][usize::from(bits >> i & 1)].0[i] as i32);
    assert_eq!(s.select_by_bits(bits, a.ints(s), b.ints(s)).to_array(), pick(bits));

    let kept = Vec::from_iter((0..16).filter(|lane| bits >> lane & 1 != 0).map(|lane| a.0[lane] as i32));
    assert_eq!(s.compress(bits, a.ints(s)).to_array(), from_fn(|i| kept.get(i).copied().unwrap_or(a.0[i] as i32)));
    let mut next = a.0.iter();
    let mut expanded = a;
    (0..16).filter(|lane| bits >> lane & 1 != 0).for_each(|lane| expanded.0[lane] = *next.next().unwrap());
    assert_eq!(LaneArray::of(s.expand(bits, a.ints(s))), expanded);
    assert_eq!(s.pick::<16>(&from_fn(|i| i as f32), b.ints(s)).to_array(), from_fn(|i| (b.0[i] % 16) as f32));
    assert_eq!(s.pick::<32>(&from_fn(|i| i as f32), b.ints(s)).to_array(), from_fn(|i| (b.0[i] % 32) as f32));

    let counts = LaneArray(from_fn(|_| random.i32(-70..70) as u32));
    let shifted = from_fn(|i| a.0[i].checked_shl(counts.0[i]).unwrap_or(0) as i32);
    assert_eq!(s.shift_left(a.ints(s), counts.ints(s)).to_array(), shifted);
    let block =
        |i: usize| (0..4).map(|row| (a.0[i / 8 * 4 + row] >> (i % 8 * 4) & 15) << (4 * row)).sum::<u32>() as i16;
    assert_eq!(s.rows_to_blocks(a.ints(s)).to_array(), from_fn(block));

    let offsets = LaneArray(from_fn(|_| random.u32(..15)));
    let weights = LaneArray(from_fn(|_| random.u32(..1 << TEXEL_BITS) * 0x1_0001));
    // SAFETY: the offsets are below 15, and `a` has 16 texels.
    let mixed = unsafe { s.mix_pairs(a.0.as_ptr(), &offsets, weights.halves(s)) };
    for (odd, got) in mixed.into_iter().enumerate() {
        let want = from_fn(|i| {
            let at = offsets.0[i / 2] as usize;
            let weight = weights.0[i / 2] as i32 & 0xffff;
            -(byte(a.0[at], i, odd) * (128 - weight) + byte(a.0[at + 1], i, odd) * weight) as i16
        });
        assert_eq!(got.to_array(), want);
    }
}

#[simd]
fn check_float_operations<S: Isa>(s: S, random: &mut fastrand::Rng) {
    let rows: [Vec4; 16] = from_fn(|_| from_fn(|_| random.f32() * 60.0 - 30.0));
    let columns = crate::columns!(s, |i| &rows[i]);
    for (c, column) in columns.iter().enumerate() {
        assert_eq!(column.to_array(), from_fn(|i| rows[i][c]));
    }
    let mut back = [[0.0; 4]; 16];
    store_rows(s, columns, &mut back, 1);
    assert_eq!(back, rows);

    let x = columns[0];
    assert_eq!(s.round_to_int(x).to_array(), from_fn(|i| x[i].round_ties_even() as i32));
    let power = exp2(s, x);
    let logarithm = log2(x.abs());
    for i in 0..16 {
        assert!((power[i] / x[i].exp2() - 1.0).abs() < 4e-6, "exp2({}) = {}", x[i], power[i]);
        assert!((logarithm[i] - x[i].abs().log2()).abs() < 2e-5, "log2({}) = {}", x[i], logarithm[i]);
    }
    let inverse_root = s.approximate_inverse_sqrt(power);
    assert!((0..16).all(|i| (inverse_root[i] * power[i].sqrt() - 1.0).abs() < 1.0 / 2048.0));

    let signalling_nan = f32::from_bits(0x7f80_0001);
    for nan in std::hint::black_box([f32::NAN, -f32::NAN, signalling_nan]) {
        assert_eq!(limit(F::splat(s, nan), 2.0, 3.0).to_array(), [2.0; 16]);
    }
    for unfit in std::hint::black_box([f32::NAN, f32::INFINITY, 2_147_483_648.0, -3e9]) {
        assert_eq!(s.round_to_int(F::splat(s, unfit)).to_array(), [i32::MIN; 16]);
    }
}

#[test]
fn integer_operations_are_exact_at_every_level() {
    for level in Level::available() {
        let mut random = fastrand::Rng::with_seed(1);
        (0..500).for_each(|_| crate::with_simd!(level, s => check_integer_operations(s, &mut random)));
    }
}

#[test]
fn float_operations_are_within_their_bounds_at_every_level() {
    for level in Level::available() {
        let mut random = fastrand::Rng::with_seed(2);
        (0..500).for_each(|_| crate::with_simd!(level, s => check_float_operations(s, &mut random)));
    }
}
