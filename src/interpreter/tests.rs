//! Compares the interpreter with the scalar evaluator, at each SIMD level.

use super::*;
use crate::simd::{FloatMode, Level};
use evergl_shader::random::{self, TOLERANCE};
use evergl_shader::reference::{self, Environment, LaneResult};
use evergl_shader::{AssemblyCode, Binary, Input, Output, OutputBinding, Sampler, Stage, StateVector, Unary};

struct NoTextures;

impl TextureUnits for NoTextures {
    fn sample(&mut self, _: &Sample, _: Operands, _: &LaneSet) {
        unreachable!("these programs sample no texture");
    }
}

/// The inputs of each of the evaluator's lanes.
struct LaneInputs(Vec<[[f32; 4]; 2]>);

impl Environment for LaneInputs {
    fn input(&self, lane: usize, input: Input) -> [f32; 4] {
        self.0[lane][usize::from(input != Input::TexCoord(0))]
    }

    fn sample(&self, _: Sampler, _: [f32; 3], _: &[f32]) -> [f32; 4] {
        unreachable!("these programs sample no texture");
    }
}

/// The vector and the lane for a lane of the evaluator, which counts quad by quad.
fn place(lane: usize) -> (usize, usize) {
    const IN_BLOCK: [usize; LANES] = [0, 1, 4, 5, 2, 3, 6, 7, 8, 9, 12, 13, 10, 11, 14, 15];
    (lane / LANES, IN_BLOCK[lane % LANES])
}

/// Runs `kernel` as [`reference::run`] does. Registers start as NaN, so reading one that is not set shows.
fn interpret(level: Level, kernel: &Kernel, uniforms: &[f32], inputs: &LaneInputs) -> Vec<LaneResult> {
    let _mode = FloatMode::enter();
    let mut interpreter = Interpreter::default();
    interpreter.prepare(kernel);
    interpreter.registers.as_flattened_mut().fill(LaneArray([f32::NAN.to_bits(); LANES]));
    let mut lanes = LaneSet::default();
    for number in 0..inputs.0.len() {
        let (vector, lane) = place(number);
        lanes.0[vector] |= 1 << lane;
        for binding in &kernel.inputs {
            for (register, value) in binding.registers.into_iter().zip(inputs.input(number, binding.input)) {
                register.inspect(|&register| interpreter.register_mut(register)[vector].0[lane] = value.to_bits());
            }
        }
    }
    let kept = crate::with_simd!(level, s => interpreter.run(s, kernel, uniforms, lanes, &mut NoTextures));
    let operands = interpreter.operands(uniforms);
    let result = |(vector, lane): (usize, usize)| {
        let read = |operand| match operand {
            Operand::Register(register) => f32::from_bits(operands.register(register)[vector].get().0[lane]),
            Operand::Shared(value) => operands.shared(value),
        };
        let outputs = kernel.outputs.iter().map(|binding| (binding.output, binding.components.map(|c| c.map(read))));
        LaneResult { outputs: outputs.collect(), discarded: kept.0[vector] >> lane & 1 == 0 }
    };
    (0..inputs.0.len()).map(place).map(result).collect()
}

fn values(result: &LaneResult) -> impl Iterator<Item = f32> {
    result.outputs.iter().flat_map(|(_, components)| components.iter().flatten().copied())
}

/// `state` gives the parameters of an assembly program.
fn compare(kernel: &Kernel, storage: &[f32], state: [[f32; 4]; 2], seed: u64, source: &str) {
    let mut uniforms = Vec::new();
    kernel.prologue.run(storage, |vector| state[usize::from(vector != StateVector::ProgramLocal(0))], &mut uniforms);
    let lanes = [4, 44, VECTORS * LANES][seed as usize % 3];
    let inputs = LaneInputs((0..lanes as u64).map(|lane| random::inputs(seed << 8 | lane)).collect());
    let expected = reference::run(kernel, &uniforms, lanes, &inputs);
    for level in Level::available() {
        for (lane, (got, expected)) in interpret(level, kernel, &uniforms, &inputs).iter().zip(&expected).enumerate() {
            let close = values(got).zip(values(expected)).all(|(got, expected)| (got - expected).abs() <= TOLERANCE);
            let agree = got.discarded == expected.discarded && (got.discarded || close);
            assert!(agree, "seed {seed}, {}, lane {lane}:\n{got:?}\nis not\n{expected:?}\nfor\n{source}", level.name());
        }
    }
}

const STAGES: [Stage; 2] = [Stage::Vertex, Stage::Fragment];

#[test]
fn random_glsl_gives_what_the_evaluator_gives() {
    for (seed, stage) in (0..400).zip(STAGES.into_iter().cycle()) {
        let source = random::glsl(seed, stage);
        let shader = evergl_shader::compile(stage, source.as_bytes()).unwrap();
        let mut program = evergl_shader::link(&[&shader], &[]).unwrap();
        for (name, value) in ["whole", "smooth"].into_iter().zip(random::inputs(!seed)) {
            if let Some(place) = program.uniforms.iter().find(|uniform| uniform.name == name).and_then(|u| u.place) {
                program.storage[place.offset as usize..][..4].copy_from_slice(&value);
            }
        }
        let vertex = program.vertex.iter().flat_map(|stage| [&stage.position, &stage.varyings]);
        for kernel in vertex.chain(&program.fragment) {
            compare(kernel, &program.storage, Default::default(), seed, &source);
        }
    }
}

#[test]
fn random_assembly_gives_what_the_evaluator_gives() {
    for (seed, stage) in (0..200).zip(STAGES.into_iter().cycle()) {
        let source = random::assembly(seed, stage);
        let kernels = match evergl_shader::assemble(stage, source.as_bytes()).unwrap().code {
            AssemblyCode::Vertex(stage) => vec![stage.position, stage.varyings],
            AssemblyCode::Fragment(kernel) => vec![*kernel],
        };
        kernels.iter().for_each(|kernel| compare(kernel, &[], random::inputs(!seed), seed, &source));
    }
}

/// The results of one instruction, whose operands are registers 0 and 1 and whose result is register 0.
fn apply(level: Level, instruction: Instruction, operands: &[[f32; 2]]) -> Vec<f32> {
    let input = Input::TexCoord(0);
    let kernel = Kernel {
        instructions: vec![instruction],
        inputs: vec![evergl_shader::InputBinding {
            input,
            registers: [Some(0), Some(1), None, None],
            only_sampled: false,
        }],
        outputs: vec![OutputBinding {
            output: Output::Depth,
            components: [Some(Operand::Register(0)), None, None, None],
        }],
        registers: 2,
        ..Kernel::default()
    };
    let inputs = LaneInputs(operands.iter().map(|&[a, b]| [[a, b, 0.0, 0.0]; 2]).collect());
    interpret(level, &kernel, &[], &inputs).iter().flat_map(values).collect()
}

fn unary(op: Unary) -> Instruction {
    Instruction::Unary { op, to: 0, a: Operand::Register(0) }
}

const POWER: Instruction =
    Instruction::Binary { op: Binary::Power, to: 0, a: Operand::Register(0), b: Operand::Register(1) };

#[test]
fn elementary_functions_are_exact_but_for_the_last_bits() {
    type Exact = fn(f64, f64) -> f64;
    // Each with the range of its operands, and its greatest error relative to the result or to 1.
    let functions: [(Instruction, Exact, [f32; 2], f64); 5] = [
        (unary(Unary::Exp2), |x, _| x.exp2(), [-20.0, 100.0], 3e-7),
        (unary(Unary::Log2), |x, _| x.log2(), [1e-6, 4.0], 4e-7),
        (unary(Unary::Sine), |x, _| x.sin(), [-1000.0, 1000.0], 3e-7),
        (unary(Unary::Cosine), |x, _| x.cos(), [-1000.0, 1000.0], 3e-7),
        (POWER, f64::powf, [0.01, 5.0], 3e-6),
    ];
    let mut random = fastrand::Rng::with_seed(1);
    for (instruction, exact, [low, high], bound) in functions {
        let operands: Vec<[f32; 2]> = (0..256).map(|_| [(); 2].map(|()| low + random.f32() * (high - low))).collect();
        for level in Level::available() {
            for (got, &[a, b]) in apply(level, instruction.clone(), &operands).into_iter().zip(&operands) {
                let exact = exact(a.into(), b.into());
                assert!(
                    (f64::from(got) - exact).abs() <= bound * exact.abs().max(1.0),
                    "{instruction:?} of {a}, {b}: {got}"
                );
            }
        }
    }
}

#[test]
fn elementary_functions_keep_their_special_values() {
    let first = |values: [f32; 4]| values.map(|value| [value, 0.0]);
    for level in Level::available() {
        assert_eq!(apply(level, unary(Unary::Exp2), &first([-1e9, 0.0, 10.0, 1e9])), [0.0, 1.0, 1024.0, f32::INFINITY]);
        let logarithms = apply(level, unary(Unary::Log2), &first([0.0, 1.0, 0.125, f32::INFINITY]));
        assert_eq!(logarithms, [f32::NEG_INFINITY, 0.0, -3.0, f32::INFINITY]);
        assert_eq!(apply(level, POWER, &[[0.0, 3.0], [-1.0, 2.0], [7.0, 0.0], [1.0, 500.0]]), [0.0, 0.0, 1.0, 1.0]);
    }
}
