//! The process of the display: it accepts clients until its parent hangs up.

use super::address::DisplayAddress;
use crate::library::Library;
use crate::relay::IndirectDisplay;
use rustix::event::{PollFd, PollFlags, poll};
use rustix::net::sockopt::socket_peercred;
use rustix::process::geteuid;
use std::convert::Infallible;
use std::io::Write;
use std::mem::ManuallyDrop;
use std::os::unix::net::{UnixListener, UnixStream};
use std::path::Path;
use std::sync::mpsc;
use std::time::Duration;

/// The first byte of the report to the parent, if the default screen follows. Any other report is an error's text.
pub const READY: u8 = 0;

/// How long clients have, after the command's end, for the requests that they sent before it.
const LAST_REQUESTS: Duration = Duration::from_secs(1);

/// As much as a program's main thread has, which the library may count on.
const STACK_BYTES: usize = 8 << 20;

pub fn run(library: &Path, address: DisplayAddress, listeners: [UnixListener; 2], mut parent: UnixStream) -> ! {
    // The parent removes the files, unless it is killed.
    let address = ManuallyDrop::new(address);
    let opened = Library::open(library).and_then(|library| {
        let display = IndirectDisplay::new(library, address.cookie).map_err(|error| error.to_string())?;
        Ok((&*Box::leak(Box::new(display)), library.xlib.default_screen()))
    });
    let (is_serving, all_served) = mpsc::channel();
    match opened {
        Ok((display, screen)) => {
            parent.write_all(&[READY, screen]).ok();
            accept_clients(display, listeners, &parent, is_serving);
            all_served.recv_timeout(LAST_REQUESTS).ok();
        }
        Err(message) => _ = parent.write_all(message.as_bytes()),
    }
    // A parent that ends in order shuts only its own direction, and waits.
    if has_hung_up(&parent) {
        drop(ManuallyDrop::into_inner(address));
    }
    std::process::exit(0)
}

fn has_hung_up(peer: &UnixStream) -> bool {
    let mut polled = [PollFd::new(peer, PollFlags::empty())];
    poll(&mut polled, Some(&Default::default())).is_ok() && polled[0].revents().contains(PollFlags::HUP)
}

/// Each client's thread holds a copy of `is_serving`.
fn accept_clients(
    display: &'static IndirectDisplay,
    listeners: [UnixListener; 2],
    parent: &UnixStream,
    is_serving: mpsc::Sender<Infallible>,
) {
    listeners.iter().for_each(|listener| _ = listener.set_nonblocking(true));
    loop {
        let [first, second] = listeners.each_ref().map(|listener| PollFd::new(listener, PollFlags::IN));
        let mut polled = [PollFd::new(parent, PollFlags::IN), first, second];
        if poll(&mut polled, None).is_ok() && !polled[0].revents().is_empty() {
            return;
        }
        for listener in &listeners {
            match listener.accept() {
                Ok((client, _)) if is_own_user(&client) => {
                    let is_serving = is_serving.clone();
                    let thread = std::thread::Builder::new().name("client".into()).stack_size(STACK_BYTES);
                    // Without a thread, the client is hung up on.
                    thread.spawn(move || drop((display.serve(client), is_serving))).ok();
                }
                Ok(_) => {}
                Err(error) if error.kind() == std::io::ErrorKind::WouldBlock => {}
                // Out of file descriptors, most likely: the client waits until another leaves.
                Err(_) => std::thread::sleep(Duration::from_millis(50)),
            }
        }
    }
}

/// A socket with an abstract name has no permissions, so this does for it what they do for the other.
fn is_own_user(client: &UnixStream) -> bool {
    socket_peercred(client).is_ok_and(|peer| peer.uid == geteuid() || peer.uid.is_root())
}
