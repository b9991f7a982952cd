//! `glBegin`, `glVertex` and `glEnd`.
//!
//! Blocks gather in one batch, with the pipeline and matrix that they were given under, until a block needs other
//! state, the batch is full, or something else needs the renderer.

use super::batch::{Batch, Fill, POSITION, WORTH_A_DRAW, same_bits};
use super::{Inputs, TOPOLOGIES, current};
use crate::context::{Context, Dirty};
use crate::gl::{Error, GLenum, Result, require};
use crate::math::{Mat4, Vec4};
use crate::vertex::{Attribute, AttributeSet, Elements, Geometry, Input, Pipeline, Topology};
use std::sync::Arc;

/// Vertices in a batch: a few columns of it stay in the L2 cache. As a multiple of 12, it cuts no separate primitive
/// in two and keeps the winding of a triangle strip.
const CAPACITY: usize = 4092;
/// A cut restarts the stipple of a line, so line strips, loops and polygons may grow to this before they are cut.
const UNCUT_CAPACITY: usize = CAPACITY * 64;

#[derive(Clone, Copy)]
struct Block {
    topology: Topology,
    /// Its first vertex in the batch.
    start: usize,
    /// How many vertices the batch may have before this block is cut.
    capacity: usize,
    /// Whether its beginning has been drawn already.
    cut: bool,
}

#[derive(Default)]
pub(super) struct Immediate {
    batch: Batch,
    block: Option<Block>,
    /// The open block is that of [`Context::draw_block`], and not of the program.
    is_drawing_block: bool,
    /// `Some` while there are runs or a block.
    pipeline: Option<Arc<Pipeline>>,
    modelview: Mat4,
}

impl Immediate {
    /// Whether a block is open and has had no vertex.
    pub fn block_is_empty(&self) -> bool {
        self.block.is_some_and(|block| !block.cut && block.start == self.batch.len())
    }

    pub fn topology(&self) -> Option<Topology> {
        self.block.map(|block| block.topology)
    }

    /// The attributes that the open block needs.
    pub fn wanted(&self) -> AttributeSet {
        self.batch.wanted()
    }

    /// Sends the next vertex down the slow path.
    pub fn intercept_next_vertex(&mut self) {
        self.batch.limit = 0;
    }

    /// Whether a new column would cost more than drawing the blocks before this one.
    fn is_better_drawn(&self) -> bool {
        self.batch.len() > WORTH_A_DRAW && self.block_is_empty()
    }
}

/// The corners of `glRect`, in order.
pub(super) fn rect_corners([x1, y1]: [f32; 2], [x2, y2]: [f32; 2]) -> [Vec4; 4] {
    [[x1, y1], [x2, y1], [x2, y2], [x1, y2]].map(|[x, y]| [x, y, 0.0, 1.0])
}

impl Context {
    /// gl: `Begin inside fast=try_begin compile=compile_begin`
    pub fn begin(&mut self, mode: GLenum) -> Result {
        require(!self.inside_begin_end, Error::InvalidOperation(""))?;
        self.begin_block(TOPOLOGIES.parse(mode)?)
    }

    /// Opens a block if it joins those that are pending.
    #[inline]
    pub fn try_begin(&mut self, mode: GLenum) -> bool {
        let ready = !self.inside_begin_end && self.dirty == Dirty::NONE && self.geometry.is_rendering();
        let topology = TOPOLOGIES.parse(mode).ok().filter(|_| ready && self.continues_batch());
        topology.map(|topology| self.open_block(topology)).is_some()
    }

    /// Whether there are pending blocks, with room after them and the state that was last validated.
    #[inline]
    fn continues_batch(&self) -> bool {
        let immediate = &self.geometry.immediate;
        immediate.pipeline.as_ref().is_some_and(|held| Arc::ptr_eq(held, self.drawing_pipeline()))
            && same_bits(&immediate.modelview.0, &self.transform.modelview().0)
            && immediate.batch.len() < CAPACITY
    }

    /// Opens a block. None is open.
    pub(super) fn begin_block(&mut self, topology: Topology) -> Result {
        let wanted = self.prepare_to_draw()?;
        if !self.continues_batch() {
            self.flush_vertices();
            self.geometry.immediate.batch.restart(&mut self.geometry.current, wanted);
            self.geometry.immediate.batch.reserve(AttributeSet::default(), CAPACITY)?;
            self.geometry.immediate.pipeline = Some(self.drawing_pipeline().clone());
            self.geometry.immediate.modelview = *self.transform.modelview();
        }
        self.open_block(topology);
        Ok(())
    }

    #[inline]
    fn open_block(&mut self, topology: Topology) {
        let immediate = &mut self.geometry.immediate;
        immediate.batch.limit = CAPACITY;
        immediate.block = Some(Block { topology, start: immediate.batch.len(), capacity: CAPACITY, cut: false });
        self.inside_begin_end = true;
    }

    /// gl: `End inside fast=try_end compile=compile_end`
    pub fn end(&mut self) -> Result {
        require(self.inside_begin_end, Error::InvalidOperation(""))?;
        self.end_with_elements()
    }

    /// Ends a plain block that follows others, which needs no memory and lets go of none.
    #[inline]
    pub fn try_end(&mut self) -> bool {
        let Immediate { block, batch, .. } = &self.geometry.immediate;
        block.is_some_and(|block| !block.cut)
            && (1..batch.runs.capacity()).contains(&batch.runs.len())
            && !self.geometry.elements.are_open()
            && self.end_block().is_ok()
    }

    pub(super) fn end_block(&mut self) -> Result {
        let closed = self.close_cut_loop();
        self.inside_begin_end = false;
        let immediate = &mut self.geometry.immediate;
        immediate.is_drawing_block = false;
        immediate.intercept_next_vertex();
        let Some(block) = immediate.block.take() else { return Ok(()) };
        let (topology, first) = block.piece();
        let added = immediate.batch.add_run(topology, first);
        if immediate.batch.runs.is_empty() {
            immediate.pipeline = None;
        }
        closed.and(added)
    }

    /// Drops the pending vertices after a command has unwound. A block stays open only if the program opened it.
    pub(in crate::context) fn recover_geometry(&mut self) {
        let immediate = &mut self.geometry.immediate;
        immediate.batch.keep_from(immediate.batch.len());
        immediate.intercept_next_vertex();
        immediate.block.take_if(|_| std::mem::take(&mut immediate.is_drawing_block));
        match &mut immediate.block {
            Some(block) => (block.start, block.cut) = (0, false),
            None => (immediate.pipeline, self.inside_begin_end) = (None, false),
        }
        self.geometry.elements = Default::default();
        self.geometry.current.touched = current::ALL;
    }

    /// A loop that was cut goes on as a strip, which ends with the loop's first vertex.
    #[inline]
    fn close_cut_loop(&mut self) -> Result {
        if self.geometry.immediate.block.is_some_and(|block| block.cut && block.topology == Topology::LineLoop) {
            self.make_room(AttributeSet::default())?;
            let batch = &mut self.geometry.immediate.batch;
            batch.copy_vertex(0, batch.len());
        }
        Ok(())
    }

    /// gl: `Vertex{2,3,4}{s,i,f,d}{,v} inside fast=try_vertex fast_compile=try_compile_vertex compile=compile_vertex`
    pub fn vertex(&mut self, position: Vec4) -> Result {
        if !self.try_vertex(position) && self.inside_begin_end {
            self.fetch_held_elements()?;
            self.make_room(AttributeSet::default())?;
            self.geometry.immediate.batch.try_push(&self.geometry.current, position);
        }
        Ok(())
    }

    #[inline(always)]
    pub fn try_vertex(&mut self, position: Vec4) -> bool {
        let [x, y, z, w] = position;
        self.geometry.immediate.batch.try_push(&self.geometry.current, position) || self.try_changed_vertex(x, y, z, w)
    }

    /// Adds a vertex after an attribute without a column was set, if that needs no memory and no draw. As four
    /// arguments the position stays in registers, which keeps the caller's usual path off the stack.
    #[cold]
    #[inline(never)]
    fn try_changed_vertex(&mut self, x: f32, y: f32, z: f32, w: f32) -> bool {
        let immediate = &mut self.geometry.immediate;
        let current = &mut self.geometry.current;
        if immediate.batch.len() >= immediate.batch.limit {
            return false;
        }
        let changes = immediate.batch.changes(current);
        (changes.is_empty() || !immediate.is_better_drawn() && immediate.batch.widen(changes))
            && immediate.batch.try_push(current, [x, y, z, w])
    }

    /// Adds `count` vertices to the open block. `fill` has the attributes of `given`, the position among them; the
    /// others are current, and no current value changes.
    pub(super) fn add_vertices(&mut self, count: usize, given: AttributeSet, fill: Fill) -> Result {
        let mut done = 0;
        while done < count {
            self.make_room(given)?;
            let batch = &mut self.geometry.immediate.batch;
            let step = (count - done).min(batch.limit - batch.len());
            batch.extend(&self.geometry.current, given, fill, done, step);
            done += step;
        }
        Ok(())
    }

    /// Draws a whole block, as [`Context::add_vertices`] describes it.
    pub(super) fn draw_block(&mut self, topology: Topology, count: usize, given: AttributeSet, fill: Fill) -> Result {
        self.begin_block(topology)?;
        self.geometry.immediate.is_drawing_block = true;
        let added = self.add_vertices(count, given, fill);
        self.end_block().and(added)
    }

    /// gl: `Rect{s,i,f,d}{,v} compile=compile_rect`
    pub fn rect(&mut self, from: [f32; 2], to: [f32; 2]) -> Result {
        let corners = rect_corners(from, to);
        self.draw_block(Topology::Polygon, corners.len(), POSITION, &|_, first, out| {
            out.copy_from_slice(&corners[first..][..out.len()]);
        })
    }

    /// Lets the open block take at least one more vertex, with the current values and its own for those of `given`.
    fn make_room(&mut self, given: AttributeSet) -> Result {
        let immediate = &mut self.geometry.immediate;
        let capacity = immediate.block.ok_or(Error::InvalidOperation(""))?.capacity;
        let changes = immediate.batch.changes(&mut self.geometry.current);
        let widens = (changes.0 | given.0) & immediate.batch.wanted().0 & !immediate.batch.stored().0 != 0;
        if immediate.batch.len() >= capacity || widens && immediate.is_better_drawn() {
            self.empty_batch()?;
        }
        let immediate = &mut self.geometry.immediate;
        let more = AttributeSet(immediate.batch.changes(&mut self.geometry.current).0 | given.0);
        immediate.batch.reserve(more, immediate.block.map_or(capacity, |block| block.capacity))?;
        immediate.batch.widen(more);
        Ok(())
    }

    /// Draws the blocks before the open one, or else lets that one grow, or else cuts it.
    fn empty_batch(&mut self) -> Result {
        let Some(block) = &mut self.geometry.immediate.block else { return Ok(()) };
        let cut_shows = matches!(block.topology, Topology::LineStrip | Topology::LineLoop | Topology::Polygon);
        if block.start > 0 {
            self.draw_runs();
        } else if cut_shows && block.capacity < UNCUT_CAPACITY {
            block.capacity *= 2;
        } else {
            let whole = *block;
            block.cut = true;
            self.cut_block(whole)?;
        }
        Ok(())
    }

    /// Draws a block that fills the batch, and keeps the vertices that its next primitives share.
    fn cut_block(&mut self, block: Block) -> Result {
        let batch = &mut self.geometry.immediate.batch;
        let last = batch.len() - 1;
        // The seam of a polygon is no boundary: it leaves this piece's last vertex, and the next piece's first.
        let seam = block.topology == Topology::Polygon && batch.wanted().contains(Attribute::EDGE_FLAG);
        let mut hidden = [0.0; 4];
        if seam {
            batch.reserve(AttributeSet::of(Attribute::EDGE_FLAG), block.capacity)?;
            batch.widen(AttributeSet::of(Attribute::EDGE_FLAG));
            std::mem::swap(&mut batch.column_mut(Attribute::EDGE_FLAG)[last], &mut hidden);
        }
        let (topology, first) = block.piece();
        batch.add_run(if topology == Topology::LineLoop { Topology::LineStrip } else { topology }, first)?;
        self.submit_batch();

        let batch = &mut self.geometry.immediate.batch;
        let shared = match block.topology {
            Topology::Points | Topology::Lines | Topology::Triangles | Topology::Quads => 0,
            Topology::LineStrip => 1,
            Topology::TriangleStrip | Topology::QuadStrip => 2,
            Topology::LineLoop | Topology::TriangleFan | Topology::Polygon => {
                batch.copy_vertex(0, last - 1);
                2
            }
        };
        batch.keep_from(batch.len() - shared);
        if seam {
            batch.column_mut(Attribute::EDGE_FLAG).copy_from_slice(&[[0.0; 4], hidden]);
        }
        Ok(())
    }

    /// Draws the blocks that have ended.
    #[inline]
    pub(in crate::context) fn flush_vertices(&mut self) {
        if !self.geometry.immediate.batch.runs.is_empty() {
            self.draw_runs();
        }
    }

    fn draw_runs(&mut self) {
        self.submit_batch();
        let immediate = &mut self.geometry.immediate;
        let Some(block) = &mut immediate.block else {
            immediate.batch.keep_from(immediate.batch.len());
            immediate.pipeline = None;
            return;
        };
        immediate.batch.keep_from(std::mem::take(&mut block.start));
        if immediate.batch.len() == 0 {
            let wanted = immediate.batch.wanted();
            immediate.batch.restart(&mut self.geometry.current.clone(), wanted);
        }
    }

    fn submit_batch(&mut self) {
        let Immediate { batch, pipeline, modelview, .. } = &self.geometry.immediate;
        let (Some(pipeline), Some(last)) = (pipeline, batch.runs.last()) else { return };
        let column = |attribute| (attribute, Input::Floats { data: batch.column(attribute), stride: 1 });
        let inputs: Inputs = batch.stored().iter().map(column).collect();
        let geometry = Geometry {
            current: batch.constants.values(),
            arrays: &inputs,
            vertices: 0..last.first + last.count,
            elements: Elements::Borrowed { runs: &batch.runs, indices: None },
        };
        self.geometry.output.draw(&mut self.queue, pipeline, modelview, &geometry);
    }
}

impl Block {
    /// The topology and first vertex of the part that the batch holds.
    fn piece(&self) -> (Topology, usize) {
        match self.topology {
            Topology::LineLoop if self.cut => (Topology::LineStrip, self.start + 1),
            topology => (topology, self.start),
        }
    }
}
