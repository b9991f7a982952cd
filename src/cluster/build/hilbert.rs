//! Places on a Hilbert curve through a cube of 1024 cells a side.
//!
//! Points that are close on the curve are close in space, and those whose places share their top bits fill one box.

use crate::simd::prelude::*;

const AXIS_BITS: u32 = 10;
pub const CODE_BITS: u32 = 3 * AXIS_BITS;
pub const CELLS: f32 = (1 << AXIS_BITS) as f32;

/// The place of each lane's cell. This is Skilling's method ("Programming the Hilbert curve", 2004): it undoes the
/// turns and reflections of each level of the curve, which leaves the interleaved bits as the Gray code of the place.
#[inline(always)]
pub fn encode<S: Isa>(mut cell: [I<S>; 3]) -> I<S> {
    for level in (1..AXIS_BITS).rev() {
        let below = (1 << level) - 1;
        for axis in 0..3 {
            let is_upper = (cell[axis] << (31 - level)) >> 31;
            let exchanged = (cell[0] ^ cell[axis]) & below & !is_upper;
            cell[axis] ^= exchanged;
            cell[0] ^= exchanged | is_upper & below;
        }
    }
    let mut code = spread(cell[0]) << 2 | spread(cell[1]) << 1 | spread(cell[2]);
    for shift in [1, 2, 4, 8, 16] {
        code ^= code >> shift;
    }
    code
}

/// Moves bit `i` of ten to bit `3 * i`.
#[inline(always)]
fn spread<S: Isa>(bits: I<S>) -> I<S> {
    let bits = (bits | bits << 16) & 0x0300_00ff;
    let bits = (bits | bits << 8) & 0x0300_f00f;
    let bits = (bits | bits << 4) & 0x030c_30c3;
    (bits | bits << 2) & 0x0924_9249
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simd::Level;

    #[simd]
    fn place_of<S: Isa>(s: S, [x, y, z]: [i32; 3]) -> i32 {
        encode([I::splat(s, x), I::splat(s, y), I::splat(s, z)])[0]
    }

    #[test]
    fn the_curve_goes_through_a_corner_of_the_cube_from_each_cell_to_a_neighbour() {
        let mut cells: Vec<[i32; 3]> = (0..4096).map(|i| [i % 16, i / 16 % 16, i / 256]).collect();
        let place = |cell: [i32; 3]| crate::with_simd!(Level::best(), s => place_of(s, cell));
        cells.sort_by_cached_key(|&cell| place(cell));
        assert!(cells.iter().map(|&cell| place(cell)).eq(0..4096));
        assert!(cells.windows(2).all(|pair| (0..3).map(|c| pair[0][c].abs_diff(pair[1][c])).sum::<u32>() == 1));
    }
}
