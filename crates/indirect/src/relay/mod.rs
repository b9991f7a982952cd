//! Stands between one client and the real server, which each has a connection and a thread of its own for.
//!
//! GLX requests never reach the server, so the two sides number requests differently. Before a GLX request that
//! follows any other, the relay waits until the server has answered a `GetInputFocus`. Then the server has acted on all
//! that came before, and all its replies and errors are on their way to the client, so one offset is enough to
//! renumber whatever it sends next. A run of GLX requests costs the server nothing.

mod channel;
mod framing;
mod handshake;
mod sequence;
mod upstream;
mod visuals;
mod watch;

pub use framing::{Frame, frame};
pub use watch::{Route, Watcher};

use crate::glx::{self, ClientIds, Session};
use crate::library::{ExtensionCodes, Library};
use crate::wire::{ByteOrder, Error, MESSAGE_BYTES, Reply};
use channel::{Channel, exchange};
use parking_lot::Mutex;
use sequence::Sequences;
use std::collections::HashMap;
use std::io;
use std::os::unix::net::UnixStream;
use upstream::Upstream;
use x11rb_protocol::protocol::xproto as x;

/// An `MIT-MAGIC-COOKIE-1`.
pub type Cookie = [u8; 16];
pub const COOKIE_NAME: &[u8] = b"MIT-MAGIC-COOKIE-1";

/// The numbers that a server without GLX is the least likely to have given to another extension.
const SPARE_CODES: ExtensionCodes = ExtensionCodes { major_opcode: 255, first_event: 110, first_error: 240 };

/// With this many bytes waiting for a side, the relay takes in nothing that would add to them.
const MOST_QUEUED_BYTES: usize = 16 << 20;

const ERROR: u8 = 0;
const REPLY: u8 = 1;

/// What the relays of all clients have in common.
pub struct IndirectDisplay {
    pub glx: glx::Extension,
    glx_codes: ExtensionCodes,
    big_requests_opcode: Option<u8>,
    render_opcode: Option<u8>,
    security_opcode: Option<u8>,
    upstream: Upstream,
    cookie: Cookie,
    /// The cookies that the SECURITY extension has made for clients of this display, as `ssh -X` asks it to.
    generated_cookies: Mutex<Vec<Vec<u8>>>,
    /// The windows whose visual is an alias: their owner, and that alias.
    aliased_windows: Mutex<HashMap<u32, (u64, u32)>>,
}

impl IndirectDisplay {
    pub fn new(library: &'static Library, cookie: Cookie) -> io::Result<IndirectDisplay> {
        let opcode = |name| library.xlib.extension(name).map(|codes| codes.major_opcode);
        Ok(IndirectDisplay {
            glx: glx::Extension::new(library),
            glx_codes: library.xlib.extension(c"GLX").unwrap_or(SPARE_CODES),
            big_requests_opcode: opcode(c"BIG-REQUESTS"),
            render_opcode: opcode(c"RENDER"),
            security_opcode: opcode(c"SECURITY"),
            upstream: Upstream::beside(library.xlib.socket())?,
            cookie,
            generated_cookies: Mutex::default(),
            aliased_windows: Mutex::default(),
        })
    }

    /// Serves a client until it or the server hangs up.
    pub fn serve(&self, socket: UnixStream) -> io::Result<()> {
        let Some(accepted) = handshake::admit(self, &socket)? else { return Ok(()) };
        let mut relay = Relay::new(
            self,
            Channel::new(socket.into())?,
            Channel::new(accepted.server)?,
            accepted.order,
            accepted.ids,
        );
        relay.client.send(&accepted.setup);
        let outcome = relay.run();
        // Destroying the client's objects needs the server's attention.
        relay.lift_grab().ok();
        outcome
    }
}

struct Relay<'a> {
    /// Dropped first, while the client's windows still exist.
    session: Session<'a>,
    watcher: Watcher<'a>,
    client: Channel,
    server: Channel,
    order: ByteOrder,
    first_glx_error: u8,
    sequences: Sequences,
    /// Whether the server is grabbed in the client's name. See [`Relay::lift_grab`].
    server_is_grabbed: bool,
    /// The bytes still to come of a request that was refused for its size.
    refused_bytes: u64,
}

impl<'a> Relay<'a> {
    fn new(display: &'a IndirectDisplay, client: Channel, server: Channel, order: ByteOrder, ids: ClientIds) -> Self {
        Relay {
            session: Session::new(&display.glx, order, ids),
            watcher: Watcher::new(display, order, ids),
            client,
            server,
            order,
            first_glx_error: display.glx_codes.first_error,
            sequences: Sequences::default(),
            server_is_grabbed: false,
            refused_bytes: 0,
        }
    }

    fn run(&mut self) -> io::Result<()> {
        loop {
            let mut requests = self.client.take_received();
            let served = self.serve_requests(&mut requests);
            self.client.put_back(requests);
            let pause = served?;
            if pause == Pause::OutOfRequests {
                if self.client.has_ended() {
                    return self.finish();
                }
                self.restore_grab()?;
            }
            self.exchange(pause)?;
        }
    }

    /// Sees a client's last requests through, and gives it the answers if it still listens.
    fn finish(&mut self) -> io::Result<()> {
        self.catch_up()?;
        self.lift_grab()?;
        while self.client.queued_bytes() > 0 {
            self.exchange(Pause::Blocked)?;
        }
        Ok(())
    }

    /// Serves the requests that have arrived whole, up to the end of a frame.
    fn serve_requests(&mut self, received: &mut channel::Received) -> io::Result<Pause> {
        loop {
            if self.client.queued_bytes().max(self.server.queued_bytes()) > MOST_QUEUED_BYTES {
                return Ok(Pause::Blocked);
            }
            let skipped = self.refused_bytes.min(received.bytes().len() as u64);
            received.take(skipped as usize);
            self.refused_bytes -= skipped;
            match frame(received.bytes(), self.order, self.watcher.has_big_requests()) {
                Frame::Incomplete => return Ok(Pause::OutOfRequests),
                Frame::BadLength { opcodes, bytes } => {
                    self.refused_bytes = bytes;
                    self.answer(opcodes, |_| Err(Error::Length))?;
                }
                Frame::Whole { header_bytes, bytes } => {
                    let request = received.take(bytes);
                    if self.serve_request(request, header_bytes)? {
                        return Ok(Pause::FrameEnded);
                    }
                }
            }
        }
    }

    /// Returns whether the request ended a frame.
    fn serve_request(&mut self, request: &mut [u8], header_bytes: usize) -> io::Result<bool> {
        let opcodes = [request[0], request[1]];
        let body = &mut request[header_bytes..];
        match self.watcher.route(opcodes, body) {
            Route::Glx => {
                self.lift_grab()?;
                self.answer(opcodes, |session| session.execute(opcodes[1], body))?;
                return Ok(opcodes[1] == glx::SWAP_BUFFERS);
            }
            Route::Answer(reply) => self.answer(opcodes, |_| Ok(Some(reply)))?,
            Route::Server => {
                self.session.wait_for_frames();
                self.restore_grab()?;
                if self.sequences.must_catch_up() {
                    self.catch_up()?;
                }
                let sequence = self.sequences.count_forwarded();
                self.watcher.forwarding(opcodes, body, sequence, &mut self.session.window_changes);
                self.server_is_grabbed = self.watcher.wants_grab();
                self.server.send(request);
            }
        }
        Ok(false)
    }

    /// Serves a request in the server's place.
    fn answer(
        &mut self,
        [major, minor]: [u8; 2],
        serve: impl FnOnce(&mut Session) -> crate::wire::Result<Option<Reply>>,
    ) -> io::Result<()> {
        self.catch_up()?;
        let outcome = serve(&mut self.session);
        let sequence = self.sequences.count_answered();
        match outcome {
            Ok(None) => {}
            Ok(Some(reply)) => self.client.send_owned(reply.encode(sequence)),
            Err(error) => {
                let (code, value) = error.encode(self.first_glx_error);
                let mut message = [ERROR; MESSAGE_BYTES];
                message[1] = code;
                self.order.set(&mut message, 2, sequence);
                self.order.set(&mut message, 4, value);
                self.order.set(&mut message, 8, if major < 128 { 0 } else { u16::from(minor) });
                message[10] = major;
                self.client.send(&message);
            }
        }
        Ok(())
    }

    /// Returns once the server has acted on all requests that it was sent.
    fn catch_up(&mut self) -> io::Result<()> {
        if !self.sequences.are_level() {
            self.send_own_request(x::GET_INPUT_FOCUS_REQUEST);
            self.sequences.await_last();
            while !self.sequences.are_level() {
                self.exchange(Pause::Blocked)?;
            }
        }
        Ok(())
    }

    /// Sends a request that is only a header, and that the client knows nothing of.
    fn send_own_request(&mut self, opcode: u8) {
        let mut request = vec![opcode, 0];
        self.order.push(&mut request, 1u16);
        self.server.send(&request);
        self.sequences.count_own();
    }

    /// The library has connections of its own, on which a grab by the client would leave it waiting for ever. So the
    /// grab is lifted for GLX requests, and restored after them.
    fn lift_grab(&mut self) -> io::Result<()> {
        if !std::mem::take(&mut self.server_is_grabbed) {
            return Ok(());
        }
        self.send_own_request(x::UNGRAB_SERVER_REQUEST);
        self.catch_up()
    }

    fn restore_grab(&mut self) -> io::Result<()> {
        if self.server_is_grabbed || !self.watcher.wants_grab() {
            return Ok(());
        }
        self.session.wait_for_frames();
        self.server_is_grabbed = true;
        self.send_own_request(x::GRAB_SERVER_REQUEST);
        self.catch_up()
    }

    /// Moves bytes through both sockets, and queues what the server has said for the client.
    fn exchange(&mut self, pause: Pause) -> io::Result<()> {
        let listens = [pause == Pause::OutOfRequests, self.client.queued_bytes() <= MOST_QUEUED_BYTES];
        exchange([&mut self.client, &mut self.server], listens, pause != Pause::FrameEnded)?;
        let mut received = self.server.take_received();
        while let Some(length) = framing::message_length(received.bytes(), self.order) {
            self.pass_to_client(received.take(length));
        }
        self.server.put_back(received);
        if self.server.has_ended() {
            self.client.flush();
            return Err(io::ErrorKind::ConnectionAborted.into());
        }
        Ok(())
    }

    fn pass_to_client(&mut self, message: &mut [u8]) {
        // This event alone has no sequence number.
        if message[0] & 0x7F == x::KEYMAP_NOTIFY_EVENT {
            return self.client.send(message);
        }
        let sequence = self.order.get(message, 2).unwrap_or_default();
        let is_answer = message[0] <= REPLY;
        if is_answer && self.sequences.take_awaited(sequence) {
            return;
        }
        self.order.set(message, 2, self.sequences.for_client(sequence));
        match is_answer.then(|| self.watcher.rewrite_answer(sequence, message)).flatten() {
            Some(rewritten) => self.client.send_owned(rewritten),
            None => self.client.send(message),
        }
    }
}

/// Why the relay turns from requests to its sockets.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Pause {
    /// No whole request is left.
    OutOfRequests,
    /// A side has to take what is queued for it, or the server has to answer.
    Blocked,
    /// A frame has ended. More may be queued for seconds ahead, and the client's events must not wait for them.
    FrameEnded,
}
