//! Creating, finding and destroying GLX contexts.

use super::tokens::*;
use super::{Error, Result};
use crate::context::ContextRequest;
use crate::winsys::config::Config;
use crate::winsys::display::Display;
use crate::winsys::slot::{Slot, VersionError, check_version};
use std::sync::Arc;

impl Display {
    pub fn context(&self, handle: usize) -> Result<Arc<Slot>> {
        self.search(|display| display.glx.contexts.lock().get(&handle).cloned()).ok_or(Error::GlxContext)
    }

    /// `list` is that of GLX_ARB_create_context, and `share` a context's handle or zero.
    pub fn create_context(&self, config: Config, share: usize, list: &[(i32, i32)]) -> Result<usize> {
        let share = (share != 0).then(|| self.context(share)).transpose()?;
        let mut version = (1, 0);
        let mut flags = 0;
        let mut profile = CONTEXT_CORE_PROFILE_BIT_ARB;
        for &(attribute, value) in list {
            match attribute {
                CONTEXT_MAJOR_VERSION_ARB => version.0 = value,
                CONTEXT_MINOR_VERSION_ARB => version.1 = value,
                CONTEXT_PROFILE_MASK_ARB => profile = value,
                CONTEXT_FLAGS_ARB if value & !(CONTEXT_DEBUG_BIT_ARB | CONTEXT_FORWARD_COMPATIBLE_BIT_ARB) == 0 => {
                    flags = value;
                }
                RENDER_TYPE if value == render_type(&config) => {}
                RENDER_TYPE if [RGBA_TYPE, COLOR_INDEX_TYPE].contains(&value) => return Err(Error::Match),
                SCREEN if value == config.screen => {}
                _ => return Err(Error::Value(attribute)),
            }
        }
        if ![CONTEXT_CORE_PROFILE_BIT_ARB, CONTEXT_COMPATIBILITY_PROFILE_BIT_ARB].contains(&profile) {
            return Err(Error::GlxProfile);
        }
        check_version(version, flags & CONTEXT_FORWARD_COMPATIBLE_BIT_ARB != 0).map_err(|error| match error {
            VersionError::Undefined => Error::Match,
            VersionError::TooNew => Error::GlxConfig,
        })?;
        let request = ContextRequest { version, debug: flags & CONTEXT_DEBUG_BIT_ARB != 0 };
        let slot = Slot::new(config, share.as_deref(), request);
        let handle = slot.handle;
        self.glx.contexts.lock().insert(handle, slot);
        Ok(handle)
    }

    /// A context that is current lives on until it is released.
    pub fn destroy_context(&self, slot: &Slot) {
        self.search(|display| display.glx.contexts.lock().remove(&slot.handle));
    }
}

impl Slot {
    /// The answer of `glXQueryContext`.
    pub fn glx_value(&self, attribute: i32) -> Option<i32> {
        match attribute {
            FBCONFIG_ID => Some(self.config.id),
            SCREEN => Some(self.config.screen),
            RENDER_TYPE => Some(render_type(&self.config)),
            _ => None,
        }
    }
}

fn render_type(config: &Config) -> i32 {
    if config.buffers.index_mode { COLOR_INDEX_TYPE } else { RGBA_TYPE }
}
