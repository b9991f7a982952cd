//! The triangles of a run that have to be shaded, in the order of their draws, with their spans.

use super::mesh::{CLUSTER_TRIANGLES, TrianglePlace, TriangleSet};
use super::run::{IDS_PER_PART, Part};
use crate::image::TILE;
use crate::memory::{Arena, push, zeroed_box};
use crate::raster::{TestedSpans, VisibleSpans};
use crate::simd::prelude::*;
use crate::simd::set_bits;
use bytemuck::Zeroable;
use std::ops::Range;

/// The most spans that a tile can show: one for each pixel.
const MAX_SPANS: usize = TILE * TILE;

/// A part with triangles that have to be shaded.
pub struct WinningPart {
    pub part: Part,
    /// The part's entries in [`Winners::triangles`] and in the sorted spans.
    pub triangles: Range<usize>,
    pub spans: Range<usize>,
}

/// Spans, sorted by their places in [`Winners::triangles`].
#[derive(Zeroable)]
struct SpansByTriangle {
    masks: [u16; MAX_SPANS],
    blocks: [u8; MAX_SPANS],
    triangles: [u16; MAX_SPANS],
}

pub struct Winners {
    /// In the order of their members.
    pub parts: Vec<WinningPart>,
    /// The place of each triangle in its part.
    pub triangles: Arena<TrianglePlace>,
    spans: Box<SpansByTriangle>,
    /// For each id: its number of spans, and then its place in `triangles` over that of its next span.
    tallies: Vec<[LaneArray; IDS_PER_PART / LANES]>,
    /// The numbers of the parts, by member.
    by_member: Vec<u64>,
}

impl Winners {
    pub fn new() -> Winners {
        Winners {
            parts: Vec::new(),
            triangles: Arena::default(),
            spans: zeroed_box(),
            tallies: Vec::new(),
            by_member: Vec::new(),
        }
    }

    pub fn clear(&mut self) {
        self.parts.clear();
        self.triangles.truncate(0);
    }

    /// Adds a part with some triangles that have to be drawn, and no spans.
    #[inline(always)]
    pub fn add(&mut self, part: Part, triangles: impl Iterator<Item = usize>) {
        let first = self.triangles.len();
        for place in triangles {
            self.triangles.grow(1)[0] =
                TrianglePlace::new(place, part.clockwise[place / LANES] >> (place % LANES) & 1 != 0);
        }
        push(&mut self.parts, WinningPart { part, triangles: first..self.triangles.len(), spans: 0..0 });
    }

    /// Finds the triangles that `visible` names, and sorts its spans by counting.
    #[simd]
    pub fn sort<S: Isa>(&mut self, s: S, parts: &[Part], visible: &VisibleSpans) {
        self.clear();
        self.tallies.clear();
        crate::memory::reserve(&mut self.tallies, parts.len());
        self.tallies.resize(parts.len(), Zeroable::zeroed());
        let tallies: &mut [u32] = bytemuck::cast_slice_mut(&mut self.tallies);
        for &id in visible.ids() {
            tallies[id as usize] += 1;
        }
        self.by_member.clear();
        self.by_member.extend(parts.iter().zip(0..).map(|(part, number)| u64::from(part.member) << 32 | number));
        self.by_member.sort_unstable();

        let mut next_span = 0;
        for &key in &self.by_member {
            let tallies = &mut self.tallies[key as u32 as usize];
            let mut visible = TriangleSet::default();
            for (bits, counts) in visible.iter_mut().zip(&tallies[..CLUSTER_TRIANGLES / LANES]) {
                *bits = counts.ints(s).simd_ne(0).to_bitmask() as u16;
            }
            let [low, high]: [u64; 2] = bytemuck::cast(visible);
            let first = self.triangles.len();
            let first_span = next_span;
            let tallies: &mut [u32; IDS_PER_PART] = bytemuck::cast_mut(tallies);
            let part = parts[key as u32 as usize];
            let clockwise: [u64; 2] = bytemuck::cast(part.clockwise);
            for (offset, bits, clockwise) in [(0, low, clockwise[0]), (64, high, clockwise[1])] {
                let places = self.triangles.len() as u32..;
                let triangles = self.triangles.grow(bits.count_ones() as usize).iter_mut();
                for ((triangle, bit), place) in triangles.zip(set_bits(bits)).zip(places) {
                    *triangle = TrianglePlace::new(offset + bit, clockwise >> bit & 1 != 0);
                    next_span +=
                        std::mem::replace(&mut tallies[(offset + bit) % IDS_PER_PART], place << 16 | next_span);
                }
            }
            if next_span > first_span {
                let spans = first_span as usize..next_span as usize;
                push(&mut self.parts, WinningPart { part, triangles: first..self.triangles.len(), spans });
            }
        }

        let tallies: &mut [u32] = bytemuck::cast_slice_mut(&mut self.tallies);
        let sorted = &mut *self.spans;
        for (&id, &span) in visible.ids().iter().zip(visible.spans()) {
            let tally = &mut tallies[id as usize];
            let at = *tally as usize % MAX_SPANS;
            sorted.masks[at] = span as u16;
            sorted.blocks[at] = (span >> 16) as u8;
            sorted.triangles[at] = (*tally >> 16) as u16;
            *tally += 1;
        }
    }

    /// The spans of some consecutive parts.
    pub fn spans_of(&self, parts: &[WinningPart]) -> TestedSpans<'_> {
        let range = parts.first().zip(parts.last()).map_or(0..0, |(first, last)| first.spans.start..last.spans.end);
        let SpansByTriangle { masks, blocks, triangles } = &*self.spans;
        TestedSpans { masks: &masks[range.clone()], blocks: &blocks[range.clone()], triangles: &triangles[range] }
    }
}
