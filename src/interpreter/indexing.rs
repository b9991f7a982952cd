//! The instructions that index arrays by a value that may differ between lanes. Every index is clamped first.

use super::{LaneSet, Operands, VectorSet};
use crate::columns;
use crate::math::Vec4;
use crate::simd::limit;
use crate::simd::prelude::*;
use evergl_shader::{Operand, Register};

/// As [`evergl_shader::clamp_index`].
#[inline(always)]
fn clamp_indices<S: Isa>(indices: F<S>, last: u32) -> I<S> {
    limit(indices, 0.0, last as f32).to_int()
}

#[simd]
pub fn gather<S: Isa>(
    s: S,
    operands: &Operands,
    vectors: VectorSet,
    offset: Register,
    last: u32,
    loads: &[(Register, u32)],
) {
    let offsets = operands.register(offset);
    let uniforms = operands.uniforms;
    for i in vectors {
        let offsets = clamp_indices(offsets[i].get().floats(s), last);
        // Neighbouring vertices mostly name the same bone or instance.
        let all_equal = offsets.simd_eq(offsets[0]).all_true();
        let offsets = LaneArray::of(offsets).0;
        let mut rest = loads;
        while let [(to, first), ..] = *rest {
            let array = &uniforms[first as usize..];
            let mut done = 1;
            if all_equal {
                operands.register(to)[i].set(LaneArray::of(F::splat(s, array[offsets[0] as usize])));
            } else if let Some(four) = rest.first_chunk::<4>().filter(|four| are_consecutive(four)) {
                let row = |lane: usize| -> &Vec4 {
                    array[offsets[lane] as usize..].first_chunk().expect("the last load is within the table")
                };
                for (&(to, _), column) in four.iter().zip(columns!(s, |lane| row(lane))) {
                    operands.register(to)[i].set(LaneArray::of(column));
                }
                done = 4;
            } else {
                operands.register(to)[i].set(LaneArray(offsets.map(|offset| array[offset as usize].to_bits())));
            }
            rest = &rest[done..];
        }
    }
}

#[inline(always)]
fn are_consecutive(loads: &[(Register, u32); 4]) -> bool {
    loads.iter().zip(loads[0].1..).all(|(load, expected)| load.1 == expected)
}

/// Takes one step for each different index in a vector, however long the array is.
#[simd]
pub fn pick<S: Isa>(s: S, operands: &Operands, live: &LaneSet, to: Register, index: Operand, choices: &[Operand]) {
    let to = operands.register(to);
    for i in live.vectors() {
        let indices = clamp_indices(operands.vector(s, index, i), choices.len() as u32 - 1);
        let mut picked = F::splat(s, 0.0);
        let mut left = live.0[i];
        while left != 0 {
            let choice = indices[left.trailing_zeros() as usize % LANES];
            let lanes = indices.simd_eq(choice);
            picked = lanes.select(operands.vector(s, choices[choice as usize], i), picked);
            left &= !(lanes.to_bitmask() as u16);
        }
        to[i].set(LaneArray::of(picked));
    }
}
