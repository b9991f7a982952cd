//! The rendering commands that carry an image. Each has its own storage modes, then its arguments, then the pixels.

use super::Commands;
use super::image_layout::{StorageModes, UNPACK_MODES, is_mismatch, pixel_bits};
use crate::library::gl_tokens::*;
use crate::wire::{Error, Reader, Result, count, require};
use std::ffi::c_void;
use std::ptr::null;

/// The image that the arguments of a command describe.
struct SentImage {
    modes: StorageModes,
    size: [i32; 3],
    format: u32,
    data_type: u32,
    /// The command only allocates a texture or asks about one, and has no pixels.
    is_null: bool,
}

impl SentImage {
    fn new(modes: StorageModes, size: [i32; 3], [format, data_type]: [u32; 2]) -> SentImage {
        SentImage { modes, size, format, data_type, is_null: false }
    }
}

fn is_proxy(target: u32) -> bool {
    const PROXIES: [u32; 5] =
        [PROXY_TEXTURE_1D, PROXY_TEXTURE_2D, PROXY_TEXTURE_3D, PROXY_TEXTURE_CUBE_MAP, PROXY_TEXTURE_RECTANGLE_ARB];
    PROXIES.contains(&target)
}

/// Reads the size in bytes that ends the arguments of a compressed image, and finds that many bytes after it.
fn compressed_data(mut reader: Reader, target: u32) -> Result<(i32, *const c_void)> {
    let size = reader.read()?;
    Ok((size, if is_proxy(target) { null() } else { reader.bytes(count(size))?.as_ptr().cast() }))
}

impl Commands<'_> {
    /// Checks that `reader` holds the image, and calls `command` with the format, the type and the pixels. These are
    /// null unless they are all there. An image whose size cannot be told gets a type that GL refuses.
    fn unpack(&self, mut reader: Reader, image: SentImage, command: impl FnOnce(u32, u32, *const c_void)) -> Result {
        let bits = pixel_bits(image.format, image.data_type);
        let has_pixels = !image.is_null && !is_mismatch(image.format, image.data_type);
        let length = bits.filter(|_| has_pixels).map_or(0, |bits| image.modes.image_bytes(bits, image.size));
        require(reader.rest().is_empty() || image.size.iter().all(|&length| length >= 0), Error::Length)?;
        let pixels = if length == 0 { null() } else { reader.bytes(length)?.as_ptr() };
        let data_type = if bits.is_some() { image.data_type } else { NONE };
        self.with_modes(&UNPACK_MODES, image.modes, || command(image.format, data_type, pixels.cast()));
        Ok(())
    }

    pub(super) fn bitmap(&self, mut reader: Reader) -> Result {
        let modes = StorageModes::read(&mut reader)?;
        let [width, height] = reader.array()?;
        let [x_origin, y_origin, x_move, y_move] = reader.array()?;
        // SAFETY: `unpack` has checked the pixels.
        self.unpack(reader, SentImage::new(modes, [width, height, 1], [COLOR_INDEX, BITMAP]), |_, _, bits| unsafe {
            (self.gl.glBitmap)(width, height, x_origin, y_origin, x_move, y_move, bits.cast());
        })
    }

    pub(super) fn polygon_stipple(&self, mut reader: Reader) -> Result {
        let image = SentImage::new(StorageModes::read(&mut reader)?, [32, 32, 1], [COLOR_INDEX, BITMAP]);
        // SAFETY: `unpack` has checked the pixels.
        self.unpack(reader, image, |_, _, bits| unsafe { (self.gl.glPolygonStipple)(bits.cast()) })
    }

    pub(super) fn draw_pixels(&self, mut reader: Reader) -> Result {
        let modes = StorageModes::read(&mut reader)?;
        let [width, height] = reader.array()?;
        let image = SentImage::new(modes, [width, height, 1], reader.array()?);
        // SAFETY: `unpack` has checked the pixels.
        self.unpack(reader, image, |format, data_type, pixels| unsafe {
            (self.gl.glDrawPixels)(width, height, format, data_type, pixels);
        })
    }

    /// The command of one dimension has the layout of that of two, with a height that means nothing.
    pub(super) fn tex_image(&self, mut reader: Reader, dimensions: usize) -> Result {
        let modes = StorageModes::read(&mut reader)?;
        let target = reader.read()?;
        let [level, internal_format, width, height, border] = reader.array()?;
        let size = [width, if dimensions == 1 { 1 } else { height }, 1];
        let image = SentImage { is_null: is_proxy(target), ..SentImage::new(modes, size, reader.array()?) };
        let gl = self.gl;
        // SAFETY: `unpack` has checked the pixels.
        self.unpack(reader, image, |format, data_type, pixels| unsafe {
            match dimensions {
                1 => (gl.glTexImage1D)(target, level, internal_format, width, border, format, data_type, pixels),
                _ => {
                    (gl.glTexImage2D)(target, level, internal_format, width, height, border, format, data_type, pixels)
                }
            }
        })
    }

    pub(super) fn tex_image_3d(&self, mut reader: Reader) -> Result {
        let modes = StorageModes::read_3d(&mut reader)?;
        let target = reader.read()?;
        let [level, internal_format, width, height, depth, _, border] = reader.array()?;
        let image = SentImage::new(modes, [width, height, depth], reader.array()?);
        let is_null = reader.read::<u32>()? != 0 || is_proxy(target);
        let gl = self.gl;
        // SAFETY: `unpack` has checked the pixels.
        self.unpack(reader, SentImage { is_null, ..image }, |format, data_type, pixels| unsafe {
            (gl.glTexImage3D)(target, level, internal_format, width, height, depth, border, format, data_type, pixels);
        })
    }

    pub(super) fn tex_sub_image(&self, mut reader: Reader, dimensions: usize) -> Result {
        let modes = StorageModes::read(&mut reader)?;
        let target = reader.read()?;
        let [level, x, y, width, height] = reader.array()?;
        let [format, data_type, _unused] = reader.array()?;
        let size = [width, if dimensions == 1 { 1 } else { height }, 1];
        // SAFETY: `unpack` has checked the pixels.
        self.unpack(reader, SentImage::new(modes, size, [format, data_type]), |format, data_type, pixels| unsafe {
            match dimensions {
                1 => (self.gl.glTexSubImage1D)(target, level, x, width, format, data_type, pixels),
                _ => (self.gl.glTexSubImage2D)(target, level, x, y, width, height, format, data_type, pixels),
            }
        })
    }

    pub(super) fn tex_sub_image_3d(&self, mut reader: Reader) -> Result {
        let modes = StorageModes::read_3d(&mut reader)?;
        let target = reader.read()?;
        let [level, x, y, z, _, width, height, depth, _] = reader.array()?;
        let [format, data_type, _unused] = reader.array()?;
        let image = SentImage::new(modes, [width, height, depth], [format, data_type]);
        // SAFETY: `unpack` has checked the pixels.
        self.unpack(reader, image, |format, data_type, pixels| unsafe {
            (self.gl.glTexSubImage3D)(target, level, x, y, z, width, height, depth, format, data_type, pixels);
        })
    }

    pub(super) fn color_table(&self, mut reader: Reader) -> Result {
        let modes = StorageModes::read(&mut reader)?;
        let [target, internal_format] = reader.array()?;
        let width = reader.read()?;
        let image = SentImage { is_null: is_proxy(target), ..SentImage::new(modes, [width, 1, 1], reader.array()?) };
        // SAFETY: `unpack` has checked the pixels.
        self.unpack(reader, image, |format, data_type, entries| unsafe {
            (self.gl.glColorTableEXT)(target, internal_format, width, format, data_type, entries);
        })
    }

    pub(super) fn color_sub_table(&self, mut reader: Reader) -> Result {
        let modes = StorageModes::read(&mut reader)?;
        let target = reader.read()?;
        let [start, width] = reader.array()?;
        let image = SentImage::new(modes, [width, 1, 1], reader.array()?);
        // SAFETY: `unpack` has checked the pixels.
        self.unpack(reader, image, |format, data_type, entries| unsafe {
            (self.gl.glColorSubTableEXT)(target, start, width, format, data_type, entries);
        })
    }

    /// Compressed images have no storage modes.
    pub(super) fn compressed_tex_image(&self, mut reader: Reader, dimensions: usize) -> Result {
        let target = reader.read()?;
        let level = reader.read()?;
        let format = reader.read()?;
        let [width, height] = reader.array()?;
        let depth = if dimensions == 3 { reader.read()? } else { 1 };
        let border = reader.read()?;
        let (size, data) = compressed_data(reader, target)?;
        let gl = self.gl;
        // SAFETY: the data is null or has `size` bytes.
        unsafe {
            match dimensions {
                1 => (gl.glCompressedTexImage1D)(target, level, format, width, border, size, data),
                2 => (gl.glCompressedTexImage2D)(target, level, format, width, height, border, size, data),
                _ => (gl.glCompressedTexImage3D)(target, level, format, width, height, depth, border, size, data),
            }
        }
        Ok(())
    }

    pub(super) fn compressed_tex_sub_image(&self, mut reader: Reader, dimensions: usize) -> Result {
        let target = reader.read()?;
        let [level, x, y, width, height] = reader.array()?;
        let format = reader.read()?;
        let (size, data) = compressed_data(reader, target)?;
        // SAFETY: the data is null or has `size` bytes.
        unsafe {
            match dimensions {
                1 => (self.gl.glCompressedTexSubImage1D)(target, level, x, width, format, size, data),
                _ => (self.gl.glCompressedTexSubImage2D)(target, level, x, y, width, height, format, size, data),
            }
        }
        Ok(())
    }

    pub(super) fn compressed_tex_sub_image_3d(&self, mut reader: Reader) -> Result {
        let target = reader.read()?;
        let [level, x, y, z, width, height, depth] = reader.array()?;
        let format = reader.read()?;
        let (size, data) = compressed_data(reader, target)?;
        // SAFETY: the data is null or has `size` bytes.
        unsafe {
            (self.gl.glCompressedTexSubImage3D)(target, level, x, y, z, width, height, depth, format, size, data)
        };
        Ok(())
    }
}
