//! The share of a draw that falls to the program's thread: taking its data, finding its cached results, and cutting
//! it into pieces for the jobs.

use super::draws::{Draw, Draws};
use super::inputs::{AttributeSlot, Inputs};
use super::stage::Stage;
use super::{Attribute, AttributeSet, Elements, Geometry, Input, Pipeline, Primitives, Run, StaticArray, Topology};
use crate::math::Mat4;
use crate::memory::{CHUNK, ChunkedVertices, push, reserve};
use std::sync::Arc;

/// The most vertices that one job transforms for itself. Jobs share the results of a larger draw.
const LOCAL_VERTICES: usize = u64::BITS as usize * CHUNK;

/// The longest array whose transformed vertices are kept. Those of a longer one would come from main memory, which
/// takes about as long as computing them.
const MAX_KEPT_VERTICES: usize = 1 << 18;

/// A stipple counter lives in one job, so a piece grows to this many primitives before it cuts a stippled strip.
const LONGEST_STIPPLE: usize = 1 << 20;

/// Where draws are recorded.
pub trait Batches {
    /// The most primitives that one piece may have.
    fn piece(&self) -> usize;

    /// The data of the batch that is being recorded.
    fn draws(&mut self) -> &mut Draws;

    /// Adds a draw to that batch, which may end it. `values` estimates the results that it will leave for the tiles.
    fn add(&mut self, draw: Draw, primitives: usize, values: usize);
}

#[derive(Default)]
pub struct DrawRecorder {
    /// Keep transformed vertices for later draws.
    pub cache: bool,
    /// Vertices of draws whose window positions an earlier draw had cached.
    pub cache_hits: u64,
    /// The inputs of a large draw, while its pieces are recorded.
    slots: Vec<AttributeSlot>,
    shared_results: Vec<Option<Arc<ChunkedVertices>>>,
}

impl DrawRecorder {
    pub fn new(cache: bool) -> DrawRecorder {
        DrawRecorder { cache, ..DrawRecorder::default() }
    }

    pub fn record(
        &mut self,
        batches: &mut impl Batches,
        pipeline: &Arc<Pipeline>,
        modelview: &Mat4,
        geometry: &Geometry,
    ) {
        let runs = geometry.elements.runs();
        let indices = geometry.elements.indices();
        if let ([run], None) = (runs, indices)
            && let Some(step) = self.vertices_for_a_piece(run, batches.piece(), geometry)
        {
            return self.record_apart(batches, pipeline, modelview, geometry, run, step);
        }
        let vertices = geometry.vertices.clone();
        let attributes = pipeline.attributes();
        let primitives = runs.iter().fold(0usize, |sum, run| sum.saturating_add(run.primitives() as usize));
        if primitives == 0 || vertices.is_empty() {
            return;
        }
        debug_assert!(geometry.arrays.iter().all(|(_, input)| match input {
            Input::Static(array) => array.vertices().start <= vertices.start && vertices.end <= array.vertices().end,
            _ => true,
        }));
        let mut draw = Draw {
            pipeline: 0,
            modelview: *modelview,
            vertices,
            attributes,
            first_slot: 0,
            shared_results: 0..0,
            shared: if let Elements::Shared(shared) = geometry.elements { Some(shared.clone()) } else { None },
            first_run: 0,
            indices: None,
            skip: 0,
            primitives,
        };
        let rows = 2 + pipeline.texture_coordinates.len().max(pipeline.varying_rows().len());
        self.shared_results.clear();
        if draw.vertices.len() > LOCAL_VERTICES || primitives > batches.piece() {
            let shared = draw.shared.take().unwrap_or_else(|| Arc::new(copy_primitives(runs, indices)));
            return self.record_pieces(batches, pipeline, geometry, draw, shared);
        }

        let draws = batches.draws();
        draw.pipeline = draws.add_pipeline(pipeline);
        draw.first_slot = draws.slots.len();
        AttributeSlot::record_all(geometry, attributes, &mut draws.slots, Some(&mut draws.values));
        self.find_cached(pipeline, modelview, &draws.inputs(&draw));
        draw.shared_results = append(&mut draws.shared_results, self.shared_results.drain(..));
        if draw.shared.is_none() {
            draw.first_run = append(&mut draws.runs, runs.iter().copied()).start;
            draw.indices = indices.map(|indices| append(&mut draws.indices, indices.iter().copied()));
        }
        let values = draw.vertices.len() * rows;
        batches.add(draw, primitives, values);
    }

    /// For a large run of separate primitives whose results nobody keeps: how many vertices each piece should have.
    #[inline]
    fn vertices_for_a_piece(&self, run: &Run, piece: usize, geometry: &Geometry) -> Option<u32> {
        if run.count as usize <= LOCAL_VERTICES {
            return None;
        }
        let separate =
            matches!(run.topology, Topology::Points | Topology::Lines | Topology::Triangles | Topology::Quads);
        let is_kept =
            matches!(geometry.arrays.first(), Some((_, Input::Static(positions))) if self.keeps_results(positions));
        let has_any_range = geometry.arrays.iter().all(|(_, input)| !matches!(input, Input::Floats { .. }));
        // Each kind of primitive fits a multiple of 12 vertices a whole number of times.
        (separate && has_any_range && !is_kept).then(|| (LOCAL_VERTICES.min(piece) / 12).max(1) as u32 * 12)
    }

    /// Records such a run as draws of `step` vertices. They share nothing, so their results last only for their scene.
    fn record_apart(
        &mut self,
        batches: &mut impl Batches,
        pipeline: &Arc<Pipeline>,
        modelview: &Mat4,
        geometry: &Geometry,
        run: &Run,
        step: u32,
    ) {
        let end = run.first.saturating_add(run.count).min(geometry.vertices.end);
        for first in (run.first..end).step_by(step as usize) {
            let runs = [Run { topology: run.topology, first, count: step.min(end - first) }];
            let vertices = first.max(geometry.vertices.start)..first + runs[0].count;
            let piece = Geometry { vertices, elements: Elements::Borrowed { runs: &runs, indices: None }, ..*geometry };
            self.record(batches, pipeline, modelview, &piece);
        }
    }

    fn keeps_results(&self, positions: &StaticArray) -> bool {
        self.cache && positions.vertices().len() <= MAX_KEPT_VERTICES
    }

    /// Records a large draw, all of whose data and results the pieces share.
    fn record_pieces(
        &mut self,
        batches: &mut impl Batches,
        pipeline: &Arc<Pipeline>,
        geometry: &Geometry,
        draw: Draw,
        shared: Arc<Primitives>,
    ) {
        let mut slots = std::mem::take(&mut self.slots);
        AttributeSlot::record_all(geometry, draw.attributes, &mut slots, None);
        let inputs = Inputs { attributes: draw.attributes, slots: &slots, own: &[], vertices: draw.vertices.clone() };
        self.find_cached(pipeline, &draw.modelview, &inputs);
        self.shared_results.resize(pipeline.stages().count(), None);
        let mut values = 0;
        for (stage, shared) in pipeline.stages().zip(&mut self.shared_results) {
            if shared.is_none() && needs_shared_results(stage, pipeline, &inputs) {
                *shared = Some(Arc::new(ChunkedVertices::new(&draw.vertices, stage.width())));
            }
            values += draw.vertices.len() * stage.width();
        }
        let per_primitive = values.div_ceil(draw.primitives);

        let mut run = 0;
        let mut skip = 0;
        let mut left = draw.primitives;
        while left > 0 {
            let mut primitives = left.min(batches.piece());
            if pipeline.raster.line_stipple.is_some() {
                primitives += rest_of_stipple(&shared.runs[run..], skip + primitives)
                    .min(LONGEST_STIPPLE - primitives.min(LONGEST_STIPPLE));
            }
            let draws = batches.draws();
            let piece = Draw {
                pipeline: draws.add_pipeline(pipeline),
                first_slot: append(&mut draws.slots, slots.iter().cloned()).start,
                shared_results: append(&mut draws.shared_results, self.shared_results.iter().cloned()),
                shared: Some(shared.clone()),
                first_run: run,
                skip: skip as u32,
                primitives,
                ..draw.clone()
            };
            batches.add(piece, primitives, primitives.saturating_mul(per_primitive));
            skip += primitives;
            left -= primitives;
            while left > 0 && skip >= shared.runs[run].primitives() as usize {
                skip -= shared.runs[run].primitives() as usize;
                run += 1;
            }
        }
        slots.clear();
        self.slots = slots;
        self.shared_results.clear();
    }

    /// Lists the cached results of each stage, or none at all.
    fn find_cached(&mut self, pipeline: &Pipeline, modelview: &Mat4, inputs: &Inputs) {
        let AttributeSlot::Static(positions) = inputs.slot(Attribute::POSITION) else { return };
        if !self.keeps_results(positions) {
            return;
        }
        let mut cache = positions.transformed.lock();
        if !cache.is_steady(pipeline.placement(modelview)) {
            return;
        }
        for stage in pipeline.stages() {
            let found = needs_shared_results(stage, pipeline, inputs)
                .then(|| cache.find(positions, stage, (pipeline, modelview), inputs))
                .flatten();
            if let (Stage::Window, Some((_, true))) = (stage, &found) {
                self.cache_hits += inputs.vertices.len() as u64;
            }
            self.shared_results.push(found.map(|(shared, _)| shared));
        }
    }
}

/// How many primitives after the first `count` of `runs` carry on a line stipple that those have begun.
fn rest_of_stipple(runs: &[Run], mut count: usize) -> usize {
    for run in runs {
        let primitives = run.primitives() as usize;
        if count <= primitives {
            return match run.topology {
                Topology::LineStrip | Topology::LineLoop | Topology::Polygon => primitives - count,
                Topology::Quads | Topology::QuadStrip => count % 2,
                _ => 0,
            };
        }
        count -= primitives;
    }
    0
}

/// Whether a stage has anything to compute for each vertex.
fn needs_shared_results(stage: Stage, pipeline: &Pipeline, inputs: &Inputs) -> bool {
    let attributes: AttributeSet = stage.attributes(pipeline);
    stage == Stage::Window || stage.passes_through(pipeline).is_none() && !inputs.are_constant(attributes)
}

impl Draws {
    fn add_pipeline(&mut self, pipeline: &Arc<Pipeline>) -> usize {
        if !self.pipelines.last().is_some_and(|last| Arc::ptr_eq(last, pipeline)) {
            push(&mut self.pipelines, pipeline.clone());
        }
        self.pipelines.len() - 1
    }
}

/// Returns where the items went.
#[inline(always)]
fn append<T>(to: &mut Vec<T>, items: impl ExactSizeIterator<Item = T>) -> std::ops::Range<usize> {
    let start = to.len();
    reserve(to, items.len());
    to.extend(items);
    start..to.len()
}

fn copy_primitives(runs: &[Run], indices: Option<&[u32]>) -> Primitives {
    let mut copy = Primitives::default();
    append(&mut copy.runs, runs.iter().copied());
    if let Some(indices) = indices {
        let mut own = Vec::new();
        append(&mut own, indices.iter().copied());
        copy.indices = Some(own.into());
    }
    copy
}
