//! Where the pixels of an image lie in client memory (section 3.6.4, "Unpacking").

use super::{ClientFormat, ImageWorkers, for_each_band};
use crate::memory::OutOfMemory;
use std::ops::Range;

/// The pixel storage modes of one direction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PixelStore {
    pub swap_bytes: bool,
    pub lsb_first: bool,
    pub row_length: u32,
    pub image_height: u32,
    pub skip_pixels: u32,
    pub skip_rows: u32,
    pub skip_images: u32,
    /// 1, 2, 4 or 8.
    pub alignment: u32,
}

impl Default for PixelStore {
    fn default() -> PixelStore {
        PixelStore {
            swap_bytes: false,
            lsb_first: false,
            row_length: 0,
            image_height: 0,
            skip_pixels: 0,
            skip_rows: 0,
            skip_images: 0,
            alignment: 4,
        }
    }
}

impl PixelStore {
    /// The modes for an image of fewer than three dimensions, which ignores those of layers.
    pub fn flat(self) -> PixelStore {
        PixelStore { image_height: 0, skip_images: 0, ..self }
    }
}

/// An image's format and its addresses, all of which fit in an `isize`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ClientLayout {
    pub format: ClientFormat,
    size: [usize; 3],
    /// The first byte, counted from the program's pointer.
    start: usize,
    pub(super) row_pitch: usize,
    layer_pitch: usize,
    /// The bits that a bitmap skips in the first byte of each row.
    pub(super) first_bit: usize,
    pub(super) swap_bytes: bool,
    pub(super) lsb_first: bool,
}

impl ClientLayout {
    /// `None` if no such image fits in memory. No size may exceed `i32::MAX`.
    pub fn new(store: &PixelStore, format: ClientFormat, size: [usize; 3]) -> Option<ClientLayout> {
        // Three factors below 2^36 cannot overflow.
        let [width, height, depth] = size.map(|n| n as u128);
        let or = |mode: u32, size: u128| if mode > 0 { u128::from(mode) } else { size };
        let bits = format.bits_per_pixel() as u128;
        let row_pitch = (or(store.row_length, width) * bits).div_ceil(8).next_multiple_of(store.alignment.into());
        let layer_pitch =
            if depth > 1 || store.skip_images > 0 { row_pitch * or(store.image_height, height) } else { 0 };
        let skipped = u128::from(store.skip_pixels) * bits;
        let start = u128::from(store.skip_images) * layer_pitch + u128::from(store.skip_rows) * row_pitch + skipped / 8;
        isize::try_from(start + depth * layer_pitch + height * row_pitch + width * bits).ok()?;
        Some(ClientLayout {
            format,
            size,
            start: start as usize,
            row_pitch: row_pitch as usize,
            layer_pitch: layer_pitch as usize,
            first_bit: (skipped % 8) as usize,
            swap_bytes: store.swap_bytes,
            lsb_first: store.lsb_first,
        })
    }

    /// Width, height and depth.
    pub fn size(&self) -> [usize; 3] {
        self.size
    }

    pub(super) fn row_bytes(&self) -> usize {
        (self.first_bit + self.size[0] * self.format.bits_per_pixel()).div_ceil(8)
    }

    /// From the first byte of the first pixel to the last of the last, counted from the program's pointer.
    pub fn span(&self) -> Range<usize> {
        match self.size.map(|n| n.checked_sub(1)) {
            [Some(_), Some(y), Some(z)] => self.start..self.start + self.row(y, z).end,
            _ => 0..0,
        }
    }

    /// The bytes of a row within [`ClientLayout::span`].
    pub(super) fn row(&self, y: usize, z: usize) -> Range<usize> {
        let start = z * self.layer_pitch + y * self.row_pitch;
        start..start + self.row_bytes()
    }

    /// The layout of some columns and rows of this image.
    pub fn crop(&self, columns: Range<usize>, rows: Range<usize>) -> ClientLayout {
        let skipped = self.first_bit + columns.start * self.format.bits_per_pixel();
        ClientLayout {
            size: [columns.len(), rows.len(), self.size[2]],
            start: self.start + rows.start * self.row_pitch + skipped / 8,
            first_bit: skipped % 8,
            ..*self
        }
    }

    /// Splits layer `z` of `bytes`, which is this image's span, into bands for [`ClientLayout::row`] to count from.
    pub(super) fn for_each_band(
        &self,
        workers: &dyn ImageWorkers,
        bytes: &mut [u8],
        z: usize,
        work: &(dyn Fn(Range<usize>, &mut [u8]) + Sync),
    ) {
        // A row length below the width makes rows overlap, and then one thread has to write them all.
        let cost = if self.row_pitch < self.row_bytes() { 0 } else { self.size[0] };
        for_each_band(workers, &mut bytes[z * self.layer_pitch..], (self.size[1], self.row_pitch), cost, work);
    }
}

/// An image in client memory.
#[derive(Clone, Copy, Debug)]
pub struct ClientImage<'a> {
    pub layout: ClientLayout,
    /// The layout's span.
    pub bytes: &'a [u8],
}

impl<'a> ClientImage<'a> {
    pub fn row(&self, y: usize, z: usize) -> &'a [u8] {
        &self.bytes[self.layout.row(y, z)]
    }

    /// Some columns and rows of the image; neither range may be empty.
    pub fn crop(&self, columns: Range<usize>, rows: Range<usize>) -> ClientImage<'a> {
        let layout = self.layout.crop(columns, rows);
        ClientImage { layout, bytes: &self.bytes[layout.start - self.layout.start..][..layout.span().len()] }
    }

    /// Copies the pixels, leaving out any gaps between rows.
    pub fn capture(&self) -> Result<(ClientLayout, Vec<u8>), OutOfMemory> {
        let [width, height, depth] = self.layout.size;
        let row_pitch = self.layout.row_bytes();
        let layer_pitch = row_pitch.checked_mul(height).ok_or(OutOfMemory)?;
        let mut bytes = Vec::new();
        if width > 0 && height > 0 {
            bytes.try_reserve_exact(layer_pitch.checked_mul(depth).ok_or(OutOfMemory)?)?;
            (0..depth).for_each(|z| (0..height).for_each(|y| bytes.extend_from_slice(self.row(y, z))));
        }
        Ok((ClientLayout { start: 0, row_pitch, layer_pitch, ..self.layout }, bytes))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::image::{ClientComponents, DataType, ElementType};

    const RGB: ClientFormat =
        ClientFormat { components: ClientComponents::Rgb, data_type: DataType::Scalar(ElementType::U8) };

    #[test]
    fn the_span_ends_with_the_last_pixel_and_not_with_its_padding() {
        let store = PixelStore { row_length: 7, skip_pixels: 2, skip_rows: 1, ..PixelStore::default() };
        assert_eq!(ClientLayout::new(&store, RGB, [3, 2, 1]).unwrap().span(), 30..30 + 24 + 9);
    }

    #[test]
    fn a_bitmap_skips_bits() {
        let store = PixelStore { row_length: 40, skip_pixels: 13, alignment: 1, ..PixelStore::default() };
        let layout = ClientLayout::new(&store, ClientFormat::BITMAP, [4, 2, 1]).unwrap();
        assert_eq!((layout.span(), layout.first_bit), (1..8, 5));
    }

    #[test]
    fn an_image_beyond_the_address_space_has_no_layout() {
        assert_eq!(ClientLayout::new(&PixelStore::default(), RGB, [i32::MAX as usize; 3]), None);
    }
}
