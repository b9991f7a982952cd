//! Enters plain line segments in the bins, 16 at a time: those of lines, and the outlines of polygons.

use super::bins::{Binner, Kind, Primitive};
use super::cull::{Survivors, tile_ranges};
use super::line_lanes::{LineLanes, VertexLanes};
use super::{PolygonMode, WindowVertex};
use crate::math::Vec4;
use crate::simd::prelude::*;
use crate::simd::{first_lanes, set_bits};

/// The [`Primitive::detail`] of a plain segment that takes the polygon offset of the triangle that its vertices make.
pub(super) const OFFSET_OUTLINE: u32 = 1;

/// Segments on their way to the bins: at most the outlines of 16 triangles.
struct Segments {
    primitives: [Primitive; 4 * LANES],
    len: usize,
}

impl Binner {
    /// Whether [`Binner::add_lines`] serves the current draw state.
    pub fn has_plain_lines(&self) -> bool {
        self.draw_state().plain_lines
    }

    /// Whether [`Binner::add_outlines`] serves it. An offset leaves no room for the vertex that gives a flat colour.
    pub fn has_plain_outlines(&self) -> bool {
        let state = &self.draw_state().raster;
        let is_outlined = |face: usize| state.cull[face] || state.polygon_mode[face] == PolygonMode::Line;
        let is_offset = state.polygon_offset.enabled[PolygonMode::Line as usize];
        self.has_plain_lines() && is_outlined(0) && is_outlined(1) && !(is_offset && state.flat)
    }

    /// Adds the first of up to 16 segments of the current mesh, as far as they need no clipping. Returns how many.
    #[inline(always)]
    pub fn add_lines<S: Isa>(&mut self, s: S, segments: &[[u32; 3]], window: &[Vec4]) -> usize {
        let bits = self.bits(Kind::Line);
        let mut primitives = [Primitive::default(); LANES];
        for (primitive, &vertices) in primitives.iter_mut().zip(segments) {
            *primitive = Primitive::new(vertices, bits, false, 0);
        }
        self.add_segments(s, &primitives, segments.len().min(LANES), window)
    }

    /// Adds the outlines of the triangles in `lanes` of a group, which are inside every plane. Bit `i` of a triangle's
    /// entry in `boundaries` says that the edge from corner `i` is drawn.
    #[simd]
    pub fn add_outlines<S: Isa>(
        &mut self,
        s: S,
        group: &Survivors,
        lanes: u16,
        (corners, boundaries): (&[[u32; 3]; LANES], &[u8]),
        window: &[Vec4],
    ) {
        let state = &self.draw_state().raster;
        let is_offset = state.polygon_offset.enabled[PolygonMode::Line as usize];
        let back_facing = if state.front_is_clockwise { !group.clockwise } else { group.clockwise };
        let bits = self.bits(Kind::Line);
        let mut segments = Segments { primitives: [Primitive::default(); 4 * LANES], len: 0 };
        for lane in set_bits(lanes) {
            let [a, b, c] = corners[lane % LANES];
            let boundary = boundaries[lane] & 7;
            let mut add = |[from, to, opposite]: [u32; 3], is_drawn: bool| {
                let vertices = [from, to, if is_offset { opposite } else { c }];
                let detail = u32::from(is_offset) * OFFSET_OUTLINE;
                let place = segments.len % segments.primitives.len();
                segments.primitives[place] = Primitive::new(vertices, bits, back_facing >> lane & 1 != 0, detail);
                segments.len += usize::from(is_drawn);
            };
            // The order is that of a polygon that came as several triangles.
            add([c, a, b], boundary & 4 != 0 && boundary != 7);
            add([a, b, c], boundary & 1 != 0);
            add([b, c, a], boundary & 2 != 0);
            add([c, a, b], boundary == 7);
        }
        for (primitives, first) in segments.primitives.as_chunks().0.iter().zip((0..segments.len).step_by(LANES)) {
            self.add_segments(s, primitives, LANES.min(segments.len - first), window);
        }
    }

    /// Adds the first `count` segments, up to one that needs clipping. Returns how many that is.
    #[inline(always)]
    fn add_segments<S: Isa>(&mut self, s: S, primitives: &[Primitive; LANES], count: usize, window: &[Vec4]) -> usize {
        let vertices = bytemuck::cast_ref(primitives);
        let lines =
            LineLanes::new(VertexLanes::load(s, window, vertices, 0), VertexLanes::load(s, window, vertices, 1));
        let count =
            count.min(((lines.from.codes | lines.to.codes).simd_eq(0).to_bitmask() as u16).trailing_ones() as usize);
        let bounds = self.draw_state().bounds;
        let half_width = self.draw_state().half_width;
        let [left, bottom, right, top] = lines.extent(half_width);
        let (left, right) = (left.max(bounds.x0), right.min(bounds.x1) - 1);
        let (bottom, top) = (bottom.max(bounds.y0), top.min(bounds.y1) - 1);
        let lanes = (left.simd_le(right) & bottom.simd_le(top)).to_bitmask() as u16 & first_lanes(count);

        let first = self.primitives.len() as u32;
        for (primitive, lane) in self.primitives.grow(lanes.count_ones() as usize).iter_mut().zip(set_bits(lanes)) {
            *primitive = primitives[lane % LANES];
        }
        let outline = |lane: usize| {
            let [from, to, _] = primitives[lane].vertices.map(|vertex| WindowVertex::load(&window[vertex as usize]));
            Some(([from, to], (half_width >> 8) + 2))
        };
        self.touch_lanes(s, first, lanes, &tile_ranges([left, right, bottom, top]), outline);
        count
    }
}
