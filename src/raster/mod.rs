//! From window coordinates to fragments: setup, bins and tile traversal.

mod image;
mod state;
mod target;

pub use image::{Image, ImagePixels};
pub use state::*;
pub use target::{Clear, Target, TileOp};
