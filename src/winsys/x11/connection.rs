//! The library's own connection to an X server, and the events that it gets about the drawables that we draw in.
//!
//! Any thread may use it, and its errors never reach the program's handler. A request that fails is lost quietly: by
//! then its window, or the server, has gone. Every wait has a time limit, since the program may have grabbed the server.

use super::damage::{DamageEvent, bounding};
use super::socket::{Socket, Timeout};
use crate::math::Rect;
use crate::winsys::process::ProcessId;
use parking_lot::{Mutex, MutexGuard};
use std::error::Error;
use std::io::ErrorKind;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize};
use std::sync::{Arc, Weak};
use std::time::Instant;
use x11rb::connection::{Connection as _, DiscardMode, RequestConnection as _, RequestKind, SequenceNumber};
use x11rb::errors::ConnectionError;
use x11rb::protocol::Event;
use x11rb::protocol::damage::{self, ConnectionExt as _};
use x11rb::protocol::shm::{self, ConnectionExt as _};
use x11rb::protocol::xproto::{ChangeWindowAttributesAux, ConnectionExt as _, EventMask, Setup};
use x11rb::rust_connection::RustConnection;

pub type Wire = RustConnection<Socket>;

/// What is known of a window or pixmap.
#[derive(Clone, Copy, Debug, Default)]
pub struct DrawableStatus {
    pub size: (usize, usize),
    pub colormap: u32,
    /// Counts the events that have set the two above.
    pub changes: u64,
    /// Holds all that was exposed since it was last taken. As in X, y grows downwards.
    pub exposed: Rect,
    pub destroyed: bool,
}

/// Where events go, by the ID of the window or the damage object that they are about.
#[derive(Default)]
struct Subscribers {
    windows: Vec<(u32, Weak<Mutex<DrawableStatus>>)>,
    damage: Vec<(u32, Weak<Mutex<Vec<DamageEvent>>>)>,
}

pub struct Connection {
    wire: Wire,
    process: ProcessId,
    /// Whether it is worth offering the server a file of shared memory.
    pub maps_files: bool,
    /// Whether the server has the DAMAGE extension.
    pub reports_damage: bool,
    /// The last request that the server is known to have carried out.
    completed: AtomicU64,
    /// The last wait for the server timed out.
    stalled: AtomicBool,
    /// The threads that are waiting for the server. While one is, no other can read from the socket.
    waiters: AtomicUsize,
    /// Held while x11rb waits for a reply. When such a wait times out, x11rb may fail to wake a second thread that
    /// waits inside it, so there must be none.
    reader: Mutex<()>,
    subscribers: Mutex<Subscribers>,
}

/// A request that does nothing. Its reply tells that the server has carried out all that came before it.
pub struct Marker {
    connection: Arc<Connection>,
    /// None once it is answered, or if it never will be.
    sequence: Option<SequenceNumber>,
}

impl Connection {
    /// `socket` has just been through the handshake, so the server is serving it.
    pub fn new(socket: Socket, setup: Setup) -> Result<Connection, Box<dyn Error>> {
        *socket.read_timeout.lock() = Timeout::Long;
        let wire = Wire::for_connected_stream(socket, setup)?;
        wire.prefetch_extension_information(shm::X11_EXTENSION_NAME)?;
        wire.prefetch_extension_information(damage::X11_EXTENSION_NAME)?;
        let shm_query = wire.shm_query_version().ok();
        let damage_query = wire.damage_query_version(1, 1).ok();
        let shm_version = shm_query.and_then(|query| query.reply().ok());
        let reports_damage = damage_query.is_some_and(|query| query.reply().is_ok());
        // System V segments, which are all that older versions know, mean something else in a container.
        let has_files = shm_version.is_some_and(|version| (version.major_version, version.minor_version) >= (1, 2));
        *wire.stream().read_timeout.lock() = Timeout::Short;
        Ok(Connection {
            maps_files: has_files && wire.stream().is_local,
            wire,
            process: ProcessId::this(),
            reports_damage,
            completed: AtomicU64::new(0),
            stalled: AtomicBool::new(false),
            waiters: AtomicUsize::new(0),
            reader: Mutex::default(),
            subscribers: Mutex::default(),
        })
    }

    /// None in a forked child, where the socket is the parent's.
    pub fn wire(&self) -> Option<&Wire> {
        self.process.is_this().then_some(&self.wire)
    }

    /// Sends all requests so far, followed by a marker.
    pub fn marker(self: &Arc<Connection>) -> Marker {
        let send = |wire: &Wire| {
            let sequence = std::mem::ManuallyDrop::new(wire.get_input_focus().ok()?).sequence_number();
            wire.flush().ok().map(|()| sequence)
        };
        Marker { connection: self.clone(), sequence: self.wire().and_then(send) }
    }

    pub fn is_stalled(&self) -> bool {
        self.stalled.load(Relaxed)
    }

    pub fn has_waiters(&self) -> bool {
        self.waiters.load(Acquire) > 0
    }

    /// The last request that the server is known to have carried out.
    pub fn completed(&self) -> SequenceNumber {
        self.completed.load(Acquire)
    }

    /// Keeps `status` up to date with `window`, from when the server has carried out this request.
    pub fn watch_window(&self, window: u32, status: &Arc<Mutex<DrawableStatus>>) {
        subscribe(&mut self.subscribers.lock().windows, window, status);
        let events = EventMask::STRUCTURE_NOTIFY | EventMask::EXPOSURE | EventMask::COLOR_MAP_CHANGE;
        let selection = ChangeWindowAttributesAux::new().event_mask(events);
        if let Some(Ok(cookie)) = self.wire().map(|wire| wire.change_window_attributes(window, &selection)) {
            cookie.ignore_error();
        }
    }

    /// Appends the events of a damage object to `log`.
    pub fn watch_damage(&self, damage: u32, log: &Arc<Mutex<Vec<DamageEvent>>>) {
        subscribe(&mut self.subscribers.lock().damage, damage, log);
    }

    /// Takes in the events that have arrived, without waiting.
    pub fn read_events(&self) {
        self.is_open();
    }

    /// Reads the events that have arrived, and returns whether more can come.
    pub fn is_open(&self) -> bool {
        let Some(wire) = self.wire() else { return false };
        let subscribers = self.subscribers.lock();
        loop {
            match wire.poll_for_event_with_sequence() {
                Ok(Some((event, sequence))) => subscribers.deliver(&event, sequence),
                Ok(None) => return true,
                Err(_) => return false,
            }
        }
    }

    /// As [`Connection::wait_for_reply`], as far as can be told without waiting.
    fn poll_for_reply(&self, sequence: SequenceNumber) -> bool {
        // A thread that holds the lock, or that waits, has the socket to itself.
        let Some(_reading) = self.subscribers.try_lock().filter(|_| !self.has_waiters()) else { return false };
        let Some(wire) = self.wire() else { return true };
        let Some(_reader) = self.reader.try_lock() else { return false };
        *wire.stream().read_timeout.lock() = Timeout::Zero;
        let is_over = self.read_reply(wire, sequence);
        *wire.stream().read_timeout.lock() = Timeout::Short;
        is_over
    }

    /// Returns false if the socket's read timeout passes first. The caller holds [`Connection::reader`].
    fn read_reply(&self, wire: &Wire, sequence: SequenceNumber) -> bool {
        let reply = wire.wait_for_reply(sequence);
        let is_over = !matches!(reply, Err(ConnectionError::IoError(error)) if error.kind() == ErrorKind::TimedOut);
        if is_over {
            self.completed.fetch_max(sequence, Release);
        }
        is_over
    }

    /// Returns whether the wait is over: the reply has come, or the connection has broken.
    fn wait_for_reply(&self, sequence: SequenceNumber, timeout: Timeout) -> bool {
        let Some(wire) = self.wire() else { return true };
        let socket = wire.stream();
        let mut bytes_read = socket.bytes_read();
        let mut silent_since = Instant::now();
        self.waiters.fetch_add(1, Relaxed);
        let is_over = loop {
            let reader = self.reader.lock();
            let is_answered = self.read_reply(wire, sequence);
            MutexGuard::unlock_fair(reader);
            if is_answered {
                break true;
            }
            if std::mem::replace(&mut bytes_read, socket.bytes_read()) != bytes_read {
                silent_since = Instant::now();
            } else if silent_since.elapsed() >= socket.duration(timeout) {
                break false;
            }
        };
        self.waiters.fetch_sub(1, Release);
        self.stalled.store(!is_over, Relaxed);
        is_over
    }
}

impl Marker {
    /// Whether the server has answered, as far as can be told without waiting.
    pub fn is_answered(&mut self) -> bool {
        self.sequence.take_if(|&mut sequence| self.connection.poll_for_reply(sequence));
        self.sequence.is_none()
    }

    /// Returns whether the server has answered. If not, it can be waited for again.
    pub fn wait(&mut self, timeout: Timeout) -> bool {
        self.sequence.take_if(|&mut sequence| self.connection.wait_for_reply(sequence, timeout));
        self.sequence.is_none()
    }
}

impl Drop for Marker {
    fn drop(&mut self) {
        if let Some(sequence) = self.sequence
            && let Some(wire) = self.connection.wire()
        {
            wire.discard_reply(sequence, RequestKind::HasResponse, DiscardMode::DiscardReplyAndError);
        }
    }
}

impl Subscribers {
    fn deliver(&self, event: &Event, sequence: SequenceNumber) {
        match event {
            Event::ConfigureNotify(notify) if !event.sent_event() => update(&self.windows, notify.window, |status| {
                status.size = (notify.width.into(), notify.height.into());
                status.changes += 1;
            }),
            Event::ColormapNotify(notify) => update(&self.windows, notify.window, |status| {
                status.colormap = notify.colormap;
                status.changes += 1;
            }),
            Event::Expose(expose) => {
                let area = Rect::new(expose.x.into(), expose.y.into(), expose.width.into(), expose.height.into());
                update(&self.windows, expose.window, |status| status.exposed = bounding(status.exposed, area));
            }
            Event::DestroyNotify(notify) => update(&self.windows, notify.window, |status| status.destroyed = true),
            Event::DamageNotify(damage::NotifyEvent { damage, area, .. }) => {
                let area = Rect::new(area.x.into(), area.y.into(), area.width.into(), area.height.into());
                update(&self.damage, *damage, |log| log.push(DamageEvent { sequence, area }));
            }
            _ => {}
        }
    }
}

fn subscribe<T>(subscribers: &mut Vec<(u32, Weak<T>)>, id: u32, subscriber: &Arc<T>) {
    subscribers.retain(|(_, known)| known.strong_count() > 0);
    subscribers.push((id, Arc::downgrade(subscriber)));
}

fn update<T>(subscribers: &[(u32, Weak<Mutex<T>>)], id: u32, change: impl Fn(&mut T)) {
    for subscriber in subscribers.iter().filter(|(known, _)| *known == id).filter_map(|(_, weak)| weak.upgrade()) {
        change(&mut subscriber.lock());
    }
}
