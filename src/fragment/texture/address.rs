//! From coordinates to the offsets of texels and the weights between them, for images with no border of their own.
//!
//! The image's padding makes repeating free, and every other wrap mode clamps to the edge. Where the border colour
//! shows, it is mixed in afterwards by the weight of the taps that fell outside, which gives the same result.

use super::image::SampledImage;
use super::{SampleCoordinates, VectorSet};
use crate::fragment::batch::BATCH;
use crate::fragment::{Filter, TextureKind, Wrap};
use crate::simd::prelude::*;
use crate::simd::{TEXEL_BITS, at_least, limit};
use bytemuck::Zeroable;

/// The subtexel positions in a texel.
const SUBTEXELS: i32 = 1 << TEXEL_BITS;

/// Where each vector reads. Writing these in one loop and reading them in another makes the loads of single offsets
/// cheap, and lets the misses of several vectors overlap.
#[derive(Zeroable)]
pub struct TexelAddresses {
    near: [Taps; BATCH],
    /// For a 3D image, in the next layer. The fractions are the weight of that layer, in both halves.
    far: [Taps; BATCH],
    /// The weight of the taps that are inside the image.
    inside: [LaneArray; BATCH],
}

/// The 2x2 texels that each lane of a vector filters.
#[derive(Zeroable)]
pub struct Taps {
    /// The number of the lower left texel, counting the padding.
    pub offsets: LaneArray,
    /// The subtexel position: s in the low half, and t in the high half.
    pub fractions: LaneArray,
}

/// Addresses that are known to be in bounds: for each vector of `vectors`, the texel at each offset, the next one,
/// and the two a row above them are all in the padded image. Only [`TexelAddresses::compute`] makes one.
pub struct Addressed<'a> {
    image: SampledImage<'a>,
    vectors: VectorSet,
    addresses: &'a TexelAddresses,
    /// The vectors in which the border colour shows.
    bordering: VectorSet,
}

impl<'a> Addressed<'a> {
    #[inline(always)]
    pub fn image(&self) -> &SampledImage<'a> {
        &self.image
    }

    /// The texels of an image that has a word for each, which the offsets then index.
    #[inline(always)]
    pub fn words(&self) -> &'a [u32] {
        let texels = self.image.texels;
        &texels.padded()[..texels.layer_pitch() * texels.size()[2]]
    }

    /// The number of each vector, with its taps.
    #[inline(always)]
    pub fn taps(&self) -> impl Iterator<Item = (usize, &'a Taps)> + use<'a> {
        let addresses = self.addresses;
        self.vectors.map(move |i| (i, &addresses.near[i]))
    }

    /// For a linear filter in a 3D image: the number of each vector, its taps, and those in the next layer.
    #[inline(always)]
    pub fn far_taps(&self) -> impl Iterator<Item = (usize, &'a Taps, &'a Taps)> + use<'a> {
        let addresses = self.addresses;
        let blends_layers = self.image.texture.kind == TextureKind::ThreeD && self.image.filter == Filter::Linear;
        VectorSet(if blends_layers { self.vectors.0 } else { 0 })
            .map(move |i| (i, &addresses.near[i], &addresses.far[i]))
    }

    /// The number of each vector in which the border colour shows, with the weight of the image there.
    #[inline(always)]
    pub fn bordering(&self) -> impl Iterator<Item = (usize, &'a LaneArray)> + use<'a> {
        let addresses = self.addresses;
        self.bordering.map(move |i| (i, &addresses.inside[i]))
    }
}

/// A wrap mode, as it is carried out for one size and filter.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Addressing {
    /// Repeating, at a size that is a power of two.
    Mask,
    Repeat,
    Mirror,
    Edge,
    /// `GL_CLAMP` with a linear filter: at most half is border.
    HalfBorder,
    Border,
}

/// Turns a coordinate into subtexels from the centre of the first texel (linear filter) or from its edge (nearest).
#[derive(Clone, Copy)]
struct Axis {
    addressing: Addressing,
    scale: f32,
    bias: f32,
    /// The size of the image in subtexels.
    length: i32,
    linear: bool,
}

impl Axis {
    #[inline(always)]
    fn new(image: &SampledImage, axis: usize) -> Axis {
        let size = image.texels.size()[axis];
        let linear = image.filter == Filter::Linear;
        let addressing = match image.texture.wrap[axis] {
            _ if axis >= image.dimensions() => Addressing::Mask,
            Wrap::Repeat if size.is_power_of_two() => Addressing::Mask,
            Wrap::Repeat => Addressing::Repeat,
            Wrap::MirroredRepeat => Addressing::Mirror,
            Wrap::Clamp if linear => Addressing::HalfBorder,
            Wrap::Clamp | Wrap::ClampToEdge => Addressing::Edge,
            Wrap::ClampToBorder => Addressing::Border,
        };
        let length = size as i32 * SUBTEXELS;
        let scale = if image.texture.kind == TextureKind::Rectangle { SUBTEXELS } else { length } as f32;
        // For the nearest texel, rounding becomes flooring with a hundredth of a subtexel to spare for float error.
        Axis { addressing, scale, bias: if linear { -SUBTEXELS as f32 / 2.0 } else { -0.49 }, length, linear }
    }

    fn masks_or_clamps(&self) -> bool {
        matches!(self.addressing, Addressing::Mask | Addressing::Edge)
    }

    fn shows_border(&self) -> bool {
        matches!(self.addressing, Addressing::HalfBorder | Addressing::Border)
    }

    /// A position that does not fit gives `i32::MIN`.
    #[inline(always)]
    fn unwrapped<S: Isa>(&self, s: S, x: F<S>) -> I<S> {
        s.round_to_int(x.mul_add(self.scale, self.bias))
    }

    /// This and then [`Axis::mask`] do [`Addressing::Mask`] or [`Addressing::Edge`], with no branch on which. NaN
    /// clamps too.
    #[inline(always)]
    fn clamped<S: Isa>(&self, s: S, x: F<S>) -> I<S> {
        let repeats = self.addressing == Addressing::Mask;
        let (low, high) = if repeats { (f32::MIN, f32::MAX) } else { (0.0, (self.length - SUBTEXELS) as f32) };
        s.round_to_int(limit(x.mul_add(self.scale, self.bias), low, high))
    }

    #[inline(always)]
    fn mask(&self) -> i32 {
        if self.addressing == Addressing::Mask { self.length - 1 } else { -1 }
    }

    /// The position in any mode. Multiplies `inside` by the weight of the taps that are in the image along this axis.
    #[inline(always)]
    fn wrapped<S: Isa>(&self, s: S, x: F<S>, inside: &mut F<S>) -> I<S> {
        let x = match self.addressing {
            Addressing::Mask => {
                let at = self.unwrapped(s, x);
                return at.simd_eq(i32::MIN).select(self.unwrapped(s, x - x.floor()), at) & self.mask();
            }
            Addressing::Repeat => {
                let at = self.unwrapped(s, x - x.floor());
                return (at + (at >> 31 & self.length)).min(self.length - 1);
            }
            Addressing::Mirror => mirror(s, x),
            _ => x,
        };
        let at = x.mul_add(self.scale, self.bias);
        let clamped = limit(at, 0.0, (self.length - SUBTEXELS) as f32);
        if self.shows_border() {
            *inside *= if self.linear {
                let least = if self.addressing == Addressing::HalfBorder { 0.5 } else { 0.0 };
                at_least((at - clamped).abs().mul_add(-1.0 / SUBTEXELS as f32, 1.0), least)
            } else {
                (at.simd_ge(-0.5) & at.simd_lt(self.length as f32 - 0.5)).select(F::splat(s, 1.0), F::splat(s, 0.0))
            };
        }
        s.round_to_int(clamped)
    }
}

/// Folds a coordinate into [0, 1] as `GL_MIRRORED_REPEAT` does.
#[inline(always)]
pub fn mirror<S: Isa>(s: S, x: F<S>) -> F<S> {
    F::splat(s, 1.0) - ((x * 0.5).floor().mul_add(-2.0, x) - 1.0).abs()
}

impl TexelAddresses {
    #[inline(always)]
    pub fn compute<'a, S: Isa>(
        &'a mut self,
        s: S,
        image: &SampledImage<'a>,
        vectors: VectorSet,
        coordinates: &SampleCoordinates,
    ) -> Addressed<'a> {
        let done = image.texture.kind != TextureKind::ThreeD && self.compute_usual(s, image, vectors, coordinates);
        let bordering = if done { VectorSet(0) } else { self.compute_any(s, image, vectors, coordinates) };
        Addressed { image: *image, vectors, addresses: self, bordering }
    }

    /// Gives the results of [`TexelAddresses::compute_any`] for one layer, if both axes mask or clamp and no position
    /// overflows. Returns whether that was so.
    #[inline(always)]
    fn compute_usual<S: Isa>(
        &mut self,
        s: S,
        image: &SampledImage,
        vectors: VectorSet,
        coordinates: &SampleCoordinates,
    ) -> bool {
        let x = Axis::new(image, 0);
        let y = Axis::new(image, 1);
        if !x.masks_or_clamps() || !y.masks_or_clamps() {
            return false;
        }
        let pitch = image.texels.pitch();
        let mut least = I::splat(s, 0);
        // Takes the positions that `$position` gives along each axis, and stores the `$taps` that follow from them.
        macro_rules! each_vector {
            ($position:ident, |$u:ident, $v:ident| $taps:expr) => {
                for i in vectors {
                    let $u = x.$position(s, coordinates[i][0].floats(s));
                    let $v = y.$position(s, coordinates[i][1].floats(s));
                    least = least.min($u.min($v));
                    self.near[i] = $taps;
                }
            };
        }
        // Where both positions fit one lane, the mask or the clamp keeps each within the image, and so the offset too.
        let mask = x.mask() & 0xffff | y.mask() << 16;
        if x.length.max(y.length) > 1 << 16 {
            let last = last_offset(image);
            each_vector!(clamped, |u, v| {
                Taps::bounded(texel_offset(u & x.mask(), v & y.mask(), pitch), last, fractions(u, v))
            });
        } else if x.addressing == Addressing::Mask && y.addressing == Addressing::Mask {
            each_vector!(unwrapped, |u, v| Taps::of_short_positions(s, u, v, mask, pitch));
        } else {
            each_vector!(clamped, |u, v| Taps::of_short_positions(s, u, v, mask, pitch));
        }
        !least.simd_eq(i32::MIN).any_true()
    }

    /// Serves every wrap mode and 3D images. Returns the vectors in which the border colour shows.
    #[simd]
    fn compute_any<S: Isa>(
        &mut self,
        s: S,
        image: &SampledImage,
        vectors: VectorSet,
        coordinates: &SampleCoordinates,
    ) -> VectorSet {
        let [x, y, z] = [Axis::new(image, 0), Axis::new(image, 1), Axis::new(image, 2)];
        let shows_border = x.shows_border() || y.shows_border() || z.shows_border();
        let layer_pitch = image.texels.layer_pitch() as i32;
        let last = last_offset(image);
        let mut bordering = 0;
        for i in vectors {
            let mut inside = F::splat(s, 1.0);
            let u = x.wrapped(s, coordinates[i][0].floats(s), &mut inside);
            let v = y.wrapped(s, coordinates[i][1].floats(s), &mut inside);
            let mut offsets = texel_offset(u, v, image.texels.pitch());
            if image.texture.kind == TextureKind::ThreeD {
                let w = z.wrapped(s, coordinates[i][2].floats(s), &mut inside);
                let layer = w >> TEXEL_BITS;
                let next = (layer + 1).simd_lt(z.length / SUBTEXELS).select(layer + 1, I::splat(s, 0));
                let weight = (w & (SUBTEXELS - 1)) << (15 - TEXEL_BITS);
                self.far[i] = Taps::bounded(offsets + next * layer_pitch, last, (weight | weight << 16).bitcast());
                offsets += layer * layer_pitch;
            }
            self.near[i] = Taps::bounded(offsets, last, fractions(u, v));
            if shows_border {
                self.inside[i] = LaneArray::of(inside);
                bordering |= u16::from(inside.simd_lt(1.0).any_true()) << i;
            }
        }
        VectorSet(bordering)
    }
}

impl Taps {
    /// From positions of which `mask` leaves at most 16 bits each: u in its low half, and v in its high half.
    #[inline(always)]
    fn of_short_positions<S: Isa>(s: S, u: I<S>, v: I<S>, mask: i32, pitch: usize) -> Taps {
        let both = (s.join_halves(u, v) & I::splat(s, mask).bitcast::<H<S>>()).cast_unsigned();
        let strides: H<S> = I::splat(s, 1 | (pitch as i32) << 16).bitcast();
        Taps {
            offsets: LaneArray::of((both >> TEXEL_BITS).cast_signed().pairwise_dot_product(strides)),
            fractions: LaneArray::of(both & (SUBTEXELS - 1) as u16),
        }
    }

    #[inline(always)]
    fn bounded<S: Isa>(offsets: I<S>, last: u32, fractions: H<S>) -> Taps {
        Taps { offsets: LaneArray::of(offsets.cast_unsigned().min(last)), fractions: LaneArray::of(fractions) }
    }
}

/// The offset of the image's last texel. Its neighbours to the right and above are padding.
#[inline(always)]
fn last_offset(image: &SampledImage) -> u32 {
    let texels = image.texels;
    (texels.layer_pitch() * texels.size()[2] - texels.pitch() - 2) as u32
}

#[inline(always)]
fn texel_offset<S: Isa>(u: I<S>, v: I<S>, pitch: usize) -> I<S> {
    (v >> TEXEL_BITS) * pitch as i32 + (u >> TEXEL_BITS)
}

#[inline(always)]
fn fractions<S: Isa>(u: I<S>, v: I<S>) -> H<S> {
    u.simd.join_halves(u, v) & (SUBTEXELS - 1) as i16
}
