//! One message of debug output, and the source, type and severity that classify it.

use crate::gl::{self, ClientPtr, Error, GLenum, Result, Tokens, require};
use std::fmt::Display;

/// The terminator counts.
pub(super) const MAX_MESSAGE_LENGTH: usize = 4096;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum MessageSource {
    Api,
    WindowSystem,
    ShaderCompiler,
    ThirdParty,
    Application,
    Other,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum MessageType {
    Error,
    DeprecatedBehavior,
    UndefinedBehavior,
    Portability,
    Performance,
    Other,
    Marker,
    PushGroup,
    PopGroup,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Severity {
    High,
    Medium,
    Low,
    Notification,
}

pub(super) const SOURCES: Tokens<MessageSource> = Tokens::new(
    "the source of messages is unknown",
    &[
        (gl::DEBUG_SOURCE_API, MessageSource::Api),
        (gl::DEBUG_SOURCE_WINDOW_SYSTEM, MessageSource::WindowSystem),
        (gl::DEBUG_SOURCE_SHADER_COMPILER, MessageSource::ShaderCompiler),
        (gl::DEBUG_SOURCE_THIRD_PARTY, MessageSource::ThirdParty),
        (gl::DEBUG_SOURCE_APPLICATION, MessageSource::Application),
        (gl::DEBUG_SOURCE_OTHER, MessageSource::Other),
    ],
);

pub(super) const TYPES: Tokens<MessageType> = Tokens::new(
    "the type of message is unknown",
    &[
        (gl::DEBUG_TYPE_ERROR, MessageType::Error),
        (gl::DEBUG_TYPE_DEPRECATED_BEHAVIOR, MessageType::DeprecatedBehavior),
        (gl::DEBUG_TYPE_UNDEFINED_BEHAVIOR, MessageType::UndefinedBehavior),
        (gl::DEBUG_TYPE_PORTABILITY, MessageType::Portability),
        (gl::DEBUG_TYPE_PERFORMANCE, MessageType::Performance),
        (gl::DEBUG_TYPE_OTHER, MessageType::Other),
        (gl::DEBUG_TYPE_MARKER, MessageType::Marker),
        (gl::DEBUG_TYPE_PUSH_GROUP, MessageType::PushGroup),
        (gl::DEBUG_TYPE_POP_GROUP, MessageType::PopGroup),
    ],
);

pub(super) const SEVERITIES: Tokens<Severity> = Tokens::new(
    "the severity is unknown",
    &[
        (gl::DEBUG_SEVERITY_HIGH, Severity::High),
        (gl::DEBUG_SEVERITY_MEDIUM, Severity::Medium),
        (gl::DEBUG_SEVERITY_LOW, Severity::Low),
        (gl::DEBUG_SEVERITY_NOTIFICATION, Severity::Notification),
    ],
);

/// The text of a message. It always ends in a terminator, as C code reads it.
#[derive(Clone, Debug)]
pub(super) struct MessageText(Vec<u8>);

impl MessageText {
    /// Cuts `text` to the longest that a message may have.
    fn new(mut text: Vec<u8>) -> MessageText {
        text.truncate(MAX_MESSAGE_LENGTH - 1);
        text.push(0);
        MessageText(text)
    }
}

#[derive(Clone, Debug)]
pub struct DebugMessage {
    pub(super) source: MessageSource,
    pub(super) kind: MessageType,
    pub(super) id: u32,
    pub(super) severity: Severity,
    pub(super) text: MessageText,
}

impl DebugMessage {
    /// A message of the library's own, which are all about errors.
    pub(super) fn of_high_severity(source: MessageSource, id: u32, text: String) -> DebugMessage {
        let text = MessageText::new(text.into_bytes());
        DebugMessage { source, kind: MessageType::Error, id, severity: Severity::High, text }
    }

    /// The id is the error's code, so that a program can silence one kind of error.
    pub(super) fn about_error(error: Error, command: &dyn Display) -> DebugMessage {
        let text = format!("{error} in {command}: {}", error.reason());
        DebugMessage::of_high_severity(MessageSource::Api, error.code(), text)
    }

    pub(super) fn from_program(
        source: GLenum,
        kind: MessageType,
        id: u32,
        severity: Severity,
        text: ClientPtr,
    ) -> Result<DebugMessage> {
        let source = SOURCES.parse(source)?;
        let is_external = matches!(source, MessageSource::Application | MessageSource::ThirdParty);
        require(is_external, Error::InvalidEnum("the source is neither the application nor a third party"))?;
        let text = text.all_bytes().unwrap_or_default();
        require(text.len() < MAX_MESSAGE_LENGTH, Error::InvalidValue("the message is too long"))?;
        Ok(DebugMessage { source, kind, id, severity, text: MessageText::new(text.into()) })
    }

    pub(super) fn terminated_text(&self) -> &[u8] {
        &self.text.0
    }
}
