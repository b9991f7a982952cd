//! Tiled buffers: the colour, depth, stencil and accumulation planes that are drawn into.

use super::{PixelFormat, TILE, Tile};
use crate::math::{Rect, Vec4};
use parking_lot::{Mutex, MutexGuard};
use std::ops::Range;

/// A grid of tiles, each behind its own lock. Whoever reads or writes it outside the tile queue first waits for
/// pending work.
#[derive(Debug)]
pub struct Plane {
    width: usize,
    height: usize,
    format: PixelFormat,
    samples: usize,
    tiles: Box<[Mutex<Tile>]>,
}

impl Plane {
    /// A plane of 8-bit colours with one sample a pixel.
    pub fn new(width: usize, height: usize, fill: u32) -> Plane {
        Plane::filled([width, height], PixelFormat::RGBA8, 1, [fill, 0, 0, 0])
    }

    /// A zeroed plane. `samples` is 1 or [`super::SAMPLES`].
    pub fn with_format(width: usize, height: usize, format: PixelFormat, samples: usize) -> Plane {
        Plane::filled([width, height], format, samples, [0; 4])
    }

    /// A plane whose pixels all have the words `fill`.
    pub fn filled([width, height]: [usize; 2], format: PixelFormat, samples: usize, fill: [u32; 4]) -> Plane {
        let tile = |_| Mutex::new(Tile::with_words(&fill[..format.words()]));
        let tiles = (0..width.div_ceil(TILE) * height.div_ceil(TILE)).map(tile).collect();
        Plane { width, height, format, samples, tiles }
    }

    pub fn width(&self) -> usize {
        self.width
    }

    pub fn height(&self) -> usize {
        self.height
    }

    #[inline(always)]
    pub fn format(&self) -> PixelFormat {
        self.format
    }

    /// 1 or [`super::SAMPLES`].
    #[inline(always)]
    pub fn samples(&self) -> usize {
        self.samples
    }

    pub fn bounds(&self) -> Rect {
        Rect::new(0, 0, self.width as i32, self.height as i32)
    }

    /// Locks the tile in `column` and `row` of the grid.
    pub fn tile(&self, column: usize, row: usize) -> MutexGuard<'_, Tile> {
        self.tiles[row * self.width.div_ceil(TILE) + column].lock()
    }

    /// Copies the resolved pixels of `rect` to `out`, in rows that are `pitch` pixels apart, bottom first. Places in
    /// `out` that fall outside the plane stay as they are.
    pub fn read(&self, rect: Rect, out: &mut [u32], pitch: usize) {
        let words = self.format.row_words();
        self.for_each_row(rect, pitch, |tile, x, y, span| {
            tile.read_pixels(self.format, x, y, &mut out[span.start * words..span.end * words]);
        });
    }

    /// The reverse of [`Plane::read`].
    pub fn write(&self, rect: Rect, pixels: &[u32], pitch: usize) {
        let words = self.format.row_words();
        self.for_each_row(rect, pitch, |tile, x, y, span| {
            tile.write_pixels(self.format, x, y, &pixels[span.start * words..span.end * words]);
        });
    }

    /// Visits each row of each tile in `rect`, with its start in the tile and its place in a linear image of `rect`.
    fn for_each_row(&self, rect: Rect, pitch: usize, mut visit: impl FnMut(&mut Tile, usize, usize, Range<usize>)) {
        let inside = rect.intersect(self.bounds());
        if inside.is_empty() {
            return;
        }
        for row in inside.y0 as usize / TILE..(inside.y1 as usize).div_ceil(TILE) {
            for column in inside.x0 as usize / TILE..(inside.x1 as usize).div_ceil(TILE) {
                let part = Rect::of_tile(column, row).intersect(inside);
                let mut tile = self.tile(column, row);
                for y in part.y0..part.y1 {
                    let start = y.abs_diff(rect.y0) as usize * pitch + part.x0.abs_diff(rect.x0) as usize;
                    visit(&mut tile, part.x0 as usize % TILE, y as usize % TILE, start..start + part.width());
                }
            }
        }
    }
}

impl Rect {
    /// The pixels of the tile in `column` and `row` of a grid.
    pub fn of_tile(column: usize, row: usize) -> Rect {
        Rect::new((column * TILE) as i32, (row * TILE) as i32, TILE as i32, TILE as i32)
    }

    /// A rectangle that lies in one tile, in that tile's coordinates.
    pub fn within_tile(self) -> Rect {
        self.offset(-(self.x0 & -(TILE as i32)), -(self.y0 & -(TILE as i32)))
    }
}

/// Whole pixels of a tile of any format, as rows.
impl Tile {
    /// Copies the resolved pixels of row `y`, from `x` on, to `out`.
    #[inline]
    pub fn read_pixels(&self, format: PixelFormat, x: usize, y: usize, out: &mut [u32]) {
        if !format.is_float_color() {
            return self.read_row(x, y, out);
        }
        let colors: &mut [Vec4] = bytemuck::cast_slice_mut(out);
        let mut lines = [[0; TILE]; 4];
        for (number, line) in lines.iter_mut().enumerate().take(format.words()) {
            self.word(number).read_row(x, y, &mut line[..colors.len()]);
        }
        for (at, color) in colors.iter_mut().enumerate() {
            *color = format.float_from_words([lines[0][at], lines[1][at], lines[2][at], lines[3][at]]);
        }
    }

    /// The reverse of [`Tile::read_pixels`].
    #[inline]
    pub fn write_pixels(&mut self, format: PixelFormat, x: usize, y: usize, pixels: &[u32]) {
        if !format.is_float_color() {
            return self.write_row(x, y, pixels);
        }
        let colors: &[Vec4] = bytemuck::cast_slice(pixels);
        let mut lines = [[0; TILE]; 4];
        for (at, &color) in colors.iter().enumerate() {
            [lines[0][at], lines[1][at], lines[2][at], lines[3][at]] = format.float_to_words(color);
        }
        for (number, line) in lines.iter().enumerate().take(format.words()) {
            self.word_mut(number).write_row(x, y, &line[..colors.len()]);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_unaligned_rectangle_reads_back_and_leaves_its_surroundings() {
        let plane = Plane::new(150, 70, 7);
        let pixels: Vec<u32> = (100..100 + 131 * 9).collect();
        plane.write(Rect::new(3, 58, 131, 9), &pixels, 131);
        let mut all = vec![0; 152 * 70];
        plane.read(Rect::new(-1, 0, 152, 70), &mut all, 152);
        for (at, &got) in all.iter().enumerate() {
            let want = match (at % 152, at / 152) {
                (0 | 151, _) => 0,
                (x @ 4..135, y @ 58..67) => pixels[(y - 58) * 131 + x - 4],
                _ => 7,
            };
            assert_eq!(got, want, "at {at}");
        }
    }
}
