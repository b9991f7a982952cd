//! Reading texture images and their properties back (sections 6.1.3 and 6.1.4).

use super::target::ImageTarget;
use crate::context::Context;
use crate::context::internal_format::InternalFormat;
use crate::context::pixel::{ClientImageShape, parse_format};
use crate::gl::{self, ClientPtrMut, Error, GLenum, Result, Value, require};
use crate::image::{
    BaseFormat, ClientComponents, ColorReading, ElementType, ImageWorkers, Packer, PixelFormat, Plane, Swizzle, Texels,
    Transfer,
};

impl Context {
    /// gl: `GetTexLevelParameter{i,f}v`
    pub fn get_tex_level_parameter(&mut self, target: GLenum, level: i32, pname: GLenum) -> Result<Value> {
        let target = ImageTarget::parse(target, None)?.at_level(level)?;
        let shape = self.textures.image_shape(target).ok();
        let format = shape.map(|shape| shape.format);
        let paletted = format.is_some_and(|format| format.is_paletted());
        let palette =
            paletted.then(|| self.textures.palette_of(&self.textures.object(target.kind, target.proxy).lock()));
        let colors = palette.map(|palette| palette.format).or(format);
        let size = |axis: usize| shape.map_or(0, |shape| shape.size[axis]).into();
        let bits = |present: bool, count: u32| Value::from(if present { count } else { 0 });
        Ok(match pname {
            gl::TEXTURE_WIDTH => size(0),
            gl::TEXTURE_HEIGHT => size(1),
            gl::TEXTURE_DEPTH => size(2),
            gl::TEXTURE_BORDER => shape.map_or(0, |shape| shape.border[0]).into(),
            gl::TEXTURE_INTERNAL_FORMAT => format.map_or(u32::from(!target.proxy), |format| format.token).into(),
            gl::TEXTURE_RED_SIZE..=gl::TEXTURE_INTENSITY_SIZE => {
                colors.map_or(0, |colors| colors.component_bits()[(pname - gl::TEXTURE_RED_SIZE) as usize]).into()
            }
            gl::TEXTURE_RED_TYPE..=gl::TEXTURE_DEPTH_TYPE => {
                let component = (pname - gl::TEXTURE_RED_TYPE) as usize;
                let present = |format: &InternalFormat| {
                    *format.component_bits().get(component).unwrap_or(&format.depth_bits()) > 0
                };
                colors.filter(present).map_or(gl::NONE, InternalFormat::component_type).into()
            }
            gl::TEXTURE_DEPTH_SIZE => format.map_or(0, InternalFormat::depth_bits).into(),
            gl::TEXTURE_STENCIL_SIZE => bits(format.is_some_and(|format| format.base == BaseFormat::DepthStencil), 8),
            gl::TEXTURE_INDEX_SIZE_EXT => bits(paletted, 8),
            gl::TEXTURE_COMPRESSED => format.is_some_and(|format| format.s3tc.is_some()).into(),
            gl::TEXTURE_COMPRESSED_IMAGE_SIZE => {
                let bytes = shape.and_then(|shape| shape.compressed_bytes());
                bytes
                    .filter(|_| !target.proxy)
                    .ok_or(Error::InvalidOperation("the image is not compressed, or is a proxy"))?
                    .into()
            }
            _ => return Err(Error::InvalidEnum("the parameter is unknown")),
        })
    }

    /// The bytes that `glGetTexImage` writes.
    pub fn tex_image_extent(&self, target: GLenum, level: i32, format: GLenum, data_type: GLenum) -> usize {
        let Ok(target) = ImageTarget::parse_real(target, None, level) else { return 0 };
        let size = self.textures.object(target.kind, false).lock().image(target.index()).map(|image| image.shape.size);
        let Some(size) = size else { return 0 };
        let dimensions = super::target::dimensions(target.kind);
        self.packed_bytes(
            parse_format(format, data_type).map(|format| ClientImageShape::image(format, size, dimensions)),
        )
    }

    /// The bytes that `glGetCompressedTexImage` writes.
    pub fn compressed_tex_image_extent(&self, target: GLenum, level: i32) -> usize {
        let Ok(target) = ImageTarget::parse_real(target, None, level) else { return 0 };
        let len = self.textures.object(target.kind, false).lock().image(target.index()).map(|image| image.blocks.len());
        self.packed_bytes(Ok(ClientImageShape::array(ElementType::U8, len.unwrap_or(0))))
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
        let target = ImageTarget::parse_real(target, None, level)?;
        let format = parse_format(format, data_type)?;
        require(
            format.components != ClientComponents::StencilIndex,
            Error::InvalidEnum("a texture has no stencil indexes of its own"),
        )?;
        let object = self.textures.object(target.kind, false);
        let mut contents = object.lock();
        let palette = self.textures.palette_of(&contents);
        let Some(image) = contents.image_mut(target) else { return Ok(()) };
        let shape = image.shape;
        let paletted = shape.format.is_paletted();
        let possible = match format.components {
            ClientComponents::ColorIndex => paletted,
            ClientComponents::Depth => shape.format.is_depth(),
            ClientComponents::DepthStencil => shape.format.base == BaseFormat::DepthStencil,
            _ => !shape.format.is_depth(),
        };
        require(possible, Error::InvalidOperation("the format does not go with the image's internal format"))?;
        image.settle(&mut self.image_queue());
        let looks_up = paletted && format.components.is_color();
        let texels = if looks_up { image.colors(&self.queue, &palette)? } else { image.texels.clone() };
        let stencil = image.stencil.clone().filter(|_| format.components == ClientComponents::DepthStencil);
        drop(contents);
        let client_shape = ClientImageShape::image(format, shape.size, super::target::dimensions(target.kind));
        texels.map_or(Ok(()), |texels| self.write_texels(pixels, client_shape, &texels, stencil.as_deref()))
    }

    /// Returns texels to the program, with no pixel transfer.
    pub(super) fn write_texels(
        &self,
        pointer: ClientPtrMut,
        client_shape: ClientImageShape,
        texels: &Texels,
        stencil: Option<&Plane>,
    ) -> Result {
        let layout = self.pack_layout(client_shape)?;
        let identity = Transfer::IDENTITY;
        let [width, _, depth] = texels.size();
        let level = self.queue.level();
        let source = ColorReading { swizzle: Swizzle::from_texel(texels.base_format()), sum_luminance: false };
        let packer = |format| Packer::new(level, &layout, &identity, source).stored_as(format, false);
        self.write_image(pointer, (&layout, &layout), |bytes| {
            let packer_of_texels = packer(texels.format());
            for z in 0..depth {
                packer_of_texels.layer(&self.queue, bytes, z, &|rows, out| {
                    let mut buffer = Vec::new();
                    for (y, out) in rows.zip(out.chunks_mut(width * texels.format().row_words())) {
                        out.copy_from_slice(texels.row(level, y, z, &mut buffer));
                    }
                });
            }
            if let Some(stencil) = stencil {
                let fetch = |rows, out: &mut [u32]| stencil.read(stencil.bounds().strip(rows), out, width);
                packer(PixelFormat::INDEX).layer(&self.queue, bytes, 0, &fetch);
            }
        })
    }

    /// gl: `GetCompressedTexImage`
    pub fn get_compressed_tex_image(&mut self, target: GLenum, level: i32, data: ClientPtrMut) -> Result {
        let target = ImageTarget::parse_real(target, None, level)?;
        let object = self.textures.object(target.kind, false);
        let contents = object.lock();
        let image = contents.image(target.index()).filter(|image| image.shape.format.s3tc.is_some());
        self.write_array(
            data,
            ElementType::U8,
            &image.ok_or(Error::InvalidOperation("the image is not compressed"))?.blocks,
        )
    }
}
