//! The attributes of the primitives that are being coloured.

use super::color::PackedColor;
use super::planes::Gradient;
use super::{FogDistance, FragmentPipeline, TEXTURE_UNITS, Texture, TextureKind, Wrap};
use crate::simd::prelude::*;
use bytemuck::Zeroable;
use std::ops::Range;

/// The barycentric coordinate of a vertex at its own position. It is the scale of colours, so that they need no multiplication.
pub const BARYCENTRIC_ONE: f32 = 32768.0;

/// How many primitives with consecutive numbers [`Varyings`] holds.
pub const VARYING_SLOTS: usize = 128;

/// How antialiasing turns [`Varyings::coverage`] into a factor of alpha.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Coverage {
    Full,
    /// The product of all four gradients, each clamped to [0, 1].
    Edges,
    /// The third gradient less the length of the vector that the first two form, clamped, times the fourth.
    Disc,
}

/// Two values of each primitive: a [`PackedColor`], or two coordinates. Vectors may run on into the padding.
pub type Pairs = [[f32; 2]; VARYING_SLOTS + LANES];

/// Two values at each corner of each primitive. [`Varyings::subtract`] turns the second and third into differences from the first.
pub type CornerPairs = [Pairs; 3];

/// Four values at each corner: s and t, then r and q. Their differences are divided by [`BARYCENTRIC_ONE`].
pub type CornerVectors = [CornerPairs; 2];

/// The attributes at the corners of primitives. A primitive's slot is its number less `first`. Only what the pipeline
/// reads is filled in.
#[derive(Zeroable)]
#[repr(C, align(64))]
pub struct Varyings {
    /// The primary colour, then the secondary.
    pub colors: [CornerPairs; 2],
    /// The coordinates of each texture stage.
    pub texture: [CornerVectors; TEXTURE_UNITS],
    /// The values that [`FogDistance`] describes.
    pub fog: CornerVectors,
    /// The plane equations that [`Coverage`] describes.
    pub coverage: [[Gradient; 4]; VARYING_SLOTS],
    /// The inputs of a fragment program, with the memory that it runs in. The first program allocates it.
    pub program: Option<Box<super::ProgramScratch>>,
    /// The number of the primitive in slot 0.
    pub(super) first: usize,
    /// The primary colour varies within some primitive.
    pub(super) smooth: bool,
    /// The primary colour at the first corner is not the same for all primitives.
    pub(super) uneven: bool,
    /// A bit for each texture stage that needs its r and q.
    pub(super) projective: u8,
}

const PAIRS_IN_VECTOR: usize = LANES / 2;

/// The vectors of `corners` that hold `count` primitives, with a bit for each lane that is in use.
#[inline(always)]
fn vectors(
    corners: &mut CornerPairs,
    count: usize,
) -> impl Iterator<Item = (&LaneArray, &mut LaneArray, &mut LaneArray, u16)> {
    let [first, second, third]: &mut [[LaneArray; (VARYING_SLOTS + LANES) / PAIRS_IN_VECTOR]; 3] =
        bytemuck::cast_mut(corners);
    let used = (0..count)
        .step_by(PAIRS_IN_VECTOR)
        .map(move |at| ((1u32 << (2 * (count - at).min(PAIRS_IN_VECTOR))) - 1) as u16);
    first.iter().zip(second).zip(third).zip(used).map(|(((first, second), third), used)| (first, second, third, used))
}

impl Varyings {
    /// Ends the filling in of the primitives with these numbers.
    #[inline(always)]
    pub fn subtract<S: Isa>(&mut self, s: S, pipeline: &FragmentPipeline, numbers: Range<usize>) {
        let state = &pipeline.state;
        let first_color = bytemuck::cast::<_, LaneArray>([self.first_color(); PAIRS_IN_VECTOR]).ints(s);
        let mut smooth = 0;
        let mut uneven = 0;
        for which in usize::from(!pipeline.reads_primary)..1 + usize::from(state.color_sum) {
            for (first, second, third, used) in vectors(&mut self.colors[which], numbers.len()) {
                *second = LaneArray::of(second.halves(s) - first.halves(s));
                *third = LaneArray::of(third.halves(s) - first.halves(s));
                if which == 0 {
                    smooth |= (second.ints(s) | third.ints(s)).simd_ne(0).to_bitmask() as u16 & used;
                    uneven |= first.ints(s).simd_ne(first_color).to_bitmask() as u16 & used;
                }
            }
        }
        self.first = numbers.start;
        self.smooth = smooth != 0;
        self.uneven = uneven != 0;
        self.projective = 0;
        if let Some(fog) = &state.fog {
            subtract_coordinates(s, &mut self.fog[0], numbers.len());
            if fog.distance == FogDistance::EyeRadial {
                subtract_coordinates(s, &mut self.fog[1], numbers.len());
            }
        }
        for (number, (stage, [planar, rest])) in state.textures.iter().zip(&mut self.texture).enumerate() {
            const Q_LANES: u16 = 0xaaaa;
            let mut not_one = 0;
            for (a, b, c, used) in vectors(rest, numbers.len()) {
                let one = 1f32.to_bits() as i32;
                not_one |= (a.ints(s) ^ one | b.ints(s) ^ one | c.ints(s) ^ one).simd_ne(0).to_bitmask() as u16 & used;
            }
            let texture = &stage.texture;
            let mut far = 0;
            for (first, _, _, used) in vectors(planar, numbers.len()) {
                far |= first.floats(s).abs().simd_gt(FAR_COORDINATE).to_bitmask() as u16 & used;
            }
            if far != 0 || texture.kind == TextureKind::ThreeD {
                move_near_origin(s, texture, planar, rest, numbers.len());
            }
            subtract_coordinates(s, planar, numbers.len());
            if not_one & Q_LANES != 0
                || matches!(texture.kind, TextureKind::ThreeD | TextureKind::Cube)
                || texture.compare.is_some()
            {
                subtract_coordinates(s, rest, numbers.len());
                self.projective |= 1 << number;
            }
        }
    }

    /// Whether a texture stage needs only s and t, with no division by q.
    #[inline(always)]
    pub(super) fn is_planar(&self, stage: usize) -> bool {
        self.projective >> stage & 1 == 0
    }

    /// The primary colour at the first vertex of the first primitive.
    #[inline(always)]
    pub(super) fn first_color(&self) -> PackedColor {
        bytemuck::cast(self.colors[0][0][0])
    }
}

#[inline(always)]
fn subtract_coordinates<S: Isa>(s: S, corners: &mut CornerPairs, count: usize) {
    for (first, second, third, _) in vectors(corners, count) {
        *second = LaneArray::of((second.floats(s) - first.floats(s)) * (1.0 / BARYCENTRIC_ONE));
        *third = LaneArray::of((third.floats(s) - first.floats(s)) * (1.0 / BARYCENTRIC_ONE));
    }
}

/// The size from which a texture coordinate that repeats is moved back towards zero.
const FAR_COORDINATE: f32 = 64.0;

/// Takes whole periods off the coordinates of each primitive whose first corner is far out on a repeating texture.
/// Interpolating them where they are would round away the steps between pixels.
#[simd]
fn move_near_origin<S: Isa>(
    s: S,
    texture: &Texture,
    s_and_t: &mut CornerPairs,
    r_and_q: &mut CornerPairs,
    count: usize,
) {
    let axes = match texture.kind {
        TextureKind::OneD => 1,
        TextureKind::TwoD => 2,
        TextureKind::ThreeD => 3,
        TextureKind::Cube | TextureKind::Rectangle => 0,
    };
    let repeats = |axis: usize| axis < axes && matches!(texture.wrap[axis], Wrap::Repeat | Wrap::MirroredRepeat);
    let lanes_of = |axis: usize| if repeats(axis) { 0x5555 << (axis % 2) } else { 0 };
    let both: [&mut [[LaneArray; (VARYING_SLOTS + LANES) / PAIRS_IN_VECTOR]; 3]; 2] =
        [bytemuck::cast_mut(s_and_t), bytemuck::cast_mut(r_and_q)];
    let [s_and_t, r_and_q] = both;
    for at in 0..count.div_ceil(PAIRS_IN_VECTOR) {
        let q = [0, 1, 2].map(|corner| LaneArray(std::array::from_fn(|lane| r_and_q[corner][at].0[lane | 1])));
        for (corners, lanes) in [(&mut *s_and_t, lanes_of(0) | lanes_of(1)), (&mut *r_and_q, lanes_of(2))] {
            let first = corners[0][at].floats(s);
            // A mirrored texture repeats after two units.
            let periods = (first / q[0].floats(s) * 0.5).floor() * 2.0;
            let moves = (first.abs().simd_gt(FAR_COORDINATE) & periods.is_finite()).to_bitmask() as u16 & lanes;
            for (corner, q) in corners.iter_mut().zip(&q) {
                let moved = q.floats(s).mul_add(-periods, corner[at].floats(s));
                corner[at] = LaneArray::of(s.select_by_bits(moves, moved.bitcast(), corner[at].ints(s)));
            }
        }
    }
}
