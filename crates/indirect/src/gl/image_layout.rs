//! How many bytes an image takes under given storage modes (OpenGL 1.4, section 3.6.4), and setting those modes.

use super::Commands;
use crate::library::gl_tokens::*;
use crate::wire::{ByteOrder, Error, Reader, Result, count, require};
use bytemuck::Pod;

/// The bits of one pixel. None for a format or type that the version and the extensions served lack.
pub fn pixel_bits(format: u32, data_type: u32) -> Option<usize> {
    let components = match format {
        COLOR_INDEX | STENCIL_INDEX | DEPTH_COMPONENT | RED | GREEN | BLUE | ALPHA | LUMINANCE => 1,
        LUMINANCE_ALPHA | DEPTH_STENCIL_EXT => 2,
        RGB | BGR => 3,
        RGBA | BGRA | ABGR_EXT => 4,
        _ => return None,
    };
    Some(match data_type {
        BITMAP if matches!(format, COLOR_INDEX | STENCIL_INDEX) => 1,
        BYTE | UNSIGNED_BYTE => 8 * components,
        SHORT | UNSIGNED_SHORT => 16 * components,
        INT | UNSIGNED_INT | FLOAT => 32 * components,
        UNSIGNED_BYTE_3_3_2 | UNSIGNED_BYTE_2_3_3_REV => 8,
        UNSIGNED_SHORT_4_4_4_4 | UNSIGNED_SHORT_5_5_5_1 | UNSIGNED_SHORT_5_6_5..=UNSIGNED_SHORT_1_5_5_5_REV => 16,
        UNSIGNED_INT_8_8_8_8 | UNSIGNED_INT_8_8_8_8_REV | UNSIGNED_INT_10_10_10_2 | UNSIGNED_INT_2_10_10_10_REV => 32,
        UNSIGNED_INT_24_8_EXT => 32,
        _ => return None,
    })
}

/// Whether a packed type has another number of components than the format. GL refuses that, so clients send no pixels.
pub fn is_mismatch(format: u32, data_type: u32) -> bool {
    match data_type {
        BITMAP | BYTE..=FLOAT => false,
        UNSIGNED_BYTE_3_3_2 | UNSIGNED_BYTE_2_3_3_REV | UNSIGNED_SHORT_5_6_5 | UNSIGNED_SHORT_5_6_5_REV => {
            format != RGB
        }
        UNSIGNED_INT_24_8_EXT => format != DEPTH_STENCIL_EXT,
        _ => !matches!(format, RGBA | BGRA | ABGR_EXT),
    }
}

/// The names of the pack or the unpack modes, in the order of [`StorageModes::values`].
pub type ModeNames = [u32; 8];

pub const UNPACK_MODES: ModeNames = [
    UNPACK_SWAP_BYTES,
    UNPACK_LSB_FIRST,
    UNPACK_ROW_LENGTH,
    UNPACK_IMAGE_HEIGHT,
    UNPACK_SKIP_PIXELS,
    UNPACK_SKIP_ROWS,
    UNPACK_SKIP_IMAGES,
    UNPACK_ALIGNMENT,
];

pub const PACK_MODES: ModeNames = [
    PACK_SWAP_BYTES,
    PACK_LSB_FIRST,
    PACK_ROW_LENGTH,
    PACK_IMAGE_HEIGHT,
    PACK_SKIP_PIXELS,
    PACK_SKIP_ROWS,
    PACK_SKIP_IMAGES,
    PACK_ALIGNMENT,
];

/// Pixel storage modes that GL accepts.
#[derive(Clone, Copy)]
pub struct StorageModes {
    swap_bytes: bool,
    lsb_first: bool,
    row_length: u32,
    image_height: u32,
    /// Pixels, rows and images.
    skip: [u32; 3],
    alignment: u32,
}

impl StorageModes {
    /// The modes of an image in a reply. Like any other value, its pixels are in the client's byte order to begin with.
    pub fn of_reply(order: ByteOrder, swap_bytes: u8, lsb_first: u8) -> StorageModes {
        let swap_bytes = (swap_bytes != 0) != (order == ByteOrder::Swapped);
        StorageModes {
            swap_bytes,
            lsb_first: lsb_first != 0,
            row_length: 0,
            image_height: 0,
            skip: [0; 3],
            alignment: 4,
        }
    }

    /// Reads the modes in front of a command with an image of one or two dimensions.
    pub fn read(reader: &mut Reader) -> Result<StorageModes> {
        let [swap_bytes, lsb_first, _, _] = reader.array()?;
        let [row_length, skip_rows, skip_pixels, alignment] = reader.array()?;
        let flags = StorageModes::of_reply(reader.order(), swap_bytes, lsb_first);
        StorageModes { row_length, skip: [skip_pixels, skip_rows, 0], alignment, ..flags }.checked()
    }

    /// Reads the modes in front of a command with an image of three dimensions. They have room for a fourth.
    pub fn read_3d(reader: &mut Reader) -> Result<StorageModes> {
        let [swap_bytes, lsb_first, _, _] = reader.array()?;
        let [row_length, image_height, _, skip_rows, skip_images, _, skip_pixels, alignment] = reader.array()?;
        let flags = StorageModes::of_reply(reader.order(), swap_bytes, lsb_first);
        let skip = [skip_pixels, skip_rows, skip_images];
        StorageModes { row_length, image_height, skip, alignment, ..flags }.checked()
    }

    /// With modes that GL refuses, the command has no right length.
    fn checked(self) -> Result<StorageModes> {
        let are_positive = self.values().iter().all(|&value| i32::try_from(value).is_ok());
        require(are_positive && matches!(self.alignment, 1 | 2 | 4 | 8), Error::Length).map(|()| self)
    }

    fn values(&self) -> [u32; 8] {
        let [pixels, rows, images] = self.skip;
        let [swap_bytes, lsb_first] = [self.swap_bytes, self.lsb_first].map(u32::from);
        [swap_bytes, lsb_first, self.row_length, self.image_height, pixels, rows, images, self.alignment]
    }

    /// The bytes up to the end of the last pixel of an image; `usize::MAX` if they are more.
    pub fn image_bytes(&self, pixel_bits: usize, size: [i32; 3]) -> usize {
        if size.iter().any(|&length| length <= 0) {
            return 0;
        }
        // Three factors below 2^33 and one of at most 128 fit.
        let [width, height, depth] = size.map(|length| count(length) as u128);
        let [skip_pixels, skip_rows, skip_images] = self.skip.map(u128::from);
        let or_else = |mode: u32, length: u128| if mode == 0 { length } else { mode.into() };
        let bytes_of = |pixels: u128| (pixels * pixel_bits as u128).div_ceil(8);
        let row_bytes = bytes_of(or_else(self.row_length, width)).next_multiple_of(self.alignment.into());
        let last_row = (skip_images + depth - 1) * or_else(self.image_height, height) + skip_rows + height - 1;
        usize::try_from(last_row * row_bytes + bytes_of(skip_pixels + width)).unwrap_or(usize::MAX)
    }
}

impl Commands<'_> {
    /// Runs `transfer` under `modes`, and restores what the client set with `glPixelStore`, which only queries see.
    /// Between `glBegin` and `glEnd`, where the modes cannot be set, it runs nothing, and GL has raised the error.
    pub(super) fn with_modes(&self, names: &ModeNames, modes: StorageModes, transfer: impl FnOnce()) {
        if self.integer(UNPACK_ALIGNMENT).is_none() {
            return;
        }
        // SAFETY: these commands take no pointer.
        unsafe {
            (self.gl.glPushClientAttrib)(CLIENT_PIXEL_STORE_BIT);
            for (&name, value) in names.iter().zip(modes.values()) {
                (self.gl.glPixelStorei)(name, value as i32);
            }
            transfer();
            (self.gl.glPopClientAttrib)();
        }
    }

    pub(super) fn pixel_store<T: Pod>(&self, mut reader: Reader, store: unsafe extern "C" fn(u32, T)) -> Result {
        let name = reader.read()?;
        let value = reader.read()?;
        reader.finish()?;
        let is_known = UNPACK_MODES.contains(&name) || PACK_MODES.contains(&name);
        // SAFETY: the command takes no pointer, and sets only modes that `with_modes` sets again.
        unsafe { store(if is_known { name } else { NONE }, value) };
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const PLAIN: StorageModes = StorageModes {
        swap_bytes: false,
        lsb_first: false,
        row_length: 0,
        image_height: 0,
        skip: [0; 3],
        alignment: 4,
    };

    #[test]
    fn the_last_row_needs_no_padding() {
        assert_eq!(PLAIN.image_bytes(24, [3, 2, 1]), 12 + 9);
        assert_eq!(PLAIN.image_bytes(1, [9, 3, 1]), 4 + 4 + 2);
    }

    #[test]
    fn skipped_pixels_count_even_beyond_the_row_length() {
        let modes = StorageModes { row_length: 2, image_height: 3, skip: [5, 1, 2], ..PLAIN };
        assert_eq!(modes.image_bytes(32, [4, 2, 2]), (3 * 3 + 2) * 8 + 9 * 4);
    }

    #[test]
    fn the_largest_values_do_not_wrap() {
        let most = i32::MAX as u32;
        let modes = StorageModes { row_length: most, image_height: most, skip: [most; 3], ..PLAIN };
        assert_eq!(modes.image_bytes(128, [i32::MAX; 3]), usize::MAX);
    }
}
