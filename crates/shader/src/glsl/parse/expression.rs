//! Reads expressions (chapter 5) by operator precedence, with a stack of its own in place of recursion.

use std::sync::Arc;

use super::Parser;
use super::call::OpenCall;
use crate::Stage;
use crate::glsl::code::{Action, Storage};
use crate::glsl::diagnostic::{Compiled, Position};
use crate::glsl::lower;
use crate::glsl::token::{TokenKind, parse_integer};
use crate::glsl::types::Type;

/// An expression whose code has been written.
#[derive(Clone)]
pub struct Expression {
    pub ty: Type,
    pub position: Position,
    /// The index of its first action.
    pub start: usize,
    /// It is a constant expression (section 4.3.3).
    pub constant: bool,
    /// Set if its code leaves a place, and not a value.
    pub place: Option<Access>,
}

#[derive(Clone, Copy)]
pub struct Access {
    /// The variable that the place is in. The expression's first action names it.
    pub variable: Option<usize>,
    /// A swizzle names a component twice.
    pub repeats: bool,
}

/// What waits for the operand that is being read.
pub enum Open<'a> {
    Prefix {
        operator: &'a str,
        position: Position,
    },
    /// For `&&` and `||`, `branch` is the index of the action that skips the right operand.
    Infix {
        operator: &'a str,
        position: Position,
        left: Expression,
        branch: usize,
    },
    Then {
        condition: Expression,
        branch: usize,
    },
    Otherwise {
        condition: Expression,
        then: Expression,
        branch: usize,
    },
    Parenthesis,
    Index(Expression),
    Call(OpenCall<'a>),
}

const SEQUENCE: u8 = 1;
const ASSIGNMENT: u8 = 2;
const SELECTION: u8 = 3;
const PREFIX: u8 = 15;

/// Section 5.1. A greater number binds more tightly.
fn precedence(operator: &str) -> Option<u8> {
    Some(match operator {
        "," => SEQUENCE,
        "=" | "+=" | "-=" | "*=" | "/=" | "%=" | "<<=" | ">>=" | "&=" | "^=" | "|=" => ASSIGNMENT,
        "?" => SELECTION,
        "||" => 4,
        "^^" => 5,
        "&&" => 6,
        "|" => 7,
        "^" => 8,
        "&" => 9,
        "==" | "!=" => 10,
        "<" | ">" | "<=" | ">=" => 11,
        "<<" | ">>" => 12,
        "+" | "-" => 13,
        "*" | "/" | "%" => 14,
        _ => return None,
    })
}

impl Open<'_> {
    /// `None` for a bracket, which only its own closing token ends.
    fn precedence(&self) -> Option<u8> {
        match self {
            Self::Prefix { .. } => Some(PREFIX),
            Self::Infix { operator, .. } => precedence(operator),
            // The last operand of a selection may be an assignment.
            Self::Otherwise { .. } => Some(ASSIGNMENT),
            _ => None,
        }
    }
}

impl<'a> Parser<'a> {
    pub(super) fn value(&mut self) -> Compiled<Expression> {
        let mut expression = self.expression(true)?;
        self.load(&mut expression)?;
        Ok(expression)
    }

    /// An expression that a comma ends.
    pub(super) fn assignment_value(&mut self) -> Compiled<Expression> {
        let mut expression = self.expression(false)?;
        self.load(&mut expression)?;
        Ok(expression)
    }

    pub(super) fn discarded_expression(&mut self) -> Compiled<()> {
        let size = self.value()?.ty.size();
        self.code.push(Action::Drop { size });
        Ok(())
    }

    /// Makes the code that was written last leave a value.
    pub(super) fn load(&mut self, expression: &mut Expression) -> Compiled<()> {
        if expression.ty.is_unsized() {
            return expression.position.error("an array without a length can only be indexed");
        }
        if expression.place.take().is_some() {
            self.code.push(Action::Load);
        }
        Ok(())
    }

    /// Evaluates the constant expression that was written last and loaded, and removes its code.
    pub(super) fn take_constant(&mut self, expression: &Expression) -> Compiled<Arc<[f32]>> {
        let code = self.code.split_off(expression.start);
        match code[..] {
            [Action::Number(number)] => Ok([number].into()),
            _ => lower::evaluate(&code, &mut self.budget).or_else(|cause| expression.position.error(cause)),
        }
    }

    fn expression(&mut self, takes_comma: bool) -> Compiled<Expression> {
        let mut open = Vec::new();
        let mut operand = self.operand(&mut open)?;
        loop {
            let position = self.position();
            let operator = self.peek();
            if matches!(operator, "." | "++" | "--") {
                operand = self.postfix(operand)?;
                continue;
            }
            if self.accept("[") {
                self.spill(&mut operand);
                open.push(Open::Index(operand));
                operand = self.operand(&mut open)?;
                continue;
            }
            let level = precedence(operator).unwrap_or(0);
            let binds_first = |earlier: u8| earlier > level || (earlier == level && level != ASSIGNMENT);
            while let Some(earlier) = open.pop_if(|earlier| earlier.precedence().is_some_and(binds_first)) {
                operand = self.apply(earlier, operand)?;
            }
            let ends_argument =
                level == SEQUENCE && open.last().map_or(!takes_comma, |last| matches!(last, Open::Call(_)));
            if level > 0 && !ends_argument {
                self.advance();
                open.push(self.begin_infix(operator, position, operand)?);
                operand = self.operand(&mut open)?;
            } else if let Some(bracket) = open.pop() {
                operand = match self.close(bracket, operand, &mut open)? {
                    Some(closed) => closed,
                    None => self.operand(&mut open)?,
                };
            } else {
                return Ok(operand);
            }
        }
    }

    /// Reads the token that follows an operand within a bracket. `None` means that another operand follows.
    fn close(
        &mut self,
        bracket: Open<'a>,
        mut operand: Expression,
        open: &mut Vec<Open<'a>>,
    ) -> Compiled<Option<Expression>> {
        match bracket {
            Open::Index(base) => {
                self.expect("]")?;
                self.index(base, operand).map(Some)
            }
            Open::Then { condition, branch } => {
                self.expect(":")?;
                self.load(&mut operand)?;
                open.push(Open::Otherwise { condition, then: operand, branch: self.begin_else(branch) });
                Ok(None)
            }
            Open::Call(mut call) => {
                self.add_argument(&mut call, operand)?;
                if self.accept(",") {
                    open.push(Open::Call(call));
                    return Ok(None);
                }
                self.expect(")")?;
                self.call(call).map(Some)
            }
            _ => self.expect(")").map(|()| Some(operand)),
        }
    }

    /// Reads prefix operators and opening brackets up to a literal, a variable, or a call without arguments.
    fn operand(&mut self, open: &mut Vec<Open<'a>>) -> Compiled<Expression> {
        loop {
            let position = self.position();
            match self.peek() {
                "+" | "-" | "!" | "~" | "++" | "--" => open.push(Open::Prefix { operator: self.advance(), position }),
                "(" => {
                    self.advance();
                    open.push(Open::Parenthesis);
                }
                word if self.tokens[0].kind == TokenKind::Number || word == "true" || word == "false" => {
                    return self.literal();
                }
                word if self.peek_at(1) == "(" || (self.peek_at(1) == "[" && self.find_type(word).is_some()) => {
                    let call = self.begin_call()?;
                    if self.peek() == "void" && self.peek_at(1) == ")" {
                        self.advance();
                    }
                    if self.accept(")") {
                        return self.call(call);
                    }
                    open.push(Open::Call(call));
                }
                _ if self.at_identifier() => {
                    let name = self.advance();
                    return self.variable(position, name);
                }
                _ => return self.unexpected("an expression"),
            }
        }
    }

    fn literal(&mut self) -> Compiled<Expression> {
        let position = self.position();
        let (ty, number) = match self.advance() {
            "true" => (Type::BOOL, 1.0),
            "false" => (Type::BOOL, 0.0),
            spelling => match parse_integer(spelling) {
                Some(integer) => (Type::INT, integer as i32 as f32),
                None => (Type::FLOAT, self.float_literal(position, spelling)?),
            },
        };
        self.code.push(Action::Number(number));
        Ok(Expression { ty, position, start: self.code.len() - 1, constant: true, place: None })
    }

    fn float_literal(&mut self, position: Position, spelling: &str) -> Compiled<f32> {
        let digits = spelling.strip_suffix(['f', 'F']).unwrap_or(spelling);
        let Some(number) = digits.parse().ok().filter(|_| digits.contains(['.', 'e', 'E'])) else {
            return position.error(format_args!("`{spelling}` is not a number"));
        };
        if digits != spelling && !self.language.is_120() {
            position.warn(self.log, "the suffix of a float needs `#version 120`");
        }
        Ok(number)
    }

    pub(super) fn variable(&mut self, position: Position, name: &'a str) -> Compiled<Expression> {
        let Some(index) = self.find_variable(name) else {
            return position.error(format_args!("`{name}` is not declared as a variable"));
        };
        let variable = &mut self.unit.variables[index];
        variable.used = true;
        let value = variable.value.clone().filter(|_| variable.storage == Storage::Constant);
        let constant = value.is_some();
        let start = self.code.len();
        self.code.push(value.map_or(Action::Variable { index, written: false }, Action::Constant));
        let place = Some(Access { variable: Some(index), repeats: false });
        Ok(Expression { ty: variable.ty.clone(), position, start, constant, place })
    }

    /// Checks that an expression can be assigned to (section 5.8), and notes that it is.
    pub(super) fn mark_written(&mut self, target: &Expression) -> Compiled<()> {
        let position = target.position;
        let Some(Access { variable: Some(index), repeats }) = target.place else {
            return position.error("only a variable, or a part of one, can be assigned to");
        };
        let variable = &mut self.unit.variables[index];
        let writable = match variable.storage {
            Storage::Local | Storage::Global | Storage::BuiltInOutput => !target.ty.has_sampler(),
            Storage::Varying => self.language.stage == Stage::Vertex,
            _ => false,
        };
        if !writable {
            return position.error(format_args!("`{}` is read-only", variable.name));
        }
        if repeats {
            return position.error("a swizzle that names a component twice cannot be assigned to");
        }
        variable.written = true;
        self.code[target.start] = Action::Variable { index, written: true };
        Ok(())
    }
}
