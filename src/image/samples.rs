//! The samples of a multisampled tile.
//!
//! The tile's own blocks hold the resolved picture: the mean of each pixel's colour samples, or sample 0 of a depth or
//! stencil value. Most blocks lie inside one primitive, where all samples of a pixel are equal, or for depths differ by
//! the same steps, and then nothing more is stored.
//! Only a block that has been *split* keeps its samples apart.

use super::{Block, Component, half, srgb};
use crate::simd::{Isa, LaneArray};
use bytemuck::Zeroable;

/// The samples of a pixel in every multisampled buffer.
pub const SAMPLES: usize = 4;

#[derive(Debug, Zeroable)]
pub struct Samples {
    pub split: [bool; 256],
    /// The split blocks that have been drawn into, and are yet to be resolved.
    pub stale: [bool; 256],
    /// For a block of depths that is not split: what samples 1 and 2 add to sample 0. Sample 3 adds both.
    pub steps: [[i32; 2]; 256],
    /// Whether the colours were last written with the sRGB encoding, and so are resolved with it.
    pub encodes_srgb: bool,
    /// The samples of each block. They mean nothing unless it is split.
    pub blocks: [[Block; SAMPLES]; 256],
}

impl Samples {
    /// Declares the samples of every pixel equal.
    pub fn join_all(&mut self) {
        self.split = [false; 256];
        self.stale = [false; 256];
        self.steps = [[0; 2]; 256];
    }

    /// Declares that the tile's own block `index` stands for its samples again.
    #[inline(always)]
    pub fn join(&mut self, index: usize) {
        self.split[index] = false;
        self.stale[index] = false;
        self.steps[index] = [0; 2];
    }

    /// What each sample adds to sample 0, given an entry of [`Samples::steps`].
    #[inline(always)]
    pub fn all_steps([second, third]: [i32; 2]) -> [i32; SAMPLES] {
        [0, second, third, second + third]
    }

    /// Whether the samples of a pixel in block `index` may differ.
    #[inline(always)]
    pub fn differ(&self, index: usize) -> bool {
        self.split[index] || self.steps[index] != [0; 2]
    }

    /// The samples of block `index`, if they may differ. `resolved` is the tile's own block.
    #[inline(always)]
    pub fn get(&self, index: usize, resolved: &Block) -> Option<[Block; SAMPLES]> {
        self.differ(index).then(|| if self.split[index] { self.blocks[index] } else { self.stepped(index, resolved) })
    }

    /// The samples of block `index`, which is split if it was not. `resolved` is the tile's own block.
    #[inline(always)]
    pub fn split(&mut self, index: usize, resolved: &Block) -> &mut [Block; SAMPLES] {
        if !std::mem::replace(&mut self.split[index], true) {
            self.blocks[index] = self.stepped(index, resolved);
        }
        &mut self.blocks[index]
    }

    /// [`Samples::split`], for a kernel.
    #[inline(always)]
    pub fn split_in_vectors<S: Isa>(&mut self, s: S, index: usize, resolved: &Block) -> &mut [Block; SAMPLES] {
        if !std::mem::replace(&mut self.split[index], true) {
            let first = LaneArray(resolved.0).ints(s);
            let [second, third] = self.steps[index];
            let blocks = &mut self.blocks[index];
            blocks[0] = *resolved;
            blocks[1] = Block(LaneArray::of(first + second).0);
            blocks[2] = Block(LaneArray::of(first + third).0);
            blocks[3] = Block(LaneArray::of(first + second + third).0);
        }
        &mut self.blocks[index]
    }

    #[inline(always)]
    fn stepped(&self, index: usize, first: &Block) -> [Block; SAMPLES] {
        let mut samples = [*first; SAMPLES];
        for (block, step) in samples.iter_mut().zip(Samples::all_steps(self.steps[index])) {
            for value in &mut block.0 {
                *value = value.wrapping_add_signed(step);
            }
        }
        samples
    }
}

/// The block that stands for the samples of a split one.
#[inline(always)]
pub fn resolve(component: Component, samples: &[Block; SAMPLES]) -> Block {
    #[inline(always)]
    fn each(samples: &[Block; SAMPLES], mean: impl Fn([u32; 4]) -> u32) -> Block {
        let mut resolved = Block::default();
        for (lane, out) in resolved.0.iter_mut().enumerate() {
            *out = mean([samples[0].0[lane], samples[1].0[lane], samples[2].0[lane], samples[3].0[lane]]);
        }
        resolved
    }
    match component {
        Component::Unorm8 => each(samples, mean_of_bytes),
        Component::Srgb8 => each(samples, |samples| {
            let colors = samples.map(srgb::decode);
            srgb::encode(std::array::from_fn(|channel| mean_of_floats(colors.map(|color| color[channel]))))
        }),
        Component::Float16 => each(samples, |samples| {
            let pairs = samples.map(half::unpack_pair);
            half::pack_pair(mean_of_floats(pairs.map(|pair| pair[0])), mean_of_floats(pairs.map(|pair| pair[1])))
        }),
        Component::Float32 => each(samples, |samples| mean_of_floats(samples.map(f32::from_bits)).to_bits()),
        Component::Depth24 | Component::Depth32F | Component::Index => samples[0],
    }
}

/// The mean of four stored 8-bit colours, rounded to nearest.
#[inline(always)]
pub(super) fn mean_of_bytes([a, b, c, d]: [u32; 4]) -> u32 {
    // Two channels at a time, each with eight spare bits.
    let mean = |shift: u32| {
        let pair = |color: u32| color >> shift & 0x00FF_00FF;
        ((pair(a) + pair(b) + pair(c) + pair(d) + 0x0002_0002) >> 2 & 0x00FF_00FF) << shift
    };
    mean(0) | mean(8)
}

/// Exact where the four are equal.
#[inline(always)]
fn mean_of_floats([a, b, c, d]: [f32; 4]) -> f32 {
    (a * 0.25 + b * 0.25) + (c * 0.25 + d * 0.25)
}
