//! What one geometry job leaves for the tiles: primitives in drawing order, their vertices, and a list for each tile.

use super::outline::ConvexOutline;
use super::{Clear, ImagePixels, RasterState, TileOp, WindowVertex, line};
use crate::fragment::FragmentPipeline;
use crate::image::TILE;
use crate::math::{Rect, Vec4};
use crate::memory::{Arena, FilledVertices, push, reserve};
use std::ops::Range;
use std::sync::Arc;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Triangle,
    SmoothTriangle,
    Line,
    Point,
    Command,
    /// Drawn by the layer above; see [`super::deferred`].
    Deferred,
}

impl Kind {
    #[inline(always)]
    pub fn is_triangle(self) -> bool {
        matches!(self, Kind::Triangle | Kind::SmoothTriangle)
    }
}

/// Sixteen bytes, because a frame may hold a million.
#[derive(Clone, Copy, Debug, Default, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct Primitive {
    /// Counted from the start of the mesh. The last gives the colour for flat shading, and a triangle runs
    /// anticlockwise. A command or a deferred primitive has its number here.
    pub(super) vertices: [u32; 3],
    /// From the top: 16 bits of mesh, 3 of kind, 1 for facing back, and 12 of detail.
    bits: u32,
}

impl Primitive {
    /// The bit of the last word that says whether it faces back.
    pub const BACK_FACING_BIT: u32 = 12;

    /// `group` comes from [`Binner::bits`].
    #[inline(always)]
    pub(super) fn new(vertices: [u32; 3], group: u32, back_facing: bool, detail: u32) -> Primitive {
        Primitive { vertices, bits: group | u32::from(back_facing) << Primitive::BACK_FACING_BIT | detail & 0xfff }
    }

    /// A triangle whose corners are in the order of its draw.
    #[inline(always)]
    pub(super) fn triangle([a, b, c]: [u32; 3], group: u32, clockwise: bool, front_is_clockwise: bool) -> Primitive {
        let swapped = (u64::from(a) | u64::from(b) << 32).rotate_left(32 * u32::from(clockwise));
        Primitive::new([swapped as u32, (swapped >> 32) as u32, c], group, clockwise != front_is_clockwise, 0)
    }

    /// Equal for primitives of one mesh and kind.
    #[inline(always)]
    pub(super) fn group(&self) -> u32 {
        self.bits >> 13
    }

    #[inline(always)]
    pub(super) fn mesh(&self) -> usize {
        (self.bits >> 16) as usize
    }

    #[inline(always)]
    pub(super) fn kind(&self) -> Kind {
        match self.bits >> 13 & 7 {
            0 => Kind::Triangle,
            1 => Kind::SmoothTriangle,
            2 => Kind::Line,
            3 => Kind::Point,
            4 => Kind::Command,
            _ => Kind::Deferred,
        }
    }

    #[inline(always)]
    pub(super) fn back_facing(&self) -> bool {
        self.bits >> Primitive::BACK_FACING_BIT & 1 != 0
    }

    /// A smooth triangle's boundary edges, a line's stipple counter, or a point's size in sixteenths.
    #[inline(always)]
    pub(super) fn detail(&self) -> u32 {
        self.bits & 0xfff
    }
}

/// Where one attribute of a mesh's vertices is.
#[derive(Clone, Debug)]
pub enum Stream {
    /// Vertex `v` is at `start + v * step` in [`Bins::vertices`].
    Own {
        start: u32,
        step: u32,
    },
    /// Vertex `v` is at `start + v * step` among the vertices that clipping made.
    Clipped {
        start: u32,
        step: u32,
    },
    Shared(FilledVertices),
}

impl Stream {
    /// The values, and the step from a vertex to the next. `arena` is the one that the stream names, if it names one.
    #[inline(always)]
    pub fn values<'a>(&'a self, arena: &'a [Vec4]) -> (&'a [Vec4], usize) {
        match *self {
            Stream::Own { start, step } | Stream::Clipped { start, step } => (&arena[start as usize..], step as usize),
            Stream::Shared(ref filled) => (filled.values(), filled.width()),
        }
    }
}

/// Work for tiles that is not a primitive.
#[derive(Clone)]
pub enum Command {
    Clear(Clear),
    /// The raster position is the one vertex of its mesh.
    PixelRectangle {
        rect: Rect,
        pixels: ImagePixels,
    },
    Op(Rect, Arc<dyn TileOp>),
}

/// What the primitives of a draw share.
pub(super) struct DrawState {
    pub raster: Arc<RasterState>,
    pub pipeline: Arc<FragmentPipeline>,
    /// The pixels that may be drawn.
    pub bounds: Rect,
    /// The part of them in the viewport. That is all the clipping that most polygons get.
    pub polygon_bounds: Rect,
    /// Polygons are antialiased. With depth writes that could only leave seams between them, so it is then off.
    pub smooth_polygons: bool,
    /// Filled polygons have no antialiasing or stipple.
    pub plain_polygons: bool,
    /// Lines have no antialiasing, multisampling or stipple.
    pub plain_lines: bool,
    /// Half of the width of lines as they are scanned, in subpixels.
    pub half_width: i32,
}

/// Vertices that have the same streams, and a draw state. The streams are: the [`WindowVertex`] position; the colours; the fog
/// distance, if there is fog; and the coordinates of each texture stage. A colour is a `PackedColor` for the front
/// and one for the back; a secondary colour follows its primary in the same stream. For a fragment program, one
/// stream after the position has all its rows.
#[derive(Clone, Copy)]
pub(super) struct Mesh {
    pub draw_state: u16,
    pub streams: u16,
    pub first_stream: u32,
}

/// The tiles that a rectangle touches: first and last column, then row.
#[derive(Clone, Copy)]
pub(super) struct TileRange(pub [u8; 4]);

impl TileRange {
    /// Whether it pays to find which of the tiles a shape really touches.
    #[inline(always)]
    pub fn is_large(self) -> bool {
        let [x0, x1, y0, y1] = self.0.map(u32::from);
        (x1 - x0) * (y1 - y0) > 2
    }

    /// `rect` is within the target and not empty.
    #[inline(always)]
    pub fn of(rect: Rect) -> TileRange {
        TileRange([rect.x0, rect.x1 - 1, rect.y0, rect.y1 - 1].map(|c| (c as usize / TILE) as u8))
    }
}

/// The output of a geometry job.
#[derive(Default)]
pub struct Bins {
    pub vertices: Arena<Vec4>,
    pub binner: Binner,
}

/// All of [`Bins`] but the vertices, which its methods borrow.
#[derive(Default)]
pub struct Binner {
    /// The window positions of the vertices that clipping made.
    pub clipped_positions: Arena<Vec4>,
    /// The other streams of those vertices, side by side.
    pub clipped_attributes: Arena<Vec4>,
    /// The mesh that primitives are added to.
    pub mesh: u16,
    pub(super) draw_states: Vec<DrawState>,
    pub(super) meshes: Vec<Mesh>,
    pub(super) streams: Vec<Stream>,
    pub(super) primitives: Arena<Primitive>,
    pub(super) commands: Vec<Command>,
    target: Rect,
    columns: usize,
    /// In drawing order: a tile, and the first and the end of some consecutive primitives in it.
    touches: Vec<[u32; 3]>,
    pub(super) triangles: u64,
    /// The primitives of `touches`, sorted by tile, and where each tile's end.
    sorted: Arena<u32>,
    ends: Vec<u32>,
}

impl Bins {
    /// Empties the bins, releasing all state that they hold.
    pub fn clear(&mut self) {
        let binner = &mut self.binner;
        self.vertices.truncate(0);
        binner.clipped_positions.truncate(0);
        binner.clipped_attributes.truncate(0);
        binner.sorted.truncate(0);
        binner.draw_states.clear();
        binner.meshes.clear();
        binner.streams.clear();
        binner.primitives.truncate(0);
        binner.commands.clear();
        binner.touches.clear();
        binner.ends.clear();
        binner.triangles = 0;
    }

    /// Roughly the memory in use.
    pub fn bytes(&self) -> usize {
        let Binner { clipped_positions, clipped_attributes, primitives, touches, streams, .. } = &self.binner;
        let clipped = clipped_positions.len() + clipped_attributes.len();
        16 * (self.vertices.len() + clipped + primitives.len() + touches.len()) + 32 * streams.len()
    }

    /// Roughly the memory that is held.
    pub fn capacity(&self) -> usize {
        let Binner { clipped_positions, clipped_attributes, primitives, touches, .. } = &self.binner;
        let clipped = clipped_positions.bytes() + clipped_attributes.bytes();
        self.vertices.bytes() + clipped + primitives.bytes() + 12 * touches.capacity()
    }
}

impl Binner {
    /// Prepares empty bins for a target of this size.
    pub fn begin(&mut self, width: usize, height: usize) {
        self.target = Rect::new(0, 0, width as i32, height as i32);
        self.columns = width.div_ceil(TILE);
    }

    /// Sets the state of the meshes that follow. Returns whether it leaves any pixel to draw.
    pub fn set_draw_state(
        &mut self,
        raster: &Arc<RasterState>,
        pipeline: &Arc<FragmentPipeline>,
        viewport: Rect,
    ) -> bool {
        let bounds = raster.scissor.intersect(self.target);
        let polygon_bounds = bounds.intersect(viewport);
        let same = |last: &DrawState| {
            Arc::ptr_eq(&last.raster, raster)
                && Arc::ptr_eq(&last.pipeline, pipeline)
                && last.polygon_bounds == polygon_bounds
        };
        if !self.draw_states.last().is_some_and(same) {
            let smooth_polygons = raster.polygon_smooth && !pipeline.state.depth.is_some_and(|depth| depth.write);
            let plain_polygons = !(smooth_polygons || raster.polygon_stipple.is_some());
            let plain_lines = !(raster.line_smooth || raster.multisample || raster.line_stipple.is_some());
            let half_width = line::half_width(raster);
            let raster = raster.clone();
            let pipeline = pipeline.clone();
            push(
                &mut self.draw_states,
                DrawState {
                    raster,
                    pipeline,
                    bounds,
                    polygon_bounds,
                    smooth_polygons,
                    plain_polygons,
                    plain_lines,
                    half_width,
                },
            );
        }
        !bounds.is_empty()
    }

    #[inline(always)]
    pub(super) fn draw_state(&self) -> &DrawState {
        self.draw_states.last().expect("a draw state is set before any primitive")
    }

    /// Starts a mesh in the current draw state, and makes it the one that primitives are added to.
    pub fn add_mesh(&mut self, streams: impl Iterator<Item = Stream>) {
        self.mesh =
            u16::try_from(self.meshes.len()).expect("a batch has at most two meshes for each chunk of primitives");
        let draw_state = self.draw_states.len() as u16 - 1;
        let first_stream = self.streams.len();
        streams.for_each(|stream| push(&mut self.streams, stream));
        let streams = (self.streams.len() - first_stream) as u16;
        push(&mut self.meshes, Mesh { draw_state, streams, first_stream: first_stream as u32 });
    }

    /// Adds a command. A pixel rectangle belongs to the current mesh.
    pub fn command(&mut self, command: Command) {
        let (Command::Clear(Clear { rect, .. }) | Command::PixelRectangle { rect, .. } | Command::Op(rect, _)) =
            command;
        let rect = rect.intersect(self.target);
        if !rect.is_empty() {
            let number = self.commands.len() as u32;
            push(&mut self.commands, command);
            self.add(Kind::Command, [number; 3], false, 0, TileRange::of(rect), || None::<([WindowVertex; 0], i32)>);
        }
    }

    /// What a primitive of the current mesh and this kind starts from.
    #[inline(always)]
    pub(super) fn bits(&self, kind: Kind) -> u32 {
        u32::from(self.mesh) << 16 | (kind as u32) << 13
    }

    /// Adds a primitive. The last two arguments are those of [`Binner::touch`].
    #[inline(always)]
    pub(super) fn add<const N: usize>(
        &mut self,
        kind: Kind,
        vertices: [u32; 3],
        back_facing: bool,
        detail: u32,
        tiles: TileRange,
        outline: impl FnOnce() -> Option<([WindowVertex; N], i32)>,
    ) {
        let number = self.primitives.len() as u32;
        let bits = self.bits(kind);
        self.primitives.grow(1)[0] = Primitive::new(vertices, bits, back_facing, detail);
        self.triangles += u64::from(kind.is_triangle());
        self.touch(number..number + 1, tiles, outline);
    }

    /// Enters primitives in the tiles of `tiles`. Where those are many, `outline` may give the corners of a convex
    /// shape and a margin in pixels, and tiles that are not that near it are left out.
    #[inline(always)]
    pub(super) fn touch<const N: usize>(
        &mut self,
        numbers: Range<u32>,
        tiles: TileRange,
        outline: impl FnOnce() -> Option<([WindowVertex; N], i32)>,
    ) {
        let [x0, x1, y0, y1] = tiles.0.map(usize::from);
        if x0 == x1 && y0 == y1 {
            let tile = (y0 * self.columns + x0) as u32;
            return match self.touches.last_mut() {
                Some([last, _, end]) if (*last, *end) == (tile, numbers.start) => *end = numbers.end,
                _ => push(&mut self.touches, [tile, numbers.start, numbers.end]),
            };
        }
        let outline = if tiles.is_large() { outline().map(ConvexOutline::new) } else { None };
        reserve(&mut self.touches, (x1 + 1 - x0) * (y1 + 1 - y0));
        for row in y0..y1 + 1 {
            let (first, last) = outline.as_ref().map_or((x0, x1), |outline| outline.columns(row));
            let tiles = row * self.columns + first.max(x0)..row * self.columns + last.min(x1) + 1;
            self.touches.extend(tiles.map(|tile| [tile as u32, numbers.start, numbers.end]));
        }
    }

    /// Sorts the primitives into tiles. Nothing may be added afterwards.
    pub fn finish(&mut self) {
        let tiles = self.columns * self.target.height().div_ceil(TILE);
        reserve(&mut self.ends, tiles);
        self.ends.resize(tiles, 0);
        for &[tile, first, end] in &self.touches {
            self.ends[tile as usize] += end - first;
        }
        let mut total = 0;
        for end in &mut self.ends {
            total += std::mem::replace(end, total);
        }
        let sorted = self.sorted.grow(total as usize);
        for &[tile, first, end] in &self.touches {
            let at = &mut self.ends[tile as usize];
            let places = &mut sorted[*at as usize..];
            let count = (end - first) as usize;
            let mut four = |at: usize| places[at..at + 4].copy_from_slice(&[0, 1, 2, 3].map(|i| first + at as u32 + i));
            if count >= 4 {
                (0..count - 4).step_by(4).for_each(&mut four);
                four(count - 4);
            } else {
                [0, count / 2, count - 1].into_iter().for_each(|i| places[i] = first + i as u32);
            }
            *at += end - first;
        }
    }

    /// The numbers of the primitives in a tile, in drawing order.
    #[inline(always)]
    pub fn in_tile(&self, tile: usize) -> &[u32] {
        let start = tile.checked_sub(1).and_then(|before| self.ends.get(before)).copied().unwrap_or(0);
        self.ends.get(tile).map_or(&[], |&end| &self.sorted[start as usize..end as usize])
    }

    pub fn triangles(&self) -> u64 {
        self.triangles
    }

    /// The number of primitives so far.
    pub fn primitives(&self) -> usize {
        self.primitives.len()
    }
}
