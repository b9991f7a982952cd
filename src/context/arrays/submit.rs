//! Takes a [`DrawRequest`] to the renderer or into the open list, and chooses how each array is read.
//!
//! The `unsafe` functions here have the contract of the drawing commands, for the elements that their request names.
#![allow(unsafe_code)]

use super::request::{DrawRequest, client_indices};
use super::sets::EnabledArray;
use crate::context::geometry::PerArray;
use crate::context::immediate::FillColumn;
use crate::context::lists::ListMesh;
use crate::context::{Context, Listed};
use crate::gl::Result;
use crate::vertex::fetch::Strided;
use crate::vertex::{Attribute, AttributeSet, Input, StaticArray, Topology};
use std::sync::Arc;

/// Dynamic draws with no more elements than this join the blocks of immediate mode.
const SMALL_DRAW: usize = 32;
/// Dynamic draws of more vertices than this go through immediate mode in pieces, which bounds their memory.
pub const MAX_DYNAMIC_VERTICES: usize = 1 << 20;
/// An indexed draw of this many elements is a mesh of its own in a display list, and keeps its indices.
const OWN_MESH: usize = 1 << 15;

/// Takes a whole block of vertices: [`Context::draw_block`], or its counterpart for lists.
type BlockSink = fn(&mut Context, Topology, usize, AttributeSet, FillColumn) -> Result;

/// How a draw gets the values of one array.
pub enum Fetch<'call> {
    /// The array is read during the draw.
    Dynamic(Strided<'call>),
    Static(Arc<StaticArray>),
}

impl Fetch<'_> {
    fn input(&self) -> Input<'_> {
        match self {
            Fetch::Dynamic(elements) => Input::Source(elements),
            Fetch::Static(array) => Input::Static(array),
        }
    }
}

/// Leaves out the vertices that some array does not have. Returns whether any is left.
fn fit(request: &mut DrawRequest, arrays: &[EnabledArray]) -> bool {
    request.limit_vertices(arrays.iter().map(|array| array.pointer.limit()).min().unwrap_or(u32::MAX));
    !request.vertices.is_empty()
}

fn has_positions(arrays: &[EnabledArray]) -> bool {
    arrays.first().is_some_and(|array| array.attribute == Attribute::POSITION)
}

/// Whether it is cheaper to read a vertex for each element than to give the renderer the arrays, of which `cached`
/// has the static ones.
fn is_better_expanded(request: &DrawRequest, cached: &[Option<Arc<StaticArray>>]) -> bool {
    let dynamic = cached.iter().filter(|array| array.is_none()).count();
    let elements = request.element_count();
    let vertices = request.vertices.len();
    // Expanding gives up the transformed vertices that static positions bring.
    let waste_allowed = if cached[0].is_none() { 3 } else { 32 };
    dynamic == cached.len() && elements <= SMALL_DRAW
        || dynamic > 0 && (vertices / waste_allowed > elements + SMALL_DRAW || vertices > MAX_DYNAMIC_VERTICES)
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
        let options = self.queue.options();
        let Some(buffer) = &self.geometry.arrays.set.element_buffer else {
            // SAFETY: the caller's promise.
            return request.read_indices(options.level, |list| unsafe { client_indices(list) });
        };
        let mut store = buffer.unmapped()?;
        let elements = request.index_lists.iter().fold(0, |sum, list| list.count.saturating_add(sum));
        let keeps = options.cache && elements > SMALL_DRAW;
        if keeps && let Some(kept) = store.find_primitives(&request.index_lists) {
            request.adopt(kept);
            return Ok(());
        }
        request.read_indices(options.level, |list| store.index_bytes(list).unwrap_or_default())?;
        if keeps && store.wants_primitives(&request.index_lists) {
            let primitives = request.share();
            store.keep_primitives(&request.index_lists, primitives);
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
        // SAFETY: the caller's promise.
        let borrow = |array: EnabledArray| (array.attribute, unsafe { array.pointer.borrow(vertices.clone()) });
        let sources: PerArray<_> = arrays.into_iter().map(borrow).collect();
        let mesh = crate::memory::attempt(|| ListMesh::from_arrays(&sources, request.share()))?;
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
        let vertices = request.vertices.clone();
        let caches = self.queue.options().cache;
        let state = &mut self.geometry.arrays;
        // SAFETY: the caller's promise.
        let find = |array| unsafe { state.static_array(array, &vertices, caches) };
        let cached: PerArray<_> = arrays.iter().map(find).collect();
        state.lock_history.count(&vertices);
        if has_positions(&arrays) && is_better_expanded(request, &cached) {
            // SAFETY: the caller's promise.
            return unsafe { self.expand(request, &arrays, Context::draw_block) };
        }
        let mut fetches = PerArray::new();
        for (array, cached) in arrays.into_iter().zip(cached) {
            if let Some(cached) = cached.as_ref().filter(|_| array.pointer.is_in_client()) {
                state.schedule_read(cached, &vertices);
            }
            // SAFETY: the caller's promise.
            let dynamic = || Fetch::Dynamic(unsafe { array.pointer.borrow(vertices.clone()) });
            fetches.push((array.attribute, cached.map_or_else(dynamic, Fetch::Static)));
        }
        let inputs: PerArray<_> = fetches.iter().map(|(attribute, fetch)| (*attribute, fetch.input())).collect();
        self.draw_inputs(&inputs, vertices, request.elements());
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
