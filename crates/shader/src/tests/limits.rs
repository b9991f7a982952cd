//! Hostile text ends in a result or a log, on a small stack. These run without optimization too, whose frames are
//! the largest.

use super::*;
use crate::limits::*;

const STACK: usize = 128 << 10;

fn build(source: String) -> Result<(), String> {
    let work = move || try_link(&[(Stage::Fragment, &format!("#version 120\n{source}"))], &[]).map(drop);
    std::thread::Builder::new().stack_size(STACK).spawn(work).unwrap().join().unwrap()
}

fn in_main(body: &str) -> String {
    format!("void main() {{ float x = gl_Color.x; {body} gl_FragColor = vec4(x); }}")
}

fn nest(open: &str, middle: &str, close: &str, depth: usize) -> String {
    format!("{}{middle}{}", open.repeat(depth), close.repeat(depth))
}

fn each(count: usize, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect()
}

fn assert_refused(source: String, cause: &str) {
    let log = build(source).expect_err(cause);
    assert!(log.contains(cause), "{log}");
}

#[test]
fn expressions_chains_and_calls_have_no_limit_of_depth() {
    const DEPTH: usize = 2000;
    for (open, close) in [("(", ")"), ("sin(", ")"), ("- ", ""), ("x + ", ""), ("x = ", ""), ("x > 1.0 ? 2.0 : ", "")] {
        build(in_main(&format!("x = {};", nest(open, "x", close, DEPTH)))).unwrap();
    }
    build(in_main(&each(DEPTH, |n| format!("if (x == {n}.0) x = 0.5; else ")))).unwrap();
    let functions = each(DEPTH, |n| format!("float f{}(float x) {{ return f{n}(x) + 1.0; }}", n + 1));
    build(format!("float f0(float x) {{ return x; }} {functions} {}", in_main(&format!("x = f{DEPTH}(x);")))).unwrap();
    let macros = each(DEPTH, |n| format!("#define M{} M{n}\n", n + 1));
    build(format!("#define M0 x\n{macros}{}", in_main(&format!("x *= M{DEPTH};")))).unwrap();
}

#[test]
fn nesting_reaches_its_limit_and_no_further() {
    let statements =
        [("{", "}"), ("if (x > 0.0) {", "}"), ("for (; x < 9.0; x++) {", "}"), ("do {", "} while (x < 1.0);")];
    let innermost = "const float c = sqrt(2.0); x += gl_LightSource[0].position[1] * c;";
    let check = |source: &dyn Fn(usize) -> String| {
        build(source(NESTING)).unwrap();
        assert_refused(source(NESTING + 1), "more than 48 deep");
    };
    for (open, close) in statements {
        check(&|depth| in_main(&nest(open, innermost, close, depth)));
    }
    check(&|depth| format!("#define F(a) a\n{}", in_main(&nest("F(", "", ")", depth).replace("()", "(;)"))));
    check(&|depth| format!("#if {}\n#endif\nvoid main() {{}}", nest("(", "1", ")", depth)));
    check(&|depth| {
        let structures = each(depth - 1, |n| format!("struct S{} {{ S{n} s; }};", n + 1));
        format!("struct S0 {{ float f; }}; {structures} uniform S{} u; void main() {{ u; }}", depth - 1)
    });
    assert_refused(format!("float a[{}];", nest("int[", "1", "](1)[0]", NESTING)), "deep");
}

#[test]
fn text_that_grows_exponentially_is_refused() {
    let macros = each(40, |n| format!("#define M{} M{n} M{n}\n", n + 1));
    assert_refused(format!("#define M0 {}\n{macros}M40", "x".repeat(10_000)), "expands to more than");
    let doubling = |work, depth| {
        let functions = each(depth, |n| format!("void f{}() {{ f{n}(); f{n}(); }}", n + 1));
        format!("float a[10000], g; void f0() {{ {work} }} {functions} void main() {{ g = gl_Color.x; f{depth}(); }}")
    };
    assert_refused(doubling("", 70), "steps");
    assert_refused(doubling("a = a;", 12), "steps");
    assert_refused(doubling("a[int(g++)] = g;", 12), "operations");
    assert_refused(
        format!("struct S0 {{ vec4 v; }}; {}", each(40, |n| format!("struct S{} {{ S{n} a, b; }};", n + 1))),
        "components",
    );
}

#[test]
fn resources_reach_their_limits_and_no_further() {
    let check = |limit: usize, cause: &str, source: &dyn Fn(usize) -> String| {
        build(source(limit)).unwrap();
        assert_refused(source(limit + 1), cause);
    };
    check(UNIFORM_COMPONENTS, "uniforms", &|n| format!("uniform float u[{n}]; {}", in_main("x = u[int(x)];")));
    check(VARYING_FLOATS, "varyings", &|n| format!("varying float v[{n}]; {}", in_main("x = v[int(x)];")));
    check(TEXTURE_IMAGE_UNITS, "samplers", &|n| {
        format!("uniform sampler1D t[{n}]; {}", in_main("x = texture1D(t[0], x).x;"))
    });
    check(TYPE_COMPONENTS, "components", &|n| in_main(&format!("float a[{n}];")));
    check(OVERLOADS, "overloads", &|n| each(n, |length| format!("void f(int a[{}]);", length + 1)) + &in_main(""));
    assert_refused(" ".repeat(SOURCE_BYTES), "longer than");
    let instructions = |n| format!("!!ARBvp1.0 TEMP t; {} END", "MOV t, t;".repeat(n));
    assemble(Stage::Vertex, instructions(PROGRAM_INSTRUCTIONS).as_bytes()).unwrap();
    assert!(
        assemble(Stage::Vertex, instructions(PROGRAM_INSTRUCTIONS + 1).as_bytes())
            .unwrap_err()
            .message
            .contains("instructions")
    );
}
