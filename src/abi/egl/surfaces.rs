//! Surfaces, and showing them.

use super::{EglBoolean, call_on, succeeds};
use crate::abi::arguments::{EglAttribList, EglIntList, In, Out};
use crate::abi::binding::{self, WindowApi};
use crate::winsys::MAX_INTERVAL;
use crate::winsys::context_object::finish_released;
use crate::winsys::egl::{EglError, require, tokens};
use crate::winsys::x11::drawable::DrawableKind;
use std::ffi::c_ulong;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

fn create(display: usize, config: usize, drawable: Option<c_ulong>, kind: DrawableKind, list: &[(i32, i32)]) -> usize {
    call_on(display, |initialized| initialized.create_native_surface(config, drawable.unwrap_or(0) as u32, kind, list))
}

pub extern "C" fn eglCreateWindowSurface(display: usize, config: usize, window: c_ulong, list: EglIntList) -> usize {
    create(display, config, Some(window), DrawableKind::Window, &list.pairs())
}

pub extern "C" fn eglCreatePlatformWindowSurface(
    display: usize,
    config: usize,
    window: In<c_ulong>,
    list: EglAttribList,
) -> usize {
    create(display, config, window.get(), DrawableKind::Window, &list.pairs())
}

pub extern "C" fn eglCreatePlatformWindowSurfaceEXT(
    display: usize,
    config: usize,
    window: In<c_ulong>,
    list: EglIntList,
) -> usize {
    create(display, config, window.get(), DrawableKind::Window, &list.pairs())
}

pub extern "C" fn eglCreatePixmapSurface(display: usize, config: usize, pixmap: c_ulong, list: EglIntList) -> usize {
    create(display, config, Some(pixmap), DrawableKind::Pixmap, &list.pairs())
}

pub extern "C" fn eglCreatePlatformPixmapSurface(
    display: usize,
    config: usize,
    pixmap: In<c_ulong>,
    list: EglAttribList,
) -> usize {
    create(display, config, pixmap.get(), DrawableKind::Pixmap, &list.pairs())
}

pub extern "C" fn eglCreatePlatformPixmapSurfaceEXT(
    display: usize,
    config: usize,
    pixmap: In<c_ulong>,
    list: EglIntList,
) -> usize {
    create(display, config, pixmap.get(), DrawableKind::Pixmap, &list.pairs())
}

pub extern "C" fn eglCreatePbufferSurface(display: usize, config: usize, list: EglIntList) -> usize {
    call_on(display, |initialized| initialized.create_pbuffer(config, &list.pairs()))
}

/// The only type of buffer is an image of OpenVG, whose context cannot be current.
pub extern "C" fn eglCreatePbufferFromClientBuffer(
    display: usize,
    _type: i32,
    _buffer: usize,
    config: usize,
    _: EglIntList,
) -> usize {
    call_on(display, |initialized| initialized.config(config).and(Err(EglError::Parameter)))
}

pub extern "C" fn eglDestroySurface(display: usize, surface: usize) -> EglBoolean {
    succeeds(display, |initialized| initialized.surfaces.remove(surface))
}

pub extern "C" fn eglQuerySurface(display: usize, surface: usize, attribute: i32, value: Out<i32>) -> EglBoolean {
    succeeds(display, |initialized| {
        let found = initialized.surfaces.get(surface)?.value(initialized.client().map(Arc::as_ref), attribute)?;
        Ok(found.map(|found| value.set(found)))
    })
}

pub extern "C" fn eglSurfaceAttrib(display: usize, surface: usize, attribute: i32, value: i32) -> EglBoolean {
    succeeds(display, |initialized| initialized.surfaces.get(surface)?.set(attribute, value))
}

/// No config can be bound to a texture, which EGL defines for OpenGL ES alone.
pub extern "C" fn eglBindTexImage(display: usize, surface: usize, buffer: i32) -> EglBoolean {
    succeeds::<()>(display, |initialized| {
        require(initialized.surfaces.get(surface)?.surface.kind().is_none(), EglError::Surface)?;
        Err(if buffer == tokens::BACK_BUFFER { EglError::Match } else { EglError::Parameter })
    })
}

pub extern "C" fn eglReleaseTexImage(display: usize, surface: usize, buffer: i32) -> EglBoolean {
    eglBindTexImage(display, surface, buffer)
}

pub extern "C" fn eglSwapBuffers(display: usize, surface: usize) -> EglBoolean {
    succeeds(display, |initialized| {
        require(binding::handles(WindowApi::Egl).draw == surface, EglError::Surface)?;
        let surface = &initialized.surfaces.get(surface)?.surface;
        match &surface.drawable {
            Some(window) if window.is_destroyed() => return Err(EglError::NativeWindow),
            _ => binding::swap(surface, initialized.client().map(Arc::as_ref)),
        }
        Ok(())
    })
}

pub extern "C" fn eglSwapInterval(display: usize, interval: i32) -> EglBoolean {
    succeeds(display, |_| {
        let surface = binding::get(WindowApi::Egl).ok_or(EglError::Context)?.draw.ok_or(EglError::Surface)?;
        surface.swap_interval.store(interval.clamp(0, MAX_INTERVAL as i32) as u32, Relaxed);
        Ok(())
    })
}

pub extern "C" fn eglCopyBuffers(display: usize, surface: usize, pixmap: c_ulong) -> EglBoolean {
    succeeds(display, |initialized| {
        let surface = initialized.surfaces.get(surface)?;
        binding::wait_for_gl(WindowApi::Egl);
        finish_released(0);
        initialized.copy_to_pixmap(&surface.surface, pixmap as u32)
    })
}
