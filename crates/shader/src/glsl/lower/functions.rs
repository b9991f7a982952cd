//! The meaning of the built-in functions (chapter 8), but for texture lookups.

use std::f32::consts::{LN_2, LOG2_E, PI};

use super::Machine;
use crate::ssa::{Graph, Value};
use crate::{Binary, DataType, Unary};

impl Machine<'_> {
    pub(super) fn built_in(&mut self, name: &str, types: &[DataType]) {
        let mut arguments: Vec<Vec<Value>> = types.iter().rev().map(|data| self.pop_many(data.components())).collect();
        arguments.reverse();
        let graph = &mut self.graph;
        let result = of_vectors(graph, name, &arguments, types).unwrap_or_else(|| {
            let size = arguments.iter().map(Vec::len).max().unwrap_or(0);
            let component = |index: usize| {
                let scalars: Vec<Value> = arguments.iter().map(|argument| argument[index % argument.len()]).collect();
                match scalars[..] {
                    [x] => of_one(graph, name, x),
                    [x, y] => of_two(graph, name, x, y),
                    _ => of_three(graph, name, scalars[0], scalars[1], scalars[2]),
                }
            };
            (0..size).map(component).collect()
        });
        self.values.extend(result);
    }
}

/// `None` for a function that works on each component alone.
fn of_vectors(graph: &mut Graph, name: &str, arguments: &[Vec<Value>], types: &[DataType]) -> Option<Vec<Value>> {
    Some(match (name, arguments) {
        ("ftransform", []) => graph.fixed_function_position().into(),
        ("length", [x]) => vec![graph.length(x)],
        ("distance", [a, b]) => {
            let difference: Vec<Value> = a.iter().zip(b).map(|(&a, &b)| graph.subtract(a, b)).collect();
            vec![graph.length(&difference)]
        }
        ("dot", [a, b]) => vec![graph.dot(a, b)],
        ("cross", [a, b]) => graph.cross(a, b).into(),
        ("normalize", [x]) => graph.normalize(x),
        ("faceforward", [normal, incident, reference]) => {
            let cosine = graph.dot(reference, incident);
            let faces = graph.is_negative(cosine);
            let minus_one = graph.constant(-1.0);
            let sign = graph.select(faces, Value::ONE, minus_one);
            normal.iter().map(|&component| graph.multiply(component, sign)).collect()
        }
        ("reflect", [incident, normal]) => {
            let cosine = graph.dot(normal, incident);
            let factor = graph.scale(cosine, 2.0);
            let component = |(&incident, &normal)| {
                let offset = graph.multiply(normal, factor);
                graph.subtract(incident, offset)
            };
            incident.iter().zip(normal).map(component).collect()
        }
        ("refract", [incident, normal, eta]) => refract(graph, incident, normal, eta[0]),
        ("any", [x]) => vec![x.iter().fold(Value::ZERO, |any, &component| graph.or(any, component))],
        ("all", [x]) => vec![x.iter().fold(Value::ONE, |all, &component| graph.and(all, component))],
        ("outerProduct", [column, row]) => {
            let pairs = row.iter().flat_map(|&b| column.iter().map(move |&a| (a, b)));
            pairs.map(|(a, b)| graph.multiply(a, b)).collect()
        }
        ("transpose", [matrix]) => {
            let rows = types[0].shape().1.into();
            (0..rows).flat_map(|row| matrix[row..].iter().step_by(rows).copied()).collect()
        }
        // Later versions of the language define these as zero, which is also what most drivers have always given.
        ("noise1" | "noise2" | "noise3" | "noise4", _) => vec![Value::ZERO; usize::from(name.as_bytes()[5] - b'0')],
        _ => return None,
    })
}

fn refract(graph: &mut Graph, incident: &[Value], normal: &[Value], eta: Value) -> Vec<Value> {
    let cosine = graph.dot(normal, incident);
    let eta_squared = graph.multiply(eta, eta);
    let cosine_squared = graph.multiply(cosine, cosine);
    let rest = graph.subtract(Value::ONE, eta_squared);
    let k = graph.multiply_add(cosine_squared, eta_squared, rest);
    let root = graph.unary(Unary::SquareRoot, k);
    let along_normal = graph.multiply_add(cosine, eta, root);
    let reflects = graph.is_negative(k);
    let component = |(&incident, &normal)| {
        let bent = graph.multiply(incident, eta);
        let offset = graph.multiply(normal, along_normal);
        let refracted = graph.subtract(bent, offset);
        graph.select(reflects, Value::ZERO, refracted)
    };
    incident.iter().zip(normal).map(component).collect()
}

fn of_one(graph: &mut Graph, name: &str, x: Value) -> Value {
    match name {
        "radians" => graph.scale(x, PI / 180.0),
        "degrees" => graph.scale(x, 180.0 / PI),
        "sin" => graph.unary(Unary::Sine, x),
        "cos" => graph.unary(Unary::Cosine, x),
        "tan" => {
            let [sine, cosine] = [Unary::Sine, Unary::Cosine].map(|op| graph.unary(op, x));
            graph.binary(Binary::Divide, sine, cosine)
        }
        "asin" => graph.arc_sine(x),
        "acos" => graph.arc_cosine(x),
        "atan" => graph.arc_tangent(x, Value::ONE),
        "exp" => {
            let exponent = graph.scale(x, LOG2_E);
            graph.unary(Unary::Exp2, exponent)
        }
        "log" => {
            let logarithm = graph.unary(Unary::Log2, x);
            graph.scale(logarithm, LN_2)
        }
        "exp2" => graph.unary(Unary::Exp2, x),
        "log2" => graph.unary(Unary::Log2, x),
        "sqrt" => graph.unary(Unary::SquareRoot, x),
        "inversesqrt" => graph.unary(Unary::InverseSquareRoot, x),
        "abs" => graph.unary(Unary::Absolute, x),
        "sign" => {
            let positive = graph.binary(Binary::Less, Value::ZERO, x);
            let negative = graph.is_negative(x);
            graph.subtract(positive, negative)
        }
        "floor" => graph.unary(Unary::Floor, x),
        "ceil" => {
            let opposite = graph.unary(Unary::Negate, x);
            let floor = graph.unary(Unary::Floor, opposite);
            graph.subtract(Value::ZERO, floor)
        }
        "fract" => graph.unary(Unary::Fraction, x),
        "dFdx" => graph.derivative(x, false),
        "dFdy" => graph.derivative(x, true),
        "fwidth" => {
            let [across, up] = [false, true].map(|vertical| {
                let derivative = graph.derivative(x, vertical);
                graph.unary(Unary::Absolute, derivative)
            });
            graph.sum(across, up)
        }
        "not" => graph.not(x),
        _ => unreachable!("`{name}` has a signature and no meaning"),
    }
}

fn of_two(graph: &mut Graph, name: &str, x: Value, y: Value) -> Value {
    match name {
        "atan" => graph.arc_tangent(x, y),
        "pow" => graph.binary(Binary::Power, x, y),
        "mod" => {
            let quotient = graph.binary(Binary::Divide, x, y);
            let whole = graph.unary(Unary::Floor, quotient);
            let multiple = graph.multiply(whole, y);
            graph.subtract(x, multiple)
        }
        "min" => graph.binary(Binary::Minimum, x, y),
        "max" => graph.binary(Binary::Maximum, x, y),
        "matrixCompMult" => graph.multiply(x, y),
        "lessThan" => graph.binary(Binary::Less, x, y),
        "lessThanEqual" | "step" => graph.binary(Binary::LessOrEqual, x, y),
        "greaterThan" => graph.binary(Binary::Less, y, x),
        "greaterThanEqual" => graph.binary(Binary::LessOrEqual, y, x),
        "equal" => graph.binary(Binary::Equal, x, y),
        "notEqual" => graph.binary(Binary::NotEqual, x, y),
        _ => unreachable!("`{name}` has a signature and no meaning"),
    }
}

fn of_three(graph: &mut Graph, name: &str, x: Value, y: Value, z: Value) -> Value {
    match name {
        "clamp" => graph.clamp(x, y, z),
        "mix" => graph.mix(x, y, z),
        "smoothstep" => smooth_step(graph, x, y, z),
        _ => unreachable!("`{name}` has a signature and no meaning"),
    }
}

fn smooth_step(graph: &mut Graph, start: Value, end: Value, x: Value) -> Value {
    let width = graph.subtract(end, start);
    let distance = graph.subtract(x, start);
    let ratio = if graph.is_uniform(width) {
        // The curve is flat at both ends, so the rounding of a reciprocal does not show.
        let factor = graph.unary(Unary::Reciprocal, width);
        graph.multiply(distance, factor)
    } else {
        graph.binary(Binary::Divide, distance, width)
    };
    let t = graph.unary(Unary::Saturate, ratio);
    let [minus_two, three] = [-2.0, 3.0].map(|number| graph.constant(number));
    let falling = graph.multiply_add(t, minus_two, three);
    let square = graph.multiply(t, t);
    graph.multiply(square, falling)
}
