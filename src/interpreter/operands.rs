//! Reading and writing the operands of instructions. Registers are cells, as a result may replace an operand.

use super::VECTORS;
use crate::simd::prelude::*;
use evergl_shader::{Operand, OutputBinding, Register, Shared};
use std::cell::Cell;

pub type RegisterCells = [Cell<LaneArray>; VECTORS];

/// All that an operand can name.
#[derive(Clone, Copy)]
pub struct Operands<'a> {
    registers: &'a [RegisterCells],
    pub(super) uniforms: &'a [f32],
    scalars: &'a [f32],
}

impl<'a> Operands<'a> {
    #[inline(always)]
    pub(super) fn new(registers: &'a [RegisterCells], uniforms: &'a [f32], scalars: &'a [f32]) -> Operands<'a> {
        Operands { registers, uniforms, scalars }
    }

    #[inline(always)]
    pub fn register(&self, register: Register) -> &'a RegisterCells {
        &self.registers[usize::from(register)]
    }

    #[inline(always)]
    pub fn shared(&self, value: Shared) -> f32 {
        value.read(self.uniforms, self.scalars)
    }

    /// Vector `i` of an operand. For a loop over many vectors, [`Operands::stepped`] is faster.
    #[inline(always)]
    pub fn vector<S: Isa>(&self, s: S, operand: Operand, i: usize) -> F<S> {
        match operand {
            Operand::Register(register) => self.register(register)[i].get().floats(s),
            Operand::Shared(value) => F::splat(s, self.shared(value)),
        }
    }

    /// Vector `i` of an output. The components that the kernel does not write are those of (0, 0, 0, 1).
    #[inline(always)]
    pub fn output<S: Isa>(&self, s: S, output: Option<&OutputBinding>, i: usize) -> [F<S>; 4] {
        let mut values = [F::splat(s, 0.0), F::splat(s, 0.0), F::splat(s, 0.0), F::splat(s, 1.0)];
        if let Some(output) = output {
            for (value, operand) in values.iter_mut().zip(output.components) {
                if let Some(operand) = operand {
                    *value = self.vector(s, operand, i);
                }
            }
        }
        values
    }

    /// An operand of either kind, in a form that is read without a branch. A shared value is kept in `spare`.
    #[inline(always)]
    pub fn stepped<'b, S: Isa>(&self, s: S, operand: Operand, spare: &'b Cell<LaneArray>) -> Stepped<'b>
    where
        'a: 'b,
    {
        match operand {
            Operand::Register(register) => Stepped { vectors: self.register(register), last: VECTORS - 1 },
            Operand::Shared(value) => {
                spare.set(LaneArray::of(F::splat(s, self.shared(value))));
                Stepped { vectors: std::slice::from_ref(spare), last: 0 }
            }
        }
    }
}

/// The vectors of a register, or one vector that stands for all.
#[derive(Clone, Copy)]
pub struct Stepped<'a> {
    vectors: &'a [Cell<LaneArray>],
    /// The last index of `vectors`, which serves as a mask.
    last: usize,
}

impl Stepped<'_> {
    #[inline(always)]
    pub fn get<S: Isa>(&self, s: S, i: usize) -> F<S> {
        self.vectors[..=self.last][i & self.last].get().floats(s)
    }
}

/// An operand as a loop reads it. Loops are compiled for the kinds that are worth it.
pub(super) trait Vectors<S: Isa>: Copy {
    fn at(self, s: S, i: usize) -> F<S>;
}

impl<S: Isa> Vectors<S> for &RegisterCells {
    #[inline(always)]
    fn at(self, s: S, i: usize) -> F<S> {
        self[i].get().floats(s)
    }
}

impl<S: Isa> Vectors<S> for f32 {
    #[inline(always)]
    fn at(self, s: S, _: usize) -> F<S> {
        F::splat(s, self)
    }
}

impl<S: Isa> Vectors<S> for Stepped<'_> {
    #[inline(always)]
    fn at(self, s: S, i: usize) -> F<S> {
        self.get(s, i)
    }
}
