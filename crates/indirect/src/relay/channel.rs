//! A socket that never blocks, with a queue for each direction. File descriptors pass too, for MIT-SHM and DRI3.

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::io::{Errno, retry_on_intr};
use rustix::net::{
    AddressFamily, RecvAncillaryBuffer, RecvAncillaryMessage, RecvFlags, SendAncillaryBuffer, SendAncillaryMessage,
    SendFlags, getsockname, recvmsg, sendmsg,
};
use std::io::{self, IoSlice, IoSliceMut};
use std::mem::MaybeUninit;
use std::os::fd::{AsFd, OwnedFd};

/// More than a socket holds by default, so that one read empties it.
const READ_BYTES: usize = 256 << 10;

/// A queue that is empty gives back its memory above this size.
const KEPT_BYTES: usize = 4 * READ_BYTES;

/// The most file descriptors that XCB takes at a time. Any more that wait to be sent are closed.
const MOST_FILES: usize = 16;
const FILE_SPACE: usize = rustix::cmsg_space!(ScmRights(MOST_FILES));

/// The bytes that have been read and not yet used.
#[derive(Default)]
pub struct Received {
    buffer: Vec<u8>,
    start: usize,
    end: usize,
}

impl Received {
    pub fn bytes(&self) -> &[u8] {
        &self.buffer[self.start..self.end]
    }

    /// Uses the first `count` bytes, which must be there.
    pub fn take(&mut self, count: usize) -> &mut [u8] {
        let taken = &mut self.buffer[self.start..self.end][..count];
        self.start += count;
        taken
    }

    /// Room for the next read.
    fn room(&mut self) -> &mut [u8] {
        if self.start > 0 {
            self.buffer.copy_within(self.start..self.end, 0);
            self.end -= std::mem::take(&mut self.start);
        }
        if self.end == 0 && self.buffer.len() > KEPT_BYTES {
            self.buffer = Vec::new();
        }
        if self.buffer.len() < self.end + READ_BYTES {
            self.buffer.resize(self.end + READ_BYTES, 0);
        }
        &mut self.buffer[self.end..]
    }
}

pub struct Channel {
    socket: OwnedFd,
    carries_files: bool,
    received: Received,
    has_ended: bool,
    queued: Vec<u8>,
    /// How much of `queued` has been written.
    written: usize,
    queued_files: Vec<OwnedFd>,
}

impl Channel {
    pub fn new(socket: OwnedFd) -> io::Result<Channel> {
        rustix::io::ioctl_fionbio(&socket, true)?;
        Ok(Channel {
            carries_files: getsockname(&socket)?.address_family() == AddressFamily::UNIX,
            socket,
            received: Received::default(),
            has_ended: false,
            queued: Vec::new(),
            written: 0,
            queued_files: Vec::new(),
        })
    }

    /// Whether the other side has sent its last byte.
    pub fn has_ended(&self) -> bool {
        self.has_ended
    }

    /// Lends out what has been read. The channel must not be listened to until [`Channel::put_back`].
    pub fn take_received(&mut self) -> Received {
        std::mem::take(&mut self.received)
    }

    pub fn put_back(&mut self, received: Received) {
        self.received = received;
    }

    pub fn queued_bytes(&self) -> usize {
        self.queued.len() - self.written
    }

    pub fn send(&mut self, bytes: &[u8]) {
        self.queued.extend_from_slice(bytes);
    }

    /// As [`Channel::send`], without the copy where that can be.
    pub fn send_owned(&mut self, bytes: Vec<u8>) {
        if self.queued.is_empty() { self.queued = bytes } else { self.send(&bytes) }
    }

    /// Writes what the socket has room for. What is meant for a side that has stopped listening is dropped.
    pub fn flush(&mut self) {
        while self.queued_bytes() > 0 {
            let files = Vec::from_iter(self.queued_files.iter().map(AsFd::as_fd));
            let mut space = [MaybeUninit::uninit(); FILE_SPACE];
            let mut control = SendAncillaryBuffer::new(&mut space);
            if !files.is_empty() {
                control.push(SendAncillaryMessage::ScmRights(&files));
            }
            let bytes = [IoSlice::new(&self.queued[self.written..])];
            match retry_on_intr(|| sendmsg(&self.socket, &bytes, &mut control, SendFlags::NOSIGNAL)) {
                Ok(count) => self.written += count,
                Err(Errno::AGAIN) => break,
                Err(_) => self.written = self.queued.len(),
            }
            self.queued_files.clear();
        }
        if self.written >= self.queued_bytes() {
            self.queued.drain(..std::mem::take(&mut self.written));
            self.queued.shrink_to(KEPT_BYTES);
        }
    }

    /// Reads once. File descriptors go out on `other` with its next write, and so no later than their message.
    fn receive(&mut self, other: &mut Channel) {
        let mut space = [MaybeUninit::uninit(); FILE_SPACE];
        let mut control = RecvAncillaryBuffer::new(&mut space);
        let mut room = [IoSliceMut::new(self.received.room())];
        match recvmsg(&self.socket, &mut room, &mut control, RecvFlags::CMSG_CLOEXEC).map(|message| message.bytes) {
            Err(Errno::AGAIN | Errno::INTR) => {}
            Ok(0) | Err(_) => self.has_ended = true,
            Ok(count) => self.received.end += count,
        }
        for message in control.drain() {
            if let RecvAncillaryMessage::ScmRights(files) = message {
                other.queued_files.extend(files);
                other.queued_files.truncate(if other.carries_files { MOST_FILES } else { 0 });
            }
        }
    }

    fn interest(&self, listens: bool) -> PollFlags {
        let mut flags = PollFlags::empty();
        flags.set(PollFlags::IN, listens && !self.has_ended);
        flags.set(PollFlags::OUT, self.queued_bytes() > 0);
        flags
    }
}

/// Writes to both channels, and reads from those that `listens` names. With `wait`, it returns only once something has
/// moved.
pub fn exchange([first, second]: [&mut Channel; 2], listens: [bool; 2], wait: bool) -> io::Result<()> {
    let queued = [first.queued_bytes(), second.queued_bytes()];
    first.flush();
    second.flush();
    let has_moved = queued != [first.queued_bytes(), second.queued_bytes()];
    let interests = [first.interest(listens[0]), second.interest(listens[1])];
    let mut polled = [PollFd::new(&first.socket, interests[0]), PollFd::new(&second.socket, interests[1])];
    // A socket that has hung up is always ready, so one of no interest is left out.
    let range = usize::from(interests[0].is_empty())..2 - usize::from(interests[1].is_empty());
    let at_once = Timespec::default();
    retry_on_intr(|| poll(&mut polled[range.clone()], (has_moved || !wait).then_some(&at_once)))?;
    let is_readable = [0, 1].map(|side| interests[side].contains(PollFlags::IN) && !polled[side].revents().is_empty());
    if is_readable[0] {
        first.receive(second);
    }
    if is_readable[1] {
        second.receive(first);
    }
    Ok(())
}
