//! 4x4 matrices, stored by columns as OpenGL passes them.

use super::{Vec4, dot};
use std::array::from_fn;
use std::ops::Mul;

/// `self.0[c][r]` is the element in column `c` and row `r`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Mat4(pub [Vec4; 4]);

impl Default for Mat4 {
    fn default() -> Mat4 {
        Mat4::IDENTITY
    }
}

impl Mat4 {
    pub const IDENTITY: Mat4 =
        Mat4([[1.0, 0.0, 0.0, 0.0], [0.0, 1.0, 0.0, 0.0], [0.0, 0.0, 1.0, 0.0], [0.0, 0.0, 0.0, 1.0]]);

    pub fn transpose(&self) -> Mat4 {
        Mat4(from_fn(|c| from_fn(|r| self.0[r][c])))
    }

    /// The matrix times the column vector `v`.
    #[inline]
    pub fn transform(&self, v: Vec4) -> Vec4 {
        let m = &self.0;
        from_fn(|r| m[0][r] * v[0] + m[1][r] * v[1] + m[2][r] * v[2] + m[3][r] * v[3])
    }

    /// The row vector `plane` times the matrix.
    pub fn transform_plane(&self, plane: Vec4) -> Vec4 {
        self.0.map(|column| dot(plane, column))
    }

    /// Whether the bottom row is (0, 0, 0, 1).
    pub fn is_affine(&self) -> bool {
        self.0.map(|column| column[3]) == [0.0, 0.0, 0.0, 1.0]
    }

    /// The inverse, or the identity for a singular matrix, where OpenGL leaves results undefined.
    pub fn inverse(&self) -> Mat4 {
        let m = self.0.map(|column| column.map(f64::from));
        let cofactor = |c: usize, r: usize| {
            let at = |i: usize, j: usize| m[i + usize::from(i >= c)][j + usize::from(j >= r)];
            let minor = at(0, 0) * (at(1, 1) * at(2, 2) - at(1, 2) * at(2, 1))
                - at(0, 1) * (at(1, 0) * at(2, 2) - at(1, 2) * at(2, 0))
                + at(0, 2) * (at(1, 0) * at(2, 1) - at(1, 1) * at(2, 0));
            if (c + r).is_multiple_of(2) { minor } else { -minor }
        };
        let adjugate: [[f64; 4]; 4] = from_fn(|c| from_fn(|r| cofactor(r, c)));
        let determinant: f64 = (0..4).map(|r| m[0][r] * adjugate[r][0]).sum();
        if determinant == 0.0 || !determinant.is_finite() {
            return Mat4::IDENTITY;
        }
        Mat4(adjugate.map(|column| column.map(|value| (value / determinant) as f32)))
    }
}

impl Mul for Mat4 {
    type Output = Mat4;

    #[inline]
    fn mul(self, right: Mat4) -> Mat4 {
        Mat4(from_fn(|c| self.transform(right.0[c])))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_matrix_times_its_inverse_is_the_identity() {
        let m = Mat4([[2.0, 1.0, 0.0, 0.5], [0.0, 3.0, 1.0, 0.0], [1.0, 0.0, 4.0, -1.0], [5.0, 6.0, 7.0, 1.0]]);
        let product = m * m.inverse();
        for (got, want) in product.0.as_flattened().iter().zip(Mat4::IDENTITY.0.as_flattened()) {
            assert!((got - want).abs() < 1e-5, "{product:?}");
        }
    }

    #[test]
    fn a_singular_matrix_inverts_to_the_identity() {
        assert_eq!(Mat4([[1.0; 4]; 4]).inverse(), Mat4::IDENTITY);
    }
}
