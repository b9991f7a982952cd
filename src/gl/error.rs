//! The errors that `glGetError` reports.

/// Why a command was refused, for the log and for debug output: a phrase that names the argument or the state at
/// fault, such as "the size is negative".
pub type Reason = &'static str;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Error {
    InvalidEnum(Reason),
    InvalidValue(Reason),
    InvalidOperation(Reason),
    StackOverflow(Reason),
    StackUnderflow(Reason),
    OutOfMemory,
    InvalidFramebufferOperation(Reason),
}

pub type Result<T = ()> = std::result::Result<T, Error>;

impl Error {
    pub const ABSENT_COMMAND: Error = Error::InvalidOperation("the command is not part of this version of OpenGL");

    /// The value that `glGetError` returns.
    pub fn code(self) -> super::GLenum {
        match self {
            Error::InvalidEnum(_) => super::INVALID_ENUM,
            Error::InvalidValue(_) => super::INVALID_VALUE,
            Error::InvalidOperation(_) => super::INVALID_OPERATION,
            Error::StackOverflow(_) => super::STACK_OVERFLOW,
            Error::StackUnderflow(_) => super::STACK_UNDERFLOW,
            Error::OutOfMemory => super::OUT_OF_MEMORY,
            Error::InvalidFramebufferOperation(_) => super::INVALID_FRAMEBUFFER_OPERATION,
        }
    }

    pub fn reason(self) -> Reason {
        match self {
            Error::InvalidEnum(reason)
            | Error::InvalidValue(reason)
            | Error::InvalidOperation(reason)
            | Error::StackOverflow(reason)
            | Error::StackUnderflow(reason)
            | Error::InvalidFramebufferOperation(reason) => reason,
            Error::OutOfMemory => "there is not enough memory",
        }
    }
}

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
        out.write_str(super::name(self.code()).unwrap_or_default())
    }
}
