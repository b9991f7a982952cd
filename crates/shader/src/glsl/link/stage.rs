//! Joins the shaders of one stage: their functions by signature, and their globals by name.

use std::collections::{HashMap, HashSet};

use super::Linked;
use crate::glsl::code::{Action, Body, Function, Storage, Unit, Variable};

pub struct Definition<'a> {
    pub unit: usize,
    pub function: &'a Function,
    pub body: &'a Body,
    /// In actions, saturated. It is set if `main` can reach the function.
    pub inlined_size: Option<usize>,
}

pub struct Global {
    /// `used` and `written` speak of the code that `main` can reach.
    pub variable: Variable,
    /// The unit and index of each declaration.
    pub declarations: Vec<(usize, usize)>,
}

#[derive(Default)]
pub struct LinkedStage<'a> {
    pub units: Vec<&'a Unit>,
    pub definitions: Vec<Definition<'a>>,
    /// For each function of each unit, the index of its definition.
    pub callees: Vec<Vec<Option<usize>>>,
    pub main: usize,
    pub globals: Vec<Global>,
    /// The unit and index of each global that a function other than `main` assigns to.
    pub written_by_functions: Vec<(usize, usize)>,
}

impl<'a> LinkedStage<'a> {
    pub fn new(units: Vec<&'a Unit>) -> Linked<Self> {
        let mut stage = Self { units, ..Self::default() };
        stage.resolve_functions()?;
        for unit in 0..stage.units.len() {
            for callee in stage.calls(unit, &stage.units[unit].initializers) {
                stage.visit(callee)?;
            }
        }
        stage.visit(stage.main)?;
        stage.join_globals()?;
        Ok(stage)
    }

    pub fn global(&self, name: &str) -> Option<&Variable> {
        self.globals.iter().map(|global| &global.variable).find(|variable| variable.name == name)
    }

    fn resolve_functions(&mut self) -> Linked {
        let signature = |function: &'a Function| {
            (function.name.as_str(), function.parameters.iter().map(|(ty, _)| ty).collect::<Vec<_>>())
        };
        let mut defined = HashMap::new();
        for (unit, &code) in self.units.iter().enumerate() {
            for function in &code.functions {
                let Some(body) = &function.body else { continue };
                if defined.insert(signature(function), self.definitions.len()).is_some() {
                    return Err(format!("the function `{}` is defined in two shaders", function.name));
                }
                self.definitions.push(Definition { unit, function, body, inlined_size: None });
            }
        }
        self.main = *defined.get(&("main", Vec::new())).ok_or("there is no function `main`")?;
        let resolve = |function: &'a Function| {
            let index = *defined.get(&signature(function))?;
            let found = self.definitions[index].function;
            let outputs =
                |function: &'a Function| function.parameters.iter().map(|(_, direction)| direction.is_output());
            (found.result == function.result && outputs(found).eq(outputs(function))).then_some(index)
        };
        self.callees = self.units.iter().map(|unit| unit.functions.iter().map(resolve).collect()).collect();
        Ok(())
    }

    /// A function without a definition is an error only if a call of it is not folded away.
    fn calls(&self, unit: usize, code: &[Action]) -> Vec<usize> {
        let callee = |action: &Action| match *action {
            Action::Call { index } => self.callees[unit][index],
            _ => None,
        };
        code.iter().filter_map(callee).collect()
    }

    /// Sizes a function after all that it calls, depth first.
    fn visit(&mut self, root: usize) -> Linked {
        let mut on_path = HashSet::new();
        let mut pending = vec![(root, false)];
        while let Some((index, callees_done)) = pending.pop() {
            let Definition { unit, function, body, inlined_size } = self.definitions[index];
            if callees_done {
                on_path.remove(&index);
                self.definitions[index].inlined_size = Some(self.inlined_size(unit, &body.code));
            } else if inlined_size.is_none() {
                if !on_path.insert(index) {
                    return Err(format!("the function `{}` is recursive", function.name));
                }
                pending.push((index, true));
                pending.extend(self.calls(unit, &body.code).into_iter().map(|callee| (callee, false)));
            }
        }
        Ok(())
    }

    pub fn inlined_size(&self, unit: usize, code: &[Action]) -> usize {
        let sizes = self.calls(unit, code).into_iter().filter_map(|callee| self.definitions[callee].inlined_size);
        sizes.fold(code.len(), usize::saturating_add)
    }

    fn join_globals(&mut self) -> Linked {
        let mut by_name = HashMap::new();
        let mut global_of = HashMap::new();
        for (unit, code) in self.units.iter().enumerate() {
            for (index, variable) in code.variables.iter().enumerate() {
                if matches!(variable.storage, Storage::Local | Storage::ReadOnlyLocal | Storage::Constant) {
                    continue;
                }
                let global = *by_name.entry(&variable.name).or_insert_with(|| {
                    let variable = Variable { used: false, written: false, ..variable.clone() };
                    self.globals.push(Global { variable, declarations: Vec::new() });
                    self.globals.len() - 1
                });
                if !self.globals[global].declarations.is_empty() {
                    join(&mut self.globals[global].variable, variable)?;
                }
                // As in Mesa, a uniform with an initializer is always active.
                self.globals[global].variable.used |= variable.storage == Storage::Uniform && variable.value.is_some();
                self.globals[global].declarations.push((unit, index));
                global_of.insert((unit, index), global);
            }
        }
        let reached = self.definitions.iter().filter(|definition| definition.inlined_size.is_some());
        let bodies =
            reached.map(|definition| (definition.unit, &definition.body.code, definition.function.name != "main"));
        let initializers = self.units.iter().enumerate().map(|(index, unit)| (index, &unit.initializers, false));
        for (unit, code, is_called) in bodies.chain(initializers) {
            for (position, action) in code.iter().enumerate() {
                let Action::Variable { index, written } = *action else { continue };
                let Some(&global) = global_of.get(&(unit, index)) else { continue };
                note_use(&mut self.globals[global].variable, written, code.get(position + 1));
                self.written_by_functions.extend((written && is_called).then_some((unit, index)));
            }
        }
        self.written_by_functions.sort_unstable();
        self.written_by_functions.dedup();
        Ok(())
    }
}

/// `next` is the action after the one that names the variable.
fn note_use(variable: &mut Variable, written: bool, next: Option<&Action>) {
    variable.used = true;
    variable.written |= written;
    let length = match (variable.ty.array, next) {
        (Some(_), Some(Action::Field { offset, size })) => offset / size + 1,
        (length, _) => length.unwrap_or(0),
    };
    variable.indexed_length = variable.indexed_length.max(length);
}

/// Adds another declaration of the same name to what is known of a global.
pub fn join(known: &mut Variable, other: &Variable) -> Linked {
    let name = &other.name;
    if (known.storage, known.centroid) != (other.storage, other.centroid) {
        return Err(format!("`{name}` is declared with different qualifiers"));
    }
    if known.ty.is_unsized() && other.ty.array.is_some() {
        known.ty.array = other.ty.array;
    }
    let length_is_open = other.ty.is_unsized() && known.ty.array.is_some();
    if known.ty.element != other.ty.element || (known.ty.array != other.ty.array && !length_is_open) {
        return Err(format!("`{name}` is declared as a `{}` and as a `{}`", known.ty, other.ty));
    }
    known.indexed_length = known.indexed_length.max(other.indexed_length);
    if known.sized_type().array.is_some_and(|length| length < known.indexed_length) {
        return Err(format!("`{name}` is a `{}`, and another shader indexes it past that length", known.ty));
    }
    let is_initialized = |variable: &Variable| variable.has_computed_initializer || variable.value.is_some();
    known.has_computed_initializer = match known.has_computed_initializer || other.has_computed_initializer {
        true if is_initialized(known) && is_initialized(other) => {
            return Err(format!("`{name}` has several initializers, and not all are constant"));
        }
        computed => computed,
    };
    match (&known.value, &other.value) {
        (Some(a), Some(b)) if !a.iter().zip(&**b).all(|(a, b)| a == b || a.to_bits() == b.to_bits()) => {
            return Err(format!("`{name}` has different initializers"));
        }
        (None, value) => known.value.clone_from(value),
        _ => {}
    }
    known.invariant |= other.invariant;
    Ok(())
}
