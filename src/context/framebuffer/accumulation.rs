//! The accumulation buffer (section 4.2.4).
//!
//! Each of its two planes holds two signed 16-bit channels, where a stored colour shifted right by 0 or 8 bits has its
//! first and third bytes.

use crate::context::Context;
use crate::gl::{self, Error, GLenum, Result, require};
use crate::image::{ImageWorkers, Merge, Plane, TILE, Tile};
use crate::math::Rect;
use crate::raster::TileOp;
use crate::simd::Level;
use crate::with_simd;
use std::sync::Arc;

/// The stored value of 1.
const ONE: f32 = 32767.0;

/// The low bits of the integer nearest to `value`, once that is cut to the range from `low` to `high`.
#[inline(always)]
fn round(value: f32, low: f32, high: f32) -> u32 {
    let value = if value > low { value } else { low };
    // Adding 1.5 * 2^23 leaves the rounded integer in the low bits. Unlike a saturating cast, this vectorises.
    ((if value < high { value } else { high }) + 12_582_912.0).to_bits()
}

#[inline(always)]
fn halves(pair: u32) -> [f32; 2] {
    [((pair << 16) as i32 >> 16) as f32, (pair as i32 >> 16) as f32]
}

/// [`AccumulationUpdate`] for the two channels of one plane.
#[derive(Clone, Copy)]
struct UpdatePair {
    shift: u32,
    keep: f32,
    gain: [f32; 2],
    bias: [f32; 2],
}

impl Merge for UpdatePair {
    #[inline(always)]
    fn merge(self, pair: u32, color: u32) -> u32 {
        let old = halves(pair);
        let color = halves(color >> self.shift & 0x00FF_00FF);
        let low = round(old[0] * self.keep + color[0] * self.gain[0] + self.bias[0], -ONE, ONE);
        low & 0xFFFF | round(old[1] * self.keep + color[1] * self.gain[1] + self.bias[1], -ONE, ONE) << 16
    }
}

/// [`AccumulationReturn`] for the two channels of one plane.
#[derive(Clone, Copy)]
struct ReturnPair {
    shift: u32,
    scale: f32,
    mask: u32,
}

impl Merge for ReturnPair {
    #[inline(always)]
    fn merge(self, color: u32, pair: u32) -> u32 {
        let [low, high] = halves(pair);
        let bytes = round(low * self.scale, 0.0, 255.0) & 0xFF | round(high * self.scale, 0.0, 255.0) << 16;
        color & !self.mask | bytes << self.shift & self.mask
    }
}

/// Every operation but `GL_RETURN`: each channel becomes `keep` times itself, `gain` times the colour's, and `bias`.
struct AccumulationUpdate {
    level: Level,
    planes: [Arc<Plane>; 2],
    color: Option<Arc<Plane>>,
    keep: f32,
    /// In the order of a stored colour's bytes.
    gain: [f32; 4],
    bias: [f32; 4],
}

impl TileOp for AccumulationUpdate {
    fn tile(&self, column: usize, row: usize, rect: Rect) {
        let black = Tile::new(0);
        for (number, plane) in self.planes.iter().enumerate() {
            let mut tile = plane.tile(column, row);
            let color = self.color.as_ref().map(|color| color.tile(column, row));
            let [gain, bias] = [self.gain, self.bias].map(|bytes| [bytes[number], bytes[number + 2]]);
            let update = UpdatePair { shift: 8 * number as u32, keep: self.keep, gain, bias };
            // A tile that holds one value stays one value when it is cleared.
            if self.keep == 0.0 && color.is_none() && (rect.width(), rect.height()) == (TILE, TILE) {
                tile.fill(0);
            }
            with_simd!(self.level, _simd => tile.merge(color.as_deref().unwrap_or(&black), rect.within_tile(), update));
        }
    }
}

struct AccumulationReturn {
    level: Level,
    planes: [Arc<Plane>; 2],
    colors: Vec<Arc<Plane>>,
    scale: f32,
    mask: u32,
}

impl TileOp for AccumulationReturn {
    fn tile(&self, column: usize, row: usize, rect: Rect) {
        for (plane, shift) in self.planes.iter().zip([0, 8]) {
            let pairs = plane.tile(column, row);
            let give = ReturnPair { shift, scale: self.scale, mask: self.mask & 0x00FF_00FF << shift };
            for color in &self.colors {
                let mut tile = color.tile(column, row);
                with_simd!(self.level, _simd => tile.merge(&pairs, rect.within_tile(), give));
            }
        }
    }
}

impl Context {
    /// gl: `Accum`
    pub fn accum(&mut self, operation: GLenum, value: f32) -> Result {
        require(
            matches!(operation, gl::ACCUM | gl::LOAD | gl::RETURN | gl::MULT | gl::ADD),
            Error::InvalidEnum("the operation is unknown"),
        )?;
        let reads = matches!(operation, gl::ACCUM | gl::LOAD);
        let mut source = self.read_planes(reads)?;
        let rect = self.drawable_area()?;
        let level = self.queue.level();
        let drawn = self.draw_planes()?.clone();
        let planes = drawn.accumulation.ok_or(Error::InvalidOperation("the framebuffer has no accumulation buffer"))?;
        // GLX 1.3, section 3.3.7: drawing and reading must go to one drawable.
        require(
            source.accumulation.as_ref().is_some_and(|read| Arc::ptr_eq(&read[0], &planes[0])),
            Error::InvalidOperation("drawing and reading go to different drawables"),
        )?;
        let source_has_alpha = source.colors().any(|(_, base)| base.has_alpha());
        let color = source.target.color.pop();
        if rect.is_empty() || !self.geometry.is_rendering() || reads && color.is_none() {
            return Ok(());
        }
        let mut update = AccumulationUpdate { level, planes, color, keep: 1.0, gain: [0.0; 4], bias: [0.0; 4] };
        match operation {
            gl::MULT => update.keep = value,
            gl::ADD => update.bias = [value * ONE; 4],
            gl::RETURN => {
                let scale = value * 255.0 / ONE;
                let mask = self.color_write_mask();
                let operation =
                    AccumulationReturn { level, planes: update.planes, colors: drawn.target.color, scale, mask };
                self.renderer().tile_op(rect, Arc::new(operation), 0);
                return Ok(());
            }
            _ => {
                update.keep = f32::from(operation == gl::ACCUM);
                update.gain = [value * ONE / 255.0; 4];
                if !source_has_alpha {
                    update.gain[3] = 0.0;
                    update.bias[3] = value * ONE;
                }
            }
        }
        self.renderer().tile_op(rect, Arc::new(update), 0);
        Ok(())
    }

    pub(super) fn clear_accumulation(&mut self, rect: Rect) -> Result {
        if let Some(planes) = self.draw_planes()?.accumulation.clone() {
            let [r, g, b, a] = self.framebuffer.clear.accumulation.map(|c| c * ONE);
            let update = AccumulationUpdate {
                level: self.queue.level(),
                planes,
                color: None,
                keep: 0.0,
                gain: [0.0; 4],
                bias: [b, g, r, a],
            };
            self.renderer().tile_op(rect, Arc::new(update), 0);
        }
        Ok(())
    }
}
