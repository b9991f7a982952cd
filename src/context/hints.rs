//! Hints, which are kept for queries and change nothing: every path already takes the nicest way.

use super::Context;
use crate::gl::{self, Error, GLenum, Result, Value};

const TARGETS: [GLenum; 7] = [
    gl::PERSPECTIVE_CORRECTION_HINT,
    gl::POINT_SMOOTH_HINT,
    gl::LINE_SMOOTH_HINT,
    gl::POLYGON_SMOOTH_HINT,
    gl::FOG_HINT,
    gl::GENERATE_MIPMAP_HINT,
    gl::TEXTURE_COMPRESSION_HINT,
];

#[derive(Clone, PartialEq)]
pub struct Hints([GLenum; TARGETS.len()]);

impl Default for Hints {
    fn default() -> Hints {
        Hints([gl::DONT_CARE; TARGETS.len()])
    }
}

impl Hints {
    fn mode(&mut self, target: GLenum) -> Option<&mut GLenum> {
        TARGETS.iter().position(|&known| known == target).map(|at| &mut self.0[at])
    }

    pub fn value(&mut self, pname: GLenum) -> Option<Value> {
        self.mode(pname).map(|mode| Value::from(*mode))
    }
}

impl Context {
    /// gl: `Hint floatless`
    pub fn hint(&mut self, target: GLenum, mode: GLenum) -> Result {
        gl::numbered(mode, gl::DONT_CARE, 3, "the hint is not fastest, nicest or don't care")?;
        *self.hints.mode(target).ok_or(Error::InvalidEnum("the target is unknown"))? = mode;
        Ok(())
    }
}
