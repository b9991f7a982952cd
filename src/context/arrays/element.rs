//! `glArrayElement`.
//!
//! A block of nothing but elements of static arrays holds their indices back, and ends as one indexed draw, which
//! reaches the cache. Anything else in the block fetches what is held, and the block goes on in immediate mode.
//!
//! The `unsafe` functions here have the contract of the drawing commands, for the element that they are given.
#![allow(unsafe_code)]
#![expect(clippy::missing_safety_doc, reason = "the module states the contract once")]

use super::sets::{EnabledArray, has_positions};
use crate::context::buffers::IndexList;
use crate::context::geometry::PerArray;
use crate::context::immediate::CurrentValues;
use crate::context::{Context, Listed};
use crate::gl::{self, Result};
use crate::math::Vec4;
use crate::vertex::{Attribute, AttributeSet};
use std::ops::Range;

/// A block of no more elements than this costs less in immediate mode than as a draw of its own.
const FEW: usize = 4;
/// Bounds the memory of one block.
const MAX_HELD: usize = 1 << 22;

/// The elements of the open `glBegin` block.
#[derive(Default)]
pub struct ElementBlock {
    /// The enabled arrays, from the block's first element to its end.
    arrays: Vec<EnabledArray>,
    /// Elements that have not been read. The program has promised each of them in every array.
    held: Vec<u32>,
    /// The elements that may be held; empty once the block has given that up.
    promised: Range<u32>,
    /// The current values when the first element was held.
    values_before: CurrentValues,
}

impl ElementBlock {
    /// Whether the open block has had an element.
    #[inline]
    pub fn is_open(&self) -> bool {
        !self.arrays.is_empty()
    }

    /// From now on, holds back the elements in `promised`, for as long as no current value is set.
    fn start_holding(&mut self, promised: Range<u32>, current: &mut CurrentValues) {
        self.promised = promised;
        self.values_before.clone_from(current);
        self.values_before.touched = AttributeSet::ALL;
        current.touched = AttributeSet::NONE;
    }

    #[inline(always)]
    fn may_hold(&self, index: u32, current: &CurrentValues) -> bool {
        self.promised.contains(&index) && current.touched.is_empty()
    }

    /// Makes an element's attributes current, and returns its position if there is a vertex array.
    #[inline(always)]
    unsafe fn read(&self, index: u32, current: &mut CurrentValues) -> Option<Vec4> {
        let mut position = None;
        for array in &self.arrays {
            // SAFETY: the caller's promise.
            let value = unsafe { array.pointer.element(index) };
            match array.attribute {
                Attribute::POSITION => position = Some(value),
                attribute => current.set(attribute, value),
            }
        }
        position
    }
}

impl Context {
    /// gl: `ArrayElement inside fast=try_array_element compile=compile_array_element`
    pub unsafe fn array_element(&mut self, index: i32) -> Result {
        let index = gl::length(index)? as u32;
        if !self.geometry.element_block.is_open() {
            self.open_elements()?;
        }
        let block = &mut self.geometry.element_block;
        if block.may_hold(index, &self.geometry.current) && block.held.len() < MAX_HELD {
            block.held.try_reserve(1)?;
            block.held.push(index);
            return Ok(());
        }
        self.fetch_held_elements()?;
        // SAFETY: the caller's promise.
        let position = unsafe { self.geometry.element_block.read(index, &mut self.geometry.current) };
        let drawn = position.map_or(Ok(()), |position| self.vertex(position));
        if !self.inside_begin_end {
            self.geometry.element_block.arrays.clear();
        }
        drawn
    }

    #[inline(always)]
    pub unsafe fn try_array_element(&mut self, index: i32) -> bool {
        let block = &mut self.geometry.element_block;
        if !block.is_open() || index < 0 {
            return false;
        }
        if block.promised.is_empty() {
            // SAFETY: the caller's promise.
            let position = unsafe { block.read(index as u32, &mut self.geometry.current) };
            return position.is_none_or(|position| self.try_vertex(position));
        }
        let holds = block.may_hold(index as u32, &self.geometry.current) && block.held.len() < block.held.capacity();
        if holds {
            block.held.push(index as u32);
        }
        holds
    }

    pub unsafe fn compile_array_element(&mut self, index: i32) -> Result<Listed> {
        let index = gl::length(index)? as u32;
        let mut arrays = PerArray::new();
        self.geometry.arrays.set.open(AttributeSet::ALL, &mut arrays)?;
        for array in arrays.iter().rev() {
            // SAFETY: the caller's promise.
            let value = unsafe { array.pointer.element(index) };
            match array.attribute {
                Attribute::POSITION => self.compile_vertex(value)?,
                attribute => self.compile_attribute(attribute, value)?,
            };
        }
        Ok(Listed::Yes)
    }

    fn open_elements(&mut self) -> Result {
        let geometry = &mut self.geometry;
        let block = &mut geometry.element_block;
        geometry.arrays.set.open(AttributeSet::ALL, &mut block.arrays).inspect_err(|_| block.arrays.clear())?;
        if has_positions(&block.arrays) && geometry.immediate.block_is_empty() {
            let promised = geometry.arrays.promised_vertices();
            if !promised.is_empty() {
                block.start_holding(promised, &mut geometry.current);
                geometry.immediate.intercept_next_vertex();
            }
        }
        Ok(())
    }

    /// Stops holding elements. `consume` gets those that were held, with the current values of their time.
    fn release_elements(&mut self, consume: impl FnOnce(&mut Context, &[u32]) -> Result) -> Result {
        let block = &mut self.geometry.element_block;
        if std::mem::take(&mut block.promised).is_empty() {
            return Ok(());
        }
        let mut held = std::mem::take(&mut block.held);
        let set_since = self.geometry.current.touched;
        std::mem::swap(&mut self.geometry.current, &mut block.values_before);
        let result = consume(self, &held);
        let block = &mut self.geometry.element_block;
        if let Some(&last) = held.last() {
            // SAFETY: held elements are promised.
            unsafe { block.read(last, &mut self.geometry.current) };
        }
        self.geometry.current.copy_from(&block.values_before, set_since);
        held.clear();
        block.held = held;
        result
    }

    /// Turns the held elements into vertices of the open block.
    pub(in crate::context) fn fetch_held_elements(&mut self) -> Result {
        self.release_elements(|context, held| {
            let arrays = std::mem::take(&mut context.geometry.element_block.arrays);
            let given: AttributeSet = arrays.iter().map(|array| array.attribute).collect();
            let added = context.add_vertices(held.len(), given, &|attribute, done, out| {
                // SAFETY: held elements are promised.
                unsafe { arrays[given.rank(attribute)].pointer.gather(&held[done..], out) };
            });
            context.geometry.element_block.arrays = arrays;
            added
        })
    }

    /// Lets go of the arrays: they are about to change, or the block ends.
    #[inline]
    pub(super) fn close_elements(&mut self) -> Result {
        if !self.geometry.element_block.is_open() {
            return Ok(());
        }
        let fetched = self.fetch_held_elements();
        self.geometry.element_block.arrays.clear();
        fetched
    }

    /// Ends the open block, and draws the elements that it holds.
    #[inline]
    pub(in crate::context) fn end_with_elements(&mut self) -> Result {
        let topology = self.geometry.immediate.topology();
        let Some(topology) = topology.filter(|_| self.geometry.element_block.held.len() > FEW) else {
            let closed = self.close_elements();
            return self.end_block().and(closed);
        };
        let drawn = self.release_elements(|context, held| {
            context.end_block()?;
            context.with_request(|context, request| {
                request.index_lists.push(IndexList::of_ints(topology, held.len()));
                context.read_client_indices(request, |_| bytemuck::cast_slice(held))?;
                // SAFETY: held elements are promised, and the arrays have not changed since the first.
                unsafe { context.draw_request(request) }
            })
        });
        self.geometry.element_block.arrays.clear();
        drawn
    }
}
