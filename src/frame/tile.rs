//! The job that draws one tile of a scene.

use crate::raster::{Bins, Clear, RenderTarget, TileRasterizer, TileScratch};
use crate::simd::Isa;
use std::sync::OnceLock;

/// All that the tiles of a scene share.
#[derive(Clone, Copy)]
pub struct BinnedScene<'a> {
    pub target: &'a RenderTarget,
    /// One for each batch, in order.
    pub bins: &'a [Bins],
    /// The command that follows the scene, once it is known to be a clear of the same target.
    pub next_clear: &'a OnceLock<Clear>,
}

/// Draws the tile with this number, counting along rows. Returns the number of fragments that were coloured.
pub fn draw_tile<S: Isa>(s: S, scratch: &mut TileScratch, scene: BinnedScene, number: usize) -> u64 {
    let mut rasterizer = TileRasterizer::new(scratch, scene.target, scene.bins, number);
    for (place, bins) in scene.bins.iter().enumerate() {
        let mut rest = bins.binner.in_tile(number);
        while !rest.is_empty() {
            rest = &rest[rasterizer.draw(s, place, rest)..];
        }
    }
    rasterizer.finish(s, scene.next_clear.get())
}
