//! `glArrayElement`.
//!
//! A block of nothing but elements of static arrays holds their indices back, and ends as one indexed draw, which
//! reaches the cache. Anything else in the block fetches what is held, and the block goes on in immediate mode.
//!
//! The commands are `unsafe`: the enabled arrays must hold the element, and keep it until `glEnd` if it is static.
#![allow(unsafe_code, clippy::missing_safety_doc, clippy::undocumented_unsafe_blocks, unsafe_op_in_unsafe_fn)]

use super::current::{self, Current};
use super::draw::{Column, attributes_of};
use crate::context::{Context, Listed};
use crate::gl::{self, Result};
use crate::vertex::fetch::IndexType;
use crate::vertex::{Attribute, AttributeSet};
use std::ops::Range;

/// A block of no more elements than this costs less in the immediate-mode batch than as a draw of its own.
const FEW: usize = 4;
/// Bounds the memory of one block.
const MAX_HELD: usize = 1 << 22;

#[derive(Default)]
pub(super) struct Elements {
    /// The enabled arrays, from a block's first element to its end.
    columns: Vec<Column>,
    held: Vec<u32>,
    /// The elements that may be held; empty once the block has given that up.
    steady: Range<u32>,
    /// The current values when the first was held.
    before: Current,
}

impl Elements {
    /// Whether the open block has had an element.
    #[inline]
    pub fn are_open(&self) -> bool {
        !self.columns.is_empty()
    }
}

impl Context {
    /// gl: `ArrayElement inside fast=try_array_element compile=compile_array_element`
    pub unsafe fn array_element(&mut self, index: i32) -> Result {
        let index = gl::length(index)? as u32;
        if !self.geometry.elements.are_open() {
            self.open_elements()?;
        }
        let elements = &mut self.geometry.elements;
        let current = &self.geometry.current;
        if elements.steady.contains(&index) && current.touched.is_empty() && elements.held.len() < MAX_HELD {
            elements.held.try_reserve(1)?;
            elements.held.push(index);
            return Ok(());
        }
        self.fetch_held_elements()?;
        let drawn = self.read_element(index).map_or(Ok(()), |position| self.vertex(position));
        if !self.inside_begin_end {
            self.geometry.elements.columns.clear();
        }
        drawn
    }

    #[inline(always)]
    pub unsafe fn try_array_element(&mut self, index: i32) -> bool {
        let elements = &mut self.geometry.elements;
        let index = index as u32;
        if !elements.are_open() || index > i32::MAX as u32 {
            return false;
        }
        if elements.steady.is_empty() {
            return self.read_element(index).is_none_or(|position| self.try_vertex(position));
        }
        let holds = elements.steady.contains(&index)
            && self.geometry.current.touched.is_empty()
            && elements.held.len() < elements.held.capacity();
        if holds {
            elements.held.push(index);
        }
        holds
    }

    pub unsafe fn compile_array_element(&mut self, index: i32) -> Result<Listed> {
        let index = gl::length(index)? as u32;
        self.with_arrays(current::ALL, index..index + 1, |context, columns| {
            columns.iter().rev().try_for_each(|column| match column.attribute {
                Attribute::POSITION => context.compile_vertex(column.source.pointer().element(index)).map(drop),
                attribute => context.compile_attribute(attribute, column.source.pointer().element(index)).map(drop),
            })
        })?;
        Ok(Listed::Yes)
    }

    unsafe fn open_elements(&mut self) -> Result {
        let mut columns = std::mem::take(&mut self.geometry.elements.columns);
        self.open_arrays(current::ALL, 0..1, &mut columns)?;
        let geometry = &mut self.geometry;
        if geometry.immediate.block_is_empty() && attributes_of(&columns).contains(Attribute::POSITION) {
            geometry.elements.steady = geometry.arrays.steady_vertices();
        }
        if !geometry.elements.steady.is_empty() {
            geometry.elements.before.clone_from(&geometry.current);
            geometry.elements.before.touched = current::ALL;
            geometry.current.touched = AttributeSet::default();
            geometry.immediate.intercept_next_vertex();
        }
        geometry.elements.columns = columns;
        Ok(())
    }

    /// Makes an element's attributes current, and returns its position if there is a vertex array.
    #[inline(always)]
    unsafe fn read_element(&mut self, index: u32) -> Option<crate::math::Vec4> {
        let mut position = None;
        for Column { attribute, source, .. } in &self.geometry.elements.columns {
            match *attribute {
                Attribute::POSITION => position = Some(source.pointer().element(index)),
                attribute => self.geometry.current.set(attribute, source.pointer().element(index)),
            }
        }
        position
    }

    /// Stops holding elements. `consume` gets those that were held, with the current values of their time.
    fn release_elements(&mut self, consume: impl FnOnce(&mut Context, &[u32]) -> Result) -> Result {
        let elements = &mut self.geometry.elements;
        if std::mem::take(&mut elements.steady).is_empty() {
            return Ok(());
        }
        let mut held = std::mem::take(&mut elements.held);
        let set_since = self.geometry.current.touched;
        std::mem::swap(&mut self.geometry.current, &mut elements.before);
        let result = consume(self, &held);
        if let Some(&last) = held.last() {
            unsafe { self.read_element(last) };
        }
        self.geometry.current.copy_from(&self.geometry.elements.before, set_since);
        held.clear();
        self.geometry.elements.held = held;
        result
    }

    /// Turns the held elements into vertices of the open block.
    pub(super) fn fetch_held_elements(&mut self) -> Result {
        self.release_elements(|context, held| {
            let columns = std::mem::take(&mut context.geometry.elements.columns);
            let given = attributes_of(&columns);
            let vertices = held.iter().min().map_or(0, |&least| least)..held.iter().max().map_or(0, |most| most + 1);
            let added = context.add_vertices(held.len(), given, &|attribute, done, out| {
                let array = columns[given.rank(attribute)].source.pointer().clone();
                unsafe { array.borrow(vertices.clone()) }.gather(&held[done..], out);
            });
            context.geometry.elements.columns = columns;
            added
        })
    }

    /// Lets go of the arrays: they are about to change, or the block ends.
    #[inline]
    pub(super) fn close_elements(&mut self) -> Result {
        if !self.geometry.elements.are_open() {
            return Ok(());
        }
        let fetched = self.fetch_held_elements();
        self.geometry.elements.columns.clear();
        fetched
    }

    /// Ends the open block, and draws the elements that it holds.
    #[inline]
    pub(super) fn end_with_elements(&mut self) -> Result {
        let topology = self.geometry.immediate.topology();
        let Some(topology) = topology.filter(|_| self.geometry.elements.held.len() > FEW) else {
            let closed = self.close_elements();
            return self.end_block().and(closed);
        };
        let drawn = self.release_elements(|context, held| {
            context.end_block()?;
            context.with_request(|context, request| {
                let level = context.queue.options().level;
                request.add_indices(level, topology, IndexType::Int, bytemuck::cast_slice(held))?;
                unsafe { context.draw_request(request) }
            })
        });
        self.geometry.elements.columns.clear();
        drawn
    }
}
