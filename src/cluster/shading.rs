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
    /// The winners' triangles that `gathered` holds. A later pass over the same ones fetches only its attributes.
    gathered_triangles: Option<Range<usize>>,
    clipped: Vec<Primitive>,
    /// For a run that keeps its order: each primitive's place in that order, and its number.
    ordered: Vec<(u64, u32)>,
    numbers: Vec<u32>,
}

fn is_clipped(winner: &WinningPart) -> bool {
    matches!(winner.part.source, PartSource::Clipped { .. })
}

impl<'a> Pass<'a> {
    /// The member of the run that draws the triangles of a member of the winners.
    fn member_of(&self, member: u32) -> Option<usize> {
        self.drawn_by[member as usize].map(|member| member as usize)
    }

    fn view_of(&self, member: u32) -> Option<InstanceView<'a>> {
        self.member_of(member).map(|member| self.run.view(self.scene.batches, member))
    }

    /// The stretches of parts that can be one mesh, each with one of its instances.
    fn meshes(&self) -> impl Iterator<Item = (&'a [WinningPart], InstanceView<'a>)> {
        let kind = |part: &WinningPart| {
            let state = self.view_of(part.part.member).map(|view| std::ptr::from_ref(view.state));
            (state, is_clipped(part))
        };
        let is_alike = move |a: &WinningPart, b: &WinningPart| {
            a.part.member == b.part.member && is_clipped(a) == is_clipped(b) || kind(a) == kind(b)
        };
        self.winners.parts.chunk_by(is_alike).filter_map(|parts| Some((parts, self.view_of(parts[0].part.member)?)))
    }
}

impl WinnerShading {
    /// Call before drawing other winners.
    pub fn forget_winners(&mut self) {
        self.gathered_triangles = None;
    }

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
                    let order = pass.run.order_of(pass.scene.batches, &part.part, triangle.get());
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
        let triangles = parts[0].triangles.start..parts[parts.len() - 1].triangles.end;
        if is_clipped(&parts[0]) {
            self.copy_clipped(pass, parts, view, local);
            return first..local.binner.primitives();
        }
        if self.gathered_triangles.take().as_ref() != Some(&triangles) {
            self.gather(s, pass, parts);
        }
        let instance = |member: u32| pass.view_of(member).expect("each of the parts is drawn");
        self.gathered.fetch(view, instance);
        processor.add_mesh(s, (pipeline, &view.state.modelview, &self.gathered.inputs(view)), local);
        let clockwise = pass.winners.triangles[triangles.clone()].iter().map(|triangle| triangle.is_clockwise());
        local.binner.add_unbinned_triangles(&self.gathered.triangles, clockwise);
        self.gathered_triangles = Some(triangles);
        first..local.binner.primitives()
    }

    #[inline(always)]
    fn gather<S: Isa>(&mut self, s: S, pass: Pass, parts: &[WinningPart]) {
        self.gathered.clear();
        for WinningPart { part, triangles, .. } in parts {
            if let (PartSource::Cluster { group, cluster }, Some(view)) = (part.source, pass.view_of(part.member)) {
                let group = &view.instance.mesh.groups[group as usize];
                self.gathered.add(
                    s,
                    (part.member, &view),
                    group,
                    cluster.into(),
                    &pass.winners.triangles[triangles.clone()],
                );
            }
        }
    }

    /// Clipped triangles have their attributes already, in the bins of the batch that their state belongs to.
    fn copy_clipped(&mut self, pass: Pass, parts: &[WinningPart], view: &InstanceView, local: &mut Bins) {
        self.clipped.clear();
        let mut batch = 0;
        for WinningPart { part, triangles, .. } in parts {
            if let (PartSource::Clipped { first }, Some(member)) = (part.source, pass.member_of(part.member)) {
                let places = pass.winners.triangles[triangles.clone()].iter().map(|place| first as usize + place.get());
                self.clipped.extend(places.map(|place| pass.run.clipped_triangle(pass.scene.batches, member, place).0));
                batch = pass.run.members[member].batch;
            }
        }
        local.copy_triangles(&pass.scene.bins[batch], &self.clipped, view.pipeline.stream_widths());
    }
}
