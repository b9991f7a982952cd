//! Anisotropic filtering (`GL_EXT_texture_filter_anisotropic`).
//!
//! Where a pixel's footprint is long and thin, the mipmap is chosen for its width, and several probes along its length
//! are averaged. Each probe is an ordinary lookup, and only the vectors that need it take part.

use super::image::TexelBlock;
use super::lod::{Lod, LodSelector};
use super::mipmaps::{MipmapScratch, Mipmaps};
use super::{SampleCoordinates, TexelScratch, TextureLookup, VectorSet, as_texels};
use crate::fragment::batch::BATCH;
use crate::simd::prelude::*;
use crate::simd::{ONE, limit};
use bytemuck::Zeroable;

/// The most probes of one lookup.
pub const MAX_ANISOTROPY: f32 = 16.0;

/// By how much a footprint's length over its width may exceed the number of probes. Without some, the slightest tilt
/// would double the work.
const TOLERANCE: f32 = 0.125;

/// The probes of each lane.
struct Probes<S: Isa> {
    count: F<S>,
    /// The long axis of the footprint, in s and t.
    axis: [F<S>; 2],
    /// The level of detail of each probe, before any bias.
    lod: F<S>,
}

impl<S: Isa> Probes<S> {
    /// From the derivatives of s and t in x and y.
    #[inline(always)]
    fn new(s: S, selector: &LodSelector, most: f32, derivatives: [[F<S>; 2]; 2]) -> Probes<S> {
        let [along_x, along_y] = selector.footprint(s, &derivatives).squares();
        let longest = along_x.max(along_y);
        let shortest = along_x.min(along_y);
        // Probes that are less than a base texel apart would add nothing.
        let count = limit(((longest / shortest.max(1.0)).sqrt() - TOLERANCE).ceil(), 1.0, most);
        let is_x = along_x.simd_ge(along_y);
        let [ds, dt] = derivatives;
        Probes {
            count,
            axis: [is_x.select(ds[0], ds[1]), is_x.select(dt[0], dt[1])],
            lod: selector.lod_of((longest / (count * count)).max(shortest)),
        }
    }
}

#[derive(Zeroable)]
pub struct ProbeScratch {
    /// For each vector: [`Probes::count`] and [`Probes::axis`].
    probes: [[LaneArray; 3]; BATCH],
    /// The most probes that a lane of each vector takes.
    most: [u32; BATCH],
    lods: [LaneArray; BATCH],
    coordinates: SampleCoordinates,
    texels: TexelScratch,
}

impl ProbeScratch {
    /// Samples a 2D texture, with a level of detail that comes from derivatives.
    #[simd]
    pub fn sample<S: Isa, T: TexelBlock>(
        &mut self,
        s: S,
        lookup: &TextureLookup,
        selector: &LodSelector,
        centres: &SampleCoordinates,
        scratch: &mut MipmapScratch,
        out: &mut [T; BATCH],
    ) {
        let mipmaps = if matches!(lookup.lod, Lod::PerBlock) {
            self.plan_by_block(s, lookup, selector, centres)
        } else {
            self.plan_by_lane(s, lookup, selector, centres, scratch)
        };
        let most = LaneArray(self.most).ints(s);
        let all = VectorSet::first(lookup.count.min(BATCH)).0;
        let is_isotropic = most.simd_gt(1).to_bitmask() as u16 & all == 0;
        for probe in 0..MAX_ANISOTROPY as i32 {
            let vectors = VectorSet(most.simd_gt(probe).to_bitmask() as u16 & all);
            if vectors.0 == 0 {
                break;
            }
            for i in VectorSet(if is_isotropic { 0 } else { vectors.0 }) {
                let count = self.probes[i][0].floats(s);
                let offset = F::splat(s, probe as f32 + 0.5) / count - 0.5;
                for (c, centre) in centres[i].iter().enumerate().take(2) {
                    let moved = self.probes[i][1 + c].floats(s).mul_add(offset, centre.floats(s));
                    self.coordinates[i][c] = LaneArray::of(count.simd_gt(1.0).select(moved, centre.floats(s)));
                }
                self.coordinates[i][2] = centres[i][2];
            }
            let coordinates = if is_isotropic { centres } else { &self.coordinates };
            let texels = as_texels::<T>(&mut self.texels);
            mipmaps.sample(s, lookup.texture, vectors, coordinates, scratch, if probe == 0 { out } else { texels });
            // A running mean, which the lanes that have all their probes leave as it is.
            let weight = (i32::from(ONE) + 1) / (probe + 1) * 0x1_0001;
            for i in VectorSet(if probe == 0 { 0 } else { vectors.0 }) {
                let takes_part = self.probes[i][0].floats(s).simd_gt(probe as f32);
                out[i].blend_in::<S>(&texels[i], (takes_part.to_vector() & weight).bitcast());
            }
        }
    }

    #[inline(always)]
    fn plan_by_block<S: Isa>(
        &mut self,
        s: S,
        lookup: &TextureLookup,
        selector: &LodSelector,
        centres: &SampleCoordinates,
    ) -> Mipmaps<S> {
        let derivatives = [super::lod::block_derivatives(s, centres, 0), super::lod::block_derivatives(s, centres, 1)];
        let Probes { count, axis, lod } = Probes::new(s, selector, lookup.texture.most_probes(), derivatives);
        self.most = LaneArray::of(s.round_to_int(count)).0;
        if count.simd_gt(1.0).any_true() {
            let by_block = [LaneArray::of(count), LaneArray::of(axis[0]), LaneArray::of(axis[1])];
            for (i, probes) in self.probes.iter_mut().enumerate().take(lookup.count) {
                *probes = [splat_lane(&by_block[0], i), splat_lane(&by_block[1], i), splat_lane(&by_block[2], i)];
            }
        }
        Mipmaps::PerBlock(selector.choose(s, lod))
    }

    #[inline(always)]
    fn plan_by_lane<S: Isa>(
        &mut self,
        s: S,
        lookup: &TextureLookup,
        selector: &LodSelector,
        centres: &SampleCoordinates,
        scratch: &mut MipmapScratch,
    ) -> Mipmaps<S> {
        for i in 0..lookup.count.min(BATCH) {
            let derivatives = [lookup.lod.derivatives(s, centres, i, 0), lookup.lod.derivatives(s, centres, i, 1)];
            let Probes { count, axis, lod } = Probes::new(s, selector, lookup.texture.most_probes(), derivatives);
            let needed = s.select_by_bits(lookup.masks[i], s.round_to_int(count), I::splat(s, 1));
            self.most[i] = needed.reduce_max() as u32;
            self.probes[i] = [LaneArray::of(count), LaneArray::of(axis[0]), LaneArray::of(axis[1])];
            self.lods[i] = LaneArray::of(lookup.lod.add_lane_bias(lod, i));
        }
        scratch.lanes.choose(s, selector, &TextureLookup { lod: Lod::Explicit(&self.lods), ..*lookup }, centres)
    }
}

#[inline(always)]
fn splat_lane(values: &LaneArray, lane: usize) -> LaneArray {
    LaneArray([values.0[lane]; LANES])
}
