//! Keeps the pixels of a tile whose commands all equal those that last drew it.
//!
//! The program's thread gives equal commands equal identities, which for static data takes no look at a vertex. A tile
//! job lists the identities of the commands that touch its tile, and compares that with the tile's record.

mod identities;
mod stillness;
mod tiles;

pub use identities::{CommandHistory, Identity};
pub use tiles::{CommandMark, TileHistory, TileSignature};
