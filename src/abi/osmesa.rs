//! The entry points of OSMesa 11.2.

use super::arguments::{In, Out};
use super::binding::{self, Api, Binding, Handles};
use super::guard::guarded;
use super::proc_address;
use crate::context::Context;
use crate::context::ContextRequest;
use crate::context::framebuffer::Drawable;
use crate::gl::{self, ClientAddress, GLenum};
use crate::image::MAX_SIZE;
use crate::winsys::config::Config;
use crate::winsys::osmesa::{Arrangement, Image, Memory, description, pixel_format};
use crate::winsys::slot::{Slot, check_version};
use parking_lot::Mutex;
use std::collections::BTreeMap;
use std::ffi::{c_char, c_int, c_uint, c_void};
use std::sync::Arc;

const ROW_LENGTH: c_int = 0x10;
const Y_UP: c_int = 0x11;
const WIDTH: c_int = 0x20;
const HEIGHT: c_int = 0x21;
const FORMAT: c_int = 0x22;
const TYPE: c_int = 0x23;
const MAX_WIDTH: c_int = 0x24;
const MAX_HEIGHT: c_int = 0x25;
const DEPTH_BITS: c_int = 0x30;
const ACCUM_BITS: c_int = 0x32;
const PROFILE: c_int = 0x33;
const COMPAT_PROFILE: c_int = 0x35;
const CONTEXT_MAJOR_VERSION: c_int = 0x36;
const CONTEXT_MINOR_VERSION: c_int = 0x37;

/// A context with its one drawable.
type Entry = (Arc<Slot>, Arc<Image>);

static CONTEXTS: Mutex<BTreeMap<usize, Entry>> = Mutex::new(BTreeMap::new());

fn find(context: usize) -> Option<Entry> {
    CONTEXTS.lock().get(&context).cloned()
}

/// The `GLboolean` that says whether `body` went through.
fn succeeds(body: impl FnOnce() -> Option<()>) -> u8 {
    guarded(None, body).is_some().into()
}

fn raise(error: gl::Error) {
    binding::with_context(|context| context.raise(error));
}

pub extern "C" fn OSMesaCreateContext(format: GLenum, share: usize) -> usize {
    OSMesaCreateContextExt(format, 24, 8, 0, share)
}

pub extern "C" fn OSMesaCreateContextExt(
    format: GLenum,
    depth: c_int,
    stencil: c_int,
    accum: c_int,
    share: usize,
) -> usize {
    create_context(format, [depth, stencil, accum], share, ContextRequest::default())
}

/// `bits` are those of the depth, stencil and accumulation buffers.
fn create_context(format: GLenum, bits: [c_int; 3], share: usize, request: ContextRequest) -> usize {
    let create = || {
        let config = Config { id: 0, screen: 0, visual: None, buffers: description(format, bits)? };
        let share = if share == 0 { None } else { Some(find(share)?.0) };
        let slot = Slot::new(config, share.as_deref(), request);
        let handle = slot.handle;
        CONTEXTS.lock().insert(handle, (slot, Arc::new(Image::new(format, config.buffers))));
        Some(handle)
    };
    guarded(None, create).unwrap_or(0)
}

pub extern "C" fn OSMesaCreateContextAttribs(list: In<c_int>, share: usize) -> usize {
    let mut format = gl::RGBA;
    let mut bits = [0; 3];
    let mut version = (1, 0);
    for (attribute, value) in list.pairs(0) {
        match (attribute, value) {
            (FORMAT, _) => format = value as GLenum,
            (DEPTH_BITS..=ACCUM_BITS, 0..) => bits[(attribute - DEPTH_BITS) as usize] = value,
            (PROFILE, COMPAT_PROFILE) => {}
            (CONTEXT_MAJOR_VERSION, _) => version.0 = value,
            (CONTEXT_MINOR_VERSION, _) => version.1 = value,
            _ => return 0,
        }
    }
    check_version(version, false)
        .map_or(0, |()| create_context(format, bits, share, ContextRequest { version, debug: false }))
}

pub extern "C" fn OSMesaDestroyContext(context: usize) {
    guarded((), || {
        if OSMesaGetCurrentContext() == context {
            binding::unbind(Api::OsMesa);
        }
        let _removed = CONTEXTS.lock().remove(&context);
    });
}

/// # Safety
/// While the context is current, `buffer` holds an image of that size, in the context's format and `data_type`.
pub unsafe extern "C" fn OSMesaMakeCurrent(
    context: usize,
    buffer: usize,
    data_type: GLenum,
    width: c_int,
    height: c_int,
) -> u8 {
    succeeds(|| {
        if (context, buffer) == (0, 0) {
            binding::unbind(Api::OsMesa);
            return Some(());
        }
        let (slot, image) = find(context).filter(|_| buffer != 0)?;
        let length = |length| usize::try_from(length).ok().filter(|length| (1..=MAX_SIZE).contains(length));
        let pixels = ClientAddress(buffer);
        let format = pixel_format(image.format, data_type)?;
        let memory = Memory { pixels, data_type, format, width: length(width)?, height: length(height)? };
        let handles = Handles { context, ..Handles::default() };
        binding::bind(Binding { api: Api::OsMesa, handles, slot, draw: None, held: Some(image.clone()) }, || {
            // SAFETY: the caller's promise.
            unsafe { image.attach(memory) };
            let drawable: Arc<dyn Drawable> = image;
            [Some(drawable.clone()), Some(drawable)]
        })
    })
}

pub extern "C" fn OSMesaGetCurrentContext() -> usize {
    binding::handles(Api::OsMesa).context
}

pub extern "C" fn OSMesaPixelStore(name: c_int, value: c_int) {
    let Some(image) = binding::held::<Image>(Api::OsMesa) else { return };
    match (name, usize::try_from(value)) {
        (ROW_LENGTH, Ok(row_length)) => image.arrange(Arrangement { row_length, ..image.arrangement() }),
        (ROW_LENGTH, Err(_)) => raise(gl::Error::InvalidValue("")),
        (Y_UP, _) => image.arrange(Arrangement { y_up: value != 0, ..image.arrangement() }),
        _ => raise(gl::Error::InvalidEnum("")),
    }
}

pub extern "C" fn OSMesaGetIntegerv(name: c_int, value: Out<c_int>) {
    let image = binding::held::<Image>(Api::OsMesa);
    let memory = image.as_ref().and_then(|i| i.memory());
    let arrangement = image.as_ref().map(|i| i.arrangement());
    let answer = match name {
        WIDTH => memory.map(|memory| memory.width),
        HEIGHT => memory.map(|memory| memory.height),
        FORMAT => image.map(|image| image.format as usize),
        TYPE => memory.map(|memory| memory.data_type as usize),
        ROW_LENGTH => arrangement.map(|arrangement| arrangement.row_length),
        Y_UP => arrangement.map(|arrangement| arrangement.y_up.into()),
        MAX_WIDTH | MAX_HEIGHT => Some(MAX_SIZE),
        _ => return raise(gl::Error::InvalidEnum("")),
    };
    value.set(answer.unwrap_or(0) as c_int);
}

/// Gives the size of a context's image, a number that describes its pixels, and their address; or all zeros.
fn hand_out_buffer(
    context: usize,
    [width, height, kind]: [Out<c_int>; 3],
    buffer: Out<usize>,
    locate: impl FnOnce(&Image, Memory) -> Option<(c_int, usize)>,
) -> u8 {
    [width, height, kind].into_iter().for_each(|out| out.set(0));
    buffer.set(0);
    succeeds(|| {
        let (slot, image) = find(context)?;
        let finish = |context: &mut Context| context.flush_framebuffer(true);
        if OSMesaGetCurrentContext() == context { binding::with_context(finish) } else { slot.with_idle(finish) }?;
        let memory = image.memory()?;
        let (number, address) = locate(&image, memory)?;
        width.set(memory.width as c_int);
        height.set(memory.height as c_int);
        kind.set(number);
        buffer.set(address);
        Some(())
    })
}

pub extern "C" fn OSMesaGetDepthBuffer(
    context: usize,
    width: Out<c_int>,
    height: Out<c_int>,
    bytes_per_value: Out<c_int>,
    buffer: Out<usize>,
) -> u8 {
    hand_out_buffer(context, [width, height, bytes_per_value], buffer, |image, _| Some((4, image.copy_depths()?)))
}

pub extern "C" fn OSMesaGetColorBuffer(
    context: usize,
    width: Out<c_int>,
    height: Out<c_int>,
    format: Out<c_int>,
    buffer: Out<usize>,
) -> u8 {
    let locate = |image: &Image, memory: Memory| Some((image.format as c_int, memory.pixels.0));
    hand_out_buffer(context, [width, height, format], buffer, locate)
}

pub extern "C" fn OSMesaGetProcAddress(name: In<c_char>) -> *const c_void {
    proc_address(name.text())
}

/// Colours are stored in 8 bits whatever the program's buffer has, so they are always clamped.
pub extern "C" fn OSMesaColorClamp(enable: u8) {
    if enable == 0 {
        crate::notice_once!("OSMesaColorClamp: colours are always clamped");
    }
}

/// The filters are those of Mesa's drivers, which ignores names that it does not know. We know none.
pub extern "C" fn OSMesaPostprocess(_context: usize, _filter: In<c_char>, _value: c_uint) {}
