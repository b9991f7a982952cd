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

    /// The registers that an input or a lookup fills. A closure here would be a call for each, in a build of many units.
    #[inline(always)]
    pub fn registers(&self, registers: &[Option<Register>; 4]) -> [Option<&'a RegisterCells>; 4] {
        let mut found = [None; 4];
        for c in 0..4 {
            if let Some(register) = registers[c] {
                found[c] = Some(self.register(register));
            }
        }
        found
    }

    /// The components of an output. Those that the kernel does not write are those of (0, 0, 0, 1).
    #[inline(always)]
    pub fn output<'b, S: Isa>(&self, s: S, output: Option<&OutputBinding>, spare: &'b SpareVectors) -> SteppedOutput<'b>
    where
        'a: 'b,
    {
        let mut components = [Stepped { vectors: spare, last: 0 }; 4];
        for c in 0..4 {
            components[c] = match output.and_then(|output| output.components[c]) {
                Some(operand) => self.stepped(s, operand, &spare[c]),
                None => Stepped::splat(s, f32::from(c == 3), &spare[c]),
            };
        }
        SteppedOutput(components)
    }

    /// An operand of either kind, in a form that is read without a branch. A shared value is kept in `spare`.
    #[inline(always)]
    pub fn stepped<'b, S: Isa>(&self, s: S, operand: Operand, spare: &'b Cell<LaneArray>) -> Stepped<'b>
    where
        'a: 'b,
    {
        match operand {
            Operand::Register(register) => Stepped { vectors: self.register(register), last: VECTORS - 1 },
            Operand::Shared(value) => Stepped::splat(s, self.shared(value), spare),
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

/// Room for the components of an output that all lanes share.
pub type SpareVectors = [Cell<LaneArray>; 4];

/// The four components of an output.
#[derive(Clone, Copy)]
pub struct SteppedOutput<'a>([Stepped<'a>; 4]);

impl SteppedOutput<'_> {
    #[inline(always)]
    pub fn get<S: Isa>(&self, s: S, i: usize) -> [F<S>; 4] {
        let [x, y, z, w] = &self.0;
        [x.get(s, i), y.get(s, i), z.get(s, i), w.get(s, i)]
    }
}

impl Stepped<'_> {
    #[inline(always)]
    fn splat<S: Isa>(s: S, value: f32, spare: &Cell<LaneArray>) -> Stepped<'_> {
        spare.set(LaneArray::of(F::splat(s, value)));
        Stepped { vectors: std::slice::from_ref(spare), last: 0 }
    }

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
