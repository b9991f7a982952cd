//! Pixels in memory: client formats, texture images and tiled buffers.
//!
//! [`PixelFormat`] lists the ways in which pixels are stored. The usual pixel is one `u32`.
//!
//! An 8-bit colour is `0xAARRGGBB`, the order of X11's usual visual; a colour index
//! repeats in all four bytes. A depth runs from 0 to [`DEPTH_MAX`], and a stencil value from 0 to 255.

mod bands;
mod bitmap;
mod convert;
mod element;
mod format;
pub mod half;
mod layout;
mod mipmap;
mod pack;
mod pixel_format;
mod plane;
mod s3tc;
mod samples;
pub mod srgb;
mod swizzle;
mod texels;
mod tile;
mod tile_writer;
mod transfer;
mod unpack;

pub use bands::{ImageWorkers, for_each_band};
pub use bitmap::{pack_bitmap, unpack_bitmap};
pub use convert::{TexelCodec, convert_row, rows_agree};
pub use format::{ClientComponents, ClientFormat, DataType, ElementType, PackedType};
pub use layout::{ClientImage, ClientLayout, PixelStore};
pub use mipmap::halve;
pub use pack::{ColorReading, Packer};
pub use pixel_format::{BaseFormat, Component, PixelFormat};
pub use plane::Plane;
pub use s3tc::S3tc;
pub use samples::{SAMPLES, Samples, resolve};
pub use swizzle::Swizzle;
pub use texels::{StripWriter, Texels};
pub use tile::{Block, Merge, SpareStorage, TILE, Tile, TileBlocks, WordMut, WriteMask};
pub use tile_writer::TileWriter;
pub use transfer::{ColorTables, MAX_PIXEL_MAP, Transfer, TransferModes};
pub use unpack::{Unpacked, Unpacker};

/// The stored value of depth 1.0.
pub const DEPTH_MAX: u32 = (1 << 24) - 1;

/// The largest width and height of a buffer, viewport or 2D texture.
pub const MAX_SIZE: usize = 16384;

/// The stored form of a colour, clamped and rounded to nearest. A tie goes to the even value, as in Mesa.
pub fn pack_color(color: crate::math::Vec4) -> u32 {
    const WHOLE: f32 = (1 << 23) as f32;
    let [r, g, b, a] = color.map(|c| (c * 255.0 + WHOLE - WHOLE) as u8);
    u32::from_be_bytes([a, r, g, b])
}

/// The components of a stored colour.
pub fn unpack_color(pixel: u32) -> crate::math::Vec4 {
    let [a, r, g, b] = pixel.to_be_bytes();
    [r, g, b, a].map(|c| f32::from(c) / 255.0)
}
