//! The loops of the instructions that compute.
//!
//! Simple instructions are bound by loads and stores. The commonest have a loop for each kind of operand, which keeps
//! a shared value in a CPU register; the others have one loop, to spare code and compile time.

use super::functions::{cosine, exp2, inverse_square_root, log2, power, sine};
use super::operands::Vectors;
use super::{Operands, VectorSet};
use crate::simd::prelude::*;
use crate::simd::{at_least, limit};
use evergl_shader::{Binary, Operand, Register, Ternary, TransformRow, Unary};
use std::cell::Cell;

/// Stores `$result` in each of `$vectors` of `$to`, with each operand's name standing for its vector.
macro_rules! each {
    ($s:ident, $vectors:ident, $to:ident, |$($operand:ident),+| $result:expr) => {
        for i in $vectors {
            $(let $operand = $operand.at($s, i);)+
            $to[i].set(LaneArray::of($result));
        }
    };
}

#[simd]
pub fn unary<S: Isa>(s: S, operands: &Operands, vectors: VectorSet, op: Unary, to: Register, a: Operand) {
    let to = operands.register(to);
    let a = match a {
        Operand::Register(a) => operands.register(a),
        Operand::Shared(a) => {
            let result = op.apply(operands.shared(a));
            return each!(s, vectors, to, |result| result);
        }
    };
    match op {
        Unary::Move => each!(s, vectors, to, |a| a),
        Unary::Negate => each!(s, vectors, to, |a| -a),
        Unary::Absolute => each!(s, vectors, to, |a| a.abs()),
        Unary::Floor => each!(s, vectors, to, |a| a.floor()),
        Unary::Truncate => each!(s, vectors, to, |a| a.trunc()),
        Unary::Fraction => each!(s, vectors, to, |a| a - a.floor()),
        Unary::Saturate => each!(s, vectors, to, |a| limit(a, 0.0, 1.0)),
        Unary::Reciprocal => each!(s, vectors, to, |a| F::splat(s, 1.0) / a),
        Unary::SquareRoot => each!(s, vectors, to, |a| a.sqrt()),
        Unary::InverseSquareRoot => each!(s, vectors, to, |a| F::splat(s, 1.0) / a.sqrt()),
        Unary::Exp2 => each!(s, vectors, to, |a| exp2(s, a)),
        Unary::Log2 => each!(s, vectors, to, |a| log2(s, a)),
        Unary::Sine => each!(s, vectors, to, |a| sine(s, a)),
        Unary::Cosine => each!(s, vectors, to, |a| cosine(s, a)),
    }
}

#[simd]
pub fn binary<S: Isa>(s: S, operands: &Operands, vectors: VectorSet, op: Binary, to: Register, [a, b]: [Operand; 2]) {
    let to = operands.register(to);
    macro_rules! common {
        ($a:ident = $first:expr, $b:ident = $second:expr) => {{
            let $a = $first;
            let $b = $second;
            match op {
                Binary::Add => return each!(s, vectors, to, |$a, $b| $a + $b),
                Binary::Subtract => return each!(s, vectors, to, |$a, $b| $a - $b),
                Binary::Multiply => return each!(s, vectors, to, |$a, $b| $a * $b),
                _ => {}
            }
        }};
    }
    match (a, b) {
        (Operand::Register(a), Operand::Register(b)) => common!(a = operands.register(a), b = operands.register(b)),
        (Operand::Register(a), Operand::Shared(b)) => common!(a = operands.register(a), b = operands.shared(b)),
        _ => {}
    }
    let spare: [Cell<LaneArray>; 2] = Default::default();
    let a = operands.stepped(s, a, &spare[0]);
    let b = operands.stepped(s, b, &spare[1]);
    match op {
        Binary::Add => each!(s, vectors, to, |a, b| a + b),
        Binary::Subtract => each!(s, vectors, to, |a, b| a - b),
        Binary::Multiply => each!(s, vectors, to, |a, b| a * b),
        Binary::Divide => each!(s, vectors, to, |a, b| a / b),
        Binary::Minimum => each!(s, vectors, to, |a, b| minimum(a, b)),
        Binary::Maximum => each!(s, vectors, to, |a, b| maximum(a, b)),
        Binary::Power => each!(s, vectors, to, |a, b| power(s, a, b)),
        Binary::Less => each!(s, vectors, to, |a, b| truth(s, a.simd_lt(b))),
        Binary::LessOrEqual => each!(s, vectors, to, |a, b| truth(s, a.simd_le(b))),
        Binary::Equal => each!(s, vectors, to, |a, b| truth(s, a.simd_eq(b))),
        Binary::NotEqual => each!(s, vectors, to, |a, b| truth(s, !a.simd_eq(b))),
    }
}

/// See [`Binary::Minimum`].
#[inline(always)]
fn minimum<S: Isa>(a: F<S>, b: F<S>) -> F<S> {
    (a.simd_lt(b) | !b.simd_eq(b)).select(a, b)
}

/// See [`Binary::Maximum`].
#[inline(always)]
fn maximum<S: Isa>(a: F<S>, b: F<S>) -> F<S> {
    (a.simd_gt(b) | !b.simd_eq(b)).select(a, b)
}

#[inline(always)]
fn truth<S: Isa>(s: S, holds: M<S>) -> F<S> {
    holds.select(F::splat(s, 1.0), F::splat(s, 0.0))
}

#[simd]
pub fn ternary<S: Isa>(s: S, operands: &Operands, vectors: VectorSet, op: Ternary, to: Register, abc: &[Operand; 3]) {
    let to = operands.register(to);
    macro_rules! multiply_add {
        ($a:ident, $b:ident is $b_kind:ident, $c:ident is $c_kind:ident) => {{
            let $a = operands.register($a);
            let $b = operands.$b_kind($b);
            let $c = operands.$c_kind($c);
            return each!(s, vectors, to, |$a, $b, $c| $a.mul_add($b, $c));
        }};
    }
    if let (Ternary::MultiplyAdd, &[Operand::Register(a), b, c]) = (op, abc) {
        match (b, c) {
            (Operand::Register(b), Operand::Register(c)) => multiply_add!(a, b is register, c is register),
            (Operand::Register(b), Operand::Shared(c)) => multiply_add!(a, b is register, c is shared),
            (Operand::Shared(b), Operand::Register(c)) => multiply_add!(a, b is shared, c is register),
            (Operand::Shared(b), Operand::Shared(c)) => multiply_add!(a, b is shared, c is shared),
        }
    }
    let spare: [Cell<LaneArray>; 3] = Default::default();
    let a = operands.stepped(s, abc[0], &spare[0]);
    let b = operands.stepped(s, abc[1], &spare[1]);
    let c = operands.stepped(s, abc[2], &spare[2]);
    match op {
        Ternary::MultiplyAdd => each!(s, vectors, to, |a, b, c| a.mul_add(b, c)),
        Ternary::NegatedMultiplyAdd => each!(s, vectors, to, |a, b, c| (-a).mul_add(b, c)),
        Ternary::Mix => each!(s, vectors, to, |a, b, c| b.mul_add(c, (-a).mul_add(c, a))),
        Ternary::Clamp => each!(s, vectors, to, |a, b, c| minimum(maximum(a, b), c)),
        Ternary::Select => each!(s, vectors, to, |a, b, c| a.simd_eq(0.0).select(c, b)),
    }
}

#[simd]
pub fn dot<S: Isa>(
    s: S,
    operands: &Operands,
    vectors: VectorSet,
    to: Register,
    factors: [&[Register; 4]; 2],
    length: u8,
    non_negative: bool,
) {
    match length {
        2 => dot_of::<S, 2>(s, operands, vectors, to, factors, non_negative),
        3 => dot_of::<S, 3>(s, operands, vectors, to, factors, non_negative),
        _ => dot_of::<S, 4>(s, operands, vectors, to, factors, non_negative),
    }
}

#[inline(always)]
fn dot_of<S: Isa, const LENGTH: usize>(
    s: S,
    operands: &Operands,
    vectors: VectorSet,
    to: Register,
    [a, b]: [&[Register; 4]; 2],
    non_negative: bool,
) {
    let to = operands.register(to);
    let a: [_; LENGTH] = std::array::from_fn(|c| operands.register(a[c]));
    let b: [_; LENGTH] = std::array::from_fn(|c| operands.register(b[c]));
    for i in vectors {
        let mut sum = a[0].at(s, i) * b[0].at(s, i);
        for c in 1..LENGTH {
            sum = a[c].at(s, i).mul_add(b[c].at(s, i), sum);
        }
        to[i].set(LaneArray::of(if non_negative { at_least(sum, 0.0) } else { sum }));
    }
}

#[simd]
pub fn normalize<S: Isa>(s: S, operands: &Operands, vectors: VectorSet, to: &[Register; 3], a: &[Register; 3]) {
    let to = to.map(|register| operands.register(register));
    let a = a.map(|register| operands.register(register));
    for i in vectors {
        let vector = [a[0].at(s, i), a[1].at(s, i), a[2].at(s, i)];
        let scale = inverse_square_root(s, crate::simd::dot3(vector, vector));
        for c in 0..3 {
            to[c][i].set(LaneArray::of(vector[c] * scale));
        }
    }
}

#[simd]
pub fn transform<S: Isa>(s: S, operands: &Operands, vectors: VectorSet, vector: &[Register], rows: &[TransformRow]) {
    match vector.len() {
        2 => transform_of::<S, 2>(s, operands, vectors, vector, rows),
        3 => transform_of::<S, 3>(s, operands, vectors, vector, rows),
        _ => transform_of::<S, 4>(s, operands, vectors, vector, rows),
    }
}

#[inline(always)]
fn transform_of<S: Isa, const LENGTH: usize>(
    s: S,
    operands: &Operands,
    vectors: VectorSet,
    vector: &[Register],
    rows: &[TransformRow],
) {
    let vector: [_; LENGTH] = std::array::from_fn(|c| operands.register(vector[c]));
    let mut matrix = [(vector[0], [0.0; LENGTH], 0.0); 4];
    for (entry, row) in matrix.iter_mut().zip(rows) {
        let weights = std::array::from_fn(|c| operands.shared(row.weights[c]));
        *entry = (operands.register(row.to), weights, operands.shared(row.offset));
    }
    for i in vectors {
        let mut components = [F::splat(s, 0.0); LENGTH];
        for c in 0..LENGTH {
            components[c] = vector[c].at(s, i);
        }
        for (to, weights, offset) in matrix.iter().take(rows.len()) {
            let mut sum = F::splat(s, *offset);
            for c in 0..LENGTH {
                sum = components[c].mul_add(weights[c], sum);
            }
            to[i].set(LaneArray::of(sum));
        }
    }
}

/// Each vector is a 4x4 block, with lane `4 * y + x` at (x, y).
#[simd]
pub fn derivative<S: Isa>(s: S, operands: &Operands, vectors: VectorSet, to: Register, a: Register, vertical: bool) {
    const EVEN_COLUMNS: u64 = 0x5555;
    const EVEN_ROWS: u64 = 0x0f0f;
    let to = operands.register(to);
    let a = operands.register(a);
    if vertical {
        let lower = M::from_bitmask(s, EVEN_ROWS);
        each!(s, vectors, to, |a| lower.select(a.rotate_elements_left::<4>() - a, a - a.rotate_elements_right::<4>()));
    } else {
        let left = M::from_bitmask(s, EVEN_COLUMNS);
        each!(s, vectors, to, |a| left.select(a.slide_within_blocks::<1>(a) - a, a - a.slide_within_blocks::<3>(a)));
    }
}
