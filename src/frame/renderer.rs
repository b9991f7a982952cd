//! The queue of one context: it records commands on the program's thread and hands them to the workers.

use super::batch::BatchItem;
use super::counters::{Counter, Counters};
use super::joining::DrawJoiner;
use super::pool;
use super::recording::{Fence, SceneRecorder};
use super::reuse::Identity;
use super::routing::DrawRouter;
use super::totals::Fault;
use crate::fragment::FragmentPipeline;
use crate::math::{Mat4, Rect};
use crate::memory::push;
use crate::raster::{Clear, PixelRectangle, RenderTarget, TileOp};
use crate::simd::Level;
use crate::vertex::{Geometry, Pipeline};
use std::sync::Arc;

#[derive(Clone, Copy, Debug)]
pub struct RendererOptions {
    pub level: Level,
    /// Counts the program's own thread, so 1 starts none.
    pub threads: usize,
    /// Keep and reuse work on static data.
    pub cache: bool,
}

/// Commands take effect in order, some time after they return. Dropping the renderer finishes them.
pub struct Renderer {
    joiner: DrawJoiner,
    router: DrawRouter,
    recorder: SceneRecorder,
    draws: u64,
}

impl Renderer {
    pub fn new(options: RendererOptions) -> Renderer {
        let router = DrawRouter::new(options);
        Renderer { joiner: DrawJoiner::default(), router, recorder: SceneRecorder::new(options), draws: 0 }
    }

    pub fn options(&self) -> RendererOptions {
        self.recorder.options
    }

    pub fn target(&self) -> &RenderTarget {
        &self.recorder.target
    }

    /// Chooses the buffers for later commands. Naming the same planes again costs nothing.
    pub fn set_target(&mut self, target: &RenderTarget) {
        if *target != self.recorder.target {
            self.release_draws();
            self.recorder.change_target(target);
        }
    }

    pub fn clear(&mut self, clear: Clear) {
        self.release_draws();
        self.joiner.end_frame();
        self.router.clear(&mut self.recorder, clear);
    }

    /// When this returns, only [`crate::vertex::Input::Static`] arrays that were not loaded may still be read.
    pub fn draw(&mut self, pipeline: &Arc<Pipeline>, modelview: &Mat4, geometry: &Geometry) {
        self.draws += 1;
        if self.recorder.options.cache && self.joiner.try_hold(&self.recorder.target, pipeline, modelview, geometry) {
            return;
        }
        self.release_draws();
        self.router.draw(&mut self.recorder, pipeline, modelview, geometry);
    }

    pub fn draw_image(&mut self, pipeline: &Arc<FragmentPipeline>, image: &PixelRectangle) {
        self.release_draws();
        let at = self.recorder.batch.images.len();
        push(&mut self.recorder.batch.images, (pipeline.clone(), image.clone()));
        self.recorder.begin_command(Identity::Unknown);
        self.recorder.push(BatchItem::PixelRectangle(at), 0, image.pixels.bytes());
    }

    /// Queues `op` for the tiles in `rect`, which is cut to the target's size. `bytes` is the memory that it holds.
    pub fn tile_op(&mut self, rect: Rect, op: Arc<dyn TileOp>, bytes: usize) {
        self.release_draws();
        self.recorder.tile_op(rect, op, bytes, self.router.identify_op());
    }

    /// As [`Renderer::tile_op`], for all of `rect`. If that reaches beyond the target, `op` gets a scene of its own.
    pub fn tile_op_on_any_planes(&mut self, rect: Rect, op: Arc<dyn TileOp>, bytes: usize) {
        let width = rect.columns().end;
        let height = rect.rows().end;
        if width <= self.recorder.target.width && height <= self.recorder.target.height {
            return self.tile_op(rect, op, bytes);
        }
        let target = self.recorder.target.clone();
        self.set_target(&RenderTarget { width, height, ..RenderTarget::default() });
        self.tile_op(rect, op, bytes);
        self.set_target(&target);
    }

    /// Ends the scene and starts drawing it. Returns, having helped, once the scene before it is done.
    pub fn flush(&mut self) -> Fence {
        self.release_draws();
        self.joiner.end_frame();
        self.router.end_frame(&self.recorder);
        self.recorder.flush();
        self.recorder.previous.clone()
    }

    /// Returns once every command has taken effect.
    pub fn finish(&mut self) {
        self.release_draws();
        self.recorder.flush();
        self.recorder.previous.wait();
    }

    /// Records the draws that the joiner holds, if it has any.
    #[inline]
    fn release_draws(&mut self) {
        self.joiner.release(&mut |pipeline, modelview, geometry| {
            self.router.draw(&mut self.recorder, pipeline, modelview, geometry);
        });
    }

    pub fn count(&self, counter: Counter, count: usize) {
        self.recorder.totals.add_one(counter, count as u64);
    }

    /// How many scenes have ended, modulo 2^32.
    #[inline]
    pub fn scenes(&self) -> u32 {
        self.recorder.scenes as u32
    }

    /// Runs `work` on this thread and on any idle workers, and returns when all of them have returned.
    pub fn broadcast(&self, work: &(dyn Fn() + Sync)) {
        self.recorder.start_workers();
        pool::broadcast(work);
    }

    /// The totals after all pending work.
    pub fn counters(&mut self) -> Counters {
        self.finish();
        let mut counters = self.recorder.totals.counters();
        counters[Counter::Draws] = self.draws;
        counters[Counter::Scenes] = self.recorder.scenes;
        self.router.count(&mut counters);
        counters
    }

    /// What went wrong in a job since the last call, if anything did.
    #[inline]
    pub fn take_fault(&mut self) -> Option<Fault> {
        self.recorder.totals.take_fault()
    }
}

impl Drop for Renderer {
    fn drop(&mut self) {
        self.finish();
    }
}
