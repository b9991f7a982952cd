//! Pixel rectangles and bitmaps, whose fragments take the same stages as those of primitives.

use super::{Bins, Command, RasterState, Stream, WindowVertex};
use crate::fragment::{FragmentPipeline, PackedColor, TEXTURE_UNITS};
use crate::math::{Rect, Vec4};
use evergl_shader::Input;
use std::sync::Arc;

/// What varies over an [`PixelRectangle`]. Rows go from the bottom up, with no gap.
#[derive(Clone, Debug)]
pub enum ImagePixels {
    /// Stored colours.
    Color(Arc<Vec<u32>>),
    /// Red, green, blue and alpha, as four `f32`.
    FloatColor(Arc<Vec<u32>>),
    /// Stored depths.
    Depth(Arc<Vec<u32>>),
    /// A set bit makes a fragment. Each row takes whole bytes, and bit 0 of a byte is its leftmost pixel.
    Bitmap(Arc<Vec<u8>>),
}

impl ImagePixels {
    pub fn bytes(&self) -> usize {
        match self {
            ImagePixels::Color(values) | ImagePixels::FloatColor(values) | ImagePixels::Depth(values) => {
                size_of_val(values.as_slice())
            }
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
        let start = vertices.len() as u32;
        let mut push = |value| vertices.grow(1)[0] = value;
        push(WindowVertex::store([0.0, 0.0, self.depth, 1.0]));
        let state = &pipeline.state;
        let mut single_streams = 0..0;
        if let Some(program) = &state.program {
            program.rows().iter().for_each(|row| push(self.varying(row.input)));
        } else {
            for color in [self.color, self.secondary_color] {
                push(bytemuck::cast([PackedColor::new(color); 2]));
            }
            let fog = state.fog.map(|_| [self.fog_distance, self.fog_distance, 0.0, 0.0]);
            let textures = state.textures.iter().map(|stage| self.texture_coordinates[stage.unit]);
            fog.into_iter().chain(textures).for_each(push);
            // The secondary colour is part of the colour's stream.
            single_streams = start + 3..vertices.len() as u32;
        }
        binner
            .add_mesh([start, start + 1].into_iter().chain(single_streams).map(|start| Stream::Own { start, step: 0 }));
        binner.command(Command::PixelRectangle { rect: self.rect, pixels: self.pixels.clone() });
    }

    /// The value of an input of a fragment program.
    fn varying(&self, input: Input) -> Vec4 {
        match input {
            Input::Color => self.color,
            Input::SecondaryColor => self.secondary_color,
            Input::FogCoord => [self.fog_distance; 4],
            Input::TexCoord(set) => self.texture_coordinates[usize::from(set)],
            _ => [0.0; 4],
        }
    }
}
