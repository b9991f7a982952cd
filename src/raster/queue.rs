//! The spans of a tile that have been found but not yet coloured.
//!
//! A run of spans is tested as soon as it ends. Colouring waits until the queue is full or the tile ends, so that
//! fragments which are covered later are never shaded.

use super::coloring::{Coloring, SpanData};
use super::multisample::{self, SampleWriter};
use super::overdraw::remove_overdraw;
use super::run::{RunTests, SpanRun, Staged};
use super::setup::TriangleSetup;
use super::spans::{CAPACITY, SpanWriter};
use super::tile_view::{LockedTiles, TileView};
use super::walk::TestedSpans;
use crate::fragment::PRIMITIVES;
use crate::image::Tile;
use crate::memory::{push, zeroed_box};
use crate::simd::prelude::*;
use std::ops::Range;

pub struct SpanQueue {
    pub data: SpanData,
    pub coloring: Coloring,
    /// The number that the next primitive gets.
    pub next_number: usize,
    /// The spans in `data`.
    len: usize,
    /// The runs that have been tested, and wait to be coloured.
    tested: Vec<SpanRun>,
    /// The run being added to, whose spans have not been tested.
    open: Option<SpanRun>,
}

impl SpanQueue {
    pub fn new() -> SpanQueue {
        let data = SpanData {
            spans: zeroed_box(),
            samples: zeroed_box(),
            planes: zeroed_box(),
            table: zeroed_box(),
            staging: Tile::with_words(&[0; 4]),
        };
        SpanQueue { data, coloring: Coloring::new(), next_number: 0, len: 0, tested: Vec::new(), open: None }
    }

    /// Forgets all spans.
    pub fn discard(&mut self) {
        self.len = 0;
        self.tested.clear();
        self.open = None;
    }

    /// Makes sure that the open run is one like `run`.
    #[inline(always)]
    pub fn open<S: Isa>(&mut self, s: S, view: TileView, tiles: &mut LockedTiles, run: SpanRun) {
        let pipeline = run.pipeline(view);
        let is_alike = |open: &SpanRun| {
            std::ptr::eq(open.pipeline(view), pipeline)
                && open.coverage == run.coverage
                && open.is_tested == run.is_tested
        };
        if run.staged == Staged::Nothing && self.open.as_ref().is_some_and(is_alike) {
            return;
        }
        self.end_run(s, view, tiles);
        self.open = Some(SpanRun { spans: self.len..self.len, ..run });
    }

    /// Returns the first of 16 free numbers for primitives. The caller moves [`SpanQueue::next_number`] past those that
    /// it uses.
    #[inline(always)]
    pub fn free_numbers<S: Isa>(&mut self, s: S, view: TileView, tiles: &mut LockedTiles) -> usize {
        if self.next_number > PRIMITIVES - LANES {
            self.make_room(s, view, tiles);
        }
        if self.len == 0 { 0 } else { self.next_number.min(PRIMITIVES - LANES) }
    }

    /// Where the spans of a primitive go.
    #[inline(always)]
    pub fn writer(&mut self, number: usize) -> SpanWriter<'_> {
        self.data.spans.writer(self.len, number as u16)
    }

    /// Where the spans of a primitive go that is rasterized by sample.
    #[inline(always)]
    pub fn sample_writer(&mut self, number: usize) -> SampleWriter<'_> {
        SampleWriter::new(&mut self.data.spans, &mut self.data.samples, self.len, number)
    }

    /// Keeps the `count` spans that were just written.
    #[inline(always)]
    pub fn add<S: Isa>(&mut self, s: S, view: TileView, tiles: &mut LockedTiles, count: usize) {
        self.len += count;
        // A group of tiny triangles must fit.
        if self.len >= CAPACITY - 4 * LANES {
            self.make_room(s, view, tiles);
        }
    }

    /// Makes sure that `count` spans can be appended, which are at most those of a whole tile.
    #[inline(always)]
    pub fn reserve<S: Isa>(&mut self, s: S, view: TileView, tiles: &mut LockedTiles, count: usize) {
        if self.len + count >= CAPACITY - 4 * LANES {
            self.make_room(s, view, tiles);
        }
    }

    /// Adds spans for which there is room. Their first triangle has the number `first`.
    #[inline(always)]
    pub fn append(&mut self, spans: TestedSpans, first: usize) {
        self.data.spans.write_tested(self.len, spans, first as u16);
        self.len += spans.masks.len();
    }

    /// Writes the spans of the tiny triangles in `lanes` of a group whose numbers start at `first`, and counts them.
    #[inline(always)]
    pub fn write_tiny(&mut self, group: &TriangleSetup, first: usize, lanes: Range<usize>) -> usize {
        let write = |at, lane| self.data.spans.write_tiny(at, (first + lane) as u16, group.spans(lane % LANES));
        lanes.fold(self.len, write) - self.len
    }

    /// Colours what is queued, and goes on with the same run.
    fn make_room<S: Isa>(&mut self, s: S, view: TileView, tiles: &mut LockedTiles) {
        let open = self.open.clone();
        self.flush(s, view, tiles);
        self.open = open.map(|run| SpanRun { spans: 0..0, ..run });
    }

    /// Ends the open run, and applies its depth and stencil tests.
    #[simd]
    pub fn end_run<S: Isa>(&mut self, s: S, view: TileView, tiles: &mut LockedTiles) {
        let Some(mut run) = self.open.take().filter(|run| run.spans.start < self.len) else { return };
        run.spans.end = self.len;
        let pipeline = run.pipeline(view);
        if !run.is_tested {
            let SpanData { spans, samples, planes, table, staging } = &mut self.data;
            let spans = &mut spans.get(run.spans.clone());
            let samples = &mut samples[run.spans.clone()];
            if pipeline.state.framebuffer.multisampled {
                multisample::prepare_run(s, &pipeline.state, spans, samples, planes);
            }
            if pipeline.state.stencil.is_some_and(|[front, back]| front != back) {
                for number in usize::from(spans.primitives[0])..=spans.primitives[spans.masks.len() - 1].into() {
                    planes.back_facing[number] = table.primitives[number].back_facing();
                }
            }
            let tests = RunTests::new(view, &run, planes, staging);
            if pipeline.tests_late(run.coverage) {
                tests.reject_hidden(s, spans, samples, tiles);
                self.color_tested(s, view, tiles);
                self.coloring.color_run(s, view, tiles, &mut self.data, &run);
                return self.discard();
            }
            tests.apply(s, spans, samples, tiles);
        }
        if pipeline.writes_color() && tiles.color[0].is_some() {
            push(&mut self.tested, run);
        } else {
            self.len = run.spans.start;
        }
    }

    /// Brings the tile's buffers up to date.
    pub fn flush<S: Isa>(&mut self, s: S, view: TileView, tiles: &mut LockedTiles) {
        self.end_run(s, view, tiles);
        self.color_tested(s, view, tiles);
        self.discard();
    }

    fn color_tested<S: Isa>(&mut self, s: S, view: TileView, tiles: &mut LockedTiles) {
        let spans = &mut self.data.spans;
        let may_overlap = !self.tested.is_empty() && spans.primitive(0) != spans.primitive(self.len - 1);
        let is_covered = may_overlap
            && if self.tested[0].pipeline(view).state.framebuffer.multisampled {
                multisample::remove_overdraw(view, &self.tested, spans, &mut self.data.samples)
            } else {
                remove_overdraw(view, &self.tested, spans)
            };
        if is_covered {
            tiles.color.iter_mut().flatten().for_each(|tile| tile.skip_clear());
        }
        for run in &self.tested {
            self.coloring.color_run(s, view, tiles, &mut self.data, run);
        }
    }
}
