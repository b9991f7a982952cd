//! Texture images from client pixels (sections 3.8.1 and 3.8.2).

use super::define::{ImageDefinition, SubImage};
use super::image::{ImageData, ImageDestination};
use super::target::{ImageTarget, PROXIES};
use crate::context::Context;
use crate::context::pixel::{ClientImageShape, parse_format};
use crate::gl::{ClientPtr, Error, GLenum, Result};
use crate::image::{ClientComponents, ClientImage, Unpacked, Unpacker};

const WRONG_KIND: Error = Error::InvalidOperation("the format does not go with the internal format");

impl Context {
    /// gl: `TexImage1D records`
    pub fn tex_image_1d(
        &mut self,
        target: GLenum,
        level: i32,
        internal: GLenum,
        sizes: [i32; 2],
        format: [GLenum; 2],
        pixels: ClientPtr,
    ) -> Result {
        let [width, border] = sizes;
        self.tex_image((1, target, level), internal, [width, 1, 1, border], format, pixels)
    }

    /// gl: `TexImage2D records`
    pub fn tex_image_2d(
        &mut self,
        target: GLenum,
        level: i32,
        internal: GLenum,
        sizes: [i32; 3],
        format: [GLenum; 2],
        pixels: ClientPtr,
    ) -> Result {
        let [width, height, border] = sizes;
        self.tex_image((2, target, level), internal, [width, height, 1, border], format, pixels)
    }

    /// gl: `TexImage3D records`
    pub fn tex_image_3d(
        &mut self,
        target: GLenum,
        level: i32,
        internal: GLenum,
        sizes: [i32; 4],
        format: [GLenum; 2],
        pixels: ClientPtr,
    ) -> Result {
        self.tex_image((3, target, level), internal, sizes, format, pixels)
    }

    fn tex_image(
        &mut self,
        (dimensions, target, level): (usize, GLenum, i32),
        internal: GLenum,
        [width, height, depth, border]: [i32; 4],
        format: [GLenum; 2],
        pixels: ClientPtr,
    ) -> Result {
        let command = ImageTarget::parse(target, Some(dimensions)).and_then(|target| {
            let definition = ImageDefinition::new(target.at_level(level)?, internal, [width, height, depth], border)?;
            let format = parse_format(format[0], format[1])?;
            let unpacked = definition.shape.format.unpacked(format.components).ok_or(WRONG_KIND)?;
            Ok(((definition, unpacked), ClientImageShape::image(format, definition.shape.size, dimensions)))
        });
        // Section 5.4: commands on proxies stay out of display lists.
        if PROXIES.parse(target).is_ok() {
            return self.define_image(&command?.0.0, None);
        }
        self.run_with_image(pixels, command, |context, (definition, unpacked), image| {
            let Some(image) = image else { return context.define_image(definition, None) };
            context.define_image(definition, Some(&Upload { image, unpacked: *unpacked }))
        })
    }

    /// gl: `TexSubImage1D records`
    pub fn tex_sub_image_1d(
        &mut self,
        target: GLenum,
        level: i32,
        area: [i32; 2],
        format: [GLenum; 2],
        pixels: ClientPtr,
    ) -> Result {
        let [x, width] = area;
        self.tex_sub_image((1, target, level), [x, 0, 0], [width, 1, 1], format, pixels)
    }

    /// gl: `TexSubImage2D records`
    pub fn tex_sub_image_2d(
        &mut self,
        target: GLenum,
        level: i32,
        area: [i32; 4],
        format: [GLenum; 2],
        pixels: ClientPtr,
    ) -> Result {
        let [x, y, width, height] = area;
        self.tex_sub_image((2, target, level), [x, y, 0], [width, height, 1], format, pixels)
    }

    /// gl: `TexSubImage3D records`
    pub fn tex_sub_image_3d(
        &mut self,
        target: GLenum,
        level: i32,
        offset: [i32; 3],
        size: [i32; 3],
        format: [GLenum; 2],
        pixels: ClientPtr,
    ) -> Result {
        self.tex_sub_image((3, target, level), offset, size, format, pixels)
    }

    fn tex_sub_image(
        &mut self,
        (dimensions, target, level): (usize, GLenum, i32),
        offset: [i32; 3],
        size: [i32; 3],
        format: [GLenum; 2],
        pixels: ClientPtr,
    ) -> Result {
        let command = ImageTarget::parse_real(target, Some(dimensions), level).and_then(|target| {
            let part = SubImage::new(target, offset, size)?;
            let format = parse_format(format[0], format[1])?;
            Ok(((part, format.components), ClientImageShape::image(format, part.size, dimensions)))
        });
        self.run_with_image(pixels, command, |context, (part, components), image| {
            let shape = context.textures.image_shape(part.target)?;
            let region = part.region(&shape)?;
            let unpacked = shape.format.unpacked(*components).ok_or(WRONG_KIND)?;
            let Some(image) = image else { return Ok(()) };
            context.change_image(part.target, &shape, region, &Upload { image, unpacked })
        })
    }
}

/// Client pixels on their way into an image.
struct Upload<'a> {
    image: ClientImage<'a>,
    unpacked: Unpacked,
}

impl ImageData for Upload<'_> {
    fn store(&self, to: ImageDestination) {
        let rect = to.region.rect();
        let [_, bottom, front] = to.region.start;
        let layout = &self.image.layout;
        let unpacker = Unpacker::new(to.workers.level(), layout, to.transfer, self.unpacked);
        for z in 0..to.region.size[2] {
            to.texels.write_rows(to.workers, (rect, front + z), rect.width(), &|y, row| {
                unpacker.row(self.image.row(y - bottom, z), row);
            });
        }
        if let Some(plane) = to.stencil.filter(|_| layout.format.components == ClientComponents::DepthStencil) {
            let unpacker = Unpacker::new(to.workers.level(), layout, to.transfer, Unpacked::Stencil);
            let mut values = vec![0; rect.width()];
            for row in 0..rect.height() {
                unpacker.row(self.image.row(row, 0), &mut values);
                plane.write(rect.strip(row..row + 1), &values, 0);
            }
        }
        to.compress();
    }
}
