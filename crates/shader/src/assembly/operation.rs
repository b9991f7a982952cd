//! The instruction sets, and the meaning of their arithmetic.

use super::Vector;
use crate::ssa::{Graph, Value};
use crate::{Binary, Stage, Unary};

/// `LIT` keeps its exponent within this.
const LARGEST_SHININESS: f32 = 128.0;

#[derive(Clone, Copy)]
pub struct Opcode<'a> {
    pub name: &'a str,
    pub sources: usize,
    /// The sources are single components.
    pub scalar: bool,
}

impl<'a> Opcode<'a> {
    /// The flag says that the word has the suffix `_SAT`.
    pub fn named(word: &'a str, stage: Stage) -> Option<(Self, bool)> {
        let name = word.strip_suffix("_SAT").filter(|&name| stage == Stage::Fragment && name != "KIL").unwrap_or(word);
        let (sources, scalar) = match (name, stage) {
            ("ABS" | "FLR" | "FRC" | "LIT" | "MOV" | "SWZ", _) | ("KIL" | "TEX" | "TXB" | "TXP", Stage::Fragment) => {
                (1, false)
            }
            ("EX2" | "LG2" | "RCP" | "RSQ", _) => (1, true),
            ("ARL" | "EXP" | "LOG", Stage::Vertex) | ("COS" | "SCS" | "SIN", Stage::Fragment) => (1, true),
            ("ADD" | "DP3" | "DP4" | "DPH" | "DST" | "MAX" | "MIN" | "MUL" | "SGE" | "SLT" | "SUB" | "XPD", _) => {
                (2, false)
            }
            ("POW", _) => (2, true),
            ("MAD", _) | ("CMP" | "LRP", Stage::Fragment) => (3, false),
            _ => return None,
        };
        Some((Self { name, sources, scalar }, name != word))
    }

    /// Only the components in `mask` need be right.
    pub fn apply(self, graph: &mut Graph, [a, b, c]: [Vector; 3], mask: &[usize]) -> Vector {
        match self.name {
            "DP3" => [graph.dot(&a[..3], &b); 4],
            "DP4" => [graph.dot(&a, &b); 4],
            "DPH" => [graph.dot(&[a[0], a[1], a[2], Value::ONE], &b); 4],
            "DST" => [Value::ONE, graph.multiply(a[1], b[1]), a[2], b[3]],
            "XPD" => {
                let [x, y, z] = graph.cross(&a, &b);
                [x, y, z, Value::ONE]
            }
            "SCS" => [graph.unary(Unary::Cosine, a[0]), graph.unary(Unary::Sine, a[0]), Value::ZERO, Value::ONE],
            "EXP" => {
                let whole = graph.unary(Unary::Floor, a[0]);
                [
                    graph.unary(Unary::Exp2, whole),
                    graph.subtract(a[0], whole),
                    graph.unary(Unary::Exp2, a[0]),
                    Value::ONE,
                ]
            }
            "LOG" => {
                let size = graph.unary(Unary::Absolute, a[0]);
                let logarithm = graph.unary(Unary::Log2, size);
                let exponent = graph.unary(Unary::Floor, logarithm);
                let power = graph.unary(Unary::Exp2, exponent);
                [exponent, graph.binary(Binary::Divide, size, power), logarithm, Value::ONE]
            }
            "LIT" => light(graph, a),
            _ if self.scalar => [self.component(graph, a[0], b[0], c[0]); 4],
            _ => [0, 1, 2, 3].map(|index| match mask.contains(&index) {
                true => self.component(graph, a[index], b[index], c[index]),
                false => Value::ZERO,
            }),
        }
    }

    fn component(self, graph: &mut Graph, a: Value, b: Value, c: Value) -> Value {
        match self.name {
            "MOV" | "SWZ" => a,
            "ABS" => graph.unary(Unary::Absolute, a),
            "FLR" => graph.unary(Unary::Floor, a),
            "FRC" => graph.unary(Unary::Fraction, a),
            "EX2" => graph.unary(Unary::Exp2, a),
            "LG2" => graph.unary(Unary::Log2, a),
            "RCP" => graph.unary(Unary::Reciprocal, a),
            "RSQ" => {
                let size = graph.unary(Unary::Absolute, a);
                graph.unary(Unary::InverseSquareRoot, size)
            }
            "COS" => graph.unary(Unary::Cosine, a),
            "SIN" => graph.unary(Unary::Sine, a),
            "ADD" => graph.sum(a, b),
            "SUB" => graph.subtract(a, b),
            "MUL" => graph.multiply(a, b),
            "MAX" => graph.binary(Binary::Maximum, a, b),
            "MIN" => graph.binary(Binary::Minimum, a, b),
            "SGE" => graph.binary(Binary::LessOrEqual, b, a),
            "SLT" => graph.binary(Binary::Less, a, b),
            "POW" => graph.binary(Binary::Power, a, b),
            "MAD" => graph.multiply_add(a, b, c),
            "LRP" => graph.mix(c, b, a),
            "CMP" => {
                let negative = graph.is_negative(a);
                graph.select(negative, b, c)
            }
            name => unreachable!("{name} does not work by components"),
        }
    }
}

/// `LIT`, in which zero to the power zero is one.
fn light(graph: &mut Graph, [diffuse, specular, _, shininess]: Vector) -> Vector {
    let [least, most] = [-LARGEST_SHININESS, LARGEST_SHININESS].map(|bound| graph.constant(bound));
    let exponent = graph.clamp(shininess, least, most);
    let specular = graph.binary(Binary::Maximum, specular, Value::ZERO);
    let power = graph.binary(Binary::Power, specular, exponent);
    let is_flat = graph.binary(Binary::Equal, exponent, Value::ZERO);
    let power = graph.select(is_flat, Value::ONE, power);
    let is_lit = graph.binary(Binary::Less, Value::ZERO, diffuse);
    [
        Value::ONE,
        graph.binary(Binary::Maximum, diffuse, Value::ZERO),
        graph.select(is_lit, power, Value::ZERO),
        Value::ONE,
    ]
}
