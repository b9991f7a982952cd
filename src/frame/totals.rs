//! What the jobs of one renderer report back: counters and faults.

use super::counters::{COUNTERS, Counter, Counters};
use crate::memory::OutOfMemory;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};

/// Why some drawing was lost.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    OutOfMemory,
    Panic,
}

#[derive(Default)]
pub struct Totals {
    counters: [AtomicU64; COUNTERS],
    /// Apart from the counters, because the program's thread reads these often.
    faults: Faults,
}

#[derive(Default)]
#[repr(align(64))]
struct Faults {
    out_of_memory: AtomicBool,
    panic: AtomicBool,
}

impl Totals {
    pub fn add(&self, counters: &Counters) {
        for (total, &count) in self.counters.iter().zip(&counters.0).filter(|(_, count)| **count != 0) {
            total.fetch_add(count, Ordering::Relaxed);
        }
    }

    pub fn add_one(&self, counter: Counter, count: u64) {
        self.counters[counter as usize].fetch_add(count, Ordering::Relaxed);
    }

    pub fn counters(&self) -> Counters {
        Counters(self.counters.each_ref().map(|total| total.load(Ordering::Relaxed)))
    }

    /// Runs `work`. If it unwinds, notes the fault and gives `None`.
    pub fn guard<T>(&self, work: impl FnOnce() -> T) -> Option<T> {
        let note = |payload: Box<dyn std::any::Any + Send>| {
            let flag = if payload.is::<OutOfMemory>() { &self.faults.out_of_memory } else { &self.faults.panic };
            flag.store(true, Ordering::Relaxed);
        };
        catch_unwind(AssertUnwindSafe(work)).map_err(note).ok()
    }

    #[inline]
    pub fn take_fault(&self) -> Option<Fault> {
        let take = |flag: &AtomicBool| flag.load(Ordering::Relaxed) && flag.swap(false, Ordering::Relaxed);
        if take(&self.faults.panic) {
            Some(Fault::Panic)
        } else {
            take(&self.faults.out_of_memory).then_some(Fault::OutOfMemory)
        }
    }
}
