//! The errors that `glGetError` reports.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u32)]
pub enum Error {
    InvalidEnum = super::INVALID_ENUM,
    InvalidValue = super::INVALID_VALUE,
    InvalidOperation = super::INVALID_OPERATION,
    StackOverflow = super::STACK_OVERFLOW,
    StackUnderflow = super::STACK_UNDERFLOW,
    OutOfMemory = super::OUT_OF_MEMORY,
    InvalidFramebufferOperation = super::INVALID_FRAMEBUFFER_OPERATION,
}

pub type Result<T = ()> = std::result::Result<T, Error>;

/// Fails with `error` unless `condition` holds.
#[inline(always)]
pub fn require(condition: bool, error: Error) -> Result {
    if condition { Ok(()) } else { Err(error) }
}

impl From<std::collections::TryReserveError> for Error {
    fn from(_: std::collections::TryReserveError) -> Error {
        Error::OutOfMemory
    }
}

impl std::fmt::Display for Error {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.write_str(super::name(*self as u32).unwrap_or_default())
    }
}
