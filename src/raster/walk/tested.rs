//! Triangles whose spans are already known, and have passed the depth test.

use super::Walk;
use crate::fragment::{Coverage, PRIMITIVES};
use crate::raster::PolygonMode;
use crate::raster::run::SpanRun;
use crate::raster::triangle_lanes::TriangleLanes;
use crate::simd::prelude::*;
use std::ops::Range;

/// Spans that do not overlap, sorted by triangle.
#[derive(Clone, Copy)]
pub struct TestedSpans<'a> {
    pub masks: &'a [u16],
    pub blocks: &'a [u8],
    /// The triangle of each span. The numbers rise by one from each triangle to the next, from any first.
    pub triangles: &'a [u16],
}

impl<'a> TestedSpans<'a> {
    /// Splits off the spans of the first `count` triangles.
    fn take(&mut self, count: usize) -> TestedSpans<'a> {
        let len = self.triangles.partition_point(|&triangle| usize::from(triangle - self.triangles[0]) < count);
        let taken =
            TestedSpans { masks: &self.masks[..len], blocks: &self.blocks[..len], triangles: &self.triangles[..len] };
        *self =
            TestedSpans { masks: &self.masks[len..], blocks: &self.blocks[len..], triangles: &self.triangles[len..] };
        taken
    }
}

impl Walk<'_, '_> {
    /// Queues `spans` for colouring. Each of the `triangles`, which are of one mesh, has at least one.
    #[simd]
    pub fn tested_triangles<S: Isa>(&mut self, s: S, triangles: Range<usize>, mut spans: TestedSpans) {
        let mut triangles = &self.bins.binner.primitives[triangles];
        let Some(first) = triangles.first() else { return };
        let window = self.bins.window_of(first.mesh());
        let offset = &self.bins.draw_state_of(first.mesh()).raster.polygon_offset;
        let run = SpanRun { is_tested: true, ..SpanRun::new(self.place, first.mesh(), Coverage::Full) };
        self.queue.open(s, self.view, self.tiles, run);
        self.queue.reserve(s, self.view, self.tiles, spans.masks.len());
        let mut corners = [[&[0.0; 4]; 3]; LANES];
        while !triangles.is_empty() {
            let base = self.queue.free_numbers(s, self.view, self.tiles);
            let count = triangles.len().min((PRIMITIVES - base) / LANES * LANES);
            let data = &mut self.queue.data;
            data.table.primitives[base..][..count].copy_from_slice(&triangles[..count]);
            for (group, number) in triangles[..count].chunks(LANES).zip((base..).step_by(LANES)) {
                data.table.set_mesh::<LANES>(number, self.place, first.group());
                for (corners, triangle) in corners.iter_mut().zip(group) {
                    let [a, b, c] = triangle.vertices;
                    *corners = [&window[a as usize], &window[b as usize], &window[c as usize]];
                }
                TriangleLanes::load(s, &corners, self.view.area).store_planes(&mut data.planes, number);
            }
            if offset.enabled[PolygonMode::Fill as usize] {
                self.offset_depths(offset, base..base + count);
            }
            self.queue.next_number = base + count;
            self.queue.append(spans.take(count), base);
            triangles = &triangles[count..];
        }
    }
}
