//! Creating EGL contexts: section 3.7.1 of EGL 1.5, and EGL_KHR_create_context.

use super::tokens::*;
use super::{EglError, InitializedDisplay, Result, require};
use crate::context::ContextRequest;
use crate::winsys::config::Config;
use crate::winsys::context_object::{ContextObject, check_version};

const FORWARD_COMPATIBLE: i32 = CONTEXT_OPENGL_FORWARD_COMPATIBLE_BIT_KHR;
const ROBUST: i32 = CONTEXT_OPENGL_ROBUST_ACCESS_BIT_KHR;
const ALL_FLAGS: i32 = CONTEXT_OPENGL_DEBUG_BIT_KHR | FORWARD_COMPATIBLE | ROBUST;

impl InitializedDisplay {
    /// `config` and `share` are handles, and may be null.
    pub fn create_context(&self, config: usize, share: usize, list: impl Iterator<Item = (i32, i32)>) -> Result<usize> {
        let none = Config { id: 0, screen: 0, visual: None, buffers: Default::default() };
        let config = if config == 0 { none } else { self.config(config)? };
        let share = self.contexts.get_optional(share)?;
        let mut version = (1, 0);
        let mut flags = 0;
        for (attribute, value) in list {
            match (attribute, value) {
                (CONTEXT_MAJOR_VERSION, _) => version.0 = value,
                (CONTEXT_MINOR_VERSION, _) => version.1 = value,
                (CONTEXT_FLAGS_KHR, _) if value & !ALL_FLAGS == 0 => flags |= value,
                (CONTEXT_OPENGL_FORWARD_COMPATIBLE, 0 | 1) => flags |= value * FORWARD_COMPATIBLE,
                (CONTEXT_OPENGL_ROBUST_ACCESS, 0 | 1) => flags |= value * ROBUST,
                (CONTEXT_OPENGL_RESET_NOTIFICATION_STRATEGY, LOSE_CONTEXT_ON_RESET) => flags |= ROBUST,
                (CONTEXT_OPENGL_RESET_NOTIFICATION_STRATEGY, NO_RESET_NOTIFICATION) => {}
                (CONTEXT_OPENGL_DEBUG, 0 | 1) => flags |= value * CONTEXT_OPENGL_DEBUG_BIT_KHR,
                // Profiles begin with OpenGL 3.2.
                (CONTEXT_OPENGL_PROFILE_MASK, _) => {}
                // These ask for what every context does anyway, or merely allow it to do less.
                (CONTEXT_OPENGL_ROBUST_ACCESS_EXT, 0) | (CONTEXT_OPENGL_NO_ERROR_KHR, 0 | 1) => {}
                (CONTEXT_RELEASE_BEHAVIOR_KHR, 0 | CONTEXT_RELEASE_BEHAVIOR_FLUSH_KHR)
                | (CONTEXT_PRIORITY_LEVEL_IMG, _) => {}
                _ => return Err(EglError::Attribute),
            }
        }
        check_version(version, flags & FORWARD_COMPATIBLE != 0).map_err(|_| EglError::Match)?;
        require(flags & ROBUST == 0, EglError::Match)?;
        let request = ContextRequest { version, debug: flags & CONTEXT_OPENGL_DEBUG_BIT_KHR != 0 };
        let object = ContextObject::new(config, share.as_deref(), request);
        Ok(self.contexts.add(object.handle, object))
    }
}
