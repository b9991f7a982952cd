//! Changing the pixels of planes directly, tile by tile in the renderer's queue.

use crate::frame::Renderer;
use crate::image::{ImageWorkers, Plane, TILE, Tile, WriteMask};
use crate::math::Rect;
use crate::raster::TileOp;
use crate::simd::Level;
use crate::with_simd;
use std::sync::Arc;

/// Writes depths or stencil values to the bits of `mask`.
struct WriteRectangle {
    plane: Arc<Plane>,
    rect: Rect,
    pixels: Vec<u32>,
    mask: u32,
}

impl TileOp for WriteRectangle {
    fn tile(&self, column: usize, row: usize, rect: Rect) {
        let local = rect.within_tile();
        let start = (rect.y0 - self.rect.y0) as usize * self.rect.width() + (rect.x0 - self.rect.x0) as usize;
        let write = |tile: &mut Tile| {
            for (y, pixels) in local.rows().zip(self.pixels[start..].chunks(self.rect.width())) {
                tile.write_row(local.columns().start, y, &pixels[..rect.width()]);
            }
        };
        if self.mask == u32::MAX {
            return write(&mut self.plane.tile(column, row));
        }
        let mut new = Tile::new(0);
        write(&mut new);
        self.plane.tile(column, row).merge(&new, local, WriteMask(self.mask));
    }
}

/// Queues writing `pixels` to the bits in `mask` of `rect`, in a plane of the renderer's target.
pub fn write_plane(renderer: &mut Renderer, plane: Arc<Plane>, rect: Rect, pixels: Vec<u32>, mask: u32) {
    let bytes = size_of_val(&pixels[..]);
    if mask != 0 {
        renderer.tile_op(rect, Arc::new(WriteRectangle { plane, rect, pixels, mask }), bytes);
    }
}

/// The part of a tile that an operation changes, grown to the whole tile where the rest lies outside `plane`.
pub fn extend_beyond(plane: &Plane, rect: Rect) -> Rect {
    let local = rect.within_tile();
    let x1 = if rect.x1 == plane.bounds().x1 { TILE as i32 } else { local.x1 };
    let y1 = if rect.y1 == plane.bounds().y1 { TILE as i32 } else { local.y1 };
    Rect { x1, y1, ..local }
}

/// Clears a plane of any format.
struct FillPlane {
    level: Level,
    plane: Arc<Plane>,
    words: [u32; 4],
    masks: [u32; 4],
}

impl TileOp for FillPlane {
    fn tile(&self, column: usize, row: usize, rect: Rect) {
        let mut tile = self.plane.tile(column, row);
        let rect = extend_beyond(&self.plane, rect);
        for number in (0..self.plane.format().words()).filter(|&number| self.masks[number] != 0) {
            let value = Tile::new(self.words[number]);
            with_simd!(self.level, _simd => tile.word_mut(number).merge(&value, rect, WriteMask(self.masks[number])));
        }
    }
}

/// Queues setting the bits in `masks` of each word of the pixels in `rect`, in a plane of the renderer's target.
pub fn fill_plane(renderer: &mut Renderer, plane: Arc<Plane>, rect: Rect, words: [u32; 4], masks: [u32; 4]) {
    renderer.tile_op(rect, Arc::new(FillPlane { level: renderer.level(), plane, words, masks }), 0);
}
