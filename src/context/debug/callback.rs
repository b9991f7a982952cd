//! The program's function for debug messages.
#![allow(unsafe_code)]

use super::message::{DebugMessage, SEVERITIES, SOURCES, TYPES};
use crate::context::Context;
use crate::gl::{ClientAddress, GLenum, Result};

/// `GLDEBUGPROC`: the source, type, id and severity, the length of the text, the text and the user's parameter.
type DebugProc = unsafe extern "C" fn(GLenum, GLenum, u32, GLenum, i32, *const u8, usize);

/// The default is no callback.
#[derive(Clone, Copy, Default)]
pub struct DebugCallback {
    function: Option<DebugProc>,
    user_param: ClientAddress,
}

impl DebugCallback {
    pub(super) fn is_set(self) -> bool {
        self.function.is_some()
    }

    pub(super) fn function_address(self) -> usize {
        self.function.map_or(0, |function| function as usize)
    }

    pub(super) fn user_param(self) -> ClientAddress {
        self.user_param
    }

    /// Runs the program's code, which expects its own floating-point state.
    pub fn send(self, message: &DebugMessage) {
        let Some(function) = self.function else { return };
        let source = SOURCES.token(message.source);
        let kind = TYPES.token(message.kind);
        let severity = SEVERITIES.token(message.severity);
        let text = message.terminated_text();
        // SAFETY: `debug_message_callback` was promised such a function, and the text has a terminator.
        unsafe { function(source, kind, message.id, severity, text.len() as i32 - 1, text.as_ptr(), self.user_param.0) }
    }
}

impl Context {
    /// # Safety
    /// `function` is zero, or the address of a `GLDEBUGPROC` that takes `user_param` and stays until it is replaced.
    ///
    /// gl: `DebugMessageCallback now`
    pub unsafe fn debug_message_callback(&mut self, function: usize, user_param: ClientAddress) -> Result {
        let function = std::ptr::with_exposed_provenance::<()>(function);
        // SAFETY: the caller's promise; null becomes `None`.
        let function = unsafe { std::mem::transmute::<*const (), Option<DebugProc>>(function) };
        self.debug.callback = DebugCallback { function, user_param };
        Ok(())
    }
}
