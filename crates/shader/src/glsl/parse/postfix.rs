//! Indices, fields, swizzles and increments (sections 5.5 to 5.7).

use super::Parser;
use super::expression::{Access, Expression};
use crate::glsl::code::{Action, Swizzle};
use crate::glsl::diagnostic::{Compiled, Position};
use crate::glsl::types::{Element, Type};
use crate::{DataType, limits};

impl Parser<'_> {
    /// Makes the code that was written last leave a place.
    pub(super) fn spill(&mut self, expression: &mut Expression) {
        if expression.place.is_none() {
            self.code.push(Action::Spill { size: expression.ty.size() });
            expression.place = Some(Access { variable: None, repeats: false });
        }
    }

    pub(super) fn postfix(&mut self, mut base: Expression) -> Compiled<Expression> {
        let position = self.position();
        let operator = self.advance();
        if operator != "." {
            return self.increment(operator, position, base, true);
        }
        let name = self.identifier()?;
        if self.accept("(") {
            return self.method(position, name, base);
        }
        self.spill(&mut base);
        match (&base.ty.element, base.ty.array) {
            (Element::Structure(structure), None) if let Some(field) = structure.field(name) => {
                self.code.push(Action::Field { offset: field.offset, size: field.ty.size() });
                Ok(Expression { ty: field.ty.clone(), ..base })
            }
            (&Element::Data(vector), None) if let Some(swizzle) = parse_swizzle(name, vector) => {
                self.code.push(Action::Swizzle(swizzle));
                let components = swizzle.as_slice();
                let repeats = (1..components.len()).any(|index| components[..index].contains(&components[index]));
                let place = base.place.map(|access| Access { repeats: access.repeats || repeats, ..access });
                Ok(Expression { ty: vector.resized(swizzle.length).into(), place, ..base })
            }
            _ => position.error(format_args!("a `{}` has no `.{name}`", base.ty)),
        }
    }

    /// The array is not evaluated.
    fn method(&mut self, position: Position, name: &str, array: Expression) -> Compiled<Expression> {
        self.expect(")")?;
        self.require_120(position, "a method")?;
        let ("length", Some(length @ 1..)) = (name, array.ty.array) else {
            return position.error(format_args!("a `{}` has no `.{name}()`", array.ty));
        };
        self.code.truncate(array.start);
        self.code.push(Action::Number(length as f32));
        Ok(Expression { ty: Type::INT, constant: true, place: None, ..array })
    }

    pub(super) fn increment(
        &mut self,
        operator: &str,
        position: Position,
        target: Expression,
        gives_old: bool,
    ) -> Compiled<Expression> {
        if !target.ty.data().is_some_and(DataType::is_numeric) {
            return position.error(format_args!("`{operator}` cannot be applied to a `{}`", target.ty));
        }
        self.mark_written(&target)?;
        self.code.push(Action::Increment { amount: if operator == "++" { 1.0 } else { -1.0 }, gives_old });
        Ok(Expression { place: None, ..target })
    }

    pub(super) fn index(&mut self, base: Expression, mut index: Expression) -> Compiled<Expression> {
        self.load(&mut index)?;
        let position = index.position;
        let (ty, count): (Type, u32) = match (base.ty.array, base.ty.data()) {
            (Some(length), _) => (base.ty.element_type(), length),
            (_, Some(DataType::Matrix { columns, rows })) => (DataType::Float(rows).into(), columns.into()),
            (_, Some(vector)) if vector.components() > 1 => (vector.resized(1).into(), vector.components() as u32),
            _ => return position.error(format_args!("a `{}` cannot be indexed", base.ty)),
        };
        if index.ty != Type::INT {
            return position.error(format_args!("an index must be an `int`, and this is a `{}`", index.ty));
        }
        let stride = ty.size();
        if !index.constant {
            if base.ty.is_unsized() {
                return position.error("an array needs a length before it has an index that is not constant");
            }
            self.code.push(Action::Index { count, stride });
            return Ok(Expression { ty, constant: false, ..base });
        }
        let number = self.take_constant(&index)?[0];
        let variable = base.place.and_then(|access| access.variable).map(|index| &mut self.unit.variables[index]);
        let count = match &variable {
            _ if !base.ty.is_unsized() => count,
            Some(variable) if variable.name == "gl_TexCoord" => limits::TEXTURE_COORDS as u32,
            _ => limits::TYPE_COMPONENTS as u32 / stride,
        };
        if !(0.0..count as f32).contains(&number) {
            return position.error(format_args!("the index {number} is outside the `{}`", base.ty));
        }
        if let Some(variable) = variable.filter(|_| base.ty.is_unsized()) {
            variable.indexed_length = variable.indexed_length.max(number as u32 + 1);
        }
        self.code.push(Action::Field { offset: number as u32 * stride, size: stride });
        Ok(Expression { ty, ..base })
    }
}

fn parse_swizzle(name: &str, vector: DataType) -> Option<Swizzle> {
    let (1, size @ 2..) = vector.shape() else { return None };
    let letters = ["xyzw", "rgba", "stpq"].into_iter().find(|letters| letters.contains(&name[..1]))?;
    let mut components = [0; 4];
    for (index, letter) in name.chars().enumerate() {
        *components.get_mut(index)? = letters[..size.into()].find(letter)? as u8;
    }
    Some(Swizzle { components, length: name.len() as u8 })
}
