//! The socket of the library's own connection to the X server.
//!
//! Unlike x11rb's, it raises no SIGPIPE when the server has gone, and it never blocks for long: the server may be
//! grabbed by the very thread that waits. A read times out, and a write that finds no room goes to a backlog.

use super::address::OpenedSocket;
use crate::frame::spawn_detached;
use parking_lot::Mutex;
use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::io::{Errno, retry_on_intr};
use rustix::net::{SendAncillaryBuffer, SendAncillaryMessage, SendFlags, sendmsg};
use std::collections::VecDeque;
use std::io::{self, IoSlice};
use std::mem::MaybeUninit;
use std::os::fd::{AsFd, OwnedFd};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};
use x11rb::rust_connection::{DefaultStream, PollMode, Stream};

/// How long the server may be silent before a wait gives up.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Timeout {
    Zero,
    /// For a server that is thought to be grabbed.
    Short,
    Normal,
    /// For a caller that has no way to find out whether the server is grabbed or merely slow.
    Long,
}

pub struct Socket {
    outlet: Arc<Outlet>,
    /// Whether it can carry file descriptors.
    pub is_local: bool,
    /// How long a read waits for the server to say something.
    pub read_timeout: Mutex<Timeout>,
    /// The last write found no room. x11rb polls before every request, which is a wasted system call until then.
    is_full: AtomicBool,
    /// The wait for room has timed out, so the next write begins a backlog.
    overflows: AtomicBool,
    bytes_read: AtomicU64,
}

/// The part of a socket that the thread which drains its backlog needs.
struct Outlet {
    stream: DefaultStream,
    /// Writes that found no room, oldest first, each with its file descriptors.
    backlog: Mutex<VecDeque<(Vec<u8>, Vec<OwnedFd>)>>,
}

impl Socket {
    pub fn new(OpenedSocket { stream, is_local, .. }: OpenedSocket) -> Socket {
        Socket {
            outlet: Arc::new(Outlet { stream, backlog: Mutex::default() }),
            is_local,
            read_timeout: Mutex::new(Timeout::Short),
            is_full: AtomicBool::new(false),
            overflows: AtomicBool::new(false),
            bytes_read: AtomicU64::new(0),
        }
    }

    pub fn duration(&self, timeout: Timeout) -> Duration {
        Duration::from_millis(match (timeout, self.is_local) {
            (Timeout::Zero, _) => 0,
            (Timeout::Short, _) => 2,
            (Timeout::Normal, true) => 100,
            (Timeout::Normal, false) | (Timeout::Long, true) => 1000,
            (Timeout::Long, false) => 3000,
        })
    }

    /// Grows whenever the server says anything.
    pub fn bytes_read(&self) -> u64 {
        self.bytes_read.load(Relaxed)
    }

    /// Returns whether one of `events` came in time.
    pub fn wait_for(&self, events: PollFlags, timeout: Timeout) -> io::Result<bool> {
        let deadline = Instant::now() + self.duration(timeout);
        loop {
            let left = deadline.saturating_duration_since(Instant::now());
            let left = Timespec::try_from(left).map_err(io::Error::other)?;
            match poll(&mut [PollFd::new(&self.outlet.stream, events)], Some(&left)) {
                Err(Errno::INTR) => {}
                result => return Ok(result? > 0),
            }
        }
    }
}

impl Stream for Socket {
    fn poll(&self, mode: PollMode) -> io::Result<()> {
        if mode.writable() {
            if self.is_full.load(Relaxed) && !self.wait_for(PollFlags::IN | PollFlags::OUT, Timeout::Normal)? {
                self.overflows.store(true, Relaxed);
            }
            return Ok(());
        }
        let timeout = *self.read_timeout.lock();
        if self.wait_for(PollFlags::IN, timeout)? { Ok(()) } else { Err(io::ErrorKind::TimedOut.into()) }
    }

    fn read(&self, buffer: &mut [u8], files: &mut Vec<OwnedFd>) -> io::Result<usize> {
        self.outlet.stream.read(buffer, files).inspect(|&count| _ = self.bytes_read.fetch_add(count as u64, Relaxed))
    }

    fn write(&self, bytes: &[u8], files: &mut Vec<OwnedFd>) -> io::Result<usize> {
        self.write_vectored(&[IoSlice::new(bytes)], files)
    }

    fn write_vectored(&self, pieces: &[IoSlice<'_>], files: &mut Vec<OwnedFd>) -> io::Result<usize> {
        let mut backlog = self.outlet.backlog.lock();
        if backlog.is_empty() {
            let sent = self.outlet.send(pieces, files);
            let is_full = sent == Err(Errno::AGAIN);
            // The new thread waits for the lock, so it finds this write in the backlog.
            let outlet = &self.outlet;
            let spills = self.overflows.swap(false, Relaxed) && is_full && outlet.start_draining().is_ok();
            self.is_full.store(is_full && !spills, Relaxed);
            if !spills {
                return Ok(sent?);
            }
        }
        let bytes = Vec::from_iter(pieces.iter().flat_map(|piece| piece.iter().copied()));
        let count = bytes.len();
        backlog.push_back((bytes, std::mem::take(files)));
        Ok(count)
    }
}

impl Outlet {
    fn send(&self, pieces: &[IoSlice<'_>], files: &mut Vec<OwnedFd>) -> rustix::io::Result<usize> {
        let borrowed: Vec<_> = files.iter().map(AsFd::as_fd).collect();
        let rights = (!borrowed.is_empty()).then_some(SendAncillaryMessage::ScmRights(&borrowed));
        let mut space = vec![MaybeUninit::uninit(); rights.as_ref().map_or(0, SendAncillaryMessage::size)];
        let mut control = SendAncillaryBuffer::new(&mut space);
        if let Some(rights) = rights {
            control.push(rights);
        }
        let sent = retry_on_intr(|| sendmsg(&self.stream, pieces, &mut control, SendFlags::NOSIGNAL));
        sent.inspect(|_| files.clear())
    }

    /// Starts a thread that sends the backlog as room comes free, and ends with it. The program may make no further
    /// call, yet its last frame has to arrive.
    fn start_draining(self: &Arc<Outlet>) -> io::Result<()> {
        let outlet = self.clone();
        spawn_detached(move || {
            while outlet.send_backlog() {
                poll(&mut [PollFd::new(&outlet.stream, PollFlags::OUT)], None).ok();
            }
        })
    }

    /// Sends as much of the backlog as there is room for. Returns whether any is left.
    fn send_backlog(&self) -> bool {
        let mut backlog = self.backlog.lock();
        while let Some((bytes, files)) = backlog.front_mut() {
            match self.send(&[IoSlice::new(bytes)], files) {
                Ok(count) if count < bytes.len() => drop(bytes.drain(..count)),
                Ok(_) => drop(backlog.pop_front()),
                Err(Errno::AGAIN) => return true,
                Err(_) => backlog.clear(),
            }
        }
        false
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::io::Read;
    use std::os::unix::net::UnixStream;

    #[test]
    fn writes_to_a_peer_that_does_not_read_return_and_arrive_later_in_order() {
        let (ours, mut peer) = UnixStream::pair().unwrap();
        let (stream, _) = DefaultStream::from_unix_stream(ours).unwrap();
        let socket = Socket::new(OpenedSocket { stream, is_local: true, authorization: Default::default() });
        let message = Vec::from_iter((0..4 << 20).map(|at: u32| (at % 251) as u8));
        let mut written = 0;
        while written < message.len() {
            socket.poll(PollMode::ReadAndWritable).unwrap();
            let piece = &message[written..message.len().min(written + 100_000)];
            written += socket.write(piece, &mut Vec::new()).unwrap_or(0);
        }
        drop(socket);
        let mut received = Vec::new();
        peer.read_to_end(&mut received).unwrap();
        assert!(received == message);
    }
}
