//! Gives each lane of a vector the values of its own primitive.
//!
//! Stages that read them take a constant `PACKED`. Without it, a vector is a span, and has one primitive. With it, a
//! vector comes from a [`super::FragmentPacker`], and has up to 16. The arithmetic is the same, and so are the results.

use super::batch::SpanBatch;
use super::color::Color;
use super::planes::{Gradients, PRIMITIVES, PlaneEquations, pixels_of};
use super::sample_mask::sample_offset;
use super::varyings::{BARYCENTRIC_ONE, CornerPairs, Pairs, VARYING_SLOTS};
use crate::image::SAMPLES;
use crate::simd::prelude::*;

/// The primitive of each lane of one vector.
#[derive(Clone, Copy)]
pub struct LanePrimitives<S: Isa, const PACKED: bool> {
    /// The number of the first lane's primitive.
    number: usize,
    /// The slot of the first lane's primitive in the varyings.
    slot: usize,
    /// For each lane, the number of its primitive less that of the first lane's.
    steps: I<S>,
}

impl SpanBatch {
    #[inline(always)]
    pub(super) fn lane_primitives<S: Isa, const PACKED: bool>(&self, s: S, i: usize) -> LanePrimitives<S, PACKED> {
        let number = usize::from(self.primitives[i]) % PRIMITIVES;
        let slot = usize::from(self.slots[i]) % VARYING_SLOTS;
        LanePrimitives { number, slot, steps: self.packed_lanes[i].steps.ints(s) }
    }

    /// The x and y of each lane in the tile.
    #[inline(always)]
    pub(super) fn pixels<S: Isa, const PACKED: bool>(&self, s: S, i: usize) -> [F<S>; 2] {
        let [x, y] = &self.packed_lanes[i].pixels;
        if PACKED { [x.ints(s).to_float(), y.ints(s).to_float()] } else { pixels_of(s, self.blocks[i]) }
    }
}

impl<S: Isa, const PACKED: bool> LanePrimitives<S, PACKED> {
    /// A plane equation of each lane's primitive, at that lane's pixel.
    #[inline(always)]
    fn over(self, Gradients([at, dx, dy]): &Gradients, [x, y]: [F<S>; 2]) -> F<S> {
        y.mul_add(self.value(dy), x.mul_add(self.value(dx), self.value(at)))
    }

    #[inline(always)]
    fn value(self, all: &[f32; PRIMITIVES + LANES]) -> F<S> {
        let s = self.steps.simd;
        let values = all[self.number..].first_chunk::<LANES>().expect("the table is padded");
        if PACKED { s.pick(values, self.steps) } else { F::splat(s, values[0]) }
    }

    /// A value that is kept by slot, as varyings are.
    #[inline(always)]
    pub fn in_slot(self, all: &[f32; VARYING_SLOTS + LANES]) -> F<S> {
        let s = self.steps.simd;
        let values = all[self.slot..].first_chunk::<LANES>().expect("the table is padded");
        if PACKED { s.pick(values, self.steps) } else { F::splat(s, values[0]) }
    }

    /// The window z at `pixels`, polygon offset included.
    #[inline(always)]
    pub fn window_z(self, planes: &PlaneEquations, pixels: [F<S>; 2]) -> F<S> {
        self.over(&planes.depth, pixels) * (1.0 / crate::image::DEPTH_MAX as f32)
    }

    #[inline(always)]
    fn pair(self, all: &Pairs) -> [F<S>; 2] {
        let s = self.steps.simd;
        let steps = self.steps << 1;
        let values = all[self.slot..].as_flattened().first_chunk::<32>().expect("the table is padded");
        if PACKED {
            [s.pick(values, steps), s.pick(values, steps + 1)]
        } else {
            [F::splat(s, values[0]), F::splat(s, values[1])]
        }
    }

    /// The perspective-correct barycentric coordinates of the second and third vertex, times [`BARYCENTRIC_ONE`].
    #[inline(always)]
    pub fn barycentrics(self, planes: &PlaneEquations, pixels: [F<S>; 2]) -> [F<S>; 2] {
        let [second, third, divisor] = &planes.weights;
        let w = F::splat(self.steps.simd, BARYCENTRIC_ONE) / self.over(divisor, pixels);
        [self.over(second, pixels) * w, self.over(third, pixels) * w]
    }

    /// As [`LanePrimitives::barycentrics`], at the sample of each pixel that is furthest inside the primitive.
    #[inline(always)]
    pub fn innermost_barycentrics(self, planes: &PlaneEquations, [x, y]: [F<S>; 2]) -> [F<S>; 2] {
        let s = self.steps.simd;
        let [second, third, divisor] = &planes.weights;
        let mut best = [F::splat(s, 1.0); 3];
        let mut best_margin = F::splat(s, f32::MIN);
        for sample in 0..SAMPLES {
            let [dx, dy] = sample_offset(sample);
            let at = [x + dx, y + dy];
            let [a, b, sum] = [self.over(second, at), self.over(third, at), self.over(divisor, at)];
            let margin = a.min(b).min(sum - a - b);
            let better = margin.simd_gt(best_margin);
            best = [better.select(a, best[0]), better.select(b, best[1]), better.select(sum, best[2])];
            best_margin = better.select(margin, best_margin);
        }
        let w = F::splat(s, BARYCENTRIC_ONE) / best[2];
        [best[0] * w, best[1] * w]
    }

    /// Two components of a varying, at these barycentric coordinates.
    #[inline(always)]
    pub fn interpolate(self, [first, to_second, to_third]: &CornerPairs, [second, third]: [F<S>; 2]) -> [F<S>; 2] {
        let first = self.pair(first);
        let to_second = self.pair(to_second);
        let to_third = self.pair(to_third);
        [
            third.mul_add(to_third[0], second.mul_add(to_second[0], first[0])),
            third.mul_add(to_third[1], second.mul_add(to_second[1], first[1])),
        ]
    }

    #[inline(always)]
    pub fn color(self, all: &Pairs) -> Color<S> {
        let [blue_red, green_alpha] = self.pair(all);
        Color { blue_red: blue_red.bitcast(), green_alpha: green_alpha.bitcast() }
    }
}
