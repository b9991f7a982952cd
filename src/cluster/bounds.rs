//! Where boxes in object coordinates may appear in the window, 16 at a time.
//!
//! Every answer errs on the safe side by more than the rounding of the vertices' own transform. Where a matrix is not
//! finite, a box is neither outside the view nor inside it.

use super::mesh::BoxLanes;
use crate::image::DEPTH_MAX;
use crate::math::{Rect, Vec4};
use crate::raster::{GUARD_BAND, PolygonOffset, SUBPIXELS, least_offset};
use crate::simd::limit;
use crate::simd::prelude::*;
use crate::vertex::PositionTransform;

/// Bounds the difference between a vertex's dot product and a corner's, as a part of the sum of the terms' sizes. Each
/// is rounded four times, by 2^-24 at most; the rest is for the division.
const ROUNDING: f32 = 1.0 / (1 << 20) as f32;

/// How far, in pixels, rounding to subpixels may move a vertex.
const SNAPPING: f32 = 0.01;

/// How far, in units of the depth buffer, the last steps to a stored depth may move it.
const DEPTH_ROUNDING: f32 = 4.0;

/// For each box, the pixels and the depths that triangles within it may have.
#[derive(Clone, Copy)]
pub struct ScreenBoxes<S: Isa> {
    /// The rectangles, in window coordinates.
    pub x0: I<S>,
    pub y0: I<S>,
    pub x1: I<S>,
    pub y1: I<S>,
    /// No fragment has a smaller stored depth.
    pub nearest: I<S>,
    /// The boxes that lie before the eye and within the guard band. The other fields hold only for those.
    pub projected: u16,
}

/// How boxes lie against the planes that clip.
pub struct Containment {
    /// The boxes that are wholly outside some plane.
    pub outside: u16,
    /// The boxes that are wholly inside the near, far and user planes.
    pub uncut: u16,
}

/// The boxes as vectors.
struct Boxes<S: Isa> {
    low: [F<S>; 3],
    high: [F<S>; 3],
    /// The greatest size of each coordinate.
    reach: [F<S>; 3],
}

impl<S: Isa> Boxes<S> {
    #[inline(always)]
    fn load(s: S, lanes: &BoxLanes) -> Boxes<S> {
        let mut boxes = Boxes { low: [F::splat(s, 0.0); 3], high: [F::splat(s, 0.0); 3], reach: [F::splat(s, 0.0); 3] };
        for axis in 0..3 {
            boxes.low[axis] = lanes.low[axis].floats(s);
            boxes.high[axis] = lanes.high[axis].floats(s);
            boxes.reach[axis] = boxes.low[axis].abs().max(boxes.high[axis].abs());
        }
        boxes
    }

    /// The most that rounding changes the dot product of a point in each box with `row`.
    #[inline(always)]
    fn error(&self, row: &Vec4) -> F<S> {
        let [x, y, z] = self.reach;
        z.mul_add(row[2].abs(), y.mul_add(row[1].abs(), x.mul_add(row[0].abs(), row[3].abs()))) * ROUNDING
    }

    /// The least and the greatest dot product of a point in each box with `plane`.
    #[inline(always)]
    fn extremes(&self, s: S, plane: &Vec4) -> [F<S>; 2] {
        let mut least = F::splat(s, plane[3]);
        let mut greatest = least;
        for (axis, &factor) in plane[..3].iter().enumerate() {
            let (a, b) = (self.low[axis] * factor, self.high[axis] * factor);
            least += a.min(b);
            greatest += a.max(b);
        }
        [least, greatest]
    }

    /// The dot product of each of the eight corners with `row`.
    #[inline(always)]
    fn corners(&self, row: &Vec4) -> [F<S>; 8] {
        let mut all = [self.low[0]; 8];
        let ends = [&self.low, &self.high];
        for (corner, value) in all.iter_mut().enumerate() {
            let (x, y, z) = (ends[corner & 1][0], ends[corner >> 1 & 1][1], ends[corner >> 2][2]);
            *value = z.mul_add(row[2], y.mul_add(row[1], x.mul_add(row[0], row[3])));
        }
        all
    }
}

/// `user_planes` are in object coordinates.
#[simd]
pub fn containment<S: Isa>(s: S, lanes: &BoxLanes, transform: &PositionTransform, user_planes: &[Vec4]) -> Containment {
    let boxes = Boxes::load(s, lanes);
    let rows = &transform.rows;
    let w_error = boxes.error(&rows[3]);
    let mut result = Containment { outside: 0, uncut: u16::MAX };
    for axis in 0..3 {
        let error = (boxes.error(&rows[axis]) + w_error) * 2.0;
        for sign in [1.0, -1.0] {
            let [least, greatest] = boxes.extremes(s, &std::array::from_fn(|c| rows[3][c] + sign * rows[axis][c]));
            result.outside |= greatest.simd_lt(-error).to_bitmask() as u16;
            if axis == 2 {
                result.uncut &= least.simd_gt(error).to_bitmask() as u16;
            }
        }
    }
    for plane in user_planes {
        let error = boxes.error(plane);
        let [least, greatest] = boxes.extremes(s, plane);
        result.outside |= greatest.simd_lt(-error).to_bitmask() as u16;
        result.uncut &= least.simd_gt(error).to_bitmask() as u16;
    }
    result
}

/// The footprints are cut to `within`.
#[simd]
pub fn project<S: Isa>(
    s: S,
    lanes: &BoxLanes,
    transform: &PositionTransform,
    offset: Option<&PolygonOffset>,
    within: Rect,
) -> ScreenBoxes<S> {
    let boxes = Boxes::load(s, lanes);
    let w_error = boxes.error(&transform.rows[3]);
    let mut inverses = boxes.corners(&transform.rows[3]);
    let mut least_w = inverses[0];
    for w in &mut inverses {
        least_w = least_w.min(*w);
        *w = F::splat(s, 1.0) / *w;
    }
    let mut projected = least_w.simd_gt(w_error * 8.0);
    let error_scale = F::splat(s, 1.25) / least_w;

    // A ratio of linear functions has its extremes at corners.
    let mut window = [[least_w; 2]; 3];
    for (axis, range) in window.iter_mut().enumerate() {
        let clip = boxes.corners(&transform.rows[axis]);
        let mut least = clip[0] * inverses[0];
        let mut greatest = least;
        for corner in 1..8 {
            least = least.min(clip[corner] * inverses[corner]);
            greatest = greatest.max(clip[corner] * inverses[corner]);
        }
        let size = least.abs().max(greatest.abs());
        let error = size.mul_add(w_error, boxes.error(&transform.rows[axis])) * error_scale;
        let unit = if axis < 2 { 1.0 / SUBPIXELS as f32 } else { 1.0 };
        let scale = transform.window.scale[axis] * unit;
        let centre = transform.window.offset[axis] * unit;
        let a = (least - error).mul_add(scale, centre);
        let b = (greatest + error).mul_add(scale, centre);
        *range = [a.min(b), a.max(b)];
        if axis < 2 {
            projected &= a.abs().simd_lt(GUARD_BAND - 1.0) & b.abs().simd_lt(GUARD_BAND - 1.0);
        }
    }
    let [[left, right], [bottom, top], [near, _]] = window;
    let nearest = near.mul_add(DEPTH_MAX as f32, offset.map_or(0.0, least_offset) - DEPTH_ROUNDING);
    ScreenBoxes {
        x0: s.round_to_int((left - (0.5 + SNAPPING)).ceil()).max(within.x0),
        y0: s.round_to_int((bottom - (0.5 + SNAPPING)).ceil()).max(within.y0),
        x1: s.round_to_int((right - (0.5 - SNAPPING)).ceil()).min(within.x1),
        y1: s.round_to_int((top - (0.5 - SNAPPING)).ceil()).min(within.y1),
        nearest: s.round_to_int(limit(nearest, 0.0, DEPTH_MAX as f32)),
        projected: projected.to_bitmask() as u16,
    }
}

impl<S: Isa> ScreenBoxes<S> {
    /// The boxes whose rectangles have a pixel.
    #[inline(always)]
    pub fn sampled(&self) -> u16 {
        (self.x0.simd_lt(self.x1) & self.y0.simd_lt(self.y1)).to_bitmask() as u16
    }

    #[inline(always)]
    pub fn get(&self, lane: usize) -> ScreenBox {
        let lane = lane % LANES;
        let rect = Rect { x0: self.x0[lane], y0: self.y0[lane], x1: self.x1[lane], y1: self.y1[lane] };
        ScreenBox { rect, nearest: self.nearest[lane] as u32 }
    }
}

/// One lane of [`ScreenBoxes`].
#[derive(Clone, Copy, Debug)]
pub struct ScreenBox {
    pub rect: Rect,
    pub nearest: u32,
}

impl ScreenBox {
    pub fn union(self, other: ScreenBox) -> ScreenBox {
        ScreenBox { rect: self.rect.union(other.rect), nearest: self.nearest.min(other.nearest) }
    }
}
