//! An X window or pixmap as the destination of frames: its size, the meaning of its pixels, and their order with the
//! program's own requests.
//!
//! A drawable belongs to no `Display`. Each method that talks to the server takes the one that the program is using.

use super::client::Client;
use super::connection::{Connection, DrawableStatus};
use super::encoder::{PixelEncoder, PixelEncoding, PixmapFormat};
use super::presenter::Presenter;
use super::requests::initial_palette;
use super::server::Server;
use crate::context::framebuffer::Description;
use crate::image::{MAX_SIZE, Plane, TILE};
use crate::math::Rect;
use crate::winsys::config::{Config, Visual};
use parking_lot::Mutex;
use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// How many different viewports a program can use in turn without our asking the server for the window's size.
const RECENT_VIEWPORTS: usize = 16;

/// Why a drawable cannot be drawn in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DrawableError {
    /// There is none of that kind with that ID.
    Missing,
    /// The drawable's depth or visual does not suit.
    Mismatch,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DrawableKind {
    Window,
    Pixmap,
}

/// All that is needed to bring one frame to the drawable.
pub struct Presentation {
    pub presenter: Arc<Presenter>,
    pub encoder: Arc<PixelEncoder>,
    /// The staging image was written by another encoder, or from planes that have been replaced.
    pub reconvert: bool,
    /// The drawable may not show the last frame any more.
    pub send_whole: bool,
}

/// What the last frame went through, for the next to use again.
#[derive(Default)]
struct PresentationCache {
    presenter: Option<Arc<Presenter>>,
    encoder: Option<Arc<PixelEncoder>>,
    /// A colormap, and the colour cube in it.
    cube: Option<(u32, Vec<u32>)>,
}

#[derive(Default)]
struct ViewportHistory {
    recent: VecDeque<Rect>,
    /// The size that the window had when they were set.
    size: (usize, usize),
    /// A viewport has already caused a round trip in this frame.
    has_asked: bool,
}

pub struct XDrawable {
    server: Arc<Server>,
    pub id: u32,
    pub kind: DrawableKind,
    visual: Visual,
    format: PixmapFormat,
    status: Arc<Mutex<DrawableStatus>>,
    /// The connection whose events keep `status` up to date.
    watcher: Mutex<Option<Arc<Connection>>>,
    /// The program has drawn in it with Xlib since the last frame.
    pub overdrawn: AtomicBool,
    /// The program has asked for a change to some window.
    pub reconfigured: AtomicBool,
    cache: Mutex<PresentationCache>,
    viewports: Mutex<ViewportHistory>,
}

impl XDrawable {
    /// A window shows frames in its own visual, a pixmap in that of `config`.
    pub fn new(client: &Client, id: u32, kind: DrawableKind, config: &Config) -> Result<XDrawable, DrawableError> {
        client.learn_drawing_extensions();
        let attributes = client.query_drawable(id).ok_or(DrawableError::Missing)?;
        let depth = attributes.depth;
        let visual = match (kind, attributes.visual) {
            (DrawableKind::Window, Some(visual)) => Some(visual),
            (DrawableKind::Pixmap, None) => {
                // A config with alpha has 32 bits, though its visual may have 24.
                let fits = |visual: &Visual| visual.depth == depth || (visual.depth, depth) == (24, 32);
                config.visual.filter(fits).map(|visual| Visual { depth, ..visual })
            }
            _ => return Err(DrawableError::Missing),
        };
        let colormap = attributes.colormap.or_else(|| client.default_colormap(config.screen)).unwrap_or(0);
        Ok(XDrawable {
            server: client.server.clone(),
            id,
            kind,
            visual: visual.filter(Visual::is_usable).ok_or(DrawableError::Mismatch)?,
            format: attributes.format.ok_or(DrawableError::Mismatch)?,
            status: Arc::new(Mutex::new(DrawableStatus { size: attributes.size, colormap, ..Default::default() })),
            watcher: Mutex::default(),
            overdrawn: AtomicBool::new(false),
            reconfigured: AtomicBool::new(false),
            cache: Mutex::default(),
            viewports: Mutex::default(),
        })
    }

    /// Whether the server has reported its end.
    pub fn is_destroyed(&self) -> bool {
        self.status.lock().destroyed
    }

    /// The size that the server last reported, and no more than a buffer can have.
    pub fn size(&self) -> (usize, usize) {
        let (width, height) = self.status.lock().size;
        (width.min(MAX_SIZE), height.min(MAX_SIZE))
    }

    /// The library's own connection, watching this drawable. None if the server does not serve it at present.
    fn connection(&self, client: &Client) -> Option<Arc<Connection>> {
        let connection = client.own_connection()?;
        let is_watching = self.watcher.lock().as_ref().is_some_and(|watcher| Arc::ptr_eq(watcher, &connection));
        if self.kind == DrawableKind::Window && !is_watching {
            connection.watch_window(self.id, &self.status);
            client.sync_with(&connection).then_some(())?;
            *self.watcher.lock() = Some(connection.clone());
            self.query_status(client);
        }
        Some(connection)
    }

    /// Asks the server for what events would tell.
    fn query_status(&self, client: &Client) {
        while self.kind == DrawableKind::Window && !client.xlib.is_closed() {
            let changes = self.status.lock().changes;
            let attributes = client.query_drawable(self.id);
            let mut status = self.status.lock();
            match attributes {
                None => status.destroyed = true,
                // An event that another thread has read meanwhile may be newer than the answer.
                Some(_) if status.changes != changes => continue,
                Some(attributes) => {
                    status.size = attributes.size;
                    status.colormap = attributes.colormap.unwrap_or(status.colormap);
                }
            }
            break;
        }
    }

    /// Learns all that has happened to the drawable until now.
    pub fn catch_up(&self, client: &Client) {
        client.xlib.sync();
        self.reconfigured.store(false, Relaxed);
        match self.connection(client).filter(|connection| client.sync_with(connection)) {
            Some(connection) => connection.read_events(),
            None => self.query_status(client),
        }
    }

    /// Learns of any resize that the program may know of. The server's events mostly suffice, but the program can get
    /// its own a moment before we get ours: a viewport that it has not used at this size is worth a round trip.
    pub fn look_for_resize(&self, client: &Client, viewport: Option<Rect>, frame_begins: bool) {
        let mut history = self.viewports.lock();
        let is_new = history.note(viewport, self.size());
        history.has_asked &= !frame_begins;
        let asks = is_new && !std::mem::replace(&mut history.has_asked, true);
        drop(history);
        if frame_begins || is_new {
            client.xlib.sync();
        }
        if asks || self.reconfigured.load(Relaxed) {
            self.catch_up(client);
        } else if frame_begins || is_new {
            match self.connection(client) {
                Some(connection) => connection.read_events(),
                None if frame_begins => self.query_status(client),
                None => {}
            }
        }
    }

    /// Makes ready for a frame of `size`. None if it cannot be shown.
    pub fn prepare(&self, client: &Client, size: (usize, usize), buffers: &Description) -> Option<Presentation> {
        if self.is_destroyed() || size.0 * size.1 == 0 {
            return None;
        }
        let connection = self.connection(client);
        let last = self.presenter();
        if let Some(last) = last.as_ref().filter(|_| connection.is_none()) {
            last.cancel_uploads(client);
        }
        let presenter = match last.filter(|last| last.size() == size && last.uses(connection.as_ref())) {
            Some(presenter) => presenter,
            None => Arc::new(Presenter::new(client, connection, self.id, self.status.clone(), size, self.format)?),
        };
        self.allocate_cube(client, buffers);
        self.presentation(presenter, buffers)
    }

    /// As [`XDrawable::prepare`], from inside Xlib: only if the last frame has left all that this one needs.
    pub fn prepare_again(&self, size: (usize, usize), buffers: &Description) -> Option<Presentation> {
        self.presentation(self.presenter().filter(|last| last.size() == size && last.is_asynchronous())?, buffers)
    }

    fn presenter(&self) -> Option<Arc<Presenter>> {
        self.cache.lock().presenter.clone()
    }

    fn presentation(&self, presenter: Arc<Presenter>, buffers: &Description) -> Option<Presentation> {
        let encoder = self.encoder(buffers)?;
        let mut cache = self.cache.lock();
        cache.presenter = Some(presenter.clone());
        let reconvert = cache.encoder.take_if(|known| **known != encoder).is_some();
        let encoder = cache.encoder.get_or_insert_with(|| Arc::new(encoder)).clone();
        Some(Presentation { presenter, encoder, reconvert, send_whole: self.overdrawn.swap(false, Relaxed) })
    }

    /// Sees to it that the colormap has the colour cube, if `buffers` are shown through one.
    fn allocate_cube(&self, client: &Client, buffers: &Description) {
        if self.visual.class.is_decomposed() || buffers.index_mode {
            return;
        }
        let colormap = self.status.lock().colormap;
        if self.cache.lock().cube.as_ref().is_none_or(|cube| cube.0 != colormap) {
            let cube = client.allocate_cube(colormap);
            self.cache.lock().cube = cube.map(|cube| (colormap, cube));
        }
    }

    fn encoder(&self, buffers: &Description) -> Option<PixelEncoder> {
        let [red, green, blue] = self.visual.masks;
        let alpha = self.visual.alpha_mask();
        let encoding = match (self.visual.class.is_decomposed(), buffers.index_mode) {
            (true, false) if buffers.alpha => PixelEncoding::Fields { masks: [red, green, blue, alpha], set: 0 },
            (true, false) => PixelEncoding::Fields { masks: [red, green, blue, 0], set: alpha },
            (true, true) => {
                let colormap = self.status.lock().colormap;
                let palette = self.server.index_colormaps.lock().palette(colormap).copied();
                PixelEncoding::through_palette(&palette.unwrap_or_else(initial_palette), [red, green, blue, alpha])
            }
            (false, true) => PixelEncoding::Indexed((0..256).collect()),
            (false, false) => PixelEncoding::Cube(self.cache.lock().cube.as_ref()?.1.clone()),
        };
        Some(PixelEncoder { format: self.format, encoding })
    }

    /// Returns once the drawable shows the last frame that was staged.
    pub fn finish(&self, client: &Client) {
        if let Some(presenter) = self.presenter() {
            presenter.finish(client);
        }
    }

    /// As [`XDrawable::finish`], from inside Xlib. Returns false if the server stays silent, as during a grab.
    pub fn try_finish(&self) -> bool {
        self.presenter().is_none_or(|presenter| presenter.try_finish())
    }

    /// Whether X may have drawn over the last frame. If so, the next frame goes whole.
    pub fn may_be_overdrawn(&self) -> bool {
        let is_reported = || self.presenter().is_some_and(|presenter| presenter.was_drawn_over());
        let may_be = self.kind == DrawableKind::Pixmap || is_reported();
        self.overdrawn.fetch_or(may_be, Relaxed) || may_be
    }

    /// Copies what X has drawn to `plane`. The server refuses this for a window that is not wholly on the screen.
    pub fn read_back(&self, client: &Client, plane: &Plane, buffers: &Description) -> Option<()> {
        let (width, height) = (plane.width(), plane.height());
        self.finish(client);
        let bytes = client.get_image(self.id, (width, height))?;
        self.allocate_cube(client, buffers);
        let encoder = self.encoder(buffers)?;
        let pixel_bytes = self.format.bytes_per_pixel;
        for (y, line) in bytes.chunks(bytes.len() / height).rev().enumerate() {
            for (column, piece) in line[..width * pixel_bytes].chunks(TILE * pixel_bytes).enumerate() {
                let mut tile = plane.tile(column, y / TILE);
                let mut row = [0; TILE];
                tile.read_row(0, y % TILE, &mut row);
                encoder.decode_row(piece, y, &mut row);
                tile.write_row(0, y % TILE, &row);
            }
        }
        Some(())
    }
}

impl ViewportHistory {
    /// Returns whether `viewport` is neither the whole of a window of `size` nor one that was lately set at that size.
    fn note(&mut self, viewport: Option<Rect>, size: (usize, usize)) -> bool {
        if self.size != size {
            *self = ViewportHistory { size, ..ViewportHistory::default() };
        }
        let whole = Rect::new(0, 0, size.0 as i32, size.1 as i32);
        let Some(viewport) = viewport.filter(|rect| *rect != whole && !self.recent.contains(rect)) else {
            return false;
        };
        self.recent.truncate(RECENT_VIEWPORTS - 1);
        self.recent.push_front(viewport);
        true
    }
}
