//! The array of the program's that selection or feedback fills with 32-bit words.

use crate::gl::{self, ClientAddress, Error, PromisedMut, Result, require};

pub struct ResultBuffer {
    memory: PromisedMut,
    size: usize,
    /// Counts the words that did not fit, too.
    written: usize,
}

impl ResultBuffer {
    pub fn new(size: i32, memory: PromisedMut) -> Result<ResultBuffer> {
        let size = gl::length(size)?;
        require(size == 0 || !memory.is_null(), Error::InvalidValue("the buffer is null"))?;
        Ok(ResultBuffer { memory, size, written: 0 })
    }

    pub fn address(&self) -> ClientAddress {
        self.memory.address()
    }

    /// How many words fit.
    pub fn size(&self) -> usize {
        self.size
    }

    pub fn push(&mut self, word: u32) {
        self.memory.write(self.written, word);
        self.written = self.written.saturating_add(1);
    }

    /// Starts again from the beginning, and tells how many words there were, if they all fitted.
    pub fn rewind(&mut self) -> Option<usize> {
        Some(std::mem::take(&mut self.written)).filter(|&written| written <= self.size)
    }
}
