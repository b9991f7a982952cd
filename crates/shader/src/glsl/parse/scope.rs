//! What names mean (section 4.2).

use std::collections::HashMap;

use super::Parser;
use crate::glsl::builtin::variables::{BuiltInVariable, structure_named};
use crate::glsl::code::Variable;
use crate::glsl::diagnostic::{Compiled, Position};
use crate::glsl::types::Type;

#[derive(Clone)]
pub enum Symbol {
    /// An index into the unit's variables.
    Variable(usize),
    Structure(Type),
}

#[derive(Default)]
pub struct Scopes<'a> {
    /// Each name's meanings with their levels, the innermost last. The global level is 0.
    symbols: HashMap<&'a str, Vec<(usize, Symbol)>>,
    /// The names of each level but the global one.
    levels: Vec<Vec<&'a str>>,
    /// The overloads of each function, as indices into the unit's functions.
    pub functions: HashMap<&'a str, Vec<usize>>,
}

impl Scopes<'_> {
    pub fn open(&mut self) {
        self.levels.push(Vec::new());
    }

    pub fn close(&mut self) {
        for name in self.levels.pop().unwrap_or_default() {
            self.symbols.get_mut(name).and_then(Vec::pop);
        }
    }

    pub fn is_global(&self) -> bool {
        self.levels.is_empty()
    }

    pub fn get(&self, name: &str) -> Option<&Symbol> {
        self.symbols.get(name)?.last().map(|(_, symbol)| symbol)
    }

    /// The meaning that the innermost level gives to a name.
    pub fn get_here(&self, name: &str) -> Option<&Symbol> {
        self.symbols.get(name)?.last().filter(|(level, _)| *level == self.levels.len()).map(|(_, symbol)| symbol)
    }
}

impl<'a> Parser<'a> {
    pub(super) fn check_not_reserved(&self, position: Position, name: &str) -> Compiled<()> {
        if name.starts_with("gl_") {
            return position
                .error(format_args!("`{name}` cannot be declared, as names that start with `gl_` are reserved"));
        }
        Ok(())
    }

    /// In version 1.10 a variable and a function may have one name.
    pub(super) fn declare(&mut self, position: Position, name: &'a str, symbol: Symbol) -> Compiled<()> {
        self.check_not_reserved(position, name)?;
        let apart_from_functions = !self.language.is_120() && matches!(symbol, Symbol::Variable(_));
        let is_function = self.scopes.is_global() && !apart_from_functions && self.scopes.functions.contains_key(name);
        if is_function || self.scopes.get_here(name).is_some() {
            return position.error(format_args!("`{name}` is already declared in this scope"));
        }
        self.scopes.symbols.entry(name).or_default().push((self.scopes.levels.len(), symbol));
        if let Some(level) = self.scopes.levels.last_mut() {
            level.push(name);
        }
        Ok(())
    }

    pub(super) fn add_variable(&mut self, variable: Variable) -> usize {
        self.unit.variables.push(variable);
        self.unit.variables.len() - 1
    }

    /// A built-in variable is declared when it is first named.
    pub(super) fn find_variable(&mut self, name: &'a str) -> Option<usize> {
        match self.scopes.get(name) {
            Some(&Symbol::Variable(index)) => Some(index),
            Some(Symbol::Structure(_)) => None,
            None => {
                let index = self.add_variable(BuiltInVariable::named(name, self.language)?.declaration(name));
                self.scopes.symbols.insert(name, vec![(0, Symbol::Variable(index))]);
                Some(index)
            }
        }
    }

    pub(super) fn find_type(&self, name: &str) -> Option<Type> {
        Type::named(name, self.language).or_else(|| match self.scopes.get(name) {
            Some(Symbol::Structure(ty)) => Some(ty.clone()),
            Some(Symbol::Variable(_)) => None,
            None => structure_named(name),
        })
    }
}
