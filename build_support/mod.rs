//! The parts of the build script.

pub mod aliases;
pub mod conversion;
pub mod enums;
pub mod exports;
pub mod extents;
#[path = "../src/gl/features.rs"]
pub mod features;
pub mod registry;
pub mod sources;
