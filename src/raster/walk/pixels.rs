//! Pixel rectangles and bitmaps.

use super::Walk;
use crate::fragment::{Coverage, Gradient};
use crate::image::{PixelFormat, Tile};
use crate::math::Rect;
use crate::raster::bins::Primitive;
use crate::raster::run::{SpanRun, Staged};
use crate::raster::scan::Shape;
use crate::raster::setup::PrimitivePlanes;
use crate::raster::spans::{SpanWriter, mask_of_rows};
use crate::raster::{ImagePixels, WindowVertex};
use crate::simd::prelude::*;

impl Walk<'_, '_> {
    #[simd]
    pub fn pixel_rectangle<S: Isa>(&mut self, s: S, primitive: &Primitive, rect: Rect, pixels: &ImagePixels) {
        let mesh = primitive.mesh();
        let draw_state = self.bins.draw_state_of(primitive.mesh());
        let part = rect.intersect(draw_state.bounds).intersect(self.view.area);
        if part.is_empty() {
            return;
        }
        let [x, y] = self.view.origin();
        let copy = |pixels: &[u32], format: PixelFormat, tile: &mut Tile| {
            let words = format.row_words();
            for row in part.y0..part.y1 {
                let start = row.abs_diff(rect.y0) as usize * rect.width() + part.x0.abs_diff(rect.x0) as usize;
                let pixels = &pixels[start * words..][..part.width() * words];
                tile.write_pixels(format, (part.x0 - x) as usize, (row - y) as usize, pixels);
            }
        };
        let staging = &mut self.queue.data.staging;
        let staged = match pixels {
            ImagePixels::Bitmap(_) => Staged::Nothing,
            ImagePixels::Color(pixels) if draw_state.pipeline.copies_color() => {
                self.queue.flush(s, self.view, self.tiles);
                return self.tiles.color.iter_mut().flatten().for_each(|tile| copy(pixels, PixelFormat::RGBA8, tile));
            }
            ImagePixels::Color(values) | ImagePixels::Depth(values) => {
                copy(values, PixelFormat::RGBA8, staging);
                if matches!(pixels, ImagePixels::Color(_)) { Staged::Color } else { Staged::Depth }
            }
            ImagePixels::FloatColor(values) => {
                copy(values, PixelFormat::RGBA32F, staging);
                Staged::FloatColor
            }
        };
        self.queue.open(s, self.view, self.tiles, SpanRun { staged, ..SpanRun::new(self.place, mesh, Coverage::Full) });
        let depth = WindowVertex::load(&self.bins.window_of(mesh)[0]).z;
        let number = self.enter(s, primitive, PrimitivePlanes::flat(depth, Gradient::default(), Gradient::default()));
        let count = self.scan(s, &Shape { edges: [], rect: self.view.to_tile(part) }, number);
        if let ImagePixels::Bitmap(bits) = pixels {
            keep_set_bits(&mut self.queue.writer(number), count, bits, rect, [x, y]);
        }
        if draw_state.pipeline.state.multisample.is_some() {
            self.queue.sample_writer(number).cover_pixels(count);
        }
        self.queue.add(s, self.view, self.tiles, count);
        // The staging tile holds one rectangle at a time.
        if staged != Staged::Nothing {
            self.queue.flush(s, self.view, self.tiles);
        }
    }
}

/// Thins the spans of `rect` to the bits of its bitmap.
#[inline(always)]
fn keep_set_bits(writer: &mut SpanWriter, count: usize, bits: &[u8], rect: Rect, [x, y]: [i32; 2]) {
    let pitch = rect.width().div_ceil(8);
    // Places left of the bitmap or outside its rows are masked already, so any bits will do there.
    let row_from = |column: usize, row: usize| {
        let (column, row) = (i64::from(x) + column as i64 - i64::from(rect.x0), y + row as i32);
        let at = (row.abs_diff(rect.y0) as usize).wrapping_mul(pitch).wrapping_add((column >> 3) as usize);
        let byte = |at: usize| u16::from(bits.get(at).copied().unwrap_or(0));
        (byte(at) | byte(at.wrapping_add(1)) << 8) >> (column & 7)
    };
    writer.thin(count, |block| mask_of_rows(block, row_from));
}
