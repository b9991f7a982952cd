//! Shades the fragments of tiny triangles, lines and points with every lane busy.
//!
//! Such a span has two or three fragments in its 16 lanes. So the fragments of many are packed side by side, shaded,
//! and dealt out to their spans again as they are written.

use super::batch::{BATCH, DeferredColor, SpanBatch, Spans};
use super::interpolate::final_color;
use super::{Coverage, FragmentPipeline, PlaneEquations, VARYING_SLOTS, shade};
use crate::simd::prelude::*;
use crate::simd::{LANE_X, LANE_Y};
use bytemuck::Zeroable;

/// The average fragments in a span up to which packing saves more than it costs.
const FEW: usize = 6;

/// The same for a long fragment program, whose every instruction gains.
const FEW_FOR_PROGRAMS: usize = 12;

/// The instructions of a fragment program that are worth packing spans with one more fragment.
const INSTRUCTIONS_PER_FRAGMENT: usize = 4;

const CAPACITY: usize = FEW_FOR_PROGRAMS * VARYING_SLOTS;

/// The x and y of the first pixel of each block, in a byte each.
static CORNERS: [u16; 256] = {
    let mut corners = [0; 256];
    let mut block = 0;
    while block < 256 {
        corners[block] = ((block % 16) << 2 | (block / 16) << 10) as u16;
        block += 1;
    }
    corners
};

/// The fragments in the lanes of one packed vector.
#[derive(Zeroable)]
pub(super) struct PackedLanes {
    /// For each lane, the number of its primitive less that of the first lane's.
    pub steps: LaneArray,
    /// The x and y of each lane in the tile.
    pub pixels: [LaneArray; 2],
}

#[derive(Zeroable)]
pub struct FragmentPacker {
    /// For each fragment: its x and y in a byte each, below the number of its primitive.
    fragments: [i32; CAPACITY + LANES],
    /// The shaded colour of each fragment.
    pixels: [i32; CAPACITY + LANES],
}

impl FragmentPacker {
    /// Whether it can, and should, shade this many spans and fragments, whose attributes `batch` has.
    #[inline(always)]
    pub fn pays(
        pipeline: &FragmentPipeline,
        coverage: Coverage,
        batch: &SpanBatch,
        spans: usize,
        fragments: usize,
    ) -> bool {
        let state = &pipeline.state;
        let instructions = state.program.as_ref().map_or(0, |program| program.bound.kernel.instructions.len());
        let few = (FEW + instructions / INSTRUCTIONS_PER_FRAGMENT).min(FEW_FOR_PROGRAMS);
        spans >= BATCH / 2
            && fragments <= (few * spans).min(CAPACITY)
            && coverage == Coverage::Full
            && pipeline.can_pack
            && (batch.varyings.smooth || !state.textures.is_empty() || state.fog.is_some() || state.program.is_some())
            && batch.varyings.projective == 0
    }

    /// Returns the pixel of each fragment, and then a vector of padding.
    #[simd]
    pub fn shade<S: Isa>(
        &mut self,
        s: S,
        pipeline: &FragmentPipeline,
        planes: &PlaneEquations,
        batch: &mut SpanBatch,
        spans: &Spans,
    ) -> &[i32] {
        let in_block = I::load_array(s, LANE_X) | I::load_array(s, LANE_Y) << 8;
        let mut len = 0;
        for ((&mask, &block), &number) in spans.masks.iter().zip(spans.blocks).zip(spans.primitives) {
            let fragments =
                s.compress(mask, in_block + (i32::from(number) << 16 | i32::from(CORNERS[usize::from(block)])));
            fragments.store_slice(&mut self.fragments[len..][..LANES]);
            len += mask.count_ones() as usize;
        }
        let mut at = 0;
        while at < len {
            let mut starts = [0; BATCH];
            batch.len = 0;
            while at < len && batch.len < BATCH {
                starts[batch.len] = at;
                at += add_vector(s, batch, &self.fragments[at..][..LANES], len - at);
            }
            shade::<S, true>(s, pipeline, planes, batch, Coverage::Full, false);
            for (i, &start) in starts.iter().enumerate().take(batch.len) {
                let color = match batch.deferred {
                    DeferredColor::Nothing => final_color::<S, true>(s, batch, DeferredColor::Nothing, i),
                    DeferredColor::Primary => final_color::<S, true>(s, batch, DeferredColor::Primary, i),
                    DeferredColor::PrimaryTimesResult => {
                        final_color::<S, true>(s, batch, DeferredColor::PrimaryTimesResult, i)
                    }
                };
                color.to_pixels().store_slice(&mut self.pixels[start..][..LANES]);
            }
        }
        &self.pixels[..len + LANES]
    }
}

/// Adds the first of `fragments` to the batch: as many as are `left` and within 16 primitives. Returns how many that is.
#[inline(always)]
fn add_vector<S: Isa>(s: S, batch: &mut SpanBatch, fragments: &[i32], left: usize) -> usize {
    let i = batch.len % BATCH;
    let first = fragments[0] >> 16;
    let fragments = I::from_slice(s, fragments);
    let steps = (fragments >> 16) - first;
    let count = ((steps.simd_lt(LANES as i32).to_bitmask() as u16).trailing_ones() as usize).min(left);
    (batch.masks[i], batch.len) = (((1u32 << count) - 1) as u16, i + 1);
    (batch.primitives[i], batch.slots[i]) = (first as u16, (first as usize - batch.varyings.first) as u16);
    batch.packed_lanes[i] = PackedLanes {
        steps: LaneArray::of(steps),
        pixels: [LaneArray::of(fragments & 0xff), LaneArray::of(fragments >> 8 & 0xff)],
    };
    count
}
