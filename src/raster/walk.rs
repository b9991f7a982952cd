//! Turns the primitives of one [`Bins`] into the spans of one tile.

use super::bins::{Bins, DrawState, Kind, Primitive};
use super::pending::{Pending, Source, TileView};
use super::scan::{Shape, scan};
use super::setup::{Setup, Triangles, set_up};
use super::spans::{SpanWriter, mask_of_rows};
use super::tile::Locks;
use super::{ImagePixels, PolygonMode, RasterState, WindowVertex, line, point, triangle};
use crate::fragment::{Coverage, Gradient};
use crate::image::Tile;
use crate::math::{Rect, Vec4};
use crate::simd::prefetch;
use crate::simd::prelude::*;

pub struct Walk<'a, 'b> {
    pub tile_view: TileView<'a>,
    pub bins: &'a Bins,
    /// The place of `bins` in the scene.
    pub at: usize,
    pub pending: &'a mut Pending,
    pub locks: &'a mut Locks<'b>,
}

/// Where the triangles of one mesh have their corners.
struct Corners<'a> {
    /// The primitives of its bins.
    all: &'a [Primitive],
    group: u32,
    window: &'a [Vec4],
    attributes: [(&'a [Vec4], usize); 2],
}

impl<'a> Corners<'a> {
    #[inline(always)]
    fn of(bins: &'a Bins, triangle: &Primitive) -> Corners<'a> {
        let window = bins.window_of(triangle.mesh());
        let attributes = bins.attributes_of(triangle.mesh());
        Corners { all: &bins.binner.primitives, group: triangle.group(), window, attributes }
    }

    /// Takes as many of `numbers` as belong to the mesh and fit, and counts them. Inlined, it runs out of registers.
    #[inline(never)]
    fn take(&self, numbers: &[u32], primitives: &mut [Primitive], corners: &mut [[&'a Vec4; 3]]) -> usize {
        let Corners { all, group, window, attributes } = *self;
        let len = numbers.len().min(primitives.len()).min(corners.len());
        for i in 0..len {
            let primitive = &all[numbers[i] as usize];
            if primitive.group() != group {
                return i;
            }
            let [a, b, c] = primitive.vertices.map(|vertex| vertex as usize);
            primitives[i] = *primitive;
            corners[i] = [&window[a], &window[b], &window[c]];
            // What geometry wrote has left the cache, and its pieces are too short for the CPU's own prefetching.
            if i % 2 == 0 {
                attributes.iter().for_each(|&(values, step)| prefetch(values.as_ptr().wrapping_add(c * step)));
            }
        }
        len
    }
}

impl<'a> Walk<'a, '_> {
    /// Begins the run that `primitive` belongs in. Returns its style, and the window positions of its mesh.
    #[inline(always)]
    fn open<S: Isa>(&mut self, s: S, primitive: &Primitive) -> (&'a DrawState, &'a [Vec4]) {
        let mesh = primitive.mesh();
        let draw_state = self.bins.draw_state_of(primitive.mesh());
        self.pending.open(
            s,
            self.tile_view,
            self.locks,
            (self.at, mesh, draw_state.coverage(primitive.kind()), Source::Nothing),
        );
        (draw_state, self.bins.window_of(mesh))
    }

    /// Cuts a shape whose rectangle is in window coordinates to `bounds`, and to the tile.
    #[inline(always)]
    fn within<const EDGES: usize>(&self, shape: Shape<EDGES>, bounds: Rect) -> Shape<EDGES> {
        Shape { rect: self.tile_view.local(shape.rect.intersect(bounds)), ..shape }
    }

    /// Writes the spans of a shape, and returns how many there are.
    #[inline(always)]
    fn scan<S: Isa, const EDGES: usize>(&mut self, s: S, shape: &Shape<EDGES>, number: usize) -> usize {
        if shape.rect.is_empty() { 0 } else { scan(s, shape, &mut self.pending.writer(number)) }
    }

    /// Gives one primitive a number.
    #[inline(always)]
    fn enter<S: Isa>(&mut self, s: S, primitive: &Primitive, setup: Setup) -> usize {
        let number = self.pending.numbers(s, self.tile_view, self.locks);
        (self.pending.table.primitives[number], self.pending.next) = (*primitive, number + 1);
        self.pending.table.set_mesh::<1>(number, self.at, primitive.group());
        setup.store(&mut self.pending.planes, number);
        number
    }

    /// Draws the triangles that `numbers` starts with, and returns how many those are.
    #[simd]
    pub fn triangles<S: Isa>(&mut self, s: S, numbers: &[u32], group: &mut Triangles) -> usize {
        let bins = self.bins;
        let area = self.tile_view.area;
        let first = &bins.binner.primitives[numbers[0] as usize];
        let mut draw_state = self.open(s, first).0;
        let mut mesh = Corners::of(bins, first);
        let is_plain = |draw_state: &DrawState| draw_state.plain_polygons && draw_state.polygon_bounds.contains(area);
        let mut plain = is_plain(draw_state);
        let mut corners = [[&[0.0; 4]; 3]; LANES];
        let mut taken = 0;
        while taken < numbers.len() {
            let base = self.pending.numbers(s, self.tile_view, self.locks);
            let table = &mut *self.pending.table;
            // A bit for each lane that starts a mesh.
            let mut len = 0;
            let mut starts = 0u32;
            loop {
                table.set_mesh::<LANES>(base + len, self.at, mesh.group);
                len += mesh.take(&numbers[taken + len..], &mut table.primitives[base + len..], &mut corners[len..]);
                let next = numbers.get(taken + len).filter(|_| len < LANES).map(|&next| &mesh.all[next as usize]);
                let Some(next) = next.filter(|next| next.kind().is_triangle()) else { break };
                mesh = Corners::of(bins, next);
                starts |= 1 << len;
            }
            if len == 0 {
                break;
            }
            self.pending.next = base + len;
            for &number in numbers[taken + len..].iter().take(LANES).step_by(2) {
                prefetch(bins.binner.primitives.as_ptr().wrapping_add(number as usize));
            }
            set_up(s, &corners, area, &mut self.pending.planes, base, group);
            let mut lane = 0;
            while lane < len.min(LANES) {
                let number = base + lane;
                let primitive = self.pending.table.primitives[base + lane];
                if starts >> lane & 1 != 0 {
                    draw_state = self.open(s, &primitive).0;
                    plain = is_plain(draw_state);
                }
                let tiny = ((u32::from(group.tiny) >> lane) & !(starts >> lane & !1)).trailing_ones() as usize;
                let count;
                if plain && tiny > 0 {
                    count = self.pending.write_tiny(group, base, lane..len.min(lane + tiny));
                    lane += tiny;
                } else {
                    let shape = if plain && group.modest >> lane & 1 != 0 {
                        group.shape(lane)
                    } else {
                        self.exact_shape(draw_state, &primitive, &corners[lane])
                    };
                    count = self.scan(s, &shape, number);
                    if !plain {
                        self.offset_and_stipple(&draw_state.raster, count, number);
                    }
                    lane += 1;
                }
                self.pending.add(s, self.tile_view, self.locks, count);
            }
            taken += len;
        }
        taken
    }

    /// For a triangle that [`Triangles`] has no shape for, or not the right one.
    #[inline(always)]
    fn exact_shape(&self, draw_state: &DrawState, primitive: &Primitive, corners: &[&Vec4; 3]) -> Shape<3> {
        let corners = [WindowVertex::load(corners[0]), WindowVertex::load(corners[1]), WindowVertex::load(corners[2])];
        let smooth = if primitive.kind() == Kind::SmoothTriangle { primitive.detail() } else { 0 };
        self.within(triangle::shape(corners, self.tile_view.origin(), smooth), draw_state.polygon_bounds)
    }

    fn offset_and_stipple(&mut self, state: &RasterState, count: usize, number: usize) {
        if state.polygon_offset.enabled[PolygonMode::Fill as usize] {
            let depth = self.pending.planes.depth.get(number);
            let offset = Gradient::constant(triangle::offset_units(depth.slope(), &state.polygon_offset));
            self.pending.planes.depth.set(number, depth + offset);
        }
        if let Some(pattern) = &state.polygon_stipple {
            self.pending
                .writer(number)
                .thin(count, |block| mask_of_rows(block, |x, y| (pattern[y % 32] >> (x % 32)) as u16));
        }
    }

    /// Draws the lines or points that `numbers` starts with, as far as they have one mesh. Returns how many those are.
    #[simd]
    pub fn lines_or_points<S: Isa>(&mut self, s: S, numbers: &[u32]) -> usize {
        let primitives = &self.bins.binner.primitives[..];
        let origin = self.tile_view.origin();
        let first = &primitives[numbers[0] as usize];
        let (draw_state, window) = self.open(s, first);
        let state = &*draw_state.raster;
        let mut taken = 0;
        let corner = |primitive: &Primitive, i: usize| WindowVertex::load(&window[primitive.vertices[i] as usize]);
        // Points and segments are often scattered, so ask early for each, and then for its vertex.
        let (colors, step) = self.bins.attributes_of(first.mesh())[0];
        let alike = numbers.iter().enumerate().map_while(|(i, &number)| {
            if let Some(&later) = numbers.get(i + 12) {
                prefetch(primitives.as_ptr().wrapping_add(later as usize));
            }
            if let Some(soon) = numbers.get(i + 6).and_then(|&soon| primitives.get(soon as usize)) {
                prefetch(window.as_ptr().wrapping_add(soon.vertices[1] as usize));
                prefetch(colors.as_ptr().wrapping_add((soon.vertices[1] as usize).wrapping_mul(step)));
            }
            Some(&primitives[number as usize]).filter(|primitive| primitive.group() == first.group())
        });
        if first.kind() == Kind::Point {
            for primitive in alike {
                let (shape, setup) = point::prepare(corner(primitive, 0), origin, primitive.detail(), state);
                let number = self.enter(s, primitive, setup);
                let count = self.scan(s, &self.within(shape, draw_state.bounds), number);
                self.pending.add(s, self.tile_view, self.locks, count);
                taken += 1;
            }
            return taken;
        }
        for primitive in alike {
            let ends = [corner(primitive, 0), corner(primitive, 1)];
            let (count, number) = if state.line_smooth {
                let (shape, setup) = line::prepare_smooth(ends, origin, draw_state.half_width);
                let number = self.enter(s, primitive, setup);
                (self.scan(s, &self.within(shape, draw_state.bounds), number), number)
            } else {
                let (shape, setup) = line::prepare(ends, origin, draw_state.half_width);
                let number = self.enter(s, primitive, setup);
                (self.scan(s, &self.within(shape, draw_state.bounds), number), number)
            };
            if let Some(stipple) = state.line_stipple {
                self.pending.writer(number).thin(count, line::stipple(ends, origin, stipple, primitive.detail()));
            }
            self.pending.add(s, self.tile_view, self.locks, count);
            taken += 1;
        }
        taken
    }

    #[simd]
    pub fn image<S: Isa>(&mut self, s: S, primitive: &Primitive, rect: Rect, pixels: &ImagePixels) {
        let mesh = primitive.mesh();
        let draw_state = self.bins.draw_state_of(primitive.mesh());
        let part = rect.intersect(draw_state.bounds).intersect(self.tile_view.area);
        if part.is_empty() {
            return;
        }
        let [x, y] = self.tile_view.origin();
        let copy = |pixels: &[u32], tile: &mut Tile| {
            for row in part.y0..part.y1 {
                let start = row.abs_diff(rect.y0) as usize * rect.width() + part.x0.abs_diff(rect.x0) as usize;
                tile.write_row((part.x0 - x) as usize, (row - y) as usize, &pixels[start..][..part.width()]);
            }
        };
        let source = match pixels {
            ImagePixels::Bitmap(_) => Source::Nothing,
            ImagePixels::Color(pixels) if draw_state.pipeline.copies_color() => {
                self.pending.flush(s, self.tile_view, self.locks);
                return self.locks.color.iter_mut().flatten().for_each(|tile| copy(pixels, tile));
            }
            ImagePixels::Color(values) | ImagePixels::Depth(values) => {
                copy(values, &mut self.pending.staging);
                if matches!(pixels, ImagePixels::Color(_)) { Source::Color } else { Source::Depth }
            }
        };
        self.pending.open(s, self.tile_view, self.locks, (self.at, mesh, Coverage::Full, source));
        let depth = WindowVertex::load(&self.bins.window_of(mesh)[0]).z;
        let number = self.enter(s, primitive, Setup::flat(depth, Gradient::default(), Gradient::default()));
        let count = self.scan(s, &Shape { edges: [], rect: self.tile_view.local(part) }, number);
        if let ImagePixels::Bitmap(bits) = pixels {
            keep_set_bits(&mut self.pending.writer(number), count, bits, rect, [x, y]);
        }
        self.pending.add(s, self.tile_view, self.locks, count);
        // The staging tile holds one image at a time.
        if source != Source::Nothing {
            self.pending.flush(s, self.tile_view, self.locks);
        }
    }
}

/// Thins the spans of `rect` to the bits of its bitmap.
#[inline(always)]
fn keep_set_bits(writer: &mut SpanWriter, count: usize, bits: &[u8], rect: Rect, [x, y]: [i32; 2]) {
    let pitch = rect.width().div_ceil(8);
    // Places left of the bitmap or outside its rows are masked already, so any bits will do there.
    let row_from = |column: usize, row: usize| {
        let (column, row) = (i64::from(x) + column as i64 - i64::from(rect.x0), y + row as i32);
        let at = (row.abs_diff(rect.y0) as usize).wrapping_mul(pitch).wrapping_add((column >> 3) as usize);
        let byte = |at: usize| u16::from(bits.get(at).copied().unwrap_or(0));
        (byte(at) | byte(at.wrapping_add(1)) << 8) >> (column & 7)
    };
    writer.thin(count, |block| mask_of_rows(block, row_from));
}
