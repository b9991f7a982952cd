//! Generated texture coordinates and the texture matrix (OpenGL 1.5, section 2.11.4).

use super::inputs::AttributeColumn;
use super::stage::StageArguments;
use super::transform::NormalTransform;
use super::{Attribute, TexCoords, TexGen};
use crate::math::{Mat4, Vec4};
use crate::simd::prelude::*;
use crate::simd::{align_spills, dot_plane, dot3, inverse_length, scale3, store_rows, transform};
use std::ops::Range;

#[simd]
pub fn generate<S: Isa>(s: S, arguments: StageArguments, unit: &TexCoords, vertices: &Range<u32>, out: &mut [Vec4]) {
    align_spills();
    let column = |attribute, read: bool| {
        if read { arguments.inputs.column(attribute, vertices) } else { AttributeColumn::UNUSED }
    };
    let given = column(Attribute::texture(unit.unit), unit.generate.contains(&None));
    let positions = column(Attribute::POSITION, unit.generates());
    let reflects = unit.uses_normal();
    let normals = column(Attribute::NORMAL, reflects);
    let to_eye = NormalTransform::new(arguments.modelview, arguments.pipeline.normal_scale);
    let modelview = arguments.modelview.transpose().0;
    let matrix = (unit.matrix != Mat4::IDENTITY).then(|| unit.matrix.transpose());
    let modes = unit.generate.map(|mode| match mode {
        Some(TexGen::EyeLinear(plane)) => Some(TexGen::ObjectLinear(arguments.modelview.transform_plane(plane))),
        mode => mode,
    });
    for (group, out) in out.chunks_exact_mut(LANES).enumerate() {
        let mut coordinates = given.load(s, group * LANES);
        let position = positions.load(s, group * LANES);
        let zero = F::splat(s, 0.0);
        let mut normal = [zero; 3];
        let mut reflection = [zero; 3];
        let mut sphere = zero;
        if reflects {
            normal = to_eye.apply(s, normals.load(s, group * LANES));
            let [x, y, z, _] = transform(&position, &modelview);
            reflection = scale3([x, y, z], inverse_length(s, [x, y, z]));
            let twice = dot3(normal, reflection) * -2.0;
            for c in 0..3 {
                reflection[c] = normal[c].mul_add(twice, reflection[c]);
            }
            sphere = inverse_length(s, [reflection[0], reflection[1], reflection[2] + 1.0]) * 0.5;
        }
        for (c, mode) in modes.iter().enumerate() {
            coordinates[c] = match mode {
                None => continue,
                Some(TexGen::ObjectLinear(plane) | TexGen::EyeLinear(plane)) => dot_plane(&position, plane),
                Some(TexGen::SphereMap) => reflection[c % 3].mul_add(sphere, 0.5),
                Some(TexGen::ReflectionMap) => reflection[c % 3],
                Some(TexGen::NormalMap) => normal[c % 3],
            };
        }
        if let Some(rows) = &matrix {
            coordinates = transform(&coordinates, &rows.0);
        }
        store_rows(s, coordinates, out, 1);
    }
}
