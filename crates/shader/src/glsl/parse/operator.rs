//! The types and code of prefix and infix operators (sections 5.8 to 5.11).

use super::Parser;
use super::expression::{Expression, Open};
use crate::glsl::code::Action;
use crate::glsl::diagnostic::{Compiled, Position};
use crate::glsl::types::Type;
use crate::{Binary, DataType};

impl<'a> Parser<'a> {
    /// Writes what comes between the code of the two operands.
    pub(super) fn begin_infix(
        &mut self,
        operator: &'a str,
        position: Position,
        mut left: Expression,
    ) -> Compiled<Open<'a>> {
        match operator {
            "%" | "%=" | "<<" | "<<=" | ">>" | ">>=" | "&" | "&=" | "|" | "|=" | "^" | "^=" => {
                return position.error(format_args!("the operator `{operator}` is reserved before GLSL 1.30"));
            }
            "=" | "+=" | "-=" | "*=" | "/=" => self.mark_written(&left)?,
            _ => self.load(&mut left)?,
        }
        let mut branch = 0;
        if matches!(operator, "?" | "&&" | "||") {
            self.require_bool(&left)?;
            branch = self.begin_if();
        }
        match operator {
            "?" => return Ok(Open::Then { condition: left, branch }),
            "," => self.code.push(Action::Drop { size: left.ty.size() }),
            "+=" | "-=" | "*=" | "/=" => self.code.push(Action::LoadAndKeep),
            "||" => {
                self.code.push(Action::Number(1.0));
                branch = self.begin_else(branch);
            }
            _ => {}
        }
        Ok(Open::Infix { operator, position, left, branch })
    }

    /// Completes an operator with its last operand.
    pub(super) fn apply(&mut self, open: Open, mut last: Expression) -> Compiled<Expression> {
        if let Open::Prefix { operator: operator @ ("++" | "--"), position } = open {
            return self.increment(operator, position, last, false);
        }
        self.load(&mut last)?;
        match open {
            Open::Prefix { operator, position } => {
                match (operator, last.ty.data()) {
                    ("+", Some(data)) if data.is_numeric() => {}
                    ("-", Some(data)) if data.is_numeric() => self.code.push(Action::Negate { size: last.ty.size() }),
                    ("!", Some(DataType::Bool(1))) => self.code.push(Action::Not),
                    _ => return position.error(format_args!("`{operator}` cannot be applied to a `{}`", last.ty)),
                }
                Ok(Expression { position, ..last })
            }
            Open::Infix { operator, position, left, branch } => {
                let Some(ty) = self.infix(operator, &left.ty, &last.ty, branch) else {
                    let (left, right) = (left.ty, last.ty);
                    return position
                        .error(format_args!("`{operator}` cannot be applied to a `{left}` and a `{right}`"));
                };
                Ok(Expression { ty, constant: left.constant && last.constant, place: None, ..left })
            }
            Open::Otherwise { condition, then, branch } => {
                let Some(ty) = self.common_type(&then.ty, &last.ty) else {
                    return then
                        .position
                        .error(format_args!("`?:` cannot choose between a `{}` and a `{}`", then.ty, last.ty));
                };
                self.end_if(branch, ty.size());
                Ok(Expression { ty, constant: condition.constant && then.constant && last.constant, ..condition })
            }
            _ => unreachable!("a bracket has no precedence"),
        }
    }

    /// The type in which two values are compared or chosen between.
    fn common_type(&self, a: &Type, b: &Type) -> Option<Type> {
        let common =
            [a, b].into_iter().find(|to| a.converts_to(to, self.language) && b.converts_to(to, self.language))?;
        (!common.has_sampler() && (self.language.is_120() || common.array.is_none())).then(|| common.clone())
    }

    fn infix(&mut self, operator: &str, left: &Type, right: &Type, branch: usize) -> Option<Type> {
        match operator {
            "," => return Some(right.clone()),
            "+" | "-" | "*" | "/" => return self.arithmetic(operator, left, right),
            "=" | "+=" | "-=" | "*=" | "/=" => {
                let value = if operator == "=" { right.clone() } else { self.arithmetic(&operator[..1], left, right)? };
                self.code.push(Action::Store);
                let allowed = self.language.is_120() || left.array.is_none();
                return (allowed && value.converts_to(left, self.language)).then(|| left.clone());
            }
            "==" | "!=" => {
                let allowed = |ty: &Type| *ty != Type::VOID && (self.language.is_120() || !ty.has_array());
                let size = self.common_type(left, right).filter(allowed)?.size();
                self.code.push(Action::Equal { size, negated: operator == "!=" });
            }
            "<" | ">" | "<=" | ">=" => {
                self.common_type(left, right).filter(|ty| *ty == Type::FLOAT || *ty == Type::INT)?;
                let op = if operator.ends_with('=') { Binary::LessOrEqual } else { Binary::Less };
                self.code.push(Action::Compare { op, reversed: operator.starts_with('>') });
            }
            _ if *left != Type::BOOL || *right != Type::BOOL => return None,
            "^^" => self.code.push(Action::Equal { size: 1, negated: true }),
            "||" => self.end_if(branch, 1),
            _ => {
                let middle = self.begin_else(branch);
                self.code.push(Action::Number(0.0));
                self.end_if(middle, 1);
            }
        }
        Some(Type::BOOL)
    }

    fn arithmetic(&mut self, operator: &str, left: &Type, right: &Type) -> Option<Type> {
        use DataType::{Float, Int, Matrix};
        let left = left.data().filter(|data| data.is_numeric())?;
        let right = right.data().filter(|data| data.is_numeric())?;
        let integer = matches!((left, right), (Int(_), Int(_)));
        let converted = |data| match data {
            Int(size) if !integer => self.language.is_120().then_some(Float(size)),
            _ => Some(data),
        };
        let (left, right) = (converted(left)?, converted(right)?);
        let product = match (operator, left, right) {
            ("*", Matrix { columns, rows }, Float(size @ 2..)) => Some((rows, [columns, size], 1, Float(rows))),
            ("*", Float(size @ 2..), Matrix { columns, rows }) => Some((1, [size, rows], columns, Float(columns))),
            ("*", Matrix { columns: inner, rows }, Matrix { columns, rows: depth }) => {
                Some((rows, [inner, depth], columns, Matrix { columns, rows }))
            }
            _ => None,
        };
        if let Some((rows, [inner, depth], columns, result)) = product {
            self.code.push(Action::Product { rows, inner, columns });
            return (inner == depth).then(|| result.into());
        }
        let op = match operator {
            "+" => Binary::Add,
            "-" => Binary::Subtract,
            "*" => Binary::Multiply,
            _ => Binary::Divide,
        };
        let sizes = [left, right].map(|data| data.components() as u8);
        self.code.push(Action::Arithmetic { op, left: sizes[0], right: sizes[1], integer });
        (left == right || sizes.contains(&1)).then(|| if sizes[0] == 1 { right } else { left }.into())
    }
}
