//! GLX windows, pixmaps and pbuffers, and the plain X windows that may stand in for the first.

use super::tokens::*;
use super::{GlxError, Result};
use crate::image::MAX_SIZE;
use crate::winsys::MAX_INTERVAL;
use crate::winsys::choose::lookup;
use crate::winsys::config::Config;
use crate::winsys::display::Display;
use crate::winsys::surface::Surface;
use crate::winsys::x11::client::Client;
use crate::winsys::x11::drawable::{DrawableError, DrawableKind, XDrawable};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum GlxDrawableKind {
    Window,
    Pixmap,
    Pbuffer,
}

pub struct GlxDrawable {
    pub surface: Arc<Surface>,
    pub config: Config,
    kind: GlxDrawableKind,
    /// Whether a pbuffer was asked to be the largest available.
    largest: bool,
}

impl GlxDrawable {
    /// The answer of `glXQueryDrawable`.
    pub fn value(&self, client: &Client, attribute: i32) -> Option<u32> {
        Some(match attribute {
            WIDTH => self.surface.query_size(Some(client)).0 as u32,
            HEIGHT => self.surface.query_size(Some(client)).1 as u32,
            FBCONFIG_ID => self.config.id as u32,
            SCREEN => self.config.screen as u32,
            PRESERVED_CONTENTS => 1,
            LARGEST_PBUFFER => self.largest.into(),
            EVENT_MASK => self.surface.event_mask.load(Relaxed),
            SWAP_INTERVAL_EXT => self.surface.swap_interval.load(Relaxed),
            MAX_SWAP_INTERVAL_EXT => MAX_INTERVAL,
            _ => return None,
        })
    }
}

fn glx_error(error: DrawableError, missing: GlxError) -> GlxError {
    match error {
        DrawableError::Missing => missing,
        DrawableError::Mismatch => GlxError::Match,
    }
}

impl Display {
    pub fn create_window(&self, config: Config, window: u32) -> Result<u32> {
        let surface = self.window(window, &config).map_err(|error| glx_error(error, GlxError::Window(window)))?;
        self.register(GlxDrawable { surface, config, kind: GlxDrawableKind::Window, largest: false })
    }

    pub fn create_pixmap(&self, config: Config, pixmap: u32) -> Result<u32> {
        let surface = self
            .surface(pixmap, DrawableKind::Pixmap, &config)
            .map_err(|error| glx_error(error, GlxError::Pixmap(pixmap)))?;
        self.register(GlxDrawable { surface, config, kind: GlxDrawableKind::Pixmap, largest: false })
    }

    pub fn create_pbuffer(&self, config: Config, list: &[(i32, i32)]) -> Result<u32> {
        let largest = lookup(list, LARGEST_PBUFFER).is_some_and(|value| value != 0);
        let length = |attribute| {
            let wanted = lookup(list, attribute).unwrap_or(0);
            let length = usize::try_from(wanted).map_err(|_| GlxError::Value(wanted))?;
            (length <= MAX_SIZE || largest).then_some(length.min(MAX_SIZE)).ok_or(GlxError::Alloc)
        };
        let surface = Surface::off_screen((length(PBUFFER_WIDTH)?, length(PBUFFER_HEIGHT)?), config);
        self.register(GlxDrawable { surface, config, kind: GlxDrawableKind::Pbuffer, largest })
    }

    fn register(&self, drawable: GlxDrawable) -> Result<u32> {
        let id = self.xlib().allocate_id().ok_or(GlxError::Alloc)?;
        self.glx.drawables.lock().insert(id, Arc::new(drawable));
        Ok(id)
    }

    /// A drawable that is current lives on until it is released.
    pub fn destroy_drawable(&self, id: u32, kind: GlxDrawableKind) -> Result {
        let remove = |display: &Display| {
            let mut drawables = display.glx.drawables.lock();
            drawables.get(&id).is_some_and(|drawable| drawable.kind == kind).then(|| drawables.remove(&id))
        };
        // A GLX window ends with its X window.
        let still_exists = |drawable: &Arc<GlxDrawable>| {
            let window = drawable.surface.drawable.as_ref().filter(|_| kind == GlxDrawableKind::Window);
            !window.inspect(|window| window.catch_up(&self.client)).is_some_and(XDrawable::is_destroyed)
        };
        self.search(remove).flatten().filter(still_exists).map(drop).ok_or(match kind {
            GlxDrawableKind::Window => GlxError::GlxWindow(id),
            GlxDrawableKind::Pixmap => GlxError::GlxPixmap(id),
            GlxDrawableKind::Pbuffer => GlxError::GlxPbuffer(id),
        })
    }

    /// A GLX drawable, or a plain window. That takes on the config of the context that is to draw in it, or else has
    /// the one that it had last.
    pub fn drawable(&self, id: u32, context: Option<&Config>) -> Result<Arc<GlxDrawable>> {
        if let Some(drawable) = self.search(|display| display.glx.drawables.lock().get(&id).cloned()) {
            self.track(&drawable.surface);
            return Ok(drawable);
        }
        let first = || self.configs(self.xlib().default_screen)?.first();
        let config = context.or_else(first).ok_or(GlxError::GlxDrawable(id))?;
        let surface = self.window(id, config).map_err(|error| glx_error(error, GlxError::GlxDrawable(id)))?;
        let config = context.copied().unwrap_or_else(|| surface.config());
        Ok(Arc::new(GlxDrawable { surface, config, kind: GlxDrawableKind::Window, largest: false }))
    }
}
