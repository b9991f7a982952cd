//! Gives attributes to the triangles that a tile has to shade, and makes ordinary primitives of them in its own bins.

use super::batch::InstanceView;
use super::gather::Gathered;
use super::run::{ClusterRun, PartSource};
use super::tile::ClusterScene;
use super::winners::{Winners, WinningPart};
use crate::memory::push;
use crate::raster::{Bins, Primitive, TileRasterizer};
use crate::simd::prelude::*;
use crate::vertex::Processor;
use std::ops::Range;

/// Some winners, and the draws whose attributes and state they take.
#[derive(Clone, Copy)]
pub struct Pass<'a> {
    pub scene: ClusterScene<'a>,
    pub winners: &'a Winners,
    pub run: &'a ClusterRun,
    /// For each member that the winners name, the member of `run` that draws its triangles, if one does.
    pub drawn_by: &'a [Option<u32>],
}

/// The memory in which one thread shades winners.
#[derive(Default)]
pub struct WinnerShading {
    gathered: Gathered,
    clipped: Vec<Primitive>,
    /// For a run that keeps its order: each primitive's place in that order, and its number.
    ordered: Vec<(u64, u32)>,
    numbers: Vec<u32>,
}

impl<'a> Pass<'a> {
    fn member_of(&self, part: &WinningPart) -> Option<usize> {
        self.drawn_by[part.part.member as usize].map(|member| member as usize)
    }

    fn view_of(&self, part: &WinningPart) -> Option<InstanceView<'a>> {
        self.member_of(part).map(|member| self.run.view(self.scene.batches, member))
    }

    /// The stretches of parts that can be one mesh, each with one of its instances.
    fn meshes(&self) -> impl Iterator<Item = (&'a [WinningPart], InstanceView<'a>)> {
        let kind = |part: &WinningPart| {
            let state = self.view_of(part).map(|view| std::ptr::from_ref(view.state));
            (state, matches!(part.part.source, PartSource::Clipped { .. }))
        };
        let is_alike = move |a: &WinningPart, b: &WinningPart| kind(a) == kind(b);
        self.winners.parts.chunk_by(is_alike).filter_map(|parts| Some((parts, self.view_of(&parts[0])?)))
    }
}

impl WinnerShading {
    /// Colours the spans of the winners, which have passed the depth test.
    pub fn draw_spans<S: Isa>(&mut self, s: S, processor: &mut Processor, pass: Pass, tile: &mut TileRasterizer) {
        for (parts, view) in pass.meshes().filter(|(_, view)| view.pipeline.fragment.writes_color()) {
            let primitives = self.add_mesh(s, processor, pass, parts, &view, tile.local_bins(s, 1));
            tile.draw_tested(s, primitives, pass.winners.spans_of(parts));
        }
    }

    /// Draws the winners as any triangles are, in the order in which the program gave them.
    pub fn draw_in_order<S: Isa>(&mut self, s: S, processor: &mut Processor, pass: Pass, tile: &mut TileRasterizer) {
        self.ordered.clear();
        let local = tile.local_bins(s, pass.meshes().count());
        for (parts, view) in pass.meshes() {
            let mut primitives = self.add_mesh(s, processor, pass, parts, &view, local);
            for part in parts {
                for (&triangle, number) in pass.winners.triangles[part.triangles.clone()].iter().zip(&mut primitives) {
                    let order = pass.run.order_of(pass.scene.batches, &part.part, triangle.into());
                    push(&mut self.ordered, (order, number as u32));
                }
            }
        }
        self.ordered.sort_unstable();
        self.numbers.clear();
        self.numbers.extend(self.ordered.iter().map(|&(_, number)| number));
        tile.draw_local(s, &self.numbers);
    }

    /// Adds the triangles of `parts` to `local` as one mesh, and returns the numbers of their primitives.
    #[simd]
    fn add_mesh<S: Isa>(
        &mut self,
        s: S,
        processor: &mut Processor,
        pass: Pass,
        parts: &[WinningPart],
        view: &InstanceView,
        local: &mut Bins,
    ) -> Range<usize> {
        let first = local.binner.primitives();
        let pipeline = view.pipeline;
        local.binner.set_draw_state(&pipeline.raster, &pipeline.fragment, pipeline.view.viewport);
        self.gathered.clear();
        self.clipped.clear();
        let mut clipped_in = None;
        for (part, member) in parts.iter().filter_map(|part| Some((part, pass.member_of(part)?))) {
            let triangles = &pass.winners.triangles[part.triangles.clone()];
            match part.part.source {
                PartSource::Cluster { group, cluster } => {
                    let view = pass.run.view(pass.scene.batches, member);
                    self.gathered.add(&view, &view.instance.mesh.groups[group as usize], cluster.into(), triangles);
                }
                PartSource::Clipped { first } => {
                    let triangle = |&at: &u8| {
                        pass.run.clipped_triangle(pass.scene.batches, member, first as usize + usize::from(at)).0
                    };
                    self.clipped.extend(triangles.iter().map(triangle));
                    clipped_in = Some(&pass.scene.bins[pass.run.members[member].batch]);
                }
            }
        }
        if let Some(bins) = clipped_in {
            local.copy_triangles(bins, &self.clipped, pipeline.stream_widths());
            return first..local.binner.primitives();
        }
        self.gathered.fetch(view);
        processor.add_mesh(s, (pipeline, &view.state.modelview, &self.gathered.inputs(view)), local);
        let mut corners = &self.gathered.triangles[..];
        for part in parts {
            let triangles = &pass.winners.triangles[part.triangles.clone()];
            let clockwise = triangles.iter().map(|&triangle| part.part.is_clockwise(triangle));
            local.binner.add_unbinned_triangles(&corners[..triangles.len()], clockwise);
            corners = &corners[triangles.len()..];
        }
        first..local.binner.primitives()
    }
}
