//! Bitmaps. Inside the library each row takes whole bytes, and bit 0 of a byte is its leftmost pixel.

use super::element::bit_of;
use super::{ClientImage, ClientLayout};
use crate::memory::{OutOfMemory, zeroed};

/// Converts a client bitmap. Bits beyond its width are clear.
pub fn unpack_bitmap(image: &ClientImage) -> Result<Vec<u8>, OutOfMemory> {
    let layout = &image.layout;
    let [width, height, _] = image.layout.size();
    let pitch = width.div_ceil(8);
    let mut bits = zeroed(pitch.checked_mul(height).ok_or(OutOfMemory)?)?;
    let ordered = |byte: u8| if layout.lsb_first { byte } else { byte.reverse_bits() };
    for (y, out) in bits.chunks_mut(pitch.max(1)).enumerate() {
        let row = image.row(y, 0);
        for (i, out) in out.iter_mut().enumerate() {
            let next = if layout.first_bit > 0 { row.get(i + 1).map_or(0, |&next| ordered(next)) } else { 0 };
            *out = (u16::from_le_bytes([ordered(row[i]), next]) >> layout.first_bit) as u8;
        }
        out[pitch - 1] &= 0xFF >> (width.wrapping_neg() % 8);
    }
    Ok(bits)
}

/// The reverse of [`unpack_bitmap`], into `out`, which is the layout's span. Other bits of `out` stay as they are.
pub fn pack_bitmap(bits: &[u8], layout: &ClientLayout, out: &mut [u8]) {
    let width = layout.size()[0];
    for (y, bits) in bits.chunks(width.div_ceil(8)).enumerate() {
        let row = &mut out[layout.row(y, 0)];
        for x in 0..width {
            let (byte, mask) = bit_of(layout, x);
            row[byte] = row[byte] & !mask | if bits[x / 8] >> (x % 8) & 1 == 1 { mask } else { 0 };
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::image::{ClientFormat, PixelStore};

    #[test]
    fn skipped_bits_are_neither_read_nor_written() {
        let layout = ClientLayout::new(
            &PixelStore { skip_pixels: 3, ..PixelStore::default() },
            ClientFormat::BITMAP,
            [10, 1, 1],
        )
        .unwrap();
        let bits = unpack_bitmap(&ClientImage { layout, bytes: &[0b1111_0010, 0b0100_1111] }).unwrap();
        assert_eq!(bits, [0b0100_1001, 0b10]);
        let mut out = [0b0100_0000, 0b0000_0010];
        pack_bitmap(&bits, &layout, &mut out);
        assert_eq!(out, [0b0101_0010, 0b0100_1010]);
    }
}
