//! Which source pixel each pixel of a zoomed or scaled rectangle shows (section 3.6.5, "Conversion to Fragments").

use crate::image::{ImageWorkers, for_each_band};
use crate::math::Rect;
use crate::memory::{OutOfMemory, zeroed};
use std::ops::Range;

/// The columns or the rows of a rectangle in the window.
pub struct ZoomAxis {
    first: i32,
    /// For each column or row from `first` on, where its centre falls in the source, whose pixel `n` runs from `n` to `n + 1`.
    centres: Vec<f64>,
}

impl ZoomAxis {
    /// Source pixel 0 starts at `origin` and each is `zoom` wide. Keeps the pixels in `visible`, a part of a buffer,
    /// that show one of `sources`.
    pub fn new(origin: f64, zoom: f64, sources: Range<f64>, visible: Range<i32>) -> ZoomAxis {
        let centre = |pixel: i32| (f64::from(pixel) + 0.5 - origin) / zoom;
        let [start, end] = [sources.start, sources.end].map(|source| origin + source * zoom);
        let near = visible.start.max((start.min(end) - 1.0) as i32)..visible.end.min((start.max(end) + 1.0) as i32);
        let mut shown = near.filter(|&pixel| sources.contains(&centre(pixel))).peekable();
        ZoomAxis { first: shown.peek().copied().unwrap_or(0), centres: shown.map(centre).collect() }
    }

    /// The pixels that two axes cover.
    pub fn rect(across: &ZoomAxis, up: &ZoomAxis) -> Rect {
        Rect::new(across.first, up.first, across.centres.len() as i32, up.centres.len() as i32)
    }

    /// Where the centres of some of its pixels fall in the source.
    pub fn centres_of(&self, pixels: Range<i32>) -> &[f64] {
        &self.centres[(pixels.start - self.first) as usize..(pixels.end - self.first) as usize]
    }

    /// The source pixels from the lowest that is shown to the highest. None may be negative.
    pub fn sources(&self) -> Range<usize> {
        let [first, last] = [self.centres.first(), self.centres.last()].map(|centre| *centre.unwrap_or(&0.0) as usize);
        first.min(last)..first.max(last) + 1
    }

    /// The nearest source of each pixel, counted from the first of [`ZoomAxis::sources`].
    fn picks(&self) -> Vec<usize> {
        let lowest = self.sources().start;
        self.centres.iter().map(|&centre| centre as usize - lowest).collect()
    }

    /// The pixels of [`ZoomAxis::rect`], which is not empty. `fetch` fills whole rows of the rectangle of sources, counted
    /// from its bottom. A pixel has `words` words.
    pub fn resample(
        across: &ZoomAxis,
        up: &ZoomAxis,
        workers: &dyn ImageWorkers,
        words: usize,
        fetch: &(dyn Fn(Range<usize>, &mut [u32]) + Sync),
    ) -> Result<Vec<u32>, OutOfMemory> {
        let columns = across.picks();
        let rows = up.picks();
        let width = columns.len() * words;
        let source_width = across.sources().len().checked_mul(words).ok_or(OutOfMemory)?;
        let [straight_across, straight_up] = [&columns, &rows].map(|picks| picks.iter().copied().eq(0..picks.len()));
        let mut pixels = zeroed(width * rows.len())?;
        // A much reduced row can be longer than any buffer: it gets one fallible allocation, and so one thread.
        let long_row = parking_lot::Mutex::new(zeroed(if source_width > 1 << 16 { source_width } else { 0 })?);
        for_each_band(workers, &mut pixels, (rows.len(), width), width.max(source_width), &|band, out| {
            if straight_across && straight_up {
                return fetch(band, out);
            }
            let (mut shared, mut own);
            let line: &mut Vec<u32> = if source_width > 1 << 16 {
                shared = long_row.lock();
                &mut shared
            } else {
                own = vec![0; source_width];
                &mut own
            };
            for (i, y) in band.enumerate() {
                if i > 0 && rows[y] == rows[y - 1] {
                    out.copy_within((i - 1) * width..i * width, i * width);
                } else if straight_across {
                    fetch(rows[y]..rows[y] + 1, &mut out[i * width..][..width]);
                } else {
                    fetch(rows[y]..rows[y] + 1, line);
                    let out = &mut out[i * width..];
                    if words == 1 {
                        out.iter_mut().zip(&columns).for_each(|(out, &x)| *out = line[x]);
                    } else {
                        out.chunks_mut(words)
                            .zip(&columns)
                            .for_each(|(out, &x)| out.copy_from_slice(&line[x * words..][..words]));
                    }
                }
            }
        });
        Ok(pixels)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_negative_zoom_runs_down_from_the_origin() {
        let axis = ZoomAxis::new(10.0, -2.0, 0.0..3.0, 5..100);
        assert_eq!((axis.first, axis.picks()), (5, vec![2, 1, 1, 0, 0]));
    }

    #[test]
    fn wild_zooms_show_nothing() {
        for zoom in [0.0, f64::NAN, 1e-30] {
            assert_eq!(ZoomAxis::new(10.0, zoom, 0.0..3.0, 0..100).centres, []);
        }
    }
}
