//! Reads the attributes of a primitive that has turned out to be visible.

use super::bins::{Bins, Kind, Primitive, Stream, Style};
use super::{Window, line, point, triangle};
use crate::fragment::{Coverage, PackedColor, TEXTURE_UNITS, Varyings};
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
    secondary: bool,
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
        MeshView { style, window: &[], colors: none, fog: None, textures, stages: 0, flat: false, secondary: false }
    }

    #[inline(always)]
    pub fn select(&mut self, bins: &'a Bins, mesh: usize) {
        self.style = bins.style_of(mesh);
        let state = &self.style.program.state;
        (self.window, self.colors) = (bins.window_of(mesh), bins.stream(mesh, 1));
        self.fog = state.fog.is_some().then(|| bins.stream(mesh, 2));
        (self.stages, self.flat, self.secondary) = (state.textures.len(), self.style.raster.flat, state.color_sum);
        for (stage, values) in self.textures[..self.stages].iter_mut().enumerate() {
            *values = bins.stream(mesh, 2 + usize::from(self.fog.is_some()) + stage);
        }
    }

    /// Fills in all of `out` that the program reads, but for the weights.
    #[inline(always)]
    pub fn read<S: Isa>(&self, s: S, primitive: &Primitive, coverage: Coverage, origin: [i32; 2], out: &mut Varyings) {
        let [a, b, c] = primitive.vertices.map(|vertex| vertex as usize);
        let is_point = primitive.kind() == Kind::Point;
        let colored = if self.flat || is_point { [if self.flat { c } else { a }; 3] } else { [a, b, c] };
        out.color = self.color(colored, 0, primitive.back_facing());
        if self.secondary {
            out.secondary = self.color(colored, 1, primitive.back_facing());
        }
        // The third vertex of a line or point only gives a colour.
        let c = if is_point || primitive.kind() == Kind::Line { a } else { c };
        if let Some((values, step)) = self.fog {
            let at = values[a * step][0];
            out.fog = [at, values[b * step][0] - at, values[c * step][0] - at];
        }
        for (&(values, step), out) in self.textures[..self.stages].iter().zip(&mut out.texture) {
            let at = Q::load_array_ref(s, &values[a * step]);
            let (second, third) = (Q::load_array_ref(s, &values[b * step]), Q::load_array_ref(s, &values[c * step]));
            *out = [at.to_array(), (second - at).to_array(), (third - at).to_array()];
        }
        if is_point && self.style.raster.point_sprite {
            for (stage, out) in self.style.program.state.textures.iter().zip(&mut out.texture) {
                if self.style.raster.sprite_coordinates >> stage.unit & 1 != 0 {
                    *out = [[0.0, 0.0, 0.0, 1.0], [1.0, 0.0, 0.0, 0.0], [0.0, 1.0, 0.0, 0.0]];
                }
            }
        }
        if coverage != Coverage::Full {
            let corners = [Window::load(&self.window[a]), Window::load(&self.window[b]), Window::load(&self.window[c])];
            out.coverage = match primitive.kind() {
                Kind::Point => point::coverage(corners[0], origin, primitive.detail()),
                Kind::Line => line::coverage([corners[0], corners[1]], origin, &self.style.raster),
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
