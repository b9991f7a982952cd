//! Prototypes and definitions of functions (section 6.1).

use super::Parser;
use super::scope::Symbol;
use crate::glsl::code::{Body, Direction, Function, Storage, Variable};
use crate::glsl::diagnostic::{Compiled, Position};
use crate::glsl::types::Type;
use crate::limits;

struct Parameter<'a> {
    position: Position,
    name: Option<&'a str>,
    ty: Type,
    direction: Direction,
}

impl<'a> Parser<'a> {
    /// Reads what follows the result's type.
    pub(super) fn function(&mut self, result: Type) -> Compiled<()> {
        let position = self.position();
        let name = self.identifier()?;
        self.check_not_reserved(position, name)?;
        let parameters = self.parameters()?;
        if result.is_unsized() || result.has_sampler() {
            return position.error(format_args!("a function cannot return a `{result}`"));
        }
        if name == "main" && (result != Type::VOID || !parameters.is_empty()) {
            return position.error("`main` must be `void main()`");
        }
        let is_global = self.scopes.is_global();
        if !is_global && (self.language.is_120() || self.peek() == "{") {
            return position.error("a function cannot be declared within another");
        }
        let signature = parameters.iter().map(|parameter| (parameter.ty.clone(), parameter.direction)).collect();
        let index = self.declare_function(
            position,
            name,
            Function { name: name.to_owned(), result, parameters: signature, body: None },
        )?;
        if self.accept(";") {
            return Ok(());
        }
        if self.unit.functions[index].body.is_some() {
            return position.error(format_args!("the function `{name}` is already defined"));
        }
        self.function_body(index, parameters)
    }

    fn parameters(&mut self) -> Compiled<Vec<Parameter<'a>>> {
        self.expect("(")?;
        if self.peek() == "void" && self.peek_at(1) == ")" {
            self.advance();
        }
        let mut parameters = Vec::new();
        while !self.accept(")") {
            if !parameters.is_empty() {
                self.expect(",")?;
            }
            parameters.push(self.parameter()?);
        }
        Ok(parameters)
    }

    fn parameter(&mut self) -> Compiled<Parameter<'a>> {
        let position = self.position();
        let constant = self.accept("const");
        let word = if matches!(self.peek(), "in" | "out" | "inout") { self.advance() } else { "in" };
        let direction = match (word, constant) {
            ("in", false) => Direction::In,
            ("in", true) => Direction::ConstIn,
            ("out", false) => Direction::Out,
            (_, false) => Direction::InOut,
            (_, true) => return position.error(format_args!("an `{word}` parameter cannot be `const`")),
        };
        let ty = self.type_specifier()?;
        let name = self.at_identifier().then(|| self.advance());
        let ty = self.array_suffix(ty)?;
        if ty == Type::VOID || ty.is_unsized() || (direction.is_output() && ty.has_sampler()) {
            return position.error(format_args!("an `{word}` parameter cannot be of type `{ty}`"));
        }
        if direction.is_output() && ty.array.is_some() {
            self.require_120(position, "an array as an `out` parameter")?;
        }
        Ok(Parameter { position, name, ty, direction })
    }

    fn declare_function(&mut self, position: Position, name: &'a str, new: Function) -> Compiled<usize> {
        match self.scopes.get_here(name) {
            Some(Symbol::Variable(_)) if !self.language.is_120() => {}
            Some(_) => return position.error(format_args!("`{name}` is already declared in this scope")),
            None => {}
        }
        let overloads = self.scopes.functions.entry(name).or_default();
        let functions = &mut self.unit.functions;
        let same_types =
            |old: &Function| old.parameters.iter().map(|(ty, _)| ty).eq(new.parameters.iter().map(|(ty, _)| ty));
        if let Some(&index) = overloads.iter().find(|&&index| same_types(&functions[index])) {
            if functions[index].result != new.result || functions[index].parameters != new.parameters {
                return position.error(format_args!("`{name}` was declared with another result or other qualifiers"));
            }
            return Ok(index);
        }
        if overloads.len() == limits::OVERLOADS {
            return position.error(format_args!("`{name}` has more than {} overloads", limits::OVERLOADS));
        }
        overloads.push(functions.len());
        functions.push(new);
        Ok(functions.len() - 1)
    }

    fn function_body(&mut self, index: usize, parameters: Vec<Parameter<'a>>) -> Compiled<()> {
        let first_parameter = self.unit.variables.len();
        self.scopes.open();
        for Parameter { position, name, ty, direction } in parameters {
            let Some(name) = name else { return position.error("the parameters of a definition need names") };
            let storage = if direction == Direction::ConstIn { Storage::ReadOnlyLocal } else { Storage::Local };
            let variable = self.add_variable(Variable::new(name, ty, storage));
            self.declare(position, name, Symbol::Variable(variable))?;
        }
        let position = self.position();
        self.result = Some(self.unit.functions[index].result.clone());
        self.block()?;
        self.scopes.close();
        let code = std::mem::take(&mut self.code);
        let function = &mut self.unit.functions[index];
        if function.result != Type::VOID
            && !code.iter().any(|action| matches!(action, crate::glsl::code::Action::Return))
        {
            return position
                .error(format_args!("`{}` must return a `{}`, and has no `return`", function.name, function.result));
        }
        function.body = Some(Body { first_parameter, code });
        Ok(())
    }
}
