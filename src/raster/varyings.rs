//! Reads the attributes of a primitive that has turned out to be visible.

use super::bins::{Bins, Kind, Primitive, Stream, Style};
use super::{Window, line, point, triangle};
use crate::fragment::{Coverage, PackedColor, TEXTURE_UNITS, Varyings, WEIGHT};
use crate::math::Vec4;
use crate::simd::prelude::*;

/// The values of a stream, and the step from a vertex to the next.
type Values<'a> = (&'a [Vec4], usize);

/// The streams of one mesh, resolved.
pub struct MeshView<'a> {
    style: &'a Style,
    window: &'a [Vec4],
    colors: Values<'a>,
    fog: Option<Values<'a>>,
    textures: [Values<'a>; TEXTURE_UNITS],
    stages: usize,
    flat: bool,
    /// It has more than colours and textures to read.
    special: bool,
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

impl<'a> MeshView<'a> {
    /// A view of no mesh yet.
    #[inline(always)]
    pub fn new(style: &'a Style) -> MeshView<'a> {
        let (none, textures) = ((&[][..], 0), [(&[][..], 0); TEXTURE_UNITS]);
        MeshView { style, window: &[], colors: none, fog: None, textures, stages: 0, flat: false, special: false }
    }

    #[inline(always)]
    pub fn select(&mut self, bins: &'a Bins, primitive: &Primitive) {
        let (mesh, kind) = (primitive.mesh(), primitive.kind());
        self.style = bins.style_of(mesh);
        let state = &self.style.program.state;
        (self.window, self.colors) = (bins.window_of(mesh), bins.stream(mesh, 1));
        self.fog = state.fog.is_some().then(|| bins.stream(mesh, 2));
        (self.stages, self.flat) = (state.textures.len(), self.style.raster.flat);
        let sprite = kind == Kind::Point && self.style.raster.point_sprite;
        self.special = state.color_sum || self.fog.is_some() || sprite || self.style.coverage(kind) != Coverage::Full;
        for (stage, values) in self.textures[..self.stages].iter_mut().enumerate() {
            *values = bins.stream(mesh, 2 + usize::from(self.fog.is_some()) + stage);
        }
    }

    /// Fills in all of `out` that the program reads, but for the weights.
    #[inline(always)]
    pub fn read<S: Isa>(&self, s: S, primitive: &Primitive, coverage: Coverage, origin: [i32; 2], out: &mut Varyings) {
        let [a, b, c] = primitive.vertices.map(|vertex| vertex as usize);
        // The third vertex of a line or point has no weight: it only gives the colour for flat shading.
        let colored = if self.flat { [c; 3] } else { [a, b, c] };
        out.color = self.color(colored, 0, primitive.back_facing());
        for (&(values, step), out) in self.textures[..self.stages].iter().zip(&mut out.texture) {
            let at = Q::load_array_ref(s, &values[a * step]);
            let (second, third) = (Q::load_array_ref(s, &values[b * step]), Q::load_array_ref(s, &values[c * step]));
            *out = [
                at.to_array(),
                ((second - at) * (1.0 / WEIGHT)).to_array(),
                ((third - at) * (1.0 / WEIGHT)).to_array(),
            ];
        }
        if !self.special {
            return;
        }
        if self.style.program.state.color_sum {
            out.secondary = self.color(colored, 1, primitive.back_facing());
        }
        if let Some((values, step)) = self.fog {
            let at = values[a * step][0];
            out.fog = [at, (values[b * step][0] - at) / WEIGHT, (values[c * step][0] - at) / WEIGHT];
        }
        if primitive.kind() == Kind::Point && self.style.raster.point_sprite {
            // A sprite's weights are its own texture coordinates, which nothing else may follow.
            (out.color[2], out.secondary[2], out.fog[2]) = Default::default();
            for (stage, out) in self.style.program.state.textures.iter().zip(&mut out.texture) {
                out[2] = [0.0; 4];
                if self.style.raster.sprite_coordinates >> stage.unit & 1 != 0 {
                    *out = [[0.0, 0.0, 0.0, 1.0], [1.0 / WEIGHT, 0.0, 0.0, 0.0], [0.0, 1.0 / WEIGHT, 0.0, 0.0]];
                }
            }
        }
        if coverage != Coverage::Full {
            let corners = [Window::load(&self.window[a]), Window::load(&self.window[b]), Window::load(&self.window[c])];
            out.coverage = match primitive.kind() {
                Kind::Point => point::coverage(corners[0], origin, primitive.detail()),
                Kind::Line => line::coverage([corners[0], corners[1]], origin, self.style.half_width),
                _ => triangle::coverage(corners, origin, primitive.detail()),
            };
        }
    }

    /// The primary (0) or secondary (1) colour as a varying.
    #[inline(always)]
    fn color(&self, [a, b, c]: [usize; 3], which: usize, back: bool) -> [PackedColor; 3] {
        let (values, step) = self.colors;
        let at = |vertex: usize| {
            bytemuck::cast_ref::<_, [PackedColor; 2]>(&values[vertex * step + which])[usize::from(back)]
        };
        [at(a), at(b).minus(at(a)), at(c).minus(at(a))]
    }
}
