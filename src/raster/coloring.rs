//! Takes a run of spans through the fragment stages, a batch at a time, and into the colour buffers.

use super::multisample::{self, SampleMasks};
use super::run::{RunTests, SpanRun, Staged};
use super::spans::{SpanList, count_fragments};
use super::tile_view::{LockedTiles, TileView};
use super::varyings::{self, PrimitiveTable};
use crate::fragment::{
    BATCH, FragmentPacker, IncomingDepths, PlaneEquations, SpanBatch, Spans, VARYING_SLOTS, shade, write_colors,
    write_packed,
};
use crate::image::Tile;
use crate::memory::zeroed_box;
use crate::simd::Preload;
use crate::simd::prelude::*;
use std::ops::Range;

/// The most spans whose attributes are read together.
const SPANS_PER_READ: usize = 8 * BATCH;

/// Spans, with the primitives and the pixels that they refer to.
pub struct SpanData {
    pub spans: Box<SpanList>,
    /// The sample mask of each span, if the framebuffer is multisampled.
    pub samples: Box<SampleMasks>,
    pub planes: Box<PlaneEquations>,
    pub table: Box<PrimitiveTable>,
    /// The pixels of a pixel rectangle.
    pub staging: Tile,
}

pub struct Coloring {
    batch: Box<SpanBatch>,
    packed: Box<FragmentPacker>,
    /// The fragments that have been coloured.
    pub shaded: u64,
    /// Memory that is needed next. It is fetched a little with each batch.
    pub preload: Preload,
}

impl Coloring {
    pub fn new() -> Coloring {
        Coloring { batch: zeroed_box(), packed: zeroed_box(), shaded: 0, preload: Preload::default() }
    }

    /// Shades and writes the spans of a run that still have fragments.
    #[simd]
    pub fn color_run<S: Isa>(
        &mut self,
        s: S,
        view: TileView,
        tiles: &mut LockedTiles,
        data: &mut SpanData,
        run: &SpanRun,
    ) {
        let pipeline = run.pipeline(view);
        let end = if pipeline.state.framebuffer.multisampled {
            multisample::compact(&mut data.spans, &mut data.samples, run.spans.clone())
        } else {
            data.spans.compact(run.spans.clone())
        };
        let mut start = run.spans.start;
        while start < end {
            let len = spans_for_one_read(&mut data.spans, start..end);
            let numbers = data.spans.primitive(start)..data.spans.primitive(start + len - 1) + 1;
            varyings::read(s, view, pipeline, &data.table, numbers, &mut self.batch.varyings);
            let spans = &data.spans.get(start..start + len);
            let fragments = count_fragments(spans.masks);
            if S::MOVES_LANES
                && run.staged == Staged::Nothing
                && FragmentPacker::pays(pipeline, run.coverage, &self.batch, len, fragments as usize)
            {
                self.preload.advance(4);
                let shaded = self.packed.shade(s, pipeline, &data.planes, &mut self.batch, spans);
                for (buffer, tile) in tiles.color.iter_mut().map_while(Option::as_mut).enumerate() {
                    write_packed(s, pipeline, spans, &data.samples[start..start + len], shaded, buffer, tile);
                }
            } else {
                self.color_batches(s, view, tiles, data, run, start..start + len);
            }
            self.shaded += fragments;
            start += len;
        }
    }

    #[inline(always)]
    fn color_batches<S: Isa>(
        &mut self,
        s: S,
        view: TileView,
        tiles: &mut LockedTiles,
        data: &mut SpanData,
        run: &SpanRun,
        spans: Range<usize>,
    ) {
        let tests = RunTests::new(view, run, &data.planes, &data.staging);
        let pipeline = tests.pipeline;
        let batch = &mut *self.batch;
        for at in spans.clone().step_by(BATCH) {
            let len = BATCH.min(spans.end - at);
            self.preload.advance(4);
            batch.load(len, data.spans.batch(at));
            if pipeline.state.framebuffer.multisampled {
                batch.samples.copy_from_slice(&data.samples[at..][..BATCH]);
            }
            let own_pixels = matches!(run.staged, Staged::Color | Staged::FloatColor);
            if own_pixels {
                batch.set_pixels(s, &data.staging, run.staged == Staged::FloatColor);
            }
            shade::<S, false>(s, pipeline, &data.planes, batch, run.coverage, own_pixels);
            if pipeline.tests_late(run.coverage) && !run.is_tested {
                let incoming =
                    if pipeline.writes_depth { IncomingDepths::Fragments(&batch.depths) } else { tests.incoming };
                let spans = &mut Spans { masks: &mut batch.masks[..len], ..data.spans.get(at..at + len) };
                RunTests { incoming, ..tests }.apply(s, spans, &mut batch.samples[..len], tiles);
            }
            for (buffer, tile) in tiles.color.iter_mut().map_while(Option::as_mut).enumerate() {
                write_colors(s, pipeline, batch, buffer, tile);
            }
        }
    }
}

/// How many of the first spans of `range` have primitives whose attributes fit the varyings together.
#[inline(always)]
fn spans_for_one_read(spans: &mut SpanList, range: Range<usize>) -> usize {
    let first = spans.primitive(range.start);
    let len = SPANS_PER_READ.min(range.len());
    if spans.primitive(range.start + len - 1) - first < VARYING_SLOTS {
        return len;
    }
    let numbers = &spans.get(range.start..range.start + len).primitives[..len];
    numbers.partition_point(|&number| usize::from(number) - first < VARYING_SLOTS)
}
