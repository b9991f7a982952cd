//! Reads the attributes of primitives that have turned out to be visible: one tight loop for each stream of each mesh.

use super::bins::{Bins, Kind, Primitive, Stream, Style};
use super::pending::Place;
use super::{Window, line, point, triangle};
use crate::fragment::{Attribute, Coordinates, Coverage, PRIMITIVES, VARIED, Varyings, WEIGHT};
use crate::math::Vec4;
use crate::simd::prelude::*;
use bytemuck::Zeroable;
use std::ops::Range;

/// The values of a stream, and the step from a vertex to the next.
type Values<'a> = (&'a [Vec4], usize);

/// The primitives that spans name, by their numbers.
#[derive(Zeroable)]
pub struct Found {
    pub primitives: [Primitive; PRIMITIVES],
    /// The place in the scene of the bins that each came from, and its [`Primitive::group`].
    meshes: [[u32; 2]; PRIMITIVES + LANES],
}

impl Found {
    /// Notes that `COUNT` primitives, from number `first` on, have this group in the bins at this place in the scene.
    #[inline(always)]
    pub fn set_mesh<const COUNT: usize>(&mut self, first: usize, bins: usize, group: u32) {
        self.meshes[first..][..COUNT].fill([bins as u32, group]);
    }

    /// How many of `numbers` in a row have the mesh and kind of the first.
    #[inline(always)]
    fn alike<S: Isa>(&self, s: S, numbers: Range<usize>) -> usize {
        const EACH: usize = LANES / 2;
        let (first, mut at) = (bytemuck::cast::<_, Words>([self.meshes[numbers.start]; EACH]).ints(s), numbers.start);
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
    pub(super) fn style_of(&self, mesh: usize) -> &Style {
        &self.binner.styles[self.binner.meshes[mesh].style as usize]
    }

    #[inline(always)]
    fn stream(&self, mesh: usize, number: usize) -> Values<'_> {
        let binner = &self.binner;
        let stream = &binner.streams[binner.meshes[mesh].first_stream as usize + number];
        stream.values(if matches!(stream, Stream::New { .. }) { &binner.new_vertices } else { &self.vertices })
    }

    /// The colours of a mesh, and its last stream: those that most programs read.
    #[inline(always)]
    pub(super) fn attributes_of(&self, mesh: usize) -> [Values<'_>; 2] {
        [self.stream(mesh, 1), self.stream(mesh, self.binner.meshes[mesh].streams as usize - 1)]
    }

    #[inline(always)]
    pub(super) fn window_of(&self, mesh: usize) -> &[Vec4] {
        self.stream(mesh, 0).0
    }
}

impl Style {
    pub(super) fn coverage(&self, kind: Kind) -> Coverage {
        match kind {
            Kind::SmoothTriangle => Coverage::Edges,
            Kind::Line if self.raster.line_smooth => Coverage::Edges,
            Kind::Point if self.raster.point_smooth && !self.raster.point_sprite => Coverage::Disc,
            _ => Coverage::Full,
        }
    }
}

/// Fills in all of `out` that their one program reads, for at most [`VARIED`] primitives.
#[simd]
pub fn read<S: Isa>(s: S, place: Place, found: &Found, numbers: Range<usize>, out: &mut Varyings) {
    let (primitives, meshes) = (&found.primitives[numbers.clone()], &found.meshes[numbers.clone()]);
    let (mut first, mut color_sum) = (0, false);
    (out.first, out.projective) = (numbers.start, 0);
    while first < primitives.len() {
        let alike = &primitives[first..][..found.alike(s, numbers.start + first..numbers.end)];
        let (bins, mesh, kind) = (&place.scene[meshes[first][0] as usize], alike[0].mesh(), alike[0].kind());
        let (style, (colors, step)) = (bins.style_of(mesh), bins.stream(mesh, 1));
        let (program, slots) = (&*style.program, first..first + alike.len());
        let (state, sprite) = (&program.state, kind == Kind::Point && style.raster.point_sprite);
        color_sum = state.color_sum;
        for which in usize::from(!program.reads_primary)..1 + usize::from(color_sum) {
            // The third vertex of a line or point has no weight: it only gives the colour for flat shading.
            match (style.raster.flat, kind) {
                (true, _) => read_colors::<2, 2, 2>((&colors[which..], step), alike, first, &mut out.colors[which]),
                (_, Kind::Point) => {
                    read_colors::<0, 0, 0>((&colors[which..], step), alike, first, &mut out.colors[which])
                }
                _ => read_colors::<0, 1, 2>((&colors[which..], step), alike, first, &mut out.colors[which]),
            }
        }
        if state.fog.is_some() {
            read_coordinates(s, bins.stream(mesh, 2), alike, first, &mut out.fog);
        }
        for (stage, texture) in out.texture[..state.textures.len()].iter_mut().enumerate() {
            let stream = bins.stream(mesh, 2 + usize::from(state.fog.is_some()) + stage);
            out.projective |= u8::from(read_coordinates(s, stream, alike, first, texture)) << stage;
        }
        if sprite {
            slots.clone().for_each(|slot| make_sprite(style, slot, out));
        } else if style.coverage(kind) != Coverage::Full {
            let (window, origin) = ((bins.window_of(mesh), 1), place.origin());
            for (primitive, out) in alike.iter().zip(&mut out.coverage[slots.clone()]) {
                let [a, b, c] = corners(window, primitive);
                let [a, b, c] = [Window::load(a), Window::load(b), Window::load(c)];
                *out = match kind {
                    Kind::Point => point::coverage(a, origin, primitive.detail()),
                    Kind::Line => line::coverage([a, b], origin, style.half_width),
                    _ => triangle::coverage([a, b, c], origin, primitive.detail()),
                };
            }
        }
        first = slots.end;
    }
    (out.smooth, out.uneven) = subtract_first(s, &mut out.colors[0], primitives.len());
    if color_sum {
        subtract_first(s, &mut out.colors[1], primitives.len());
    }
}

#[inline(always)]
fn corners<'a>((values, step): Values<'a>, primitive: &Primitive) -> [&'a Vec4; 3] {
    let [a, b, c] = primitive.vertices;
    [&values[a as usize * step], &values[b as usize * step], &values[c as usize * step]]
}

/// Copies the colours of corners `A`, `B` and `C`, from slot `first` on.
#[inline(never)]
fn read_colors<const A: usize, const B: usize, const C: usize>(
    (values, step): Values,
    primitives: &[Primitive],
    first: usize,
    [a, b, c]: &mut Attribute,
) {
    let (values, slots): (&[[f32; 2]], _) = (bytemuck::cast_slice(values), first..first + primitives.len());
    let out = a[slots.clone()].iter_mut().zip(&mut b[slots.clone()]).zip(&mut c[slots]);
    for (primitive, ((a, b), c)) in primitives.iter().zip(out) {
        let at = |corner: usize| {
            values[primitive.vertices[corner] as usize * 2 * step + usize::from(primitive.back_facing())]
        };
        (*a, *b, *c) = (at(A), at(B), at(C));
    }
}

/// Turns the second and third colours into differences. Returns whether any is not zero, and whether the first ones
/// differ among themselves.
#[inline(always)]
fn subtract_first<S: Isa>(s: S, colors: &mut Attribute, count: usize) -> (bool, bool) {
    const EACH: usize = LANES / 2;
    let model = bytemuck::cast::<_, Words>([colors[0][0]; EACH]).ints(s);
    let [first, second, third]: &mut [[Words; (VARIED + LANES) / EACH]; 3] = bytemuck::cast_mut(colors);
    let (mut smooth, mut uneven) = (0, 0);
    for (i, ((first, second), third)) in first.iter().zip(second).zip(third).take(count.div_ceil(EACH)).enumerate() {
        let used = (1u32 << (2 * (count - i * EACH).min(EACH))) - 1;
        (*second, *third) =
            (Words::of(second.halves(s) - first.halves(s)), Words::of(third.halves(s) - first.halves(s)));
        smooth |= (second.ints(s) | third.ints(s)).simd_ne(0).to_bitmask() as u32 & used;
        uneven |= first.ints(s).simd_ne(model).to_bitmask() as u32 & used;
    }
    (smooth != 0, uneven != 0)
}

/// Fills in slots from `first` on. Returns whether any q is not 1.
#[inline(always)]
fn read_coordinates<S: Isa>(
    s: S,
    stream: Values,
    primitives: &[Primitive],
    first: usize,
    out: &mut Coordinates,
) -> bool {
    let mut odd = Q::splat(s, 0.0).to_bits();
    for (primitive, slot) in primitives.iter().zip(first..VARIED) {
        let [a, b, c] = corners(stream, primitive);
        let at = Q::load_array_ref(s, a);
        let (second, third) =
            ((Q::load_array_ref(s, b) - at) * (1.0 / WEIGHT), (Q::load_array_ref(s, c) - at) * (1.0 / WEIGHT));
        odd |= at.to_bits() ^ 1f32.to_bits() | second.to_bits() | third.to_bits();
        set_coordinates(out, slot, [at.to_array(), second.to_array(), third.to_array()]);
    }
    odd[3] != 0
}

#[inline(always)]
fn set_coordinates([planar, rest]: &mut Coordinates, slot: usize, values: [Vec4; 3]) {
    for (corner, value) in values.into_iter().enumerate() {
        [planar[corner][slot], rest[corner][slot]] = bytemuck::cast(value);
    }
}

/// A sprite's weights are its own texture coordinates, which nothing else may follow.
#[inline(always)]
fn make_sprite(style: &Style, slot: usize, out: &mut Varyings) {
    out.fog[0][2][slot] = [0.0; 2];
    for (stage, out) in style.program.state.textures.iter().zip(&mut out.texture) {
        (out[0][2][slot], out[1][2][slot]) = Default::default();
        if style.raster.sprite_coordinates >> stage.unit & 1 != 0 {
            let step = 1.0 / WEIGHT;
            set_coordinates(out, slot, [[0.0, 0.0, 0.0, 1.0], [step, 0.0, 0.0, 0.0], [0.0, step, 0.0, 0.0]]);
        }
    }
}
