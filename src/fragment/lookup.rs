//! Gives each lane of a vector the values of its own primitive.
//!
//! Stages that read them take a constant `PACKED`. Without it, a vector is a span, and has one primitive. With it, a
//! vector comes from [`super::Packed`], and has up to 16. The arithmetic is the same, and so are the results.

use super::batch::SpanBatch;
use super::color::Color;
use super::planes::{Gradients, PRIMITIVES, PlaneEquations, pixels_of};
use super::varyings::{Attribute, Pairs, VARIED, WEIGHT};
use crate::simd::prelude::*;

#[derive(Clone, Copy)]
pub struct Lookup<S: Isa, const PACKED: bool> {
    /// Of the first lane's primitive.
    number: usize,
    slot: usize,
    /// What each lane's primitive is beyond it.
    steps: I<S>,
}

impl SpanBatch {
    #[inline(always)]
    pub(super) fn lookup<S: Isa, const PACKED: bool>(&self, s: S, i: usize) -> Lookup<S, PACKED> {
        let number = usize::from(self.primitives[i]) % PRIMITIVES;
        let slot = usize::from(self.slots[i]) % VARIED;
        Lookup { number, slot, steps: self.lanes[i].steps.ints(s) }
    }

    /// The x and y of each lane in the tile.
    #[inline(always)]
    pub(super) fn pixels<S: Isa, const PACKED: bool>(&self, s: S, i: usize) -> [F<S>; 2] {
        let [x, y] = &self.lanes[i].pixels;
        if PACKED { [x.ints(s).to_float(), y.ints(s).to_float()] } else { pixels_of(s, self.blocks[i]) }
    }
}

impl<S: Isa, const PACKED: bool> Lookup<S, PACKED> {
    #[inline(always)]
    fn over(self, Gradients([at, dx, dy]): &Gradients, [x, y]: [F<S>; 2]) -> F<S> {
        y.mul_add(self.value(dy), x.mul_add(self.value(dx), self.value(at)))
    }

    #[inline(always)]
    fn value(self, all: &[f32; PRIMITIVES + LANES]) -> F<S> {
        let s = self.steps.simd;
        let values = all[self.number..].first_chunk::<LANES>().expect("it is padded");
        if PACKED { s.pick(values, self.steps) } else { F::splat(s, values[0]) }
    }

    #[inline(always)]
    fn pair(self, all: &Pairs) -> [F<S>; 2] {
        let s = self.steps.simd;
        let steps = self.steps << 1;
        let values = all[self.slot..].as_flattened().first_chunk::<32>().expect("it is padded");
        if PACKED {
            [s.pick(values, steps), s.pick(values, steps + 1)]
        } else {
            [F::splat(s, values[0]), F::splat(s, values[1])]
        }
    }

    /// The perspective-correct weights of the second and third vertex.
    #[inline(always)]
    pub fn weights(self, planes: &PlaneEquations, pixels: [F<S>; 2]) -> [F<S>; 2] {
        let [second, third, divisor] = &planes.weights;
        let w = F::splat(self.steps.simd, WEIGHT) / self.over(divisor, pixels);
        [self.over(second, pixels) * w, self.over(third, pixels) * w]
    }

    /// Two coordinates, where the vertices have these weights.
    #[inline(always)]
    pub fn interpolate(self, [at, second, third]: &Attribute, [a, b]: [F<S>; 2]) -> [F<S>; 2] {
        let at = self.pair(at);
        let second = self.pair(second);
        let third = self.pair(third);
        [b.mul_add(third[0], a.mul_add(second[0], at[0])), b.mul_add(third[1], a.mul_add(second[1], at[1]))]
    }

    #[inline(always)]
    pub fn color(self, all: &Pairs) -> Color<S> {
        let [blue_red, green_alpha] = self.pair(all);
        Color { blue_red: blue_red.bitcast(), green_alpha: green_alpha.bitcast() }
    }
}
