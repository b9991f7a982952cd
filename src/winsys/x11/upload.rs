//! Sends rectangles of a staging image to a drawable, over the library's own connection or over the program's.

use super::client::Client;
use super::connection::{Connection, Marker, Wire};
use super::damage::{DamageEvent, foreign_damage};
use super::encoder::PixmapFormat;
use super::socket::Timeout;
use super::staging::StagingImage;
use crate::image::TILE;
use crate::math::Rect;
use parking_lot::Mutex;
use std::ops::Range;
use std::os::fd::OwnedFd;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use x11rb::connection::{Connection as _, RequestConnection as _, SequenceNumber};
use x11rb::protocol::damage::{ConnectionExt as _, ReportLevel};
use x11rb::protocol::shm::{self, ConnectionExt as _};
use x11rb::protocol::xproto::{ConnectionExt as _, CreateGCAux, ImageFormat};

/// The bytes of a PutImage request that come before its pixels.
const PUT_IMAGE_HEADER: usize = 24;

/// A frame in the drawable's pixel format. Its rectangles are in X's coordinates, whose y grows downwards.
pub struct StagedFrame {
    pub image: StagingImage,
    pub format: PixmapFormat,
    pub width: usize,
    pub height: usize,
}

/// What the library's own connection holds on the server to send frames to one drawable.
pub struct Uploader {
    pub connection: Arc<Connection>,
    drawable: u32,
    graphics: u32,
    /// The staging image, if the server has mapped it.
    segment: Option<u32>,
    /// An object of the DAMAGE extension, which reports what any client draws in the drawable.
    damage: Option<u32>,
    damage_log: Arc<Mutex<Vec<DamageEvent>>>,
    /// The sequence numbers of our puts whose damage may still be reported.
    own_puts: Mutex<Vec<Range<SequenceNumber>>>,
    /// Follows the last put. It is answered even if the put fails.
    receipt: Mutex<Option<Marker>>,
    /// The last request that reads shared memory.
    last_shared_put: AtomicU64,
}

impl StagedFrame {
    pub fn bounds(&self) -> Rect {
        Rect::new(0, 0, self.width as i32, self.height as i32)
    }

    /// Between OpenGL's coordinates and those of X, either way.
    pub fn flipped(&self, rect: Rect) -> Rect {
        Rect { y0: self.height as i32 - rect.y1, y1: self.height as i32 - rect.y0, ..rect }
    }

    /// Sends the whole frame over the program's connection, and returns once the server has drawn it.
    pub fn put_through(&self, client: &Client, drawable: u32) {
        client.xlib.with_xcb(|xcb| {
            let graphics = create_graphics_context(xcb, drawable)?;
            self.put_copied(xcb, drawable, graphics, self.bounds(), |_| ());
            xcb.free_gc(graphics).ok()?.check().ok()
        });
    }

    /// Sends a rectangle through the socket, in bands that fit a request and lie in one row of tiles. `after_put` gets
    /// the sequence number of each.
    fn put_copied(
        &self,
        connection: &impl x11rb::connection::Connection,
        drawable: u32,
        graphics: u32,
        rect: Rect,
        mut after_put: impl FnMut(SequenceNumber),
    ) -> Option<()> {
        let rect = self.flipped(rect);
        let pitch = (rect.width() * self.format.bytes_per_pixel).next_multiple_of(self.format.row_alignment);
        let request_bytes = usize::from(connection.setup().maximum_request_length) * 4;
        let rows_per_request = ((request_bytes - PUT_IMAGE_HEADER) / pitch).max(1);
        let mut bytes = Vec::new();
        let mut y0 = rect.y0 as usize;
        while y0 < rect.y1 as usize {
            let y1 = (y0 + 1).next_multiple_of(TILE).min(y0 + rows_per_request).min(rect.y1 as usize);
            bytes.resize(pitch * (y1 - y0), 0);
            self.read_band(rect.x0 as usize..rect.x1 as usize, y0, &mut bytes, pitch);
            let (x, y) = (rect.x0 as i16, (self.height - y1) as i16);
            let (width, height) = (rect.width() as u16, (y1 - y0) as u16);
            let depth = self.format.depth;
            let put =
                connection.put_image(ImageFormat::Z_PIXMAP, drawable, graphics, width, height, x, y, 0, depth, &bytes);
            let put = put.ok()?;
            after_put(put.sequence_number());
            put.ignore_error();
            y0 = y1;
        }
        Some(())
    }

    /// Fills `bytes`, top row first, with the rows from `bottom` upwards, in OpenGL's coordinates.
    fn read_band(&self, columns: Range<usize>, bottom: usize, bytes: &mut [u8], pitch: usize) {
        let pixel_bytes = self.format.bytes_per_pixel;
        for column in columns.start / TILE..columns.end.div_ceil(TILE) {
            let mut tile = self.image.tile(column, bottom / TILE);
            let left = columns.start.max(column * TILE);
            let length = (columns.end.min((column + 1) * TILE) - left) * pixel_bytes;
            for (line, y) in bytes.chunks_mut(pitch).rev().zip(bottom % TILE..) {
                let pixels = &tile.bytes(y)[left % TILE * pixel_bytes..][..length];
                line[(left - columns.start) * pixel_bytes..][..length].copy_from_slice(pixels);
            }
        }
    }
}

impl Uploader {
    /// `file` holds the staging image, if that can be shared. None if `client` has grabbed the server.
    pub fn new(client: &Client, connection: Arc<Connection>, drawable: u32, file: Option<OwnedFd>) -> Option<Uploader> {
        let wire = connection.wire()?;
        let mut uploader = Uploader {
            connection: connection.clone(),
            drawable,
            graphics: create_graphics_context(wire, drawable)?,
            segment: None,
            damage: None,
            damage_log: Arc::default(),
            own_puts: Mutex::default(),
            receipt: Mutex::default(),
            last_shared_put: AtomicU64::new(0),
        };
        if let Some(file) = file {
            let segment = *uploader.segment.insert(wire.generate_id().ok()?);
            let attach = wire.shm_attach_fd(segment, file, true).ok()?;
            client.sync_with(&connection).then_some(())?;
            uploader.segment = attach.check().ok().map(|()| segment);
        }
        if connection.reports_damage {
            // Where a whole frame is cheap, one event for each frame is enough, and its area is the whole drawable.
            let level = if uploader.is_shared() { ReportLevel::NON_EMPTY } else { ReportLevel::BOUNDING_BOX };
            let damage = *uploader.damage.insert(wire.generate_id().ok()?);
            connection.watch_damage(damage, &uploader.damage_log);
            let create = wire.damage_create(damage, drawable, level).ok()?;
            client.sync_with(&connection).then_some(())?;
            uploader.damage = create.check().ok().map(|()| damage);
        }
        Some(uploader)
    }

    pub fn is_shared(&self) -> bool {
        self.segment.is_some()
    }

    /// Whether the server may still be reading the last frame from the staging image. Does not wait.
    pub fn is_being_read(&self) -> bool {
        let is_answered = || Some(self.receipt.try_lock()?.as_mut()?.is_answered());
        self.connection.completed() < self.last_shared_put.load(Relaxed) && is_answered() != Some(true)
    }

    /// Makes [`Uploader::wait`] last until the events that the server has sent by now have arrived.
    pub fn renew_receipt(&self) {
        let marker = self.connection.marker();
        *self.receipt.lock() = Some(marker);
    }

    /// Waits for the server to draw the last frame that was sent. Returns whether it has.
    pub fn wait(&self, timeout: Timeout) -> bool {
        self.receipt.lock().as_mut().is_none_or(|receipt| receipt.wait(timeout))
    }

    /// The bounds of what other clients have drawn since the last frame; None if the server does not tell.
    pub fn foreign_damage(&self) -> Option<Rect> {
        self.connection.read_events();
        self.damage.map(|_| foreign_damage(&self.damage_log.lock(), &self.own_puts.lock()))
    }

    /// As [`Uploader::foreign_damage`], for the frame that mends it.
    pub fn take_foreign_damage(&self) -> Option<Rect> {
        // A thread that waits for the server has the socket to itself, and may not have read all of it yet.
        if self.connection.has_waiters() && !self.connection.is_stalled() {
            self.connection.marker().wait(Timeout::Normal);
        }
        let completed = self.connection.completed();
        self.connection.read_events();
        let events = std::mem::take(&mut *self.damage_log.lock());
        let mut own_puts = self.own_puts.lock();
        let area = foreign_damage(&events, &own_puts);
        own_puts.retain(|puts| puts.end > completed);
        self.damage.map(|_| area)
    }

    /// Sends `rects` of `frame`, and does not wait for the server.
    pub fn put(&self, frame: &StagedFrame, rects: &[Rect]) -> Option<()> {
        let wire = self.connection.wire()?;
        if let Some(segment) = self.segment {
            let mut first_put = None;
            for &rect in rects {
                let put = self.put_shared(wire, frame, segment, rect)?;
                first_put.get_or_insert(put);
            }
            self.clear_damage(wire, first_put?);
        } else {
            for &rect in rects {
                frame.put_copied(wire, self.drawable, self.graphics, rect, |put| self.clear_damage(wire, put))?;
            }
        }
        self.renew_receipt();
        Some(())
    }

    fn put_shared(&self, wire: &Wire, frame: &StagedFrame, segment: u32, rect: Rect) -> Option<SequenceNumber> {
        let total_height = frame.image.rows() * TILE;
        let spare_rows = total_height - frame.height;
        let request = shm::PutImageRequest {
            drawable: self.drawable,
            gc: self.graphics,
            total_width: frame.image.pitch() as u16,
            total_height: total_height as u16,
            src_x: rect.x0 as u16,
            src_y: rect.y0 as u16 + spare_rows as u16,
            src_width: rect.width() as u16,
            src_height: rect.height() as u16,
            dst_x: rect.x0 as i16,
            dst_y: rect.y0 as i16,
            depth: frame.format.depth,
            format: ImageFormat::Z_PIXMAP.into(),
            send_event: false,
            shmseg: segment,
            offset: 0,
        };
        let cookie = wire.send_trait_request_without_reply(request).ok()?;
        let sequence = cookie.sequence_number();
        self.last_shared_put.store(sequence, Relaxed);
        cookie.ignore_error();
        Some(sequence)
    }

    /// Has the server forget the damage of our puts from `first_put` on, so that it reports the next client to draw.
    fn clear_damage(&self, wire: &Wire, first_put: SequenceNumber) {
        if let Some(Ok(cookie)) = self.damage.map(|damage| wire.damage_subtract(damage, x11rb::NONE, x11rb::NONE)) {
            self.own_puts.lock().push(first_put..cookie.sequence_number());
            cookie.ignore_error();
        }
    }

    /// Makes the puts that a grab by `client` holds up fail, so that they cannot cover a newer frame once it ends.
    pub fn cancel(&self, client: &Client) {
        if self.connection.wire().is_some() {
            client.xlib.with_xcb(|xcb| xcb.free_gc(self.graphics).ok()?.check().ok());
        }
    }
}

impl Drop for Uploader {
    fn drop(&mut self) {
        let Some(wire) = self.connection.wire() else { return };
        let requests = [
            Some(wire.free_gc(self.graphics)),
            self.segment.map(|segment| wire.shm_detach(segment)),
            self.damage.map(|damage| wire.damage_destroy(damage)),
        ];
        requests.into_iter().flatten().flatten().for_each(|cookie| cookie.ignore_error());
        wire.flush().ok();
    }
}

fn create_graphics_context(connection: &impl x11rb::connection::Connection, drawable: u32) -> Option<u32> {
    let graphics = connection.generate_id().ok()?;
    connection.create_gc(graphics, drawable, &CreateGCAux::new().graphics_exposures(0)).ok()?.ignore_error();
    Some(graphics)
}
