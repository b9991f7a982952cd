//! The samples of a multisampled tile.
//!
//! The tile's own blocks hold the resolved picture: the mean of each pixel's colour samples, or sample 0 of a depth or
//! stencil value. Most blocks lie inside one primitive, where all samples of a pixel are equal, and then nothing more is
//! stored. Only a block that has been *split* keeps its samples apart.

use super::{Block, Component, half, srgb};
use bytemuck::Zeroable;

/// The samples of a pixel in every multisampled buffer.
pub const SAMPLES: usize = 4;

#[derive(Debug, Zeroable)]
pub struct Samples {
    pub split: [bool; 256],
    /// The samples of each block. They are stale unless it is split.
    pub blocks: [[Block; SAMPLES]; 256],
}

impl Samples {
    /// Declares the samples of every pixel equal.
    pub fn join_all(&mut self) {
        self.split = [false; 256];
    }

    /// The samples of block `index`, if it is split.
    #[inline(always)]
    pub fn get(&self, index: usize) -> Option<&[Block; SAMPLES]> {
        self.split[index].then_some(&self.blocks[index])
    }

    /// The samples of block `index`, which is split if it was not. `resolved` is the tile's own block.
    #[inline(always)]
    pub fn split(&mut self, index: usize, resolved: &Block) -> &mut [Block; SAMPLES] {
        if !std::mem::replace(&mut self.split[index], true) {
            self.blocks[index] = [*resolved; SAMPLES];
        }
        &mut self.blocks[index]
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
