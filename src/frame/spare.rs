//! Emptied bins and batches, kept for later scenes. Using them again spares page faults, which cost more than filling
//! them. Nobody waits for the lock: a thread that finds it taken allocates or frees instead.

use super::batch::DrawBatch;
use crate::cluster::ClusterBatch;
use crate::memory::push;
use crate::raster::Bins;
use parking_lot::Mutex;

/// The most memory in bins and clustered draws that is kept.
const MAX_BYTES: usize = 32 << 20;

const MAX_BATCHES: usize = 32;

static SPARE: Mutex<Spare> =
    Mutex::new(Spare { bins: Vec::new(), clusters: Vec::new(), bytes: 0, batches: Vec::new() });

struct Spare {
    bins: Vec<Bins>,
    clusters: Vec<ClusterBatch>,
    bytes: usize,
    batches: Vec<DrawBatch>,
}

pub fn take_batch() -> DrawBatch {
    let Some(mut spare) = SPARE.try_lock() else { return DrawBatch::default() };
    let mut batch = spare.batches.pop().unwrap_or_default();
    if batch.clusters.capacity() == 0
        && let Some(clusters) = spare.clusters.pop()
    {
        spare.bytes -= clusters.capacity();
        batch.clusters = clusters;
    }
    batch
}

pub fn take_bins() -> Bins {
    let take = |spare: &mut Spare| spare.bins.pop().inspect(|bins| spare.bytes -= bins.capacity());
    SPARE.try_lock().and_then(|mut spare| take(&mut spare)).unwrap_or_default()
}

pub fn keep_batch(mut batch: DrawBatch) {
    batch.clear();
    if let Some(mut spare) = SPARE.try_lock().filter(|spare| spare.batches.len() < MAX_BATCHES) {
        push(&mut spare.batches, batch);
    }
}

pub fn keep_bins(mut bins: Bins) {
    bins.clear();
    if let Some(mut spare) = SPARE.try_lock().filter(|spare| spare.bytes < MAX_BYTES) {
        spare.bytes += bins.capacity();
        push(&mut spare.bins, bins);
    }
}

pub fn keep_clusters(mut clusters: ClusterBatch) {
    clusters.clear();
    if clusters.capacity() > 0
        && let Some(mut spare) = SPARE.try_lock().filter(|spare| spare.bytes < MAX_BYTES)
    {
        spare.bytes += clusters.capacity();
        push(&mut spare.clusters, clusters);
    }
}
