//! A list of spans. A span is the fragments that one primitive has in one 4x4 block of a tile.

use super::walk::TestedSpans;
use crate::fragment::{BATCH, Spans};
use bytemuck::Zeroable;
use std::ops::Range;

/// The spans that may wait: 24 layers of a whole tile.
pub const CAPACITY: usize = 6144;

/// The spans of one shape, and those that are written beyond the last.
pub const SHAPE_SPANS: usize = 256 + 16;

/// The storage behind [`Spans`]: a mask, a block and a primitive number for each span.
#[derive(Zeroable)]
pub struct SpanList {
    masks: [u16; CAPACITY + SHAPE_SPANS],
    blocks: [u8; CAPACITY + SHAPE_SPANS],
    primitives: [u16; CAPACITY + SHAPE_SPANS],
}

/// Where the spans of one primitive go.
pub struct SpanWriter<'a> {
    pub(super) masks: &'a mut [u16; SHAPE_SPANS],
    pub(super) blocks: &'a mut [u8; SHAPE_SPANS],
    pub(super) primitives: &'a mut [u16; SHAPE_SPANS],
    pub(super) primitive: u16,
}

impl SpanList {
    /// `at` is below [`CAPACITY`].
    #[inline(always)]
    pub fn writer(&mut self, at: usize, primitive: u16) -> SpanWriter<'_> {
        fn from<T>(all: &mut [T; CAPACITY + SHAPE_SPANS], at: usize) -> &mut [T; SHAPE_SPANS] {
            all[at.min(CAPACITY)..].first_chunk_mut().expect("the arrays are that much longer")
        }
        let masks = from(&mut self.masks, at);
        let blocks = from(&mut self.blocks, at);
        SpanWriter { masks, blocks, primitives: from(&mut self.primitives, at), primitive }
    }

    #[inline(always)]
    pub fn get(&mut self, range: Range<usize>) -> Spans<'_> {
        let blocks = &self.blocks[range.start..=range.end];
        let primitives = &self.primitives[range.start..=range.end];
        Spans { masks: &mut self.masks[range], blocks, primitives }
    }

    /// The number of the primitive of one span.
    #[inline(always)]
    pub fn primitive(&self, at: usize) -> usize {
        self.primitives[at].into()
    }

    /// The spans of a batch, from `at` on. They may run on beyond the end of the list.
    #[inline(always)]
    pub fn batch(&self, at: usize) -> (&[u16; BATCH], &[u8; BATCH], &[u16; BATCH]) {
        fn from<T: Copy>(all: &[T; CAPACITY + SHAPE_SPANS], at: usize) -> &[T; BATCH] {
            all[at..].first_chunk().expect("a span is never among the last that there is room for")
        }
        (from(&self.masks, at), from(&self.blocks, at), from(&self.primitives, at))
    }

    /// Writes the spans of a tiny triangle at `at`, and returns where they end.
    #[inline(always)]
    pub fn write_tiny(&mut self, at: usize, primitive: u16, rows: [(u32, u32); 2]) -> usize {
        let mut at = at.min(CAPACITY);
        self.primitives[at..][..4].fill(primitive);
        for (masks, rest) in rows {
            self.masks[at..][..2].copy_from_slice(&[masks as u16, (masks >> 16) as u16]);
            self.blocks[at..][..2].copy_from_slice(&(rest as u16).to_le_bytes());
            at += (rest >> 30) as usize;
        }
        at
    }

    /// Copies `spans` to `at`, and numbers their triangles from `first` on.
    #[inline(always)]
    pub fn write_tested(&mut self, at: usize, spans: TestedSpans, first: u16) {
        let places = at..at + spans.masks.len();
        self.masks[places.clone()].copy_from_slice(spans.masks);
        self.blocks[places.clone()].copy_from_slice(spans.blocks);
        let shift = first.wrapping_sub(spans.triangles.first().copied().unwrap_or(0));
        for (number, triangle) in self.primitives[places].iter_mut().zip(spans.triangles) {
            *number = triangle.wrapping_add(shift);
        }
    }

    /// Moves the spans of `range` that have fragments to its start, and returns where they end.
    #[inline(always)]
    pub fn compact(&mut self, range: Range<usize>) -> usize {
        let (mut from, mut to) = (range.start, range.start);
        while from < range.end {
            let (&masks, &blocks, &primitives) = self.batch(from);
            let count = BATCH.min(range.end - from);
            let (any, all) =
                masks.iter().fold((false, true), |(any, all), &mask| (any | (mask != 0), all & (mask != 0)));
            if all && (count == BATCH || to == from) {
                if to != from {
                    self.masks[to..][..BATCH].copy_from_slice(&masks);
                    self.blocks[to..][..BATCH].copy_from_slice(&blocks);
                    self.primitives[to..][..BATCH].copy_from_slice(&primitives);
                }
                to += count;
            } else if any {
                for i in 0..count {
                    self.masks[to] = masks[i];
                    self.blocks[to] = blocks[i];
                    self.primitives[to] = primitives[i];
                    to += usize::from(masks[i] != 0);
                }
            }
            from += count;
        }
        to
    }
}

impl SpanWriter<'_> {
    /// Writes the spans of 2x2 blocks from `block` on, and returns how many have fragments. `left` and `right` each
    /// hold the mask of the lower block, and that of the upper one above it.
    #[inline(always)]
    pub fn write_square(&mut self, block: u8, left: u32, right: u32) -> usize {
        let mut count = 0;
        self.primitives[..4].fill(self.primitive);
        for (mask, step) in [(left, 0), (right, 1), (left >> 16, 16), (right >> 16, 17)] {
            self.masks[count] = mask as u16;
            self.blocks[count] = block.wrapping_add(step);
            count += usize::from(mask as u16 != 0);
        }
        count
    }

    /// Writes entries as [`super::setup::pair`] makes them, and returns how many spans they have.
    #[inline(always)]
    pub fn write_pairs(&mut self, pairs: impl Iterator<Item = (u32, u32)>) -> usize {
        let mut count = 0;
        for (masks, rest) in pairs {
            let at = count % 64;
            self.masks[at..][..2].copy_from_slice(&[masks as u16, (masks >> 16) as u16]);
            self.blocks[at..][..2].copy_from_slice(&(rest as u16).to_le_bytes());
            self.primitives[at..][..2].fill(self.primitive);
            count += (rest >> 30) as usize;
        }
        count
    }

    /// Writes the spans of 16 blocks in a row, from `block` on, at place `at`.
    #[inline(always)]
    pub fn write_row(&mut self, at: usize, block: u8, masks: [&[u16; 8]; 2]) {
        let at = at.min(SHAPE_SPANS - 16);
        self.masks[at..][..8].copy_from_slice(masks[0]);
        self.masks[at + 8..][..8].copy_from_slice(masks[1]);
        self.primitives[at..][..16].fill(self.primitive);
        self.blocks[at..][..16].copy_from_slice(&BLOCKS[usize::from(block)..][..16]);
    }

    /// Clears bits of the first `count` spans: `kept` gives those that stay in a block.
    #[inline(always)]
    pub fn thin(&mut self, count: usize, kept: impl Fn(u8) -> u16) {
        self.masks[..count].iter_mut().zip(&*self.blocks).for_each(|(mask, &block)| *mask &= kept(block));
    }
}

/// The numbers of the blocks in order, from which a row of spans copies its own.
static BLOCKS: [u8; 256 + 16] = {
    let mut numbers = [0; 256 + 16];
    let mut i = 0;
    while i < numbers.len() {
        numbers[i] = i as u8;
        i += 1;
    }
    numbers
};

/// The mask of a block, from `bits`, which gives those of a row from a pixel of the tile on, lowest first.
#[inline(always)]
pub fn mask_of_rows(block: u8, bits: impl Fn(usize, usize) -> u16) -> u16 {
    let (x, y) = (usize::from(block % 16) * 4, usize::from(block / 16) * 4);
    (0..4).fold(0, |mask, row| mask | (bits(x, y + row) & 15) << (4 * row))
}

/// The number of fragments in spans with these masks.
#[inline(always)]
pub fn count_fragments(masks: &[u16]) -> u64 {
    let (fours, rest) = masks.as_chunks::<4>();
    let fours = fours.iter().map(|&four| bytemuck::cast::<_, u64>(four).count_ones());
    fours.chain(rest.iter().map(|mask| mask.count_ones())).sum::<u32>().into()
}
