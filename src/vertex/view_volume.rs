//! Tests vertices against the view volume (OpenGL 1.5, section 2.12).
//!
//! What lies on a side of the volume is inside it. Programs put raster positions, points and lines exactly there, and
//! rounding then takes about half of them outside, so each side gives way by as much as the arithmetic may be off.

use super::View;
use crate::math::Vec4;
use crate::raster::codes;
use crate::simd::limit;
use crate::simd::prelude::*;

/// The relative error of a clip coordinate: the coordinate, two elements of the matrix, and their sum are each rounded.
const ROUNDING: f32 = 4.0 * f32::EPSILON;
/// The most that a side gives way, relative to w. That is a twentieth of a pixel in a viewport of 1,000.
const MAX_TOLERANCE: f32 = 1e-4;

pub struct ViewVolume {
    /// The error of clip x, y and z that comes from the matrix's translation, which the rest of the sum cancels.
    tolerances: [f32; 3],
    /// The least and greatest window z, if depth is clamped to them.
    depth_limits: Option<[f32; 2]>,
}

impl ViewVolume {
    /// `rows` are those of the matrix that gives clip coordinates, if a matrix does.
    #[inline(always)]
    pub fn new(view: &View, rows: Option<&[Vec4; 4]>) -> ViewVolume {
        let [near, far] = view.depth_range;
        ViewVolume {
            tolerances: std::array::from_fn(|axis| rows.map_or(0.0, |rows| rows[axis][3].abs() * ROUNDING)),
            depth_limits: view.clamps_depth.then(|| [near.min(far), near.max(far)]),
        }
    }

    /// The [`codes`] of the sides that each vertex is outside, and its window z after any clamping.
    #[inline(always)]
    pub fn test<S: Isa>(&self, s: S, [x, y, z, w]: [F<S>; 4], depth: F<S>) -> (I<S>, F<S>) {
        let across = outside(x, w, self.tolerances[0]) | outside(y, w, self.tolerances[1]) << 2;
        let along = outside(z, w, self.tolerances[2]);
        let Some([least, greatest]) = self.depth_limits else { return (across | along << 4, depth) };
        let clamped = along.simd_eq(0).select(I::splat(s, 0), I::splat(s, codes::DEPTH_CLAMPED as i32));
        (across | clamped, limit(depth, least, greatest))
    }
}

/// Bit 0 where `coordinate` is below -w, and bit 1 where it is above w.
#[inline(always)]
fn outside<S: Isa>(coordinate: F<S>, w: F<S>, tolerance: f32) -> I<S> {
    let side = w.mul_add(1.0 + ROUNDING, tolerance).min(w * (1.0 + MAX_TOLERANCE));
    ((side + coordinate).to_bits() >> 31 | (side - coordinate).to_bits() >> 31 << 1).cast_signed()
}
