//! Work that all lanes share: once for a draw in the [`Prologue`], or once for a batch in a [`ScalarInstruction`].

use crate::{Binary, Shared, StateVector, Ternary, Unary, clamp_index};

#[derive(Clone, Debug, PartialEq)]
pub enum ScalarOperation {
    Unary(Unary, Shared),
    Binary(Binary, Shared, Shared),
    Ternary(Ternary, Shared, Shared, Shared),
    /// `uniforms[first + clamp_index(offset, last)]`.
    Gather {
        first: u32,
        offset: Shared,
        last: u32,
    },
    Pick {
        index: Shared,
        choices: Box<[Shared]>,
    },
}

impl ScalarOperation {
    #[inline]
    fn evaluate(&self, uniforms: &[f32], scalars: &[f32]) -> f32 {
        let read = |value: &Shared| value.read(uniforms, scalars);
        match self {
            Self::Unary(op, a) => op.apply(read(a)),
            Self::Binary(op, a, b) => op.apply(read(a), read(b)),
            Self::Ternary(op, a, b, c) => op.apply(read(a), read(b), read(c)),
            Self::Gather { first, offset, last } => uniforms[*first as usize + clamp_index(read(offset), *last)],
            Self::Pick { index, choices } => read(&choices[clamp_index(read(index), choices.len() as u32 - 1)]),
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct ScalarInstruction {
    pub to: u32,
    pub operation: ScalarOperation,
}

impl ScalarInstruction {
    /// Computes `scalars[self.to]`.
    #[inline]
    pub fn run(&self, uniforms: &[f32], scalars: &mut [f32]) {
        scalars[self.to as usize] = self.operation.evaluate(uniforms, scalars);
    }
}

/// Fills the table of a kernel's [`Shared::Uniform`] operands. The table holds only what that kernel reads.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Prologue {
    /// The table before a run: constants in their places, and zeros.
    pub table: Vec<f32>,
    pub copies: Vec<StorageCopy>,
    /// Each piece of state that is read, and the place of its four components in the table.
    pub state: Vec<(StateVector, u32)>,
    /// Here `to` is a place in the table.
    pub instructions: Vec<ScalarInstruction>,
}

/// A run of components that goes from the program's uniform storage to the table.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct StorageCopy {
    pub from: u32,
    pub to: u32,
    pub length: u32,
}

impl Prologue {
    /// Replaces the contents of `table`. `storage` is laid out as [`Program::storage`](crate::Program::storage), and
    /// is empty for an assembly program.
    pub fn run(&self, storage: &[f32], mut state: impl FnMut(StateVector) -> [f32; 4], table: &mut Vec<f32>) {
        table.clone_from(&self.table);
        for copy in &self.copies {
            let length = copy.length as usize;
            table[copy.to as usize..][..length].copy_from_slice(&storage[copy.from as usize..][..length]);
        }
        for &(vector, to) in &self.state {
            table[to as usize..][..4].copy_from_slice(&state(vector));
        }
        for instruction in &self.instructions {
            // Subnormal results become zero, as they do in the interpreter.
            let result = instruction.operation.evaluate(table, &[]);
            table[instruction.to as usize] = if result.is_subnormal() { 0.0 } else { result };
        }
    }
}
