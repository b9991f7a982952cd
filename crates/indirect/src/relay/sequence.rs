//! Turns the server's sequence numbers into the client's.
//!
//! The two are *level* when the server has acted on all that it was sent. From there, the server is sent a run of the
//! client's requests and then a few of the relay's own, until it answers the last of those and they are level again.

/// The longest run. A sequence number has 16 bits, and must name one request of a run only.
const MOST_FORWARDED: u16 = 60_000;

#[derive(Default)]
pub struct Sequences {
    /// The numbers of the last request on each side when they were last level.
    client_base: u16,
    server_base: u16,
    /// The requests that the server has been sent since.
    forwarded: u16,
    own: u16,
    is_awaiting: bool,
}

impl Sequences {
    pub fn are_level(&self) -> bool {
        self.forwarded == 0 && self.own == 0
    }

    pub fn must_catch_up(&self) -> bool {
        self.forwarded >= MOST_FORWARDED
    }

    /// Counts a request of the client that goes to the server, and returns the server's number for it.
    pub fn count_forwarded(&mut self) -> u16 {
        self.forwarded += 1;
        self.server_base.wrapping_add(self.forwarded)
    }

    /// Counts a request of the client that the relay serves while the sides are level, and returns its number.
    pub fn count_answered(&mut self) -> u16 {
        self.client_base = self.client_base.wrapping_add(1);
        self.client_base
    }

    pub fn count_own(&mut self) {
        self.own += 1;
    }

    /// The sides will be level when the relay's last request is answered.
    pub fn await_last(&mut self) {
        self.is_awaiting = true;
    }

    /// Whether the answer with this number is the awaited one.
    pub fn take_awaited(&mut self, server_sequence: u16) -> bool {
        let is_awaited =
            self.is_awaiting && server_sequence.wrapping_sub(self.server_base) == self.forwarded + self.own;
        if is_awaited {
            let client_base = self.client_base.wrapping_add(self.forwarded);
            *self = Sequences { client_base, server_base: server_sequence, ..Sequences::default() };
        }
        is_awaited
    }

    /// The client's number for the last of its requests that was served before a message of the server.
    pub fn for_client(&self, server_sequence: u16) -> u16 {
        self.client_base.wrapping_add(server_sequence.wrapping_sub(self.server_base).min(self.forwarded))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn events_during_own_and_answered_requests_never_go_backwards() {
        let mut sequences = Sequences { client_base: 65_534, server_base: 65_535, ..Sequences::default() };
        assert_eq!([sequences.count_forwarded(), sequences.count_forwarded()], [0, 1]);
        sequences.count_own();
        sequences.await_last();
        assert_eq!([65_535, 0, 1, 2].map(|server| sequences.for_client(server)), [65_534, 65_535, 0, 0]);
        assert!(!sequences.take_awaited(1));
        assert!(sequences.take_awaited(2));
        assert_eq!(sequences.count_answered(), 1);
        assert_eq!(sequences.for_client(2), 1);
        assert_eq!(sequences.count_forwarded(), 3);
        assert_eq!([2, 3].map(|server| sequences.for_client(server)), [1, 2]);
    }
}
