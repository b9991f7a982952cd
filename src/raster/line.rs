//! Line segments (OpenGL 1.5, section 3.4), as thin parallelograms that the tiles scan like triangles.

use super::bins::{Binner, Kind, TileRange};
use super::pending::Setup;
use super::scan::{Edge, Shape};
use super::triangle::bounding_box;
use super::{LineStipple, MAX_WIDTH, SUBPIXELS, State, Window};
use crate::fragment::{Gradient, Span};
use crate::math::Rect;
use std::ops::Range;

/// The columns (or, for a steep line, rows) in which a segment has fragments.
struct Steps {
    steep: bool,
    /// It runs towards lower coordinates.
    backwards: bool,
    range: Range<i32>,
}

impl Steps {
    /// The diamond-exit rule: a pixel is drawn if the segment leaves the diamond inscribed in it.
    #[inline(always)]
    fn new(from: &Window, to: &Window) -> Steps {
        let steep = (to.y - from.y).abs() > (to.x - from.x).abs();
        let backwards = if steep { to.y < from.y } else { to.x < from.x };
        // The boundary between the pixels whose diamonds the line has left at this point and the others.
        let boundary = |point: &Window| {
            let (along, across) = if steep { (point.y, point.x) } else { (point.x, point.y) };
            let (past_centre, aside) = ((along & 255) - SUBPIXELS / 2, (across & 255) - SUBPIXELS / 2);
            let in_diamond = past_centre.abs() + aside.abs() < SUBPIXELS / 2;
            (along >> 8) + i32::from(if in_diamond { backwards } else { past_centre > 0 })
        };
        let (start, end) = (boundary(from), boundary(to));
        Steps { steep, backwards, range: if backwards { end..start } else { start..end } }
    }
}

/// Half of the width that is scanned, in subpixels.
#[inline(always)]
fn half_width(state: &State) -> i32 {
    let width = state.line_width.min(MAX_WIDTH);
    if state.line_smooth { ((width + 1.0) * 128.0) as i32 } else { ((width + 0.5) as i32).max(1) * (SUBPIXELS / 2) }
}

/// The rectangle that holds the fragments, and its margin around the segment in pixels.
#[inline(always)]
fn extent(ends: &[Window; 2], steps: &Steps, state: &State) -> (Rect, i32) {
    let margin = (half_width(state) + SUBPIXELS - 1) >> 8;
    let rect = bounding_box(&[ends[0], ends[1], ends[1]], margin + 1);
    let rect = match (state.line_smooth, steps.steep) {
        (true, _) => rect,
        (false, false) => Rect { x0: steps.range.start, x1: steps.range.end, ..rect },
        (false, true) => Rect { y0: steps.range.start, y1: steps.range.end, ..rect },
    };
    (rect, margin + 1)
}

impl Binner {
    /// Adds a segment of the current mesh that needs no clipping, and advances the stipple `counter`. The third
    /// vertex gives the colour for flat shading.
    #[inline(always)]
    pub fn add_line(&mut self, vertices: [u32; 3], ends: [Window; 2], back_facing: bool, counter: &mut u32) {
        let (style, steps) = (self.style(), Steps::new(&ends[0], &ends[1]));
        let (rect, margin) = extent(&ends, &steps, &style.raster);
        let (rect, start) = (rect.intersect(style.bounds), *counter);
        if let Some(stipple) = style.raster.line_stipple {
            *counter = (start + steps.range.len() as u32) % (16 * u32::from(stipple.factor.max(1)));
        }
        if !rect.is_empty() && (ends[0].x != ends[1].x || ends[0].y != ends[1].y) {
            self.add(Kind::Line, vertices, back_facing, start, TileRange::of(rect), || Some((ends, margin)));
        }
    }
}

/// Prepares a segment for the tile at `origin`. The shape's rectangle is in window coordinates.
#[inline(always)]
pub(super) fn prepare(ends: [Window; 2], origin: [i32; 2], state: &State) -> (Shape, Setup) {
    let steps = Steps::new(&ends[0], &ends[1]);
    let (rect, _) = extent(&ends, &steps, state);
    let (from, to) = (ends[0].relative_to(origin), ends[1].relative_to(origin));
    let (mut left, mut right) = (Edge::new(&from, &to), Edge::new(&to, &from));
    let (dx, dy) = (to.x - from.x, to.y - from.y);
    // Attributes vary along the segment if it is smooth, else along its major axis.
    let (reach, along) = match (state.line_smooth, steps.steep) {
        (true, _) => (left.length() as i32 + 1, progress(&from, dx as f32, dy as f32)),
        (false, false) => (dx.abs(), progress(&from, dx as f32, 0.0)),
        (false, true) => (dy.abs(), progress(&from, 0.0, dy as f32)),
    };
    let widening = i64::from(reach) * i64::from(half_width(state));
    (left.at, right.at) = (left.at + widening, right.at + widening);
    (Shape { edges: [left, right, Edge::NONE], rect }, Setup::new(&[from, to, from], along, Gradient::default()))
}

/// Zero at `from`, and one at the end of the vector (`dx`, `dy`) from it.
#[inline(always)]
fn progress(from: &Window, dx: f32, dy: f32) -> Gradient {
    let at = -(from.x as f32 * dx + from.y as f32 * dy);
    Gradient::new(at, dx * SUBPIXELS as f32, dy * SUBPIXELS as f32) * (1.0 / (dx * dx + dy * dy))
}

/// For `Coverage::Edges`: the distance in pixels inside each side and end, plus a half.
#[inline(always)]
pub(super) fn coverage(ends: [Window; 2], origin: [i32; 2], state: &State) -> [Gradient; 4] {
    let (from, to) = (ends[0].relative_to(origin), ends[1].relative_to(origin));
    let edge = Edge::new(&from, &to);
    let length = edge.length() / SUBPIXELS as f32;
    let aside = edge.gradient(1.0 / (length * (SUBPIXELS * SUBPIXELS) as f32));
    let along = progress(&from, (to.x - from.x) as f32, (to.y - from.y) as f32) * length;
    let side = Gradient::constant(half_width(state) as f32 / SUBPIXELS as f32);
    [
        side + aside,
        side + aside * -1.0,
        along + Gradient::constant(0.5),
        along * -1.0 + Gradient::constant(length + 0.5),
    ]
}

/// Clears the fragments that the stipple drops. `counter` is its value at the start of the segment.
pub(super) fn stipple(ends: [Window; 2], origin: [i32; 2], stipple: LineStipple, counter: u32, spans: &mut [Span]) {
    let steps = Steps::new(&ends[0], &ends[1]);
    for span in spans {
        let (first, unit, step) = match steps.steep {
            false => (origin[0] + i32::from(span.block % 16) * 4, 0x1111, 1),
            true => (origin[1] + i32::from(span.block / 16) * 4, 0xf, 4),
        };
        let mut kept = 0;
        for i in 0..4 {
            let taken = if steps.backwards { steps.range.end - 1 - (first + i) } else { first + i - steps.range.start };
            let bit = (counter + taken.max(0) as u32) / u32::from(stipple.factor.max(1)) % 16;
            kept |= ((stipple.pattern >> bit & 1) * unit) << (i * step);
        }
        span.mask &= kept;
    }
}
