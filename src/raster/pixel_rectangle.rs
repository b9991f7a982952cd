//! Pixel rectangles and bitmaps, whose fragments take the same stages as those of primitives.

use super::{Bins, Command, RasterState, Stream, WindowVertex};
use crate::fragment::{FragmentPipeline, PackedColor, TEXTURE_UNITS};
use crate::math::{Rect, Vec4};
use std::sync::Arc;

/// What varies over an [`PixelRectangle`]. Rows go from the bottom up, with no gap.
#[derive(Clone, Debug)]
pub enum ImagePixels {
    /// Stored colours.
    Color(Arc<Vec<u32>>),
    /// Stored depths.
    Depth(Arc<Vec<u32>>),
    /// A set bit makes a fragment. Each row takes whole bytes, and bit 0 of a byte is its leftmost pixel.
    Bitmap(Arc<Vec<u8>>),
}

impl ImagePixels {
    pub fn bytes(&self) -> usize {
        match self {
            ImagePixels::Color(values) | ImagePixels::Depth(values) => size_of_val(values.as_slice()),
            ImagePixels::Bitmap(bits) => bits.len(),
        }
    }
}

/// One fragment for each pixel of `rect`: any zoom has been applied.
#[derive(Clone, Debug)]
pub struct PixelRectangle {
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

impl PixelRectangle {
    /// Adds the rectangle to `bins`, with the raster position as a mesh of one vertex.
    pub fn bin(&self, pipeline: &Arc<FragmentPipeline>, bins: &mut Bins) {
        let Bins { vertices, binner } = bins;
        // A run of glyphs shares one draw state, and so one run of spans in each tile.
        let raster = match binner.draw_states.last() {
            Some(last) if last.raster.scissor == self.scissor => last.raster.clone(),
            _ => Arc::new(RasterState { scissor: self.scissor, ..RasterState::default() }),
        };
        binner.set_draw_state(&raster, pipeline, Rect::EVERYTHING);
        let state = &pipeline.state;
        let start = vertices.len() as u32;
        let color = |color| bytemuck::cast([PackedColor::new(color); 2]);
        let fixed = [WindowVertex::store([0.0, 0.0, self.depth, 1.0]), color(self.color), color(self.secondary_color)];
        let fog = state.fog.map(|_| [self.fog_distance; 4]);
        let textures = state.textures.iter().map(|stage| self.texture_coordinates[stage.unit]);
        fixed.into_iter().chain(fog).chain(textures).for_each(|value| vertices.grow(1)[0] = value);
        // The secondary colour is part of the colour's stream.
        let starts = (start..vertices.len() as u32).filter(|&at| at != start + 2);
        binner.add_mesh(starts.map(|start| Stream::Own { start, step: 0 }));
        binner.command(Command::PixelRectangle { rect: self.rect, pixels: self.pixels.clone() });
    }
}
