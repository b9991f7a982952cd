//! From attributes to window coordinates: fetch, cache, transform, lighting, texgen, clipping and assembly.
//!
//! The program's thread records draws into a [`Draws`], and a geometry job gives them to a [`Processor`]. Every
//! vertex goes through the same kernels, whether its results stay with the job or go to the cache, so it has the
//! same bits either way.

mod assembly;
mod cache;
mod capture;
mod clip;
mod draws;
mod emit;
pub mod fetch;
mod gathered;
mod geometry;
mod inputs;
mod lighting;
mod process;
mod program;
mod recorder;
mod stage;
mod state;
mod texgen;
mod transform;
mod transformed;
mod view_volume;

pub use assembly::TriangleCursor;
pub use cache::{ArraySource, CacheShare, StaticArray};
pub use capture::{Captured, CapturedVertex, capture, capture_point};
pub use draws::{Draw, Draws};
pub use geometry::*;
pub use inputs::{AttributeSlot, Inputs};
pub use process::Processor;
pub use program::{PositionProduct, ProgramPosition, VertexProgram};
pub use recorder::{Batches, DrawRecorder};
pub use state::*;
pub use transform::PositionTransform;
