//! Runs the kernels of GLSL and assembly programs, for vertices and fragments alike.
//!
//! Each instruction is a short loop over up to [`VECTORS`] vectors. The loop hides both the dispatch and the latency
//! of the arithmetic, so there is no JIT. [`evergl_shader::Instruction`] defines what each instruction does.

mod arithmetic;
mod functions;
mod indexing;
mod lanes;
mod operands;
#[cfg(test)]
mod tests;

pub use lanes::{LaneSet, VectorSet};
pub use operands::{Operands, SpareVectors, Stepped, SteppedOutput};

use crate::memory::reserve;
use crate::simd::prelude::*;
use evergl_shader::limits::LOOP_ITERATIONS;
use evergl_shader::{Instruction, Kernel, Operand, Register, Sample};
use std::cell::Cell;

/// The vectors of one run. A register then takes 1 KiB, and those of a usual kernel stay in the first-level cache.
pub const VECTORS: usize = 16;

/// What one register holds: a float for each lane of each vector.
pub type RegisterValues = [LaneArray; VECTORS];

/// Does the texture lookups of a kernel.
pub trait TextureUnits {
    /// Sets the registers of `sample.to` in the vectors that have a lane in `live`.
    fn sample(&mut self, sample: &Sample, operands: Operands, live: &LaneSet);
}

/// The memory in which one thread runs kernels.
#[derive(Default)]
pub struct Interpreter {
    registers: Vec<RegisterValues>,
    scalars: Vec<f32>,
    /// The live lanes outside each open `If` and loop.
    enclosing: Vec<LaneSet>,
}

impl Interpreter {
    /// Makes room for `kernel`. Its inputs can then be stored with [`Interpreter::register_mut`].
    #[inline]
    pub fn prepare(&mut self, kernel: &Kernel) {
        grow(&mut self.registers, kernel.registers);
        grow(&mut self.scalars, kernel.scalars);
        grow(&mut self.enclosing, kernel.mask_depth);
    }

    #[inline(always)]
    pub fn register_mut(&mut self, register: Register) -> &mut RegisterValues {
        &mut self.registers[usize::from(register)]
    }

    /// The values of operands, given the table that the kernel's prologue filled.
    #[inline(always)]
    pub fn operands<'a>(&'a mut self, uniforms: &'a [f32]) -> Operands<'a> {
        let cells = Cell::from_mut(self.registers.as_flattened_mut()).as_slice_of_cells();
        Operands::new(cells.as_chunks().0, uniforms, &self.scalars)
    }

    /// Runs `kernel` on `lanes`, and returns those that it did not discard.
    #[simd]
    pub fn run<S: Isa>(
        &mut self,
        s: S,
        kernel: &Kernel,
        uniforms: &[f32],
        lanes: LaneSet,
        textures: &mut dyn TextureUnits,
    ) -> LaneSet {
        let mut kept = lanes;
        let mut live = lanes;
        let mut vectors = live.vectors();
        let mut depth = 0;
        let mut iterations = 0;
        let mut next = 0;
        while let Some(instruction) = kernel.instructions.get(next) {
            next += 1;
            let operands = self.operands(uniforms);
            match instruction {
                &Instruction::Unary { op, to, a } => arithmetic::unary(s, &operands, vectors, op, to, a),
                &Instruction::Binary { op, to, a, b } => arithmetic::binary(s, &operands, vectors, op, to, [a, b]),
                &Instruction::Ternary { op, to, a, b, c } => {
                    arithmetic::ternary(s, &operands, vectors, op, to, &[a, b, c]);
                }
                Instruction::Dot { to, a, b, length, non_negative } => {
                    arithmetic::dot(s, &operands, vectors, *to, [a, b], *length, *non_negative);
                }
                Instruction::Normalize { to, a } => arithmetic::normalize(s, &operands, vectors, to, a),
                Instruction::Transform { vector, length, rows } => {
                    arithmetic::transform(s, &operands, vectors, &vector[..usize::from(*length)], rows);
                }
                &Instruction::Derivative { to, a, vertical } => {
                    arithmetic::derivative(s, &operands, vectors, to, a, vertical);
                }
                Instruction::Gather { offset, last, loads } => {
                    indexing::gather(s, &operands, vectors, *offset, *last, loads);
                }
                Instruction::Pick { to, index, choices } => indexing::pick(s, &operands, &live, *to, *index, choices),
                Instruction::Sample(sample) => textures.sample(sample, operands, &live),
                Instruction::Scalar(scalar) => scalar.run(uniforms, &mut self.scalars),
                &Instruction::If { condition, negated, end } => {
                    let taken = live.satisfying(s, &operands, condition, negated);
                    self.enclosing[depth] = std::mem::replace(&mut live, taken);
                    depth += 1;
                    vectors = live.vectors();
                    if vectors.is_empty() {
                        next = end as usize;
                    }
                }
                Instruction::Loop => {
                    self.enclosing[depth] = live;
                    depth += 1;
                }
                Instruction::Break { condition, negated, saves, end } => {
                    let exhausted = iterations >= LOOP_ITERATIONS;
                    let leaving = if exhausted { live } else { live.satisfying(s, &operands, *condition, *negated) };
                    if !leaving.is_empty() {
                        copy_lanes(s, &operands, &leaving, saves);
                        live = live.without(&leaving);
                        vectors = live.vectors();
                    }
                    if vectors.is_empty() {
                        next = *end as usize;
                    }
                }
                &Instruction::Repeat { start } => {
                    iterations += 1;
                    next = start as usize;
                }
                Instruction::End => {
                    depth -= 1;
                    live = self.enclosing[depth];
                    vectors = live.vectors();
                }
                &Instruction::Discard { condition } => {
                    kept = kept.satisfying(s, &operands, condition, true);
                    live = live.in_vectors(kept.vectors());
                    vectors = live.vectors();
                    if vectors.is_empty() {
                        break;
                    }
                }
            }
        }
        kept
    }
}

#[inline(always)]
fn grow<T: Clone + Default>(items: &mut Vec<T>, len: usize) {
    if items.len() < len {
        reserve(items, len - items.len());
        items.resize(len, T::default());
    }
}

/// Does each `(to, from)` of `copies` in `lanes` alone.
#[simd]
fn copy_lanes<S: Isa>(s: S, operands: &Operands, lanes: &LaneSet, copies: &[(Register, Operand)]) {
    let vectors = lanes.vectors();
    for &(to, from) in copies {
        let to = operands.register(to);
        let spare = Cell::default();
        let from = operands.stepped(s, from, &spare);
        for i in vectors {
            let merged = s.select_by_bits(lanes.0[i], from.get(s, i).bitcast(), to[i].get().ints(s));
            to[i].set(LaneArray::of(merged));
        }
    }
}
