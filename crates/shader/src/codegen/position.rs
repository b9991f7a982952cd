//! Splits a vertex stage at its position, and recognizes a position that is a matrix times one input.

use std::collections::HashMap;

use super::{OutputValues, generate};
use crate::ssa::{Graph, Op, Value};
use crate::{Binary, Input, Output, PositionForm, VertexStage};

/// How many matrices in a row are multiplied out, such as projection, view and model.
const LONGEST_CHAIN: usize = 6;

/// The weights of an input's four components, and an addend. All are uniform.
type AffineRow = [Value; 5];

fn position_of(outputs: &[OutputValues]) -> Option<[Value; 4]> {
    outputs.iter().find(|(output, _)| *output == Output::Position).map(|(_, values)| *values)
}

/// The input that the position is an affine function of.
pub fn affine_input(graph: &mut Graph, outputs: &[OutputValues]) -> Option<Input> {
    Some(affine_form(graph, position_of(outputs)?)?.0)
}

pub fn vertex_stage(graph: &mut Graph, outputs: &[OutputValues]) -> Result<VertexStage, String> {
    let is_geometry = |output| matches!(output, Output::Position | Output::ClipVertex | Output::PointSize);
    let (mut geometry, others): (Vec<OutputValues>, Vec<OutputValues>) =
        outputs.iter().partition(|it| is_geometry(it.0));
    let position = position_of(outputs);
    let is_fixed_function = position == Some(graph.fixed_function_position());
    let affine = position.filter(|_| !is_fixed_function).and_then(|position| affine_form(graph, position));
    if let Some((input, rows)) = affine {
        let components = graph.input(input);
        geometry.retain(|(output, _)| *output != Output::Position);
        geometry.push((Output::Position, rows.map(|row| graph.dot_plus(&components, &row[..4], row[4]))));
    }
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

fn affine_form(graph: &mut Graph, position: [Value; 4]) -> Option<(Input, [AffineRow; 4])> {
    let mut search = AffineSearch { graph, input: None, known: HashMap::new() };
    let mut rows = [[Value::ZERO; 5]; 4];
    for (row, value) in rows.iter_mut().zip(position) {
        // Only a final sum is taken in. One before a product may move the origin, so as to keep precision.
        let node = search.graph.node(value);
        let (term, addend) = match (node.op, &node.arguments[..]) {
            (Op::Binary(Binary::Add), &[term, addend]) if search.graph.is_uniform(addend) => (term, addend),
            _ => (value, Value::ZERO),
        };
        *row = search.row(term, 0)?;
        row[4] = search.graph.sum(row[4], addend);
    }
    Some((search.input.filter(|&input| input != Input::InstanceId)?, rows))
}

struct AffineSearch<'a> {
    graph: &'a mut Graph,
    input: Option<Input>,
    known: HashMap<Value, AffineRow>,
}

impl AffineSearch<'_> {
    fn row(&mut self, value: Value, depth: usize) -> Option<AffineRow> {
        if let Some(&row) = self.known.get(&value) {
            return Some(row);
        }
        let node = self.graph.node(value);
        let mut row = [Value::ZERO; 5];
        let sum = match node.op {
            _ if node.uniform => vec![value],
            Op::Input(input, component) if *self.input.get_or_insert(input) == input => {
                row[usize::from(component)] = Value::ONE;
                return Some(row);
            }
            Op::Dot if depth < LONGEST_CHAIN => node.arguments.clone(),
            Op::Binary(Binary::Multiply) if depth < LONGEST_CHAIN => [&[Value::ZERO], &node.arguments[..]].concat(),
            _ => return None,
        };
        row[4] = sum[0];
        for term in sum[1..].chunks(2) {
            let weight = Some(term[1]).filter(|&weight| self.graph.is_uniform(weight))?;
            for (total, inner) in row.iter_mut().zip(self.row(term[0], depth + 1)?) {
                *total = self.graph.multiply_add(inner, weight, *total);
            }
        }
        self.known.insert(value, row);
        Some(row)
    }
}
