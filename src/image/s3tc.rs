//! S3TC blocks. Textures keep them for reading back, and are sampled from their decoded texels.
//!
//! Decoding is `texpresso`'s. Encoding happens while a program waits in `glTexImage`, so it is a single pass that fits
//! a diagonal of each block's bounding box, and no search.

use super::{ImageWorkers, Texels, for_each_band};
use crate::math::Rect;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum S3tc {
    Dxt1,
    Dxt1Alpha,
    Dxt3,
    Dxt5,
}

/// 4x4 texels as red, green, blue and alpha.
type BlockPixels = [[u8; 4]; 16];

impl S3tc {
    fn block_bytes(self) -> usize {
        if matches!(self, S3tc::Dxt1 | S3tc::Dxt1Alpha) { 8 } else { 16 }
    }

    /// The bytes in a row of blocks.
    pub fn pitch(self, width: usize) -> usize {
        width.div_ceil(4) * self.block_bytes()
    }

    pub fn image_bytes(self, width: usize, height: usize) -> usize {
        self.pitch(width) * height.div_ceil(4)
    }

    /// Sets the texels of `rect`, whose low corner is that of a block, from the `blocks` of the whole image.
    pub fn decode(self, workers: &dyn ImageWorkers, blocks: &[u8], rect: Rect, texels: &mut Texels) {
        let (format, opaque) = match self {
            S3tc::Dxt1 => (texpresso::Format::Bc1, 0xFF00_0000),
            S3tc::Dxt1Alpha => (texpresso::Format::Bc1, 0),
            S3tc::Dxt3 => (texpresso::Format::Bc2, 0),
            S3tc::Dxt5 => (texpresso::Format::Bc3, 0),
        };
        let block_pitch = self.pitch(texels.size()[0]);
        let columns = rect.columns();
        texels.write_strips(workers, (rect, 0), 8 * rect.width(), &|rows, strip, pitch| {
            for y in rows.clone().step_by(4) {
                let row = blocks[y / 4 * block_pitch..][self.pitch(columns.start)..].chunks(self.block_bytes());
                for (x, block) in columns.clone().step_by(4).zip(row) {
                    let pixels =
                        format.decompress_block(block).map(|[r, g, b, a]| u32::from_le_bytes([b, g, r, a]) | opaque);
                    for (y, quad) in (y..rows.end).zip(pixels.as_chunks::<4>().0) {
                        let out = &mut strip[(y - rows.start) * pitch..][x - columns.start..columns.len()];
                        match out.first_chunk_mut() {
                            Some(out) => *out = *quad,
                            None => out.copy_from_slice(&quad[..out.len()]),
                        }
                    }
                }
            }
        });
    }

    /// The reverse of [`S3tc::decode`]. The texels have four channels.
    pub fn encode(self, workers: &dyn ImageWorkers, texels: &Texels, rect: Rect, blocks: &mut [u8]) {
        let [width, height, _] = texels.size();
        let pitch = self.pitch(width);
        let first = rect.rows().start;
        let columns = rect.columns();
        let blocks = &mut blocks[first / 4 * pitch..];
        for_each_band(workers, blocks, (rect.height().div_ceil(4), pitch), 64 * rect.width(), &|rows, band| {
            for (row, out) in rows.zip(band.chunks_mut(pitch)) {
                // Where a block overhangs the image, the last texel repeats.
                let lines: [_; 4] =
                    std::array::from_fn(|y| &texels.padded()[(first + 4 * row + y).min(height - 1) * texels.pitch()..]);
                let out = out[self.pitch(columns.start)..].chunks_mut(self.block_bytes());
                for (x, out) in columns.clone().step_by(4).zip(out) {
                    let texel = |i: usize| lines[i / 4][(x + i % 4).min(width - 1)].rotate_left(8).to_be_bytes();
                    self.encode_block(&std::array::from_fn(texel), out);
                }
            }
        });
    }

    fn encode_block(self, pixels: &BlockPixels, out: &mut [u8]) {
        let (alpha, color) = out.split_at_mut(out.len() - 8);
        color.copy_from_slice(&encode_colors(pixels, self == S3tc::Dxt1Alpha).to_le_bytes());
        match self {
            S3tc::Dxt1 | S3tc::Dxt1Alpha => {}
            S3tc::Dxt3 => alpha.copy_from_slice(&join(pixels, 4, |pixel| (u64::from(pixel[3]) + 8) / 17).to_le_bytes()),
            S3tc::Dxt5 => alpha.copy_from_slice(&encode_alphas(pixels).to_le_bytes()),
        }
    }
}

/// A code of `bits` bits for each pixel, the first lowest.
fn join(pixels: &BlockPixels, bits: u32, code: impl Fn(&[u8; 4]) -> u64) -> u64 {
    pixels.iter().rev().fold(0, |codes, pixel| codes << bits | code(pixel))
}

fn encode_alphas(pixels: &BlockPixels) -> u64 {
    let (low, high) = pixels.iter().fold((255, 0), |(low, high), pixel| (pixel[3].min(low), pixel[3].max(high)));
    let scale = 7.0 / f32::from((high - low).max(1));
    let code = |pixel: &[u8; 4]| [0, 2, 3, 4, 5, 6, 7, 1][(f32::from(high - pixel[3]) * scale + 0.5) as usize];
    join(pixels, 3, code) << 16 | u64::from(low) << 8 | u64::from(high)
}

/// With `cut_out`, pixels below half alpha take the transparent code.
fn encode_colors(pixels: &BlockPixels, cut_out: bool) -> u64 {
    let clear = |pixel: &[u8; 4]| cut_out && pixel[3] < 128;
    let visible = || pixels.iter().filter(|pixel| !clear(pixel)).map(|pixel| pixel.map(i32::from));
    let mut low = [255; 3];
    let mut high = [0; 3];
    for pixel in visible() {
        low = [0, 1, 2].map(|c| low[c].min(pixel[c]));
        high = [0, 1, 2].map(|c| high[c].max(pixel[c]));
    }
    // Of the box's four diagonals, take the one along which each channel varies with the widest.
    let widest = (0..3).max_by_key(|&c| high[c] - low[c]).unwrap_or(0);
    let middle = [0, 1, 2].map(|c| low[c] + high[c]);
    for c in 0..3 {
        if visible().map(|pixel| (2 * pixel[c] - middle[c]) * (2 * pixel[widest] - middle[widest])).sum::<i32>() < 0 {
            std::mem::swap(&mut low[c], &mut high[c]);
        }
    }

    let narrow = |[r, g, b]: [i32; 3]| (r * 31 + 127) / 255 * 2048 + (g * 63 + 127) / 255 * 32 + (b * 31 + 127) / 255;
    let widen = |color: i32| [(color >> 11) * 33 / 4, (color >> 5 & 63) * 65 / 16, (color & 31) * 33 / 4];
    let lesser = narrow(low).min(narrow(high));
    let greater = narrow(low).max(narrow(high));
    // The order of the ends chooses between four colours, and three with a transparent code.
    let (first, second, codes): (_, _, &[u64]) =
        if pixels.iter().any(clear) { (lesser, greater, &[0, 2, 1]) } else { (greater, lesser, &[0, 2, 3, 1]) };
    let start = widen(first);
    let end = widen(second);
    let along = |color: [i32; 3]| (0..3).map(|c| (color[c] - start[c]) * (end[c] - start[c])).sum::<i32>() as f32;
    let scale = (codes.len() - 1) as f32 / along(end).max(1.0);
    let code = |pixel: &[u8; 4]| {
        let step = (along([0, 1, 2].map(|c| pixel[c].into())) * scale + 0.5) as u8;
        if clear(pixel) { 3 } else { codes[usize::from(step).min(codes.len() - 1)] }
    };
    join(pixels, 2, code) << 32 | (second as u64) << 16 | first as u64
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::image::{BaseFormat, PixelFormat};
    use crate::simd::Level;

    /// The largest error in a channel after encoding and decoding an image of 10x7 texels.
    fn error(format: S3tc, texel: fn(u32, u32) -> u32) -> u8 {
        let pixels: Vec<u32> = (0..70).map(|at| texel(at % 10, at / 10)).collect();
        let image = Texels::from_rows(10, &pixels, BaseFormat::Rgba, PixelFormat::RGBA8);
        let mut blocks = vec![0; format.image_bytes(10, 7)];
        let mut decoded = image.blank_copy().unwrap();
        format.encode(&Level::best(), &image, Rect::new(0, 0, 10, 7), &mut blocks);
        format.decode(&Level::best(), &blocks, Rect::new(0, 0, 10, 7), &mut decoded);
        let bytes = |texels: &Texels| bytemuck::cast_slice::<u32, u8>(texels.padded()).to_vec();
        bytes(&image).iter().zip(bytes(&decoded)).map(|(a, b)| a.abs_diff(b)).max().unwrap()
    }

    #[test]
    fn two_colours_on_any_diagonal_are_exact() {
        for format in [S3tc::Dxt1, S3tc::Dxt1Alpha, S3tc::Dxt3, S3tc::Dxt5] {
            assert_eq!(error(format, |x, y| if (x + y) % 2 == 0 { 0xFFFF_0000 } else { 0xFF00_FFFF }), 0);
        }
    }

    #[test]
    fn cut_out_texels_become_transparent_black() {
        assert_eq!(error(S3tc::Dxt1Alpha, |x, _| [0, 0xFF00_FF00, 0xFFFF_00FF][x as usize % 3]), 0);
    }

    #[test]
    fn gradients_stay_close() {
        let gradient = |x: u32, y: u32| (y * 40) << 24 | (x * 20) << 16 | (255 - x * 25);
        assert!(error(S3tc::Dxt3, gradient) <= 8);
        assert!(error(S3tc::Dxt5, gradient) <= 9);
    }
}
