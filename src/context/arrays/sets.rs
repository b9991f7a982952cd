//! Array sets, which are also the vertex array objects; their locks; and their entries on the client attribute stack.

use super::VertexArrays;
use super::array::VertexArray;
use super::instanced::Divisors;
use super::promises::PromiseCache;
use crate::context::Context;
use crate::context::buffers::Buffer;
use crate::context::debug::ObjectKind;
use crate::gl::{self, ClientPtr, ClientPtrMut, Error, Result, require};
use crate::settings::settings;
use crate::vertex::fetch::ArrayPointer;
use crate::vertex::{Attribute, AttributeSet};
use std::ops::Range;
use std::sync::Arc;

/// The attributes before the materials have arrays.
const ARRAYS: usize = Attribute::COUNT - AttributeSet::MATERIALS.0.count_ones() as usize;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum LockKind {
    /// `GL_EXT_compiled_vertex_array`. Quake 3 rewrites colours and texture coordinates under it, so it vouches only
    /// for positions and normals.
    Compiled,
    /// `GL_EXT_static_vertex_array`: no array may change in any way.
    Static,
}

#[derive(Clone, PartialEq, Eq)]
pub struct ArrayLock {
    pub kind: LockKind,
    pub vertices: Range<u32>,
    serial: u64,
}

#[derive(Clone)]
pub struct ArraySet {
    pub arrays: [VertexArray; ARRAYS],
    pub enabled: AttributeSet,
    pub divisors: Divisors,
    pub lock: Option<ArrayLock>,
    pub element_buffer: Option<Arc<Buffer>>,
    /// The set was created by `glBindVertexArray`.
    is_object: bool,
}

impl Default for ArraySet {
    fn default() -> ArraySet {
        let arrays = std::array::from_fn(VertexArray::initial);
        ArraySet {
            arrays,
            enabled: AttributeSet::default(),
            divisors: Divisors::default(),
            lock: None,
            element_buffer: None,
            is_object: false,
        }
    }
}

/// An enabled array, for the length of a command or a block.
pub struct EnabledArray {
    /// The attribute that it gives.
    pub attribute: Attribute,
    /// The array's place in [`ArraySet::arrays`].
    pub slot: Attribute,
    pub pointer: ArrayPointer,
}

/// Whether arrays that [`ArraySet::open`] gave have the positions.
pub fn has_positions(arrays: &[EnabledArray]) -> bool {
    arrays.first().is_some_and(|array| array.attribute == Attribute::POSITION)
}

impl ArraySet {
    /// Appends the enabled arrays of `wanted` that point somewhere, in order, so the position comes first.
    #[inline]
    pub fn open(&self, wanted: AttributeSet, opened: &mut impl Extend<EnabledArray>) -> Result {
        // Section 2.8 of OpenGL 2.0: the first generic array is drawn in place of the vertex array.
        let first_generic = Attribute::generic_array(0);
        let has_generic_position = self.enabled.contains(first_generic);
        let mut attributes = self.enabled;
        if has_generic_position {
            attributes.remove(first_generic);
            attributes.insert(Attribute::POSITION);
        }
        for attribute in (attributes & wanted).iter() {
            let slot = if has_generic_position && attribute == Attribute::POSITION { first_generic } else { attribute };
            let pointer = self.arrays[slot.index()].elements()?;
            opened.extend(pointer.map(|pointer| EnabledArray { attribute, slot, pointer }));
        }
        Ok(())
    }

    /// Parts the arrays from a buffer that is being deleted.
    pub fn detach(&mut self, buffer: &Arc<Buffer>) {
        self.arrays.iter_mut().for_each(|array| array.detach(buffer));
    }
}

/// What `GL_CLIENT_VERTEX_ARRAY_BIT` saves.
pub struct SavedArrays {
    binding: u32,
    needs_buffers: bool,
    set: Box<ArraySet>,
    array_buffer: Option<Arc<Buffer>>,
    client_texture: usize,
    static_data: bool,
}

impl VertexArrays {
    fn slot(&mut self, name: u32) -> &mut Option<Box<ArraySet>> {
        if name == 0 { &mut self.set_zero } else { self.named_sets.get_or_create(name, || None) }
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

    fn delete_set(&mut self, name: u32) {
        if name == self.binding {
            self.bind(0, false);
        }
        self.named_sets.remove(name);
    }

    fn lock(&mut self, kind: LockKind, first: i32, count: i32) -> Result {
        require(first >= 0 && count > 0, Error::InvalidValue("the range is empty or begins below zero"))?;
        require(self.set.lock.is_none(), Error::InvalidOperation("the arrays are locked already"))?;
        self.lock_history.begin();
        let vertices = first as u32..first as u32 + count as u32;
        self.set.lock = Some(ArrayLock { kind, vertices, serial: self.next_serial() });
        Ok(())
    }

    fn unlock(&mut self) -> Result {
        let lock = self.set.lock.take().ok_or(Error::InvalidOperation("the arrays are not locked"))?;
        self.lock_history.end(&lock);
        // An array that was disabled under the lock dropped its cached data then.
        for attribute in self.set.enabled.iter() {
            self.set.arrays[attribute.index()].cache.end_lock();
        }
        Ok(())
    }

    fn save(&self, array_buffer: Option<Arc<Buffer>>) -> SavedArrays {
        let mut set = self.set.clone();
        set.arrays.iter_mut().for_each(|array| array.cache = PromiseCache::default());
        let VertexArrays { binding, needs_buffers, client_texture, .. } = *self;
        SavedArrays { binding, needs_buffers, set, array_buffer, client_texture, static_data: self.static_data.is_on() }
    }

    /// Restores the binding, then the arrays and their lock. Arrays that never changed keep their cached data.
    fn restore(&mut self, saved: SavedArrays) {
        let SavedArrays { binding, needs_buffers, mut set, client_texture, static_data, .. } = saved;
        self.static_data.set(static_data);
        self.client_texture = client_texture;
        // Binding a deleted name makes a new array set, but no vertex array object.
        if needs_buffers && self.named_sets.get(binding).is_none() {
            return;
        }
        self.bind(binding, needs_buffers);
        for (restored, present) in set.arrays.iter_mut().zip(&mut self.set.arrays) {
            if restored.serial == present.serial {
                std::mem::swap(restored, present);
            }
            if set.lock != self.set.lock || set.enabled != self.set.enabled {
                restored.cache.end_lock();
            }
        }
        self.set = set;
    }
}

impl Context {
    /// gl: `GenVertexArrays`
    /// gl: `GenArraySetsEXT`
    pub fn gen_array_sets(&mut self, count: i32, names: ClientPtrMut) -> Result {
        self.geometry.arrays.named_sets.generate(count, names)
    }

    /// gl: `BindArraySetEXT now`
    pub fn bind_array_set(&mut self, name: u32) -> Result {
        // The draft calls a negative name an error, though the type is unsigned.
        require(name.cast_signed() >= 0, Error::InvalidOperation("the name has its top bit set"))?;
        self.geometry.arrays.bind(name, false);
        Ok(())
    }

    /// gl: `BindVertexArray now`
    pub fn bind_vertex_array(&mut self, name: u32) -> Result {
        require(
            name == 0 || self.geometry.arrays.named_sets.is_used(name),
            Error::InvalidOperation("the name was not generated"),
        )?;
        self.geometry.arrays.bind(name, true);
        Ok(())
    }

    /// gl: `DeleteVertexArrays now`
    /// gl: `DeleteArraySetsEXT now`
    pub fn delete_array_sets(&mut self, count: i32, names: ClientPtr) -> Result {
        for &name in names.slice::<u32>(gl::length(count)?).unwrap_or_default().iter().filter(|&&name| name != 0) {
            self.forget_label(ObjectKind::VertexArray, name);
            self.geometry.arrays.delete_set(name);
        }
        Ok(())
    }

    /// gl: `IsVertexArray`
    /// gl: `IsArraySetEXT`
    pub fn is_array_set(&mut self, name: u32) -> Result<bool> {
        Ok(self.geometry.arrays.named_sets.get(name).is_some())
    }

    /// gl: `LockArraysEXT now`
    pub fn lock_arrays(&mut self, first: i32, count: i32) -> Result {
        // A binary built for the draft passes one argument, and the second is whatever its register or stack held.
        if settings().static_lock_abi {
            self.lock_static_arrays(first)
        } else {
            self.geometry.arrays.lock(LockKind::Compiled, first, count)
        }
    }

    /// The one-argument lock of `GL_EXT_static_vertex_array`.
    ///
    /// gl: `everglLockStaticArrays now`
    pub fn lock_static_arrays(&mut self, count: i32) -> Result {
        self.geometry.arrays.lock(LockKind::Static, 0, count)
    }

    /// gl: `UnlockArraysEXT now`
    pub fn unlock_arrays(&mut self) -> Result {
        self.geometry.arrays.unlock()
    }

    pub(in crate::context) fn save_client_arrays(&mut self) -> SavedArrays {
        self.geometry.arrays.save(self.geometry.buffers.array.clone())
    }

    pub(in crate::context) fn restore_client_arrays(&mut self, mut saved: SavedArrays) {
        self.geometry.buffers.array = self.surviving_buffer(saved.array_buffer.take());
        saved.set.element_buffer = self.surviving_buffer(saved.set.element_buffer.take());
        self.geometry.arrays.restore(saved);
    }
}
