//! The samples that a span covers in a multisampled buffer.
//!
//! A sample mask is a `u64`: the 16-bit mask of the block's pixels for sample 0, then those for samples 1 to 3.

use crate::image::SAMPLES;

/// Every sample of every pixel of a block.
pub const ALL_SAMPLES: u64 = u64::MAX;

/// Where each sample lies, in eighths of a pixel from its centre. This rotated grid is the standard pattern of
/// Direct3D and Vulkan, which Mesa has too. It is a parallelogram: the way from sample 0 to sample 3 is the sum of the
/// ways to samples 1 and 2.
pub const SAMPLE_POSITIONS: [[i32; 2]; SAMPLES] = [[-1, -3], [3, -1], [-3, 1], [1, 3]];

/// The position of a sample, in pixels from the centre.
#[inline(always)]
pub(super) fn sample_offset(sample: usize) -> [f32; 2] {
    let [x, y] = SAMPLE_POSITIONS[sample];
    [x as f32 / 8.0, y as f32 / 8.0]
}

/// The sample mask of whole pixels.
#[inline(always)]
pub fn all_samples_of(pixels: u16) -> u64 {
    u64::from(pixels) * 0x0001_0001_0001_0001
}

/// The pixels that have any sample in a sample mask.
#[inline(always)]
pub fn pixels_with_samples(samples: u64) -> u16 {
    let pairs = samples | samples >> 32;
    (pairs | pairs >> 16) as u16
}

/// The pixels that have one given sample in a sample mask.
#[inline(always)]
pub(super) fn pixels_with_sample(samples: u64, sample: usize) -> u16 {
    (samples >> (16 * sample)) as u16
}

/// The sample mask that has one sample of these pixels.
#[inline(always)]
pub fn one_sample_of(pixels: u16, sample: usize) -> u64 {
    u64::from(pixels) << (16 * sample)
}
