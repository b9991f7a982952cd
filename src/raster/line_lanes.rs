//! The arithmetic of aliased line segments, with one segment in each lane. It gives what [`super::line`] gives for one.
//!
//! A segment takes one step for each pixel along its major axis, which is y if it is steep and else x.

use super::triangle_lanes::{NARROW, to_tile_subpixels};
use super::{PolygonOffset, SUBPIXELS, triangle};
use crate::columns;
use crate::fragment::PlaneEquations;
use crate::image::DEPTH_MAX;
use crate::math::{Rect, Vec4};
use crate::simd::exchange_bits;
use crate::simd::prelude::*;

/// The widest line whose four steps in a block stay within two blocks.
pub const THIN_HALF_WIDTH: i32 = SUBPIXELS;

/// Sixteen stored window vertices.
#[derive(Clone, Copy)]
pub struct VertexLanes<S: Isa> {
    /// In subpixels.
    pub x: I<S>,
    pub y: I<S>,
    z: F<S>,
    q: F<S>,
    /// Zero where the vertex is within every plane.
    pub codes: I<S>,
}

impl<S: Isa> VertexLanes<S> {
    /// Vertex `which` of each of `vertices`, which are places in `window`. That is not empty.
    #[inline(always)]
    pub fn load(s: S, window: &[Vec4], vertices: &[[u32; 4]; LANES], which: usize) -> VertexLanes<S> {
        let last = window.len() - 1;
        let [x, y, z, q] = columns!(s, |lane| &window[(vertices[lane][which] as usize).min(last)]);
        let (x, y) = (x.bitcast::<I<S>>(), y.bitcast::<I<S>>());
        VertexLanes { x: x >> 8, y: y >> 8, z, q, codes: (x | y) & 0xff }
    }
}

pub struct LineLanes<S: Isa> {
    pub from: VertexLanes<S>,
    pub to: VertexLanes<S>,
    pub steep: M<S>,
    /// The pixels along the major axis that have fragments: the first, and the one after the last.
    pub steps: [I<S>; 2],
}

impl<S: Isa> LineLanes<S> {
    #[inline(always)]
    pub fn new(from: VertexLanes<S>, to: VertexLanes<S>) -> LineLanes<S> {
        let steep = (to.y - from.y).abs().simd_gt((to.x - from.x).abs());
        let backwards = steep.select(to.y - from.y, to.x - from.x).simd_lt(0);
        let start = exit_boundary(&from, steep, backwards);
        let end = exit_boundary(&to, steep, backwards);
        LineLanes { from, to, steep, steps: [backwards.select(end, start), backwards.select(start, end)] }
    }

    /// The rectangle that holds each segment's fragments, as its left, bottom, right and top.
    #[inline(always)]
    pub fn extent(&self, half_width: i32) -> [I<S>; 4] {
        let LineLanes { from, to, steep, steps: [first, end] } = self;
        let (a, b) = (steep.select(from.x, from.y), steep.select(to.x, to.y));
        let margin = half_width + SUBPIXELS / 2;
        let low = (a.min(b) + (SUBPIXELS / 2 - 1 - margin)) >> 8;
        let high = (a.max(b) + (SUBPIXELS / 2 - 1 + margin)) >> 8;
        [steep.select(low, *first), steep.select(*first, low), steep.select(high, *end), steep.select(*end, high)]
    }

    /// Stores the planes under the 16 numbers from `first` on. The tile starts where `area` does. `offsets` are added
    /// to the depths, in units of the buffer.
    #[inline(always)]
    pub fn store_planes(&self, s: S, area: Rect, offsets: F<S>, planes: &mut PlaneEquations, first: usize) {
        let LineLanes { from, to, steep, .. } = self;
        let zero = F::splat(s, 0.0);
        let dx = steep.select(zero, (to.x - from.x).to_float());
        let dy = steep.select((to.y - from.y).to_float(), zero);
        let x: F<S> = to_tile_subpixels(from.x, area.x0).to_float();
        let y: F<S> = to_tile_subpixels(from.y, area.y0).to_float();
        let scale = F::splat(s, 1.0) / (dx * dx + dy * dy);
        // The weight that the second end has on the screen.
        let [at, across, up] =
            [-(x * dx + y * dy) * scale, dx * SUBPIXELS as f32 * scale, dy * SUBPIXELS as f32 * scale];
        let [to_second, to_third, divisor] = &mut planes.weights;
        to_second.set_group(first, [at * to.q, across * to.q, up * to.q]);
        to_third.set_group(first, [zero; 3]);
        let dq = to.q - from.q;
        divisor.set_group(first, [from.q + at * dq, across * dq, up * dq]);
        let dz = to.z - from.z;
        let units = DEPTH_MAX as f32;
        planes.depth.set_group(first, [(from.z + at * dz) * units + offsets, across * dz * units, up * dz * units]);
        zero.store_slice(&mut planes.nearest[first..][..LANES]);
    }

    /// The polygon offset, in units of the buffer, of the triangles that the segments make with `third`.
    #[inline(always)]
    pub fn polygon_offsets(&self, s: S, third: &VertexLanes<S>, offset: &PolygonOffset) -> F<S> {
        let LineLanes { from, to, .. } = self;
        let (dx1, dy1): (F<S>, F<S>) = ((to.x - from.x).to_float(), (to.y - from.y).to_float());
        let (dx2, dy2): (F<S>, F<S>) = ((third.x - from.x).to_float(), (third.y - from.y).to_float());
        let (dz1, dz2) = (to.z - from.z, third.z - from.z);
        let twice_area = (dx1 * dy2 - dx2 * dy1).abs();
        let rise = (dz1 * dy2 - dz2 * dy1).abs().max((dz2 * dx1 - dz1 * dx2).abs());
        let slopes = rise * (SUBPIXELS as f32 * DEPTH_MAX as f32) / twice_area;
        triangle::offset_lanes(twice_area.simd_gt(0.0).select(slopes, F::splat(s, 0.0)), offset)
    }

    /// Begins to walk the segments through the part of a tile in `bounds`. The tile starts where `area` does.
    #[inline(always)]
    pub fn walk(&self, s: S, half_width: i32, bounds: Rect, area: Rect) -> LineWalk<S> {
        let LineLanes { from, to, steep, .. } = *self;
        let [left, bottom, right, top] = self.extent(half_width);
        let (x0, x1) = (left.max(bounds.x0) - area.x0, right.min(bounds.x1) - area.x0);
        let (y0, y1) = (bottom.max(bounds.y0) - area.y0, top.min(bounds.y1) - area.y0);
        let majors = [steep.select(y0, x0), steep.select(y1, x1)];
        let minors = [steep.select(x0, y0), steep.select(x1, y1)];
        let (x, y) = (to_tile_subpixels(from.x, area.x0), to_tile_subpixels(from.y, area.y0));
        let along = steep.select(to.y - from.y, to.x - from.x);
        let aside = steep.select(to.x - from.x, to.y - from.y);
        let run = along.abs();
        let rise = along.simd_lt(0).select(-aside, aside);

        // The first fragment of a step is the first pixel on the inner side of the lower edge. That edge owns the
        // pixels on it, unless it is a right edge.
        let major = majors[0] & !3;
        let minor = steep.select(x, y);
        let bias = (!steep & rise.simd_gt(0)).to_vector() & 1;
        let height = rise * ((major << 8) - steep.select(y, x)) + run * ((minor & 255) - half_width) + bias;
        let height = (height + 255) >> 8;
        let pixels = s.round_to_int((height.to_float::<F<S>>() / run.to_float::<F<S>>()).ceil());
        let is_drawn = x0.simd_lt(x1) & y0.simd_lt(y1);
        let is_short = run.simd_le(NARROW * SUBPIXELS);
        LineWalk {
            short: (is_short | !is_drawn).to_bitmask() as u16,
            blocks: (is_short & is_drawn).select((majors[1] - major + 3) >> 2, I::splat(s, 0)),
            steep,
            step: steep.select(I::splat(s, 1), I::splat(s, 16)),
            major,
            minor: (minor >> 8) + pixels,
            error: pixels * run - height,
            run,
            rise,
            majors: [majors[0], (is_short & is_drawn).select(majors[1], major)],
            minors,
            column: if half_width < SUBPIXELS { 1 } else { 0x11 },
        }
    }
}

/// The diamond-exit rule: the boundary between the pixels whose diamonds a segment has left at `point` and the others.
#[inline(always)]
fn exit_boundary<S: Isa>(point: &VertexLanes<S>, steep: M<S>, backwards: M<S>) -> I<S> {
    let along = steep.select(point.y, point.x);
    let past_centre = (along & 255) - SUBPIXELS / 2;
    let aside = (steep.select(point.x, point.y) & 255) - SUBPIXELS / 2;
    let in_diamond = (past_centre.abs() + aside.abs()).simd_lt(SUBPIXELS / 2);
    (along >> 8) - in_diamond.select(backwards.to_vector(), past_centre.simd_gt(0).to_vector())
}

/// Bresenham's algorithm, for thin segments, in the coordinates of a tile.
pub struct LineWalk<S: Isa> {
    /// The segments that it serves: the sums of the others do not fit 32 bits.
    pub short: u16,
    /// The blocks that each crosses along its major axis.
    pub blocks: I<S>,
    steep: M<S>,
    /// From the number of a block to that of the next along the minor axis.
    step: I<S>,
    /// The first fragment of the next step.
    major: I<S>,
    minor: I<S>,
    /// From 0 up to `run`.
    error: I<S>,
    run: I<S>,
    rise: I<S>,
    /// The pixels that may be drawn along each axis: the first, and the one after the last.
    majors: [I<S>; 2],
    minors: [I<S>; 2],
    /// The mask of one step's fragments, in the first column of a block.
    column: i32,
}

impl<S: Isa> LineWalk<S> {
    /// Takes four steps. Gives the masks of two blocks in the halves of each lane, the first block, and the step to
    /// the second.
    #[inline(always)]
    pub fn next_blocks(&mut self, s: S) -> [I<S>; 3] {
        // Masks are made as if the major axis were x, and then transposed for steep segments.
        let first_row = self.rise.simd_lt(0).select(self.minor - 3, self.minor) & !3;
        let mut masks = I::splat(s, 0);
        for step in 0..4 {
            masks |= s.shift_left(I::splat(s, self.column << step), (self.minor - first_row) << 2);
            self.error -= self.rise;
            let carry = self.error.simd_ge(self.run).to_vector() - (self.error >> 31);
            self.error = self.error.simd_lt(0).select(self.error + self.run, self.error);
            self.error = self.error.simd_ge(self.run).select(self.error - self.run, self.error);
            self.minor += carry;
        }
        let columns = bits_between(s, self.majors[0] - self.major, self.majors[1] - self.major) & 15;
        let rows = bits_between(s, (self.minors[0] - first_row) << 2, (self.minors[1] - first_row) << 2);
        let masks = masks & (columns * 0x1111_1111) & rows;
        let transposed = exchange_bits(exchange_bits(masks, 0x0a0a_0a0a, 3), 0x00cc_00cc, 6);
        let block = self.steep.select((self.major << 2) + (first_row >> 2), (first_row << 2) + (self.major >> 2));
        self.major += 4;
        [self.steep.select(transposed, masks), block, self.step]
    }
}

/// The bits from `first` up to `end`.
#[inline(always)]
fn bits_between<S: Isa>(s: S, first: I<S>, end: I<S>) -> I<S> {
    s.shift_left(I::splat(s, -1), first.max(0)) & !s.shift_left(I::splat(s, -1), end.max(0))
}
