//! Functions that have no instruction of their own.

use std::f32::consts::{FRAC_PI_2, PI};

use super::{Graph, Value};
use crate::{Binary, Unary};

/// `acos(x) / sqrt(1 - x)` on 0..=1, highest power first, to 2e-8: Abramowitz and Stegun, 4.4.46.
const ARC_COSINE: [f32; 8] =
    [-0.001_262_491, 0.006_670_09, -0.017_088_126, 0.030_891_88, -0.050_174_303, 0.088_978_99, -0.214_598_8, FRAC_PI_2];
/// `atan(x) / x` on 0..=1 as a polynomial in the square of x, to 2e-8: Abramowitz and Stegun, 4.4.49.
const ARC_TANGENT: [f32; 9] = [
    0.002_866_225_7,
    -0.016_165_737,
    0.042_909_615,
    -0.075_289_64,
    0.106_562_64,
    -0.142_089,
    0.199_935_51,
    -0.333_331_47,
    1.0,
];

impl Graph {
    fn polynomial(&mut self, x: Value, coefficients: &[f32]) -> Value {
        coefficients.iter().fold(Value::ZERO, |sum, &coefficient| {
            let coefficient = self.constant(coefficient);
            self.multiply_add(sum, x, coefficient)
        })
    }

    /// `total - angle` where `condition` holds, and `angle` elsewhere.
    fn complement_if(&mut self, condition: Value, total: f32, angle: Value) -> Value {
        let total = self.constant(total);
        let complement = self.subtract(total, angle);
        self.select(condition, complement, angle)
    }

    pub fn is_negative(&mut self, x: Value) -> Value {
        self.binary(Binary::Less, x, Value::ZERO)
    }

    pub fn arc_cosine(&mut self, x: Value) -> Value {
        let size = self.unary(Unary::Absolute, x);
        let rest = self.subtract(Value::ONE, size);
        // The dot product of two unit vectors may exceed 1 by a rounding error.
        let rest = self.binary(Binary::Maximum, rest, Value::ZERO);
        let root = self.unary(Unary::SquareRoot, rest);
        let factor = self.polynomial(size, &ARC_COSINE);
        let angle = self.multiply(root, factor);
        let negative = self.is_negative(x);
        self.complement_if(negative, PI, angle)
    }

    pub fn arc_sine(&mut self, x: Value) -> Value {
        let angle = self.arc_cosine(x);
        let right_angle = self.constant(FRAC_PI_2);
        self.subtract(right_angle, angle)
    }

    /// The angle of the point `(x, y)`, and 0 for the origin.
    pub fn arc_tangent(&mut self, y: Value, x: Value) -> Value {
        let width = self.unary(Unary::Absolute, x);
        let height = self.unary(Unary::Absolute, y);
        let smaller = self.binary(Binary::Minimum, width, height);
        let larger = self.binary(Binary::Maximum, width, height);
        let ratio = self.binary(Binary::Divide, smaller, larger);
        let ratio = self.unary(Unary::Saturate, ratio);
        let square = self.multiply(ratio, ratio);
        let factor = self.polynomial(square, &ARC_TANGENT);
        let angle = self.multiply(ratio, factor);
        let steep = self.binary(Binary::Less, width, height);
        let angle = self.complement_if(steep, FRAC_PI_2, angle);
        let left = self.is_negative(x);
        let angle = self.complement_if(left, PI, angle);
        let below = self.is_negative(y);
        self.complement_if(below, 0.0, angle)
    }

    pub fn cross(&mut self, a: &[Value], b: &[Value]) -> [Value; 3] {
        [(1, 2), (2, 0), (0, 1)].map(|(first, second)| {
            let positive = self.multiply(a[first], b[second]);
            let negative = self.multiply(a[second], b[first]);
            self.subtract(positive, negative)
        })
    }

    pub fn length(&mut self, vector: &[Value]) -> Value {
        if let [x] = *vector {
            return self.unary(Unary::Absolute, x);
        }
        let square = self.dot(vector, vector);
        self.unary(Unary::SquareRoot, square)
    }
}
