//! Discards triangles 16 at a time, before any of their attributes is computed.

use super::bins::{Binner, Kind, Primitive, TileRange};
use super::triangle_lanes::windings;
use super::{PolygonMode, SUBPIXELS, WindowVertex, codes};
use crate::columns;
use crate::image::TILE;
use crate::math::Vec4;
use crate::simd::LANE_Y;
use crate::simd::prelude::*;

/// What is left of 16 triangles, a bit for each.
#[derive(Clone, Copy, Default)]
pub struct Survivors {
    /// The triangles that may be visible.
    pub visible: u16,
    /// The triangles that [`Binner::add_survivors`] cannot take: they need clipping, a polygon mode, antialiasing or
    /// more precision.
    pub special: u16,
    /// The triangles that are inside every plane, and whose winding is known.
    pub inside: u16,
    pub(super) clockwise: u16,
    tiles: LaneArray,
}

/// Culls `triangles`, whose vertices are places in `window`, by the binner's current draw state. `out` has an entry for
/// each group. Returns whether any triangle is left.
#[simd]
pub fn cull_triangles<S: Isa>(
    s: S,
    binner: &Binner,
    window: &[Vec4],
    triangles: &[[[u32; 3]; LANES]],
    out: &mut [Survivors],
) -> bool {
    let Some(last) = window.len().checked_sub(1) else { return false };
    let draw_state = binner.draw_state();
    let state = &*draw_state.raster;
    let bounds = draw_state.polygon_bounds;
    let plain = state.polygon_mode == [PolygonMode::Fill; 2] && !draw_state.smooth_polygons;
    let all_if = |condition: bool| if condition { u16::MAX } else { 0 };
    let cull_clockwise = all_if(state.cull[usize::from(!state.front_is_clockwise)]);
    let cull_anticlockwise = all_if(state.cull[usize::from(state.front_is_clockwise)]);
    let mut any = 0;
    for (group, out) in triangles.iter().zip(out) {
        macro_rules! corner {
            ($corner:literal) => {{
                let [x, y, ..] = columns!(s, |i| &window[(group[i][$corner] as usize).min(last)]);
                (x.bitcast::<I<S>>(), y.bitcast::<I<S>>())
            }};
        }
        let (x0, y0) = corner!(0);
        let (x1, y1) = corner!(1);
        let (x2, y2) = corner!(2);
        let outside = (x0 & x1 & x2 & codes::FRUSTUM as i32 | y0 & y1 & y2 & 0xff).simd_ne(0).to_bitmask() as u16;
        let cut = ((x0 | x1 | x2) & (codes::CUTS & 0xff) as i32 | (y0 | y1 | y2) & 0xff).simd_ne(0).to_bitmask() as u16;
        let within_planes = ((x0 | x1 | x2 | y0 | y1 | y2) & 0xff).simd_eq(0).to_bitmask() as u16;
        let x0 = x0 >> 8;
        let y0 = y0 >> 8;
        let x1 = x1 >> 8;
        let y1 = y1 >> 8;
        let x2 = x2 >> 8;
        let y2 = y2 >> 8;

        let (clockwise, anticlockwise) = windings([x0, x1, x2], [y0, y1, y2]);
        let undecided = !(clockwise | anticlockwise);
        let facing = !(clockwise & cull_clockwise | anticlockwise & cull_anticlockwise);

        // The first and last pixel whose centre, or any sample, is in the bounding box.
        let to_first = SUBPIXELS / 2 - 1 - state.sample_reach();
        let to_last = -SUBPIXELS / 2 - 1 + state.sample_reach();
        let left = ((x0.min(x1).min(x2) + to_first) >> 8).max(bounds.x0);
        let right = ((x0.max(x1).max(x2) + to_last) >> 8).min(bounds.x1.saturating_sub(1));
        let bottom = ((y0.min(y1).min(y2) + to_first) >> 8).max(bounds.y0);
        let top = ((y0.max(y1).max(y2) + to_last) >> 8).min(bounds.y1.saturating_sub(1));
        let sampled = (left.simd_le(right) & bottom.simd_le(top)).to_bitmask() as u16;
        let tiles = tile_ranges([left, right, bottom, top]);

        let visible = !outside & (cut | facing & (sampled | all_if(!plain)));
        *out = Survivors {
            visible,
            special: cut | undecided | all_if(!plain),
            inside: within_planes & !undecided,
            clockwise,
            tiles,
        };
        any |= visible;
    }
    any != 0
}

/// The bytes of a [`TileRange`] for each lane, from its first and last column and row of pixels.
#[inline(always)]
pub(super) fn tile_ranges<S: Isa>([left, right, bottom, top]: [I<S>; 4]) -> LaneArray {
    const SHIFT: u32 = TILE.ilog2();
    LaneArray::of(left >> SHIFT | right >> SHIFT << 8 | bottom >> SHIFT << 16 | top >> SHIFT << 24)
}

impl Binner {
    /// Adds the triangles in `lanes` of a group, which are visible and not special.
    #[inline(always)]
    pub fn add_survivors<S: Isa>(
        &mut self,
        s: S,
        group: &Survivors,
        lanes: u16,
        corners: &[[u32; 3]; LANES],
        window: &[Vec4],
    ) {
        let bits = self.bits(Kind::Triangle);
        let front_is_clockwise = self.draw_state().raster.front_is_clockwise;
        let first = self.primitives.len() as u32;
        let count = lanes.count_ones();
        let made = |corners, clockwise| Primitive::triangle(corners, bits, clockwise, front_is_clockwise);
        let primitives = self.primitives.grow(count as usize);
        if let (true, Some(all), 0 | u16::MAX) = (S::MOVES_LANES, primitives.first_chunk_mut(), group.clockwise) {
            make_all(s, corners, made([0, 1, 2], group.clockwise != 0), all);
        } else {
            let mut rest = lanes;
            for primitive in primitives {
                let lane = rest.trailing_zeros() as usize % LANES;
                *primitive = made(corners[lane], group.clockwise >> lane & 1 != 0);
                rest &= rest - 1;
            }
        }
        self.triangles += u64::from(count);
        let outline = |lane: usize| Some((corners[lane].map(|vertex| WindowVertex::load(&window[vertex as usize])), 0));
        self.touch_lanes(s, first, lanes, &group.tiles, outline);
    }

    /// Enters a primitive for each of `lanes`, from number `first` on, in its `tiles`. Neighbours mostly lie in the
    /// same tiles, and are entered together. `outline` is that of [`Binner::touch`], for a lane.
    #[inline(always)]
    pub(super) fn touch_lanes<S: Isa, const N: usize>(
        &mut self,
        s: S,
        mut first: u32,
        mut lanes: u16,
        tiles: &LaneArray,
        outline: impl Fn(usize) -> Option<([WindowVertex; N], i32)>,
    ) {
        while lanes != 0 {
            let lane = lanes.trailing_zeros() as usize % LANES;
            let range = TileRange(tiles.0[lane].to_le_bytes());
            let alike = if range.is_large() {
                1 << lane
            } else {
                tiles.ints(s).simd_eq(tiles.0[lane] as i32).to_bitmask() as u16
            };
            let others = lanes & !alike;
            let run = lanes & !others & others.wrapping_sub(1);
            self.touch(first..first + run.count_ones(), range, || outline(lane));
            first += run.count_ones();
            lanes &= !run;
        }
    }
}

/// Makes 16 primitives like `model`, whose vertices say which corner goes where.
#[inline(always)]
fn make_all<S: Isa>(s: S, corners: &[[u32; 3]; LANES], model: Primitive, out: &mut [Primitive; LANES]) {
    let (corners, out): (&[f32; 3 * LANES], &mut [[f32; LANES]; 4]) =
        (bytemuck::cast_ref(corners), bytemuck::cast_mut(out));
    let model = F::block_splat(Q::load_array(s, bytemuck::cast(model))).bitcast::<I<S>>();
    let order = model + I::load_array(s, LANE_Y) * 3;
    for (out, (start, skip)) in out.iter_mut().zip([(0, 0), (12, 0), (24, 0), (32, 4)]) {
        let vertices = s.pick(corners[start..].first_chunk::<LANES>().expect("they are within the 48"), order + skip);
        s.select_by_bits(0x8888, model, vertices.bitcast()).store_array(bytemuck::cast_mut(out));
    }
}
