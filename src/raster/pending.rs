//! The fragments of a tile that have been found but not yet coloured.
//!
//! Depth and stencil tests run as soon as a run of one program ends. Colouring waits, so that a pass from the newest
//! span to the oldest can first strike out every pixel that an opaque fragment covers later.

use super::bins::Bins;
use super::setup::Triangles;
use super::spans::{CAPACITY, SpanList, SpanWriter};
use super::tile::Locks;
use super::varyings::{self, PrimitiveTable};
use crate::fragment::{
    BATCH, Coverage, FragmentPipeline, PRIMITIVES, Packed, PlaneEquations, SpanBatch, Spans, TestBuffers, VARIED,
    reject_hidden, shade, test_fragments, write_colors, write_packed,
};
use crate::image::{Tile, TileBlocks};
use crate::math::Rect;
use crate::memory::{push, zeroed_box};
use crate::simd::Preload;
use crate::simd::prelude::*;
use std::ops::Range;
use std::sync::atomic::Ordering;

/// The most spans whose attributes are read together.
const STRETCH: usize = 8 * BATCH;

/// Consecutive spans that are coloured alike.
#[derive(Clone)]
pub struct Run {
    /// The bins and mesh of its first primitive, which give its program.
    pub bins: u32,
    pub mesh: u32,
    pub coverage: Coverage,
    pub source: Source,
    spans: Range<usize>,
}

/// What the fragments of a run take from [`Pending::staging`].
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Source {
    Nothing,
    Color,
    Depth,
}

/// What stays the same while a tile is drawn.
#[derive(Clone, Copy)]
pub struct TileView<'a> {
    pub scene: &'a [Bins],
    /// The tile's part of the target.
    pub area: Rect,
}

impl<'a> TileView<'a> {
    /// The tile's first pixel.
    #[inline(always)]
    pub fn origin(&self) -> [i32; 2] {
        [self.area.x0, self.area.y0]
    }

    /// The part of `rect` that is in the tile, in the tile's coordinates.
    #[inline(always)]
    pub fn local(&self, rect: Rect) -> Rect {
        let Rect { x0, y0, x1, y1 } = rect.intersect(self.area);
        let [x, y] = self.origin();
        Rect { x0: x0 - x, y0: y0 - y, x1: x1.wrapping_sub(x), y1: y1.wrapping_sub(y) }
    }

    #[inline(always)]
    fn pipeline(&self, run: &Run) -> &'a FragmentPipeline {
        &self.scene[run.bins as usize].draw_state_of(run.mesh as usize).pipeline
    }
}

pub struct Pending {
    pub spans: Box<SpanList>,
    len: usize,
    pub planes: Box<PlaneEquations>,
    pub table: Box<PrimitiveTable>,
    /// The number that the next primitive gets.
    pub next: usize,
    /// Those that have been tested.
    runs: Vec<Run>,
    /// The run being added to, whose spans have not been tested.
    open: Option<Run>,
    batch: Box<SpanBatch>,
    packed: Box<Packed>,
    /// The pixels of an image.
    pub staging: Tile,
    /// The fragments that have been coloured.
    pub shaded: u64,
    /// Advances with the colouring.
    pub preload: Preload,
}

impl Pending {
    pub fn new() -> Pending {
        let spans = zeroed_box();
        let planes = zeroed_box();
        let table = zeroed_box();
        let batch = zeroed_box();
        let packed = zeroed_box();
        let runs = Vec::new();
        let staging = Tile::new(0);
        Pending {
            spans,
            len: 0,
            planes,
            table,
            next: 0,
            runs,
            open: None,
            batch,
            packed,
            staging,
            shaded: 0,
            preload: Preload::default(),
        }
    }

    /// Forgets all spans.
    pub fn discard(&mut self) {
        self.len = 0;
        self.runs.clear();
        self.open = None;
    }

    /// Makes sure that the open run is one that the primitives of this mesh belong in.
    #[inline(always)]
    pub fn open<S: Isa>(
        &mut self,
        s: S,
        tile_view: TileView,
        locks: &mut Locks,
        run: (usize, usize, Coverage, Source),
    ) {
        let (bins, mesh, coverage, source) = run;
        let run = Run { bins: bins as u32, mesh: mesh as u32, coverage, source, spans: 0..0 };
        let pipeline = tile_view.pipeline(&run);
        let alike = |open: &Run| std::ptr::eq(tile_view.pipeline(open), pipeline) && open.coverage == coverage;
        if source == Source::Nothing && self.open.as_ref().is_some_and(alike) {
            return;
        }
        self.test(s, tile_view, locks);
        self.open = Some(Run { spans: self.len..self.len, ..run });
    }

    /// Returns the first of 16 free numbers for primitives. The caller moves [`Pending::next`] past those that it uses.
    #[inline(always)]
    pub fn numbers<S: Isa>(&mut self, s: S, tile_view: TileView, locks: &mut Locks) -> usize {
        if self.next > PRIMITIVES - LANES {
            self.make_room(s, tile_view, locks);
        }
        if self.len == 0 { 0 } else { self.next.min(PRIMITIVES - LANES) }
    }

    /// Where the spans of a primitive go.
    #[inline(always)]
    pub fn writer(&mut self, number: usize) -> SpanWriter<'_> {
        self.spans.writer(self.len, number as u16)
    }

    /// Keeps the `count` spans that were just written.
    #[inline(always)]
    pub fn add<S: Isa>(&mut self, s: S, tile_view: TileView, locks: &mut Locks, count: usize) {
        self.len += count;
        // A group of tiny triangles must fit.
        if self.len >= CAPACITY - 4 * LANES {
            self.make_room(s, tile_view, locks);
        }
    }

    /// Writes the spans of the tiny triangles in `lanes` of a group whose numbers start at `first`, and counts them.
    #[inline(always)]
    pub fn write_tiny(&mut self, group: &Triangles, first: usize, lanes: Range<usize>) -> usize {
        lanes.fold(self.len, |at, lane| self.spans.write_tiny(at, (first + lane) as u16, group.spans(lane % LANES)))
            - self.len
    }

    /// Colours what is pending, and goes on with the same run.
    fn make_room<S: Isa>(&mut self, s: S, tile_view: TileView, locks: &mut Locks) {
        let open = self.open.clone();
        self.flush(s, tile_view, locks);
        self.open = open.map(|run| Run { spans: 0..0, ..run });
    }

    /// Ends the open run, and applies its depth and stencil tests.
    #[simd]
    pub fn test<S: Isa>(&mut self, s: S, tile_view: TileView, locks: &mut Locks) {
        let Some(mut run) = self.open.take().filter(|run| run.spans.start < self.len) else { return };
        run.spans.end = self.len;
        let pipeline = tile_view.pipeline(&run);
        let spans = &mut self.spans.get(run.spans.clone());
        if pipeline.state.stencil.is_some_and(|[front, back]| front != back) {
            for number in usize::from(spans.primitives[0])..=spans.primitives[spans.masks.len() - 1].into() {
                self.planes.back_facing[number] = self.table.primitives[number].back_facing();
            }
        }
        let buffers = test_buffers(pipeline, run.source, &self.staging, locks);
        if pipeline.tests_late(run.coverage) {
            reject_hidden(s, &pipeline.state, spans, &self.planes, buffers);
            self.color_runs(s, tile_view, locks);
            self.color_run(s, tile_view, locks, &run);
            return self.discard();
        }
        test_fragments(s, &pipeline.state, spans, &self.planes, buffers);
        count_samples(pipeline, spans.masks);
        if pipeline.writes_color() && locks.color[0].is_some() {
            push(&mut self.runs, run);
        } else {
            self.len = run.spans.start;
        }
    }

    /// Brings the tile's buffers up to date.
    pub fn flush<S: Isa>(&mut self, s: S, tile_view: TileView, locks: &mut Locks) {
        self.test(s, tile_view, locks);
        self.color_runs(s, tile_view, locks);
        self.discard();
    }

    fn color_runs<S: Isa>(&mut self, s: S, tile_view: TileView, locks: &mut Locks) {
        let runs = std::mem::take(&mut self.runs);
        let newest_opaque =
            runs.iter().rposition(|run| tile_view.pipeline(run).is_opaque() && run.coverage == Coverage::Full);
        if let Some(newest) = newest_opaque.filter(|_| self.spans.primitive(0) != self.spans.primitive(self.len - 1)) {
            let mut covered = [0u16; 256];
            for run in runs[..=newest].iter().rev() {
                let hides =
                    if tile_view.pipeline(run).is_opaque() && run.coverage == Coverage::Full { u16::MAX } else { 0 };
                let spans = self.spans.get(run.spans.clone());
                for (mask, &block) in spans.masks.iter_mut().zip(spans.blocks).rev() {
                    let covered = &mut covered[usize::from(block)];
                    (*mask, *covered) = (*mask & !*covered, *covered | *mask & hides);
                }
            }
            if covered.iter().fold(u16::MAX, |all, block| all & block) == u16::MAX {
                locks.color.iter_mut().flatten().for_each(|tile| tile.skip_clear());
            }
        }
        runs.iter().for_each(|run| self.color_run(s, tile_view, locks, run));
        self.runs = runs;
    }

    /// Shades and writes the spans of a run that still have fragments, a batch at a time.
    #[simd]
    fn color_run<S: Isa>(&mut self, s: S, tile_view: TileView, locks: &mut Locks, run: &Run) {
        let (mut start, end) = (run.spans.start, self.spans.compact(run.spans.clone()));
        let pipeline = tile_view.pipeline(run);
        while start < end {
            let first = self.spans.primitive(start);
            let mut len = STRETCH.min(end - start);
            if self.spans.primitive(start + len - 1) - first >= VARIED {
                let numbers = &self.spans.get(start..start + len).primitives[..len];
                len = numbers.partition_point(|&number| usize::from(number) - first < VARIED);
            }
            let numbers = first..self.spans.primitive(start + len - 1) + 1;
            varyings::read(s, tile_view, pipeline, &self.table, numbers, &mut self.batch.varyings);
            let spans = &self.spans.get(start..start + len);
            let count = fragments(spans.masks);
            if S::MOVES_LANES
                && run.source == Source::Nothing
                && Packed::pays(pipeline, run.coverage, &self.batch, len, count as usize)
            {
                self.preload.advance(4);
                let shaded = self.packed.shade(s, pipeline, &self.planes, &mut self.batch, spans);
                for tile in locks.color.iter_mut().map_while(Option::as_mut) {
                    write_packed(s, pipeline, spans, shaded, tile.blocks_mut());
                }
            } else {
                self.color_batches(s, pipeline, locks, run, start..start + len);
            }
            self.shaded += count;
            start += len;
        }
    }

    #[inline(always)]
    fn color_batches<S: Isa>(
        &mut self,
        s: S,
        pipeline: &FragmentPipeline,
        locks: &mut Locks,
        run: &Run,
        spans: Range<usize>,
    ) {
        let batch = &mut *self.batch;
        for at in spans.clone().step_by(BATCH) {
            let len = BATCH.min(spans.end - at);
            self.preload.advance(4);
            batch.load(len, self.spans.batch(at));
            if let (Source::Color, Ok(pixels)) = (run.source, self.staging.contents()) {
                batch.set_pixels(s, pixels);
            }
            shade::<S, false>(s, pipeline, &self.planes, batch, run.coverage, run.source == Source::Color);
            if pipeline.tests_late(run.coverage) {
                let spans = &mut Spans { masks: &mut batch.masks[..len], ..self.spans.get(at..at + len) };
                let buffers = test_buffers(pipeline, run.source, &self.staging, locks);
                test_fragments(s, &pipeline.state, spans, &self.planes, buffers);
                count_samples(pipeline, spans.masks);
            }
            if pipeline.writes_color() {
                for tile in locks.color.iter_mut().map_while(Option::as_mut) {
                    write_colors(s, pipeline, batch, tile.blocks_mut());
                }
            }
        }
    }
}

#[inline(always)]
fn test_buffers<'a>(
    pipeline: &FragmentPipeline,
    source: Source,
    staging: &'a Tile,
    locks: &'a mut Locks,
) -> TestBuffers<'a> {
    #[inline(always)]
    fn blocks(tile: Option<&mut Tile>, tested: bool) -> Option<&mut TileBlocks> {
        if let (Some(tile), true) = (tile, tested) { Some(tile.blocks_mut()) } else { None }
    }
    TestBuffers {
        depth: blocks(locks.depth.as_deref_mut(), pipeline.state.depth.is_some()),
        stencil: blocks(locks.stencil.as_deref_mut(), pipeline.state.stencil.is_some()),
        incoming: staging.contents().ok().filter(|_| source == Source::Depth),
    }
}

#[inline(always)]
fn count_samples(pipeline: &FragmentPipeline, masks: &[u16]) {
    if let Some(total) = &pipeline.state.samples_passed {
        total.fetch_add(fragments(masks), Ordering::Relaxed);
    }
}

#[inline(always)]
fn fragments(masks: &[u16]) -> u64 {
    let (fours, rest) = masks.as_chunks::<4>();
    let fours = fours.iter().map(|&four| bytemuck::cast::<_, u64>(four).count_ones());
    fours.chain(rest.iter().map(|mask| mask.count_ones())).sum::<u32>().into()
}
