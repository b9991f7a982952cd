//! What GLSL computes.

use std::f32::consts::{FRAC_PI_2, FRAC_PI_3, FRAC_PI_4, FRAC_PI_6, PI};

use super::*;

/// The colour of each lane, where `x` and `n` are the lane's number as a float and as an integer.
fn colors(globals: &str, body: &str) -> Vec<[f32; 4]> {
    let main = format!("void main() {{ float x = gl_Color.x; int n = int(x); {body} }}");
    let program = program(Stage::Fragment, &format!("{globals}\n{main}"));
    let results = run(program.fragment.as_ref().unwrap(), &program.storage, |_| [0.0; 4], counting);
    results.iter().map(|result| written(result, Output::FragColor)).collect()
}

/// The value of `r` in each lane.
fn results(globals: &str, body: &str) -> Vec<f32> {
    colors(globals, &format!("float r = 0.0; {body} gl_FragColor = vec4(r);")).iter().map(|color| color[0]).collect()
}

#[test]
fn built_in_functions_give_the_same_on_constants_uniforms_and_inputs() {
    let cases = [
        (
            "vec4(asin(0.5 * X), acos(-0.5 * X), atan(X), atan(X, -X))",
            [FRAC_PI_6, 2.0 * FRAC_PI_3, FRAC_PI_4, 3.0 * FRAC_PI_4],
        ),
        ("vec4(atan(-X, 0.0), atan(0.0, -X), tan(radians(45.0 * X)), degrees(X))", [-FRAC_PI_2, PI, 1.0, 180.0 / PI]),
        ("vec4(mod(-X, 3.0), ceil(1.5 * X), sign(-X), fract(-0.25 * X))", [2.0, 2.0, -1.0, 0.75]),
        ("vec4(pow(-3.0 * X, 2.0), pow(4.0 * X, 1.5), log(exp(2.0 * X)), inversesqrt(4.0 * X))", [9.0, 8.0, 2.0, 0.5]),
        (
            "vec4(step(1.0, X), smoothstep(0.0, 4.0, X), mix(2.0, 4.0, 0.25 * X), clamp(X, 2.0, 3.0))",
            [1.0, 0.15625, 2.5, 2.0],
        ),
        ("vec4(cross(vec3(X, 0, 0), vec3(0, 2, 0)), distance(vec2(X), vec2(4, 5)))", [0.0, 0.0, 2.0, 5.0]),
        ("vec4(reflect(vec2(X, -X), vec2(0, 1)), faceforward(vec2(X, 2), vec2(X), vec2(X)))", [1.0, 1.0, -1.0, -2.0]),
        (
            "vec4(refract(vec2(0.6, -0.8) * X, vec2(0, 1), 4.0 / 3.0), refract(vec2(X, 0), vec2(0, 1), 2.0))",
            [0.8, -0.6, 0.0, 0.0],
        ),
        (
            "vec4(mat3x2(1, 2, 3, 4, 5, 6) * vec3(X, 0, 2), vec3(X, 0, 2) * mat2x3(1, 2, 3, 4, 5, 6))",
            [11.0, 14.0, 7.0, 16.0],
        ),
        ("vec4(transpose(outerProduct(vec2(X, 2), vec2(3, 4))))", [3.0, 4.0, 6.0, 8.0]),
        ("vec4(mat3(mat2(2.0 * X))[2], mat2(mat4(X))[1][1])", [0.0, 0.0, 1.0, 1.0]),
        ("vec4(int(-7.0 * X) / 2, bool(2.0 * X), all(not(bvec2(0, X))), vec2(X) != vec2(1, 2))", [-3.0, 1.0, 0.0, 1.0]),
    ];
    for (expression, expected) in cases {
        for one in ["const float X = 1.0;", "uniform float X = 1.0;", "#define X x"] {
            assert_close(colors(one, &format!("gl_FragColor = {expression};"))[1], expected, expression);
        }
    }
}

#[test]
fn operators_bind_and_short_circuit_as_in_c() {
    assert_eq!(results("", "r = 10.0 - 2.0 * 3.0 - 8.0 / 4.0 / 2.0 + -x;")[1], 2.0);
    assert_eq!(results("", "r = n == 0 ? 5.0 : n == 1 ? 6.0 : 7.0;")[..3], [5.0, 6.0, 7.0]);
    assert_eq!(results("", "if (n == 1 || ++r > 0.0 && (r += 2.0) < 0.0) r -= 10.0;")[..2], [3.0, -10.0]);
    assert_eq!(results("", "float a, b; a = b = x++; r = (a += 1.0, a * b + x);")[2], 9.0);
}

#[test]
fn lanes_leave_loops_and_functions_at_their_own_times() {
    assert_eq!(
        results("", "for (int i = 0; i < n; i++) { if (i == 1) continue; if (i == 4) break; r += float(i); }"),
        [0.0, 0.0, 0.0, 2.0, 5.0, 5.0, 5.0, 5.0]
    );
    let search =
        "int root(int n) { for (int i = 0; ; i++) for (int j = 0; j <= i; j++) if (i * j >= n) return 10 * i + j; }";
    assert_eq!(results(search, "r = float(root(n));"), [0.0, 11.0, 21.0, 22.0, 22.0, 32.0, 32.0, 33.0]);
    assert_eq!(
        results("", "float b = 1.0; do { float t = r; r = b; b += t; } while (--n > 0);")[5..],
        [5.0, 8.0, 13.0]
    );
}

#[test]
fn arguments_are_copied_in_and_out() {
    let function = "void f(float a, inout float b, out float c) { a += 1.0; c = b; b = a; }";
    assert_eq!(
        colors(function, "vec4 v = gl_Color; int i = 1; f(v.x, v[i++], v[i]); gl_FragColor = v;")[4],
        [4.0, 5.0, 5.0, 7.0]
    );
}

#[test]
fn an_index_out_of_range_reads_the_nearest_element_and_writes_nothing() {
    let uniforms = "uniform float before = 9.0; uniform float u[3] = float[](1, 2, 3); uniform float after = 9.0;";
    assert_eq!(results(uniforms, "r = u[n - 2] + before - after;"), [1.0, 1.0, 1.0, 2.0, 3.0, 3.0, 3.0, 3.0]);
    let local = "float a[2] = float[](1, 2); float b = 4.0; a[n - 1] = 0.0; r = a[0] + a[1] + b;";
    assert_eq!(results("", local)[..4], [7.0, 6.0, 5.0, 7.0]);
    let matrices = "uniform mat2 m[2] = mat2[](mat2(1, 2, 3, 4), mat2(5, 6, 7, 8));";
    assert_eq!(results(matrices, "r = m[n / 4][n - 1].yx[n - 3];"), [2.0, 2.0, 4.0, 4.0, 7.0, 7.0, 7.0, 7.0]);
}

#[test]
fn an_endless_loop_ends_at_the_stated_count() {
    assert_eq!(results("", "while (true) r += 1.0;")[0], crate::limits::LOOP_ITERATIONS as f32 + 1.0);
}

#[test]
fn a_discard_ends_a_loop_and_keeps_the_neighbours_derivatives() {
    let kernel = fragment_kernel(
        "void main() { float x = gl_Color.x; if (x == 1.0) discard; gl_FragColor = vec4(dFdx(x * x), dFdy(x), 0, 0);
         while (x > 6.5) discard; for (int i = 0; i < int(x); i++) gl_FragColor.z++; }",
    );
    let results = run(&kernel, &[], |_| [0.0; 4], counting);
    assert_eq!(results.iter().map(|lane| u8::from(lane.discarded)).collect::<Vec<_>>(), [0, 1, 0, 0, 0, 0, 0, 1]);
    assert_eq!(written(&results[0], Output::FragColor), [1.0, 2.0, 0.0, 0.0]);
    assert_eq!(written(&results[6], Output::FragColor), [13.0, 2.0, 6.0, 0.0]);
}

#[test]
fn lookups_pass_their_coordinates_and_level() {
    let samplers = "#extension GL_ARB_shader_texture_lod : require\nuniform sampler2D t; uniform sampler1DShadow s;";
    let lookup = |call| colors(samplers, &format!("gl_FragColor = {call};"))[1];
    assert_eq!(lookup("texture2DProj(t, gl_Color, 5.0)"), [0.25, 0.5, 0.0, 5.0]);
    assert_eq!(lookup("texture2DProjLod(t, gl_Color.wyy, 3.0)"), [2.0, 1.0, 0.0, 3.0]);
    assert_eq!(lookup("shadow1DGradARB(s, gl_Color.xyz, 2.0, 4.0)"), [1.0, 0.0, 3.0, 6.0]);
}

#[test]
fn an_array_of_samplers_takes_any_index() {
    let mut program = program(
        Stage::Fragment,
        "uniform sampler2D t[3]; void main() { gl_FragColor = texture2D(t[int(gl_Color.x)], vec2(0)); }",
    );
    set_uniform(&mut program, "t", &[5.0, 9.0, 2.0]);
    let results = run(program.fragment.as_ref().unwrap(), &program.storage, |_| [0.0; 4], counting);
    assert_eq!([0, 1, 2, 3].map(|lane| written(&results[lane], Output::FragColor)[3]), [5.0, 9.0, 2.0, 2.0]);
}

#[test]
fn built_in_uniforms_read_their_state() {
    let kernel = fragment_kernel(
        "void main() { gl_FragColor = vec4(gl_ModelViewMatrix[3].x, gl_NormalMatrix[2].y, gl_Fog.end,
         gl_LightSource[int(gl_Color.x)].spotCosCutoff); }",
    );
    let state = |vector| match vector {
        StateVector::MatrixRow { inverse, row, .. } => {
            [0, 1, 2, 3].map(|column| f32::from(100 * u8::from(inverse) + 10 * row + column))
        }
        StateVector::Light(light, LightProperty::SpotDirection) => [0.0, 0.0, 0.0, light.into()],
        StateVector::FogParameters => [0.0, 0.0, 7.0, 0.0],
        _ => panic!("{vector:?} is read"),
    };
    assert_eq!(written(&run(&kernel, &[], state, counting)[5], Output::FragColor), [3.0, 121.0, 7.0, 5.0]);
}

#[test]
fn macros_expand_as_in_c() {
    let cases = [
        ("#define F(a, b) a * b\n#define G F\n#define R G((1 + 2), G(2, 2))", 12.0),
        ("const float A = 2.0;\n#define A (A + B)\n#define B 1\n#define R A", 3.0),
        ("#define JOIN(a, b) a ## b\n#define N 5\n#define R JOIN(1, 2) + JOIN(, N) + \\\n__VERSION__", 137.0),
        ("#if defined(X) && 1 / 0 || X\n#error no\n#elif 1 << 2 == 4\n#define R 1\n#else\n#bad\n#endif", 1.0),
        ("#line 40\nconst int R = /*\n*/ __LINE__ + GL_ARB_draw_buffers + 0x10 + 010;", 67.0),
    ];
    for (definitions, expected) in cases {
        assert_eq!(results(definitions, "r = float(R);")[0], expected, "{definitions}");
    }
}

#[test]
fn a_loop_without_jumps_may_lie_between_two_with_them() {
    let body = "while (true) {
                    if (--n < 0) break;
                    for (float a = 0.0; a < x; a++) { if (a == 1.0) continue; while (true) { r++; break; } }
                }";
    assert_eq!(results("", body)[..4], [0.0, 1.0, 2.0, 6.0]);
}
