//! How the pixels of planes and the texels of textures are stored.
//!
//! Between storage and client memory, pixels travel in *rows* of `u32`: four words a pixel for a floating-point colour
//! (red, green, blue and alpha as `f32`), and otherwise the one word that a plane would hold.

use super::{DEPTH_MAX, half};
use crate::math::Vec4;

/// The type of each stored channel.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Component {
    #[default]
    Unorm8,
    /// As `Unorm8`, with red, green and blue in the sRGB encoding.
    Srgb8,
    Float16,
    Float32,
    /// From 0 to [`DEPTH_MAX`], in a word.
    Depth24,
    /// The bits of an `f32` from 0 to 1, which are ordered as integers are.
    Depth32F,
    /// A word that is never averaged, such as a colour index or a stencil value.
    Index,
}

/// Four 8-bit channels are the word `0xAARRGGBB`. Other channels lie in order, the first at the lowest address.
///
/// A plane has the first `channels` of red, green, blue and alpha, and always four if they have 8 bits. A texel has
/// the channels of its [`BaseFormat`], or all four, expanded as [`BaseFormat::expand`] does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct PixelFormat {
    pub component: Component,
    /// 1, 2 or 4.
    pub channels: u8,
}

impl Default for PixelFormat {
    fn default() -> PixelFormat {
        PixelFormat::RGBA8
    }
}

impl PixelFormat {
    pub const RGBA8: PixelFormat = PixelFormat { component: Component::Unorm8, channels: 4 };
    pub const SRGB8_ALPHA8: PixelFormat = PixelFormat { component: Component::Srgb8, channels: 4 };
    pub const RGBA16F: PixelFormat = PixelFormat { component: Component::Float16, channels: 4 };
    pub const RGBA32F: PixelFormat = PixelFormat { component: Component::Float32, channels: 4 };
    pub const DEPTH24: PixelFormat = PixelFormat { component: Component::Depth24, channels: 1 };
    pub const DEPTH32F: PixelFormat = PixelFormat { component: Component::Depth32F, channels: 1 };
    pub const INDEX: PixelFormat = PixelFormat { component: Component::Index, channels: 1 };

    /// The bits of a channel that carry its value.
    pub fn channel_bits(self) -> u32 {
        match self.component {
            Component::Unorm8 | Component::Srgb8 | Component::Index => 8,
            Component::Float16 => 16,
            Component::Depth24 => 24,
            Component::Float32 | Component::Depth32F => 32,
        }
    }

    /// The size of a texel.
    #[inline(always)]
    pub fn bytes(self) -> usize {
        let channel = match self.component {
            Component::Unorm8 | Component::Srgb8 => 1,
            Component::Float16 => 2,
            _ => 4,
        };
        channel * usize::from(self.channels)
    }

    /// The words that a pixel takes in a plane.
    #[inline(always)]
    pub fn words(self) -> usize {
        self.bytes().div_ceil(4)
    }

    /// The words that a pixel takes in a row.
    #[inline(always)]
    pub fn row_words(self) -> usize {
        if self.is_float_color() { 4 } else { 1 }
    }

    #[inline(always)]
    pub fn is_float_color(self) -> bool {
        matches!(self.component, Component::Float16 | Component::Float32)
    }

    #[inline(always)]
    pub fn is_depth(self) -> bool {
        matches!(self.component, Component::Depth24 | Component::Depth32F)
    }

    /// The same storage, with any sRGB encoding ignored.
    pub fn without_srgb(self) -> PixelFormat {
        if self.component == Component::Srgb8 { PixelFormat { component: Component::Unorm8, ..self } } else { self }
    }

    /// The words of a floating-point colour in a plane. Only the first [`PixelFormat::words`] count.
    #[inline(always)]
    pub fn float_to_words(self, color: Vec4) -> [u32; 4] {
        let [r, g, b, a] = color;
        match self.component {
            Component::Float16 => [half::pack_pair(r, g), half::pack_pair(b, a), 0, 0],
            _ => color.map(f32::to_bits),
        }
    }

    /// The reverse of [`PixelFormat::float_to_words`]. Missing channels are those of (0, 0, 0, 1).
    #[inline(always)]
    pub fn float_from_words(self, words: [u32; 4]) -> Vec4 {
        let [r, g, b, a] = match self.component {
            Component::Float16 => bytemuck::cast([half::unpack_pair(words[0]), half::unpack_pair(words[1])]),
            _ => words.map(f32::from_bits),
        };
        match self.channels {
            1 => [r, 0.0, 0.0, 1.0],
            2 => [r, g, 0.0, 1.0],
            _ => [r, g, b, a],
        }
    }

    /// The stored form of a depth, which is clamped to the range from 0 to 1.
    #[inline(always)]
    pub fn encode_depth(self, depth: f64) -> u32 {
        match self.component {
            Component::Depth32F => (super::element::clamp(depth) as f32).to_bits(),
            _ => super::element::quantize(depth, DEPTH_MAX.into()),
        }
    }

    #[inline(always)]
    pub fn decode_depth(self, word: u32) -> f64 {
        match self.component {
            Component::Depth32F => f32::from_bits(word).into(),
            _ => f64::from(word & DEPTH_MAX) * (1.0 / f64::from(DEPTH_MAX)),
        }
    }
}

/// The components that an image has (OpenGL 2.1, table 3.15).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BaseFormat {
    Alpha,
    Luminance,
    LuminanceAlpha,
    Intensity,
    Red,
    Rg,
    Rgb,
    Rgba,
    Depth,
    DepthStencil,
}

impl BaseFormat {
    /// The channels of a texel at its own size. RGB is padded with an alpha of 1.
    pub fn channels(self) -> u8 {
        match self {
            BaseFormat::LuminanceAlpha | BaseFormat::Rg => 2,
            BaseFormat::Rgb | BaseFormat::Rgba => 4,
            _ => 1,
        }
    }

    pub fn has_alpha(self) -> bool {
        matches!(self, BaseFormat::Alpha | BaseFormat::LuminanceAlpha | BaseFormat::Intensity | BaseFormat::Rgba)
    }

    /// The colour that is sampled from a texel which was given `color`. A depth is taken from red.
    #[inline(always)]
    pub fn expand(self, color: Vec4) -> Vec4 {
        let [r, g, b, a] = color;
        match self {
            BaseFormat::Alpha => [0.0, 0.0, 0.0, a],
            BaseFormat::Luminance => [r, r, r, 1.0],
            BaseFormat::LuminanceAlpha => [r, r, r, a],
            BaseFormat::Intensity | BaseFormat::Depth | BaseFormat::DepthStencil => [r; 4],
            BaseFormat::Red => [r, 0.0, 0.0, 1.0],
            BaseFormat::Rg => [r, g, 0.0, 1.0],
            BaseFormat::Rgb => [r, g, b, 1.0],
            BaseFormat::Rgba => color,
        }
    }
}
