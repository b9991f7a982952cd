//! Clearing one tile (OpenGL 1.5, section 4.2.3).

use super::queue::SpanQueue;
use super::scan::{Shape, scan};
use super::spans::SpanList;
use super::tile::WarmBlocks;
use super::tile_view::{LockedTiles, TileView};
use super::{Clear, RenderTarget};
use crate::image::{Plane, TILE, Tile, WriteMask};
use crate::math::Rect;
use crate::simd::prelude::*;
use std::sync::Arc;

/// Whether `part` is all that `plane` has of the tile that starts where `area` does.
fn is_whole(plane: &Plane, area: Rect, part: Rect) -> bool {
    part == Rect::new(area.x0, area.y0, TILE as i32, TILE as i32).intersect(plane.bounds())
}

/// Clears the tile's part of each buffer, after the spans in `queue`.
pub fn clear_buffers<S: Isa>(
    s: S,
    view: TileView,
    queue: &mut SpanQueue,
    tiles: &mut LockedTiles,
    target: &RenderTarget,
    clear: &Clear,
) {
    let part = clear.rect.intersect(view.area);
    queue.end_run(s, view, tiles);
    if clear.color.is_some_and(|(_, mask)| mask == u32::MAX) && part == view.area {
        queue.discard();
    }
    let depth = clear.depth.map(|value| (value, u32::MAX));
    let stencil = clear.stencil.map(|(value, mask)| (value.into(), u32::from(mask) | !0xff));
    // Colouring can go on waiting through a clear that only fills the other buffers.
    let fills = |plane: &Option<Arc<Plane>>| plane.as_ref().is_none_or(|plane| is_whole(plane, view.area, part));
    if clear.color.is_some()
        || !fills(&target.depth)
        || !fills(&target.stencil)
        || stencil.is_some_and(|(_, mask)| mask != u32::MAX)
    {
        queue.flush(s, view, tiles);
    }
    let colors = tiles.color.iter_mut().zip(&target.color).map(|(tile, plane)| (tile, Some(plane), clear.color));
    let others =
        [(&mut tiles.depth, target.depth.as_ref(), depth), (&mut tiles.stencil, target.stencil.as_ref(), stencil)];
    for buffer in colors.chain(others) {
        if let (Some(tile), Some(plane), Some(bits)) = buffer {
            clear_tile(s, tile, view.to_tile(part), is_whole(plane, view.area, part), bits, &mut queue.data.spans);
        }
    }
}

/// Does now what the next scene will begin with, so that the next tile can draw into the same cache lines. In the
/// usual frame, depths and colours then never go to memory at all, but for the picture that is presented.
pub fn clear_early(target: &RenderTarget, clear: &Clear, area: Rect, warm: &mut WarmBlocks) {
    let (column, row) = (area.x0 as usize / TILE, area.y0 as usize / TILE);
    let color = clear.color.and_then(|(value, mask)| (mask == u32::MAX).then_some(value));
    let stencil = clear.stencil.and_then(|(value, mask)| (mask == u8::MAX).then_some(value.into()));
    let planes = [target.color.first(), target.depth.as_ref(), target.stencil.as_ref()];
    for ((plane, value), warm) in planes.into_iter().zip([color, clear.depth, stencil]).zip(warm) {
        if let (Some(plane), Some(value)) = (plane.filter(|plane| is_whole(plane, area, area)), value) {
            plane.tile(column, row).release(value, warm);
        }
    }
}

/// Sets the bits of `mask` to those of `value`, in the pixels of `rect`, which is in the tile's coordinates.
/// `whole` says that the rest of the tile lies outside its plane.
#[simd]
fn clear_tile<S: Isa>(
    s: S,
    tile: &mut Tile,
    rect: Rect,
    whole: bool,
    (value, mask): (u32, u32),
    scratch: &mut SpanList,
) {
    match (whole, tile.contents()) {
        (true, _) if mask == u32::MAX => return tile.fill(value),
        (true, Err(old)) => return tile.fill(old & !mask | value & mask),
        (false, Err(old)) if (old ^ value) & mask == 0 => return,
        _ if tile.samples().is_some() => return tile.merge(&Tile::new(value), rect, WriteMask(mask)),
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
