//! Turns the primitives of one [`Bins`] into the spans of one tile.

mod lines;
mod pixels;
mod plain_lines;
mod tested;
mod triangles;

pub use tested::TestedSpans;

use super::bins::{Bins, DrawState, Primitive};
use super::queue::SpanQueue;
use super::run::SpanRun;
use super::scan::{Shape, scan};
use super::setup::{PrimitivePlanes, TriangleSetup};
use super::tile_view::{LockedTiles, TileView};
use crate::math::Rect;
use crate::simd::prelude::*;

pub struct Walk<'a, 'b> {
    pub view: TileView<'a>,
    pub bins: &'a Bins,
    /// The place of `bins` in `view`.
    pub place: usize,
    pub queue: &'a mut SpanQueue,
    pub tiles: &'a mut LockedTiles<'b>,
    /// Memory for the triangles that are set up together.
    pub group: &'a mut TriangleSetup,
}

impl<'a> Walk<'a, '_> {
    /// Begins the run that `primitive` belongs in, and returns its state.
    #[inline(always)]
    fn open<S: Isa>(&mut self, s: S, primitive: &Primitive) -> &'a DrawState {
        let draw_state = self.bins.draw_state_of(primitive.mesh());
        let run = SpanRun::new(self.place, primitive.mesh(), draw_state.coverage(primitive.kind()));
        self.queue.open(s, self.view, self.tiles, run);
        draw_state
    }

    /// Cuts a shape whose rectangle is in window coordinates to `bounds`, and to the tile.
    #[inline(always)]
    fn within<const EDGES: usize>(&self, shape: Shape<EDGES>, bounds: Rect) -> Shape<EDGES> {
        Shape { rect: self.view.to_tile(shape.rect.intersect(bounds)), ..shape }
    }

    /// Writes the spans of a shape, and returns how many there are.
    #[inline(always)]
    fn scan<S: Isa, const EDGES: usize>(&mut self, s: S, shape: &Shape<EDGES>, number: usize) -> usize {
        if shape.rect.is_empty() { 0 } else { scan(s, shape, &mut self.queue.writer(number)) }
    }

    /// Gives one primitive a number, and stores its planes under it.
    #[inline(always)]
    pub(super) fn enter<S: Isa>(&mut self, s: S, primitive: &Primitive, planes: PrimitivePlanes) -> usize {
        let number = self.queue.free_numbers(s, self.view, self.tiles);
        self.queue.next_number = number + 1;
        self.queue.data.table.primitives[number] = *primitive;
        self.queue.data.table.set_mesh::<1>(number, self.place, primitive.group());
        planes.store(&mut self.queue.data.planes, number);
        number
    }
}
