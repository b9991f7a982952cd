//! From window coordinates to fragments: setup, bins and tile traversal.
//!
//! A geometry job fills one [`Bins`] with primitives that name their vertices. A tile job then walks the bins of a
//! whole scene: it finds the blocks that each primitive covers and tests their depth at once, but colours them only
//! when the tile ends, and so never colours what is hidden.

mod bins;
mod clear;
mod coloring;
mod cull;
mod line;
mod outline;
mod overdraw;
mod pixel_rectangle;
mod point;
mod program_inputs;
mod queue;
mod run;
mod scan;
mod setup;
mod spans;
mod state;
mod target;
mod tile;
mod tile_view;
mod triangle;
mod triangle_lanes;
mod varyings;
mod walk;
mod window;

pub use bins::{Binner, Bins, Command, Stream};
pub use cull::{Survivors, cull_triangles};
pub use pixel_rectangle::{ImagePixels, PixelRectangle};
pub use state::*;
pub use target::{Clear, RenderTarget, TileOp};
pub use tile::{TileRasterizer, TileScratch};
pub use tile_view::LOCAL_BINS;
pub use triangle::{depth_offset, signed_area};
pub use window::{GUARD_BAND, SUBPIXELS, WindowVertex, codes};
