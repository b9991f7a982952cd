//! Line segments (OpenGL 1.5, section 3.4), as thin parallelograms that the tiles scan like triangles.

use super::bins::{Binner, Kind, TileRange};
use super::scan::{Edge, HalfPlane, Shape};
use super::setup::PrimitivePlanes;
use super::triangle::bounding_box;
use super::{LineStipple, MAX_WIDTH, RasterState, SUBPIXELS, WindowVertex};
use crate::fragment::Gradient;
use crate::math::Rect;
use std::ops::Range;

/// The columns (or, for a steep line, rows) in which a segment has fragments.
struct Steps {
    steep: bool,
    /// The line runs towards lower coordinates.
    backwards: bool,
    range: Range<i32>,
}

impl Steps {
    /// The diamond-exit rule: a pixel is drawn if the segment leaves the diamond inscribed in it.
    #[inline(always)]
    fn new(from: &WindowVertex, to: &WindowVertex) -> Steps {
        let steep = (to.y - from.y).abs() > (to.x - from.x).abs();
        let backwards = if steep { to.y < from.y } else { to.x < from.x };
        // The boundary between the pixels whose diamonds the line has left at this point and the others.
        let boundary = |point: &WindowVertex| {
            let (along, across) = if steep { (point.y, point.x) } else { (point.x, point.y) };
            let past_centre = (along & 255) - SUBPIXELS / 2;
            let aside = (across & 255) - SUBPIXELS / 2;
            let in_diamond = past_centre.abs() + aside.abs() < SUBPIXELS / 2;
            (along >> 8) + i32::from(if in_diamond { backwards } else { past_centre > 0 })
        };
        let (start, end) = (boundary(from), boundary(to));
        Steps { steep, backwards, range: if backwards { end..start } else { start..end } }
    }
}

/// Half of the width that is scanned, in subpixels.
pub(super) fn half_width(state: &RasterState) -> i32 {
    let width = state.line_width.min(MAX_WIDTH);
    if state.line_smooth { ((width + 1.0) * 128.0) as i32 } else { ((width + 0.5) as i32).max(1) * (SUBPIXELS / 2) }
}

/// The rectangle that holds the fragments: of a smooth line, or of one with these steps.
#[inline(always)]
fn extent(ends: &[WindowVertex; 2], steps: Option<&Steps>, half_width: i32) -> Rect {
    // Either kind of line may reach half a pixel beyond its ends.
    let rect = bounding_box(&[ends[0], ends[1], ends[1]], half_width + SUBPIXELS / 2);
    match steps {
        None => rect,
        Some(Steps { steep: false, range, .. }) => Rect { x0: range.start, x1: range.end, ..rect },
        Some(Steps { steep: true, range, .. }) => Rect { y0: range.start, y1: range.end, ..rect },
    }
}

impl Binner {
    /// Adds a segment of the current mesh that needs no clipping, and advances the stipple `counter`. The third
    /// vertex gives the colour for flat shading.
    #[inline(always)]
    pub fn add_line(&mut self, vertices: [u32; 3], ends: [WindowVertex; 2], back_facing: bool, counter: &mut u32) {
        let draw_state = self.draw_state();
        let steps = Steps::new(&ends[0], &ends[1]);
        let rect = extent(&ends, Some(&steps).filter(|_| !draw_state.raster.line_smooth), draw_state.half_width);
        let margin = (draw_state.half_width >> 8) + 2;
        let rect = rect.intersect(draw_state.bounds);
        let start = *counter;
        if let Some(stipple) = draw_state.raster.line_stipple {
            *counter = (start + steps.range.len() as u32) % (16 * u32::from(stipple.factor.max(1)));
        }
        if !rect.is_empty() && (ends[0].x != ends[1].x || ends[0].y != ends[1].y) {
            self.add(Kind::Line, vertices, back_facing, start, TileRange::of(rect), || Some((ends, margin)));
        }
    }
}

/// Prepares a segment for the tile at `origin`. The shape's rectangle is in window coordinates.
#[inline(always)]
pub(super) fn prepare(ends: [WindowVertex; 2], origin: [i32; 2], half_width: i32) -> (Shape<2>, PrimitivePlanes) {
    let steps = Steps::new(&ends[0], &ends[1]);
    let from = ends[0].relative_to(origin);
    let to = ends[1].relative_to(origin);
    // The width is measured, and the attributes vary, along an axis.
    let (dx, dy) = if steps.steep { (0, to.y - from.y) } else { (to.x - from.x, 0) };
    let shape =
        Shape { edges: sides(&from, &to, (dx + dy).abs(), half_width), rect: extent(&ends, Some(&steps), half_width) };
    (shape, PrimitivePlanes::between(&from, &to, progress(&from, dx as f32, dy as f32)))
}

/// Like [`prepare`], for an antialiased segment: a rectangle that takes in every pixel with some coverage.
#[inline(always)]
pub(super) fn prepare_smooth(
    ends: [WindowVertex; 2],
    origin: [i32; 2],
    half_width: i32,
) -> (Shape<4>, PrimitivePlanes) {
    let (from, to) = (ends[0].relative_to(origin), ends[1].relative_to(origin));
    let dx = to.x - from.x;
    let dy = to.y - from.y;
    let length = Edge::new(&from, &to).length() as i32;
    let cap = |end: &WindowVertex, dx: i32, dy: i32| {
        let behind = i64::from(end.x) * i64::from(dx) + i64::from(end.y) * i64::from(dy);
        Edge { dx, dy, at: i64::from(length) * i64::from(SUBPIXELS / 2) - behind }.half_plane()
    };
    let [left, right] = sides(&from, &to, length, half_width);
    let shape =
        Shape { edges: [left, right, cap(&from, dx, dy), cap(&to, -dx, -dy)], rect: extent(&ends, None, half_width) };
    (shape, PrimitivePlanes::between(&from, &to, progress(&from, dx as f32, dy as f32)))
}

/// The two long edges of a segment whose length, measured square to its width, is `length`.
#[inline(always)]
fn sides(from: &WindowVertex, to: &WindowVertex, length: i32, half_width: i32) -> [HalfPlane; 2] {
    let Edge { dx, dy, at } = Edge::new(from, to);
    let widening = i64::from(length) * i64::from(half_width);
    [Edge { dx, dy, at: widening + at }.half_plane(), Edge { dx: -dx, dy: -dy, at: widening - at }.half_plane()]
}

/// Zero at `from`, and one at the end of the vector (`dx`, `dy`) from it.
#[inline(always)]
fn progress(from: &WindowVertex, dx: f32, dy: f32) -> Gradient {
    let at = -(from.x as f32 * dx + from.y as f32 * dy);
    Gradient::new(at, dx * SUBPIXELS as f32, dy * SUBPIXELS as f32) * (1.0 / (dx * dx + dy * dy))
}

/// For `Coverage::Edges`: the distance in pixels inside each side and end, plus a half.
#[inline(always)]
pub(super) fn coverage(ends: [WindowVertex; 2], origin: [i32; 2], half_width: i32) -> [Gradient; 4] {
    let (from, to) = (ends[0].relative_to(origin), ends[1].relative_to(origin));
    let edge = Edge::new(&from, &to);
    let length = edge.length() / SUBPIXELS as f32;
    let aside = edge.gradient(1.0 / (length * (SUBPIXELS * SUBPIXELS) as f32));
    let along = progress(&from, (to.x - from.x) as f32, (to.y - from.y) as f32) * length;
    let side = Gradient::constant(half_width as f32 / SUBPIXELS as f32);
    [
        side + aside,
        side + aside * -1.0,
        along + Gradient::constant(0.5),
        along * -1.0 + Gradient::constant(length + 0.5),
    ]
}

/// Gives the pixels of a block that the stipple keeps. `counter` is its value at the start of the segment.
pub(super) fn stipple(
    ends: [WindowVertex; 2],
    origin: [i32; 2],
    stipple: LineStipple,
    counter: u32,
) -> impl Fn(u8) -> u16 {
    let steps = Steps::new(&ends[0], &ends[1]);
    move |block| {
        let (first, unit, step) = match steps.steep {
            false => (origin[0] + i32::from(block % 16) * 4, 0x1111, 1),
            true => (origin[1] + i32::from(block / 16) * 4, 0xf, 4),
        };
        (0..4).fold(0, |kept, i| {
            let taken = if steps.backwards { steps.range.end - 1 - (first + i) } else { first + i - steps.range.start };
            let bit = (counter + taken.max(0) as u32) / u32::from(stipple.factor.max(1)) % 16;
            kept | ((stipple.pattern >> bit & 1) * unit) << (i * step)
        })
    }
}
