//! What all of the program's `Display`s on one X server share: above all, the one connection that the library adds.

use super::address::ServerAddress;
use super::connection::Connection;
use super::requests::IndexColormaps;
use super::socket::{Socket, Timeout};
use crate::memory::abandon;
use crate::winsys::process::ProcessId;
use parking_lot::{Mutex, MutexGuard};
use rustix::event::PollFlags;
use std::error::Error;
use std::io;
use std::sync::{Arc, Weak};
use x11rb::reexports::x11rb_protocol::connect::Connect;
use x11rb::rust_connection::Stream;

static SERVERS: Mutex<Vec<Weak<Server>>> = Mutex::new(Vec::new());

pub struct Server {
    address: ServerAddress,
    /// With the process that it belongs to.
    connection: Mutex<(ProcessId, ConnectionPhase)>,
    pub index_colormaps: Mutex<IndexColormaps>,
}

enum ConnectionPhase {
    Unopened,
    /// The server has not answered yet. During a grab, it does not.
    Handshake(Socket, Connect),
    Established(Arc<Connection>),
    Refused,
}

impl Server {
    /// The record of the server at `address`, which lasts as long as any `Display` or drawable uses it.
    pub fn at(address: ServerAddress) -> Arc<Server> {
        let mut servers = SERVERS.lock();
        servers.retain(|server| server.strong_count() > 0);
        // Another server may have taken the address of one that has gone.
        let is_there = |server: &Arc<Server>| {
            server.address == address && server.connection().is_none_or(|connection| connection.is_open())
        };
        servers.iter().filter_map(Weak::upgrade).find(is_there).unwrap_or_else(|| {
            let connection = Mutex::new((ProcessId::this(), ConnectionPhase::Unopened));
            let server = Arc::new(Server { address, connection, index_colormaps: Mutex::default() });
            servers.push(Arc::downgrade(&server));
            server
        })
    }

    /// The library's own connection, if this process has established it.
    pub fn connection(&self) -> Option<Arc<Connection>> {
        match &self.phase().1 {
            ConnectionPhase::Established(connection) => Some(connection.clone()),
            _ => None,
        }
    }

    /// Whether the connection is neither established nor refused.
    pub fn is_unanswered(&self) -> bool {
        matches!(self.phase().1, ConnectionPhase::Unopened | ConnectionPhase::Handshake(..))
    }

    /// Takes the opening of the connection as far as it goes. Returns whether the server has answered, either way.
    pub fn connect(&self, timeout: Timeout) -> bool {
        let phase = &mut self.phase().1;
        *phase = self.advance(std::mem::replace(phase, ConnectionPhase::Refused), timeout).unwrap_or_else(|error| {
            tracing::info!("frames take the program's connection, as the X server refuses another: {error}");
            ConnectionPhase::Refused
        });
        !matches!(phase, ConnectionPhase::Handshake(..))
    }

    fn advance(&self, phase: ConnectionPhase, timeout: Timeout) -> Result<ConnectionPhase, Box<dyn Error>> {
        let (socket, mut handshake) = match phase {
            ConnectionPhase::Unopened => self.begin_handshake()?,
            ConnectionPhase::Handshake(socket, handshake) => (socket, handshake),
            settled => return Ok(settled),
        };
        while socket.wait_for(PollFlags::IN, timeout)? {
            let count = socket.read(handshake.buffer(), &mut Vec::new())?;
            if count == 0 {
                return Err(io::Error::from(io::ErrorKind::UnexpectedEof).into());
            }
            if handshake.advance(count) {
                return Ok(ConnectionPhase::Established(Arc::new(Connection::new(socket, handshake.into_setup()?)?)));
            }
        }
        Ok(ConnectionPhase::Handshake(socket, handshake))
    }

    fn begin_handshake(&self) -> io::Result<(Socket, Connect)> {
        let mut opened = self.address.open()?;
        let (protocol, secret) = std::mem::take(&mut opened.authorization);
        let (handshake, request) = Connect::with_authorization(protocol, secret);
        let socket = Socket::new(opened);
        // An empty socket has room for it all.
        let is_sent = socket.write(&request, &mut Vec::new())? == request.len();
        if is_sent { Ok((socket, handshake)) } else { Err(io::ErrorKind::WriteZero.into()) }
    }

    /// A forked child begins anew, as the socket that it has inherited is its parent's.
    fn phase(&self) -> MutexGuard<'_, (ProcessId, ConnectionPhase)> {
        let mut phase = self.connection.lock();
        if !phase.0.is_this() {
            abandon(std::mem::replace(&mut *phase, (ProcessId::this(), ConnectionPhase::Unopened)));
        }
        phase
    }
}
