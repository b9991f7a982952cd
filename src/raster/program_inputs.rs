//! Reads the inputs of a fragment program at the corners of visible primitives, 16 primitives at a time.

use super::bins::{Bins, Kind, Primitive};
use super::point::sprite_corners;
use crate::columns;
use crate::fragment::{FragmentProgram, ProgramVaryings};
use crate::math::Vec4;
use crate::simd::prelude::*;
use evergl_shader::Input;

/// Fills the slots from `first` on for `primitives`, which have one mesh and kind.
#[simd]
pub fn read<S: Isa>(
    s: S,
    program: &FragmentProgram,
    bins: &Bins,
    primitives: &[Primitive],
    first: usize,
    out: &mut ProgramVaryings,
) {
    let mesh = primitives[0].mesh();
    let raster = &*bins.draw_state_of(mesh).raster;
    let is_point = primitives[0].kind() == Kind::Point;
    let is_replaced = |set: u8| is_point && raster.point_sprite && raster.sprite_coordinates >> set & 1 != 0;
    let (rows, step) = bins.stream(mesh, 1);
    for (group, first) in primitives.chunks(LANES).zip((first..).step_by(LANES)) {
        let [a, b, c, bits] = columns!(s, |lane| bytemuck::cast_ref::<_, Vec4>(&group[lane.min(group.len() - 1)]));
        let vertices: [I<S>; 3] = [a.bitcast(), b.bitcast(), c.bitcast()];
        // The third vertex of a line or point has no weight: it only gives the colour for flat shading.
        let smooth = if is_point { [vertices[0]; 3] } else { vertices };
        let back_facing = bits.bitcast::<I<S>>() >> Primitive::BACK_FACING_BIT & 1;
        let mut layout = program.rows().iter().zip(0..).peekable();
        for (index, binding) in program.bound.kernel.inputs.iter().enumerate() {
            let row = layout.next_if(|(row, _)| row.input == binding.input);
            let has_back = layout.next_if(|(row, _)| row.is_back).is_some();
            let mut corners = [[F::splat(s, 0.0); 4]; 3];
            match (binding.input, row) {
                (Input::TexCoord(set), _) if is_replaced(set) => corners = splat_corners(s, sprite_corners(raster)),
                (Input::PointCoord, _) if is_point => corners = splat_corners(s, sprite_corners(raster)),
                (Input::FrontFacing, _) => corners = [[(back_facing ^ 1).to_float(); 4]; 3],
                (Input::FragCoord, _) if binding.registers[3].is_some() => {
                    for (corner, vertices) in corners.iter_mut().zip(smooth) {
                        corner[3] = F::splat(s, 1.0) / ProgramVaryings::gather(s, bins.window_of(mesh), vertices)[3];
                    }
                }
                (_, Some((row, place))) => {
                    let places = if has_back { back_facing + place } else { I::splat(s, place) };
                    let sources = if raster.flat && row.is_color() { [vertices[2]; 3] } else { smooth };
                    for (corner, vertices) in corners.iter_mut().zip(sources) {
                        *corner = ProgramVaryings::gather(s, rows, vertices * step as i32 + places);
                    }
                }
                _ => {}
            }
            out.set(index, binding, first, corners);
        }
    }
}

#[inline(always)]
fn splat_corners<S: Isa>(s: S, values: &[Vec4; 3]) -> [[F<S>; 4]; 3] {
    let mut corners = [[F::splat(s, 0.0); 4]; 3];
    for (component, &value) in corners.as_flattened_mut().iter_mut().zip(values.as_flattened()) {
        *component = F::splat(s, value);
    }
    corners
}
