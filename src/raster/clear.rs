//! Clearing one tile (OpenGL 1.5, section 4.2.3).

use super::scan::RectMask;
use crate::image::{TILE, Tile};
use crate::math::Rect;
use crate::simd::prelude::*;

/// Sets the bits of `mask` to those of `value`, in the pixels of `rect`, which is in the tile's coordinates.
/// `whole` says that the rest of the tile lies outside its plane.
#[simd]
pub fn clear_tile<S: Isa>(s: S, tile: &mut Tile, rect: Rect, whole: bool, value: u32, mask: u32) {
    match (whole, tile.contents()) {
        (true, _) if mask == u32::MAX => return tile.fill(value),
        (true, Err(old)) => return tile.fill(old & !mask | value & mask),
        (false, Err(old)) if (old ^ value) & mask == 0 => return,
        _ => {}
    }
    let (pixels, blocks) = (RectMask::new(rect), tile.blocks_mut());
    for row in rect.y0 as usize / 4..(rect.y1 as usize).div_ceil(4) {
        for column in rect.x0 as usize / 4..(rect.x1 as usize).div_ceil(4) {
            let at = row * (TILE / 4) + column;
            let block: &mut Words = bytemuck::cast_mut(&mut blocks[at]);
            let (old, inside) = (block.ints(s), M::from_bitmask(s, pixels.in_block(at as u8).into()));
            *block = Words::of(inside.select(old & !mask as i32 | (value & mask) as i32, old));
        }
    }
}
