//! Pixels in memory: client formats, texture images and tiled buffers.
//!
//! Inside the library a pixel is one `u32`. A colour is `0xAARRGGBB`, the order of X11's usual visual; a colour index
//! repeats in all four bytes. A depth runs from 0 to [`DEPTH_MAX`], and a stencil value from 0 to 255.

mod bands;
mod bitmap;
mod element;
mod format;
mod layout;
mod mipmap;
mod pack;
mod plane;
mod s3tc;
mod swizzle;
mod texels;
mod transfer;
mod unpack;

pub use bands::{Workers, for_each_band};
pub use bitmap::{pack_bitmap, unpack_bitmap};
pub use format::{Components, DataType, Format, Packed, Scalar};
pub use layout::{ClientImage, Layout, Store};
pub use mipmap::{Blending, halve};
pub use pack::{ColorSource, Packer};
pub use plane::{Block, Plane, TILE, Tile, TileBlocks};
pub use s3tc::S3tc;
pub use swizzle::Swizzle;
pub use texels::Texels;
pub use transfer::{ColorTables, MAX_PIXEL_MAP, Transfer, TransferModes};
pub use unpack::{Unpacked, Unpacker};

/// The stored value of depth 1.0.
pub const DEPTH_MAX: u32 = (1 << 24) - 1;

/// The largest width and height of a buffer, viewport or 2D texture.
pub const MAX_SIZE: usize = 8192;

/// The components that an image has. Texels are stored expanded: alpha as (0, 0, 0, A), luminance as (L, L, L, 1),
/// intensity as (I, I, I, I). A depth texel has its depth in the low 24 bits, and any stencil value above.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BaseFormat {
    Alpha,
    Luminance,
    LuminanceAlpha,
    Intensity,
    Rgb,
    Rgba,
    Depth,
    DepthStencil,
}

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
