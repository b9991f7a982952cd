//! From the 4x4 blocks of a tile to rows of the image.
//!
//! Both paths compare before they write. That leaves most cache lines of a redrawn scene clean, and tells closely what
//! the server lacks.

use super::encoder::{PixelEncoder, TileRow};
use super::staging::StagingTile;
use crate::image::{Block, TILE, Tile};
use crate::math::Rect;
use crate::winsys::frame_rate::FrameRateOverlay;
use fearless_simd::{Simd, SimdBase, SimdCombine, SimdMask, u32x4, u32x16};

/// The pixels in a cache line of the image.
const LINE: usize = 16;

/// How many rows ahead the image is prefetched. Its rows lie pages apart, which defeats the hardware's prefetcher: on
/// a busy Zen 3, a trial of this loop took 0.24 ms for 1024x768 pixels with it and 0.43 ms without.
const PREFETCH_ROWS: usize = 8;

/// The rows, and the columns of [`LINE`] pixels, in which something has changed.
#[derive(Default)]
struct ChangedLines {
    rows: u64,
    columns: u32,
}

impl ChangedLines {
    #[inline(always)]
    fn add(&mut self, column: usize, y: usize) {
        self.rows |= 1 << y;
        self.columns |= 1 << column;
    }

    /// The bounds of the changes in the tile's coordinates; empty if there are none.
    fn rect(&self) -> Rect {
        let (x0, x1) = (self.columns.trailing_zeros() as i32, 32 - self.columns.leading_zeros() as i32);
        let (y0, y1) = (self.rows.trailing_zeros() as i32, 64 - self.rows.leading_zeros() as i32);
        Rect { x0: x0 * LINE as i32, y0, x1: x1 * LINE as i32, y1 }
    }
}

/// Copies a tile to an image whose pixels are stored ones. Returns the part that changed.
#[inline(always)]
pub fn copy<S: Simd>(simd: S, source: &Tile, image: &mut StagingTile) -> Rect {
    let zero = u32x16::splat(simd, 0);
    let mut changes = ChangedLines::default();
    let uniform = [Block([source.contents().err().unwrap_or(0); 16]); 16];
    let mut columns = [zero; TILE / LINE];
    (0..PREFETCH_ROWS).for_each(|y| image.prefetch(y));
    for y in 0..TILE {
        image.prefetch(y + PREFETCH_ROWS);
        let fours = source.contents().map_or(&uniform, |blocks| &blocks.as_chunks().0[y / 4]).as_chunks().0;
        let lines = image.pixels(y).as_chunks_mut::<LINE>().0;
        let mut row = [zero; TILE / LINE];
        let mut any = zero;
        for column in 0..TILE / LINE {
            row[column] = row_of_four(simd, &fours[column], y % 4);
            let difference = row[column] ^ u32x16::from_slice(simd, &lines[column]);
            any |= difference;
            columns[column] |= difference;
        }
        // A branch for each line would be mispredicted too often.
        if !any.simd_eq(zero).all_true() {
            for (pixels, line) in row.iter().zip(lines) {
                pixels.store_slice(line);
            }
            changes.rows |= 1 << y;
        }
    }
    for (column, differences) in columns.iter().enumerate() {
        changes.columns |= u32::from(!differences.simd_eq(zero).all_true()) << column;
    }
    changes.rect()
}

/// As [`copy`], for any visual, and with any overlay drawn over the tile, whose place in the frame is `bounds`.
#[inline(always)]
pub fn encode(
    source: &Tile,
    image: &mut StagingTile,
    encoder: &PixelEncoder,
    overlay: Option<&FrameRateOverlay>,
    bounds: Rect,
) -> Rect {
    let mut changes = ChangedLines::default();
    let mut pixels: TileRow = [0; TILE];
    let mut bytes = [0; TILE * 4];
    let piece = LINE * encoder.format.bytes_per_pixel;
    for y in 0..TILE {
        image.prefetch(y + PREFETCH_ROWS);
        source.read_row(0, y, &mut pixels);
        if let Some(overlay) = overlay {
            overlay.draw(bounds.x0 as usize, bounds.y0 as usize + y, &mut pixels);
        }
        encoder.encode_row(&mut pixels, y, &mut bytes);
        for (column, (old, new)) in image.bytes(y).chunks_mut(piece).zip(bytes.chunks(piece)).enumerate() {
            if old != new {
                old.copy_from_slice(new);
                changes.add(column, y);
            }
        }
    }
    changes.rect()
}

/// Row `y` of four blocks that stand side by side.
#[inline(always)]
fn row_of_four<S: Simd>(simd: S, [a, b, c, d]: &[Block; 4], y: usize) -> u32x16<S> {
    row_of(simd, a, y).combine(row_of(simd, b, y)).combine(row_of(simd, c, y).combine(row_of(simd, d, y)))
}

#[inline(always)]
fn row_of<S: Simd>(simd: S, block: &Block, y: usize) -> u32x4<S> {
    u32x4::from_slice(simd, &block.0[4 * y..][..4])
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::image::Plane;
    use crate::simd::Level;
    use crate::winsys::x11::staging::StagingImage;

    #[test]
    fn every_level_puts_each_pixel_in_its_place_and_reports_only_changes() {
        for level in Level::available() {
            let plane = Plane::new(TILE, TILE, 0);
            let image = StagingImage::private(TILE, TILE, 4).unwrap();
            let copied = || crate::with_simd!(level, simd => copy(simd, &plane.tile(0, 0), &mut image.tile(0, 0)));
            let pixels = Vec::from_iter(1..=(TILE * TILE) as u32);
            plane.write(plane.bounds(), &pixels, TILE);
            assert_eq!(copied(), plane.bounds());
            assert!((0..TILE).flat_map(|y| *image.tile(0, 0).pixels(y)).eq(pixels), "{}", level.name());
            assert!(copied().is_empty());
            plane.write(Rect::new(20, 9, 1, 2), &[0, 0], 1);
            assert_eq!(copied(), Rect::new(16, 9, 16, 2));
        }
    }
}
