//! What happens to a fragment: sampling, the texture environment, fog, tests and blending.
//!
//! Every state runs through the same stages. Each stage is a short loop over a [`Batch`] of 4x4 blocks, which may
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
mod planes;
mod program;
mod shade;
mod state;
mod texture;
mod varyings;

pub use batch::{BATCH, Batch, Spans};
pub use blend::{write_colors, write_packed};
pub use color::PackedColor;
pub use depth_stencil::{TestBuffers, reject_hidden, test_fragments};
pub use packed::Packed;
pub use planes::{Gradient, Gradients, PRIMITIVES, Planes};
pub use program::Program;
pub use shade::shade;
pub use state::*;
pub use varyings::{Attribute, Coordinates, Coverage, VARIED, Varyings};
