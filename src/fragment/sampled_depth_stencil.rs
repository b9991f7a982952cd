//! The stencil and depth tests in a multisampled buffer.
//!
//! Within a triangle, the depths of a pixel's samples differ by the same two steps everywhere. So a block that one
//! triangle covers stores sample 0 and those steps, and the next such triangle is tested with one comparison wherever
//! the two are further apart than their steps can make up. Only blocks at edges and crossings are split. The results
//! are the same as if all were.

use super::depth_stencil::{Comparer, IncomingDepths, StencilTest, encode_float_depths, load, store};
use super::float_color::per_channel;
use super::planes::{PRIMITIVES, pixels_of};
use super::sample_mask::{
    ALL_SAMPLES, all_samples_of, one_sample_of, pixels_with_sample, pixels_with_samples, sample_offset,
};
use super::{Compare, Depth, FragmentState, Gradient, PlaneEquations, Spans};
use crate::image::{DEPTH_MAX, SAMPLES, Samples, Tile, TileBlocks};
use crate::simd::limit;
use crate::simd::prelude::*;
use bytemuck::Zeroable;
use std::ops::Range;

/// The bound on a depth step, and a quarter of that on a depth outside its triangle, so that no sum overflows.
const STEEPEST: f32 = (1 << 27) as f32;

/// What the depths of samples add to the depth plane of each primitive.
#[derive(Zeroable)]
pub struct SampleDepthPlanes {
    /// The value of the plane at sample 0 of the tile's first pixel.
    first: [f32; PRIMITIVES + LANES],
    /// The steps from sample 0 to samples 1 and 2, in units of the buffer.
    steps: [[i32; PRIMITIVES + LANES]; 2],
}

impl PlaneEquations {
    /// Prepares the primitives with these numbers for [`SampleTests`]. Without `multisample`, every sample has the
    /// depth of the pixel's centre.
    #[inline(always)]
    pub fn prepare_sample_depths<S: Isa>(&mut self, s: S, numbers: Range<usize>, multisample: bool) {
        let offsets = if multisample { [sample_offset(0), sample_offset(1), sample_offset(2)] } else { [[0.0; 2]; 3] };
        let [x, y] = offsets[0];
        for first in numbers.step_by(LANES) {
            let [at, dx, dy] = self.depth.get_group(s, first);
            dy.mul_add(y, dx.mul_add(x, at)).store_slice(&mut self.samples.first[first..][..LANES]);
            for (steps, [to_x, to_y]) in self.samples.steps.iter_mut().zip(&offsets[1..]) {
                let step = limit(dy.mul_add(to_y - y, dx * (to_x - x)), -STEEPEST, STEEPEST);
                s.round_to_int(step).store_slice(&mut steps[first..][..LANES]);
            }
        }
    }

    /// The depth plane at sample 0 of each pixel of a block, before it is clamped.
    #[inline(always)]
    fn first_sample_depths<S: Isa>(&self, s: S, primitive: usize, block: u8) -> F<S> {
        let [_, dx, dy] = self.depth.get(primitive).components();
        Gradient::new(self.samples.first[primitive % PRIMITIVES], dx, dy).over(pixels_of(s, block))
    }
}

/// The depths of a span's samples in a fixed-point buffer.
#[derive(Clone, Copy)]
struct SteppedDepths<S: Isa> {
    /// Sample 0, before it is clamped.
    first: I<S>,
    steps: [i32; 2],
}

impl<S: Isa> SteppedDepths<S> {
    #[inline(always)]
    fn of_plane(s: S, planes: &PlaneEquations, primitive: usize, block: u8) -> SteppedDepths<S> {
        let first = limit(planes.first_sample_depths(s, primitive, block), -4.0 * STEEPEST, 4.0 * STEEPEST);
        let [to_second, to_third] = &planes.samples.steps;
        let steps = [to_second[primitive % PRIMITIVES], to_third[primitive % PRIMITIVES]];
        SteppedDepths { first: s.round_to_int(first), steps }
    }

    #[inline(always)]
    fn samples(self) -> [I<S>; SAMPLES] {
        let steps = Samples::all_steps(self.steps);
        per_channel!(|sample| (self.first + steps[sample]).max(0).min(DEPTH_MAX as i32))
    }

    /// Whether no sample is clamped, so that a block can hold them as steps.
    #[inline(always)]
    fn is_in_range(self) -> bool {
        let reach = self.steps[0].abs() + self.steps[1].abs();
        let margins = (self.first - reach) | (I::splat(self.first.simd, DEPTH_MAX as i32 - reach) - self.first);
        self.first.simd.sign_bits(margins) == 0
    }
}

/// One multisampled tile of a depth or stencil buffer.
struct SampledTile<'a> {
    first: &'a mut TileBlocks,
    samples: &'a mut Samples,
}

impl<'a> SampledTile<'a> {
    #[inline(always)]
    fn new(tile: &'a mut Tile) -> SampledTile<'a> {
        let (first, samples) = tile.samples_mut();
        SampledTile { first, samples }
    }

    /// Tests a span that covers its whole block by sample 0 alone, and writes it if `write` says so. Returns the pixels
    /// that pass, or `None` if that would not do for all samples.
    #[inline(always)]
    fn test_whole<S: Isa>(&mut self, index: usize, z: SteppedDepths<S>, test: Comparer, write: bool) -> Option<u16> {
        if self.samples.split[index] || !z.is_in_range() {
            return None;
        }
        let s = z.first.simd;
        let stored = load(s, &self.first[index]);
        let [a, b] = self.samples.steps[index];
        let doubt = (z.steps[0] - a).abs() + (z.steps[1] - b).abs();
        let passing = s.sign_bits(test.passes(z.first, stored).to_vector());
        let is_mixed = passing != 0 && passing != u16::MAX;
        if doubt != 0 && (write && is_mixed || (z.first - stored).abs().simd_le(doubt).any_true()) {
            return None;
        }
        if write && passing != 0 {
            store(&mut self.first[index], s.select_by_bits(passing, z.first, stored));
            self.samples.steps[index] = z.steps;
        }
        Some(passing)
    }

    /// The samples of a span that pass the test.
    #[inline(always)]
    fn test_samples<S: Isa>(&mut self, index: usize, z: &[I<S>; SAMPLES], test: Comparer) -> u64 {
        let s = z[0].simd;
        let stored = self.samples.split_in_vectors(s, index, &self.first[index]);
        let [a, b, c, d] = per_channel!(|sample| {
            one_sample_of(s.sign_bits(test.passes(z[sample], load(s, &stored[sample])).to_vector()), sample)
        });
        a | b | c | d
    }

    /// Writes the `passed` samples of a block that is split.
    #[inline(always)]
    fn write_samples<S: Isa>(&mut self, index: usize, z: &[I<S>; SAMPLES], passed: u64) {
        let s = z[0].simd;
        for (sample, block) in self.samples.blocks[index].iter_mut().enumerate() {
            store(block, s.select_by_bits(pixels_with_sample(passed, sample), z[sample], load(s, block)));
        }
        self.samples.stale[index] = true;
    }

    /// Stores a block whose samples have all just been replaced as steps again, if it can be.
    #[inline(always)]
    fn join<S: Isa>(&mut self, index: usize, z: SteppedDepths<S>) {
        if z.is_in_range() {
            self.samples.join(index);
            self.samples.steps[index] = z.steps;
            store(&mut self.first[index], z.first);
        }
    }

    /// Runs the stencil test on the `covered` samples, of which `near` pass the depth test. Returns those that pass it.
    #[inline(always)]
    fn test_stencil<S: Isa>(&mut self, s: S, index: usize, test: &StencilTest, covered: u64, near: u64) -> u64 {
        let is_whole = |samples: u64| samples == all_samples_of(samples as u16);
        if !self.samples.split[index] && (!test.writes || is_whole(covered) && is_whole(near)) {
            return all_samples_of(test.apply(s, &mut self.first[index], covered as u16, near as u16));
        }
        let mut matched = 0;
        for (sample, block) in self.samples.split_in_vectors(s, index, &self.first[index]).iter_mut().enumerate() {
            let pixels = test.apply(s, block, pixels_with_sample(covered, sample), pixels_with_sample(near, sample));
            matched |= one_sample_of(pixels, sample);
        }
        self.samples.stale[index] |= test.writes;
        matched
    }
}

/// The tests of some spans against one tile of a multisampled framebuffer.
pub struct SampleTests<'a> {
    pub state: &'a FragmentState,
    /// [`PlaneEquations::prepare_sample_depths`] has been called for the primitives of the spans.
    pub planes: &'a PlaneEquations,
    pub depth: Option<&'a mut Tile>,
    pub stencil: Option<&'a mut Tile>,
    pub incoming: IncomingDepths<'a>,
}

impl SampleTests<'_> {
    /// Runs both tests on the samples that `spans` have in `samples`, and updates the buffers. Afterwards `samples`
    /// has those that passed, and the masks of the spans have their pixels.
    #[inline(always)]
    pub fn apply<S: Isa>(self, s: S, spans: &mut Spans, samples: &mut [u64]) {
        let test = self.state.depth.unwrap_or(Depth { compare: Compare::Always, write: false });
        self.run(s, test, spans, samples);
    }

    /// Like [`super::reject_hidden`].
    #[inline(always)]
    pub fn reject_hidden<S: Isa>(self, s: S, spans: &mut Spans, samples: &mut [u64]) {
        match self.state.depth {
            Some(Depth { compare, .. })
                if compare != Compare::NotEqual && self.stencil.is_none() && self.incoming.is_planes() =>
            {
                self.run(s, Depth { compare, write: false }, spans, samples);
            }
            _ => SampleTests { depth: None, stencil: None, ..self }.apply(s, spans, samples),
        }
    }

    #[simd]
    fn run<S: Isa>(self, s: S, test: Depth, spans: &mut Spans, samples: &mut [u64]) {
        let enabled = self.state.multisample.map_or(ALL_SAMPLES, |multisample| multisample.sample_mask);
        for (samples, &mask) in samples.iter_mut().zip(&*spans.masks) {
            *samples &= all_samples_of(mask) & enabled;
        }
        let is_usual = self.incoming.is_planes() && !self.state.framebuffer.float_depth;
        match self {
            SampleTests { depth: None, stencil: None, .. } => {}
            SampleTests { depth: Some(tile), stencil: None, planes, .. } if is_usual => {
                let tile = SampledTile::new(tile);
                if test.write && matches!(test.compare, Compare::Less | Compare::LessOrEqual) {
                    keep_nearest(s, tile, planes, test.compare, spans, samples);
                } else {
                    test_depth(s, tile, planes, test, spans, samples);
                }
            }
            _ => self.test_both(s, test, spans, samples),
        }
        for (mask, &samples) in spans.masks.iter_mut().zip(&*samples) {
            *mask = pixels_with_samples(samples);
        }
    }

    /// Serves every state.
    #[simd]
    fn test_both<S: Isa>(self, s: S, test: Depth, spans: &Spans, samples: &mut [u64]) {
        let SampleTests { state, planes, incoming, .. } = self;
        let comparer = Comparer::new(test.compare);
        let mut depths = self.depth.map(SampledTile::new);
        let mut stencils =
            self.stencil.map(SampledTile::new).zip(state.stencil.map(|faces| faces.map(StencilTest::new)));
        let float_depth = state.framebuffer.float_depth;
        for (i, ((samples, &block), &primitive)) in
            samples.iter_mut().zip(spans.blocks).zip(spans.primitives).enumerate()
        {
            let index = usize::from(block);
            let primitive = usize::from(primitive) % PRIMITIVES;
            let covered = *samples;
            let stepped = SteppedDepths::of_plane(s, planes, primitive, block);
            let z = match incoming.own(s, i, block, float_depth) {
                Some(own) => [own; SAMPLES],
                None if float_depth => float_sample_depths(s, state, planes, primitive, block),
                None => stepped.samples(),
            };
            let is_stepped = incoming.is_planes() && !float_depth;
            let mut near = covered;
            if let Some(depths) = &mut depths {
                let whole = if is_stepped { depths.test_whole(index, stepped, comparer, false) } else { None };
                near &= match whole {
                    Some(pixels) => all_samples_of(pixels),
                    None => depths.test_samples(index, &z, comparer),
                };
            }
            *samples = near;
            if let Some((stencils, faces)) = &mut stencils {
                let face = &faces[usize::from(planes.back_facing[primitive])];
                *samples &= stencils.test_stencil(s, index, face, covered, near);
            }
            if let Some(depths) = depths.as_mut().filter(|_| test.write && *samples != 0) {
                if *samples == ALL_SAMPLES && is_stepped && stepped.is_in_range() {
                    depths.join(index, stepped);
                } else {
                    depths.samples.split_in_vectors(s, index, &depths.first[index]);
                    depths.write_samples(index, &z, *samples);
                }
            }
        }
    }
}

/// The depth test alone, in a fixed-point buffer.
#[simd]
fn test_depth<S: Isa>(
    s: S,
    mut tile: SampledTile,
    planes: &PlaneEquations,
    test: Depth,
    spans: &Spans,
    samples: &mut [u64],
) {
    let comparer = Comparer::new(test.compare);
    // Writing an equal depth changes nothing.
    let write = test.write && test.compare != Compare::Equal;
    for ((samples, &block), &primitive) in samples.iter_mut().zip(spans.blocks).zip(spans.primitives) {
        let index = usize::from(block);
        let stepped = SteppedDepths::of_plane(s, planes, primitive.into(), block);
        if (*samples == ALL_SAMPLES || !write)
            && let Some(pixels) = tile.test_whole(index, stepped, comparer, write)
        {
            *samples &= all_samples_of(pixels);
            continue;
        }
        let z = stepped.samples();
        *samples &= tile.test_samples(index, &z, comparer);
        if write && *samples != 0 {
            tile.write_samples(index, &z, *samples);
            if *samples == ALL_SAMPLES {
                tile.join(index, stepped);
            }
        }
    }
}

/// [`test_depth`] for the two usual comparisons, with writes. Neighbours often share a block, and so wait for the store
/// before them; here what is stored does not wait for the test.
#[simd]
fn keep_nearest<S: Isa>(
    s: S,
    mut tile: SampledTile,
    planes: &PlaneEquations,
    compare: Compare,
    spans: &Spans,
    samples: &mut [u64],
) {
    let slack = i32::from(compare == Compare::LessOrEqual);
    let comparer = Comparer::new(compare);
    for ((samples, &block), &primitive) in samples.iter_mut().zip(spans.blocks).zip(spans.primitives) {
        let index = usize::from(block);
        let covered = *samples;
        let stepped = SteppedDepths::of_plane(s, planes, primitive.into(), block);
        if covered == ALL_SAMPLES
            && let Some(pixels) = tile.test_whole(index, stepped, comparer, true)
        {
            *samples = all_samples_of(pixels);
            continue;
        }
        let z = stepped.samples();
        let blocks = tile.samples.split_in_vectors(s, index, &tile.first[index]);
        let [a, b, c, d] = per_channel!(|sample| {
            let stored = load(s, &blocks[sample]);
            let nearest = s.select_by_bits(pixels_with_sample(covered, sample), z[sample].min(stored), stored);
            store(&mut blocks[sample], nearest);
            one_sample_of(s.sign_bits(z[sample] - slack - stored), sample)
        });
        let passing = a | b | c | d;
        tile.samples.stale[index] = true;
        *samples = covered & passing;
        if covered == ALL_SAMPLES && passing == ALL_SAMPLES {
            tile.join(index, stepped);
        }
    }
}

/// The depths of a span's samples in a floating-point buffer, where no steps are exact.
#[inline(always)]
fn float_sample_depths<S: Isa>(
    s: S,
    state: &FragmentState,
    planes: &PlaneEquations,
    primitive: usize,
    block: u8,
) -> [I<S>; SAMPLES] {
    let plane = planes.depth.get(primitive);
    let [x, y] = pixels_of(s, block);
    per_channel!(|sample| {
        let [dx, dy] = if state.multisample.is_some() { sample_offset(sample) } else { [0.0; 2] };
        encode_float_depths(limit(plane.over([x + dx, y + dy]), 0.0, DEPTH_MAX as f32))
    })
}
