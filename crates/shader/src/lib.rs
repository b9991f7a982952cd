//! Compiles GLSL 1.10 and 1.20 and ARB assembly programs to [`Kernel`]s, which an interpreter runs over many lanes.
//!
//! [`compile`] and [`link`] take GLSL, and [`assemble`] takes an assembly program. Both lower to one form in `ssa`,
//! which simplifies as it is built, and from which `codegen` makes kernels. No text makes them panic, overflow a stack
//! of 128 KiB, or run for long: see [`limits`].
//!
//! The GLSL front end is not the crate `glsl-lang`. Its version 0.8.1 brings about a hundred crates, and a program that
//! only parses with it is 2.4 MB. It also refuses a variable named `flat` under `#version 110`, which that version allows.

#![forbid(unsafe_code)]

mod arithmetic;
mod assembly;
mod codegen;
mod glsl;
mod interface;
mod kernel;
pub mod limits;
mod program;
mod prologue;
pub mod random;
pub mod reference;
mod ssa;
mod state;
#[cfg(test)]
mod tests;

pub use arithmetic::*;
pub use assembly::assemble;
pub use glsl::{Shader, compile, link};
pub use interface::*;
pub use kernel::*;
pub use program::*;
pub use prologue::*;
pub use state::*;
