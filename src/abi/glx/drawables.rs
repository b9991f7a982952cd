//! Windows, pixmaps and pbuffers, and swapping.

use super::glvnd;
use super::{GlxRequest, Xid, call};
use crate::abi::arguments::{In, IntList, NativeDisplay, Out};
use crate::abi::binding::{self, WindowApi};
use crate::winsys::MAX_INTERVAL;
use crate::winsys::display::Display;
use crate::winsys::glx::{GlxDrawableKind, GlxError, Result, tokens};
use crate::winsys::surface::Surface;
use crate::winsys::x11::xlib::XVisualInfo;
use std::ffi::{c_int, c_uint, c_ulong};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

/// The current drawable stays good for swapping even after it has been destroyed.
fn surface(display: &Display, drawable: Xid) -> Result<Arc<Surface>> {
    let current = binding::get(WindowApi::Glx).filter(|binding| binding.handles.draw as Xid == drawable);
    match current.filter(|binding| binding.handles.display == display.address()).and_then(|binding| binding.draw) {
        Some(surface) => Ok(surface),
        None => Ok(display.drawable(drawable as u32, None)?.surface.clone()),
    }
}

pub extern "C" fn glXSwapBuffers(display: NativeDisplay, drawable: Xid) {
    call(display, GlxRequest::SwapBuffers, |display| {
        surface(display, drawable).map(|surface| binding::swap(&surface, Some(&display.client)))
    });
}

pub extern "C" fn glXCreateWindow(display: NativeDisplay, config: usize, window: Xid, _: IntList) -> Xid {
    call(display, GlxRequest::CreateWindow, |display| display.create_window(display.config(config)?, window as u32))
        .into()
}

pub extern "C" fn glXDestroyWindow(display: NativeDisplay, window: Xid) {
    call(display, GlxRequest::DestroyWindow, |display| {
        display.destroy_drawable(window as u32, GlxDrawableKind::Window)
    });
}

pub extern "C" fn glXCreatePixmap(display: NativeDisplay, config: usize, pixmap: Xid, _: IntList) -> Xid {
    create_pixmap(display, config, pixmap)
}

pub extern "C" fn glXCreateGLXPixmapWithConfigSGIX(display: NativeDisplay, config: usize, pixmap: Xid) -> Xid {
    glvnd::claim_drawable(display, create_pixmap(display, config, pixmap))
}

fn create_pixmap(display: NativeDisplay, config: usize, pixmap: Xid) -> Xid {
    call(display, GlxRequest::CreatePixmap, |display| display.create_pixmap(display.config(config)?, pixmap as u32))
        .into()
}

pub extern "C" fn glXCreateGLXPixmap(display: NativeDisplay, visual: In<XVisualInfo>, pixmap: Xid) -> Xid {
    let create =
        |display: &Display| display.create_pixmap(visual.config(display).ok_or(GlxError::Value(0))?, pixmap as u32);
    call(display, GlxRequest::CreateGlxPixmap, create).into()
}

pub extern "C" fn glXDestroyPixmap(display: NativeDisplay, pixmap: Xid) {
    call(display, GlxRequest::DestroyPixmap, |display| {
        display.destroy_drawable(pixmap as u32, GlxDrawableKind::Pixmap)
    });
}

pub extern "C" fn glXDestroyGLXPixmap(display: NativeDisplay, pixmap: Xid) {
    call(display, GlxRequest::DestroyGlxPixmap, |display| {
        display.destroy_drawable(pixmap as u32, GlxDrawableKind::Pixmap)
    });
}

fn create_pbuffer(display: NativeDisplay, config: usize, list: IntList, more: &[(i32, i32)]) -> Xid {
    let create = |display: &Display| display.create_pbuffer(display.config(config)?, &[&list.pairs(), more].concat());
    call(display, GlxRequest::CreatePbuffer, create).into()
}

pub extern "C" fn glXCreatePbuffer(display: NativeDisplay, config: usize, list: IntList) -> Xid {
    create_pbuffer(display, config, list, &[])
}

pub extern "C" fn glXCreateGLXPbufferSGIX(
    display: NativeDisplay,
    config: usize,
    width: c_uint,
    height: c_uint,
    list: IntList,
) -> Xid {
    let [width, height] = [width, height].map(|length| i32::try_from(length).unwrap_or(i32::MAX));
    let size = [(tokens::PBUFFER_WIDTH, width), (tokens::PBUFFER_HEIGHT, height)];
    glvnd::claim_drawable(display, create_pbuffer(display, config, list, &size))
}

pub extern "C" fn glXDestroyPbuffer(display: NativeDisplay, pbuffer: Xid) {
    call(display, GlxRequest::DestroyPbuffer, |display| {
        display.destroy_drawable(pbuffer as u32, GlxDrawableKind::Pbuffer)
    });
}

pub extern "C" fn glXDestroyGLXPbufferSGIX(display: NativeDisplay, pbuffer: Xid) {
    glXDestroyPbuffer(display, pbuffer);
    glvnd::disclaim_drawable(display, pbuffer);
}

fn drawable_value(display: NativeDisplay, drawable: Xid, attribute: c_int) -> Option<c_uint> {
    call(display, GlxRequest::GetDrawableAttributes, |display| {
        Ok(display.drawable(drawable as u32, None)?.value(&display.client, attribute))
    })
}

pub extern "C" fn glXQueryDrawable(display: NativeDisplay, drawable: Xid, attribute: c_int, value: Out<c_uint>) {
    if let Some(found) = drawable_value(display, drawable, attribute) {
        value.set(found);
    }
}

pub extern "C" fn glXQueryGLXPbufferSGIX(display: NativeDisplay, pbuffer: Xid, attribute: c_int, value: Out<c_uint>) {
    glXQueryDrawable(display, pbuffer, attribute, value);
}

pub extern "C" fn glXSelectEvent(display: NativeDisplay, drawable: Xid, mask: c_ulong) {
    call(display, GlxRequest::ChangeDrawableAttributes, |display| {
        surface(display, drawable)?.event_mask.store(mask as u32 & tokens::PBUFFER_CLOBBER_MASK as u32, Relaxed);
        Ok(())
    });
}

pub extern "C" fn glXSelectEventSGIX(display: NativeDisplay, drawable: Xid, mask: c_ulong) {
    glXSelectEvent(display, drawable, mask);
}

pub extern "C" fn glXGetSelectedEvent(display: NativeDisplay, drawable: Xid, mask: Out<c_ulong>) {
    mask.set(drawable_value(display, drawable, tokens::EVENT_MASK).unwrap_or(0).into());
}

pub extern "C" fn glXGetSelectedEventSGIX(display: NativeDisplay, drawable: Xid, mask: Out<c_ulong>) {
    glXGetSelectedEvent(display, drawable, mask);
}

pub extern "C" fn glXSwapIntervalEXT(display: NativeDisplay, drawable: Xid, interval: c_int) {
    call(display, GlxRequest::VendorPrivate, |display| {
        let surface = surface(display, drawable).map_err(|_| GlxError::Window(drawable as u32))?;
        let interval = u32::try_from(interval).map_err(|_| GlxError::Value(interval))?;
        surface.swap_interval.store(interval.min(MAX_INTERVAL), Relaxed);
        Ok(())
    });
}

fn current_surface() -> Option<Arc<Surface>> {
    binding::get(WindowApi::Glx)?.draw
}

pub extern "C" fn glXSwapIntervalMESA(interval: c_int) -> c_int {
    let Some(surface) = current_surface() else { return tokens::BAD_CONTEXT };
    let Ok(interval) = u32::try_from(interval) else { return tokens::BAD_VALUE };
    surface.swap_interval.store(interval.min(MAX_INTERVAL), Relaxed);
    0
}

pub extern "C" fn glXSwapIntervalSGI(interval: c_int) -> c_int {
    if interval == 0 { tokens::BAD_VALUE } else { glXSwapIntervalMESA(interval) }
}

pub extern "C" fn glXGetSwapIntervalMESA() -> c_int {
    current_surface().map_or(0, |surface| surface.swap_interval.load(Relaxed) as c_int)
}
