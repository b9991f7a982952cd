//! From window coordinates to fragments: setup, bins and tile traversal.
//!
//! A geometry job fills one [`Bins`] with primitives that name their vertices. A tile job then walks the bins of a
//! whole scene: it finds the blocks that each primitive covers and tests their depth at once, but colours them only
//! when the tile ends, and so never colours what is hidden.

mod bins;
mod clear;
mod cull;
mod image;
mod line;
mod pending;
mod point;
mod scan;
mod setup;
mod spans;
mod state;
mod store;
mod target;
mod tile;
mod triangle;
mod varyings;
mod walk;
mod window;

pub use bins::{Binner, Bins, Command, Stream};
pub use cull::{Survivors, cull_triangles};
pub use image::{ImagePixels, PixelRectangle};
pub use state::*;
pub use store::{CHUNK, Filled, Store};
pub use target::{Clear, RenderTarget, TileOp};
pub use tile::{Drawing, TileScratch, draw_tile};
pub use triangle::{depth_offset, signed_area};
pub use window::{GUARD_BAND, SUBPIXELS, WindowVertex, codes};
