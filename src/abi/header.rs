//! The functions that the system's headers lack. cbindgen turns this file into `include/evergl.h`, comments and all.
#![allow(clippy::missing_safety_doc, reason = "the comments are written for C")]

use super::exports::{self, forward};
use std::ffi::{c_char, c_int, c_uint};

/// A total of the current context, after its pending work: "vertices_transformed", "vertex_cache_hits",
/// "triangles_binned", "fragments_shaded" and others. An unknown name gives 0 and GL_INVALID_ENUM.
#[unsafe(no_mangle)]
#[unsafe(naked)]
pub unsafe extern "C" fn everglGetCounter(name: *const c_char) -> u64 {
    forward!(1, exports::everglGetCounter)
}

/// The lock of GL_EXT_static_vertex_array: the first `count` elements of every enabled array stay as they are until
/// glUnlockArraysEXT. With this header, glLockArraysEXT(count) means the same.
#[unsafe(no_mangle)]
#[unsafe(naked)]
pub unsafe extern "C" fn everglLockStaticArrays(count: c_int) {
    forward!(1, exports::everglLockStaticArrays)
}

/// Stores `n` unused names for array sets in `sets`.
#[unsafe(no_mangle)]
#[unsafe(naked)]
pub unsafe extern "C" fn glGenArraySetsEXT(n: c_int, sets: *mut c_uint) {
    forward!(2, exports::glGenArraySetsEXT)
}

/// Makes `set` hold the vertex array state, creating it if the name is unused. Zero is the default set.
#[unsafe(no_mangle)]
#[unsafe(naked)]
pub unsafe extern "C" fn glBindArraySetEXT(set: c_uint) {
    forward!(1, exports::glBindArraySetEXT)
}

/// Deletes `n` array sets. If one of them is bound, the default set takes its place.
#[unsafe(no_mangle)]
#[unsafe(naked)]
pub unsafe extern "C" fn glDeleteArraySetsEXT(n: c_int, sets: *const c_uint) {
    forward!(2, exports::glDeleteArraySetsEXT)
}

/// Whether `set` names an array set.
#[unsafe(no_mangle)]
#[unsafe(naked)]
pub unsafe extern "C" fn glIsArraySetEXT(set: c_uint) -> u8 {
    forward!(1, exports::glIsArraySetEXT)
}
