//! Brings the frames of one size to one X drawable: through shared memory if the server can, else through the socket.
//!
//! The image always holds the last frame, so a tile is converted only if it changed, and sent only if the drawable
//! does not show it yet.

use super::encoder::{Encoder, Layout};
use super::image::{Image, ImageTile, Origin};
use super::server::{News, Server, bounding};
use super::socket::Connection;
use crate::image::{Plane, TILE, Tile};
use crate::math::Rect;
use crate::simd::Level;
use crate::winsys::linear::{Row, unpack_blocks};
use crate::winsys::meter::Label;
use crate::with_simd;
use parking_lot::Mutex;
use std::ops::Range;
use std::sync::Arc;
use x11rb::connection::{Connection as _, DiscardMode, RequestConnection as _, RequestKind, SequenceNumber};
use x11rb::protocol::shm::{self, ConnectionExt as _};
use x11rb::protocol::xproto::{ConnectionExt as _, CreateGCAux, ImageFormat};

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
    /// The request that follows the last put. Once it is answered, the server has finished with the image.
    receipt: Mutex<Option<SequenceNumber>>,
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
        let (image, segment) = server.maps_files.then(shared).flatten().or_else(private)?;
        tracing::debug!(drawable, width, height, shared_memory = segment.is_some(), "presenting");
        let graphics = connection.generate_id().ok()?;
        connection.create_gc(graphics, drawable, &CreateGCAux::new().graphics_exposures(0)).ok()?.ignore_error();
        let (server, news, receipt) = (server.clone(), news.clone(), Mutex::new(None));
        Some(Output { server, drawable, news, width, height, layout, image, segment, graphics, receipt })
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
        let label = label.filter(|label| !label.rect.intersect(tile_rect(place)).is_empty());
        let origin = label.is_none().then_some(match source.contents() {
            Ok(_) => Origin::Version { plane: std::ptr::from_ref(plane).addr(), version: source.version() },
            Err(value) => Origin::Uniform(value),
        });
        if origin.is_some() && origin == tile.state.origin {
            return;
        }
        tile.state.origin = origin;
        if self.segment.is_some() && encoder.is_identity() && label.is_none() {
            tile.state.unsent = true;
            with_simd!(level, simd => for y in (0..TILE).step_by(4) {
                read_strip(simd, &source, y, tile.rows::<4>(y).map(as_row));
            });
        } else {
            with_simd!(level, simd => encode_changes(simd, &source, &mut tile, place, encoder, label));
        }
    }

    /// Copies a tile of the image, which an identity encoder wrote, to `tile`.
    pub fn restore(&self, (column, row): (usize, usize), tile: &mut Tile) {
        let mut source = self.image.tile(column, row);
        match source.state.origin {
            Some(Origin::Uniform(value)) => tile.fill(value),
            _ => (0..TILE).for_each(|y| tile.write_row(0, y, source.rows::<1>(y).map(as_row)[0])),
        }
    }

    /// Sends what the drawable lacks, or `everything`, and does not wait for the server.
    pub fn send(&self, everything: bool) -> Option<()> {
        let connection = self.server.connection()?;
        self.server.read_events();
        let exposed = self.news.lock().exposed.take().unwrap_or_default();
        let is_needed = |&place: &(usize, usize)| {
            std::mem::take(&mut self.image.tile(place.0, place.1).state.unsent)
                || everything
                || !self.in_drawable(tile_rect(place)).intersect(exposed).is_empty()
        };
        let needed: Vec<(usize, usize)> = self.tiles().filter(is_needed).collect();
        if let Some(segment) = self.segment {
            // One request, so that a compositor never shows half a frame. A repeated frame goes whole.
            let changed = needed.into_iter().map(tile_rect).reduce(|a, b| bounding(Some(a), b));
            self.put_shared(connection, segment, self.in_drawable(changed.unwrap_or(Rect::EVERYTHING)))?;
        } else {
            let room = usize::from(connection.setup().maximum_request_length) * 4 - 24;
            let tiles_a_request = (room / (TILE * TILE * self.layout.bytes_per_pixel)).max(1);
            let runs = needed.chunk_by(|left, right| (left.0 + 1, left.1) == *right);
            for run in runs.flat_map(|run| run.chunks(tiles_a_request)) {
                self.put_copied(connection, run[0].0..run[0].0 + run.len(), run[0].1)?;
            }
        }
        let receipt = std::mem::ManuallyDrop::new(connection.get_input_focus().ok()?).sequence_number();
        connection.flush().ok();
        self.replace_receipt(connection, Some(receipt));
        Some(())
    }

    fn put_shared(&self, connection: &Connection, segment: u32, rect: Rect) -> Option<()> {
        let (pitch, rows) = (self.image.pitch() as u16, (self.image.rows * TILE) as u16);
        let (x, y, width, height) = (rect.x0 as u16, rect.y0 as u16, rect.width() as u16, rect.height() as u16);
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
            send_event: false,
            shmseg: segment,
            offset: 0,
        };
        connection.send_trait_request_without_reply(request).ok()?.ignore_error();
        Some(())
    }

    /// Sends tiles that stand side by side, in their full width: the server clips them.
    fn put_copied(&self, connection: &Connection, columns: Range<usize>, row: usize) -> Option<()> {
        let rect = self.in_drawable(tile_rect((columns.start, row)));
        let (width, tile_bytes) = (columns.len() * TILE, TILE * self.layout.bytes_per_pixel);
        let pitch = columns.len() * tile_bytes;
        let mut bytes = vec![0; pitch * rect.height()];
        for (place, column) in columns.enumerate() {
            let mut tile = self.image.tile(column, row);
            for (y, line) in bytes.chunks_mut(pitch).rev().enumerate() {
                line[place * tile_bytes..][..tile_bytes].copy_from_slice(tile.rows::<1>(y)[0]);
            }
        }
        let (format, x, y, depth) = (ImageFormat::Z_PIXMAP, rect.x0 as i16, rect.y0 as i16, self.layout.depth);
        let (width, height) = (width as u16, rect.height() as u16);
        let put = connection.put_image(format, self.drawable, self.graphics, width, height, x, y, 0, depth, &bytes);
        put.ok()?.ignore_error();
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

    /// Cuts a rectangle to the frame, and turns it so that y grows downwards.
    fn in_drawable(&self, rect: Rect) -> Rect {
        let height = self.height as i32;
        let rect = rect.intersect(Rect::new(0, 0, self.width as i32, height));
        Rect { y0: height - rect.y1, y1: height - rect.y0, ..rect }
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

fn tile_rect((column, row): (usize, usize)) -> Rect {
    Rect::new((column * TILE) as i32, (row * TILE) as i32, TILE as i32, TILE as i32)
}

#[inline(always)]
fn as_row(bytes: &mut [u8]) -> &mut Row {
    bytemuck::from_bytes_mut(bytes)
}

/// Copies the four rows from `y` up.
#[inline(always)]
fn read_strip<S: fearless_simd::Simd>(simd: S, tile: &Tile, y: usize, rows: [&mut Row; 4]) {
    match tile.contents() {
        Ok(blocks) => unpack_blocks(simd, &blocks.as_chunks().0[y / 4], rows),
        Err(value) => {
            for row in rows {
                *row = [value; TILE];
            }
        }
    }
}

/// Converts a tile for any visual, and notes whether that changed it: most of a redrawn scene comes out the same.
#[inline(always)]
fn encode_changes<S: fearless_simd::Simd>(
    simd: S,
    source: &Tile,
    tile: &mut ImageTile,
    (column, row): (usize, usize),
    encoder: &Encoder,
    label: Option<&Label>,
) {
    let (mut strip, mut bytes) = ([[0; TILE]; 4], [0; TILE * 4]);
    let bytes = &mut bytes[..TILE * encoder.layout.bytes_per_pixel];
    for first in (0..TILE).step_by(4) {
        read_strip(simd, source, first, strip.each_mut());
        for (pixels, y) in strip.iter_mut().zip(first..) {
            if let Some(label) = label {
                label.draw(column * TILE, row * TILE + y, pixels);
            }
            encoder.encode_row(pixels, y, bytes);
            let [line] = tile.rows(y);
            if line != bytes {
                line.copy_from_slice(bytes);
                tile.state.unsent = true;
            }
        }
    }
}
