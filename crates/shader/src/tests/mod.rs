//! What the tests share: running a kernel on the reference evaluator.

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
