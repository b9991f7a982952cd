//! The texels of one mipmap level, laid out for the sampler.
//!
//! Each row ends with a copy of its first texel, and each layer with a copy of its first row. So the four texels of a
//! bilinear sample are always two pairs of neighbours, and repeating costs nothing.
//!
//! Texels are read and written as rows (see [`PixelFormat`]) of expanded colours, whatever their own size.

use super::{BaseFormat, ImageWorkers, PixelFormat, TexelCodec, for_each_band};
use crate::math::Rect;
use crate::memory::{self, OutOfMemory, count_allocation, zeroed};
use crate::simd::Level;
use bytemuck::{cast_slice, cast_slice_mut};
use std::ops::Range;
use std::sync::OnceLock;

/// The rows that a writer is asked for at a time. They stay in the cache, and hold whole S3TC blocks.
const STRIP_ROWS: usize = 8;

/// From this many texels on, blank rows are not written over blank ones, and so take no memory. Font libraries start
/// with a blank atlas of the largest size, which would take 256 MiB or more.
const SPARSE_FROM: usize = 1 << 22;

/// After the last texel, so that the sampler's wider loads stay inside.
const SPARE_BYTES: usize = 16;

/// Fills some rows of a rectangle. It gets their numbers, and memory in which they lie the given number of pixels apart.
pub type StripWriter<'a> = &'a (dyn Fn(Range<usize>, &mut [u32], usize) + Sync);

/// An image of one to three dimensions. Sizes and coordinates include any texture border.
#[derive(Clone, Debug)]
pub struct Texels {
    size: [usize; 3],
    codec: TexelCodec,
    /// Unset until a render target's texels arrive.
    data: OnceLock<Vec<u32>>,
}

impl Texels {
    /// An image whose bytes are all zero. No size may be zero.
    pub fn new(size: [usize; 3], base: BaseFormat, format: PixelFormat) -> Result<Texels, OutOfMemory> {
        assert!(!size.contains(&0));
        let texels = Texels { size, codec: TexelCodec { base, format }, data: OnceLock::new() };
        let data = zeroed(texels.words().ok_or(OutOfMemory)?)?;
        count_allocation(size_of_val(&data[..]));
        Ok(Texels { data: data.into(), ..texels })
    }

    /// An image like this one, whose bytes are all zero.
    pub fn blank_copy(&self) -> Result<Texels, OutOfMemory> {
        Texels::new(self.size, self.codec.base, self.codec.format)
    }

    pub fn try_clone(&self) -> Result<Texels, OutOfMemory> {
        memory::admit()?;
        let mut data = Vec::new();
        data.try_reserve_exact(self.padded().len())?;
        data.extend_from_slice(self.padded());
        count_allocation(size_of_val(&data[..]));
        Ok(Texels { data: data.into(), ..*self })
    }

    /// An image like this one, whose texels are yet to come from a [`super::TileWriter`].
    pub fn pending_copy(&self) -> Texels {
        Texels { data: OnceLock::new(), ..*self }
    }

    /// Gives a pending image its texels.
    pub(super) fn publish(&self, data: Vec<u32>) {
        assert_eq!(Some(data.len()), self.words());
        self.data.set(data).ok();
    }

    pub(super) fn into_data(self) -> Vec<u32> {
        self.padded();
        self.data.into_inner().unwrap_or_default()
    }

    /// The length of the data; `None` if the sampler's signed 32-bit offsets could not reach all its bytes.
    fn words(&self) -> Option<usize> {
        let texel = self.format().bytes();
        let bytes = self.pitch().checked_mul(self.size[1] + 1)?.checked_mul(self.size[2])?.checked_mul(texel)?;
        (bytes < (1 << 31) - SPARE_BYTES).then(|| (bytes + SPARE_BYTES).div_ceil(4))
    }

    #[inline(always)]
    pub fn format(&self) -> PixelFormat {
        self.codec.format
    }

    #[inline(always)]
    pub fn base_format(&self) -> BaseFormat {
        self.codec.base
    }

    pub(super) fn codec(&self) -> TexelCodec {
        self.codec
    }

    /// Whether the texels are there. Those of a render target arrive when the scene that draws them ends.
    #[inline(always)]
    pub fn is_ready(&self) -> bool {
        self.data.get().is_some()
    }

    /// Width, height and depth.
    #[inline(always)]
    pub fn size(&self) -> [usize; 3] {
        self.size
    }

    /// The texels from one row to the next.
    #[inline(always)]
    pub fn pitch(&self) -> usize {
        self.size[0] + 1
    }

    /// The texels from one layer to the next.
    #[inline(always)]
    pub fn layer_pitch(&self) -> usize {
        self.pitch() * (self.size[1] + 1)
    }

    /// All texels, with the padding. Texels that never arrived, because their scene failed, are zero.
    #[inline(always)]
    pub fn padded(&self) -> &[u32] {
        self.data.get().unwrap_or_else(|| self.give_up_waiting())
    }

    #[cold]
    #[inline(never)]
    fn give_up_waiting(&self) -> &Vec<u32> {
        let blank = || self.words().and_then(|words| zeroed(words).ok()).unwrap_or_else(|| memory::out_of_memory());
        self.data.get_or_init(blank)
    }

    /// [`Texels::padded`] as bytes. The last texel is followed by at least 16 spare bytes.
    #[inline(always)]
    pub fn bytes(&self) -> &[u8] {
        cast_slice(self.padded())
    }

    fn bytes_mut(&mut self) -> &mut [u8] {
        self.padded();
        self.data.get_mut().map_or(&mut [], |data| cast_slice_mut(data))
    }

    /// Row `y` of layer `z`: the texels themselves if they have the form of a row, and otherwise a copy in `buffer`.
    pub fn row<'a>(&'a self, level: Level, y: usize, z: usize, buffer: &'a mut Vec<u32>) -> &'a [u32] {
        let texel = self.format().bytes();
        let stored = &self.bytes()[(z * self.layer_pitch() + y * self.pitch()) * texel..][..self.size[0] * texel];
        if self.codec.is_identity() {
            return cast_slice(stored);
        }
        buffer.resize(self.size[0] * self.format().row_words(), 0);
        self.codec.decode(level, stored, buffer);
        buffer
    }

    /// Gives every texel the one pixel of the row `pixel`.
    pub fn fill(&mut self, level: Level, pixel: &[u32]) {
        let mut stored = [0_u32; 4];
        let texel = &mut cast_slice_mut(&mut stored)[..self.format().bytes()];
        self.codec.encode(level, pixel, texel);
        match texel.len() {
            4 => cast_slice_mut(self.bytes_mut()).fill(stored[0]),
            size => self.bytes_mut().chunks_exact_mut(size).for_each(|out| out.copy_from_slice(texel)),
        }
    }

    /// Has `write` fill each row of `rect` in layer `z`, on several threads if `cost`, the work in a row, makes that pay.
    pub fn write_rows(
        &mut self,
        workers: &dyn ImageWorkers,
        (rect, z): (Rect, usize),
        cost: usize,
        write: &(dyn Fn(usize, &mut [u32]) + Sync),
    ) {
        let words = self.format().row_words();
        self.write_strips(workers, (rect, z), cost, &|rows, strip, pitch| {
            rows.zip(strip.chunks_mut(pitch * words)).for_each(|(y, row)| write(y, &mut row[..rect.width() * words]));
        });
    }

    /// As [`Texels::write_rows`], but `write` gets several rows at a time.
    pub fn write_strips(
        &mut self,
        workers: &dyn ImageWorkers,
        (rect, z): (Rect, usize),
        cost: usize,
        write: StripWriter,
    ) {
        let codec = self.codec;
        let level = workers.level();
        let texel = codec.format.bytes();
        let pitch = self.pitch();
        let row_bytes = pitch * texel;
        let row_words = rect.width() * codec.format.row_words();
        let columns = rect.columns().start * texel..rect.columns().end * texel;
        let sparse = rect.width() * rect.height() >= SPARSE_FROM;
        let layer_bytes = self.layer_pitch() * texel;
        let layer = &mut self.bytes_mut()[z * layer_bytes..][..layer_bytes];
        let written = &mut layer[rect.rows().start * row_bytes..rect.rows().end * row_bytes];
        for_each_band(workers, written, (rect.height(), row_bytes), cost, &|band_rows, band| {
            let in_place = codec.is_identity() && !sparse;
            let mut buffer = vec![0; if in_place { 0 } else { row_words * band_rows.len().min(STRIP_ROWS) }];
            let firsts = (rect.rows().start + band_rows.start..).step_by(STRIP_ROWS);
            for (first, strip) in firsts.zip(band.chunks_mut(STRIP_ROWS * row_bytes)) {
                let rows = first..first + strip.len() / row_bytes;
                if in_place {
                    write(rows, cast_slice_mut(&mut strip[columns.start..]), pitch);
                } else {
                    write(rows, &mut buffer, rect.width());
                    for (pixels, row) in buffer.chunks(row_words).zip(strip.chunks_mut(row_bytes)) {
                        let row = &mut row[columns.clone()];
                        if !(sparse && is_blank(cast_slice(pixels)) && is_blank(row)) {
                            codec.encode(level, pixels, row);
                        }
                    }
                }
                if columns.start == 0 {
                    strip.chunks_mut(row_bytes).for_each(|row| repeat_first_texel(row, texel));
                }
            }
        });
        if rect.y0 == 0 {
            layer.copy_within(..row_bytes, layer_bytes - row_bytes);
        }
    }

    /// The rectangle of a whole layer.
    pub fn bounds(&self) -> Rect {
        Rect::spanning(0..self.size[0], 0..self.size[1])
    }
}

fn is_blank(bytes: &[u8]) -> bool {
    bytes.chunks(256).all(|part| part == &[0; 256][..part.len()])
}

fn repeat_first_texel(row: &mut [u8], texel: usize) {
    let (texels, padding) = row.split_at_mut(row.len() - texel);
    // A page that is never written takes no memory.
    padding.iter_mut().zip(texels).filter(|(padding, first)| padding != first).for_each(|(to, from)| *to = *from);
}

#[cfg(test)]
impl Texels {
    /// An image of one layer, from rows of pixels.
    pub fn from_rows(width: usize, pixels: &[u32], base: BaseFormat, format: PixelFormat) -> Texels {
        let row = width * format.row_words();
        let mut texels = Texels::new([width, pixels.len() / row, 1], base, format).unwrap();
        let all = (texels.bounds(), 0);
        texels.write_rows(&Level::best(), all, 0, &|y, out| out.copy_from_slice(&pixels[y * row..][..row]));
        texels
    }
}

#[cfg(test)]
pub(super) mod tests {
    use super::*;
    use crate::image::Component;

    pub fn pixels_of(texels: &Texels) -> Vec<u32> {
        (0..texels.size()[1]).flat_map(|y| texels.row(Level::best(), y, 0, &mut Vec::new()).to_vec()).collect()
    }

    #[test]
    fn luminance_takes_a_byte_and_is_padded_like_any_other_format() {
        let pixels = [1, 2, 3, 4].map(|value| 0xFF00_0000 | (value * 0x01_0101));
        let texels = Texels::from_rows(
            2,
            &pixels,
            BaseFormat::Luminance,
            PixelFormat { component: Component::Unorm8, channels: 1 },
        );
        assert_eq!(texels.bytes()[..9], [1, 2, 1, 3, 4, 3, 1, 2, 1]);
        assert_eq!(pixels_of(&texels), pixels);
    }

    #[test]
    fn halves_keep_values_beyond_one() {
        let pixel = [-2.5_f32, -2.5, -2.5, 300.0].map(f32::to_bits);
        let format = PixelFormat { component: Component::Float16, channels: 2 };
        assert_eq!(pixels_of(&Texels::from_rows(1, &pixel, BaseFormat::LuminanceAlpha, format)), pixel);
    }
}
