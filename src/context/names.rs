//! The name space of one kind of object. A name is in use once it is generated or bound, and has an object once bound.

use crate::gl::{self, ClientPtrMut, Result};
use crate::memory::{admit, out_of_memory};
use std::collections::HashMap;
use std::hash::{BuildHasherDefault, Hasher};

pub struct Names<T> {
    used: HashMap<u32, Option<T>, BuildHasherDefault<NameHasher>>,
    /// The name that was generated last.
    last: u32,
}

impl<T> Default for Names<T> {
    fn default() -> Names<T> {
        Names { used: HashMap::default(), last: 0 }
    }
}

impl<T> Names<T> {
    /// Marks `count` unused names as used and writes them to `out`, as the `glGen` commands do.
    pub fn generate(&mut self, count: i32, mut out: ClientPtrMut) -> Result {
        let count = gl::length(count)?;
        if !out.is_null() {
            self.used.try_reserve(count)?;
            for at in 0..count {
                let name = self.next_unused();
                self.used.insert(name, None);
                out.write(at, name);
            }
        }
        Ok(())
    }

    fn next_unused(&mut self) -> u32 {
        self.last = self.last.wrapping_add(1);
        while self.last == 0 || self.is_used(self.last) {
            self.last = self.last.wrapping_add(1);
        }
        self.last
    }

    /// Gives `object` an unused name. Unwinds if there is no memory for it.
    pub fn add(&mut self, object: T) -> u32 {
        let name = self.next_unused();
        self.get_or_create(name, || object);
        name
    }

    pub fn is_used(&self, name: u32) -> bool {
        self.used.contains_key(&name)
    }

    pub fn get(&self, name: u32) -> Option<&T> {
        self.used.get(&name)?.as_ref()
    }

    pub fn get_mut(&mut self, name: u32) -> Option<&mut T> {
        self.used.get_mut(&name)?.as_mut()
    }

    /// Unwinds, having changed nothing, if there is no memory for a new object.
    pub fn get_or_create(&mut self, name: u32, create: impl FnOnce() -> T) -> &mut T {
        if self.get(name).is_none() && (admit().is_err() || self.used.try_reserve(1).is_err()) {
            out_of_memory();
        }
        self.used.entry(name).or_default().get_or_insert_with(create)
    }

    /// Frees the name, and gives its object if it had one.
    pub fn remove(&mut self, name: u32) -> Option<T> {
        self.used.remove(&name)?
    }
}

/// One multiplication: every bind looks up a name, and the program has no reason to choose names that collide.
#[derive(Default)]
struct NameHasher(u64);

impl Hasher for NameHasher {
    fn write(&mut self, bytes: &[u8]) {
        bytes.iter().for_each(|&byte| self.write_u32(byte.into()));
    }

    fn write_u32(&mut self, name: u32) {
        self.0 = (self.0 ^ u64::from(name)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    }

    fn finish(&self) -> u64 {
        self.0 ^ self.0 >> 32
    }
}
