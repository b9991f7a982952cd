//! Recorded draws, with all that they need from the program.

use super::assembly::PendingPrimitives;
use super::inputs::{AttributeSlot, Inputs};
use super::{AttributeSet, Pipeline, Primitives, Run};
use crate::math::{Mat4, Vec4};
use crate::memory::{Arena, ChunkedVertices};
use std::ops::Range;
use std::sync::Arc;

/// One draw, or one piece of a large one. Its numbers are places in the [`Draws`] that it was recorded into.
#[derive(Clone)]
pub struct Draw {
    pub(super) pipeline: usize,
    pub(super) modelview: Mat4,
    pub(super) vertices: Range<u32>,
    pub(super) attributes: AttributeSet,
    pub(super) first_slot: usize,
    /// For each stage, the shared memory that takes its results. Results that have none stay with the job.
    pub(super) shared_results: Range<usize>,
    /// Where its runs and indices are, if not in the `Draws`.
    pub(super) shared: Option<Arc<Primitives>>,
    pub(super) first_run: usize,
    pub(super) indices: Option<Range<usize>>,
    /// How many primitives of the first run belong to an earlier piece.
    pub(super) skip: u32,
    pub(super) primitives: usize,
}

/// The data of the draws of one batch.
#[derive(Default)]
pub struct Draws {
    pub(super) pipelines: Vec<Arc<Pipeline>>,
    pub(super) slots: Vec<AttributeSlot>,
    pub(super) values: Arena<Vec4>,
    pub(super) shared_results: Vec<Option<Arc<ChunkedVertices>>>,
    pub(super) runs: Vec<Run>,
    pub(super) indices: Vec<u32>,
}

impl Draws {
    pub fn clear(&mut self) {
        self.pipelines.clear();
        self.slots.clear();
        self.values.truncate(0);
        self.shared_results.clear();
        self.runs.clear();
        self.indices.clear();
    }

    /// The size of the vertices that were copied.
    pub fn bytes(&self) -> usize {
        size_of_val(&self.values[..])
    }

    pub(super) fn inputs(&self, draw: &Draw) -> Inputs<'_> {
        let slots = &self.slots[draw.first_slot..];
        Inputs { attributes: draw.attributes, slots, own: &self.values, vertices: draw.vertices.clone() }
    }

    pub(super) fn primitives<'a>(&'a self, draw: &'a Draw) -> PendingPrimitives<'a> {
        let (runs, indices) = match &draw.shared {
            Some(shared) => (&shared.runs, shared.indices.as_deref()),
            None => (&self.runs, draw.indices.clone().map(|indices| &self.indices[indices])),
        };
        PendingPrimitives { runs: &runs[draw.first_run..], indices, skip: draw.skip, count: draw.primitives }
    }
}
