//! Texture objects, units and environments.

use super::{Context, Dirty};
use crate::fragment::TextureStage;
use crate::gl::{GLbitfield, GLenum, Value};

#[derive(Default)]
pub struct State {
    /// The unit that `glActiveTexture` chose.
    pub active: usize,
}

#[derive(Default)]
pub struct Shared {}

/// This topic's part of an entry of the server attribute stack.
pub struct Saved {}

impl Context {
    /// Appends the units that are enabled and complete. An unchanged texture gives the same `Arc` each time.
    pub(super) fn texture_stages(&mut self, _stages: &mut Vec<TextureStage>) {}

    pub(super) fn texture_value(&mut self, _pname: GLenum) -> Option<Value> {
        None
    }

    /// The flag behind a capability of `glEnable`, and what a change makes stale.
    pub(super) fn texture_capability(&mut self, _cap: GLenum) -> Option<(&mut bool, Dirty)> {
        None
    }

    pub(super) fn save_textures(&mut self, _mask: GLbitfield) -> Saved {
        Saved {}
    }

    pub(super) fn restore_textures(&mut self, _saved: Saved) {}
}
