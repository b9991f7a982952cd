//! Which debug messages are enabled: what the calls of `glDebugMessageControl` in one group add up to.

use super::message::{DebugMessage, MessageSource, MessageType, SEVERITIES, SOURCES, Severity, TYPES};
use crate::gl::{self, GLenum, Result, Tokens};
use std::collections::HashMap;

/// The messages that a call refers to. `None` is `GL_DONT_CARE`.
#[derive(Clone, Copy)]
pub(super) struct MessageSelection {
    pub source: Option<MessageSource>,
    pub kind: Option<MessageType>,
    pub severity: Option<Severity>,
}

impl MessageSelection {
    pub fn parse(source: GLenum, kind: GLenum, severity: GLenum) -> Result<MessageSelection> {
        fn one_or_any<T: Copy + PartialEq>(tokens: Tokens<T>, token: GLenum) -> Result<Option<T>> {
            (token != gl::DONT_CARE).then(|| tokens.parse(token)).transpose()
        }
        Ok(MessageSelection {
            source: one_or_any(SOURCES, source)?,
            kind: one_or_any(TYPES, kind)?,
            severity: one_or_any(SEVERITIES, severity)?,
        })
    }

    fn has(self, source: MessageSource, kind: MessageType) -> bool {
        self.source.is_none_or(|chosen| chosen == source) && self.kind.is_none_or(|chosen| chosen == kind)
    }
}

/// Whether messages are enabled, for each [`Severity`]. An id has one too, as its severity is known only when it is used.
type BySeverity = [bool; SEVERITIES.0.len()];

#[derive(Clone)]
pub(super) struct MessageFilter {
    /// For each source and type, the state of the ids that were never named.
    unnamed: [[BySeverity; TYPES.0.len()]; SOURCES.0.len()],
    named: HashMap<(MessageSource, MessageType, u32), BySeverity>,
}

impl Default for MessageFilter {
    fn default() -> MessageFilter {
        let all_but_low = std::array::from_fn(|severity| severity != Severity::Low as usize);
        MessageFilter { unnamed: [[all_but_low; _]; _], named: HashMap::new() }
    }
}

impl MessageFilter {
    pub fn passes(&self, message: &DebugMessage) -> bool {
        let unnamed = &self.unnamed[message.source as usize][message.kind as usize];
        self.named.get(&(message.source, message.kind, message.id)).unwrap_or(unnamed)[message.severity as usize]
    }

    pub fn set_all(&mut self, selection: MessageSelection, enabled: bool) {
        let set = |states: &mut BySeverity| match selection.severity {
            Some(severity) => states[severity as usize] = enabled,
            None => states.fill(enabled),
        };
        for &(_, source) in SOURCES.0 {
            for &(_, kind) in TYPES.0.iter().filter(|&&(_, kind)| selection.has(source, kind)) {
                set(&mut self.unnamed[source as usize][kind as usize]);
            }
        }
        for (&(source, kind, _), states) in &mut self.named {
            if selection.has(source, kind) {
                set(states);
            }
        }
    }

    pub fn set_ids(&mut self, source: MessageSource, kind: MessageType, ids: &[u32], enabled: bool) -> Result {
        self.named.try_reserve(ids.len())?;
        self.named.extend(ids.iter().map(|&id| ((source, kind, id), [enabled; _])));
        Ok(())
    }
}
