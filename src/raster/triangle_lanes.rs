//! The arithmetic of triangle setup, with one triangle in each lane.
//!
//! Every way of drawing a triangle takes its edges and planes from here, and so gives it the same fragments.

use super::{SUBPIXELS, WindowVertex};
use crate::columns;
use crate::fragment::PlaneEquations;
use crate::image::DEPTH_MAX;
use crate::math::{Rect, Vec4};
use crate::simd::prelude::*;

/// The size in pixels up to which twice the area of a bounding box, in square subpixels, fits 31 bits.
pub const NARROW: i32 = 124;

/// The corners of 16 triangles. Edges and planes are for those that run anticlockwise.
#[derive(Clone, Copy)]
pub struct TriangleLanes<S: Isa> {
    /// In subpixels from the centre of the tile's first pixel.
    pub x: [I<S>; 3],
    pub y: [I<S>; 3],
    /// Window z.
    pub z: [F<S>; 3],
    /// One over clip w.
    pub q: [F<S>; 3],
}

/// For each triangle, the pixels of a rectangle whose centres are in its bounding box.
#[derive(Clone, Copy)]
pub struct PixelBounds<S: Isa> {
    pub x0: I<S>,
    pub y0: I<S>,
    pub columns: I<S>,
    pub rows: I<S>,
    /// The triangles whose edge functions fit 32 bits.
    pub narrow: M<S>,
}

/// The three edge functions of narrow triangles. A pixel is covered where none is negative.
#[derive(Clone, Copy)]
pub struct EdgeLanes<S: Isa> {
    pub values: [I<S>; 3],
    /// The steps for one pixel.
    pub across: [I<S>; 3],
    pub up: [I<S>; 3],
}

/// The barycentric coordinates of the second and third corner on the screen, from which every plane follows.
struct Barycentrics<S: Isa> {
    /// The steps in x and y.
    second: [F<S>; 2],
    third: [F<S>; 2],
    /// The way from the first corner to the tile's first pixel.
    to_origin: [F<S>; 2],
}

/// The x and the y of [`TriangleLanes`] in memory, for the triangles that are taken one by one.
pub struct StoredCorners {
    x: [LaneArray; 3],
    y: [LaneArray; 3],
}

impl StoredCorners {
    #[inline(always)]
    pub fn corners(&self, lane: usize) -> [WindowVertex; 3] {
        let corner =
            |i: usize| WindowVertex { x: self.x[i].0[lane] as i32, y: self.y[i].0[lane] as i32, ..Default::default() };
        [corner(0), corner(1), corner(2)]
    }
}

/// Moves the origin of a window coordinate to the centre of the pixel `origin`.
#[inline(always)]
pub fn to_tile_subpixels<S: Isa>(coordinate: I<S>, origin: i32) -> I<S> {
    coordinate - (origin * SUBPIXELS + SUBPIXELS / 2)
}

/// The triangles that are known to run clockwise, and those that are known to run anticlockwise. Rounding keeps the
/// order of the two products, so only when they come out equal is the winding unknown.
#[inline(always)]
pub fn windings<S: Isa>(x: [I<S>; 3], y: [I<S>; 3]) -> (u16, u16) {
    let a = (x[1] - x[0]).to_float::<F<S>>() * (y[2] - y[0]).to_float::<F<S>>();
    let b = (x[2] - x[0]).to_float::<F<S>>() * (y[1] - y[0]).to_float::<F<S>>();
    (a.simd_lt(b).to_bitmask() as u16, a.simd_gt(b).to_bitmask() as u16)
}

impl<S: Isa> TriangleLanes<S> {
    /// From the stored [`super::WindowVertex`] of each corner. The tile starts where `area` does.
    #[inline(always)]
    pub fn load(s: S, corners: &[[&Vec4; 3]; LANES], area: Rect) -> TriangleLanes<S> {
        let zero = F::splat(s, 0.0);
        let mut all = TriangleLanes { x: [I::splat(s, 0); 3], y: [I::splat(s, 0); 3], z: [zero; 3], q: [zero; 3] };
        for i in [0, 1, 2] {
            let [x, y, z, q] = columns!(s, |lane| corners[lane][i]);
            all.x[i] = to_tile_subpixels(x.bitcast::<I<S>>() >> 8, area.x0);
            all.y[i] = to_tile_subpixels(y.bitcast::<I<S>>() >> 8, area.y0);
            all.z[i] = z;
            all.q[i] = q;
        }
        all
    }

    #[inline(always)]
    pub fn store_corners(&self) -> StoredCorners {
        let TriangleLanes { x: [x0, x1, x2], y: [y0, y1, y2], .. } = *self;
        StoredCorners {
            x: [LaneArray::of(x0), LaneArray::of(x1), LaneArray::of(x2)],
            y: [LaneArray::of(y0), LaneArray::of(y1), LaneArray::of(y2)],
        }
    }

    /// The depth at the tile's first pixel, and its steps in x and y, in units of the buffer.
    #[inline(always)]
    pub fn depth_plane(&self) -> [F<S>; 3] {
        self.barycentrics().depth_plane(self.z)
    }

    /// Stores the planes under the 16 numbers from `first` on.
    #[inline(always)]
    pub fn store_planes(&self, planes: &mut PlaneEquations, first: usize) {
        let barycentrics = self.barycentrics();
        let Barycentrics { second, third, .. } = barycentrics;
        let q = self.q;
        let zero = F::splat(q[0].simd, 0.0);
        let [to_second, to_third, divisor] = &mut planes.weights;
        to_second.set_group(first, barycentrics.plane(zero, [second[0] * q[1], second[1] * q[1]]));
        to_third.set_group(first, barycentrics.plane(zero, [third[0] * q[2], third[1] * q[2]]));
        divisor.set_group(first, barycentrics.plane(q[0], barycentrics.slopes(q[1] - q[0], q[2] - q[0])));
        planes.depth.set_group(first, barycentrics.depth_plane(self.z));
        self.nearest().store_slice(&mut planes.nearest[first..][..LANES]);
    }

    /// The depth of the nearest corner, in units of the buffer. The rounding in the plane of a sliver has no bound,
    /// so fragments are limited to this, and a box around the corners then bounds them too.
    #[inline(always)]
    pub fn nearest(&self) -> F<S> {
        (self.z[0].min(self.z[1]).min(self.z[2]) * DEPTH_MAX as f32).max(0.0)
    }

    /// `within` is in the tile's coordinates.
    #[inline(always)]
    pub fn bounds(&self, within: Rect) -> PixelBounds<S> {
        let TriangleLanes { x, y, .. } = self;
        let x0 = (x[0].min(x[1]).min(x[2]) + (SUBPIXELS - 1)) >> 8;
        let x1 = (x[0].max(x[1]).max(x[2]) + (SUBPIXELS - 1)) >> 8;
        let y0 = (y[0].min(y[1]).min(y[2]) + (SUBPIXELS - 1)) >> 8;
        let y1 = (y[0].max(y[1]).max(y[2]) + (SUBPIXELS - 1)) >> 8;
        let narrow = (x1 - x0).max(y1 - y0).simd_le(NARROW);
        let (x0, y0) = (x0.max(within.x0), y0.max(within.y0));
        PixelBounds { x0, y0, columns: (x1.min(within.x1) - x0).max(0), rows: (y1.min(within.y1) - y0).max(0), narrow }
    }

    /// The edge functions at the pixel (`x0`, `y0`) of each triangle's bounding box.
    #[inline(always)]
    pub fn edges(&self, x0: I<S>, y0: I<S>) -> EdgeLanes<S> {
        let TriangleLanes { x, y, .. } = *self;
        let mut edges = EdgeLanes { values: x, across: x, up: x };
        for i in 0..3 {
            let across = y[i] - y[(i + 1) % 3];
            let up = x[(i + 1) % 3] - x[i];
            // A right or top edge does not own the pixels on it, and gets -1.
            let bias = ((across << 15) + up - 1) >> 31;
            edges.values[i] = (across * ((x0 << 8) - x[i]) + up * ((y0 << 8) - y[i]) + bias) >> 8;
            edges.across[i] = across;
            edges.up[i] = up;
        }
        edges
    }

    #[inline(always)]
    fn barycentrics(&self) -> Barycentrics<S> {
        let TriangleLanes { x, y, .. } = *self;
        let s = x[0].simd;
        let (dx1, dy1): (F<S>, F<S>) = ((x[1] - x[0]).to_float(), (y[1] - y[0]).to_float());
        let (dx2, dy2): (F<S>, F<S>) = ((x[2] - x[0]).to_float(), (y[2] - y[0]).to_float());
        // A sliver whose area is lost in rounding takes all its attributes from its first corner.
        let twice_area = dx1 * dy2 - dx2 * dy1;
        let scale = twice_area.simd_gt(0.0).select(F::splat(s, SUBPIXELS as f32) / twice_area, F::splat(s, 0.0));
        let to_pixels = -1.0 / SUBPIXELS as f32;
        Barycentrics {
            second: [dy2 * scale, -dx2 * scale],
            third: [-dy1 * scale, dx1 * scale],
            to_origin: [x[0].to_float::<F<S>>() * to_pixels, y[0].to_float::<F<S>>() * to_pixels],
        }
    }
}

impl<S: Isa> PixelBounds<S> {
    /// The part of each rectangle that is within the 4x4 pixels from (`column`, `row`) of it on.
    #[inline(always)]
    pub fn square(&self, column: i32, row: i32) -> PixelBounds<S> {
        let columns = (self.columns - column).max(0).min(4);
        let rows = (self.rows - row).max(0).min(4);
        PixelBounds { x0: self.x0 + column, y0: self.y0 + row, columns, rows, narrow: self.narrow }
    }
}

impl<S: Isa> EdgeLanes<S> {
    /// The edge functions, from a pixel that lies this much further on.
    #[inline(always)]
    pub fn moved(mut self, columns: i32, rows: i32) -> EdgeLanes<S> {
        for i in 0..3 {
            self.values[i] += self.across[i] * columns + self.up[i] * rows;
        }
        self
    }

    /// The pixels that each triangle covers among the first `SIZE` by `SIZE` of its bounds, as the mask of a block.
    #[inline(always)]
    pub fn coverage<const SIZE: usize>(&self, s: S, bounds: &PixelBounds<S>) -> I<S> {
        let EdgeLanes { mut values, across, up } = *self;
        let mut masks = I::splat(s, 0);
        for row in 0..SIZE {
            let mut here = values;
            for column in 0..SIZE {
                masks = (here[0] | here[1] | here[2]).simd_ge(0).select(masks | 1 << (4 * row + column), masks);
                here = [here[0] + across[0], here[1] + across[1], here[2] + across[2]];
            }
            values = [values[0] + up[0], values[1] + up[1], values[2] + up[2]];
        }
        masks & first_columns(s, bounds.columns) & !s.shift_left(I::splat(s, -1), bounds.rows << 2)
    }
}

/// The mask of the first `count` columns of a block.
#[inline(always)]
pub fn first_columns<S: Isa>(s: S, count: I<S>) -> I<S> {
    s.shift_left(I::splat(s, 0x1111), count) - 0x1111
}

impl<S: Isa> Barycentrics<S> {
    /// The steps in x and y of an attribute, from its differences between the first corner and the other two.
    #[inline(always)]
    fn slopes(&self, to_second: F<S>, to_third: F<S>) -> [F<S>; 2] {
        let Barycentrics { second, third, .. } = self;
        [second[0].mul_add(to_second, third[0] * to_third), second[1].mul_add(to_second, third[1] * to_third)]
    }

    /// The value at the tile's first pixel, and the two steps, of an attribute that is `first` at the first corner.
    #[inline(always)]
    fn plane(&self, first: F<S>, [dx, dy]: [F<S>; 2]) -> [F<S>; 3] {
        [dx.mul_add(self.to_origin[0], dy * self.to_origin[1]) + first, dx, dy]
    }

    #[inline(always)]
    fn depth_plane(&self, z: [F<S>; 3]) -> [F<S>; 3] {
        let units = DEPTH_MAX as f32;
        self.plane(z[0] * units, self.slopes((z[1] - z[0]) * units, (z[2] - z[0]) * units))
    }
}
