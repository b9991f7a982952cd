//! The sample masks of a list of spans.

use super::SpanList;
use crate::fragment::{ALL_SAMPLES, BATCH, pixels_with_samples};
use crate::raster::run::SpanRun;
use crate::raster::spans::{CAPACITY, SHAPE_SPANS, SpanWriter};
use crate::raster::tile_view::TileView;
use std::ops::Range;

/// One for each span of a [`SpanList`].
pub type SampleMasks = [u64; CAPACITY + SHAPE_SPANS];

/// Where the spans of one primitive go. Their own masks start with every pixel, and only a stipple thins them.
pub struct SampleWriter<'a> {
    spans: SpanWriter<'a>,
    samples: &'a mut [u64; SHAPE_SPANS],
}

impl<'a> SampleWriter<'a> {
    /// `at` is below [`CAPACITY`].
    #[inline(always)]
    pub fn new(spans: &'a mut SpanList, samples: &'a mut SampleMasks, at: usize, primitive: usize) -> SampleWriter<'a> {
        let samples = samples[at.min(CAPACITY)..].first_chunk_mut().expect("the list is that much longer");
        SampleWriter { spans: spans.writer(at, primitive as u16), samples }
    }

    /// Writes the spans of up to 16 blocks in a row, from `block` on, at place `at`.
    #[inline(always)]
    pub fn write_row<const BLOCKS: usize>(&mut self, at: usize, block: u8, samples: &[u64; BLOCKS]) {
        self.spans.write_row(at, block, [&[u16::MAX; 8]; 2]);
        self.samples[at.min(SHAPE_SPANS - 16)..][..BLOCKS].copy_from_slice(samples);
    }

    /// Writes the spans of 2x2 blocks from `block` on, and returns how many have samples.
    #[inline(always)]
    pub fn write_square(&mut self, block: u8, samples: [u64; 4]) -> usize {
        let mut count = 0;
        self.spans.masks[..4].fill(u16::MAX);
        self.spans.primitives[..4].fill(self.spans.primitive);
        for (i, &samples) in samples.iter().enumerate() {
            self.samples[count] = samples;
            self.spans.blocks[count] = block.wrapping_add([0, 1, 16, 17][i]);
            count += usize::from(samples != 0);
        }
        count
    }

    /// Writes one span at place `at`.
    #[inline(always)]
    pub fn write(&mut self, at: usize, block: u8, samples: u64) {
        self.spans.masks[at] = u16::MAX;
        self.spans.blocks[at] = block;
        self.spans.primitives[at] = self.spans.primitive;
        self.samples[at] = samples;
    }

    /// Gives every sample to the first `count` spans, which were scanned by pixel.
    #[inline(always)]
    pub fn cover_pixels(&mut self, count: usize) {
        self.samples[..count].fill(ALL_SAMPLES);
    }
}

/// Like [`SpanList::compact`], with the samples.
#[inline(always)]
pub fn compact(spans: &mut SpanList, samples: &mut SampleMasks, range: Range<usize>) -> usize {
    let mut to = range.start;
    for from in range.clone().step_by(BATCH) {
        let (&masks, ..) = spans.batch(from);
        let count = BATCH.min(range.end - from);
        let (any, all) = masks.iter().fold((false, true), |(any, all), &mask| (any | (mask != 0), all & (mask != 0)));
        if all && to == from {
            to += count;
        } else if any {
            for (i, &mask) in masks.iter().enumerate().take(count) {
                samples[to] = samples[from + i];
                to += usize::from(mask != 0);
            }
        }
    }
    spans.compact(range)
}

/// Like [`crate::raster::overdraw::remove_overdraw`], sample by sample.
#[inline(always)]
pub fn remove_overdraw(view: TileView, runs: &[SpanRun], spans: &mut SpanList, samples: &mut SampleMasks) -> bool {
    let Some(newest_opaque) = runs.iter().rposition(|run| run.is_opaque(view)) else { return false };
    let mut covered = [0u64; 256];
    for run in runs[..=newest_opaque].iter().rev() {
        let hides = if run.is_opaque(view) { ALL_SAMPLES } else { 0 };
        let spans = spans.get(run.spans.clone());
        let samples = &mut samples[run.spans.clone()];
        for (samples, &block) in samples.iter_mut().zip(spans.blocks).rev() {
            let covered_later = covered[usize::from(block)];
            covered[usize::from(block)] |= *samples & hides;
            *samples &= !covered_later;
        }
        for (mask, &samples) in spans.masks.iter_mut().zip(&*samples) {
            *mask = pixels_with_samples(samples);
        }
    }
    covered.iter().fold(ALL_SAMPLES, |all, block| all & block) == ALL_SAMPLES
}
