//! The parts of the build script.

pub mod conversion;
pub mod enums;
pub mod exports;
pub mod extents;
pub mod registry;
pub mod sources;
