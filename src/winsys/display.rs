//! What we keep for each X `Display` that the program has used with us, until it closes it.

use super::config::{self, Config};
use super::glx::GlxObjects;
use super::surface::Surface;
use super::x11::client::Client;
use super::x11::drawable::{DrawableError, DrawableKind, XDrawable};
use super::x11::requests::{ANY_DRAWABLE, RequestEffects};
use super::x11::xlib::{DisplayListener, XlibDisplay};
use once_cell::sync::OnceCell;
use parking_lot::Mutex;
use std::collections::HashMap;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Weak};

static DISPLAYS: Mutex<Vec<Arc<Display>>> = Mutex::new(Vec::new());

pub struct Display {
    pub client: Arc<Client>,
    pub glx: GlxObjects,
    /// The GLX configs of each screen.
    configs: Vec<OnceCell<Vec<Config>>>,
    /// The windows that were used through this display, whose buffers last as long as they do.
    windows: Mutex<HashMap<u32, Arc<Surface>>>,
    /// The surfaces whose frames keep their order with this display's requests.
    surfaces: Mutex<Vec<Weak<Surface>>>,
}

impl Display {
    /// The record of the `Display` at `address`, made from `xlib` at first use.
    pub fn get(address: usize, xlib: impl FnOnce() -> Option<XlibDisplay>) -> Option<Arc<Display>> {
        Display::find(address).or_else(|| Some(Display::adopt(xlib()?)))
    }

    pub fn adopt(xlib: XlibDisplay) -> Arc<Display> {
        let display = Arc::new(Display {
            configs: vec![OnceCell::new(); xlib.screen_count() as usize],
            client: Arc::new(Client::new(xlib)),
            glx: GlxObjects::default(),
            windows: Mutex::default(),
            surfaces: Mutex::default(),
        });
        {
            let mut all = DISPLAYS.lock();
            if let Some(known) = all.iter().find(|known| known.address() == display.address()) {
                return known.clone();
            }
            all.push(display.clone());
        }
        display.xlib().listen::<Display>();
        display
    }

    pub fn find(address: usize) -> Option<Arc<Display>> {
        DISPLAYS.lock().iter().find(|display| display.address() == address).cloned()
    }

    /// Asks this display, then the program's other connections to the same server, where the same IDs hold.
    pub fn search<T>(&self, look: impl Fn(&Display) -> Option<T>) -> Option<T> {
        look(self).or_else(|| {
            let all = DISPLAYS.lock().clone();
            all.iter().filter(|other| other.client.shares_server_with(&self.client)).find_map(|other| look(other))
        })
    }

    pub fn xlib(&self) -> &XlibDisplay {
        &self.client.xlib
    }

    pub fn address(&self) -> usize {
        self.xlib().address()
    }

    /// The GLX configs of a screen; None if there is no such screen.
    pub fn configs(&self, screen: i32) -> Option<&[Config]> {
        let cell = self.configs.get(usize::try_from(screen).ok()?)?;
        if cell.get().is_none() {
            let (visuals, default) = self.xlib().visuals(screen);
            cell.set(config::for_glx(screen, &visuals, default, config::OptionalConfigs::on_offer())).ok();
        }
        cell.get().map(Vec::as_slice)
    }

    /// A new surface on a window or pixmap.
    pub fn surface(&self, id: u32, kind: DrawableKind, config: &Config) -> Result<Arc<Surface>, DrawableError> {
        let surface = Surface::on_screen(XDrawable::new(&self.client, id, kind, config)?, *config);
        self.track(&surface);
        Ok(surface)
    }

    /// From now on, keeps the frames of `surface` in order with this display's requests.
    pub fn track(&self, surface: &Arc<Surface>) {
        let mut surfaces = self.surfaces.lock();
        surfaces.retain(|known| known.strong_count() > 0 && known.as_ptr() != Arc::as_ptr(surface));
        surfaces.extend(surface.drawable.as_ref().map(|_| Arc::downgrade(surface)));
    }

    /// The surface of a window, if it has been used through this display. Lets go of those of destroyed windows.
    fn known_window(&self, window: u32) -> Option<Arc<Surface>> {
        self.client.read_own_events();
        let mut windows = self.windows.lock();
        windows.retain(|_, surface| surface.drawable.as_ref().is_some_and(|drawable| !drawable.is_destroyed()));
        windows.get(&window).cloned()
    }

    /// The one surface that GLX has for a window, whichever `Display` names it.
    pub fn window(&self, window: u32, config: &Config) -> Result<Arc<Surface>, DrawableError> {
        let known = self.search(|display| display.known_window(window));
        let surface = known.map_or_else(|| self.surface(window, DrawableKind::Window, config), Ok)?;
        let surface = self.windows.lock().entry(window).or_insert(surface).clone();
        self.track(&surface);
        Ok(surface)
    }

    fn surfaces(&self) -> Vec<Arc<Surface>> {
        self.surfaces.lock().iter().filter_map(Weak::upgrade).collect()
    }

    /// Does for one surface what has to come before the requests that Xlib is about to send.
    fn precede_requests(&self, surface: &Surface, effects: &RequestEffects) {
        let Some(drawable) = &surface.drawable else { return };
        let is_drawn = effects.drawn.iter().any(|id| [ANY_DRAWABLE, drawable.id].contains(id));
        drawable.overdrawn.fetch_or(is_drawn, Relaxed);
        drawable.reconfigured.fetch_or(effects.configures, Relaxed);
        if self.client.is_grabbing() {
            return;
        }
        if effects.stores_colors {
            surface.recolor();
        }
        if effects.needs_frames && !surface.try_wait_until_shown() {
            self.client.set_grabbing(true);
        }
    }
}

impl DisplayListener for Display {
    fn sending(address: usize, bytes: &[u8]) -> Vec<(usize, u8)> {
        let Some(display) = Display::find(address) else { return Vec::new() };
        let effects = display.client.read_requests(bytes);
        if effects.needs_frames || effects.configures || effects.stores_colors {
            display.surfaces().iter().for_each(|surface| display.precede_requests(surface, &effects));
        }
        if let Some(grabbing) = effects.grab {
            display.client.set_grabbing(grabbing);
        }
        effects.patches
    }

    fn closing(address: usize) {
        let closed: Vec<_> = DISPLAYS.lock().extract_if(.., |display| display.address() == address).collect();
        let effects = RequestEffects { needs_frames: true, ..RequestEffects::default() };
        for display in closed {
            display.xlib().mark_closed();
            display.surfaces().iter().for_each(|surface| display.precede_requests(surface, &effects));
        }
    }
}
