//! SIMD with run-time dispatch.

mod level;

pub use level::Level;
