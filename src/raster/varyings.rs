//! Reads the attributes of primitives that have turned out to be visible: one tight loop for each stream of each mesh.

use super::bins::{Bins, DrawState, Kind, Primitive, Stream};
use super::tile_view::TileView;
use super::{WindowVertex, line, point, program_inputs, triangle};
use crate::fragment::{CornerPairs, CornerVectors, Coverage, FragmentPipeline, PRIMITIVES, VARYING_SLOTS, Varyings};
use crate::math::Vec4;
use crate::simd::prelude::*;
use bytemuck::Zeroable;
use std::ops::Range;

/// The values of a stream, and the step from a vertex to the next.
pub(super) type StreamValues<'a> = (&'a [Vec4], usize);

/// The primitives that spans name, by their numbers.
#[derive(Zeroable)]
pub struct PrimitiveTable {
    pub primitives: [Primitive; PRIMITIVES],
    /// The place in the scene of the bins that each came from, and its [`Primitive::group`].
    meshes: [[u32; 2]; PRIMITIVES + LANES],
}

impl PrimitiveTable {
    /// Notes that `COUNT` primitives, from number `first` on, have this group in the bins at this place in the scene.
    #[inline(always)]
    pub fn set_mesh<const COUNT: usize>(&mut self, first: usize, bins: usize, group: u32) {
        self.meshes[first..][..COUNT].fill([bins as u32, group]);
    }

    /// How many of `numbers` in a row have the mesh and kind of the first.
    #[inline(always)]
    fn alike<S: Isa>(&self, s: S, numbers: Range<usize>) -> usize {
        const EACH: usize = LANES / 2;
        let first = bytemuck::cast::<_, LaneArray>([self.meshes[numbers.start]; EACH]).ints(s);
        let mut at = numbers.start;
        while at < numbers.end {
            let others = I::from_slice(s, bytemuck::cast_slice(&self.meshes[at..][..EACH])).simd_ne(first).to_bitmask();
            if others != 0 {
                at += others.trailing_zeros() as usize / 2;
                break;
            }
            at += EACH;
        }
        at.min(numbers.end) - numbers.start
    }
}

impl Bins {
    #[inline(always)]
    pub(super) fn draw_state_of(&self, mesh: usize) -> &DrawState {
        &self.binner.draw_states[self.binner.meshes[mesh].draw_state as usize]
    }

    #[inline(always)]
    pub(super) fn stream(&self, mesh: usize, number: usize) -> StreamValues<'_> {
        let binner = &self.binner;
        let stream = &binner.streams[binner.meshes[mesh].first_stream as usize + number];
        stream.values(match stream {
            Stream::Clipped { .. } if number == 0 => &binner.clipped_positions,
            Stream::Clipped { .. } => &binner.clipped_attributes,
            _ => &self.vertices,
        })
    }

    /// The colours of a mesh, and its last stream: the streams that most states read.
    #[inline(always)]
    pub(super) fn attributes_of(&self, mesh: usize) -> [StreamValues<'_>; 2] {
        let last = usize::from(self.binner.meshes[mesh].streams) - 1;
        [self.stream(mesh, last.min(1)), self.stream(mesh, last)]
    }

    #[inline(always)]
    pub(super) fn window_of(&self, mesh: usize) -> &[Vec4] {
        self.stream(mesh, 0).0
    }
}

impl DrawState {
    pub(super) fn coverage(&self, kind: Kind) -> Coverage {
        match kind {
            _ if self.raster.multisample => Coverage::Full,
            Kind::SmoothTriangle => Coverage::Edges,
            Kind::Line if self.raster.line_smooth => Coverage::Edges,
            Kind::Point if self.raster.point_smooth && !self.raster.point_sprite => Coverage::Disc,
            _ => Coverage::Full,
        }
    }
}

/// Fills in all of `out` that `pipeline` reads, for at most [`VARYING_SLOTS`] primitives.
#[simd]
pub fn read<S: Isa>(
    s: S,
    view: TileView,
    pipeline: &FragmentPipeline,
    table: &PrimitiveTable,
    numbers: Range<usize>,
    out: &mut Varyings,
) {
    let state = &pipeline.state;
    let mut first = 0;
    while first < numbers.len() {
        let number = numbers.start + first;
        let alike = &table.primitives[number..][..table.alike(s, number..numbers.end)];
        let bins = view.bins(table.meshes[number][0] as usize);
        let mesh = alike[0].mesh();
        let kind = alike[0].kind();
        let draw_state = bins.draw_state_of(mesh);
        if let Some(program) = &state.program {
            let out = &mut out.program.get_or_insert_default().varyings;
            out.prepare(&program.bound.kernel, view.origin());
            program_inputs::read(s, program, bins, alike, first, out);
        }
        for which in usize::from(!pipeline.reads_primary)..1 + usize::from(state.color_sum) {
            let (colors, step) = bins.stream(mesh, 1);
            // The third vertex of a line or point has no weight: it only gives the colour for flat shading.
            let read = match (draw_state.raster.flat, kind) {
                (true, _) => read_colors::<2, 2, 2>,
                (_, Kind::Point) => read_colors::<0, 0, 0>,
                _ => read_colors::<0, 1, 2>,
            };
            read((&colors[which..], step), alike, first, &mut out.colors[which]);
        }
        let read = if kind == Kind::Point { read_coordinates::<0, 0, 0> } else { read_coordinates::<0, 1, 2> };
        let fog = state.fog.is_some().then_some(&mut out.fog);
        for (number, out) in fog.into_iter().chain(&mut out.texture[..state.textures.len()]).enumerate() {
            read(bins.stream(mesh, 2 + number), alike, first, out);
        }
        let slots = first..first + alike.len();
        if kind == Kind::Point && draw_state.raster.point_sprite {
            let corners = point::sprite_corners(&draw_state.raster).each_ref();
            for (stage, out) in state.textures.iter().zip(&mut out.texture) {
                if draw_state.raster.sprite_coordinates >> stage.unit & 1 != 0 {
                    slots.clone().for_each(|slot| set_coordinates(out, slot, corners));
                }
            }
        } else if draw_state.coverage(kind) != Coverage::Full {
            let window = (bins.window_of(mesh), 1);
            let origin = view.origin();
            for (primitive, out) in alike.iter().zip(&mut out.coverage[slots.clone()]) {
                let [a, b, c] = corners(window, primitive);
                let [a, b, c] = [WindowVertex::load(a), WindowVertex::load(b), WindowVertex::load(c)];
                *out = match kind {
                    Kind::Point => point::coverage(a, origin, primitive.detail()),
                    Kind::Line => line::coverage([a, b], origin, draw_state.half_width),
                    _ => triangle::coverage([a, b, c], origin, primitive.detail()),
                };
            }
        }
        first = slots.end;
    }
    out.subtract(s, pipeline, numbers);
}

#[inline(always)]
fn corners<'a>((values, step): StreamValues<'a>, primitive: &Primitive) -> [&'a Vec4; 3] {
    let [a, b, c] = primitive.vertices;
    [&values[a as usize * step], &values[b as usize * step], &values[c as usize * step]]
}

/// Copies the colours of corners `A`, `B` and `C`, from slot `first` on.
#[inline(never)]
fn read_colors<const A: usize, const B: usize, const C: usize>(
    (values, step): StreamValues,
    primitives: &[Primitive],
    first: usize,
    [a, b, c]: &mut CornerPairs,
) {
    let (values, slots): (&[[f32; 2]], _) = (bytemuck::cast_slice(values), first..first + primitives.len());
    let out = a[slots.clone()].iter_mut().zip(&mut b[slots.clone()]).zip(&mut c[slots]);
    for (primitive, ((a, b), c)) in primitives.iter().zip(out) {
        let at = |corner: usize| {
            values[primitive.vertices[corner] as usize * 2 * step + usize::from(primitive.back_facing())]
        };
        *a = at(A);
        *b = at(B);
        *c = at(C);
    }
}

/// Copies the coordinates of corners `A`, `B` and `C`, from slot `first` on.
#[inline(never)]
fn read_coordinates<const A: usize, const B: usize, const C: usize>(
    stream: StreamValues,
    primitives: &[Primitive],
    first: usize,
    out: &mut CornerVectors,
) {
    for (primitive, slot) in primitives.iter().zip(first..VARYING_SLOTS) {
        let corners = corners(stream, primitive);
        set_coordinates(out, slot, [corners[A], corners[B], corners[C]]);
    }
}

#[inline(always)]
fn set_coordinates([planar, rest]: &mut CornerVectors, slot: usize, corners: [&Vec4; 3]) {
    for (corner, &[s, t, r, q]) in corners.into_iter().enumerate() {
        planar[corner][slot] = [s, t];
        rest[corner][slot] = [r, q];
    }
}
