//! Brings the frames of one size to one X drawable.
//!
//! The staging image always holds the last frame, so a tile is converted only if its version has changed, and only
//! what the drawable does not show yet is sent.

use super::client::Client;
use super::connection::{Connection, DrawableStatus};
use super::convert;
use super::damage::{bounding, join};
use super::encoder::{PixelEncoder, PixmapFormat};
use super::socket::Timeout;
use super::staging::{StagingImage, TileSource};
use super::upload::{StagedFrame, Uploader};
use crate::image::{Plane, TILE, Tile};
use crate::math::Rect;
use crate::simd::{Level, Preload};
use crate::winsys::frame_rate::FrameRateOverlay;
use crate::with_simd;
use parking_lot::Mutex;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

/// The pixels that the server can copy from shared memory in the time that it spends on a request.
const SHARED_PIXELS_PER_REQUEST: usize = 4096;

/// The pixels that a request is worth when they go through a socket, which may well be slow.
const COPIED_PIXELS_PER_REQUEST: usize = 64;

/// How often a frame in shared memory goes whole. What another client draws in the very middle of our puts is
/// reported as if we had drawn it.
const WHOLE_FRAME_PERIOD: Duration = Duration::from_millis(250);

/// The column and the row of a tile.
pub type TileIndex = (usize, usize);

pub struct Presenter {
    drawable: u32,
    status: Arc<Mutex<DrawableStatus>>,
    frame: StagedFrame,
    /// Without one, [`Presenter::finish`] sends each frame over the program's connection.
    uploader: Option<Uploader>,
    /// The uploader's requests have been made to fail.
    is_cancelled: AtomicBool,
    /// The staging image has a frame that no uploader has sent.
    is_pending: AtomicBool,
    /// When a frame last went whole.
    sent_whole: Mutex<Option<Instant>>,
}

impl Presenter {
    /// Neither size may be zero.
    pub(super) fn new(
        client: &Client,
        connection: Option<Arc<Connection>>,
        drawable: u32,
        status: Arc<Mutex<DrawableStatus>>,
        (width, height): (usize, usize),
        format: PixmapFormat,
    ) -> Option<Presenter> {
        let maps_files = connection.as_ref().is_some_and(|connection| connection.maps_files);
        let (shared, file) =
            maps_files.then(|| StagingImage::shared(width, height, format.bytes_per_pixel)).flatten().unzip();
        let Some(image) = shared.or_else(|| StagingImage::private(width, height, format.bytes_per_pixel)) else {
            crate::notice_once!("there is no memory to show a frame of {width}x{height} pixels");
            return None;
        };
        let uploader = connection.and_then(|connection| Uploader::new(client, connection, drawable, file));
        let shared_memory = uploader.as_ref().is_some_and(Uploader::is_shared);
        tracing::debug!(drawable, width, height, shared_memory, own_connection = uploader.is_some(), "presenting");
        Some(Presenter {
            drawable,
            status,
            frame: StagedFrame { image, format, width, height },
            uploader,
            is_cancelled: AtomicBool::new(false),
            is_pending: AtomicBool::new(false),
            sent_whole: Mutex::new(None),
        })
    }

    pub fn size(&self) -> (usize, usize) {
        (self.frame.width, self.frame.height)
    }

    fn uploader(&self) -> Option<&Uploader> {
        self.uploader.as_ref().filter(|_| !self.is_cancelled.load(Relaxed))
    }

    /// Whether its frames go over `connection`; with None, over the program's.
    pub(super) fn uses(&self, connection: Option<&Arc<Connection>>) -> bool {
        self.uploader().map(|uploader| Arc::as_ptr(&uploader.connection)) == connection.map(Arc::as_ptr)
    }

    /// Whether a frame reaches the server without [`Presenter::finish`].
    pub fn is_asynchronous(&self) -> bool {
        self.uploader().is_some()
    }

    /// Leaves the library's own connection, which a grab by `client` is holding up.
    pub(super) fn cancel_uploads(&self, client: &Client) {
        if let Some(uploader) = self.uploader() {
            self.is_cancelled.store(true, Relaxed);
            uploader.cancel(client);
        }
    }

    /// Whether the server has reported drawing by others since the last frame.
    pub(super) fn was_drawn_over(&self) -> bool {
        self.uploader().and_then(Uploader::foreign_damage).is_some_and(|area| !area.is_empty())
    }

    /// Comes before the tiles of a frame. With `reconvert`, each of them is converted whatever its version.
    pub fn begin_frame(&self, reconvert: bool) {
        if reconvert {
            self.tiles().for_each(|(column, row)| self.frame.image.tile(column, row).state().source = None);
        }
        // The events that tell what this frame has to mend may still be on their way from afar.
        if let Some(uploader) = self.uploader().filter(|uploader| !uploader.is_shared()) {
            uploader.renew_receipt();
        }
    }

    /// Whether the staging image has that tile of `plane` already.
    pub fn has(&self, plane: &Plane, (column, row): TileIndex) -> bool {
        let source = source_of(plane, &plane.tile(column, row));
        self.frame.image.tile(column, row).state().source == Some(source)
    }

    pub fn memory(&self, (column, row): TileIndex) -> Preload {
        self.frame.image.tile(column, row).memory()
    }

    /// Whether the server may still be reading the last frame from the staging image. Does not wait.
    pub fn is_being_read(&self) -> bool {
        self.uploader().is_some_and(Uploader::is_being_read)
    }

    /// Gives the server time to draw the last frame. If it takes longer, that frame may show parts of the next.
    pub fn wait_for_last_frame(&self) {
        if let Some(uploader) = self.uploader() {
            uploader.wait(Timeout::Normal);
        }
    }

    /// Converts one tile of `plane` into the staging image.
    pub fn convert(
        &self,
        level: Level,
        plane: &Plane,
        (column, row): TileIndex,
        encoder: &PixelEncoder,
        overlay: Option<&FrameRateOverlay>,
    ) {
        let tile = plane.tile(column, row);
        let mut staged = self.frame.image.tile(column, row);
        let bounds = Rect::of_tile(column, row);
        let overlay = overlay.filter(|overlay| !overlay.rect.intersect(bounds).is_empty());
        let source = overlay.is_none().then(|| source_of(plane, &tile));
        if source.is_some() && source == staged.state().source {
            return;
        }
        let changed = if encoder.is_identity() && overlay.is_none() {
            with_simd!(level, simd => convert::copy(simd, &tile, &mut staged))
        } else {
            with_simd!(level, _simd => convert::encode(&tile, &mut staged, encoder, overlay, bounds))
        };
        let state = staged.state();
        state.source = source;
        state.unsent = bounding(state.unsent, changed.offset(bounds.x0, bounds.y0));
    }

    /// Copies a tile of the staging image, which an identity encoder wrote, to `tile`.
    pub fn restore(&self, (column, row): TileIndex, tile: &mut Tile) {
        let mut staged = self.frame.image.tile(column, row);
        match staged.state().source {
            Some(TileSource::Uniform(value)) => tile.fill(value),
            _ => (0..TILE).for_each(|y| tile.write_row(0, y, staged.pixels(y))),
        }
    }

    /// Sends what the drawable lacks, or the `whole` frame, and does not wait for the server.
    pub fn send(&self, whole: bool) {
        match self.uploader() {
            Some(uploader) => _ = uploader.put(&self.frame, &self.take_damage(uploader, whole)),
            None => self.is_pending.store(true, Relaxed),
        }
    }

    /// Returns once the drawable shows the last frame, which takes the program's connection if it has to.
    pub(super) fn finish(&self, client: &Client) {
        // A receipt that came long ago says nothing of a grab, so it is looked for first.
        let is_held_up = self.uploader().is_some_and(|uploader| {
            !uploader.wait(Timeout::Short) && !client.wait_unless_grabbing(|timeout| uploader.wait(timeout))
        });
        if is_held_up {
            self.cancel_uploads(client);
        }
        if self.is_pending.swap(false, Relaxed) || is_held_up {
            self.frame.put_through(client, self.drawable);
        }
    }

    /// As [`Presenter::finish`], for a caller that cannot use the program's connection. Returns whether the server
    /// answered.
    pub(super) fn try_finish(&self) -> bool {
        self.uploader().is_none_or(|uploader| uploader.wait(Timeout::Long))
    }

    /// The rectangles to send, in X's coordinates. Every frame reaches the server, if only by one pixel.
    fn take_damage(&self, uploader: &Uploader, whole: bool) -> Vec<Rect> {
        let bounds = self.frame.bounds();
        let overdrawn = uploader.take_foreign_damage().unwrap_or(bounds);
        let exposed = std::mem::take(&mut self.status.lock().exposed);
        let mut lost = self.frame.flipped(bounding(overdrawn, exposed));
        let mut sent_whole = self.sent_whole.lock();
        if whole || sent_whole.is_none_or(|time| uploader.is_shared() && time.elapsed() > WHOLE_FRAME_PERIOD) {
            lost = bounds;
            *sent_whole = Some(Instant::now());
        }
        let of_tile = |(column, row): TileIndex| {
            let changed = std::mem::take(&mut self.frame.image.tile(column, row).state().unsent);
            bounding(changed, lost.intersect(Rect::of_tile(column, row))).intersect(bounds)
        };
        let mut rects: Vec<Rect> = self.tiles().map(of_tile).filter(|rect| !rect.is_empty()).collect();
        let pixels_per_request =
            if uploader.is_shared() { SHARED_PIXELS_PER_REQUEST } else { COPIED_PIXELS_PER_REQUEST };
        join(&mut rects, pixels_per_request);
        join(&mut rects, pixels_per_request);
        if rects.is_empty() {
            rects.push(Rect::new(0, 0, 1, 1));
        }
        rects.into_iter().map(|rect| self.frame.flipped(rect)).collect()
    }

    /// Every tile, row by row.
    fn tiles(&self) -> impl Iterator<Item = TileIndex> {
        let image = &self.frame.image;
        (0..image.rows()).flat_map(|row| (0..image.columns()).map(move |column| (column, row)))
    }
}

fn source_of(plane: &Plane, tile: &Tile) -> TileSource {
    let version = TileSource::Version { plane: std::ptr::from_ref(plane).addr(), version: tile.version() };
    tile.contents().map_or_else(TileSource::Uniform, |_| version)
}
