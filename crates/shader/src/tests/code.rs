//! The shape of the kernels, on which the interpreter's speed depends.

use super::*;

/// The names of the instructions, such as `Dot` or `Ternary`.
fn outline(kernel: &Kernel) -> String {
    let name = |instruction| format!("{instruction:?}").split([' ', '(']).next().unwrap().to_owned();
    kernel.instructions.iter().map(name).collect::<Vec<_>>().join(" ")
}

#[test]
fn whole_operations_stay_whole_and_reuse_registers() {
    let kernel = fragment_kernel(
        "uniform mat3 m; uniform float a, b; varying vec3 n, l;
         void main() { gl_FragColor = vec4(max(dot(normalize(m * n), l), 0.0) * sqrt(a) + a * b); }",
    );
    assert_eq!(outline(&kernel), "Transform Normalize Dot Ternary");
    assert_eq!((kernel.registers, kernel.prologue.instructions.len()), (6, 2));
}

#[test]
fn counted_loops_unroll_and_others_count_once_for_a_batch() {
    let summing = |count| {
        format!(
            "uniform float w[3]; uniform int n; void main() {{ float x = gl_Color.x; for (int i = 0; i < {count}; i++) x *= w[i]; gl_FragColor = vec4(x); }}"
        )
    };
    assert_eq!(outline(&fragment_kernel(&summing("3"))), "Binary Binary Binary");
    assert_eq!(outline(&fragment_kernel(&summing("n"))), "Scalar Loop Scalar Break Scalar Binary Scalar Repeat End");
}

#[test]
fn only_a_costly_branch_is_tested() {
    let branching =
        |work| format!("void main() {{ float x = gl_Color.x; if (x < 0.5) x = {work}; gl_FragColor = vec4(x); }}");
    assert_eq!(outline(&fragment_kernel(&branching("2.0 * x"))), "Binary Binary Ternary");
    assert_eq!(outline(&fragment_kernel(&branching("pow(x, 7.5)"))), "Binary If Binary End Ternary");
}

#[test]
fn a_kernel_tells_what_it_needs() {
    let facts = |body| {
        let kernel = fragment_kernel(&format!("uniform sampler2D t; varying vec2 v; void main() {{ {body} }}"));
        (kernel.needs_derivatives(), kernel.discards(), kernel.writes_depth(), kernel.inputs[0].only_sampled)
    };
    assert_eq!(facts("gl_FragColor = texture2D(t, v.yx); if (false) discard;"), (false, false, false, true));
    assert_eq!(facts("gl_FragColor = texture2D(t, v * 2.0);"), (true, false, false, false));
    assert_eq!(facts("if (texture2D(t, v).a < v.x) discard;"), (false, true, false, false));
    assert_eq!(facts("gl_FragDepth = fwidth(v.x);"), (true, false, true, false));
}

#[test]
fn the_position_kernel_reads_only_what_the_position_needs() {
    let source = "void main() { gl_Position = gl_Vertex * gl_Vertex; gl_PointSize = gl_FogCoord; gl_FrontColor = sin(gl_Color); }";
    let stage = program(Stage::Vertex, source).vertex.unwrap();
    let inputs = |kernel: &Kernel| kernel.inputs.iter().map(|binding| binding.input).collect::<Vec<_>>();
    assert_eq!(inputs(&stage.position), [Input::Position, Input::FogCoord]);
    assert_eq!(inputs(&stage.varyings), [Input::Color]);
}
