//! The vertex stages for vertices that have been gathered from a draw, all of which are known to be needed.

use super::Pipeline;
use super::assembly::flags;
use super::emit::Emitter;
use super::inputs::Inputs;
use super::process::{LocalResults, Processor, view_streams};
use super::stage::{STAGES, StageArguments};
use crate::math::Mat4;
use crate::raster::{Binner, Bins, Stream, WindowVertex, codes};
use crate::simd::prelude::*;

/// The state of a draw, and the gathered vertices, which are numbered from 0.
pub type GatheredDraw<'a> = (&'a Pipeline, &'a Mat4, &'a Inputs<'a>);

impl Processor {
    /// Runs every stage, and makes the vertices the current mesh of `bins`, whose draw state has been set.
    pub fn add_mesh<S: Isa>(
        &mut self,
        s: S,
        (pipeline, modelview, inputs): GatheredDraw,
        bins: &mut Bins,
    ) -> [Option<Stream>; STAGES] {
        let arguments = StageArguments { pipeline, modelview, inputs };
        let mut streams = [const { None }; STAGES];
        for (stage, stream) in pipeline.stages().zip(&mut streams) {
            let LocalResults { start, step, .. } = LocalResults::new(s, arguments, stage, &mut bins.vertices);
            if step != 0 {
                stage.compute(s, arguments, &inputs.vertices, &mut bins.vertices[start as usize..]);
            }
            *stream = Some(Stream::Own { start, step });
        }
        self.transformed += inputs.vertices.len() as u64;
        bins.binner.add_mesh(streams.iter().map_while(Option::clone));
        streams
    }

    /// Clips, culls and bins filled triangles one at a time. After each, `emitted` gets its place in `triangles`, and
    /// the number of the first primitive that it may have made.
    pub fn emit_triangles<S: Isa>(
        &mut self,
        s: S,
        draw: GatheredDraw,
        triangles: &[[u32; 3]],
        bins: &mut Bins,
        emitted: &mut dyn FnMut(usize, &mut Binner, usize),
    ) {
        let (pipeline, modelview, inputs) = draw;
        let streams = self.add_mesh(s, draw, bins);
        let (views, count) = view_streams(pipeline, &streams, &bins.vertices);
        self.chunk.vertices = inputs.vertices.clone();
        let mut emitter = Emitter {
            arguments: StageArguments { pipeline, modelview, inputs },
            chunk: &self.chunk,
            streams: &views[..count],
            binner: &mut bins.binner,
            stipple: &mut 0,
            clipped_mesh: None,
        };
        for (place, &corners) in triangles.iter().enumerate() {
            let [a, b, c] = corners.map(|vertex| WindowVertex::load(&views[0].1[vertex as usize]).codes);
            if a & b & c & codes::PLANES == 0 {
                let first = emitter.binner.primitives();
                emitter.polygon(corners, flags::BOUNDARY);
                emitted(place, emitter.binner, first);
            }
        }
    }
}
