//! The fragments of a tile that have been found but not yet coloured.
//!
//! Depth and stencil tests run as soon as a run of one program ends. Colouring waits, so that a pass from the newest
//! span to the oldest can first strike out every pixel that an opaque fragment covers later.

use super::bins::{Bins, Primitive};
use super::setup::{Setup, Triangles};
use super::spans::{CAPACITY, Room, SpanList};
use super::tile::Locks;
use super::varyings::MeshView;
use crate::fragment::{
    BATCH, Batch, Coverage, DepthPlane, Gradient, PRIMITIVES, Program, Spans, TestBuffers, reject_hidden, shade,
    test_fragments, write_colors,
};
use crate::image::memory::{push, zeroed_box};
use crate::image::{Tile, TileBlocks};
use crate::math::Rect;
use crate::simd::prelude::*;
use bytemuck::Zeroable;
use fearless_simd::u16x16;
use std::ops::Range;
use std::sync::atomic::Ordering;

/// A primitive that has spans.
#[derive(Clone, Copy, Zeroable)]
#[repr(C, align(64))]
struct Found {
    weights: [Gradient; 3],
    primitive: Primitive,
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
    /// The tile's part of the target.
    pub area: Rect,
}

impl<'a> Place<'a> {
    /// The tile's first pixel.
    #[inline(always)]
    pub fn origin(&self) -> [i32; 2] {
        [self.area.x0, self.area.y0]
    }

    /// The part of `rect` that is in the tile, in the tile's coordinates.
    #[inline(always)]
    pub fn local(&self, rect: Rect) -> Rect {
        let (Rect { x0, y0, x1, y1 }, [x, y]) = (rect.intersect(self.area), self.origin());
        Rect { x0: x0 - x, y0: y0 - y, x1: x1.wrapping_sub(x), y1: y1.wrapping_sub(y) }
    }

    #[inline(always)]
    fn program(&self, run: &Run) -> &'a Program {
        &self.scene[run.bins as usize].style_of(run.mesh as usize).program
    }
}

pub struct Pending {
    pub spans: Box<SpanList>,
    len: usize,
    /// By the number that a primitive has in its spans.
    planes: Box<[DepthPlane; PRIMITIVES]>,
    found: Box<[Found; PRIMITIVES]>,
    /// The place in the scene of the bins that it came from, above its [`Primitive::group`].
    meshes: Box<[u64; PRIMITIVES]>,
    primitives: usize,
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
        let (planes, found, meshes) = (zeroed_box(), zeroed_box(), zeroed_box());
        let (spans, batch, staging) = (zeroed_box(), zeroed_box(), Tile::new(0));
        Pending {
            spans,
            len: 0,
            planes,
            found,
            meshes,
            primitives: 0,
            runs: Vec::new(),
            open: None,
            batch,
            staging,
            shaded: 0,
        }
    }

    /// Forgets all spans.
    pub fn discard(&mut self) {
        (self.len, self.primitives) = (0, 0);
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

    /// Where the spans of the next primitive go.
    #[inline(always)]
    pub fn room(&mut self) -> Room<'_> {
        self.spans.room(self.len, self.primitives as u16)
    }

    /// Keeps the `count` spans that were just written. Returns whether [`Pending::make_room`] must come next.
    #[inline(always)]
    pub fn add(&mut self, count: usize, setup: &Setup, primitive: &Primitive, bins: usize) -> bool {
        self.keep(self.primitives, setup, primitive, bins);
        (self.len, self.primitives) = (self.len + count, self.primitives + usize::from(count > 0));
        self.is_full()
    }

    /// Adds the tiny triangles in `lanes` of a group. Returns whether [`Pending::make_room`] must come next.
    #[inline(always)]
    pub fn add_tiny(
        &mut self,
        group: &Triangles,
        primitives: &[&Primitive; LANES],
        lanes: Range<usize>,
        bins: usize,
    ) -> bool {
        let (mut len, mut number) = (self.len, self.primitives);
        for lane in lanes {
            let lane = lane % LANES;
            self.keep(number, &group.setups[lane], primitives[lane], bins);
            let end = self.spans.write_tiny(len, number as u16, group.spans(lane));
            (number, len) = (number + usize::from(end != len), end);
        }
        (self.len, self.primitives) = (len, number);
        self.is_full()
    }

    #[inline(always)]
    fn keep(&mut self, number: usize, setup: &Setup, primitive: &Primitive, bins: usize) {
        let number = number % PRIMITIVES;
        self.planes[number] = DepthPlane { z: setup.depth, back_facing: primitive.back_facing() };
        // Field by field: a whole value is built on the stack, and reading that back in other sizes stalls.
        self.found[number].weights = setup.weights;
        self.found[number].primitive = *primitive;
        self.meshes[number] = (bins as u64) << 32 | u64::from(primitive.group());
    }

    /// Whether a group of tiny triangles might not fit.
    #[inline(always)]
    fn is_full(&self) -> bool {
        self.len >= CAPACITY - 4 * LANES || self.primitives >= PRIMITIVES - LANES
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
        let (program, spans) = (place.program(&run), &mut self.spans.get(run.spans.clone()));
        let buffers = test_buffers(program, run.source, &self.staging, locks);
        if program.tests_late(run.coverage) {
            reject_hidden(s, &program.state, spans, &self.planes, buffers);
            self.color_runs(s, place, locks);
            self.color_run(s, place, locks, &run);
            return self.discard();
        }
        test_fragments(s, &program.state, spans, &self.planes, buffers);
        count_samples(program, spans.masks);
        if program.writes_color() && locks.color[0].is_some() {
            push(&mut self.runs, run);
        } else {
            (self.len, self.primitives) = (run.spans.start, spans.primitives[0].into());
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
        if let Some(newest) = newest_opaque.filter(|_| self.primitives > 1) {
            let mut covered = [0u16; 256];
            for run in runs[..=newest].iter().rev() {
                let hides = if place.program(run).is_opaque() && run.coverage == Coverage::Full { u16::MAX } else { 0 };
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
        runs.iter().for_each(|run| self.color_run(s, place, locks, run));
        self.runs = runs;
    }

    /// Shades and writes the spans of a run that still have fragments, a batch at a time.
    #[simd]
    fn color_run<S: Isa>(&mut self, s: S, place: Place, locks: &mut Locks, run: &Run) {
        let (program, batch, end) = (place.program(run), &mut *self.batch, self.spans.compact(run.spans.clone()));
        if end == run.spans.start {
            return;
        }
        self.shaded += fragments(self.spans.get(run.spans.start..end).masks);
        let mut view = MeshView::new(place.scene[run.bins as usize].style_of(run.mesh as usize));
        // The mesh in `view`, and the primitive in the first of the varyings.
        let (mut viewed, mut held) = (u64::MAX, usize::MAX);
        for at in (run.spans.start..end).step_by(BATCH) {
            let ((masks, blocks, numbers), len) = (self.spans.batch(at), BATCH.min(end - at));
            (batch.masks, batch.blocks) = (*masks, *blocks);
            let mut starts = 1 | changes(s, numbers) & ((1 << len) - 1);
            (batch.len, batch.primitives) = (len, starts.count_ones() as usize);
            for (slot, varyings) in batch.varyings[..batch.primitives].iter_mut().enumerate() {
                let first = starts.trailing_zeros() as usize % BATCH;
                let number = usize::from(numbers[first]);
                starts &= starts - 1;
                batch.slots[first..][..BATCH].fill(slot as u8);
                if slot == 0 && std::mem::replace(&mut held, number) == number {
                    continue;
                }
                let found = &self.found[number % PRIMITIVES];
                let mesh = self.meshes[number % PRIMITIVES];
                if viewed != mesh {
                    viewed = mesh;
                    view.select(&place.scene[(mesh >> 32) as usize], &found.primitive);
                }
                varyings.weights = found.weights;
                view.read(s, &found.primitive, run.coverage, place.origin(), varyings);
            }
            if let (Source::Color, Ok(pixels)) = (run.source, self.staging.contents()) {
                for i in 0..len {
                    batch.set_pixels(s, i, bytemuck::cast_ref(&pixels[usize::from(batch.blocks[i])]));
                }
            }
            shade(s, program, batch, run.coverage, run.source == Source::Color);
            if program.tests_late(run.coverage) {
                let spans = &mut Spans { masks: &mut batch.masks[..len], ..self.spans.get(at..at + len) };
                let buffers = test_buffers(program, run.source, &self.staging, locks);
                test_fragments(s, &program.state, spans, &self.planes, buffers);
                count_samples(program, spans.masks);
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
fn count_samples(program: &Program, masks: &[u16]) {
    if let Some(total) = &program.state.samples_passed {
        total.fetch_add(fragments(masks), Ordering::Relaxed);
    }
}

#[inline(always)]
fn fragments(masks: &[u16]) -> u64 {
    let (fours, rest) = masks.as_chunks::<4>();
    let fours = fours.iter().map(|&four| bytemuck::cast::<_, u64>(four).count_ones());
    fours.chain(rest.iter().map(|mask| mask.count_ones())).sum::<u32>().into()
}

/// A bit for each number that differs from the one before it.
#[inline(always)]
fn changes<S: Isa>(s: S, numbers: &[u16; BATCH]) -> u32 {
    let numbers = u16x16::load_array_ref(s, numbers);
    numbers.simd_ne(numbers.rotate_elements_right::<1>()).to_bitmask() as u32
}
