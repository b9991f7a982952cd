//! Opens a cluster in a tile: transforms its positions, and picks the corners of its triangles 16 at a time.

use super::mesh::{CLUSTER_TRIANGLES, CLUSTER_VERTICES, Cluster, TriangleSet};
use crate::math::{Rect, Vec4};
use crate::raster::{FaceRules, TriangleLanes, to_tile_subpixels};
use crate::simd::prelude::*;
use crate::simd::{append_lanes, first_lanes, store_rows};
use crate::vertex::PositionTransform;
use bytemuck::Zeroable;

/// The window positions of one cluster.
#[derive(Zeroable)]
pub struct OpenedCluster {
    /// Where permutes can pick from them: the x and y in the tile, and the z.
    columns: [[LaneArray; CLUSTER_VERTICES / LANES]; 3],
    /// Elsewhere: each as a stored window vertex.
    rows: [Vec4; CLUSTER_VERTICES],
    /// The triangles that culling has left, as in [`Cluster::triangles`] but all anticlockwise.
    survivors: [u32; CLUSTER_TRIANGLES + LANES],
}

/// What culling leaves of a cluster. The sets have a bit for each of its triangles.
pub struct CulledCluster {
    pub survivors: usize,
    pub sampled: TriangleSet,
    pub clockwise: TriangleSet,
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

    /// Culls the triangles of the cluster that was transformed last. Those that are left then fill whole vectors.
    #[inline(always)]
    pub fn cull<S: Isa>(&mut self, s: S, cluster: &Cluster, rules: &FaceRules, area: Rect) -> CulledCluster {
        let mut culled =
            CulledCluster { survivors: 0, sampled: TriangleSet::default(), clockwise: TriangleSet::default() };
        let count = usize::from(cluster.triangle_count);
        for (group, triangles) in cluster.triangles.iter().enumerate().take(count.div_ceil(LANES)) {
            let triangles = triangles.ints(s);
            let faces = rules.cull(&self.corners(s, triangles, area), first_lanes(count - group * LANES));
            let exchanged = (triangles ^ triangles >> 8) & 0xff;
            let reversed = triangles ^ exchanged ^ exchanged << 8;
            let anticlockwise = s.select_by_bits(faces.clockwise, reversed, triangles);
            append_lanes(
                s,
                faces.sampled,
                anticlockwise,
                &mut self.survivors[culled.survivors.min(CLUSTER_TRIANGLES)..],
            );
            culled.survivors += faces.sampled.count_ones() as usize;
            culled.sampled[group] = faces.sampled;
            culled.clockwise[group] = faces.clockwise;
        }
        culled
    }

    /// The 16 survivors from `first` on, and the place of each in its cluster.
    #[inline(always)]
    pub fn survivors<S: Isa>(&self, s: S, first: usize, area: Rect) -> (TriangleLanes<S>, I<S>) {
        let triangles = I::from_slice(s, bytemuck::cast_slice(&self.survivors[first..][..LANES]));
        (self.corners(s, triangles, area), triangles >> 24)
    }

    /// The q of the corners is left out, as coverage and depth do not depend on it.
    #[inline(always)]
    fn corners<S: Isa>(&self, s: S, triangles: I<S>, area: Rect) -> TriangleLanes<S> {
        if !S::MOVES_LANES {
            let triangles = LaneArray::of(triangles);
            let row = |triangle: u32, corner: u32| &self.rows[(triangle >> (8 * corner)) as usize % CLUSTER_VERTICES];
            let mut corners = [[&self.rows[0]; 3]; LANES];
            for (corners, triangle) in corners.iter_mut().zip(triangles.0) {
                *corners = [row(triangle, 0), row(triangle, 1), row(triangle, 2)];
            }
            return TriangleLanes::load(s, &corners, area);
        }
        let [xs, ys, zs] = &self.columns;
        let [a, b, c] = [triangles, triangles >> 8, triangles >> 16];
        TriangleLanes {
            x: [pick(s, xs, a).bitcast(), pick(s, xs, b).bitcast(), pick(s, xs, c).bitcast()],
            y: [pick(s, ys, a).bitcast(), pick(s, ys, b).bitcast(), pick(s, ys, c).bitcast()],
            z: [pick(s, zs, a), pick(s, zs, b), pick(s, zs, c)],
            q: [F::splat(s, 0.0); 3],
        }
    }
}

/// For each lane, the entry of `column` that the low six bits of `vertices` name.
#[inline(always)]
fn pick<S: Isa>(s: S, column: &[LaneArray; CLUSTER_VERTICES / LANES], vertices: I<S>) -> F<S> {
    let [low, high]: &[[f32; 32]; 2] = bytemuck::cast_ref(column);
    (vertices & 32).simd_eq(0).select(s.pick(low, vertices), s.pick(high, vertices))
}
