//! Bitmaps and the polygon stipple (sections 3.7 and 3.5.2).

use super::ClientImageShape;
use crate::context::{Context, Dirty};
use crate::gl::{self, ClientPtr, ClientPtrMut, Result};
use crate::image::{ClientFormat, pack_bitmap, unpack_bitmap};
use crate::math::Rect;
use crate::raster::ImagePixels;
use std::sync::Arc;

/// The arguments of `glBitmap`, unpacked.
#[derive(Clone, Debug)]
pub struct Bitmap {
    /// Width and height.
    pub size: [i32; 2],
    pub origin: [f32; 2],
    pub advance: [f32; 2],
    /// As [`ImagePixels::Bitmap`]; `None` only moves the raster position.
    pub bits: Option<Arc<Vec<u8>>>,
}

impl Context {
    /// gl: `Bitmap records`
    pub fn bitmap(&mut self, width: i32, height: i32, origin: [f32; 2], advance: [f32; 2], bits: ClientPtr) -> Result {
        let bitmap = self.read_bits(width, height, bits);
        let bitmap = bitmap.map(|bits| Bitmap { size: [width, height], origin, advance, bits: bits.map(Arc::new) });
        self.run_or_record(bitmap, Context::draw_bitmap)
    }

    fn read_bits(&self, width: i32, height: i32, pointer: ClientPtr) -> Result<Option<Vec<u8>>> {
        let source = self
            .source(pointer, ClientImageShape::flat(ClientFormat::BITMAP, gl::length(width)?, gl::length(height)?))?;
        Ok(source.map(|source| unpack_bitmap(&source.image())).transpose()?)
    }

    pub fn draw_bitmap(&mut self, bitmap: &Bitmap) -> Result {
        self.validate()?;
        if !self.geometry.raster.valid {
            return Ok(());
        }
        if !self.capture_pixel_command(gl::BITMAP_TOKEN)
            && let Some(bits) = &bitmap.bits
        {
            // A position that was meant to be whole often comes out of the matrices just below.
            let corner = |axis: usize| (self.geometry.raster.window[axis] + 1e-4 - bitmap.origin[axis]).floor() as i32;
            let rect = Rect::new(corner(0), corner(1), bitmap.size[0], bitmap.size[1]);
            if [rect.width(), rect.height()] == bitmap.size.map(|size| size as usize) {
                self.draw_fragments(rect, ImagePixels::Bitmap(Arc::clone(bits)));
            }
        }
        let window = &mut self.geometry.raster.window;
        window[0] += bitmap.advance[0];
        window[1] += bitmap.advance[1];
        Ok(())
    }

    /// gl: `PolygonStipple records`
    pub fn polygon_stipple(&mut self, mask: ClientPtr) -> Result {
        let rows =
            self.read_bits(32, 32, mask).map(|bits| bits.map(|bits| Arc::new(bytemuck::pod_read_unaligned(&bits))));
        self.run_or_record(rows, |context, rows| {
            if let Some(rows) = rows.as_ref().filter(|&rows| *rows != context.raster.stipple) {
                context.raster.stipple = Arc::clone(rows);
                context.mark(Dirty::RASTER);
            }
            Ok(())
        })
    }

    /// gl: `GetPolygonStipple`
    pub fn get_polygon_stipple(&mut self, mask: ClientPtrMut) -> Result {
        let layout = self.pack_layout(ClientImageShape::flat(ClientFormat::BITMAP, 32, 32))?;
        let bits = bytemuck::bytes_of(&*self.raster.stipple);
        self.write_image(mask, (&layout, &layout), |out| pack_bitmap(bits, &layout, out))
    }
}
