//! The primitives of one drawing command. A command describes all of them before any is drawn, so that an error
//! leaves nothing drawn.
#![allow(unsafe_code)]

use super::promises::span;
use crate::context::buffers::{IndexList, KeptPrimitives};
use crate::context::geometry::TOPOLOGIES;
use crate::gl::{self, ClientAddress, Error, GLenum, Result, Tokens, require};
use crate::simd::Level;
use crate::vertex::fetch::{Gaps, IndexType};
use crate::vertex::{Elements, Primitives, Run, Topology};
use std::ops::Range;
use std::sync::Arc;

pub const INDEX_TYPES: Tokens<IndexType> = Tokens::new(
    "indices are not unsigned bytes, shorts or ints",
    &[(gl::UNSIGNED_SHORT, IndexType::Short), (gl::UNSIGNED_INT, IndexType::Int), (gl::UNSIGNED_BYTE, IndexType::Byte)],
);

/// The memory for more indices than this is not kept for the next command.
const MAX_SPARE_INDICES: usize = 1 << 20;

#[derive(Default)]
pub struct DrawRequest {
    /// The index lists that the command names, which become runs and indices when they are read.
    pub index_lists: Vec<IndexList>,
    runs: Vec<Run>,
    /// Empty if the elements are the vertices themselves.
    indices: Vec<u32>,
    /// Stands for the runs and the indices, once they outlive the command.
    shared: Option<Arc<KeptPrimitives>>,
    /// The least range that holds every vertex.
    pub vertices: Range<u32>,
}

impl DrawRequest {
    /// Empties the request for the next command.
    pub fn clear(&mut self) {
        self.index_lists.clear();
        self.runs.clear();
        self.indices.clear();
        self.indices.shrink_to(MAX_SPARE_INDICES);
        self.shared = None;
        self.vertices = 0..0;
    }

    /// Adds the primitives of `glDrawArrays`.
    pub fn add_range(&mut self, mode: GLenum, first: i32, count: i32) -> Result {
        let count = gl::length(count)?;
        let topology = TOPOLOGIES.parse(mode)?;
        let first = gl::length(first)?;
        self.add_run(topology, first, count, first as u32..(first + count) as u32)
    }

    /// Adds the primitives of `glDrawElementsBaseVertex`, whose indices are read later.
    pub fn add_index_list(
        &mut self,
        mode: GLenum,
        count: i32,
        index_type: GLenum,
        indices: ClientAddress,
        base_vertex: i32,
    ) -> Result {
        let count = gl::length(count)?;
        let topology = TOPOLOGIES.parse(mode)?;
        let index_type = INDEX_TYPES.parse(index_type)?;
        self.index_lists.try_reserve(1)?;
        self.index_lists.push(IndexList { indices, count, index_type, base_vertex, topology });
        Ok(())
    }

    fn add_run(&mut self, topology: Topology, first: usize, count: usize, vertices: Range<u32>) -> Result {
        if count > 0 {
            require(u32::try_from(first.saturating_add(count)).is_ok(), Error::OutOfMemory)?;
            self.runs.try_reserve(1)?;
            self.runs.push(Run { topology, first: first as u32, count: count as u32 });
            self.vertices = span(&self.vertices, &vertices);
        }
        Ok(())
    }

    /// How many indices the index lists have in all.
    pub fn listed_indices(&self) -> usize {
        self.index_lists.iter().fold(0, |sum, list| list.count.saturating_add(sum))
    }

    /// Widens the indices of each index list, which `bytes_of` finds.
    pub fn read_indices<'a>(&mut self, level: Level, bytes_of: impl Fn(&IndexList) -> &'a [u8]) -> Result {
        for at in 0..self.index_lists.len() {
            let list = self.index_lists[at];
            let first = self.indices.len();
            let vertices = list.index_type.append(level, bytes_of(&list), list.base_vertex, &mut self.indices)?;
            self.add_run(list.topology, first, self.indices.len() - first, vertices)?;
        }
        Ok(())
    }

    /// Takes primitives that an earlier command kept, in place of reading the index lists.
    pub fn adopt(&mut self, kept: Arc<KeptPrimitives>) {
        self.vertices = kept.vertices.clone();
        self.shared = Some(kept);
    }

    /// Lets the primitives outlive the command.
    pub fn share(&mut self) -> Arc<KeptPrimitives> {
        let keep = || KeptPrimitives::new(Primitives::take(&mut self.runs, &mut self.indices), self.vertices.clone());
        self.shared.get_or_insert_with(keep).clone()
    }

    pub fn runs(&self) -> &[Run] {
        self.shared.as_ref().map_or(&self.runs, |shared| &shared.primitives.runs)
    }

    /// The vertex of each element; `None` if that is the element's own number.
    pub fn indices(&self) -> Option<&[u32]> {
        match &self.shared {
            Some(shared) => shared.primitives.indices.as_deref(),
            None => Some(&self.indices[..]).filter(|indices| !indices.is_empty()),
        }
    }

    /// The gaps that the elements leave in their range, in arrays whose elements are at most `step` bytes apart.
    pub fn gaps(&self, step: usize) -> Result<Gaps> {
        let find = || Gaps::of_draw(self.runs(), self.indices(), &self.vertices, step);
        let Some(shared) = self.shared.as_ref().filter(|shared| shared.vertices == self.vertices) else {
            return Ok(find()?);
        };
        if let Some((_, gaps)) = shared.gaps.get().filter(|(known_step, _)| *known_step >= step) {
            return Ok(gaps.clone());
        }
        let gaps = find()?;
        shared.gaps.get_or_init(|| (step, gaps.clone()));
        Ok(gaps)
    }

    pub fn element_count(&self) -> usize {
        match self.indices() {
            Some(indices) => indices.len(),
            None => self.runs().iter().fold(0, |sum, run| sum.saturating_add(run.count as usize)),
        }
    }

    pub fn elements(&self) -> Elements<'_> {
        match &self.shared {
            Some(shared) => Elements::Shared(&shared.primitives),
            None => Elements::Borrowed { runs: &self.runs, indices: self.indices() },
        }
    }

    /// Leaves out the vertices from `limit` on, which some array does not have.
    pub fn limit_vertices(&mut self, limit: u32) {
        if self.vertices.end > limit && self.indices.is_empty() {
            self.runs.iter_mut().for_each(|run| run.count = run.count.min(limit.saturating_sub(run.first)));
        }
        self.vertices.end = self.vertices.end.min(limit);
    }
}

/// The bytes of an index list in the program's memory; none if its pointer is null.
///
/// # Safety
/// The list is one that the running command names, and no element array buffer is bound.
pub unsafe fn client_indices<'call>(list: &IndexList) -> &'call [u8] {
    // SAFETY: the caller's promise.
    unsafe { list.indices.borrow(list.bytes().unwrap_or(0), gl::NONE) }.all_bytes().unwrap_or_default()
}
