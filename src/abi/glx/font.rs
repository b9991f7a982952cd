//! `glXUseXFont`.

use super::contexts::current_display;
use super::{GlxRequest, Xid, call_on};
use crate::abi::call::report_debug_output;

use crate::abi::binding;
use crate::context::Context;
use crate::context::pixel::Bitmap;
use crate::gl;
use crate::winsys::glx::GlxError;
use crate::winsys::x11::font::XFont;
use std::ffi::c_int;

const GLYPHS_PER_ROUND_TRIP: usize = 256;

/// No font has more characters.
const MAX_CHARACTERS: c_int = 1 << 16;

pub extern "C" fn glXUseXFont(font: Xid, first: c_int, count: c_int, list_base: c_int) {
    call_on(current_display, GlxRequest::UseXFont, |display| {
        if binding::with_context(|context| context.compiling() || context.inside_begin_end) == Some(true) {
            return Err(GlxError::GlxContextState);
        }
        let font = XFont::open(&display.client, font as u32).ok_or(GlxError::Font(font as u32))?;
        for offsets in Vec::from_iter(0..count.min(MAX_CHARACTERS)).chunks(GLYPHS_PER_ROUND_TRIP) {
            let code = |offset: c_int| u16::try_from(first.checked_add(offset)?).ok();
            let glyphs = font.glyphs(&Vec::from_iter(offsets.iter().copied().filter_map(code)));
            let mut glyphs = glyphs.ok_or(GlxError::Alloc)?;
            for &offset in offsets {
                let list = list_base.wrapping_add(offset) as u32;
                let glyph = code(offset).and_then(|code| glyphs.remove(&code));
                binding::with_context(|context| compile(context, list, glyph).map_err(|error| context.raise(error)));
            }
        }
        Ok(())
    });
    report_debug_output(&"glXUseXFont");
}

/// A character that the font lacks gets an empty list.
fn compile(context: &mut Context, list: u32, glyph: Option<Bitmap>) -> gl::Result {
    context.new_list(list, gl::COMPILE)?;
    let recorded = glyph.map(|glyph| context.record(move |context| context.draw_bitmap(&glyph))).transpose();
    context.end_list().and(recorded.map(drop))
}
