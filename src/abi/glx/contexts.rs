//! Creating contexts and making them current.

use super::glvnd;
use super::{Bool, GlxRequest, Xid, call};
use crate::abi::arguments::{In, IntList, NativeDisplay, Out};
use crate::abi::binding::{self, CurrentHandles, ThreadBinding, WindowApi};
use crate::abi::guard::guarded;
use crate::winsys::context_object::ContextObject;
use crate::winsys::display::Display;
use crate::winsys::glx::{GlxError, Result, tokens};
use crate::winsys::x11::xlib::XVisualInfo;
use std::ffi::{c_int, c_ulong};
use std::sync::Arc;

/// A context that is destroyed while it is current keeps its name until it is released.
fn find(display: &Display, context: usize) -> Result<Arc<ContextObject>> {
    let current = binding::get(WindowApi::Glx).filter(|binding| binding.handles.context == context);
    current.map_or_else(|| display.context(context), |binding| Ok(binding.object))
}

pub extern "C" fn glXCreateContext(display: NativeDisplay, visual: In<XVisualInfo>, share: usize, _: Bool) -> usize {
    call(display, GlxRequest::CreateContext, |display| {
        let bad_visual = || GlxError::Value(visual.get().map_or(0, |info| info.id as i32));
        display.create_context(visual.config(display).ok_or_else(bad_visual)?, share, &[])
    })
}

pub extern "C" fn glXCreateNewContext(
    display: NativeDisplay,
    config: usize,
    render_type: c_int,
    share: usize,
    _: Bool,
) -> usize {
    call(display, GlxRequest::CreateNewContext, |display| {
        display.create_context(display.config(config)?, share, &[(tokens::RENDER_TYPE, render_type)])
    })
}

pub extern "C" fn glXCreateContextWithConfigSGIX(
    display: NativeDisplay,
    config: usize,
    render_type: c_int,
    share: usize,
    direct: Bool,
) -> usize {
    glvnd::claim_context(display, glXCreateNewContext(display, config, render_type, share, direct))
}

pub extern "C" fn glXCreateContextAttribsARB(
    display: NativeDisplay,
    config: usize,
    share: usize,
    _: Bool,
    list: IntList,
) -> usize {
    let create = |display: &Display| display.create_context(display.config(config)?, share, &list.pairs());
    glvnd::claim_context(display, call(display, GlxRequest::CreateContextAttribs, create))
}

pub extern "C" fn glXDestroyContext(display: NativeDisplay, context: usize) {
    // Programs rely on null being ignored.
    if context != 0 {
        call(display, GlxRequest::DestroyContext, |display| {
            find(display, context).map(|object| display.destroy_context(&object))
        });
    }
}

pub extern "C" fn glXIsDirect(display: NativeDisplay, context: usize) -> Bool {
    call(display, GlxRequest::IsDirect, |display| find(display, context).map(|_| 1))
}

pub extern "C" fn glXQueryContext(
    display: NativeDisplay,
    context: usize,
    attribute: c_int,
    value: Out<c_int>,
) -> c_int {
    match call(display, GlxRequest::QueryContext, |display| find(display, context).map(Some)) {
        Some(object) => object.glx_value(attribute).map(|found| value.set(found)).map_or(tokens::BAD_ATTRIBUTE, |()| 0),
        None => tokens::BAD_CONTEXT,
    }
}

pub extern "C" fn glXCopyContext(display: NativeDisplay, source: usize, destination: usize, mask: c_ulong) {
    call(display, GlxRequest::CopyContext, |display| {
        let source_is_current = binding::handles(WindowApi::Glx).context == source;
        let source = find(display, source)?;
        let destination = find(display, destination)?;
        if source.config.screen != destination.config.screen {
            return Err(GlxError::Match);
        }
        let copied = destination.with_idle(|to| match source.handle {
            same if same == destination.handle => Some(()),
            _ if source_is_current => binding::with_context(|from| to.copy_state_from(from, mask as u32)),
            _ => source.with_idle(|from| to.copy_state_from(from, mask as u32)),
        });
        copied.flatten().ok_or(GlxError::Access)
    });
}

fn make_current(display: &Display, draw: Xid, read: Xid, context: usize) -> Result<Bool> {
    let handles = CurrentHandles { display: display.address(), draw: draw as usize, read: read as usize, context };
    match [draw == 0, read == 0, context == 0] {
        [false, false, false] if binding::is_current(WindowApi::Glx, handles) => {}
        [false, false, false] => {
            let object = find(display, context)?;
            let config = object.config;
            let draw = display.drawable(draw as u32, Some(&config))?;
            let read = display.drawable(read as u32, Some(&config))?;
            if [&draw, &read].iter().any(|drawable| drawable.config.buffers.index_mode != config.buffers.index_mode) {
                return Err(GlxError::Match);
            }
            let client = Some(display.client.clone());
            let views = || [&draw, &read].map(|drawable| Some(drawable.surface.view(drawable.config, client.as_ref())));
            let draw = Some(draw.surface.clone());
            let binding =
                ThreadBinding { draw, client: client.clone(), ..ThreadBinding::new(WindowApi::Glx, handles, object) };
            binding::bind(binding, views).ok_or(GlxError::Access)?;
        }
        _ => return Err(GlxError::Match),
    }
    Ok(1)
}

pub extern "C" fn glXMakeCurrent(display: NativeDisplay, drawable: Xid, context: usize) -> Bool {
    // Programs release their context with a null display, and after closing it.
    if (drawable, context) == (0, 0) {
        return guarded(false, || binding::unbind(WindowApi::Glx)).into();
    }
    call(display, GlxRequest::MakeCurrent, |display| make_current(display, drawable, drawable, context))
}

pub extern "C" fn glXMakeContextCurrent(display: NativeDisplay, draw: Xid, read: Xid, context: usize) -> Bool {
    if (draw, read, context) == (0, 0, 0) {
        return glXMakeCurrent(display, 0, 0);
    }
    call(display, GlxRequest::MakeContextCurrent, |display| make_current(display, draw, read, context))
}

pub extern "C" fn glXGetCurrentContext() -> usize {
    binding::handles(WindowApi::Glx).context
}

pub extern "C" fn glXGetCurrentDrawable() -> Xid {
    binding::handles(WindowApi::Glx).draw as Xid
}

pub extern "C" fn glXGetCurrentReadDrawable() -> Xid {
    binding::handles(WindowApi::Glx).read as Xid
}

/// None once the program has closed it.
pub(super) fn current_display() -> Option<Arc<Display>> {
    let client = binding::get(WindowApi::Glx)?.client?;
    Display::find(client.xlib.address()).filter(|_| !client.xlib.is_closed())
}

pub extern "C" fn glXGetCurrentDisplay() -> usize {
    current_display().map_or(0, |display| display.address())
}

pub extern "C" fn glXWaitGL() {
    guarded((), || binding::wait_for_gl(WindowApi::Glx));
}

pub extern "C" fn glXWaitX() {
    guarded((), || binding::wait_for_x(WindowApi::Glx));
}
