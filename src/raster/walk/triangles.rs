//! Triangles, which are set up 16 at a time.

use super::Walk;
use crate::fragment::Gradient;
use crate::math::Vec4;
use crate::raster::bins::{Bins, DrawState, Kind, Primitive};
use crate::raster::scan::Shape;
use crate::raster::setup::set_up;
use crate::raster::spans::mask_of_rows;
use crate::raster::{PolygonMode, PolygonOffset, WindowVertex, triangle};
use crate::simd::prefetch;
use crate::simd::prelude::*;
use std::ops::Range;

/// Where the triangles of one mesh have their corners.
struct MeshVertices<'a> {
    /// The primitives of its bins.
    all: &'a [Primitive],
    group: u32,
    window: &'a [Vec4],
    attributes: [(&'a [Vec4], usize); 2],
}

impl<'a> MeshVertices<'a> {
    #[inline(always)]
    fn of(bins: &'a Bins, triangle: &Primitive) -> MeshVertices<'a> {
        let window = bins.window_of(triangle.mesh());
        let attributes = bins.attributes_of(triangle.mesh());
        MeshVertices { all: &bins.binner.primitives, group: triangle.group(), window, attributes }
    }

    /// Takes as many of `numbers` as belong to the mesh and fit, and counts them. Inlined, it runs out of registers.
    #[inline(never)]
    fn take(&self, numbers: &[u32], primitives: &mut [Primitive], corners: &mut [[&'a Vec4; 3]]) -> usize {
        let MeshVertices { all, group, window, attributes } = *self;
        let len = numbers.len().min(primitives.len()).min(corners.len());
        for i in 0..len {
            let primitive = &all[numbers[i] as usize];
            if primitive.group() != group {
                return i;
            }
            let [a, b, c] = primitive.vertices.map(|vertex| vertex as usize);
            primitives[i] = *primitive;
            corners[i] = [&window[a], &window[b], &window[c]];
            // What geometry wrote has left the cache, and its pieces are too short for the CPU's own prefetching.
            if i % 2 == 0 {
                attributes.iter().for_each(|&(values, step)| prefetch(values.as_ptr().wrapping_add(c * step)));
            }
        }
        len
    }
}

impl<'a> Walk<'a, '_> {
    /// Draws the triangles that `numbers` starts with, and returns how many those are.
    #[simd]
    pub fn triangles<S: Isa>(&mut self, s: S, numbers: &[u32]) -> usize {
        let bins = self.bins;
        let first = &bins.binner.primitives[numbers[0] as usize];
        let mut draw_state = self.open(s, first);
        let mut mesh = MeshVertices::of(bins, first);
        let mut corners = [[&[0.0; 4]; 3]; LANES];
        let mut taken = 0;
        while taken < numbers.len() {
            let base = self.queue.free_numbers(s, self.view, self.tiles);
            let table = &mut *self.queue.data.table;
            let mut len = 0;
            // A bit for each lane that starts a mesh.
            let mut starts = 0u32;
            loop {
                table.set_mesh::<LANES>(base + len, self.place, mesh.group);
                len += mesh.take(&numbers[taken + len..], &mut table.primitives[base + len..], &mut corners[len..]);
                let next = numbers.get(taken + len).filter(|_| len < LANES).map(|&next| &mesh.all[next as usize]);
                let Some(next) = next.filter(|next| next.kind().is_triangle()) else { break };
                mesh = MeshVertices::of(bins, next);
                starts |= 1 << len;
            }
            if len == 0 {
                break;
            }
            self.queue.next_number = base + len;
            for &number in numbers[taken + len..].iter().take(LANES).step_by(2) {
                prefetch(bins.binner.primitives.as_ptr().wrapping_add(number as usize));
            }
            set_up(s, &corners, self.view.area, &mut self.queue.data.planes, base, self.group);
            let mut lane = 0;
            while lane < len {
                if starts >> lane & 1 != 0 {
                    let primitive = self.queue.data.table.primitives[base + lane];
                    draw_state = self.open(s, &primitive);
                }
                let end = len.min(((starts & !1 << lane) | 1 << LANES).trailing_zeros() as usize);
                self.scan_lanes(s, draw_state, &corners, base, lane..end);
                lane = end;
            }
            taken += len;
        }
        taken
    }

    /// Writes the spans of some triangles of one mesh, out of the 16 whose numbers start at `base`.
    #[inline(always)]
    fn scan_lanes<S: Isa>(
        &mut self,
        s: S,
        draw_state: &DrawState,
        corners: &[[&Vec4; 3]; LANES],
        base: usize,
        lanes: Range<usize>,
    ) {
        if draw_state.raster.polygon_offset.enabled[PolygonMode::Fill as usize] {
            self.offset_depths(&draw_state.raster.polygon_offset, base + lanes.start..base + lanes.end);
        }
        if draw_state.raster.multisample {
            return self.multisample_triangles(s, draw_state, corners, base, lanes);
        }
        let plain = draw_state.plain_polygons && draw_state.polygon_bounds.contains(self.view.area);
        let mut lane = lanes.start;
        while lane < lanes.end.min(LANES) {
            let tiny = (self.group.tiny >> lane).trailing_ones() as usize;
            let count;
            if plain && tiny > 0 {
                count = self.queue.write_tiny(self.group, base, lane..lanes.end.min(lane + tiny));
                lane += tiny;
            } else {
                let shape = if plain && self.group.narrow >> lane & 1 != 0 {
                    self.group.shape(lane)
                } else {
                    self.exact_shape(draw_state, &self.queue.data.table.primitives[base + lane], &corners[lane])
                };
                count = self.scan(s, &shape, base + lane);
                if !plain && let Some(pattern) = &draw_state.raster.polygon_stipple {
                    self.stipple_polygon(pattern, count, base + lane);
                }
                lane += 1;
            }
            self.queue.add(s, self.view, self.tiles, count);
        }
    }

    /// For a triangle that [`TriangleSetup`] has no shape for, or not the right one.
    #[inline(always)]
    fn exact_shape(&self, draw_state: &DrawState, primitive: &Primitive, corners: &[&Vec4; 3]) -> Shape<3> {
        let corners = [WindowVertex::load(corners[0]), WindowVertex::load(corners[1]), WindowVertex::load(corners[2])];
        let smooth = if primitive.kind() == Kind::SmoothTriangle { primitive.detail() } else { 0 };
        self.within(triangle::shape(corners, self.view.origin(), smooth), draw_state.polygon_bounds)
    }

    pub(super) fn offset_depths(&mut self, offset: &PolygonOffset, numbers: Range<usize>) {
        let planes = &mut *self.queue.data.planes;
        for number in numbers {
            let depth = planes.depth.get(number);
            let units = triangle::offset_units(depth.slope(), offset);
            planes.depth.set(number, depth + Gradient::constant(units));
            planes.nearest[number] = (planes.nearest[number] + units).max(0.0);
        }
    }

    /// Thins the `count` spans that were just written for the primitive with this number.
    pub(in crate::raster) fn stipple_polygon(&mut self, pattern: &[u32; 32], count: usize, number: usize) {
        let kept = |block| mask_of_rows(block, |x, y| (pattern[y % 32] >> (x % 32)) as u16);
        self.queue.writer(number).thin(count, kept);
    }
}
