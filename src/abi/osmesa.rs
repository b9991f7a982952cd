//! The entry points of OSMesa 11.2.

use super::binding::{self, CurrentHandles, ThreadBinding, WindowApi};
use super::call::report_debug_output;
use super::guard::guarded;
use super::proc_address;
use crate::abi::arguments::{InString, IntList, Out};
use crate::context::Context;
use crate::context::ContextRequest;
use crate::context::framebuffer::Drawable;
use crate::gl::{self, ClientAddress, GLenum};
use crate::image::MAX_SIZE;
use crate::winsys::config::Config;
use crate::winsys::context_object::{ContextObject, check_version};
use crate::winsys::osmesa::{ClientColorBuffer, OsMesaDrawable, RowLayout, description, pixel_format};
use parking_lot::Mutex;
use std::collections::BTreeMap;
use std::ffi::{c_int, c_uint, c_void};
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
const CORE_PROFILE: c_int = 0x34;
const COMPAT_PROFILE: c_int = 0x35;
const CONTEXT_MAJOR_VERSION: c_int = 0x36;
const CONTEXT_MINOR_VERSION: c_int = 0x37;

/// Core profiles begin with this version of OpenGL.
const FIRST_CORE_VERSION: (i32, i32) = (3, 2);

/// A context with its one drawable.
type OsMesaContext = (Arc<ContextObject>, Arc<OsMesaDrawable>);

static CONTEXTS: Mutex<BTreeMap<usize, OsMesaContext>> = Mutex::new(BTreeMap::new());

fn find(context: usize) -> Option<OsMesaContext> {
    CONTEXTS.lock().get(&context).cloned()
}

/// The `GLboolean` that says whether `body` went through.
fn succeeds(body: impl FnOnce() -> Option<()>) -> u8 {
    guarded(None, body).is_some().into()
}

fn current_drawable() -> Option<Arc<OsMesaDrawable>> {
    binding::get(WindowApi::OsMesa)?.osmesa
}

fn raise(command: &str, error: gl::Error) {
    binding::with_context(|context| context.raise(error));
    report_debug_output(&command);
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
        let object = ContextObject::new(config, share.as_deref(), request);
        let handle = object.handle;
        CONTEXTS.lock().insert(handle, (object, Arc::new(OsMesaDrawable::new(format, config.buffers))));
        Some(handle)
    };
    guarded(None, create).unwrap_or(0)
}

pub extern "C" fn OSMesaCreateContextAttribs(list: IntList, share: usize) -> usize {
    let mut format = gl::RGBA;
    let mut bits = [0; 3];
    let mut version = (1, 0);
    let mut oldest_version = (1, 0);
    for (attribute, value) in list.pairs() {
        match (attribute, value) {
            (FORMAT, _) => format = value as GLenum,
            (DEPTH_BITS..=ACCUM_BITS, 0..) => bits[(attribute - DEPTH_BITS) as usize] = value,
            (PROFILE, COMPAT_PROFILE) => oldest_version = (1, 0),
            (PROFILE, CORE_PROFILE) => oldest_version = FIRST_CORE_VERSION,
            (CONTEXT_MAJOR_VERSION, _) => version.0 = value,
            (CONTEXT_MINOR_VERSION, _) => version.1 = value,
            _ => return 0,
        }
    }
    let is_on_offer = guarded(false, || check_version(version.max(oldest_version), false).is_ok() && version.0 >= 1);
    if is_on_offer { create_context(format, bits, share, ContextRequest { version, debug: false }) } else { 0 }
}

pub extern "C" fn OSMesaDestroyContext(context: usize) {
    guarded((), || {
        if OSMesaGetCurrentContext() == context {
            binding::unbind(WindowApi::OsMesa);
        }
        // The context lives on while it is current on other threads, but the program may now free its buffer.
        let removed = CONTEXTS.lock().remove(&context);
        if let Some((_, drawable)) = removed {
            drawable.detach();
        }
    });
}

/// # Safety
/// While the context is current, `buffer` holds an image of that size, in the context's format and `data_type`.
/// Threads that have the context current use it in turn.
pub unsafe extern "C" fn OSMesaMakeCurrent(
    context: usize,
    buffer: usize,
    data_type: GLenum,
    width: c_int,
    height: c_int,
) -> u8 {
    succeeds(|| {
        if (context, buffer) == (0, 0) {
            return binding::unbind(WindowApi::OsMesa).then_some(());
        }
        let (object, drawable) = find(context).filter(|_| buffer != 0)?;
        let length = |length| usize::try_from(length).ok().filter(|length| (1..=MAX_SIZE).contains(length));
        let pixels = ClientAddress(buffer);
        let format = pixel_format(drawable.format, data_type)?;
        let color_buffer =
            ClientColorBuffer { pixels, data_type, format, width: length(width)?, height: length(height)? };
        let handles = CurrentHandles { context, ..CurrentHandles::default() };
        let binding =
            ThreadBinding { osmesa: Some(drawable.clone()), ..ThreadBinding::new(WindowApi::OsMesa, handles, object) };
        // SAFETY: the caller's promises.
        unsafe {
            binding::bind_sharing(binding, true, || {
                drawable.attach(color_buffer);
                let drawable: Arc<dyn Drawable> = drawable;
                [Some(drawable.clone()), Some(drawable)]
            })
        }
    })
}

pub extern "C" fn OSMesaGetCurrentContext() -> usize {
    binding::handles(WindowApi::OsMesa).context
}

/// # Safety
/// The context's buffer has rows as long as `OSMESA_ROW_LENGTH` says.
pub unsafe extern "C" fn OSMesaPixelStore(name: c_int, value: c_int) {
    let Some(drawable) = current_drawable() else { return };
    let layout = match (name, usize::try_from(value)) {
        (ROW_LENGTH, Ok(row_length)) => Ok(RowLayout { row_length, ..drawable.row_layout() }),
        (ROW_LENGTH, Err(_)) => Err(gl::Error::InvalidValue("the row length is negative")),
        (Y_UP, _) => Ok(RowLayout { y_up: value != 0, ..drawable.row_layout() }),
        _ => Err(gl::Error::InvalidEnum("the name is neither OSMESA_ROW_LENGTH nor OSMESA_Y_UP")),
    };
    match layout {
        // SAFETY: the caller's promise.
        Ok(layout) => unsafe { drawable.set_row_layout(layout) },
        Err(error) => raise("OSMesaPixelStore", error),
    }
}

pub extern "C" fn OSMesaGetIntegerv(name: c_int, value: Out<c_int>) {
    let drawable = current_drawable();
    let color_buffer = drawable.as_ref().and_then(|drawable| drawable.color_buffer());
    let row_layout = drawable.as_ref().map(|drawable| drawable.row_layout());
    let answer = match name {
        WIDTH => color_buffer.map(|color_buffer| color_buffer.width),
        HEIGHT => color_buffer.map(|color_buffer| color_buffer.height),
        FORMAT => drawable.map(|drawable| drawable.format as usize),
        TYPE => color_buffer.map(|color_buffer| color_buffer.data_type as usize),
        ROW_LENGTH => row_layout.map(|row_layout| row_layout.row_length),
        Y_UP => row_layout.map(|row_layout| row_layout.y_up.into()),
        MAX_WIDTH | MAX_HEIGHT => Some(MAX_SIZE),
        _ => return raise("OSMesaGetIntegerv", gl::Error::InvalidEnum("OSMesa has no such parameter")),
    };
    value.set(answer.unwrap_or(0) as c_int);
}

/// Gives the size of a context's image, a number that describes its pixels, and their address; or all zeros.
fn hand_out_buffer(
    context: usize,
    [width, height, kind]: [Out<c_int>; 3],
    buffer: Out<usize>,
    locate: impl FnOnce(&OsMesaDrawable, ClientColorBuffer) -> Option<(c_int, usize)>,
) -> u8 {
    [width, height, kind].into_iter().for_each(|out| out.set(0));
    buffer.set(0);
    succeeds(|| {
        let (object, drawable) = find(context)?;
        let finish = |context: &mut Context| context.flush_framebuffer(true);
        // A context that is current only on another thread is that thread's to finish.
        if OSMesaGetCurrentContext() == context {
            binding::with_context(finish)
        } else {
            object.with_idle(finish)
        };
        let color_buffer = drawable.color_buffer()?;
        let (number, address) = locate(&drawable, color_buffer)?;
        width.set(color_buffer.width as c_int);
        height.set(color_buffer.height as c_int);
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
    hand_out_buffer(context, [width, height, bytes_per_value], buffer, |drawable, _| Some((4, drawable.copy_depths()?)))
}

pub extern "C" fn OSMesaGetColorBuffer(
    context: usize,
    width: Out<c_int>,
    height: Out<c_int>,
    format: Out<c_int>,
    buffer: Out<usize>,
) -> u8 {
    let locate = |drawable: &OsMesaDrawable, color_buffer: ClientColorBuffer| {
        Some((drawable.format as c_int, color_buffer.pixels.0))
    };
    hand_out_buffer(context, [width, height, format], buffer, locate)
}

pub extern "C" fn OSMesaGetProcAddress(name: InString) -> *const c_void {
    proc_address(name.bytes())
}

/// Colours are stored in 8 bits whatever the program's buffer has, so they are always clamped.
pub extern "C" fn OSMesaColorClamp(enable: u8) {
    if enable == 0 {
        crate::notice_once!("OSMesaColorClamp: colours are always clamped");
    }
}

/// The filters are those of Mesa's drivers, which ignores names that it does not know. We know none.
pub extern "C" fn OSMesaPostprocess(_context: usize, _filter: InString, _value: c_uint) {}
