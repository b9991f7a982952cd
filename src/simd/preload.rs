//! Brings memory into the cache bit by bit, while other work hides the wait.

use super::native::prefetch_far;

/// Rows of four cache lines. The addresses are only hints, and need not stay valid.
#[derive(Clone, Copy, Debug, Default)]
pub struct Preload {
    pub address: usize,
    pub step: isize,
    pub rows: usize,
}

impl Preload {
    /// Asks for the next rows, if any are left.
    #[inline(always)]
    pub fn advance(&mut self, rows: usize) {
        if self.rows >= rows {
            self.rows -= rows;
            for _ in 0..rows {
                (0..4).for_each(|line| {
                    prefetch_far(std::ptr::without_provenance::<u8>(self.address.wrapping_add(64 * line)))
                });
                self.address = self.address.wrapping_add_signed(self.step);
            }
        }
    }
}
