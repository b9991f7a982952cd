//! Takes a [`DrawRequest`] to the renderer or into the open list.
//!
//! The `unsafe` functions here have the contract of the drawing commands, for the elements that their request names.
#![allow(unsafe_code)]

use super::fetching::{ArrayFetcher, SMALL_DRAW, gaps_for};
use super::request::{DrawRequest, client_indices};
use super::sets::{EnabledArray, has_positions};
use crate::context::buffers::IndexList;
use crate::context::geometry::{GeometryState, PerArray};
use crate::context::immediate::FillColumn;
use crate::context::lists::ListMesh;
use crate::context::repeats::{PrimitivesMatch, WORTH_RECOGNIZING};
use crate::context::{Context, Listed};
use crate::gl::Result;
use crate::vertex::{AttributeSet, Topology};

/// An indexed draw of this many elements is a mesh of its own in a display list, and keeps its indices.
const OWN_MESH: usize = 1 << 15;

/// Takes a whole block of vertices: [`Context::draw_block`], or its counterpart for lists.
type BlockSink = fn(&mut Context, Topology, usize, AttributeSet, FillColumn) -> Result;

/// Leaves out the vertices that some array does not have. Returns whether any is left.
fn fit(request: &mut DrawRequest, arrays: &[EnabledArray]) -> bool {
    request.limit_vertices(arrays.iter().map(|array| array.pointer.limit()).min().unwrap_or(u32::MAX));
    !request.vertices.is_empty()
}

impl Context {
    /// Runs a drawing command, records it in the open list, or both.
    pub(in crate::context) unsafe fn array_command(
        &mut self,
        describe: impl FnOnce(&mut DrawRequest) -> Result,
    ) -> Result {
        self.with_request(|context, request| {
            let described = describe(request);
            // SAFETY: the caller's promise.
            unsafe { context.perform(request, described) }
        })
    }

    /// Lends `body` an empty request, whose memory serves again.
    pub(super) fn with_request(&mut self, body: impl FnOnce(&mut Context, &mut DrawRequest) -> Result) -> Result {
        let mut request = std::mem::take(&mut self.geometry.arrays.spare_request);
        let result = body(self, &mut request);
        request.clear();
        self.geometry.arrays.spare_request = request;
        result
    }

    /// `described` is the outcome of the command's own checks, whose error a list holds too.
    unsafe fn perform(&mut self, request: &mut DrawRequest, described: Result) -> Result {
        // SAFETY: the caller's promise, for all three.
        unsafe {
            let described = described.and_then(|()| self.read_index_lists(request));
            if self.compiling() {
                let compiled = described.and_then(|()| self.compile_request(request));
                if !self.also_runs(compiled.map(|()| Listed::Yes))? {
                    return Ok(());
                }
            }
            described.and_then(|()| self.draw_request(request))
        }
    }

    /// Gives the request the indices of its index lists. One that is null, or does not fit its buffer, draws nothing.
    pub(super) unsafe fn read_index_lists(&mut self, request: &mut DrawRequest) -> Result {
        if request.index_lists.is_empty() {
            return Ok(());
        }
        let Some(buffer) = &self.geometry.arrays.set.element_buffer else {
            // SAFETY: the caller's promise.
            return self.read_client_indices(request, |list| unsafe { client_indices(list) });
        };
        let options = self.queue.options();
        let mut store = buffer.unmapped()?;
        let keeps = options.cache && request.listed_indices() > SMALL_DRAW;
        if keeps && let Some(kept) = store.find_primitives(&request.index_lists) {
            request.adopt(kept);
            return Ok(());
        }
        let keeps = keeps && store.wants_primitives(&request.index_lists);
        match keeps.then(|| store.primitives_in_place(options.level, &request.index_lists)).flatten() {
            Some(in_place) => request.adopt(in_place),
            None => request.read_indices(options.level, |list| store.index_bytes(list).unwrap_or_default())?,
        }
        if keeps {
            let primitives = request.share();
            store.keep_primitives(&request.index_lists, primitives);
        }
        Ok(())
    }

    /// Gives the request the indices that `bytes_of` finds for its index lists, or an earlier copy that they equal.
    pub(super) fn read_client_indices<'a>(
        &mut self,
        request: &mut DrawRequest,
        bytes_of: impl Fn(&IndexList) -> &'a [u8] + Sync,
    ) -> Result {
        let options = self.queue.options();
        if !options.cache || request.listed_indices() < WORTH_RECOGNIZING {
            return request.read_indices(options.level, bytes_of);
        }
        let repeats = &mut self.geometry.repeats;
        match repeats.recognize_lists(&self.queue, &request.index_lists, &bytes_of) {
            PrimitivesMatch::Equal(kept) => request.adopt(kept),
            PrimitivesMatch::Unknown => request.read_indices(options.level, bytes_of)?,
            PrimitivesMatch::Due(key) => {
                request.read_indices(options.level, bytes_of)?;
                repeats.keep_primitives(key, request.share());
            }
        }
        Ok(())
    }

    unsafe fn compile_request(&mut self, request: &mut DrawRequest) -> Result {
        self.outside_compiled_block()?;
        let mut arrays = PerArray::new();
        self.geometry.arrays.set.open(AttributeSet::ALL, &mut arrays)?;
        if !fit(request, &arrays) || !has_positions(&arrays) {
            // It draws nothing, but is still an error between `glBegin` and `glEnd`.
            return self.record(|_| Ok(())).map(drop);
        }
        let elements = request.element_count();
        if request.indices().is_none() || elements < OWN_MESH || request.vertices.len() > elements {
            // SAFETY: the caller's promise.
            return unsafe { self.expand(request, &arrays, Context::compile_block) };
        }
        let vertices = request.vertices.clone();
        let gaps = gaps_for(request, arrays.iter())?;
        // SAFETY: the caller's promise; pages that hold none of the request's elements lie in the gaps.
        let borrow = |array: EnabledArray| (array.attribute, unsafe { array.pointer.borrow(vertices.clone(), &gaps) });
        let sources: PerArray<_> = arrays.into_iter().map(borrow).collect();
        let mesh =
            crate::memory::attempt(|| ListMesh::from_arrays(&sources, vertices, request.share().primitives.clone()))?;
        self.compile_mesh(mesh)
    }

    #[inline]
    pub(super) unsafe fn draw_request(&mut self, request: &mut DrawRequest) -> Result {
        let set = &self.geometry.arrays.set;
        let has_divisors = !set.divisors.per_instance(set.enabled).is_empty();
        // SAFETY: the caller's promise.
        unsafe { if has_divisors { self.draw_instances(request, 1) } else { self.draw_vertices(request) } }
    }

    /// Draws with the arrays that have an element for each vertex.
    pub(super) unsafe fn draw_vertices(&mut self, request: &mut DrawRequest) -> Result {
        let wanted = self.prepare_to_draw()?;
        let set = &self.geometry.arrays.set;
        let mut arrays = PerArray::new();
        set.open(wanted.without(set.divisors.per_instance(set.enabled)), &mut arrays)?;
        // A vertex program may make its position from any attribute.
        if !fit(request, &arrays) || !has_positions(&arrays) && self.validated.pipeline.program.is_none() {
            return Ok(());
        }
        let GeometryState { arrays: state, repeats, .. } = &mut self.geometry;
        let mut fetches = PerArray::new();
        // SAFETY: the caller's promise, for both.
        unsafe {
            if !(ArrayFetcher { state, repeats, renderer: &self.queue }).fetch_all(request, &arrays, &mut fetches)? {
                return self.expand(request, &arrays, Context::draw_block);
            }
        }
        let inputs: PerArray<_> =
            arrays.iter().zip(&fetches).map(|(array, fetch)| (array.attribute, fetch.input())).collect();
        self.draw_inputs(&inputs, request.vertices.clone(), request.elements());
        Ok(())
    }

    /// Gives `sink` each run as a block, with a vertex for every element. No other element of an array is read.
    unsafe fn expand(&mut self, request: &DrawRequest, arrays: &[EnabledArray], sink: BlockSink) -> Result {
        let given: AttributeSet = arrays.iter().map(|array| array.attribute).collect();
        let indices = request.indices();
        request.runs().iter().try_for_each(|run| {
            sink(self, run.topology, run.count as usize, given, &|attribute, done, out| {
                let pointer = &arrays[given.rank(attribute)].pointer;
                let first = run.first as usize + done;
                let elements = first..run.first as usize + run.count as usize;
                let len = out.len().min(elements.len());
                // SAFETY: these are elements of the run.
                unsafe {
                    match indices {
                        Some(indices) => pointer.gather(&indices[elements], out),
                        None => pointer.decode(first as u32, &mut out[..len]),
                    }
                }
            })
        })
    }
}
