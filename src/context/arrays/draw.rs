//! The commands that draw from arrays. Each describes its primitives in a [`DrawRequest`].
//!
//! An array has no length, so every command here is `unsafe`, with one contract: index lists in the program's memory
//! are as long as their counts say, and each enabled array there holds the elements that the command names, and those
//! that the program has promised for as long as it has promised them.
#![allow(unsafe_code)]
#![expect(clippy::missing_safety_doc, reason = "the module states the contract once")]

use super::request::{DrawRequest, INDEX_TYPES};
use crate::context::Context;
use crate::context::geometry::TOPOLOGIES;
use crate::gl::{self, ClientAddress, ClientPtr, Error, GLenum, Result, require};

const NULL_ARRAY: Error = Error::InvalidValue("an array of the draws' arguments is null");

/// The argument of draw `number`, in a command that makes several.
fn argument<T: bytemuck::Pod>(array: ClientPtr, number: usize) -> Result<T> {
    array.read(number).ok_or(NULL_ARRAY)
}

fn index_list(lists: ClientPtr, number: usize) -> Result<ClientAddress> {
    lists.pointer(number).ok_or(NULL_ARRAY)
}

/// The arguments of `GL_IBM_multimode_draw_arrays` that both its commands have.
struct MultiMode<'call> {
    modes: ClientAddress,
    /// The bytes from one mode to the next, which may be negative.
    stride: i32,
    counts: ClientPtr<'call>,
    draws: i32,
}

impl MultiMode<'_> {
    /// Calls `describe` with the number, mode and count of each draw. Those whose count is not positive are skipped.
    ///
    /// # Safety
    /// `modes` is null, or has a mode for each draw.
    unsafe fn each_draw(&self, mut describe: impl FnMut(usize, GLenum, i32) -> Result) -> Result {
        for number in 0..self.draws.max(0) as usize {
            let count = argument(self.counts, number)?;
            if count > 0 {
                require(!self.modes.is_null(), NULL_ARRAY)?;
                let mode = self.modes.advance((number as isize).wrapping_mul(self.stride as isize) as usize);
                // SAFETY: the caller's promise.
                describe(number, argument(unsafe { mode.borrow(size_of::<GLenum>(), gl::NONE) }, 0)?, count)?;
            }
        }
        Ok(())
    }
}

impl Context {
    /// gl: `DrawArrays records`
    pub unsafe fn draw_arrays(&mut self, mode: GLenum, first: i32, count: i32) -> Result {
        // SAFETY: the module's contract.
        unsafe { self.array_command(|request| request.add_range(mode, first, count)) }
    }

    /// gl: `MultiDrawArrays records`
    pub unsafe fn multi_draw_arrays(
        &mut self,
        mode: GLenum,
        firsts: ClientPtr,
        counts: ClientPtr,
        draws: i32,
    ) -> Result {
        let describe = |request: &mut DrawRequest| {
            TOPOLOGIES.parse(mode)?;
            (0..gl::length(draws)?)
                .try_for_each(|i| request.add_range(mode, argument(firsts, i)?, argument(counts, i)?))
        };
        // SAFETY: the module's contract.
        unsafe { self.array_command(describe) }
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
        let draws = MultiMode { modes, stride, counts, draws };
        // SAFETY: the module's contract, and the extension's for the modes.
        unsafe {
            self.array_command(|request| {
                draws.each_draw(|i, mode, count| request.add_range(mode, argument(firsts, i)?, count))
            })
        }
    }

    /// gl: `DrawElements records`
    pub unsafe fn draw_elements(&mut self, mode: GLenum, count: i32, kind: GLenum, indices: ClientAddress) -> Result {
        // SAFETY: the module's contract.
        unsafe { self.draw_range_elements(mode, [0, u32::MAX], count, kind, indices) }
    }

    /// gl: `DrawRangeElements records`
    pub unsafe fn draw_range_elements(
        &mut self,
        mode: GLenum,
        range: [u32; 2],
        count: i32,
        kind: GLenum,
        indices: ClientAddress,
    ) -> Result {
        // SAFETY: the module's contract.
        unsafe { self.draw_range_elements_base_vertex(mode, range, count, kind, indices, 0) }
    }

    /// gl: `DrawElementsBaseVertex records`
    pub unsafe fn draw_elements_base_vertex(
        &mut self,
        mode: GLenum,
        count: i32,
        kind: GLenum,
        indices: ClientAddress,
        base_vertex: i32,
    ) -> Result {
        // SAFETY: the module's contract.
        unsafe { self.draw_range_elements_base_vertex(mode, [0, u32::MAX], count, kind, indices, base_vertex) }
    }

    /// The range is checked, but not relied on: programs get it wrong, and the indices are read anyway.
    ///
    /// gl: `DrawRangeElementsBaseVertex records`
    pub unsafe fn draw_range_elements_base_vertex(
        &mut self,
        mode: GLenum,
        range: [u32; 2],
        count: i32,
        kind: GLenum,
        indices: ClientAddress,
        base_vertex: i32,
    ) -> Result {
        let describe = |request: &mut DrawRequest| {
            require(range[0] <= range[1], Error::InvalidValue("the range ends before it starts"))?;
            request.add_index_list(mode, count, kind, indices, base_vertex)
        };
        // SAFETY: the module's contract.
        unsafe { self.array_command(describe) }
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
        // SAFETY: the module's contract.
        unsafe { self.multi_draw_elements_base_vertex(mode, counts, kind, lists, draws, ClientPtr::default()) }
    }

    /// Like Mesa, this takes null for base vertices that are all zero.
    ///
    /// gl: `MultiDrawElementsBaseVertex records`
    pub unsafe fn multi_draw_elements_base_vertex(
        &mut self,
        mode: GLenum,
        counts: ClientPtr,
        kind: GLenum,
        lists: ClientPtr,
        draws: i32,
        base_vertices: ClientPtr,
    ) -> Result {
        let describe = |request: &mut DrawRequest| {
            TOPOLOGIES.parse(mode)?;
            INDEX_TYPES.parse(kind)?;
            (0..gl::length(draws)?).try_for_each(|i| {
                let base_vertex = base_vertices.read(i).unwrap_or(0);
                request.add_index_list(mode, argument(counts, i)?, kind, index_list(lists, i)?, base_vertex)
            })
        };
        // SAFETY: the module's contract.
        unsafe { self.array_command(describe) }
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
        let draws = MultiMode { modes, stride, counts, draws };
        // SAFETY: the module's contract, and the extension's for the modes.
        unsafe {
            self.array_command(|request| {
                draws.each_draw(|i, mode, count| request.add_index_list(mode, count, kind, index_list(lists, i)?, 0))
            })
        }
    }
}
