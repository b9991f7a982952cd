//! Splits work on a large image among threads.

use crate::math::Rect;
use crate::simd::Level;
use parking_lot::Mutex;
use std::ops::Range;

/// The rows that a thread takes at a time. A multiple of 4, so that a band holds whole S3TC blocks.
const BAND: usize = 32;

/// Below this many pixels, waking another thread takes longer than a plain copy.
const SHARED_FROM: usize = 1 << 17;

/// The threads and the instruction set that may work on images.
pub trait ImageWorkers {
    fn level(&self) -> Level;

    /// Runs `work` on this thread and on any idle ones, and returns when all of them have returned.
    fn broadcast(&self, work: &(dyn Fn() + Sync));
}

/// The calling thread alone.
impl ImageWorkers for Level {
    fn level(&self) -> Level {
        *self
    }

    fn broadcast(&self, work: &(dyn Fn() + Sync)) {
        work();
    }
}

/// Calls `work` with bands of the `rows` rows that start `pitch` apart in `data`: their numbers, and the part of `data`
/// from the first of them on. `cost` is the work in one row, counted in copied pixels.
pub fn for_each_band<T: Send>(
    workers: &dyn ImageWorkers,
    data: &mut [T],
    (rows, pitch): (usize, usize),
    cost: usize,
    work: &(dyn Fn(Range<usize>, &mut [T]) + Sync),
) {
    if rows <= BAND || rows.saturating_mul(cost) < SHARED_FROM {
        return work(0..rows, data);
    }
    let bands = Mutex::new((0..rows).step_by(BAND).zip(data.chunks_mut(pitch * BAND)));
    let next = || bands.lock().next();
    workers.broadcast(&|| {
        while let Some((first, band)) = next() {
            work(first..rows.min(first + BAND), band);
        }
    });
}

/// For a rectangle inside an image.
impl Rect {
    pub fn spanning(columns: Range<usize>, rows: Range<usize>) -> Rect {
        Rect { x0: columns.start as i32, y0: rows.start as i32, x1: columns.end as i32, y1: rows.end as i32 }
    }

    /// Some of its rows, counted from its bottom.
    pub fn strip(self, rows: Range<usize>) -> Rect {
        Rect { y0: self.y0 + rows.start as i32, y1: self.y0 + rows.end as i32, ..self }
    }

    pub fn columns(self) -> Range<usize> {
        self.x0 as usize..self.x1 as usize
    }

    pub fn rows(self) -> Range<usize> {
        self.y0 as usize..self.y1 as usize
    }
}
