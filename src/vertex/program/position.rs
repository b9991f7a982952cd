//! The position that a vertex program gives.
//!
//! Most programs multiply the first attribute by a matrix. Their positions take the arithmetic of fixed function, so
//! that bounding boxes and clusters serve them too, and `ftransform` gives the very bits of a fixed-function pass.

use super::run::{RUN_VERTICES, VertexScratch};
use crate::fragment::BoundKernel;
use crate::interpreter::SpareVectors;
use crate::math::{Mat4, Vec4};
use crate::simd::prelude::*;
use crate::simd::{align_spills, transform};
use crate::vertex::stage::StageArguments;
use crate::vertex::transform::WindowTransform;
use crate::vertex::view_volume::ViewVolume;
use crate::vertex::{Attribute, Pipeline};
use evergl_shader::{Input, Output, PositionForm, Shared};
use std::ops::Range;
use std::sync::Arc;

/// Clip coordinates that are a matrix times [`Attribute::POSITION`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PositionProduct {
    pub matrix: Mat4,
    /// The attribute's w is taken as 1, whatever it is.
    pub ignores_w: bool,
}

impl PositionProduct {
    /// What the matrix multiplies, given the attribute.
    #[inline(always)]
    pub fn operand(&self, [x, y, z, w]: Vec4) -> Vec4 {
        [x, y, z, if self.ignores_w { 1.0 } else { w }]
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum PositionRule {
    ModelviewProjection,
    Product(PositionProduct),
    Kernel,
}

#[derive(Debug, PartialEq)]
pub struct ProgramPosition {
    rule: PositionRule,
    /// The kernel of the position, the clip vertex and the point size. `None` if fixed function does all that is needed.
    pub(super) kernel: Option<Arc<BoundKernel>>,
    /// The enabled user planes, which apply to the clip vertex, or to the position if the program writes none. It is
    /// empty if they apply as in fixed function.
    pub(in crate::vertex) clip_planes: Vec<Vec4>,
}

impl ProgramPosition {
    /// `kernel` may be `None` only if the form is that of fixed function and there are no `clip_planes`.
    pub fn new(form: &PositionForm, kernel: Option<Arc<BoundKernel>>, clip_planes: Vec<Vec4>) -> ProgramPosition {
        let rule = match (form, &kernel) {
            (PositionForm::FixedFunction, _) | (_, None) => PositionRule::ModelviewProjection,
            (PositionForm::Affine { input: Input::Position, rows }, Some(bound)) => affine_rule(rows, &bound.uniforms),
            _ => PositionRule::Kernel,
        };
        ProgramPosition { rule, kernel, clip_planes }
    }
}

fn affine_rule(rows: &[[Shared; 5]; 4], uniforms: &[f32]) -> PositionRule {
    let column = |c: usize| rows.map(|row| row[c].read(uniforms, &[]));
    let [x, y, z, w, offset] = std::array::from_fn(column);
    if offset == [0.0; 4] {
        PositionRule::Product(PositionProduct { matrix: Mat4([x, y, z, w]), ignores_w: false })
    } else if w == [0.0; 4] {
        PositionRule::Product(PositionProduct { matrix: Mat4([x, y, z, offset]), ignores_w: true })
    } else {
        PositionRule::Kernel
    }
}

impl Pipeline {
    /// How clip coordinates follow from the position attribute. `None` if a program computes them in another way.
    #[inline]
    pub fn position_product(&self, modelview: &Mat4) -> Option<PositionProduct> {
        match self.program.as_ref().map_or(PositionRule::ModelviewProjection, |program| program.position.rule) {
            PositionRule::ModelviewProjection => {
                Some(PositionProduct { matrix: self.view.projection * *modelview, ignores_w: false })
            }
            PositionRule::Product(product) => Some(product),
            PositionRule::Kernel => None,
        }
    }

    /// A digest of what moves the vertices of a draw: the modelview matrix, or the values that a program reads.
    #[inline]
    pub(in crate::vertex) fn placement(&self, modelview: &Mat4) -> [u32; 16] {
        let kernel = self.programmed_position().and_then(|position| position.kernel.as_ref());
        let Some(bound) = kernel else { return bytemuck::cast(modelview.0) };
        let mut digest = [0_u32; 16];
        for values in bound.uniforms.chunks(digest.len()) {
            digest.iter_mut().zip(values).for_each(|(word, value)| *word = word.rotate_left(7) ^ value.to_bits());
        }
        digest
    }

    /// `None` if the position and its clipping are those of fixed function.
    #[inline]
    pub fn programmed_position(&self) -> Option<&ProgramPosition> {
        let position = &self.program.as_ref()?.position;
        (position.rule != PositionRule::ModelviewProjection || !position.clip_planes.is_empty()).then_some(position)
    }
}

impl ProgramPosition {
    /// The kernel, if the position or the clip vertex has to come from it.
    #[inline(always)]
    fn needed_kernel(&self) -> Option<&BoundKernel> {
        let bound = self.kernel.as_deref()?;
        let clips = !self.clip_planes.is_empty() && bound.kernel.output(Output::ClipVertex).is_some();
        (self.rule == PositionRule::Kernel || clips).then_some(bound)
    }
}

/// As [`crate::vertex::transform::to_window`].
#[simd]
pub fn to_window<S: Isa>(
    s: S,
    arguments: StageArguments,
    position: &ProgramPosition,
    vertices: &Range<u32>,
    out: &mut [Vec4],
) {
    align_spills();
    let window = WindowTransform::new(&arguments.pipeline.view);
    let product = arguments.pipeline.position_product(arguments.modelview);
    let rows = product.map(|product| product.matrix.transpose().0);
    let volume = ViewVolume::new(&arguments.pipeline.view, rows.as_ref());
    let attributes = arguments.inputs.column(Attribute::POSITION, vertices);
    let mut running = position.needed_kernel().map(|bound| (bound, VertexScratch::take()));
    for (run, out) in out.chunks_mut(RUN_VERTICES).enumerate() {
        let spare: [SpareVectors; 2] = Default::default();
        let mut positions = None;
        let mut clip_vertices = None;
        if let Some((bound, scratch)) = &mut running {
            scratch.run(s, bound, arguments.inputs, vertices, run * RUN_VERTICES);
            let results = scratch.results(bound);
            positions = Some(results.output(s, bound.kernel.output(Output::Position), &spare[0]));
            if let Some(output) = bound.kernel.output(Output::ClipVertex).filter(|_| !position.clip_planes.is_empty()) {
                clip_vertices = Some(results.output(s, Some(output), &spare[1]));
            }
        }
        for (i, out) in out.chunks_exact_mut(LANES).enumerate() {
            let mut clip = [F::splat(s, 0.0); 4];
            if let Some(rows) = &rows {
                let mut object = attributes.load(s, run * RUN_VERTICES + i * LANES);
                if product.is_some_and(|product| product.ignores_w) {
                    object[3] = F::splat(s, 1.0);
                }
                clip = transform(&object, rows);
            } else if let Some(positions) = &positions {
                clip = positions.get(s, i);
            }
            let clip_vertex = if let Some(clip_vertices) = &clip_vertices { clip_vertices.get(s, i) } else { clip };
            window.store(s, &volume, clip, &clip_vertex, &position.clip_planes, out);
        }
    }
    if let Some((_, scratch)) = running {
        scratch.put_back();
    }
}

/// The clip coordinates of three vertices, and then the points that the user's planes apply to.
pub fn clip_coordinates(arguments: StageArguments, position: &ProgramPosition, corners: [u32; 3]) -> [[Vec4; 3]; 2] {
    let mut outputs = [None; 2];
    if let Some(bound) = position.needed_kernel() {
        let mut scratch = VertexScratch::take();
        crate::with_simd!(bound.level, s => {
            scratch.run_on_corners(s, bound, arguments.inputs, corners);
            for (values, output) in outputs.iter_mut().zip([Output::Position, Output::ClipVertex]) {
                let Some(output) = bound.kernel.output(output) else { continue };
                let components = scratch.results(bound).output(s, Some(output), &SpareVectors::default()).get(s, 0);
                *values = Some([0, 1, 2].map(|lane| components.map(|component| component[lane])));
            }
        });
        scratch.put_back();
    }
    let clip = match arguments.pipeline.position_product(arguments.modelview) {
        Some(product) => corners.map(|vertex| {
            product.matrix.transform(product.operand(arguments.inputs.value(Attribute::POSITION, vertex)))
        }),
        None => outputs[0].unwrap_or([crate::vertex::fetch::DEFAULT; 3]),
    };
    [clip, outputs[1].unwrap_or(clip)]
}
