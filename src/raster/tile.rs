//! Draws one tile of a scene: walks its bins in order, and runs the commands among them.

use super::bins::{Bins, Command, Kind};
use super::clear::clear_tile;
use super::pending::{Pending, TileView};
use super::setup::Triangles;
use super::walk::Walk;
use super::{Clear, RenderTarget};
use crate::image::{Plane, TILE, Tile, TileBlocks};
use crate::math::Rect;
use crate::memory::zeroed_box;
use crate::simd::prelude::*;
use parking_lot::MutexGuard;
use std::sync::{Arc, OnceLock};

/// The memory in which one thread draws tiles.
pub struct TileScratch {
    pending: Pending,
    triangles: Box<Triangles>,
    /// For colour, depth and stencil: blocks that the last tile no longer needed, and that are still in the cache.
    warm: [Option<Box<TileBlocks>>; 3],
}

impl Default for TileScratch {
    fn default() -> TileScratch {
        TileScratch { pending: Pending::new(), triangles: zeroed_box(), warm: Default::default() }
    }
}

/// All that the tiles of a scene share.
#[derive(Clone, Copy)]
pub struct Drawing<'a> {
    pub target: &'a RenderTarget,
    pub bins: &'a [Bins],
    /// The command that follows the scene, once it is known to be a clear of the same target.
    pub next: &'a OnceLock<Clear>,
}

/// One tile of each of the target's planes.
pub(super) struct Locks<'a> {
    /// Those in use come first.
    pub color: [Option<MutexGuard<'a, Tile>>; 4],
    pub depth: Option<MutexGuard<'a, Tile>>,
    pub stencil: Option<MutexGuard<'a, Tile>>,
}

impl<'a> Locks<'a> {
    fn new(target: &'a RenderTarget, column: usize, row: usize) -> Locks<'a> {
        let lock = |plane: Option<&'a Arc<Plane>>| plane.map(|plane| plane.tile(column, row));
        Locks {
            color: std::array::from_fn(|i| lock(target.color.get(i))),
            depth: lock(target.depth.as_ref()),
            stencil: lock(target.stencil.as_ref()),
        }
    }
}

/// Draws the tile with this number, counting along rows. Returns the number of fragments that were coloured.
pub fn draw_tile<S: Isa>(s: S, scratch: &mut TileScratch, drawing: Drawing, number: usize) -> u64 {
    let TileScratch { pending, triangles, warm } = scratch;
    let target = drawing.target;
    let (column, row) = (number % target.width.div_ceil(TILE), number / target.width.div_ceil(TILE));
    let whole = Rect::new((column * TILE) as i32, (row * TILE) as i32, TILE as i32, TILE as i32);
    let tile_view = TileView {
        scene: drawing.bins,
        area: whole.intersect(Rect::new(0, 0, target.width as i32, target.height as i32)),
    };
    let mut locks = None;
    let mut drawn = false;
    let mut keeps_color = false;
    pending.discard();
    for (at, bins) in drawing.bins.iter().enumerate() {
        let mut rest = bins.binner.in_tile(number);
        while let Some(&first) = rest.first() {
            let primitive = &bins.binner.primitives[first as usize];
            let mut taken = 1;
            let command =
                (primitive.kind() == Kind::Command).then(|| &bins.binner.commands[primitive.vertices[0] as usize]);
            if let Some(Command::Op(rect, op)) = command {
                if let Some(mut locks) = locks.take() {
                    pending.preload = op.memory(column, row);
                    pending.flush(s, tile_view, &mut locks);
                }
                op.tile(column, row, rect.intersect(tile_view.area));
                keeps_color |= op.will_read(column, row);
                rest = &rest[1..];
                continue;
            }
            let locks = locks.get_or_insert_with(|| Locks::new(target, column, row));
            if let Some(Command::Clear(clear)) = command {
                run_clear(s, tile_view, pending, locks, target, clear);
            } else {
                if !std::mem::replace(&mut drawn, true) {
                    let tiles = [&mut locks.color[0], &mut locks.depth, &mut locks.stencil];
                    tiles
                        .into_iter()
                        .zip(&mut *warm)
                        .for_each(|(tile, warm)| tile.iter_mut().for_each(|tile| tile.offer(warm)));
                }
                let mut walk = Walk { tile_view, bins, at, pending, locks };
                match command {
                    Some(Command::PixelRectangle { rect, pixels }) => walk.image(s, primitive, *rect, pixels),
                    _ if primitive.kind().is_triangle() => taken = walk.triangles(s, rest, triangles),
                    _ => taken = walk.lines_or_points(s, rest),
                }
            }
            rest = &rest[taken..];
        }
    }
    if let Some(mut locks) = locks {
        pending.flush(s, tile_view, &mut locks);
    }
    if let Some(clear) = drawing.next.get().filter(|clear| drawn && clear.rect.contains(tile_view.area)) {
        clear_early(
            target,
            &Clear { color: clear.color.filter(|_| !keeps_color), ..*clear },
            (column, row),
            tile_view.area,
            warm,
        );
    }
    std::mem::take(&mut pending.shaded)
}

/// Whether `part` is all that `plane` has of a tile.
fn is_whole(plane: &Plane, tile: Rect, part: Rect) -> bool {
    part == Rect::new(tile.x0, tile.y0, TILE as i32, TILE as i32).intersect(plane.bounds())
}

fn run_clear<S: Isa>(
    s: S,
    tile_view: TileView,
    pending: &mut Pending,
    locks: &mut Locks,
    target: &RenderTarget,
    clear: &Clear,
) {
    let part = clear.rect.intersect(tile_view.area);
    pending.test(s, tile_view, locks);
    if clear.color.is_some_and(|(_, mask)| mask == u32::MAX) && part == tile_view.area {
        pending.discard();
    }
    let depth = clear.depth.map(|value| (value, u32::MAX));
    let stencil = clear.stencil.map(|(value, mask)| (value.into(), u32::from(mask) | !0xff));
    // Colouring can go on waiting through a clear that only fills the other buffers.
    let fills = |plane: &Option<Arc<Plane>>| plane.as_ref().is_none_or(|plane| is_whole(plane, tile_view.area, part));
    if clear.color.is_some()
        || !fills(&target.depth)
        || !fills(&target.stencil)
        || stencil.is_some_and(|(_, mask)| mask != u32::MAX)
    {
        pending.flush(s, tile_view, locks);
    }
    let colors = locks.color.iter_mut().zip(&target.color).map(|(tile, plane)| (tile, Some(plane), clear.color));
    let others =
        [(&mut locks.depth, target.depth.as_ref(), depth), (&mut locks.stencil, target.stencil.as_ref(), stencil)];
    for buffer in colors.chain(others) {
        if let (Some(tile), Some(plane), Some(bits)) = buffer {
            clear_tile(
                s,
                tile,
                (tile_view.local(part), is_whole(plane, tile_view.area, part)),
                bits,
                &mut pending.spans,
            );
        }
    }
}

/// Does now what the next scene will begin with, so that the next tile can draw into the same cache lines. In the
/// usual frame, depths and colours then never go to memory at all, but for the picture that is presented.
fn clear_early(
    target: &RenderTarget,
    clear: &Clear,
    (column, row): (usize, usize),
    area: Rect,
    warm: &mut [Option<Box<TileBlocks>>; 3],
) {
    let color = clear.color.and_then(|(value, mask)| (mask == u32::MAX).then_some(value));
    let stencil = clear.stencil.and_then(|(value, mask)| (mask == u8::MAX).then_some(value.into()));
    let planes = [target.color.first(), target.depth.as_ref(), target.stencil.as_ref()];
    for ((plane, value), warm) in planes.into_iter().zip([color, clear.depth, stencil]).zip(warm) {
        if let (Some(plane), Some(value)) = (plane.filter(|plane| is_whole(plane, area, area)), value) {
            *warm = plane.tile(column, row).release(value).or(warm.take());
        }
    }
}
