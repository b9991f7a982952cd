//! A plain evaluator of kernels, one number at a time, for tests to compare an interpreter with.
//!
//! It uses all the freedom that [`Kernel`] gives: registers start as NaN, and a lane that is not live gets NaN in place
//! of each result, unless it shares a quad with a live one.

use crate::{
    Binary, Input, Instruction, Kernel, LevelOfDetail, Operand, Output, Register, Sample, Sampler, Shared, clamp_index,
    limits,
};

/// What a kernel reads from outside.
pub trait Environment {
    fn input(&self, lane: usize, input: Input) -> [f32; 4];

    /// `coordinates` are already divided by q. `level` has the lane's bias, level or gradients as far as there are any.
    fn sample(&self, sampler: Sampler, coordinates: [f32; 3], level: &[f32]) -> [f32; 4];
}

/// What a kernel leaves in one lane.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct LaneResult {
    pub outputs: Vec<(Output, [Option<f32>; 4])>,
    pub discarded: bool,
}

impl LaneResult {
    pub fn output(&self, output: Output) -> Option<[Option<f32>; 4]> {
        self.outputs.iter().find(|(written, _)| *written == output).map(|(_, components)| *components)
    }
}

/// Each four lanes are a quad: lower left, lower right, upper left, upper right. A kernel with derivatives needs whole
/// quads. `uniforms` is the table from the kernel's prologue.
pub fn run(kernel: &Kernel, uniforms: &[f32], lanes: usize, environment: &impl Environment) -> Vec<LaneResult> {
    let mut evaluator = Evaluator {
        kernel,
        uniforms,
        registers: vec![vec![f32::NAN; kernel.registers]; lanes],
        scalars: vec![f32::NAN; kernel.scalars],
        live: vec![true; lanes],
        stack: Vec::new(),
        discarded: vec![false; lanes],
        iterations: 0,
    };
    for (lane, registers) in evaluator.registers.iter_mut().enumerate() {
        for binding in &kernel.inputs {
            for (register, value) in binding.registers.into_iter().zip(environment.input(lane, binding.input)) {
                if let Some(register) = register {
                    registers[usize::from(register)] = value;
                }
            }
        }
    }
    let mut next = 0;
    while let Some(instruction) = kernel.instructions.get(next) {
        next = evaluator.execute(instruction, environment).map_or(next + 1, |target| target as usize);
    }
    let result = |lane| {
        let read = |component: Option<Operand>| component.map(|operand| evaluator.read(lane, operand));
        let outputs = kernel.outputs.iter().map(|binding| (binding.output, binding.components.map(read))).collect();
        LaneResult { outputs, discarded: evaluator.discarded[lane] }
    };
    (0..lanes).map(result).collect()
}

struct Evaluator<'a> {
    kernel: &'a Kernel,
    uniforms: &'a [f32],
    /// By lane.
    registers: Vec<Vec<f32>>,
    scalars: Vec<f32>,
    live: Vec<bool>,
    stack: Vec<Vec<bool>>,
    discarded: Vec<bool>,
    iterations: u32,
}

impl Evaluator<'_> {
    fn shared(&self, value: Shared) -> f32 {
        value.read(self.uniforms, &self.scalars)
    }

    fn read(&self, lane: usize, operand: Operand) -> f32 {
        match operand {
            Operand::Register(register) => self.registers[lane][usize::from(register)],
            Operand::Shared(value) => self.shared(value),
        }
    }

    fn holds(&self, lane: usize, condition: Operand, negated: bool) -> bool {
        (self.read(lane, condition) != 0.0) != negated
    }

    fn push_mask(&mut self) {
        self.stack.push(self.live.clone());
        assert!(self.stack.len() <= self.kernel.mask_depth);
    }

    /// Gives the index to jump to, if any.
    fn execute(&mut self, instruction: &Instruction, environment: &impl Environment) -> Option<u32> {
        let lanes = 0..self.live.len();
        match *instruction {
            Instruction::Scalar(ref scalar) => scalar.run(self.uniforms, &mut self.scalars),
            Instruction::If { condition, negated, end } => {
                self.push_mask();
                self.live = lanes.map(|lane| self.live[lane] && self.holds(lane, condition, negated)).collect();
                return (!self.live.contains(&true)).then_some(end);
            }
            Instruction::Loop => self.push_mask(),
            Instruction::Break { condition, negated, ref saves, end } => {
                for lane in lanes {
                    if self.live[lane]
                        && (self.holds(lane, condition, negated) || self.iterations >= limits::LOOP_ITERATIONS)
                    {
                        self.live[lane] = false;
                        for &(to, from) in saves {
                            self.registers[lane][usize::from(to)] = self.read(lane, from);
                        }
                    }
                }
                return (!self.live.contains(&true)).then_some(end);
            }
            Instruction::Repeat { start } => {
                self.iterations += 1;
                return Some(start);
            }
            Instruction::End => self.live = self.stack.pop().expect("each `End` has its `If` or `Loop`"),
            Instruction::Discard { condition } => {
                assert!(self.stack.is_empty());
                self.discarded = lanes.map(|lane| self.discarded[lane] || self.holds(lane, condition, false)).collect();
            }
            _ => {
                let results: Vec<_> = lanes.map(|lane| self.compute(instruction, lane, environment)).collect();
                for (lane, results) in results.into_iter().enumerate() {
                    let matters = self.live.iter().skip(lane & !3).take(4).any(|&live| live);
                    for (to, value) in results {
                        self.registers[lane][usize::from(to)] = if matters { value } else { f32::NAN };
                    }
                }
            }
        }
        None
    }

    fn compute(&self, instruction: &Instruction, lane: usize, environment: &impl Environment) -> Vec<(Register, f32)> {
        let read = |operand| self.read(lane, operand);
        let register = |register| read(Operand::Register(register));
        let dot =
            |a: &[Register], b: &[Register]| a.iter().zip(b).map(|(&a, &b)| register(a) * register(b)).sum::<f32>();
        match *instruction {
            Instruction::Unary { op, to, a } => vec![(to, op.apply(read(a)))],
            Instruction::Binary { op, to, a, b } => vec![(to, op.apply(read(a), read(b)))],
            Instruction::Ternary { op, to, a, b, c } => vec![(to, op.apply(read(a), read(b), read(c)))],
            Instruction::Dot { to, a, b, length, non_negative } => {
                let product = dot(&a[..length.into()], &b);
                vec![(to, if non_negative { Binary::Maximum.apply(product, 0.0) } else { product })]
            }
            Instruction::Normalize { to, a } => {
                to.into_iter().zip(a.map(|x| register(x) * dot(&a, &a).sqrt().recip())).collect()
            }
            Instruction::Transform { vector, length, ref rows } => {
                let sum = |row: &crate::TransformRow| {
                    let terms = vector[..length.into()].iter().zip(row.weights);
                    terms.fold(self.shared(row.offset), |sum, (&x, weight)| sum + register(x) * self.shared(weight))
                };
                rows.iter().map(|row| (row.to, sum(row))).collect()
            }
            Instruction::Derivative { to, a, vertical } => {
                let step = if vertical { 2 } else { 1 };
                vec![(to, self.read(lane | step, Operand::Register(a)) - self.read(lane & !step, Operand::Register(a)))]
            }
            Instruction::Gather { offset, last, ref loads } => {
                let offset = clamp_index(register(offset), last);
                loads.iter().map(|&(to, first)| (to, self.uniforms[first as usize + offset])).collect()
            }
            Instruction::Pick { to, index, ref choices } => {
                vec![(to, read(choices[clamp_index(read(index), choices.len() as u32 - 1)]))]
            }
            Instruction::Sample(ref sample) => self.sample(sample, lane, environment),
            _ => unreachable!("control flow has no results"),
        }
    }

    fn sample(&self, sample: &Sample, lane: usize, environment: &impl Environment) -> Vec<(Register, f32)> {
        let read = |operand| self.read(lane, operand);
        let coordinates = sample.coordinates.map(|coordinate| read(coordinate) / sample.divisor.map_or(1.0, read));
        let level: Vec<f32> = match sample.level {
            LevelOfDetail::Implicit => Vec::new(),
            LevelOfDetail::Bias(amount) | LevelOfDetail::Explicit(amount) => vec![read(amount)],
            LevelOfDetail::Gradients { x, y } => x.into_iter().chain(y).map(read).collect(),
        };
        let color = environment.sample(self.kernel.samplers[usize::from(sample.sampler)], coordinates, &level);
        sample.to.into_iter().zip(color).filter_map(|(to, value)| Some((to?, value))).collect()
    }
}
