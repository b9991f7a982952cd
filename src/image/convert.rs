//! Conversions of rows (see [`PixelFormat`]): to and from texels, and between formats.

use super::swizzle::{A, G, R, Shuffle};
use super::{BaseFormat, Component, PixelFormat, Swizzle, half, pack_color, srgb, unpack_color};
use crate::math::Vec4;
use crate::simd::Level;
use crate::with_simd;
use bytemuck::{cast_slice, cast_slice_mut};

/// Converts between the texels of an image and rows of their expanded colours.
#[derive(Clone, Copy, Debug)]
pub struct TexelCodec {
    pub base: BaseFormat,
    pub format: PixelFormat,
}

impl TexelCodec {
    /// Whether texels have the form of a row.
    #[inline(always)]
    pub fn is_identity(self) -> bool {
        self.format.bytes() == 4 * self.format.row_words()
    }

    /// Which of red, green, blue and alpha each stored channel is.
    #[inline(always)]
    fn stored_channels(self) -> [usize; 4] {
        match self.base {
            _ if self.format.channels == 4 => [0, 1, 2, 3],
            BaseFormat::Alpha => [3; 4],
            BaseFormat::LuminanceAlpha => [0, 3, 3, 3],
            _ => [0, 1, 1, 1],
        }
    }

    /// For the first two stored channels of an 8-bit format, their bytes in a colour.
    fn stored_bytes(self) -> [u8; 2] {
        let [first, second, ..] = self.stored_channels();
        [first, second].map(|channel| [R, G, 0, A][channel])
    }

    pub fn encode(self, level: Level, pixels: &[u32], texels: &mut [u8]) {
        let channels = usize::from(self.format.channels);
        match self.format.component {
            _ if self.is_identity() => texels.copy_from_slice(cast_slice(pixels)),
            Component::Float16 => {
                with_simd!(level, _simd => self.narrow(cast_slice(pixels), cast_slice_mut(texels), half::from_f32));
            }
            Component::Float32 => self.narrow(cast_slice(pixels), cast_slice_mut(texels), f32::to_bits),
            _ => {
                let [first, second] = self.stored_bytes();
                Shuffle::new(Swizzle([first, second, 0, 0]), 4, channels).row(level, cast_slice(pixels), texels);
            }
        }
    }

    pub fn decode(self, level: Level, texels: &[u8], pixels: &mut [u32]) {
        let channels = usize::from(self.format.channels);
        match self.format.component {
            _ if self.is_identity() => cast_slice_mut(pixels).copy_from_slice(texels),
            Component::Float16 => {
                with_simd!(level, _simd => self.widen(cast_slice(texels), cast_slice_mut(pixels), half::to_f32));
            }
            Component::Float32 => self.widen(cast_slice(texels), cast_slice_mut(pixels), f32::from_bits),
            _ => {
                let mut picks = [Swizzle::ZERO; 4];
                for (channel, byte) in (0..self.format.channels).zip(self.stored_bytes()) {
                    picks[usize::from(byte)] = channel;
                }
                let expansion = Swizzle(picks).then(Swizzle::to_texel(self.base));
                Shuffle::new(expansion, channels, 4).row(level, texels, cast_slice_mut(pixels));
            }
        }
    }

    #[inline(always)]
    fn narrow<T>(self, colors: &[Vec4], texels: &mut [T], convert: impl Fn(f32) -> T) {
        if self.format.channels == 4 {
            return texels.iter_mut().zip(colors.as_flattened()).for_each(|(out, &value)| *out = convert(value));
        }
        let stored = self.stored_channels();
        for (texel, color) in texels.chunks_exact_mut(self.format.channels.into()).zip(colors) {
            texel.iter_mut().zip(stored).for_each(|(out, channel)| *out = convert(color[channel]));
        }
    }

    #[inline(always)]
    fn widen<T: Copy>(self, texels: &[T], colors: &mut [Vec4], convert: impl Fn(T) -> f32) {
        if self.format.channels == 4 {
            return colors.as_flattened_mut().iter_mut().zip(texels).for_each(|(out, &value)| *out = convert(value));
        }
        let stored = self.stored_channels();
        for (texel, out) in texels.chunks_exact(self.format.channels.into()).zip(colors) {
            let mut color = [0.0; 4];
            texel.iter().zip(stored).for_each(|(&value, channel)| color[channel] = convert(value));
            *out = self.base.expand(color);
        }
    }
}

/// Whether [`convert_row`] between these formats is a plain copy.
pub fn rows_agree(from: PixelFormat, to: PixelFormat) -> bool {
    from.component == to.component || from.is_float_color() && to.is_float_color()
}

/// Converts colours to colours, or depths to depths. An sRGB format is decoded or encoded on the way.
pub fn convert_row(level: Level, (from, pixels): (PixelFormat, &[u32]), (to, out): (PixelFormat, &mut [u32])) {
    #[inline(always)]
    fn each<T: Copy, U>(pixels: &[T], out: &mut [U], convert: impl Fn(T) -> U) {
        out.iter_mut().zip(pixels).for_each(|(out, &pixel)| *out = convert(pixel));
    }
    match (from.component, to.component) {
        _ if rows_agree(from, to) => out.copy_from_slice(pixels),
        _ if from.is_depth() => each(pixels, out, |depth| to.encode_depth(from.decode_depth(depth))),
        (Component::Unorm8, Component::Srgb8) => each(pixels, out, |color| srgb::encode(unpack_color(color))),
        (Component::Srgb8, Component::Unorm8) => each(pixels, out, |color| pack_color(srgb::decode(color))),
        (Component::Srgb8, _) => each(pixels, cast_slice_mut(out), srgb::decode),
        (_, Component::Srgb8) => each(cast_slice(pixels), out, srgb::encode),
        (Component::Unorm8, _) => with_simd!(level, _simd => each(pixels, cast_slice_mut(out), unpack_color)),
        _ => with_simd!(level, _simd => each(cast_slice(pixels), out, pack_color)),
    }
}
