//! The texels of one mipmap level, laid out for the sampler.
//!
//! Each row ends with a copy of its first texel, and each layer with a copy of its first row. So the four texels of a
//! bilinear sample are always two pairs of neighbours, and repeating costs nothing.

use super::OutOfMemory;
use std::ops::Range;

/// An image of one to three dimensions. Sizes and coordinates include any texture border.
#[derive(Clone, Debug)]
pub struct Texels {
    size: [usize; 3],
    data: Vec<u32>,
}

impl Texels {
    /// An image with every texel `fill`. No size may be zero.
    pub fn new(size: [usize; 3], fill: u32) -> Result<Texels, OutOfMemory> {
        assert!(!size.contains(&0));
        let len = (size[0] + 1).checked_mul(size[1] + 1).and_then(|layer| layer.checked_mul(size[2]));
        // The sampler's offsets are 32-bit and signed.
        let len = len.filter(|&len| len < 1 << 29).ok_or(OutOfMemory)?;
        let mut data = Vec::new();
        data.try_reserve_exact(len)?;
        data.resize(len, fill);
        Ok(Texels { size, data })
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
        let ([width, height, _], pitch, layer_pitch) = (self.size, self.pitch(), self.layer_pitch());
        let layer = &mut self.data[z * layer_pitch..][..layer_pitch];
        for y in rows.clone() {
            let row = &mut layer[y * pitch..][..pitch];
            write(y, &mut row[..width]);
            row[width] = row[0];
        }
        if rows.contains(&0) {
            layer.copy_within(..pitch, height * pitch);
        }
    }
}
