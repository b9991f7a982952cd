//! The exported symbols, which `build.rs` generates, and the assembly that they are made with.
#![allow(missing_docs, unused, unsafe_op_in_unsafe_fn, clippy::all, reason = "generated code")]

use super::call::{Word, call, compiling, direct, extent, numbers};
use crate::context::Context;
use crate::gl::{self, ClientAddress, ClientPtr, ClientPtrMut, GLbitfield, GLenum, Params, PromisedMut, Result, Value};
use crate::math::Vec4;
use crate::vertex::Attribute;
use crate::vertex::fetch::Scalar;
use std::ffi::c_void;

/// The body of a naked function that passes its arguments on to `$target`.
#[cfg(target_arch = "x86_64")]
macro_rules! forward {
    ($words:literal, $target:path) => {
        std::arch::naked_asm!("jmp {}", sym $target)
    };
}

#[cfg(target_arch = "aarch64")]
macro_rules! forward {
    ($words:literal, $target:path) => {
        std::arch::naked_asm!("b {}", sym $target)
    };
}

/// The body of a naked function that passes `$words` words of arguments on to `$target`. Old programs align the
/// stack to 4 bytes, and compiled Rust assumes 16.
#[cfg(target_arch = "x86")]
macro_rules! forward {
    ($words:literal, $target:path) => {
        std::arch::naked_asm!(
            "push ebp",
            "mov ebp, esp",
            "and esp, -16",
            "sub esp, {padding}",
            ".set .Lword, {words}",
            ".rept {words}",
            "push dword ptr [ebp + 4 + 4 * .Lword]",
            ".set .Lword, .Lword - 1",
            ".endr",
            "call {target}",
            "leave",
            "ret",
            words = const $words,
            padding = const (4 - $words % 4) * 4,
            target = sym $target,
        )
    };
}
pub(super) use forward;

/// The body of a command that is not advertised.
#[cfg(target_arch = "x86_64")]
macro_rules! refuse {
    ($id:literal) => {
        std::arch::naked_asm!(concat!("mov edi, ", $id), "jmp {}", sym super::call::refuse)
    };
}

#[cfg(target_arch = "aarch64")]
macro_rules! refuse {
    ($id:literal) => {
        std::arch::naked_asm!(concat!("mov w0, #", $id), "b {}", sym super::call::refuse)
    };
}

#[cfg(target_arch = "x86")]
macro_rules! refuse {
    ($id:literal) => {
        std::arch::naked_asm!(concat!("push ", $id), "call {}", "pop ecx", "ret", sym aligned_refuse)
    };
}

#[cfg(target_arch = "x86")]
#[unsafe(naked)]
extern "C" fn aligned_refuse(id: u32) -> u64 {
    forward!(1, super::call::refuse)
}

/// Defines `evergl_entry_offsets`: for each export, its distance from that table.
macro_rules! entry_offsets {
    ($offsets:literal) => {
        std::arch::global_asm!(
            ".pushsection .rodata.evergl_entry_offsets,\"a\"",
            ".balign 4",
            ".globl evergl_entry_offsets",
            ".hidden evergl_entry_offsets",
            "evergl_entry_offsets:",
            $offsets,
            ".popsection",
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            options(att_syntax),
        );
    };
}

include!(concat!(env!("OUT_DIR"), "/exports.rs"));
