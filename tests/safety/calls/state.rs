//! Commands that set or read plain state.

use super::program::Program;
use super::tokens::*;
use super::values::Kind::{Reals, Token};
use super::values::{COLOR_VALUE, Parameter, SWITCH, size_of_type};
use evergl::gl::*;

actions! { p:
    40 => Enable(p.token(CAPABILITIES)),
    10 => Disable(p.token(CAPABILITIES)),
    1 => IsEnabled(p.any_token()),
    2 => { get(p) },
    1 => GetString(p.numbered(VENDOR, 4)),
    1 => GetError(),
    1 => Hint(p.numbered(PERSPECTIVE_CORRECTION_HINT, 5), p.numbered(DONT_CARE, 3)),
    3 => Flush(),
    1 => Finish(),
    2 => PushAttrib(if p.one_in(2) { -1 } else { 1 << p.below(32) }),
    2 => PopAttrib(),
    2 => PushClientAttrib(p.int(1, 3)),
    2 => PopClientAttrib(),

    3 => MatrixMode(p.numbered(MODELVIEW, 3)),
    2 => PushMatrix(),
    2 => PopMatrix(),
    5 => LoadIdentity(),
    2 => { matrix(p) },
    2 => { let by = p.doubles(3, -0.5, 0.5); p.call_scalars("Translate", "f d", &[], &by) },
    2 => { let by = p.doubles(3, 0.5, 2.0); p.call_scalars("Scale", "f d", &[], &by) },
    2 => { let turn = p.doubles(4, -40.0, 40.0); p.call_scalars("Rotate", "f d", &[], &turn) },
    2 => { view_volume(p) },
    2 => Viewport(p.int(-8, 8), p.int(-8, 8), p.int(0, 140), p.int(0, 140)),
    1 => DepthRange(p.double(0.0, 1.0), p.double(0.0, 1.0)),
    2 => { let plane = p.doubles(4, -1.0, 1.0); gl!(p.ClipPlane(p.numbered(CLIP_PLANE0, 8), p.array(DOUBLE, &plane))) },
    1 => GetClipPlane(p.numbered(CLIP_PLANE0, 8), p.room(32)),

    6 => { let light = p.numbered(LIGHT0, 8); p.parameter("Light", &[light.into()], LIGHT, true) },
    2 => { p.parameter("LightModel", &[], LIGHT_MODEL, false) },
    1 => ColorMaterial(p.token(SIDES), p.token(&[AMBIENT_AND_DIFFUSE, AMBIENT, DIFFUSE, SPECULAR, EMISSION])),
    4 => { let coordinate = p.token(&[S, T, R, Q]); p.parameter("TexGen", &[coordinate.into()], TEXGEN, true) },
    3 => { p.parameter("Fog", &[], FOG_PARAMETERS, false) },

    2 => ShadeModel(p.token(&[SMOOTH, FLAT])),
    2 => PointSize(p.float(0.0, 12.0)),
    2 => { p.parameter("PointParameter", &[], POINT_PARAMETERS, false) },
    2 => LineWidth(p.float(0.0, 6.0)),
    1 => LineStipple(p.int(1, 4), p.below(1 << 16)),
    1 => CullFace(p.token(SIDES)),
    1 => FrontFace(p.token(&[CCW, CW])),
    3 => PolygonMode(p.token(SIDES), p.token(&[FILL, LINE, POINT])),
    1 => PolygonOffset(p.float(-2.0, 2.0), p.float(-2.0, 2.0)),

    2 => Scissor(p.int(-4, 30), p.int(-4, 30), p.int(0, 100), p.int(0, 100)),
    1 => SampleCoverage(p.unit(), p.flag()),
    2 => AlphaFunc(p.token(COMPARISONS), p.unit()),
    1 => ActiveStencilFaceEXT(p.token(&[FRONT, BACK])),
    2 => StencilFunc(p.token(COMPARISONS), p.int(0, 3), p.int(253, 255)),
    2 => StencilOp(p.token(STENCIL_OPS), p.token(STENCIL_OPS), p.token(STENCIL_OPS)),
    1 => StencilMask(p.int(0, 255)),
    1 => StencilFuncSeparate(p.token(SIDES), p.token(COMPARISONS), p.int(0, 3), p.int(253, 255)),
    1 => StencilFuncSeparateATI(p.token(COMPARISONS), p.token(COMPARISONS), p.int(0, 3), p.int(253, 255)),
    1 => StencilOpSeparate(p.token(SIDES), p.token(STENCIL_OPS), p.token(STENCIL_OPS), p.token(STENCIL_OPS)),
    1 => StencilMaskSeparate(p.token(SIDES), p.int(0, 255)),
    3 => DepthFunc(p.token(COMPARISONS)),
    2 => DepthMask(p.flag()),
    3 => BlendFunc(p.token(FACTORS), p.token(FACTORS)),
    1 => BlendFuncSeparate(p.token(FACTORS), p.token(FACTORS), p.token(FACTORS), p.token(FACTORS)),
    1 => BlendEquation(p.token(EQUATIONS)),
    1 => BlendEquationSeparateEXT(p.token(EQUATIONS), p.token(EQUATIONS)),
    1 => BlendColor(p.unit(), p.unit(), p.unit(), p.unit()),
    1 => LogicOp(CLEAR.wrapping_add_signed(p.int(0, 15))),
    1 => ColorMask(p.flag(), p.flag(), p.flag(), p.flag()),
    1 => IndexMask(p.int(0, 255)),
}

const LIGHT: &[Parameter] = &[
    (AMBIENT, COLOR_VALUE),
    (DIFFUSE, COLOR_VALUE),
    (SPECULAR, COLOR_VALUE),
    (POSITION, Reals(4, -2.0, 2.0)),
    (SPOT_DIRECTION, Reals(3, -1.0, 1.0)),
    (SPOT_EXPONENT, Reals(1, 0.0, 128.0)),
    (SPOT_CUTOFF, Reals(1, 0.0, 90.0)),
    (CONSTANT_ATTENUATION, Reals(1, 0.0, 1.0)),
    (LINEAR_ATTENUATION, Reals(1, 0.0, 1.0)),
    (QUADRATIC_ATTENUATION, Reals(1, 0.0, 1.0)),
];

const LIGHT_MODEL: &[Parameter] = &[
    (LIGHT_MODEL_AMBIENT, COLOR_VALUE),
    (LIGHT_MODEL_LOCAL_VIEWER, SWITCH),
    (LIGHT_MODEL_TWO_SIDE, SWITCH),
    (LIGHT_MODEL_COLOR_CONTROL, Token(&[SINGLE_COLOR, SEPARATE_SPECULAR_COLOR])),
];

const TEXGEN: &[Parameter] = &[
    (TEXTURE_GEN_MODE, Token(&[OBJECT_LINEAR, EYE_LINEAR, SPHERE_MAP, NORMAL_MAP, REFLECTION_MAP])),
    (OBJECT_PLANE, Reals(4, -2.0, 2.0)),
    (EYE_PLANE, Reals(4, -2.0, 2.0)),
];

const FOG_PARAMETERS: &[Parameter] = &[
    (FOG_MODE, Token(&[LINEAR, EXP, EXP2])),
    (FOG_DENSITY, Reals(1, 0.0, 2.0)),
    (FOG_START, Reals(1, 0.0, 2.0)),
    (FOG_END, Reals(1, 0.0, 2.0)),
    (FOG_INDEX, Reals(1, 0.0, 255.0)),
    (FOG_COLOR, COLOR_VALUE),
    (FOG_COORD_SRC, Token(&[FOG_COORD, FRAGMENT_DEPTH])),
    (FOG_DISTANCE_MODE_NV, Token(&[EYE_RADIAL_NV, EYE_PLANE, EYE_PLANE_ABSOLUTE_NV])),
];

const POINT_PARAMETERS: &[Parameter] = &[
    (POINT_SIZE_MIN, Reals(1, 0.0, 8.0)),
    (POINT_SIZE_MAX, Reals(1, 0.0, 40.0)),
    (POINT_FADE_THRESHOLD_SIZE, Reals(1, 0.0, 4.0)),
    (POINT_DISTANCE_ATTENUATION, Reals(3, 0.0, 1.0)),
];

/// Asks for a run of tokens, as few of them name anything. A matrix is the longest answer.
fn get(p: &mut Program) {
    let forms = [("GetIntegerv", INT), ("GetFloatv", FLOAT), ("GetDoublev", DOUBLE), ("GetBooleanv", BYTE)];
    let (command, data_type) = p.one_of(&forms);
    let first = p.any_token();
    let room = p.room(16 * size_of_type(data_type));
    for offset in 0..16 {
        gl!(p, command, first.wrapping_add(offset), room);
    }
}

fn matrix(p: &mut Program) {
    let mut matrix = p.doubles(16, -0.3, 0.3);
    matrix.iter_mut().step_by(5).for_each(|diagonal| *diagonal += 1.0);
    let stem = p.one_of(&["LoadMatrix", "MultMatrix", "LoadTransposeMatrix", "MultTransposeMatrix"]);
    let (suffix, data_type) = p.suffix("f d");
    gl!(p, &format!("{stem}{suffix}"), p.array(data_type, &matrix));
}

/// A projection that keeps the usual vertices in view.
fn view_volume(p: &mut Program) {
    let [left, right, bottom, top, near] = [-1.0, 0.5, -1.0, 0.5, 0.5].map(|least| p.double(least, least + 0.5));
    gl!(p, p.one_of(&["Frustum", "Ortho"]), left, right, bottom, top, near, p.double(2.0, 9.0));
    gl!(p.Translatef(0.0f32, 0.0f32, -1.5f32));
}
