//! OpenGL's vocabulary: types, enums, errors, parameter and query values, and pointers into the program's memory.
//!
//! Every enum of the registry is here without its `GL_`: `gl::DEPTH_TEST`. One that would start with a digit has an
//! underscore before it: `gl::_2_BYTES`.

mod client;
mod error;
mod features;
mod params;
mod value;

pub use client::{BufferOffset, ClientAddress, ClientPtr, ClientPtrMut, PromisedMut};
pub use enums::*;
pub use error::{Error, Reason, Result, require};
pub use features::{ExtensionList, NEWEST_VERSION};
pub use params::Params;
pub use value::{Value, ValueKind};

pub type GLenum = u32;
pub type GLbitfield = u32;

#[allow(non_upper_case_globals, reason = "the registry has names such as FLOAT_MAT2x3")]
mod enums {
    use super::GLenum;
    include!(concat!(env!("OUT_DIR"), "/enums.rs"));
}

/// The draft of `GL_EXT_vertex_array_set` gives no value; sets are vertex array objects.
pub const ARRAY_SET_BINDING_EXT: GLenum = VERTEX_ARRAY_BINDING;

/// The tokens that stand for the values of a typed enum: one table for both directions.
pub struct Tokens<T: 'static>(pub &'static [(GLenum, T)], Reason);

impl<T: Copy + PartialEq> Tokens<T> {
    /// `reason` is that of the error for any other token.
    pub const fn new(reason: Reason, rows: &'static [(GLenum, T)]) -> Tokens<T> {
        Tokens(rows, reason)
    }

    /// The value of `token`, or `GL_INVALID_ENUM`.
    #[inline]
    pub fn parse(&self, token: GLenum) -> Result<T> {
        self.0.iter().find(|row| row.0 == token).map(|row| row.1).ok_or(Error::InvalidEnum(self.1))
    }

    /// The first token for `value`.
    pub fn token(&self, value: T) -> GLenum {
        self.0.iter().find(|row| row.1 == value).map_or(NONE, |row| row.0)
    }
}

/// The place of `token` among the `count` consecutive tokens from `first`, or `GL_INVALID_ENUM`.
#[inline]
pub fn numbered(token: GLenum, first: GLenum, count: usize, reason: Reason) -> Result<usize> {
    let number = token.wrapping_sub(first) as usize;
    require(number < count, Error::InvalidEnum(reason)).map(|()| number)
}

/// A `GLsizei` as a length, or `GL_INVALID_VALUE` if it is negative.
#[inline]
pub fn length(size: i32) -> Result<usize> {
    usize::try_from(size).map_err(|_| Error::InvalidValue("a count or size is negative"))
}

/// `value` limited to [0, 1], as a `GLclampf` is. NaN becomes 0.
#[inline]
pub fn saturate(value: f32) -> f32 {
    if value > 0.0 { value.min(1.0) } else { 0.0 }
}

/// `value`, or `GL_INVALID_VALUE` if it is negative or NaN.
#[inline]
pub fn non_negative(value: f32) -> Result<f32> {
    require(value >= 0.0, Error::InvalidValue("the value is negative or not a number")).map(|()| value)
}

/// `GL_FRONT`, `GL_BACK` and `GL_FRONT_AND_BACK`, as whether each of the two faces is meant.
pub const FACES: Tokens<[bool; 2]> = Tokens::new(
    "the face is not front, back or both",
    &[(FRONT, [true, false]), (BACK, [false, true]), (FRONT_AND_BACK, [true; 2])],
);

/// The name of an enum that we support, for the log. Small values and bits mean many things, and have none.
pub fn name(token: GLenum) -> Option<&'static str> {
    let names = include_str!(concat!(env!("OUT_DIR"), "/enum_names.txt"));
    names.split_once(&format!("{token:#x} "))?.1.lines().next()
}
