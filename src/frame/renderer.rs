//! The queue of one context: it records commands on the program's thread and hands them to the workers.

use crate::fragment::Program;
use crate::math::{Mat4, Rect};
use crate::raster::{Clear, Image, Target, TileOp};
use crate::simd::Level;
use crate::vertex::{Geometry, Pipeline};
use std::sync::Arc;

#[derive(Clone, Copy, Debug)]
pub struct Options {
    pub level: Level,
    /// Counts the program's own thread, so 1 starts none.
    pub threads: usize,
    /// Keep transformed vertices for later draws.
    pub cache: bool,
}

/// Totals of one renderer.
#[derive(Clone, Copy, Debug, Default)]
pub struct Counters {}

impl Counters {
    /// Each counter with its public name.
    pub fn named(&self) -> Vec<(&'static str, u64)> {
        Vec::new()
    }
}

/// A point in a renderer's queue. Any thread may wait for it.
#[derive(Clone)]
pub struct Fence {}

impl Fence {
    pub fn is_done(&self) -> bool {
        true
    }

    /// Works on pending jobs until all that came before the fence is done.
    pub fn wait(&self) {}
}

/// Commands take effect in order, some time after they return. Dropping the renderer finishes them.
pub struct Renderer {
    options: Options,
}

impl Renderer {
    pub fn new(options: Options) -> Renderer {
        Renderer { options }
    }

    pub fn options(&self) -> Options {
        self.options
    }

    /// Chooses the buffers for later commands. Naming the same planes again costs nothing.
    pub fn set_target(&mut self, _target: &Target) {}

    pub fn clear(&mut self, _clear: Clear) {}

    /// When this returns, only [`crate::vertex::Input::Static`] arrays that were not loaded may still be read.
    pub fn draw(&mut self, _pipeline: &Arc<Pipeline>, _modelview: &Mat4, _geometry: &Geometry) {}

    pub fn draw_image(&mut self, _program: &Arc<Program>, _image: &Image) {}

    /// Queues `op` for the tiles in `rect`, which is cut to the target's size. `bytes` is the memory that it holds.
    pub fn tile_op(&mut self, _rect: Rect, _op: Arc<dyn TileOp>, _bytes: usize) {}

    /// Ends the scene and starts drawing it. Returns, having helped, once the scene before it is done.
    pub fn flush(&mut self) -> Fence {
        Fence {}
    }

    /// Returns once every command has taken effect.
    pub fn finish(&mut self) {}

    /// Returns once no queued draw will read the source of a static array.
    pub fn finish_fetching(&mut self) {}

    /// The totals after all pending work.
    pub fn counters(&mut self) -> Counters {
        Counters {}
    }

    /// What went wrong in a job since the last call, if anything did.
    pub fn take_fault(&mut self) -> Option<Fault> {
        None
    }
}

/// Why some drawing was lost.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    OutOfMemory,
    Panic,
}
