//! Finds where requests, and the messages of the server, end.

use super::REPLY;
use crate::wire::{ByteOrder, MAX_REQUEST_BYTES, MESSAGE_BYTES};
use x11rb_protocol::protocol::xproto::GE_GENERIC_EVENT;

/// What a client's bytes begin with.
#[derive(Debug, PartialEq, Eq)]
pub enum Frame {
    Incomplete,
    /// A request of `bytes` in all, which begin with its opcodes and its length.
    Whole {
        header_bytes: usize,
        bytes: usize,
    },
    /// A request that is refused on sight of its header, and how many bytes belong to it.
    BadLength {
        opcodes: [u8; 2],
        bytes: u64,
    },
}

/// With `big_requests`, a length of zero means that the real one follows in four bytes.
pub fn frame(received: &[u8], order: ByteOrder, big_requests: bool) -> Frame {
    let (header_bytes, words) = match order.get::<u16>(received, 2) {
        Some(0) if big_requests => (8, order.get::<u32>(received, 4)),
        words => (4, words.map(u32::from)),
    };
    let Some(bytes) = words.map(|words| 4 * u64::from(words)) else { return Frame::Incomplete };
    if bytes < header_bytes as u64 || bytes > MAX_REQUEST_BYTES as u64 {
        Frame::BadLength { opcodes: [received[0], received[1]], bytes: bytes.max(header_bytes as u64) }
    } else if bytes <= received.len() as u64 {
        Frame::Whole { header_bytes, bytes: bytes as usize }
    } else {
        Frame::Incomplete
    }
}

/// The length of the error, reply or event that `received` begins with, if all of it is there.
pub fn message_length(received: &[u8], order: ByteOrder) -> Option<usize> {
    let has_lists = *received.first()? == REPLY || received[0] & 0x7F == GE_GENERIC_EVENT;
    let words = if has_lists { order.get::<u32>(received, 4)? } else { 0 };
    Some((words as usize).saturating_mul(4).saturating_add(MESSAGE_BYTES)).filter(|&length| length <= received.len())
}
