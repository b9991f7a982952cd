//! Creating, finding and destroying GLX contexts.

use super::tokens::*;
use super::{GlxError, Result};
use crate::context::ContextRequest;
use crate::winsys::config::Config;
use crate::winsys::context_object::{ContextObject, VersionError, check_version, report_es_request};
use crate::winsys::display::Display;
use std::sync::Arc;

impl Display {
    pub fn context(&self, handle: usize) -> Result<Arc<ContextObject>> {
        self.search(|display| display.glx.contexts.lock().get(&handle).cloned()).ok_or(GlxError::GlxContext)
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
                RENDER_TYPE if [RGBA_TYPE, COLOR_INDEX_TYPE].contains(&value) => return Err(GlxError::Match),
                SCREEN if value == config.screen => {}
                // These ask for what every context does anyway, or merely allow it to do less.
                CONTEXT_RESET_NOTIFICATION_STRATEGY_ARB if value == NO_RESET_NOTIFICATION_ARB => {}
                CONTEXT_RELEASE_BEHAVIOR_ARB if [0, CONTEXT_RELEASE_BEHAVIOR_FLUSH_ARB].contains(&value) => {}
                CONTEXT_OPENGL_NO_ERROR_ARB => {}
                _ => return Err(GlxError::Value(attribute)),
            }
        }
        if profile == CONTEXT_ES_PROFILE_BIT_EXT {
            report_es_request();
        }
        if ![CONTEXT_CORE_PROFILE_BIT_ARB, CONTEXT_COMPATIBILITY_PROFILE_BIT_ARB].contains(&profile) {
            return Err(GlxError::GlxProfile);
        }
        check_version(version, flags & CONTEXT_FORWARD_COMPATIBLE_BIT_ARB != 0).map_err(|error| match error {
            VersionError::Undefined => GlxError::Match,
            VersionError::TooNew => GlxError::GlxConfig,
        })?;
        let request = ContextRequest { version, debug: flags & CONTEXT_DEBUG_BIT_ARB != 0 };
        let object = ContextObject::new(config, share.as_deref(), request);
        let handle = object.handle;
        self.glx.contexts.lock().insert(handle, object);
        Ok(handle)
    }

    /// A context that is current lives on until it is released.
    pub fn destroy_context(&self, object: &ContextObject) {
        self.search(|display| display.glx.contexts.lock().remove(&object.handle));
    }
}

impl ContextObject {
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
