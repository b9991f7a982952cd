//! Numbers the frames of the process, and gathers the summary that `EVERGL_STATS` prints at exit.

use crate::context::Context;
use crate::log;
use once_cell::sync::OnceCell;
use parking_lot::Mutex;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Instant;

static FRAMES: AtomicU64 = AtomicU64::new(0);
static FIRST_FRAME: OnceCell<Instant> = OnceCell::new();
static TOTALS: Mutex<Vec<(&str, u64)>> = Mutex::new(Vec::new());

/// Returns the frame's number, from 1.
pub fn count_frame() -> u64 {
    FIRST_FRAME.get_or_init(Instant::now);
    FRAMES.fetch_add(1, Relaxed) + 1
}

/// How much of each counter of one context is in the totals.
#[derive(Default)]
pub struct ReportedCounters(Vec<u64>);

impl ReportedCounters {
    /// Adds what the context has done since the last call. Waits for its pending work.
    pub fn update(&mut self, context: &mut Context) {
        let counters = context.renderer().counters().named();
        let mut totals = TOTALS.lock();
        totals.resize(counters.len(), ("", 0));
        self.0.resize(counters.len(), 0);
        for (((name, value), total), counted) in counters.into_iter().zip(&mut *totals).zip(&mut self.0) {
            *total = (name, total.1 + (value - std::mem::replace(counted, value)));
        }
    }
}

pub fn print_summary() {
    let frames = FRAMES.load(Relaxed);
    match FIRST_FRAME.get().map(|start| start.elapsed().as_secs_f64()).filter(|_| frames > 1) {
        Some(seconds) => {
            let rate = (frames - 1) as f64 / seconds;
            log::notice(format_args!("{frames} frames in {seconds:.2} s, {rate:.1} a second"));
        }
        None => log::notice(format_args!("{frames} frames")),
    }
    for (name, total) in TOTALS.lock().iter() {
        log::notice(format_args!("{name:24}{total:>16}"));
    }
}
