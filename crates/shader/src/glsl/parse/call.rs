//! Constructors (section 5.4) and calls of functions (section 6.1).

use super::Parser;
use super::expression::Expression;
use super::scope::Symbol;
use crate::DataType;
use crate::glsl::builtin::functions;
use crate::glsl::code::{Action, Direction, Function};
use crate::glsl::diagnostic::{Compiled, Position};
use crate::glsl::types::{Element, Type};

pub struct OpenCall<'a> {
    name: &'a str,
    /// Set for a constructor.
    ty: Option<Type>,
    position: Position,
    start: usize,
    /// Each argument as it was before it was loaded, and the index of its last action.
    arguments: Vec<(Expression, usize)>,
}

impl<'a> Parser<'a> {
    /// Reads up to the first argument.
    pub(super) fn begin_call(&mut self) -> Compiled<OpenCall<'a>> {
        let position = self.position();
        let name = self.peek();
        let ty = if self.find_type(name).is_some() {
            Some(self.type_specifier()?)
        } else {
            self.identifier().map(|_| None)?
        };
        self.expect("(")?;
        Ok(OpenCall { name, ty, position, start: self.code.len(), arguments: Vec::new() })
    }

    pub(super) fn add_argument(&mut self, call: &mut OpenCall, argument: Expression) -> Compiled<()> {
        self.load(&mut argument.clone())?;
        call.arguments.push((argument, self.code.len() - 1));
        Ok(())
    }

    pub(super) fn call(&mut self, call: OpenCall) -> Compiled<Expression> {
        let types: Vec<Type> = call.arguments.iter().map(|(argument, _)| argument.ty.clone()).collect();
        let (ty, foldable) = match &call.ty {
            Some(ty) => match self.construct(ty, &types) {
                Some(ty) => (Self::checked_size(call.position, ty)?, true),
                None => {
                    return call.position.error(format_args!("a `{ty}` cannot be constructed from ({})", list(&types)));
                }
            },
            None => self.call_function(&call, &types)?,
        };
        let constant = foldable && call.arguments.iter().all(|(argument, _)| argument.constant);
        Ok(Expression { ty, position: call.position, start: call.start, constant, place: None })
    }

    /// The components of the arguments, one after another, are already an array or a structure.
    fn construct(&mut self, ty: &Type, arguments: &[Type]) -> Option<Type> {
        let converts = |from: &Type, to: &Type| from.converts_to(to, self.language);
        match (&ty.element, ty.array) {
            _ if ty.has_sampler() || arguments.is_empty() => None,
            (_, Some(length)) => {
                let count = arguments.len() as u32;
                let fits = arguments.iter().all(|argument| converts(argument, &ty.element_type()));
                (fits && (ty.is_unsized() || length == count)).then(|| ty.array_of(count))
            }
            (Element::Structure(structure), None) => {
                let fits =
                    arguments.iter().zip(&structure.fields).all(|(argument, field)| converts(argument, &field.ty));
                (fits && arguments.len() == structure.fields.len()).then(|| ty.clone())
            }
            (&Element::Data(to), None) => {
                let action = self.construct_data(to, arguments)?;
                self.code.push(action);
                Some(ty.clone())
            }
            (Element::Void, None) => None,
        }
    }

    fn construct_data(&self, to: DataType, arguments: &[Type]) -> Option<Action> {
        let data = |argument: &Type| argument.data().filter(|_| !argument.has_sampler());
        let arguments: Vec<DataType> = arguments.iter().map(data).collect::<Option<_>>()?;
        let is_matrix = |data: &DataType| matches!(data, DataType::Matrix { .. });
        let size: usize = arguments.iter().map(|data| data.components()).sum();
        let before_last = size - arguments.last()?.components();
        let fits = if is_matrix(&to) && arguments.iter().any(is_matrix) {
            arguments.len() == 1 && self.language.is_120()
        } else {
            size == 1 || (before_last < to.components() && size >= to.components())
        };
        let converts = arguments.iter().any(|&from| match to {
            DataType::Int(_) => !matches!(from, DataType::Int(_) | DataType::Bool(_)),
            DataType::Bool(_) => !matches!(from, DataType::Bool(_)),
            _ => false,
        });
        let from = (arguments.len() == 1).then_some(arguments[0]);
        fits.then_some(Action::Construct { to, from, size: size as u32, converts })
    }

    /// Gives the result's type, and whether constant arguments make it a constant. A shader's own function comes first
    /// if it fits exactly, then a built-in one, then the shader's own after conversions.
    fn call_function(&mut self, call: &OpenCall, types: &[Type]) -> Compiled<(Type, bool)> {
        let OpenCall { name, position, .. } = *call;
        if self.language.is_120() && matches!(self.scopes.get(name), Some(Symbol::Variable(_))) {
            return position.error(format_args!("`{name}` is a variable here, and cannot be called"));
        }
        let overloads = self.scopes.functions.get(name).map_or(&[][..], Vec::as_slice);
        let function = |index: usize| &self.unit.functions[index];
        let fitting: Vec<usize> =
            overloads.iter().copied().filter(|&index| self.takes(function(index), types)).collect();
        let exact = fitting.iter().find(|&&index| function(index).parameters.iter().map(|(ty, _)| ty).eq(types));
        if exact.is_none()
            && let Some(built_in) = functions::resolve(name, types, self.language)
        {
            if name == "ftransform" {
                // Naming the attribute makes it active, and so keeps others from its location.
                self.variable(position, "gl_Vertex")?;
                self.code.extend([Action::Load, Action::Drop { size: 4 }]);
            }
            self.code.push(built_in.action);
            return Ok((built_in.result, built_in.foldable));
        }
        let index = match (exact, &fitting[..]) {
            (Some(&index), _) | (None, &[index]) => index,
            (None, []) => return position.error(format_args!("there is no function `{name}({})`", list(types))),
            (None, _) => return position.error(format_args!("several functions fit `{name}({})`", list(types))),
        };
        for (number, (argument, last_action)) in call.arguments.iter().enumerate() {
            let direction = self.unit.functions[index].parameters[number].1;
            if direction.is_output() {
                self.mark_written(argument)?;
                self.code[*last_action] =
                    if direction == Direction::Out { Action::Reserve } else { Action::LoadAndKeep };
            }
        }
        self.code.push(Action::Call { index });
        Ok((self.unit.functions[index].result.clone(), false))
    }

    fn takes(&self, function: &Function, arguments: &[Type]) -> bool {
        let fits = |((parameter, direction), argument): (&(Type, Direction), &Type)| match direction {
            Direction::In | Direction::ConstIn => argument.converts_to(parameter, self.language),
            Direction::Out => parameter.converts_to(argument, self.language),
            Direction::InOut => parameter == argument,
        };
        function.parameters.len() == arguments.len() && function.parameters.iter().zip(arguments).all(fits)
    }
}

fn list(types: &[Type]) -> String {
    const MOST: usize = 16;
    let names: Vec<String> = types.iter().take(MOST).map(Type::to_string).collect();
    names.join(", ") + if types.len() > MOST { ", ..." } else { "" }
}
