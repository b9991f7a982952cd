//! The colours of vertices, lit or not (OpenGL 1.5, section 2.14).

use super::inputs::AttributeColumn;
use super::stage::{ColorFormat, Stage, StageArguments};
use super::transform::NormalTransform;
use super::{Attribute, AttributeSet, LIGHTS, Light, Lighting, Material};
use crate::math::{Vec4, normalize};
use crate::simd::prelude::*;
use crate::simd::{
    ONE, align_spills, at_least, dot3, inverse_length, limit, pow, scale3, splat3, store_rows, transform,
};
use std::ops::Range;

impl Lighting {
    /// The attribute that gives a property of one side's material.
    #[inline(always)]
    fn source(&self, back: bool, property: Material, index_mode: bool) -> Attribute {
        let attribute = Attribute::material(back, property);
        if self.color_material.contains(attribute) && !index_mode { Attribute::COLOR } else { attribute }
    }

    fn reads_position(&self) -> bool {
        self.local_viewer || self.lights.iter().any(|light| light.position[3] != 0.0)
    }

    pub(super) fn attributes(&self, index_mode: bool) -> AttributeSet {
        let mut set = AttributeSet::of(Attribute::NORMAL);
        if self.reads_position() {
            set.insert(Attribute::POSITION);
        }
        for back in [false, self.two_side] {
            Material::ALL.into_iter().for_each(|property| set.insert(self.source(back, property, index_mode)));
        }
        set
    }
}

/// What does not change from vertex to vertex of one light.
#[derive(Clone, Copy, Default)]
struct LightConstants {
    /// The light's position, or the unit vector towards it if it has none.
    place: [f32; 3],
    /// For a distant light and viewer.
    halfway: [f32; 3],
    /// The unit vector against the spot's direction, and the cosine of the cutoff.
    spot: Option<([f32; 3], f32)>,
    positional: bool,
    attenuated: bool,
    shines: bool,
}

impl LightConstants {
    #[inline(always)]
    fn new(light: &Light) -> LightConstants {
        let [x, y, z, w] = light.position;
        let place = if w == 0.0 { normalize([x, y, z]) } else { [x / w, y / w, z / w] };
        let spot = || (normalize(light.spot_direction.map(|c| -c)), light.spot_cutoff.to_radians().cos());
        LightConstants {
            place,
            halfway: if w == 0.0 { normalize([place[0], place[1], place[2] + 1.0]) } else { [0.0; 3] },
            spot: (light.spot_cutoff != 180.0).then(spot),
            positional: w != 0.0,
            attenuated: light.attenuation != [1.0, 0.0, 0.0],
            shines: light.specular[..3] != [0.0; 3],
        }
    }
}

/// The light that reaches one side of a vertex.
struct IncidentLight<S: Isa> {
    ambient: [F<S>; 3],
    diffuse: [F<S>; 3],
    specular: [F<S>; 3],
}

/// The primary and secondary colour of one side.
type Colors<S> = [[F<S>; 4]; 2];

#[simd]
pub fn light<S: Isa>(
    s: S,
    arguments: StageArguments,
    lighting: &Lighting,
    format: ColorFormat,
    vertices: &Range<u32>,
    out: &mut [Vec4],
) {
    align_spills();
    let inputs = arguments.inputs;
    let index_mode = arguments.pipeline.fragment.state.index_mode;
    let mut prepared = [LightConstants::default(); LIGHTS];
    for (prepared, light) in prepared.iter_mut().zip(&lighting.lights) {
        *prepared = LightConstants::new(light);
    }
    let sides = 1 + usize::from(lighting.two_side);
    let mut materials = [[AttributeColumn::UNUSED; 5]; 2];
    for (side, columns) in materials.iter_mut().enumerate().take(sides) {
        for property in Material::ALL {
            columns[property as usize] = inputs.column(lighting.source(side == 1, property, index_mode), vertices);
        }
    }
    let positions = lighting.reads_position().then(|| inputs.column(Attribute::POSITION, vertices));
    let normals = inputs.column(Attribute::NORMAL, vertices);
    let modelview = arguments.modelview.transpose().0;
    let to_eye = NormalTransform::new(arguments.modelview, arguments.pipeline.normal_scale);
    let separate = lighting.separate_specular && format != ColorFormat::Primary;

    let zero = F::splat(s, 0.0);
    for (group, out) in out.chunks_exact_mut(LANES * Stage::Color(format).width()).enumerate() {
        let at = group * LANES;
        let mut normal = to_eye.apply(s, normals.load(s, at));
        let mut eye = [zero; 3];
        if let Some(positions) = &positions {
            // Section 2.14.1 divides by w. Mesa does not, and programs were tuned on it.
            let [x, y, z, _] = transform(&positions.load(s, at), &modelview);
            eye = [x, y, z];
        }
        let mut packed = [[zero; 4]; 2];
        for (side, [ambient, diffuse, specular, emission, shininess]) in materials.iter().enumerate().take(sides) {
            let shiny = index_mode || !matches!(specular, AttributeColumn::Constant([0.0, 0.0, 0.0, _]));
            let [exponent, indexes @ ..] = shininess.load(s, at);
            let received = receive(s, lighting, &prepared, (eye, normal), shiny.then_some(exponent));
            let mut colors = [[zero; 4]; 2];
            if index_mode {
                colors[0] = [index_color(lit_index(&received, indexes)); 4];
            } else {
                let ambient = ambient.load(s, at);
                let diffuse = diffuse.load(s, at);
                let emission = emission.load(s, at);
                colors[0][3] = diffuse[3];
                for c in 0..3 {
                    colors[0][c] =
                        received.diffuse[c].mul_add(diffuse[c], received.ambient[c].mul_add(ambient[c], emission[c]));
                }
                if shiny {
                    let specular = specular.load(s, at);
                    for (c, &specular) in specular.iter().enumerate().take(3) {
                        if separate {
                            colors[1][c] = received.specular[c] * specular;
                        } else {
                            colors[0][c] = received.specular[c].mul_add(specular, colors[0][c]);
                        }
                    }
                }
            }
            store_side(s, format, &colors, (side, sides), &mut packed, out);
            normal = [-normal[0], -normal[1], -normal[2]];
        }
    }
}

/// Sums the lights. Without an `exponent`, the specular sum is left at zero.
#[inline(always)]
fn receive<S: Isa>(
    s: S,
    lighting: &Lighting,
    prepared: &[LightConstants; LIGHTS],
    (eye, normal): ([F<S>; 3], [F<S>; 3]),
    exponent: Option<F<S>>,
) -> IncidentLight<S> {
    let zero = F::splat(s, 0.0);
    let mut sum = IncidentLight { ambient: splat3(s, &lighting.ambient), diffuse: [zero; 3], specular: [zero; 3] };
    for (light, prepared) in lighting.lights.iter().zip(prepared) {
        let mut towards = splat3(s, &prepared.place);
        let mut strength = F::splat(s, 1.0);
        if prepared.positional {
            towards = [towards[0] - eye[0], towards[1] - eye[1], towards[2] - eye[2]];
            let square = dot3(towards, towards);
            let inverse = inverse_length(s, towards);
            towards = scale3(towards, inverse);
            if prepared.attenuated {
                let [constant, linear, quadratic] = light.attenuation;
                strength /= square.mul_add(quadratic, (square * inverse).mul_add(linear, constant));
            }
        }
        if let Some((axis, cutoff)) = &prepared.spot {
            let cosine = dot3(towards, splat3(s, axis));
            let falloff = pow(s, at_least(cosine, 0.0), F::splat(s, light.spot_exponent));
            strength = cosine.simd_ge(*cutoff).select(strength * falloff, zero);
        }
        let incidence = dot3(normal, towards);
        let diffuse = at_least(incidence, 0.0) * strength;
        for c in 0..3 {
            sum.ambient[c] = strength.mul_add(light.ambient[c], sum.ambient[c]);
            sum.diffuse[c] = diffuse.mul_add(light.diffuse[c], sum.diffuse[c]);
        }
        let lit = incidence.simd_gt(0.0);
        if let Some(exponent) = exponent
            && prepared.shines
            && lit.any_true()
        {
            let cosine = if prepared.positional || lighting.local_viewer {
                let mut halfway = [towards[0], towards[1], towards[2] + 1.0];
                if lighting.local_viewer {
                    let away = scale3(eye, inverse_length(s, eye));
                    halfway = [towards[0] - away[0], towards[1] - away[1], towards[2] - away[2]];
                }
                dot3(normal, halfway) * inverse_length(s, halfway)
            } else {
                dot3(normal, splat3(s, &prepared.halfway))
            };
            let specular = lit.select(pow(s, at_least(cosine, 0.0), exponent) * strength, zero);
            for c in 0..3 {
                sum.specular[c] = specular.mul_add(light.specular[c], sum.specular[c]);
            }
        }
    }
    sum
}

/// Section 2.14.5.
#[inline(always)]
fn lit_index<S: Isa>(received: &IncidentLight<S>, [ambient, diffuse, specular]: [F<S>; 3]) -> F<S> {
    let weights = splat3(ambient.simd, &[0.30, 0.59, 0.11]);
    let scattered = dot3(received.diffuse, weights);
    let reflected = dot3(received.specular, weights).min(1.0);
    let index = ambient + (scattered - scattered * reflected) * (diffuse - ambient) + reflected * (specular - ambient);
    index.min(specular)
}

/// An index, masked to eight whole bits, as a colour component.
#[inline(always)]
fn index_color<S: Isa>(index: F<S>) -> F<S> {
    (index * (1.0 / 256.0)).floor().mul_add(-256.0, index) * (1.0 / 255.0)
}

/// The colours of vertices when lighting is off.
#[simd]
pub fn pass_colors<S: Isa>(
    s: S,
    arguments: StageArguments,
    format: ColorFormat,
    vertices: &Range<u32>,
    out: &mut [Vec4],
) {
    let index_mode = arguments.pipeline.fragment.state.index_mode;
    let primary = arguments.inputs.column(if index_mode { Attribute::INDEX } else { Attribute::COLOR }, vertices);
    let secondary = match format {
        ColorFormat::Primary => AttributeColumn::UNUSED,
        _ => arguments.inputs.column(Attribute::SECONDARY_COLOR, vertices),
    };
    for (group, out) in out.chunks_exact_mut(LANES * Stage::Color(format).width()).enumerate() {
        let mut colors = [primary.load(s, group * LANES), secondary.load(s, group * LANES)];
        if index_mode {
            colors[0] = [index_color(colors[0][0]); 4];
        }
        store_side(s, format, &colors, (0, 1), &mut [[F::splat(s, 0.0); 4]; 2], out);
    }
}

/// Clamps and stores the colours of `side`, out of one or two `sides`. Packed colours wait in `packed` for the last.
#[inline(always)]
fn store_side<S: Isa>(
    s: S,
    format: ColorFormat,
    colors: &Colors<S>,
    (side, sides): (usize, usize),
    packed: &mut Colors<S>,
    out: &mut [Vec4],
) {
    let width = Stage::Color(format).width();
    for (which, (&[r, g, b, a], packed)) in colors.iter().zip(packed).enumerate() {
        if which == width {
            break;
        }
        if format == ColorFormat::Floats {
            let color = [limit(r, 0.0, 1.0), limit(g, 0.0, 1.0), limit(b, 0.0, 1.0), limit(a, 0.0, 1.0)];
            for side in side..2 {
                store_rows(s, color, &mut out[2 * which + side..], width);
            }
            continue;
        }
        [packed[2], packed[3]] = [pack(s, b, r), pack(s, g, a)];
        if side == 0 {
            [packed[0], packed[1]] = [packed[2], packed[3]];
        }
        if side + 1 == sides {
            store_rows(s, *packed, &mut out[which..], width);
        }
    }
}

/// Half of a `PackedColor`.
#[inline(always)]
fn pack<S: Isa>(s: S, low: F<S>, high: F<S>) -> F<S> {
    let (low, high) = (low.min(1.0) * f32::from(ONE), high.min(1.0) * f32::from(ONE));
    s.pack_halves(s.round_to_int(low), s.round_to_int(high)).max(0).bitcast()
}
