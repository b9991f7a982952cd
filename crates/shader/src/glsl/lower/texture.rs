//! Texture lookups (section 8.7).

use super::Machine;
use crate::glsl::code::TextureFunction;
use crate::ssa::{LevelKind, Value};
use crate::{Binary, Stage};

impl Machine<'_> {
    /// Pops the arguments after the sampler, and gives them as the graph takes them.
    fn lookup_arguments(&mut self, function: TextureFunction) -> (LevelKind, Vec<Value>) {
        let dimensions = function.target.dimensions();
        let padded =
            |values: &[Value]| [0, 1, 2].map(|axis| if axis < dimensions { values[axis] } else { Value::ZERO });
        let in_vertex = self.stage.units[self.cursor.unit].language.stage == Stage::Vertex;
        let (level, extra) = match function.level {
            LevelKind::Implicit if in_vertex => (LevelKind::Explicit, vec![Value::ZERO]),
            LevelKind::Implicit => (LevelKind::Implicit, Vec::new()),
            LevelKind::Gradients => {
                (LevelKind::Gradients, self.pop_many(2 * dimensions).chunks(dimensions).flat_map(padded).collect())
            }
            level => match (level, self.pop()) {
                (LevelKind::Bias, Value::ZERO) => (LevelKind::Implicit, Vec::new()),
                (_, amount) => (level, vec![amount]),
            },
        };
        let given = self.pop_many(function.coordinates.into());
        let mut arguments = padded(&given).to_vec();
        if function.shadow {
            arguments[2] = given[2];
        }
        arguments.extend(given.last().filter(|_| function.projective));
        arguments.extend(extra);
        (level, arguments)
    }

    /// Where an index has left it open which sampler is meant, each that it could be gets a branch.
    pub(super) fn texture(&mut self, function: TextureFunction) {
        let (level, arguments) = self.lookup_arguments(function);
        let chosen = self.pop();
        let mut color = [Value::ZERO; 4];
        for (index, &sampler) in self.samplers.iter().enumerate() {
            let index = self.graph.constant(index as f32);
            let matches = self.graph.binary(Binary::Equal, chosen, index);
            if matches == Value::ONE {
                color = self.graph.sample(sampler, function.projective, level, &arguments);
            } else if matches != Value::ZERO && (sampler.target, sampler.shadow) == (function.target, function.shadow) {
                self.graph.begin_if(matches, true);
                let texel = self.graph.sample(sampler, function.projective, level, &arguments);
                self.graph.end_if();
                color = [0, 1, 2, 3].map(|component| self.graph.select(matches, texel[component], color[component]));
            }
        }
        self.values.extend(color);
    }
}
