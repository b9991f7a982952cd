//! The integer expressions of `#if`, `#elif` and `#line`.

use super::Preprocessor;
use crate::glsl::diagnostic::{Compiled, Position};
use crate::glsl::token::{Token, TokenKind, parse_integer};
use crate::limits;

/// Binary operators, from the loosest to the tightest.
const PRECEDENCE: [&[&str]; 10] = [
    &["||"],
    &["&&"],
    &["|"],
    &["^"],
    &["&"],
    &["==", "!="],
    &["<", ">", "<=", ">="],
    &["<<", ">>"],
    &["+", "-"],
    &["*", "/", "%"],
];

impl Preprocessor<'_> {
    pub(super) fn condition(&mut self, position: Position, line: &[Token]) -> Compiled<bool> {
        match self.integers(position, line)?[..] {
            [value] => Ok(value != 0),
            _ => position.error("the condition must be one expression"),
        }
    }

    /// The values of the expressions that follow one another in `line`.
    pub(super) fn integers(&mut self, position: Position, line: &[Token]) -> Compiled<Vec<i64>> {
        let line = self.replace_defined(line)?;
        let line = self.expand(&line, 0)?;
        let line = self.replace_defined(&line)?;
        let mut evaluator = Evaluator { text: &self.text, rest: &line, position };
        let mut values = Vec::new();
        while !evaluator.rest.is_empty() {
            match evaluator.binary(0, 0)? {
                Some(value) => values.push(value),
                None => return position.error("the expression divides by zero"),
            }
        }
        Ok(values)
    }

    fn replace_defined(&mut self, mut line: &[Token]) -> Compiled<Vec<Token>> {
        let mut output = Vec::new();
        while let Some((&token, rest)) = line.split_first() {
            line = rest;
            if self.spelling(token) != "defined" {
                output.push(token);
                continue;
            }
            let (name, length) = match *rest {
                [name, ..] if name.kind == TokenKind::Word => (name, 1),
                [open, name, close, ..] if self.spelling(open) == "(" && self.spelling(close) == ")" => (name, 3),
                _ => return token.position.error("`defined` needs the name of a macro"),
            };
            let is_defined = self.macros.contains_key(self.spelling(name));
            output.push(self.number(token, is_defined.into()));
            line = &rest[length..];
        }
        Ok(output)
    }
}

/// A value is `None` if it divides by zero, which is an error only if the result depends on it.
struct Evaluator<'a> {
    text: &'a str,
    rest: &'a [Token],
    position: Position,
}

impl Evaluator<'_> {
    fn take(&mut self) -> Compiled<Token> {
        let Some(&token) = self.rest.split_off_first() else {
            return self.position.error("the expression ends too early");
        };
        Ok(token)
    }

    fn binary(&mut self, loosest: usize, depth: usize) -> Compiled<Option<i64>> {
        let mut left = self.unary(depth)?;
        while let Some(operator) = self.rest.first().map(|token| token.spelling(self.text))
            && let Some(level) = PRECEDENCE.iter().position(|operators| operators.contains(&operator))
            && level >= loosest
        {
            self.take()?;
            let right = self.binary(level + 1, depth + 1)?;
            left = left.and_then(|left| apply(operator, left, right));
        }
        Ok(left)
    }

    fn unary(&mut self, depth: usize) -> Compiled<Option<i64>> {
        let token = self.take()?;
        if depth > limits::NESTING {
            return token.position.error(format_args!("the expression nests more than {} deep", limits::NESTING));
        }
        Ok(match token.spelling(self.text) {
            "+" => self.unary(depth + 1)?,
            "-" => self.unary(depth + 1)?.map(i64::wrapping_neg),
            "~" => self.unary(depth + 1)?.map(|value| !value),
            "!" => self.unary(depth + 1)?.map(|value| (value == 0).into()),
            "(" => {
                let value = self.binary(0, depth + 1)?;
                if self.take()?.spelling(self.text) != ")" {
                    return token.position.error("`(` has no `)`");
                }
                value
            }
            // As in C. The specification calls an undefined name an error, and programs use them.
            _ if token.kind == TokenKind::Word => Some(0),
            spelling => match parse_integer(spelling) {
                None => return token.position.error(format_args!("expected an integer, and found `{spelling}`")),
                value => value,
            },
        })
    }
}

fn apply(operator: &str, a: i64, b: Option<i64>) -> Option<i64> {
    Some(match operator {
        "||" => (a != 0 || b? != 0).into(),
        "&&" => (a != 0 && b? != 0).into(),
        "|" => a | b?,
        "^" => a ^ b?,
        "&" => a & b?,
        "==" => (a == b?).into(),
        "!=" => (a != b?).into(),
        "<" => (a < b?).into(),
        ">" => (a > b?).into(),
        "<=" => (a <= b?).into(),
        ">=" => (a >= b?).into(),
        "<<" => a.wrapping_shl(b? as u32),
        ">>" => a.wrapping_shr(b? as u32),
        "+" => a.wrapping_add(b?),
        "-" => a.wrapping_sub(b?),
        "*" => a.wrapping_mul(b?),
        "/" => a.checked_div(b?)?,
        _ => a.checked_rem(b?)?,
    })
}
