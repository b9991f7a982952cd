//! Compiles GLSL 1.10 and 1.20 and ARB assembly programs to [`Kernel`]s, which an interpreter runs over many lanes.

#![forbid(unsafe_code)]

mod arithmetic;
mod codegen;
mod glsl;
mod interface;
mod kernel;
pub mod limits;
mod program;
mod prologue;
pub mod reference;
mod ssa;
mod state;

pub use arithmetic::*;
pub use glsl::{Shader, compile, link};
pub use interface::*;
pub use kernel::*;
pub use program::*;
pub use prologue::*;
pub use state::*;
