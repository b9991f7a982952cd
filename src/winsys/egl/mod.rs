//! EGL 1.5 for desktop OpenGL, on X11 and with no window system: its displays and their objects.

pub mod attributes;
pub mod tokens;

mod contexts;
mod surfaces;

pub use surfaces::EglSurface;

use super::config::{self, Config};
use super::display::Display;
use super::process::Process;
use super::slot::{Slot, new_handle};
use super::x11::xlib::Client;
use crate::frame::Fence;
use parking_lot::Mutex;
use std::collections::HashMap;
use std::sync::Arc;

pub const CLIENT_EXTENSION_NAMES: &[&str] = &[
    "EGL_EXT_client_extensions",
    "EGL_EXT_platform_base",
    "EGL_EXT_platform_x11",
    "EGL_KHR_client_get_all_proc_addresses",
    "EGL_KHR_platform_x11",
    "EGL_MESA_platform_surfaceless",
];

pub const EXTENSION_NAMES: &[&str] = &[
    "EGL_KHR_create_context",
    "EGL_KHR_get_all_proc_addresses",
    "EGL_KHR_no_config_context",
    "EGL_KHR_surfaceless_context",
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Error {
    NotInitialized = 0x3001,
    Access,
    Alloc,
    Attribute,
    Config,
    Context,
    Display = 0x3008,
    Match,
    NativePixmap,
    NativeWindow,
    Parameter,
    Surface,
}

pub type Result<T = ()> = std::result::Result<T, Error>;

pub fn require(condition: bool, error: Error) -> Result {
    if condition { Ok(()) } else { Err(error) }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Platform {
    /// X11 if the default display opens, and else no window system.
    Any,
    /// The address of a `Display`, or zero for the default one.
    X11 {
        native: usize,
        screen: Option<i32>,
    },
    Surfaceless,
}

static DISPLAYS: Mutex<Vec<Arc<EglDisplay>>> = Mutex::new(Vec::new());

/// An `EGLDisplay`. It lasts as long as the process.
pub struct EglDisplay {
    pub handle: usize,
    platform: Platform,
    session: Mutex<Option<Arc<Session>>>,
}

/// What a display has from `eglInitialize` to `eglTerminate`.
pub struct Session {
    x11: Option<Arc<Display>>,
    pub configs: Vec<Config>,
    pub contexts: Objects<Arc<Slot>>,
    pub surfaces: Objects<Arc<EglSurface>>,
    pub fences: Objects<Fence>,
}

/// Objects of one kind, by handle.
pub struct Objects<T> {
    table: Mutex<HashMap<usize, T>>,
    /// For a handle that is not there.
    error: Error,
}

impl<T: Clone> Objects<T> {
    fn new(error: Error) -> Objects<T> {
        Objects { table: Mutex::default(), error }
    }

    pub fn add(&self, handle: usize, object: T) -> usize {
        self.table.lock().insert(handle, object);
        handle
    }

    pub fn get(&self, handle: usize) -> Result<T> {
        self.table.lock().get(&handle).cloned().ok_or(self.error)
    }

    /// None for the null handle.
    pub fn get_optional(&self, handle: usize) -> Result<Option<T>> {
        (handle != 0).then(|| self.get(handle)).transpose()
    }

    /// An object that is current lives on until it is released.
    pub fn remove(&self, handle: usize) -> Result<T> {
        self.table.lock().remove(&handle).ok_or(self.error)
    }
}

impl EglDisplay {
    /// The same platform always gives the same display.
    pub fn on(platform: Platform) -> usize {
        let mut displays = DISPLAYS.lock();
        let known = displays.iter().find(|display| display.platform == platform).map(|display| display.handle);
        known.unwrap_or_else(|| {
            let handle = new_handle();
            displays.push(Arc::new(EglDisplay { handle, platform, session: Mutex::new(None) }));
            handle
        })
    }

    pub fn find(handle: usize) -> Result<Arc<EglDisplay>> {
        DISPLAYS.lock().iter().find(|display| display.handle == handle).cloned().ok_or(Error::Display)
    }

    pub fn session(&self) -> Result<Arc<Session>> {
        self.session.lock().clone().ok_or(Error::NotInitialized)
    }

    pub fn initialize(&self) -> Result {
        // A new `Display` may have the address of one that was closed without eglTerminate.
        if self.session().is_ok_and(|session| !session.x11.as_ref().is_some_and(|x11| x11.client().is_closed())) {
            return Ok(());
        }
        let (x11, screen) = match self.platform {
            Platform::Any => (default_x11(), None),
            Platform::X11 { native, screen } => {
                let x11 = if native == 0 { default_x11() } else { Display::find(native) };
                (Some(x11.ok_or(Error::NotInitialized)?), screen)
            }
            Platform::Surfaceless => (None, None),
        };
        let screen = screen.or(x11.as_ref().map(|x11| x11.client().default_screen)).unwrap_or(0);
        let visuals = x11.as_ref().map(|x11| x11.client().visuals(screen));
        let configs = config::for_egl(screen, visuals.as_ref().map(|(all, default)| (&all[..], *default)));
        require(!configs.is_empty(), Error::NotInitialized)?;
        let contexts = Objects::new(Error::Context);
        let surfaces = Objects::new(Error::Surface);
        let session = Session { x11, configs, contexts, surfaces, fences: Objects::new(Error::Parameter) };
        let _closed = self.session.lock().replace(Arc::new(session));
        Ok(())
    }

    pub fn terminate(&self) {
        let _ended = self.session.lock().take();
    }
}

impl Session {
    /// An `EGLConfig` is the config's ID.
    pub fn config(&self, handle: usize) -> Result<Config> {
        self.configs.get(handle.wrapping_sub(1)).copied().ok_or(Error::Config)
    }
}

fn default_x11() -> Option<Arc<Display>> {
    static OPENED: Mutex<Option<(Process, Arc<Display>)>> = Mutex::new(None);
    let ours = OPENED.lock().clone().filter(|opened| opened.0.is_this());
    ours.map(|opened| opened.1).or_else(|| {
        let display = Display::adopt(Client::open_default()?);
        *OPENED.lock() = Some((Process::this(), display.clone()));
        Some(display)
    })
}
