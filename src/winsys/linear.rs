//! From the 4x4 blocks of a tile to rows of pixels.

use crate::image::{Block, TILE};
use fearless_simd::{Simd, SimdBase, SimdCombine, u32x4};

/// One row of a tile.
pub type Row = [u32; TILE];

/// Writes a row of 16 blocks as four rows of pixels, bottom first. Four blocks give a whole cache line of each row.
#[inline(always)]
pub fn unpack_blocks<S: Simd>(simd: S, blocks: &[Block; 16], rows: [&mut Row; 4]) {
    for (y, row) in rows.into_iter().enumerate() {
        for (line, four) in row.as_chunks_mut::<16>().0.iter_mut().zip(blocks.as_chunks::<4>().0) {
            let left = piece(simd, &four[0], y).combine(piece(simd, &four[1], y));
            let right = piece(simd, &four[2], y).combine(piece(simd, &four[3], y));
            left.combine(right).store_slice(line);
        }
    }
}

#[inline(always)]
fn piece<S: Simd>(simd: S, block: &Block, y: usize) -> u32x4<S> {
    u32x4::from_slice(simd, &block.0[4 * y..][..4])
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simd::Level;

    #[test]
    fn every_level_puts_each_pixel_in_its_place() {
        let blocks = std::array::from_fn(|b| Block(std::array::from_fn(|at| (at / 4 * TILE + b * 4 + at % 4) as u32)));
        for level in Level::available() {
            let mut rows = [[0; TILE]; 4];
            crate::with_simd!(level, simd => unpack_blocks(simd, &blocks, rows.each_mut()));
            assert!(rows.as_flattened().iter().copied().eq(0..4 * TILE as u32), "{}", level.name());
        }
    }
}
