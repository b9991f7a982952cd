//! Pixel storage, transfer and rectangles.

mod bitmap;
mod client;
mod draw;
mod formats;
mod modes;
mod read;
mod zoom;

pub use bitmap::Bitmap;
pub(super) use client::ClientImageShape;
pub(super) use formats::parse_format;
pub(super) use read::PixelReader;
pub(super) use zoom::ZoomAxis;

use super::Context;
use super::geometry::Buffer;
use crate::frame::Renderer;
use crate::gl::{self, GLbitfield};
use crate::image::{ImageWorkers, PixelStore, Transfer, TransferModes};
use crate::simd::Level;
use std::sync::Arc;

pub struct PixelState {
    pub(super) pack: PixelStore,
    pub(super) unpack: PixelStore,
    pub(super) transfer: Transfer,
    zoom: [f32; 2],
}

impl Default for PixelState {
    fn default() -> PixelState {
        PixelState {
            pack: PixelStore::default(),
            unpack: PixelStore::default(),
            transfer: Transfer::IDENTITY,
            zoom: [1.0; 2],
        }
    }
}

/// This topic's part of an entry of the server attribute stack. The pixel maps belong to no group.
pub struct SavedPixelModes(Option<(TransferModes, [f32; 2])>);

/// This topic's part of an entry of the client attribute stack.
pub struct SavedPixelStore {
    pack: PixelStore,
    unpack: PixelStore,
    /// The buffer objects for packing and for unpacking.
    buffers: [Option<Arc<Buffer>>; 2],
}

impl PixelState {
    pub(super) fn save(&self, mask: GLbitfield) -> SavedPixelModes {
        SavedPixelModes((mask & gl::PIXEL_MODE_BIT != 0).then_some((self.transfer.modes, self.zoom)))
    }

    pub(super) fn restore(&mut self, saved: SavedPixelModes) {
        if let Some((modes, zoom)) = saved.0 {
            self.transfer.modes = modes;
            self.zoom = zoom;
        }
    }
}

impl Context {
    /// `GL_CLIENT_PIXEL_STORE_BIT`.
    pub(super) fn save_pixel_store(&mut self) -> SavedPixelStore {
        let buffers = [self.geometry.buffers.pixel_pack.clone(), self.geometry.buffers.pixel_unpack.clone()];
        SavedPixelStore { pack: self.pixels.pack, unpack: self.pixels.unpack, buffers }
    }

    pub(super) fn restore_pixel_store(&mut self, saved: SavedPixelStore) {
        self.pixels.pack = saved.pack;
        self.pixels.unpack = saved.unpack;
        [self.geometry.buffers.pixel_pack, self.geometry.buffers.pixel_unpack] =
            saved.buffers.map(|buffer| self.surviving_buffer(buffer));
    }
}

impl ImageWorkers for Renderer {
    fn level(&self) -> Level {
        self.options().level
    }

    fn broadcast(&self, work: &(dyn Fn() + Sync)) {
        Renderer::broadcast(self, work);
    }
}
