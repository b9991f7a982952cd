//! Turns a [`Graph`] into kernels: finds what is needed, selects instructions, and allocates registers.

mod allocation;
mod analysis;
mod emission;
mod selection;
mod uniform_table;

pub use analysis::needed_nodes;

use crate::ssa::{Graph, Op, Value};
use crate::{Input, Kernel, Output, PositionForm, Shared, VertexStage};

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

pub fn vertex_stage(graph: &mut Graph, outputs: &[OutputValues]) -> Result<VertexStage, String> {
    let (geometry, others): (Vec<OutputValues>, Vec<OutputValues>) = outputs
        .iter()
        .partition(|(output, _)| matches!(output, Output::Position | Output::ClipVertex | Output::PointSize));
    let position = outputs.iter().find(|(output, _)| *output == Output::Position).map(|(_, values)| *values);
    let is_fixed_function = position == Some(graph.fixed_function_position());
    let affine = position.filter(|_| !is_fixed_function).and_then(|position| affine_form(graph, position));
    let weights = affine.as_ref().map_or(&[][..], |(_, rows)| rows.as_flattened());
    let (position, places) = generate(graph, &geometry, weights)?;
    let position_form = match affine {
        Some((input, _)) => {
            let rows = std::array::from_fn(|row| std::array::from_fn(|column| places[5 * row + column]));
            PositionForm::Affine { input, rows }
        }
        None if is_fixed_function => PositionForm::FixedFunction,
        None => PositionForm::General,
    };
    Ok(VertexStage { position, varyings: generate(graph, &others, &[])?.0, position_form })
}

/// The input and the weights of [`PositionForm::Affine`], if the position has that form.
fn affine_form(graph: &Graph, position: [Value; 4]) -> Option<(Input, [[Value; 5]; 4])> {
    let mut source = None;
    let mut rows = [[Value::ZERO; 5]; 4];
    for (row, value) in rows.iter_mut().zip(position) {
        let node = graph.node(value);
        let sum = match node.op {
            _ if node.uniform => &[value][..],
            Op::Input(..) => &[Value::ZERO, value, Value::ONE],
            Op::Dot => &node.arguments,
            _ => return None,
        };
        row[4] = sum[0];
        for term in sum[1..].chunks(2) {
            let Op::Input(input, component) = graph.node(term[0]).op else { return None };
            let weight = &mut row[usize::from(component)];
            if *source.get_or_insert(input) != input || *weight != Value::ZERO || !graph.is_uniform(term[1]) {
                return None;
            }
            *weight = term[1];
        }
    }
    Some((source.filter(|&input| input != Input::InstanceId)?, rows))
}
