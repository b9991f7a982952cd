//! Stores the tiles of a render target in texels, on all the threads that draw them.
#![allow(unsafe_code)]

use super::{PixelFormat, Plane, Swizzle, TILE, TexelCodec, Texels, Tile};
use crate::math::Rect;
use crate::simd::{Level, prefetch};
use bytemuck::cast_slice_mut;
use parking_lot::Mutex;
use std::ops::Range;

/// Owns an image's memory while one of its layers is replaced tile by tile.
pub struct TileWriter {
    /// Reached only through `start`, until the writer is finished.
    data: Vec<u32>,
    start: *mut u8,
    codec: TexelCodec,
    size: [usize; 3],
    z: usize,
    /// For each tile, the right to its texels and to the padding that repeats them.
    locks: Box<[Mutex<()>]>,
}

// SAFETY: `start` leads into `data`, which moves with the writer.
unsafe impl Send for TileWriter {}
// SAFETY: each byte behind `start` belongs to one tile, and is touched only under that tile's lock.
unsafe impl Sync for TileWriter {}

impl TileWriter {
    pub fn new(texels: Texels, z: usize) -> TileWriter {
        let codec = texels.codec();
        let size = texels.size();
        assert!(z < size[2]);
        let locks = (0..size[0].div_ceil(TILE) * size[1].div_ceil(TILE)).map(|_| Mutex::new(())).collect();
        let mut data = texels.into_data();
        TileWriter { start: data.as_mut_ptr().cast(), data, codec, size, z, locks }
    }

    /// Replaces the texels of the tile in `column` and `row` by the pixels of `tile`, which has `format`.
    #[inline(always)]
    pub fn write(&self, level: Level, (column, row): (usize, usize), tile: &Tile, format: PixelFormat) {
        let [width, height, _] = self.size;
        let rect = Rect::of_tile(column, row).intersect(Rect::spanning(0..width, 0..height));
        assert!(!rect.is_empty() && format.row_words() == self.codec.format.row_words());
        let _lock = self.locks[row * width.div_ceil(TILE) + column].lock();
        let expansion = Swizzle::to_texel(self.codec.base);
        let texel = self.codec.format.bytes();
        let mut buffer = [0; 4 * TILE];
        for y in rect.rows() {
            // SAFETY: these texels are the tile's, whose lock is held.
            let texels = unsafe { &mut *self.span(rect.columns(), y) };
            if y + 4 < rect.rows().end {
                let ahead = self.span(rect.columns(), y + 4);
                (0..ahead.len()).step_by(64).for_each(|at| prefetch(ahead.cast::<u8>().wrapping_add(at)));
            }
            let pixels = if self.codec.is_identity() {
                cast_slice_mut(texels)
            } else {
                &mut buffer[..rect.width() * format.row_words()]
            };
            tile.read_pixels(format, 0, y % TILE, pixels);
            expansion.row_in_place(level, format, pixels);
            if !self.codec.is_identity() {
                self.codec.encode(level, &buffer[..rect.width() * format.row_words()], texels);
            }
            // SAFETY: the padding that repeats the tile's texels is the tile's too, and lies apart from them.
            unsafe {
                if column == 0 {
                    (*self.span(width..width + 1, y)).copy_from_slice(&texels[..texel]);
                }
                if y == 0 {
                    (*self.span(rect.columns(), height)).copy_from_slice(texels);
                }
                if column == 0 && y == 0 {
                    (*self.span(width..width + 1, height)).copy_from_slice(&texels[..texel]);
                }
            }
        }
    }

    /// The bytes of some texels of row `y`, which lie within the data.
    #[inline(always)]
    fn span(&self, columns: Range<usize>, y: usize) -> *mut [u8] {
        let [width, height, _] = self.size;
        let texel = self.codec.format.bytes();
        let first = ((self.z * (height + 1) + y) * (width + 1) + columns.start) * texel;
        assert!(first + columns.len() * texel <= 4 * self.data.len());
        std::ptr::slice_from_raw_parts_mut(self.start.wrapping_add(first), columns.len() * texel)
    }

    /// Gives the texels to `pending`, a [`Texels::pending_copy`] of the image that the writer was made from.
    pub fn finish(self, pending: &Texels) {
        pending.publish(self.data);
    }
}

impl Plane {
    /// A plane of `format` with the pixels of layer `z`. With `uniform`, all texels are known to be equal.
    pub fn from_texels(level: Level, texels: &Texels, z: usize, format: PixelFormat, uniform: bool) -> Plane {
        let [width, height, _] = texels.size();
        let words = format.row_words();
        let mut buffer = Vec::new();
        let first = texels.row(level, 0, z, &mut buffer)[..words].to_vec();
        let fill = match *first {
            [red, green, blue, alpha] => format.float_to_words([red, green, blue, alpha].map(f32::from_bits)),
            _ => [first[0]; 4],
        };
        let plane = Plane::filled([width, height], format, 1, fill);
        // Rows that equal the first texel are left out, so that their tiles take no memory yet.
        let filled_row = first.repeat(width);
        for y in (0..height).filter(|_| !uniform) {
            let row = texels.row(level, y, z, &mut buffer);
            if row != filled_row {
                plane.write(Rect::spanning(0..width, y..y + 1), row, 0);
            }
        }
        plane
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::image::{BaseFormat, Component};

    #[test]
    fn texels_come_back_from_a_plane_with_their_padding() {
        let gray: Vec<u32> = (0..70 * 66).map(|at| 0xFF00_0000 | (at % 251 * 0x01_0101)).collect();
        let floats: Vec<u32> = (0..70 * 66 * 4).map(|at| ((at % 999) as f32).to_bits()).collect();
        let byte = PixelFormat { component: Component::Unorm8, channels: 1 };
        for (pixels, base, texel_format, plane_format) in [
            (&gray, BaseFormat::Rgb, PixelFormat::RGBA8, PixelFormat::RGBA8),
            (&gray, BaseFormat::Luminance, byte, PixelFormat::RGBA8),
            (&floats, BaseFormat::Rgba, PixelFormat::RGBA16F, PixelFormat::RGBA16F),
            (&floats, BaseFormat::Rgba, PixelFormat::RGBA32F, PixelFormat::RGBA32F),
        ] {
            let original = Texels::from_rows(70, pixels, base, texel_format);
            let plane = Plane::from_texels(Level::best(), &original, 0, plane_format, false);
            let writer = TileWriter::new(original.blank_copy().unwrap(), 0);
            for (column, row) in [(0, 0), (1, 0), (0, 1), (1, 1)] {
                writer.write(Level::best(), (column, row), &plane.tile(column, row), plane_format);
            }
            let stored = original.pending_copy();
            assert!(!stored.is_ready());
            writer.finish(&stored);
            assert!(stored.bytes() == original.bytes(), "{texel_format:?}");
        }
    }
}
