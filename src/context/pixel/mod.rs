//! Pixel storage, transfer and rectangles.

mod bitmap;
mod client;
mod draw;
mod formats;
mod modes;
mod read;
mod zoom;

pub use bitmap::Bitmap;
pub(super) use client::Wanted;
pub(super) use formats::parse_format;
pub(super) use read::PixelReader;
pub(super) use zoom::ZoomAxis;

use super::Context;
use super::geometry::Buffer;
use crate::frame::Renderer;
use crate::gl::{self, GLbitfield};
use crate::image::{Store, Transfer, TransferModes, Workers};
use crate::simd::Level;
use std::sync::Arc;

pub struct State {
    pub(super) pack: Store,
    pub(super) unpack: Store,
    pub(super) transfer: Transfer,
    zoom: [f32; 2],
}

impl Default for State {
    fn default() -> State {
        State { pack: Store::default(), unpack: Store::default(), transfer: Transfer::IDENTITY, zoom: [1.0; 2] }
    }
}

/// This topic's part of an entry of the server attribute stack. The pixel maps belong to no group.
pub struct Saved(Option<(TransferModes, [f32; 2])>);

/// This topic's part of an entry of the client attribute stack.
pub struct SavedClient {
    pack: Store,
    unpack: Store,
    /// For packing and for unpacking.
    buffers: [Option<Arc<Buffer>>; 2],
}

impl Context {
    pub(super) fn save_pixels(&mut self, mask: GLbitfield) -> Saved {
        Saved((mask & gl::PIXEL_MODE_BIT != 0).then_some((self.pixels.transfer.modes, self.pixels.zoom)))
    }

    pub(super) fn restore_pixels(&mut self, saved: Saved) {
        if let Some(modes) = saved.0 {
            (self.pixels.transfer.modes, self.pixels.zoom) = modes;
        }
    }

    /// `GL_CLIENT_PIXEL_STORE_BIT`.
    pub(super) fn save_pixel_store(&mut self) -> SavedClient {
        let buffers = [self.geometry.buffers.pixel_pack.clone(), self.geometry.buffers.pixel_unpack.clone()];
        SavedClient { pack: self.pixels.pack, unpack: self.pixels.unpack, buffers }
    }

    pub(super) fn restore_pixel_store(&mut self, saved: SavedClient) {
        self.pixels.pack = saved.pack;
        self.pixels.unpack = saved.unpack;
        [self.geometry.buffers.pixel_pack, self.geometry.buffers.pixel_unpack] =
            saved.buffers.map(|buffer| self.surviving_buffer(buffer));
    }
}

impl Workers for Renderer {
    fn level(&self) -> Level {
        self.options().level
    }

    fn broadcast(&self, work: &(dyn Fn() + Sync)) {
        Renderer::broadcast(self, work);
    }
}
