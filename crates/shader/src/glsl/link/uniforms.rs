//! Lays out the uniforms that either stage uses, and lists them.

use std::collections::HashMap;

use super::Linked;
use super::stage::{LinkedStage, join};
use crate::glsl::builtin::variables::{BuiltInVariable, Meaning};
use crate::glsl::code::{Storage, Variable};
use crate::glsl::types::{Element, Type};
use crate::{ActiveUniform, DataType, UniformPlace, limits};

#[derive(Default)]
pub struct UniformLayout {
    pub active: Vec<ActiveUniform>,
    pub storage: Vec<f32>,
    /// The offset and type of each variable.
    pub variables: HashMap<String, (u32, Type)>,
    /// The type of the sampler at each offset that has one.
    pub samplers: HashMap<u32, DataType>,
    locations: u32,
    name_bytes: usize,
}

impl UniformLayout {
    pub fn new(stages: &[&LinkedStage]) -> Linked<Self> {
        let mut uniforms: Vec<Variable> = Vec::new();
        let mut by_name = HashMap::new();
        for stage in stages {
            for variable in stage.globals.iter().map(|global| &global.variable) {
                let is_state = || {
                    let built_in = BuiltInVariable::named(&variable.name, stage.units[0].language);
                    built_in.is_some_and(|built_in| matches!(built_in.meaning, Meaning::State(_)))
                };
                if variable.storage == Storage::Uniform || (variable.storage == Storage::BuiltInInput && is_state()) {
                    let index = *by_name.entry(&variable.name).or_insert_with(|| {
                        uniforms.push(variable.clone());
                        uniforms.len() - 1
                    });
                    join(&mut uniforms[index], variable)?;
                    uniforms[index].used |= variable.used;
                }
            }
        }
        for stage in stages {
            let used = stage
                .globals
                .iter()
                .map(|global| &global.variable)
                .filter(|it| it.used && it.storage == Storage::Uniform);
            let components: u64 =
                used.map(|variable| u64::from(uniforms[by_name[&variable.name]].sized_type().size())).sum();
            if components > limits::UNIFORM_COMPONENTS as u64 {
                return Err(format!("a stage's uniforms have more than {} components", limits::UNIFORM_COMPONENTS));
            }
        }
        let mut layout = Self::default();
        uniforms.sort_by_key(|variable| variable.storage != Storage::Uniform);
        for variable in uniforms.iter().filter(|variable| variable.used) {
            let offset = layout.storage.len();
            let stored = variable.storage == Storage::Uniform;
            // An array of state is listed only as far as it is used.
            let is_cut = !stored && variable.ty.array.is_some();
            let ty = if is_cut { variable.ty.array_of(variable.indexed_length) } else { variable.sized_type() };
            layout.add(&variable.name, &ty, stored)?;
            if let Some(value) = &variable.value {
                layout.storage[offset..].copy_from_slice(value);
            }
            layout.variables.insert(variable.name.clone(), (offset as u32, ty));
        }
        Ok(layout)
    }

    /// `stored` is false for built-in state.
    fn add(&mut self, name: &str, ty: &Type, stored: bool) -> Linked {
        self.name_bytes += name.len();
        if self.name_bytes > limits::SOURCE_BYTES {
            return Err(format!("the names of the uniforms have more than {} bytes", limits::SOURCE_BYTES));
        }
        match (&ty.element, ty.array) {
            (Element::Structure(_), Some(length)) => {
                (0..length).try_for_each(|index| self.add(&format!("{name}[{index}]"), &ty.element_type(), stored))
            }
            (Element::Structure(structure), None) => structure
                .fields
                .iter()
                .try_for_each(|field| self.add(&format!("{name}.{}", field.name), &field.ty, stored)),
            (&Element::Data(data_type), array_length) => {
                let place = stored.then(|| self.store(data_type, array_length.unwrap_or(1)));
                self.active.push(ActiveUniform { name: name.to_owned(), data_type, array_length, place });
                Ok(())
            }
            (Element::Void, _) => Ok(()),
        }
    }

    fn store(&mut self, data_type: DataType, elements: u32) -> UniformPlace {
        let place = UniformPlace { location: self.locations, offset: self.storage.len() as u32 };
        if matches!(data_type, DataType::Sampler { .. }) {
            self.samplers.extend((place.offset..place.offset + elements).map(|offset| (offset, data_type)));
        }
        self.locations += elements;
        self.storage.resize(self.storage.len() + elements as usize * data_type.components(), 0.0);
        place
    }
}
