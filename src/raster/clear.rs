//! Clearing one tile (OpenGL 1.5, section 4.2.3).

use super::scan::{Shape, scan};
use super::spans::SpanList;
use crate::image::Tile;
use crate::math::Rect;
use crate::simd::prelude::*;

/// Sets the bits of `mask` to those of `value`, in the pixels of `rect`, which is in the tile's coordinates.
/// `whole` says that the rest of the tile lies outside its plane.
#[simd]
pub fn clear_tile<S: Isa>(
    s: S,
    tile: &mut Tile,
    (rect, whole): (Rect, bool),
    (value, mask): (u32, u32),
    scratch: &mut SpanList,
) {
    match (whole, tile.contents()) {
        (true, _) if mask == u32::MAX => return tile.fill(value),
        (true, Err(old)) => return tile.fill(old & !mask | value & mask),
        (false, Err(old)) if (old ^ value) & mask == 0 => return,
        _ => {}
    }
    let count = scan(s, &Shape { edges: [], rect }, &mut scratch.writer(0, 0));
    let spans = scratch.get(0..count);
    let blocks = tile.blocks_mut();
    for (&inside, &block) in spans.masks.iter().zip(spans.blocks) {
        let block: &mut LaneArray = bytemuck::cast_mut(&mut blocks[usize::from(block)]);
        let old = block.ints(s);
        *block = LaneArray::of(s.select_by_bits(inside, old & !mask as i32 | (value & mask) as i32, old));
    }
}
