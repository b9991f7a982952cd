//! GLSL and assembly programs, generic attributes and instances. The compiler's own fuzzer tries wild text; these
//! programs are valid, and between them take every way through the pipeline.

use super::arrays::{index_type, indices, place, range};
use super::program::Program;
use super::tokens::*;
use super::values::size_of_type;
use evergl::gl::*;

actions! { p:
    4 => { whole_program(p) },
    4 => UseProgram(if p.one_in(2) { object(p) } else { 0 }),
    1 => { gl!(p, p.one_of(OBJECT_COMMANDS), object(p)) },
    1 => { gl!(p, p.one_of(&["AttachShader", "DetachShader"]), object(p), object(p)) },
    1 => { source(p) },
    2 => { ask_object(p) },
    2 => { ask_variable(p) },
    6 => { set_uniform(p) },
    1 => GetHandleARB(p.token(&[PROGRAM_OBJECT_ARB])),

    2 => { whole_assembly_program(p) },
    4 => { gl!(p, p.one_of(&["Disable", "Disable", "Enable"]), p.one_of(SWITCHES)) },
    1 => { let command = p.one_of(&["GenProgramsARB", "DeleteProgramsARB"]); p.call_names(command) },
    1 => IsProgramARB(p.name()),
    2 => { program_parameter(p) },
    1 => { ask_assembly_program(p) },

    3 => { generic_pointer(p) },
    2 => DisableVertexAttribArray(p.int(0, 3)),
    2 => { generic_value(p) },
    1 => { ask_generic(p) },
    1 => VertexAttribDivisorARB(p.int(0, 3), p.int(0, 2)),
    3 => { draw_instances(p) },
}

const OBJECT_COMMANDS: &[&str] = &[
    "CompileShader",
    "LinkProgram",
    "ValidateProgram",
    "IsShader",
    "IsProgram",
    "DeleteShader",
    "DeleteProgram",
    "DeleteObjectARB",
];
const TARGETS: &[GLenum] = &[VERTEX_PROGRAM_ARB, FRAGMENT_PROGRAM_ARB];
const SWITCHES: &[GLenum] =
    &[VERTEX_PROGRAM_ARB, FRAGMENT_PROGRAM_ARB, VERTEX_PROGRAM_POINT_SIZE, VERTEX_PROGRAM_TWO_SIDE];

/// What every shader begins with: a uniform for each command that sets one, as [`UNIFORMS`] lists them.
const DECLARATIONS: &str = "#version 120
    #extension GL_ARB_shader_texture_lod : require
    uniform float f1[3]; uniform vec2 f2; uniform vec3 f3; uniform vec4 f4;
    uniform int i1; uniform ivec2 i2; uniform bvec3 i3; uniform ivec4 i4;
    uniform mat2 m2; uniform mat3 m3; uniform mat4 m4 = mat4(1);
    uniform mat2x3 m23; uniform mat2x4 m24; uniform mat3x2 m32; uniform mat3x4 m34; uniform mat4x2 m42; uniform mat4x3 m43;
    uniform sampler2D flat_map; uniform samplerCube cube_map; uniform sampler3D solid_map; uniform sampler2DShadow depths;
    varying vec4 shared_value;
    float all_uniforms() {
        return f2.x + f3.x + f4.x + float(i1 + i2.x + i4.x) + float(i3.x) + m2[0].x + m3[0].x + m4[0].y
            + m23[0].x + m24[0].x + m32[0].x + m34[0].x + m42[0].x + m43[0].x;
    }\n";

/// The name of each uniform, the stem of its command, and its components.
#[rustfmt::skip]
const UNIFORMS: &[(&str, &str, usize)] = &[
    ("f1", "1f", 1), ("f1[2]", "1f", 1), ("f2", "2f", 2), ("f3", "3f", 3), ("f4", "4f", 4),
    ("i1", "1i", 1), ("i2", "2i", 2), ("i3", "3i", 3), ("i4", "4i", 4),
    ("flat_map", "1i", 1), ("cube_map", "1i", 1), ("solid_map", "1i", 1), ("depths", "1i", 1),
    ("m2", "Matrix2f", 4), ("m3", "Matrix3f", 9), ("m4", "Matrix4f", 16), ("m23", "Matrix2x3f", 6),
    ("m24", "Matrix2x4f", 8), ("m32", "Matrix3x2f", 6), ("m34", "Matrix3x4f", 12), ("m42", "Matrix4x2f", 8),
    ("m43", "Matrix4x3f", 12),
];

const VERTEX_SHADERS: &[&str] = &[
    "void main() {
        gl_Position = ftransform();
        gl_FrontColor = gl_Color * gl_FrontLightProduct[1].diffuse + all_uniforms();
        gl_BackColor = gl_FrontMaterial.emission;
        gl_TexCoord[0] = gl_TextureMatrix[1] * gl_MultiTexCoord0;
        shared_value = vec4(gl_NormalMatrix * gl_Normal, 1);
    }",
    "attribute vec4 extra;
    void main() {
        gl_Position = m4 * vec4(gl_Vertex.xyz, 1);
        gl_ClipVertex = extra;
        gl_PointSize = extra.x * 20.0 + all_uniforms();
        gl_FogFragCoord = f1[int(extra.y)];
        shared_value = extra;
    }",
    "attribute vec4 extra;
    void main() {
        gl_Position = sin(gl_Vertex + extra) + texture2DLod(flat_map, extra.xy, extra.z) * all_uniforms();
        gl_FrontColor = shared_value = gl_Vertex;
    }",
];

const FRAGMENT_SHADERS: &[&str] = &[
    "void main() { gl_FragColor = gl_Color * texture2DProj(flat_map, gl_TexCoord[0]) + all_uniforms(); }",
    "void main() {
        gl_FragData[0] = textureCube(cube_map, shared_value.xyz, f1[0]) + dFdx(shared_value) + all_uniforms();
        gl_FragData[1] = texture2DGradARB(flat_map, gl_PointCoord, shared_value.xy, f2);
    }",
    "void main() {
        if (gl_FragCoord.w < f1[1] || gl_FrontFacing && gl_SecondaryColor.r > 0.5) discard;
        gl_FragColor = texture3D(solid_map, gl_TexCoord[1].xyz / gl_FogFragCoord);
        gl_FragDepth = gl_FragCoord.z + all_uniforms();
    }",
    "void main() { gl_FragColor = shadow2DProj(depths, gl_TexCoord[0]) + f1[int(gl_FragCoord.x * f4.x)]; }",
];

const ASSEMBLY_PROGRAMS: &[(GLenum, &str)] = &[
    (VERTEX_PROGRAM_ARB, "!!ARBvp1.0 OPTION ARB_position_invariant; MOV result.color, state.material.diffuse; END"),
    (
        VERTEX_PROGRAM_ARB,
        "!!ARBvp1.0 PARAM bank[] = {program.env[0..3]}; ADDRESS at; ARL at.x, vertex.attrib[1].x;
        ADD result.position, vertex.position, bank[at.x]; MOV result.texcoord, program.local[1]; END",
    ),
    (FRAGMENT_PROGRAM_ARB, "!!ARBfp1.0 OPTION ARB_fog_exp; TXB result.color, fragment.texcoord, texture[1], 2D; END"),
    (FRAGMENT_PROGRAM_ARB, "!!ARBfp1.0 KIL program.env[0]; TEX result.color, fragment.position, texture, RECT; END"),
];

/// The name of a shader or program object, which the library hands out in order.
fn object(p: &mut Program) -> i32 {
    p.int(0, 7)
}

fn c_string(p: &mut Program, text: &str) -> usize {
    p.lend(&[text.as_bytes(), &[0]].concat(), false)
}

/// Gives `shader` the declarations with a terminator, and then `text` with a length and none.
fn set_source(p: &mut Program, shader: i32, text: &str) {
    let text = if p.is_wild() { &text[..p.below(text.len())] } else { text };
    let strings = [c_string(p, DECLARATIONS), p.lend(text.as_bytes(), false)].map(usize::to_ne_bytes);
    let lengths = p.array(INT, &[-1.0, text.len() as f64]);
    let count = if p.is_wild() { p.count(2) } else { 2 };
    gl!(p.ShaderSource(shader, count, p.lend(strings.as_flattened(), false), lengths));
}

fn source(p: &mut Program) {
    let shader = object(p);
    let text = p.one_of(FRAGMENT_SHADERS);
    set_source(p, shader, text);
}

fn whole_program(p: &mut Program) {
    let program = gl!(p.CreateProgram()) as i32;
    for (shader_type, sources) in [(VERTEX_SHADER, VERTEX_SHADERS), (FRAGMENT_SHADER, FRAGMENT_SHADERS)] {
        if !p.one_in(4) {
            let shader = gl!(p.CreateShader(p.token(&[shader_type]))) as i32;
            let text = p.one_of(sources);
            set_source(p, shader, text);
            gl!(p.CompileShader(shader));
            gl!(p.AttachShader(program, shader));
        }
    }
    gl!(p.BindAttribLocation(program, p.int(0, 3), c_string(p, "extra")));
    gl!(p.LinkProgram(program));
    gl!(p.ValidateProgram(program));
    gl!(p.UseProgram(program));
    for (unit, name) in (1..).zip(["cube_map", "solid_map", "depths"]) {
        let location = gl!(p.GetUniformLocation(program, c_string(p, name))) as i32;
        gl!(p.Uniform1i(location, unit));
    }
    (0..p.below(6)).for_each(|_| set_uniform(p));
}

fn set_uniform(p: &mut Program) {
    let (name, stem, components) = p.one_of(UNIFORMS);
    let program = p.get(CURRENT_PROGRAM).unwrap_or(0);
    let found = gl!(p.GetUniformLocation(program, c_string(p, name))) as i32;
    let location = if p.is_wild() { p.int(-1, 30) } else { found };
    let count = if p.one_in(4) { p.count(4) } else { 1 };
    let values = p.doubles(components * count.max(1) as usize, 0.0, 3.0);
    let (size, suffix) = stem.split_at(stem.len() - 1);
    let array = p.array(if suffix == "i" { INT } else { FLOAT }, &values);
    if stem.starts_with("Matrix") {
        gl!(p, &format!("Uniform{stem}v"), location, count, p.flag(), array);
    } else if p.one_in(2) {
        gl!(p, &format!("Uniform{stem}v"), location, count, array);
    } else {
        p.call_scalars(&format!("Uniform{size}"), suffix, &[location.into()], &values[..components]);
    }
}

fn ask_object(p: &mut Program) {
    let name = object(p);
    let capacity = p.count(40);
    let bytes = capacity.max(0) as usize;
    match p.below(3) {
        0 => {
            let command =
                p.one_of(&["GetShaderiv", "GetProgramiv", "GetObjectParameterivARB", "GetObjectParameterfvARB"]);
            gl!(p, command, name, p.numbered(DELETE_STATUS, 11), p.room(4))
        }
        1 => {
            let command = p.one_of(&["GetShaderInfoLog", "GetProgramInfoLog", "GetInfoLogARB", "GetShaderSource"]);
            gl!(p, command, name, capacity, p.room(4), p.room(bytes))
        }
        _ => gl!(
            p,
            p.one_of(&["GetAttachedShaders", "GetAttachedObjectsARB"]),
            name,
            capacity,
            p.room(4),
            p.room(4 * bytes)
        ),
    };
}

fn ask_variable(p: &mut Program) {
    let program = if p.one_in(2) { object(p) } else { p.get(CURRENT_PROGRAM).unwrap_or(0) };
    let capacity = p.count(12);
    match p.below(3) {
        0 => {
            let command = p.one_of(&["GetActiveAttrib", "GetActiveUniform"]);
            gl!(
                p,
                command,
                program,
                p.int(0, 2),
                capacity,
                p.room(4),
                p.room(4),
                p.room(4),
                p.room(capacity.max(0) as usize)
            )
        }
        1 => gl!(p.GetAttribLocation(program, c_string(p, "extra"))),
        _ => gl!(p, p.one_of(&["GetUniformfv", "GetUniformiv"]), program, p.int(0, 24), p.room(64)),
    };
}

fn whole_assembly_program(p: &mut Program) {
    let (target, text) = p.one_of(ASSEMBLY_PROGRAMS);
    let length = if p.is_wild() { p.count(text.len() as i32) } else { text.len() as i32 };
    let string = p.lend(&text.as_bytes()[..length.max(0) as usize], false);
    gl!(p.BindProgramARB(p.token(&[target]), p.name()));
    gl!(p.ProgramStringARB(p.token(&[target]), p.token(&[PROGRAM_FORMAT_ASCII_ARB]), length, string));
    gl!(p.Enable(target));
}

fn program_parameter(p: &mut Program) {
    let bank = p.one_of(&["Env", "Local"]);
    let target = p.token(TARGETS);
    let index = p.int(0, 3);
    let count = p.count(3);
    let values = p.doubles(4 * count.max(1) as usize, -1.0, 1.0);
    match p.below(3) {
        0 => gl!(p, &format!("Program{bank}Parameter4dvARB"), target, index, p.array(DOUBLE, &values[..4])),
        1 => gl!(p, &format!("Program{bank}Parameters4fvEXT"), target, index, count, p.array(FLOAT, &values)),
        _ => gl!(p, &format!("GetProgram{bank}ParameterfvARB"), target, index, p.room(16)),
    };
}

fn ask_assembly_program(p: &mut Program) {
    let target = p.token(TARGETS);
    gl!(p.GetProgramivARB(target, p.numbered(PROGRAM_INSTRUCTIONS_ARB, 23), p.room(4)));
    let mut length = 0_i32;
    gl!(p.GetProgramivARB(target, PROGRAM_LENGTH_ARB, (&raw mut length).expose_provenance()));
    gl!(p.GetProgramStringARB(target, p.token(&[PROGRAM_STRING_ARB]), p.room(length as usize)));
}

fn generic_pointer(p: &mut Program) {
    let index = p.int(0, 3);
    let size = p.int(1, 4);
    let data_type = p.token(ARRAY_TYPES);
    let stride = if p.one_in(2) { p.int(1, 32) } else { 0 };
    let pointer = place(p, data_type, size.clamp(1, 4) as usize * size_of_type(data_type), stride);
    gl!(p.VertexAttribPointer(index, size, data_type, p.flag(), stride, pointer));
    gl!(p.EnableVertexAttribArray(index));
}

fn generic_value(p: &mut Program) {
    let index = [p.int(0, 3).into()];
    let values = p.doubles(4, -1.0, 2.0);
    match p.below(3) {
        0 => p.call_scalars("VertexAttrib2", "f d s", &index, &values[..2]),
        1 => p.call_pointer("VertexAttrib4", "f d s b i ub us ui", &index, &values),
        _ => p.call_pointer("VertexAttrib4N", "b s i ub us ui", &index, &values),
    }
}

fn ask_generic(p: &mut Program) {
    let pname = p.token(&[CURRENT_VERTEX_ATTRIB, VERTEX_ATTRIB_ARRAY_SIZE, VERTEX_ATTRIB_ARRAY_DIVISOR]);
    gl!(p.GetVertexAttribfv(p.int(0, 3), pname, p.room(if pname == CURRENT_VERTEX_ATTRIB { 16 } else { 4 })));
    gl!(p.GetVertexAttribPointerv(p.int(0, 3), p.token(&[VERTEX_ATTRIB_ARRAY_POINTER]), p.room(8)));
}

fn draw_instances(p: &mut Program) {
    let mode = p.token(PRIMITIVES);
    let (first, count) = range(p);
    let instances = p.count(4);
    let data_type = index_type(p);
    match p.below(3) {
        0 => gl!(p.DrawArraysInstancedARB(mode, first, count, instances)),
        1 => gl!(p.DrawElementsInstancedARB(mode, count, data_type, indices(p, data_type, count), instances)),
        _ => gl!(p.DrawElementsInstancedBaseVertex(mode, count, data_type, indices(p, data_type, count), instances, 0)),
    };
}
