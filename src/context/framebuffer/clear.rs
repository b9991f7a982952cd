//! Clearing the buffers (section 4.2.3).

use super::planes::DrawBufferFormat;
use super::tile_ops::fill_plane;
use crate::context::Context;
use crate::gl::{self, Error, GLbitfield, GLenum, Result, Value, require};
use crate::image::{Component, Swizzle, pack_color, srgb};
use crate::math::Vec4;
use crate::raster::Clear;

#[derive(Clone, Copy)]
pub struct ClearValues {
    /// Not clamped, as a floating-point buffer takes it whole.
    pub color: Vec4,
    index: f32,
    depth: f64,
    stencil: i32,
    pub accumulation: Vec4,
}

impl Default for ClearValues {
    fn default() -> ClearValues {
        ClearValues { color: [0.0; 4], index: 0.0, depth: 1.0, stencil: 0, accumulation: [0.0; 4] }
    }
}

impl ClearValues {
    pub fn value(&self, pname: GLenum) -> Option<Value> {
        Some(match pname {
            gl::INDEX_CLEAR_VALUE => self.index.into(),
            gl::DEPTH_CLEAR_VALUE => Value::normalized(self.depth),
            gl::STENCIL_CLEAR_VALUE => self.stencil.into(),
            gl::ACCUM_CLEAR_VALUE => Value::normalized(self.accumulation),
            _ => return None,
        })
    }

    /// Takes the values of the attribute groups in `mask` from `saved`.
    pub fn restore(&mut self, saved: &ClearValues, mask: GLbitfield) {
        let from = |group: GLbitfield| if mask & group != 0 { *saved } else { *self };
        *self = ClearValues {
            depth: from(gl::DEPTH_BUFFER_BIT).depth,
            stencil: from(gl::STENCIL_BUFFER_BIT).stencil,
            accumulation: from(gl::ACCUM_BUFFER_BIT).accumulation,
            ..from(gl::COLOR_BUFFER_BIT)
        };
    }
}

/// A clear of one colour plane: the words of a pixel, and the bits of each that change.
#[derive(Clone, Copy, PartialEq)]
struct ColorFill {
    words: [u32; 4],
    masks: [u32; 4],
}

impl ColorFill {
    /// `mask` is the write mask of an 8-bit colour.
    fn new(buffer: DrawBufferFormat, color: Vec4, mask: u32) -> ColorFill {
        // The bits of components that the buffer lacks go with the others, if that spares a merge.
        let lacking = !Swizzle::to_texel(buffer.base).source_bits();
        let mask = if mask | lacking == u32::MAX { u32::MAX } else { mask & !lacking };
        let [a, r, g, b] = mask.to_be_bytes().map(|byte| if byte == 0 { 0 } else { u32::MAX });
        let float_words = buffer.format.float_to_words(color);
        match buffer.format.component {
            Component::Float32 => ColorFill { words: float_words, masks: [r, g, b, a] },
            Component::Float16 => ColorFill { words: float_words, masks: [r >> 16 | g << 16, b >> 16 | a << 16, 0, 0] },
            Component::Srgb8 => ColorFill { words: [srgb::encode(color), 0, 0, 0], masks: [mask, 0, 0, 0] },
            _ => ColorFill { words: [pack_color(color.map(gl::saturate)), 0, 0, 0], masks: [mask, 0, 0, 0] },
        }
    }
}

impl Context {
    /// gl: `ClearColor`
    pub fn clear_color(&mut self, color: Vec4) -> Result {
        self.framebuffer.clear.color = color;
        Ok(())
    }

    /// gl: `ClearIndex`
    pub fn clear_index(&mut self, index: f32) -> Result {
        self.framebuffer.clear.index = index;
        Ok(())
    }

    /// gl: `ClearDepth`
    pub fn clear_depth(&mut self, depth: f64) -> Result {
        self.framebuffer.clear.depth = depth.clamp(0.0, 1.0);
        Ok(())
    }

    /// gl: `ClearStencil`
    pub fn clear_stencil(&mut self, stencil: i32) -> Result {
        self.framebuffer.clear.stencil = stencil;
        Ok(())
    }

    /// gl: `ClearAccum`
    pub fn clear_accum(&mut self, color: Vec4) -> Result {
        self.framebuffer.clear.accumulation = color.map(|c| c.clamp(-1.0, 1.0));
        Ok(())
    }

    /// gl: `Clear`
    pub fn clear(&mut self, mask: GLbitfield) -> Result {
        let all = gl::COLOR_BUFFER_BIT | gl::DEPTH_BUFFER_BIT | gl::STENCIL_BUFFER_BIT | gl::ACCUM_BUFFER_BIT;
        require(mask & !all == 0, Error::InvalidValue("the mask has unknown bits"))?;
        self.look_for_resize(None);
        let rect = self.drawable_area()?;
        if rect.is_empty() || !self.geometry.is_rendering() {
            return Ok(());
        }
        let values = self.framebuffer.clear;
        let format = self.draw_planes()?.format;
        let stencil_mask = self.stencil.write_mask();
        let clears_depth = mask & gl::DEPTH_BUFFER_BIT != 0 && self.depth.write;
        let clears_stencil = mask & gl::STENCIL_BUFFER_BIT != 0 && format.stencil && stencil_mask != 0;
        let fills =
            format.colors.map(|buffer| Some(self.color_fill(buffer?)).filter(|_| mask & gl::COLOR_BUFFER_BIT != 0));
        // The rasterizer's own clear gives one word to every colour plane.
        let common = fills[0].filter(|&first| {
            fills.iter().flatten().all(|&fill| fill == first)
                && format.colors.iter().flatten().all(|buffer| buffer.format.words() == 1)
        });
        self.renderer().clear(Clear {
            rect,
            color: common.map(|fill| (fill.words[0], fill.masks[0])).filter(|&(_, mask)| mask != 0),
            depth: format.depth.filter(|_| clears_depth).map(|format| format.encode_depth(values.depth)),
            stencil: clears_stencil.then_some((values.stencil as u8, stencil_mask)),
        });
        if common.is_none() && fills[0].is_some() {
            for (plane, fill) in self.draw_planes()?.target.color.clone().into_iter().zip(fills.into_iter().flatten()) {
                fill_plane(self.renderer(), plane, rect, fill.words, fill.masks);
            }
        }
        if mask & gl::ACCUM_BUFFER_BIT != 0 { self.clear_accumulation(rect) } else { Ok(()) }
    }

    fn color_fill(&self, buffer: DrawBufferFormat) -> ColorFill {
        let values = &self.framebuffer.clear;
        let mask = self.color_write_mask();
        if self.index_mode {
            let index = u32::from(values.index as i64 as u8) * 0x0101_0101;
            return ColorFill { words: [index, 0, 0, 0], masks: [mask, 0, 0, 0] };
        }
        let format = if self.color.srgb { buffer.format } else { buffer.format.without_srgb() };
        ColorFill::new(DrawBufferFormat { format, ..buffer }, values.color, mask)
    }
}
