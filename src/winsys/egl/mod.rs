//! EGL 1.5 for desktop OpenGL, on X11 and with no window system: its displays and their objects.

pub mod attributes;
pub mod tokens;

mod contexts;
mod surfaces;

pub use surfaces::EglSurface;

use super::config::{self, Config, OptionalConfigs};
use super::context_object::{ContextObject, new_handle};
use super::display::Display;
use super::process::ProcessId;
use super::x11::client::Client;
use super::x11::xlib::XlibDisplay;
use crate::frame::Fence;
use parking_lot::Mutex;
use std::collections::HashMap;
use std::sync::Arc;

pub const CLIENT_EXTENSION_NAMES: &[&str] = &[
    "EGL_EXT_client_extensions",
    "EGL_EXT_device_base",
    "EGL_EXT_device_enumeration",
    "EGL_EXT_device_query",
    "EGL_EXT_platform_base",
    "EGL_EXT_platform_device",
    "EGL_EXT_platform_x11",
    "EGL_KHR_client_get_all_proc_addresses",
    "EGL_KHR_platform_x11",
    "EGL_MESA_platform_surfaceless",
];

const EXTENSION_NAMES: &[&str] = &[
    "EGL_KHR_create_context",
    "EGL_KHR_get_all_proc_addresses",
    "EGL_KHR_no_config_context",
    "EGL_KHR_surfaceless_context",
];

pub const DEVICE_EXTENSION_NAMES: &[&str] = &["EGL_MESA_device_software"];

/// The `EGLDeviceEXT` of the one device, the CPU. It is an address, so no other vendor's device can equal it.
pub fn device_handle() -> usize {
    static DEVICE: u8 = 0;
    (&raw const DEVICE).addr()
}

/// The extensions of a display.
pub fn extension_names() -> Vec<&'static str> {
    let mut names = EXTENSION_NAMES.to_vec();
    names.extend(OptionalConfigs::on_offer().srgb.then_some("EGL_KHR_gl_colorspace"));
    names.sort_unstable();
    names
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EglError {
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
    Device = 0x322B,
}

pub type Result<T = ()> = std::result::Result<T, EglError>;

pub fn require(condition: bool, error: EglError) -> Result {
    if condition { Ok(()) } else { Err(error) }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EglPlatform {
    /// X11 if the default display opens, and else no window system.
    Any,
    /// The address of a `Display`, or zero for the default one.
    X11 {
        native: usize,
        screen: Option<i32>,
    },
    Surfaceless,
    /// No window system either, but reached through `EGL_EXT_platform_device`.
    Device,
}

static DISPLAYS: Mutex<Vec<Arc<EglDisplay>>> = Mutex::new(Vec::new());

/// An `EGLDisplay`. It lasts as long as the process.
pub struct EglDisplay {
    pub handle: usize,
    platform: EglPlatform,
    initialized: Mutex<Option<Arc<InitializedDisplay>>>,
}

/// What a display has from `eglInitialize` to `eglTerminate`.
pub struct InitializedDisplay {
    x11: Option<Arc<Display>>,
    pub configs: Vec<Config>,
    pub contexts: HandleTable<Arc<ContextObject>>,
    pub surfaces: HandleTable<Arc<EglSurface>>,
    pub fences: HandleTable<Fence>,
}

/// Objects of one kind, by handle.
pub struct HandleTable<T> {
    table: Mutex<HashMap<usize, T>>,
    /// The error for a handle that is not there.
    error: EglError,
}

impl<T: Clone> HandleTable<T> {
    fn new(error: EglError) -> HandleTable<T> {
        HandleTable { table: Mutex::default(), error }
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
    pub fn on(platform: EglPlatform) -> usize {
        let mut displays = DISPLAYS.lock();
        let known = displays.iter().find(|display| display.platform == platform).map(|display| display.handle);
        known.unwrap_or_else(|| {
            let handle = new_handle();
            displays.push(Arc::new(EglDisplay { handle, platform, initialized: Mutex::new(None) }));
            handle
        })
    }

    pub fn find(handle: usize) -> Result<Arc<EglDisplay>> {
        DISPLAYS.lock().iter().find(|display| display.handle == handle).cloned().ok_or(EglError::Display)
    }

    pub fn initialized(&self) -> Result<Arc<InitializedDisplay>> {
        self.initialized.lock().clone().ok_or(EglError::NotInitialized)
    }

    pub fn initialize(&self) -> Result {
        // A new `Display` may have the address of one that was closed without eglTerminate.
        if self
            .initialized()
            .is_ok_and(|initialized| !initialized.x11.as_ref().is_some_and(|x11| x11.xlib().is_closed()))
        {
            return Ok(());
        }
        let (x11, screen) = match self.platform {
            EglPlatform::Any => (default_x11(), None),
            EglPlatform::X11 { native, screen } => {
                let x11 = if native == 0 { default_x11() } else { Display::find(native) };
                (Some(x11.ok_or(EglError::NotInitialized)?), screen)
            }
            EglPlatform::Surfaceless | EglPlatform::Device => (None, None),
        };
        let screen = screen.or(x11.as_ref().map(|x11| x11.xlib().default_screen)).unwrap_or(0);
        let visuals = x11.as_ref().map(|x11| x11.xlib().visuals(screen));
        let configs = config::for_egl(screen, visuals.as_ref().map(|(all, default)| (&all[..], *default)));
        require(!configs.is_empty(), EglError::NotInitialized)?;
        let contexts = HandleTable::new(EglError::Context);
        let surfaces = HandleTable::new(EglError::Surface);
        let initialized =
            InitializedDisplay { x11, configs, contexts, surfaces, fences: HandleTable::new(EglError::Parameter) };
        let _replaced = self.initialized.lock().replace(Arc::new(initialized));
        Ok(())
    }

    pub fn terminate(&self) {
        let _ended = self.initialized.lock().take();
    }
}

impl InitializedDisplay {
    /// The X connection that its windows and pixmaps go through, if it has any.
    pub fn client(&self) -> Option<&Arc<Client>> {
        self.x11.as_ref().map(|x11| &x11.client)
    }

    /// An `EGLConfig` is the config's ID.
    pub fn config(&self, handle: usize) -> Result<Config> {
        self.configs.get(handle.wrapping_sub(1)).copied().ok_or(EglError::Config)
    }
}

fn default_x11() -> Option<Arc<Display>> {
    static OPENED: Mutex<Option<(ProcessId, Arc<Display>)>> = Mutex::new(None);
    let ours = OPENED.lock().clone().filter(|opened| opened.0.is_this());
    ours.map(|opened| opened.1).or_else(|| {
        let display = Display::adopt(XlibDisplay::open_default()?);
        *OPENED.lock() = Some((ProcessId::this(), display.clone()));
        Some(display)
    })
}
