//! Selection (OpenGL 1.5, section 5.2).

use super::result_buffer::ResultBuffer;
use crate::gl::{self, Error, GLenum, Result, Value, require};
use crate::vertex::Captured;

const MAX_NAME_STACK_DEPTH: usize = 64;

#[derive(Clone, Copy)]
pub enum NameStackChange {
    Clear,
    Push(u32),
    Pop,
    Load(u32),
}

#[derive(Default)]
pub struct Selection {
    pub buffer: Option<ResultBuffer>,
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

    pub fn add(&mut self, primitive: Captured) {
        match primitive {
            Captured::Point(vertex) => self.add_depth(vertex.window[2]),
            Captured::Line { ends, .. } => ends.iter().for_each(|vertex| self.add_depth(vertex.window[2])),
            Captured::Polygon(vertices) => vertices.iter().for_each(|vertex| self.add_depth(vertex.window[2])),
        }
    }

    fn record_hit(&mut self) {
        if let (Some(depths), Some(buffer)) = (self.hit.take(), &mut self.buffer) {
            buffer.push(self.names.len() as u32);
            depths.into_iter().for_each(|depth| buffer.push((f64::from(depth) * f64::from(u32::MAX)).round() as u32));
            self.names.iter().for_each(|&name| buffer.push(name));
            self.records += 1;
        }
    }

    /// Records any hit, and then changes the name stack.
    pub fn change_names(&mut self, change: NameStackChange) -> Result {
        let depth = self.names.len();
        match change {
            NameStackChange::Clear => {}
            NameStackChange::Push(_) => {
                require(depth < MAX_NAME_STACK_DEPTH, Error::StackOverflow("the name stack is full"))?
            }
            NameStackChange::Pop => require(depth > 0, Error::StackUnderflow("the name stack is empty"))?,
            NameStackChange::Load(_) => require(depth > 0, Error::InvalidOperation("the name stack is empty"))?,
        }
        self.record_hit();
        match change {
            NameStackChange::Clear => self.names.clear(),
            NameStackChange::Push(name) => self.names.push(name),
            NameStackChange::Pop => self.names.truncate(depth - 1),
            NameStackChange::Load(name) => self.names[depth - 1] = name,
        }
        Ok(())
    }

    /// Leaves selection mode, and tells how many hit records there were, if they all fitted.
    pub fn finish(&mut self) -> Option<usize> {
        self.record_hit();
        self.names.clear();
        let records = std::mem::take(&mut self.records);
        self.buffer.as_mut()?.rewind().map(|_| records)
    }

    pub fn value(&self, pname: GLenum) -> Option<Value> {
        match pname {
            gl::NAME_STACK_DEPTH => Some(self.names.len().into()),
            gl::MAX_NAME_STACK_DEPTH => Some(MAX_NAME_STACK_DEPTH.into()),
            _ => None,
        }
    }
}
