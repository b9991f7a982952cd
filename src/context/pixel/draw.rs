//! Drawing and copying pixel rectangles (sections 3.6.4 and 4.3.3).

use super::{Axis, Wanted, parse_format};
use crate::context::Context;
use crate::gl::{self, ClientPtr, Error, GLenum, Result, require};
use crate::image::{ClientImage, Components, DEPTH_MAX, Swizzle, Unpacked, Unpacker, Workers};
use crate::math::Rect;
use crate::raster::{ImagePixels, PixelRectangle};
use std::ops::Range;
use std::sync::Arc;

impl Context {
    /// gl: `DrawPixels records`
    pub fn draw_pixels(
        &mut self,
        width: i32,
        height: i32,
        format: GLenum,
        data_type: GLenum,
        pixels: ClientPtr,
    ) -> Result {
        let command = gl::length(width).and_then(|width| {
            let height = gl::length(height)?;
            let format = parse_format(format, data_type)?;
            Ok((format.components, Wanted::flat(format, width, height)))
        });
        self.run_with_image(pixels, command, Context::draw_client_image)
    }

    fn draw_client_image(&mut self, &components: &Components, image: Option<ClientImage>) -> Result {
        let unpacked = self.drawn_as(components)?;
        let (true, Some(image)) = (self.makes_fragments(gl::DRAW_PIXEL_TOKEN), image) else { return Ok(()) };
        let [width, height, _] = image.layout.size();
        let Some([across, up]) = self.place([0.0; 2], [0..width, 0..height])? else { return Ok(()) };
        let image = image.crop(across.sources(), up.sources());
        let unpacker = Unpacker::new(self.queue.level(), &image.layout, &self.pixels.transfer, unpacked);
        let pixels = Axis::resample(&across, &up, &self.queue, &|rows, out| {
            rows.zip(out.chunks_mut(image.layout.size()[0])).for_each(|(y, out)| unpacker.row(image.row(y, 0), out));
        })?;
        self.draw_rectangle(unpacked, Axis::rect(&across, &up), pixels)
    }

    /// gl: `CopyPixels`
    pub fn copy_pixels(&mut self, x: i32, y: i32, width: i32, height: i32, kind: GLenum) -> Result {
        require(width >= 0 && height >= 0, Error::InvalidValue(""))?;
        let components = match kind {
            gl::COLOR if self.index_mode => Components::ColorIndex,
            gl::COLOR => Components::Rgba,
            gl::STENCIL => Components::StencilIndex,
            gl::DEPTH => Components::Depth,
            gl::DEPTH_STENCIL => Components::DepthStencil,
            _ => return Err(Error::InvalidEnum("")),
        };
        let reader = self.reader(components)?;
        let unpacked = self.drawn_as(components)?;
        let inside = Rect::new(x, y, width, height).intersect(reader.bounds());
        if !self.makes_fragments(gl::COPY_PIXEL_TOKEN) || inside.is_empty() {
            return Ok(());
        }
        let Some([across, up]) = self.place([x.into(), y.into()], [inside.columns(), inside.rows()])? else {
            return Ok(());
        };
        let source = Rect::spanning(across.sources(), up.sources());
        let transfer = &self.pixels.transfer;
        let pixels = Axis::resample(&across, &up, &self.queue, &|rows, out| {
            reader.transferred(transfer, Swizzle::IDENTITY, source, rows, out, source.width());
        })?;
        self.draw_rectangle(unpacked, Axis::rect(&across, &up), pixels)
    }

    /// Validates the state, and checks that the draw framebuffer takes such pixels.
    fn drawn_as(&mut self, components: Components) -> Result<Unpacked> {
        self.validate()?;
        let target = &self.draw_planes()?.target;
        let depth = target.depth.is_some();
        let stencil = target.stencil.is_some();
        let (unpacked, possible) = match components {
            Components::StencilIndex => (Unpacked::Stencil, stencil),
            Components::Depth => (Unpacked::Depth, depth),
            Components::DepthStencil => (Unpacked::DepthStencil, depth && stencil),
            Components::ColorIndex if self.index_mode => (Unpacked::Index, true),
            _ => (Unpacked::Color(Swizzle::IDENTITY), !self.index_mode),
        };
        require(possible, Error::InvalidOperation("")).map(|()| unpacked)
    }

    /// False if the raster position is invalid, or if feedback or selection takes the command.
    fn makes_fragments(&mut self, token: GLenum) -> bool {
        self.geometry.raster.valid && !self.capture_pixel_command(token)
    }

    /// Where `sources` show when the source pixel at `corner` goes to the raster position; `None` if nowhere.
    fn place(&mut self, corner: [f64; 2], sources: [Range<usize>; 2]) -> Result<Option<[Axis; 2]>> {
        let visible = self.drawable_area()?;
        let visible = [visible.x0..visible.x1, visible.y0..visible.y1];
        let axes = [0, 1].map(|axis| {
            // Like SGI's and Mesa's, the rectangle starts at the nearest corner of a pixel.
            let start = f64::from(self.geometry.raster.window[axis]).round();
            let zoom = f64::from(self.pixels.zoom[axis]);
            let sources = sources[axis].start as f64..sources[axis].end as f64;
            Axis::new(start - corner[axis] * zoom, zoom, sources, visible[axis].clone())
        });
        Ok(Some(axes).filter(|[across, up]| !Axis::rect(across, up).is_empty()))
    }

    fn draw_rectangle(&mut self, kind: Unpacked, rect: Rect, pixels: Vec<u32>) -> Result {
        let pixels = Arc::new(pixels);
        let depth_mask = if self.depth.write { DEPTH_MAX } else { 0 };
        let stencil_mask = self.stencil.write_mask().into();
        let target = self.draw_planes()?.target.clone();
        // Stencil values, with or without depths, pass only the scissor test and the masks (section 4.3.1).
        match kind {
            Unpacked::Color(_) | Unpacked::Index => self.draw_fragments(rect, ImagePixels::Color(pixels)),
            Unpacked::Depth => self.draw_fragments(rect, ImagePixels::Depth(pixels)),
            Unpacked::Stencil => self.write_planes(target.stencil, rect, &pixels, 0, stencil_mask),
            Unpacked::DepthStencil => {
                self.write_planes(target.depth, rect, &pixels, 0, depth_mask);
                self.write_planes(target.stencil, rect, &pixels, 24, stencil_mask);
            }
        }
        Ok(())
    }

    /// Sends fragments, with the data of the raster position, through the validated state.
    pub(super) fn draw_fragments(&mut self, rect: Rect, pixels: ImagePixels) {
        self.flush_vertices();
        let raster = &self.geometry.raster;
        let image = PixelRectangle {
            rect,
            scissor: self.scissor(),
            pixels,
            depth: raster.window[2],
            color: if self.index_mode {
                [(raster.index.round() as i32 & 0xFF) as f32 / 255.0; 4]
            } else {
                raster.color
            },
            secondary_color: raster.secondary_color,
            fog_distance: raster.distance,
            texture_coordinates: raster.texture_coordinates,
        };
        self.queue.draw_image(&self.validated.pipeline.fragment, &image);
    }
}
