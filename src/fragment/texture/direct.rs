//! Filtering of colour images that have no border of their own: nearly all textures.
//!
//! The image's padding makes repeating free, and every other wrap mode clamps to the edge. Where the border colour
//! shows, it is mixed in afterwards by the share of the filter that fell outside, which gives the same result.

#![allow(unsafe_code)]

use super::{Blocks, Coordinates, Image, mirror};
use crate::fragment::batch::BATCH;
use crate::fragment::color::{Color, ColorBlock};
use crate::fragment::{Filter, TextureKind, Wrap};
use crate::simd::prelude::*;
use crate::simd::{TEXEL_BITS, limit};
use bytemuck::Zeroable;

/// The steps in a texel.
const STEPS: i32 = 1 << TEXEL_BITS;

/// Where each block reads. Writing these in one loop and reading them in another makes the loads of single offsets
/// cheap, and lets the misses of several blocks overlap.
#[derive(Zeroable)]
pub struct Taps {
    /// The offset of each fragment's first texel, then its position within that texel: s low, t high.
    near: [[Words; 2]; BATCH],
    /// For a 3D image: the offset in the next layer, then the weight of that layer in both halves.
    far: [[Words; 2]; BATCH],
    /// The share of the filter that is inside the image.
    inside: [Words; BATCH],
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Fold {
    Mask,
    Repeat,
    Mirror,
    Edge,
    /// `GL_CLAMP` with a linear filter: at most half is border.
    HalfBorder,
    Border,
}

/// Turns a coordinate into steps from the centre of the first texel (linear filter) or from its edge (nearest).
#[derive(Clone, Copy)]
struct Axis {
    fold: Fold,
    scale: f32,
    bias: f32,
    steps: i32,
    linear: bool,
}

impl Axis {
    #[inline(always)]
    fn new(image: &Image, axis: usize) -> Axis {
        let (size, linear) = (image.texels.size()[axis], image.filter == Filter::Linear);
        let fold = match image.texture.wrap[axis] {
            _ if axis >= image.dimensions() => Fold::Mask,
            Wrap::Repeat if size.is_power_of_two() => Fold::Mask,
            Wrap::Repeat => Fold::Repeat,
            Wrap::MirroredRepeat => Fold::Mirror,
            Wrap::Clamp if linear => Fold::HalfBorder,
            Wrap::Clamp | Wrap::ClampToEdge => Fold::Edge,
            Wrap::ClampToBorder => Fold::Border,
        };
        let steps = size as i32 * STEPS;
        let scale = if image.texture.kind == TextureKind::Rectangle { STEPS } else { steps } as f32;
        // For the nearest texel, rounding becomes flooring with a hundredth of a step to spare for float error.
        Axis { fold, scale, bias: if linear { -STEPS as f32 / 2.0 } else { -0.49 }, steps, linear }
    }

    fn shows_border(&self) -> bool {
        matches!(self.fold, Fold::HalfBorder | Fold::Border)
    }

    #[inline(always)]
    fn masked<S: Isa>(&self, s: S, x: F<S>) -> I<S> {
        s.round_to_int(x.mul_add(self.scale, self.bias)) & (self.steps - 1)
    }

    /// The position, and `inside` multiplied by the share of the filter that is in the image along this axis.
    #[inline(always)]
    fn place<S: Isa>(&self, s: S, x: F<S>, inside: &mut F<S>) -> I<S> {
        let x = match self.fold {
            Fold::Mask => return self.masked(s, x),
            Fold::Repeat => {
                let at = s.round_to_int((x - x.floor()).mul_add(self.scale, self.bias));
                return (at + (at >> 31 & self.steps)).min(self.steps - 1);
            }
            Fold::Mirror => mirror(s, x),
            _ => x,
        };
        let at = x.mul_add(self.scale, self.bias);
        let clamped = limit(at, 0.0, (self.steps - STEPS) as f32);
        if self.shows_border() {
            *inside *= if self.linear {
                let least = if self.fold == Fold::HalfBorder { 0.5 } else { 0.0 };
                (at - clamped).abs().mul_add(-1.0 / STEPS as f32, 1.0).max(least)
            } else {
                (at.simd_ge(-0.5) & at.simd_lt(self.steps as f32 - 0.5)).select(F::splat(s, 1.0), F::splat(s, 0.0))
            };
        }
        s.round_to_int(clamped)
    }
}

#[simd]
pub fn sample<S: Isa>(
    s: S,
    image: &Image,
    blocks: Blocks,
    coordinates: &Coordinates,
    taps: &mut Taps,
    out: &mut [ColorBlock; BATCH],
) {
    let (texels, pitch) = (image.texels.padded(), image.texels.pitch());
    // Every offset is limited to this, so the pair at it and the pair a row above are both in the image.
    let last = u32::try_from(texels.len().checked_sub(pitch + 2).expect("an image is padded")).unwrap_or(0);
    let (x, y, volume) = (Axis::new(image, 0), Axis::new(image, 1), image.texture.kind == TextureKind::ThreeD);
    let mut outside = 0;
    if x.fold == Fold::Mask && y.fold == Fold::Mask && !volume {
        for i in blocks {
            let (u, v) = (x.masked(s, coordinates[i][0].floats(s)), y.masked(s, coordinates[i][1].floats(s)));
            taps.near[i] = [bounded(offset(u, v, pitch), last), fractions(u, v)];
        }
    } else {
        let z = Axis::new(image, 2);
        let shows_border = x.shows_border() || y.shows_border() || z.shows_border();
        for i in blocks {
            let mut inside = F::splat(s, 1.0);
            let u = x.place(s, coordinates[i][0].floats(s), &mut inside);
            let v = y.place(s, coordinates[i][1].floats(s), &mut inside);
            let mut at = offset(u, v, pitch);
            if volume {
                let w = z.place(s, coordinates[i][2].floats(s), &mut inside);
                let (layer, layer_pitch) = (w >> TEXEL_BITS, image.texels.layer_pitch() as i32);
                let next = (layer + 1).simd_lt(z.steps / STEPS).select(layer + 1, I::splat(s, 0));
                let weight = (w & (STEPS - 1)) << (15 - TEXEL_BITS);
                taps.far[i] = [bounded(at + next * layer_pitch, last), Words::of(weight | weight << 16)];
                at += layer * layer_pitch;
            }
            taps.near[i] = [bounded(at, last), fractions(u, v)];
            if shows_border {
                taps.inside[i] = Words::of(inside);
                outside |= u16::from(inside.simd_lt(1.0).any_true()) << i;
            }
        }
    }

    if image.filter == Filter::Nearest {
        for i in blocks {
            let mut picked = Words([0; LANES]);
            for (texel, &offset) in picked.0.iter_mut().zip(&taps.near[i][0].0) {
                // SAFETY: the loop above limited this block's offsets to `last`.
                *texel = unsafe { *texels.get_unchecked(offset as usize) };
            }
            out[i] = Color::from_pixels(s, picked.ints(s)).store();
        }
    } else {
        for i in blocks {
            // SAFETY: the loop above limited this block's offsets to `last`.
            out[i] = unsafe { bilinear(s, texels, pitch, &taps.near[i][0], &taps.near[i][1]) }.store();
        }
        for i in Blocks(if volume { blocks.0 } else { 0 }) {
            // SAFETY: for a volume, the loop above limited these offsets too.
            let far = unsafe { bilinear(s, texels, pitch, &taps.far[i][0], &taps.near[i][1]) };
            out[i] = out[i].load(s).lerp(far, Color::gray(taps.far[i][1].halves(s))).store();
        }
    }

    if outside != 0 {
        let border = Color::splat(s, image.border_color());
        for i in Blocks(outside) {
            let share = Color::factor(s, F::splat(s, 1.0) - taps.inside[i].floats(s));
            out[i] = out[i].load(s).lerp(border, share).store();
        }
    }
}

#[inline(always)]
fn offset<S: Isa>(u: I<S>, v: I<S>, pitch: usize) -> I<S> {
    (v >> TEXEL_BITS) * pitch as i32 + (u >> TEXEL_BITS)
}

#[inline(always)]
fn bounded<S: Isa>(offsets: I<S>, last: u32) -> Words {
    Words::of(offsets.cast_unsigned().min(last))
}

#[inline(always)]
fn fractions<S: Isa>(u: I<S>, v: I<S>) -> Words {
    Words::of((u & 0xffff | v << 16) & ((STEPS - 1) * 0x1_0001))
}

/// # Safety
/// No offset is above `texels.len() - pitch - 2`.
#[inline(always)]
unsafe fn bilinear<S: Isa>(s: S, texels: &[u32], pitch: usize, offsets: &Words, fractions: &Words) -> Color<S> {
    let fractions = fractions.halves(s);
    let (across, up) = (s.spread_low(fractions), s.spread_high(fractions) << (15 - TEXEL_BITS));
    let first = texels.as_ptr();
    // SAFETY: as the caller promises.
    let (below, above) =
        unsafe { (s.mix_pairs(first, offsets, across), s.mix_pairs(first.add(pitch), offsets, across)) };
    // The rows come negated and scaled to 255 * 128, which the last step stretches to the full 15 bits.
    let even = s.mul_fractions(below[0] - above[0], up) - below[0];
    let odd = s.mul_fractions(below[1] - above[1], up) - below[1];
    Color { blue_red: even + (even >> 8), green_alpha: odd + (odd >> 8) }
}
