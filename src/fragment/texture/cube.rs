//! Cube maps (OpenGL 1.5, section 3.8.6): each face that a block touches is sampled as a 2D image.

use super::{Blocks, Coordinates, Image, LevelScratch};
use crate::fragment::batch::BATCH;
use crate::fragment::color::ColorBlock;
use crate::fragment::{Filter, Texture};
use crate::simd::prelude::*;
use bytemuck::Zeroable;

/// The middle 2x2 pixels of a block.
const CENTRE: u16 = 0x0660;

#[derive(Zeroable)]
pub struct Faces {
    /// For each face, the blocks that use it.
    blocks: [u16; 6],
    /// For each block and face, the lanes that use it.
    lanes: [[u16; 6]; BATCH],
    /// On each lane's own face.
    coordinates: Coordinates,
    colors: [ColorBlock; BATCH],
}

/// Fills `faces`, and scales the directions of each block to end on the plane of one face, for the level of detail.
#[simd]
pub fn choose_faces<S: Isa>(s: S, directions: &mut Coordinates, masks: &[u16], faces: &mut Faces) {
    faces.blocks = [0; 6];
    for (i, (direction, &mask)) in directions.iter_mut().zip(masks).enumerate() {
        let (x, y, z) = (direction[0].floats(s), direction[1].floats(s), direction[2].floats(s));
        let on_z = z.abs().simd_ge(x.abs().max(y.abs()));
        let on_y = !on_z & y.abs().simd_ge(x.abs());
        let major = on_z.select(z, on_y.select(y, x));
        let scale = F::splat(s, 1.0) / major.abs();
        // The level of detail is measured at the centre, so a fragment there chooses the face if there is one.
        let first = (if mask & CENTRE != 0 { mask & CENTRE } else { mask }).trailing_zeros() as usize % LANES;
        let to_plane = F::splat(s, 1.0)
            / if on_z.test(first) {
                z
            } else if on_y.test(first) {
                y
            } else {
                x
            };
        *direction = [LaneArray::of(x * to_plane), LaneArray::of(y * to_plane), LaneArray::of(z * to_plane)];
        let x = x * scale;
        let y = y * scale;
        let z = z * scale;
        let sign = F::splat(s, 1.0).copysign(major);
        // Table 3.19.
        let across = on_z.select(x * sign, on_y.select(x, -z * sign));
        let up = on_y.select(z * sign, -y);
        faces.coordinates[i][0] = LaneArray::of(across.mul_add(0.5, 0.5));
        faces.coordinates[i][1] = LaneArray::of(up.mul_add(0.5, 0.5));

        let on_y = on_y.to_bitmask() as u16;
        let on_z = on_z.to_bitmask() as u16;
        let negative = s.sign_bits(major.bitcast());
        for face in 0..6 {
            let side = if face % 2 == 1 { negative } else { !negative };
            faces.lanes[i][face] = [!(on_y | on_z), on_y, on_z][face / 2] & side & mask;
            faces.blocks[face] |= u16::from(faces.lanes[i][face] != 0) << i;
        }
    }
}

#[simd]
pub fn sample_faces<S: Isa>(
    s: S,
    texture: &Texture,
    level: usize,
    filter: Filter,
    blocks: Blocks,
    scratch: &mut LevelScratch,
    out: &mut [ColorBlock; BATCH],
) {
    let LevelScratch { taps, faces, .. } = scratch;
    for (face, texels) in texture.images[6 * level..][..6].iter().enumerate() {
        let blocks = Blocks(blocks.0 & faces.blocks[face]);
        if blocks.0 != 0 {
            Image { texture, texels, filter }.sample(s, blocks, &faces.coordinates, taps, &mut faces.colors);
        }
        for i in blocks {
            let lanes = M::from_bitmask(s, faces.lanes[i][face].into());
            out[i] = faces.colors[i].load(s).select(lanes, out[i].load(s)).store();
        }
    }
}
