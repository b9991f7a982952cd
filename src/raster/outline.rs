//! Finds the tiles that a large primitive comes near, which may be few of those in its bounding box.

use super::{SUBPIXELS, WindowVertex};
use crate::image::TILE;

/// The sides of a convex shape, for finding the tiles that come within a margin of it. The units are tiles.
pub struct ConvexOutline<const N: usize> {
    /// For each side: its lower end, the y of its upper end, and its step in x for one in y.
    sides: [[f32; 4]; N],
    margin: f32,
}

impl<const N: usize> ConvexOutline<N> {
    /// `margin` is in pixels.
    #[inline(always)]
    pub fn new((corners, margin): ([WindowVertex; N], i32)) -> ConvexOutline<N> {
        let scale = 1.0 / (TILE as i32 * SUBPIXELS) as f32;
        let side = |i: usize| {
            let (a, b) = (&corners[i], &corners[(i + 1) % N]);
            let (a, b) = if a.y <= b.y { (a, b) } else { (b, a) };
            // A level side is taken to rise by a subpixel, so that it has a slope.
            let rise = (b.y - a.y).max(1);
            [a.x as f32 * scale, a.y as f32 * scale, (a.y + rise) as f32 * scale, (b.x - a.x) as f32 / rise as f32]
        };
        ConvexOutline { sides: std::array::from_fn(side), margin: (margin + 1) as f32 / TILE as f32 }
    }

    /// The first and last column of such tiles in `row`.
    #[inline(always)]
    pub fn columns(&self, row: usize) -> (usize, usize) {
        let least = |a: f32, b: f32| if a < b { a } else { b };
        let greatest = |a: f32, b: f32| if a > b { a } else { b };
        let (bottom, top) = (row as f32 - self.margin, row as f32 + 1.0 + self.margin);
        let (mut left, mut right) = (f32::MAX, f32::MIN);
        for &[x, low, high, slope] in &self.sides {
            let (from, to) = (greatest(low, bottom), least(high, top));
            let (a, b) = (x + (from - low) * slope, x + (to - low) * slope);
            let away = if from <= to { 0.0 } else { f32::MAX };
            (left, right) = (least(left, least(a, b) + away), greatest(right, greatest(a, b) - away));
        }
        ((left - self.margin) as u8 as usize, (right + self.margin) as u8 as usize)
    }
}
