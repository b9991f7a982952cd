//! The planes of primitives over a tile. Triangles are set up 16 at a time, and the tiny ones are scanned as well.

use super::scan::{HalfPlane, Shape};
use super::{SUBPIXELS, WindowVertex};
use crate::columns;
use crate::fragment::{Gradient, Gradients, PlaneEquations};
use crate::image::DEPTH_MAX;
use crate::math::{Rect, Vec4};
use crate::simd::align_spills;
use crate::simd::prelude::*;
use bytemuck::Zeroable;

/// The size in pixels up to which twice the area of a bounding box, in square subpixels, fits 31 bits.
const MODEST: i32 = 124;

/// One primitive's share of [`PlaneEquations`].
pub struct Setup {
    weights: [Gradient; 3],
    depth: Gradient,
}

impl Setup {
    #[inline(always)]
    pub fn store(self, planes: &mut PlaneEquations, number: usize) {
        planes.weights.iter_mut().zip(self.weights).for_each(|(all, gradient)| all.set(number, gradient));
        planes.depth.set(number, self.depth);
    }

    /// For a line: `along` is the weight that the second end has on the screen.
    #[inline(always)]
    pub fn between(a: &WindowVertex, b: &WindowVertex, along: Gradient) -> Setup {
        let plane = |a: f32, b: f32| Gradient::constant(a) + along * (b - a);
        Setup {
            weights: [along * b.q, Gradient::default(), plane(a.q, b.q)],
            depth: plane(a.z, b.z) * DEPTH_MAX as f32,
        }
    }

    /// For what lies at one depth, and has these two weights.
    #[inline(always)]
    pub fn flat(z: f32, second: Gradient, third: Gradient) -> Setup {
        Setup { weights: [second, third, Gradient::constant(1.0)], depth: Gradient::constant(z * DEPTH_MAX as f32) }
    }
}

/// What is known of 16 triangles in one tile.
#[derive(Zeroable)]
pub struct Triangles {
    /// A bit for each whose edge functions fit 32 bits. Only those have `edges` and `rect`, as in a [`Shape`].
    pub modest: u16,
    edges: [[LaneArray; 3]; 3],
    rect: [LaneArray; 4],
    /// A bit for each of those that reaches into at most 4x4 pixels of the tile. Only those have `spans`.
    pub tiny: u16,
    /// For the lower and the upper pair of blocks that it may touch, with a block that has no fragment left out: the
    /// masks, and then the blocks in the low bytes with their number in the top two bits.
    spans: [[LaneArray; 2]; 2],
}

impl Triangles {
    /// Its rectangle may be empty.
    #[inline(always)]
    pub fn shape(&self, lane: usize) -> Shape<3> {
        let of = |words: &LaneArray| words.0[lane] as i32;
        let edge = |[dx, dy, offset]: &[LaneArray; 3]| HalfPlane { dx: of(dx), dy: of(dy), offset: of(offset) };
        let [a, b, c] = &self.edges;
        let [x0, y0, x1, y1] = &self.rect;
        Shape { edges: [edge(a), edge(b), edge(c)], rect: Rect { x0: of(x0), y0: of(y0), x1: of(x1), y1: of(y1) } }
    }

    #[inline(always)]
    pub fn spans(&self, lane: usize) -> [(u32, u32); 2] {
        let [[a, b], [c, d]] = &self.spans;
        [(a.0[lane], b.0[lane]), (c.0[lane], d.0[lane])]
    }
}

/// Sets up anticlockwise triangles, from the stored [`WindowVertex`] of each corner, with numbers from `first` on. `area` is
/// the tile's part of the target.
#[simd]
pub fn set_up<S: Isa>(
    s: S,
    corners: &[[&Vec4; 3]; LANES],
    area: Rect,
    planes: &mut PlaneEquations,
    first: usize,
    out: &mut Triangles,
) {
    align_spills();
    let zero = F::splat(s, 0.0);
    let mut x = [I::splat(s, 0); 3];
    let mut y = [I::splat(s, 0); 3];
    let mut z = [zero; 3];
    let mut q = [zero; 3];
    for i in 0..3 {
        let [across, up, depth, inverse] = columns!(s, |lane| corners[lane][i]);
        x[i] = (across.bitcast::<I<S>>() >> 8) - (area.x0 * SUBPIXELS + SUBPIXELS / 2);
        y[i] = (up.bitcast::<I<S>>() >> 8) - (area.y0 * SUBPIXELS + SUBPIXELS / 2);
        z[i] = depth;
        q[i] = inverse;
    }

    let (dx1, dy1): (F<S>, F<S>) = ((x[1] - x[0]).to_float(), (y[1] - y[0]).to_float());
    let (dx2, dy2): (F<S>, F<S>) = ((x[2] - x[0]).to_float(), (y[2] - y[0]).to_float());
    // A sliver whose area is lost in rounding takes all its attributes from its first corner.
    let twice = dx1 * dy2 - dx2 * dy1;
    let scale = twice.simd_gt(0.0).select(F::splat(s, SUBPIXELS as f32) / twice, zero);
    let from =
        [x[0].to_float::<F<S>>() * (-1.0 / SUBPIXELS as f32), y[0].to_float::<F<S>>() * (-1.0 / SUBPIXELS as f32)];
    let second = [dy2 * scale, -dx2 * scale];
    let third = [-dy1 * scale, dx1 * scale];
    let PlaneEquations { weights: [to_second, to_third, divisor], depth, .. } = planes;
    store_plane(zero, [second[0] * q[1], second[1] * q[1]], from, to_second, first);
    store_plane(zero, [third[0] * q[2], third[1] * q[2]], from, to_third, first);
    store_plane(q[0], slopes(second, third, q[1] - q[0], q[2] - q[0]), from, divisor, first);
    let units = DEPTH_MAX as f32;
    store_plane(z[0] * units, slopes(second, third, (z[1] - z[0]) * units, (z[2] - z[0]) * units), from, depth, first);

    // The pixels whose centres are in the bounding box, from the first to beyond the last.
    let (x0, x1) = ((x[0].min(x[1]).min(x[2]) + 255) >> 8, (x[0].max(x[1]).max(x[2]) + 255) >> 8);
    let (y0, y1) = ((y[0].min(y[1]).min(y[2]) + 255) >> 8, (y[0].max(y[1]).max(y[2]) + 255) >> 8);
    let modest = (x1 - x0).max(y1 - y0).simd_le(MODEST);
    let (x0, y0) = (x0.max(0), y0.max(0));
    let columns = (x1.min(area.width() as i32) - x0).max(0);
    let rows = (y1.min(area.height() as i32) - y0).max(0);
    out.tiny = (modest & columns.max(rows).simd_le(4)).to_bitmask() as u16;
    out.modest = modest.to_bitmask() as u16;
    if out.modest == 0 {
        return;
    }
    out.rect = [LaneArray::of(x0), LaneArray::of(y0), LaneArray::of(x0 + columns), LaneArray::of(y0 + rows)];
    let mut values = x;
    let mut across = x;
    let mut up = x;
    for i in 0..3 {
        let (a, b) = (y[i] - y[(i + 1) % 3], x[(i + 1) % 3] - x[i]);
        // -1 for a right or top edge.
        let side = ((a << 15) + b - 1) >> 31;
        values[i] = (a * ((x0 << 8) - x[i]) + b * ((y0 << 8) - y[i]) + side) >> 8;
        across[i] = a;
        up[i] = b;
        out.edges[i] = [LaneArray::of(a), LaneArray::of(b), LaneArray::of(values[i] - a * x0 - b * y0)];
    }
    if out.tiny == 0 {
        return;
    }
    let mut outside = I::splat(s, 0).cast_unsigned();
    for _ in 0..4 {
        let mut here = values;
        for _ in 0..4 {
            outside = outside >> 1 | ((here[0] | here[1] | here[2]) & i32::MIN).cast_unsigned();
            here = [here[0] + across[0], here[1] + across[1], here[2] + across[2]];
        }
        values = [values[0] + up[0], values[1] + up[1], values[2] + up[2]];
    }
    let (column, row) = (x0 & 3, (y0 & 3) << 2);
    let mask = (!outside >> 16).cast_signed() & first_columns(s, columns) & !s.shift_left(I::splat(s, -1), rows << 2);
    let moved = s.shift_left(mask, column);
    let left = s.shift_left(moved & !first_columns(s, column) & 0xffff, row);
    let right = s.shift_left(moved >> 4 & first_columns(s, column), row);
    let block = (y0 >> 2 << 4) + (x0 >> 2);
    out.spans =
        [pair(left & 0xffff, right & 0xffff, block), pair(left >> 16 & 0xffff, right >> 16 & 0xffff, block + 16)];
}

/// An entry of [`Triangles::spans`], from the masks of `block` and of the one to its right.
#[inline(always)]
fn pair<S: Isa>(left: I<S>, right: I<S>, block: I<S>) -> [LaneArray; 2] {
    let no_left = left.simd_eq(0);
    let no_right = right.simd_eq(0).to_vector();
    let blocks = (block - no_left.to_vector()) & 0xff | (block + 1) << 8;
    [
        LaneArray::of(no_left.select(right, left | right << 16)),
        LaneArray::of(blocks | (no_left.to_vector() + no_right + 2) << 30),
    ]
}

/// The mask of the first `count` columns of a block.
#[inline(always)]
fn first_columns<S: Isa>(s: S, count: I<S>) -> I<S> {
    s.shift_left(I::splat(s, 0x1111), count) - 0x1111
}

/// The steps in x and y of an attribute, from those of the two weights and its differences from the first corner.
#[inline(always)]
fn slopes<S: Isa>(second: [F<S>; 2], third: [F<S>; 2], to_second: F<S>, to_third: F<S>) -> [F<S>; 2] {
    [second[0].mul_add(to_second, third[0] * to_third), second[1].mul_add(to_second, third[1] * to_third)]
}

/// Stores the gradients of what is `at` at the first corner, from which the tile's first pixel is `from` away.
#[inline(always)]
fn store_plane<S: Isa>(at: F<S>, [dx, dy]: [F<S>; 2], from: [F<S>; 2], out: &mut Gradients, first: usize) {
    out.set_group(first, [dx.mul_add(from[0], dy * from[1]) + at, dx, dy]);
}
