//! Texture images that come compressed (section 3.8.3). Only two-dimensional ones have a compressed format.

use super::define::{ImageDefinition, SubImage};
use super::image::{ImageData, ImageDestination};
use super::target::{ImageTarget, PROXIES};
use crate::context::Context;
use crate::context::internal_format::InternalFormat;
use crate::context::pixel::ClientImageShape;
use crate::gl::{self, ClientPtr, Error, GLenum, Result, require};
use crate::image::{ElementType, S3tc};

fn parse_compressed(format: GLenum) -> Result<S3tc> {
    InternalFormat::parse(format)
        .and_then(|format| format.s3tc)
        .ok_or(Error::InvalidEnum("the format is not a compressed one"))
}

/// The blocks of an image of `size`, which the program says take `bytes`.
fn compressed_shape(s3tc: S3tc, size: [usize; 3], bytes: i32) -> Result<ClientImageShape> {
    let bytes = gl::length(bytes)?;
    require(
        bytes == s3tc.image_bytes(size[0], size[1]),
        Error::InvalidValue("the size in bytes is not that of the image"),
    )
    .map(|()| ClientImageShape::array(ElementType::U8, bytes))
}

/// S3TC blocks on their way into an image.
struct CompressedBlocks<'a>(S3tc, &'a [u8]);

impl ImageData for CompressedBlocks<'_> {
    fn store(&self, to: ImageDestination) {
        let CompressedBlocks(s3tc, blocks) = *self;
        let pitch = s3tc.pitch(to.texels.size()[0]);
        let [x, y, _] = to.region.start;
        let rows = to.blocks[y / 4 * pitch..].chunks_mut(pitch);
        for (new, row) in blocks.chunks(s3tc.pitch(to.region.size[0])).zip(rows) {
            row[s3tc.pitch(x)..][..new.len()].copy_from_slice(new);
        }
        s3tc.decode(to.workers, to.blocks, to.region.rect(), to.texels);
    }
}

impl Context {
    /// gl: `CompressedTexImage2D records`
    pub fn compressed_tex_image_2d(
        &mut self,
        target: GLenum,
        level: i32,
        format: GLenum,
        sizes: [i32; 3],
        bytes: i32,
        data: ClientPtr,
    ) -> Result {
        let [width, height, border] = sizes;
        let checked = ImageTarget::parse(target, Some(2)).and_then(|target| {
            let s3tc = parse_compressed(format)?;
            Ok((ImageDefinition::new(target.at_level(level)?, format, [width, height, 1], border)?, s3tc))
        });
        if PROXIES.parse(target).is_ok() {
            return self.define_image(&checked?.0, None);
        }
        let command = checked.and_then(|(definition, s3tc)| {
            Ok(((definition, s3tc), compressed_shape(s3tc, definition.shape.size, bytes)?))
        });
        self.run_with_image(data, command, |context, (definition, s3tc), image| {
            let blocks = image.map(|image| CompressedBlocks(*s3tc, image.bytes));
            context.define_image(definition, blocks.as_ref().map(|blocks| blocks as _))
        })
    }

    /// gl: `CompressedTexSubImage2D records`
    pub fn compressed_tex_sub_image_2d(
        &mut self,
        target: GLenum,
        level: i32,
        area: [i32; 4],
        format: GLenum,
        bytes: i32,
        data: ClientPtr,
    ) -> Result {
        let [x, y, width, height] = area;
        let command = ImageTarget::parse_real(target, Some(2), level).and_then(|target| {
            let s3tc = parse_compressed(format)?;
            let part = SubImage::new(target, [x, y, 0], [width, height, 1])?;
            Ok(((part, format, s3tc), compressed_shape(s3tc, part.size, bytes)?))
        });
        self.run_with_image(data, command, |context, (part, format, s3tc), image| {
            let shape = context.textures.image_shape(part.target)?;
            require(shape.format.token == *format, Error::InvalidOperation("the image has another format"))?;
            let region = part.region(&shape)?;
            let Some(image) = image else { return Ok(()) };
            context.change_image(part.target, &shape, region, &CompressedBlocks(*s3tc, image.bytes))
        })
    }

    /// gl: `CompressedTexImage1D records`
    pub fn compressed_tex_image_1d(&mut self, target: GLenum, _arguments: [i32; 5], _data: ClientPtr) -> Result {
        self.refuse_compressed(target)
    }

    /// gl: `CompressedTexImage3D records`
    pub fn compressed_tex_image_3d(&mut self, target: GLenum, _arguments: [i32; 7], _data: ClientPtr) -> Result {
        self.refuse_compressed(target)
    }

    /// gl: `CompressedTexSubImage1D records`
    pub fn compressed_tex_sub_image_1d(&mut self, target: GLenum, _arguments: [i32; 5], _data: ClientPtr) -> Result {
        self.refuse_compressed(target)
    }

    /// gl: `CompressedTexSubImage3D records`
    pub fn compressed_tex_sub_image_3d(&mut self, target: GLenum, _arguments: [i32; 9], _data: ClientPtr) -> Result {
        self.refuse_compressed(target)
    }

    /// No format is valid for one or three dimensions.
    fn refuse_compressed(&mut self, target: GLenum) -> Result {
        let error = Err(Error::InvalidEnum("only two-dimensional images can be compressed"));
        if PROXIES.parse(target).is_ok() { error } else { self.run_or_record(error, |_, ()| Ok(())) }
    }
}
