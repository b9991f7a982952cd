//! The commands of one geometry job.

use super::totals::Totals;
use crate::fragment::FragmentPipeline;
use crate::raster::{Bins, Command, PixelRectangle};
use crate::simd::Level;
use crate::vertex::{Draw, Draws, Processor};
use std::sync::Arc;
use std::sync::atomic::Ordering;

pub enum Item {
    Draw(Draw),
    /// Its place in [`DrawBatch::images`].
    PixelRectangle(usize),
    Command(Command),
}

#[derive(Default)]
pub struct DrawBatch {
    pub items: Vec<Item>,
    pub draws: Draws,
    pub images: Vec<(Arc<FragmentPipeline>, PixelRectangle)>,
    /// The work in it, counted in triangles.
    pub cost: usize,
}

impl DrawBatch {
    pub fn clear(&mut self) {
        self.items.clear();
        self.draws.clear();
        self.images.clear();
        self.cost = 0;
    }

    /// Fills `bins`, which have been begun. A command that fails is lost, and the others are not.
    pub fn run(&self, level: Level, processor: &mut Processor, bins: &mut Bins, totals: &Totals) {
        for item in &self.items {
            totals.guard(|| match item {
                Item::Draw(draw) => crate::with_simd!(level, s => processor.process(s, &self.draws, draw, bins)),
                Item::PixelRectangle(at) => self.images[*at].1.bin(&self.images[*at].0, bins),
                Item::Command(command) => bins.binner.command(command.clone()),
            });
        }
        if totals.guard(|| bins.binner.finish()).is_none() {
            bins.clear();
        }
        totals.vertices_transformed.fetch_add(std::mem::take(&mut processor.transformed), Ordering::Relaxed);
        totals.triangles_binned.fetch_add(bins.binner.triangles(), Ordering::Relaxed);
    }
}
