//! Rasterization with four samples a pixel (OpenGL 1.5, sections 3.2.1, 3.3.3, 3.4.4 and 3.5.6).
//!
//! In a multisampled framebuffer each span has a sample mask as well, in a list beside the [`SpanList`]. Once a span
//! has been tested, its own mask is the pixels that have any sample left. So shading, which takes each of those pixels
//! once, knows nothing of samples.

mod scan;
mod spans;
mod tiny;
mod walk;

pub(super) use spans::{SampleMasks, SampleWriter, compact, remove_overdraw};

use super::spans::SpanList;
use super::tile_view::LockedTiles;
use super::{RenderTarget, SUBPIXELS};
use crate::fragment::{ALL_SAMPLES, FragmentState, PlaneEquations, Spans, resolve_samples};
use crate::image::PixelFormat;
use crate::simd::prelude::*;

/// The subpixels in a unit of [`crate::fragment::SAMPLE_POSITIONS`].
const EIGHTH: i32 = SUBPIXELS / 8;

/// How far a sample is from the centre of its pixel along either axis at most, in subpixels.
pub(super) const SAMPLE_REACH: i32 = 3 * EIGHTH;

/// Gets the spans of a run ready for their tests. Those that were scanned by pixel get all samples.
#[inline(always)]
pub(super) fn prepare_run<S: Isa>(
    s: S,
    state: &FragmentState,
    spans: &Spans,
    samples: &mut [u64],
    planes: &mut PlaneEquations,
) {
    if state.multisample.is_none() {
        samples.fill(ALL_SAMPLES);
    }
    let numbers = usize::from(spans.primitives[0])..usize::from(spans.primitives[spans.masks.len() - 1]) + 1;
    planes.prepare_sample_depths(s, numbers, state.multisample.is_some());
}

/// Resolves what has been drawn into the tiles, while it is still in the cache.
pub(super) fn resolve_tiles<S: Isa>(s: S, target: &RenderTarget, tiles: &mut LockedTiles) {
    for (tile, plane) in tiles.color.iter_mut().flatten().zip(&target.color) {
        resolve_samples(s, plane.format(), tile);
    }
    for tile in [&mut tiles.depth, &mut tiles.stencil].into_iter().flatten() {
        resolve_samples(s, PixelFormat::INDEX, tile);
    }
}
