//! `glXUseXFont`.

use super::{Request, Xid, call};
use crate::abi::arguments::NativeDisplay;
use crate::abi::binding::{self, Api};
use crate::context::Context;
use crate::context::pixel::Bitmap;
use crate::gl;
use crate::winsys::glx::Error;
use crate::winsys::x11::font::Font;
use std::ffi::c_int;

/// Glyphs to a round trip.
const BATCH: usize = 256;

/// No font has more.
const MAX_CHARACTERS: c_int = 1 << 16;

pub extern "C" fn glXUseXFont(font: Xid, first: c_int, count: c_int, list_base: c_int) {
    call(NativeDisplay::known(binding::handles(Api::Glx).display), Request::UseXFont, |display| {
        if binding::with_context(|context| context.compiling() || context.inside_begin_end) == Some(true) {
            return Err(Error::GlxContextState);
        }
        let server = display.server().map_err(|_| Error::Alloc)?;
        let font = Font::open(&server, font as u32).ok_or(Error::Font(font as u32))?;
        for batch in Vec::from_iter(0..count.min(MAX_CHARACTERS)).chunks(BATCH) {
            let code = |offset: c_int| u16::try_from(first.checked_add(offset)?).ok();
            let glyphs = font.glyphs(&Vec::from_iter(batch.iter().copied().filter_map(code)));
            let mut glyphs = glyphs.ok_or(Error::Alloc)?;
            for &offset in batch {
                let list = list_base.wrapping_add(offset) as u32;
                let glyph = code(offset).and_then(|c| glyphs.remove(&c));
                binding::with_context(|context| compile(context, list, glyph).map_err(|error| context.raise(error)));
            }
        }
        Ok(())
    });
}

/// A character that the font lacks gets an empty list.
fn compile(context: &mut Context, list: u32, glyph: Option<Bitmap>) -> gl::Result {
    context.new_list(list, gl::COMPILE)?;
    let recorded = glyph.map(|glyph| context.record(move |context| context.draw_bitmap(&glyph))).transpose();
    context.end_list().and(recorded.map(drop))
}
