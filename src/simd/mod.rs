//! SIMD with run-time dispatch.
//!
//! Kernels work on 16 lanes at every level: 16 vertices, 16 triangles or a 4x4 block of pixels. That is one register
//! with AVX-512, two with AVX2 and four at the baseline. Integer results are the same at every level; floating-point
//! ones differ only where the baseline rounds a multiply-add twice.
//!
//! A kernel is generic over [`Isa`] and marked `#[simd]`. What it calls on vectors must be `#[inline(always)]`, or it
//! is compiled without the instruction set; that rules out plain closures and `array::map`.

mod float_mode;
mod functions;
mod isa;
mod level;
mod preload;
mod quad;
mod stack;
#[cfg(test)]
mod tests;
mod x86;

pub use float_mode::FloatMode;
pub use functions::*;
pub use isa::*;
pub use level::Level;
pub use preload::Preload;
pub use quad::Quad;
pub use stack::{align_spills, align_stack};
pub use x86::prefetch;

/// What a file of kernels needs in scope.
pub mod prelude {
    pub use super::{F, H, I, Isa, LANES, LaneArray, M, Q};
    pub use fearless_simd::prelude::*;
    pub use fearless_simd_macros::simd;
}
