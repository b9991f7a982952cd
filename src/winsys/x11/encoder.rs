//! From stored pixels to those of an X visual, and back.

use crate::image::TILE;
use x11rb::protocol::xproto::{ImageOrder, Setup};

/// One row of a tile.
pub type TileRow = [u32; TILE];

/// The steps of each of red, green and blue in the colour cube of a colormapped visual.
pub const CUBE_STEPS: u32 = 6;

/// The thresholds of a 4x4 ordered dither, in 255ths.
const DITHER: [[u32; 4]; 4] = [[8, 135, 40, 167], [199, 72, 231, 104], [56, 183, 24, 151], [247, 120, 215, 88]];

/// The threshold that rounds to nearest.
const ROUND: u32 = 127;

/// How the server lays out the pixels of an image of one depth.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PixmapFormat {
    pub depth: u8,
    /// 1 to 4.
    pub bytes_per_pixel: usize,
    /// In bytes.
    pub row_alignment: usize,
    pub big_endian: bool,
}

impl PixmapFormat {
    /// None for pixels smaller than a byte.
    pub fn of_depth(setup: &Setup, depth: u8) -> Option<PixmapFormat> {
        let format = setup.pixmap_formats.iter().find(|format| format.depth == depth && format.bits_per_pixel >= 8)?;
        Some(PixmapFormat {
            depth,
            bytes_per_pixel: (format.bits_per_pixel / 8).into(),
            row_alignment: (format.scanline_pad / 8).into(),
            big_endian: setup.image_byte_order == ImageOrder::MSB_FIRST,
        })
    }
}

/// What the value of an X pixel means.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum PixelEncoding {
    /// Fields for red, green, blue and alpha, and bits that are always set.
    Fields { masks: [u32; 4], set: u32 },
    /// The pixel of each colour of the cube, with blue varying fastest.
    Cube(Vec<u32>),
    /// The pixel of each of the 256 indexes.
    Indexed(Vec<u32>),
}

impl PixelEncoding {
    /// Shows indexes as the stored colours of `palette`, in a visual that has the given fields.
    pub fn through_palette(palette: &[u32; 256], masks: [u32; 4]) -> PixelEncoding {
        PixelEncoding::Indexed(palette.iter().map(|&color| nearest_in_fields(color, masks)).collect())
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PixelEncoder {
    pub format: PixmapFormat,
    pub encoding: PixelEncoding,
}

impl PixelEncoder {
    /// Whether stored pixels are the server's as they stand.
    pub fn is_identity(&self) -> bool {
        matches!(self.encoding, PixelEncoding::Fields { masks: [0xFF_0000, 0xFF00, 0xFF, _], set: 0 })
            && self.format.bytes_per_pixel == 4
            && !self.format.big_endian
    }

    /// Converts a row of a tile, which it uses as scratch space.
    #[inline(always)]
    pub fn encode_row(&self, pixels: &mut TileRow, y: usize, out: &mut [u8]) {
        if !self.is_identity() {
            self.to_values(pixels, y);
        }
        let size = self.format.bytes_per_pixel;
        if self.format.big_endian {
            pixels.iter_mut().for_each(|value| *value = value.swap_bytes() >> (32 - 8 * size));
        }
        match size {
            1 => narrow::<1>(pixels, out),
            2 => narrow::<2>(pixels, out),
            3 => narrow::<3>(pixels, out),
            _ => narrow::<4>(pixels, out),
        }
    }

    /// Brings a row of a tile up to date with the server's pixels, of which there may be fewer. A pixel that the
    /// server shows as we would keeps its alpha and its precision.
    pub fn decode_row(&self, bytes: &[u8], y: usize, pixels: &mut TileRow) {
        let mut ours = *pixels;
        self.to_values(&mut ours, y);
        for ((pixel, ours), bytes) in pixels.iter_mut().zip(ours).zip(bytes.chunks(self.format.bytes_per_pixel)) {
            let append = |value: u32, &byte: &u8| value << 8 | u32::from(byte);
            let value =
                if self.format.big_endian { bytes.iter().fold(0, append) } else { bytes.iter().rfold(0, append) };
            let value = value & u32::MAX >> (32 - self.format.depth);
            if value != ours {
                *pixel = self.to_stored(value).unwrap_or(*pixel);
            }
        }
    }

    #[inline(always)]
    fn to_values(&self, pixels: &mut TileRow, y: usize) {
        let dither: TileRow = std::array::from_fn(|x| DITHER[y % 4][x % 4]);
        match &self.encoding {
            PixelEncoding::Fields { masks, set } => {
                let coarse = masks[..3].iter().any(|mask| mask.count_ones() < 5);
                for (pixel, threshold) in pixels.iter_mut().zip(if coarse { dither } else { [ROUND; TILE] }) {
                    *pixel = to_fields(*pixel, *masks, threshold) | set;
                }
            }
            PixelEncoding::Cube(cube) => {
                for (pixel, threshold) in pixels.iter_mut().zip(dither) {
                    let [r, g, b, _] = channels(*pixel).map(|value| quantize(value, CUBE_STEPS - 1, threshold));
                    *pixel = cube[((r * CUBE_STEPS + g) * CUBE_STEPS + b) as usize];
                }
            }
            PixelEncoding::Indexed(values) => {
                pixels.iter_mut().for_each(|pixel| *pixel = values[*pixel as usize & 0xFF])
            }
        }
    }

    fn to_stored(&self, value: u32) -> Option<u32> {
        let index_in = |values: &[u32]| values.iter().position(|&known| known == value).map(|at| at as u32);
        let [r, g, b, a] = match &self.encoding {
            PixelEncoding::Fields { masks, .. } => masks.map(|mask| {
                let scaled = u64::from(value & mask) * 255 + u64::from(mask / 2);
                scaled.checked_div(mask.into()).map_or(255, |channel| channel as u32)
            }),
            PixelEncoding::Cube(cube) => {
                let [r, g, b] = cube_color(index_in(cube)?);
                [r, g, b, 255]
            }
            PixelEncoding::Indexed(values) => [index_in(values)?; 4],
        };
        Some(a << 24 | r << 16 | g << 8 | b)
    }
}

/// Red, green and blue, from 0 to 255, of the colour with this index in the cube.
pub fn cube_color(index: u32) -> [u32; 3] {
    [CUBE_STEPS * CUBE_STEPS, CUBE_STEPS, 1].map(|unit| index / unit % CUBE_STEPS * 255 / (CUBE_STEPS - 1))
}

/// The nearest pixel to a stored colour, in a visual that has the given fields.
pub fn nearest_in_fields(color: u32, masks: [u32; 4]) -> u32 {
    to_fields(color, masks, ROUND)
}

#[inline(always)]
fn channels(pixel: u32) -> [u32; 4] {
    [pixel >> 16 & 0xFF, pixel >> 8 & 0xFF, pixel & 0xFF, pixel >> 24]
}

#[inline(always)]
fn quantize(value: u32, largest: u32, threshold: u32) -> u32 {
    value.wrapping_mul(largest).wrapping_add(threshold) / 255
}

#[inline(always)]
fn to_fields(pixel: u32, masks: [u32; 4], threshold: u32) -> u32 {
    let mut value = 0;
    for (channel, mask) in channels(pixel).into_iter().zip(masks) {
        let shift = mask.trailing_zeros() % 32;
        value |= quantize(channel, mask >> shift, threshold) << shift;
    }
    value
}

#[inline(always)]
fn narrow<const SIZE: usize>(values: &TileRow, out: &mut [u8]) {
    for (bytes, value) in out.as_chunks_mut::<SIZE>().0.iter_mut().zip(values) {
        bytes.copy_from_slice(&value.to_le_bytes()[..SIZE]);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn encoder(depth: u8, bytes_per_pixel: usize, big_endian: bool, masks: [u32; 4]) -> PixelEncoder {
        PixelEncoder {
            format: PixmapFormat { depth, bytes_per_pixel, row_alignment: 4, big_endian },
            encoding: PixelEncoding::Fields { masks, set: 0 },
        }
    }

    fn encoded(encoder: &PixelEncoder, color: u32, y: usize) -> Vec<u8> {
        let mut out = vec![0; TILE * encoder.format.bytes_per_pixel];
        encoder.encode_row(&mut [color; TILE], y, &mut out);
        out
    }

    #[test]
    fn fields_follow_the_masks_and_the_byte_order() {
        let rgb565 = [0xF800, 0x7E0, 0x1F, 0];
        let bgr888 = [0xFF, 0xFF00, 0xFF_0000, 0];
        assert_eq!(encoded(&encoder(16, 2, false, rgb565), 0xFF_8200, 0)[..2], [0x00, 0xFC]);
        assert_eq!(encoded(&encoder(16, 2, true, rgb565), 0xFF_8200, 0)[..2], [0xFC, 0x00]);
        assert_eq!(encoded(&encoder(24, 3, true, bgr888), 0x11_2233, 0)[..3], [0x33, 0x22, 0x11]);
        let deep = encoder(30, 4, false, [0x3FF0_0000, 0xF_FC00, 0x3FF, 0]);
        assert_eq!(encoded(&deep, 0xFF_00FF, 0)[..4], 0x3FF0_03FF_u32.to_le_bytes());
    }

    #[test]
    fn dithering_keeps_the_mean() {
        let encoder = encoder(8, 1, false, [0xE0, 0x1C, 0x03, 0]);
        for blue in [0, 40, 100, 200, 255] {
            let sum: u32 = (0..4).flat_map(|y| encoded(&encoder, blue, y)).map(|value| u32::from(value) * 85).sum();
            assert!((sum / (4 * TILE as u32)).abs_diff(blue) <= 3, "blue {blue}");
        }
    }

    #[test]
    fn decoding_changes_only_the_pixels_that_the_server_changed() {
        let encoder = encoder(16, 2, false, [0xF800, 0x7E0, 0x1F, 0]);
        let mut bytes = encoded(&encoder, 0x4011_2233, 0);
        let mut pixels = [0x4011_2233; TILE];
        bytes[2..4].copy_from_slice(&0xF81F_u16.to_le_bytes());
        encoder.decode_row(&bytes, 0, &mut pixels);
        assert_eq!(pixels[..3], [0x4011_2233, 0xFFFF_00FF, 0x4011_2233]);
    }
}
