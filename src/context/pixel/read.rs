//! Reading the framebuffer (section 4.3.2).

use super::{Wanted, parse_format};
use crate::context::Context;
use crate::gl::{self, ClientPtrMut, Error, GLenum, Result, require};
use crate::image::{ColorSource, ColorTables, Components, Packer, Plane, Swizzle, Transfer, Workers};
use crate::math::Rect;
use crate::simd::Level;
use std::ops::Range;
use std::sync::Arc;

/// One kind of pixel of the read framebuffer, all drawing to which is done.
pub struct Reader {
    level: Level,
    components: Components,
    plane: Arc<Plane>,
    /// Goes above the depths of `plane`.
    stencil: Option<Arc<Plane>>,
    /// The colour of each index, where a buffer of indexes is read as colours.
    index_colors: Option<Vec<u32>>,
    tables: Option<ColorTables>,
    /// Gives the colours of a buffer without alpha an alpha of 1.
    alpha: Swizzle,
}

impl Reader {
    pub fn bounds(&self) -> Rect {
        self.plane.bounds()
    }

    /// Copies the stored pixels of some `rows` of `rect`, counted from its bottom, to rows of `out` that are `pitch`
    /// apart. The rectangle is inside the buffer.
    pub fn stored(&self, rect: Rect, rows: Range<usize>, out: &mut [u32], pitch: usize) {
        let part = Rect { y0: rect.y0 + rows.start as i32, y1: rect.y0 + rows.end as i32, ..rect };
        self.plane.read(part, out, pitch);
        if self.stencil.is_none() && self.index_colors.is_none() {
            return;
        }
        let mut values = vec![0; rect.width()];
        for (y, row) in (part.y0..part.y1).zip(out.chunks_mut(pitch)) {
            if let Some(stencil) = &self.stencil {
                stencil.read(Rect { y0: y, y1: y + 1, ..rect }, &mut values, 0);
                row.iter_mut().zip(&values).for_each(|(depth, value)| *depth |= value << 24);
            } else if let Some(colors) = &self.index_colors {
                row[..rect.width()].iter_mut().for_each(|index| *index = colors[*index as usize & 0xFF]);
            }
        }
    }

    /// As [`Reader::stored`], followed by pixel transfer and, for colours, by `last`.
    pub fn transferred(
        &self,
        transfer: &Transfer,
        last: Swizzle,
        rect: Rect,
        rows: Range<usize>,
        out: &mut [u32],
        pitch: usize,
    ) {
        // A few rows at a time, so that the second pass finds them in the cache.
        for (first, strip) in rows.clone().step_by(8).zip(out.chunks_mut(8 * pitch)) {
            let part = first..rows.end.min(first + 8);
            self.stored(rect, part.clone(), strip, pitch);
            for row in strip.chunks_mut(pitch).take(part.len()) {
                self.transfer_row(transfer, last, &mut row[..rect.width()]);
            }
        }
    }

    fn transfer_row(&self, transfer: &Transfer, last: Swizzle, row: &mut [u32]) {
        let stencil = |value: u32| transfer.stencil_index(value.into()) & 0xFF;
        let mut each = |convert: &dyn Fn(u32) -> u32| row.iter_mut().for_each(|pixel| *pixel = convert(*pixel));
        match (self.components, &self.tables) {
            (Components::ColorIndex | Components::StencilIndex, _) if !transfer.changes_indexes() => {}
            (Components::ColorIndex, _) => {
                each(&|index| (transfer.color_index((index & 0xFF).into()) & 0xFF) * 0x0101_0101)
            }
            (Components::StencilIndex, _) => each(&stencil),
            (Components::Depth, _) if !transfer.changes_depths() => {}
            (Components::Depth, _) => each(&|depth| transfer.stored_depth(depth)),
            (Components::DepthStencil, _) => {
                each(&|both| stencil(both >> 24) << 24 | transfer.stored_depth(both << 8 >> 8))
            }
            (_, None) => self.alpha.then(last).in_place(self.level, row),
            (_, Some(tables)) => {
                self.alpha.in_place(self.level, row);
                tables.apply(row);
                last.in_place(self.level, row);
            }
        }
    }
}

impl Context {
    /// Waits for drawing. `GL_INVALID_OPERATION` if the read framebuffer has no such pixels.
    pub(in crate::context) fn reader(&mut self, components: Components) -> Result<Reader> {
        require(components != Components::ColorIndex || self.index_mode, Error::InvalidOperation(""))?;
        let mut planes = self.read_planes(components.is_color() || components == Components::ColorIndex)?;
        let (plane, stencil) = match components {
            Components::StencilIndex => (planes.target.stencil, None),
            Components::Depth => (planes.target.depth, None),
            Components::DepthStencil => {
                (planes.target.depth, Some(planes.target.stencil.ok_or(Error::InvalidOperation(""))?))
            }
            _ => (planes.target.color.pop(), None),
        };
        let plane = plane.ok_or(Error::InvalidOperation(""))?;
        self.renderer().finish();
        let transfer = &self.pixels.transfer;
        let looks_up = self.index_mode && components.is_color();
        Ok(Reader {
            level: self.queue.level(),
            components,
            plane,
            stencil,
            index_colors: looks_up.then(|| (0..=u8::MAX).map(|index| transfer.index_to_color(index.into())).collect()),
            tables: if looks_up { None } else { ColorTables::new(transfer) },
            alpha: if planes.alpha || looks_up { Swizzle::IDENTITY } else { Swizzle::OPAQUE },
        })
    }

    /// gl: `ReadPixels`
    pub fn read_pixels(&mut self, area: [i32; 4], format: GLenum, data_type: GLenum, pixels: ClientPtrMut) -> Result {
        let [x, y, width, height] = area;
        let (columns, rows) = (gl::length(width)?, gl::length(height)?);
        let format = parse_format(format, data_type)?;
        let reader = self.reader(format.components)?;
        let whole = self.pack_layout(Wanted::flat(format, columns, rows))?;
        // Pixels outside the buffer are undefined, and their memory is left alone.
        let rect = Rect::new(x, y, width, height).intersect(reader.bounds());
        let within = if rect.is_empty() { Rect::default() } else { rect.offset(-x, -y) };
        let part = whole.crop(within.columns(), within.rows());

        let identity = Transfer::IDENTITY;
        let transfer = if reader.index_colors.is_some() { &identity } else { &self.pixels.transfer };
        let packer =
            Packer::new(reader.level, &part, transfer, ColorSource { swizzle: reader.alpha, sum_luminance: true });
        self.write_image(pixels, (&whole, &part), |bytes| {
            packer.layer(&self.queue, bytes, 0, &|rows, out| reader.stored(rect, rows, out, rect.width()));
        })
    }
}
