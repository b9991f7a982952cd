//! How the program may use a mapped range of a buffer object (`GL_ARB_map_buffer_range`).

use crate::gl::{self, Error, GLbitfield, GLenum, Result, Tokens, require};
use std::ops::Range;

const READ_WRITE: GLbitfield = gl::MAP_READ_BIT | gl::MAP_WRITE_BIT;
/// With these the program gives up the contents, or their order with earlier commands, so it cannot read.
const WRITE_ONLY: GLbitfield =
    gl::MAP_INVALIDATE_RANGE_BIT | gl::MAP_INVALIDATE_BUFFER_BIT | gl::MAP_UNSYNCHRONIZED_BIT;

/// The access of `glMapBuffer`, as the flags of `glMapBufferRange`.
pub const ACCESSES: Tokens<GLbitfield> = Tokens::new(
    "the access is unknown",
    &[(gl::READ_ONLY, gl::MAP_READ_BIT), (gl::WRITE_ONLY, gl::MAP_WRITE_BIT), (gl::READ_WRITE, READ_WRITE)],
);

#[derive(Clone, Default)]
pub struct Mapping {
    /// The address that the program has.
    pub address: usize,
    pub range: Range<usize>,
    pub flags: GLbitfield,
}

pub fn check_flags(flags: GLbitfield) -> Result {
    let has = |bits| flags & bits != 0;
    require(
        !has(!(READ_WRITE | WRITE_ONLY | gl::MAP_FLUSH_EXPLICIT_BIT)),
        Error::InvalidValue("the access has unknown bits"),
    )?;
    require(has(READ_WRITE), Error::InvalidOperation("the access is neither reading nor writing"))?;
    require(
        !(has(gl::MAP_READ_BIT) && has(WRITE_ONLY)),
        Error::InvalidOperation("an invalidated or unsynchronized range cannot be read"),
    )?;
    require(
        has(gl::MAP_WRITE_BIT) || !has(gl::MAP_FLUSH_EXPLICIT_BIT),
        Error::InvalidOperation("only written data can be flushed"),
    )
}

impl Mapping {
    /// `GL_BUFFER_ACCESS`.
    pub fn access(&self) -> GLenum {
        ACCESSES.token(self.flags & READ_WRITE)
    }

    /// The checks of `glFlushMappedBufferRange`. The program writes the store itself, so nothing else is left to do.
    pub fn check_flush(&self, part: &Range<usize>) -> Result {
        let is_explicit = self.flags & gl::MAP_FLUSH_EXPLICIT_BIT != 0;
        require(is_explicit, Error::InvalidOperation("the mapping has no GL_MAP_FLUSH_EXPLICIT_BIT"))?;
        require(part.end <= self.range.len(), Error::InvalidValue("the range ends beyond the mapping"))
    }
}
