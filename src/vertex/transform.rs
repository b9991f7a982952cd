//! Positions and normals, from object to eye and window coordinates (OpenGL 1.5, section 2.11).

use super::cache::Bounds;
use super::stage::StageArguments;
use super::view_volume::ViewVolume;
use super::{Attribute, CLIP_PLANES, NormalScale, Pipeline, View};
use crate::math::{Mat4, Vec4};
use crate::raster::{GUARD_BAND, SUBPIXELS, codes};
use crate::simd::prelude::*;
use crate::simd::{align_spills, dot_plane, inverse_length, scale3, store_rows, transform};
use bytemuck::{Pod, Zeroable};
use std::ops::Range;

impl View {
    /// The factor and the offset that take each normalized device coordinate to the window.
    pub(super) fn scale_and_offset(&self) -> ([f32; 3], [f32; 3]) {
        let viewport = self.viewport;
        let [near, far] = self.depth_range;
        let scale = [viewport.width() as f32 / 2.0, viewport.height() as f32 / 2.0, (far - near) / 2.0];
        (scale, [viewport.x0 as f32 + scale[0], viewport.y0 as f32 + scale[1], (far + near) / 2.0])
    }
}

impl Pipeline {
    /// Whether a box of positions is sure to be wholly outside one side of the view volume.
    pub(super) fn hides(&self, modelview: &Mat4, bounds: &Bounds) -> bool {
        let Some(product) = self.position_product(modelview) else { return false };
        let [low, high] = bounds.map(|corner| product.operand(corner));
        let rows = product.matrix.transpose().0;
        (0..if self.view.clamps_depth { 4 } else { 6 }).any(|side| {
            let sign = if side % 2 == 0 { 1.0 } else { -1.0 };
            let mut furthest = 0.0;
            let mut size = 0.0;
            for c in 0..4 {
                let factor = rows[3][c] + sign * rows[side / 2][c];
                furthest += factor * if factor > 0.0 { high[c] } else { low[c] };
                size += (rows[3][c].abs() + rows[side / 2][c].abs()) * (low[c].abs() + high[c].abs());
            }
            // The margin is far above the rounding of the vertices' own test.
            furthest < size * -1e-5
        })
    }
}

/// Takes clip coordinates to the window, in subpixels across and up.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub struct WindowTransform {
    pub scale: [f32; 3],
    pub offset: [f32; 3],
}

impl WindowTransform {
    #[inline(always)]
    pub fn new(view: &View) -> WindowTransform {
        let (scale, offset) = view.scale_and_offset();
        let in_subpixels = |[x, y, z]: [f32; 3]| [x * SUBPIXELS as f32, y * SUBPIXELS as f32, z];
        WindowTransform { scale: in_subpixels(scale), offset: in_subpixels(offset) }
    }

    /// The window x, y and z, and one over w.
    #[inline(always)]
    fn apply<S: Isa>(&self, s: S, [x, y, z, w]: [F<S>; 4]) -> [F<S>; 4] {
        let WindowTransform { scale, offset } = self;
        let q = F::splat(s, 1.0) / w;
        [
            (x * q).mul_add(scale[0], offset[0]),
            (y * q).mul_add(scale[1], offset[1]),
            (z * q).mul_add(scale[2], offset[2]),
            q,
        ]
    }

    /// Stores 16 vertices as [`crate::raster::WindowVertex`]. The user's `planes` apply to `clip_vertex`.
    #[inline(always)]
    pub fn store<S: Isa>(
        &self,
        s: S,
        volume: &ViewVolume,
        clip: [F<S>; 4],
        clip_vertex: &[F<S>; 4],
        planes: &[Vec4],
        out: &mut [Vec4],
    ) {
        let [across, up, depth, q] = self.apply(s, clip);
        let reach = GUARD_BAND * SUBPIXELS as f32;
        let projected = across.abs().simd_le(reach) & up.abs().simd_le(reach) & clip[3].simd_gt(0.0);
        let (sides, depth) = volume.test(s, clip, depth);
        let low = sides | projected.select(I::splat(s, 0), I::splat(s, codes::UNPROJECTED as i32));
        let mut high = I::splat(s, 0);
        for (bit, plane) in planes.iter().enumerate() {
            high |= dot_plane(clip_vertex, plane).simd_lt(0.0).to_vector() & (1 << bit);
        }
        let across = s.round_to_int(across) << 8 | low;
        let up = s.round_to_int(up) << 8 | high;
        store_rows(s, [across.bitcast(), up.bitcast(), depth, q], out, 1);
    }
}

/// Takes positions whose w is 1 to the window, with the bits that the window stage gives them.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub struct PositionTransform {
    /// The rows of the matrix that gives clip coordinates.
    pub rows: [Vec4; 4],
    pub window: WindowTransform,
}

impl PositionTransform {
    /// Whether a pipeline's positions and user planes are of a form that [`PositionTransform::new`] takes.
    pub fn serves(pipeline: &Pipeline) -> bool {
        pipeline.programmed_position().is_none_or(|position| {
            position.clip_planes.is_empty()
                && pipeline.view.clip_planes.is_empty()
                && pipeline.position_product(&Mat4::IDENTITY).is_some()
        })
    }

    /// `None` if a vertex program computes the position in some other way.
    #[inline]
    pub fn new(pipeline: &Pipeline, modelview: &Mat4) -> Option<PositionTransform> {
        let rows = pipeline.position_product(modelview)?.matrix.transpose().0;
        Some(PositionTransform { rows, window: WindowTransform::new(&pipeline.view) })
    }

    /// The window x and y in subpixels, the window z, and one over w.
    #[inline(always)]
    pub fn apply<S: Isa>(&self, s: S, [x, y, z]: [F<S>; 3]) -> [F<S>; 4] {
        self.window.apply(s, transform(&[x, y, z, F::splat(s, 1.0)], &self.rows))
    }
}

/// Gives each vertex as a stored [`crate::raster::WindowVertex`].
#[simd]
pub fn to_window<S: Isa>(s: S, arguments: StageArguments, vertices: &Range<u32>, out: &mut [Vec4]) {
    align_spills();
    let view = &*arguments.pipeline.view;
    let rows = (view.projection * *arguments.modelview).transpose().0;
    let window = WindowTransform::new(view);
    let volume = ViewVolume::new(view, Some(&rows));
    let mut planes = [[0.0; 4]; CLIP_PLANES];
    for (plane, &eye) in planes.iter_mut().zip(&view.clip_planes) {
        *plane = arguments.modelview.transform_plane(eye);
    }
    let planes = &planes[..view.clip_planes.len()];
    let positions = arguments.inputs.column(Attribute::POSITION, vertices);
    for (group, out) in out.chunks_exact_mut(LANES).enumerate() {
        let position = positions.load(s, group * LANES);
        window.store(s, &volume, transform(&position, &rows), &position, planes, out);
    }
}

/// Gives each vertex what [`crate::fragment::FogDistance`] describes. The size of eye z is not linear across the plane of
/// the eye, so fragments take it from their own z.
#[simd]
pub fn eye_depth<S: Isa>(s: S, arguments: StageArguments, vertices: &Range<u32>, out: &mut [Vec4]) {
    let positions = arguments.inputs.column(Attribute::POSITION, vertices);
    let rows = arguments.modelview.transpose().0;
    for (group, out) in out.chunks_exact_mut(LANES).enumerate() {
        let [x, y, z, _] = transform(&positions.load(s, group * LANES), &rows);
        store_rows(s, [z.abs(), z, x, y], out, 1);
    }
}

/// Takes normals to eye coordinates.
pub struct NormalTransform {
    /// What each axis becomes.
    axes: [[f32; 3]; 3],
    normalize: bool,
}

impl NormalTransform {
    #[inline(always)]
    pub fn new(modelview: &Mat4, scale: NormalScale) -> NormalTransform {
        let cross =
            |a: Vec4, b: Vec4| [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
        let [x, y, z, _] = modelview.0;
        let mut axes = [cross(y, z), cross(z, x), cross(x, y)];
        let mut factor = 1.0 / (x[0] * axes[0][0] + x[1] * axes[0][1] + x[2] * axes[0][2]);
        if !factor.is_normal() || !modelview.is_affine() {
            let rows = modelview.inverse().transpose().0;
            axes = [0, 1, 2].map(|r| [rows[r][0], rows[r][1], rows[r][2]]);
            factor = 1.0;
        }
        if scale == NormalScale::Rescale {
            let [a, b, c] = axes[2].map(|c| c * factor);
            factor /= (a * a + b * b + c * c).sqrt();
        }
        NormalTransform { axes: axes.map(|axis| axis.map(|c| c * factor)), normalize: scale == NormalScale::Normalize }
    }

    #[inline(always)]
    pub fn apply<S: Isa>(&self, s: S, [x, y, z, _]: [F<S>; 4]) -> [F<S>; 3] {
        let [a, b, c] = &self.axes;
        let mut normal = [x; 3];
        for i in 0..3 {
            normal[i] = z.mul_add(c[i], y.mul_add(b[i], x * a[i]));
        }
        if self.normalize { scale3(normal, inverse_length(s, normal)) } else { normal }
    }
}
