//! The socket of our own connection to the X server.
//!
//! Unlike x11rb's, it raises no SIGPIPE when the server has gone, finds servers that listen only in the abstract name
//! space, and does not wait for answers that a grab by the program is holding up.

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::io::{Errno, retry_on_intr};
use rustix::net::{SendAncillaryBuffer, SendAncillaryMessage, SendFlags, sendmsg};
use std::io::{self, IoSlice};
use std::mem::MaybeUninit;
use std::os::fd::{AsFd, OwnedFd};
use std::os::linux::net::SocketAddrExt;
use std::os::unix::net::{SocketAddr, UnixStream};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use x11rb::reexports::x11rb_protocol::parse_display::{ConnectAddress, parse_display};
use x11rb::reexports::x11rb_protocol::xauth::get_auth;
use x11rb::rust_connection::{DefaultStream, PollMode, RustConnection, Stream};

pub type Connection = RustConnection<Socket>;

/// How long a wait lasts before it looks for a grab.
const PATIENCE: Timespec = Timespec { tv_sec: 0, tv_nsec: 20_000_000 };

pub struct Socket {
    stream: DefaultStream,
    grabbed: Arc<AtomicBool>,
    /// The last write found no room. x11rb polls before every request, which is a wasted system call until then.
    is_full: AtomicBool,
    /// Whether it can carry file descriptors.
    pub is_local: bool,
}

/// Connects to a display as Xlib would. `grabbed` tells whether the program has grabbed the server.
pub fn connect(name: &str, grabbed: Arc<AtomicBool>) -> io::Result<Connection> {
    let display = parse_display(Some(name)).map_err(io::Error::other)?;
    let mut failure = io::ErrorKind::NotFound.into();
    for address in display.connect_instruction() {
        let (opened, is_local) = match &address {
            ConnectAddress::Socket(path) => {
                let hidden = SocketAddr::from_abstract_name(path).and_then(|name| UnixStream::connect_addr(&name));
                (hidden.or_else(|_| UnixStream::connect(path)).and_then(DefaultStream::from_unix_stream), true)
            }
            _ => (DefaultStream::connect(&address), false),
        };
        match opened {
            Ok((stream, (family, peer))) => {
                if !is_local {
                    rustix::net::sockopt::set_tcp_nodelay(&stream, true)?;
                }
                let (method, secret) = get_auth(family, &peer, display.display).ok().flatten().unwrap_or_default();
                let socket = Socket { stream, grabbed, is_full: AtomicBool::new(false), is_local };
                return Connection::connect_to_stream_with_auth_info(socket, 0, method, secret)
                    .map_err(io::Error::other);
            }
            Err(error) => failure = error,
        }
    }
    Err(failure)
}

impl Stream for Socket {
    fn poll(&self, mode: PollMode) -> io::Result<()> {
        if mode.writable() && !self.is_full.load(Ordering::Relaxed) {
            return Ok(());
        }
        let mut flags = PollFlags::empty();
        flags.set(PollFlags::IN, mode.readable());
        flags.set(PollFlags::OUT, mode.writable());
        loop {
            match poll(&mut [PollFd::new(&self.stream, flags)], Some(&PATIENCE)) {
                // Giving up on a write would leave half a request in the stream.
                Ok(0) | Err(Errno::INTR) if !mode.writable() && self.grabbed.load(Ordering::Relaxed) => {
                    return Err(io::ErrorKind::TimedOut.into());
                }
                Ok(0) | Err(Errno::INTR) => {}
                Ok(_) => return Ok(()),
                Err(error) => return Err(error.into()),
            }
        }
    }

    fn read(&self, buffer: &mut [u8], files: &mut Vec<OwnedFd>) -> io::Result<usize> {
        self.stream.read(buffer, files)
    }

    fn write(&self, bytes: &[u8], files: &mut Vec<OwnedFd>) -> io::Result<usize> {
        self.write_vectored(&[IoSlice::new(bytes)], files)
    }

    fn write_vectored(&self, pieces: &[IoSlice<'_>], files: &mut Vec<OwnedFd>) -> io::Result<usize> {
        let borrowed: Vec<_> = files.iter().map(AsFd::as_fd).collect();
        let rights = (!borrowed.is_empty()).then_some(SendAncillaryMessage::ScmRights(&borrowed));
        let mut space = vec![MaybeUninit::uninit(); rights.as_ref().map_or(0, SendAncillaryMessage::size)];
        let mut control = SendAncillaryBuffer::new(&mut space);
        if let Some(rights) = rights {
            control.push(rights);
        }
        let sent = retry_on_intr(|| sendmsg(&self.stream, pieces, &mut control, SendFlags::NOSIGNAL));
        self.is_full.store(sent == Err(Errno::AGAIN), Ordering::Relaxed);
        Ok(sent.inspect(|_| files.clear())?)
    }
}
