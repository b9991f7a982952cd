//! The sources and destinations of instructions.

use super::{Assembled, Assembler, Name, Vector};
use crate::ssa::{UniformArray, Value};
use crate::{Output, Stage, Unary, limits};

#[derive(Clone, Copy)]
pub enum Register {
    Temporary(usize),
    Result(Output),
}

pub struct Destination {
    pub register: Register,
    pub mask: Vec<usize>,
}

impl Assembler<'_> {
    /// The components that the letters name, and whether they are those of a colour.
    fn components(&self, letters: &str) -> Option<(Vec<usize>, bool)> {
        let within = |names: &str| letters.chars().map(|letter| names.find(letter)).collect::<Option<Vec<usize>>>();
        let colors = || within("rgba").filter(|_| self.stage == Stage::Fragment);
        within("xyzw").map(|it| (it, false)).or_else(|| Some((colors()?, true))).filter(|_| !letters.is_empty())
    }

    /// Reads `.letters` that are `valid`, or else nothing if that is allowed.
    fn suffix(&mut self, required: bool, what: &str, valid: impl Fn(&[usize]) -> bool) -> Assembled<Vec<usize>> {
        if !required && self.scanner.peek() != "." {
            return Ok(vec![0, 1, 2, 3]);
        }
        self.scanner.expect(".")?;
        let Some((components, _)) = self.components(self.scanner.peek()).filter(|(components, _)| valid(components))
        else {
            return self.scanner.unexpected(what);
        };
        self.scanner.advance();
        Ok(components)
    }

    pub(super) fn destination(&mut self) -> Assembled<Destination> {
        let start = self.scanner;
        let name = if start.peek() == "result" { Name::Result(self.result_binding()?) } else { self.declared_name()? };
        let register = match name {
            Name::Temporary(index) => Register::Temporary(index),
            Name::Result(output) => Register::Result(output),
            _ => return start.unexpected("a temporary or a result"),
        };
        let mask = self.suffix(false, "a write mask", |components| components.is_sorted_by(|a, b| a < b))?;
        Ok(Destination { register, mask })
    }

    /// Reads `name.x`.
    pub(super) fn address_register(&mut self) -> Assembled {
        let start = self.scanner;
        if !matches!(self.declared_name()?, Name::Address) {
            return start.unexpected("an address register");
        }
        self.scanner.member(&[("x", ())])
    }

    /// A scalar fills all four components.
    pub(super) fn source(&mut self, scalar: bool) -> Assembled<Vector> {
        let negated = self.scanner.minus();

        let vector = self.source_register()?;
        let what = if scalar { "one component" } else { "a swizzle of one or four components" };
        let swizzle =
            self.suffix(scalar, what, |components| components.len() == 1 || (components.len() == 4 && !scalar))?;
        Ok([0, 1, 2, 3].map(|index| self.signed(negated, vector[swizzle[index % swizzle.len()]])))
    }

    fn signed(&mut self, negated: bool, value: Value) -> Value {
        if negated { self.graph.unary(Unary::Negate, value) } else { value }
    }

    /// The operands of `SWZ`.
    pub(super) fn extended_swizzle(&mut self) -> Assembled<Vector> {
        let vector = self.source_register()?;
        let mut result = [Value::ZERO; 4];
        let mut names_colors = None;
        for component in &mut result {
            self.scanner.expect(",")?;
            let negated = self.scanner.minus();
            let value = match (self.scanner.peek(), self.components(self.scanner.peek())) {
                ("0", _) => Value::ZERO,
                ("1", _) => Value::ONE,
                (_, Some((chosen, color))) if chosen.len() == 1 && *names_colors.get_or_insert(color) == color => {
                    vector[chosen[0]]
                }
                _ => return self.scanner.unexpected("0, 1, or one component from the same set as the others"),
            };
            self.scanner.advance();
            *component = self.signed(negated, value);
        }
        Ok(result)
    }

    fn source_register(&mut self) -> Assembled<Vector> {
        let start = self.scanner;
        if start.peek() == self.attribute_prefix() {
            return self.attribute_binding();
        }
        if matches!(start.peek(), "state" | "program" | "{") || start.at_number() {
            return self.single_parameter();
        }
        match self.declared_name()? {
            Name::Fixed(vector) => Ok(vector),
            Name::Temporary(index) => {
                self.phase.sources.push(index);
                Ok(self.temporaries[index])
            }
            Name::Array(index) => {
                self.scanner.expect("[")?;
                let element = self.array_element(index)?;
                self.scanner.expect("]").map(|()| element)
            }
            Name::Address | Name::Result(_) => start.unexpected("a register that can be read"),
        }
    }

    fn listed_array(&mut self, index: usize) -> Assembled<UniformArray> {
        let array = &mut self.arrays[index];
        if let Some(listed) = array.listed {
            return Ok(listed);
        }
        let mut state = array.elements.iter().filter(|element| self.graph.as_constant(element[0]).is_none());
        if !state.all(|&element| self.relatively_addressed.insert(element)) {
            return self.scanner.error("a parameter is bound twice in arrays that have relative addressing");
        }
        Ok(*array.listed.insert(self.graph.list_array(array.elements.as_flattened())))
    }

    /// A relative index out of range gives the nearest element. As in Mesa, its offset may exceed 63.
    fn array_element(&mut self, index: usize) -> Assembled<Vector> {
        let length = self.arrays[index].elements.len();
        if self.scanner.at_number() {
            return Ok(self.arrays[index].elements[self.scanner.integer_below(length)?]);
        }
        self.address_register()?;
        let mut element = self.address;
        if matches!(self.scanner.peek(), "+" | "-") {
            let sign = if self.scanner.minus() { -1.0 } else { 1.0 };
            let distance = self.scanner.integer_below(limits::PROGRAM_PARAMETERS)?;
            let distance = self.graph.constant(sign * distance as f32);
            element = self.graph.sum(element, distance);
        }
        let listed = self.listed_array(index)?;
        let offset = self.graph.scale(element, 4.0);
        Ok([0, 1, 2, 3].map(|component| self.graph.gather(listed, component, offset, 4 * (length as u32 - 1))))
    }
}
