//! The attributes of the primitives that are being coloured.

use super::TEXTURE_UNITS;
use super::color::PackedColor;
use super::planes::Gradient;
use crate::math::Vec4;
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

/// By a primitive's number, less `first`. An attribute is its value at the first vertex, then its differences to the
/// second and third; those of floats are divided by [`WEIGHT`]. Only what the program reads is filled in.
#[derive(Zeroable)]
#[repr(C, align(64))]
pub struct Varyings {
    /// Primary, then secondary, and by vertex before primitive.
    pub colors: [[[PackedColor; VARIED]; 3]; 2],
    /// By texture stage.
    pub texture: [[[Vec4; 3]; VARIED]; TEXTURE_UNITS],
    pub fog: [[f32; 3]; VARIED],
    pub coverage: [[Gradient; 4]; VARIED],
    pub first: usize,
    /// The primary colour varies within some primitive.
    pub smooth: bool,
    /// It is not the same at the first vertex of all of them.
    pub uneven: bool,
    /// A bit for each texture stage in which some q is not 1.
    pub projective: u8,
}
