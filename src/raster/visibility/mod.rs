//! A visibility buffer: for each pixel of a tile, the id of the triangle whose depth is in the depth buffer.
//!
//! Opaque triangles may be drawn into it in any order, and with no attributes. Each gets the fragments and depths that
//! [`super::walk`] would give it.

mod draw;
mod faces;
mod occlusion;

pub use faces::FaceRules;
pub use occlusion::{farthest_depth, is_hidden};

use super::spans::SpanList;
use crate::image::{Block, TILE, TileBlocks};
use crate::memory::zeroed_box;
use crate::simd::append_lanes;
use crate::simd::prelude::*;
use bytemuck::Zeroable;
use draw::FragmentList;

/// The id of a pixel that no triangle has won.
pub const NO_TRIANGLE: u32 = u32::MAX;

pub struct VisibilityBuffer {
    ids: Box<TileBlocks>,
    /// No pixel has an id.
    is_clear: bool,
    has_ties: bool,
    fragments: Box<FragmentList>,
    /// The spans of one large triangle.
    scanned: Box<SpanList>,
    visible: Box<VisibleSpans>,
}

/// The spans that a visibility buffer shows, in the order of their blocks.
#[derive(Zeroable)]
pub struct VisibleSpans {
    len: usize,
    ids: [u32; TILE * TILE + LANES],
    spans: [u32; TILE * TILE + LANES],
}

impl VisibleSpans {
    #[inline(always)]
    pub fn ids(&self) -> &[u32] {
        &self.ids[..self.len]
    }

    /// For each span, its block over its mask.
    #[inline(always)]
    pub fn spans(&self) -> &[u32] {
        &self.spans[..self.len]
    }
}

impl VisibilityBuffer {
    #[expect(clippy::new_without_default)]
    pub fn new() -> VisibilityBuffer {
        VisibilityBuffer {
            ids: zeroed_box(),
            is_clear: false,
            has_ties: false,
            fragments: zeroed_box(),
            scanned: zeroed_box(),
            visible: zeroed_box(),
        }
    }

    #[inline(always)]
    pub fn begin(&mut self) {
        if !std::mem::take(&mut self.is_clear) {
            self.ids.fill(Block([NO_TRIANGLE; 16]));
        }
        self.has_ties = false;
    }

    /// Whether a fragment has met a depth equal to its own since [`VisibilityBuffer::begin`].
    pub fn has_ties(&self) -> bool {
        self.has_ties
    }

    /// Turns the ids into spans, and clears them.
    #[simd]
    pub fn take_spans<S: Isa>(&mut self, s: S) -> &VisibleSpans {
        let none = I::splat(s, NO_TRIANGLE as i32);
        let lanes_before = I::load_array(s, std::array::from_fn(|lane| (1 << lane) - 1));
        let visible = &mut *self.visible;
        let mut len = 0;
        for (number, block) in self.ids.iter_mut().enumerate() {
            let block: &mut LaneArray = bytemuck::cast_mut(block);
            let ids = block.ints(s);
            let place = (number as i32) << 16;
            if ids.simd_eq(block.0[0] as i32).all_true() {
                if block.0[0] == NO_TRIANGLE {
                    continue;
                }
                visible.ids[len] = block.0[0];
                visible.spans[len] = place as u32 | 0xffff;
                len += 1;
            } else {
                // Each lane finds all that have its id. The first of them stands for the span.
                let mut masks = I::splat(s, 0);
                for lane in 0..LANES {
                    masks = ids.simd_eq(block.0[lane] as i32).select(masks | 1 << lane, masks);
                }
                let firsts = ((masks & lanes_before).simd_eq(0) & ids.simd_ne(none)).to_bitmask() as u16;
                append_lanes(s, firsts, ids, &mut visible.ids[len..]);
                append_lanes(s, firsts, masks | place, &mut visible.spans[len..]);
                len += firsts.count_ones() as usize;
            }
            *block = LaneArray::of(none);
        }
        visible.len = len;
        self.is_clear = true;
        visible
    }
}
