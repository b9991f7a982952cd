//! Swap intervals and the cap on the frame rate, by timer.

use std::time::{Duration, Instant};

/// What a swap interval of 1 stands for. A CPU renderer has no view of the monitor's retrace.
const REFRESH_RATE: f64 = 60.0;

/// The largest swap interval: one frame a second.
pub const MAX_INTERVAL: u32 = 60;

/// The least time from one swap to the next under a swap interval.
pub fn period_of_interval(interval: u32) -> Duration {
    Duration::from_secs_f64(f64::from(interval) / REFRESH_RATE)
}

/// Keeps the swaps of one surface a period apart.
#[derive(Debug, Default)]
pub struct Pacer {
    last: Option<Instant>,
}

impl Pacer {
    /// When a swap made at `now` may return. Deadlines follow each other exactly, so that oversleeping does not lower
    /// the rate; but time lost to slow frames is not made up with fast ones.
    pub fn deadline(&mut self, now: Instant, period: Duration) -> Instant {
        *self.last.insert(self.last.map_or(now, |last| now.max(last + period)))
    }
}

/// Parking has an absolute deadline, where a relative sleep drifts with every signal that interrupts it.
pub fn sleep_until(deadline: Instant) {
    while let Some(left) = deadline.checked_duration_since(Instant::now()).filter(|left| !left.is_zero()) {
        std::thread::park_timeout(left);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn fast_frames_keep_the_period_and_a_slow_one_earns_no_credit() {
        let start = Instant::now();
        let ms = Duration::from_millis;
        let mut pacer = Pacer::default();
        let deadlines = [0, 3, 12, 70, 71].map(|now| pacer.deadline(start + ms(now), ms(10)) - start);
        assert_eq!(deadlines, [0, 10, 20, 70, 80].map(ms));
    }
}
