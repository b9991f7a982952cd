//! Decides which repeating data is worth a copy, and for how long.
//!
//! Time is counted in scenes. Most programs have one to a frame, but some have thousands, so each copy learns how
//! long its data usually stays away.

use crate::vertex::CacheShare;
use std::collections::HashMap;
use std::hash::{BuildHasherDefault, Hasher};

/// The number of keys without a copy that are remembered.
const SIGHTINGS: usize = 1 << 14;
/// Data is copied once it has come in this many scenes; later, while copies turn out to be wasted.
const PATIENCE: std::ops::RangeInclusive<u8> = 2..=12;
/// A copy has paid for itself once it has served in this many scenes.
const PAYS_AFTER: u8 = 8;
/// Data that changes where no fingerprint looks is copied again after at most this many scenes.
const MAX_BACKOFF: u8 = 128;
/// How often other keys must ask for a slot before its key loses it. Only a random half of their requests count, so
/// that many keys with one slot cannot keep each other out for ever.
const GRACE: u8 = 2;
/// Copies above this size are not kept on the chance that an object comes back into view.
const LARGE_BYTES: usize = 1 << 20;

/// When a key has been seen.
#[derive(Clone, Copy, Default)]
pub struct History {
    last_scene: u32,
    /// The longest time for which the key stayed away.
    longest_absence: u16,
    /// In how many scenes the key has come, since it got or lost its copy.
    scenes: u8,
    /// Scenes to wait beyond the table's patience, after a copy differed from the data.
    backoff: u8,
}

impl History {
    /// That of a key that is first seen in `scene`.
    pub fn since(scene: u32) -> History {
        History { last_scene: scene, scenes: 1, ..History::default() }
    }

    /// Whether the key has stayed away twice as long as ever, and `spare_scenes` more.
    pub fn is_overdue(&self, scene: u32, spare_scenes: u32) -> bool {
        scene.wrapping_sub(self.last_scene) > 2 * u32::from(self.longest_absence) + spare_scenes
    }

    /// Returns whether this is the key's first time in `scene`.
    pub fn note(&mut self, scene: u32) -> bool {
        let absence = scene.wrapping_sub(std::mem::replace(&mut self.last_scene, scene));
        self.longest_absence = self.longest_absence.max(absence.try_into().unwrap_or(u16::MAX));
        self.scenes = self.scenes.saturating_add((absence > 0).into());
        absence > 0
    }
}

/// A key without a copy.
#[derive(Clone, Copy, Default)]
struct Sighting {
    tag: u32,
    grace: u8,
    history: History,
}

struct KeptCopy<T> {
    value: T,
    history: History,
    share: CacheShare,
}

impl<T> KeptCopy<T> {
    fn is_stale(&self, scene: u32) -> bool {
        let spare_scenes = match self.history.scenes {
            ..PAYS_AFTER => 2,
            _ if self.share.bytes() > LARGE_BYTES => 8,
            _ => 256,
        };
        self.history.is_overdue(scene, spare_scenes)
    }
}

/// What the table knows of a key.
pub enum Recurrence<T> {
    /// The key has not been seen in an earlier scene.
    New,
    /// The key has come back, but not often enough yet.
    Returning,
    /// The data should be copied, and given to [`RepeatTable::keep`].
    Due,
    /// The data should be compared with this copy, and [`RepeatTable::reject`] told if it differs.
    Copied(T),
}

pub struct RepeatTable<T> {
    /// Indexed by the low bits of a key. Empty until the first one comes.
    sightings: Vec<Sighting>,
    copies: KeyMap<KeptCopy<T>>,
    patience: u8,
    swept_scene: u32,
    draws_since_sweep: usize,
}

impl<T> Default for RepeatTable<T> {
    fn default() -> RepeatTable<T> {
        let patience = *PATIENCE.start();
        RepeatTable {
            sightings: Vec::new(),
            copies: HashMap::default(),
            patience,
            swept_scene: 0,
            draws_since_sweep: 0,
        }
    }
}

fn slot_and_tag(key: u64) -> (usize, u32) {
    (key as usize % SIGHTINGS, (key >> 32) as u32)
}

/// Remembers a key that has lost its copy.
fn demote(sightings: &mut [Sighting], key: u64, history: History) {
    let (slot, tag) = slot_and_tag(key);
    sightings[slot] = Sighting { tag, grace: GRACE, history: History { scenes: 0, ..history } };
}

impl<T: Clone> RepeatTable<T> {
    /// Notes that data with `key` is drawn in `scene`.
    pub fn look_up(&mut self, key: u64, scene: u32) -> Recurrence<T> {
        if let Some(copy) = self.copies.get_mut(&key) {
            if copy.history.note(scene) && copy.history.scenes == 4 * PAYS_AFTER {
                self.patience = (self.patience - 1).max(*PATIENCE.start());
            }
            return Recurrence::Copied(copy.value.clone());
        }
        if self.sightings.is_empty() && self.sightings.try_reserve_exact(SIGHTINGS).is_ok() {
            self.sightings.resize(SIGHTINGS, Sighting::default());
        }
        let (slot, tag) = slot_and_tag(key);
        let Some(sighting) = self.sightings.get_mut(slot) else { return Recurrence::New };
        if sighting.tag != tag {
            let history = History::since(scene);
            match sighting.grace.checked_sub(1) {
                Some(_) if super::mix(key, scene.into()) >> 63 == 0 => {}
                Some(grace) => sighting.grace = grace,
                None => *sighting = Sighting { tag, grace: GRACE, history },
            }
            return Recurrence::New;
        }
        sighting.grace = GRACE;
        sighting.history.note(scene);
        match sighting.history.scenes {
            ..=1 => Recurrence::New,
            scenes if scenes < self.patience + sighting.history.backoff => Recurrence::Returning,
            _ => Recurrence::Due,
        }
    }

    /// Keeps the copy of `bytes` that `make` returns, for a key that is due. `None` if the cache is full.
    pub fn keep(&mut self, key: u64, bytes: usize, make: impl FnOnce() -> T) -> Option<T> {
        let share = CacheShare::new(bytes)?;
        self.copies.try_reserve(1).ok()?;
        let value = make();
        let history = std::mem::take(&mut self.sightings[slot_and_tag(key).0]).history;
        self.copies.insert(key, KeptCopy { value: value.clone(), history: History { scenes: 0, ..history }, share });
        Some(value)
    }

    /// Drops a copy that differed from the data. The sooner that happens, the longer the next one is put off.
    pub fn reject(&mut self, key: u64) {
        let Some(KeptCopy { history, .. }) = self.copies.remove(&key) else { return };
        let has_paid = history.scenes >= PAYS_AFTER;
        let backoff = if has_paid { 0 } else { history.backoff.saturating_mul(4).clamp(4, MAX_BACKOFF) };
        demote(&mut self.sightings, key, History { backoff, ..history });
    }

    /// Frees the stale copies once in a scene, unless that would cost more than a few steps for each draw.
    #[inline]
    pub fn count_draw(&mut self, scene: u32) {
        self.draws_since_sweep = self.draws_since_sweep.saturating_add(1);
        if scene != self.swept_scene && self.draws_since_sweep >= self.copies.len() / 8 {
            self.sweep(scene);
        }
    }

    #[cold]
    fn sweep(&mut self, scene: u32) {
        self.swept_scene = scene;
        self.draws_since_sweep = 0;
        let mut any_wasted = false;
        for (key, copy) in self.copies.extract_if(|_, copy| copy.is_stale(scene)) {
            any_wasted |= copy.history.scenes < PAYS_AFTER;
            demote(&mut self.sightings, key, copy.history);
        }
        self.patience = (self.patience + u8::from(any_wasted)).min(*PATIENCE.end());
    }
}

/// A map whose keys are hashes already.
pub type KeyMap<T> = HashMap<u64, T, BuildHasherDefault<KeyHasher>>;

#[derive(Default)]
pub struct KeyHasher(u64);

impl Hasher for KeyHasher {
    fn write(&mut self, bytes: &[u8]) {
        self.0 = bytes.iter().fold(self.0, |hash, &byte| super::mix(hash, byte.into()));
    }

    fn write_u64(&mut self, key: u64) {
        self.0 = key;
    }

    fn finish(&self) -> u64 {
        self.0
    }
}

#[cfg(test)]
mod tests {
    use super::super::mix;
    use super::*;

    /// Draws data number `data` as the detector would. Returns whether a copy was made.
    fn draw(table: &mut RepeatTable<()>, data: u64, scene: u32, is_equal: bool) -> bool {
        let key = mix(mix(0, data), 0);
        table.count_draw(scene);
        match table.look_up(key, scene) {
            Recurrence::Due => return table.keep(key, 16, || ()).is_some(),
            Recurrence::Copied(()) if !is_equal => table.reject(key),
            _ => {}
        }
        false
    }

    #[test]
    fn thousands_of_meshes_are_each_copied_once() {
        let mut table = RepeatTable::default();
        let draws = (0..20).flat_map(|scene| (0..10_000).map(move |data| (scene, data)));
        assert_eq!(draws.filter(|&(scene, data)| draw(&mut table, data, scene, true)).count(), 10_000);
        assert_eq!(table.copies.len(), 10_000);
    }

    #[test]
    fn passes_within_one_scene_are_not_copied() {
        let mut table = RepeatTable::default();
        assert!((0..300).all(|pass| !draw(&mut table, pass / 3, pass as u32 / 3, true)));
    }

    #[test]
    fn data_that_lasts_three_scenes_stops_being_copied_and_is_freed() {
        let mut table = RepeatTable::default();
        let copies = (0..3000).filter(|&scene| draw(&mut table, u64::from(scene / 3), scene, true)).count();
        assert!((1..8).contains(&copies) && table.copies.is_empty(), "{copies} copies");
    }

    #[test]
    fn data_that_changes_behind_its_fingerprint_is_seldom_copied() {
        let mut table = RepeatTable::default();
        let copies = (0..1000).filter(|&scene| draw(&mut table, 1, scene, false)).count();
        assert!((1..15).contains(&copies), "{copies} copies");
    }

    #[test]
    fn a_copy_outlasts_a_frame_of_many_scenes() {
        let mut table = RepeatTable::default();
        let is_copied = |&scene: &u32| draw(&mut table, u64::from(scene % 500 / 2), scene, true);
        assert_eq!((0..20 * 500).filter(is_copied).filter(|&scene| scene >= 10 * 500).count(), 0);
        assert_eq!(table.copies.len(), 250);
    }
}
