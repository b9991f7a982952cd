//! From attributes to window coordinates: fetch, cache, transform, lighting, texgen, clipping and assembly.

mod cache;
mod capture;
pub mod fetch;
mod geometry;
mod state;

pub use cache::{ArraySource, StaticArray};
pub use capture::{Captured, CapturedVertex, capture};
pub use geometry::*;
pub use state::*;
