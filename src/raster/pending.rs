//! The fragments of a tile that have been found but not yet coloured.
//!
//! Depth and stencil tests run as soon as a run of one program ends. Colouring waits, so that a pass from the newest
//! span to the oldest can first strike out every pixel that an opaque fragment covers later.

use super::Window;
use super::bins::{Bins, Primitive};
use super::scan::ROOM;
use super::tile::Locks;
use super::varyings::MeshView;
use crate::fragment::{
    BATCH, Batch, Coverage, DepthPlane, Gradient, Program, Span, TestBuffers, reject_hidden, shade, test_fragments,
    write_colors,
};
use crate::image::memory::{push, reserve, zeroed_box};
use crate::image::{DEPTH_MAX, Tile, TileBlocks};
use crate::simd::prelude::*;
use std::ops::Range;
use std::sync::atomic::Ordering;

/// The spans that may wait: sixteen layers of a whole tile.
const CAPACITY: usize = 4096;

/// The planes of a primitive over one tile.
#[derive(Clone, Copy)]
pub struct Setup {
    /// As in [`crate::fragment::Varyings`].
    pub weights: [Gradient; 3],
    /// In units of the depth buffer.
    pub depth: Gradient,
}

impl Setup {
    /// From the weights that the second and third corner have on the screen.
    #[inline(always)]
    pub fn new([a, b, c]: &[Window; 3], second: Gradient, third: Gradient) -> Setup {
        let plane = |a: f32, b: f32, c: f32| Gradient::constant(a) + (second * (b - a) + third * (c - a));
        Setup {
            weights: [second * b.q, third * c.q, plane(a.q, b.q, c.q)],
            depth: plane(a.z, b.z, c.z) * DEPTH_MAX as f32,
        }
    }
}

/// A primitive that has spans.
struct Found {
    weights: [Gradient; 3],
    primitive: Primitive,
    /// Its place in the scene.
    bins: u32,
}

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
pub struct Place<'a> {
    pub scene: &'a [Bins],
    /// The tile's first pixel.
    pub origin: [i32; 2],
}

impl<'a> Place<'a> {
    fn program(&self, run: &Run) -> &'a Program {
        &self.scene[run.bins as usize].style_of(run.mesh as usize).program
    }
}

pub struct Pending {
    spans: Box<[Span; CAPACITY + ROOM]>,
    len: usize,
    /// By [`Span::primitive`].
    planes: Vec<DepthPlane>,
    found: Vec<Found>,
    /// Those that have been tested.
    runs: Vec<Run>,
    /// The run being added to, whose spans have not been tested.
    open: Option<Run>,
    batch: Box<Batch>,
    /// The pixels of an image.
    pub staging: Tile,
    /// The fragments that have been coloured.
    pub shaded: u64,
}

impl Pending {
    pub fn new() -> Pending {
        let (mut planes, mut found) = (Vec::new(), Vec::new());
        reserve(&mut planes, CAPACITY + 1);
        reserve(&mut found, CAPACITY + 1);
        let (spans, batch, staging) = (zeroed_box(), zeroed_box(), Tile::new(0));
        Pending { spans, len: 0, planes, found, runs: Vec::new(), open: None, batch, staging, shaded: 0 }
    }

    /// Forgets all spans.
    pub fn discard(&mut self) {
        self.len = 0;
        self.planes.clear();
        self.found.clear();
        self.runs.clear();
        self.open = None;
    }

    /// Makes sure that the open run is one that the primitives of this mesh belong in.
    #[inline(always)]
    pub fn open<S: Isa>(&mut self, s: S, place: Place, locks: &mut Locks, run: (usize, usize, Coverage, Source)) {
        let (bins, mesh, coverage, source) = run;
        let run = Run { bins: bins as u32, mesh: mesh as u32, coverage, source, spans: 0..0 };
        let program = place.program(&run);
        let alike = |open: &Run| std::ptr::eq(place.program(open), program) && open.coverage == coverage;
        if source == Source::Nothing && self.open.as_ref().is_some_and(alike) {
            return;
        }
        self.test(s, place, locks);
        self.open = Some(Run { spans: self.len..self.len, ..run });
    }

    /// Where the spans of the next primitive go, and its number.
    #[inline(always)]
    pub fn room(&mut self) -> (&mut [Span; ROOM], u32) {
        (self.spans[self.len..].first_chunk_mut().expect("there is always room"), self.found.len() as u32)
    }

    /// Keeps the `count` spans that were just written. Returns whether [`Pending::make_room`] must come next.
    #[inline(always)]
    pub fn add(&mut self, count: usize, setup: &Setup, primitive: &Primitive, bins: usize) -> bool {
        if count > 0 {
            self.len += count;
            self.planes.push(DepthPlane { z: setup.depth, back_facing: primitive.back_facing() });
            self.found.push(Found { weights: setup.weights, primitive: *primitive, bins: bins as u32 });
        }
        self.len >= CAPACITY
    }

    /// Colours what is pending, and goes on with the same run.
    pub fn make_room<S: Isa>(&mut self, s: S, place: Place, locks: &mut Locks) {
        let open = self.open.clone();
        self.flush(s, place, locks);
        self.open = open.map(|run| Run { spans: 0..0, ..run });
    }

    /// Ends the open run, and applies its depth and stencil tests.
    #[simd]
    pub fn test<S: Isa>(&mut self, s: S, place: Place, locks: &mut Locks) {
        let Some(mut run) = self.open.take().filter(|run| run.spans.start < self.len) else { return };
        run.spans.end = self.len;
        let (program, spans) = (place.program(&run), &mut self.spans[run.spans.clone()]);
        let buffers = test_buffers(program, run.source, &self.staging, locks);
        if program.tests_late() {
            reject_hidden(s, &program.state, spans, &self.planes, buffers);
            self.color_runs(s, place, locks);
            self.color_run(s, place, locks, &run);
            return self.discard();
        }
        test_fragments(s, &program.state, spans, &self.planes, buffers);
        count_samples(program, spans);
        if program.writes_color() && locks.color[0].is_some() {
            push(&mut self.runs, run);
        } else {
            self.planes.truncate(spans[0].primitive as usize);
            self.found.truncate(self.planes.len());
            self.len = run.spans.start;
        }
    }

    /// Brings the tile's buffers up to date.
    pub fn flush<S: Isa>(&mut self, s: S, place: Place, locks: &mut Locks) {
        self.test(s, place, locks);
        self.color_runs(s, place, locks);
        self.discard();
    }

    fn color_runs<S: Isa>(&mut self, s: S, place: Place, locks: &mut Locks) {
        let runs = std::mem::take(&mut self.runs);
        let newest_opaque =
            runs.iter().rposition(|run| place.program(run).is_opaque() && run.coverage == Coverage::Full);
        if let Some(newest) = newest_opaque.filter(|_| self.found.len() > 1) {
            let mut covered = [0u16; 256];
            for run in runs[..=newest].iter().rev() {
                let hides = if place.program(run).is_opaque() && run.coverage == Coverage::Full { u16::MAX } else { 0 };
                for span in self.spans[run.spans.clone()].iter_mut().rev() {
                    let covered = &mut covered[usize::from(span.block)];
                    (span.mask, *covered) = (span.mask & !*covered, *covered | span.mask & hides);
                }
            }
        }
        runs.iter().for_each(|run| self.color_run(s, place, locks, run));
        self.runs = runs;
    }

    /// Shades and writes the spans of a run that still have fragments, a batch at a time.
    #[simd]
    fn color_run<S: Isa>(&mut self, s: S, place: Place, locks: &mut Locks, run: &Run) {
        let (program, batch) = (place.program(run), &mut *self.batch);
        let mut view = MeshView::new(place.scene[run.bins as usize].style_of(run.mesh as usize));
        let mut viewed = (u32::MAX, 0);
        let mut spans = self.spans[run.spans.clone()].iter();
        while spans.len() > 0 {
            // Each store is made whether or not it counts, which spares two branches that cannot be predicted.
            let (mut numbers, mut last, mut len, mut primitives) = ([0; 2 * BATCH], u32::MAX, 0, 0);
            for span in spans.by_ref() {
                let live = span.mask != 0;
                numbers[primitives % (2 * BATCH)] = span.primitive;
                primitives += usize::from(live & (span.primitive != last));
                last = std::hint::select_unpredictable(live, span.primitive, last);
                batch.spans[len % BATCH] = Span { primitive: (primitives as u32).wrapping_sub(1), ..*span };
                len += usize::from(live);
                if len == BATCH {
                    break;
                }
            }
            if len == 0 {
                break;
            }
            (batch.len, batch.primitives) = (len, primitives);
            for (varyings, &number) in batch.varyings.iter_mut().zip(&numbers[..primitives]) {
                let found = &self.found[number as usize];
                if viewed != (found.bins, found.primitive.mesh()) {
                    viewed = (found.bins, found.primitive.mesh());
                    view.select(&place.scene[found.bins as usize], found.primitive.mesh());
                }
                varyings.weights = found.weights;
                view.read(s, &found.primitive, run.coverage, place.origin, varyings);
            }
            if let (Source::Color, Ok(pixels)) = (run.source, self.staging.contents()) {
                for i in 0..len {
                    batch.set_pixels(s, i, bytemuck::cast_ref(&pixels[usize::from(batch.spans[i].block)]));
                }
            }
            self.shaded += batch.spans[..len].iter().map(|span| u64::from(span.mask.count_ones())).sum::<u64>();
            shade(s, program, batch, run.coverage, run.source == Source::Color);
            if program.tests_late() {
                let spans = &mut batch.spans[..len];
                spans.iter_mut().for_each(|span| span.primitive = numbers[span.primitive as usize]);
                let buffers = test_buffers(program, run.source, &self.staging, locks);
                test_fragments(s, &program.state, spans, &self.planes, buffers);
                count_samples(program, spans);
            }
            if program.writes_color() {
                for tile in locks.color.iter_mut().map_while(Option::as_mut) {
                    write_colors(s, program, batch, tile.blocks_mut());
                }
            }
        }
    }
}

#[inline(always)]
fn test_buffers<'a>(program: &Program, source: Source, staging: &'a Tile, locks: &'a mut Locks) -> TestBuffers<'a> {
    #[inline(always)]
    fn blocks(tile: Option<&mut Tile>, tested: bool) -> Option<&mut TileBlocks> {
        if let (Some(tile), true) = (tile, tested) { Some(tile.blocks_mut()) } else { None }
    }
    TestBuffers {
        depth: blocks(locks.depth.as_deref_mut(), program.state.depth.is_some()),
        stencil: blocks(locks.stencil.as_deref_mut(), program.state.stencil.is_some()),
        incoming: staging.contents().ok().filter(|_| source == Source::Depth),
    }
}

#[inline(always)]
fn count_samples(program: &Program, spans: &[Span]) {
    if let Some(total) = &program.state.samples_passed {
        total.fetch_add(spans.iter().map(|span| u64::from(span.mask.count_ones())).sum(), Ordering::Relaxed);
    }
}
