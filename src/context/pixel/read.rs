//! Reading the framebuffer (section 4.3.2).

use super::{ClientImageShape, parse_format};
use crate::context::Context;
use crate::context::clamping::clamp_color;
use crate::gl::{self, ClientPtrMut, Error, GLenum, Result, require};
use crate::image::{
    ClientComponents, ColorReading, ColorTables, ImageWorkers, Packer, PixelFormat, Plane, Swizzle, Transfer, Unpacked,
    convert_row,
};
use crate::math::{Rect, Vec4};
use crate::simd::Level;
use bytemuck::cast_slice_mut;
use std::sync::Arc;

/// The colours, indexes, depths or stencil values of the read framebuffer, all drawing to which is done.
pub struct PixelReader {
    level: Level,
    plane: Arc<Plane>,
    /// The framebuffer's size, which an attachment may exceed.
    bounds: Rect,
    /// The colour of each index, where a buffer of indexes is read as colours.
    index_colors: Option<Vec<u32>>,
    tables: Option<ColorTables>,
    /// Fills in the components that the buffer lacks.
    swizzle: Swizzle,
}

impl PixelReader {
    pub fn bounds(&self) -> Rect {
        self.bounds
    }

    /// sRGB colours are read as they are stored.
    fn format(&self) -> PixelFormat {
        self.plane.format().without_srgb()
    }

    /// Copies the stored pixels of `rect`, which is inside the buffer, to rows of `out` that are `pitch` pixels apart.
    fn read_stored(&self, rect: Rect, out: &mut [u32], pitch: usize) {
        self.plane.read(rect, out, pitch);
        if let Some(colors) = &self.index_colors {
            for row in out.chunks_mut(pitch).take(rect.height()) {
                row[..rect.width()].iter_mut().for_each(|index| *index = colors[*index as usize & 0xFF]);
            }
        }
    }

    /// As [`PixelReader::read_stored`], followed by pixel transfer and by conversion to the form `to`.
    pub fn read_transferred(&self, transfer: &Transfer, to: Unpacked, rect: Rect, out: &mut [u32], pitch: usize) {
        let words = to.row_words();
        if words > 1 || self.format().is_float_color() {
            for (y, row) in out.chunks_mut(pitch * words).take(rect.height()).enumerate() {
                self.transfer_floats(transfer, to, rect.strip(y..y + 1), &mut row[..rect.width() * words]);
            }
            return;
        }
        // A few rows at a time, so that the second pass finds them in the cache.
        for (first, strip) in (0..rect.height()).step_by(8).zip(out.chunks_mut(8 * pitch)) {
            let part = rect.strip(first..rect.height().min(first + 8));
            self.read_stored(part, strip, pitch);
            for row in strip.chunks_mut(pitch).take(part.height()) {
                self.transfer_words(transfer, to, &mut row[..rect.width()]);
            }
        }
    }

    fn transfer_words(&self, transfer: &Transfer, to: Unpacked, row: &mut [u32]) {
        let mut each = |convert: &dyn Fn(u32) -> u32| row.iter_mut().for_each(|pixel| *pixel = convert(*pixel));
        match (to, &self.tables) {
            (Unpacked::Index | Unpacked::Stencil, _) if !transfer.changes_indexes() => {}
            (Unpacked::Index, _) => each(&|index| (transfer.color_index((index & 0xFF).into()) & 0xFF) * 0x0101_0101),
            (Unpacked::Stencil, _) => each(&|value| transfer.stencil_index(value.into()) & 0xFF),
            (Unpacked::Depth(format), _) if format == self.format() && !transfer.changes_depths() => {}
            (Unpacked::Depth(format), _) => each(&|depth| transfer.stored_depth(self.format(), format, depth)),
            (Unpacked::Color(last) | Unpacked::FloatColor { swizzle: last, .. }, None) => {
                self.swizzle.then(last).in_place(self.level, row);
            }
            (Unpacked::Color(last) | Unpacked::FloatColor { swizzle: last, .. }, Some(tables)) => {
                self.swizzle.in_place(self.level, row);
                tables.apply(row);
                last.in_place(self.level, row);
            }
        }
    }

    /// Reads one row of colours, which are floats in the buffer or in `out`.
    fn transfer_floats(&self, transfer: &Transfer, to: Unpacked, row: Rect, out: &mut [u32]) {
        let (last, clamps, format) = match to {
            Unpacked::FloatColor { swizzle, clamp } => (swizzle, clamp, PixelFormat::RGBA32F),
            Unpacked::Color(swizzle) => (swizzle, true, PixelFormat::RGBA8),
            _ => return,
        };
        let mut stored = vec![0; row.width() * self.format().row_words()];
        self.read_stored(row, &mut stored, row.width());
        let mut floats = vec![0; row.width() * 4];
        convert_row(self.level, (self.format(), &stored), (PixelFormat::RGBA32F, &mut floats));
        for color in cast_slice_mut::<_, Vec4>(&mut floats) {
            let read = self.swizzle.floats(*color);
            let transferred = if self.tables.is_some() { transfer.float_color(read) } else { read };
            *color = last.floats(clamp_color(transferred, clamps));
        }
        convert_row(self.level, (PixelFormat::RGBA32F, &floats), (format, out));
    }
}

/// The planes that pixels of `components` come from: depths with stencil values take two, the depths first.
pub fn parts_of(components: &ClientComponents) -> &[ClientComponents] {
    match components {
        ClientComponents::DepthStencil => &[ClientComponents::Depth, ClientComponents::StencilIndex],
        _ => std::slice::from_ref(components),
    }
}

impl Context {
    /// Waits for drawing. `GL_INVALID_OPERATION` if the read framebuffer has no such pixels.
    pub(in crate::context) fn pixel_reader(&mut self, components: ClientComponents) -> Result<PixelReader> {
        require(
            components != ClientComponents::ColorIndex || self.index_mode,
            Error::InvalidOperation("the colour buffers hold no indexes"),
        )?;
        let planes = self.read_planes(components.is_color() || components == ClientComponents::ColorIndex)?;
        require(
            !(planes.is_object && planes.format.multisampled),
            Error::InvalidOperation("a multisampled framebuffer object must be resolved by a blit"),
        )?;
        let plane = match components {
            ClientComponents::StencilIndex => planes.target.stencil.as_ref(),
            ClientComponents::Depth => planes.target.depth.as_ref(),
            _ => planes.target.color.first(),
        };
        let plane = Arc::clone(plane.ok_or(Error::InvalidOperation("the read framebuffer has no such buffer"))?);
        self.renderer().finish();
        let transfer = &self.pixels.transfer;
        let looks_up = self.index_mode && components.is_color();
        let base = planes.colors().next().map(|(_, base)| base).filter(|_| !looks_up);
        Ok(PixelReader {
            level: self.queue.level(),
            plane,
            bounds: planes.bounds(),
            index_colors: looks_up.then(|| (0..=u8::MAX).map(|index| transfer.index_to_color(index.into())).collect()),
            tables: if looks_up { None } else { ColorTables::new(transfer) },
            swizzle: base.map_or(Swizzle::IDENTITY, Swizzle::from_texel),
        })
    }

    /// One reader for each of [`parts_of`].
    pub(super) fn pixel_readers(&mut self, components: ClientComponents) -> Result<Vec<PixelReader>> {
        parts_of(&components).iter().map(|&part| self.pixel_reader(part)).collect()
    }

    /// gl: `ReadPixels`
    pub fn read_pixels(&mut self, area: [i32; 4], format: GLenum, data_type: GLenum, pixels: ClientPtrMut) -> Result {
        let [x, y, width, height] = area;
        let columns = gl::length(width)?;
        let rows = gl::length(height)?;
        let format = parse_format(format, data_type)?;
        let readers = self.pixel_readers(format.components)?;
        let whole = self.pack_layout(ClientImageShape::flat(format, columns, rows))?;
        // Pixels outside the buffer are undefined, and their memory is left alone.
        let rect = Rect::new(x, y, width, height).intersect(readers[0].bounds());
        let within = if rect.is_empty() { Rect::default() } else { rect.offset(-x, -y) };
        let part = whole.crop(within.columns(), within.rows());

        let identity = Transfer::IDENTITY;
        self.write_image(pixels, (&whole, &part), |bytes| {
            for reader in &readers {
                let transfer = if reader.index_colors.is_some() { &identity } else { &self.pixels.transfer };
                let source = ColorReading { swizzle: reader.swizzle, sum_luminance: true };
                let clamps = self.clamping.clamps_reads(reader.format().is_float_color());
                let packer = Packer::new(reader.level, &part, transfer, source).stored_as(reader.format(), clamps);
                packer
                    .layer(&self.queue, bytes, 0, &|rows, out| reader.read_stored(rect.strip(rows), out, rect.width()));
            }
        })
    }
}
