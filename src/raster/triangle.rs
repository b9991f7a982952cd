//! Triangles (OpenGL 1.5, section 3.5).

use super::bins::{Binner, Kind, TileRange};
use super::scan::{Edge, HalfPlane, Shape};
use super::window::first_pixel;
use super::{PolygonOffset, SUBPIXELS, WindowVertex};
use crate::fragment::Gradient;
use crate::image::DEPTH_MAX;
use crate::math::Rect;
use crate::simd::{F, Isa};

/// The least difference that is sure to tell two depths apart, in units of the buffer: planes are rounded twice.
const RESOLVABLE: f32 = 2.0;

/// Twice the area in square subpixels, positive when anticlockwise.
pub fn signed_area([a, b, c]: &[WindowVertex; 3]) -> i64 {
    i64::from(b.x - a.x) * i64::from(c.y - a.y) - i64::from(c.x - a.x) * i64::from(b.y - a.y)
}

/// The polygon offset for a greatest depth `slope`, both in units of the buffer.
#[inline(always)]
pub(super) fn offset_units(slope: f32, offset: &PolygonOffset) -> f32 {
    slope * offset.factor + RESOLVABLE * offset.units
}

/// The polygon offsets of 16 triangles, from their depth slopes.
#[inline(always)]
pub(super) fn offset_lanes<S: Isa>(slopes: F<S>, offset: &PolygonOffset) -> F<S> {
    slopes * offset.factor + RESOLVABLE * offset.units
}

/// No triangle has a smaller polygon offset, in units of the buffer.
#[inline(always)]
pub fn least_offset(offset: &PolygonOffset) -> f32 {
    let is_bounded = offset.factor >= 0.0 && offset.factor.is_finite() && offset.units.is_finite();
    if is_bounded { offset_units(0.0, offset) } else { f32::MIN }
}

/// The polygon offset of a triangle, as a window z.
pub fn depth_offset(corners: &[WindowVertex; 3], offset: &PolygonOffset) -> f32 {
    let [a, b, c] = corners;
    let [first, _, last] = edges(corners);
    let area = signed_area(corners);
    let scale = if area == 0 { 0.0 } else { DEPTH_MAX as f32 / area as f32 };
    let depth = last.gradient(scale * (b.z - a.z)) + first.gradient(scale * (c.z - a.z));
    offset_units(depth.slope(), offset) / DEPTH_MAX as f32
}

#[inline(always)]
pub(super) fn edges([a, b, c]: &[WindowVertex; 3]) -> [Edge; 3] {
    [Edge::new(a, b), Edge::new(b, c), Edge::new(c, a)]
}

/// The sides of an anticlockwise triangle whose corners are relative to the tile.
#[inline(always)]
pub(super) fn half_planes(corners: &[WindowVertex; 3]) -> [HalfPlane; 3] {
    let [a, b, c] = edges(corners);
    [a.half_plane(), b.half_plane(), c.half_plane()]
}

/// The pixels whose centres are within `margin` subpixels of the bounding box.
#[inline(always)]
pub(super) fn bounding_box([a, b, c]: &[WindowVertex; 3], margin: i32) -> Rect {
    Rect {
        x0: first_pixel(a.x.min(b.x).min(c.x) - margin),
        y0: first_pixel(a.y.min(b.y).min(c.y) - margin),
        x1: first_pixel(a.x.max(b.x).max(c.x) + margin),
        y1: first_pixel(a.y.max(b.y).max(c.y) + margin),
    }
}

impl Binner {
    /// Adds a triangle of the current mesh that needs no more clipping. Bit `i` of `boundary` says that the edge
    /// from corner `i` to the next is one of the polygon's own.
    pub fn add_triangle(
        &mut self,
        mut vertices: [u32; 3],
        corners: [WindowVertex; 3],
        mut boundary: u8,
        back_facing: bool,
    ) {
        let draw_state = self.draw_state();
        let area = signed_area(&corners);
        let (kind, margin) = if draw_state.smooth_polygons { (Kind::SmoothTriangle, 1) } else { (Kind::Triangle, 0) };
        let rect = bounding_box(&corners, margin * SUBPIXELS + draw_state.raster.sample_reach())
            .intersect(draw_state.polygon_bounds);
        if area < 0 {
            vertices.swap(0, 1);
            boundary = boundary & 1 | boundary << 1 & 4 | boundary >> 1 & 2;
        }
        if area != 0 && !rect.is_empty() {
            self.add(kind, vertices, back_facing, boundary.into(), TileRange::of(rect), || Some((corners, margin)));
        }
    }
}

/// An anticlockwise triangle for the tile at `origin`. The shape's rectangle is in window coordinates. The edges in
/// `smooth` move out by half a pixel, to take in every pixel that they partly cover.
#[inline(always)]
pub(super) fn shape(corners: [WindowVertex; 3], origin: [i32; 2], smooth: u32) -> Shape<3> {
    let [a, b, c] = corners;
    let mut edges = edges(&[a.relative_to(origin), b.relative_to(origin), c.relative_to(origin)]);
    if smooth != 0 {
        for (i, edge) in edges.iter_mut().enumerate() {
            edge.at += i64::from(smooth >> i & 1) * (edge.length() * (SUBPIXELS / 2) as f32) as i64;
        }
    }
    let rect = bounding_box(&corners, if smooth == 0 { 0 } else { SUBPIXELS });
    Shape { edges: [edges[0].half_plane(), edges[1].half_plane(), edges[2].half_plane()], rect }
}

/// For `Coverage::Edges`: the distance in pixels inside each boundary edge, plus a half.
pub(super) fn coverage(corners: [WindowVertex; 3], origin: [i32; 2], boundary: u32) -> [Gradient; 4] {
    let edges = edges(&corners.map(|corner| corner.relative_to(origin)));
    std::array::from_fn(|i| match edges.get(i).filter(|_| boundary >> i & 1 != 0) {
        Some(edge) => edge.gradient(1.0 / (edge.length() * SUBPIXELS as f32)) + Gradient::constant(0.5),
        None => Gradient::constant(1.0),
    })
}
