//! Texture images from the framebuffer (section 3.8.2).

use super::define::{ImageDefinition, SubImage};
use super::image::{ImageData, ImageDestination};
use super::target::ImageTarget;
use crate::context::Context;
use crate::context::internal_format::InternalFormat;
use crate::context::pixel::PixelReader;
use crate::gl::{Error, GLenum, Result, require};
use crate::image::{BaseFormat, ClientComponents, Swizzle, Unpacked};
use crate::math::Rect;

impl Context {
    /// gl: `CopyTexImage1D`
    pub fn copy_tex_image_1d(
        &mut self,
        target: GLenum,
        level: i32,
        internal: GLenum,
        area: [i32; 3],
        border: i32,
    ) -> Result {
        let [x, y, width] = area;
        self.copy_tex_image(ImageTarget::parse_real(target, Some(1), level)?, internal, [x, y, width, 1], border)
    }

    /// gl: `CopyTexImage2D`
    pub fn copy_tex_image_2d(
        &mut self,
        target: GLenum,
        level: i32,
        internal: GLenum,
        area: [i32; 4],
        border: i32,
    ) -> Result {
        self.copy_tex_image(ImageTarget::parse_real(target, Some(2), level)?, internal, area, border)
    }

    fn copy_tex_image(
        &mut self,
        target: ImageTarget,
        internal: GLenum,
        [x, y, width, height]: [i32; 4],
        border: i32,
    ) -> Result {
        require(
            internal > 4 && InternalFormat::parse(internal).is_some(),
            Error::InvalidEnum("the internal format is unknown"),
        )?;
        let definition = ImageDefinition::new(target, internal, [width, height, 1], border)?;
        let source = self.framebuffer_copy(definition.shape.format, [x, y])?;
        self.define_image(&definition, Some(&source))
    }

    /// gl: `CopyTexSubImage1D`
    pub fn copy_tex_sub_image_1d(&mut self, target: GLenum, level: i32, offset: i32, area: [i32; 3]) -> Result {
        let [x, y, width] = area;
        self.copy_tex_sub_image(ImageTarget::parse_real(target, Some(1), level)?, [offset, 0, 0], [x, y, width, 1])
    }

    /// gl: `CopyTexSubImage2D`
    pub fn copy_tex_sub_image_2d(&mut self, target: GLenum, level: i32, offset: [i32; 2], area: [i32; 4]) -> Result {
        self.copy_tex_sub_image(ImageTarget::parse_real(target, Some(2), level)?, [offset[0], offset[1], 0], area)
    }

    /// gl: `CopyTexSubImage3D`
    pub fn copy_tex_sub_image_3d(&mut self, target: GLenum, level: i32, offset: [i32; 3], area: [i32; 4]) -> Result {
        self.copy_tex_sub_image(ImageTarget::parse_real(target, Some(3), level)?, offset, area)
    }

    fn copy_tex_sub_image(&mut self, target: ImageTarget, offset: [i32; 3], [x, y, width, height]: [i32; 4]) -> Result {
        let part = SubImage::new(target, offset, [width, height, 1])?;
        let shape = self.textures.image_shape(target)?;
        let mut region = part.region(&shape)?;
        let mut source = self.framebuffer_copy(shape.format, [x, y])?;
        // Texels whose pixels are outside the buffer are undefined. Like Mesa, this leaves them as they are.
        let inside = Rect::new(x, y, width, height).intersect(source.reader.bounds());
        if inside.is_empty() {
            return Ok(());
        }
        if shape.format.s3tc.is_none() {
            region.start[0] += (inside.x0 - x) as usize;
            region.start[1] += (inside.y0 - y) as usize;
            region.size = [inside.width(), inside.height(), 1];
            source.corner = [inside.x0, inside.y0];
        }
        self.change_image(target, &shape, region, &source)
    }

    fn framebuffer_copy(&mut self, format: InternalFormat, corner: [i32; 2]) -> Result<FramebufferCopy> {
        let components = match format.base {
            _ if format.is_depth() => ClientComponents::Depth,
            _ if format.is_paletted() => ClientComponents::ColorIndex,
            _ => ClientComponents::Rgba,
        };
        let reader = self.pixel_reader(components)?;
        let stencil =
            (format.base == BaseFormat::DepthStencil).then(|| self.pixel_reader(ClientComponents::StencilIndex));
        let unpacked = format.unpacked(components).ok_or(Error::InvalidOperation("the image takes no such pixels"))?;
        Ok(FramebufferCopy { reader, stencil: stencil.transpose()?, unpacked, corner })
    }
}

/// Pixels of the framebuffer on their way into an image.
struct FramebufferCopy {
    reader: PixelReader,
    stencil: Option<PixelReader>,
    unpacked: Unpacked,
    /// The pixel for the first texel.
    corner: [i32; 2],
}

impl ImageData for FramebufferCopy {
    /// Texels whose pixels are outside the buffer become black.
    fn store(&self, to: ImageDestination) {
        let rect = to.region.rect();
        let z = to.region.start[2];
        let [x, y] = self.corner;
        let transfer = to.transfer;
        let inside = Rect::new(x, y, rect.width() as i32, rect.height() as i32).intersect(self.reader.bounds());
        if (inside.width(), inside.height()) != (rect.width(), rect.height()) {
            let level = to.workers.level();
            let format = to.texels.format();
            let expansion = Swizzle::to_texel(to.format.base);
            to.texels.write_rows(to.workers, (rect, z), rect.width(), &|_, row| {
                row.fill(0);
                expansion.row_in_place(level, format, row);
            });
        }
        if inside.is_empty() {
            return to.compress();
        }
        let filled = inside.offset(rect.x0 - x, rect.y0 - y);
        let bottom = filled.rows().start;
        to.texels.write_strips(to.workers, (filled, z), filled.width(), &|rows, strip, pitch| {
            let part = inside.strip(rows.start - bottom..rows.end - bottom);
            self.reader.read_transferred(transfer, self.unpacked, part, strip, pitch);
        });
        if let (Some(reader), Some(plane)) = (&self.stencil, to.stencil) {
            let mut values = vec![0; filled.width()];
            for row in 0..filled.height() {
                reader.read_transferred(
                    transfer,
                    Unpacked::Stencil,
                    inside.strip(row..row + 1),
                    &mut values,
                    filled.width(),
                );
                plane.write(filled.strip(row..row + 1), &values, 0);
            }
        }
        to.compress();
    }
}
