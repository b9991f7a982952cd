//! Turns a [`Graph`] into kernels: finds what is needed, selects instructions, and allocates registers.

mod allocation;
mod analysis;
mod emission;
mod position;
mod selection;
mod uniform_table;

pub use analysis::needed_nodes;
pub use position::{affine_input, vertex_stage};

use crate::ssa::{Graph, Value};
use crate::{Kernel, Output, Shared};

/// An output's components. Those that are [`Value::UNWRITTEN`] are left out of the kernel.
pub type OutputValues = (Output, [Value; 4]);

/// `uniforms` are further values to put in the kernel's table. Their places are returned with it.
fn generate(graph: &Graph, outputs: &[OutputValues], uniforms: &[Value]) -> Result<(Kernel, Vec<Shared>), String> {
    let results: Vec<Value> = outputs.iter().flat_map(|(_, values)| *values).collect();
    let analysis = analysis::Analysis::new(graph, &[&results, uniforms].concat());
    let table = uniform_table::UniformTable::new(graph, &analysis.uses);
    let places = uniforms.iter().map(|&value| table.place(value)).collect();
    let schedule = selection::select(graph, analysis);
    let allocation = allocation::allocate(graph, &schedule, &results)?;
    Ok((emission::emit(graph, &schedule, &allocation, table, outputs), places))
}

pub fn fragment_kernel(graph: &Graph, outputs: &[OutputValues]) -> Result<Kernel, String> {
    Ok(generate(graph, outputs, &[])?.0)
}
