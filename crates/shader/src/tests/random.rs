//! Random programs give the same results however they are compiled.

use super::*;
use crate::assembly::assemble_with;
use crate::glsl::{Strategy, link_with};
use crate::random::{self, TOLERANCE};

/// `SHADER_SEEDS` sets the number for a longer search.
fn seeds(usual: u64) -> impl Iterator<Item = (u64, Stage)> {
    let count = std::env::var("SHADER_SEEDS").map_or(usual, |count| count.parse().unwrap());
    (0..count).map(|seed| (seed, if seed % 2 == 0 { Stage::Fragment } else { Stage::Vertex }))
}

fn lane_inputs(seed: u64, lane: usize) -> [[f32; 4]; 2] {
    random::inputs(seed * 100 + 1 + lane as u64)
}

/// The results of all the kernels together.
fn run_all(kernels: &[&Kernel], storage: &[f32], seed: u64) -> Vec<LaneResult> {
    let state = |vector| match vector {
        StateVector::ProgramLocal(index) => random::inputs(seed * 100)[usize::from(index)],
        _ => panic!("{vector:?} is read"),
    };
    let input = |lane, input| match input {
        Input::TexCoord(unit) => lane_inputs(seed, lane)[usize::from(unit)],
        _ => panic!("{input:?} is read"),
    };
    let mut all = vec![LaneResult::default(); LANES];
    for kernel in kernels {
        for (all, result) in all.iter_mut().zip(run(kernel, storage, state, input)) {
            all.outputs.extend(result.outputs);
            all.discarded |= result.discarded;
        }
    }
    all
}

fn run_glsl(source: &str, stage: Stage, seed: u64, strategy: Strategy) -> Vec<LaneResult> {
    let shader = compile(stage, source.as_bytes()).unwrap_or_else(|log| panic!("{log}{source}"));
    let mut program = link_with(&[&shader], &[], strategy).unwrap_or_else(|log| panic!("{log}\n{source}"));
    let [whole, smooth] = random::inputs(seed * 100);
    set_uniform(&mut program, "whole", &whole);
    set_uniform(&mut program, "smooth", &smooth);
    let vertex = program.vertex.iter().flat_map(|stage| [&stage.position, &stage.varyings]);
    run_all(&vertex.chain(&program.fragment).collect::<Vec<_>>(), &program.storage, seed)
}

fn assert_alike(found: &LaneResult, expected: &LaneResult, source: &str) {
    assert_eq!(found.discarded, expected.discarded, "{source}");
    assert!(expected.outputs.len() >= 2, "{source}");
    for &(output, components) in expected.outputs.iter().filter(|_| !expected.discarded) {
        let close = |(a, b): (Option<f32>, Option<f32>)| (a.unwrap() - b.unwrap()).abs() < TOLERANCE / 10.0;
        assert!(
            found.output(output).unwrap().into_iter().zip(components).all(close),
            "{found:?}\n{expected:?}\n{source}"
        );
    }
}

#[test]
fn glsl_gives_the_same_with_and_without_optimization() {
    for (seed, stage) in seeds(30) {
        let source = random::glsl(seed, stage);
        let [optimized, plain] =
            [Strategy::Optimize, Strategy::Plain].map(|strategy| run_glsl(&source, stage, seed, strategy));
        for (optimized, plain) in optimized.iter().zip(&plain) {
            assert_alike(optimized, plain, &source);
        }
    }
}

/// With constants for its inputs, a shader is run by the linker itself, with no masks, loops or registers.
#[test]
fn each_lane_gets_what_the_shader_computes_from_its_inputs_alone() {
    let literal = |[x, y, z, w]: [f32; 4]| format!("vec4({x:?}, {y:?}, {z:?}, {w:?})");
    for (seed, stage) in seeds(30) {
        let source = random::glsl(seed, stage);
        let [whole, smooth] = random::inputs(seed * 100).map(literal);
        for (lane, result) in run_glsl(&source, stage, seed, Strategy::Optimize).iter().enumerate().step_by(3) {
            let [first, second] = lane_inputs(seed, lane).map(literal);
            let constant = source
                .replace("uniform vec4 whole, smooth;", &format!("const vec4 whole = {whole}, smooth = {smooth};"))
                .replace("uniform", "const")
                .replace("#define W", &format!("#define W {first} //"))
                .replace("#define S", &format!("#define S {second} //"));
            assert_alike(result, &run_glsl(&constant, stage, seed, Strategy::Interpret)[0], &constant);
        }
    }
}

#[test]
fn assembly_gives_the_same_with_and_without_optimization() {
    for (seed, stage) in seeds(100) {
        let source = random::assembly(seed, stage);
        let [optimized, plain] = [true, false].map(|optimize| {
            match assemble_with(stage, source.as_bytes(), optimize)
                .unwrap_or_else(|error| panic!("{error:?}\n{source}"))
                .code
            {
                AssemblyCode::Vertex(stage) => run_all(&[&stage.position, &stage.varyings], &[], seed),
                AssemblyCode::Fragment(kernel) => run_all(&[&kernel], &[], seed),
            }
        });
        for (optimized, plain) in optimized.iter().zip(&plain) {
            assert_alike(optimized, plain, &source);
        }
    }
}
