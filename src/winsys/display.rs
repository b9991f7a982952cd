//! What we keep for each X `Display` that the program has used with us, until it closes it.

use super::config::{self, Config};
use super::glx;
use super::process::Process;
use super::surface::Surface;
use super::x11::requests::ANY_DRAWABLE;
use super::x11::server::Server;
use super::x11::target::{Kind, Program, Refusal, Target};
use super::x11::xlib::{Client, Listener};
use crate::memory::abandon;
use crate::notice_once;
use once_cell::sync::OnceCell;
use parking_lot::Mutex;
use std::collections::HashMap;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Weak};

static DISPLAYS: Mutex<Vec<Arc<Display>>> = Mutex::new(Vec::new());

/// What belongs to one process, and starts afresh in a forked child.
struct Drawing {
    process: Process,
    server: Option<Arc<Server>>,
    /// A window's buffers last as long as it does.
    windows: HashMap<u32, Arc<Surface>>,
    /// Those of pixmaps too.
    surfaces: Vec<Weak<Surface>>,
}

impl Drawing {
    fn new() -> Drawing {
        Drawing { process: Process::this(), server: None, windows: HashMap::new(), surfaces: Vec::new() }
    }
}

pub struct Display {
    pub program: Arc<Program>,
    pub glx: glx::Objects,
    /// For each screen.
    configs: Vec<OnceCell<Vec<Config>>>,
    drawing: Mutex<Drawing>,
}

impl Display {
    /// The record of the `Display` at `address`, made from `client` at first use.
    pub fn get(address: usize, client: impl FnOnce() -> Option<Client>) -> Option<Arc<Display>> {
        Display::find(address).or_else(|| Some(Display::adopt(client()?)))
    }

    pub fn adopt(client: Client) -> Arc<Display> {
        let address = client.pointer().addr();
        let display = Arc::new(Display {
            configs: vec![OnceCell::new(); client.screen_count as usize],
            program: Arc::new(Program { client, requests: Mutex::default(), grabbed: Arc::default() }),
            glx: glx::Objects::default(),
            drawing: Mutex::new(Drawing::new()),
        });
        {
            let mut all = DISPLAYS.lock();
            if let Some(known) = all.iter().find(|known| known.address() == address) {
                return known.clone();
            }
            all.push(display.clone());
        }
        display.client().listen::<Display>();
        display
    }

    pub fn find(address: usize) -> Option<Arc<Display>> {
        DISPLAYS.lock().iter().find(|display| display.address() == address).cloned()
    }

    /// Asks this display, then the program's other connections to the same server, where the same IDs hold.
    pub fn search<T>(&self, look: impl Fn(&Display) -> Option<T>) -> Option<T> {
        look(self).or_else(|| {
            let server = |display: &Display| {
                let name = &display.client().name;
                let (host, rest) = name.rsplit_once(':').unwrap_or((name, ""));
                (host.to_owned(), rest.split('.').next().map(str::to_owned))
            };
            let all = DISPLAYS.lock().clone();
            all.iter().filter(|other| server(other) == server(self)).find_map(|other| look(other))
        })
    }

    pub fn client(&self) -> &Client {
        &self.program.client
    }

    pub fn address(&self) -> usize {
        self.client().pointer().addr()
    }

    /// The GLX configs of a screen; None if there is no such screen.
    pub fn configs(&self, screen: i32) -> Option<&[Config]> {
        let cell = self.configs.get(usize::try_from(screen).ok()?)?;
        if cell.get().is_none() {
            let (visuals, default) = self.client().visuals(screen);
            cell.set(config::for_glx(screen, &visuals, default)).ok();
        }
        cell.get().map(Vec::as_slice)
    }

    fn drawing(&self) -> parking_lot::MutexGuard<'_, Drawing> {
        let mut drawing = self.drawing.lock();
        if !drawing.process.is_this() {
            abandon(std::mem::replace(&mut *drawing, Drawing::new()));
        }
        drawing
    }

    /// Our own connection, opened at first use. The server has seen the program's requests when this returns.
    pub fn server(&self) -> Result<Arc<Server>, Refusal> {
        self.client().sync();
        if let Some(server) = &self.drawing().server {
            return Ok(server.clone());
        }
        let name = &self.client().name;
        let server = Server::connect(name, self.program.grabbed.clone()).map_err(|error| {
            notice_once!("cannot open a second connection to display {name}: {error}");
            Refusal::NoConnection
        })?;
        self.program.requests.lock().drawing_extensions.clone_from(&server.drawing_extensions);
        Ok(self.drawing().server.get_or_insert(Arc::new(server)).clone())
    }

    pub fn target(&self, drawable: u32, kind: Kind, config: &Config) -> Result<Target, Refusal> {
        Target::new(&self.program, self.server()?, drawable, kind, config)
    }

    /// A new surface on a window or pixmap.
    pub fn surface(&self, drawable: u32, kind: Kind, config: &Config) -> Result<Arc<Surface>, Refusal> {
        let surface = Surface::on_screen(self.target(drawable, kind, config)?, *config);
        let mut drawing = self.drawing();
        drawing.surfaces.retain(|surface| surface.strong_count() > 0);
        drawing.surfaces.push(Arc::downgrade(&surface));
        Ok(surface)
    }

    /// The surface of a window, if it has one yet.
    pub fn known_window(&self, window: u32) -> Option<Arc<Surface>> {
        let mut drawing = self.drawing();
        drawing.server.as_ref()?.read_events();
        drawing.windows.retain(|_, surface| surface.target.as_ref().is_some_and(|target| !target.is_destroyed()));
        drawing.windows.get(&window).cloned()
    }

    /// The one surface of a window.
    pub fn window(&self, window: u32, config: &Config) -> Result<Arc<Surface>, Refusal> {
        if let Some(surface) = self.search(|display| display.known_window(window)) {
            return Ok(surface);
        }
        let surface = self.surface(window, Kind::Window, config)?;
        Ok(self.drawing().windows.entry(window).or_insert(surface).clone())
    }

    fn surfaces(&self) -> Vec<Arc<Surface>> {
        self.drawing().surfaces.iter().filter_map(Weak::upgrade).collect()
    }
}

impl Listener for Display {
    fn sending(address: usize, bytes: &[u8]) -> Vec<(usize, u8)> {
        let Some(display) = Display::find(address) else { return Vec::new() };
        let seen = display.program.requests.lock().read(bytes);
        if seen.needs_frames || seen.configure || seen.palette {
            for surface in display.surfaces() {
                let Some(target) = &surface.target else { continue };
                let drawn = seen.drawn.iter().any(|&drawable| [ANY_DRAWABLE, target.drawable].contains(&drawable));
                target.overdrawn.fetch_or(drawn, Relaxed);
                target.reconfigured.fetch_or(seen.configure, Relaxed);
                if seen.palette {
                    surface.recolor();
                }
                if seen.needs_frames {
                    surface.wait_until_shown();
                }
            }
        }
        if let Some(grabbed) = seen.grab {
            display.program.grabbed.store(grabbed, Relaxed);
        }
        seen.patches
    }

    fn closing(address: usize) {
        let closed: Vec<_> = DISPLAYS.lock().extract_if(.., |display| display.address() == address).collect();
        for display in closed {
            display.client().mark_closed();
            display.surfaces().iter().for_each(|surface| surface.wait_until_shown());
        }
    }
}
