//! The work of a geometry job on one draw. Nothing is computed until a primitive that needs it is known to be in
//! view: a segment is tested by its bounding box, then by its positions, and only then gets its other attributes.

use super::Attribute;
use super::assembly::{Class, SEGMENT, Segment};
use super::cache::intersect;
use super::draws::{Draw, Draws};
use super::emit::Emitter;
use super::inputs::Slot;
use super::stage::{STAGES, Stage, Work};
use crate::math::Vec4;
use crate::memory::Arena;
use crate::raster::{Bins, CHUNK, Filled, Store, Stream, Survivors, cull_triangles};
use crate::simd::prelude::*;
use std::ops::Range;
use std::sync::Arc;

/// The lengths of a range of static vertices for which testing its box is cheaper than transforming it may be.
const BOXED: Range<usize> = CHUNK..256 * CHUNK;

/// The memory in which one thread processes draws.
#[derive(Default)]
pub struct Processor {
    segment: Segment,
    survivors: [Survivors; SEGMENT / LANES],
    /// Vertices whose window positions have been computed.
    pub transformed: u64,
}

/// The results of one draw's stages.
struct Results<'a> {
    work: Work<'a>,
    stores: &'a [Option<Arc<Store>>],
    /// For a stage whose results stay with the job: where they start, and their step.
    local: [Option<(u32, u32)>; STAGES],
    transformed: u64,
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
        let work = Work { pipeline, modelview: &draw.modelview, inputs: &inputs };
        let mut results =
            Results { work, stores: &draws.stores[draw.stores.clone()], local: [None; STAGES], transformed: 0 };
        let mut remaining = draws.primitives(draw);
        let segment = &mut self.segment;
        let mut stipple = 0;
        let before = (arena.len(), binner.primitives());
        while segment.assemble(s, &mut remaining, &draw.vertices) {
            let vertices = &segment.vertices;
            if let Slot::Static(positions) = inputs.slot(Attribute::POSITION)
                && BOXED.contains(&vertices.len())
                && pipeline.view.hides(work.modelview, &positions.bounds(vertices))
            {
                continue;
            }
            let mut streams: [Option<Stream>; STAGES] = [const { None }; STAGES];
            let window = streams[0].insert(results.stream(s, (0, Stage::Window), vertices, arena));
            let window = &window.values(arena).0[..vertices.len()];
            if segment.class == Class::Triangles
                && !cull_triangles(s, binner, window, segment.groups(), &mut self.survivors)
            {
                continue;
            }
            for (number, stage) in pipeline.stages().enumerate().skip(1) {
                streams[number] = Some(results.stream(s, (number, stage), vertices, arena));
            }
            binner.add_mesh(streams.iter().map_while(Option::clone));
            let mut views = [(Stage::Window, &[][..], 0); STAGES];
            let mut count = 0;
            for (stage, stream) in pipeline.stages().zip(streams.iter().flatten()) {
                let (values, step) = stream.values(arena);
                (views[count], count) = ((stage, values, step), count + 1);
            }
            Emitter { work, segment, streams: &views[..count], binner, stipple: &mut stipple }.emit(s, &self.survivors);
        }
        if binner.primitives() == before.1 {
            arena.truncate(before.0);
        }
        self.transformed += results.transformed;
    }
}

impl Results<'_> {
    /// The results of a stage for `vertices`, computing what is missing.
    fn stream<S: Isa>(
        &mut self,
        s: S,
        (number, stage): (usize, Stage),
        vertices: &Range<u32>,
        arena: &mut Arena<Vec4>,
    ) -> Stream {
        let work = self.work;
        let all = &self.work.inputs.vertices;
        if let Some(Some(store)) = self.stores.get(number) {
            return Stream::Shared(Filled::new(store, vertices.clone(), &mut |first, out| {
                let chunks = first..first.saturating_add((out.len() / stage.width()) as u32);
                stage.compute(s, work, &chunks, out);
                if let (Stage::Window, Some(positions)) = (stage, work.inputs.slot(Attribute::POSITION).array()) {
                    self.transformed += intersect(&chunks, &positions.vertices()).len() as u64;
                }
            }));
        }
        let (start, step) = match self.local[number] {
            Some(place) => place,
            None => {
                if let Some(array) =
                    stage.passes_through(work.pipeline).and_then(|given| work.inputs.slot(given).array())
                {
                    return Stream::Shared(array.share(vertices.clone()));
                }
                let uniform = stage != Stage::Window && work.inputs.are_constant(stage.attributes(work.pipeline));
                let start = arena.len();
                let range = if uniform { all.start..all.start + 1 } else { all.clone() };
                stage.compute(s, work, &range, arena.grow(range.len().next_multiple_of(LANES) * stage.width()));
                arena.truncate(start + range.len() * stage.width());
                self.transformed += if stage == Stage::Window { range.len() as u64 } else { 0 };
                *self.local[number].insert((start as u32, if uniform { 0 } else { stage.width() as u32 }))
            }
        };
        Stream::Own { start: start + (vertices.start - all.start) * step, step }
    }
}
