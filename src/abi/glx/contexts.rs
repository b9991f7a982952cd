//! Creating contexts and making them current.

use super::{Bool, Request, Xid, call};
use crate::abi::arguments::{In, NativeDisplay, Out};
use crate::abi::binding::{self, Api, Binding, Handles};
use crate::abi::glvnd;
use crate::abi::guard::guarded;
use crate::winsys::display::Display;
use crate::winsys::glx::{Error, Result, tokens};
use crate::winsys::slot::Slot;
use crate::winsys::x11::xlib::XVisualInfo;
use std::ffi::{c_int, c_ulong};
use std::sync::Arc;

/// A context that is destroyed while it is current keeps its name until it is released.
fn find(display: &Display, context: usize) -> Result<Arc<Slot>> {
    let current = binding::get(Api::Glx).filter(|binding| binding.handles.context == context);
    current.map_or_else(|| display.context(context), |binding| Ok(binding.slot))
}

pub extern "C" fn glXCreateContext(display: NativeDisplay, visual: In<XVisualInfo>, share: usize, _: Bool) -> usize {
    call(display, Request::CreateContext, |display| {
        let bad_visual = || Error::Value(visual.get().map_or(0, |info| info.id as i32));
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
    call(display, Request::CreateNewContext, |display| {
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
    list: In<c_int>,
) -> usize {
    let create = |display: &Display| display.create_context(display.config(config)?, share, &list.pairs(0));
    glvnd::claim_context(display, call(display, Request::CreateContextAttribs, create))
}

pub extern "C" fn glXDestroyContext(display: NativeDisplay, context: usize) {
    // Programs rely on null being ignored.
    if context != 0 {
        call(display, Request::DestroyContext, |display| {
            find(display, context).map(|slot| display.destroy_context(&slot))
        });
    }
}

pub extern "C" fn glXIsDirect(display: NativeDisplay, context: usize) -> Bool {
    call(display, Request::IsDirect, |display| find(display, context).map(|_| 1))
}

pub extern "C" fn glXQueryContext(
    display: NativeDisplay,
    context: usize,
    attribute: c_int,
    value: Out<c_int>,
) -> c_int {
    match call(display, Request::QueryContext, |display| find(display, context).map(Some)) {
        Some(slot) => slot.glx_value(attribute).map(|found| value.set(found)).map_or(tokens::BAD_ATTRIBUTE, |()| 0),
        None => tokens::BAD_CONTEXT,
    }
}

pub extern "C" fn glXCopyContext(display: NativeDisplay, source: usize, destination: usize, mask: c_ulong) {
    call(display, Request::CopyContext, |display| {
        let source_is_current = binding::handles(Api::Glx).context == source;
        let source = find(display, source)?;
        let destination = find(display, destination)?;
        if source.config.screen != destination.config.screen {
            return Err(Error::Match);
        }
        let copied = destination.with_idle(|to| match source.handle {
            same if same == destination.handle => Some(()),
            _ if source_is_current => binding::with_context(|from| to.copy_state_from(from, mask as u32)),
            _ => source.with_idle(|from| to.copy_state_from(from, mask as u32)),
        });
        copied.flatten().ok_or(Error::Access)
    });
}

fn make_current(display: &Display, draw: Xid, read: Xid, context: usize) -> Result<Bool> {
    let handles = Handles { display: display.address(), draw: draw as usize, read: read as usize, context };
    match [draw == 0, read == 0, context == 0] {
        [false, false, false] if binding::is_current(Api::Glx, handles) => {}
        [false, false, false] => {
            let slot = find(display, context)?;
            let config = slot.config;
            let draw = display.drawable(draw as u32, Some(&config))?;
            let read = display.drawable(read as u32, Some(&config))?;
            if [&draw, &read].iter().any(|drawable| drawable.config.buffers.index_mode != config.buffers.index_mode) {
                return Err(Error::Match);
            }
            let binding = Binding { api: Api::Glx, handles, slot, draw: Some(draw.surface.clone()), held: None };
            let views = || [&draw, &read].map(|drawable| Some(drawable.surface.view(drawable.config)));
            binding::bind(binding, views).ok_or(Error::Access)?;
        }
        _ => return Err(Error::Match),
    }
    Ok(1)
}

pub extern "C" fn glXMakeCurrent(display: NativeDisplay, drawable: Xid, context: usize) -> Bool {
    // Programs release their context with a null display, and after closing it.
    if (drawable, context) == (0, 0) {
        guarded((), || binding::unbind(Api::Glx));
        return 1;
    }
    call(display, Request::MakeCurrent, |display| make_current(display, drawable, drawable, context))
}

pub extern "C" fn glXMakeContextCurrent(display: NativeDisplay, draw: Xid, read: Xid, context: usize) -> Bool {
    if (draw, read, context) == (0, 0, 0) {
        return glXMakeCurrent(display, 0, 0);
    }
    call(display, Request::MakeContextCurrent, |display| make_current(display, draw, read, context))
}

pub extern "C" fn glXGetCurrentContext() -> usize {
    binding::handles(Api::Glx).context
}

pub extern "C" fn glXGetCurrentDrawable() -> Xid {
    binding::handles(Api::Glx).draw as Xid
}

pub extern "C" fn glXGetCurrentReadDrawable() -> Xid {
    binding::handles(Api::Glx).read as Xid
}

pub extern "C" fn glXGetCurrentDisplay() -> NativeDisplay {
    NativeDisplay::known(binding::handles(Api::Glx).display)
}

pub extern "C" fn glXWaitGL() {
    guarded((), || binding::wait_for_gl(Api::Glx));
}

pub extern "C" fn glXWaitX() {
    guarded((), || binding::wait_for_x(Api::Glx));
}
