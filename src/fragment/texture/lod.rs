//! The level of detail, and the mipmaps that follow from it (OpenGL 1.5, sections 3.8.8 and 3.8.9).

use super::SampleCoordinates;
use crate::columns;
use crate::fragment::batch::BATCH;
use crate::fragment::{Filter, Texture, TextureKind};
use crate::math::Vec4;
use crate::simd::prelude::*;
use crate::simd::{limit, log2};

/// For each vector: the derivatives of s, t and r in window x, and then in window y.
pub type Derivatives = [[[LaneArray; 3]; 2]; BATCH];

/// Where the level of detail comes from. The biases and limits of the texture and its unit apply to all.
#[derive(Clone, Copy)]
pub enum Lod<'a> {
    /// Each vector is a 4x4 block, and takes one level from the differences at its centre. This is the fastest, and
    /// suits coordinates that vary smoothly. Cube maps take it as `PerQuad`.
    PerBlock,
    /// Each vector is a 4x4 block, whose 2x2 quads take their own differences. Each lane may add a bias.
    PerQuad {
        bias: Option<&'a [LaneArray; BATCH]>,
    },
    /// The level of detail of each lane.
    Explicit(&'a [LaneArray; BATCH]),
    Derivatives(&'a Derivatives),
}

/// The differences of a value in x and in y, within each 2x2 quad of a 4x4 block.
#[inline(always)]
pub fn quad_derivatives<S: Isa>(s: S, values: &LaneArray) -> [F<S>; 2] {
    #[inline(always)]
    fn difference<S: Isa>(s: S, values: &LaneArray, step: usize) -> F<S> {
        let far = LaneArray(std::array::from_fn(|lane| values.0[lane | step]));
        let near = LaneArray(std::array::from_fn(|lane| values.0[lane & !step]));
        far.floats(s) - near.floats(s)
    }
    [difference(s, values, 1), difference(s, values, 4)]
}

/// The differences of coordinate `c` in x and in y at the centre of each block, one block to a lane.
#[inline(always)]
pub fn block_derivatives<S: Isa>(s: S, coordinates: &SampleCoordinates, c: usize) -> [F<S>; 2] {
    let rows: &[[[Vec4; 4]; 3]; BATCH] = bytemuck::cast_ref(coordinates);
    let [_, here, right, _] = columns!(s, |i| &rows[i][c][1]);
    let [_, above, ..] = columns!(s, |i| &rows[i][c][2]);
    [right - here, above - here]
}

impl Lod<'_> {
    /// The derivatives of coordinate `c` in each lane of vector `i`: those that were given, or else those of its quads.
    #[inline(always)]
    pub(super) fn derivatives<S: Isa>(self, s: S, coordinates: &SampleCoordinates, i: usize, c: usize) -> [F<S>; 2] {
        match self {
            Lod::Derivatives(given) => [given[i][0][c].floats(s), given[i][1][c].floats(s)],
            _ => quad_derivatives(s, &coordinates[i][c]),
        }
    }

    #[inline(always)]
    pub(super) fn add_lane_bias<S: Isa>(self, lods: F<S>, i: usize) -> F<S> {
        if let Lod::PerQuad { bias: Some(bias) } = self { lods + bias[i].floats(lods.simd) } else { lods }
    }
}

/// The squares of the lengths, in base texels, of a step in x and of a step in y.
pub struct Footprint<S: Isa>([F<S>; 2]);

impl<S: Isa> Footprint<S> {
    #[inline(always)]
    fn new(s: S) -> Footprint<S> {
        Footprint([F::splat(s, 0.0); 2])
    }

    /// Adds the derivatives of one coordinate, a unit of which spans `scale` base texels.
    #[inline(always)]
    fn add(&mut self, [dx, dy]: [F<S>; 2], scale: f32) {
        let dx = dx * scale;
        let dy = dy * scale;
        self.0 = [dx.mul_add(dx, self.0[0]), dy.mul_add(dy, self.0[1])];
    }

    #[inline(always)]
    pub fn squares(&self) -> [F<S>; 2] {
        self.0
    }

    /// The square of the scale factor.
    #[inline(always)]
    pub fn longest(&self) -> F<S> {
        self.0[0].max(self.0[1])
    }
}

/// The images that each lane reads.
#[derive(Clone, Copy)]
pub struct MipmapChoice<S: Isa> {
    /// A bit for each lane that reads the base level with the magnification filter, if the two filters differ.
    pub magnified: u16,
    pub levels: I<S>,
    /// The weight of the next level, as a fraction in both halves.
    pub weights: I<S>,
}

/// Chooses mipmaps for one texture.
pub struct LodSelector<'a> {
    texture: &'a Texture,
    bias: f32,
    last_level: usize,
    /// The base texels in a unit of each coordinate.
    scales: [f32; 3],
    /// The number of coordinates that count.
    axes: usize,
}

impl LodSelector<'_> {
    /// `None` if the level of detail makes no difference.
    #[inline(always)]
    pub fn new(texture: &Texture, unit_bias: f32) -> Option<LodSelector<'_>> {
        if !texture.needs_lod() {
            return None;
        }
        let size = texture.images[0].size().map(|size| size.saturating_sub(2 * usize::from(texture.border)) as f32);
        let (scales, axes) = match texture.kind {
            TextureKind::OneD => (size, 1),
            TextureKind::TwoD => (size, 2),
            TextureKind::ThreeD => (size, 3),
            TextureKind::Cube => ([size[0] / 2.0; 3], 3),
            TextureKind::Rectangle => ([1.0; 3], 2),
        };
        Some(LodSelector {
            texture,
            bias: texture.lod_bias + unit_bias,
            last_level: texture.last_level(),
            scales,
            axes,
        })
    }

    /// The footprint at the centre of each block, one block to a lane.
    #[inline(always)]
    pub fn block_footprints<S: Isa>(&self, s: S, coordinates: &SampleCoordinates) -> Footprint<S> {
        let mut footprint = Footprint::new(s);
        for (c, &scale) in self.scales.iter().enumerate().take(self.axes) {
            footprint.add(block_derivatives(s, coordinates, c), scale);
        }
        footprint
    }

    /// The footprint of each lane, from the derivatives of its coordinates in x and y.
    #[inline(always)]
    pub fn footprint<S: Isa, const N: usize>(&self, s: S, derivatives: &[[F<S>; 2]; N]) -> Footprint<S> {
        let mut footprint = Footprint::new(s);
        for (c, &pair) in derivatives.iter().enumerate() {
            if c < self.axes {
                footprint.add(pair, self.scales[c]);
            }
        }
        footprint
    }

    /// The level of detail that derivatives give each lane of vector `i`, before the biases of the texture and its unit.
    #[inline(always)]
    pub fn lane_lods<S: Isa>(&self, s: S, lod: Lod, coordinates: &SampleCoordinates, i: usize) -> F<S> {
        let mut derivatives = [[F::splat(s, 0.0); 2]; 3];
        for (c, pair) in derivatives.iter_mut().enumerate().take(self.axes) {
            *pair = lod.derivatives(s, coordinates, i, c);
        }
        if self.texture.kind == TextureKind::Cube {
            derivatives = super::cube::derivatives_on_face(s, &coordinates[i], derivatives);
        }
        lod.add_lane_bias(self.lod_of(self.footprint(s, &derivatives).longest()), i)
    }

    /// The level of detail for the square of a scale factor, before any bias.
    #[inline(always)]
    pub fn lod_of<S: Isa>(&self, square: F<S>) -> F<S> {
        log2(square) * 0.5
    }

    #[inline(always)]
    pub fn choose<S: Isa>(&self, s: S, unbiased_lod: F<S>) -> MipmapChoice<S> {
        let texture = self.texture;
        let lod = limit(unbiased_lod + self.bias, texture.min_lod, texture.max_lod);
        let crossover = if texture.magnify == Filter::Linear && texture.mipmap.is_some() { 0.5 } else { 0.0 };
        let magnified = if texture.magnify == texture.minify { 0 } else { lod.simd_le(crossover).to_bitmask() as u16 };
        let level = limit(lod, 0.0, self.last_level as f32);
        let (levels, weights) = if texture.mipmap == Some(Filter::Linear) {
            // In 256ths of a level. A weight below one of those cannot show in eight bits.
            let fine = s.round_to_int(level * 256.0);
            (fine >> 8, fine & 255)
        } else {
            // Any rounding here could leave a lane just past the crossover with the base level.
            (s.round_to_int((level - 0.5).ceil()), I::splat(s, 0))
        };
        MipmapChoice { magnified, levels, weights: weights << 7 | weights << 23 }
    }
}

impl Texture {
    /// The last level that minification may read, counted from the base level.
    #[inline(always)]
    fn last_level(&self) -> usize {
        let levels = self.images.len() / if self.kind == TextureKind::Cube { 6 } else { 1 };
        if self.mipmap.is_some() { levels - 1 } else { 0 }
    }

    /// Whether sampling depends on the level of detail.
    #[inline(always)]
    pub fn needs_lod(&self) -> bool {
        self.last_level() > 0 || self.magnify != self.minify
    }
}
