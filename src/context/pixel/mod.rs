//! Pixel storage, transfer and rectangles.

use super::Context;
use crate::gl::{GLbitfield, GLenum, Value};

#[derive(Default)]
pub struct State {}

/// This topic's part of an entry of the server attribute stack.
pub struct Saved {}

/// This topic's part of an entry of the client attribute stack.
pub struct SavedClient {}

impl Context {
    pub(super) fn pixel_value(&mut self, _pname: GLenum) -> Option<Value> {
        None
    }

    pub(super) fn save_pixels(&mut self, _mask: GLbitfield) -> Saved {
        Saved {}
    }

    pub(super) fn restore_pixels(&mut self, _saved: Saved) {}

    /// `GL_CLIENT_PIXEL_STORE_BIT`.
    pub(super) fn save_pixel_store(&mut self) -> SavedClient {
        SavedClient {}
    }

    pub(super) fn restore_pixel_store(&mut self, _saved: SavedClient) {}
}
