//! The GLX objects of all clients, by their IDs. An object lives until it has lost its ID and nothing has it current.

use super::contexts::Context;
use super::drawables::Drawable;
use crate::wire::{Error, Result, require};
use parking_lot::Mutex;
use std::collections::HashMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

/// The IDs that the real server has given a client for its objects.
#[derive(Clone, Copy)]
pub struct ClientIds {
    base: u32,
    mask: u32,
    /// Tells the client from an earlier one with the same IDs, whose objects may not all be gone yet.
    pub owner: u64,
    is_trusted: bool,
}

impl ClientIds {
    pub fn new(base: u32, mask: u32, is_trusted: bool) -> ClientIds {
        static NEXT_OWNER: AtomicU64 = AtomicU64::new(0);
        ClientIds { base, mask, owner: NEXT_OWNER.fetch_add(1, Ordering::Relaxed), is_trusted }
    }

    pub fn contains(&self, id: u32) -> bool {
        id & !self.mask == self.base
    }

    /// Whether GLX may act on an object for this client. The library's connection is trusted, so a client that the
    /// SECURITY extension restricts must not reach the objects of others through it.
    pub(super) fn may_use(&self, id: u32) -> bool {
        self.is_trusted || self.contains(id)
    }
}

#[derive(Clone)]
pub(super) enum Resource {
    Context(Arc<Context>),
    Drawable(Arc<Drawable>),
}

/// Each object with its owner. Objects are dropped outside the lock, since destroying one can wait for the server.
#[derive(Default)]
pub(super) struct Resources(Mutex<HashMap<u32, (u64, Resource)>>);

impl Resources {
    /// Makes an object with `create`, if the client may choose `id` for it.
    pub fn add(&self, client: &ClientIds, id: u32, create: impl FnOnce() -> Result<Resource>) -> Result {
        let is_taken = self.0.lock().get(&id).is_some_and(|(owner, _)| *owner == client.owner);
        require(client.contains(id) && id != 0 && !is_taken, Error::IdChoice(id))?;
        let resource = create()?;
        let _stale = self.0.lock().insert(id, (client.owner, resource));
        Ok(())
    }

    pub fn get(&self, client: &ClientIds, id: u32) -> Option<Resource> {
        self.0.lock().get(&id).filter(|_| client.may_use(id)).map(|(_, resource)| resource.clone())
    }

    pub fn remove(&self, id: u32) -> Option<Resource> {
        self.0.lock().remove(&id).map(|(_, resource)| resource)
    }

    pub fn remove_all_of(&self, client: &ClientIds) {
        let _removed = Vec::from_iter(self.0.lock().extract_if(|_, (owner, _)| *owner == client.owner));
    }
}
