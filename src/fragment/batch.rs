//! The blocks that are shaded together, and the memory through which the stages pass their results.

use super::TEXTURE_UNITS;
use super::color::{Color, ColorBlock, PackedColor};
use super::texture::SamplerScratch;
use crate::math::Vec4;
use crate::simd::LANE_Y;
use crate::simd::prelude::*;
use bytemuck::{Pod, Zeroable};

/// The blocks in a batch: one for each lane, so that a vector holds a value per block. All that a batch touches
/// then fits the first-level cache beside a tile.
pub const BATCH: usize = LANES;

/// The weight of a vertex at its own place: the scale of colours, so that they need no multiplication.
pub const WEIGHT: f32 = 32768.0;

/// The primitives that spans can name.
pub const PRIMITIVES: usize = 2048;

/// Spans, in drawing order. A span is the fragments that one primitive has in one 4x4 block of a tile. There is one
/// for each mask; the other two lists are longer.
pub struct Spans<'a> {
    /// Bit `4 * y + x` is the pixel (x, y).
    pub masks: &'a mut [u16],
    /// Places in [`crate::image::TileBlocks`].
    pub blocks: &'a [u8],
    pub primitives: &'a [u16],
}

impl Spans<'_> {
    #[inline(always)]
    pub(super) fn iter(&mut self) -> impl Iterator<Item = (&mut u16, u8, usize)> {
        let places = self.blocks.iter().zip(self.primitives);
        self.masks
            .iter_mut()
            .zip(places)
            .map(|(mask, (&block, &primitive))| (mask, block, usize::from(primitive) % PRIMITIVES))
    }
}

/// A value that is linear over a tile. It holds the value at the centre of the tile's first pixel, and the steps
/// in x and y; a fourth number makes it one vector.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub struct Gradient(Vec4);

impl std::ops::Add for Gradient {
    type Output = Gradient;

    #[inline(always)]
    fn add(self, Gradient(b): Gradient) -> Gradient {
        Gradient([self.0[0] + b[0], self.0[1] + b[1], self.0[2] + b[2], self.0[3] + b[3]])
    }
}

impl std::ops::Mul<f32> for Gradient {
    type Output = Gradient;

    #[inline(always)]
    fn mul(self, by: f32) -> Gradient {
        Gradient([self.0[0] * by, self.0[1] * by, self.0[2] * by, self.0[3] * by])
    }
}

/// For each column of blocks the x of one row of lanes, and for each row of blocks the y of all lanes.
static POSITIONS: ([Vec4; 16], [Words; 16]) = {
    let (mut xs, mut ys) = ([[0.0; 4]; 16], [Words([0; 16]); 16]);
    let mut i = 0;
    while i < 256 {
        let (block, lane) = (i / 16, i % 16);
        xs[block][lane % 4] = (block * 4 + lane % 4) as f32;
        ys[block].0[lane] = ((block as i32 * 4 + LANE_Y[lane]) as f32).to_bits();
        i += 1;
    }
    (xs, ys)
};

impl Gradient {
    #[inline(always)]
    pub const fn new(at: f32, dx: f32, dy: f32) -> Gradient {
        Gradient([at, dx, dy, 0.0])
    }

    #[inline(always)]
    pub const fn constant(at: f32) -> Gradient {
        Gradient::new(at, 0.0, 0.0)
    }

    /// The larger of the two steps.
    #[inline(always)]
    pub fn slope(&self) -> f32 {
        self.0[1].abs().max(self.0[2].abs())
    }

    /// The values over a block.
    #[inline(always)]
    pub fn over<S: Isa>(&self, s: S, block: u8) -> F<S> {
        let x = F::block_splat(Q::load_array_ref(s, &POSITIONS.0[usize::from(block % 16)]));
        let [at, dx, dy, _] = self.0;
        POSITIONS.1[usize::from(block / 16)].floats(s).mul_add(dy, x.mul_add(dx, at))
    }
}

/// How antialiasing turns [`Varyings::coverage`] into a factor of alpha.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Coverage {
    Full,
    /// The product of all four gradients, each clamped to [0, 1].
    Edges,
    /// The third gradient less the length of the vector that the first two form, clamped, times the fourth.
    Disc,
}

/// What varies over one primitive. An attribute is its value at the first vertex, then its differences to the
/// second and third; those of floats are divided by [`WEIGHT`]. Only what the program reads is filled in.
#[derive(Clone, Copy, Zeroable)]
#[repr(C, align(64))]
pub struct Varyings {
    /// The weights of the second and third vertex are the first two divided by the last.
    pub weights: [Gradient; 3],
    pub color: [PackedColor; 3],
    pub secondary: [PackedColor; 3],
    /// By texture stage.
    pub texture: [[Vec4; 3]; TEXTURE_UNITS],
    pub fog: [f32; 3],
    pub coverage: [Gradient; 4],
}

/// A place for a colour per block. A uniform register holds one block, which stands for all.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Zeroable)]
pub(super) struct Register {
    number: usize,
    /// Applied to the number of a block: all ones, or zero when uniform.
    mask: usize,
}

impl Register {
    pub const PRIMARY: Register = Register::numbered(0);
    pub const RESULT: Register = Register::numbered(1);
    pub const CONSTANT: Register = Register::numbered(2).uniform();
    pub const SECONDARY: Register = Register::numbered(3);

    const fn numbered(number: usize) -> Register {
        Register { number, mask: BATCH - 1 }
    }

    pub const fn texel(stage: usize) -> Register {
        Register::numbered(4 + stage)
    }

    pub const fn uniform(self) -> Register {
        Register { number: self.number, mask: 0 }
    }

    pub fn is_uniform(self) -> bool {
        self.mask == 0
    }
}

/// A power of two in size, so that indexing needs no check.
#[derive(Zeroable)]
pub(super) struct Registers([[ColorBlock; BATCH]; 16]);

impl Registers {
    #[inline(always)]
    pub fn get<S: Isa>(&self, s: S, register: Register, block: usize) -> Color<S> {
        self.0[register.number % 16][block & (register.mask % BATCH)].load(s)
    }

    #[inline(always)]
    pub fn set<S: Isa>(&mut self, register: Register, block: usize, color: Color<S>) {
        self.0[register.number % 16][block % BATCH] = color.store();
    }

    #[inline(always)]
    pub fn blocks(&mut self, register: Register) -> &mut [ColorBlock; BATCH] {
        &mut self.0[register.number % 16]
    }
}

/// Up to [`BATCH`] spans of one program, in drawing order.
#[derive(Zeroable)]
pub struct Batch {
    pub len: usize,
    /// As in [`Spans`].
    pub masks: [u16; BATCH],
    pub blocks: [u8; BATCH],
    /// The place of each span's primitive in `varyings`. The second half is room to write beyond the end.
    pub slots: [u8; 2 * BATCH],
    /// How many of `varyings` are in use.
    pub primitives: usize,
    pub varyings: [Varyings; BATCH],
    /// The weights of the second and third vertex at each fragment.
    pub(super) weights: [[Words; 2]; BATCH],
    pub(super) sampler: SamplerScratch,
    pub(super) registers: Registers,
    /// Where the last stage left the colours.
    pub(super) result: Register,
}

impl Batch {
    /// Gives a span primary colours of its own, from stored pixels.
    #[inline(always)]
    pub fn set_pixels<S: Isa>(&mut self, s: S, span: usize, pixels: &Words) {
        self.registers.set(Register::PRIMARY, span, Color::from_pixels(s, pixels.ints(s)));
    }

    #[inline(always)]
    pub(super) fn count(&self) -> usize {
        self.len.min(BATCH)
    }

    #[inline(always)]
    pub(super) fn varyings_of(&self, span: usize) -> &Varyings {
        &self.varyings[usize::from(self.slots[span]) % BATCH]
    }

    /// An attribute's values over a span.
    #[inline(always)]
    pub(super) fn interpolate<S: Isa>(&self, s: S, span: usize, [at, second, third]: [f32; 3]) -> F<S> {
        let [a, b] = &self.weights[span];
        b.floats(s).mul_add(third, a.floats(s).mul_add(second, at))
    }
}
