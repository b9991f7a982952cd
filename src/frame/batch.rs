//! The commands of one geometry job.

use super::counters::{Counter, Counters};
use super::reuse::{CommandMark, Identity};
use super::totals::Totals;
use crate::cluster::{ClusterBatch, ClusterBinner};
use crate::fragment::FragmentPipeline;
use crate::memory::push;
use crate::raster::{Bins, Command, PixelRectangle};
use crate::simd::Level;
use crate::vertex::{Draw, Draws, Processor};
use std::sync::Arc;

pub enum BatchItem {
    Draw(Draw),
    /// An instance in [`DrawBatch::clusters`].
    Clustered(usize),
    /// A rectangle in [`DrawBatch::images`].
    PixelRectangle(usize),
    Command(Command),
}

#[derive(Default)]
pub struct DrawBatch {
    pub items: Vec<BatchItem>,
    pub draws: Draws,
    pub images: Vec<(Arc<FragmentPipeline>, PixelRectangle)>,
    pub clusters: ClusterBatch,
    /// For each item up to the last that has an identity. The geometry job finds where their primitives end.
    pub marks: Vec<CommandMark>,
    /// The work in it, counted in triangles.
    pub cost: usize,
}

/// The memory in which one thread runs geometry jobs.
#[derive(Default)]
pub struct GeometryWorker {
    pub processor: Processor,
    clusters: ClusterBinner,
}

impl DrawBatch {
    pub fn clear(&mut self) {
        self.items.clear();
        self.draws.clear();
        self.images.clear();
        self.clusters.clear();
        self.marks.clear();
        self.cost = 0;
    }

    /// Adds an item of the command at `place` among those of the context.
    #[inline]
    pub fn push(&mut self, item: BatchItem, place: u64, identity: Identity) {
        if !matches!(identity, Identity::Unknown) {
            while self.marks.len() < self.items.len() {
                push(&mut self.marks, CommandMark { end: 0, place, identity: Identity::Unknown });
            }
            push(&mut self.marks, CommandMark { end: 0, place, identity });
        }
        push(&mut self.items, item);
    }

    /// Fills `bins`, which have been begun. A command that fails is lost, and the others are not.
    pub fn run(&mut self, level: Level, worker: &mut GeometryWorker, bins: &mut Bins, totals: &Totals) {
        let GeometryWorker { processor, clusters } = worker;
        for (number, item) in self.items.iter().enumerate() {
            let outcome = totals.guard(|| match item {
                BatchItem::Draw(draw) => crate::with_simd!(level, s => processor.process(s, &self.draws, draw, bins)),
                BatchItem::Clustered(instance) => {
                    crate::with_simd!(level, s => clusters.bin(s, processor, &mut self.clusters, *instance, bins));
                }
                BatchItem::PixelRectangle(at) => self.images[*at].1.bin(&self.images[*at].0, bins),
                BatchItem::Command(command) => bins.binner.command(command.clone()),
            });
            if let Some(mark) = self.marks.get_mut(number) {
                mark.end = bins.binner.primitives() as u32;
                mark.identity = outcome.map_or(Identity::Unknown, |()| mark.identity);
            }
        }
        if totals.guard(|| bins.binner.finish()).is_none() {
            bins.clear();
        }
        let mut counters = Counters::default();
        counters[Counter::VerticesTransformed] = std::mem::take(&mut processor.transformed);
        counters[Counter::TrianglesBinned] = bins.binner.triangles();
        counters[Counter::ClustersOutside] = std::mem::take(&mut clusters.outside);
        totals.add(&counters);
    }
}
