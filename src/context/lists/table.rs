//! The display lists of a share group, by name.

use super::commands::ListCommand;
use super::names::NameRanges;
use crate::context::Names;
use parking_lot::{Mutex, MutexGuard};
use std::ops::RangeInclusive;
use std::sync::Arc;

/// A closed list never changes, so a thread replays it without a lock while another replaces or deletes its name.
pub type DisplayList = Arc<Box<[ListCommand]>>;

#[derive(Default)]
pub struct ListTable(Mutex<ListContents>);

#[derive(Default)]
struct ListContents {
    /// Every name in use, with those that `glGenLists` made and whose lists are empty.
    used: NameRanges,
    /// The names that have a list.
    defined: NameRanges,
    lists: Names<DisplayList>,
}

impl ListTable {
    #[inline]
    pub fn get(&self, name: u32) -> Option<DisplayList> {
        self.0.lock().lists.get(name).cloned()
    }

    pub fn contains(&self, name: u32) -> bool {
        self.0.lock().used.contains(name)
    }

    /// Marks `count` consecutive names as used, and gives the first.
    pub fn reserve(&self, count: u32) -> Option<u32> {
        self.0.lock().used.reserve(count)
    }

    pub fn define(&self, name: u32, list: DisplayList) {
        let mut contents = self.0.lock();
        let replaced = std::mem::replace(contents.lists.get_or_create(name, || list.clone()), list);
        let names = name.into()..u64::from(name) + 1;
        contents.used.insert(names.clone());
        contents.defined.insert(names);
        drop(contents);
        drop(replaced);
    }

    /// Deletes the lists one at a time, which needs no memory. Each is freed outside the lock.
    pub fn delete(&self, names: RangeInclusive<u32>) {
        let names = u64::from(*names.start())..u64::from(*names.end()) + 1;
        let mut contents = self.0.lock();
        contents.used.remove(names.clone());
        let mut end = names.end;
        while let Some(name) = contents.defined.last_within(names.start..end) {
            let list = contents.lists.remove(name);
            MutexGuard::unlocked(&mut contents, || drop(list));
            end = name.into();
        }
        contents.defined.remove(names);
    }
}
