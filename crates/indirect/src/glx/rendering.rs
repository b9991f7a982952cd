//! The requests that act on a current context: rendering and single commands, fonts, and waiting.
#![allow(unsafe_code)]

use super::{FramesInFlight, Session};
use crate::gl::{CommandHeader, Commands, opcode};
use crate::wire::{Error, MAX_PAYLOAD_BYTES, Reader, Reply, Result, require};

/// The memory of a large command is kept for the next one up to this size.
const KEPT_BYTES: usize = 4 << 20;

/// The parts of a `RenderLarge` command that have come so far.
#[derive(Default)]
pub(super) struct LargeCommand {
    bytes: Vec<u8>,
    /// The length that the command's header gives.
    length: usize,
    parts: u16,
    total_parts: u16,
}

impl LargeCommand {
    /// Adds a part, and tells whether it was the last. Memory is taken for what has come, not for what is announced.
    fn add(&mut self, mut reader: Reader) -> Result<bool> {
        let [number, total_parts] = reader.array::<u16, 2>()?;
        let size = reader.read::<u32>()?;
        let part = reader.bytes(size as usize)?;
        reader.finish()?;
        require(number == self.parts + 1 && number <= total_parts, Error::GlxLargeRequest(number.into()))?;
        if number == 1 {
            let [length, _opcode] = Reader::new(part, reader.order()).array::<u32, 2>()?;
            require((8..=MAX_PAYLOAD_BYTES).contains(&(length as usize)), Error::Length)?;
            self.length = (length as usize).next_multiple_of(4);
            self.total_parts = total_parts;
        }
        require(total_parts == self.total_parts, Error::GlxLargeRequest(total_parts.into()))?;
        require(self.bytes.len() + part.len() <= self.length, Error::GlxLargeRequest(size))?;
        self.bytes.try_reserve(part.len()).map_err(|_| Error::Alloc)?;
        self.bytes.extend_from_slice(part);
        self.parts = number;
        if number == total_parts {
            require(self.bytes.len().next_multiple_of(4) == self.length, Error::GlxLargeRequest(size))?;
            self.bytes.resize(self.length, 0);
        }
        Ok(number == total_parts)
    }

    fn clear(&mut self) {
        self.parts = 0;
        self.bytes.clear();
        self.bytes.shrink_to(KEPT_BYTES);
    }
}

impl Session<'_> {
    /// Runs `action` on the context of `tag`, which must not be in the middle of a large command.
    pub(super) fn with_commands<T>(&mut self, tag: u32, action: impl FnOnce(&mut Commands) -> Result<T>) -> Result<T> {
        let binding = self.enter(tag)?;
        if binding.large_command.parts != 0 {
            binding.large_command.clear();
            return Err(Error::GlxLargeRequest(tag));
        }
        let context = binding.context.clone();
        let _sole_user = context.share_group.lock();
        let mut memory = context.memory.lock();
        // SAFETY: `enter` made the context current, and a `Context` destroys it before its memory goes. All GL calls
        // are made here, under the lock of the share group.
        action(&mut unsafe { Commands::new(&self.library.gl, &mut memory, self.client_extensions.as_deref()) })
    }

    pub(super) fn render(&mut self, mut reader: Reader) -> Result {
        self.with_commands(reader.read()?, |commands| commands.render(reader, CommandHeader::Small))
    }

    /// An error drops the whole command.
    pub(super) fn render_large(&mut self, mut reader: Reader) -> Result {
        let tag = reader.read()?;
        let mut command = std::mem::take(&mut self.binding(tag)?.large_command);
        let added = command.add(reader);
        let outcome = match added {
            Ok(true) => {
                let whole = Reader::new(&command.bytes, self.order);
                self.with_commands(tag, |commands| commands.render(whole, CommandHeader::Large))
            }
            _ => added.map(drop),
        };
        if added != Ok(false) {
            command.clear();
        }
        self.binding(tag)?.large_command = command;
        outcome
    }

    pub(super) fn single(&mut self, minor_opcode: u8, mut reader: Reader) -> Result<Option<Reply>> {
        let reply = self.with_commands(reader.read()?, |commands| commands.single(minor_opcode, reader))?;
        if u32::from(minor_opcode) == opcode::Flush {
            self.expect_frames(FramesInFlight::OfCurrentDrawable);
        }
        Ok(reply)
    }

    pub(super) fn use_x_font(&mut self, mut reader: Reader) -> Result {
        let [tag, font] = reader.array()?;
        let characters = reader.words()?.map(|word| word as i32);
        self.enter(tag)?;
        require(self.ids.may_use(font), Error::Font(font))?;
        self.library.use_font(font, characters).map_err(|refusal| refusal.blaming(font))
    }

    /// Like X.Org, this and `wait_x` take the tag zero for no context.
    pub(super) fn wait_gl(&mut self, reader: Reader) -> Result {
        if let [tag @ 1..=u32::MAX] = reader.words()? {
            self.enter(tag)?;
            self.library.wait_gl();
        }
        Ok(())
    }

    pub(super) fn wait_x(&mut self, reader: Reader) -> Result {
        if let [tag @ 1..=u32::MAX] = reader.words()? {
            self.enter(tag)?;
            self.library.wait_x();
        }
        Ok(())
    }
}
