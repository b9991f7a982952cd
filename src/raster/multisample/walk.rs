//! The shapes that triangles, lines and points have when they are rasterized by sample.

use super::SAMPLE_REACH;
use super::scan::{scan_disc, scan_edges};
use super::tiny::TinyTriangles;
use crate::math::{Rect, Vec4};
use crate::raster::bins::{DrawState, Kind, Primitive};
use crate::raster::scan::Edge;
use crate::raster::triangle_lanes::TriangleLanes;
use crate::raster::walk::Walk;
use crate::raster::{SUBPIXELS, WindowVertex, line, point, triangle};
use crate::simd::align_spills;
use crate::simd::prelude::*;
use std::ops::Range;

impl Walk<'_, '_> {
    /// Writes the spans of some triangles of one mesh, out of the 16 whose numbers start at `base`.
    #[simd]
    pub(in crate::raster) fn multisample_triangles<S: Isa>(
        &mut self,
        s: S,
        draw_state: &DrawState,
        corners: &[[&Vec4; 3]; LANES],
        base: usize,
        lanes: Range<usize>,
    ) {
        align_spills();
        let within = self.view.to_tile(draw_state.polygon_bounds);
        if within.is_empty() {
            return;
        }
        let tiny = TinyTriangles::scan(s, &TriangleLanes::load(s, corners, self.view.area), within);
        for lane in lanes.start..lanes.end.min(LANES) {
            let out = &mut self.queue.sample_writer(base + lane);
            let count = if tiny.lanes >> lane & 1 != 0 {
                tiny.write(lane, out)
            } else {
                let [a, b, c] = corners[lane];
                let corners = [WindowVertex::load(a), WindowVertex::load(b), WindowVertex::load(c)];
                let rect = self.view.to_tile(triangle::bounding_box(&corners, SAMPLE_REACH)).intersect(within);
                let origin = self.view.origin();
                let [a, b, c] = corners;
                scan_edges(
                    s,
                    &triangle::edges(&[a.relative_to(origin), b.relative_to(origin), c.relative_to(origin)]),
                    rect,
                    out,
                )
            };
            if let Some(pattern) = &draw_state.raster.polygon_stipple {
                self.stipple_polygon(pattern, count, base + lane);
            }
            self.queue.add(s, self.view, self.tiles, count);
        }
    }

    /// Draws the lines or points that `numbers` starts with, as far as they have one mesh. Returns how many those are.
    #[simd]
    pub(in crate::raster) fn multisample_lines_or_points<S: Isa>(
        &mut self,
        s: S,
        draw_state: &DrawState,
        numbers: &[u32],
    ) -> usize {
        let primitives = &self.bins.binner.primitives[..];
        let first = &primitives[numbers[0] as usize];
        let window = self.bins.window_of(first.mesh());
        let all = numbers.iter().map(|&number| &primitives[number as usize]);
        let mut taken = 0;
        for primitive in all.take_while(|primitive| primitive.group() == first.group()) {
            let [from, to, _] = primitive.vertices;
            let ends = [WindowVertex::load(&window[from as usize]), WindowVertex::load(&window[to as usize])];
            let count = if first.kind() == Kind::Point {
                self.scan_point(s, draw_state, primitive, ends[0])
            } else {
                self.scan_line(s, draw_state, primitive, ends)
            };
            self.queue.add(s, self.view, self.tiles, count);
            taken += 1;
        }
        taken
    }

    /// A segment is a rectangle of its exact width.
    #[inline(always)]
    fn scan_line<S: Isa>(
        &mut self,
        s: S,
        draw_state: &DrawState,
        primitive: &Primitive,
        ends: [WindowVertex; 2],
    ) -> usize {
        let origin = self.view.origin();
        let (bounds, planes) = line::prepare_smooth(ends, origin, draw_state.half_width);
        let number = self.enter(s, primitive, planes);
        let from = ends[0].relative_to(origin);
        let to = ends[1].relative_to(origin);
        let axis = Edge::new(&from, &to);
        let widening = (axis.length() * draw_state.raster.line_width * (SUBPIXELS / 2) as f32) as i64;
        let edges = [
            Edge { at: widening + axis.at, ..axis },
            Edge { dx: -axis.dx, dy: -axis.dy, at: widening - axis.at },
            edge_through(&from, to.x - from.x, to.y - from.y),
            edge_through(&to, from.x - to.x, from.y - to.y),
        ];
        let count = scan_edges(s, &edges, self.in_tile(bounds.rect, draw_state), &mut self.queue.sample_writer(number));
        if let Some(stipple) = draw_state.raster.line_stipple {
            self.queue.writer(number).thin(count, line::stipple(ends, origin, stipple, primitive.detail()));
        }
        count
    }

    /// A point is a disc, and a sprite a square, of its exact size.
    #[inline(always)]
    fn scan_point<S: Isa>(
        &mut self,
        s: S,
        draw_state: &DrawState,
        primitive: &Primitive,
        centre: WindowVertex,
    ) -> usize {
        let origin = self.view.origin();
        let (bounds, planes) = point::prepare(centre, origin, primitive.detail(), &draw_state.raster);
        let number = self.enter(s, primitive, planes);
        let rect = self.in_tile(bounds.rect, draw_state);
        let centre = centre.relative_to(origin);
        let radius = point::radius(primitive.detail());
        let out = &mut self.queue.sample_writer(number);
        if !draw_state.raster.point_sprite {
            return scan_disc(s, &centre, radius, rect, out);
        }
        let sides = [[1, 0], [-1, 0], [0, 1], [0, -1]].map(|[dx, dy]| {
            let through_centre = edge_through(&centre, dx, dy);
            Edge { at: through_centre.at + i64::from(radius), ..through_centre }
        });
        scan_edges(s, &sides, rect, out)
    }

    /// The part of a rectangle of the window that may be drawn, in the tile's coordinates.
    #[inline(always)]
    fn in_tile(&self, rect: Rect, draw_state: &DrawState) -> Rect {
        self.view.to_tile(rect.intersect(draw_state.bounds))
    }
}

/// The edge through `point` whose inside lies in the direction (`dx`, `dy`).
#[inline(always)]
fn edge_through(point: &WindowVertex, dx: i32, dy: i32) -> Edge {
    Edge { dx, dy, at: -(i64::from(point.x) * i64::from(dx) + i64::from(point.y) * i64::from(dy)) }
}
