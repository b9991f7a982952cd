//! Line segments with no antialiasing or stipple, which are set up 16 at a time. Thin, short ones are scanned so too.

use super::Walk;
use crate::image::TILE;
use crate::math::Vec4;
use crate::raster::bins::{DrawState, Primitive};
use crate::raster::line_bins::OFFSET_OUTLINE;
use crate::raster::line_lanes::{LineLanes, LineWalk, THIN_HALF_WIDTH, VertexLanes};
use crate::raster::setup::pair;
use crate::raster::{PolygonMode, WindowVertex, line};
use crate::simd::prelude::*;
use crate::simd::{align_spills, first_lanes, prefetch};

/// The spans of 16 thin segments: for each four steps, an entry as [`pair`] makes it.
type WalkedSpans = [[LaneArray; 2]; TILE / 4];

/// Up to this many entries, all 16 segments write as many as the longest has, so that the loop's end is foreseen.
const FEW_ENTRIES: usize = 4;

impl Walk<'_, '_> {
    /// Draws the segments that `numbers` starts with, as far as they have one mesh. Returns how many those are.
    #[simd]
    pub(super) fn plain_lines<S: Isa>(&mut self, s: S, draw_state: &DrawState, numbers: &[u32]) -> usize {
        align_spills();
        let all = &self.bins.binner.primitives[..];
        let first = &all[numbers[0] as usize];
        let window = self.bins.window_of(first.mesh());
        let mut segments = [*first; LANES];
        let mut walked = [[LaneArray::default(); 2]; TILE / 4];
        let mut taken = 0;
        loop {
            let next = numbers[taken..].iter().map(|&number| &all[number as usize]);
            let alike = next.take_while(|segment| segment.group() == first.group());
            let len = segments.iter_mut().zip(alike).map(|(place, segment)| *place = *segment).count();
            if len == 0 {
                return taken;
            }
            taken += len;
            for &number in numbers[taken..].iter().take(LANES).step_by(2) {
                prefetch(all.as_ptr().wrapping_add(number as usize));
            }
            self.draw_segments(s, draw_state, (&segments, len), window, &mut walked);
        }
    }

    #[inline(always)]
    fn draw_segments<S: Isa>(
        &mut self,
        s: S,
        draw_state: &DrawState,
        (segments, len): (&[Primitive; LANES], usize),
        window: &[Vec4],
        walked: &mut WalkedSpans,
    ) {
        let base = self.queue.free_numbers(s, self.view, self.tiles);
        self.queue.next_number = base + len;
        let data = &mut self.queue.data;
        data.table.primitives[base..][..LANES].copy_from_slice(segments);
        data.table.set_mesh::<LANES>(base, self.place, segments[0].group());

        let vertices = bytemuck::cast_ref(segments);
        let lines =
            LineLanes::new(VertexLanes::load(s, window, vertices, 0), VertexLanes::load(s, window, vertices, 1));
        let offset = &draw_state.raster.polygon_offset;
        let mut offsets = F::splat(s, 0.0);
        if offset.enabled[PolygonMode::Line as usize] {
            let is_offset =
                I::load_array(s, segments.map(|segment| segment.detail() as i32)).simd_eq(OFFSET_OUTLINE as i32);
            let third = VertexLanes::load(s, window, vertices, 2);
            offsets = is_offset.select(lines.polygon_offsets(s, &third, offset), offsets);
        }
        lines.store_planes(s, self.view.area, offsets, &mut data.planes, base);

        let mut short = 0;
        let mut entries = LaneArray::default();
        if draw_state.half_width <= THIN_HALF_WIDTH {
            let walk =
                lines.walk(s, draw_state.half_width, draw_state.bounds.intersect(self.view.area), self.view.area);
            short = walk.short;
            entries = walk_to_ends(s, walk, first_lanes(len), walked);
        }
        for (lane, segment) in segments.iter().enumerate().take(len) {
            let count = if short >> lane & 1 != 0 {
                let pairs = walked.iter().take(entries.0[lane] as usize);
                self.queue.writer(base + lane).write_pairs(pairs.map(|[masks, blocks]| (masks.0[lane], blocks.0[lane])))
            } else {
                let ends = [0, 1].map(|end| WindowVertex::load(&window[segment.vertices[end] as usize]));
                let shape = line::prepare(ends, self.view.origin(), draw_state.half_width).0;
                self.scan(s, &self.within(shape, draw_state.bounds), base + lane)
            };
            self.queue.add(s, self.view, self.tiles, count);
        }
    }
}

/// Finds the spans of the segments in `lanes`. Returns how many entries of `walked` each has to write.
#[inline(always)]
fn walk_to_ends<S: Isa>(s: S, mut walk: LineWalk<S>, lanes: u16, walked: &mut WalkedSpans) -> LaneArray {
    let entries = s.select_by_bits(lanes, walk.blocks, I::splat(s, 0));
    let most = entries.reduce_max();
    for entry in walked.iter_mut().take(most as usize) {
        let [masks, block, step] = walk.next_blocks(s);
        *entry = pair(masks & 0xffff, masks >> 16 & 0xffff, block, step);
    }
    LaneArray::of(if most as usize <= FEW_ENTRIES { I::splat(s, most) } else { entries })
}
