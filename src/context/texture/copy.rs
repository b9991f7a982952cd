//! Texture images from the framebuffer (section 3.8.2).

use super::formats::{Encoding, InternalFormat};
use super::images::{Change, Definition, Region, compress};
use super::target::ImageTarget;
use crate::context::Context;
use crate::context::pixel::Reader;
use crate::gl::{Error, GLenum, Result, require};
use crate::image::{BaseFormat, Components, Swizzle, Texels};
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
        place: ImageTarget,
        internal: GLenum,
        [x, y, width, height]: [i32; 4],
        border: i32,
    ) -> Result {
        require(internal > 4 && InternalFormat::parse(internal).is_some(), Error::InvalidEnum(""))?;
        let definition = Definition::new(place, internal, [width, height, 1], border)?;
        let source = self.framebuffer_copy(definition.shape.format, [x, y])?;
        self.define_image(
            &definition,
            Some(&|context, texels, blocks, region| source.store(context, texels, blocks, region)),
        )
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

    fn copy_tex_sub_image(&mut self, place: ImageTarget, offset: [i32; 3], [x, y, width, height]: [i32; 4]) -> Result {
        let change = Change::new(place, offset, [width, height, 1])?;
        let shape = self.image_shape(place)?;
        let mut region = change.region(&shape)?;
        let mut source = self.framebuffer_copy(shape.format, [x, y])?;
        // Texels whose pixels are outside the buffer are undefined. Like Mesa, this leaves them as they are.
        let inside = Rect::new(x, y, width, height).intersect(source.reader.bounds());
        if inside.is_empty() {
            return Ok(());
        }
        if shape.format.s3tc().is_none() {
            region.start[0] += (inside.x0 - x) as usize;
            region.start[1] += (inside.y0 - y) as usize;
            region.size = [inside.width(), inside.height(), 1];
            source.corner = [inside.x0, inside.y0];
        }
        self.change_image(place, &shape, region, &|context, texels, blocks, region| {
            source.store(context, texels, blocks, region)
        })
    }

    fn framebuffer_copy(&mut self, format: InternalFormat, corner: [i32; 2]) -> Result<FramebufferCopy> {
        let components = match (format.base, format.encoding) {
            (BaseFormat::Depth, _) => Components::Depth,
            (BaseFormat::DepthStencil, _) => Components::DepthStencil,
            (_, Encoding::Indexed) => Components::ColorIndex,
            _ => Components::Rgba,
        };
        Ok(FramebufferCopy { reader: self.reader(components)?, format, corner })
    }
}

/// Pixels of the framebuffer on their way into an image.
struct FramebufferCopy {
    reader: Reader,
    format: InternalFormat,
    /// The pixel for the first texel.
    corner: [i32; 2],
}

impl FramebufferCopy {
    /// Texels whose pixels are outside the buffer become black.
    fn store(&self, context: &Context, texels: &mut Texels, blocks: &mut [u8], region: Region) {
        let workers = &context.queue;
        let transfer = &context.pixels.transfer;
        let last = Swizzle::to_texel(self.format.base);
        let rect = region.rect();
        let z = region.start[2];
        let pitch = texels.pitch();
        let [x, y] = self.corner;
        let inside = Rect::new(x, y, rect.width() as i32, rect.height() as i32).intersect(self.reader.bounds());
        if (inside.width(), inside.height()) != (rect.width(), rect.height()) {
            texels.write_rows(rect.rows(), z, |_, row| row[rect.columns()].fill(last.pixel(0)));
        }
        if !inside.is_empty() {
            let to = inside.offset(rect.x0 - x, rect.y0 - y);
            let reader = &self.reader;
            let left = to.columns().start;
            let bottom = to.rows().start;
            texels.write_bands(workers, to.rows(), z, to.width(), &|rows, band| {
                reader.transferred(
                    transfer,
                    last,
                    inside,
                    rows.start - bottom..rows.end - bottom,
                    &mut band[left..],
                    pitch,
                );
            });
        }
        compress(workers, self.format, texels, blocks, rect);
    }
}
