//! Cube maps (OpenGL 1.5, section 3.8.6): each face that a vector touches is sampled as a 2D image.

use super::address::TexelAddresses;
use super::image::{SampledImage, TexelBlock};
use super::{SampleCoordinates, TexelScratch, VectorSet, as_texels};
use crate::fragment::batch::BATCH;
use crate::simd::prelude::*;
use bytemuck::Zeroable;

#[derive(Zeroable)]
pub struct CubeFaces {
    /// For each face, the vectors that use it.
    vectors: [u16; 6],
    /// For each vector and face, the lanes that use it.
    lanes: [[u16; 6]; BATCH],
    /// The s and t of each lane on its own face.
    coordinates: SampleCoordinates,
    texels: TexelScratch,
}

/// The lanes whose direction is longest in y, and those where it is longest in z.
#[derive(Clone, Copy)]
struct MajorAxis<S: Isa> {
    is_y: M<S>,
    is_z: M<S>,
}

impl<S: Isa> MajorAxis<S> {
    #[inline(always)]
    fn of([x, y, z]: [F<S>; 3]) -> MajorAxis<S> {
        let is_z = z.abs().simd_ge(x.abs().max(y.abs()));
        MajorAxis { is_y: !is_z & y.abs().simd_ge(x.abs()), is_z }
    }

    #[inline(always)]
    fn component(self, [x, y, z]: [F<S>; 3]) -> F<S> {
        self.is_z.select(z, self.is_y.select(y, x))
    }
}

#[inline(always)]
fn load_direction<S: Isa>(s: S, [x, y, z]: &[LaneArray; 3]) -> [F<S>; 3] {
    [x.floats(s), y.floats(s), z.floats(s)]
}

/// From the derivatives of each component of a direction, those of the point where it meets its face of the cube.
#[inline(always)]
pub fn derivatives_on_face<S: Isa>(s: S, direction: &[LaneArray; 3], given: [[F<S>; 2]; 3]) -> [[F<S>; 2]; 3] {
    let direction = load_direction(s, direction);
    let axis = MajorAxis::of(direction);
    let scale = F::splat(s, 1.0) / axis.component(direction);
    let mut on_face = given;
    for step in 0..2 {
        let growth = axis.component([given[0][step], given[1][step], given[2][step]]) * scale;
        for c in 0..3 {
            on_face[c][step] = (given[c][step] - direction[c] * growth) * scale;
        }
    }
    on_face
}

impl CubeFaces {
    /// Finds the face of each lane, and its coordinates there.
    #[simd]
    pub fn choose<S: Isa>(&mut self, s: S, directions: &SampleCoordinates, masks: &[u16]) {
        self.vectors = [0; 6];
        for (i, (direction, &mask)) in directions.iter().zip(masks).enumerate() {
            let [x, y, z] = load_direction(s, direction);
            let axis = MajorAxis::of([x, y, z]);
            let major = axis.component([x, y, z]);
            let scale = F::splat(s, 1.0) / major.abs();
            let on_y = axis.is_y.to_bitmask() as u16;
            let on_z = axis.is_z.to_bitmask() as u16;

            // Table 3.19.
            let [x, y, z] = [x * scale, y * scale, z * scale];
            let sign = F::splat(s, 1.0).copysign(major);
            let across = axis.component([-z * sign, x, x * sign]);
            let up = axis.is_y.select(z * sign, -y);
            self.coordinates[i][0] = LaneArray::of(across.mul_add(0.5, 0.5));
            self.coordinates[i][1] = LaneArray::of(up.mul_add(0.5, 0.5));

            let negative = s.sign_bits(major.bitcast());
            for face in 0..6 {
                let side = if face % 2 == 1 { negative } else { !negative };
                self.lanes[i][face] = [!(on_y | on_z), on_y, on_z][face / 2] & side & mask;
                self.vectors[face] |= u16::from(self.lanes[i][face] != 0) << i;
            }
        }
    }

    /// Filters one level of the texture of `image`, with its filter.
    #[simd]
    pub fn sample<S: Isa, T: TexelBlock>(
        &mut self,
        s: S,
        image: SampledImage,
        level: usize,
        vectors: VectorSet,
        addresses: &mut TexelAddresses,
        out: &mut [T; BATCH],
    ) {
        let filtered = as_texels::<T>(&mut self.texels);
        for (face, texels) in image.texture.images[6 * level..][..6].iter().enumerate() {
            let vectors = VectorSet(vectors.0 & self.vectors[face]);
            if vectors.0 != 0 {
                T::filter(s, &SampledImage { texels, ..image }, vectors, &self.coordinates, addresses, filtered);
            }
            for i in vectors {
                out[i].take_lanes(s, &filtered[i], M::from_bitmask(s, self.lanes[i][face].into()));
            }
        }
    }
}
