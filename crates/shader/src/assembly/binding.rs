//! Bindings to attributes, results, constants and program parameters.

use super::{Assembled, Assembler, Vector};
use crate::ssa::Value;
use crate::{Face, Input, Output, Stage, StateVector, limits};

pub const FACES: [(&str, Face); 2] = [("front", Face::Front), ("back", Face::Back)];
/// The meaning says whether the colour is the secondary one.
const COLORS: [(&str, bool); 2] = [("primary", false), ("secondary", true)];

/// The generic attribute that a program may not bind along with a conventional one (table X.2.1).
fn generic_alias(input: Input) -> Option<Input> {
    Some(Input::Attribute(match input {
        Input::Normal => 2,
        Input::Color => 3,
        Input::SecondaryColor => 4,
        Input::FogCoord => 5,
        Input::TexCoord(unit) => 8 + unit,
        _ => return None,
    }))
}

impl Assembler<'_> {
    pub(super) fn attribute_prefix(&self) -> &'static str {
        if self.stage == Stage::Vertex { "vertex" } else { "fragment" }
    }

    pub(super) fn attribute_binding(&mut self) -> Assembled<Vector> {
        let prefix = self.attribute_prefix();
        let scanner = &mut self.scanner;
        scanner.expect(prefix)?;
        scanner.expect(".")?;
        let start = *scanner;
        let input = match (scanner.advance(), self.stage) {
            ("color", _) if scanner.optional_member(&COLORS) == Some(true) => Input::SecondaryColor,
            ("color", _) => Input::Color,
            ("fogcoord", _) => Input::FogCoord,
            ("texcoord", _) => Input::TexCoord(scanner.optional_index(limits::TEXTURE_COORDS)?),
            ("position", Stage::Fragment) => Input::FragCoord,
            ("position", Stage::Vertex) => Input::Position,
            ("normal", Stage::Vertex) => Input::Normal,
            ("attrib", Stage::Vertex) => match scanner.index(limits::VERTEX_ATTRIBUTES)? {
                0 => Input::Position,
                index => Input::Attribute(index),
            },
            _ => return start.unexpected(format_args!("an attribute of a {prefix}")),
        };
        self.attributes.insert(input);
        if self
            .attributes
            .iter()
            .filter_map(|&bound| generic_alias(bound))
            .any(|alias| self.attributes.contains(&alias))
        {
            return start
                .error("the program binds both a conventional attribute and the generic one that may alias it");
        }
        let [x, y, z, w] = self.graph.input(input);
        Ok(match input {
            Input::Normal => [x, y, z, Value::ONE],
            Input::FogCoord => [x, Value::ZERO, Value::ZERO, Value::ONE],
            _ => [x, y, z, w],
        })
    }

    pub(super) fn result_binding(&mut self) -> Assembled<Output> {
        let scanner = &mut self.scanner;
        scanner.expect("result")?;
        scanner.expect(".")?;
        let start = *scanner;
        Ok(match (scanner.advance(), self.stage) {
            ("color", Stage::Fragment) if self.options.draw_buffers => {
                Output::FragData(scanner.optional_index(limits::DRAW_BUFFERS)?)
            }
            ("color", Stage::Fragment) => Output::FragColor,
            ("depth", Stage::Fragment) => Output::Depth,
            ("position", Stage::Vertex) if self.options.position_invariant => {
                return start.error("a position-invariant program cannot bind result.position");
            }
            ("position", Stage::Vertex) => Output::Position,
            ("fogcoord", Stage::Vertex) => Output::FogCoord,
            ("pointsize", Stage::Vertex) => Output::PointSize,
            ("texcoord", Stage::Vertex) => Output::TexCoord(scanner.optional_index(limits::TEXTURE_COORDS)?),
            ("color", Stage::Vertex) => match (scanner.optional_member(&FACES), scanner.optional_member(&COLORS)) {
                (Some(Face::Back), Some(true)) => Output::BackSecondaryColor,
                (Some(Face::Back), _) => Output::BackColor,
                (_, Some(true)) => Output::FrontSecondaryColor,
                _ => Output::FrontColor,
            },
            _ => return start.unexpected("a result of this kind of program"),
        })
    }

    pub(super) fn single_parameter(&mut self) -> Assembled<Vector> {
        let parameter = self.parameter_binding(false)?[0];
        self.counts.parameters += u32::from(self.parameters.insert(parameter));
        Ok(parameter)
    }

    /// With `several` the binding may be a range or a whole matrix.
    pub(super) fn parameter_binding(&mut self, several: bool) -> Assembled<Vec<Vector>> {
        let state = if self.scanner.accept("state") {
            super::state::state_binding(&mut self.scanner, self.stage, several)?
        } else if self.scanner.accept("program") {
            let is_local = self.scanner.member(&[("env", false), ("local", true)])?;
            let bank = if is_local { StateVector::ProgramLocal } else { StateVector::ProgramEnv };
            self.scanner.range(limits::PROGRAM_BANK_PARAMETERS, several)?.map(|index| bank(index as u16)).collect()
        } else {
            return Ok(vec![self.constant()?]);
        };
        Ok(state.into_iter().map(|vector| self.graph.state(vector)).collect())
    }

    fn signed_number(&mut self) -> Assembled<Value> {
        let sign = if self.scanner.minus() { -1.0 } else { 1.0 };
        Ok(self.graph.constant(sign * self.scanner.number()?))
    }

    fn constant(&mut self) -> Assembled<Vector> {
        if !self.scanner.accept("{") {
            return Ok([self.signed_number()?; 4]);
        }
        let mut vector = [self.signed_number()?, Value::ZERO, Value::ZERO, Value::ONE];
        for component in &mut vector[1..] {
            if self.scanner.accept(",") {
                *component = self.signed_number()?;
            }
        }
        self.scanner.expect("}").map(|()| vector)
    }
}
