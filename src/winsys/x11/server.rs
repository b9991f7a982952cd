//! Our own connection to the program's X server, and what it has heard about the windows that we draw in.
//!
//! Any thread may use it, and its errors never reach the program's handler. A request that fails is lost quietly: by
//! then its window, or the server, has gone.

use super::damage::bounding;
use super::encoder::{CUBE_STEPS, Layout, cube_color};
use super::socket::{self, Connection};
use crate::math::Rect;
use crate::winsys::config::{Class, Visual};
use crate::winsys::process::Process;
use parking_lot::Mutex;
use std::collections::HashMap;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, Weak};
use x11rb::connection::{Connection as _, RequestConnection as _};
use x11rb::protocol::Event;
use x11rb::protocol::shm::{self, ConnectionExt as _};
use x11rb::protocol::xproto::{ChangeWindowAttributesAux, ConnectionExt as _, EventMask, ImageOrder};

/// The latest news of a drawable.
#[derive(Clone, Copy, Debug, Default)]
pub struct News {
    pub size: (usize, usize),
    pub colormap: u32,
    /// Holds all that was exposed since it was last taken. As in X, y grows downwards.
    pub exposed: Rect,
    pub destroyed: bool,
}

/// What the server says of a window or pixmap.
pub struct Found {
    pub depth: u8,
    /// A pixmap has none.
    pub visual: Option<Visual>,
    pub news: Arc<Mutex<News>>,
}

pub struct Server {
    connection: Connection,
    process: Process,
    /// Whether it is worth offering the server a file of shared memory.
    pub maps_files: bool,
    /// The major opcodes of the extensions whose requests draw.
    pub drawing_extensions: Vec<u8>,
    /// The last put from shared memory that the server has reported done.
    reached: AtomicU64,
    windows: Mutex<HashMap<u32, Weak<Mutex<News>>>>,
}

impl Server {
    pub fn connect(name: &str, grabbed: Arc<AtomicBool>) -> std::io::Result<Server> {
        let connection = socket::connect(name, grabbed)?;
        let extensions = [shm::X11_EXTENSION_NAME, "RENDER"];
        extensions.iter().try_for_each(|name| connection.prefetch_extension_information(name)).ok();
        let opcode = |name| Some(connection.extension_information(name).ok()??.major_opcode);
        let drawing_extensions = extensions.into_iter().filter_map(opcode).collect();
        // System V segments, which are all that older versions know, mean something else in a container.
        let version = connection.shm_query_version().ok().and_then(|cookie| cookie.reply().ok());
        let maps_files =
            connection.stream().is_local && version.is_some_and(|v| (v.major_version, v.minor_version) >= (1, 2));
        Ok(Server {
            connection,
            process: Process::this(),
            maps_files,
            drawing_extensions,
            reached: AtomicU64::new(0),
            windows: Mutex::default(),
        })
    }

    /// None in a forked child, where the socket is the parent's.
    pub fn connection(&self) -> Option<&Connection> {
        self.process.is_this().then_some(&self.connection)
    }

    /// Returns once the server has acted on all our requests, and we on all its events.
    pub fn round_trip(&self) {
        if let Some(Ok(cookie)) = self.connection().map(|connection| connection.get_input_focus()) {
            cookie.reply().ok();
        }
        self.read_events();
    }

    /// Takes in the events that have arrived, without waiting.
    pub fn read_events(&self) {
        let Some(connection) = self.connection() else { return };
        let mut windows = self.windows.lock();
        while let Ok(Some((event, sequence))) = connection.poll_for_event_with_sequence() {
            let update = |window: u32, change: &dyn Fn(&mut News)| {
                if let Some(news) = windows.get(&window).and_then(Weak::upgrade) {
                    change(&mut news.lock());
                }
            };
            match event {
                Event::ConfigureNotify(e) if !event.sent_event() => {
                    update(e.window, &|news| news.size = (e.width.into(), e.height.into()));
                }
                Event::ColormapNotify(e) => update(e.window, &|news| news.colormap = e.colormap),
                Event::Expose(e) => {
                    let rect = Rect::new(e.x.into(), e.y.into(), e.width.into(), e.height.into());
                    update(e.window, &|news| news.exposed = bounding(news.exposed, rect));
                }
                Event::DestroyNotify(e) => {
                    update(e.window, &|news| news.destroyed = true);
                    windows.remove(&e.window);
                }
                Event::ShmCompletion(_) => self.reached.store(sequence, Ordering::Release),
                _ => {}
            }
        }
    }

    /// Whether the server has done the put with this sequence number, as far as can be told without waiting.
    pub fn has_reached(&self, put: u64) -> bool {
        let is_done = || self.reached.load(Ordering::Acquire) >= put;
        // A thread that holds the lock is reading the events already.
        if !is_done() && !self.windows.is_locked() {
            self.read_events();
        }
        is_done()
    }

    /// Looks up a window or pixmap, and follows a window from now on.
    pub fn find(&self, drawable: u32) -> Option<Found> {
        let connection = self.connection()?;
        // The lock is held until the answers are stored, so that no later event is applied before them.
        let mut windows = self.windows.lock();
        let events = EventMask::STRUCTURE_NOTIFY | EventMask::EXPOSURE | EventMask::COLOR_MAP_CHANGE;
        let selection = ChangeWindowAttributesAux::new().event_mask(events);
        connection.change_window_attributes(drawable, &selection).ok()?.ignore_error();
        let attributes = connection.get_window_attributes(drawable).ok()?;
        let geometry = connection.get_geometry(drawable).ok()?.reply().ok()?;
        let attributes = attributes.reply().ok();
        let news = windows.get(&drawable).and_then(Weak::upgrade).unwrap_or_default();
        news.lock().size = (geometry.width.into(), geometry.height.into());
        if let Some(attributes) = &attributes {
            news.lock().colormap = attributes.colormap;
            windows.insert(drawable, Arc::downgrade(&news));
        }
        Some(Found { depth: geometry.depth, visual: attributes.and_then(|a| self.visual(a.visual)), news })
    }

    fn visual(&self, id: u32) -> Option<Visual> {
        self.connection.setup().roots.iter().flat_map(|screen| &screen.allowed_depths).find_map(|group| {
            let visual = group.visuals.iter().find(|visual| visual.visual_id == id)?;
            let class = Class::from_protocol(u8::from(visual.class).into())?;
            Some(Visual {
                id,
                class,
                depth: group.depth,
                masks: [visual.red_mask, visual.green_mask, visual.blue_mask],
            })
        })
    }

    /// None for pixels smaller than a byte.
    pub fn layout(&self, depth: u8) -> Option<Layout> {
        let setup = self.connection.setup();
        let format = setup.pixmap_formats.iter().find(|format| format.depth == depth && format.bits_per_pixel >= 8)?;
        let big_endian = setup.image_byte_order == ImageOrder::MSB_FIRST;
        let [bytes_per_pixel, row_alignment] =
            [format.bits_per_pixel, format.scanline_pad].map(|bits| (bits / 8).into());
        Some(Layout { depth, bytes_per_pixel, row_alignment, big_endian })
    }

    pub fn default_colormap(&self, screen: i32) -> u32 {
        self.connection.setup().roots.get(screen as usize).map_or(0, |screen| screen.default_colormap)
    }

    /// Allocates the colour cube in an 8-bit colormap. Where that is full, the nearest colour that it has stands in.
    pub fn allocate_cube(&self, colormap: u32) -> Option<Vec<u32>> {
        let connection = self.connection()?;
        let wanted: Vec<[u32; 3]> = (0..CUBE_STEPS.pow(3)).map(cube_color).collect();
        let allocate = |color: &[u32; 3]| {
            let [r, g, b] = color.map(|channel| channel as u16 * 0x101);
            connection.alloc_color(colormap, r, g, b).ok()
        };
        let answers: Vec<_> = wanted.iter().map(allocate).collect();
        let cells = connection.query_colors(colormap, &Vec::from_iter(0..256)).ok()?.reply().ok()?.colors;
        let nearest = |color: &[u32; 3]| {
            let distance = |&pixel: &usize| {
                let cell = [cells[pixel].red, cells[pixel].green, cells[pixel].blue];
                cell.iter().zip(color).map(|(&has, &want)| u32::from(has >> 8).abs_diff(want).pow(2)).sum::<u32>()
            };
            (0..cells.len()).min_by_key(distance).unwrap_or(0) as u32
        };
        let pixels = answers.into_iter().map(|answer| Some(answer?.reply().ok()?.pixel));
        Some(pixels.zip(&wanted).map(|(pixel, color)| pixel.unwrap_or_else(|| nearest(color))).collect())
    }
}
