//! The connection setup: checks a client's cookie, and only then connects to the real server in its byte order.

use super::{COOKIE_NAME, IndirectDisplay, visuals};
use crate::glx::ClientIds;
use crate::wire::ByteOrder;
use std::fs::File;
use std::io::{self, Read, Write};
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;
use std::time::Duration;

/// How long a client may fall silent before it has shown its cookie.
const PATIENCE: Duration = Duration::from_secs(60);

const SUCCESS: u8 = 1;

pub struct Accepted {
    pub server: OwnedFd,
    pub order: ByteOrder,
    pub ids: ClientIds,
    /// The answer to send to the client.
    pub setup: Vec<u8>,
}

/// Takes as long whichever byte differs.
fn is_same_secret(first: &[u8], second: &[u8]) -> bool {
    let difference = first.iter().zip(second).fold(0, |all, (a, b)| std::hint::black_box(all | (a ^ b)));
    first.len() == second.len() && difference == 0
}

fn read_padded(mut from: impl Read, length: u16) -> io::Result<Vec<u8>> {
    let mut bytes = vec![0; usize::from(length).next_multiple_of(4)];
    from.read_exact(&mut bytes)?;
    bytes.truncate(length.into());
    Ok(bytes)
}

fn push_padded(bytes: &mut Vec<u8>, string: &[u8]) {
    bytes.extend(string);
    bytes.resize(bytes.len().next_multiple_of(4), 0);
}

fn refuse(mut client: &UnixStream, order: ByteOrder, reason: &str) -> io::Result<Option<Accepted>> {
    let mut answer = vec![0, reason.len() as u8];
    for value in [11, 0, reason.len().div_ceil(4) as u16] {
        order.push(&mut answer, value);
    }
    push_padded(&mut answer, reason.as_bytes());
    client.write_all(&answer).map(|()| None)
}

/// Sends the client's `prefix` with another authorization, and returns the server's answer.
fn greet(mut server: &File, order: ByteOrder, prefix: [u8; 12], name: &[u8], data: &[u8]) -> io::Result<Vec<u8>> {
    let mut greeting = prefix.to_vec();
    order.set(&mut greeting, 6, name.len() as u16);
    order.set(&mut greeting, 8, data.len() as u16);
    push_padded(&mut greeting, name);
    push_padded(&mut greeting, data);
    server.write_all(&greeting)?;
    let mut answer = read_padded(server, 8)?;
    let words: u16 = order.get(&answer, 6).unwrap_or_default();
    answer.resize(8 + 4 * usize::from(words), 0);
    server.read_exact(&mut answer[8..])?;
    Ok(answer)
}

/// None if the client was turned away, here or by the server.
pub fn admit(display: &IndirectDisplay, mut client: &UnixStream) -> io::Result<Option<Accepted>> {
    client.set_read_timeout(Some(PATIENCE))?;
    let mut prefix = [0; 12];
    client.read_exact(&mut prefix)?;
    let order = ByteOrder::announced_by(prefix[0]).ok_or(io::ErrorKind::InvalidData)?;
    let name = read_padded(client, order.get(&prefix, 6).unwrap_or_default())?;
    let cookie = read_padded(client, order.get(&prefix, 8).unwrap_or_default())?;

    let is_trusted = is_same_secret(&cookie, &display.cookie);
    let is_generated = display.generated_cookies.lock().iter().any(|generated| is_same_secret(&cookie, generated));
    if name != COOKIE_NAME || !(is_trusted || is_generated) {
        return refuse(client, order, "This display is only for the command that evergl --indirect started");
    }
    // The server itself judges a cookie that it generated, and restricts the client as it was asked to.
    let (name, data) = if is_trusted { display.upstream.authorization.clone() } else { (name, cookie) };
    let Ok(server) = display.upstream.connect().map(File::from) else {
        return refuse(client, order, "The real X server cannot be reached");
    };
    let setup = greet(&server, order, prefix, &name, &data)?;
    if setup[0] != SUCCESS {
        return client.write_all(&setup).map(|()| None);
    }
    let [base, mask] = [12, 16].map(|offset| order.get(&setup, offset).unwrap_or_default());
    let setup = visuals::extend_setup(&setup, order, display.glx.visual_aliases()).unwrap_or(setup);
    Ok(Some(Accepted { server: server.into(), order, ids: ClientIds::new(base, mask, is_trusted), setup }))
}
