//! Reading texture images and their properties back (sections 6.1.3 and 6.1.4).

use super::formats::Encoding;
use super::target::ImageTarget;
use crate::context::Context;
use crate::context::pixel::{Wanted, parse_format};
use crate::gl::{self, ClientPtrMut, Error, GLenum, Result, Value, require};
use crate::image::{BaseFormat, ColorSource, Components, Packer, Scalar, Swizzle, Texels, Transfer, Workers};

impl Context {
    /// gl: `GetTexLevelParameter{i,f}v`
    pub fn get_tex_level_parameter(&mut self, target: GLenum, level: i32, pname: GLenum) -> Result<Value> {
        let place = ImageTarget::parse(target, None)?.at_level(level)?;
        let shape = self.image_shape(place).ok();
        let format = shape.map(|shape| shape.format);
        let paletted = format.is_some_and(|format| format.encoding == Encoding::Indexed);
        let palette = paletted.then(|| self.palette_of(&self.textures.object(place.kind, place.proxy).lock()));
        let colors = palette.map(|palette| palette.format).or(format);
        let size = |axis: usize| shape.map_or(0, |shape| shape.size[axis]).into();
        let bits = |present: bool, count: u32| Value::from(if present { count } else { 0 });
        Ok(match pname {
            gl::TEXTURE_WIDTH => size(0),
            gl::TEXTURE_HEIGHT => size(1),
            gl::TEXTURE_DEPTH => size(2),
            gl::TEXTURE_BORDER => shape.map_or(0, |shape| shape.border[0]).into(),
            gl::TEXTURE_INTERNAL_FORMAT => format.map_or(u32::from(!place.proxy), |format| format.token).into(),
            gl::TEXTURE_RED_SIZE..=gl::TEXTURE_INTENSITY_SIZE => {
                colors.map_or(0, |colors| colors.component_bits()[(pname - gl::TEXTURE_RED_SIZE) as usize]).into()
            }
            gl::TEXTURE_DEPTH_SIZE => bits(format.is_some_and(|format| format.is_depth()), 24),
            gl::TEXTURE_STENCIL_SIZE => bits(format.is_some_and(|format| format.base == BaseFormat::DepthStencil), 8),
            gl::TEXTURE_INDEX_SIZE_EXT => bits(paletted, 8),
            gl::TEXTURE_COMPRESSED => format.is_some_and(|format| format.s3tc().is_some()).into(),
            gl::TEXTURE_COMPRESSED_IMAGE_SIZE => {
                let bytes =
                    shape.and_then(|shape| Some(shape.format.s3tc()?.image_bytes(shape.size[0], shape.size[1])));
                bytes.filter(|_| !place.proxy).ok_or(Error::InvalidOperation(""))?.into()
            }
            _ => return Err(Error::InvalidEnum("")),
        })
    }

    /// The bytes that `glGetTexImage` writes.
    pub fn tex_image_extent(&self, target: GLenum, level: i32, format: GLenum, data_type: GLenum) -> usize {
        let Ok(place) = ImageTarget::parse_real(target, None, level) else { return 0 };
        let size = self.textures.object(place.kind, false).lock().image(place.index()).map(|image| image.shape.size);
        let Some(size) = size else { return 0 };
        let dimensions = super::target::dimensions(place.kind);
        self.packed_bytes(parse_format(format, data_type).map(|format| Wanted::image(format, size, dimensions)))
    }

    /// The bytes that `glGetCompressedTexImage` writes.
    pub fn compressed_tex_image_extent(&self, target: GLenum, level: i32) -> usize {
        let Ok(place) = ImageTarget::parse_real(target, None, level) else { return 0 };
        let len = self.textures.object(place.kind, false).lock().image(place.index()).map(|image| image.blocks.len());
        self.packed_bytes(Ok(Wanted::array(Scalar::U8, len.unwrap_or(0))))
    }

    /// gl: `GetTexImage`
    pub fn get_tex_image(
        &mut self,
        target: GLenum,
        level: i32,
        format: GLenum,
        data_type: GLenum,
        pixels: ClientPtrMut,
    ) -> Result {
        let place = ImageTarget::parse_real(target, None, level)?;
        let format = parse_format(format, data_type)?;
        require(format.components != Components::StencilIndex, Error::InvalidEnum(""))?;
        let object = self.textures.object(place.kind, false);
        let mut contents = object.lock();
        let palette = self.palette_of(&contents);
        let Some(image) = contents.image_mut(place) else { return Ok(()) };
        let shape = image.shape;
        let paletted = image.shape.format.encoding == Encoding::Indexed;
        let possible = match format.components {
            Components::ColorIndex => paletted,
            Components::Depth => shape.format.is_depth(),
            Components::DepthStencil => shape.format.base == BaseFormat::DepthStencil,
            _ => !shape.format.is_depth(),
        };
        require(possible, Error::InvalidOperation(""))?;
        self.settle(image)?;
        let (texels, base) = if paletted && format.components.is_color() {
            (image.colors(&self.queue, &palette)?, palette.format.base)
        } else {
            (image.texels.clone(), shape.format.base)
        };
        drop(contents);
        let wanted = Wanted::image(format, shape.size, super::target::dimensions(place.kind));
        texels.map_or(Ok(()), |texels| self.write_texels(pixels, wanted, &texels, base))
    }

    /// Returns texels to the program, with no pixel transfer.
    pub(super) fn write_texels(
        &self,
        pointer: ClientPtrMut,
        wanted: Wanted,
        texels: &Texels,
        format: BaseFormat,
    ) -> Result {
        let layout = self.pack_layout(wanted)?;
        let identity = Transfer::IDENTITY;
        let [width, _, depth] = texels.size();
        let source = ColorSource { swizzle: Swizzle::from_texel(format), sum_luminance: false };
        let packer = Packer::new(self.queue.level(), &layout, &identity, source);
        self.write_image(pointer, (&layout, &layout), |bytes| {
            for z in 0..depth {
                packer.layer(&self.queue, bytes, z, &|rows, out| {
                    rows.zip(out.chunks_mut(width)).for_each(|(y, out)| out.copy_from_slice(texels.row(y, z)));
                });
            }
        })
    }

    /// gl: `GetCompressedTexImage`
    pub fn get_compressed_tex_image(&mut self, target: GLenum, level: i32, data: ClientPtrMut) -> Result {
        let place = ImageTarget::parse_real(target, None, level)?;
        let object = self.textures.object(place.kind, false);
        let contents = object.lock();
        let image = contents.image(place.index()).filter(|image| image.shape.format.s3tc().is_some());
        self.write_array(data, Scalar::U8, &image.ok_or(Error::InvalidOperation(""))?.blocks)
    }
}
