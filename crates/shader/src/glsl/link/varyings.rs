//! Matches the varyings of the two stages, and packs the components that the fragment stage needs.

use std::collections::{HashMap, HashSet};

use super::Linked;
use super::stage::LinkedStage;
use crate::codegen::{OutputValues, needed_nodes};
use crate::glsl::code::{Storage, Variable};
use crate::ssa::{Graph, Op, Value};
use crate::{Input, Output, limits};

/// The most nodes that are copied from the vertex graph for one component.
const LARGEST_IMPORT: usize = 24;
const VECTORS: usize = limits::VARYING_FLOATS / 4;

/// A varying's name and components, in one stage.
pub struct VaryingValues<'a> {
    pub name: &'a str,
    /// The components of one of its vectors or columns.
    pub rows: usize,
    pub values: Vec<Value>,
}

/// For each packed vector, the varying and component that each of its own components holds.
pub type Packing<'a> = Vec<Vec<(&'a str, usize)>>;

fn varyings<'a>(stage: &'a LinkedStage) -> impl Iterator<Item = &'a Variable> {
    stage.globals.iter().map(|global| &global.variable).filter(|variable| variable.storage == Storage::Varying)
}

pub fn check(vertex: &LinkedStage, fragment: &LinkedStage) -> Linked {
    let outputs: HashMap<&str, &Variable> =
        varyings(vertex).map(|variable| (variable.name.as_str(), variable)).collect();
    let all_invariant = vertex.units.iter().any(|unit| unit.language.all_invariant);
    for input in varyings(fragment) {
        let name = &input.name;
        let Some(output) = outputs.get(name.as_str()) else {
            if input.used {
                return Err(format!(
                    "the fragment stage reads the varying `{name}`, which the vertex stage does not declare"
                ));
            }
            continue;
        };
        let either_unsized = input.ty.is_unsized() || output.ty.is_unsized();
        let lengths_agree =
            input.ty.array == output.ty.array || (either_unsized && input.ty.array.and(output.ty.array).is_some());
        if input.ty.element != output.ty.element || !lengths_agree {
            return Err(format!(
                "the varying `{name}` is a `{}` in one stage and a `{}` in the other",
                output.ty, input.ty
            ));
        }
        if input.invariant != output.invariant && !all_invariant {
            return Err(format!("the varying `{name}` must be `invariant` in both stages, or in neither"));
        }
    }
    Ok(())
}

/// The components of a varying in the fragment graph. One that the vertex stage makes uniform needs no interpolation,
/// and nor does one that repeats an earlier component of its vector.
pub fn fragment_values(graph: &mut Graph, size: usize, source: Option<(&Graph, &VaryingValues)>) -> Vec<Value> {
    let mut values = Vec::new();
    for index in 0..size {
        let known = source.filter(|_| graph.optimize).and_then(|(vertex_graph, varying)| {
            let value = *varying.values.get(index)?;
            let earlier = (index - index % varying.rows..index).find(|&earlier| varying.values[earlier] == value);
            earlier
                .map(|earlier| values[earlier])
                .or_else(|| graph.import(vertex_graph, value, &mut { LARGEST_IMPORT }))
        });
        values.push(known.unwrap_or_else(|| graph.add(Op::UnpackedVarying(graph.nodes.len() as u32), &[])));
    }
    values
}

/// Turns the fragment graph's varyings into inputs. A vector stays within one input while there is room, so that it can
/// be the straight coordinates of a lookup.
pub fn pack<'a>(graph: &mut Graph, varyings: &[VaryingValues<'a>], outputs: &[OutputValues]) -> Linked<Packing<'a>> {
    let results: Vec<Value> = outputs.iter().flat_map(|(_, values)| *values).collect();
    let mut uses = needed_nodes(graph, &results);
    let mut vectors: Vec<Vec<(&str, usize, Value)>> = Vec::new();
    for varying in varyings {
        let components: Vec<_> =
            varying.values.iter().enumerate().map(|(index, &value)| (varying.name, index, value)).collect();
        for vector in components.chunks(varying.rows) {
            let mut is_interpolated =
                |value: Value| !graph.is_uniform(value) && std::mem::take(&mut uses[value.index()]) > 0;
            vectors.push(vector.iter().copied().filter(|&(.., value)| is_interpolated(value)).collect());
        }
    }
    vectors.retain(|vector| !vector.is_empty());
    if vectors.iter().map(Vec::len).sum::<usize>() > limits::VARYING_FLOATS {
        return Err(format!("the fragment stage reads more than {} components of varyings", limits::VARYING_FLOATS));
    }
    vectors.sort_by_key(|vector| std::cmp::Reverse(vector.len()));
    let mut packed: Vec<Vec<_>> = Vec::new();
    for vector in vectors {
        match packed.iter_mut().find(|earlier| earlier.len() + vector.len() <= 4) {
            Some(earlier) => earlier.extend(vector),
            None => packed.push(vector),
        }
    }
    if packed.len() > VECTORS {
        packed = packed.concat().chunks(4).map(<[_]>::to_vec).collect();
    }
    for (vector, index) in packed.iter().zip(0..) {
        for (&(.., value), component) in vector.iter().zip(0..) {
            graph.nodes[value.index()].op = Op::Input(Input::Varying(index), component);
        }
    }
    Ok(packed.iter().map(|vector| vector.iter().map(|&(name, index, _)| (name, index)).collect()).collect())
}

/// Section 4.3.6: what the fragment stage needs must be assigned to somewhere, if only in code that never runs.
pub fn check_written(packing: &Packing, vertex: &LinkedStage) -> Linked {
    let variables = vertex.units.iter().flat_map(|unit| &unit.variables);
    let written: HashSet<&str> =
        variables.filter(|it| it.written && it.storage == Storage::Varying).map(|it| it.name.as_str()).collect();
    match packing.iter().flatten().find(|(name, _)| !written.contains(name)) {
        Some((name, _)) => {
            Err(format!("the fragment stage reads the varying `{name}`, which the vertex stage never writes"))
        }
        None => Ok(()),
    }
}

/// The vertex stage's outputs for a packing.
pub fn outputs(packing: &Packing, varyings: &[VaryingValues]) -> Vec<OutputValues> {
    let value = |&(name, index): &(&str, usize)| {
        let written =
            varyings.iter().find(|varying| varying.name == name).and_then(|varying| varying.values.get(index));
        written.copied().unwrap_or(Value::ZERO)
    };
    let output = |(vector, index): (&Vec<_>, u8)| {
        (Output::Varying(index), [0, 1, 2, 3].map(|component| vector.get(component).map_or(Value::UNWRITTEN, value)))
    };
    packing.iter().zip(0..).map(output).collect()
}
