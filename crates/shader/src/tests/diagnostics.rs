//! What GLSL is refused, with what log, and which liberties are allowed.

use super::*;

fn log(source: &str) -> String {
    compile(Stage::Fragment, source.as_bytes()).map(drop).expect_err(source)
}

#[test]
fn the_log_gives_the_line_the_column_and_the_cause() {
    assert_eq!(log("void main() {\r\n  float a = b;\n}"), "0:2(13): error: `b` is not declared as a variable\n");
    assert_eq!(
        log("#define BAD 1 +\n#line 9 3\nint a =  BAD;"),
        "3:10(13): error: expected an expression, and found `;`\n"
    );
    assert_eq!(
        log("#extension GL_none : warn\n/* \n"),
        "0:1(1): warning: the extension `GL_none` is not supported\n0:2(1): error: the comment has no end\n"
    );
}

#[test]
fn each_rule_has_its_own_cause() {
    let cases = [
        ("#version 130", "`130` is not supported"),
        ("int a;\n#version 110", "must come before"),
        ("#extension GL_none : require", "not supported"),
        ("#define A 1\n#define A 2", "already defined"),
        ("#if 1", "no #endif"),
        ("#error out of luck", "#error out of luck"),
        ("float a = 1;", "`int` cannot initialize a `float`"),
        ("float a[2] = float[2](1.0, 2.0);", "needs `#version 120`"),
        ("float half;", "reserved word `half`"),
        ("int gl_a;", "reserved"),
        ("int a = 09;", "not a number"),
        ("int a = 5 % 2;", "`%` is reserved"),
        ("int a; float a;", "already declared"),
        ("uniform int n; float a[n];", "constant integer"),
        ("attribute vec4 a;", "only a vertex shader"),
        ("varying int a;", "made of floats"),
        ("sampler2D a;", "uniform or a parameter"),
        ("vec3 a = vec3(1.0, 2.0);", "cannot be constructed from (float, float)"),
        ("vec2 a = vec2(1.0).xz;", "no `.xz`"),
        ("float a = vec2(1.0)[2];", "outside"),
        ("vec3 a = mat2(1.0) * vec3(1.0);", "cannot be applied"),
        ("float a = sin(true);", "no function `sin(bool)`"),
        ("varying float v; void f() { v = 1.0; }", "read-only"),
        ("void f(out float a) { f(a + 1.0); }", "can be assigned to"),
        ("void f(vec2 v) { v.xx = v; }", "twice"),
        ("void f() { if (1) return; }", "must be a `bool`"),
        ("void f() { break; }", "within a loop"),
        ("int f() { return 1.0; }", "must return a `int`"),
        ("void f(int i) { gl_FragColor = gl_TexCoord[i]; }", "needs a length"),
        ("uniform sampler2D t; vec4 a = texture2DLod(t, vec2(0), 0.0);", "no function"),
        ("void f() { gl_FragData[0] = gl_FragColor = vec4(0); }", "both"),
        (
            "#version 120\nvoid f(float a, int b) {} void f(int a, float b) {} void g() { f(1, 1); }",
            "several functions",
        ),
    ];
    for (source, cause) in cases {
        let log = log(source);
        assert!(log.contains(cause), "{source}: {log}");
    }
}

#[test]
fn harmless_liberties_are_accepted() {
    let sources = [
        "\u{feff}// na\u{ef}ve\nfloat a = 1.5f;\0garbage",
        "float flat, smooth, sample, lowp; ;",
        "#if UNDEFINED\n#endif\nint a;\n#extension GL_ARB_shader_texture_lod : enable\n",
        "uniform float u; float g = u * 2.0; int i = max(1, 2);",
        "uniform sampler2DRect t; vec4 c = texture2DRect(t, gl_PointCoord);",
        "void f(gl_LightSourceParameters light) { gl_FragColor = light.diffuse; }",
    ];
    for source in sources {
        compile(Stage::Fragment, source.as_bytes()).unwrap_or_else(|log| panic!("{source}: {log}"));
    }
}
