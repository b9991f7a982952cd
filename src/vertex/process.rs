//! The work of a geometry job on one draw. Nothing is computed until a primitive that needs it is known to be in
//! view: a chunk is tested by its bounding box, then by its positions, and only then gets its other attributes.

use super::assembly::{CHUNK_PRIMITIVES, PrimitiveChunk, PrimitiveClass};
use super::cache::intersect;
use super::draws::{Draw, Draws};
use super::emit::{Emitter, StageResults};
use super::inputs::AttributeSlot;
use super::stage::{STAGES, Stage, StageArguments};
use super::{Attribute, Pipeline};
use crate::math::Vec4;
use crate::memory::{Arena, CHUNK, ChunkedVertices, FilledVertices};
use crate::raster::{Bins, Stream, Survivors, cull_triangles};
use crate::simd::prelude::*;
use std::ops::Range;
use std::sync::Arc;

/// The lengths of a range of static vertices for which testing its box is cheaper than transforming it may be.
const BOXED: Range<usize> = CHUNK..256 * CHUNK;

/// The memory in which one thread processes draws.
#[derive(Default)]
pub struct Processor {
    pub(super) chunk: PrimitiveChunk,
    survivors: [Survivors; CHUNK_PRIMITIVES / LANES],
    /// Vertices whose window positions have been computed.
    pub transformed: u64,
}

/// The results of one draw's stages.
struct DrawResults<'a> {
    arguments: StageArguments<'a>,
    shared_results: &'a [Option<Arc<ChunkedVertices>>],
    local: [Option<LocalResults>; STAGES],
    transformed: u64,
}

/// The results of a stage that stay with the job, in the bins' own vertices.
#[derive(Clone, Copy)]
pub(super) struct LocalResults {
    pub start: u32,
    pub step: u32,
    /// A bit for each [`CHUNK`] of the draw's vertices that has yet to be computed.
    missing: u64,
}

impl Processor {
    /// Adds the visible primitives of `draw` to `bins`.
    pub fn process<S: Isa>(&mut self, s: S, draws: &Draws, draw: &Draw, bins: &mut Bins) {
        let pipeline = &*draws.pipelines[draw.pipeline];
        let inputs = draws.inputs(draw);
        let Bins { vertices: arena, binner } = bins;
        if !binner.set_draw_state(&pipeline.raster, &pipeline.fragment, pipeline.view.viewport) {
            return;
        }
        let arguments = StageArguments { pipeline, modelview: &draw.modelview, inputs: &inputs };
        let mut results = DrawResults {
            arguments,
            shared_results: &draws.shared_results[draw.shared_results.clone()],
            local: [None; STAGES],
            transformed: 0,
        };
        let mut remaining = draws.primitives(draw);
        let chunk = &mut self.chunk;
        chunk.first_vertex_provokes = pipeline.raster.shades_by_first_vertex();
        let mut stipple = 0;
        let before = (arena.len(), binner.primitives());
        while chunk.assemble(s, &mut remaining, &draw.vertices) {
            let vertices = &chunk.vertices;
            if let AttributeSlot::Static(positions) = inputs.slot(Attribute::POSITION)
                && BOXED.contains(&vertices.len())
                && pipeline.hides(arguments.modelview, &positions.bounds(vertices))
            {
                continue;
            }
            let mut streams: [Option<Stream>; STAGES] = [const { None }; STAGES];
            let window = streams[0].insert(results.stream(s, (0, Stage::Window), vertices, arena));
            let window = &window.values(arena).0[..vertices.len()];
            if chunk.class == PrimitiveClass::Triangles
                && !cull_triangles(s, binner, window, chunk.groups(), &mut self.survivors)
            {
                continue;
            }
            for (number, stage) in pipeline.stages().enumerate().skip(1) {
                streams[number] = Some(results.stream(s, (number, stage), vertices, arena));
            }
            binner.add_mesh(streams.iter().map_while(Option::clone));
            let (views, count) = view_streams(pipeline, &streams, arena);
            Emitter { arguments, chunk, streams: &views[..count], binner, stipple: &mut stipple, clipped_mesh: None }
                .emit(s, &self.survivors);
        }
        if binner.primitives() == before.1 {
            arena.truncate(before.0);
        }
        self.transformed += results.transformed;
    }
}

/// Each stage with its results and their step, as an [`Emitter`] takes them, and the number of stages.
#[inline(always)]
pub(super) fn view_streams<'a>(
    pipeline: &Pipeline,
    streams: &'a [Option<Stream>; STAGES],
    arena: &'a [Vec4],
) -> ([StageResults<'a>; STAGES], usize) {
    let mut views = [(Stage::Window, &[][..], 0); STAGES];
    let mut count = 0;
    for (stage, stream) in pipeline.stages().zip(streams.iter().flatten()) {
        let (values, step) = stream.values(arena);
        views[count] = (stage, values, step);
        count += 1;
    }
    (views, count)
}

impl DrawResults<'_> {
    /// The results of a stage for `vertices`, computing what is missing.
    fn stream<S: Isa>(
        &mut self,
        s: S,
        (number, stage): (usize, Stage),
        vertices: &Range<u32>,
        arena: &mut Arena<Vec4>,
    ) -> Stream {
        let arguments = self.arguments;
        let all = &self.arguments.inputs.vertices;
        if let Some(Some(shared)) = self.shared_results.get(number) {
            return Stream::Shared(FilledVertices::new(shared, vertices.clone(), &mut |first, out| {
                let chunks = first..first.saturating_add((out.len() / stage.width()) as u32);
                stage.compute(s, arguments, &chunks, out);
                if let (Stage::Window, Some(positions)) = (stage, arguments.inputs.slot(Attribute::POSITION).array()) {
                    self.transformed += intersect(&chunks, &positions.vertices()).len() as u64;
                }
            }));
        }
        if let Some(array) =
            stage.passes_through(arguments.pipeline).and_then(|given| arguments.inputs.slot(given).array())
        {
            return Stream::Shared(array.share(vertices.clone()));
        }
        let local = self.local[number].get_or_insert_with(|| LocalResults::new(s, arguments, stage, arena));
        if local.step == 0 {
            return Stream::Own { start: local.start, step: 0 };
        }
        let chunks =
            (vertices.start - all.start) as usize / CHUNK..((vertices.end - all.start) as usize).div_ceil(CHUNK);
        let mut wanted = local.missing & u64::MAX << chunks.start & u64::MAX >> (64 - chunks.end);
        local.missing &= !wanted;
        while wanted != 0 {
            let first = wanted.trailing_zeros();
            let count = (wanted >> first).trailing_ones();
            wanted &= !(u64::MAX >> (64 - count) << first);
            let skipped = first * CHUNK as u32;
            let len = (all.len() - skipped as usize).min(count as usize * CHUNK);
            let out = &mut arena[(local.start + skipped * local.step) as usize..];
            let range = all.start + skipped..all.start + skipped + len as u32;
            stage.compute(s, arguments, &range, &mut out[..len.next_multiple_of(LANES) * stage.width()]);
            self.transformed += if stage == Stage::Window { len as u64 } else { 0 };
        }
        Stream::Own { start: local.start + (vertices.start - all.start) * local.step, step: local.step }
    }
}

impl LocalResults {
    /// Makes room for the results of all the draw's vertices. A result that they all share is computed at once.
    #[inline(always)]
    pub fn new<S: Isa>(s: S, arguments: StageArguments, stage: Stage, arena: &mut Arena<Vec4>) -> LocalResults {
        let all = &arguments.inputs.vertices;
        let start = arena.len();
        if stage != Stage::Window && arguments.inputs.are_constant(stage.attributes(arguments.pipeline)) {
            stage.compute(s, arguments, &(all.start..all.start + 1), arena.grow(LANES * stage.width()));
            arena.truncate(start + stage.width());
            return LocalResults { start: start as u32, step: 0, missing: 0 };
        }
        arena.grow(all.len().next_multiple_of(LANES) * stage.width());
        LocalResults { start: start as u32, step: stage.width() as u32, missing: u64::MAX }
    }
}
