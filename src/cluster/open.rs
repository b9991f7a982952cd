//! Opens a cluster in a tile: transforms its positions, and picks the corners of its triangles 16 at a time.

use super::mesh::{CLUSTER_VERTICES, Cluster};
use crate::math::{Rect, Vec4};
use crate::raster::{TriangleLanes, to_tile_subpixels};
use crate::simd::prelude::*;
use crate::simd::store_rows;
use crate::vertex::PositionTransform;
use bytemuck::Zeroable;

/// The window positions of one cluster.
#[derive(Zeroable)]
pub struct OpenedCluster {
    /// Where permutes can pick from them: the x and y in the tile, and the z.
    columns: [[LaneArray; CLUSTER_VERTICES / LANES]; 3],
    /// Elsewhere: each as a stored window vertex.
    rows: [Vec4; CLUSTER_VERTICES],
}

impl OpenedCluster {
    /// No vertex of `cluster` needs clipping. The tile starts where `area` does.
    #[inline(always)]
    pub fn transform<S: Isa>(&mut self, s: S, cluster: &Cluster, transform: &PositionTransform, area: Rect) {
        let [xs, ys, zs] = &cluster.positions;
        for i in 0..usize::from(cluster.vertex_count).div_ceil(LANES).min(xs.len()) {
            let [x, y, z, q] = transform.apply(s, [xs[i].floats(s), ys[i].floats(s), zs[i].floats(s)]);
            let (x, y) = (s.round_to_int(x), s.round_to_int(y));
            if S::MOVES_LANES {
                self.columns[0][i] = LaneArray::of(to_tile_subpixels(x, area.x0));
                self.columns[1][i] = LaneArray::of(to_tile_subpixels(y, area.y0));
                self.columns[2][i] = LaneArray::of(z);
            } else {
                store_rows(s, [(x << 8).bitcast(), (y << 8).bitcast(), z, q], &mut self.rows[i * LANES..], 1);
            }
        }
    }

    /// The 16 triangles from number `first` on. Their q is left out, as coverage and depth do not depend on it.
    #[inline(always)]
    pub fn triangles<S: Isa>(&self, s: S, cluster: &Cluster, first: usize, area: Rect) -> TriangleLanes<S> {
        let [a, b, c] = &cluster.corners;
        let corners = [&a[first..][..LANES], &b[first..][..LANES], &c[first..][..LANES]];
        if !S::MOVES_LANES {
            let row = |corner: usize, lane: usize| &self.rows[usize::from(corners[corner][lane]) % CLUSTER_VERTICES];
            return TriangleLanes::load(
                s,
                &std::array::from_fn(|lane| [row(0, lane), row(1, lane), row(2, lane)]),
                area,
            );
        }
        let zero = F::splat(s, 0.0);
        let mut triangles =
            TriangleLanes { x: [zero.bitcast(); 3], y: [zero.bitcast(); 3], z: [zero; 3], q: [zero; 3] };
        for (corner, bytes) in corners.into_iter().enumerate() {
            let vertices = I::load_array(s, std::array::from_fn(|lane| i32::from(bytes[lane])));
            triangles.x[corner] = pick(s, &self.columns[0], vertices).bitcast();
            triangles.y[corner] = pick(s, &self.columns[1], vertices).bitcast();
            triangles.z[corner] = pick(s, &self.columns[2], vertices);
        }
        triangles
    }
}

#[inline(always)]
fn pick<S: Isa>(s: S, column: &[LaneArray; CLUSTER_VERTICES / LANES], vertices: I<S>) -> F<S> {
    let [low, high]: &[[f32; 32]; 2] = bytemuck::cast_ref(column);
    vertices.simd_lt(32).select(s.pick(low, vertices), s.pick(high, vertices))
}
