//! Lets blocks with few fragments share one fetch.
//!
//! Filtering treats each lane alone. So blocks whose fragments lie in different lanes can be filtered as one, wherever
//! they are on the screen. The blocks of one tiny triangle always can, and those of its neighbours often.

use super::address::TexelAddresses;
use super::image::{SampledImage, TexelBlock};
use super::{SampleCoordinates, TexelScratch, VectorSet, as_texels};
use crate::fragment::batch::BATCH;
use crate::simd::prelude::*;
use bytemuck::Zeroable;

/// The average fragments in a block up to which merging saves more than it costs.
const FEW: usize = 6;

#[derive(Zeroable)]
pub struct BlockMerger {
    /// Whether the blocks of the last [`BlockMerger::survey`] are worth merging.
    pub pays: bool,
    masks: [u16; BATCH],
    merged_coordinates: SampleCoordinates,
    merged_texels: TexelScratch,
}

impl BlockMerger {
    /// Takes the masks of `count` blocks.
    #[inline(always)]
    pub fn survey(&mut self, masks: &[u16; BATCH], count: usize) {
        // A short batch is judged together with what follows it in the list, which is good enough.
        let fragments: u32 = bytemuck::cast::<_, [u64; 4]>(*masks).iter().map(|four| four.count_ones()).sum();
        self.masks = *masks;
        self.pays = count > 2 && fragments as usize <= FEW * BATCH;
    }

    /// Like [`TexelBlock::filter`], for an image that reads only s and t. Lanes without a fragment get any colour.
    #[simd]
    pub fn sample<S: Isa, T: TexelBlock>(
        &mut self,
        s: S,
        image: &SampledImage,
        blocks: VectorSet,
        coordinates: &SampleCoordinates,
        addresses: &mut TexelAddresses,
        out: &mut [T; BATCH],
    ) {
        // For each block, the merged vector that holds it.
        let mut homes = [0; BATCH];
        let mut last = 0;
        let mut taken = 0;
        let mut across = I::splat(s, 0);
        let mut up = I::splat(s, 0);
        for i in blocks {
            let mask = self.masks[i];
            let fits = mask & taken == 0;
            last += usize::from(!fits);
            taken = std::hint::select_unpredictable(fits, taken | mask, mask);
            across = s.select_by_bits(mask, coordinates[i][0].ints(s), across);
            up = s.select_by_bits(mask, coordinates[i][1].ints(s), up);
            homes[i] = last % BATCH;
            self.merged_coordinates[homes[i]][0] = LaneArray::of(across);
            self.merged_coordinates[homes[i]][1] = LaneArray::of(up);
        }
        let texels = as_texels::<T>(&mut self.merged_texels);
        T::filter(s, image, VectorSet::first(last + 1), &self.merged_coordinates, addresses, texels);
        for i in blocks {
            out[i] = texels[homes[i] % BATCH];
        }
    }
}
