//! Line segments and points.

use super::Walk;
use crate::raster::bins::{Kind, Primitive};
use crate::raster::{WindowVertex, line, point};
use crate::simd::prefetch;
use crate::simd::prelude::*;

impl Walk<'_, '_> {
    /// Draws the lines or points that `numbers` starts with, as far as they have one mesh. Returns how many those are.
    #[simd]
    pub fn lines_or_points<S: Isa>(&mut self, s: S, numbers: &[u32]) -> usize {
        let primitives = &self.bins.binner.primitives[..];
        let origin = self.view.origin();
        let first = &primitives[numbers[0] as usize];
        let draw_state = self.open(s, first);
        if draw_state.raster.multisample {
            return self.multisample_lines_or_points(s, draw_state, numbers);
        }
        if first.kind() == Kind::Line && draw_state.plain_lines {
            return self.plain_lines(s, draw_state, numbers);
        }
        let window = self.bins.window_of(first.mesh());
        let state = &*draw_state.raster;
        let mut taken = 0;
        let corner = |primitive: &Primitive, i: usize| WindowVertex::load(&window[primitive.vertices[i] as usize]);
        // Points and segments are often scattered, so ask early for each, and then for its vertex.
        let (colors, step) = self.bins.attributes_of(first.mesh())[0];
        let alike = numbers.iter().enumerate().map_while(|(i, &number)| {
            if let Some(&later) = numbers.get(i + 12) {
                prefetch(primitives.as_ptr().wrapping_add(later as usize));
            }
            if let Some(soon) = numbers.get(i + 6).and_then(|&soon| primitives.get(soon as usize)) {
                prefetch(window.as_ptr().wrapping_add(soon.vertices[1] as usize));
                prefetch(colors.as_ptr().wrapping_add((soon.vertices[1] as usize).wrapping_mul(step)));
            }
            Some(&primitives[number as usize]).filter(|primitive| primitive.group() == first.group())
        });
        if first.kind() == Kind::Point {
            for primitive in alike {
                let (shape, planes) = point::prepare(corner(primitive, 0), origin, primitive.detail(), state);
                let number = self.enter(s, primitive, planes);
                let count = self.scan(s, &self.within(shape, draw_state.bounds), number);
                self.queue.add(s, self.view, self.tiles, count);
                taken += 1;
            }
            return taken;
        }
        for primitive in alike {
            let ends = [corner(primitive, 0), corner(primitive, 1)];
            let (count, number) = if state.line_smooth {
                let (shape, planes) = line::prepare_smooth(ends, origin, draw_state.half_width);
                let number = self.enter(s, primitive, planes);
                (self.scan(s, &self.within(shape, draw_state.bounds), number), number)
            } else {
                let (shape, planes) = line::prepare(ends, origin, draw_state.half_width);
                let number = self.enter(s, primitive, planes);
                (self.scan(s, &self.within(shape, draw_state.bounds), number), number)
            };
            if let Some(stipple) = state.line_stipple {
                self.queue.writer(number).thin(count, line::stipple(ends, origin, stipple, primitive.detail()));
            }
            self.queue.add(s, self.view, self.tiles, count);
            taken += 1;
        }
        taken
    }
}
