//! Scalar vectors, matrices and rectangles.

mod matrix;
mod rect;

pub use matrix::Mat4;
pub use rect::Rect;

/// A position, direction, plane, colour (red first) or texture coordinate.
pub type Vec4 = [f32; 4];

/// The sum of the four products.
pub fn dot(a: Vec4, b: Vec4) -> f32 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2] + a[3] * b[3]
}

/// The point at `t` on the way from `a` to `b`.
pub fn lerp(a: Vec4, b: Vec4, t: f32) -> Vec4 {
    std::array::from_fn(|i| a[i] + (b[i] - a[i]) * t)
}

/// `v` scaled to length one; the zero vector stays as it is.
pub fn normalize(v: [f32; 3]) -> [f32; 3] {
    let length = (v[0] * v[0] + v[1] * v[1] + v[2] * v[2]).sqrt();
    if length > 0.0 { v.map(|c| c / length) } else { v }
}

/// Whether two values have the same bits. Unlike `==`, this cannot trap, and tells the two zeros apart.
#[inline(always)]
pub fn same_bits<T: bytemuck::Pod>(a: &T, b: &T) -> bool {
    bytemuck::bytes_of(a) == bytemuck::bytes_of(b)
}
