//! The internal formats of textures and renderbuffers (OpenGL 2.1, tables 3.15 to 3.17).
//!
//! Whatever size is asked for, a fixed-point colour component has 8 bits and a fixed-point depth 24.

use crate::gl::{self, GLenum};
use crate::image::{BaseFormat, ClientComponents, Component, PixelFormat, S3tc, Swizzle, Unpacked};
use crate::settings::settings;

/// The compressed formats that suit any image; DXT1 with alpha and the sRGB ones do not.
pub fn general_compressed() -> &'static [GLenum] {
    if settings().hides("GL_EXT_texture_compression_s3tc") {
        return &[];
    }
    &[gl::COMPRESSED_RGB_S3TC_DXT1_EXT, gl::COMPRESSED_RGBA_S3TC_DXT3_EXT, gl::COMPRESSED_RGBA_S3TC_DXT5_EXT]
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct InternalFormat {
    /// What a query returns.
    pub token: GLenum,
    /// For a paletted image, the palette's format stands in for it.
    pub base: BaseFormat,
    /// [`Component::Index`] makes an image paletted.
    pub component: Component,
    pub s3tc: Option<S3tc>,
}

/// The generic compressed formats may stay uncompressed, which is both faster and exact. They then take the token of
/// their base format, the sRGB ones too.
fn uncompressed(token: GLenum) -> GLenum {
    match token {
        gl::COMPRESSED_ALPHA => gl::ALPHA,
        gl::COMPRESSED_LUMINANCE | gl::COMPRESSED_SLUMINANCE => gl::LUMINANCE,
        gl::COMPRESSED_LUMINANCE_ALPHA | gl::COMPRESSED_SLUMINANCE_ALPHA => gl::LUMINANCE_ALPHA,
        gl::COMPRESSED_INTENSITY => gl::INTENSITY,
        gl::COMPRESSED_RED => gl::RED,
        gl::COMPRESSED_RG => gl::RG,
        gl::COMPRESSED_RGB | gl::COMPRESSED_SRGB => gl::RGB,
        gl::COMPRESSED_RGBA | gl::COMPRESSED_SRGB_ALPHA => gl::RGBA,
        _ => token,
    }
}

impl InternalFormat {
    pub const RGBA: InternalFormat =
        InternalFormat { token: gl::RGBA, base: BaseFormat::Rgba, component: Component::Unorm8, s3tc: None };

    pub fn parse(token: GLenum) -> Option<InternalFormat> {
        use BaseFormat::{Alpha, Depth, DepthStencil, Intensity, Luminance, LuminanceAlpha, Red, Rg, Rgb, Rgba};
        use Component::{Depth24, Depth32F, Float16, Float32, Index, Srgb8, Unorm8};
        /// The order of the tokens of `GL_ARB_texture_float`.
        const FLOAT_BASES: [BaseFormat; 6] = [Rgba, Rgb, Alpha, Intensity, Luminance, LuminanceAlpha];
        let is_generic_srgb = (gl::COMPRESSED_SRGB..=gl::COMPRESSED_SLUMINANCE_ALPHA).contains(&token);
        let token = uncompressed(token);
        let (base, component) = match token {
            gl::ALPHA | gl::ALPHA4..=gl::ALPHA16 => (Alpha, Unorm8),
            1 | gl::LUMINANCE | gl::LUMINANCE4..=gl::LUMINANCE16 => (Luminance, Unorm8),
            2 | gl::LUMINANCE_ALPHA | gl::LUMINANCE4_ALPHA4..=gl::LUMINANCE16_ALPHA16 => (LuminanceAlpha, Unorm8),
            gl::INTENSITY..=gl::INTENSITY16 => (Intensity, Unorm8),
            gl::RED | gl::R8 | gl::R16 => (Red, Unorm8),
            gl::RG | gl::RG8 | gl::RG16 => (Rg, Unorm8),
            3 | gl::RGB | gl::R3_G3_B2 | gl::RGB2_EXT..=gl::RGB16 | gl::RGB565 => (Rgb, Unorm8),
            4 | gl::RGBA | gl::RGBA2..=gl::RGBA16 => (Rgba, Unorm8),
            gl::SLUMINANCE | gl::SLUMINANCE8 => (Luminance, Srgb8),
            gl::SLUMINANCE_ALPHA | gl::SLUMINANCE8_ALPHA8 => (LuminanceAlpha, Srgb8),
            gl::SRGB | gl::SRGB8 | gl::COMPRESSED_SRGB_S3TC_DXT1_EXT => (Rgb, Srgb8),
            gl::SRGB_ALPHA | gl::SRGB8_ALPHA8 => (Rgba, Srgb8),
            gl::R16F => (Red, Float16),
            gl::RG16F => (Rg, Float16),
            gl::R32F => (Red, Float32),
            gl::RG32F => (Rg, Float32),
            gl::RGBA16F..=gl::LUMINANCE_ALPHA16F_ARB => (FLOAT_BASES[(token - gl::RGBA16F) as usize], Float16),
            gl::RGBA32F..=gl::LUMINANCE_ALPHA32F_ARB => (FLOAT_BASES[(token - gl::RGBA32F) as usize], Float32),
            gl::DEPTH_COMPONENT | gl::DEPTH_COMPONENT16..=gl::DEPTH_COMPONENT32 => (Depth, Depth24),
            gl::DEPTH_STENCIL | gl::DEPTH24_STENCIL8 => (DepthStencil, Depth24),
            gl::DEPTH_COMPONENT32F => (Depth, Depth32F),
            gl::DEPTH32F_STENCIL8 => (DepthStencil, Depth32F),
            gl::COMPRESSED_RGB_S3TC_DXT1_EXT => (Rgb, Unorm8),
            gl::COMPRESSED_RGBA_S3TC_DXT1_EXT..=gl::COMPRESSED_RGBA_S3TC_DXT5_EXT => (Rgba, Unorm8),
            gl::COMPRESSED_SRGB_ALPHA_S3TC_DXT1_EXT..=gl::COMPRESSED_SRGB_ALPHA_S3TC_DXT5_EXT => (Rgba, Srgb8),
            gl::COLOR_INDEX1_EXT..=gl::COLOR_INDEX16_EXT => (Rgba, Index),
            _ => return None,
        };
        let component = if is_generic_srgb { Srgb8 } else { component };
        let s3tc = match token {
            gl::COMPRESSED_RGB_S3TC_DXT1_EXT | gl::COMPRESSED_SRGB_S3TC_DXT1_EXT => Some(S3tc::Dxt1),
            gl::COMPRESSED_RGBA_S3TC_DXT1_EXT | gl::COMPRESSED_SRGB_ALPHA_S3TC_DXT1_EXT => Some(S3tc::Dxt1Alpha),
            gl::COMPRESSED_RGBA_S3TC_DXT3_EXT | gl::COMPRESSED_SRGB_ALPHA_S3TC_DXT3_EXT => Some(S3tc::Dxt3),
            gl::COMPRESSED_RGBA_S3TC_DXT5_EXT | gl::COMPRESSED_SRGB_ALPHA_S3TC_DXT5_EXT => Some(S3tc::Dxt5),
            _ => None,
        };
        Some(InternalFormat { token, base, component, s3tc })
    }

    pub fn is_depth(self) -> bool {
        matches!(self.base, BaseFormat::Depth | BaseFormat::DepthStencil)
    }

    pub fn is_paletted(self) -> bool {
        self.component == Component::Index
    }

    /// How the texels of such a texture are stored.
    pub fn texel_format(self) -> PixelFormat {
        let channels = match self.component {
            Component::Index => 1,
            Component::Srgb8 => 4,
            _ => self.base.channels(),
        };
        PixelFormat { component: self.component, channels }
    }

    /// What client pixels become in an image of this format; `None` if it does not take them.
    pub fn unpacked(self, components: ClientComponents) -> Option<Unpacked> {
        let format = self.texel_format();
        let swizzle = Swizzle::to_texel(self.base);
        match components {
            ClientComponents::ColorIndex if self.is_paletted() => Some(Unpacked::Index),
            ClientComponents::Depth | ClientComponents::DepthStencil => {
                self.is_depth().then_some(Unpacked::Depth(format))
            }
            ClientComponents::StencilIndex => None,
            _ if self.is_depth() || self.is_paletted() => None,
            _ if format.is_float_color() => Some(Unpacked::FloatColor { swizzle, clamp: false }),
            _ => Some(Unpacked::Color(swizzle)),
        }
    }

    /// The bits of red, green, blue, alpha, luminance and intensity, which is the order of the tokens that query them.
    pub fn component_bits(self) -> [u32; 6] {
        let present = match (self.s3tc, self.base) {
            (Some(S3tc::Dxt1), _) => return [5, 6, 5, 0, 0, 0],
            (Some(S3tc::Dxt1Alpha), _) => return [5, 6, 5, 1, 0, 0],
            (Some(S3tc::Dxt3), _) => return [5, 6, 5, 4, 0, 0],
            (Some(S3tc::Dxt5), _) => return [5, 6, 5, 8, 0, 0],
            (None, BaseFormat::Alpha) => [0, 0, 0, 1, 0, 0],
            (None, BaseFormat::Luminance) => [0, 0, 0, 0, 1, 0],
            (None, BaseFormat::LuminanceAlpha) => [0, 0, 0, 1, 1, 0],
            (None, BaseFormat::Intensity) => [0, 0, 0, 0, 0, 1],
            (None, BaseFormat::Red) => [1, 0, 0, 0, 0, 0],
            (None, BaseFormat::Rg) => [1, 1, 0, 0, 0, 0],
            (None, BaseFormat::Rgb) => [1, 1, 1, 0, 0, 0],
            (None, BaseFormat::Rgba) => [1, 1, 1, 1, 0, 0],
            (None, BaseFormat::Depth | BaseFormat::DepthStencil) => [0; 6],
        };
        present.map(|present| present * self.texel_format().channel_bits())
    }

    /// The bits of red, green, blue and alpha, as a colour buffer has them.
    pub fn channel_bits(self) -> [u32; 4] {
        let [red, green, blue, alpha, luminance, intensity] = self.component_bits();
        [red | luminance | intensity, green, blue, alpha | intensity]
    }

    pub fn depth_bits(self) -> u32 {
        if self.is_depth() { self.texel_format().channel_bits() } else { 0 }
    }

    /// What the queries of a component's type return.
    pub fn component_type(self) -> GLenum {
        let floats = matches!(self.component, Component::Float16 | Component::Float32 | Component::Depth32F);
        if floats { gl::FLOAT } else { gl::UNSIGNED_NORMALIZED }
    }

    /// How such an image is stored while it is drawn into; `None` if it cannot be.
    pub fn plane_format(self) -> Option<PixelFormat> {
        let channels = match (self.component, self.base) {
            (Component::Index, _) => return None,
            _ if self.s3tc.is_some() => return None,
            (Component::Unorm8 | Component::Srgb8, _) | (_, BaseFormat::Alpha | BaseFormat::LuminanceAlpha) => 4,
            (_, base) => base.channels(),
        };
        Some(PixelFormat { component: self.component, channels })
    }
}
