//! Compiles any bytes as GLSL or assembly on a small stack, and runs what comes of them.
//!
//! A byte 1 separates GLSL shaders. Each is tried as both stages, and all that compile are linked.

#![no_main]

use evergl_shader::reference::{self, Environment};
use evergl_shader::{AssemblyCode, Input, Instruction, Kernel, Sampler, Stage, assemble, compile, link, random};
use libfuzzer_sys::{fuzz_mutator, fuzz_target, fuzzer_mutate};

const STACK: usize = 128 << 10;
const STAGES: [Stage; 2] = [Stage::Vertex, Stage::Fragment];

struct WildInputs;

impl Environment for WildInputs {
    fn input(&self, lane: usize, _: Input) -> [f32; 4] {
        [[0.0, 1.0, 2.0, 3.0], [-1.0, 0.5, 1e30, -1e30], [f32::NAN; 4], [f32::INFINITY, 70000.0, -0.0, 1.0]][lane]
    }

    fn sample(&self, _: Sampler, [s, t, r]: [f32; 3], _: &[f32]) -> [f32; 4] {
        [s, t, r, 1.0]
    }
}

/// An endless loop takes as long as hundreds of other inputs, so loops run only with `patient`.
fn run(kernel: &Kernel, storage: &[f32], patient: bool) {
    let mut uniforms = Vec::new();
    kernel.prologue.run(storage, |_| [1.0, -3.0, 1e9, f32::NAN], &mut uniforms);
    if !kernel.instructions.contains(&Instruction::Loop) || (patient && kernel.instructions.len() < 50) {
        reference::run(kernel, &uniforms, 4, &WildInputs);
    }
}

fn glsl(text: &[u8]) {
    let compiled = |stage| text.split(|&byte| byte == 1).take(4).filter_map(move |source| compile(stage, source).ok());
    let shaders: Vec<_> = STAGES.into_iter().flat_map(compiled).collect();
    let alone = |stage| link(&shaders.iter().filter(|shader| shader.stage() == stage).collect::<Vec<_>>(), &[]);
    let linked = link(&shaders.iter().collect::<Vec<_>>(), &[("a", 14)]);
    let Ok(program) = linked.or_else(|_| alone(Stage::Fragment)).or_else(|_| alone(Stage::Vertex)) else { return };
    for kernel in program.vertex.iter().flat_map(|stage| [&stage.position, &stage.varyings]).chain(&program.fragment) {
        run(kernel, &program.storage, text.len() % 64 == 0);
    }
}

fn assembly(text: &[u8]) {
    for stage in STAGES {
        match assemble(stage, text).map(|program| program.code) {
            Ok(AssemblyCode::Vertex(stage)) => {
                [stage.position, stage.varyings].iter().for_each(|it| run(it, &[], true))
            }
            Ok(AssemblyCode::Fragment(kernel)) => run(&kernel, &[], true),
            Err(error) => assert!(error.position <= text.len()),
        }
    }
}

fuzz_target!(|text: &[u8]| {
    std::thread::scope(|scope| {
        let work = || if text.starts_with(b"!!") { assembly(text) } else { glsl(text) };
        std::thread::Builder::new().stack_size(STACK).spawn_scoped(scope, work).unwrap();
    });
});

// A valid program now and then gives an empty corpus its start.
fuzz_mutator!(|text: &mut [u8], size: usize, most: usize, seed: u32| {
    let stage = STAGES[seed as usize % 2];
    let program = match seed / 2 % 2000 {
        0 => random::glsl(seed.into(), stage),
        1 => random::assembly(seed.into(), stage),
        _ => return fuzzer_mutate(text, size, most),
    };
    let size = program.len().min(most);
    text[..size].copy_from_slice(&program.as_bytes()[..size]);
    size
});
