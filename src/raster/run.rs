//! Runs of spans, and their depth and stencil tests.

use super::spans::count_fragments;
use super::tile_view::{LockedTiles, TileView};
use crate::fragment::{
    Coverage, FragmentPipeline, IncomingDepths, PlaneEquations, SampleTests, Spans, TestBuffers, reject_hidden,
    test_fragments,
};
use crate::image::{Tile, TileBlocks};
use crate::simd::prelude::*;
use std::ops::Range;
use std::sync::atomic::Ordering;

/// Consecutive spans that are tested and coloured alike.
#[derive(Clone)]
pub struct SpanRun {
    /// The bins and the mesh of its first primitive, which give its state.
    pub bins: u32,
    pub mesh: u32,
    pub coverage: Coverage,
    pub staged: Staged,
    /// The run's fragments are known to pass the depth test, and their depths are in the buffer.
    pub is_tested: bool,
    pub spans: Range<usize>,
}

/// What the fragments of a run take from the staging tile, which holds the pixels of a pixel rectangle.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Staged {
    Nothing,
    Color,
    FloatColor,
    Depth,
}

impl SpanRun {
    /// A run of ordinary primitives, with no spans yet.
    #[inline(always)]
    pub fn new(bins: usize, mesh: usize, coverage: Coverage) -> SpanRun {
        SpanRun {
            bins: bins as u32,
            mesh: mesh as u32,
            coverage,
            staged: Staged::Nothing,
            is_tested: false,
            spans: 0..0,
        }
    }

    #[inline(always)]
    pub fn pipeline<'a>(&self, view: TileView<'a>) -> &'a FragmentPipeline {
        &view.bins(self.bins as usize).draw_state_of(self.mesh as usize).pipeline
    }

    /// Whether each of its fragments hides all that was drawn at its pixel.
    #[inline(always)]
    pub fn is_opaque(&self, view: TileView) -> bool {
        self.pipeline(view).is_opaque() && self.coverage == Coverage::Full
    }
}

/// The stencil test, the depth test and the occlusion query of one run.
pub struct RunTests<'a> {
    pub pipeline: &'a FragmentPipeline,
    pub planes: &'a PlaneEquations,
    pub incoming: IncomingDepths<'a>,
}

impl<'a> RunTests<'a> {
    #[inline(always)]
    pub fn new(view: TileView<'a>, run: &SpanRun, planes: &'a PlaneEquations, staging: &'a Tile) -> RunTests<'a> {
        let staged = staging.contents().ok().filter(|_| run.staged == Staged::Depth);
        RunTests {
            pipeline: run.pipeline(view),
            planes,
            incoming: staged.map_or(IncomingDepths::Planes, IncomingDepths::Pixels),
        }
    }

    /// Tests `spans` in order, updates the buffers and the query, and clears the bits of the fragments that fail.
    /// `samples` has their sample masks if the framebuffer is multisampled.
    #[inline(always)]
    pub fn apply<S: Isa>(&self, s: S, spans: &mut Spans, samples: &mut [u64], tiles: &mut LockedTiles) {
        let state = &self.pipeline.state;
        if state.framebuffer.multisampled {
            self.sample_tests(tiles).apply(s, spans, samples);
        } else {
            test_fragments(s, state, spans, self.planes, self.buffers(tiles));
        }
        if let Some(total) = &state.samples_passed {
            let masks = if state.framebuffer.multisampled { bytemuck::cast_slice(samples) } else { &*spans.masks };
            total.fetch_add(count_fragments(masks), Ordering::Relaxed);
        }
    }

    /// Clears the bits of fragments that are sure to fail with no effect, and changes no buffer.
    #[inline(always)]
    pub fn reject_hidden<S: Isa>(&self, s: S, spans: &mut Spans, samples: &mut [u64], tiles: &mut LockedTiles) {
        // Depths that shading gives are not known yet.
        let incoming = if self.pipeline.writes_depth { IncomingDepths::Fragments(&[]) } else { self.incoming };
        let tests = RunTests { incoming, ..*self };
        if self.pipeline.state.framebuffer.multisampled {
            tests.sample_tests(tiles).reject_hidden(s, spans, samples);
        } else {
            reject_hidden(s, &self.pipeline.state, spans, self.planes, tests.buffers(tiles));
        }
    }

    #[inline(always)]
    fn sample_tests<'b>(&'b self, tiles: &'b mut LockedTiles) -> SampleTests<'b> {
        let state = &self.pipeline.state;
        let depth = tiles.depth.as_deref_mut().filter(|_| state.depth.is_some());
        let stencil = tiles.stencil.as_deref_mut().filter(|_| state.stencil.is_some());
        SampleTests { state, planes: self.planes, depth, stencil, incoming: self.incoming }
    }

    #[inline(always)]
    fn buffers<'b>(&'b self, tiles: &'b mut LockedTiles) -> TestBuffers<'b> {
        #[inline(always)]
        fn blocks(tile: Option<&mut Tile>, tested: bool) -> Option<&mut TileBlocks> {
            if let (Some(tile), true) = (tile, tested) { Some(tile.blocks_mut()) } else { None }
        }
        TestBuffers {
            depth: blocks(tiles.depth.as_deref_mut(), self.pipeline.state.depth.is_some()),
            stencil: blocks(tiles.stencil.as_deref_mut(), self.pipeline.state.stencil.is_some()),
            incoming: self.incoming,
        }
    }
}
