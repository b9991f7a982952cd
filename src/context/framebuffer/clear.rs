//! Clearing the buffers (section 4.2.3).

use crate::context::Context;
use crate::gl::{self, Error, GLbitfield, GLenum, Result, Value, require};
use crate::image::{DEPTH_MAX, pack_color};
use crate::math::Vec4;
use crate::raster::Clear;

#[derive(Clone, Copy)]
pub struct ClearValues {
    color: Vec4,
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
            gl::COLOR_CLEAR_VALUE => Value::normalized(self.color),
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

impl Context {
    /// gl: `ClearColor`
    pub fn clear_color(&mut self, color: Vec4) -> Result {
        self.framebuffer.clear.color = color.map(|c| c.clamp(0.0, 1.0));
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
        require(mask & !all == 0, Error::InvalidValue(""))?;
        self.look_for_resize(None);
        let rect = self.drawable_area()?;
        if rect.is_empty() || !self.geometry.is_rendering() {
            return Ok(());
        }
        let values = self.framebuffer.clear;
        let color_mask = self.color_mask_for_planes()?;
        let color =
            if self.index_mode { u32::from(values.index as i64 as u8) * 0x0101_0101 } else { pack_color(values.color) };
        let depth_mask = self.depth.write;
        let stencil_mask = self.stencil.write_mask();
        let target = &self.draw_planes()?.target;
        let clears = |bit: GLbitfield, possible: bool| mask & bit != 0 && possible;
        let clear = Clear {
            rect,
            color: clears(gl::COLOR_BUFFER_BIT, !target.color.is_empty() && color_mask != 0)
                .then_some((color, color_mask)),
            depth: clears(gl::DEPTH_BUFFER_BIT, target.depth.is_some() && depth_mask)
                .then_some((values.depth * f64::from(DEPTH_MAX) + 0.5) as u32),
            stencil: clears(gl::STENCIL_BUFFER_BIT, target.stencil.is_some() && stencil_mask != 0)
                .then_some((values.stencil as u8, stencil_mask)),
        };
        self.renderer().clear(clear);
        if mask & gl::ACCUM_BUFFER_BIT != 0 { self.clear_accumulation(rect) } else { Ok(()) }
    }

    /// The colour write mask. Where the planes have no alpha, its bits go with the others if that spares a merge.
    pub(super) fn color_mask_for_planes(&mut self) -> Result<u32> {
        let mask = self.color_write_mask();
        let spare_alpha = !self.index_mode && !self.draw_planes()?.alpha;
        Ok(match mask & 0x00FF_FFFF {
            0x00FF_FFFF if spare_alpha => u32::MAX,
            rgb if spare_alpha => rgb,
            _ => mask,
        })
    }
}
