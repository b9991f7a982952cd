//! Declarations of variables and structures (chapter 4).

use super::Parser;
use super::expression::Expression;
use super::scope::Symbol;
use crate::glsl::code::{Action, Storage, Variable};
use crate::glsl::diagnostic::{Compiled, Position};
use crate::glsl::token::TokenKind;
use crate::glsl::types::{Element, Structure, Type};
use crate::{DataType, Stage, limits};

/// A structure or an array's length within another takes this many levels of [`limits::NESTING`].
const TYPE_NESTING: usize = 6;

#[derive(Clone, Copy, Default, PartialEq)]
pub struct Qualifiers {
    storage: Option<Storage>,
    invariant: bool,
    centroid: bool,
}

impl<'a> Parser<'a> {
    /// A type starts a declaration, unless it is that of a constructor.
    pub(super) fn at_declaration(&self) -> bool {
        match self.peek() {
            "const" | "attribute" | "uniform" | "varying" | "struct" => true,
            "invariant" | "centroid" if self.language.is_120() => true,
            word if self.find_type(word).is_some() => {
                let mut depth = 0;
                let after_length = (1..self.tokens.len()).map(|distance| self.peek_at(distance)).find(|&spelling| {
                    let within = depth > 0 || spelling == "[";
                    depth += i32::from(spelling == "[") - i32::from(spelling == "]");
                    !within
                });
                after_length != Some("(")
            }
            _ => false,
        }
    }

    pub(super) fn global_declaration(&mut self) -> Compiled<()> {
        if self.language.is_120() && self.peek() == "invariant" && matches!(self.peek_at(2), "," | ";") {
            return self.invariant_declaration();
        }
        self.declaration()?;
        self.unit.initializers.append(&mut self.code);
        Ok(())
    }

    /// Section 4.6.1. Equal expressions give equal results here anyway.
    fn invariant_declaration(&mut self) -> Compiled<()> {
        while self.advance() != ";" {
            let position = self.position();
            let name = self.identifier()?;
            let Some(index) = self.find_variable(name) else {
                return position.error(format_args!("`{name}` is not declared"));
            };
            let variable = &mut self.unit.variables[index];
            let is_interpolated = variable.storage == Storage::BuiltInInput && self.language.stage == Stage::Fragment;
            if !is_interpolated && !matches!(variable.storage, Storage::Varying | Storage::BuiltInOutput) {
                return position
                    .error(format_args!("`{name}` cannot be invariant, as it does not pass between stages"));
            }
            if variable.used {
                return position.error(format_args!("`{name}` must be declared invariant before it is used"));
            }
            variable.invariant = true;
            if !matches!(self.peek(), "," | ";") {
                return self.unexpected("`,` or `;`");
            }
        }
        Ok(())
    }

    pub(super) fn declaration(&mut self) -> Compiled<()> {
        let position = self.position();
        let qualifiers = self.qualifiers()?;
        let ty = self.type_specifier()?;
        if self.peek_at(1) == "(" {
            if qualifiers != Qualifiers::default() {
                return position.error("a function's result cannot have qualifiers");
            }
            return self.function(ty);
        }
        if self.accept(";") {
            return Ok(());
        }
        loop {
            self.declarator(qualifiers, &ty)?;
            if !self.accept(",") {
                return self.expect(";");
            }
        }
    }

    fn qualifiers(&mut self) -> Compiled<Qualifiers> {
        let position = self.position();
        let invariant = self.language.is_120() && self.accept("invariant");
        let centroid = self.language.is_120() && self.accept("centroid");
        let storage = match self.peek() {
            "const" => Some(Storage::Constant),
            "attribute" => Some(Storage::Attribute),
            "uniform" => Some(Storage::Uniform),
            "varying" => Some(Storage::Varying),
            _ => None,
        };
        if (invariant || centroid) && storage != Some(Storage::Varying) {
            return position.error("only a varying can be `invariant` or `centroid`");
        }
        if let Some(storage) = storage {
            let word = self.advance();
            if storage != Storage::Constant && !self.scopes.is_global() {
                return position.error(format_args!("`{word}` cannot be used within a function"));
            }
        }
        Ok(Qualifiers { storage, invariant, centroid })
    }

    pub(super) fn type_specifier(&mut self) -> Compiled<Type> {
        let ty = if self.accept("struct") {
            self.nested(TYPE_NESTING, Self::structure)?
        } else {
            let Some(ty) = self.find_type(self.peek()) else { return self.unexpected("a type") };
            self.advance();
            ty
        };
        if self.peek() == "[" {
            self.require_120(self.position(), "an array type")?;
        }
        self.array_suffix(ty)
    }

    /// Reads the brackets, if any, that make an array of `element`.
    pub(super) fn array_suffix(&mut self, element: Type) -> Compiled<Type> {
        let position = self.position();
        if !self.accept("[") {
            return Ok(element);
        }
        let length = if self.peek() == "]" { Type::UNSIZED } else { self.nested(TYPE_NESTING, Self::array_length)? };
        self.expect("]")?;
        if element.array.is_some() || self.peek() == "[" {
            return position.error("there are no arrays of arrays");
        }
        if element == Type::VOID {
            return position.error("there are no arrays of void");
        }
        Self::checked_size(position, element.array_of(length))
    }

    pub(super) fn checked_size(position: Position, ty: Type) -> Compiled<Type> {
        if ty.size() as usize > limits::TYPE_COMPONENTS {
            return position.error(format_args!("`{ty}` has more than {} components", limits::TYPE_COMPONENTS));
        }
        Ok(ty)
    }

    fn array_length(&mut self) -> Compiled<u32> {
        let length = self.assignment_value()?;
        let has_sequence = self.code[length.start..].iter().any(|action| matches!(action, Action::Drop { .. }));
        if length.ty != Type::INT || !length.constant || has_sequence {
            return length.position.error("an array's length must be a constant integer");
        }
        match self.take_constant(&length)?[0] {
            number @ 1.0.. => Ok(number as u32),
            _ => length.position.error("an array's length must be greater than zero"),
        }
    }

    fn structure(&mut self) -> Compiled<Type> {
        let position = self.position();
        let name = if self.peek() == "{" { None } else { Some(self.identifier()?) };
        self.expect("{")?;
        let mut members = Vec::new();
        while members.is_empty() || !self.accept("}") {
            if self.peek() == "struct" && self.language.is_120() {
                return self.position().error("version 1.20 does not allow a structure to be defined within another");
            }
            let ty = self.type_specifier()?;
            loop {
                let position = self.position();
                let field = self.identifier()?;
                self.check_not_reserved(position, field)?;
                let ty = self.array_suffix(ty.clone())?;
                if ty == Type::VOID || ty.is_unsized() {
                    return position.error(format_args!("the field `{field}` cannot be of type `{ty}`"));
                }
                members.push((field, ty));
                if !self.accept(",") {
                    break self.expect(";")?;
                }
            }
        }
        let structure = Structure::new(name.unwrap_or("struct"), members)
            .or_else(|field| position.error(format_args!("the structure has two fields named `{field}`")))?;
        if structure.depth > limits::NESTING {
            return position.error(format_args!("structures nest more than {} deep", limits::NESTING));
        }
        let ty = Self::checked_size(position, structure.into())?;
        if let Some(name) = name {
            self.declare(position, name, Symbol::Structure(ty.clone()))?;
        }
        Ok(ty)
    }

    /// The declaration that a loop's condition may be. Gives the variable's name.
    pub(super) fn condition_declaration(&mut self) -> Compiled<&'a str> {
        let ty = self.type_specifier()?;
        let name = self.peek();
        if self.tokens[0].kind != TokenKind::Word || self.peek_at(1) != "=" {
            return self.unexpected("a variable with an initializer");
        }
        self.declarator(Qualifiers::default(), &ty).map(|()| name)
    }

    fn declarator(&mut self, qualifiers: Qualifiers, ty: &Type) -> Compiled<()> {
        let position = self.position();
        let name = self.identifier()?;
        let ty = self.array_suffix(ty.clone())?;
        let storage =
            qualifiers.storage.unwrap_or(if self.scopes.is_global() { Storage::Global } else { Storage::Local });
        let mut variable = Variable {
            invariant: qualifiers.invariant,
            centroid: qualifiers.centroid,
            ..Variable::new(name, ty, storage)
        };
        if let Some(cause) = self.objection(&variable) {
            return position.error(format_args!("`{name}` cannot be declared so: {cause}"));
        }
        let initializer = if self.accept("=") { self.initializer(position, &mut variable)? } else { None };
        if storage == Storage::Constant && variable.value.is_none() {
            return position.error(format_args!("the constant `{name}` needs an initializer"));
        }
        let index = match self.resized_array(position, name, &variable)? {
            Some(index) => index,
            None => {
                let index = self.add_variable(variable);
                self.declare(position, name, Symbol::Variable(index))?;
                index
            }
        };
        match (storage, initializer) {
            (Storage::Local, initializer) => {
                self.code.push(Action::Declare { index, initialized: initializer.is_some() })
            }
            (_, Some(value)) => {
                self.unit.variables[index].has_computed_initializer = true;
                let target = Action::Variable { index, written: true };
                self.code.extend([target, Action::Store, Action::Drop { size: value.ty.size() }]);
            }
            (_, None) => {}
        }
        Ok(())
    }

    fn objection(&self, variable: &Variable) -> Option<&'static str> {
        let ty = &variable.ty;
        let of_floats = matches!(ty.element, Element::Data(DataType::Float(_) | DataType::Matrix { .. }));
        Some(match variable.storage {
            _ if *ty == Type::VOID => "a variable cannot be void",
            Storage::Uniform => return None,
            _ if ty.has_sampler() => "a sampler must be a uniform or a parameter",
            Storage::Attribute if self.language.stage != Stage::Vertex => "only a vertex shader has attributes",
            Storage::Attribute if ty.array.is_some() => "an attribute cannot be an array",
            Storage::Attribute | Storage::Varying if !of_floats => "attributes and varyings must be made of floats",
            _ => return None,
        })
    }

    /// Gives the initializer, unless its value has gone into the variable in place of code.
    fn initializer(&mut self, position: Position, variable: &mut Variable) -> Compiled<Option<Expression>> {
        match variable.storage {
            Storage::Attribute | Storage::Varying => {
                return position.error("attributes and varyings cannot have initializers");
            }
            Storage::Uniform => self.require_120(position, "a uniform's initializer")?,
            _ => {}
        }
        if variable.ty.array.is_some() {
            self.require_120(position, "an array's initializer")?;
        }
        let value = self.assignment_value()?;
        if variable.ty.is_unsized() && value.ty.array.is_some() {
            variable.ty.array = value.ty.array;
        }
        if !value.ty.converts_to(&variable.ty, self.language) || variable.ty.has_sampler() {
            return position.error(format_args!("a `{}` cannot initialize a `{}`", value.ty, variable.ty));
        }
        match variable.storage {
            Storage::Constant | Storage::Uniform | Storage::Global if value.constant => {
                variable.value = Some(self.take_constant(&value)?);
                Ok(None)
            }
            Storage::Constant | Storage::Uniform => value
                .position
                .error(format_args!("the initializer of `{}` must be a constant expression", variable.name)),
            _ => Ok(Some(value)),
        }
    }

    /// An array without a length may be declared again with one (section 4.1.9). Gives the variable, if this is that.
    fn resized_array(&mut self, position: Position, name: &'a str, new: &Variable) -> Compiled<Option<usize>> {
        let is_tex_coord = name == "gl_TexCoord" && new.storage == Storage::Varying;
        if is_tex_coord {
            self.find_variable(name);
        }
        let Some(&Symbol::Variable(index)) = self.scopes.get_here(name) else { return Ok(None) };
        let old = &mut self.unit.variables[index];
        let Some(length) = new.ty.array else { return Ok(None) };
        if !old.ty.is_unsized() || old.ty.element != new.ty.element || (old.storage != new.storage && !is_tex_coord) {
            return Ok(None);
        }
        if length != Type::UNSIZED && length < old.indexed_length {
            return position.error(format_args!("`{name}` has been indexed past the length {length}"));
        }
        if is_tex_coord && length as usize > limits::TEXTURE_COORDS {
            return position.error("gl_TexCoord cannot be longer than gl_MaxTextureCoords");
        }
        old.ty = new.ty.clone();
        old.value.clone_from(&new.value);
        Ok(Some(index))
    }
}
