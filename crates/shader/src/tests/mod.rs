//! What the tests share: running a kernel on the reference evaluator.

mod assembly;
mod code;
mod diagnostics;
mod execution;
mod limits;
mod linking;
mod random;

use crate::reference::{self, Environment, LaneResult};
use crate::*;

/// Two quads.
const LANES: usize = 8;

/// Inputs from a function. A texel is its coordinates, and its sampler's unit plus the sum of what the level takes.
struct TestEnvironment<'a, F> {
    input: F,
    storage: &'a [f32],
}

impl<F: Fn(usize, Input) -> [f32; 4]> Environment for TestEnvironment<'_, F> {
    fn input(&self, lane: usize, input: Input) -> [f32; 4] {
        (self.input)(lane, input)
    }

    fn sample(&self, sampler: Sampler, [s, t, r]: [f32; 3], level: &[f32]) -> [f32; 4] {
        [s, t, r, sampler.unit(self.storage) as f32 + level.iter().sum::<f32>()]
    }
}

fn run(
    kernel: &Kernel,
    storage: &[f32],
    state: impl FnMut(StateVector) -> [f32; 4],
    input: impl Fn(usize, Input) -> [f32; 4],
) -> Vec<LaneResult> {
    let mut uniforms = Vec::new();
    kernel.prologue.run(storage, state, &mut uniforms);
    reference::run(kernel, &uniforms, LANES, &TestEnvironment { input, storage })
}

/// Does nothing if the uniform is not active.
fn set_uniform(program: &mut Program, name: &str, value: &[f32]) {
    if let Some(place) = program.uniforms.iter().find(|uniform| uniform.name == name).and_then(|uniform| uniform.place)
    {
        program.storage[place.offset as usize..][..value.len()].copy_from_slice(value);
    }
}

fn try_link(sources: &[(Stage, &str)], bindings: &[(&str, u32)]) -> Result<Program, String> {
    let shaders: Result<Vec<Shader>, String> =
        sources.iter().map(|(stage, source)| compile(*stage, source.as_bytes())).collect();
    link(&shaders?.iter().collect::<Vec<_>>(), bindings)
}

/// A program of one shader of version 1.20.
fn program(stage: Stage, source: &str) -> Program {
    try_link(&[(stage, &format!("#version 120\n{source}"))], &[]).unwrap_or_else(|log| panic!("{log}{source}"))
}

fn fragment_kernel(source: &str) -> Kernel {
    program(Stage::Fragment, source).fragment.unwrap()
}

/// Every input of lane `n` is `(n, n + 1, n + 2, n + 3)`.
fn counting(lane: usize, _: Input) -> [f32; 4] {
    [0, 1, 2, 3].map(|component| (lane + component) as f32)
}

fn written(result: &LaneResult, output: Output) -> [f32; 4] {
    result.output(output).unwrap().map(Option::unwrap)
}

fn assert_close(found: [f32; 4], expected: [f32; 4], what: &str) {
    let close = |(found, expected): (f32, f32)| (found - expected).abs() <= 1e-5 * expected.abs().max(1.0);
    assert!(found.into_iter().zip(expected).all(close), "{what}: {found:?} is not {expected:?}");
}
