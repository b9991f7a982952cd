//! Pixel rectangles and bitmaps, whose fragments take the same stages as those of primitives.

use crate::fragment::TEXTURE_UNITS;
use crate::math::{Rect, Vec4};
use std::sync::Arc;

/// What varies over an [`Image`]. Rows go from the bottom up, with no gap.
#[derive(Clone, Debug)]
pub enum ImagePixels {
    /// Stored colours.
    Color(Arc<Vec<u32>>),
    /// Stored depths.
    Depth(Arc<Vec<u32>>),
    /// A set bit makes a fragment. Each row takes whole bytes, and bit 0 of a byte is its leftmost pixel.
    Bitmap(Arc<Vec<u8>>),
}

/// One fragment for each pixel of `rect`: any zoom has been applied.
#[derive(Clone, Debug)]
pub struct Image {
    pub rect: Rect,
    pub scissor: Rect,
    pub pixels: ImagePixels,
    /// The window z of the raster position, from 0 to 1.
    pub depth: f32,
    /// In index mode, the index divided by 255 in each component.
    pub color: Vec4,
    pub secondary_color: Vec4,
    pub fog_distance: f32,
    /// By unit.
    pub texture_coordinates: [Vec4; TEXTURE_UNITS],
}
