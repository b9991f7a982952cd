//! Where the X server of a `Display` listens.
//!
//! The answer comes from the socket that Xlib opened, so every spelling of a display's name leads to the same place.

use rustix::net::{SocketAddrAny, SocketAddrUnix, getpeername, sockopt};
use std::io;
use std::net::{SocketAddr, TcpStream};
use std::os::fd::BorrowedFd;
use std::os::linux::net::SocketAddrExt;
use std::os::unix::net::{self, UnixStream};
use std::time::Duration;
use x11rb::reexports::x11rb_protocol::xauth::get_auth;
use x11rb::rust_connection::DefaultStream;

const TCP_CONNECT_TIMEOUT: Duration = Duration::from_secs(5);

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ServerAddress {
    /// The address that the server has bound. A container may see that socket under another path.
    peer: Option<SocketAddrAny>,
    display_number: u16,
    /// The socket's path as the display's name gives it.
    path: String,
}

/// A connected socket, before the X handshake.
pub struct OpenedSocket {
    pub stream: DefaultStream,
    /// Whether it can carry file descriptors.
    pub is_local: bool,
    /// The name and the data of the authorization protocol; both empty if the authority file has none.
    pub authorization: (Vec<u8>, Vec<u8>),
}

impl ServerAddress {
    /// `socket` is the one that Xlib opened for the display called `name`.
    pub fn of(socket: BorrowedFd, name: &str) -> ServerAddress {
        let (display_number, path) = parse_name(name);
        ServerAddress { peer: getpeername(socket).ok().flatten(), display_number, path }
    }

    pub fn open(&self) -> io::Result<OpenedSocket> {
        let peer = self.peer.clone().ok_or(io::ErrorKind::NotConnected)?;
        let remote = SocketAddr::try_from(peer.clone()).ok();
        let (stream, (family, host)) = match remote {
            Some(address) => {
                let stream = TcpStream::connect_timeout(&address, TCP_CONNECT_TIMEOUT)?;
                sockopt::set_tcp_nodelay(&stream, true)?;
                DefaultStream::from_tcp_stream(stream)?
            }
            None => DefaultStream::from_unix_stream(self.open_local(&peer.try_into()?)?)?,
        };
        let authorization = get_auth(family, &host, self.display_number).ok().flatten().unwrap_or_default();
        Ok(OpenedSocket { stream, is_local: remote.is_none(), authorization })
    }

    fn open_local(&self, peer: &SocketAddrUnix) -> io::Result<UnixStream> {
        if let Some(name) = peer.abstract_name() {
            return UnixStream::connect_addr(&net::SocketAddr::from_abstract_name(name)?);
        }
        let stream = UnixStream::connect(&self.path)?;
        if getpeername(&stream)? == self.peer { Ok(stream) } else { Err(io::Error::other("another server answered")) }
    }
}

/// The number of a display, and the path of its local socket. XCB also takes such a path as a display's name.
fn parse_name(name: &str) -> (u16, String) {
    let without_protocol = name.strip_prefix("unix:").unwrap_or(name);
    if without_protocol.starts_with('/') {
        let with_screen = without_protocol.rsplit_once('.').filter(|(_, screen)| screen.parse::<u16>().is_ok());
        return (0, with_screen.map_or(without_protocol, |(path, _)| path).into());
    }
    let numbers = name.rsplit(':').next().unwrap_or_default();
    let number = numbers.split('.').next().and_then(|number| number.parse().ok()).unwrap_or(0);
    (number, format!("/tmp/.X11-unix/X{number}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_spelling_of_a_name_gives_the_display_number_and_the_socket() {
        for name in [":7", ":7.1", "unix:7", "unix/:7", "unix/host:7.0", "[::1]:7", "::1:7", "tcp/localhost:7"] {
            assert_eq!(parse_name(name), (7, "/tmp/.X11-unix/X7".into()), "{name}");
        }
        for name in ["/tmp/.X11-unix/X7", "unix:/tmp/.X11-unix/X7", "/tmp/.X11-unix/X7.1"] {
            assert_eq!(parse_name(name), (0, "/tmp/.X11-unix/X7".into()), "{name}");
        }
    }
}
