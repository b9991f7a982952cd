//! Assembly programs.

use super::*;
use Stage::{Fragment, Vertex};

fn try_assemble(stage: Stage, body: &str) -> Result<AssemblyProgram, AssemblyError> {
    let header = if stage == Vertex { "!!ARBvp1.0" } else { "!!ARBfp1.0" };
    assemble(stage, format!("{header}\n{body}\nEND").as_bytes())
}

/// The colour in lane 1, where every attribute is (1, 2, 3, 4).
fn color(stage: Stage, body: &str) -> [f32; 4] {
    let state = |vector| match vector {
        StateVector::ProgramEnv(index) => [index.into(); 4],
        StateVector::MatrixRow { row, .. } => [0, 1, 2, 3].map(|column| (10 * row + column).into()),
        StateVector::FogParameters => [1.0, 0.0, 4.0, 0.25],
        _ => [0.0; 4],
    };
    match try_assemble(stage, body).unwrap().code {
        AssemblyCode::Vertex(stage) => written(&run(&stage.varyings, &[], state, counting)[1], Output::FrontColor),
        AssemblyCode::Fragment(kernel) => written(&run(&kernel, &[], state, counting)[1], Output::FragColor),
    }
}

#[test]
fn instructions_compute_what_the_specifications_say() {
    let cases = [
        (Vertex, "EXP result.color, {2.5}.x;", [4.0, 0.5, 32f32.sqrt(), 1.0]),
        (Vertex, "LOG result.color, -vertex.color.z;", [1.0, 1.5, 3f32.log2(), 1.0]),
        (Vertex, "LIT result.color, vertex.color.yyxz;", [1.0, 2.0, 8.0, 1.0]),
        (Vertex, "LIT result.color, {1, 0, 0, 0};", [1.0; 4]),
        (Vertex, "DST result.color, vertex.color, vertex.color.wzyx;", [1.0, 6.0, 3.0, 1.0]),
        (Vertex, "DPH result.color, vertex.color, vertex.color;", [18.0; 4]),
        (Vertex, "SWZ result.color, vertex.normal, -z, 0, w, -1;", [-3.0, 0.0, 1.0, -1.0]),
        (Vertex, "MOV result.color, state.matrix.texture[1].transpose.row[2];", [2.0, 12.0, 22.0, 32.0]),
        (
            Vertex,
            "ADDRESS a; PARAM p[] = {program.env[5..9]}; ARL a.x, vertex.color.y; SUB result.color, p[a.x + 70], p[a.x - 1];",
            [3.0; 4],
        ),
        (Fragment, "TEMP t; MOV t, fragment.color; MOV t.xy, t.yxzw; MOV result.color, t;", [2.0, 1.0, 3.0, 4.0]),
        (Fragment, "CMP result.color, {-1, 0, 1, -2}, fragment.color, 9;", [1.0, 9.0, 9.0, 4.0]),
        (Fragment, "LRP_SAT result.color, 0.25, fragment.color.abgr, -0.25;", [0.8125, 0.5625, 0.3125, 0.0625]),
        (Fragment, "TXP result.color, fragment.texcoord[1], texture[3], 2D;", [0.25, 0.5, 0.0, 3.0]),
        (
            Fragment,
            "OPTION ARB_fragment_program_shadow; TXB result.color, fragment.color, texture, SHADOW1D;",
            [1.0, 0.0, 3.0, 4.0],
        ),
        (Fragment, "OPTION ARB_fog_linear; MOV result.color, {1, 0.5, 2, 0.5};", [0.75, 0.375, 0.75, 0.5]),
    ];
    for (stage, body, expected) in cases {
        assert_close(color(stage, body), expected, body);
    }
}

#[test]
fn the_position_of_fixed_function_is_recognized() {
    let rows = ["x", "y", "z", "w"].iter().zip(0..);
    let products: String = rows
        .map(|(axis, row)| format!("DP4 result.position.{axis}, state.matrix.mvp.row[{row}], vertex.position;"))
        .collect();
    for body in ["OPTION ARB_position_invariant;", &products] {
        let AssemblyCode::Vertex(stage) = try_assemble(Vertex, body).unwrap().code else { panic!() };
        assert_eq!(stage.position_form, PositionForm::FixedFunction);
    }
}

#[test]
fn resources_are_counted() {
    let body = "TEMP a, b; PARAM p[] = {1, 2}; TEX a, fragment.texcoord, texture, 2D; TEX b, a, texture, 2D;
                MAD a, b, {3, 4}, {3, 4}; KIL fragment.color;";
    let expected = ResourceCounts {
        instructions: 4,
        alu_instructions: 1,
        texture_instructions: 3,
        texture_indirections: 2,
        temporaries: 2,
        parameters: 3,
        attributes: 2,
        address_registers: 0,
    };
    assert_eq!(try_assemble(Fragment, body).unwrap().counts, expected);
}

#[test]
fn an_error_has_its_position_and_cause() {
    let error = try_assemble(Vertex, "TEMP a;\nMOV a, b;").unwrap_err();
    assert_eq!(
        (error.position, &*error.message),
        (26, "line 3, column 8: expected a name that is declared, and found `b`")
    );
    let cases = [
        (Vertex, "TEMP a; MOV a.yx, a;", "write mask"),
        (Vertex, "TEMP a; MOV_SAT a, a;", "an instruction"),
        (Vertex, "TEMP a; RCP a, a;", "expected `.`"),
        (Vertex, "TEMP MOV;", "not reserved"),
        (Vertex, "ADDRESS a, b;", "more than 1 address"),
        (Vertex, "PARAM p[3] = {state.matrix.mvp};", "not its length"),
        (Vertex, "ADD result.color, vertex.normal, vertex.attrib[2];", "alias"),
        (Vertex, "OPTION ARB_position_invariant; MOV result.position, 0;", "position-invariant"),
        (Fragment, "OPTION ARB_fog_exp; OPTION ARB_fog_linear;", "conflicts"),
        (Fragment, "MOV result.color[1], 0;", "expected `,`"),
        (Fragment, "TEMP a; TEX a, a, texture, SHADOW2D;", "one of 1D"),
        (Fragment, "TEMP a; TEX a, a, texture, 2D; TEX a, a, texture[0], 3D;", "another target"),
    ];
    for (stage, body, cause) in cases {
        let message = try_assemble(stage, body).unwrap_err().message;
        assert!(message.contains(cause), "{body}: {message}");
    }
}
