//! Debug output, its groups and the labels of objects.

use super::program::Program;
use evergl::gl::*;
use std::ffi::{CStr, c_char, c_void};

actions! { p:
    1 => { gl!(p, p.one_of(&["Enable", "Enable", "Disable"]), DEBUG_OUTPUT) },
    1 => DebugMessageCallback(if p.one_in(2) { (read_message as *const ()).expose_provenance() } else { 0 }, 0),
    1 => { control(p) },
    1 => { insert(p) },
    1 => { let (length, text) = text(p); gl!(p.PushDebugGroup(p.token(SOURCES), p.name(), length, text)) },
    1 => PopDebugGroup(),
    1 => { read_log(p) },
    1 => { label_object(p) },
    1 => { label_sync(p) },
}

const SOURCES: &[GLenum] = &[DEBUG_SOURCE_APPLICATION, DEBUG_SOURCE_THIRD_PARTY];
const TYPES: &[GLenum] = &[DEBUG_TYPE_MARKER, DEBUG_TYPE_OTHER, DEBUG_TYPE_ERROR];
const SEVERITIES: &[GLenum] = &[DEBUG_SEVERITY_HIGH, DEBUG_SEVERITY_LOW, DEBUG_SEVERITY_NOTIFICATION];
const IDENTIFIERS: &[GLenum] = &[TEXTURE, BUFFER, DISPLAY_LIST, FRAMEBUFFER, RENDERBUFFER, QUERY, SHADER, PROGRAM];

/// Reads the message to its end, so that AddressSanitizer sees one that has none.
extern "C" fn read_message(_: GLenum, _: GLenum, _: u32, _: GLenum, _: i32, message: *const c_char, _: *const c_void) {
    // SAFETY: a message ends with a zero.
    std::hint::black_box(unsafe { CStr::from_ptr(message) }.to_bytes().len());
}

/// The length and address of a text: counted, or ending with a zero.
fn text(p: &mut Program) -> (i32, usize) {
    let mut bytes = vec![b'x'; p.one_of(&[3, 20, 0, 300, 5000])];
    if p.one_in(2) {
        bytes.push(0);
        return (-1, p.lend(&bytes, false));
    }
    (bytes.len() as i32, p.lend(&bytes, true))
}

fn control(p: &mut Program) {
    let count = p.count(3);
    let severity = if p.one_in(2) { DONT_CARE } else { p.token(SEVERITIES) };
    gl!(p.DebugMessageControl(p.token(SOURCES), p.token(TYPES), severity, count, p.names(count), p.flag()));
}

fn insert(p: &mut Program) {
    let (length, text) = text(p);
    gl!(p.DebugMessageInsert(p.token(SOURCES), p.token(TYPES), p.name(), p.token(SEVERITIES), length, text));
}

fn read_log(p: &mut Program) {
    let count = p.below(4);
    let size = p.count(200);
    let [sources, types, ids, severities, lengths] = [(); 5].map(|()| p.room(4 * count));
    let texts = p.room(size.max(0) as usize);
    gl!(p.GetDebugMessageLog(count, size, sources, types, ids, severities, lengths, texts));
}

fn label_object(p: &mut Program) {
    let identifier = p.token(IDENTIFIERS);
    let name = p.name();
    let (length, label) = text(p);
    gl!(p.ObjectLabel(identifier, name, length, label));
    let size = p.count(30);
    gl!(p.GetObjectLabel(identifier, name, size, p.room(4), p.room(size.max(0) as usize)));
}

fn label_sync(p: &mut Program) {
    let made = gl!(p.FenceSync(SYNC_GPU_COMMANDS_COMPLETE, 0));
    let sync = if p.one_in(4) { p.name() as usize } else { made };
    let (length, label) = text(p);
    gl!(p.ObjectPtrLabel(sync, length, label));
    let size = p.count(30);
    gl!(p.GetObjectPtrLabel(sync, size, p.room(4), p.room(size.max(0) as usize)));
    gl!(p.DeleteSync(made));
}
