//! The blocks that are shaded together, and the memory through which the stages pass their results.

use super::TEXTURE_UNITS;
use super::color::{Color, ColorBlock};
use super::float_color::{FloatBlock, FloatColor};
use super::float_stages;
use super::packed::PackedLanes;
use super::planes::PRIMITIVES;
use super::texture::Sampler;
use super::varyings::Varyings;
use crate::image::{Tile, TileBlocks};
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
    /// The number of each span's block in [`TileBlocks`].
    pub blocks: &'a [u8],
    /// The number of each span's primitive in the plane equations.
    pub primitives: &'a [u16],
}

impl Spans<'_> {
    #[inline(always)]
    pub(super) fn iter(&mut self) -> impl Iterator<Item = (&mut u16, u8, usize)> {
        let blocks = self.blocks.iter().zip(self.primitives);
        self.masks
            .iter_mut()
            .zip(blocks)
            .map(|(mask, (&block, &primitive))| (mask, block, usize::from(primitive) % PRIMITIVES))
    }
}

/// Names the memory for one colour per fragment of a batch. A uniform register holds one block, which stands for all.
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

    const fn numbered(number: usize) -> Register {
        Register { number, mask: BATCH - 1 }
    }

    /// A uniform register of zeroes, and one of ones.
    pub const ZERO: Register = Register::numbered(14).uniform();
    pub const ONE: Register = Register::numbered(15).uniform();

    pub const fn texel(stage: usize) -> Register {
        Register::numbered(3 + stage)
    }

    pub const fn uniform(self) -> Register {
        Register { number: self.number, mask: 0 }
    }

    pub fn is_uniform(self) -> bool {
        self.mask == 0
    }
}

/// The memory of all registers. It is a power of two in size, so that indexing needs no check.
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

/// Up to [`BATCH`] spans of one pipeline, in drawing order.
#[derive(Zeroable)]
#[repr(C)]
pub struct SpanBatch {
    pub(super) len: usize,
    /// The masks, blocks and primitives are as in [`Spans`].
    pub masks: [u16; BATCH],
    pub(super) blocks: [u8; BATCH],
    pub(super) primitives: [u16; BATCH],
    /// The slot of each primitive in `varyings`.
    pub(super) slots: [u16; BATCH],
    /// The register that holds the primary colours.
    pub(super) primary: Register,
    /// The register in which the last stage left its colours.
    pub(super) result: Register,
    pub(super) deferred: DeferredColor,
    /// The last stage left its colours in `float_colors`, and not in a register.
    pub(super) in_floats: bool,
    /// [`SpanBatch::set_pixels`] was given floats.
    pub(super) has_float_pixels: bool,
    /// In a multisampled framebuffer, the sample mask of each span. Only samples of the pixels in `masks` count.
    pub samples: [u64; BATCH],
    /// For each fragment, the barycentric coordinates of the second and third vertex.
    pub(super) barycentrics: [[LaneArray; 2]; BATCH],
    /// The barycentrics as two 15-bit fractions, for colours.
    pub(super) barycentric_fractions: [LaneArray; BATCH],
    pub(super) fog_factors: [LaneArray; BATCH],
    pub(super) registers: Registers,
    pub(super) sampler: Sampler,
    /// Takes the place of `blocks` when the vectors are packed.
    pub(super) packed_lanes: [PackedLanes; BATCH],
    /// For packed vectors, the level of detail of each lane in the texture that is being sampled.
    pub(super) packed_lods: [LaneArray; BATCH],
    /// The attributes of all of `primitives`.
    pub varyings: Varyings,
    /// The colour of each of a fragment program's outputs. Fixed function in floats keeps its texels here too.
    pub(super) float_colors: [[FloatBlock; BATCH]; float_stages::FIRST_TEXEL + TEXTURE_UNITS],
    /// The window z of each fragment as an `f32`, if the pipeline writes depths.
    pub depths: [LaneArray; BATCH],
}

/// The last step towards the colours of a batch, if no stage has needed it yet. It is then taken as they are written,
/// which spares storing them.
#[derive(Clone, Copy, PartialEq, Eq, Zeroable)]
#[repr(u8)]
pub(super) enum DeferredColor {
    Nothing = 0,
    /// The colours are the smooth primary colour.
    Primary,
    /// The colours are the smooth primary colour times [`SpanBatch::result`].
    PrimaryTimesResult,
}

impl SpanBatch {
    /// Takes the first `len` of these spans.
    #[inline(always)]
    pub fn load(&mut self, len: usize, (masks, blocks, primitives): (&[u16; BATCH], &[u8; BATCH], &[u16; BATCH])) {
        self.len = len;
        self.has_float_pixels = false;
        self.masks = *masks;
        self.blocks = *blocks;
        self.primitives = *primitives;
        let first = self.varyings.first as u16;
        self.slots.iter_mut().zip(primitives).for_each(|(slot, number)| *slot = number.wrapping_sub(first));
    }

    /// Gives the spans primary colours of their own: the pixels of a tile that has one word of bytes, or four floats.
    #[simd]
    pub fn set_pixels<S: Isa>(&mut self, s: S, pixels: &Tile, floats: bool) {
        #[inline(always)]
        fn block_of(word: &Tile, block: u8) -> LaneArray {
            let stored = |blocks: &TileBlocks| LaneArray(blocks[usize::from(block)].0);
            word.contents().map_or_else(|value| LaneArray([value; LANES]), stored)
        }
        self.has_float_pixels = floats;
        for i in 0..self.count() {
            let color = if floats {
                let color = FloatBlock(std::array::from_fn(|word| block_of(pixels.word(word), self.blocks[i])));
                self.float_colors[float_stages::PRIMARY][i] = color;
                FloatColor::to_fractions(color.load(s))
            } else {
                Color::from_pixels(s, block_of(pixels, self.blocks[i]).ints(s))
            };
            self.registers.set(Register::PRIMARY, i, color);
        }
    }

    /// The colours of the spans in one entry of [`SpanBatch::float_colors`].
    #[inline(always)]
    pub(super) fn float_output(&self, output: u8) -> &[FloatBlock] {
        &self.float_colors[usize::from(output)][..self.count()]
    }

    #[inline(always)]
    pub(super) fn count(&self) -> usize {
        self.len.min(BATCH)
    }

    #[inline(always)]
    pub(super) fn barycentrics_of<S: Isa>(&self, s: S, i: usize) -> [F<S>; 2] {
        [self.barycentrics[i][0].floats(s), self.barycentrics[i][1].floats(s)]
    }
}
