//! Surfaces, and showing them.

use super::{Boolean, call_on, narrow_list, succeeds, wide_list};
use crate::abi::arguments::{In, Out};
use crate::abi::binding::{self, Api};
use crate::winsys::MAX_INTERVAL;
use crate::winsys::egl::{Error, require, tokens};
use crate::winsys::slot::finish_released;
use crate::winsys::x11::target::Kind;
use std::ffi::c_ulong;
use std::sync::atomic::Ordering::Relaxed;

fn create(display: usize, config: usize, drawable: Option<c_ulong>, kind: Kind, list: &[(i32, i32)]) -> usize {
    call_on(display, |session| session.create_native_surface(config, drawable.unwrap_or(0) as u32, kind, list))
}

pub extern "C" fn eglCreateWindowSurface(display: usize, config: usize, window: c_ulong, list: In<i32>) -> usize {
    create(display, config, Some(window), Kind::Window, &narrow_list(list))
}

pub extern "C" fn eglCreatePlatformWindowSurface(
    display: usize,
    config: usize,
    window: In<c_ulong>,
    list: In<isize>,
) -> usize {
    create(display, config, window.get(), Kind::Window, &wide_list(list))
}

pub extern "C" fn eglCreatePlatformWindowSurfaceEXT(
    display: usize,
    config: usize,
    window: In<c_ulong>,
    list: In<i32>,
) -> usize {
    create(display, config, window.get(), Kind::Window, &narrow_list(list))
}

pub extern "C" fn eglCreatePixmapSurface(display: usize, config: usize, pixmap: c_ulong, list: In<i32>) -> usize {
    create(display, config, Some(pixmap), Kind::Pixmap, &narrow_list(list))
}

pub extern "C" fn eglCreatePlatformPixmapSurface(
    display: usize,
    config: usize,
    pixmap: In<c_ulong>,
    list: In<isize>,
) -> usize {
    create(display, config, pixmap.get(), Kind::Pixmap, &wide_list(list))
}

pub extern "C" fn eglCreatePlatformPixmapSurfaceEXT(
    display: usize,
    config: usize,
    pixmap: In<c_ulong>,
    list: In<i32>,
) -> usize {
    create(display, config, pixmap.get(), Kind::Pixmap, &narrow_list(list))
}

pub extern "C" fn eglCreatePbufferSurface(display: usize, config: usize, list: In<i32>) -> usize {
    call_on(display, |session| session.create_pbuffer(config, &narrow_list(list)))
}

/// The only type of buffer is an image of OpenVG, whose context cannot be current.
pub extern "C" fn eglCreatePbufferFromClientBuffer(
    display: usize,
    _type: i32,
    _buffer: usize,
    config: usize,
    _: In<i32>,
) -> usize {
    call_on(display, |session| session.config(config).and(Err(Error::Parameter)))
}

pub extern "C" fn eglDestroySurface(display: usize, surface: usize) -> Boolean {
    succeeds(display, |session| session.surfaces.remove(surface))
}

pub extern "C" fn eglQuerySurface(display: usize, surface: usize, attribute: i32, value: Out<i32>) -> Boolean {
    succeeds(display, |session| {
        session.surfaces.get(surface)?.value(attribute).map(|found| value.set_all(found.as_slice()))
    })
}

pub extern "C" fn eglSurfaceAttrib(display: usize, surface: usize, attribute: i32, value: i32) -> Boolean {
    succeeds(display, |session| session.surfaces.get(surface)?.set(attribute, value))
}

/// No config can be bound to a texture, which EGL defines for OpenGL ES alone.
pub extern "C" fn eglBindTexImage(display: usize, surface: usize, buffer: i32) -> Boolean {
    succeeds::<()>(display, |session| {
        require(session.surfaces.get(surface)?.kind().is_none(), Error::Surface)?;
        Err(if buffer == tokens::BACK_BUFFER { Error::Match } else { Error::Parameter })
    })
}

pub extern "C" fn eglReleaseTexImage(display: usize, surface: usize, buffer: i32) -> Boolean {
    eglBindTexImage(display, surface, buffer)
}

pub extern "C" fn eglSwapBuffers(display: usize, surface: usize) -> Boolean {
    succeeds(display, |session| {
        require(binding::handles(Api::Egl).draw == surface, Error::Surface)?;
        let surface = &session.surfaces.get(surface)?.surface;
        match &surface.target {
            Some(target) if target.is_destroyed() => return Err(Error::NativeWindow),
            _ => binding::swap(surface),
        }
        Ok(())
    })
}

pub extern "C" fn eglSwapInterval(display: usize, interval: i32) -> Boolean {
    succeeds(display, |_| {
        let surface = binding::get(Api::Egl).ok_or(Error::Context)?.draw.ok_or(Error::Surface)?;
        surface.interval.store(interval.clamp(0, MAX_INTERVAL as i32) as u32, Relaxed);
        Ok(())
    })
}

pub extern "C" fn eglCopyBuffers(display: usize, surface: usize, pixmap: c_ulong) -> Boolean {
    succeeds(display, |session| {
        let surface = session.surfaces.get(surface)?;
        binding::wait_for_gl(Api::Egl);
        finish_released(0);
        session.copy_to_pixmap(&surface.surface, pixmap as u32)
    })
}
