//! The planes of primitives over a tile. Triangles are set up 16 at a time, and the tiny ones are scanned as well.

use super::WindowVertex;
use super::scan::{HalfPlane, Shape};
use super::triangle_lanes::{EdgeLanes, PixelBounds, TriangleLanes, first_columns};
use crate::fragment::{Gradient, PlaneEquations};
use crate::image::DEPTH_MAX;
use crate::math::{Rect, Vec4};
use crate::simd::align_spills;
use crate::simd::prelude::*;
use bytemuck::Zeroable;

/// One primitive's entries in [`PlaneEquations`].
pub struct PrimitivePlanes {
    weights: [Gradient; 3],
    depth: Gradient,
}

impl PrimitivePlanes {
    #[inline(always)]
    pub fn store(self, planes: &mut PlaneEquations, number: usize) {
        planes.weights.iter_mut().zip(self.weights).for_each(|(all, gradient)| all.set(number, gradient));
        planes.depth.set(number, self.depth);
        planes.nearest[number] = 0.0;
    }

    /// The planes of a line. `along` is the weight that the second end has on the screen.
    #[inline(always)]
    pub fn between(a: &WindowVertex, b: &WindowVertex, along: Gradient) -> PrimitivePlanes {
        let plane = |a: f32, b: f32| Gradient::constant(a) + along * (b - a);
        PrimitivePlanes {
            weights: [along * b.q, Gradient::default(), plane(a.q, b.q)],
            depth: plane(a.z, b.z) * DEPTH_MAX as f32,
        }
    }

    /// The planes of a primitive that lies at one depth, and has these two weights.
    #[inline(always)]
    pub fn flat(z: f32, second: Gradient, third: Gradient) -> PrimitivePlanes {
        PrimitivePlanes {
            weights: [second, third, Gradient::constant(1.0)],
            depth: Gradient::constant(z * DEPTH_MAX as f32),
        }
    }
}

/// What is known of 16 triangles in one tile.
#[derive(Zeroable)]
pub struct TriangleSetup {
    /// A bit for each triangle whose edge functions fit 32 bits. Only those have `edges` and `rect`, as in a [`Shape`].
    pub narrow: u16,
    edges: [[LaneArray; 3]; 3],
    rect: [LaneArray; 4],
    /// A bit for each narrow triangle that reaches into at most 4x4 pixels of the tile. Only those have `spans`.
    pub tiny: u16,
    /// For the lower and the upper pair of blocks that it may touch, with a block that has no fragment left out: the
    /// masks, and then the blocks in the low bytes with their number in the top two bits.
    spans: [[LaneArray; 2]; 2],
}

impl TriangleSetup {
    /// The shape of a narrow triangle. Its rectangle may be empty.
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
    out: &mut TriangleSetup,
) {
    align_spills();
    let triangles = TriangleLanes::load(s, corners, area);
    triangles.store_planes(planes, first);
    let bounds = triangles.bounds(Rect::new(0, 0, area.width() as i32, area.height() as i32));
    let PixelBounds { x0, y0, columns, rows, narrow } = bounds;
    out.tiny = (narrow & columns.max(rows).simd_le(4)).to_bitmask() as u16;
    out.narrow = narrow.to_bitmask() as u16;
    if out.narrow == 0 {
        return;
    }
    out.rect = [LaneArray::of(x0), LaneArray::of(y0), LaneArray::of(x0 + columns), LaneArray::of(y0 + rows)];
    let edges = triangles.edges(x0, y0);
    let EdgeLanes { values, across, up } = edges;
    for i in 0..3 {
        let offset = values[i] - across[i] * x0 - up[i] * y0;
        out.edges[i] = [LaneArray::of(across[i]), LaneArray::of(up[i]), LaneArray::of(offset)];
    }
    if out.tiny == 0 {
        return;
    }
    let (column, row) = (x0 & 3, (y0 & 3) << 2);
    let mask = edges.coverage::<4>(s, &bounds);
    let moved = s.shift_left(mask, column);
    let left = s.shift_left(moved & !first_columns(s, column) & 0xffff, row);
    let right = s.shift_left(moved >> 4 & first_columns(s, column), row);
    let block = (y0 >> 2 << 4) + (x0 >> 2);
    let step = I::splat(s, 1);
    out.spans = [
        pair(left & 0xffff, right & 0xffff, block, step),
        pair(left >> 16 & 0xffff, right >> 16 & 0xffff, block + 16, step),
    ];
}

/// An entry as in [`TriangleSetup::spans`], from the masks of `block` and of the one that is `step` further on.
#[inline(always)]
pub fn pair<S: Isa>(left: I<S>, right: I<S>, block: I<S>, step: I<S>) -> [LaneArray; 2] {
    let no_left = left.simd_eq(0);
    let no_right = right.simd_eq(0).to_vector();
    let blocks = no_left.select(block + step, block) & 0xff | ((block + step) & 0xff) << 8;
    [
        LaneArray::of(no_left.select(right, left | right << 16)),
        LaneArray::of(blocks | (no_left.to_vector() + no_right + 2) << 30),
    ]
}
