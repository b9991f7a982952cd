//! Writing to multisampled colour buffers, and resolving them.
//!
//! A span that covers whole pixels of a block whose samples are equal is written as it would be without samples. Only
//! the spans at edges, and those that are drawn over them, write four times.

use super::{ColorWriter, SampleBlocks};
use crate::fragment::batch::BATCH;
use crate::fragment::depth_stencil::{load, store};
use crate::fragment::float_color::{FloatColor, per_channel};
use crate::fragment::sample_mask::{ALL_SAMPLES, all_samples_of, pixels_with_samples};
use crate::image::{Component, PixelFormat, SAMPLES, Tile, resolve};
use crate::simd::prelude::*;

/// Up to [`BATCH`] spans, sorted into those that write whole pixels and those that write samples. In any one block,
/// the first kind all come before the second.
pub struct SortedSpans<'a> {
    pub len: usize,
    pub blocks: &'a [u8],
    /// The pixels that each span writes whole.
    pub pixel_masks: [u16; BATCH],
    pub split: SplitSpans,
}

/// Spans that write to split blocks, in drawing order.
#[derive(Default)]
pub struct SplitSpans {
    pub len: usize,
    pub masks: [[u16; SAMPLES]; BATCH],
    pub blocks: [u8; BATCH],
    /// The number of each among all the spans.
    pub spans: [u8; BATCH],
}

impl<'a> SortedSpans<'a> {
    /// Begins with every span writing whole pixels.
    #[inline(always)]
    pub fn new(masks: &[u16], blocks: &'a [u8]) -> SortedSpans<'a> {
        let mut pixel_masks = [0; BATCH];
        match masks.first_chunk() {
            Some(&all) => pixel_masks = all,
            None => pixel_masks[..masks.len()].copy_from_slice(masks),
        }
        SortedSpans { len: masks.len(), blocks, pixel_masks, split: SplitSpans::default() }
    }

    #[inline(always)]
    pub fn has_whole_pixels(&self) -> bool {
        self.pixel_masks != [0; BATCH]
    }

    /// Moves the spans that have to write samples to [`SortedSpans::split`]. A block that is replaced whole is joined
    /// again, so that a buffer which is never cleared does not end up split everywhere.
    #[inline(always)]
    pub fn separate(&mut self, covered: &[u64], writer: &ColorWriter, tile: &mut Tile) {
        let words = writer.format.words();
        if words > 1 {
            split_alike(&self.blocks[..self.len], words, tile);
        }
        let samples = tile.samples_mut().1;
        samples.encodes_srgb = writer.format.component == Component::Srgb8;
        let replaces = writer.replaces();
        let split = &mut self.split;
        let mut joined = 0u16;
        let spans = self.pixel_masks[..self.len].iter_mut().zip(covered).zip(self.blocks);
        for (i, ((mask, &covered), &block)) in spans.enumerate() {
            let index = usize::from(block);
            let covered = covered & all_samples_of(*mask);
            // An earlier span of this list may have marked the block as stale, and not split it yet.
            let is_split = samples.split[index] | samples.stale[index];
            *mask = pixels_with_samples(covered);
            if !is_split && covered == all_samples_of(*mask) {
                continue;
            }
            if covered == ALL_SAMPLES && replaces {
                samples.join(index);
                split.forget(block);
                joined |= 1 << i;
            } else {
                samples.stale[index] = true;
                split.push(covered, block, i);
                *mask = 0;
            }
        }
        for word in 1..words {
            let samples = tile.word_mut(word).samples_mut().1;
            (0..self.len).filter(|i| joined >> i & 1 != 0).for_each(|i| samples.join(self.blocks[i].into()));
        }
    }
}

/// Splits each of `blocks` in the first word of a tile if any word has it split, as the first decides for all.
fn split_alike(blocks: &[u8], words: usize, tile: &mut Tile) {
    for index in blocks.iter().copied().map(usize::from) {
        if (1..words).any(|word| tile.word(word).samples().is_some_and(|samples| samples.split[index])) {
            let (resolved, samples) = tile.samples_mut();
            samples.split(index, &resolved[index]);
        }
    }
}

impl SplitSpans {
    #[inline(always)]
    fn push(&mut self, covered: u64, block: u8, span: usize) {
        let at = self.len % BATCH;
        self.masks[at] = bytemuck::cast(covered);
        self.blocks[at] = block;
        self.spans[at] = span as u8;
        self.len = at + 1;
    }

    /// Removes the spans in `block`.
    #[inline(always)]
    fn forget(&mut self, block: u8) {
        for at in 0..std::mem::take(&mut self.len).min(BATCH) {
            if self.blocks[at] != block {
                self.push(bytemuck::cast(self.masks[at]), self.blocks[at], self.spans[at].into());
            }
        }
    }

    /// Splits the blocks of the spans in one word of a tile, and returns its samples to write to.
    #[inline(always)]
    pub fn prepare<'t, S: Isa>(&self, s: S, word: &'t mut Tile) -> &'t mut SampleBlocks<SAMPLES> {
        let (resolved, samples) = word.samples_mut();
        for index in self.blocks[..self.len].iter().copied().map(usize::from) {
            samples.split_in_vectors(s, index, &resolved[index]);
            samples.stale[index] = true;
        }
        &mut samples.blocks
    }
}

/// Brings the blocks of a multisampled tile up to date with the samples that were written.
#[simd]
pub fn resolve_samples<S: Isa>(s: S, format: PixelFormat, tile: &mut Tile) {
    for word in 0..format.words() {
        if tile.word(word).samples().is_none_or(|samples| samples.stale == [false; 256]) {
            continue;
        }
        let (resolved, samples) = tile.word_mut(word).samples_mut();
        for (row, flags) in samples.stale.as_chunks_mut::<16>().0.iter_mut().enumerate() {
            let mut stale = u128::from_le_bytes(bytemuck::cast(std::mem::take(flags)));
            while stale != 0 {
                let index = (16 * row + stale.trailing_zeros() as usize / 8) % 256;
                stale &= stale - 1;
                let blocks = &samples.blocks[index];
                if samples.encodes_srgb && format.component == Component::Srgb8 {
                    let [a, b, c, d] = per_channel!(|sample| FloatColor::from_srgb(load(s, &blocks[sample])).0);
                    let mean = FloatColor(per_channel!(|i| ((a[i] + b[i]) + (c[i] + d[i])) * 0.25));
                    store(&mut resolved[index], mean.to_srgb());
                } else if format.without_srgb().component == Component::Unorm8 {
                    let mean = mean_of_bytes(per_channel!(|sample| load(s, &blocks[sample])));
                    store(&mut resolved[index], mean);
                } else if format.is_float_color() {
                    resolved[index] = resolve(format.component, blocks);
                } else {
                    resolved[index] = blocks[0];
                }
            }
        }
    }
}

/// Rounds to nearest, as [`resolve`] does.
#[inline(always)]
fn mean_of_bytes<S: Isa>(samples: [I<S>; SAMPLES]) -> I<S> {
    const EVEN: i32 = 0x00ff_00ff;
    let [a, b, c, d] = per_channel!(|sample| samples[sample] & EVEN);
    let even = (a + b + c + d + 0x0002_0002) >> 2 & EVEN;
    let [a, b, c, d] = per_channel!(|sample| samples[sample] >> 8 & EVEN);
    even | (a + b + c + d + 0x0002_0002) << 6 & !EVEN
}
