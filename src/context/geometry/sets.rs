//! Array sets, which are also the vertex array objects; their locks; and their entries on the client attribute stack.

use super::Buffer;
use super::arrays::{ARRAYS, Array};
use super::promises::{Kept, LockHistory};
use crate::context::{Context, Names};
use crate::gl::{self, ClientPtr, ClientPtrMut, Error, GLenum, Result, Value, require};
use crate::settings::settings;
use crate::vertex::AttributeSet;
use std::ops::Range;
use std::sync::Arc;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum LockKind {
    /// `GL_EXT_compiled_vertex_array`. Quake 3 rewrites colours and texture coordinates under it, so it vouches only
    /// for positions and normals.
    Compiled,
    /// `GL_EXT_static_vertex_array`: no array may change in any way.
    Static,
}

#[derive(Clone, PartialEq, Eq)]
pub(super) struct Lock {
    pub kind: LockKind,
    pub vertices: Range<u32>,
    serial: u64,
}

#[derive(Clone)]
pub(super) struct ArraySet {
    pub arrays: [Array; ARRAYS],
    pub enabled: AttributeSet,
    pub lock: Option<Lock>,
    pub element_buffer: Option<Arc<Buffer>>,
    /// It was created by `glBindVertexArray`.
    is_object: bool,
}

impl Default for ArraySet {
    fn default() -> ArraySet {
        let arrays = std::array::from_fn(Array::new);
        ArraySet { arrays, enabled: AttributeSet::default(), lock: None, element_buffer: None, is_object: false }
    }
}

impl ArraySet {
    /// Parts the arrays from a buffer that is being deleted.
    pub fn detach(&mut self, buffer: &Arc<Buffer>) {
        self.arrays.iter_mut().for_each(|array| array.detach(buffer));
    }
}

/// The client's array state.
#[derive(Default)]
pub(super) struct Arrays {
    /// The bound set. Its own slot holds `None` meanwhile.
    pub set: Box<ArraySet>,
    binding: u32,
    named: Names<Option<Box<ArraySet>>>,
    zero: Option<Box<ArraySet>>,
    /// The bound set is a vertex array object, and was bound as one.
    pub needs_buffers: bool,
    pub client_texture: usize,
    /// While `GL_STATIC_VERTEX_ARRAY_IBM` is on, a serial that changes whenever the program may have changed data.
    pub static_data: Option<u64>,
    pub lock_history: LockHistory,
    serials: u64,
}

impl Arrays {
    pub fn next_serial(&mut self) -> u64 {
        self.serials += 1;
        self.serials
    }

    fn slot(&mut self, name: u32) -> &mut Option<Box<ArraySet>> {
        if name == 0 { &mut self.zero } else { self.named.get_or_create(name, || None) }
    }

    /// Binds set `name`, which is created if need be.
    fn bind(&mut self, name: u32, as_object: bool) {
        if name != self.binding {
            let set = self.slot(name).take();
            let set = set.unwrap_or_else(|| Box::new(ArraySet { is_object: as_object, ..ArraySet::default() }));
            let previous = std::mem::replace(&mut self.set, set);
            *self.slot(self.binding) = Some(previous);
            self.binding = name;
        }
        self.needs_buffers = as_object && self.set.is_object;
    }
}

/// What `GL_CLIENT_VERTEX_ARRAY_BIT` saves.
pub struct SavedClient {
    binding: u32,
    needs_buffers: bool,
    set: Box<ArraySet>,
    array_buffer: Option<Arc<Buffer>>,
    client_texture: usize,
    static_data: bool,
}

impl Context {
    /// gl: `GenVertexArrays`
    /// gl: `GenArraySetsEXT`
    pub fn gen_array_sets(&mut self, count: i32, names: ClientPtrMut) -> Result {
        self.geometry.arrays.named.generate(count, names)
    }

    /// gl: `BindArraySetEXT now`
    pub fn bind_array_set(&mut self, name: u32) -> Result {
        // The draft calls a negative name an error, though the type is unsigned.
        require(name.cast_signed() >= 0, Error::InvalidOperation(""))?;
        self.geometry.arrays.bind(name, false);
        Ok(())
    }

    /// gl: `BindVertexArray now`
    pub fn bind_vertex_array(&mut self, name: u32) -> Result {
        require(name == 0 || self.geometry.arrays.named.is_used(name), Error::InvalidOperation(""))?;
        self.geometry.arrays.bind(name, true);
        Ok(())
    }

    /// gl: `DeleteVertexArrays now`
    /// gl: `DeleteArraySetsEXT now`
    pub fn delete_array_sets(&mut self, count: i32, names: ClientPtr) -> Result {
        let arrays = &mut self.geometry.arrays;
        for &name in names.slice::<u32>(gl::length(count)?).unwrap_or_default().iter().filter(|&&name| name != 0) {
            if name == arrays.binding {
                arrays.bind(0, false);
            }
            arrays.named.remove(name);
        }
        Ok(())
    }

    /// gl: `IsVertexArray`
    /// gl: `IsArraySetEXT`
    pub fn is_array_set(&mut self, name: u32) -> Result<bool> {
        Ok(self.geometry.arrays.named.get(name).is_some())
    }

    /// gl: `LockArraysEXT now`
    pub fn lock_arrays(&mut self, first: i32, count: i32) -> Result {
        // A binary built for the draft passes one argument, and the second is whatever its register or stack held.
        if settings().static_lock_abi {
            self.lock_static_arrays(first)
        } else {
            self.lock(LockKind::Compiled, first, count)
        }
    }

    /// The one-argument lock of `GL_EXT_static_vertex_array`.
    ///
    /// gl: `everglLockStaticArrays now`
    pub fn lock_static_arrays(&mut self, count: i32) -> Result {
        self.lock(LockKind::Static, 0, count)
    }

    fn lock(&mut self, kind: LockKind, first: i32, count: i32) -> Result {
        require(first >= 0 && count > 0, Error::InvalidValue(""))?;
        let arrays = &mut self.geometry.arrays;
        require(arrays.set.lock.is_none(), Error::InvalidOperation(""))?;
        arrays.lock_history.begin();
        let vertices = first as u32..first as u32 + count as u32;
        arrays.set.lock = Some(Lock { kind, vertices, serial: arrays.next_serial() });
        Ok(())
    }

    /// gl: `UnlockArraysEXT now`
    pub fn unlock_arrays(&mut self) -> Result {
        let Arrays { set, lock_history, .. } = &mut self.geometry.arrays;
        lock_history.end(&set.lock.take().ok_or(Error::InvalidOperation(""))?);
        set.arrays.iter_mut().for_each(|array| array.kept.end_lock());
        Ok(())
    }

    pub(super) fn set_value(&self, pname: GLenum) -> Option<Value> {
        let arrays = &self.geometry.arrays;
        let locked = arrays.set.lock.as_ref().map_or(0..0, |lock| lock.vertices.clone());
        match pname {
            gl::ARRAY_SET_BINDING_EXT => Some(arrays.binding.into()),
            gl::ARRAY_ELEMENT_LOCK_FIRST_EXT => Some(locked.start.into()),
            gl::ARRAY_ELEMENT_LOCK_COUNT_EXT => Some(locked.len().into()),
            _ => None,
        }
    }

    pub(in crate::context) fn save_client_arrays(&mut self) -> SavedClient {
        let arrays = &self.geometry.arrays;
        let mut set = arrays.set.clone();
        set.arrays.iter_mut().for_each(|array| array.kept = Kept::default());
        SavedClient {
            binding: arrays.binding,
            needs_buffers: arrays.needs_buffers,
            set,
            array_buffer: self.geometry.buffers.array.clone(),
            client_texture: arrays.client_texture,
            static_data: arrays.static_data.is_some(),
        }
    }

    /// Restores the binding, then the arrays and their lock. Arrays that never changed keep their cached data.
    pub(in crate::context) fn restore_client_arrays(&mut self, saved: SavedClient) {
        let SavedClient { binding, needs_buffers, mut set, array_buffer, client_texture, static_data } = saved;
        self.set_static_data(static_data);
        self.geometry.buffers.array = self.surviving_buffer(array_buffer);
        set.element_buffer = self.surviving_buffer(set.element_buffer.take());
        let arrays = &mut self.geometry.arrays;
        arrays.client_texture = client_texture;
        // Binding a deleted name makes a new array set, but no vertex array object.
        if needs_buffers && arrays.named.get(binding).is_none() {
            return;
        }
        arrays.bind(binding, needs_buffers);
        for (restored, present) in set.arrays.iter_mut().zip(&mut arrays.set.arrays) {
            if restored.serial == present.serial {
                std::mem::swap(restored, present);
            }
            if set.lock != arrays.set.lock || set.enabled != arrays.set.enabled {
                restored.kept.end_lock();
            }
        }
        arrays.set = set;
    }
}
