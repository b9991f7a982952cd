//! The texels of one mipmap level, laid out for the sampler.
//!
//! Each row ends with a copy of its first texel, and each layer with a copy of its first row. So the four texels of a
//! bilinear sample are always two pairs of neighbours, and repeating costs nothing.

use super::{PixelFormat, Workers, for_each_band};
use crate::memory::count_allocation;
use crate::memory::{OutOfMemory, zeroed};
use std::ops::Range;

/// An image of one to three dimensions. Sizes and coordinates include any texture border.
#[derive(Clone, Debug)]
pub struct Texels {
    size: [usize; 3],
    format: PixelFormat,
    data: Vec<u32>,
}

impl Texels {
    /// An image with every texel `fill`. No size may be zero.
    pub fn new(size: [usize; 3], fill: u32) -> Result<Texels, OutOfMemory> {
        assert!(!size.contains(&0));
        let len = (size[0] + 1).checked_mul(size[1] + 1).and_then(|layer| layer.checked_mul(size[2]));
        // The sampler's offsets are 32-bit and signed.
        let len = len.filter(|&len| len < 1 << 29).ok_or(OutOfMemory)?;
        let mut data = zeroed(len)?;
        count_allocation(size_of_val(&data[..]));
        if fill != 0 {
            data.fill(fill);
        }
        Ok(Texels { size, format: PixelFormat::RGBA8, data })
    }

    pub fn try_clone(&self) -> Result<Texels, OutOfMemory> {
        crate::memory::admit()?;
        let mut data = Vec::new();
        data.try_reserve_exact(self.data.len())?;
        data.extend_from_slice(&self.data);
        count_allocation(size_of_val(&data[..]));
        Ok(Texels { size: self.size, format: self.format, data })
    }

    #[inline(always)]
    pub fn format(&self) -> PixelFormat {
        self.format
    }

    /// Whether the texels are there. Those of a render target arrive when the scene that draws them ends.
    #[inline(always)]
    pub fn is_ready(&self) -> bool {
        true
    }

    /// All texels with their padding, [`PixelFormat::bytes`] apart. Texels below 4 bytes are followed by 16 spare bytes.
    #[inline(always)]
    pub fn bytes(&self) -> &[u8] {
        bytemuck::cast_slice(&self.data)
    }

    /// Width, height and depth.
    #[inline(always)]
    pub fn size(&self) -> [usize; 3] {
        self.size
    }

    /// The distance in [`Texels::padded`] from a row to the next.
    #[inline(always)]
    pub fn pitch(&self) -> usize {
        self.size[0] + 1
    }

    /// The distance in [`Texels::padded`] from a layer to the next.
    #[inline(always)]
    pub fn layer_pitch(&self) -> usize {
        self.pitch() * (self.size[1] + 1)
    }

    /// All texels, with the padding.
    #[inline(always)]
    pub fn padded(&self) -> &[u32] {
        &self.data
    }

    pub fn row(&self, y: usize, z: usize) -> &[u32] {
        &self.data[z * self.layer_pitch() + y * self.pitch()..][..self.size[0]]
    }

    /// Calls `write` with the number and the texels of each of `rows` in layer `z`, then renews their padding.
    pub fn write_rows(&mut self, rows: Range<usize>, z: usize, mut write: impl FnMut(usize, &mut [u32])) {
        let pitch = self.pitch();
        let layer_pitch = self.layer_pitch();
        let width = self.size[0];
        for y in rows.clone() {
            let row = &mut self.data[z * layer_pitch + y * pitch..][..pitch];
            write(y, &mut row[..width]);
            row[width] = row[0];
        }
        self.repeat_first_row(rows, z);
    }

    /// As [`Texels::write_rows`], but on several threads if `cost`, the work in one row, makes that pay.
    pub fn write_rows_shared(
        &mut self,
        workers: &dyn Workers,
        rows: Range<usize>,
        z: usize,
        cost: usize,
        write: &(dyn Fn(usize, &mut [u32]) + Sync),
    ) {
        let pitch = self.pitch();
        let width = self.size[0];
        self.write_bands(workers, rows, z, cost, &|rows, band| {
            rows.zip(band.chunks_mut(pitch)).for_each(|(y, row)| write(y, &mut row[..width]));
        });
    }

    /// As [`Texels::write_rows_shared`], but `write` gets several rows at a time, [`Texels::pitch`] apart.
    pub fn write_bands(
        &mut self,
        workers: &dyn Workers,
        rows: Range<usize>,
        z: usize,
        cost: usize,
        write: &(dyn Fn(Range<usize>, &mut [u32]) + Sync),
    ) {
        let pitch = self.pitch();
        let layer_pitch = self.layer_pitch();
        let data = &mut self.data[z * layer_pitch..][rows.start * pitch..rows.end * pitch];
        for_each_band(workers, data, (rows.len(), pitch), cost, &|part, band| {
            write(rows.start + part.start..rows.start + part.end, band);
            // A page that is never written takes no memory.
            band.chunks_mut(pitch).filter(|row| row[pitch - 1] != row[0]).for_each(|row| row[pitch - 1] = row[0]);
        });
        self.repeat_first_row(rows, z);
    }

    fn repeat_first_row(&mut self, written: Range<usize>, z: usize) {
        let pitch = self.pitch();
        let start = z * self.layer_pitch();
        if written.contains(&0) {
            self.data.copy_within(start..start + pitch, start + self.size[1] * pitch);
        }
    }
}
