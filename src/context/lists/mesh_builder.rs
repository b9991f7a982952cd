//! The vertices and primitives of a mesh that is being compiled.
//!
//! Each vertex that the program gives is an *element*. Equal ones are welded into one vertex a section at a time, so
//! that a large mesh is never held with all its repeats, and the search for them stays in the cache.

use super::weld::share_vertices;
use crate::context::geometry::PerArray;
use crate::context::immediate::{CurrentValues, VertexColumns, append_run, whole_primitives};
use crate::gl::{Error, Result, require};
use crate::math::Vec4;
use crate::vertex::{Attribute, AttributeSet, Primitives, Run, Topology};

/// How many elements are welded together.
const SECTION: usize = 1 << 17;
const FIRST_CAPACITY: usize = 1024;

#[derive(Default)]
pub struct MeshBuilder {
    /// The welded vertices, then one for each later element.
    pub columns: VertexColumns,
    welded: usize,
    /// The vertex of each welded element. Empty while every element is the vertex of the same number.
    indices: Vec<u32>,
    runs: Vec<Run>,
    /// Attributes that were first set within a block, and how many elements came before.
    inherited: Vec<(Attribute, usize)>,
}

impl MeshBuilder {
    pub fn restart(&mut self, current: &mut CurrentValues) {
        self.columns.restart(current, AttributeSet::ALL);
        self.columns.limit = self.columns.limit.min(SECTION);
        self.welded = 0;
        self.indices.clear();
        self.runs.clear();
        self.inherited.clear();
    }

    pub fn has_runs(&self) -> bool {
        !self.runs.is_empty()
    }

    fn welded_elements(&self) -> usize {
        if self.indices.is_empty() { self.welded } else { self.indices.len() }
    }

    pub fn elements(&self) -> usize {
        self.welded_elements() + self.columns.len() - self.welded
    }

    /// The vertex of `element`; for the element after the last, the number of vertices.
    pub fn vertex(&self, element: usize) -> usize {
        match self.indices.get(element) {
            Some(&vertex) => vertex as usize,
            None => element + self.welded - self.welded_elements(),
        }
    }

    pub fn value(&self, attribute: Attribute, element: usize) -> Vec4 {
        self.columns.column(attribute)[self.vertex(element)]
    }

    /// Gives `attribute` a column, in which the elements so far have no value.
    pub fn inherit(&mut self, attribute: Attribute) -> Result {
        self.columns.reserve(AttributeSet::of(attribute), self.columns.limit)?;
        self.columns.add_columns(AttributeSet::of(attribute));
        self.inherited.push((attribute, self.elements()));
        Ok(())
    }

    /// If `attribute` was first set within a block, the first element that has a value of it.
    pub fn inherited_until(&self, attribute: Attribute) -> Option<usize> {
        self.inherited.iter().find(|(inherited, _)| *inherited == attribute).map(|&(_, element)| element)
    }

    /// The first element that has a value of `attribute`.
    pub fn first_set(&self, attribute: Attribute) -> usize {
        self.inherited_until(attribute).unwrap_or(0)
    }

    /// Makes room for some of `count` more elements, with columns for `varying`. Returns how many: at least one.
    pub fn make_room(&mut self, count: usize, varying: AttributeSet) -> Result<usize> {
        require(self.elements().saturating_add(count) <= i32::MAX as usize, Error::OutOfMemory)?;
        if self.columns.len() >= self.welded + SECTION {
            self.weld()?;
        }
        let needed = self.columns.len() + count.min(SECTION);
        let limit = needed.next_power_of_two().clamp(FIRST_CAPACITY, self.welded + SECTION);
        self.columns.reserve(varying, limit)?;
        self.columns.add_columns(varying);
        Ok(count.min(limit - self.columns.len()))
    }

    /// Makes a run of the elements from `first` on, and drops any at the end that complete no separate primitive.
    pub fn add_run(&mut self, topology: Topology, first: usize) -> Result {
        let count = whole_primitives(topology, self.elements() - first);
        self.truncate(first + count);
        append_run(&mut self.runs, topology, first, count)
    }

    /// Drops the elements from `len` on.
    pub fn truncate(&mut self, len: usize) {
        if len < self.welded_elements() {
            self.indices.truncate(len);
            if self.indices.is_empty() {
                self.welded = len;
            }
        }
        self.columns.truncate(self.vertex(len));
        self.inherited.iter_mut().for_each(|(_, element)| *element = len.min(*element));
    }

    /// Welds the elements that have not been.
    pub fn weld(&mut self) -> Result {
        let first_element = self.welded_elements();
        let first_vertex = self.welded;
        let section = |attribute| &self.columns.column(attribute)[first_vertex..];
        let sections: PerArray<_> = self.columns.stored().iter().map(section).collect();
        let breaks = self.inherited.iter().filter_map(|(_, element)| element.checked_sub(first_element));
        let sharing = share_vertices(&sections, &breaks.collect::<Vec<_>>())?;
        drop(sections);
        if sharing.is_some() || !self.indices.is_empty() {
            self.indices.try_reserve(self.elements() - self.indices.len())?;
            self.indices.extend(self.indices.len() as u32..first_element as u32);
            match &sharing {
                Some(sharing) => self.indices.extend(sharing.indices.iter().map(|index| first_vertex as u32 + index)),
                None => self.indices.extend(first_vertex as u32..self.columns.len() as u32),
            }
        }
        if let Some(sharing) = sharing {
            self.columns.keep_only(first_vertex, &sharing.originals);
        }
        self.welded = self.columns.len();
        Ok(())
    }

    /// Takes the primitives of a mesh that is all welded.
    pub fn take_primitives(&mut self) -> Primitives {
        Primitives::take(&mut self.runs, &mut self.indices)
    }

    /// Frees a column that has been copied, if it is larger than the next mesh is likely to need.
    pub fn release_column(&mut self, attribute: Attribute) {
        self.columns.release_if_longer(attribute, SECTION);
    }
}
