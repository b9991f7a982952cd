//! Texture images from client pixels (sections 3.8.1 and 3.8.2).

use super::formats::InternalFormat;
use super::images::{Change, Definition, Region, compress};
use super::target::{ImageTarget, PROXIES};
use crate::context::Context;
use crate::context::pixel::{Wanted, parse_format};
use crate::gl::{ClientPtr, Error, GLenum, Result};
use crate::image::{ClientImage, DEPTH_MAX, Texels, Unpacked, Unpacker, Workers};

/// From this many texels on, blank rows are not written over blank ones, and so take no memory. Font libraries start
/// with a blank atlas of the largest size, which would take 128 MiB or more.
const LARGE: usize = 1 << 22;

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
        let command = ImageTarget::parse(target, Some(dimensions)).and_then(|place| {
            let definition = Definition::new(place.at_level(level)?, internal, [width, height, depth], border)?;
            let format = parse_format(format[0], format[1])?;
            let unpacked = definition.shape.format.unpacked(format.components).ok_or(Error::InvalidOperation(""))?;
            Ok(((definition, unpacked), Wanted::image(format, definition.shape.size, dimensions)))
        });
        // Section 5.4: commands on proxies stay out of display lists.
        if PROXIES.parse(target).is_ok() {
            return self.define_image(&command?.0.0, None);
        }
        self.run_with_image(pixels, command, |context, (definition, unpacked), image| {
            let Some(image) = image else { return context.define_image(definition, None) };
            let source = Upload { image, format: definition.shape.format, unpacked: *unpacked, keeps_stencil: false };
            context.define_image(
                definition,
                Some(&|context, texels, blocks, region| source.store(context, texels, blocks, region)),
            )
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
        let command = ImageTarget::parse_real(target, Some(dimensions), level).and_then(|place| {
            let change = Change::new(place, offset, size)?;
            let format = parse_format(format[0], format[1])?;
            Ok(((change, format.components), Wanted::image(format, change.size, dimensions)))
        });
        self.run_with_image(pixels, command, |context, (change, components), image| {
            let shape = context.image_shape(change.place)?;
            let region = change.region(&shape)?;
            let unpacked = shape.format.unpacked(*components).ok_or(Error::InvalidOperation(""))?;
            let Some(image) = image else { return Ok(()) };
            let keeps_stencil = unpacked == Unpacked::Depth && region.size != shape.size;
            let source = Upload { image, format: shape.format, unpacked, keeps_stencil };
            context.change_image(change.place, &shape, region, &|context, texels, blocks, region| {
                source.store(context, texels, blocks, region)
            })
        })
    }
}

/// Client pixels on their way into an image.
struct Upload<'a> {
    image: ClientImage<'a>,
    format: InternalFormat,
    unpacked: Unpacked,
    /// Whether the pixels are depths alone, above which the texels may have stencil values.
    keeps_stencil: bool,
}

impl Upload<'_> {
    fn store(&self, context: &Context, texels: &mut Texels, blocks: &mut [u8], region: Region) {
        let workers = &context.queue;
        let rect = region.rect();
        let unpacker = Unpacker::new(workers.level(), &self.image.layout, &context.pixels.transfer, self.unpacked);
        let large = rect.width() * rect.height() >= LARGE;
        for z in 0..region.size[2] {
            texels.write_rows_shared(workers, rect.rows(), region.start[2] + z, rect.width(), &|y, row| {
                let row = &mut row[rect.columns()];
                let source = self.image.row(y - region.start[1], z);
                if large && !self.keeps_stencil && source.chunks(256).all(|bytes| bytes == &[0; 256][..bytes.len()]) {
                    let mut blank = vec![0; row.len()];
                    unpacker.row(source, &mut blank);
                    if blank == row {
                        return;
                    }
                }
                let old = if self.keeps_stencil { row.to_vec() } else { Vec::new() };
                unpacker.row(source, row);
                row.iter_mut().zip(old).for_each(|(depth, old)| *depth |= old & !DEPTH_MAX);
            });
        }
        compress(workers, self.format, texels, blocks, rect);
    }
}
