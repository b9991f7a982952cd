//! Internal formats (tables 3.15 to 3.17). Whatever size is asked for, a colour component has 8 bits and a depth 24.

use super::Renderable;
use crate::gl::{self, GLenum};
use crate::image::{BaseFormat, Components, S3tc, Swizzle, Unpacked};
use crate::settings::settings;

/// The compressed formats that suit any image; DXT1 with alpha does not.
pub fn general_compressed() -> &'static [GLenum] {
    if settings().hides("GL_EXT_texture_compression_s3tc") {
        return &[];
    }
    &[gl::COMPRESSED_RGB_S3TC_DXT1_EXT, gl::COMPRESSED_RGBA_S3TC_DXT3_EXT, gl::COMPRESSED_RGBA_S3TC_DXT5_EXT]
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    Plain,
    Compressed(S3tc),
    /// Indexes into a palette, whose format stands in for the base format.
    Indexed,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct InternalFormat {
    /// What a query returns.
    pub token: GLenum,
    pub base: BaseFormat,
    pub encoding: Encoding,
}

impl InternalFormat {
    pub fn parse(token: GLenum) -> Option<InternalFormat> {
        use BaseFormat::{Alpha, Depth, DepthStencil, Intensity, Luminance, LuminanceAlpha, Rgb, Rgba};
        use Encoding::{Compressed, Indexed, Plain};
        // The generic compressed formats may stay uncompressed, which is both faster and exact.
        let token = match token {
            gl::COMPRESSED_ALPHA => gl::ALPHA,
            gl::COMPRESSED_LUMINANCE => gl::LUMINANCE,
            gl::COMPRESSED_LUMINANCE_ALPHA => gl::LUMINANCE_ALPHA,
            gl::COMPRESSED_INTENSITY => gl::INTENSITY,
            gl::COMPRESSED_RGB => gl::RGB,
            gl::COMPRESSED_RGBA => gl::RGBA,
            _ => token,
        };
        let (base, encoding) = match token {
            gl::ALPHA | gl::ALPHA4..=gl::ALPHA16 => (Alpha, Plain),
            1 | gl::LUMINANCE | gl::LUMINANCE4..=gl::LUMINANCE16 => (Luminance, Plain),
            2 | gl::LUMINANCE_ALPHA | gl::LUMINANCE4_ALPHA4..=gl::LUMINANCE16_ALPHA16 => (LuminanceAlpha, Plain),
            gl::INTENSITY..=gl::INTENSITY16 => (Intensity, Plain),
            3 | gl::RGB | gl::R3_G3_B2 | gl::RGB2_EXT..=gl::RGB16 => (Rgb, Plain),
            4 | gl::RGBA | gl::RGBA2..=gl::RGBA16 => (Rgba, Plain),
            gl::DEPTH_COMPONENT | gl::DEPTH_COMPONENT16..=gl::DEPTH_COMPONENT32 => (Depth, Plain),
            gl::DEPTH_STENCIL | gl::DEPTH24_STENCIL8 => (DepthStencil, Plain),
            gl::COMPRESSED_RGB_S3TC_DXT1_EXT => (Rgb, Compressed(S3tc::Dxt1)),
            gl::COMPRESSED_RGBA_S3TC_DXT1_EXT => (Rgba, Compressed(S3tc::Dxt1Alpha)),
            gl::COMPRESSED_RGBA_S3TC_DXT3_EXT => (Rgba, Compressed(S3tc::Dxt3)),
            gl::COMPRESSED_RGBA_S3TC_DXT5_EXT => (Rgba, Compressed(S3tc::Dxt5)),
            gl::COLOR_INDEX1_EXT..=gl::COLOR_INDEX16_EXT => (Rgba, Indexed),
            _ => return None,
        };
        Some(InternalFormat { token, base, encoding })
    }

    pub fn is_depth(self) -> bool {
        matches!(self.base, BaseFormat::Depth | BaseFormat::DepthStencil)
    }

    pub fn s3tc(self) -> Option<S3tc> {
        if let Encoding::Compressed(format) = self.encoding { Some(format) } else { None }
    }

    /// What client pixels become in an image of this format; `None` if it does not take them.
    pub fn unpacked(self, components: Components) -> Option<Unpacked> {
        match (components, self.base) {
            (Components::ColorIndex, _) if self.encoding == Encoding::Indexed => Some(Unpacked::Index),
            (Components::DepthStencil, BaseFormat::DepthStencil) => Some(Unpacked::DepthStencil),
            (Components::Depth | Components::DepthStencil, _) => self.is_depth().then_some(Unpacked::Depth),
            (Components::StencilIndex, _) => None,
            _ => (!self.is_depth() && self.encoding != Encoding::Indexed)
                .then(|| Unpacked::Color(Swizzle::to_texel(self.base))),
        }
    }

    /// The bits of red, green, blue, alpha, luminance and intensity, which is the order of the tokens that query them.
    pub fn component_bits(self) -> [u32; 6] {
        match (self.s3tc(), self.base) {
            (Some(S3tc::Dxt1), _) => [5, 6, 5, 0, 0, 0],
            (Some(S3tc::Dxt1Alpha), _) => [5, 6, 5, 1, 0, 0],
            (Some(S3tc::Dxt3), _) => [5, 6, 5, 4, 0, 0],
            (Some(S3tc::Dxt5), _) => [5, 6, 5, 8, 0, 0],
            (None, BaseFormat::Alpha) => [0, 0, 0, 8, 0, 0],
            (None, BaseFormat::Luminance) => [0, 0, 0, 0, 8, 0],
            (None, BaseFormat::LuminanceAlpha) => [0, 0, 0, 8, 8, 0],
            (None, BaseFormat::Intensity) => [0, 0, 0, 0, 0, 8],
            (None, BaseFormat::Red) => [8, 0, 0, 0, 0, 0],
            (None, BaseFormat::Rg) => [8, 8, 0, 0, 0, 0],
            (None, BaseFormat::Rgb) => [8, 8, 8, 0, 0, 0],
            (None, BaseFormat::Rgba) => [8, 8, 8, 8, 0, 0],
            (None, BaseFormat::Depth | BaseFormat::DepthStencil) => [0; 6],
        }
    }

    pub fn renderable(self, size: [usize; 2]) -> Renderable {
        let color = self.encoding == Encoding::Plain && matches!(self.base, BaseFormat::Rgb | BaseFormat::Rgba);
        let alpha = color && self.base == BaseFormat::Rgba;
        let stencil = self.base == BaseFormat::DepthStencil;
        Renderable { token: self.token, size, color, alpha, depth: self.is_depth(), stencil }
    }
}
