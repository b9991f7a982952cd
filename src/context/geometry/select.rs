//! Selection (OpenGL 1.5, section 5.2).

use super::output::{Mode, Words};
use crate::context::Context;
use crate::gl::{self, Error, GLenum, PromisedMut, Result, Value, require};
use crate::vertex::Captured;

const MAX_NAME_STACK_DEPTH: usize = 64;

#[derive(Default)]
pub(super) struct Selection {
    pub words: Option<Words>,
    names: Vec<u32>,
    /// The least and greatest depth of what has hit since the last record.
    hit: Option<[f32; 2]>,
    records: usize,
}

impl Selection {
    #[inline]
    pub fn add_depth(&mut self, depth: f32) {
        let [near, far] = self.hit.unwrap_or([depth; 2]);
        self.hit = Some([near.min(depth), far.max(depth)]);
    }

    pub fn add(&mut self, shape: Captured) {
        match shape {
            Captured::Point(vertex) => self.add_depth(vertex.window[2]),
            Captured::Line { ends, .. } => ends.iter().for_each(|vertex| self.add_depth(vertex.window[2])),
            Captured::Polygon(vertices) => vertices.iter().for_each(|vertex| self.add_depth(vertex.window[2])),
        }
    }

    fn record_hit(&mut self) {
        if let (Some(depths), Some(words)) = (self.hit.take(), &mut self.words) {
            words.push(self.names.len() as u32);
            depths.into_iter().for_each(|depth| words.push((f64::from(depth) * f64::from(u32::MAX)).round() as u32));
            self.names.iter().for_each(|&name| words.push(name));
            self.records += 1;
        }
    }

    /// Leaves selection mode, and tells how many hit records there were, if they all fitted.
    pub fn finish(&mut self) -> Option<usize> {
        self.record_hit();
        self.names.clear();
        let records = std::mem::take(&mut self.records);
        self.words.as_mut()?.rewind().map(|_| records)
    }

    pub fn value(&self, pname: GLenum) -> Option<Value> {
        match pname {
            gl::NAME_STACK_DEPTH => Some(self.names.len().into()),
            gl::MAX_NAME_STACK_DEPTH => Some(MAX_NAME_STACK_DEPTH.into()),
            _ => None,
        }
    }
}

impl Context {
    /// gl: `SelectBuffer`
    pub fn select_buffer(&mut self, size: i32, buffer: PromisedMut) -> Result {
        let words = Words::new(size, buffer)?;
        let output = &mut self.geometry.output;
        require(output.mode != Mode::Select, Error::InvalidOperation(""))?;
        output.selection.words = Some(words);
        Ok(())
    }

    /// In selection mode, and if `check` passes the stack's depth, records any hit and lets `change` have the stack.
    fn change_names(&mut self, check: impl FnOnce(usize) -> Result, change: impl FnOnce(&mut Vec<u32>)) -> Result {
        if self.geometry.output.mode == Mode::Select {
            check(self.geometry.output.selection.names.len())?;
            self.flush_vertices();
            self.geometry.output.selection.record_hit();
            change(&mut self.geometry.output.selection.names);
        }
        Ok(())
    }

    /// gl: `InitNames`
    pub fn init_names(&mut self) -> Result {
        self.change_names(|_| Ok(()), Vec::clear)
    }

    /// gl: `PushName`
    pub fn push_name(&mut self, name: u32) -> Result {
        self.change_names(
            |depth| require(depth < MAX_NAME_STACK_DEPTH, Error::StackOverflow("")),
            |names| names.push(name),
        )
    }

    /// gl: `PopName`
    pub fn pop_name(&mut self) -> Result {
        self.change_names(|depth| require(depth > 0, Error::StackUnderflow("")), |names| _ = names.pop())
    }

    /// gl: `LoadName`
    pub fn load_name(&mut self, name: u32) -> Result {
        let replace_top = |names: &mut Vec<u32>| names.last_mut().into_iter().for_each(|top| *top = name);
        self.change_names(|depth| require(depth > 0, Error::InvalidOperation("")), replace_top)
    }
}
