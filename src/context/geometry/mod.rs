//! Vertex specification: current attributes, immediate mode, arrays, buffer objects and what consumes them.

use super::{Context, Dirty};
use crate::gl::{GLbitfield, GLenum, Result, Value};

#[derive(Default)]
pub struct State {}

#[derive(Default)]
pub struct Shared {}

/// This topic's part of an entry of the server attribute stack.
pub struct Saved {}

/// This topic's part of an entry of the client attribute stack.
pub struct SavedClient {}

impl Context {
    /// Gives pending immediate-mode vertices to `self.queue`.
    #[inline]
    pub(super) fn flush_vertices(&mut self) {}

    /// Appends the geometry that is being compiled to the open list: another command follows, or the list ends.
    pub(super) fn seal_list_geometry(&mut self) -> Result {
        Ok(())
    }

    /// Called by `glNewList`.
    pub(super) fn start_list_geometry(&mut self) {}

    /// Copies the current colour to the materials that follow it. Called before and after that set changes.
    pub(super) fn apply_color_material(&mut self) {}

    pub(super) fn geometry_value(&mut self, _pname: GLenum) -> Option<Value> {
        None
    }

    /// The flag behind a capability of `glEnable`, and what a change makes stale.
    pub(super) fn geometry_capability(&mut self, _cap: GLenum) -> Option<(&mut bool, Dirty)> {
        None
    }

    /// Whether a client array is enabled; `None` if `cap` names no client state.
    pub(super) fn client_state(&self, _cap: GLenum) -> Option<bool> {
        None
    }

    pub fn set_client_state(&mut self, _cap: GLenum, _on: bool) -> Result {
        Ok(())
    }

    pub(super) fn save_geometry(&mut self, _mask: GLbitfield) -> Saved {
        Saved {}
    }

    pub(super) fn restore_geometry(&mut self, _saved: Saved) {}

    /// `GL_CLIENT_VERTEX_ARRAY_BIT`.
    pub(super) fn save_client_arrays(&mut self) -> SavedClient {
        SavedClient {}
    }

    pub(super) fn restore_client_arrays(&mut self, _saved: SavedClient) {}
}
