//! Blending in floats, for sRGB and floating-point buffers.

use super::{ColorWriter, Operation, SampleBlocks};
use crate::fragment::depth_stencil::{load, store};
use crate::fragment::float_color::{FloatBlock, FloatColor, floats_to_halves, halves_to_floats, per_channel};
use crate::fragment::{BlendEquation, BlendFactor, BlendFunction};
use crate::image::Component;
use crate::simd::prelude::*;

/// Writes spans that have a mask for each of `N` samples. `spans` says which of `colors` each takes, and `words` has
/// the tile of each word of a pixel.
#[simd]
pub fn write_floats<S: Isa, const N: usize>(
    s: S,
    writer: &ColorWriter,
    masks: &[[u16; N]],
    blocks: &[u8],
    spans: &[u8],
    colors: &[FloatBlock],
    mut words: [Option<&mut SampleBlocks<N>>; 4],
) {
    let component = writer.format.component;
    let constant = FloatColor::splat(s, writer.blend_constant);
    let write_masks = word_masks(writer);
    for ((masks, &block), &span) in masks.iter().zip(blocks).zip(spans) {
        let source = colors[usize::from(span)].load(s);
        let source = if writer.clamps { source.clamped() } else { source };
        for (sample, &mask) in masks.iter().enumerate().filter(|&(_, &mask)| mask != 0) {
            let old = per_channel!(|word| match &words[word] {
                Some(tile) => load(s, &tile[usize::from(block)][sample]),
                None => I::splat(s, 0),
            });
            let mut color = source;
            if let Operation::Blend { rgb, alpha, .. } = writer.operation {
                let terms = Terms { source, destination: decode(component, old), constant };
                color = terms.blend(rgb);
                if alpha != rgb {
                    color.0[3] = terms.blend(alpha).0[3];
                }
            }
            let new = encode(component, color);
            for (word, tile) in words.iter_mut().enumerate() {
                if let Some(tile) = tile {
                    let merged = old[word] ^ ((old[word] ^ new[word]) & write_masks[word] as i32);
                    store(&mut tile[usize::from(block)][sample], s.select_by_bits(mask, merged, old[word]));
                }
            }
        }
    }
}

/// The bits that may change in each word of a pixel.
#[inline(always)]
fn word_masks(writer: &ColorWriter) -> [u32; 4] {
    let [b, g, r, a] = per_channel!(|byte| if writer.mask >> (8 * byte) & 0xff == 0 { 0 } else { u32::MAX });
    match writer.format.component {
        Component::Float32 => [r, g, b, a],
        Component::Float16 => [r & 0xffff | g << 16, b & 0xffff | a << 16, 0, 0],
        _ => [writer.mask, 0, 0, 0],
    }
}

#[inline(always)]
fn decode<S: Isa>(component: Component, words: [I<S>; 4]) -> FloatColor<S> {
    match component {
        Component::Float32 => FloatColor(per_channel!(|c| words[c].bitcast())),
        Component::Float16 => {
            let [red, green] = halves_to_floats(words[0]);
            let [blue, alpha] = halves_to_floats(words[1]);
            FloatColor([red, green, blue, alpha])
        }
        _ => FloatColor::from_srgb(words[0]),
    }
}

#[inline(always)]
fn encode<S: Isa>(component: Component, color: FloatColor<S>) -> [I<S>; 4] {
    let [red, green, blue, alpha] = color.0;
    let unused = I::splat(red.simd, 0);
    match component {
        Component::Float32 => per_channel!(|c| color.0[c].bitcast()),
        Component::Float16 => [floats_to_halves([red, green]), floats_to_halves([blue, alpha]), unused, unused],
        _ => [color.to_srgb(), unused, unused, unused],
    }
}

/// The colours that blending draws on.
#[derive(Clone, Copy)]
struct Terms<S: Isa> {
    source: FloatColor<S>,
    destination: FloatColor<S>,
    constant: FloatColor<S>,
}

impl<S: Isa> Terms<S> {
    #[inline(always)]
    fn blend(&self, function: BlendFunction) -> FloatColor<S> {
        let a = self.times_factor(self.source, function.source).0;
        let b = self.times_factor(self.destination, function.destination).0;
        FloatColor(match function.equation {
            BlendEquation::Add => per_channel!(|c| a[c] + b[c]),
            BlendEquation::Subtract => per_channel!(|c| a[c] - b[c]),
            BlendEquation::ReverseSubtract => per_channel!(|c| b[c] - a[c]),
            BlendEquation::Min => per_channel!(|c| self.source.0[c].min(self.destination.0[c])),
            BlendEquation::Max => per_channel!(|c| self.source.0[c].max(self.destination.0[c])),
        })
    }

    /// `color` times a factor of table 4.1. Zero times infinity is zero.
    #[inline(always)]
    fn times_factor(&self, color: FloatColor<S>, factor: BlendFactor) -> FloatColor<S> {
        let Terms { source, destination, constant } = *self;
        let s = color.0[0].simd;
        let factor = match factor {
            BlendFactor::Zero => return FloatColor::splat(s, [0.0; 4]),
            BlendFactor::One => return color,
            BlendFactor::SourceColor => source,
            BlendFactor::OneMinusSourceColor => source.one_minus(),
            BlendFactor::DestinationColor => destination,
            BlendFactor::OneMinusDestinationColor => destination.one_minus(),
            BlendFactor::SourceAlpha => source.alpha(),
            BlendFactor::OneMinusSourceAlpha => source.alpha().one_minus(),
            BlendFactor::DestinationAlpha => destination.alpha(),
            BlendFactor::OneMinusDestinationAlpha => destination.alpha().one_minus(),
            BlendFactor::ConstantColor => constant,
            BlendFactor::OneMinusConstantColor => constant.one_minus(),
            BlendFactor::ConstantAlpha => constant.alpha(),
            BlendFactor::OneMinusConstantAlpha => constant.alpha().one_minus(),
            BlendFactor::SourceAlphaSaturate => {
                let least = source.0[3].min(destination.one_minus().0[3]);
                FloatColor([least, least, least, F::splat(s, 1.0)])
            }
        };
        FloatColor(per_channel!(|c| color.0[c] * factor.0[c]))
    }
}
