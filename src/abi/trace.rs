//! Shows calls and their errors in the log.

use super::call::Word;
use super::names;
use crate::gl::{self, ClientAddress, Error};
use std::fmt::{self, Display, Formatter};

const MODES: &str = "POINTS LINES LINE_LOOP LINE_STRIP TRIANGLES TRIANGLE_STRIP TRIANGLE_FAN QUADS QUAD_STRIP POLYGON";

#[derive(Clone, Copy)]
pub(super) struct Call<'a> {
    id: u32,
    arguments: &'a [u64],
}

impl<'a> Call<'a> {
    /// # Safety
    /// `arguments` are those of entry point `id`, whose pointers keep OpenGL's contract for `'a`.
    #[inline(always)]
    pub unsafe fn new(id: u32, arguments: &'a [u64]) -> Call<'a> {
        Call { id, arguments }
    }

    pub fn id(self) -> u32 {
        self.id
    }

    #[cold]
    pub fn log(self) {
        tracing::trace!(target: "evergl::call", "{self}");
    }

    pub fn log_error(self, error: Error) {
        tracing::debug!(target: "evergl::error", "{error} in {self}: {}", error.reason());
    }
}

impl Display for Call<'_> {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        let mut signature = names::signature(self.id as usize);
        write!(out, "{}(", signature.next().unwrap_or_default())?;
        list(out, signature.zip(self.arguments).map(|(code, &word)| Argument(code, word)))?;
        out.write_str(")")
    }
}

fn list<'a>(out: &mut Formatter, arguments: impl Iterator<Item = Argument<'a>>) -> fmt::Result {
    arguments.enumerate().try_for_each(|(at, argument)| write!(out, "{}{argument}", if at > 0 { ", " } else { "" }))
}

/// How to show a value, and the value. `f32*3` stands for a pointer to three floats.
struct Argument<'a>(&'a str, u64);

impl Display for Argument<'_> {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        let Argument(code, word) = *self;
        if let Some((element, len)) = code.split_once('*') {
            let len = len.parse().unwrap_or(0);
            let size = if element == "f64" { 8 } else { 4 };
            // SAFETY: `Call::new` was promised the numbers that the command's signature counts.
            let pointer = unsafe { ClientAddress(word as usize).borrow(len * size, gl::NONE) };
            let read = |at| if element == "f64" { pointer.read(at) } else { pointer.read(at).map(i32::to_word) };
            out.write_str("{")?;
            list(out, (0..len).filter_map(read).map(|word| Argument(element, word)))?;
            return out.write_str("}");
        }
        if let Some(name) = MODES.split(' ').nth(word as usize).filter(|_| code == "mode") {
            return write!(out, "GL_{name}");
        }
        if let Some(name) = (code == "enum").then(|| gl::name(word as u32)).flatten() {
            return out.write_str(name);
        }
        match code {
            "mode" | "enum" | "hex" => write!(out, "{word:#x}"),
            "f32" => write!(out, "{:?}", f32::from_word(word)),
            "f64" => write!(out, "{:?}", f64::from_word(word)),
            _ => write!(out, "{}", word as i64),
        }
    }
}
