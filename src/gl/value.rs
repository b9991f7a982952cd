//! The answer to a query, and its conversion to the type that the program asked for (OpenGL 1.5, section 6.1.2).

use super::ClientPtrMut;
use crate::gl;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ValueKind {
    /// Booleans, enums, names, masks and integers. Unsigned values keep their bits as a `GLint`.
    Integer,
    /// Rounds to the nearest integer.
    Float,
    /// Colours, normals and depths: [-1, 1] maps to the whole range of `GLint`.
    Normalized,
}

/// Made with `.into()` from a `bool`, `i32`, `u32`, `usize`, `f32` or `f64`, or an array or slice of them.
#[derive(Clone, Debug, PartialEq)]
pub struct Value {
    pub kind: ValueKind,
    pub numbers: Vec<f64>,
}

macro_rules! conversions {
    ($($type:ty: $kind:ident, $number:expr;)*) => {$(
        impl From<&[$type]> for Value {
            #[inline(never)]
            fn from(values: &[$type]) -> Value {
                Value { kind: ValueKind::$kind, numbers: values.iter().copied().map($number).collect() }
            }
        }

        impl<const N: usize> From<[$type; N]> for Value {
            fn from(values: [$type; N]) -> Value {
                values[..].into()
            }
        }

        impl From<$type> for Value {
            fn from(value: $type) -> Value {
                [value].into()
            }
        }
    )*};
}

conversions! {
    bool: Integer, f64::from;
    i32: Integer, f64::from;
    u32: Integer, f64::from;
    usize: Integer, |value| value as f64;
    f32: Float, f64::from;
    f64: Float, f64::from;
}

impl Value {
    /// A colour, normal or depth.
    pub fn normalized(value: impl Into<Value>) -> Value {
        Value { kind: ValueKind::Normalized, ..value.into() }
    }

    /// Writes the numbers as the type that `out` points to.
    pub fn store(&self, mut out: ClientPtrMut) {
        for (at, &number) in self.numbers.iter().enumerate() {
            match out.element() {
                gl::BOOL => out.write(at, u8::from(number != 0.0)),
                gl::FLOAT => out.write(at, number as f32),
                gl::DOUBLE => out.write(at, number),
                gl::INT64_ARB if self.kind == ValueKind::Normalized => out.write(at, i64::from(self.integer(number))),
                gl::INT64_ARB => out.write(at, number.round() as i64),
                _ => out.write(at, self.integer(number)),
            }
        }
    }

    fn integer(&self, number: f64) -> i32 {
        match self.kind {
            ValueKind::Integer => number as i64 as i32,
            ValueKind::Float => number.round() as i32,
            ValueKind::Normalized => (number * f64::from(i32::MAX)) as i32,
        }
    }
}
