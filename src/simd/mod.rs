//! SIMD with run-time dispatch.
//!
//! Kernels work on 16 lanes at every level: 16 vertices, 16 triangles or a 4x4 block of pixels. That is one register
//! with AVX-512, two with AVX2 and four with SSE2 or NEON. Integer results are the same at every level; floating-point
//! ones differ only where SSE2 rounds a multiply-add twice. `max` and `min` treat NaN as each processor does, so a
//! kernel that has to be rid of NaN calls [`limit`] or [`at_least`].
//!
//! A kernel is generic over [`Isa`] and marked `#[simd]`. What it calls on vectors must be `#[inline(always)]`, or it
//! is compiled without the instruction set; that rules out plain closures and `array::map`.

mod float_mode;
mod functions;
mod isa;
mod level;
#[cfg(target_arch = "aarch64")]
mod neon;
mod preload;
mod quad;
mod registers;
mod stack;
#[cfg(test)]
mod tests;
#[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
mod x86;

#[cfg(target_arch = "aarch64")]
use neon as native;
#[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
use x86 as native;

pub use float_mode::FloatMode;
pub use functions::*;
pub use isa::*;
pub use level::Level;
pub use native::prefetch;
pub use preload::Preload;
pub use quad::Quad;
pub use stack::{align_spills, align_stack};

/// What a file of kernels needs in scope.
pub mod prelude {
    pub use super::{F, H, I, Isa, LANES, LaneArray, M, Q};
    pub use fearless_simd::prelude::*;
    pub use fearless_simd_macros::simd;
}
