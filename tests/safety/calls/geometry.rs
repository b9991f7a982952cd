//! Immediate mode, evaluators, selection and feedback.

use super::program::{Argument, Program};
use super::tokens::*;
use super::values::Kind::Reals;
use super::values::{COLOR_VALUE, Parameter, scalar};
use crate::window::with_context;
use evergl::gl::*;

actions! { p:
    50 => { block(p) },
    3 => { witnessed_block(p) },
    1 => { p.expand(|p| long_block(p)) },
    1 => Begin(p.token(PRIMITIVES)),
    12 => End(),
    2 => { vertex(p) },
    8 => { attribute(p) },
    4 => { rectangle(p) },
    4 => { vector(p, "RasterPos", &[2, 3, 4], "f f d i s", -0.9, 0.9) },
    2 => { vector(p, "WindowPos", &[2, 3], "f d i s", -5.0, 40.0) },

    4 => { map(p) },
    2 => { grid(p) },
    4 => { mesh(p) },
    1 => { let target = map_target(p).0; get_map(p, target) },

    1 => { let size = p.count(40); gl!(p.SelectBuffer(size, p.room(4 * size.max(0) as usize))); gl!(p.RenderMode(SELECT)) },
    1 => { feedback(p) },
    5 => RenderMode(p.token(&[RENDER])),
    1 => PassThrough(p.unit()),
    1 => InitNames(),
    2 => PushName(p.name()),
    1 => PopName(),
    1 => LoadName(p.name()),
}

const MATERIAL: &[Parameter] = &[
    (DIFFUSE, COLOR_VALUE),
    (AMBIENT, COLOR_VALUE),
    (SPECULAR, COLOR_VALUE),
    (EMISSION, COLOR_VALUE),
    (AMBIENT_AND_DIFFUSE, COLOR_VALUE),
    (SHININESS, Reals(1, 0.0, 128.0)),
    (COLOR_INDEXES, Reals(3, 0.0, 255.0)),
];

const EVERY_TYPE: &str = "f f d ub b s us i ui";

fn vector(p: &mut Program, stem: &str, sizes: &[usize], suffixes: &str, least: f64, greatest: f64) {
    let size = p.one_of(sizes);
    let mut values = p.doubles(size, least, greatest);
    if size == 4 && !p.one_in(4) {
        values[3] += 1.0;
    }
    let unit: &[Argument] = if stem == "MultiTexCoord" { &[p.numbered(TEXTURE0, 8).into()] } else { &[] };
    p.call_vector(&format!("{stem}{size}"), suffixes, unit, &values);
}

fn vertex(p: &mut Program) {
    match p.below(24) {
        20 => _ = gl!(p.ArrayElement(p.count(super::arrays::ELEMENTS - 1))),
        21 => vector(p, "EvalCoord", &[1, 2], "f d", 0.0, 1.0),
        22 => _ = gl!(p.EvalPoint1(p.int(0, 4))),
        23 => _ = gl!(p.EvalPoint2(p.int(0, 4), p.int(0, 4))),
        _ => vector(p, "Vertex", &[2, 3, 3, 4], "f f f f d i s", -1.2, 1.2),
    }
}

fn attribute(p: &mut Program) {
    match p.below(14) {
        0..3 => vector(p, "TexCoord", &[2, 2, 1, 3, 4], "f f d i s", -2.0, 2.0),
        3..5 => vector(p, "MultiTexCoord", &[2, 1, 3, 4], "f f d i s", -2.0, 2.0),
        5..8 => vector(p, "Color", &[3, 4], EVERY_TYPE, -0.2, 1.2),
        8 => vector(p, "SecondaryColor", &[3], EVERY_TYPE, 0.0, 1.0),
        9 | 10 => vector(p, "Normal", &[3], "f f d b s i", -1.0, 1.0),
        11 => {
            let (stem, suffixes) = p.one_of(&[("FogCoord", "f d"), ("Index", "f d i s ub")]);
            let value = p.double(0.0, 30.0);
            p.call_vector(stem, suffixes, &[], &[value]);
        }
        12 if p.one_in(2) => _ = gl!(p.EdgeFlag(p.flag())),
        12 => _ = gl!(p.EdgeFlagv(p.noise(1))),
        _ => {
            let side = p.token(SIDES);
            p.parameter("Material", &[side.into()], MATERIAL, true);
        }
    }
}

fn block(p: &mut Program) {
    gl!(p.Begin(p.token(PRIMITIVES)));
    let vertices = |p: &mut Program| {
        for _ in 0..3 + p.below(6) {
            (0..p.below(3)).for_each(|_| attribute(p));
            vertex(p);
        }
    };
    if p.one_in(4) {
        vertices(p)
    } else {
        p.expand(vertices)
    }
    gl!(p.End());
}

/// More small primitives than a batch holds.
fn long_block(p: &mut Program) {
    gl!(p.Begin(p.token(PRIMITIVES)));
    for at in 0..p.one_of(&[100, 100, 100, 1100, 4200]) {
        let [x, y] = [at / 64, at].map(|step| (step % 64) as f32 / 32.0 - 1.0);
        let z = if at % 50 == 0 { p.float(-1.0, 1.0) } else { 0.0 };
        // SAFETY: it takes no pointer.
        unsafe { evergl::abi::exports::glVertex3f(x + (at % 2) as f32 / 16.0, y, z) };
    }
    gl!(p.End());
}

/// Notes the states in which a draw reaches pixels. It has to wait for the workers, so few draws are witnessed.
pub fn witness(p: &mut Program, how: &'static str, draw: impl FnOnce(&mut Program)) {
    const STATES: [(GLenum, &str); 8] = [
        (TEXTURE_2D, "a 2D texture"),
        (TEXTURE_3D, "a 3D texture"),
        (TEXTURE_CUBE_MAP, "a cube map"),
        (LIGHTING, "lighting"),
        (BLEND, "blending"),
        (INDEX_MODE, "colour indexes"),
        (VERTEX_ARRAY_BUFFER_BINDING, "a vertex buffer"),
        (FRAMEBUFFER_BINDING, "a framebuffer object"),
    ];
    let shaded = || with_context(|context| context.renderer().counters()[evergl::frame::Counter::FragmentsShaded]);
    let before = shaded();
    draw(p);
    if shaded() > before {
        let states: Vec<_> = STATES.into_iter().filter(|state| p.get(state.0).unwrap_or(0) != 0).collect();
        p.reach.drawn_with.extend(states.iter().map(|state| state.1).chain([how]));
    }
}

fn witnessed_block(p: &mut Program) {
    witness(p, "immediate mode", block);
}

fn rectangle(p: &mut Program) {
    let corners = p.doubles(4, -1.2, 1.2);
    let (suffix, data_type) = p.suffix("f d i s");
    if p.one_in(2) {
        p.call_scalars("Rect", suffix, &[], &corners);
    } else {
        gl!(p, &format!("Rect{suffix}v"), p.array(data_type, &corners[..2]), p.array(data_type, &corners[2..]));
    }
}

/// A target, its number of dimensions, and the number of values in a control point.
fn map_target(p: &mut Program) -> (GLenum, usize, usize) {
    let dimensions = 1 + p.below(2);
    let kind = if p.one_in(2) { p.below(9) } else { 7 };
    let target = if dimensions == 1 { MAP1_COLOR_4 } else { MAP2_COLOR_4 } + kind as GLenum;
    let size = [4, 1, 3, 1, 2, 3, 4, 3, 4][kind];
    if p.is_wild() { (p.any_token(), dimensions, 4) } else { (target, dimensions, size) }
}

fn map(p: &mut Program) {
    let (target, dimensions, size) = map_target(p);
    let (suffix, data_type) = p.suffix("f d");
    let mut arguments = vec![target.into()];
    let mut len = size as i128;
    for _ in 0..dimensions {
        let stride = p.int(size as i32, 12);
        let order = p.int(1, 5);
        len += i128::from(stride.max(0)) * (i128::from(order.max(1)) - 1);
        let domain = [p.double(-1.0, 0.0), p.double(0.5, 1.0)].map(|end| scalar(data_type, end));
        arguments.extend(domain.into_iter().chain([stride.into(), order.into()]));
    }
    let points = (len < 5000).then(|| p.doubles(len as usize, -1.0, 1.0));
    arguments.push(points.map_or(0, |points| p.array(data_type, &points)).into());
    p.call(&format!("Map{dimensions}{suffix}"), &arguments);
    gl!(p.Enable(target));
}

fn get_map(p: &mut Program, target: GLenum) {
    let query = p.token(&[COEFF, ORDER, DOMAIN]);
    p.call_pointer("GetMap", "f d i", &[target.into(), query.into()], &[0.0; 30 * 30 * 4]);
}

fn grid(p: &mut Program) {
    let dimensions = 1 + p.below(2);
    let (suffix, data_type) = p.suffix("f d");
    let axis = |_| [p.int(1, 8).into(), scalar(data_type, p.double(0.0, 0.5)), scalar(data_type, p.double(0.5, 1.0))];
    let arguments: Vec<_> = (0..dimensions).flat_map(axis).collect();
    p.call(&format!("MapGrid{dimensions}{suffix}"), &arguments);
}

fn mesh(p: &mut Program) {
    let mode = p.token(&[FILL, LINE, POINT]);
    let i = p.int(0, 2);
    let j = p.int(0, 2);
    let [last_i, last_j] = [i, j].map(|first| first.saturating_add(p.count(8)));
    if p.one_in(3) {
        gl!(p.EvalMesh1(mode, i, last_i))
    } else {
        gl!(p.EvalMesh2(mode, i, last_i, j, last_j))
    };
}

fn feedback(p: &mut Program) {
    let size = p.count(100);
    let kind = p.token(&[_2D, _3D, _3D_COLOR, _3D_COLOR_TEXTURE, _4D_COLOR_TEXTURE]);
    gl!(p.FeedbackBuffer(size, kind, p.room(4 * size.max(0) as usize)));
    gl!(p.RenderMode(FEEDBACK));
}
