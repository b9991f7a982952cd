//! Copying between framebuffers (`GL_EXT_framebuffer_blit`).

use crate::context::Context;
use crate::context::pixel::Axis;
use crate::gl::{self, Error, GLbitfield, GLenum, Result, require};
use crate::image::{Plane, Swizzle, Workers, for_each_band};
use crate::math::Rect;
use crate::memory::{OutOfMemory, zeroed};
use std::sync::Arc;

impl Context {
    /// gl: `BlitFramebufferEXT`
    pub fn blit_framebuffer(&mut self, from: [i32; 4], to: [i32; 4], mask: GLbitfield, filter: GLenum) -> Result {
        require(
            mask & !(gl::COLOR_BUFFER_BIT | gl::DEPTH_BUFFER_BIT | gl::STENCIL_BUFFER_BIT) == 0,
            Error::InvalidValue(""),
        )?;
        require(matches!(filter, gl::NEAREST | gl::LINEAR), Error::InvalidEnum(""))?;
        require(filter == gl::NEAREST || mask & !gl::COLOR_BUFFER_BIT == 0, Error::InvalidOperation(""))?;
        let mut source = self.read_planes(mask & gl::COLOR_BUFFER_BIT != 0)?;
        let visible = self.drawable_area()?;
        let drawn = self.draw_planes()?.clone();

        let axis = |axis: usize, size: usize, visible| {
            let [[from_start, from_end], [to_start, to_end]] =
                [from, to].map(|r| [r[axis], r[axis + 2]].map(f64::from));
            let zoom = (to_end - to_start) / (from_end - from_start);
            let sources = from_start.min(from_end).max(0.0)..from_start.max(from_end).min(size as f64);
            Axis::new(to_start - from_start * zoom, zoom, sources, visible)
        };
        let across = axis(0, source.target.width, visible.x0..visible.x1);
        let up = axis(1, source.target.height, visible.y0..visible.y1);
        let rect = Axis::rect(&across, &up);
        let area = Rect::spanning(across.sources(), up.sources());
        if rect.is_empty() {
            return Ok(());
        }
        let scales = [0, 1].iter().any(|&axis| from[axis].abs_diff(from[axis + 2]) != to[axis].abs_diff(to[axis + 2]));
        let alpha = if !source.alpha && drawn.alpha { Swizzle::OPAQUE } else { Swizzle::IDENTITY };
        self.renderer().finish();

        // A buffer that either framebuffer lacks is left out.
        for (bit, plane, targets, swizzle) in [
            (gl::COLOR_BUFFER_BIT, source.target.color.pop(), drawn.target.color, alpha),
            (gl::DEPTH_BUFFER_BIT, source.target.depth, Vec::from_iter(drawn.target.depth), Swizzle::IDENTITY),
            (gl::STENCIL_BUFFER_BIT, source.target.stencil, Vec::from_iter(drawn.target.stencil), Swizzle::IDENTITY),
        ] {
            let Some(plane) = plane.filter(|_| mask & bit != 0 && !targets.is_empty()) else { continue };
            let mut pixels = if filter == gl::LINEAR && scales {
                filtered(&self.queue, &plane, &across, &up)?
            } else {
                Axis::resample(&across, &up, &self.queue, &|rows, out| {
                    let part = Rect { y0: area.y0 + rows.start as i32, y1: area.y0 + rows.end as i32, ..area };
                    plane.read(part, out, area.width());
                })?
            };
            swizzle.in_place(self.queue.level(), &mut pixels);
            self.write_planes(targets, rect, &Arc::new(pixels), 0, u32::MAX);
        }
        Ok(())
    }
}

/// The colours of `plane` at the centres of two axes, filtered linearly with the plane's edges repeated outwards.
fn filtered(
    workers: &dyn Workers,
    plane: &Plane,
    across: &Axis,
    up: &Axis,
) -> std::result::Result<Vec<u32>, OutOfMemory> {
    // The two neighbours of each centre, and the weight of the second in 256ths.
    let taps = |axis: &Axis, size: usize| -> Vec<(usize, usize, u32)> {
        let fixed = axis.centres.iter().map(|centre| ((centre - 0.5) * 256.0 + 0.5) as usize);
        fixed.map(|at| (at / 256, (at / 256 + 1).min(size - 1), at as u32 % 256)).collect()
    };
    let mix = |first: u32, second: u32, weight: u32| {
        let pair = |shift: u32| {
            (first >> shift & 0x00FF_00FF) * (256 - weight) + (second >> shift & 0x00FF_00FF) * weight + 0x0080_0080
        };
        pair(0) >> 8 & 0x00FF_00FF | pair(8) & 0xFF00_FF00
    };
    let columns = taps(across, plane.width());
    let rows = taps(up, plane.height());
    let width = plane.width();
    let mut pixels = zeroed(columns.len() * rows.len())?;
    for_each_band(workers, &mut pixels, (rows.len(), columns.len()), 4 * columns.len(), &|band, out| {
        let (mut low, mut high) = (vec![0; width], vec![0; width]);
        for (&(first, second, weight), out) in rows[band].iter().zip(out.chunks_mut(columns.len())) {
            plane.read(Rect::spanning(0..width, first..first + 1), &mut low, 0);
            plane.read(Rect::spanning(0..width, second..second + 1), &mut high, 0);
            low.iter_mut().zip(&high).for_each(|(low, &high)| *low = mix(*low, high, weight));
            out.iter_mut()
                .zip(&columns)
                .for_each(|(out, &(left, right, weight))| *out = mix(low[left], low[right], weight));
        }
    });
    Ok(pixels)
}
