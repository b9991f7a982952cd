//! A `Display` of the program's, as a client of the X server: its requests, its grabs, and the queries that it answers.
//!
//! Every method that talks to the server may run Xlib's hooks and the program's error handler, so the caller holds no
//! lock, and is on a thread that the program has given this `Display`.

use super::connection::Connection;
use super::encoder::{CUBE_STEPS, PixmapFormat, cube_color};
use super::requests::{RequestEffects, RequestReader};
use super::server::Server;
use super::socket::Timeout;
use super::xlib::XlibDisplay;
use crate::winsys::config::{Visual, VisualClass};
use parking_lot::Mutex;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use x11rb::connection::{Connection as _, RequestConnection as _};
use x11rb::protocol::shm;
use x11rb::protocol::xproto::{ConnectionExt as _, ImageFormat, Setup};
use x11rb::xcb_ffi::XCBConnection;

pub struct Client {
    pub xlib: XlibDisplay,
    pub(super) server: Arc<Server>,
    requests: Mutex<RequestReader>,
    knows_extensions: AtomicBool,
    /// The client is thought to have grabbed the server, which then serves no other connection.
    grabbing: AtomicBool,
}

/// What the server says of a window or pixmap.
pub(super) struct DrawableAttributes {
    pub size: (usize, usize),
    pub depth: u8,
    /// None if its pixels are smaller than a byte.
    pub format: Option<PixmapFormat>,
    /// A pixmap has none.
    pub visual: Option<Visual>,
    pub colormap: Option<u32>,
}

impl Client {
    pub fn new(xlib: XlibDisplay) -> Client {
        Client {
            server: Server::at(xlib.server_address.clone()),
            xlib,
            requests: Mutex::default(),
            knows_extensions: AtomicBool::new(false),
            grabbing: AtomicBool::new(false),
        }
    }

    /// Whether the IDs that hold for this client hold for `other` too.
    pub fn shares_server_with(&self, other: &Client) -> bool {
        Arc::ptr_eq(&self.server, &other.server)
    }

    /// Reads the next bytes that Xlib sends.
    pub fn read_requests(&self, bytes: &[u8]) -> RequestEffects {
        self.requests.lock().read(bytes, &mut self.server.index_colormaps.lock())
    }

    /// From now on, colormaps of `visual` can be written to.
    pub fn emulate_index_mode(&self, visual: Visual) {
        self.server.index_colormaps.lock().add_visual(visual);
    }

    pub fn is_grabbing(&self) -> bool {
        self.grabbing.load(Relaxed)
    }

    pub fn set_grabbing(&self, grabbing: bool) {
        self.grabbing.store(grabbing, Relaxed);
    }

    /// Waits for the server to answer the library's own connection; `wait` does so for a time, and returns whether it
    /// has. Returns false if this client's grab is what holds up the answer.
    ///
    /// X has no request that tells of a grab, and one made through XCB or before the first GLX call is never seen. The
    /// sign is a server that answers this client while it leaves the other connection waiting.
    pub(super) fn wait_unless_grabbing(&self, mut wait: impl FnMut(Timeout) -> bool) -> bool {
        let timeout = if self.is_grabbing() { Timeout::Short } else { Timeout::Normal };
        let is_answered = wait(timeout) || {
            self.xlib.round_trip();
            wait(timeout)
        };
        self.set_grabbing(!is_answered);
        is_answered
    }

    /// Returns true once the server has carried out all requests of `connection`, or false during this client's grab.
    pub(super) fn sync_with(&self, connection: &Arc<Connection>) -> bool {
        let mut marker = connection.marker();
        self.wait_unless_grabbing(|timeout| marker.wait(timeout))
    }

    /// The library's own connection, opened at first use. None if the server does not serve it at present.
    pub(super) fn own_connection(&self) -> Option<Arc<Connection>> {
        let connection = self.server.connection().or_else(|| {
            let is_answered =
                self.server.is_unanswered() && self.wait_unless_grabbing(|timeout| self.server.connect(timeout));
            is_answered.then(|| self.server.connection()).flatten()
        })?;
        let is_in_doubt = self.is_grabbing() || connection.is_stalled();
        (!is_in_doubt || self.sync_with(&connection)).then_some(connection)
    }

    /// Takes in the events that have arrived on the library's own connection, without waiting.
    pub fn read_own_events(&self) {
        if let Some(connection) = self.server.connection() {
            connection.read_events();
        }
    }

    /// Looks up the opcodes of the extensions whose requests draw, once.
    pub(super) fn learn_drawing_extensions(&self) {
        if !self.knows_extensions.swap(true, Relaxed) {
            let opcodes = self.xlib.with_xcb(|xcb| {
                let names = [shm::X11_EXTENSION_NAME, "RENDER"];
                names.iter().try_for_each(|name| xcb.prefetch_extension_information(name)).ok()?;
                let opcode = |name| Some(xcb.extension_information(name).ok()??.major_opcode);
                Some(names.into_iter().filter_map(opcode).collect())
            });
            self.requests.lock().drawing_extensions = opcodes.unwrap_or_default();
        }
    }

    /// None if there is no such window or pixmap.
    pub(super) fn query_drawable(&self, drawable: u32) -> Option<DrawableAttributes> {
        self.xlib.with_xcb(|xcb| {
            let geometry = xcb.get_geometry(drawable).ok()?;
            let window = xcb.get_window_attributes(drawable).ok()?.reply().ok();
            let geometry = geometry.reply().ok()?;
            Some(DrawableAttributes {
                size: (geometry.width.into(), geometry.height.into()),
                depth: geometry.depth,
                format: PixmapFormat::of_depth(xcb.setup(), geometry.depth),
                visual: window.as_ref().and_then(|window| find_visual(xcb.setup(), window.visual)),
                colormap: window.map(|window| window.colormap),
            })
        })
    }

    pub(super) fn default_colormap(&self, screen: i32) -> Option<u32> {
        self.xlib.with_xcb(|xcb| Some(xcb.setup().roots.get(screen as usize)?.default_colormap))
    }

    /// The pixels of a drawable, top row first. The server refuses those of a window that is not wholly on the screen.
    pub(super) fn get_image(&self, drawable: u32, (width, height): (usize, usize)) -> Option<Vec<u8>> {
        self.xlib.with_xcb(|xcb| {
            let request = xcb.get_image(ImageFormat::Z_PIXMAP, drawable, 0, 0, width as u16, height as u16, !0);
            Some(request.ok()?.reply().ok()?.data)
        })
    }

    /// Allocates the colour cube in an 8-bit colormap. Where that is full, the nearest colour that it has stands in.
    pub(super) fn allocate_cube(&self, colormap: u32) -> Option<Vec<u32>> {
        self.xlib.with_xcb(|xcb| allocate_cube(xcb, colormap))
    }
}

fn find_visual(setup: &Setup, id: u32) -> Option<Visual> {
    setup.roots.iter().flat_map(|screen| &screen.allowed_depths).find_map(|group| {
        let visual = group.visuals.iter().find(|visual| visual.visual_id == id)?;
        let class = VisualClass::from_protocol(u8::from(visual.class).into())?;
        Some(Visual { id, class, depth: group.depth, masks: [visual.red_mask, visual.green_mask, visual.blue_mask] })
    })
}

fn allocate_cube(xcb: &XCBConnection, colormap: u32) -> Option<Vec<u32>> {
    let colors: Vec<[u32; 3]> = (0..CUBE_STEPS.pow(3)).map(cube_color).collect();
    let allocate = |color: &[u32; 3]| {
        let [red, green, blue] = color.map(|channel| channel as u16 * 0x101);
        xcb.alloc_color(colormap, red, green, blue).ok()
    };
    let requests: Vec<_> = colors.iter().map(allocate).collect();
    let pixels: Vec<_> = requests.into_iter().map(|request| Some(request?.reply().ok()?.pixel)).collect();
    let cells = xcb.query_colors(colormap, &Vec::from_iter(0..256)).ok()?.reply().ok()?.colors;
    let nearest = |color: &[u32; 3]| {
        let distance = |&pixel: &usize| {
            let cell = [cells[pixel].red, cells[pixel].green, cells[pixel].blue];
            cell.iter().zip(color).map(|(&has, &want)| u32::from(has >> 8).abs_diff(want).pow(2)).sum::<u32>()
        };
        (0..cells.len()).min_by_key(distance).unwrap_or(0) as u32
    };
    Some(pixels.into_iter().zip(&colors).map(|(pixel, color)| pixel.unwrap_or_else(|| nearest(color))).collect())
}
