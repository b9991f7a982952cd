//! `GL_KHR_debug`: messages about errors and from the program, the groups that filter them, and labels of objects.
//!
//! A command only queues its errors and messages here. The entry point reports them once the command has let go of the
//! context, so the program's callback may call OpenGL. Output is always synchronous.

mod callback;
mod filter;
mod labels;
mod message;

pub use callback::DebugCallback;
pub use labels::{LabelTable, ObjectKind};
pub use message::DebugMessage;

use super::Context;
use crate::gl::{self, ClientAddress, ClientPtr, ClientPtrMut, Error, GLenum, Result, Value, require};
use filter::{MessageFilter, MessageSelection};
use message::{MAX_MESSAGE_LENGTH, MessageSource, MessageType, SEVERITIES, SOURCES, Severity, TYPES};
use std::collections::VecDeque;
use std::fmt::Display;

const MAX_LOGGED_MESSAGES: usize = 64;
/// The default group counts as one.
const MAX_GROUP_STACK_DEPTH: usize = 64;
/// How many errors of one command are reported. A display list can raise any number.
const MAX_ERRORS_PER_COMMAND: usize = 1024;

struct DebugGroup {
    /// What `glPopDebugGroup` reports.
    pop_message: DebugMessage,
    outer_filter: MessageFilter,
}

#[derive(Default)]
pub struct DebugOutput {
    /// `GL_DEBUG_OUTPUT`.
    pub(super) enabled: bool,
    /// `GL_DEBUG_OUTPUT_SYNCHRONOUS`, which is kept only for queries.
    pub(super) synchronous: bool,
    callback: DebugCallback,
    /// The filter of the innermost group.
    filter: MessageFilter,
    groups: Vec<DebugGroup>,
    log: VecDeque<DebugMessage>,
    unshared_labels: LabelTable,
    /// Whether either of the queues below holds anything: one test for each entry point.
    has_queued: bool,
    queued_errors: Vec<Error>,
    queued_messages: Vec<DebugMessage>,
}

impl DebugOutput {
    #[inline(always)]
    pub fn has_queued(&self) -> bool {
        self.has_queued
    }

    #[cold]
    pub(super) fn queue_error(&mut self, error: Error) {
        if self.enabled
            && self.queued_errors.len() < MAX_ERRORS_PER_COMMAND
            && self.queued_errors.try_reserve(1).is_ok()
        {
            self.queued_errors.push(error);
            self.has_queued = true;
        }
    }

    fn queue(&mut self, message: DebugMessage) {
        if self.enabled && self.filter.passes(&message) {
            self.queued_messages.push(message);
            self.has_queued = true;
        }
    }

    /// Empties the queues after `command`: into the log, or else into the result, which the caller sends on.
    pub fn drain(&mut self, command: &dyn Display) -> (DebugCallback, Vec<DebugMessage>) {
        for error in std::mem::take(&mut self.queued_errors) {
            self.queue(DebugMessage::about_error(error, command));
        }
        self.has_queued = false;
        let mut messages = std::mem::take(&mut self.queued_messages);
        if !self.callback.is_set() {
            let room = MAX_LOGGED_MESSAGES - self.log.len();
            self.log.extend(messages.drain(..).take(room));
        }
        (self.callback, messages)
    }

    /// This topic's part of `glGetPointerv`.
    pub(super) fn pointer(&self, pname: GLenum) -> Option<ClientAddress> {
        match pname {
            gl::DEBUG_CALLBACK_FUNCTION => Some(ClientAddress(self.callback.function_address())),
            gl::DEBUG_CALLBACK_USER_PARAM => Some(self.callback.user_param()),
            _ => None,
        }
    }
}

impl Context {
    /// gl: `DebugMessageControl now`
    pub fn debug_message_control(
        &mut self,
        source: GLenum,
        kind: GLenum,
        severity: GLenum,
        count: i32,
        ids: ClientPtr,
        enabled: bool,
    ) -> Result {
        let count = gl::length(count)?;
        let selection = MessageSelection::parse(source, kind, severity)?;
        if count == 0 {
            self.debug.filter.set_all(selection, enabled);
            return Ok(());
        }
        let MessageSelection { source: Some(source), kind: Some(kind), severity: None } = selection else {
            return Err(Error::InvalidOperation("a list of ids needs one source, one type and any severity"));
        };
        let ids = ids.slice::<u32>(count).ok_or(Error::InvalidValue("the list of ids is null"))?;
        self.debug.filter.set_ids(source, kind, &ids, enabled)
    }

    /// gl: `DebugMessageInsert now`
    pub fn debug_message_insert(
        &mut self,
        source: GLenum,
        kind: GLenum,
        id: u32,
        severity: GLenum,
        _length: i32,
        text: ClientPtr,
    ) -> Result {
        let message = DebugMessage::from_program(source, TYPES.parse(kind)?, id, SEVERITIES.parse(severity)?, text)?;
        self.debug.queue(message);
        Ok(())
    }

    /// gl: `PushDebugGroup now`
    pub fn push_debug_group(&mut self, source: GLenum, id: u32, _length: i32, text: ClientPtr) -> Result {
        let message = DebugMessage::from_program(source, MessageType::PushGroup, id, Severity::Notification, text)?;
        let has_room = self.debug.groups.len() + 1 < MAX_GROUP_STACK_DEPTH;
        require(has_room, Error::StackOverflow("the stack of debug groups is full"))?;
        let pop_message = DebugMessage { kind: MessageType::PopGroup, ..message.clone() };
        self.debug.groups.push(DebugGroup { pop_message, outer_filter: self.debug.filter.clone() });
        self.debug.queue(message);
        Ok(())
    }

    /// gl: `PopDebugGroup now`
    pub fn pop_debug_group(&mut self) -> Result {
        let group = self.debug.groups.pop().ok_or(Error::StackUnderflow("no debug group was pushed"))?;
        self.debug.filter = group.outer_filter;
        self.debug.queue(group.pop_message);
        Ok(())
    }

    /// Reports the log of a shader or program that failed to compile or link.
    pub fn report_compiler_error(&mut self, name: u32, log: &str) {
        let message = DebugMessage::of_high_severity(MessageSource::ShaderCompiler, name, log.into());
        self.debug.queue(message);
    }

    /// gl: `GetDebugMessageLog`
    #[expect(clippy::too_many_arguments, reason = "the command has them")]
    pub fn get_debug_message_log(
        &mut self,
        count: u32,
        buffer_size: i32,
        mut sources: ClientPtrMut,
        mut kinds: ClientPtrMut,
        mut ids: ClientPtrMut,
        mut severities: ClientPtrMut,
        mut lengths: ClientPtrMut,
        mut texts: ClientPtrMut,
    ) -> Result<u32> {
        require(buffer_size >= 0 || texts.is_null(), Error::InvalidValue("the size of the buffer is negative"))?;
        let mut fetched = 0;
        let mut text_offset = 0;
        while fetched < count as usize
            && let Some(message) = self.debug.log.front()
        {
            let text = message.terminated_text();
            if !texts.is_null() {
                let Some(room) = texts.bytes(text_offset, text.len()) else { break };
                room.copy_from_slice(text);
                text_offset += text.len();
            }
            sources.write(fetched, SOURCES.token(message.source));
            kinds.write(fetched, TYPES.token(message.kind));
            ids.write(fetched, message.id);
            severities.write(fetched, SEVERITIES.token(message.severity));
            lengths.write(fetched, text.len() as i32);
            self.debug.log.pop_front();
            fetched += 1;
        }
        Ok(fetched as u32)
    }

    pub(super) fn debug_value(&mut self, pname: GLenum) -> Option<Value> {
        let number = match pname {
            gl::MAX_DEBUG_MESSAGE_LENGTH => MAX_MESSAGE_LENGTH,
            gl::MAX_DEBUG_LOGGED_MESSAGES => MAX_LOGGED_MESSAGES,
            gl::MAX_DEBUG_GROUP_STACK_DEPTH => MAX_GROUP_STACK_DEPTH,
            gl::MAX_LABEL_LENGTH => labels::MAX_LABEL_LENGTH,
            gl::DEBUG_GROUP_STACK_DEPTH => self.debug.groups.len() + 1,
            gl::DEBUG_LOGGED_MESSAGES => self.debug.log.len(),
            gl::DEBUG_NEXT_LOGGED_MESSAGE_LENGTH => {
                self.debug.log.front().map_or(0, |next| next.terminated_text().len())
            }
            _ => return None,
        };
        Some(number.into())
    }
}
