//! Opens further connections to the real server, at the address where Xlib found it.

use rustix::net::{
    AddressFamily, SocketAddrAny, SocketAddrUnix, SocketFlags, SocketType, connect, getpeername, socket_with, sockopt,
};
use std::io;
use std::net::{IpAddr, SocketAddr};
use std::os::fd::{BorrowedFd, OwnedFd};
use std::path::Path;
use x11rb_protocol::xauth::{Family, get_auth};

pub struct Upstream {
    address: SocketAddrAny,
    /// The name and the data of the user's authorization; empty if there is none.
    pub authorization: (Vec<u8>, Vec<u8>),
}

impl Upstream {
    /// The server at the other end of `connection`, which is the one in `DISPLAY`.
    pub fn beside(connection: BorrowedFd) -> io::Result<Upstream> {
        let name = std::env::var("DISPLAY").unwrap_or_default();
        let number = name.rsplit(':').next().and_then(|rest| rest.split('.').next()?.parse().ok()).unwrap_or(0u16);
        let mut address = getpeername(connection)?.ok_or(io::ErrorKind::NotConnected)?;
        // A socket tells the path that its server gave it, which is another one where it is mounted into a container.
        let usual_path = format!("/tmp/.X11-unix/X{number}");
        let has_path = SocketAddrUnix::try_from(address.clone()).is_ok_and(|unix| unix.path().is_some());
        if has_path && !name.starts_with('/') && Path::new(&usual_path).exists() {
            address = SocketAddrUnix::new(usual_path)?.into();
        }
        let (family, host) = match SocketAddr::try_from(address.clone()).map(|socket| socket.ip().to_canonical()) {
            Ok(IpAddr::V4(ip)) if !ip.is_loopback() => (Family::INTERNET, ip.octets().to_vec()),
            Ok(IpAddr::V6(ip)) if !ip.is_loopback() => (Family::INTERNET6, ip.octets().to_vec()),
            _ => (Family::LOCAL, rustix::system::uname().nodename().to_bytes().to_vec()),
        };
        Ok(Upstream { address, authorization: get_auth(family, &host, number).ok().flatten().unwrap_or_default() })
    }

    pub fn connect(&self) -> io::Result<OwnedFd> {
        let family = self.address.address_family();
        let socket = socket_with(family, SocketType::STREAM, SocketFlags::CLOEXEC, None)?;
        connect(&socket, &self.address)?;
        if family != AddressFamily::UNIX {
            sockopt::set_tcp_nodelay(&socket, true)?;
        }
        Ok(socket)
    }
}
