//! The names in use for display lists. One call may reserve two thousand million, so they are kept as ranges.

use std::collections::BTreeMap;
use std::ops::Range;

/// One more than the largest name.
const END: u64 = 1 << 32;

/// The end of each range, by its start. Ranges neither overlap nor touch.
#[derive(Default)]
pub struct NameRanges(BTreeMap<u64, u64>);

impl NameRanges {
    pub fn contains(&self, name: u32) -> bool {
        self.0.range(..=u64::from(name)).next_back().is_some_and(|(_, &end)| u64::from(name) < end)
    }

    /// The highest name in use among `names`.
    pub fn last_within(&self, names: Range<u64>) -> Option<u32> {
        let (_, &end) = self.0.range(..names.end).next_back()?;
        Some(end.min(names.end) - 1).filter(|last| names.contains(last)).map(|last| last as u32)
    }

    pub fn remove(&mut self, names: Range<u64>) {
        while let Some((&start, &end)) = self.0.range(..names.end).next_back()
            && end > names.start
            && !names.is_empty()
        {
            self.0.remove(&start);
            let rests = [start..names.start, names.end..end];
            self.0.extend(rests.into_iter().filter(|rest| !rest.is_empty()).map(|rest| (rest.start, rest.end)));
        }
    }

    pub fn insert(&mut self, names: Range<u64>) {
        self.remove(names.clone());
        let end = self.0.remove(&names.end).unwrap_or(names.end);
        let before = self.0.range(..names.start).next_back().filter(|run| *run.1 == names.start);
        self.0.insert(before.map_or(names.start, |run| *run.0), end);
    }

    /// Marks `count` consecutive names as used, and gives the first. It prefers those above all that are in use.
    pub fn reserve(&mut self, count: u32) -> Option<u32> {
        let count = u64::from(count);
        let above = self.0.last_key_value().map_or(1, |run| *run.1);
        let starts = [1].into_iter().chain(self.0.values().copied());
        let mut gaps = [(above, END)].into_iter().chain(starts.zip(self.0.keys().copied()));
        let (first, _) = gaps.find(|(start, end)| start + count <= *end)?;
        self.insert(first..first + count);
        Some(first as u32)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn runs_agree_with_a_set_of_names() {
        let mut random = fastrand::Rng::with_seed(7);
        let mut runs = NameRanges::default();
        let mut model = [false; 80];
        for _ in 0..2000 {
            let start = random.usize(1..64);
            let insert = random.bool();
            let end = start + random.usize(usize::from(insert)..16);
            if insert {
                runs.insert(start as u64..end as u64)
            } else {
                runs.remove(start as u64..end as u64)
            }
            model[start..end].fill(insert);
            assert!((0..80).all(|name| runs.contains(name) == model[name as usize]));
            assert_eq!(runs.0.len(), model.windows(2).filter(|pair| pair == &[false, true]).count());
        }
    }

    #[test]
    fn gaps_are_used_once_the_highest_name_is_taken() {
        let mut runs = NameRanges::default();
        runs.insert(3..4);
        runs.insert(END - 1..END);
        assert_eq!([runs.reserve(3), runs.reserve(2), runs.reserve(u32::MAX - 1)], [Some(4), Some(1), None]);
    }
}
