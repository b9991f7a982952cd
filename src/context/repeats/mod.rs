//! Recognises vertex data that comes again without a promise, and gives it the identity of static data.
//!
//! A draw must read such data anyway. It takes a fingerprint of a few elements first, and data whose fingerprint keeps
//! coming back is copied. From then on a draw compares the data with the copy, and uses the copy if every bit is equal.
//! So a fingerprint decides only what is worth comparing, and never what is drawn.

mod arrays;
mod pieces;
mod primitives;
mod table;

pub use arrays::{RepeatCandidate, fingerprint_array};
pub use primitives::PrimitivesMatch;
pub use table::KeyMap;

use super::buffers::KeptPrimitives;
use crate::frame::Renderer;
use crate::vertex::StaticArray;
use parking_lot::Mutex;
use pieces::PiecedArrays;
use std::sync::Arc;
use table::RepeatTable;

/// A draw of fewer elements than this gains less from being static than recognising it costs.
pub const WORTH_RECOGNIZING: usize = 96;
/// Work on less memory than this is done before another thread could wake up.
const WORTH_SHARING_BYTES: usize = 1 << 20;

#[derive(Default)]
pub struct RepeatDetector {
    arrays: RepeatTable<Arc<StaticArray>>,
    pieced_arrays: PiecedArrays,
    primitives: RepeatTable<Arc<KeptPrimitives>>,
}

impl RepeatDetector {
    /// Called for every draw: frees the copies that have not come back.
    #[inline]
    pub fn count_draw(&mut self, renderer: &Renderer) {
        self.arrays.count_draw(renderer.scenes());
        self.pieced_arrays.count_draw(renderer.scenes());
        self.primitives.count_draw(renderer.scenes());
    }
}

/// Folds a word into a hash.
#[inline(always)]
pub fn mix(hash: u64, word: u64) -> u64 {
    let product = (hash ^ word).wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    product ^ product >> 29
}

/// Gives each of `tasks` to `work`: on idle workers too, if together they touch enough `bytes`.
pub fn share_out<T>(renderer: &Renderer, bytes: usize, tasks: impl Iterator<Item = T> + Send, work: impl Fn(T) + Sync) {
    if bytes < WORTH_SHARING_BYTES {
        return tasks.for_each(work);
    }
    let tasks = Mutex::new(tasks);
    let next = || tasks.lock().next();
    renderer.broadcast(&|| std::iter::from_fn(next).for_each(&work));
}
