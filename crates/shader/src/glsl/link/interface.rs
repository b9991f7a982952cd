//! Binds a stage's globals to inputs, uniforms and slots, runs it, and collects what it leaves in its outputs.

use std::collections::HashMap;

use super::Linked;
use super::stage::{Global, LinkedStage};
use super::uniforms::UniformLayout;
use super::varyings::{self, VaryingValues};
use crate::codegen::OutputValues;
use crate::glsl::builtin::variables::{BuiltInVariable, Meaning};
use crate::glsl::code::Storage;
use crate::glsl::lower::{Machine, Root, Strategy};
use crate::ssa::{Graph, Op, Value};
use crate::{ActiveAttribute, DataType, Input, Sampler, SamplerUnit, Stage, limits};

pub struct LoweredStage<'a> {
    pub graph: Graph,
    /// The built-in ones.
    pub outputs: Vec<OutputValues>,
    pub varyings: Vec<VaryingValues<'a>>,
}

struct Binder<'a, 'b> {
    machine: Machine<'a>,
    stage: &'a LinkedStage<'a>,
    uniforms: &'b UniformLayout,
    attributes: &'b [ActiveAttribute],
    /// For a fragment stage: the vertex stage's graph, and the varyings that it writes.
    sources: HashMap<&'b str, (&'b Graph, &'b VaryingValues<'b>)>,
}

pub fn lower<'a>(
    stage: &'a LinkedStage<'a>,
    uniforms: &UniformLayout,
    attributes: &[ActiveAttribute],
    vertex: Option<&LoweredStage>,
    strategy: Strategy,
) -> Linked<LoweredStage<'a>> {
    let sources =
        vertex.iter().flat_map(|vertex| vertex.varyings.iter().map(|it| (it.name, (&vertex.graph, it)))).collect();
    let mut binder = Binder { machine: Machine::new(stage, strategy), stage, uniforms, attributes, sources };
    let mut bound = Vec::new();
    for global in stage.globals.iter().filter(|global| global.variable.used) {
        let (root, size) = binder.root(global)?;
        for &(unit, index) in &global.declarations {
            binder.machine.bind(unit, index, root.clone(), size as u32);
        }
        bound.push((global, root, size));
    }
    binder.machine.run_stage()?;
    let mut outputs = Vec::new();
    let mut varyings = Vec::new();
    for (global, root, size) in bound {
        let variable = &global.variable;
        let values = match &root {
            Root::Slots(first) => &binder.machine.slots()[*first..][..size],
            Root::Values(values) => values,
            _ => continue,
        };
        let rows = variable.ty.element_type().data().map_or(1, |data| data.shape().1.into());
        if variable.storage == Storage::Varying && (variable.written || matches!(root, Root::Values(_))) {
            varyings.push(VaryingValues { name: &variable.name, rows, values: values.to_vec() });
        } else if let Some(BuiltInVariable { meaning: Meaning::Outputs(names), .. }) = binder.built_in(global) {
            let padded =
                |vector: &[Value]| std::array::from_fn(|index| *vector.get(index).unwrap_or(&Value::UNWRITTEN));
            outputs.extend(names.into_iter().zip(values.chunks(rows).map(padded)));
        }
    }
    Ok(LoweredStage { graph: binder.machine.graph, outputs, varyings })
}

impl Binder<'_, '_> {
    fn built_in(&self, global: &Global) -> Option<BuiltInVariable> {
        BuiltInVariable::named(&global.variable.name, self.stage.units[global.declarations[0].0].language)
    }

    /// Gives the root and its size.
    fn root(&mut self, global: &Global) -> Linked<(Root, usize)> {
        let variable = &global.variable;
        let size = variable.sized_type().size() as usize;
        self.machine.charge(size)?;
        let built_in = self.built_in(global);
        let in_fragment = self.stage.units[0].language.stage == Stage::Fragment;
        let graph = &mut self.machine.graph;
        let (values, writable): (Vec<Value>, bool) = match (variable.storage, built_in, &variable.value) {
            (Storage::Uniform, ..) => return self.uniform(&variable.name),
            (storage, Some(built_in), _) => (built_in.initial_values(graph), storage == Storage::BuiltInOutput),
            (Storage::Attribute, ..) => (self.attribute(&variable.name), false),
            (Storage::Varying, ..) if in_fragment => {
                (varyings::fragment_values(graph, size, self.sources.get(variable.name.as_str()).copied()), false)
            }
            (_, _, Some(numbers)) => (numbers.iter().map(|&number| graph.constant(number)).collect(), true),
            _ => (vec![Value::ZERO; size], true),
        };
        let size = values.len();
        Ok((if writable { Root::Slots(self.machine.add_slots(&values)) } else { Root::Values(values.into()) }, size))
    }

    fn attribute(&mut self, name: &str) -> Vec<Value> {
        let attribute =
            self.attributes.iter().find(|attribute| attribute.name == name).expect("a used attribute is active");
        let first = attribute.location.expect("an attribute that is not built in has a location") as u8;
        let (columns, rows) = attribute.data_type.shape();
        let input = |location| if location == 0 { Input::Position } else { Input::Attribute(location) };
        (first..first + columns)
            .flat_map(|location| self.machine.graph.input(input(location)).into_iter().take(rows.into()))
            .collect()
    }

    fn uniform(&mut self, name: &str) -> Linked<(Root, usize)> {
        let (first, ref ty) = self.uniforms.variables[name];
        if !ty.has_sampler() {
            return Ok((Root::Storage(first), ty.size() as usize));
        }
        let Machine { graph, samplers, .. } = &mut self.machine;
        let component = |offset| match self.uniforms.samplers.get(&offset) {
            Some(&DataType::Sampler { target, shadow }) => {
                samplers.push(Sampler { target, shadow, unit: SamplerUnit::Stored(offset) });
                graph.constant((samplers.len() - 1) as f32)
            }
            _ => graph.add(Op::Storage(offset), &[]),
        };
        let values = (first..first + ty.size()).map(component).collect();
        if samplers.len() > limits::TEXTURE_IMAGE_UNITS {
            return Err(format!("a stage uses more than {} samplers", limits::TEXTURE_IMAGE_UNITS));
        }
        Ok((Root::Values(values), ty.size() as usize))
    }
}
