//! The polynomials of evaluators (OpenGL 1.5, section 5.1). A curve is a patch of order one in v.
//!
//! A point has the same bits alone as in a grid, so `glEvalMesh` and `glEvalPoint` meet without cracks.

use crate::math::{Vec4, normalize};
use crate::vertex::fetch::DEFAULT;
use std::array::from_fn;

/// `GL_MAX_EVAL_ORDER`.
pub const MAX_ORDER: usize = 30;

/// Bounds the memory of the bases that a grid shares among its rows.
const COLUMNS_AT_ONCE: usize = 64;

/// Pairs are for u, then v.
pub struct Patch {
    /// From 1 to [`MAX_ORDER`].
    pub order: [usize; 2],
    pub domain: [[f32; 2]; 2],
    /// How many components each point was given.
    pub components: usize,
    /// The v index varies fastest.
    pub points: Vec<Vec4>,
}

/// The Bernstein polynomials of one order at one place, and their slopes up to a positive factor.
pub struct Basis {
    values: [f32; MAX_ORDER],
    slopes: [f32; MAX_ORDER],
}

impl Basis {
    fn new(order: usize, [from, to]: [f32; 2], at: f32) -> Basis {
        let t = (at - from) / (to - from);
        let mut basis = Basis { values: [0.0; MAX_ORDER], slopes: [0.0; MAX_ORDER] };
        basis.values[0] = 1.0;
        for degree in 1..order {
            let mut below = 0.0;
            for (value, slope) in basis.values[..=degree].iter_mut().zip(&mut basis.slopes) {
                (*value, *slope, below) = (below * t + *value * (1.0 - t), below - *value, *value);
            }
        }
        basis
    }
}

#[inline]
fn combine(points: &[Vec4], weights: &[f32]) -> Vec4 {
    points.iter().zip(weights).fold([0.0; 4], |sum, (point, weight)| from_fn(|i| sum[i] + point[i] * weight))
}

impl Patch {
    /// Fills `out` with the value at each pair of `us` and `vs`, u fastest; and `normals`, unless it is empty, with
    /// the unit normal of the surface. `bases` is scratch space.
    pub fn sample(&self, us: &[f32], vs: &[f32], bases: &mut Vec<Basis>, out: &mut [Vec4], normals: &mut [Vec4]) {
        for (first, part) in (0..).step_by(COLUMNS_AT_ONCE).zip(us.chunks(COLUMNS_AT_ONCE)) {
            bases.clear();
            bases.extend(part.iter().map(|&u| Basis::new(self.order[0], self.domain[0], u)));
            for (start, &v) in (first..).step_by(us.len()).zip(vs) {
                self.sample_row(bases, v, &mut out[start..], normals.get_mut(start..).unwrap_or_default());
            }
        }
    }

    fn sample_row(&self, bases: &[Basis], v: f32, out: &mut [Vec4], normals: &mut [Vec4]) {
        let [u_order, v_order] = self.order;
        let across = Basis::new(v_order, self.domain[1], v);
        let mut curve = [[0.0; 4]; MAX_ORDER];
        let mut v_slopes = [[0.0; 4]; MAX_ORDER];
        for (i, points) in self.points.chunks_exact(v_order).enumerate() {
            curve[i] = combine(points, &across.values);
            v_slopes[i] = combine(points, &across.slopes);
        }
        let curve = &curve[..u_order];
        let v_slopes = &v_slopes[..u_order];
        for (at, along) in bases.iter().enumerate() {
            let point = combine(curve, &along.values);
            out[at] = from_fn(|i| if i < self.components { point[i] } else { DEFAULT[i] });
            if let Some(normal) = normals.get_mut(at) {
                *normal = self.normal(point, [combine(curve, &along.slopes), combine(v_slopes, &along.values)]);
            }
        }
    }

    #[inline]
    fn normal(&self, point: Vec4, slopes: [Vec4; 2]) -> Vec4 {
        // The slope of a quotient, but for the square of w.
        let projected = |slope: Vec4| from_fn(|i| slope[i] * point[3] - slope[3] * point[i]);
        let [a, b] = if self.components == 4 { slopes.map(projected) } else { slopes };
        let [x, y, z] = normalize([a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]);
        [x, y, z, 1.0]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The surface z = x * x, over the unit square, with every point scaled by `w`.
    fn trough(w: f32) -> Patch {
        let points = [[0.0, 0.0], [0.5, 0.0], [1.0, 1.0]].into_iter();
        let points = points.flat_map(|[x, z]| [0.0, 1.0].map(|y| [x * w, y * w, z * w, w])).collect();
        Patch { order: [3, 2], domain: [[2.0, 4.0], [0.0, 1.0]], components: 4, points }
    }

    #[test]
    fn a_patch_gives_its_points_and_unit_normals() {
        for w in [1.0, 2.0] {
            let mut out = [[0.0; 4]; 2];
            let mut normals = [[0.0; 4]; 2];
            trough(w).sample(&[2.0, 3.0], &[0.25], &mut Vec::new(), &mut out, &mut normals);
            assert_eq!(out, [[0.0, 0.25 * w, 0.0, w], [0.5 * w, 0.25 * w, 0.25 * w, w]]);
            assert_eq!(normals[0], [0.0, 0.0, 1.0, 1.0]);
            assert!((normals[1][0] + 0.5_f32.sqrt()).abs() < 1e-6 && (normals[1][2] - 0.5_f32.sqrt()).abs() < 1e-6);
        }
    }

    #[test]
    fn a_point_has_the_same_bits_alone_as_in_a_wide_grid() {
        let (us, vs): (Vec<f32>, _) = ((0..150).map(|i| 2.0 + i as f32 / 75.0).collect(), [0.1, 0.7]);
        let mut grid = [[0.0; 4]; 300];
        let mut normals = [[0.0; 4]; 300];
        trough(3.0).sample(&us, &vs, &mut Vec::new(), &mut grid, &mut normals);
        for at in 0..300 {
            let mut point = [[0.0; 4]];
            let mut normal = [[0.0; 4]];
            trough(3.0).sample(&[us[at % 150]], &[vs[at / 150]], &mut Vec::new(), &mut point, &mut normal);
            assert_eq!([point[0], normal[0]], [grid[at], normals[at]]);
        }
    }

    #[test]
    fn the_basis_of_the_highest_order_sums_to_one() {
        let basis = Basis::new(MAX_ORDER, [0.0, 1.0], 0.3);
        assert!((basis.values.iter().sum::<f32>() - 1.0).abs() < 1e-5);
    }
}
