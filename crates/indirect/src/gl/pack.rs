//! The single commands that return an image. Its rows are padded to four bytes; the client applies its own modes.

use super::Commands;
use super::image_layout::{PACK_MODES, StorageModes, pixel_bits};
use super::queries::FEW_RESULTS;
use crate::library::gl_tokens::*;
use crate::wire::{ByteOrder, Reader, Reply, Result, count};
use std::ffi::c_void;

/// The image that a client asks for.
struct WantedImage {
    modes: StorageModes,
    size: [i32; 3],
    format: u32,
    data_type: u32,
}

impl WantedImage {
    /// Reads the format, the type, and the word with "swap bytes" and "lsb first" that end a request. Only
    /// `glReadPixels` has a format to which the latter applies.
    fn read(mut reader: Reader) -> Result<WantedImage> {
        let [format, data_type] = reader.array()?;
        let [swap_bytes, lsb_first, _, _] = reader.array()?;
        reader.finish()?;
        let modes = StorageModes::of_reply(reader.order(), swap_bytes, lsb_first);
        Ok(WantedImage { modes, size: [1; 3], format, data_type })
    }
}

impl Commands<'_> {
    /// Calls `command` with the format, the type and room for the image, and replies with the pixels and their size.
    /// After a GL error the reply is empty, so that the client's memory stays as it was.
    fn pack(
        &mut self,
        order: ByteOrder,
        image: WantedImage,
        command: impl FnOnce(u32, u32, *mut c_void),
    ) -> Result<Reply> {
        let bits = pixel_bits(image.format, image.data_type);
        let [width, height, depth] = image.size.map(|length| length as u32);
        let mut reply = Reply::new(order, &[0, 0, width, height, depth]);
        let pixels = reply.append_zeros(bits.map_or(0, |bits| image.modes.image_bytes(bits, image.size)))?;
        let data_type = if bits.is_some() { image.data_type } else { NONE };
        self.stash_error();
        self.with_modes(&PACK_MODES, image.modes, || command(image.format, data_type, pixels.as_mut_ptr().cast()));
        Ok(if self.stash_error() { Reply::new(order, &[]) } else { reply })
    }

    /// Zero if there is no such level.
    fn level_parameter(&self, target: u32, level: i32, pname: u32) -> i32 {
        let mut values = [0; FEW_RESULTS];
        // SAFETY: no state variable has more values.
        unsafe { (self.gl.glGetTexLevelParameteriv)(target, level, pname, values.as_mut_ptr()) };
        values[0]
    }

    pub(super) fn read_pixels(&mut self, mut reader: Reader) -> Result<Reply> {
        let [x, y, width, height] = reader.array()?;
        let image = WantedImage { size: [width, height, 1], ..WantedImage::read(reader)? };
        let gl = self.gl;
        // SAFETY: `pack` has made room for the image.
        self.pack(reader.order(), image, |format, data_type, pixels| unsafe {
            (gl.glReadPixels)(x, y, width, height, format, data_type, pixels);
        })
    }

    pub(super) fn get_polygon_stipple(&mut self, mut reader: Reader) -> Result<Reply> {
        let [lsb_first, _, _, _] = reader.array()?;
        reader.finish()?;
        let modes = StorageModes::of_reply(reader.order(), 0, lsb_first);
        let image = WantedImage { modes, size: [32, 32, 1], format: COLOR_INDEX, data_type: BITMAP };
        let gl = self.gl;
        // SAFETY: `pack` has made room for the image.
        self.pack(reader.order(), image, |_, _, bits| unsafe { (gl.glGetPolygonStipple)(bits.cast()) })
    }

    pub(super) fn get_tex_image(&mut self, mut reader: Reader) -> Result<Reply> {
        let target = reader.read()?;
        let level = reader.read()?;
        let image = WantedImage::read(reader)?;
        let [width, height, depth] =
            [TEXTURE_WIDTH, TEXTURE_HEIGHT, TEXTURE_DEPTH].map(|pname| self.level_parameter(target, level, pname));
        let size = if width == 0 { [0; 3] } else { [width, height.max(1), depth.max(1)] };
        let gl = self.gl;
        // SAFETY: `pack` has made room for the level, which no other thread is changing.
        self.pack(reader.order(), WantedImage { size, ..image }, |format, data_type, pixels| unsafe {
            (gl.glGetTexImage)(target, level, format, data_type, pixels);
        })
    }

    pub(super) fn get_color_table(&mut self, mut reader: Reader) -> Result<Reply> {
        let target = reader.read()?;
        let image = WantedImage::read(reader)?;
        let gl = self.gl;
        let mut width = 0;
        // SAFETY: the width is one integer.
        unsafe { (gl.glGetColorTableParameterivEXT)(target, COLOR_TABLE_WIDTH, &mut width) };
        // SAFETY: `pack` has made room for the table, which no other thread is changing.
        self.pack(reader.order(), WantedImage { size: [width, 1, 1], ..image }, |format, data_type, entries| unsafe {
            (gl.glGetColorTableEXT)(target, format, data_type, entries);
        })
    }

    /// Clients look for the size in either of two fields.
    pub(super) fn get_compressed_tex_image(&mut self, reader: Reader) -> Result<Reply> {
        let [target, level] = reader.words()?;
        self.stash_error();
        let size = count(self.level_parameter(target, level as i32, TEXTURE_COMPRESSED_IMAGE_SIZE));
        if self.stash_error() || size == 0 {
            return Ok(Reply::new(reader.order(), &[]));
        }
        let mut reply = Reply::new(reader.order(), &[0, size as u32, size as u32]);
        let data = reply.append_zeros(size)?;
        // SAFETY: there is room for the level, which no other thread is changing.
        unsafe { (self.gl.glGetCompressedTexImage)(target, level as i32, data.as_mut_ptr().cast()) };
        Ok(if self.stash_error() { Reply::new(reader.order(), &[]) } else { reply })
    }
}
