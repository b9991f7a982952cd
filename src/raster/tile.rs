//! Draws one tile of a scene: walks its bins in order, and turns each primitive into spans.

use super::bins::{Bins, Command, Kind, Primitive};
use super::clear::clear_tile;
use super::pending::{Pending, Place, Setup, Source};
use super::scan::{Edge, Shape, scan};
use super::{Clear, ImagePixels, Target, Window, line, point, triangle};
use crate::fragment::{Coverage, Gradient, Span};
use crate::image::{Plane, TILE, Tile};
use crate::math::Rect;
use crate::simd::prelude::*;
use parking_lot::MutexGuard;
use std::sync::Arc;

/// The memory in which one thread draws tiles.
pub struct TileScratch(Pending);

impl Default for TileScratch {
    fn default() -> TileScratch {
        TileScratch(Pending::new())
    }
}

/// One tile of each of the target's planes.
pub(super) struct Locks<'a> {
    /// Those in use come first.
    pub color: [Option<MutexGuard<'a, Tile>>; 4],
    pub depth: Option<MutexGuard<'a, Tile>>,
    pub stencil: Option<MutexGuard<'a, Tile>>,
}

impl<'a> Locks<'a> {
    fn new(target: &'a Target, column: usize, row: usize) -> Locks<'a> {
        let lock = |plane: Option<&'a Arc<Plane>>| plane.map(|plane| plane.tile(column, row));
        Locks {
            color: std::array::from_fn(|i| lock(target.color.get(i))),
            depth: lock(target.depth.as_ref()),
            stencil: lock(target.stencil.as_ref()),
        }
    }
}

/// Draws the tile with this number, counting along rows. Returns the number of fragments that were coloured.
pub fn draw_tile<S: Isa>(s: S, scratch: &mut TileScratch, target: &Target, scene: &[Bins], number: usize) -> u64 {
    let (column, row) = (number % target.width.div_ceil(TILE), number / target.width.div_ceil(TILE));
    let place = Place { scene, origin: [(column * TILE) as i32, (row * TILE) as i32] };
    let area = Rect::new(place.origin[0], place.origin[1], TILE as i32, TILE as i32);
    let area = area.intersect(Rect::new(0, 0, target.width as i32, target.height as i32));
    let (pending, mut locks) = (&mut scratch.0, None);
    pending.discard();
    for (at, bins) in scene.iter().enumerate() {
        let mut rest = bins.binner.in_tile(number);
        while let Some(&first) = rest.first() {
            let primitive = &bins.binner.primitives[first as usize];
            let command =
                (primitive.kind() == Kind::Command).then(|| &bins.binner.commands[primitive.vertices[0] as usize]);
            let mut taken = 1;
            if let Some(Command::Op(rect, op)) = command {
                if let Some(mut locks) = locks.take() {
                    pending.flush(s, place, &mut locks);
                }
                op.tile(column, row, rect.intersect(area));
            } else {
                let locks = locks.get_or_insert_with(|| Locks::new(target, column, row));
                let mut walk = Walk { place, area, bins, at, pending, locks };
                match command {
                    Some(Command::Clear(clear)) => walk.clear(s, target, clear),
                    Some(Command::Image { rect, pixels }) => walk.image(s, primitive, *rect, pixels),
                    _ => taken = walk.primitives(s, rest),
                }
            }
            rest = &rest[taken..];
        }
    }
    if let Some(locks) = &mut locks {
        pending.flush(s, place, locks);
    }
    std::mem::take(&mut pending.shaded)
}

/// The state of the walk through one [`Bins`].
struct Walk<'a, 'b> {
    place: Place<'a>,
    /// The tile's part of the target.
    area: Rect,
    bins: &'a Bins,
    /// The place of `bins` in the scene.
    at: usize,
    pending: &'a mut Pending,
    locks: &'a mut Locks<'b>,
}

impl Walk<'_, '_> {
    /// From window coordinates to the tile's.
    #[inline(always)]
    fn local(&self, Rect { x0, y0, x1, y1 }: Rect) -> Rect {
        let [x, y] = self.place.origin;
        Rect { x0: x0 - x, y0: y0 - y, x1: x1 - x, y1: y1 - y }
    }

    /// Draws the first primitives of `numbers`, as far as they have one mesh and kind. Returns how many those are.
    #[simd]
    fn primitives<S: Isa>(&mut self, s: S, numbers: &[u32]) -> usize {
        let (primitives, origin) = (&self.bins.binner.primitives[..], self.place.origin);
        let first = primitives[numbers[0] as usize];
        let (style, window) = (self.bins.style_of(first.mesh()), self.bins.window_of(first.mesh()));
        let (state, kind) = (&*style.raster, first.kind());
        self.pending.open(s, self.place, self.locks, (self.at, first.mesh(), style.coverage(kind), Source::Nothing));
        let corner = |primitive: &Primitive, i: usize| Window::load(&window[primitive.vertices[i] as usize]);
        let mut taken = 0;
        // Finds the spans of each primitive within `$bounds`, and then lets `$thin` clear bits of them.
        macro_rules! each {
            ($bounds:expr, |$primitive:ident| $prepare:expr, |$spans:ident| $thin:expr) => {{
                let bounds = $bounds.intersect(self.area);
                for &number in numbers {
                    let $primitive = &primitives[number as usize];
                    if $primitive.group() != first.group() {
                        break;
                    }
                    taken += 1;
                    let (mut shape, setup): (Shape, Setup) = $prepare;
                    shape.rect = self.local(shape.rect.intersect(bounds));
                    if shape.rect.is_empty() {
                        continue;
                    }
                    let (room, id) = self.pending.room();
                    let count = scan(s, &shape, id, room);
                    let $spans = &mut room[..count];
                    $thin;
                    if self.pending.add(count, &setup, $primitive, self.at) {
                        self.pending.make_room(s, self.place, self.locks);
                    }
                }
            }};
        }
        match kind {
            Kind::Line => {
                each!(style.bounds, |p| line::prepare([corner(p, 0), corner(p, 1)], origin, state), |spans| {
                    if let Some(stipple) = state.line_stipple {
                        line::stipple([corner(p, 0), corner(p, 1)], origin, stipple, p.detail(), spans);
                    }
                })
            }
            Kind::Point => {
                each!(style.bounds, |p| point::prepare(corner(p, 0), origin, p.detail(), state), |_spans| {})
            }
            _ => each!(
                style.polygon_bounds,
                |p| {
                    let corners = [corner(p, 0), corner(p, 1), corner(p, 2)];
                    let (mut shape, setup) = triangle::prepare(corners, origin, &state.polygon_offset);
                    if kind == Kind::SmoothTriangle {
                        triangle::widen(&mut shape, p.detail());
                    }
                    (shape, setup)
                },
                |spans| if let Some(pattern) = &state.polygon_stipple {
                    keep_bits(spans, |x, y| (pattern[y % 32] >> (x % 32)) as u16);
                }
            ),
        }
        taken
    }

    #[simd]
    fn image<S: Isa>(&mut self, s: S, primitive: &Primitive, rect: Rect, pixels: &ImagePixels) {
        let (mesh, style) = (primitive.mesh(), self.bins.style_of(primitive.mesh()));
        let part = rect.intersect(style.bounds).intersect(self.area);
        if part.is_empty() {
            return;
        }
        let (local, [x, y]) = (self.local(part), self.place.origin);
        let copy = |pixels: &[u32], tile: &mut Tile| {
            for row in part.y0..part.y1 {
                let start = row.abs_diff(rect.y0) as usize * rect.width() + part.x0.abs_diff(rect.x0) as usize;
                tile.write_row(local.x0 as usize, (row - y) as usize, &pixels[start..][..part.width()]);
            }
        };
        let source = match pixels {
            ImagePixels::Bitmap(_) => Source::Nothing,
            ImagePixels::Color(pixels) if style.program.copies_color() => {
                self.pending.flush(s, self.place, self.locks);
                return self.locks.color.iter_mut().flatten().for_each(|tile| copy(pixels, tile));
            }
            ImagePixels::Color(values) | ImagePixels::Depth(values) => {
                copy(values, &mut self.pending.staging);
                if matches!(pixels, ImagePixels::Color(_)) { Source::Color } else { Source::Depth }
            }
        };
        self.pending.open(s, self.place, self.locks, (self.at, mesh, Coverage::Full, source));
        let (room, id) = self.pending.room();
        let count = scan(s, &Shape { edges: [Edge::NONE; 3], rect: local }, id, room);
        if let ImagePixels::Bitmap(bits) = pixels {
            let pitch = rect.width().div_ceil(8);
            // Places left of the bitmap or outside its rows are masked already, so any bits will do there.
            keep_bits(&mut room[..count], |column, row| {
                let (column, row) = (i64::from(x) + column as i64 - i64::from(rect.x0), y + row as i32);
                let at = (row.abs_diff(rect.y0) as usize * pitch).wrapping_add((column >> 3) as usize);
                let byte = |at: usize| u16::from(bits.get(at).copied().unwrap_or(0));
                (byte(at) | byte(at.wrapping_add(1)) << 8) >> (column & 7)
            });
        }
        let corner = Window::load(&self.bins.window_of(mesh)[0]);
        let setup = Setup::new(&[corner; 3], Gradient::default(), Gradient::default());
        // The staging tile holds one image at a time.
        if self.pending.add(count, &setup, primitive, self.at) || source != Source::Nothing {
            self.pending.flush(s, self.place, self.locks);
        }
    }

    fn clear<S: Isa>(&mut self, s: S, target: &Target, clear: &Clear) {
        let part = clear.rect.intersect(self.area);
        let (local, [x, y]) = (self.local(part), self.place.origin);
        let is_whole = |plane: &Plane| part == Rect::new(x, y, TILE as i32, TILE as i32).intersect(plane.bounds());
        self.pending.test(s, self.place, self.locks);
        if let Some((value, mask)) = clear.color {
            if mask == u32::MAX && part == self.area {
                self.pending.discard();
            }
            self.pending.flush(s, self.place, self.locks);
            for (tile, plane) in self.locks.color.iter_mut().flatten().zip(&target.color) {
                clear_tile(s, tile, local, is_whole(plane), value, mask);
            }
        }
        if let (Some(value), Some(tile), Some(plane)) = (clear.depth, &mut self.locks.depth, &target.depth) {
            clear_tile(s, tile, local, is_whole(plane), value, u32::MAX);
        }
        if let (Some((value, mask)), Some(tile), Some(plane)) =
            (clear.stencil, &mut self.locks.stencil, &target.stencil)
        {
            clear_tile(s, tile, local, is_whole(plane), value.into(), u32::from(mask) | !0xff);
        }
    }
}

/// Keeps the fragments whose bit is set. `bits` gives those of a row from a pixel of the tile on, lowest first.
#[inline(always)]
fn keep_bits(spans: &mut [Span], bits: impl Fn(usize, usize) -> u16) {
    for span in spans {
        let (x, y) = (usize::from(span.block % 16) * 4, usize::from(span.block / 16) * 4);
        span.mask &= (0..4).fold(0, |kept, row| kept | (bits(x, y + row) & 15) << (4 * row));
    }
}
