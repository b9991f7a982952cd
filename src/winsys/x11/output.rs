//! Brings the frames of one size to one X drawable: through shared memory if the server can, else through the socket.
//!
//! The image always holds the last frame, so a tile is converted only if it was drawn in, and only what the drawable
//! does not show yet is sent.

use super::convert;
use super::damage::{bounding, join};
use super::encoder::{Encoder, Layout};
use super::image::{Image, Origin};
use super::server::{News, Server};
use super::socket::Connection;
use crate::image::{Plane, TILE, Tile};
use crate::math::Rect;
use crate::simd::{Level, Preload};
use crate::winsys::meter::Label;
use crate::with_simd;
use parking_lot::Mutex;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};
use x11rb::connection::{Connection as _, DiscardMode, RequestConnection as _, RequestKind, SequenceNumber};
use x11rb::protocol::shm::{self, ConnectionExt as _};
use x11rb::protocol::xproto::{ConnectionExt as _, CreateGCAux, ImageFormat};

/// The pixels that the server can copy from shared memory in the time that it spends on a request.
const SHARED_REQUEST: usize = 4096;

/// The same through a socket, which may well be slow.
const COPIED_REQUEST: usize = 64;

/// How often a frame in shared memory goes whole, to mend what other clients have drawn without our knowing.
const MENDING_PERIOD: Duration = Duration::from_millis(250);

pub struct Output {
    server: Arc<Server>,
    drawable: u32,
    news: Arc<Mutex<News>>,
    width: usize,
    height: usize,
    layout: Layout,
    image: Image,
    segment: Option<u32>,
    graphics: u32,
    /// The request that follows the last put. It is answered even if the put fails.
    receipt: Mutex<Option<SequenceNumber>>,
    /// The last request that reads shared memory. The server follows it with an event.
    last_put: AtomicU64,
    /// When a frame last went whole.
    sent_whole: Mutex<Option<Instant>>,
}

impl Output {
    /// Neither size may be zero.
    pub fn new(
        server: &Arc<Server>,
        drawable: u32,
        news: &Arc<Mutex<News>>,
        (width, height): (usize, usize),
        layout: Layout,
    ) -> Option<Output> {
        let connection = server.connection()?;
        let shared = || {
            let (image, file) = Image::shared(width, height, layout.bytes_per_pixel)?;
            let segment = connection.generate_id().ok()?;
            connection.shm_attach_fd(segment, file, true).ok()?.check().ok()?;
            Some((image, Some(segment)))
        };
        let private = || Some((Image::private(width, height, layout.bytes_per_pixel)?, None));
        let Some((image, segment)) = server.maps_files.then(shared).flatten().or_else(private) else {
            crate::notice_once!("there is no memory to show a frame of {width}x{height} pixels");
            return None;
        };
        tracing::debug!(drawable, width, height, shared_memory = segment.is_some(), "presenting");
        let graphics = connection.generate_id().ok()?;
        connection.create_gc(graphics, drawable, &CreateGCAux::new().graphics_exposures(0)).ok()?.ignore_error();
        let server = server.clone();
        let news = news.clone();
        let receipt = Mutex::new(None);
        let sent_whole = Mutex::new(None);
        Some(Output {
            server,
            drawable,
            news,
            width,
            height,
            layout,
            image,
            segment,
            graphics,
            receipt,
            last_put: AtomicU64::new(0),
            sent_whole,
        })
    }

    pub fn size(&self) -> (usize, usize) {
        (self.width, self.height)
    }

    pub fn is_shared(&self) -> bool {
        self.segment.is_some()
    }

    /// Returns once the server has drawn the last frame that was sent.
    pub fn wait(&self) {
        let Some(connection) = self.server.connection() else { return };
        self.receipt.lock().take_if(|&mut receipt| connection.wait_for_reply(receipt).is_ok());
    }

    /// Makes the next frame convert every tile.
    pub fn forget_origins(&self) {
        self.tiles().for_each(|(column, row)| self.image.tile(column, row).state.origin = None);
    }

    /// Whether the image has that tile of `plane` already.
    pub fn has(&self, plane: &Plane, (column, row): (usize, usize)) -> bool {
        let origin = origin_of(plane, &plane.tile(column, row));
        self.image.tile(column, row).state.origin == Some(origin)
    }

    pub fn memory(&self, (column, row): (usize, usize)) -> Preload {
        self.image.tile(column, row).memory()
    }

    /// Whether the server may still be reading the last frame from the image. Does not wait.
    pub fn is_being_read(&self) -> bool {
        !self.server.has_reached(self.last_put.load(Relaxed))
    }

    /// Converts one tile of `plane` into the image.
    pub fn convert(
        &self,
        level: Level,
        plane: &Plane,
        place: (usize, usize),
        encoder: &Encoder,
        label: Option<&Label>,
    ) {
        let source = plane.tile(place.0, place.1);
        let mut tile = self.image.tile(place.0, place.1);
        let rect = tile_rect(place);
        let label = label.filter(|label| !label.rect.intersect(rect).is_empty());
        let origin = label.is_none().then(|| origin_of(plane, &source));
        if origin.is_some() && origin == tile.state.origin {
            return;
        }
        tile.state.origin = origin;
        let changed = if encoder.is_identity() && label.is_none() {
            with_simd!(level, simd => convert::copy(simd, &source, &mut tile))
        } else {
            with_simd!(level, _simd => convert::encode(&source, &mut tile, encoder, label, rect))
        };
        tile.state.unsent = bounding(tile.state.unsent, changed.offset(rect.x0, rect.y0));
    }

    /// Copies a tile of the image, which an identity encoder wrote, to `tile`.
    pub fn restore(&self, (column, row): (usize, usize), tile: &mut Tile) {
        let mut source = self.image.tile(column, row);
        match source.state.origin {
            Some(Origin::Uniform(value)) => tile.fill(value),
            _ => (0..TILE).for_each(|y| tile.write_row(0, y, source.pixels(y))),
        }
    }

    /// Sends what the drawable lacks, or `everything`, and does not wait for the server.
    pub fn send(&self, everything: bool) -> Option<()> {
        let connection = self.server.connection()?;
        let rects = self.take_damage(everything);
        for (&rect, number) in rects.iter().zip(1..) {
            match self.segment {
                Some(segment) => self.put_shared(connection, segment, self.flipped(rect), number == rects.len())?,
                None => self.put_copied(connection, rect)?,
            }
        }
        let receipt = std::mem::ManuallyDrop::new(connection.get_input_focus().ok()?).sequence_number();
        connection.flush().ok();
        self.replace_receipt(connection, Some(receipt));
        Some(())
    }

    /// Never nothing: every frame reaches the server, if only by one pixel.
    fn take_damage(&self, everything: bool) -> Vec<Rect> {
        // A repeated picture may be the answer to an exposure, whose event is still on its way to us from afar.
        if !self.is_shared() && self.tiles().all(|(column, row)| self.image.tile(column, row).state.unsent.is_empty()) {
            self.server.round_trip();
        } else {
            self.server.read_events();
        }
        let frame = Rect::new(0, 0, self.width as i32, self.height as i32);
        let mut lost = self.flipped(std::mem::take(&mut self.news.lock().exposed));
        let mut sent_whole = self.sent_whole.lock();
        if everything || sent_whole.is_none_or(|time| self.is_shared() && time.elapsed() > MENDING_PERIOD) {
            lost = frame;
            *sent_whole = Some(Instant::now());
        }
        let of_tile = |place: (usize, usize)| {
            let changed = std::mem::take(&mut self.image.tile(place.0, place.1).state.unsent);
            bounding(changed, lost.intersect(tile_rect(place))).intersect(frame)
        };
        let mut rects: Vec<Rect> = self.tiles().map(of_tile).filter(|rect| !rect.is_empty()).collect();
        let pixels_a_request = if self.is_shared() { SHARED_REQUEST } else { COPIED_REQUEST };
        join(&mut rects, pixels_a_request);
        join(&mut rects, pixels_a_request);
        if rects.is_empty() { vec![Rect::new(0, 0, 1, 1)] } else { rects }
    }

    fn put_shared(&self, connection: &Connection, segment: u32, rect: Rect, is_last: bool) -> Option<()> {
        let pitch = self.image.pitch() as u16;
        let rows = (self.image.rows * TILE) as u16;
        let x = rect.x0 as u16;
        let y = rect.y0 as u16;
        let width = rect.width() as u16;
        let height = rect.height() as u16;
        let spare_rows = rows - self.height as u16;
        let request = shm::PutImageRequest {
            drawable: self.drawable,
            gc: self.graphics,
            total_width: pitch,
            total_height: rows,
            src_x: x,
            src_y: y + spare_rows,
            src_width: width,
            src_height: height,
            dst_x: x as i16,
            dst_y: y as i16,
            depth: self.layout.depth,
            format: ImageFormat::Z_PIXMAP.into(),
            send_event: is_last,
            shmseg: segment,
            offset: 0,
        };
        let cookie = connection.send_trait_request_without_reply(request).ok()?;
        self.last_put.store(cookie.sequence_number(), Relaxed);
        cookie.ignore_error();
        Some(())
    }

    /// Sends a rectangle through the socket, in bands that fit a request and lie in one row of tiles.
    fn put_copied(&self, connection: &Connection, rect: Rect) -> Option<()> {
        let x0 = rect.x0 as usize;
        let x1 = rect.x1 as usize;
        let size = self.layout.bytes_per_pixel;
        let pitch = (rect.width() * size).next_multiple_of(self.layout.row_alignment);
        let rows_a_request = ((usize::from(connection.setup().maximum_request_length) * 4 - 24) / pitch).max(1);
        let mut y0 = rect.y0 as usize;
        let mut bytes = Vec::new();
        while y0 < rect.y1 as usize {
            let y1 = (y0 + 1).next_multiple_of(TILE).min(y0 + rows_a_request).min(rect.y1 as usize);
            bytes.resize(pitch * (y1 - y0), 0);
            for column in x0 / TILE..x1.div_ceil(TILE) {
                let mut tile = self.image.tile(column, y0 / TILE);
                let left = x0.max(column * TILE);
                let length = (x1.min((column + 1) * TILE) - left) * size;
                for (line, y) in bytes.chunks_mut(pitch).rev().zip(y0 % TILE..) {
                    line[(left - x0) * size..][..length]
                        .copy_from_slice(&tile.bytes(y)[left % TILE * size..][..length]);
                }
            }
            let format = ImageFormat::Z_PIXMAP;
            let x = x0 as i16;
            let y = (self.height - y1) as i16;
            let depth = self.layout.depth;
            let (width, height) = (rect.width() as u16, (y1 - y0) as u16);
            let put = connection.put_image(format, self.drawable, self.graphics, width, height, x, y, 0, depth, &bytes);
            put.ok()?.ignore_error();
            y0 = y1;
        }
        Some(())
    }

    fn replace_receipt(&self, connection: &Connection, receipt: Option<SequenceNumber>) {
        if let Some(old) = std::mem::replace(&mut *self.receipt.lock(), receipt) {
            connection.discard_reply(old, RequestKind::HasResponse, DiscardMode::DiscardReplyAndError);
        }
    }

    /// The column and row of each tile, row by row.
    fn tiles(&self) -> impl Iterator<Item = (usize, usize)> {
        (0..self.image.rows).flat_map(|row| (0..self.image.columns).map(move |column| (column, row)))
    }

    /// Between OpenGL's coordinates and those of X, whose y grows downwards.
    fn flipped(&self, rect: Rect) -> Rect {
        Rect { y0: self.height as i32 - rect.y1, y1: self.height as i32 - rect.y0, ..rect }
    }
}

impl Drop for Output {
    fn drop(&mut self) {
        let Some(connection) = self.server.connection() else { return };
        self.replace_receipt(connection, None);
        let requests = [Some(connection.free_gc(self.graphics)), self.segment.map(|id| connection.shm_detach(id))];
        requests.into_iter().flatten().flatten().for_each(|cookie| cookie.ignore_error());
        connection.flush().ok();
    }
}

fn origin_of(plane: &Plane, tile: &Tile) -> Origin {
    let version = Origin::Version { plane: std::ptr::from_ref(plane).addr(), version: tile.version() };
    tile.contents().map_or_else(Origin::Uniform, |_| version)
}

fn tile_rect((column, row): (usize, usize)) -> Rect {
    Rect::new((column * TILE) as i32, (row * TILE) as i32, TILE as i32, TILE as i32)
}
