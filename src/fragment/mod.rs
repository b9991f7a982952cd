//! What happens to a fragment: sampling, the texture environment, fog, tests and blending.
//!
//! A state compiles to a list of stages. Each stage is a short loop over a [`SpanBatch`] of 4x4 blocks, which may
//! come from different primitives, so tiny triangles keep the vectors as busy as large ones do.

mod batch;
mod color;
mod combine;
mod coverage;
mod depth_stencil;
mod float_color;
mod float_stages;
mod fog;
mod interpolate;
mod lane_primitives;
mod output;
mod packed;
mod pipeline;
mod planes;
mod program;
mod sample_mask;
mod sampled_depth_stencil;
mod shade;
mod state;
#[cfg(test)]
mod tests;
pub mod texture;
mod texturing;
mod varyings;

pub use batch::{BATCH, SpanBatch, Spans};
pub use color::{ColorBlock, PackedColor};
pub use depth_stencil::{IncomingDepths, TestBuffers, reject_hidden, test_fragments};
pub use float_color::{FloatBlock, FloatColor};
pub use output::{resolve_samples, write_colors, write_packed};
pub use packed::FragmentPacker;
pub use pipeline::FragmentPipeline;
pub use planes::{Gradient, Gradients, PRIMITIVES, PlaneEquations, pixels_of};
pub use program::*;
pub use sample_mask::{ALL_SAMPLES, SAMPLE_POSITIONS, all_samples_of, one_sample_of, pixels_with_samples};
pub use sampled_depth_stencil::SampleTests;
pub use shade::shade;
pub use state::*;
pub use varyings::{CornerPairs, CornerVectors, Coverage, VARYING_SLOTS, Varyings};
