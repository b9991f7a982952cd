//! Drawing and copying pixel rectangles (sections 3.6.4 and 4.3.3).

use super::read::parts_of;
use super::{ClientImageShape, ZoomAxis, parse_format};
use crate::context::Context;
use crate::context::framebuffer::write_plane;
use crate::gl::{self, ClientPtr, Error, GLenum, Result, require};
use crate::image::{ClientComponents, ClientImage, ImageWorkers, Swizzle, Unpacked, Unpacker};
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
            Ok((format.components, ClientImageShape::flat(format, width, height)))
        });
        self.run_with_image(pixels, command, Context::draw_client_image)
    }

    fn draw_client_image(&mut self, &components: &ClientComponents, image: Option<ClientImage>) -> Result {
        let parts = self.drawn_as(components)?;
        let (true, Some(image)) = (self.makes_fragments(gl::DRAW_PIXEL_TOKEN), image) else { return Ok(()) };
        let [width, height, _] = image.layout.size();
        let Some([across, up]) = self.place([0.0; 2], [0..width, 0..height])? else { return Ok(()) };
        let image = image.crop(across.sources(), up.sources());
        for part in parts {
            let unpacker = Unpacker::new(self.queue.level(), &image.layout, &self.pixels.transfer, part);
            let row_words = image.layout.size()[0] * part.row_words();
            let pixels = ZoomAxis::resample(&across, &up, &self.queue, part.row_words(), &|rows, out| {
                rows.zip(out.chunks_mut(row_words)).for_each(|(y, out)| unpacker.row(image.row(y, 0), out));
            })?;
            self.draw_rectangle(components, part, ZoomAxis::rect(&across, &up), pixels)?;
        }
        Ok(())
    }

    /// gl: `CopyPixels`
    pub fn copy_pixels(&mut self, x: i32, y: i32, width: i32, height: i32, kind: GLenum) -> Result {
        require(width >= 0 && height >= 0, Error::InvalidValue("the size is negative"))?;
        let components = match kind {
            gl::COLOR if self.index_mode => ClientComponents::ColorIndex,
            gl::COLOR => ClientComponents::Rgba,
            gl::STENCIL => ClientComponents::StencilIndex,
            gl::DEPTH => ClientComponents::Depth,
            gl::DEPTH_STENCIL => ClientComponents::DepthStencil,
            _ => return Err(Error::InvalidEnum("the type is unknown")),
        };
        let readers = self.pixel_readers(components)?;
        let parts = self.drawn_as(components)?;
        let inside = Rect::new(x, y, width, height).intersect(readers[0].bounds());
        if !self.makes_fragments(gl::COPY_PIXEL_TOKEN) || inside.is_empty() {
            return Ok(());
        }
        let Some([across, up]) = self.place([x.into(), y.into()], [inside.columns(), inside.rows()])? else {
            return Ok(());
        };
        let source = Rect::spanning(across.sources(), up.sources());
        for (reader, part) in readers.iter().zip(parts) {
            let pixels = ZoomAxis::resample(&across, &up, &self.queue, part.row_words(), &{
                let transfer = &self.pixels.transfer;
                move |rows, out| reader.read_transferred(transfer, part, source.strip(rows), out, source.width())
            })?;
            self.draw_rectangle(components, part, ZoomAxis::rect(&across, &up), pixels)?;
        }
        Ok(())
    }

    /// Validates the state, and gives the form in which the draw framebuffer takes each of [`parts_of`] such pixels.
    fn drawn_as(&mut self, components: ClientComponents) -> Result<Vec<Unpacked>> {
        self.validate()?;
        let format = self.draw_planes()?.format;
        let clamp = self.clamping.clamps_fragments(format.has_floats);
        let form = |part: &ClientComponents| match part {
            ClientComponents::StencilIndex => format.stencil.then_some(Unpacked::Stencil),
            ClientComponents::Depth => format.depth.map(Unpacked::Depth),
            _ if self.index_mode => (*part == ClientComponents::ColorIndex).then_some(Unpacked::Index),
            _ if format.has_floats => Some(Unpacked::FloatColor { swizzle: Swizzle::IDENTITY, clamp }),
            _ => Some(Unpacked::Color(Swizzle::IDENTITY)),
        };
        let forms: Option<_> = parts_of(&components).iter().map(form).collect();
        forms.ok_or(Error::InvalidOperation("the draw framebuffer has no buffer for such pixels"))
    }

    /// False if the raster position is invalid, or if feedback or selection takes the command.
    fn makes_fragments(&mut self, token: GLenum) -> bool {
        self.geometry.raster.valid && !self.capture_pixel_command(token)
    }

    /// Where `sources` show when the source pixel at `corner` goes to the raster position; `None` if nowhere.
    fn place(&mut self, corner: [f64; 2], sources: [Range<usize>; 2]) -> Result<Option<[ZoomAxis; 2]>> {
        let visible = self.drawable_area()?;
        let visible = [visible.x0..visible.x1, visible.y0..visible.y1];
        let axes = [0, 1].map(|axis| {
            // Like SGI's and Mesa's, the rectangle starts at the nearest corner of a pixel.
            let start = f64::from(self.geometry.raster.window[axis]).round();
            let zoom = f64::from(self.pixels.zoom[axis]);
            let sources = sources[axis].start as f64..sources[axis].end as f64;
            ZoomAxis::new(start - corner[axis] * zoom, zoom, sources, visible[axis].clone())
        });
        Ok(Some(axes).filter(|[across, up]| !ZoomAxis::rect(across, up).is_empty()))
    }

    /// Draws one part of an image of `components`.
    fn draw_rectangle(&mut self, components: ClientComponents, part: Unpacked, rect: Rect, pixels: Vec<u32>) -> Result {
        // Stencil values, with or without depths, pass only the scissor test and the masks (section 4.3.1).
        let (plane, mask) = match part {
            Unpacked::Stencil => {
                (self.draw_planes()?.target.stencil.clone(), u32::from(self.stencil.write_mask()) | !0xFF)
            }
            Unpacked::Depth(_) if components == ClientComponents::DepthStencil => {
                (self.draw_planes()?.target.depth.clone(), if self.depth.write { u32::MAX } else { 0 })
            }
            _ => {
                let pixels = match part {
                    Unpacked::Depth(_) => ImagePixels::Depth(Arc::new(pixels)),
                    Unpacked::FloatColor { .. } => ImagePixels::FloatColor(Arc::new(pixels)),
                    _ => ImagePixels::Color(Arc::new(pixels)),
                };
                self.draw_fragments(rect, pixels);
                return Ok(());
            }
        };
        if let Some(plane) = plane {
            write_plane(self.renderer(), plane, rect, pixels, mask);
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
