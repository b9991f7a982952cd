//! Values that are linear over a tile, and the table that has them for each primitive.

use super::sampled_depth_stencil::SampleDepthPlanes;
use crate::math::Vec4;
use crate::simd::LANE_Y;
use crate::simd::prelude::*;
use bytemuck::{Pod, Zeroable};

/// The primitives that spans can name.
pub const PRIMITIVES: usize = 2048;

/// The plane equations of each primitive, by the number that it has in its spans.
#[derive(Zeroable)]
pub struct PlaneEquations {
    /// The barycentric coordinates of the second and third vertex are the first two divided by the last.
    pub weights: [Gradients; 3],
    /// The depth, in units of the depth buffer.
    pub depth: Gradients,
    /// The least depth of a fragment, in the same units. It is not negative.
    pub nearest: [f32; PRIMITIVES + LANES],
    /// Filled in only where the stencil test tells the faces apart.
    pub back_facing: [bool; PRIMITIVES],
    pub(super) samples: SampleDepthPlanes,
}

/// One [`Gradient`] of each primitive, by component: setup stores its vectors as they are, and a broadcast can come
/// from anywhere. The padding also keeps the components in different sets of the cache.
#[derive(Zeroable)]
#[repr(C, align(64))]
pub struct Gradients(pub(super) [[f32; PRIMITIVES + LANES]; 3]);

impl Gradients {
    #[inline(always)]
    pub fn get(&self, number: usize) -> Gradient {
        let [at, dx, dy] = &self.0;
        let number = number % PRIMITIVES;
        Gradient::new(at[number], dx[number], dy[number])
    }

    #[inline(always)]
    pub fn set(&mut self, number: usize, Gradient(values): Gradient) {
        self.0.iter_mut().zip(values).for_each(|(all, value)| all[number % PRIMITIVES] = value);
    }

    /// The gradients of 16 primitives, from number `first` on.
    #[inline(always)]
    pub fn get_group<S: Isa>(&self, s: S, first: usize) -> [F<S>; 3] {
        let [at, dx, dy] = &self.0;
        let group = first % PRIMITIVES..first % PRIMITIVES + LANES;
        [F::from_slice(s, &at[group.clone()]), F::from_slice(s, &dx[group.clone()]), F::from_slice(s, &dy[group])]
    }

    /// Sets the gradients of 16 primitives, from number `first` on.
    #[inline(always)]
    pub fn set_group<S: Isa>(&mut self, first: usize, components: [F<S>; 3]) {
        for (all, values) in self.0.iter_mut().zip(components) {
            values.store_slice(&mut all[first % PRIMITIVES..][..LANES]);
        }
    }
}

/// A value that is linear over a tile. It holds the value at the centre of the tile's first pixel, and the steps
/// in x and y; a fourth number makes it one vector.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub struct Gradient(Vec4);

impl std::ops::Add for Gradient {
    type Output = Gradient;

    #[inline(always)]
    fn add(self, Gradient(b): Gradient) -> Gradient {
        Gradient([self.0[0] + b[0], self.0[1] + b[1], self.0[2] + b[2], self.0[3] + b[3]])
    }
}

impl std::ops::Mul<f32> for Gradient {
    type Output = Gradient;

    #[inline(always)]
    fn mul(self, by: f32) -> Gradient {
        Gradient([self.0[0] * by, self.0[1] * by, self.0[2] * by, self.0[3] * by])
    }
}

/// For each column of blocks the x of one row of lanes, and for each row of blocks the y of all lanes.
static POSITIONS: ([Vec4; 16], [LaneArray; 16]) = {
    let mut xs = [[0.0; 4]; 16];
    let mut ys = [LaneArray([0; 16]); 16];
    let mut i = 0;
    while i < 256 {
        let block = i / 16;
        let lane = i % 16;
        xs[block][lane % 4] = (block * 4 + lane % 4) as f32;
        ys[block].0[lane] = ((block as i32 * 4 + LANE_Y[lane]) as f32).to_bits();
        i += 1;
    }
    (xs, ys)
};

/// The x and y of the pixels of a block.
#[inline(always)]
pub fn pixels_of<S: Isa>(s: S, block: u8) -> [F<S>; 2] {
    let x = F::block_splat(Q::load_array_ref(s, &POSITIONS.0[usize::from(block % 16)]));
    [x, POSITIONS.1[usize::from(block / 16)].floats(s)]
}

impl Gradient {
    #[inline(always)]
    pub const fn new(at: f32, dx: f32, dy: f32) -> Gradient {
        Gradient([at, dx, dy, 0.0])
    }

    #[inline(always)]
    pub const fn constant(at: f32) -> Gradient {
        Gradient::new(at, 0.0, 0.0)
    }

    /// The value at the first pixel, and the steps in x and y.
    #[inline(always)]
    pub fn components(&self) -> [f32; 3] {
        [self.0[0], self.0[1], self.0[2]]
    }

    /// The larger of the two steps.
    #[inline(always)]
    pub fn slope(&self) -> f32 {
        self.0[1].abs().max(self.0[2].abs())
    }

    #[inline(always)]
    pub fn over<S: Isa>(&self, [x, y]: [F<S>; 2]) -> F<S> {
        let [at, dx, dy, _] = self.0;
        y.mul_add(dy, x.mul_add(dx, at))
    }
}
