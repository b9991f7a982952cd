//! Gives the vertex stage's attributes their locations (section 2.15.3 of OpenGL 2.1).

use std::cmp::Reverse;

use super::Linked;
use super::stage::LinkedStage;
use crate::glsl::builtin::variables::{BuiltInVariable, Meaning};
use crate::glsl::code::Storage;
use crate::ssa::{Graph, Op};
use crate::{ActiveAttribute, Input, limits};

/// Bound attributes may share a location. Of the others the widest are placed first, each as low as it fits.
pub fn locate(stage: &LinkedStage, bindings: &[(&str, u32)]) -> Linked<Vec<ActiveAttribute>> {
    let mut attributes = Vec::new();
    let mut taken = [false; limits::VERTEX_ATTRIBUTES];
    let mut unbound = Vec::new();
    for global in stage.globals.iter().filter(|global| global.variable.used) {
        let name = &global.variable.name;
        let Some(data_type) = global.variable.ty.data() else { continue };
        let columns = usize::from(data_type.shape().0);
        let mut location = None;
        if global.variable.storage == Storage::Attribute {
            location = bindings.iter().rfind(|(bound, _)| bound == name).map(|&(_, location)| location);
            match location.map(|first| taken.get_mut(first as usize..).and_then(|rest| rest.get_mut(..columns))) {
                Some(Some(locations)) => locations.fill(true),
                Some(None) => {
                    return Err(format!("the attribute `{name}` does not fit at the location it is bound to"));
                }
                None => unbound.push((attributes.len(), columns)),
            }
        } else {
            let language = stage.units[global.declarations[0].0].language;
            let Some(Meaning::Inputs(inputs)) = BuiltInVariable::named(name, language).map(|it| it.meaning) else {
                continue;
            };
            taken[0] |= inputs == [Input::Position];
        }
        attributes.push(ActiveAttribute { name: name.clone(), data_type, location });
    }
    unbound.sort_by_key(|&(_, columns)| Reverse(columns));
    for (index, columns) in unbound {
        let Some(first) = taken.windows(columns).position(|locations| !locations.contains(&true)) else {
            let name = &attributes[index].name;
            return Err(format!("there is no room for `{name}` among the {} attributes", limits::VERTEX_ATTRIBUTES));
        };
        taken[first..first + columns].fill(true);
        attributes[index].location = Some(first as u32);
    }
    Ok(attributes)
}

/// Exchanges `input` with attribute 0, if the program has bound neither. The renderer keeps bounds for that one alone.
pub fn move_to_front(input: Input, attributes: &mut [ActiveAttribute], bindings: &[(&str, u32)], graph: &mut Graph) {
    let Input::Attribute(location) = input else { return };
    let movable = |location| {
        let index = attributes.iter().position(|attribute| attribute.location == Some(location))?;
        let ActiveAttribute { name, data_type, .. } = &attributes[index];
        (data_type.shape().0 == 1 && bindings.iter().all(|(bound, _)| bound != name)).then_some(index)
    };
    let (Some(first), Some(position)) = (movable(0), movable(location.into())) else { return };
    attributes[first].location = Some(location.into());
    attributes[position].location = Some(0);
    graph.rename(|op| match op {
        Op::Input(Input::Position, component) => Op::Input(input, component),
        Op::Input(other, component) if other == input => Op::Input(Input::Position, component),
        _ => op,
    });
}
