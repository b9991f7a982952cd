//! The glyphs of an X font as bitmaps, for `glXUseXFont`.

use super::client::Client;
use super::encoder::PixmapFormat;
use crate::context::pixel::Bitmap;
use std::collections::HashMap;
use std::sync::Arc;
use x11rb::connection::Connection as _;
use x11rb::protocol::xproto::{
    Charinfo, ConnectionExt as _, CreateGCAux, GcontextWrapper, ImageFormat, PixmapWrapper, QueryFontReply, Rectangle,
};
use x11rb::xcb_ffi::XCBConnection;

pub struct XFont<'a> {
    client: &'a Client,
    id: u32,
    metrics: QueryFontReply,
}

impl<'a> XFont<'a> {
    pub fn open(client: &'a Client, id: u32) -> Option<XFont<'a>> {
        let metrics = client.xlib.with_xcb(|xcb| xcb.query_font(id).ok()?.reply().ok())?;
        Some(XFont { client, id, metrics })
    }

    /// None for a character that the font does not define.
    fn character(&self, code: u16) -> Option<Charinfo> {
        let font = &self.metrics;
        let (row, column) = if font.max_byte1 == 0 { (0, code) } else { (code >> 8, code & 0xFF) };
        let row = row.checked_sub(font.min_byte1.into()).filter(|_| row <= font.max_byte1.into())?;
        let column = column.checked_sub(font.min_char_or_byte2).filter(|_| column <= font.max_char_or_byte2)?;
        let row_start = usize::from(row) * (usize::from(font.max_char_or_byte2 - font.min_char_or_byte2) + 1);
        let info = if font.char_infos.is_empty() {
            font.max_bounds
        } else {
            *font.char_infos.get(row_start + usize::from(column))?
        };
        let Charinfo { left_side_bearing, right_side_bearing, character_width, ascent, descent, .. } = info;
        ([left_side_bearing, right_side_bearing, character_width, ascent, descent] != [0; 5]).then_some(info)
    }

    /// The glyph of each code that has one, for one round trip. The server draws them all in one pixmap, in turn.
    pub fn glyphs(&self, codes: &[u16]) -> Option<HashMap<u16, Bitmap>> {
        self.client.xlib.with_xcb(|xcb| self.draw_glyphs(xcb, codes))
    }

    fn draw_glyphs(&self, connection: &XCBConnection, codes: &[u16]) -> Option<HashMap<u16, Bitmap>> {
        let screen = connection.setup().roots.first()?;
        let format = PixmapFormat::of_depth(connection.setup(), screen.root_depth)?;
        let characters: Vec<_> = codes.iter().filter_map(|&code| Some((code, self.character(code)?))).collect();
        let size = |info: &Charinfo| {
            let width = info.right_side_bearing.saturating_sub(info.left_side_bearing);
            [width, info.ascent.saturating_add(info.descent)].map(|length| length.max(1) as u16)
        };
        let [width, height] = [0, 1].map(|axis| characters.iter().map(|c| size(&c.1)[axis]).max().unwrap_or(1));
        let pixmap = PixmapWrapper::create_pixmap(connection, format.depth, screen.root, width, height).ok()?;
        let pixmap = pixmap.pixmap();
        let pen = |value| {
            GcontextWrapper::create_gc(connection, pixmap, &CreateGCAux::new().font(self.id).foreground(value)).ok()
        };
        let paper = pen(0)?;
        let ink = pen(1)?;
        let draw = |(code, info): &(u16, Charinfo)| {
            let [width, height] = size(info);
            let [high, low] = code.to_be_bytes();
            let area = Rectangle { x: 0, y: 0, width, height };
            connection.poly_fill_rectangle(pixmap, paper.gcontext(), &[area]).ok()?.ignore_error();
            let x = info.left_side_bearing.saturating_neg();
            connection.poly_text16(pixmap, ink.gcontext(), x, info.ascent, &[1, 0, high, low]).ok()?.ignore_error();
            connection.get_image(ImageFormat::Z_PIXMAP, pixmap, 0, 0, width, height, 1).ok()
        };
        let images: Vec<_> = characters.iter().map(draw).collect::<Option<_>>()?;
        let glyphs = characters.iter().zip(images).map(|((code, info), image)| {
            let pixels = image.reply().ok()?.data;
            let [width, height] = size(info).map(usize::from);
            let rows = pixels.chunks(pixels.len() / height).rev();
            let bits = rows.flat_map(|row| pack_row(&row[..width * format.bytes_per_pixel], format.bytes_per_pixel));
            let origin = [-f32::from(info.left_side_bearing), info.descent.into()];
            let size = [width as i32, height as i32];
            let advance = [info.character_width.into(), 0.0];
            Some((*code, Bitmap { size, origin, advance, bits: Some(Arc::new(bits.collect())) }))
        });
        glyphs.collect()
    }
}

/// A set bit for each pixel that is not zero, the leftmost in bit 0.
fn pack_row(row: &[u8], bytes_per_pixel: usize) -> impl Iterator<Item = u8> {
    row.chunks(8 * bytes_per_pixel).map(move |eight| {
        let inked = eight.chunks(bytes_per_pixel).map(|pixel| pixel.iter().any(|&byte| byte != 0));
        inked.enumerate().map(|(x, inked)| u8::from(inked) << x).sum()
    })
}
