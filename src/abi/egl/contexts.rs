//! Contexts, and what is current on a thread.

use super::{EglBoolean, call, call_on, succeeds};
use crate::abi::arguments::{EglIntList, Out};
use crate::abi::binding::{self, CurrentHandles, ThreadBinding, WindowApi};
use crate::winsys::context_object::report_es_request;
use crate::winsys::egl::tokens::*;
use crate::winsys::egl::{EglDisplay, EglError, EglSurface, InitializedDisplay, Result, require};
use std::cell::Cell;
use std::sync::Arc;

thread_local! {
    /// Without OpenGL ES, a thread starts with none.
    static CLIENT_API: Cell<i32> = const { Cell::new(NONE) };
}

pub extern "C" fn eglBindAPI(api: i32) -> EglBoolean {
    call(|| {
        if api == OPENGL_ES_API {
            report_es_request();
        }
        require(api == OPENGL_API, EglError::Parameter)?;
        CLIENT_API.set(api);
        Ok(1)
    })
}

pub extern "C" fn eglQueryAPI() -> i32 {
    call(|| Ok(CLIENT_API.get()))
}

pub extern "C" fn eglReleaseThread() -> EglBoolean {
    call(|| {
        binding::unbind(WindowApi::Egl);
        CLIENT_API.set(NONE);
        Ok(1)
    })
}

pub extern "C" fn eglCreateContext(display: usize, config: usize, share: usize, list: EglIntList) -> usize {
    call_on(display, |initialized| {
        require(CLIENT_API.get() == OPENGL_API, EglError::Match).inspect_err(|_| report_es_request())?;
        initialized.create_context(config, share, list.each_pair())
    })
}

pub extern "C" fn eglDestroyContext(display: usize, context: usize) -> EglBoolean {
    succeeds(display, |initialized| initialized.contexts.remove(context))
}

fn make_current(initialized: &InitializedDisplay, handles: CurrentHandles) -> Result {
    let object = initialized.contexts.get_optional(handles.context)?;
    let both = [initialized.surfaces.get_optional(handles.draw)?, initialized.surfaces.get_optional(handles.read)?];
    let object = object.filter(|_| both[0].is_some() == both[1].is_some()).ok_or(EglError::Match)?;
    if binding::is_current(WindowApi::Egl, handles) {
        return Ok(());
    }
    for surface in both.iter().flatten() {
        require(!surface.is_current_elsewhere(), EglError::Access)?;
        require(surface.suits(&object.config), EglError::Match)?;
    }
    let thread = Arc::new(std::thread::current().id());
    let draw = both[0].as_ref().map(|draw| draw.surface.clone());
    let client = initialized.client();
    let view = |EglSurface { surface, .. }: &EglSurface| surface.view(surface.config(), client);
    let views = || both.each_ref().map(|surface| surface.as_deref().map(view));
    let binding = ThreadBinding::new(WindowApi::Egl, handles, object);
    binding::bind(ThreadBinding { draw, client: client.cloned(), _egl_thread: Some(thread.clone()), ..binding }, views)
        .ok_or(EglError::Access)?;
    both.iter().flatten().for_each(|surface| surface.set_user(&thread));
    Ok(())
}

pub extern "C" fn eglMakeCurrent(display: usize, draw: usize, read: usize, context: usize) -> EglBoolean {
    if (draw, read, context) == (0, 0, 0) {
        // This works after eglTerminate too.
        return call(|| {
            EglDisplay::find(display)?;
            require(binding::unbind(WindowApi::Egl), EglError::Access).map(|()| 1)
        });
    }
    succeeds(display, |initialized| make_current(initialized, CurrentHandles { display, draw, read, context }))
}

pub extern "C" fn eglQueryContext(display: usize, context: usize, attribute: i32, value: Out<i32>) -> EglBoolean {
    succeeds(display, |initialized| {
        let object = initialized.contexts.get(context)?;
        let current = Some(binding::handles(WindowApi::Egl)).filter(|handles| handles.context == context);
        let surface = current.and_then(|handles| initialized.surfaces.get(handles.draw).ok());
        value.set(match attribute {
            CONFIG_ID => object.config.id,
            CONTEXT_CLIENT_TYPE => OPENGL_API,
            CONTEXT_MAJOR_VERSION => crate::settings::settings().gl_version().0,
            RENDER_BUFFER => surface.map_or(NONE, |surface| surface.render_buffer()),
            _ => return Err(EglError::Attribute),
        });
        Ok(())
    })
}

pub extern "C" fn eglGetCurrentContext() -> usize {
    call(|| Ok(binding::handles(WindowApi::Egl).context))
}

pub extern "C" fn eglGetCurrentDisplay() -> usize {
    call(|| Ok(binding::handles(WindowApi::Egl).display))
}

pub extern "C" fn eglGetCurrentSurface(which: i32) -> usize {
    call(|| match which {
        DRAW => Ok(binding::handles(WindowApi::Egl).draw),
        READ => Ok(binding::handles(WindowApi::Egl).read),
        _ => Err(EglError::Parameter),
    })
}

pub extern "C" fn eglWaitClient() -> EglBoolean {
    call(|| {
        binding::wait_for_gl(WindowApi::Egl);
        Ok(1)
    })
}

pub extern "C" fn eglWaitGL() -> EglBoolean {
    eglWaitClient()
}

pub extern "C" fn eglWaitNative(engine: i32) -> EglBoolean {
    call(|| {
        require(engine == CORE_NATIVE_ENGINE, EglError::Parameter)?;
        binding::wait_for_x(WindowApi::Egl);
        Ok(1)
    })
}
