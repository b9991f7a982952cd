//! The operations on single numbers. Each `apply` is the definition, which an interpreter may round differently
//! unless the operation says that it is exact.
//!
//! Every value is an `f32`. An integer is a whole number, and a Boolean is 0 or 1.

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Unary {
    Move,
    Negate,
    Absolute,
    Floor,
    Truncate,
    /// `a - floor(a)`.
    Fraction,
    /// Clamps to 0..=1. NaN becomes 0.
    Saturate,
    Reciprocal,
    SquareRoot,
    InverseSquareRoot,
    Exp2,
    Log2,
    Sine,
    Cosine,
}

impl Unary {
    #[inline]
    pub fn apply(self, a: f32) -> f32 {
        match self {
            Self::Move => a,
            Self::Negate => -a,
            Self::Absolute => a.abs(),
            Self::Floor => a.floor(),
            Self::Truncate => a.trunc(),
            Self::Fraction => a - a.floor(),
            Self::Saturate => Ternary::Clamp.apply(a, 0.0, 1.0),
            Self::Reciprocal => 1.0 / a,
            Self::SquareRoot => a.sqrt(),
            Self::InverseSquareRoot => 1.0 / a.sqrt(),
            Self::Exp2 => a.exp2(),
            Self::Log2 => a.log2(),
            Self::Sine => a.sin(),
            Self::Cosine => a.cos(),
        }
    }
}

/// Comparisons give 1 or 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Binary {
    Add,
    Subtract,
    Multiply,
    /// Correctly rounded, since integer division and `mod` rest on it.
    Divide,
    /// If one operand is NaN, the other. GLSL does not promise that, but shaders lean on it.
    Minimum,
    /// If one operand is NaN, the other.
    Maximum,
    /// `a` to the power `b`, and 0 unless `a` is positive.
    Power,
    Less,
    LessOrEqual,
    Equal,
    NotEqual,
}

impl Binary {
    #[inline]
    pub fn apply(self, a: f32, b: f32) -> f32 {
        match self {
            Self::Add => a + b,
            Self::Subtract => a - b,
            Self::Multiply => a * b,
            Self::Divide => a / b,
            Self::Minimum if a < b || b.is_nan() => a,
            Self::Maximum if a > b || b.is_nan() => a,
            Self::Minimum | Self::Maximum => b,
            Self::Power if a > 0.0 => a.powf(b),
            Self::Power => 0.0,
            Self::Less => f32::from(a < b),
            Self::LessOrEqual => f32::from(a <= b),
            Self::Equal => f32::from(a == b),
            Self::NotEqual => f32::from(a != b),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Ternary {
    /// `a * b + c`, fused or not.
    MultiplyAdd,
    /// `c - a * b`, fused or not.
    NegatedMultiplyAdd,
    /// `a * (1 - c) + b * c`: exactly `a` where `c` is 0, and `b` where it is 1.
    Mix,
    /// `Minimum(Maximum(a, b), c)`.
    Clamp,
    /// `b` where `a` is not zero, else `c`. The one not chosen may be anything, NaN included.
    Select,
}

impl Ternary {
    #[inline]
    pub fn apply(self, a: f32, b: f32, c: f32) -> f32 {
        match self {
            Self::MultiplyAdd => a * b + c,
            Self::NegatedMultiplyAdd => c - a * b,
            Self::Mix => (a - a * c) + b * c,
            Self::Clamp => Binary::Minimum.apply(Binary::Maximum.apply(a, b), c),
            Self::Select if a != 0.0 => b,
            Self::Select => c,
        }
    }
}

/// The element that `index` selects among `0..=last`: truncated and clamped, with NaN as 0.
#[inline]
pub fn clamp_index(index: f32, last: u32) -> usize {
    (index as u32).min(last) as usize
}
