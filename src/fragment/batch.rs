//! The blocks that are shaded together, and the memory through which the stages pass their results.

use super::color::{Color, ColorBlock};
use super::packed::Lanes;
use super::planes::PRIMITIVES;
use super::texture::SamplerScratch;
use super::varyings::Varyings;
use crate::image::TileBlocks;
use crate::simd::prelude::*;
use bytemuck::Zeroable;

/// The blocks in a batch: one for each lane, so that a vector holds a value per block. All that a batch touches
/// then fits the first-level cache beside a tile.
pub const BATCH: usize = LANES;

/// Spans, in drawing order. A span is the fragments that one primitive has in one 4x4 block of a tile. There is one
/// for each mask; the other two lists are longer.
pub struct Spans<'a> {
    /// Bit `4 * y + x` is the pixel (x, y).
    pub masks: &'a mut [u16],
    /// Places in [`TileBlocks`].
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
pub struct SpanBatch {
    pub(super) len: usize,
    /// As in [`Spans`].
    pub masks: [u16; BATCH],
    pub(super) blocks: [u8; BATCH],
    pub(super) primitives: [u16; BATCH],
    /// Their places in `varyings`.
    pub(super) slots: [u16; BATCH],
    /// In place of `blocks`, when the vectors are packed.
    pub(super) lanes: [Lanes; BATCH],
    /// They hold all of `primitives`.
    pub varyings: Varyings,
    /// The weights of the second and third vertex at each fragment.
    pub(super) weights: [[LaneArray; 2]; BATCH],
    /// The same as two fractions, for colours. Fog, which comes after them, keeps its factors here.
    pub(super) shares: [LaneArray; BATCH],
    pub(super) sampler: SamplerScratch,
    pub(super) registers: Registers,
    /// Where the last stage left the colours.
    pub(super) result: Register,
    pub(super) finish: Finish,
}

/// What is left to do for the colours of a batch. It is done as they are written, which spares storing them.
#[derive(Clone, Copy, PartialEq, Eq, Zeroable)]
#[repr(u8)]
pub(super) enum Finish {
    Nothing = 0,
    /// They are the smooth primary colour.
    Mix,
    /// They are that times [`SpanBatch::result`].
    MixAndModulate,
}

impl SpanBatch {
    /// Takes the first `len` of these spans.
    #[inline(always)]
    pub fn load(&mut self, len: usize, (masks, blocks, primitives): (&[u16; BATCH], &[u8; BATCH], &[u16; BATCH])) {
        self.len = len;
        self.masks = *masks;
        self.blocks = *blocks;
        self.primitives = *primitives;
        let first = self.varyings.first as u16;
        self.slots.iter_mut().zip(primitives).for_each(|(slot, number)| *slot = number.wrapping_sub(first));
    }

    /// Gives the spans primary colours of their own, from stored pixels.
    #[inline(always)]
    pub fn set_pixels<S: Isa>(&mut self, s: S, pixels: &TileBlocks) {
        for i in 0..self.count() {
            let block: &LaneArray = bytemuck::cast_ref(&pixels[usize::from(self.blocks[i])]);
            self.registers.set(Register::PRIMARY, i, Color::from_pixels(s, block.ints(s)));
        }
    }

    #[inline(always)]
    pub(super) fn count(&self) -> usize {
        self.len.min(BATCH)
    }

    #[inline(always)]
    pub(super) fn weights_of<S: Isa>(&self, s: S, i: usize) -> [F<S>; 2] {
        [self.weights[i][0].floats(s), self.weights[i][1].floats(s)]
    }
}
