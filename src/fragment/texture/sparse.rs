//! Lets blocks with few fragments share one fetch.
//!
//! Filtering treats each lane alone. So blocks whose fragments lie in different lanes can be filtered as one, wherever
//! they are on the screen. The blocks of one tiny triangle always can, and those of its neighbours often.

use super::direct::Taps;
use super::{Blocks, Coordinates, Image};
use crate::fragment::batch::BATCH;
use crate::fragment::color::ColorBlock;
use crate::simd::prelude::*;
use bytemuck::Zeroable;

/// The average fragments in a block up to which merging saves more than it costs.
const FEW: usize = 6;

#[derive(Zeroable)]
pub struct Sparse {
    /// For the current batch.
    pub pays: bool,
    masks: [u16; BATCH],
    /// Of the merged blocks.
    coordinates: Coordinates,
    colors: [ColorBlock; BATCH],
}

impl Sparse {
    /// Takes the masks of a batch of `len` blocks.
    #[inline(always)]
    pub fn survey(&mut self, masks: &[u16; BATCH], len: usize) {
        // A short batch is judged together with what follows it in the list, which is good enough.
        let fragments: u32 = bytemuck::cast::<_, [u64; 4]>(*masks).iter().map(|four| four.count_ones()).sum();
        self.masks = *masks;
        self.pays = len > 2 && fragments as usize <= FEW * BATCH;
    }

    /// Like [`Image::sample`], for an image that reads only s and t. Lanes without a fragment get any colour.
    #[simd]
    pub fn sample<S: Isa>(
        &mut self,
        s: S,
        image: &Image,
        blocks: Blocks,
        coordinates: &Coordinates,
        taps: &mut Taps,
        out: &mut [ColorBlock; BATCH],
    ) {
        let mut places = [0; BATCH];
        let mut place = 0;
        let mut taken = 0;
        let mut across = I::splat(s, 0);
        let mut up = I::splat(s, 0);
        for i in blocks {
            let mask = self.masks[i];
            let fits = self.masks[i] & taken == 0;
            place += usize::from(!fits);
            taken = std::hint::select_unpredictable(fits, taken | mask, mask);
            across = s.select_by_bits(mask, coordinates[i][0].ints(s), across);
            up = s.select_by_bits(mask, coordinates[i][1].ints(s), up);
            places[i] = place % BATCH;
            [self.coordinates[places[i]][0], self.coordinates[places[i]][1]] =
                [LaneArray::of(across), LaneArray::of(up)];
        }
        image.sample(s, Blocks(u16::MAX >> (BATCH - 1 - place)), &self.coordinates, taps, &mut self.colors);
        for i in blocks {
            out[i] = self.colors[places[i] % BATCH];
        }
    }
}
