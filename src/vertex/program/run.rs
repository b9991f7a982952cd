//! Feeds the attributes of vertices to a kernel, a run of the interpreter at a time.

use super::attribute_of;
use crate::fragment::{BoundKernel, KernelTextures, LookupScratch};
use crate::interpreter::{Interpreter, LaneSet, Operands, VECTORS};
use crate::math::Vec4;
use crate::simd::prelude::*;
use crate::vertex::inputs::{AttributeColumn, Inputs};
use std::cell::Cell;
use std::ops::Range;

/// The vertices of one run.
pub const RUN_VERTICES: usize = VECTORS * LANES;

/// The memory in which one thread runs vertex programs.
#[derive(Default)]
pub struct VertexScratch {
    interpreter: Interpreter,
    lookups: LookupScratch,
    /// The results of fixed function, on their way to the rows of a fragment program.
    pub rows: Vec<Vec4>,
}

thread_local! {
    static SPARE: Cell<Option<Box<VertexScratch>>> = const { Cell::new(None) };
}

impl VertexScratch {
    /// This thread's scratch. Stages run in geometry jobs, in tiles and on the program's thread, and only those that
    /// run a program pay for one.
    pub fn take() -> Box<VertexScratch> {
        SPARE.try_with(Cell::take).ok().flatten().unwrap_or_default()
    }

    pub fn put_back(self: Box<VertexScratch>) {
        // A thread that is ending keeps nothing.
        SPARE.try_with(|spare| spare.set(Some(self))).unwrap_or_default();
    }

    /// Runs a kernel on up to [`RUN_VERTICES`] of `vertices`, from place `first` among them on.
    #[simd]
    pub fn run<S: Isa>(&mut self, s: S, bound: &BoundKernel, inputs: &Inputs, vertices: &Range<u32>, first: usize) {
        let count = vertices.len().saturating_sub(first).min(RUN_VERTICES);
        self.interpreter.prepare(&bound.kernel);
        let operands = self.interpreter.operands(&[]);
        for binding in &bound.kernel.inputs {
            let column = inputs.column(attribute_of(binding.input), vertices);
            let registers = operands.registers(&binding.registers);
            for i in 0..count.div_ceil(LANES) {
                let components = column.load(s, first + i * LANES);
                for c in 0..4 {
                    if let Some(register) = registers[c] {
                        register[i].set(LaneArray::of(components[c]));
                    }
                }
            }
        }
        self.interpret(s, bound, count);
    }

    /// Runs a kernel on three vertices, which take the first lanes.
    #[simd]
    pub fn run_on_corners<S: Isa>(&mut self, s: S, bound: &BoundKernel, inputs: &Inputs, corners: [u32; 3]) {
        self.interpreter.prepare(&bound.kernel);
        for binding in &bound.kernel.inputs {
            let values = corners.map(|vertex| inputs.value(attribute_of(binding.input), vertex));
            for (register, components) in binding.registers.iter().zip(AttributeColumn::Array(&values).load(s, 0)) {
                if let Some(register) = *register {
                    self.interpreter.register_mut(register)[0] = LaneArray::of(components);
                }
            }
        }
        self.interpret(s, bound, corners.len());
    }

    #[inline(always)]
    fn interpret<S: Isa>(&mut self, s: S, bound: &BoundKernel, count: usize) {
        let mut textures =
            KernelTextures { simd: s, textures: &bound.textures, scratch: &mut self.lookups, packed_lods: None };
        self.interpreter.run(s, &bound.kernel, &bound.uniforms, LaneSet::first(count), &mut textures);
    }

    /// Where the outputs of the last run are.
    #[inline(always)]
    pub fn results<'a>(&'a mut self, bound: &'a BoundKernel) -> Operands<'a> {
        self.interpreter.operands(&bound.uniforms)
    }
}
