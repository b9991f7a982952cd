//! Links shaders into a program. A variable is active if code that `main` can reach names it.

mod attributes;
mod interface;
mod stage;
mod uniforms;
mod varyings;

pub use stage::LinkedStage;

use super::Shader;
use super::lower::Strategy;
use crate::{Program, Stage, codegen};

/// The error is the cause.
type Linked<T = ()> = Result<T, String>;

/// `bindings` are the names and locations given to `glBindAttribLocation`. The error is the info log.
pub fn link(shaders: &[&Shader], bindings: &[(&str, u32)]) -> Result<Program, String> {
    link_with(shaders, bindings, Strategy::Optimize).map_err(|cause| format!("error: {cause}\n"))
}

pub fn link_with(shaders: &[&Shader], bindings: &[(&str, u32)], strategy: Strategy) -> Linked<Program> {
    let vertex = linked_stage(shaders, Stage::Vertex)?;
    let fragment = linked_stage(shaders, Stage::Fragment)?;
    if let (Some(vertex), Some(fragment)) = (&vertex, &fragment) {
        varyings::check(vertex, fragment)?;
    }
    let layout = uniforms::UniformLayout::new(&vertex.iter().chain(&fragment).collect::<Vec<_>>())?;
    let mut attributes = vertex.as_ref().map_or(Ok(Vec::new()), |vertex| attributes::locate(vertex, bindings))?;
    let lower_vertex = |stage| interface::lower(stage, &layout, &attributes, None, strategy);
    let lowered_vertex = vertex.as_ref().map(lower_vertex).transpose()?;
    let mut program = Program::default();
    let mut packing = Vec::new();
    if let Some(stage) = &fragment {
        let mut lowered = interface::lower(stage, &layout, &[], lowered_vertex.as_ref(), strategy)?;
        packing = varyings::pack(&mut lowered.graph, &lowered.varyings, &lowered.outputs)?;
        program.fragment = Some(codegen::fragment_kernel(&lowered.graph, &lowered.outputs)?);
    }
    if let (Some(stage), Some(mut lowered)) = (&vertex, lowered_vertex) {
        varyings::check_written(&packing, stage)?;
        lowered.outputs.extend(varyings::outputs(&packing, &lowered.varyings));
        if let Some(input) = codegen::affine_input(&mut lowered.graph, &lowered.outputs) {
            attributes::move_to_front(input, &mut attributes, bindings, &mut lowered.graph);
        }
        program.vertex = Some(codegen::vertex_stage(&mut lowered.graph, &lowered.outputs)?);
    }
    Ok(Program { uniforms: layout.active, storage: layout.storage, attributes, ..program })
}

fn linked_stage<'a>(shaders: &[&'a Shader], stage: Stage) -> Linked<Option<LinkedStage<'a>>> {
    let units: Vec<_> = shaders.iter().filter(|shader| shader.stage() == stage).map(|shader| &*shader.unit).collect();
    if units.is_empty() {
        return Ok(None);
    }
    let name = if stage == Stage::Vertex { "vertex" } else { "fragment" };
    let linked = LinkedStage::new(units).map_err(|cause| format!("in the {name} stage, {cause}"))?;
    let writes = |name| linked.global(name).is_some_and(|variable| variable.written);
    if stage == Stage::Vertex && !writes("gl_Position") {
        return Err("the vertex stage does not write gl_Position".to_owned());
    }
    if writes("gl_FragColor") && writes("gl_FragData") {
        return Err("the fragment stage writes both gl_FragColor and gl_FragData".to_owned());
    }
    Ok(Some(linked))
}
