//! An X window or pixmap as the destination of frames: its size, the meaning of its pixels, and their order with the
//! program's own requests.

use super::encoder::{Coding, Encoder, Layout};
use super::output::Output;
use super::requests::{Requests, initial_palette};
use super::server::{News, Server};
use super::xlib::Client;
use crate::context::framebuffer::Description;
use crate::image::{MAX_SIZE, Plane, TILE};
use crate::math::Rect;
use crate::winsys::config::{Config, Visual};
use parking_lot::Mutex;
use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use x11rb::protocol::xproto::{ConnectionExt as _, ImageFormat};

/// How many different viewports a program can use in turn without our asking the server for the window's size.
const FAMILIAR_VIEWPORTS: usize = 16;

/// The program's connection, and what we have read of its requests.
pub struct Program {
    pub client: Client,
    pub requests: Mutex<Requests>,
    /// It has grabbed the server, which will not answer us meanwhile.
    pub grabbed: Arc<AtomicBool>,
}

/// Why a drawable cannot be drawn in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Refusal {
    /// There is none of that kind with that ID.
    Missing,
    Mismatch,
    NoConnection,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Window,
    Pixmap,
}

/// All that is needed to bring one frame to the drawable.
pub struct Delivery {
    pub output: Arc<Output>,
    pub encoder: Arc<Encoder>,
    /// The image was written by another encoder.
    pub recoded: bool,
    /// The drawable may not show the last frame any more.
    pub everything: bool,
}

#[derive(Default)]
struct Cache {
    output: Option<Arc<Output>>,
    encoder: Option<Arc<Encoder>>,
    /// A colormap, and the colour cube in it.
    cube: Option<(u32, Vec<u32>)>,
}

#[derive(Default)]
struct Viewports {
    familiar: VecDeque<Rect>,
    /// The size that they were set at.
    size: (usize, usize),
    /// One has already caused a round trip in this frame.
    asked: bool,
}

pub struct Target {
    program: Arc<Program>,
    server: Arc<Server>,
    pub drawable: u32,
    pub kind: Kind,
    visual: Visual,
    layout: Layout,
    news: Arc<Mutex<News>>,
    /// The program has drawn in it with X since the last frame.
    pub overdrawn: AtomicBool,
    /// The program has asked for a change to some window.
    pub reconfigured: AtomicBool,
    cache: Mutex<Cache>,
    viewports: Mutex<Viewports>,
}

impl Target {
    /// A window shows frames in its own visual, a pixmap in that of `config`.
    pub fn new(
        program: &Arc<Program>,
        server: Arc<Server>,
        drawable: u32,
        kind: Kind,
        config: &Config,
    ) -> Result<Target, Refusal> {
        program.client.sync();
        let found = server.find(drawable).ok_or(Refusal::Missing)?;
        let visual = match (kind, found.visual) {
            (Kind::Window, Some(visual)) => Some(visual),
            (Kind::Pixmap, None) => {
                found.news.lock().colormap = server.default_colormap(config.screen);
                // A config with alpha has 32 bits, though its visual may have 24.
                let fits = |visual: &Visual| visual.depth == found.depth || (visual.depth, found.depth) == (24, 32);
                config.visual.filter(fits).map(|visual| Visual { depth: found.depth, ..visual })
            }
            _ => return Err(Refusal::Missing),
        };
        Ok(Target {
            program: program.clone(),
            drawable,
            kind,
            visual: visual.filter(Visual::is_usable).ok_or(Refusal::Mismatch)?,
            layout: server.layout(found.depth).ok_or(Refusal::Mismatch)?,
            server,
            news: found.news,
            overdrawn: AtomicBool::new(false),
            reconfigured: AtomicBool::new(false),
            cache: Mutex::default(),
            viewports: Mutex::default(),
        })
    }

    /// As far as we have heard.
    pub fn is_destroyed(&self) -> bool {
        self.news.lock().destroyed
    }

    /// As far as we have heard, and no more than a buffer can have.
    pub fn size(&self) -> (usize, usize) {
        let (width, height) = self.news.lock().size;
        (width.min(MAX_SIZE), height.min(MAX_SIZE))
    }

    /// Makes sure that the server has acted on the program's requests, so that ours come after them.
    pub fn follow_program(&self) {
        self.program.client.sync();
    }

    /// Learns all that has happened to the drawable until now.
    pub fn catch_up(&self) {
        self.follow_program();
        self.reconfigured.store(false, Relaxed);
        if !self.program.grabbed.load(Relaxed) {
            self.server.round_trip();
        }
    }

    /// Learns of any resize that the program may know of. The server's events mostly suffice, but the program can get
    /// its own a moment before we get ours: a viewport that it has not used at this size is worth a round trip.
    pub fn look_for_resize(&self, viewport: Option<Rect>, frame_begins: bool) {
        let (unfamiliar, ask) = {
            let mut viewports = self.viewports.lock();
            let size = self.size();
            if viewports.size != size {
                *viewports = Viewports { size, ..Viewports::default() };
            }
            let whole = Rect::new(0, 0, size.0 as i32, size.1 as i32);
            let unfamiliar = viewport.filter(|rect| *rect != whole && !viewports.familiar.contains(rect));
            viewports.asked &= !frame_begins;
            if let Some(rect) = unfamiliar {
                viewports.familiar.truncate(FAMILIAR_VIEWPORTS - 1);
                viewports.familiar.push_front(rect);
            }
            (unfamiliar.is_some(), unfamiliar.is_some() && !std::mem::replace(&mut viewports.asked, true))
        };
        if frame_begins || unfamiliar {
            self.follow_program();
        }
        if ask || self.reconfigured.load(Relaxed) {
            self.catch_up();
        } else if frame_begins || unfamiliar {
            self.server.read_events();
        }
    }

    /// Makes ready for a frame of `size`. None if it cannot be shown.
    pub fn prepare(&self, size: (usize, usize), buffers: &Description) -> Option<Delivery> {
        self.server.connection().filter(|_| !self.is_destroyed())?;
        let mut cache = self.cache.lock();
        let output = cache.output.take().filter(|output| output.size() == size);
        // Under a grab, only what is small and needs no answer can be sent: it waits in the socket.
        if self.program.grabbed.load(Relaxed) && !output.as_ref().is_some_and(|output| output.is_shared()) {
            return None;
        }
        let output =
            output.or_else(|| Output::new(&self.server, self.drawable, &self.news, size, self.layout).map(Arc::new))?;
        cache.output = Some(output.clone());
        let encoder = self.encoder(&mut cache, buffers)?;
        let recoded = cache.encoder.take_if(|known| **known != encoder).is_some();
        let encoder = cache.encoder.get_or_insert_with(|| Arc::new(encoder)).clone();
        Some(Delivery { output, encoder, recoded, everything: self.overdrawn.swap(false, Relaxed) })
    }

    fn encoder(&self, cache: &mut Cache, buffers: &Description) -> Option<Encoder> {
        let [red, green, blue] = self.visual.masks;
        let alpha = self.visual.alpha_mask();
        let colormap = self.news.lock().colormap;
        let coding = match (self.visual.class.is_decomposed(), buffers.index_mode) {
            (true, false) if buffers.alpha => Coding::Fields { masks: [red, green, blue, alpha], set: 0 },
            (true, false) => Coding::Fields { masks: [red, green, blue, 0], set: alpha },
            (true, true) => {
                let palette = self.program.requests.lock().palette(colormap).copied();
                Coding::through_palette(&palette.unwrap_or_else(initial_palette), [red, green, blue, alpha])
            }
            (false, true) => Coding::Indexed((0..256).collect()),
            (false, false) => {
                if cache.cube.as_ref().is_none_or(|cube| cube.0 != colormap) {
                    cache.cube = self.server.allocate_cube(colormap).map(|cube| (colormap, cube));
                }
                Coding::Cube(cache.cube.as_ref()?.1.clone())
            }
        };
        Some(Encoder { layout: self.layout, coding })
    }

    /// Returns once the server has drawn all that was sent.
    pub fn wait(&self) {
        let output = self.cache.lock().output.clone();
        if let Some(output) = output.filter(|_| !self.program.grabbed.load(Relaxed)) {
            output.wait();
        }
    }

    /// Copies what X has drawn to `plane`. The server refuses this for a window that is not wholly on the screen.
    pub fn read_back(&self, plane: &Plane, buffers: &Description) -> Option<()> {
        self.follow_program();
        let connection = self.server.connection()?;
        let (width, height) = (plane.width(), plane.height());
        let request = connection.get_image(ImageFormat::Z_PIXMAP, self.drawable, 0, 0, width as u16, height as u16, !0);
        let bytes = request.ok()?.reply().ok()?.data;
        let encoder = self.encoder(&mut self.cache.lock(), buffers)?;
        let pixel_bytes = self.layout.bytes_per_pixel;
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
