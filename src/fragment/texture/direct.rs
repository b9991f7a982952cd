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
use crate::simd::{TEXEL_BITS, limit, prefetch};
use bytemuck::Zeroable;

/// The steps in a texel.
const STEPS: i32 = 1 << TEXEL_BITS;

/// The texels of an image that is likely to be in the cache already.
const CACHED: usize = 128 * 128;

/// Where each block reads. Writing these in one loop and reading them in another makes the loads of single offsets
/// cheap, and lets the misses of several blocks overlap.
#[derive(Zeroable)]
pub struct Taps {
    /// The offset of each fragment's first texel, then its position within that texel: s low, t high.
    near: [[LaneArray; 2]; BATCH],
    /// For a 3D image: the offset in the next layer, then the weight of that layer in both halves.
    far: [[LaneArray; 2]; BATCH],
    /// The share of the filter that is inside the image.
    inside: [LaneArray; BATCH],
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
        let size = image.texels.size()[axis];
        let linear = image.filter == Filter::Linear;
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
    fn unfolded<S: Isa>(&self, s: S, x: F<S>) -> I<S> {
        s.round_to_int(x.mul_add(self.scale, self.bias))
    }

    /// This and then [`Axis::mask`] do [`Fold::Mask`] or [`Fold::Edge`], with no branch on which. NaN clamps too.
    #[inline(always)]
    fn clamped<S: Isa>(&self, s: S, x: F<S>) -> I<S> {
        let (low, high) =
            if self.fold == Fold::Mask { (f32::MIN, f32::MAX) } else { (0.0, (self.steps - STEPS) as f32) };
        s.round_to_int(limit(x.mul_add(self.scale, self.bias), low, high))
    }

    #[inline(always)]
    fn mask(&self) -> i32 {
        if self.fold == Fold::Mask { self.steps - 1 } else { -1 }
    }

    /// The position, and `inside` multiplied by the share of the filter that is in the image along this axis.
    #[inline(always)]
    fn place<S: Isa>(&self, s: S, x: F<S>, inside: &mut F<S>) -> I<S> {
        let x = match self.fold {
            Fold::Mask => return self.unfolded(s, x) & self.mask(),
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
    let texels = image.texels.padded();
    let pitch = image.texels.pitch();
    // No offset is above this, so the pair at it and the pair a row above are both in the image.
    let last = u32::try_from(texels.len().checked_sub(pitch + 2).expect("an image is padded")).unwrap_or(0);
    let x = Axis::new(image, 0);
    let y = Axis::new(image, 1);
    let volume = image.texture.kind == TextureKind::ThreeD;
    let mut outside = 0;
    let simple = [x.fold, y.fold].iter().all(|fold| matches!(fold, Fold::Mask | Fold::Edge)) && !volume;
    if simple && x.steps.max(y.steps) <= 1 << 16 {
        // Both positions fit one lane. The mask, or the clamp, keeps each within the image, and so the offset too.
        let mask = (x.mask() & 0xffff | y.mask() << 16) as u32;
        if x.fold == Fold::Mask && y.fold == Fold::Mask {
            for i in blocks {
                let u = x.unfolded(s, coordinates[i][0].floats(s));
                let v = y.unfolded(s, coordinates[i][1].floats(s));
                taps.near[i] = short_taps(s, u, v, mask, pitch);
            }
        } else {
            for i in blocks {
                let u = x.clamped(s, coordinates[i][0].floats(s));
                let v = y.clamped(s, coordinates[i][1].floats(s));
                taps.near[i] = short_taps(s, u, v, mask, pitch);
            }
        }
    } else if simple {
        for i in blocks {
            let u = x.clamped(s, coordinates[i][0].floats(s)) & x.mask();
            let v = y.clamped(s, coordinates[i][1].floats(s)) & y.mask();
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
                let layer = w >> TEXEL_BITS;
                let layer_pitch = image.texels.layer_pitch() as i32;
                let next = (layer + 1).simd_lt(z.steps / STEPS).select(layer + 1, I::splat(s, 0));
                let weight = (w & (STEPS - 1)) << (15 - TEXEL_BITS);
                taps.far[i] = [bounded(at + next * layer_pitch, last), LaneArray::of(weight | weight << 16)];
                at += layer * layer_pitch;
            }
            taps.near[i] = [bounded(at, last), fractions(u, v)];
            if shows_border {
                taps.inside[i] = LaneArray::of(inside);
                outside |= u16::from(inside.simd_lt(1.0).any_true()) << i;
            }
        }
    }

    if image.filter == Filter::Nearest {
        for i in blocks {
            let mut picked = LaneArray([0; LANES]);
            for (texel, &offset) in picked.0.iter_mut().zip(&taps.near[i][0].0) {
                // SAFETY: the loop above kept this block's offsets within `last`.
                *texel = unsafe { *texels.get_unchecked(offset as usize) };
            }
            out[i] = Color::from_pixels(s, picked.ints(s)).store();
        }
    } else if image.texels.size()[1..] == [1, 1] {
        for i in blocks {
            let across = s.spread_low(taps.near[i][1].halves(s));
            // SAFETY: the loop above kept this block's offsets within `last`.
            let [even, odd] = unsafe { s.mix_pairs(texels.as_ptr(), &taps.near[i][0], across) };
            out[i] = stretch(-even, -odd).store();
        }
    } else {
        for i in Blocks(if texels.len() > CACHED { blocks.0 } else { 0 }) {
            for (lane, above) in [(0, 0), (5, 0), (10, 0), (15, pitch)] {
                prefetch(texels.as_ptr().wrapping_add(taps.near[i][0].0[lane] as usize + above));
            }
        }
        for i in blocks {
            // SAFETY: the loop above kept this block's offsets within `last`.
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

/// An entry of [`Taps::near`], from positions whose `mask` leaves at most 16 bits of each.
#[inline(always)]
fn short_taps<S: Isa>(s: S, u: I<S>, v: I<S>, mask: u32, pitch: usize) -> [LaneArray; 2] {
    let both = (s.join_halves(u, v) & I::splat(s, mask as i32).bitcast::<H<S>>()).cast_unsigned();
    let steps: H<S> = I::splat(s, 1 | (pitch as i32) << 16).bitcast();
    [
        LaneArray::of((both >> TEXEL_BITS).cast_signed().pairwise_dot_product(steps)),
        LaneArray::of(both & (STEPS - 1) as u16),
    ]
}

#[inline(always)]
fn offset<S: Isa>(u: I<S>, v: I<S>, pitch: usize) -> I<S> {
    (v >> TEXEL_BITS) * pitch as i32 + (u >> TEXEL_BITS)
}

#[inline(always)]
fn bounded<S: Isa>(offsets: I<S>, last: u32) -> LaneArray {
    LaneArray::of(offsets.cast_unsigned().min(last))
}

#[inline(always)]
fn fractions<S: Isa>(u: I<S>, v: I<S>) -> LaneArray {
    LaneArray::of(u.simd.join_halves(u, v) & (STEPS - 1) as i16)
}

/// # Safety
/// No offset is above `texels.len() - pitch - 2`.
#[inline(always)]
unsafe fn bilinear<S: Isa>(s: S, texels: &[u32], pitch: usize, offsets: &LaneArray, fractions: &LaneArray) -> Color<S> {
    let fractions = fractions.halves(s);
    let across = s.spread_low(fractions);
    let up = s.spread_high(fractions) << (15 - TEXEL_BITS);
    let first = texels.as_ptr();
    // SAFETY: as the caller promises.
    let (below, above) =
        unsafe { (s.mix_pairs(first, offsets, across), s.mix_pairs(first.add(pitch), offsets, across)) };
    // The rows come negated.
    let even = s.mul_fractions(below[0] - above[0], up) - below[0];
    let odd = s.mul_fractions(below[1] - above[1], up) - below[1];
    stretch(even, odd)
}

/// From channels that run to 255 * 128 to the full 15 bits.
#[inline(always)]
fn stretch<S: Isa>(even: H<S>, odd: H<S>) -> Color<S> {
    Color { blue_red: even + (even >> 8), green_alpha: odd + (odd >> 8) }
}
