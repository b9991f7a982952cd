//! Display lists, buffer objects, framebuffer objects, queries and sync objects.

use super::geometry::witness;
use super::program::Program;
use super::tokens::*;
use super::values::MOST_BYTES;
use crate::window::with_context;
use evergl::gl::*;

actions! { p:
    8 => { whole_list(p) },
    1 => { new_list(p) },
    4 => EndList(),
    12 => { call_list(p) },
    4 => { witness(p, "a list", call_list) },
    2 => { call_lists(p) },
    1 => ListBase(p.int(0, 1)),
    1 => GenLists(p.int(0, 3)),
    1 => DeleteLists(p.name(), p.int(0, 2)),
    1 => IsList(p.name()),

    6 => { let target = p.token(BUFFERS); gl!(p.BindBuffer(target, p.name())); buffer_data(p, target) },
    8 => BindBuffer(p.token(BUFFERS), if p.one_in(4) { p.name() } else { 0 }),
    3 => { let size = p.count(300); gl!(p, p.one_of(&["BufferSubData", "GetBufferSubData"]), p.token(BUFFERS), p.int(0, 64) as isize, size as isize, p.noise(size.max(0) as usize)) },
    3 => { map_buffer(p) },
    1 => UnmapBuffer(p.token(BUFFERS)),
    1 => GetBufferPointerv(p.token(BUFFERS), p.token(&[BUFFER_MAP_POINTER]), p.room(8)),
    1 => { p.call_names("GenBuffers") },
    2 => { p.call_names("DeleteBuffers") },
    1 => IsBuffer(p.name()),

    6 => { complete_framebuffer(p) },
    3 => { renderbuffer_framebuffer(p) },
    6 => BindFramebufferEXT(p.token(FRAMEBUFFERS), if p.one_in(2) { p.name() } else { 0 }),
    3 => { attach(p) },
    1 => { gl!(p.BindRenderbufferEXT(p.token(&[RENDERBUFFER]), p.name())); let [w, h, _] = super::textures::size(p, 2, 70); storage(p, w, h) },
    1 => { let command = p.one_of(&["GenFramebuffersEXT", "GenRenderbuffersEXT"]); p.call_names(command) },
    2 => { let command = p.one_of(&["DeleteFramebuffersEXT", "DeleteRenderbuffersEXT"]); p.call_names(command) },
    1 => { gl!(p, p.one_of(&["IsFramebufferEXT", "IsRenderbufferEXT"]), p.name()) },
    1 => CheckFramebufferStatusEXT(p.token(FRAMEBUFFERS)),
    1 => GetRenderbufferParameterivEXT(p.token(&[RENDERBUFFER]), p.numbered(RENDERBUFFER_WIDTH, 20), p.room(4)),
    1 => GetFramebufferAttachmentParameterivEXT(p.token(FRAMEBUFFERS), p.token(ATTACHMENTS), { let first = p.one_of(&[FRAMEBUFFER_ATTACHMENT_OBJECT_TYPE, FRAMEBUFFER_ATTACHMENT_COLOR_ENCODING]); p.numbered(first, 8) }, p.room(4)),

    2 => BeginQuery(p.token(&[SAMPLES_PASSED]), p.name()),
    2 => EndQuery(p.token(&[SAMPLES_PASSED])),
    1 => GetQueryiv(p.token(&[SAMPLES_PASSED]), p.numbered(QUERY_COUNTER_BITS, 2), p.room(4)),
    2 => { let name = p.name(); ask_query(p, name) },
    1 => { let name = p.name(); gl!(p.BeginQuery(SAMPLES_PASSED, name)); call_list(p); gl!(p.EndQuery(SAMPLES_PASSED)); ask_query(p, name) },
    1 => { let command = p.one_of(&["GenQueries", "DeleteQueries"]); p.call_names(command) },
    1 => IsQuery(p.name()),
    2 => { fence(p) },
    1 => everglGetCounter(p.lend(b"draws\0", false)),
}

const BUFFERS: &[GLenum] = &[ARRAY_BUFFER, ARRAY_BUFFER, ELEMENT_ARRAY_BUFFER, PIXEL_PACK_BUFFER, PIXEL_UNPACK_BUFFER];
const FRAMEBUFFERS: &[GLenum] = &[FRAMEBUFFER, FRAMEBUFFER, DRAW_FRAMEBUFFER, READ_FRAMEBUFFER];
const ATTACHMENTS: &[GLenum] = &[
    COLOR_ATTACHMENT0,
    COLOR_ATTACHMENT0,
    COLOR_ATTACHMENT1,
    DEPTH_ATTACHMENT,
    STENCIL_ATTACHMENT,
    DEPTH_STENCIL_ATTACHMENT,
    BACK_LEFT,
];

fn is_compiling() -> bool {
    with_context(|context| context.compiling())
}

fn new_list(p: &mut Program) {
    p.list_has_call &= is_compiling() || p.other.as_ref().is_some_and(|other| other.compiling());
    gl!(p.NewList(p.name(), p.token(&[COMPILE, COMPILE_AND_EXECUTE])));
}

fn whole_list(p: &mut Program) {
    if !is_compiling() {
        new_list(p);
    }
    if is_compiling() && p.has_input() {
        (0..p.below(8)).for_each(|_| super::act(p));
        gl!(p.EndList());
    }
}

fn may_call(p: &mut Program) -> bool {
    !is_compiling() || !std::mem::replace(&mut p.list_has_call, true)
}

fn call_list(p: &mut Program) {
    if may_call(p) {
        gl!(p.CallList(p.name()));
    }
}

fn call_lists(p: &mut Program) {
    let count = p.count(if is_compiling() { 1 } else { 3 });
    let data_type = BYTE.wrapping_add_signed(p.int(0, 9));
    let names = p.doubles(count.max(0) as usize, 0.0, 3.0);
    if may_call(p) {
        gl!(p.CallLists(count, data_type, p.array(data_type, &names)));
    }
}

pub fn buffer_data(p: &mut Program, target: GLenum) {
    let size = match p.int(0, 4000) {
        huge if huge as usize > MOST_BYTES => (huge as isize) << 32,
        size => size as isize,
    };
    let data = if (size as usize) <= MOST_BYTES && !p.one_in(8) { p.noise(size as usize) } else { 0 };
    gl!(p.BufferData(target, size, data, p.token(&[STATIC_DRAW, STATIC_DRAW, DYNAMIC_DRAW, STREAM_READ])));
}

/// Writes the whole of a mapping, and may leave the buffer mapped.
fn map_buffer(p: &mut Program) {
    let target = p.token(BUFFERS);
    let access = p.token(&[WRITE_ONLY, READ_WRITE, READ_ONLY]);
    let mut size = 0i32;
    gl!(p.GetBufferParameteriv(target, BUFFER_SIZE, (&raw mut size).expose_provenance()));
    let mapping = gl!(p.MapBuffer(target, access));
    if mapping != 0 && access != READ_ONLY {
        // SAFETY: the buffer is mapped for writing, and has this size.
        unsafe { std::ptr::with_exposed_provenance_mut::<u8>(mapping).write_bytes(p.byte(), size as usize) };
    }
    if !p.one_in(8) {
        gl!(p.UnmapBuffer(target));
    }
}

fn ask_query(p: &mut Program, name: i32) {
    gl!(p, p.one_of(&["GetQueryObjectiv", "GetQueryObjectuiv"]), name, p.numbered(QUERY_RESULT, 2), p.room(4));
}

fn fence(p: &mut Program) {
    let made = gl!(p.FenceSync(p.token(&[SYNC_GPU_COMMANDS_COMPLETE]), p.one_in(16)));
    let sync = if p.one_in(4) { p.name() as usize } else { made };
    gl!(p.IsSync(sync));
    gl!(p.GetSynciv(sync, p.numbered(OBJECT_TYPE, 4), p.int(0, 1).min(1), p.room(4), p.room(4)));
    gl!(p.ClientWaitSync(sync, p.int(0, 1), p.int(0, 1)));
    gl!(p.WaitSync(sync, 0, if p.one_in(8) { 0 } else { usize::MAX }));
    if !p.one_in(4) {
        gl!(p.DeleteSync(sync));
    }
}

fn storage(p: &mut Program, width: i32, height: i32) {
    let formats = [&[DEPTH24_STENCIL8, DEPTH_COMPONENT24, DEPTH_COMPONENT32F, STENCIL_INDEX8], RENDERED_COLORS];
    let kind = p.one_of(&formats);
    let format = p.token(kind);
    gl!(p.RenderbufferStorageMultisample(RENDERBUFFER, p.int(0, 1), format, width, height));
}

fn attach(p: &mut Program) {
    let target = p.token(FRAMEBUFFERS);
    let point = p.token(ATTACHMENTS);
    let name = p.name();
    let level = p.int(0, 1);
    match p.below(6) {
        3 => gl!(p.FramebufferTextureLayer(target, point, name, level, p.int(0, 2))),
        0 => gl!(p.FramebufferRenderbufferEXT(target, point, p.token(&[RENDERBUFFER]), name)),
        1 => gl!(p.FramebufferTexture1DEXT(target, point, p.token(&[TEXTURE_1D]), name, level)),
        2 => gl!(p.FramebufferTexture3DEXT(target, point, p.token(&[TEXTURE_3D]), name, level, p.int(0, 2))),
        _ => gl!(p.FramebufferTexture2DEXT(target, point, p.token(FLAT_TARGETS), name, level)),
    };
}

/// Binds a framebuffer that draws into a texture, which stays bound to its unit.
fn complete_framebuffer(p: &mut Program) {
    let [framebuffer, texture, renderbuffer] = [(); 3].map(|()| 1 + p.below(3));
    let [width, height] = [(); 2].map(|()| p.one_of(&[32, 8, 70, 1]));
    let color = p.one_of(RENDERED_COLORS);
    let depth_stencil = p.one_of(&[DEPTH24_STENCIL8, DEPTH32F_STENCIL8]);
    let (point, internal, format) = p.one_of(&[
        (COLOR_ATTACHMENT0, color, (RGBA, UNSIGNED_BYTE)),
        (COLOR_ATTACHMENT0, color, (RGBA, UNSIGNED_BYTE)),
        (DEPTH_ATTACHMENT, depth_stencil, (DEPTH_STENCIL, UNSIGNED_INT_24_8)),
    ]);
    gl!(p.BindFramebufferEXT(FRAMEBUFFER, framebuffer));
    gl!(p.BindTexture(TEXTURE_2D, texture));
    gl!(p.TexParameteri(TEXTURE_2D, TEXTURE_MIN_FILTER, LINEAR));
    gl!(p.TexImage2D(TEXTURE_2D, 0, internal, width, height, 0, format.0, format.1, 0));
    gl!(p.BindRenderbufferEXT(RENDERBUFFER, renderbuffer));
    let is_color = point == COLOR_ATTACHMENT0;
    gl!(p.RenderbufferStorageEXT(RENDERBUFFER, if is_color { depth_stencil } else { color }, width, height));
    for other in [COLOR_ATTACHMENT0, DEPTH_ATTACHMENT, STENCIL_ATTACHMENT] {
        if (other == COLOR_ATTACHMENT0) == is_color {
            gl!(p.FramebufferTexture2DEXT(FRAMEBUFFER, other, TEXTURE_2D, texture, 0));
        } else {
            gl!(p.FramebufferRenderbufferEXT(FRAMEBUFFER, other, RENDERBUFFER, renderbuffer));
        }
    }
}

/// Binds a framebuffer with two draw buffers, which may differ in size and format, and may be multisampled.
fn renderbuffer_framebuffer(p: &mut Program) {
    let samples = p.one_of(&[4, 0]);
    gl!(p.BindFramebuffer(FRAMEBUFFER, 1 + p.below(3)));
    for (name, point) in (1..).zip([COLOR_ATTACHMENT0, COLOR_ATTACHMENT1, DEPTH_STENCIL_ATTACHMENT]) {
        let formats =
            if point == DEPTH_STENCIL_ATTACHMENT { &[DEPTH24_STENCIL8, DEPTH32F_STENCIL8] } else { RENDERED_COLORS };
        let [width, height] = [(); 2].map(|()| p.one_of(&[70, 33, 130]));
        gl!(p.BindRenderbuffer(RENDERBUFFER, name));
        gl!(p.RenderbufferStorageMultisample(RENDERBUFFER, samples, p.one_of(formats), width, height));
        gl!(p.FramebufferRenderbuffer(FRAMEBUFFER, point, RENDERBUFFER, name));
    }
    gl!(p.DrawBuffers(2, p.array(UNSIGNED_INT, &[COLOR_ATTACHMENT1.into(), COLOR_ATTACHMENT0.into()])));
}
