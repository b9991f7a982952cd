//! What the jobs of one renderer report back: counters and faults.

use crate::memory::OutOfMemory;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};

/// Totals of one renderer.
#[derive(Clone, Copy, Debug, Default)]
pub struct Counters {
    /// Vertices whose window position was computed.
    pub vertices_transformed: u64,
    /// Vertices of draws that found their window positions in the cache.
    pub vertex_cache_hits: u64,
    /// Triangles that were left after clipping and culling.
    pub triangles_binned: u64,
    /// Fragments that were coloured: hidden ones mostly are not.
    pub fragments_shaded: u64,
    pub draws: u64,
    pub scenes: u64,
}

impl Counters {
    /// Each counter with its public name.
    pub fn named(&self) -> Vec<(&'static str, u64)> {
        vec![
            ("vertices_transformed", self.vertices_transformed),
            ("vertex_cache_hits", self.vertex_cache_hits),
            ("triangles_binned", self.triangles_binned),
            ("fragments_shaded", self.fragments_shaded),
            ("draws", self.draws),
            ("scenes", self.scenes),
        ]
    }
}

/// Why some drawing was lost.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    OutOfMemory,
    Panic,
}

#[derive(Default)]
pub struct Totals {
    pub vertices_transformed: AtomicU64,
    pub triangles_binned: AtomicU64,
    pub fragments_shaded: AtomicU64,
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
