//! Contexts, and what is current on a thread.

use super::{Boolean, call, call_on, succeeds};
use crate::abi::arguments::{In, Out};
use crate::abi::binding::{self, Api, Binding, Handles};
use crate::notice_once;
use crate::winsys::egl::tokens::*;
use crate::winsys::egl::{EglDisplay, Error, Result, Session, require};
use std::cell::Cell;
use std::sync::Arc;

const OPENGL_ES_API: i32 = 0x30A0;

thread_local! {
    /// Without OpenGL ES, a thread starts with none.
    static CLIENT_API: Cell<i32> = const { Cell::new(NONE) };
}

fn explain_es() {
    notice_once!("the program asked for OpenGL ES, and this library has only desktop OpenGL");
}

pub extern "C" fn eglBindAPI(api: i32) -> Boolean {
    call(|| {
        if api == OPENGL_ES_API {
            explain_es();
        }
        require(api == OPENGL_API, Error::Parameter)?;
        CLIENT_API.set(api);
        Ok(1)
    })
}

pub extern "C" fn eglQueryAPI() -> i32 {
    call(|| Ok(CLIENT_API.get()))
}

pub extern "C" fn eglReleaseThread() -> Boolean {
    call(|| {
        binding::unbind(Api::Egl);
        CLIENT_API.set(NONE);
        Ok(1)
    })
}

pub extern "C" fn eglCreateContext(display: usize, config: usize, share: usize, list: In<i32>) -> usize {
    call_on(display, |session| {
        require(CLIENT_API.get() == OPENGL_API, Error::Match).inspect_err(|_| explain_es())?;
        session.create_context(config, share, list.each_pair(NONE))
    })
}

pub extern "C" fn eglDestroyContext(display: usize, context: usize) -> Boolean {
    succeeds(display, |session| session.contexts.remove(context))
}

fn make_current(session: &Session, handles: Handles) -> Result {
    let slot = session.contexts.get_optional(handles.context)?;
    let both = [session.surfaces.get_optional(handles.draw)?, session.surfaces.get_optional(handles.read)?];
    let slot = slot.filter(|_| both[0].is_some() == both[1].is_some()).ok_or(Error::Match)?;
    if binding::is_current(Api::Egl, handles) {
        return Ok(());
    }
    for surface in both.iter().flatten() {
        require(!surface.is_current_elsewhere(), Error::Access)?;
        require(surface.suits(&slot.config), Error::Match)?;
    }
    let thread = Arc::new(std::thread::current().id());
    let draw = both[0].as_ref().map(|draw| draw.surface.clone());
    let views = || both.each_ref().map(|one| one.as_ref().map(|one| one.surface.view(one.surface.config())));
    binding::bind(Binding { api: Api::Egl, handles, slot, draw, held: Some(thread.clone()) }, views)
        .ok_or(Error::Access)?;
    both.iter().flatten().for_each(|surface| surface.set_user(&thread));
    Ok(())
}

pub extern "C" fn eglMakeCurrent(display: usize, draw: usize, read: usize, context: usize) -> Boolean {
    if (draw, read, context) == (0, 0, 0) {
        // This works after eglTerminate too.
        return call(|| EglDisplay::find(display).map(|_| binding::unbind(Api::Egl)).map(|()| 1));
    }
    succeeds(display, |session| make_current(session, Handles { display, draw, read, context }))
}

pub extern "C" fn eglQueryContext(display: usize, context: usize, attribute: i32, value: Out<i32>) -> Boolean {
    succeeds(display, |session| {
        let slot = session.contexts.get(context)?;
        let current = Some(binding::handles(Api::Egl)).filter(|handles| handles.context == context);
        let surface = current.and_then(|handles| session.surfaces.get(handles.draw).ok());
        value.set(match attribute {
            CONFIG_ID => slot.config.id,
            CONTEXT_CLIENT_TYPE => OPENGL_API,
            CONTEXT_MAJOR_VERSION => crate::settings::settings().gl_version().0,
            RENDER_BUFFER => surface.map_or(NONE, |surface| surface.render_buffer()),
            _ => return Err(Error::Attribute),
        });
        Ok(())
    })
}

pub extern "C" fn eglGetCurrentContext() -> usize {
    call(|| Ok(binding::handles(Api::Egl).context))
}

pub extern "C" fn eglGetCurrentDisplay() -> usize {
    call(|| Ok(binding::handles(Api::Egl).display))
}

pub extern "C" fn eglGetCurrentSurface(which: i32) -> usize {
    call(|| match which {
        DRAW => Ok(binding::handles(Api::Egl).draw),
        READ => Ok(binding::handles(Api::Egl).read),
        _ => Err(Error::Parameter),
    })
}

pub extern "C" fn eglWaitClient() -> Boolean {
    call(|| {
        binding::wait_for_gl(Api::Egl);
        Ok(1)
    })
}

pub extern "C" fn eglWaitGL() -> Boolean {
    eglWaitClient()
}

pub extern "C" fn eglWaitNative(engine: i32) -> Boolean {
    call(|| {
        require(engine == CORE_NATIVE_ENGINE, Error::Parameter)?;
        binding::wait_for_x(Api::Egl);
        Ok(1)
    })
}
