//! What happens to a fragment: sampling, the texture environment, fog, tests and blending.
//!
//! Every state runs through the same stages. Each stage is a short loop over a [`SpanBatch`] of 4x4 blocks, which may
//! come from different primitives, so tiny triangles keep the vectors as busy as large ones do.

mod batch;
mod blend;
mod color;
mod combine;
mod depth_stencil;
mod fog;
mod interpolate;
mod lookup;
mod packed;
mod pipeline;
mod planes;
mod shade;
mod state;
mod texture;
mod varyings;

pub use batch::{BATCH, SpanBatch, Spans};
pub use blend::{write_colors, write_packed};
pub use color::PackedColor;
pub use depth_stencil::{TestBuffers, reject_hidden, test_fragments};
pub use packed::Packed;
pub use pipeline::FragmentPipeline;
pub use planes::{Gradient, Gradients, PRIMITIVES, PlaneEquations};
pub use shade::shade;
pub use state::*;
pub use varyings::{Attribute, Coordinates, Coverage, VARIED, Varyings};
