//! The lines of an info log.

use std::fmt;

/// Warnings stop once the log has this many bytes.
const LONGEST_LOG: usize = 16384;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Position {
    /// The source string number, which only `#line` changes.
    pub source: u32,
    pub line: u32,
    pub column: u32,
}

impl Position {
    #[cold]
    pub fn error<T>(self, cause: impl fmt::Display) -> Compiled<T> {
        Err(CompileError(Box::new((self, cause.to_string()))))
    }

    pub fn warn(self, log: &mut String, cause: impl fmt::Display) {
        if log.len() < LONGEST_LOG {
            log.push_str(&format!("{self}: warning: {cause}\n"));
        }
    }
}

impl fmt::Display for Position {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}:{}({})", self.source, self.line, self.column)
    }
}

/// Boxed, to keep the frames of recursive functions small.
#[derive(Debug)]
pub struct CompileError(Box<(Position, String)>);

impl fmt::Display for CompileError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}: error: {}", self.0.0, self.0.1)
    }
}

pub type Compiled<T> = Result<T, CompileError>;
