//! Reads the attributes of primitives that have turned out to be visible: one tight loop for each stream of each mesh.

use super::bins::{Bins, Kind, Primitive, Stream, Style};
use super::pending::Place;
use super::{Window, line, point, triangle};
use crate::fragment::{Coverage, PRIMITIVES, PackedColor, VARIED, Varyings, WEIGHT};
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
    /// The place in the scene of the bins that each came from.
    pub bins: [u32; PRIMITIVES],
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
pub fn read<S: Isa>(s: S, place: Place, found: &Found, mut numbers: Range<usize>, out: &mut Varyings) {
    let (mut colors, mut projective) = (Spread::default(), 0);
    while !numbers.is_empty() {
        let (first, rest) = (numbers.start, &found.primitives[numbers.clone()]);
        let (at, group, mesh) = (found.bins[first], rest[0].group(), rest[0].mesh());
        let alike = rest.iter().zip(&found.bins[first..]).take_while(|&(next, &of)| next.group() == group && of == at);
        let (bins, alike) = (&place.scene[at as usize], alike.map(|(primitive, _)| primitive));
        let (style, stream) = (bins.style_of(mesh), bins.stream(mesh, 1));
        let (state, flat) = (&style.program.state, style.raster.flat);
        let rest = &rest[..read_colors(stream, flat, alike, first, &mut out.colors[0], &mut colors)];
        if state.color_sum {
            let secondary = (&stream.0[1..], stream.1);
            read_colors(secondary, flat, rest.iter(), first, &mut out.colors[1], &mut Spread::default());
        }
        if state.fog.is_some() {
            let stream = bins.stream(mesh, 2);
            for (primitive, number) in rest.iter().zip(first..) {
                let [&[at, ..], &[second, ..], &[third, ..]] = corners(stream, primitive);
                out.fog[number % VARIED] = [at, (second - at) / WEIGHT, (third - at) / WEIGHT];
            }
        }
        for (stage, out) in out.texture[..state.textures.len()].iter_mut().enumerate() {
            let stream = bins.stream(mesh, 2 + usize::from(state.fog.is_some()) + stage);
            projective |= u8::from(read_coordinates(s, stream, rest, first, out)) << stage;
        }
        let kind = rest[0].kind();
        if kind == Kind::Point && style.raster.point_sprite {
            (first..first + rest.len()).for_each(|number| make_sprite(style, number % VARIED, out));
        } else if style.coverage(kind) != Coverage::Full {
            let (window, origin) = ((bins.window_of(mesh), 1), place.origin());
            for (primitive, number) in rest.iter().zip(first..) {
                let [a, b, c] = corners(window, primitive);
                let [a, b, c] = [Window::load(a), Window::load(b), Window::load(c)];
                out.coverage[number % VARIED] = match kind {
                    Kind::Point => point::coverage(a, origin, primitive.detail()),
                    Kind::Line => line::coverage([a, b], origin, style.half_width),
                    _ => triangle::coverage([a, b, c], origin, primitive.detail()),
                };
            }
        }
        numbers.start += rest.len();
    }
    (out.smooth, out.uneven, out.projective) = (colors.slopes != 0, colors.set & colors.clear != 0, projective);
}

#[inline(always)]
fn corners<'a>((values, step): Values<'a>, primitive: &Primitive) -> [&'a Vec4; 3] {
    let [a, b, c] = primitive.vertices;
    [&values[a as usize * step], &values[b as usize * step], &values[c as usize * step]]
}

/// The bits that have differed within a primitive, and those that a first vertex has had set, and clear.
#[derive(Default)]
struct Spread {
    slopes: u64,
    set: u64,
    clear: u64,
}

/// Returns how many primitives there are.
#[inline(always)]
fn read_colors<'a>(
    stream: Values,
    flat: bool,
    primitives: impl Iterator<Item = &'a Primitive>,
    first: usize,
    out: &mut [[PackedColor; 3]; VARIED],
    spread: &mut Spread,
) -> usize {
    let mut number = first;
    for primitive in primitives {
        let side = |both: &Vec4| bytemuck::cast_ref::<_, [PackedColor; 2]>(both)[usize::from(primitive.back_facing())];
        // The third vertex of a line or point has no weight: it only gives the colour for flat shading.
        let [a, b, c] = corners(stream, primitive);
        let [a, b, c] = if flat { [side(c); 3] } else { [side(a), side(b), side(c)] };
        let color = [a, b.minus(a), c.minus(a)];
        let [at, second, third]: [u64; 3] = bytemuck::cast(color);
        *spread = Spread { slopes: spread.slopes | second | third, set: spread.set | at, clear: spread.clear | !at };
        (out[number % VARIED], number) = (color, number + 1);
    }
    number - first
}

/// Returns whether any q is not 1.
#[inline(always)]
fn read_coordinates<S: Isa>(
    s: S,
    stream: Values,
    primitives: &[Primitive],
    first: usize,
    out: &mut [[Vec4; 3]; VARIED],
) -> bool {
    let mut odd = Q::splat(s, 0.0).to_bits();
    for (primitive, number) in primitives.iter().zip(first..) {
        let [a, b, c] = corners(stream, primitive);
        let at = Q::load_array_ref(s, a);
        let (second, third) =
            ((Q::load_array_ref(s, b) - at) * (1.0 / WEIGHT), (Q::load_array_ref(s, c) - at) * (1.0 / WEIGHT));
        odd |= at.to_bits() ^ 1f32.to_bits() | second.to_bits() | third.to_bits();
        out[number % VARIED] = [at.to_array(), second.to_array(), third.to_array()];
    }
    odd[3] != 0
}

/// A sprite's weights are its own texture coordinates, which nothing else may follow.
#[inline(always)]
fn make_sprite(style: &Style, slot: usize, out: &mut Varyings) {
    (out.colors[0][slot][2], out.colors[1][slot][2], out.fog[slot][2]) = Default::default();
    for (stage, out) in style.program.state.textures.iter().zip(&mut out.texture) {
        out[slot][2] = [0.0; 4];
        if style.raster.sprite_coordinates >> stage.unit & 1 != 0 {
            out[slot] = [[0.0, 0.0, 0.0, 1.0], [1.0 / WEIGHT, 0.0, 0.0, 0.0], [0.0, 1.0 / WEIGHT, 0.0, 0.0]];
        }
    }
}
