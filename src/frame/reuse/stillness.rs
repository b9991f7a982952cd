//! Guesses, at almost no cost, whether much of a program's geometry stands still. Only then are identities worth finding.

use crate::math::Mat4;
use crate::vertex::{Geometry, Input, Pipeline};
use rustc_hash::FxBuildHasher;
use std::hash::BuildHasher;
use std::sync::Arc;

const SLOTS: usize = 4096;

/// A frame with fewer still vertices than this is cheap whatever is done.
const MIN_STILL_VERTICES: usize = 256;

/// A frame counts as still if one vertex in this many is.
const STILL_SHARE: usize = 4;

#[derive(Default)]
pub struct Stillness {
    /// The hash of a draw's positions and matrices, and the frame in which it was last seen.
    seen: Vec<(u32, u32)>,
    /// The vertices of this frame's draws, and of those among them that an earlier frame had in the same place.
    vertices: usize,
    still_vertices: usize,
}

impl Stillness {
    #[inline]
    pub fn note_draw(&mut self, frame: u64, pipeline: &Pipeline, modelview: &Mat4, geometry: &Geometry) {
        let count = geometry.vertices.len();
        self.vertices = self.vertices.saturating_add(count);
        let Some((_, Input::Static(positions))) = geometry.arrays.first() else { return };
        if self.seen.is_empty() {
            self.seen = vec![(0, 0); SLOTS];
        }
        let matrices: [[u64; 8]; 2] = bytemuck::cast([modelview.0, pipeline.view.projection.0]);
        let hash = FxBuildHasher.hash_one((Arc::as_ptr(positions).addr(), geometry.vertices.start, matrices));
        let check = (hash >> 32) as u32;
        let slot = hash as usize % SLOTS;
        let (last_check, last_frame) = std::mem::replace(&mut self.seen[slot], (check, frame as u32));
        if last_check == check && last_frame != frame as u32 {
            self.still_vertices = self.still_vertices.saturating_add(count);
        }
    }

    pub fn has_draws(&self) -> bool {
        self.vertices > 0
    }

    /// Ends a frame, and says whether it was mostly still.
    pub fn end_frame(&mut self) -> bool {
        let vertices = std::mem::take(&mut self.vertices);
        std::mem::take(&mut self.still_vertices) >= MIN_STILL_VERTICES.max(vertices / STILL_SHARE)
    }
}
