//! The commands that draw from arrays. Each describes its primitives in a [`Request`], so that an error leaves nothing
//! drawn; the request is then compiled, drawn, or both.
//!
//! An array has no length, so each command is `unsafe`: the enabled arrays must hold the elements that it names, and
//! those that the program has promised.
#![allow(unsafe_code, clippy::missing_safety_doc, clippy::undocumented_unsafe_blocks, unsafe_op_in_unsafe_fn)]

use super::batch::Fill;
use super::buffer::{IndexList, SharedIndices};
use super::promises::{Feed, span};
use super::{Inputs, TOPOLOGIES, current};
use crate::context::{Context, Listed};
use crate::gl::{self, ClientAddress, ClientPtr, Error, GLenum, Result, Tokens, require};
use crate::simd::Level;
use crate::vertex::fetch::{IndexType, Strided};
use crate::vertex::{ArraySource, Attribute, AttributeSet, Elements, Input, Primitives, Run, Topology};
use std::ops::Range;
use std::sync::Arc;

const INDEX_TYPES: Tokens<IndexType> = Tokens(&[
    (gl::UNSIGNED_SHORT, IndexType::Short),
    (gl::UNSIGNED_INT, IndexType::Int),
    (gl::UNSIGNED_BYTE, IndexType::Byte),
]);

/// Dynamic draws with no more elements than this join the immediate-mode batch.
const SMALL_DRAW: usize = 32;
/// Dynamic draws of more vertices than this go through that batch in pieces, which bounds their memory.
pub(super) const HUGE_DRAW: usize = 1 << 20;

/// The primitives of one command.
#[derive(Default)]
pub(super) struct Request {
    runs: Vec<Run>,
    /// Empty if the elements are the vertices themselves.
    indices: Vec<u32>,
    /// Stands for both, when the indices of a buffer are cached.
    shared: Option<Arc<Primitives>>,
    vertices: Range<u32>,
}

/// An enabled array, for the length of a command.
pub(super) struct Column {
    pub attribute: Attribute,
    pub source: Strided<'static>,
    feed: Feed,
}

impl Column {
    fn input(&self) -> Input<'_> {
        match &self.feed {
            Feed::Cached { array, .. } => Input::Static(array),
            Feed::Now => Input::Source(&self.source),
        }
    }
}

/// Takes a whole block of vertices: [`Context::draw_block`], or its counterpart for lists.
type BlockSink = fn(&mut Context, Topology, usize, AttributeSet, Fill) -> Result;

impl Request {
    fn add_run(&mut self, topology: Topology, first: usize, count: usize, vertices: Range<u32>) -> Result {
        if count > 0 {
            require(u32::try_from(first.saturating_add(count)).is_ok(), Error::OutOfMemory)?;
            self.runs.try_reserve(1)?;
            self.runs.push(Run { topology, first: first as u32, count: count as u32 });
            self.vertices = span(&self.vertices, &vertices);
        }
        Ok(())
    }

    fn add_range(&mut self, mode: GLenum, first: i32, count: i32) -> Result {
        let count = gl::length(count)?;
        let topology = TOPOLOGIES.parse(mode)?;
        let first = gl::length(first)?;
        self.add_run(topology, first, count, first as u32..(first + count) as u32)
    }

    pub fn add_indices(&mut self, level: Level, topology: Topology, kind: IndexType, bytes: &[u8]) -> Result {
        let first = self.indices.len();
        let vertices = kind.append(level, bytes, &mut self.indices)?;
        self.add_run(topology, first, self.indices.len() - first, vertices)
    }

    fn parts(&self) -> (&[Run], Option<&[u32]>) {
        match &self.shared {
            Some(shared) => (&shared.runs, shared.indices.as_deref()),
            None => (&self.runs, Some(&self.indices[..]).filter(|indices| !indices.is_empty())),
        }
    }

    fn elements(&self) -> Elements<'_> {
        let (runs, indices) = self.parts();
        self.shared.as_ref().map_or(Elements::Borrowed { runs, indices }, Elements::Shared)
    }

    /// Leaves out the vertices that some array does not have. Returns whether any is left.
    fn fit(&mut self, columns: &[Column]) -> bool {
        let limit = columns.iter().map(|column| column.source.pointer().limit()).min().unwrap_or(0);
        if self.vertices.end > limit && self.indices.is_empty() {
            self.runs.iter_mut().for_each(|run| run.count = run.count.min(limit.saturating_sub(run.first)));
        }
        self.vertices.end = self.vertices.end.min(limit);
        !self.vertices.is_empty() && columns.first().is_some_and(|column| column.attribute == Attribute::POSITION)
    }

    /// Whether it is cheaper to read a vertex for each element than to give the renderer the arrays.
    fn is_better_expanded(&self, columns: &[Column]) -> bool {
        let dynamic = columns.iter().filter(|column| matches!(column.feed, Feed::Now)).count();
        let elements = self.parts().0.iter().fold(0_usize, |sum, run| sum.saturating_add(run.count as usize));
        // Expanding gives up the transformed vertices that static positions bring.
        let waste_allowed = if matches!(columns[0].feed, Feed::Now) { 3 } else { 32 };
        let vertices = self.vertices.len();
        dynamic == columns.len() && elements <= SMALL_DRAW
            || dynamic > 0 && (vertices / waste_allowed > elements + SMALL_DRAW || vertices > HUGE_DRAW)
    }
}

/// The modes of the commands that take several: `pointer` has one every `stride` bytes.
unsafe fn mode_at(pointer: ClientAddress, stride: i32, index: usize) -> Result<GLenum> {
    require(!pointer.is_null(), Error::InvalidValue(""))?;
    item(pointer.advance((index as isize).wrapping_mul(stride as isize) as usize).borrow(4, gl::NONE), 0)
}

fn item<T: bytemuck::Pod>(pointer: ClientPtr, index: usize) -> Result<T> {
    pointer.read(index).ok_or(Error::InvalidValue(""))
}

impl Context {
    /// gl: `DrawArrays records`
    pub unsafe fn draw_arrays(&mut self, mode: GLenum, first: i32, count: i32) -> Result {
        self.array_command(|_, request| request.add_range(mode, first, count))
    }

    /// gl: `MultiDrawArrays records`
    pub unsafe fn multi_draw_arrays(
        &mut self,
        mode: GLenum,
        firsts: ClientPtr,
        counts: ClientPtr,
        draws: i32,
    ) -> Result {
        self.array_command(|_, request| {
            TOPOLOGIES.parse(mode)?;
            (0..gl::length(draws)?).try_for_each(|i| request.add_range(mode, item(firsts, i)?, item(counts, i)?))
        })
    }

    /// gl: `MultiModeDrawArraysIBM records`
    pub unsafe fn multi_mode_draw_arrays(
        &mut self,
        modes: ClientAddress,
        firsts: ClientPtr,
        counts: ClientPtr,
        draws: i32,
        stride: i32,
    ) -> Result {
        self.multi_mode_command(counts, draws, |_, request, i, count| {
            request.add_range(mode_at(modes, stride, i)?, item(firsts, i)?, count)
        })
    }

    /// gl: `DrawElements records`
    pub unsafe fn draw_elements(&mut self, mode: GLenum, count: i32, kind: GLenum, indices: ClientAddress) -> Result {
        self.draw_range_elements(mode, 0, u32::MAX, count, kind, indices)
    }

    /// The range is checked, but not relied on: programs get it wrong, and the indices are read anyway.
    ///
    /// gl: `DrawRangeElements records`
    pub unsafe fn draw_range_elements(
        &mut self,
        mode: GLenum,
        start: u32,
        end: u32,
        count: i32,
        kind: GLenum,
        indices: ClientAddress,
    ) -> Result {
        self.array_command(|context, request| {
            require(start <= end, Error::InvalidValue(""))?;
            let list = index_list(mode, count, kind, indices)?;
            match context.shared_indices(list)? {
                Some((shared, vertices)) => (request.shared, request.vertices) = (Some(shared), vertices),
                None => context.read_indices(request, list, indices)?,
            }
            Ok(())
        })
    }

    /// gl: `MultiDrawElements records`
    pub unsafe fn multi_draw_elements(
        &mut self,
        mode: GLenum,
        counts: ClientPtr,
        kind: GLenum,
        lists: ClientPtr,
        draws: i32,
    ) -> Result {
        self.array_command(|context, request| {
            index_list(mode, 0, kind, ClientAddress::default())?;
            (0..gl::length(draws)?)
                .try_for_each(|i| context.read_listed(request, mode, item(counts, i)?, kind, lists, i))
        })
    }

    /// gl: `MultiModeDrawElementsIBM records`
    pub unsafe fn multi_mode_draw_elements(
        &mut self,
        modes: ClientAddress,
        counts: ClientPtr,
        kind: GLenum,
        lists: ClientPtr,
        draws: i32,
        stride: i32,
    ) -> Result {
        self.multi_mode_command(counts, draws, |context, request, i, count| {
            context.read_listed(request, mode_at(modes, stride, i)?, count, kind, lists, i)
        })
    }

    /// `GL_IBM_multimode_draw_arrays` skips the draws whose count is not positive.
    unsafe fn multi_mode_command(
        &mut self,
        counts: ClientPtr,
        draws: i32,
        describe: impl Fn(&Context, &mut Request, usize, i32) -> Result,
    ) -> Result {
        self.array_command(|context, request| {
            (0..draws.max(0) as usize).try_for_each(|i| match item(counts, i)? {
                ..=0 => Ok(()),
                count => describe(context, request, i, count),
            })
        })
    }

    /// Adds the indices that entry `i` of the array of pointers `lists` points to.
    unsafe fn read_listed(
        &self,
        request: &mut Request,
        mode: GLenum,
        count: i32,
        kind: GLenum,
        lists: ClientPtr,
        i: usize,
    ) -> Result {
        let indices = lists.pointer(i).ok_or(Error::InvalidValue(""))?;
        self.read_indices(request, index_list(mode, count, kind, indices)?, indices)
    }

    /// Adds a list of indices. One that is null, or does not fit its buffer, draws nothing.
    unsafe fn read_indices(&self, request: &mut Request, list: IndexList, indices: ClientAddress) -> Result {
        let store = self.geometry.arrays.set.element_buffer.as_ref().map(|buffer| buffer.unmapped()).transpose()?;
        let bytes = match &store {
            Some(store) => store.index_bytes(list),
            None => list.count.checked_mul(list.kind.bytes()).and_then(|len| indices.borrow(len, gl::NONE).all_bytes()),
        };
        request.add_indices(self.queue.options().level, list.topology, list.kind, bytes.unwrap_or_default())
    }

    fn shared_indices(&self, list: IndexList) -> Result<Option<SharedIndices>> {
        let options = self.queue.options();
        let buffer = self.geometry.arrays.set.element_buffer.as_ref();
        let Some(buffer) = buffer.filter(|_| options.cache && list.count > SMALL_DRAW) else { return Ok(None) };
        buffer.unmapped()?.shared_indices(list, |bytes| {
            let mut own = Request::default();
            own.add_indices(options.level, list.topology, list.kind, bytes)?;
            Ok((Arc::new(Primitives { runs: own.runs, indices: Some(own.indices) }), own.vertices))
        })
    }

    unsafe fn array_command(&mut self, describe: impl FnOnce(&Context, &mut Request) -> Result) -> Result {
        self.with_request(|context, request| {
            let described = describe(context, request);
            if context.compiling() {
                let compiled = described.and_then(|()| context.compile_request(request));
                if !context.also_runs(compiled.map(|()| Listed::Yes))? {
                    return Ok(());
                }
            }
            described.and_then(|()| context.draw_request(request))
        })
    }

    /// Lends `body` an empty request, whose memory serves again.
    pub(super) fn with_request(&mut self, body: impl FnOnce(&mut Context, &mut Request) -> Result) -> Result {
        let mut request = std::mem::take(&mut self.geometry.request);
        let result = body(self, &mut request);
        request.runs.clear();
        request.indices.clear();
        request.indices.shrink_to(HUGE_DRAW);
        self.geometry.request = Request { runs: request.runs, indices: request.indices, ..Request::default() };
        result
    }

    /// Appends the enabled arrays of `wanted` that point somewhere, in order, so the position comes first.
    pub(super) unsafe fn open_arrays(
        &self,
        wanted: AttributeSet,
        vertices: Range<u32>,
        columns: &mut Vec<Column>,
    ) -> Result {
        let set = &self.geometry.arrays.set;
        for attribute in AttributeSet(set.enabled.0 & wanted.0).iter() {
            let source = set.arrays[attribute.index()].source()?;
            columns.extend(source.map(|source| Column {
                attribute,
                source: source.borrow(vertices.clone()),
                feed: Feed::Now,
            }));
        }
        Ok(())
    }

    /// Lends `body` the open arrays of `wanted`.
    pub(super) unsafe fn with_arrays(
        &mut self,
        wanted: AttributeSet,
        vertices: Range<u32>,
        body: impl FnOnce(&mut Context, &mut [Column]) -> Result,
    ) -> Result {
        let mut columns = std::mem::take(&mut self.geometry.columns);
        let result = self.open_arrays(wanted, vertices, &mut columns).and_then(|()| body(self, &mut columns));
        columns.clear();
        self.geometry.columns = columns;
        result
    }

    unsafe fn compile_request(&mut self, request: &mut Request) -> Result {
        require(!self.geometry.compiler.is_in_block(), Error::InvalidOperation(""))?;
        self.with_arrays(current::ALL, request.vertices.clone(), |context, columns| match request.fit(columns) {
            true => context.expand(request, columns, Context::compile_block),
            // It draws nothing, but is still an error between `glBegin` and `glEnd`.
            false => context.record(|_| Ok(())).map(drop),
        })
    }

    pub(super) unsafe fn draw_request(&mut self, request: &mut Request) -> Result {
        let wanted = self.prepare_to_draw()?;
        self.with_arrays(wanted, request.vertices.clone(), |context, columns| {
            if !request.fit(columns) {
                return Ok(());
            }
            for column in columns.iter_mut() {
                column.feed = context.feed(column.attribute, &column.source, &request.vertices);
            }
            context.geometry.arrays.lock_history.count(&request.vertices);
            if request.is_better_expanded(columns) {
                return context.expand(request, columns, Context::draw_block);
            }
            for column in columns.iter() {
                if let Feed::Cached { array, load: true } = &column.feed {
                    array.load(request.vertices.clone());
                }
            }
            let inputs: Inputs = columns.iter().map(|column| (column.attribute, column.input())).collect();
            context.draw_inputs(&inputs, request.vertices.clone(), request.elements());
            Ok(())
        })
    }

    /// Gives `sink` each run as a block, with a vertex for every element.
    fn expand(&mut self, request: &Request, columns: &[Column], sink: BlockSink) -> Result {
        let given = attributes_of(columns);
        let (runs, indices) = request.parts();
        runs.iter().try_for_each(|run| {
            sink(self, run.topology, run.count as usize, given, &|attribute, done, out| {
                let source = &columns[given.rank(attribute)].source;
                let first = run.first as usize + done;
                match indices {
                    Some(indices) => source.gather(&indices[first..], out),
                    None => source.decode(first as u32, out),
                }
            })
        })
    }
}

pub(super) fn attributes_of(columns: &[Column]) -> AttributeSet {
    AttributeSet(columns.iter().map(|column| AttributeSet::of(column.attribute).0).sum())
}

fn index_list(mode: GLenum, count: i32, kind: GLenum, indices: ClientAddress) -> Result<IndexList> {
    let count = gl::length(count)?;
    Ok(IndexList {
        topology: TOPOLOGIES.parse(mode)?,
        kind: INDEX_TYPES.parse(kind)?,
        offset: indices.buffer_offset(),
        count,
    })
}
