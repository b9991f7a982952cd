//! Tests whole rectangles against a tile's depths.
//!
//! The test reads the depth buffer itself, one comparison for each 4x4 block. That is always up to date, and costs
//! less than keeping the farthest depth of each block would: the tile is in the first-level cache.

use crate::image::TileBlocks;
use crate::math::Rect;
use crate::simd::prelude::*;

/// The farthest depth in each lane of the blocks that `rect` touches in one row of blocks.
#[inline(always)]
fn farthest_in_row<S: Isa>(s: S, depths: &TileBlocks, rect: Rect, row: i32) -> I<S> {
    let blocks = &depths[row as usize * 16..][(rect.x0 >> 2) as usize..((rect.x1 + 3) >> 2) as usize];
    let mut farthest = I::splat(s, 0);
    for block in blocks {
        farthest = farthest.max(I::load_array_ref(s, bytemuck::cast_ref(block)));
    }
    farthest
}

/// Whether every stored depth in `rect`, which is in the tile's coordinates, is less than `nearest`.
#[inline(always)]
pub fn is_hidden<S: Isa>(s: S, depths: &TileBlocks, rect: Rect, nearest: u32) -> bool {
    for row in rect.y0 >> 2..(rect.y1 + 3) >> 2 {
        if farthest_in_row(s, depths, rect, row).simd_ge(nearest as i32).any_true() {
            return false;
        }
    }
    true
}

/// No stored depth in `area`, the tile's part of the target, is greater.
#[inline(always)]
pub fn farthest_depth<S: Isa>(s: S, depths: &TileBlocks, area: Rect) -> u32 {
    let rect = area.offset(-area.x0, -area.y0);
    let mut farthest = I::splat(s, 0);
    for row in 0..(rect.y1 + 3) >> 2 {
        farthest = farthest.max(farthest_in_row(s, depths, rect, row));
    }
    farthest.reduce_max() as u32
}
