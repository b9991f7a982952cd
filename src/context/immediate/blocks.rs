//! The `glBegin` blocks that have not been drawn yet.
//!
//! Blocks gather, with the pipeline and matrix that they were given under, until a block needs other state, the
//! columns are full, or something else needs the renderer. They are then one draw.

use super::columns::{FillColumn, VertexColumns, WORTH_A_DRAW, append_run, same_bits, whole_primitives};
use super::current::CurrentValues;
use crate::context::geometry::PrimitiveSink;
use crate::gl::{Error, Result};
use crate::math::{Mat4, Vec4};
use crate::vertex::{Attribute, AttributeSet, Pipeline, Run, Topology};
use std::sync::Arc;

/// Vertices in one draw: a few columns of this length stay in the L2 cache. As a multiple of 12, it cuts no separate
/// primitive in two and keeps the winding of a triangle strip.
const CAPACITY: usize = 4092;
/// A cut restarts the stipple of a line, so line strips, loops and polygons may grow to this before they are cut.
const UNCUT_CAPACITY: usize = CAPACITY * 64;

/// The block between `glBegin` and `glEnd`.
#[derive(Clone, Copy)]
struct OpenBlock {
    topology: Topology,
    /// The block's first vertex in the columns.
    start: usize,
    /// How many vertices the columns may have before the block is cut.
    capacity: usize,
    /// Whether the block's beginning has been drawn already.
    cut: bool,
    /// A command such as `glRect` opened the block, and not the program.
    internal: bool,
}

impl OpenBlock {
    /// The topology and first vertex of the part that the columns hold.
    fn undrawn_part(&self) -> (Topology, usize) {
        match self.topology {
            Topology::LineLoop if self.cut => (Topology::LineStrip, self.start + 1),
            topology => (topology, self.start),
        }
    }
}

#[derive(Default)]
pub struct Immediate {
    columns: VertexColumns,
    /// The blocks that have ended.
    runs: Vec<Run>,
    block: Option<OpenBlock>,
    /// `Some` while there are runs or a block.
    pipeline: Option<Arc<Pipeline>>,
    modelview: Mat4,
}

impl Immediate {
    /// Whether a block is open and has had no vertex.
    pub fn block_is_empty(&self) -> bool {
        self.block.is_some_and(|block| !block.cut && block.start == self.columns.len())
    }

    /// The topology of the open block.
    pub fn topology(&self) -> Option<Topology> {
        self.block.map(|block| block.topology)
    }

    /// The attributes that the open block needs.
    pub fn wanted(&self) -> AttributeSet {
        self.columns.wanted()
    }

    #[inline]
    pub fn has_ended_blocks(&self) -> bool {
        !self.runs.is_empty()
    }

    /// Whether there are pending blocks that have this state, with room after them.
    #[inline]
    pub fn has_room_under(&self, pipeline: &Arc<Pipeline>, modelview: &Mat4) -> bool {
        self.pipeline.as_ref().is_some_and(|held| Arc::ptr_eq(held, pipeline))
            && same_bits(&self.modelview.0, &modelview.0)
            && self.columns.len() < CAPACITY
    }

    /// Takes the state of the blocks to come, which read the attributes in `wanted`. No block is pending.
    pub fn restart(
        &mut self,
        current: &mut CurrentValues,
        wanted: AttributeSet,
        pipeline: Arc<Pipeline>,
        modelview: &Mat4,
    ) -> Result {
        self.columns.restart(current, wanted);
        self.columns.reserve(AttributeSet::NONE, CAPACITY)?;
        self.pipeline = Some(pipeline);
        self.modelview = *modelview;
        Ok(())
    }

    #[inline]
    pub fn open_block(&mut self, topology: Topology) {
        self.columns.limit = CAPACITY;
        let start = self.columns.len();
        self.block = Some(OpenBlock { topology, start, capacity: CAPACITY, cut: false, internal: false });
    }

    /// Says that the program did not open the open block, so that [`Immediate::recover`] closes it.
    pub fn mark_block_internal(&mut self) {
        if let Some(block) = &mut self.block {
            block.internal = true;
        }
    }

    /// Makes the next [`Immediate::try_add_vertex`] fail.
    pub fn intercept_next_vertex(&mut self) {
        self.columns.limit = 0;
    }

    /// Adds a vertex to the open block, if there is one and that needs no memory and no draw.
    #[inline(always)]
    pub fn try_add_vertex(&mut self, current: &mut CurrentValues, position: Vec4) -> bool {
        let [x, y, z, w] = position;
        self.columns.try_push(current, position) || self.try_add_changed_vertex(current, x, y, z, w)
    }

    /// Adds a vertex after an attribute without a column was set. As four arguments the position stays in registers,
    /// which keeps the caller's usual path off the stack.
    #[cold]
    #[inline(never)]
    fn try_add_changed_vertex(&mut self, current: &mut CurrentValues, x: f32, y: f32, z: f32, w: f32) -> bool {
        if self.columns.len() >= self.columns.limit {
            return false;
        }
        let changes = self.columns.changes(current);
        (changes.is_empty() || !self.prefers_draw_to_column() && self.columns.add_columns(changes))
            && self.columns.try_push(current, [x, y, z, w])
    }

    pub fn add_vertex(&mut self, current: &mut CurrentValues, sink: &mut PrimitiveSink, position: Vec4) -> Result {
        self.make_room(current, sink, AttributeSet::NONE)?;
        self.columns.try_push(current, position);
        Ok(())
    }

    /// Adds `count` vertices, which take the attributes of `given` from `fill` and the others from `current`.
    pub fn add_vertices(
        &mut self,
        current: &mut CurrentValues,
        sink: &mut PrimitiveSink,
        count: usize,
        given: AttributeSet,
        fill: FillColumn,
    ) -> Result {
        let mut done = 0;
        while done < count {
            self.make_room(current, sink, given)?;
            let step = (count - done).min(self.columns.limit - self.columns.len());
            self.columns.extend(current, given, fill, done, step);
            done += step;
        }
        Ok(())
    }

    /// Ends the open block, if it is whole and follows others, and there is room for its run.
    #[inline]
    pub fn try_end_block(&mut self) -> bool {
        self.block.is_some_and(|block| !block.cut)
            && (1..self.runs.capacity()).contains(&self.runs.len())
            && self.close_block().is_ok()
    }

    pub fn end_block(&mut self, current: &mut CurrentValues, sink: &mut PrimitiveSink) -> Result {
        // A loop that was cut goes on as a strip, which ends with the loop's first vertex.
        let mut closed = Ok(());
        if self.block.is_some_and(|block| block.cut && block.topology == Topology::LineLoop) {
            closed = self.make_room(current, sink, AttributeSet::NONE);
            if closed.is_ok() {
                self.columns.copy_vertex(0, self.columns.len());
            }
        }
        closed.and(self.close_block())
    }

    #[inline]
    fn close_block(&mut self) -> Result {
        self.intercept_next_vertex();
        let Some(block) = self.block.take() else { return Ok(()) };
        let (topology, first) = block.undrawn_part();
        let added = self.add_run(topology, first);
        if self.runs.is_empty() {
            self.pipeline = None;
        }
        added
    }

    /// Makes a run of the vertices from `first` on, and drops any at the end that complete no separate primitive.
    fn add_run(&mut self, topology: Topology, first: usize) -> Result {
        let count = whole_primitives(topology, self.columns.len() - first);
        self.columns.truncate(first + count);
        append_run(&mut self.runs, topology, first, count)
    }

    /// Drops the pending vertices after a command has unwound. A block stays open only if the program opened it.
    pub fn recover(&mut self) {
        self.keep_from(self.columns.len());
        self.intercept_next_vertex();
        self.block =
            self.block.filter(|block| !block.internal).map(|block| OpenBlock { start: 0, cut: false, ..block });
        if self.block.is_none() {
            self.pipeline = None;
        }
    }

    /// Drops the runs, and the vertices before `first`.
    fn keep_from(&mut self, first: usize) {
        self.columns.keep_from(first);
        self.runs.clear();
    }

    /// Whether a new column would cost more than drawing the blocks before the open one.
    fn prefers_draw_to_column(&self) -> bool {
        self.columns.len() > WORTH_A_DRAW && self.block_is_empty()
    }

    /// Lets the open block take at least one more vertex, with the current values and its own for those of `given`.
    fn make_room(&mut self, current: &mut CurrentValues, sink: &mut PrimitiveSink, given: AttributeSet) -> Result {
        let capacity = self.block.ok_or(Error::InvalidOperation("no glBegin came before"))?.capacity;
        let varying = (self.columns.changes(current) | given) & self.columns.wanted();
        let needs_column = !varying.without(self.columns.stored()).is_empty();
        if self.columns.len() >= capacity || needs_column && self.prefers_draw_to_column() {
            self.empty_columns(current, sink)?;
        }
        let more = self.columns.changes(current) | given;
        self.columns.reserve(more, self.block.map_or(capacity, |block| block.capacity))?;
        self.columns.add_columns(more);
        Ok(())
    }

    /// Draws the blocks before the open one, or else lets that one grow, or else cuts it.
    fn empty_columns(&mut self, current: &CurrentValues, sink: &mut PrimitiveSink) -> Result {
        let Some(block) = &mut self.block else { return Ok(()) };
        let cut_shows = matches!(block.topology, Topology::LineStrip | Topology::LineLoop | Topology::Polygon);
        if block.start > 0 {
            self.draw_ended_blocks(current, sink);
        } else if cut_shows && block.capacity < UNCUT_CAPACITY {
            block.capacity *= 2;
        } else {
            let whole = *block;
            block.cut = true;
            self.cut_block(whole, sink)?;
        }
        Ok(())
    }

    /// Draws a block that fills the columns, and keeps the vertices that its next primitives share.
    fn cut_block(&mut self, block: OpenBlock, sink: &mut PrimitiveSink) -> Result {
        let last = self.columns.len() - 1;
        // The seam of a polygon is no boundary: it leaves this piece's last vertex, and the next piece's first.
        let has_seam = block.topology == Topology::Polygon && self.wanted().contains(Attribute::EDGE_FLAG);
        let mut last_flag = [0.0; 4];
        if has_seam {
            self.columns.reserve(AttributeSet::of(Attribute::EDGE_FLAG), block.capacity)?;
            self.columns.add_columns(AttributeSet::of(Attribute::EDGE_FLAG));
            std::mem::swap(&mut self.columns.column_mut(Attribute::EDGE_FLAG)[last], &mut last_flag);
        }
        let (topology, first) = block.undrawn_part();
        self.add_run(if topology == Topology::LineLoop { Topology::LineStrip } else { topology }, first)?;
        self.submit(sink);

        let shared = match block.topology {
            Topology::Points | Topology::Lines | Topology::Triangles | Topology::Quads => 0,
            Topology::LineStrip => 1,
            Topology::TriangleStrip | Topology::QuadStrip => 2,
            Topology::LineLoop | Topology::TriangleFan | Topology::Polygon => {
                self.columns.copy_vertex(0, last - 1);
                2
            }
        };
        self.keep_from(self.columns.len() - shared);
        if has_seam {
            self.columns.column_mut(Attribute::EDGE_FLAG).copy_from_slice(&[[0.0; 4], last_flag]);
        }
        Ok(())
    }

    pub fn draw_ended_blocks(&mut self, current: &CurrentValues, sink: &mut PrimitiveSink) {
        self.submit(sink);
        let Some(block) = &mut self.block else {
            self.keep_from(self.columns.len());
            self.pipeline = None;
            return;
        };
        let start = std::mem::take(&mut block.start);
        self.keep_from(start);
        if self.columns.len() == 0 {
            self.columns.restart(&mut current.clone(), self.wanted());
        }
    }

    fn submit(&self, sink: &mut PrimitiveSink) {
        if let Some(pipeline) = &self.pipeline {
            sink.draw_columns(pipeline, &self.modelview, &self.columns, &self.runs);
        }
    }
}
