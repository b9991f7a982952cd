//! Joining shaders, and what a program reports of itself.

use super::*;
use Stage::{Fragment, Vertex};

const PLAIN_VERTEX: &str = "void main() { gl_Position = gl_Vertex; }";

#[test]
fn shaders_of_one_stage_share_functions_and_globals() {
    let first = "float g = 2.0; float a[]; void scale(); void main() { a[0] = 3.0; scale(); gl_FragColor = vec4(g, a[0], 0, 0); }";
    let second = "float g; float a[]; void scale() { a[4] = 5.0; g *= a[4]; }";
    let kernel = try_link(&[(Fragment, first), (Fragment, second)], &[]).unwrap().fragment.unwrap();
    assert_eq!(written(&run(&kernel, &[], |_| [0.0; 4], counting)[0], Output::FragColor), [10.0, 3.0, 0.0, 0.0]);
}

#[test]
fn each_link_error_has_its_own_cause() {
    let reads_v = "varying vec2 v; void main() { gl_FragColor = v.xyxy; }";
    let cases: [(&[(Stage, &str)], &str); 9] = [
        (&[(Fragment, "void f() {}")], "no function `main`"),
        (&[(Vertex, "void main() {}")], "gl_Position"),
        (&[(Fragment, "void f(); void main() { f(); }")], "never defined"),
        (&[(Fragment, "void f(); void g() { f(); } void f() { g(); } void main() { f(); }")], "recursive"),
        (&[(Vertex, PLAIN_VERTEX), (Vertex, PLAIN_VERTEX)], "two shaders"),
        (&[(Vertex, PLAIN_VERTEX), (Fragment, reads_v)], "does not declare"),
        (&[(Vertex, PLAIN_VERTEX), (Vertex, "varying vec2 v;"), (Fragment, reads_v)], "never writes"),
        (&[(Vertex, PLAIN_VERTEX), (Vertex, "varying vec3 v;"), (Fragment, reads_v)], "`vec3` in one stage"),
        (
            &[(Vertex, PLAIN_VERTEX), (Vertex, "uniform int u;"), (Fragment, "uniform float u; void main() {}")],
            "as a `int` and",
        ),
    ];
    for (sources, cause) in cases {
        let log = try_link(sources, &[]).unwrap_err();
        assert!(log.contains(cause), "{sources:?}: {log}");
    }
}

#[test]
fn active_uniforms_are_listed_by_member_with_their_initial_values() {
    let program = program(
        Fragment,
        "struct L { vec2 p; bool on[2]; }; uniform float unused; uniform L l[2]; uniform mat2 m = mat2(3);
         void main() { gl_FragColor = vec4(m * l[1].p, gl_NormalScale, gl_ClipPlane[2].x); }",
    );
    let listed: Vec<_> = program
        .uniforms
        .iter()
        .map(|it| (&*it.name, it.array_length, it.place.map(|at| (at.location, at.offset))))
        .collect();
    assert_eq!(
        listed,
        [
            ("l[0].p", None, Some((0, 0))),
            ("l[0].on", Some(2), Some((1, 2))),
            ("l[1].p", None, Some((3, 4))),
            ("l[1].on", Some(2), Some((4, 6))),
            ("m", None, Some((6, 8))),
            ("gl_NormalScale", None, None),
            ("gl_ClipPlane", Some(3), None),
        ]
    );
    assert_eq!(program.storage[8..], [3.0, 0.0, 0.0, 3.0]);
}

#[test]
fn attributes_take_their_bindings_and_then_the_lowest_free_locations() {
    let locations = |position: &str, bindings: &[(&str, u32)]| {
        let source = format!(
            "attribute vec4 a, b, unused; attribute mat2 m; void main() {{ gl_FrontColor = a + b + vec4(m[0], m[1]); gl_Position = {position}; }}"
        );
        try_link(&[(Vertex, &source)], bindings)
            .map(|it| it.attributes.iter().map(|it| it.location).collect::<Vec<_>>())
    };
    assert_eq!(locations("gl_Vertex", &[("b", 2)]).unwrap(), [Some(1), Some(2), Some(3), None]);
    assert_eq!(locations("ftransform()", &[("b", 2)]).unwrap(), [Some(1), Some(2), Some(3), None]);
    assert_eq!(locations("a * b", &[("m", 5)]).unwrap(), [Some(0), Some(1), Some(5)]);
    assert_eq!(locations("b", &[("m", 5)]).unwrap(), [Some(1), Some(0), Some(5)]);
    assert!(locations("b", &[("m", 15)]).unwrap_err().contains("does not fit"));
}

#[test]
fn only_the_varyings_that_are_read_are_packed() {
    let varyings = "varying vec3 a; varying vec4 b, dead; varying float c[2];";
    let vertex = format!(
        "{varyings} void main() {{ gl_Position = dead = gl_Vertex; a = gl_Normal - 1.0; b = gl_Color; c[1] = b.y * b.y; }}"
    );
    let fragment = format!("{varyings} void main() {{ vec4 unused = dead; gl_FragColor = vec4(a.zx, b.w, c[1]); }}");
    let program = try_link(&[(Vertex, &vertex), (Fragment, &fragment)], &[]).unwrap();
    let vertices = run(&program.vertex.unwrap().varyings, &[], |_| [0.0; 4], counting);
    assert_eq!(vertices[0].outputs.len(), 1);
    let packed = |lane, _| written(&vertices[lane], Output::Varying(0));
    assert_eq!(
        written(&run(&program.fragment.unwrap(), &[], |_| [0.0; 4], packed)[2], Output::FragColor),
        [3.0, 1.0, 5.0, 9.0]
    );
}

#[test]
fn the_form_of_the_position_is_recognized() {
    let form = |position: &str| {
        let uniforms =
            "uniform mat4 p = mat4(2), m = mat4(1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 5, 6, 7, 1); attribute vec3 a;";
        let program = program(Vertex, &format!("{uniforms} void main() {{ gl_Position = {position}; }}"));
        (program.vertex.unwrap(), program.storage)
    };
    for position in [
        "ftransform()",
        "gl_ModelViewProjectionMatrix * gl_Vertex",
        "gl_Vertex * gl_ModelViewProjectionMatrixTranspose",
    ] {
        assert_eq!(form(position).0.position_form, PositionForm::FixedFunction, "{position}");
    }
    for position in ["p * vec4(a * a, 1)", "p * gl_Vertex + vec4(a, 0)", "p * (gl_Vertex - m[3])"] {
        assert_eq!(form(position).0.position_form, PositionForm::General, "{position}");
    }
    let (stage, storage) = form("p * (m * vec4(a, 1))");
    let PositionForm::Affine { input: Input::Position, rows } = stage.position_form else { panic!("{stage:?}") };
    let mut table = Vec::new();
    stage.position.prologue.run(&storage, |_| [0.0; 4], &mut table);
    assert_eq!(rows[1].map(|weight| weight.read(&table, &[])), [0.0, 2.0, 0.0, 0.0, 12.0]);
    assert_eq!(
        written(&run(&stage.position, &storage, |_| [0.0; 4], counting)[1], Output::Position),
        [12.0, 16.0, 20.0, 2.0]
    );
}

#[test]
fn uniform_and_repeated_components_are_not_interpolated() {
    let vertex =
        "uniform float u; varying vec4 v; void main() { gl_Position = gl_Vertex; v = vec4(gl_Color.yy, 2.0 * u, 1); }";
    let fragment = "varying vec4 v; void main() { gl_FragColor = v; }";
    let mut program = try_link(&[(Vertex, vertex), (Fragment, fragment)], &[]).unwrap();
    set_uniform(&mut program, "u", &[4.0]);
    let vertices = run(&program.vertex.unwrap().varyings, &program.storage, |_| [0.0; 4], counting);
    assert_eq!(vertices[2].outputs, [(Output::Varying(0), [Some(3.0), None, None, None])]);
    let fragments = run(&program.fragment.unwrap(), &program.storage, |_| [0.0; 4], counting);
    assert_eq!(written(&fragments[5], Output::FragColor), [5.0, 5.0, 8.0, 1.0]);
}

#[test]
fn an_initializer_keeps_a_uniform_active() {
    assert_eq!(program(Fragment, "uniform float a = 2.0, b; void main() {}").storage, [2.0]);
}
