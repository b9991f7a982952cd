//! Feedback and selection. The buffers are here, and the reply of `glRenderMode` brings their contents to the client.

use super::Commands;
use crate::library::gl_tokens::*;
use crate::wire::{Error, MAX_PAYLOAD_BYTES, Reader, Reply, Result, count, require};

/// The words in front of the names of a hit record: their number, and two depths.
const HIT_HEADER: usize = 3;

/// The words of the first `hits` records.
fn hit_records(selection: &[u32], hits: usize) -> &[u32] {
    let next_record = |start: usize, _| Some(start + HIT_HEADER + *selection.get(start)? as usize);
    (0..hits).try_fold(0, next_record).and_then(|end| selection.get(..end)).unwrap_or(selection)
}

impl Commands<'_> {
    /// Offers GL a new buffer through `offer`, and returns it if the state variable `pointer_name` shows that GL took
    /// it. Otherwise GL goes on using the old one.
    fn replace_buffer(&self, size: i32, pointer_name: u32, offer: impl FnOnce(*mut u32)) -> Result<Option<Vec<u32>>> {
        require(count(size) <= MAX_PAYLOAD_BYTES / 4, Error::Alloc)?;
        // Even an empty buffer needs an address of its own.
        let mut buffer = vec![0; count(size).max(1)];
        buffer.truncate(count(size));
        offer(buffer.as_mut_ptr());
        let mut taken = std::ptr::null_mut();
        // SAFETY: the variable is one pointer.
        unsafe { (self.gl.glGetPointerv)(pointer_name, &mut taken) };
        Ok((taken == buffer.as_mut_ptr().cast()).then_some(buffer))
    }

    pub(super) fn feedback_buffer(&mut self, reader: Reader) -> Result {
        let [size, detail] = reader.words()?;
        // SAFETY: the buffer has `size` words, and is kept for as long as GL has it.
        let offer = |buffer: *mut u32| unsafe { (self.gl.glFeedbackBuffer)(size as i32, detail, buffer.cast()) };
        if let Some(buffer) = self.replace_buffer(size as i32, FEEDBACK_BUFFER_POINTER, offer)? {
            self.memory.feedback = buffer;
        }
        Ok(())
    }

    pub(super) fn select_buffer(&mut self, reader: Reader) -> Result {
        let [size] = reader.words()?;
        // SAFETY: the buffer has `size` words, and is kept for as long as GL has it.
        let offer = |buffer| unsafe { (self.gl.glSelectBuffer)(size as i32, buffer) };
        if let Some(buffer) = self.replace_buffer(size as i32, SELECTION_BUFFER_POINTER, offer)? {
            self.memory.selection = buffer;
        }
        Ok(())
    }

    pub(super) fn render_mode(&mut self, reader: Reader) -> Result<Reply> {
        let [mode] = reader.words()?;
        let current_mode = || self.integer(RENDER_MODE).map_or(RENDER, |mode| mode as u32);
        let old_mode = current_mode();
        // SAFETY: the command takes no pointer.
        let result = unsafe { (self.gl.glRenderMode)(mode) };
        let super::ContextMemory { feedback, selection, .. } = &*self.memory;
        // A negative result is an overflow, and then the whole buffer counts.
        let words = match (old_mode, usize::try_from(result)) {
            (FEEDBACK, Ok(values)) => feedback.get(..values).unwrap_or(feedback),
            (FEEDBACK, Err(_)) => feedback,
            (SELECT, Ok(hits)) => hit_records(selection, hits),
            (SELECT, Err(_)) => selection,
            _ => &[],
        };
        Ok(Reply::new(reader.order(), &[result as u32, words.len() as u32, current_mode()]).with(words))
    }
}
