//! Vertex arrays. Every client array has [`ELEMENTS`] elements and never changes, so any smaller index and any promise
//! about those is valid. Wild indices are kept for draws that read nothing but buffer objects.

use super::geometry::witness;
use super::program::{Argument, Program};
use super::tokens::*;
use super::values::{encode, size_of_type};
use evergl::gl::*;

/// Enough for any index of one byte.
pub const ELEMENTS: i32 = 260;

actions! { p:
    10 => { pointer(p, ARRAYS[0]) },
    12 => { let array = p.one_of(ARRAYS); pointer(p, array) },
    4 => { interleaved(p) },
    2 => ClientActiveTexture(p.numbered(TEXTURE0, 8)),
    1 => EnableClientState(p.one_of(ARRAYS).1),
    2 => DisableClientState(p.one_of(ARRAYS).1),
    2 => { gl!(p, p.one_of(&["EnableClientState", "DisableClientState"]), p.token(&[STATIC_VERTEX_ARRAY_IBM])) },
    1 => FlushStaticDataIBM(p.token(&[STATIC_VERTEX_ARRAY_IBM, ALL_STATIC_DATA_IBM])),
    1 => GetPointerv(p.numbered(VERTEX_ARRAY_POINTER, 6), p.room(8)),
    3 => { let first = p.count(8); gl!(p.LockArraysEXT(first, p.count(ELEMENTS - 8).max(p.one_of(&[-1, 200])))) },
    2 => everglLockStaticArrays(p.count(ELEMENTS).max(p.one_of(&[-1, ELEMENTS]))),
    4 => UnlockArraysEXT(),
    2 => { later_format(p) },
    3 => { draw_with_base_vertex(p) },
    2 => { draw_in_several_frames(p) },
    3 => { use_buffer_ranges(p) },
    1 => ProvokingVertex(p.token(&[FIRST_VERTEX_CONVENTION, LAST_VERTEX_CONVENTION])),
    1 => { gl!(p, p.one_of(&["Enable", "Disable"]), DEPTH_CLAMP) },
    1 => { let command = p.one_of(&["GenArraySetsEXT", "GenVertexArrays"]); p.call_names(command) },
    1 => { let command = p.one_of(&["DeleteArraySetsEXT", "DeleteVertexArrays"]); p.call_names(command) },
    3 => { gl!(p, p.one_of(&["BindArraySetEXT", "BindVertexArray"]), p.name()) },
    1 => { gl!(p, p.one_of(&["IsArraySetEXT", "IsVertexArray"]), p.name()) },
    14 => { draw_arrays(p) },
    18 => { draw_elements(p) },
    3 => { draw_several(p) },
    3 => { draw_array_elements(p) },
    2 => { witness(p, "arrays", draw_elements) },
    4 => { draw_beyond_buffers(p) },
}

/// The stem of the pointer command, the array's token, and its least and greatest size.
type Array = (&'static str, GLenum, i32, i32);

const ARRAYS: &[Array] = &[
    ("Vertex", VERTEX_ARRAY, 2, 4),
    ("Color", COLOR_ARRAY, 3, 4),
    ("TexCoord", TEXTURE_COORD_ARRAY, 1, 4),
    ("Normal", NORMAL_ARRAY, 3, 3),
    ("Index", INDEX_ARRAY, 1, 1),
    ("EdgeFlag", EDGE_FLAG_ARRAY, 1, 1),
    ("SecondaryColor", SECONDARY_COLOR_ARRAY, 3, 3),
    ("FogCoord", FOG_COORD_ARRAY, 1, 1),
];

fn is_bound(p: &mut Program, binding: GLenum) -> bool {
    p.get(binding).is_some_and(|name| name != 0)
}

/// An offset if an array buffer is bound, or else the address of elements of `bytes` each. Any address is good as an
/// offset, and null as an address.
pub fn place(p: &mut Program, data_type: GLenum, bytes: usize, stride: i32) -> usize {
    if is_bound(p, ARRAY_BUFFER_BINDING) {
        return (p.int(0, 2) as isize * 4) as usize;
    }
    let Ok(step @ ..=300) = usize::try_from(stride) else { return 0 };
    let len = (ELEMENTS as usize - 1) * if step == 0 { bytes } else { step } + bytes;
    let reach = p.one_of(&[1.2, 1.2, 0.2, 9.0]);
    let values = encode(data_type, &p.doubles(101, -reach, reach));
    let odd = p.one_in(8);
    p.lend(&values.repeat(len / values.len() + 1)[..len], odd)
}

fn pointer(p: &mut Program, (stem, token, least, greatest): Array) {
    let mut arguments: Vec<Argument> = Vec::new();
    let mut size = least;
    let mut data_type = UNSIGNED_BYTE;
    if least != greatest || stem == "SecondaryColor" {
        size = p.int(least, greatest);
        arguments.push(size.into());
    }
    if stem != "EdgeFlag" {
        data_type = p.token(ARRAY_TYPES);
        arguments.push(data_type.into());
    }
    let stride = if p.one_in(2) { p.int(1, 8).saturating_mul(p.one_of(&[8, 4, 1])) } else { 0 };
    arguments.push(stride.into());
    let counted = token <= EDGE_FLAG_ARRAY && p.one_in(3);
    if counted {
        arguments.push(p.count(ELEMENTS).max(p.one_of(&[-1, ELEMENTS])).into());
    }
    arguments.push(place(p, data_type, size.clamp(1, 4) as usize * size_of_type(data_type), stride).into());
    p.call(&format!("{stem}Pointer{}", if counted { "EXT" } else { "" }), &arguments);
    gl!(p.EnableClientState(token));
}

fn later_format(p: &mut Program) {
    if p.one_in(2) {
        gl!(p.ColorPointer(BGRA, UNSIGNED_BYTE, 0, place(p, UNSIGNED_BYTE, 4, 0)));
    } else {
        gl!(p.VertexPointer(3, HALF_FLOAT, 0, place(p, SHORT, 6, 0)));
    }
}

/// Every index is in the program's memory, and names an element once the base vertex is added.
fn draw_with_base_vertex(p: &mut Program) {
    gl!(p.BindBuffer(ELEMENT_ARRAY_BUFFER, 0));
    if is_bound(p, ELEMENT_ARRAY_BUFFER_BINDING) {
        return;
    }
    let mode = p.token(PRIMITIVES);
    let count = range(p).1;
    let base = p.int(-300, 300);
    let index = |p: &mut Program| f64::from((p.below(ELEMENTS as usize) as i32).wrapping_sub(base));
    let values: Vec<f64> = p.expand(|p| (0..count).map(|_| index(p)).collect());
    let indices = p.array(UNSIGNED_INT, &values);
    let [counts, bases] = [count, base].map(|value| p.array(INT, &[value.into()]));
    let lists = p.lend(&indices.to_ne_bytes(), false);
    match p.below(3) {
        0 => gl!(p.DrawElementsBaseVertex(mode, count, UNSIGNED_INT, indices, base)),
        1 => gl!(p.DrawRangeElementsBaseVertex(mode, 0, p.count(9), count, UNSIGNED_INT, indices, base)),
        _ => gl!(p.MultiDrawElementsBaseVertex(mode, counts, UNSIGNED_INT, lists, 1, bases)),
    };
}

/// Repeats a draw until its data is recognised.
fn draw_in_several_frames(p: &mut Program) {
    let mode = p.token(PRIMITIVES);
    let data_type = index_type(p);
    let indices = indices(p, data_type, 100);
    for _ in 0..4 {
        gl!(p.DrawElements(mode, 100, data_type, indices));
        gl!(p.Finish());
    }
}

fn use_buffer_ranges(p: &mut Program) {
    let target = p.token(&[ARRAY_BUFFER, COPY_READ_BUFFER, COPY_WRITE_BUFFER]);
    gl!(p.BindBuffer(target, p.name()));
    super::objects::buffer_data(p, target);
    let [from, to, size] = [(0, 20), (30, 60), (0, 16)].map(|(least, most)| p.int(least, most) as isize);
    gl!(p.CopyBufferSubData(p.one_of(&[target, COPY_READ_BUFFER]), target, from, to, size));
    let flags = if p.one_in(2) { MAP_WRITE_BIT | MAP_FLUSH_EXPLICIT_BIT } else { p.int(0, 63) as u32 };
    let mapping = gl!(p.MapBufferRange(target, to, size, flags));
    if mapping != 0 && flags & MAP_WRITE_BIT != 0 {
        // SAFETY: the range is mapped for writing, and has this size.
        unsafe { std::ptr::with_exposed_provenance_mut::<u8>(mapping).write_bytes(p.byte(), size as usize) };
    }
    gl!(p.FlushMappedBufferRange(target, p.int(0, 2) as isize, p.int(0, 4) as isize));
    gl!(p.UnmapBuffer(target));
}

fn interleaved(p: &mut Program) {
    let (format, bytes) = if p.is_wild() { (p.any_token(), 60) } else { p.one_of(INTERLEAVED) };
    let stride = if p.one_in(4) { p.int(60, 64) } else { 0 };
    gl!(p.InterleavedArrays(format, stride, place(p, FLOAT, bytes, stride)));
}

/// The first element and the count of a range that every client array holds, unless one of them is negative.
pub fn range(p: &mut Program) -> (i32, i32) {
    let first = p.count(40);
    (first, if p.one_in(8) { p.count(ELEMENTS - 40) } else { p.count(12) })
}

fn draw_arrays(p: &mut Program) {
    let (first, count) = range(p);
    gl!(p.DrawArrays(p.token(PRIMITIVES), first, count));
}

fn draw_array_elements(p: &mut Program) {
    let (first, count) = range(p);
    gl!(p.Begin(p.token(PRIMITIVES)));
    (0..count).for_each(|at| _ = gl!(p.ArrayElement(first + at)));
    gl!(p.End());
}

/// An element buffer may hold anything, so its indices have one byte.
pub fn index_type(p: &mut Program) -> GLenum {
    let wide = p.token(&[UNSIGNED_SHORT, UNSIGNED_INT, UNSIGNED_BYTE]);
    if is_bound(p, ELEMENT_ARRAY_BUFFER_BINDING) { UNSIGNED_BYTE } else { wide }
}

pub fn indices(p: &mut Program, data_type: GLenum, count: i32) -> usize {
    if is_bound(p, ELEMENT_ARRAY_BUFFER_BINDING) {
        return p.int(0, 8) as usize;
    }
    let (first, span) = p.one_of(&[(0, 8), (0, ELEMENTS), (ELEMENTS - 20, 20), (60, 10)]);
    let values: Vec<f64> = p.expand(|p| (0..count).map(|_| f64::from(first) + p.below(span as usize) as f64).collect());
    let odd = p.one_in(8);
    p.lend(&encode(data_type, &values), odd)
}

fn draw_elements(p: &mut Program) {
    let mode = p.token(PRIMITIVES);
    let count = range(p).1;
    let data_type = index_type(p);
    let indices = indices(p, data_type, count);
    if p.one_in(4) {
        // The indices need not keep to the range.
        gl!(p.DrawRangeElements(mode, p.count(8), p.count(ELEMENTS - 1).max(0), count, data_type, indices));
    } else {
        (0..=p.below(2)).for_each(|_| _ = gl!(p.DrawElements(mode, count, data_type, indices)));
    }
}

fn draw_several(p: &mut Program) {
    let parts = p.count(3);
    let data_type = index_type(p);
    let mut modes = vec![];
    let mut firsts = vec![];
    let mut counts = vec![];
    let mut lists = vec![];
    for _ in 0..parts {
        let (first, count) = range(p);
        modes.push(p.token(PRIMITIVES).into());
        firsts.push(first.into());
        counts.push(count.into());
        lists.extend(indices(p, data_type, count).to_ne_bytes());
    }
    let [modes, firsts, counts] = [modes, firsts, counts].map(|values| p.array(INT, &values));
    let lists = p.lend(&lists, false);
    let mode = p.token(PRIMITIVES);
    match p.below(4) {
        0 => gl!(p.MultiDrawArrays(mode, firsts, counts, parts)),
        1 => gl!(p.MultiDrawElements(mode, counts, data_type, lists, parts)),
        2 => gl!(p.MultiModeDrawArraysIBM(modes, firsts, counts, parts, 4)),
        _ => gl!(p.MultiModeDrawElementsIBM(modes, counts, data_type, lists, parts, 4)),
    };
}

/// Draws with any first element, count, index and lock, from a set of its own whose arrays are all in one buffer.
fn draw_beyond_buffers(p: &mut Program) {
    const OWN_SET: i32 = 77;
    let Some(previous) = p.get(VERTEX_ARRAY_BINDING) else { return };
    // A vertex program that reads none of the arrays would run for every one of a wild count of vertices.
    gl!(p.UseProgram(0));
    gl!(p.Disable(VERTEX_PROGRAM_ARB));
    gl!(p.BindArraySetEXT(OWN_SET));
    gl!(p.BindBuffer(ARRAY_BUFFER, 1 + p.below(3)));
    if is_bound(p, ARRAY_BUFFER_BINDING) && p.get(VERTEX_ARRAY_BINDING) == Some(OWN_SET) {
        super::objects::buffer_data(p, ARRAY_BUFFER);
        pointer(p, ARRAYS[0]);
        let array = p.one_of(ARRAYS);
        pointer(p, array);
        if p.one_in(4) {
            gl!(p.LockArraysEXT(p.int(0, 0), p.wild_int()));
        }
        let mode = p.token(PRIMITIVES);
        let data_type = p.token(&[UNSIGNED_INT, UNSIGNED_SHORT]);
        let wild: Vec<f64> = (0..12).map(|_| if p.one_in(3) { p.wild_int() } else { p.int(0, 9) }.into()).collect();
        gl!(p.BindBuffer(ELEMENT_ARRAY_BUFFER, 0));
        gl!(p.DrawElements(mode, 12, data_type, p.array(data_type, &wild)));
        gl!(p.DrawArrays(mode, p.int(0, 9), p.wild_int()));
        gl!(p.BindBuffer(ELEMENT_ARRAY_BUFFER, 1 + p.below(3)));
        gl!(p.DrawElements(mode, p.int(0, 60), data_type, p.int(0, 8) as isize));
        gl!(p.BindBuffer(ELEMENT_ARRAY_BUFFER, 0));
        gl!(p.DeleteArraySetsEXT(1, p.array(INT, &[OWN_SET.into()])));
    }
    gl!(p.BindArraySetEXT(previous));
    gl!(p.BindBuffer(ARRAY_BUFFER, 0));
}
