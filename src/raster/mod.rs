//! From window coordinates to fragments: setup, bins and tile traversal.
//!
//! A geometry job fills one [`Bins`] with primitives that name their vertices. A tile job then walks the bins of a
//! whole scene: it finds the blocks that each primitive covers and tests their depth at once, but colours them only
//! when the tile ends, and so never colours what is hidden.

mod bins;
mod clear;
mod coloring;
mod cull;
mod deferred;
mod line;
mod line_bins;
mod line_lanes;
mod multisample;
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
mod visibility;
mod walk;
mod window;

pub use bins::{Binner, Bins, Command, Primitive, Stream};
pub use cull::{Survivors, cull_triangles};
pub use pixel_rectangle::{ImagePixels, PixelRectangle};
pub use state::*;
pub use target::{Clear, RenderTarget, TileOp};
pub use tile::{TileRasterizer, TileScratch};
pub use triangle::{depth_offset, least_offset, signed_area};
pub use triangle_lanes::{TriangleLanes, to_tile_subpixels};
pub use visibility::{FaceRules, NO_TRIANGLE, VisibilityBuffer, VisibleSpans, farthest_depth, is_hidden};
pub use walk::TestedSpans;
pub use window::{GUARD_BAND, SUBPIXELS, WindowVertex, codes};
