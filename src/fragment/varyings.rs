//! The attributes of the primitives that are being coloured.

use super::TEXTURE_UNITS;
use super::color::PackedColor;
use super::planes::Gradient;
use crate::simd::LANES;
use bytemuck::Zeroable;

/// The weight of a vertex at its own place: the scale of colours, so that they need no multiplication.
pub const WEIGHT: f32 = 32768.0;

/// How many primitives with consecutive numbers [`Varyings`] holds.
pub const VARIED: usize = 128;

/// How antialiasing turns [`Varyings::coverage`] into a factor of alpha.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Coverage {
    Full,
    /// The product of all four gradients, each clamped to [0, 1].
    Edges,
    /// The third gradient less the length of the vector that the first two form, clamped, times the fourth.
    Disc,
}

/// Two values of each primitive: a [`PackedColor`], or two coordinates. Vectors may run on into the padding.
pub type Pairs = [[f32; 2]; VARIED + LANES];

/// The value at the first vertex, then its differences to the second and third.
pub type Attribute = [Pairs; 3];

/// The s and t, then the r and q. Their differences are divided by [`WEIGHT`].
pub type Coordinates = [Attribute; 2];

/// By a primitive's number, less `first`. Only what the program reads is filled in.
#[derive(Zeroable)]
#[repr(C, align(64))]
pub struct Varyings {
    /// Primary, then secondary.
    pub colors: [Attribute; 2],
    /// By texture stage.
    pub texture: [Coordinates; TEXTURE_UNITS],
    /// The distance is the s.
    pub fog: Coordinates,
    pub coverage: [[Gradient; 4]; VARIED],
    pub first: usize,
    /// The primary colour varies within some primitive.
    pub smooth: bool,
    /// It is not the same at the first vertex of all of them.
    pub uneven: bool,
    /// A bit for each texture stage in which some q is not 1.
    pub projective: u8,
}

impl Varyings {
    /// The primary colour at the first vertex of the first primitive.
    #[inline(always)]
    pub(super) fn first_color(&self) -> PackedColor {
        bytemuck::cast(self.colors[0][0][0])
    }
}
