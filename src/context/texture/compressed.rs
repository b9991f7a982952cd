//! Texture images that come compressed (section 3.8.3). Only two-dimensional ones have a compressed format.

use super::formats::InternalFormat;
use super::images::{Change, Definition, Region};
use super::target::{ImageTarget, PROXIES};
use crate::context::Context;
use crate::context::pixel::Wanted;
use crate::gl::{self, ClientPtr, Error, GLenum, Result, require};
use crate::image::{S3tc, Scalar, Texels};

fn parse_compressed(format: GLenum) -> Result<S3tc> {
    InternalFormat::parse(format).and_then(InternalFormat::s3tc).ok_or(Error::InvalidEnum(""))
}

/// The blocks of an image of `size`, which the program says take `bytes`.
fn wanted_blocks(s3tc: S3tc, size: [usize; 3], bytes: i32) -> Result<Wanted> {
    let bytes = gl::length(bytes)?;
    require(bytes == s3tc.image_bytes(size[0], size[1]), Error::InvalidValue(""))
        .map(|()| Wanted::array(Scalar::U8, bytes))
}

fn store_blocks(
    context: &Context,
    (s3tc, source): (S3tc, &[u8]),
    texels: &mut Texels,
    blocks: &mut [u8],
    region: Region,
) {
    let pitch = s3tc.pitch(texels.size()[0]);
    let [x, y, _] = region.start;
    for (from, to) in source.chunks(s3tc.pitch(region.size[0])).zip(blocks[y / 4 * pitch..].chunks_mut(pitch)) {
        to[s3tc.pitch(x)..][..from.len()].copy_from_slice(from);
    }
    s3tc.decode(&context.queue, blocks, region.rect(), texels);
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
        let checked = ImageTarget::parse(target, Some(2)).and_then(|place| {
            let s3tc = parse_compressed(format)?;
            Ok((Definition::new(place.at_level(level)?, format, [width, height, 1], border)?, s3tc))
        });
        if PROXIES.parse(target).is_ok() {
            return self.define_image(&checked?.0, None);
        }
        let command = checked.and_then(|(definition, s3tc)| {
            Ok(((definition, s3tc), wanted_blocks(s3tc, definition.shape.size, bytes)?))
        });
        self.run_with_image(data, command, |context, (definition, s3tc), image| {
            let Some(source) = image.map(|image| (*s3tc, image.bytes)) else {
                return context.define_image(definition, None);
            };
            context.define_image(
                definition,
                Some(&|context, texels, blocks, region| store_blocks(context, source, texels, blocks, region)),
            )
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
        let command = ImageTarget::parse_real(target, Some(2), level).and_then(|place| {
            let s3tc = parse_compressed(format)?;
            let change = Change::new(place, [x, y, 0], [width, height, 1])?;
            Ok(((change, s3tc), wanted_blocks(s3tc, change.size, bytes)?))
        });
        self.run_with_image(data, command, |context, (change, s3tc), image| {
            let shape = context.image_shape(change.place)?;
            require(shape.format.s3tc() == Some(*s3tc), Error::InvalidOperation(""))?;
            let region = change.region(&shape)?;
            let Some(source) = image.map(|image| (*s3tc, image.bytes)) else { return Ok(()) };
            context.change_image(change.place, &shape, region, &|context, texels, blocks, region| {
                store_blocks(context, source, texels, blocks, region)
            })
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
        let error = Err(Error::InvalidEnum(""));
        if PROXIES.parse(target).is_ok() { error } else { self.run_or_record(error, |_, ()| Ok(())) }
    }
}
