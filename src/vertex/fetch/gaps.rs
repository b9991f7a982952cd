//! The stretches of an array that a draw skips, where they are long enough to hide an unmapped page.
//!
//! Reading a draw's whole range is much faster than picking its elements, and is harmless on every page that holds one
//! of them. Only in a longer gap may the program have nothing mapped.

use crate::memory::{OutOfMemory, zeroed};
use crate::vertex::Run;
use std::ops::Range;
use std::sync::Arc;

/// The smallest page that any system has.
pub const PAGE: usize = 4096;
/// How many indices are sampled for each block of vertices, before all are looked at.
const SAMPLES_PER_BLOCK: usize = 16;

/// Ranges of elements in rising order. Most draws have none.
#[derive(Clone, Default)]
pub struct Gaps(Option<Arc<Vec<Range<u32>>>>);

impl Gaps {
    pub fn is_empty(&self) -> bool {
        self.0.is_none()
    }

    /// The gaps that end after `element`.
    pub fn from(&self, element: u32) -> &[Range<u32>] {
        self.0.as_ref().map_or(&[], |gaps| &gaps[gaps.partition_point(|gap| gap.end <= element)..])
    }

    /// The gaps within `vertices` that `runs` leave, for elements at most `step` bytes apart. `indices` has the vertex
    /// of each element of the runs.
    pub fn of_draw(
        runs: &[Run],
        indices: Option<&[u32]>,
        vertices: &Range<u32>,
        step: usize,
    ) -> Result<Gaps, OutOfMemory> {
        // Between two elements with fewer than this between them, no whole page fits.
        let shortest = (PAGE / step.max(1)).max(1);
        if vertices.len() <= shortest + 1 {
            return Ok(Gaps::default());
        }
        match indices {
            None if runs.len() == 1 => Ok(Gaps::default()),
            None => Gaps::between(runs.iter().map(|run| run.first..run.first + run.count), vertices, shortest),
            // A bitmap of so wide a range would take more memory than the indices do.
            Some(indices) if vertices.len() / 32 > indices.len() => {
                Gaps::between(indices.iter().map(|&index| index..index.saturating_add(1)), vertices, shortest)
            }
            Some(indices) if samples_leave_no_gap(indices, vertices, shortest)? => Ok(Gaps::default()),
            Some(indices) => {
                let mut named = zeroed::<u64>(vertices.len().div_ceil(64))?;
                for at in indices.iter().map(|index| index.wrapping_sub(vertices.start) as usize) {
                    named.get_mut(at / 64).into_iter().for_each(|word| *word |= 1 << (at % 64));
                }
                Gaps::between_sorted(set_ranges(&named, vertices.start), vertices, shortest)
            }
        }
    }

    fn between(
        named: impl ExactSizeIterator<Item = Range<u32>>,
        vertices: &Range<u32>,
        shortest: usize,
    ) -> Result<Gaps, OutOfMemory> {
        let mut sorted = Vec::new();
        sorted.try_reserve_exact(named.len())?;
        sorted.extend(named.filter(|range| !range.is_empty()));
        sorted.sort_unstable_by_key(|range| range.start);
        Gaps::between_sorted(sorted.into_iter(), vertices, shortest)
    }

    fn between_sorted(
        named: impl Iterator<Item = Range<u32>>,
        vertices: &Range<u32>,
        shortest: usize,
    ) -> Result<Gaps, OutOfMemory> {
        let mut gaps = Vec::new();
        let mut end = vertices.start;
        for range in named.chain(std::iter::once(vertices.end..vertices.end)) {
            if (end..range.start).len() >= shortest {
                gaps.try_reserve(1)?;
                gaps.push(end..range.start);
            }
            end = end.max(range.end);
        }
        Ok(Gaps(Some(gaps).filter(|gaps| !gaps.is_empty()).map(Arc::new)))
    }
}

/// Whether a sample of the indices has one in every block of vertices, with blocks so short that two hold no gap.
fn samples_leave_no_gap(indices: &[u32], vertices: &Range<u32>, shortest: usize) -> Result<bool, OutOfMemory> {
    let shift = (shortest / 2).max(1).ilog2();
    let blocks = vertices.len().div_ceil(1 << shift);
    let mut few = [false; 256];
    let mut many;
    let named = match few.get_mut(..blocks) {
        Some(few) => few,
        None => {
            many = zeroed::<bool>(blocks)?;
            &mut many[..]
        }
    };
    // The last vertex is named, however short its block is. An odd stride does not keep to one corner of the faces.
    named[blocks - 1] = true;
    for index in indices.iter().step_by((indices.len() / blocks / SAMPLES_PER_BLOCK) | 1) {
        named
            .get_mut((index.wrapping_sub(vertices.start) >> shift) as usize)
            .into_iter()
            .for_each(|block| *block = true);
    }
    Ok(!named.contains(&false))
}

/// The ranges of set bits, each within one word, where the first bit stands for `first`.
fn set_ranges(words: &[u64], first: u32) -> impl Iterator<Item = Range<u32>> {
    words.iter().enumerate().flat_map(move |(number, &word)| {
        let base = first + 64 * number as u32;
        let mut rest = word;
        std::iter::from_fn(move || {
            let start = Some(rest.trailing_zeros()).filter(|_| rest != 0)?;
            let end = start + (rest >> start).trailing_ones();
            rest &= u64::MAX.checked_shl(end).unwrap_or(0);
            Some(base + start..base.saturating_add(end))
        })
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_gaps_are_exactly_the_long_stretches_that_no_index_names() {
        let mut random = fastrand::Rng::with_seed(5);
        let mut with_gaps = 0;
        for _ in 0..2000 {
            let step = [4, 12, 100, 700, 3000, 5000][random.usize(..6)];
            let spread = 1 << random.u32(1..14);
            let skipped = random.u32(..spread)..random.u32(..spread);
            let draws = 1 << random.u32(1..12);
            let mut indices: Vec<u32> =
                (0..draws).map(|_| random.u32(..spread)).filter(|i| !skipped.contains(i)).collect();
            indices.push(spread);
            let mut sorted = indices.clone();
            sorted.sort_unstable();
            let stretches = sorted.windows(2).map(|pair| pair[0] + 1..pair[1]);
            let want: Vec<_> = stretches.filter(|gap| !gap.is_empty() && (gap.len() + 1) * step > PAGE).collect();
            let gaps = Gaps::of_draw(&[], Some(&indices), &(sorted[0]..spread + 1), step).unwrap();
            assert_eq!(gaps.from(0), want);
            with_gaps += usize::from(!want.is_empty());
        }
        assert!((200..1800).contains(&with_gaps));
    }
}
