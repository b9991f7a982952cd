//! Writes the kernel, once every value has its place.

use super::OutputValues;
use super::allocation::Allocation;
use super::analysis::Frequency;
use super::selection::{Schedule, Step, StepKind};
use super::uniform_table::UniformTable;
use crate::ssa::{Graph, LevelKind, Op, Value};
use crate::{
    Binary, InputBinding, Instruction, Kernel, LevelOfDetail, Operand, OutputBinding, Register, Sample, Sampler,
    ScalarInstruction, Shared, StraightCoordinates, Ternary, TransformRow, Unary,
};

struct Emitter<'a> {
    graph: &'a Graph,
    schedule: &'a Schedule,
    allocation: &'a Allocation,
    table: UniformTable,
    kernel: Kernel,
    /// For each open region, the index of its first instruction and those of its `Break`s.
    regions: Vec<Vec<usize>>,
    /// By value: it is read other than as the coordinate of a straight lookup.
    computed_with: Vec<bool>,
}

pub fn emit(
    graph: &Graph,
    schedule: &Schedule,
    allocation: &Allocation,
    table: UniformTable,
    outputs: &[OutputValues],
) -> Kernel {
    let kernel = Kernel { registers: allocation.registers, scalars: allocation.scalars, ..Kernel::default() };
    let computed_with = vec![false; schedule.frequencies.len()];
    let mut emitter = Emitter { graph, schedule, allocation, table, kernel, regions: Vec::new(), computed_with };
    for step in &schedule.steps {
        emitter.step(step);
    }
    for &(output, values) in outputs {
        emitter.note_reads(&values);
        let components = values.map(|value| (value != Value::UNWRITTEN).then(|| emitter.operand(value)));
        if components != [None; 4] {
            emitter.kernel.outputs.push(OutputBinding { output, components });
        }
    }
    emitter.bind_inputs();
    Kernel { prologue: emitter.table.prologue, ..emitter.kernel }
}

impl Emitter<'_> {
    fn operand(&self, value: Value) -> Operand {
        let place = || self.allocation.places[value.index()].expect("a value is defined before it is read");
        match self.schedule.frequencies[value.index()] {
            Frequency::Draw => Operand::Shared(self.table.place(value)),
            Frequency::Batch => Operand::Shared(Shared::Scalar(place())),
            Frequency::Lane => Operand::Register(place() as Register),
        }
    }

    fn register(&self, value: Value) -> Register {
        match self.operand(value) {
            Operand::Register(register) => register,
            Operand::Shared(_) => unreachable!("selection put the value in a register"),
        }
    }

    fn shared(&self, value: Value) -> Shared {
        match self.operand(value) {
            Operand::Shared(shared) => shared,
            Operand::Register(_) => unreachable!("the value is the same in all lanes"),
        }
    }

    /// Pads with the first.
    fn registers<'v, const N: usize>(&self, values: impl IntoIterator<Item = &'v Value>) -> [Register; N] {
        let registers: Vec<Register> = values.into_iter().map(|&value| self.register(value)).collect();
        std::array::from_fn(|index| *registers.get(index).unwrap_or(&registers[0]))
    }

    fn note_reads(&mut self, values: &[Value]) {
        for value in values {
            self.computed_with[value.index()] = true;
        }
    }

    fn bind_inputs(&mut self) {
        for &value in &self.allocation.inputs {
            let Op::Input(input, component) = self.graph.node(value).op else { continue };
            let register = self.register(value);
            let bindings = &mut self.kernel.inputs;
            let index = bindings.binary_search_by_key(&input, |binding| binding.input).unwrap_or_else(|index| {
                bindings.insert(index, InputBinding { input, registers: [None; 4], only_sampled: true });
                index
            });
            bindings[index].registers[usize::from(component)] = Some(register);
            bindings[index].only_sampled &= !self.computed_with[value.index()];
        }
    }

    fn step(&mut self, step: &Step) {
        let Step { kind, results, arguments } = step;
        let instruction = match *kind {
            StepKind::Plain(Op::Sample { sampler, projective, level }) => {
                return self.sample(step, sampler, projective, level);
            }
            StepKind::Plain(op @ (Op::If { .. } | Op::EndIf | Op::Loop | Op::Break { .. } | Op::EndLoop)) => {
                Some(self.control(op, step))
            }
            StepKind::Plain(Op::Discard) => Some(Instruction::Discard { condition: self.operand(arguments[0]) }),
            StepKind::Plain(Op::Normalize) => {
                Some(Instruction::Normalize { to: self.registers(results), a: self.registers(arguments) })
            }
            StepKind::Plain(op) => self.arithmetic(op, results[0], arguments),
            StepKind::EnterPhi | StepKind::UpdatePhi => self.arithmetic(Op::Unary(Unary::Move), results[0], arguments),
            StepKind::Dot { non_negative } => Some(Instruction::Dot {
                to: self.register(results[0]),
                a: self.registers(arguments.iter().step_by(2)),
                b: self.registers(arguments[1..].iter().step_by(2)),
                length: arguments.len() as u8 / 2,
                non_negative,
            }),
            StepKind::Transform { length } => Some(self.transform(step, length)),
            StepKind::Gather { array, ref firsts, last } => {
                let load = |(&to, &first)| (self.register(to), self.table.element(array, first));
                let loads = results.iter().zip(firsts).map(load).collect();
                Some(Instruction::Gather { offset: self.register(arguments[0]), last, loads })
            }
        };
        self.note_reads(arguments);
        self.kernel.instructions.extend(instruction);
    }

    /// Nothing, for a move from a place to itself.
    fn arithmetic(&self, op: Op, result: Value, arguments: &[Value]) -> Option<Instruction> {
        let mut operands: Vec<Operand> = arguments.iter().map(|&value| self.operand(value)).collect();
        if op == Op::Unary(Unary::Move) && operands[0] == self.operand(result) {
            return None;
        }
        if let Operand::Shared(Shared::Scalar(to)) = self.operand(result) {
            let operands: Vec<Shared> = arguments.iter().map(|&value| self.shared(value)).collect();
            return Some(Instruction::Scalar(ScalarInstruction {
                to,
                operation: self.table.scalar_operation(op, &operands),
            }));
        }
        let commutes = matches!(
            op,
            Op::Binary(Binary::Add | Binary::Multiply | Binary::Equal | Binary::NotEqual)
                | Op::Ternary(Ternary::MultiplyAdd | Ternary::NegatedMultiplyAdd)
        );
        if commutes && matches!(operands[0], Operand::Shared(_)) {
            operands.swap(0, 1);
        }
        let to = self.register(result);
        let a = operands[0];
        Some(match op {
            Op::Unary(op) => Instruction::Unary { op, to, a },
            Op::Binary(op) => Instruction::Binary { op, to, a, b: operands[1] },
            Op::Ternary(op) => Instruction::Ternary { op, to, a, b: operands[1], c: operands[2] },
            Op::Derivative { vertical } => Instruction::Derivative { to, a: self.register(arguments[0]), vertical },
            Op::Pick => Instruction::Pick { to, index: a, choices: operands[1..].into() },
            _ => unreachable!("{op:?} is not arithmetic"),
        })
    }

    fn transform(&self, step: &Step, length: usize) -> Instruction {
        let (vector, rows) = step.arguments.split_at(length);
        let row = |(&to, row): (&Value, &[Value])| TransformRow {
            to: self.register(to),
            weights: std::array::from_fn(|index| row.get(1 + index).map_or(UniformTable::ZERO, |&it| self.shared(it))),
            offset: self.shared(row[0]),
        };
        let rows = step.results.iter().zip(rows.chunks(1 + length)).map(row).collect();
        Instruction::Transform { vector: self.registers(vector), length: length as u8, rows }
    }

    fn control(&mut self, op: Op, step: &Step) -> Instruction {
        let here = self.kernel.instructions.len();
        if matches!(op, Op::If { .. } | Op::Loop) {
            self.regions.push(vec![here]);
            self.kernel.mask_depth = self.kernel.mask_depth.max(self.regions.len());
        }
        match op {
            Op::If { negated } => Instruction::If { condition: self.operand(step.arguments[0]), negated, end: 0 },
            Op::Loop => Instruction::Loop,
            Op::Break { negated } => {
                self.regions.last_mut().expect("a break is in a loop").push(here);
                let save = |(&to, &from)| (self.register(to), self.operand(from));
                let saves = step.results.iter().zip(&step.arguments[1..]).map(save).collect();
                Instruction::Break { condition: self.operand(step.arguments[0]), negated, saves, end: 0 }
            }
            _ => {
                let jumps = self.regions.pop().expect("regions nest");
                let instructions = &mut self.kernel.instructions;
                if op == Op::EndLoop {
                    instructions.push(Instruction::Repeat { start: jumps[0] as u32 + 1 });
                }
                let target = instructions.len() as u32;
                for jump in jumps {
                    if let Instruction::If { end, .. } | Instruction::Break { end, .. } = &mut instructions[jump] {
                        *end = target;
                    }
                }
                Instruction::End
            }
        }
    }

    fn sample(&mut self, step: &Step, sampler: Sampler, projective: bool, level: LevelKind) {
        let samplers = &mut self.kernel.samplers;
        let index = samplers.iter().position(|&known| known == sampler).unwrap_or_else(|| {
            samplers.push(sampler);
            samplers.len() - 1
        });
        let (address, rest) = step.arguments.split_at(3 + usize::from(projective));
        let three = |values: &[Value]| [0, 1, 2].map(|index| self.operand(values[index]));
        let straight = if level == LevelKind::Implicit { self.straight_coordinates(sampler, address) } else { None };
        let sample = Sample {
            to: [0, 1, 2, 3]
                .map(|index| step.results[index])
                .map(|to| (to != Value::UNWRITTEN).then(|| self.register(to))),
            sampler: index as u8,
            coordinates: three(address),
            divisor: address.get(3).map(|&q| self.operand(q)),
            level: match level {
                LevelKind::Implicit => LevelOfDetail::Implicit,
                LevelKind::Bias => LevelOfDetail::Bias(self.operand(rest[0])),
                LevelKind::Explicit => LevelOfDetail::Explicit(self.operand(rest[0])),
                LevelKind::Gradients => LevelOfDetail::Gradients { x: three(rest), y: three(&rest[3..]) },
            },
            straight,
        };
        if straight.is_none() {
            self.note_reads(&step.arguments);
        }
        self.kernel.instructions.push(Instruction::Sample(Box::new(sample)));
    }

    fn straight_coordinates(&self, sampler: Sampler, address: &[Value]) -> Option<StraightCoordinates> {
        let mut source = None;
        let mut components = [None; 4];
        for (axis, &value) in address.iter().enumerate() {
            if axis < sampler.target.dimensions() || axis == 3 || (axis == 2 && sampler.shadow) {
                let Op::Input(input, component) = self.graph.node(value).op else { return None };
                if *source.get_or_insert(input) != input {
                    return None;
                }
                components[axis] = Some(component);
            }
        }
        let is_interpolated =
            |input: &crate::Input| matches!(input, crate::Input::TexCoord(_) | crate::Input::Varying(_));
        Some(StraightCoordinates { input: source.filter(is_interpolated)?, components })
    }
}
