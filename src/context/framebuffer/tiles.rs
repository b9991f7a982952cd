//! Changing the pixels of planes directly, tile by tile in the renderer's queue.

use crate::context::Context;
use crate::image::{Plane, TILE, Tile};
use crate::math::Rect;
use crate::raster::TileOp;
use bytemuck::{cast_slice, cast_slice_mut};
use std::sync::Arc;

/// The column and the rows within its tile of a rectangle in window coordinates, and its width.
fn within_tile(rect: Rect) -> (usize, std::ops::Range<usize>, usize) {
    let bottom = rect.y0 as usize % TILE;
    (rect.x0 as usize % TILE, bottom..bottom + rect.height(), rect.width())
}

/// A function of two pixels. Unlike a closure, it can be made to inline into every loop that should vectorise.
pub trait Merge: Copy {
    fn merge(self, pixel: u32, other: u32) -> u32;
}

/// Replaces each pixel of `rect` in `tile` by the merge of it and the same pixel of `other`, or of zero.
#[inline(always)]
pub fn merge_tile(tile: &mut Tile, other: Option<&Tile>, rect: Rect, how: impl Merge) {
    let (x, rows, width) = within_tile(rect);
    if width == TILE && rows.len() == TILE {
        match (tile.contents().err(), other.map_or(Err(0), Tile::contents)) {
            (Some(value), Err(other)) => tile.fill(how.merge(value, other)),
            (None, Err(other)) => {
                let pixels: &mut [u32] = cast_slice_mut(tile.blocks_mut());
                for pixel in pixels {
                    *pixel = how.merge(*pixel, other);
                }
            }
            (_, Ok(others)) => {
                let pixels: &mut [u32] = cast_slice_mut(tile.blocks_mut());
                for (pixel, &other) in pixels.iter_mut().zip(cast_slice(others)) {
                    *pixel = how.merge(*pixel, other);
                }
            }
        }
        return;
    }
    let mut pixels = [0; TILE];
    let mut others = [0; TILE];
    for y in rows {
        tile.read_row(x, y, &mut pixels[..width]);
        if let Some(other) = other {
            other.read_row(x, y, &mut others[..width]);
        }
        for (pixel, other) in pixels.iter_mut().zip(others) {
            *pixel = how.merge(*pixel, other);
        }
        tile.write_row(x, y, &pixels[..width]);
    }
}

struct Write {
    plane: Arc<Plane>,
    rect: Rect,
    pixels: Arc<Vec<u32>>,
    shift: u32,
    mask: u32,
}

impl TileOp for Write {
    fn tile(&self, column: usize, row: usize, rect: Rect) {
        let (x, rows, width) = within_tile(rect);
        let mut tile = self.plane.tile(column, row);
        let start = (rect.y0 - self.rect.y0) as usize * self.rect.width() + (rect.x0 - self.rect.x0) as usize;
        let mut merged = [0; TILE];
        for (y, pixels) in rows.zip(self.pixels[start..].chunks(self.rect.width())) {
            if self.mask == u32::MAX {
                tile.write_row(x, y, &pixels[..width]);
                continue;
            }
            tile.read_row(x, y, &mut merged[..width]);
            for (old, new) in merged.iter_mut().zip(&pixels[..width]) {
                *old = *old & !self.mask | new >> self.shift & self.mask;
            }
            tile.write_row(x, y, &merged[..width]);
        }
    }
}

impl Context {
    /// Queues writing `pixels`, shifted right, to the bits in `mask` of `rect` in each of the target's `planes`.
    pub(in crate::context) fn write_planes(
        &mut self,
        planes: impl IntoIterator<Item = Arc<Plane>>,
        rect: Rect,
        pixels: &Arc<Vec<u32>>,
        shift: u32,
        mask: u32,
    ) {
        for plane in planes.into_iter().filter(|_| mask != 0) {
            let write = Write { plane, rect, pixels: Arc::clone(pixels), shift, mask };
            self.renderer().tile_op(rect, Arc::new(write), size_of_val(&pixels[..]));
        }
    }
}
