//! Copying between framebuffers, which also resolves samples (`GL_ARB_framebuffer_object`, section 4.3.3).
//!
//! A blit is an operation in the renderer's queue, so the program does not wait. One that moves no pixel, as a resolve
//! does not, joins the open scene and finds each tile still in the cache.

use super::planes::FramebufferPlanes;
use super::tile_ops::extend_beyond;
use crate::context::Context;
use crate::context::pixel::ZoomAxis;
use crate::frame::Renderer;
use crate::gl::{self, Error, GLbitfield, GLenum, Result, require};
use crate::image::{BaseFormat, ImageWorkers, PixelFormat, Plane, Swizzle, WriteMask, convert_row, rows_agree};
use crate::math::{Rect, Vec4};
use crate::raster::TileOp;
use crate::simd::Level;
use crate::with_simd;
use bytemuck::cast_slice_mut;
use std::sync::Arc;

/// The copy of one plane to another.
struct PlaneCopy {
    level: Level,
    source: Arc<Plane>,
    destination: Arc<Plane>,
    /// The formats of the two, without their sRGB encodings if those are to be ignored.
    formats: [PixelFormat; 2],
    /// Fills in the components that the source lacks.
    swizzle: Swizzle,
}

/// Where each pixel of the destination comes from.
struct BlitMapping {
    across: ZoomAxis,
    up: ZoomAxis,
    /// The width and height of the read framebuffer, whose edges the filter repeats outwards.
    source_size: [usize; 2],
    /// Whether each pixel keeps its coordinates.
    aligned: bool,
    linear: bool,
}

/// Copies whole words, for an aligned blit between planes of one format.
impl TileOp for PlaneCopy {
    fn tile(&self, column: usize, row: usize, rect: Rect) {
        // Another thread may be copying the other way, so the locks are taken in one order.
        let source_first = Arc::as_ptr(&self.source) < Arc::as_ptr(&self.destination);
        let source = source_first.then(|| self.source.tile(column, row));
        let mut destination = self.destination.tile(column, row);
        let source = source.unwrap_or_else(|| self.source.tile(column, row));
        let rect = extend_beyond(&self.destination, rect);
        for number in 0..self.destination.format().words() {
            let word = destination.word_mut(number);
            if self.destination.samples() > 1 {
                word.copy_samples(source.word(number), rect);
            } else {
                with_simd!(self.level, _simd => word.merge(source.word(number), rect, WriteMask(u32::MAX)));
            }
        }
    }
}

/// Any other blit. It reads resolved pixels.
struct Resample {
    copy: PlaneCopy,
    mapping: Arc<BlitMapping>,
}

/// The two neighbours of a centre, and the weight of the second in 256ths.
type LinearTaps = (usize, usize, u32);

impl Resample {
    fn taps(&self, axis: usize, centre: f64) -> LinearTaps {
        if !self.mapping.linear {
            return (centre as usize, centre as usize, 0);
        }
        let at = ((centre - 0.5) * 256.0 + 0.5) as usize;
        (at / 256, (at / 256 + 1).min(self.mapping.source_size[axis] - 1), at as u32 % 256)
    }

    /// The format in which pixels are picked and filtered.
    fn working_format(&self) -> PixelFormat {
        let source = self.copy.formats[0];
        if self.mapping.linear && source != PixelFormat::RGBA8 { PixelFormat::RGBA32F } else { source }
    }

    /// Some columns of row `y` of the source, in the working format.
    fn read(&self, columns: std::ops::Range<usize>, y: usize, stored: &mut Vec<u32>, out: &mut Vec<u32>) {
        let from = self.copy.formats[0];
        let to = self.working_format();
        let rect = Rect::spanning(columns, y..y + 1);
        out.resize(rect.width() * to.row_words(), 0);
        if rows_agree(from, to) {
            return self.copy.source.read(rect, out, 0);
        }
        stored.resize(rect.width() * from.row_words(), 0);
        self.copy.source.read(rect, stored, 0);
        convert_row(self.copy.level, (from, stored), (to, out));
    }
}

#[inline(always)]
fn mix_bytes(first: u32, second: u32, weight: u32) -> u32 {
    let pair = |shift: u32| {
        (first >> shift & 0x00FF_00FF) * (256 - weight) + (second >> shift & 0x00FF_00FF) * weight + 0x0080_0080
    };
    pair(0) >> 8 & 0x00FF_00FF | pair(8) & 0xFF00_FF00
}

#[inline(always)]
fn mix_floats(first: Vec4, second: Vec4, weight: u32) -> Vec4 {
    let weight = weight as f32 / 256.0;
    if weight == 0.0 { first } else { std::array::from_fn(|i| first[i] * (1.0 - weight) + second[i] * weight) }
}

/// Fills `out` from the row `low`, and from `high` if that has any `weight`.
#[inline(always)]
fn filter_row<T: Copy>(
    (low, high, weight): (&mut [T], &[T], u32),
    columns: &[LinearTaps],
    out: &mut [T],
    mix: impl Fn(T, T, u32) -> T,
) {
    if weight > 0 {
        low.iter_mut().zip(high).for_each(|(low, &high)| *low = mix(*low, high, weight));
    }
    for (out, &(left, right, weight)) in out.iter_mut().zip(columns) {
        *out = if weight == 0 { low[left] } else { mix(low[left], low[right], weight) };
    }
}

impl TileOp for Resample {
    fn tile(&self, column: usize, row: usize, rect: Rect) {
        let PlaneCopy { level, formats: [_, format], swizzle, .. } = self.copy;
        let working = self.working_format();
        let mut columns: Vec<_> =
            self.mapping.across.centres_of(rect.x0..rect.x1).iter().map(|&x| self.taps(0, x)).collect();
        let first = columns.iter().map(|taps| taps.0).min().unwrap_or(0);
        let sources = first..columns.iter().map(|taps| taps.1 + 1).max().unwrap_or(0);
        columns.iter_mut().for_each(|taps| *taps = (taps.0 - first, taps.1 - first, taps.2));

        let [mut stored, mut low, mut high] = [const { Vec::new() }; 3];
        let mut filtered = vec![0; rect.width() * working.row_words()];
        let row_words = rect.width() * format.row_words();
        let mut pixels = vec![0; row_words * rect.height()];
        for (&y, out) in self.mapping.up.centres_of(rect.y0..rect.y1).iter().zip(pixels.chunks_mut(row_words)) {
            let (below, above, weight) = self.taps(1, y);
            self.read(sources.clone(), below, &mut stored, &mut low);
            if weight > 0 {
                self.read(sources.clone(), above, &mut stored, &mut high);
            }
            with_simd!(level, _simd => if working.is_float_color() {
                let rows = (cast_slice_mut(&mut low), &*cast_slice_mut(&mut high), weight);
                filter_row(rows, &columns, cast_slice_mut(&mut filtered), mix_floats);
            } else {
                filter_row((&mut low, &high, weight), &columns, &mut filtered, mix_bytes);
            });
            swizzle.row_in_place(level, working, &mut filtered);
            convert_row(level, (working, &filtered), (format, out));
        }

        let local = rect.within_tile();
        let mut tile = self.copy.destination.tile(column, row);
        for (y, pixels) in local.rows().zip(pixels.chunks(row_words)) {
            tile.write_pixels(format, local.columns().start, y, pixels);
        }
    }
}

impl PlaneCopy {
    fn new(level: Level, source: &Arc<Plane>, destination: &Arc<Plane>) -> PlaneCopy {
        let formats = [source.format(), destination.format()];
        PlaneCopy {
            level,
            source: source.clone(),
            destination: destination.clone(),
            formats,
            swizzle: Swizzle::IDENTITY,
        }
    }

    fn queue(mut self, renderer: &mut Renderer, mapping: &Arc<BlitMapping>) {
        let rect = ZoomAxis::rect(&mapping.across, &mapping.up);
        if Arc::ptr_eq(&self.source, &self.destination) {
            if mapping.aligned {
                return;
            }
            // The rectangles may overlap, and the result must not depend on the order of the tiles.
            let Rect { x1, y1, .. } = self.source.bounds();
            let snapshot = Arc::new(Plane::with_format(x1 as usize, y1 as usize, self.source.format(), 1));
            let read = Rect::spanning(mapping.across.sources(), mapping.up.sources());
            let read = Rect { x0: read.x0 - 1, y0: read.y0 - 1, x1: read.x1 + 1, y1: read.y1 + 1 };
            let copy = PlaneCopy::new(self.level, &self.source, &snapshot);
            renderer.tile_op_on_any_planes(read.intersect(snapshot.bounds()), Arc::new(copy), 0);
            self.source = snapshot;
        }
        if mapping.aligned && self.formats[0] == self.formats[1] && self.swizzle == Swizzle::IDENTITY {
            return renderer.tile_op_on_any_planes(rect, Arc::new(self), 0);
        }
        // An operation may read other tiles than its own only from planes that its scene does not change.
        let own_scene = !mapping.aligned;
        if own_scene {
            renderer.flush();
        }
        renderer.tile_op_on_any_planes(rect, Arc::new(Resample { copy: self, mapping: Arc::clone(mapping) }), 0);
        if own_scene {
            renderer.flush();
        }
    }
}

/// The corners `[x0, y0, x1, y1]` of both rectangles.
#[derive(Clone, Copy)]
struct BlitCorners {
    from: [i32; 4],
    to: [i32; 4],
}

impl BlitCorners {
    fn scales(self) -> bool {
        let BlitCorners { from, to } = self;
        (0..2).any(|axis| from[axis].abs_diff(from[axis + 2]) != to[axis].abs_diff(to[axis + 2]))
    }

    /// `visible` is the part of the draw framebuffer that may change.
    fn mapping(self, source: &FramebufferPlanes, visible: Rect, linear: bool) -> BlitMapping {
        let source_size = [source.target.width, source.target.height];
        let axis = |axis: usize, visible| {
            let [from_start, from_end] = [self.from[axis], self.from[axis + 2]].map(f64::from);
            let [to_start, to_end] = [self.to[axis], self.to[axis + 2]].map(f64::from);
            let zoom = (to_end - to_start) / (from_end - from_start);
            let sources = from_start.min(from_end).max(0.0)..from_start.max(from_end).min(source_size[axis] as f64);
            ZoomAxis::new(to_start - from_start * zoom, zoom, sources, visible)
        };
        BlitMapping {
            across: axis(0, visible.x0..visible.x1),
            up: axis(1, visible.y0..visible.y1),
            source_size,
            aligned: self.from == self.to,
            linear: linear && self.scales(),
        }
    }
}

/// What gives a colour of `source` the components that `destination` has.
fn missing_components(source: BaseFormat, destination: BaseFormat) -> Swizzle {
    if source == destination { Swizzle::IDENTITY } else { Swizzle::to_texel(source) }
}

impl Context {
    /// gl: `BlitFramebufferEXT`
    pub fn blit_framebuffer(&mut self, from: [i32; 4], to: [i32; 4], mask: GLbitfield, filter: GLenum) -> Result {
        let all = gl::COLOR_BUFFER_BIT | gl::DEPTH_BUFFER_BIT | gl::STENCIL_BUFFER_BIT;
        require(mask & !all == 0, Error::InvalidValue("the mask has unknown bits"))?;
        require(matches!(filter, gl::NEAREST | gl::LINEAR), Error::InvalidEnum("the filter is unknown"))?;
        require(
            filter == gl::NEAREST || mask & !gl::COLOR_BUFFER_BIT == 0,
            Error::InvalidOperation("depths and stencil values cannot be filtered"),
        )?;
        let source = self.read_planes(mask & gl::COLOR_BUFFER_BIT != 0)?;
        let drawn = self.look_up_draw_planes()?;
        let corners = BlitCorners { from, to };
        require(
            !corners.scales() || !(source.format.multisampled || drawn.format.multisampled),
            Error::InvalidOperation("a multisampled buffer cannot be scaled"),
        )?;

        // A buffer that either framebuffer lacks is left out.
        let level = self.queue.level();
        let mut copies = Vec::new();
        if let Some((plane, base)) = source.colors().next() {
            for (destination, destination_base) in drawn.colors() {
                let copy = PlaneCopy::new(level, plane, destination);
                let formats = if self.color.srgb { copy.formats } else { copy.formats.map(PixelFormat::without_srgb) };
                copies.push(PlaneCopy { formats, swizzle: missing_components(base, destination_base), ..copy });
            }
        }
        for (bit, plane, destination) in [
            (gl::DEPTH_BUFFER_BIT, &source.target.depth, &drawn.target.depth),
            (gl::STENCIL_BUFFER_BIT, &source.target.stencil, &drawn.target.stencil),
        ] {
            if let (true, Some(plane), Some(destination)) = (mask & bit != 0, plane, destination) {
                require(plane.format() == destination.format(), Error::InvalidOperation("the depth formats differ"))?;
                copies.push(PlaneCopy::new(level, plane, destination));
            }
        }

        let mapping =
            Arc::new(corners.mapping(&source, drawn.bounds().intersect(self.scissor()), filter == gl::LINEAR));
        if !ZoomAxis::rect(&mapping.across, &mapping.up).is_empty() {
            copies.into_iter().for_each(|copy| copy.queue(self.renderer(), &mapping));
        }
        Ok(())
    }
}
