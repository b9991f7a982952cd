//! Arithmetic on values, simplified as it is added.
//!
//! As GLSL allows, the rules take no care of NaN, infinity or the sign of zero. Each depends on the expression alone,
//! never on its other uses, so that equal expressions in two programs give equal bits.

use super::{Graph, Op, UniformArray, Value};
use crate::{Binary, Ternary, Unary, clamp_index};

/// The largest whole exponent that becomes multiplications. Programs square negative numbers with `pow`, which
/// the specification leaves undefined and other implementations allow.
const LARGEST_EXPANDED_POWER: f32 = 4.0;

impl Graph {
    /// The arguments of `value`, if `op` defines it.
    fn arguments_of<const N: usize>(&self, value: Value, op: Op) -> Option<[Value; N]> {
        let node = self.node(value);
        (node.op == op).then(|| std::array::from_fn(|index| node.arguments[index]))
    }

    fn negated(&self, value: Value) -> Option<Value> {
        self.arguments_of(value, Op::Unary(Unary::Negate)).map(|[inner]| inner)
    }

    pub fn unary(&mut self, op: Unary, a: Value) -> Value {
        if let Some(a) = self.as_constant(a) {
            return self.constant(op.apply(a));
        }
        if self.optimize
            && let Op::Unary(inner) = self.node(a).op
        {
            let operand = self.node(a).arguments[0];
            match (op, inner) {
                (Unary::Negate, Unary::Negate) => return operand,
                (Unary::Absolute, Unary::Negate) => return self.unary(op, operand),
                (Unary::Reciprocal, Unary::SquareRoot) => return self.unary(Unary::InverseSquareRoot, operand),
                (Unary::Floor | Unary::Truncate, Unary::Floor | Unary::Truncate)
                | (Unary::Absolute | Unary::Saturate, Unary::Saturate)
                | (Unary::Absolute, Unary::Absolute) => return a,
                _ => {}
            }
        }
        self.add(Op::Unary(op), &[a])
    }

    pub fn binary(&mut self, op: Binary, a: Value, b: Value) -> Value {
        if op == Binary::Power
            && let Some(power) = self.expanded_power(a, b)
        {
            return power;
        }
        if let (Some(a), Some(b)) = (self.as_constant(a), self.as_constant(b)) {
            return self.constant(op.apply(a, b));
        }
        // Constants go last, and uniforms before them.
        let rank = |value| (self.is_uniform(value), self.as_constant(value).is_some());
        let (a, b) = match op {
            Binary::Add | Binary::Multiply | Binary::Equal | Binary::NotEqual | Binary::Minimum | Binary::Maximum
                if rank(a) > rank(b) =>
            {
                (b, a)
            }
            _ => (a, b),
        };
        let simpler = if self.optimize { self.simplify_binary(op, a, b) } else { None };
        simpler.unwrap_or_else(|| self.add(Op::Binary(op), &[a, b]))
    }

    fn expanded_power(&mut self, base: Value, exponent: Value) -> Option<Value> {
        let exponent = self.as_constant(exponent)?;
        if exponent.fract() != 0.0 || !(0.0..=LARGEST_EXPANDED_POWER).contains(&exponent) {
            return None;
        }
        let square = self.multiply(base, base);
        Some(match exponent as u32 {
            0 => Value::ONE,
            1 => base,
            2 => square,
            3 => self.multiply(square, base),
            _ => self.multiply(square, square),
        })
    }

    fn simplify_binary(&mut self, op: Binary, a: Value, b: Value) -> Option<Value> {
        Some(match (op, self.as_constant(a), self.as_constant(b)) {
            (Binary::Add | Binary::Subtract, _, Some(0.0)) | (Binary::Multiply | Binary::Divide, _, Some(1.0)) => a,
            (Binary::Multiply, _, Some(0.0)) => Value::ZERO,
            (Binary::Multiply, _, Some(-1.0)) => self.unary(Unary::Negate, a),
            (Binary::Subtract, Some(0.0), _) => self.unary(Unary::Negate, b),
            (Binary::Divide, _, Some(divisor)) if divisor.is_normal() && divisor.to_bits() << 9 == 0 => {
                self.scale(a, 1.0 / divisor)
            }
            (Binary::Minimum, _, Some(1.0)) => self.saturated(a, Binary::Maximum, 0.0)?,
            (Binary::Maximum, _, Some(0.0)) => self.saturated(a, Binary::Minimum, 1.0)?,
            (Binary::Add | Binary::Subtract | Binary::Multiply, ..) => self.move_negation(op, a, b)?,
            _ => return None,
        })
    }

    /// The saturated operand of `value`, if `value` applies the other of the two bounds.
    fn saturated(&mut self, value: Value, op: Binary, bound: f32) -> Option<Value> {
        let [operand, limit] = self.arguments_of(value, Op::Binary(op))?;
        (self.as_constant(limit) == Some(bound)).then(|| self.unary(Unary::Saturate, operand))
    }

    /// Folds a negation into the operation, or moves it to the uniform operand, where it costs nothing.
    fn move_negation(&mut self, op: Binary, a: Value, b: Value) -> Option<Value> {
        if self.is_uniform(a) && self.is_uniform(b) {
            return None;
        }
        let (op, a, b) = match (op, self.negated(a), self.negated(b)) {
            (Binary::Subtract, ..) if self.is_uniform(b) => (Binary::Add, a, self.unary(Unary::Negate, b)),
            (Binary::Subtract, Some(a), Some(b)) => (Binary::Subtract, b, a),
            (Binary::Subtract, Some(a), None) | (Binary::Add, Some(a), Some(_)) if !self.is_uniform(a) => {
                let b = self.negated(b).unwrap_or(b);
                let sum = self.add(Op::Binary(Binary::Add), &[a, b]);
                return Some(self.unary(Unary::Negate, sum));
            }
            (Binary::Subtract, _, Some(b)) => (Binary::Add, a, b),
            (Binary::Add, _, Some(b)) if !self.is_uniform(b) => (Binary::Subtract, a, b),
            (Binary::Add, Some(a), _) => (Binary::Subtract, b, a),
            (Binary::Multiply, Some(a), Some(b)) => (op, a, b),
            (Binary::Multiply, Some(a), _) if self.is_uniform(b) => (op, a, self.unary(Unary::Negate, b)),
            _ => return None,
        };
        Some(self.add(Op::Binary(op), &[a, b]))
    }

    pub fn sum(&mut self, a: Value, b: Value) -> Value {
        self.binary(Binary::Add, a, b)
    }

    pub fn subtract(&mut self, a: Value, b: Value) -> Value {
        self.binary(Binary::Subtract, a, b)
    }

    pub fn multiply(&mut self, a: Value, b: Value) -> Value {
        self.binary(Binary::Multiply, a, b)
    }

    pub fn scale(&mut self, a: Value, factor: f32) -> Value {
        let factor = self.constant(factor);
        self.multiply(a, factor)
    }

    pub fn multiply_add(&mut self, a: Value, b: Value, c: Value) -> Value {
        let product = self.multiply(a, b);
        self.sum(product, c)
    }

    fn ternary(&mut self, op: Ternary, arguments: [Value; 3]) -> Value {
        match arguments.map(|argument| self.as_constant(argument)) {
            [Some(a), Some(b), Some(c)] => self.constant(op.apply(a, b, c)),
            _ => self.add(Op::Ternary(op), &arguments),
        }
    }

    pub fn clamp(&mut self, a: Value, low: Value, high: Value) -> Value {
        match (self.as_constant(low), self.as_constant(high)) {
            (Some(0.0), Some(1.0)) => self.unary(Unary::Saturate, a),
            _ => self.ternary(Ternary::Clamp, [a, low, high]),
        }
    }

    pub fn mix(&mut self, a: Value, b: Value, weight: Value) -> Value {
        match (self.as_constant(a), self.as_constant(weight)) {
            (_, Some(0.0)) if self.optimize => a,
            (_, Some(1.0)) if self.optimize => b,
            (Some(0.0), _) if self.optimize => self.multiply(b, weight),
            _ => self.ternary(Ternary::Mix, [a, b, weight]),
        }
    }

    pub fn not(&mut self, condition: Value) -> Value {
        if let Some([a, b]) = self.arguments_of(condition, Op::Binary(Binary::Equal)) {
            return self.binary(Binary::NotEqual, a, b);
        }
        self.binary(Binary::Equal, condition, Value::ZERO)
    }

    /// Strips comparisons with zero from a condition. The flag says that the result has the opposite sense.
    pub(super) fn bare_condition(&self, mut condition: Value) -> (Value, bool) {
        let mut negated = false;
        // Two suffice for the negation of a comparison, and a bound keeps long chains from costing their square.
        for _ in 0..2 {
            let node = self.node(condition);
            if let Op::Binary(op @ (Binary::Equal | Binary::NotEqual)) = node.op
                && node.arguments[1] == Value::ZERO
                && self.optimize
            {
                negated ^= op == Binary::Equal;
                condition = node.arguments[0];
            }
        }
        (condition, negated)
    }

    /// `condition` must be 0 or 1.
    pub fn select(&mut self, condition: Value, then: Value, otherwise: Value) -> Value {
        if let Some(condition) = self.as_constant(condition) {
            return if condition != 0.0 { then } else { otherwise };
        }
        if then == otherwise {
            return then;
        }
        let op = Op::Ternary(Ternary::Select);
        if !self.optimize {
            return self.add(op, &[condition, then, otherwise]);
        }
        match (self.as_constant(then), self.as_constant(otherwise)) {
            (Some(1.0), Some(0.0)) => return condition,
            (Some(0.0), Some(1.0)) => return self.not(condition),
            _ => {}
        }
        let (condition, negated) = self.bare_condition(condition);
        let sides = if negated { [otherwise, then] } else { [then, otherwise] };
        let [then, otherwise] = [0, 1].map(|side| match self.arguments_of::<3>(sides[side], op) {
            Some(inner) if inner[0] == condition => inner[1 + side],
            _ => sides[side],
        });
        self.add(op, &[condition, then, otherwise])
    }

    pub fn and(&mut self, a: Value, b: Value) -> Value {
        self.select(a, b, Value::ZERO)
    }

    pub fn or(&mut self, a: Value, b: Value) -> Value {
        self.select(a, Value::ONE, b)
    }

    /// The vector with the opposite sign, if all its components are negations.
    fn negated_vector(&self, vector: &[Value]) -> Option<Vec<Value>> {
        vector
            .iter()
            .map(|&component| self.negated(component).filter(|_| self.optimize && !self.is_uniform(component)))
            .collect()
    }

    fn negate_all(&mut self, vector: &[Value]) -> Vec<Value> {
        vector.iter().map(|&component| self.unary(Unary::Negate, component)).collect()
    }

    /// Of at most four components. A negated vector passes its sign to a uniform one, or else to the result.
    pub fn dot(&mut self, a: &[Value], b: &[Value]) -> Value {
        match (self.negated_vector(a), self.negated_vector(b)) {
            (None, None) => self.dot_plus(a, b, Value::ZERO),
            (Some(a), Some(b)) => self.dot_plus(&a, &b, Value::ZERO),
            (None, Some(_)) => self.dot(b, a),
            (Some(a), None) if b.iter().all(|&weight| self.is_uniform(weight)) => {
                let b = self.negate_all(b);
                self.dot_plus(&a, &b, Value::ZERO)
            }
            (Some(a), None) => {
                let opposite = self.dot_plus(&a, b, Value::ZERO);
                self.unary(Unary::Negate, opposite)
            }
        }
    }

    /// `addend` must be uniform.
    pub fn dot_plus(&mut self, a: &[Value], b: &[Value], addend: Value) -> Value {
        let mut arguments = vec![addend];
        for (&a, &b) in a.iter().zip(b) {
            if self.is_uniform(a) && self.is_uniform(b) {
                arguments[0] = self.multiply_add(a, b, arguments[0]);
            } else if self.as_constant(a) != Some(0.0) && self.as_constant(b) != Some(0.0) {
                arguments.extend(if self.is_uniform(a) { [b, a] } else { [a, b] });
            }
        }
        match arguments[..] {
            [sum] => sum,
            [sum, a, b] => self.multiply_add(a, b, sum),
            _ => self.add(Op::Dot, &arguments),
        }
    }

    pub fn normalize(&mut self, vector: &[Value]) -> Vec<Value> {
        if let Some(opposite) = self.negated_vector(vector) {
            let unit = self.normalize(&opposite);
            return self.negate_all(&unit);
        }
        if vector.len() == 3 && vector.iter().all(|&component| !self.is_uniform(component)) {
            let whole = self.add(Op::Normalize, vector);
            return (0..3).map(|component| self.add(Op::Part(component), &[whole])).collect();
        }
        let square = self.dot(vector, vector);
        let factor = self.unary(Unary::InverseSquareRoot, square);
        vector.iter().map(|&component| self.multiply(component, factor)).collect()
    }

    pub fn derivative(&mut self, a: Value, vertical: bool) -> Value {
        if self.is_uniform(a) { Value::ZERO } else { self.add(Op::Derivative { vertical }, &[a]) }
    }

    pub fn gather(&mut self, array: UniformArray, first: u32, offset: Value, last: u32) -> Value {
        let Some(offset) = self.as_constant(offset) else {
            return self.add(Op::Gather { array, first, last }, &[offset]);
        };
        let place = first + clamp_index(offset, last) as u32;
        match array {
            UniformArray::Storage => self.add(Op::Storage(place), &[]),
            UniformArray::Listed(index) => self.arrays[index as usize][place as usize],
        }
    }

    /// The choice at `index`, which is clamped.
    pub fn pick(&mut self, index: Value, choices: &[Value]) -> Value {
        let last = choices.len() as u32 - 1;
        if let Some(index) = self.as_constant(index) {
            return choices[clamp_index(index, last)];
        }
        if choices.iter().all(|&choice| choice == choices[0]) {
            return choices[0];
        }
        if choices.iter().all(|&choice| matches!(self.node(choice).op, Op::Constant(_) | Op::State(..))) {
            let array = self.list_array(choices);
            return self.gather(array, 0, index, last);
        }
        self.add(Op::Pick, &[&[index], choices].concat())
    }
}
