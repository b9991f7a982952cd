//! Buffer objects (OpenGL 1.5, section 2.9, and `GL_ARB_pixel_buffer_object`).

mod derived;
mod mapping;
mod object;

pub use derived::{ArrayLayout, IndexList, KeptPrimitives};
pub use object::{Buffer, copy};

use super::{Context, Names};
use crate::context::debug::ObjectKind;
use crate::gl::{self, ClientPtr, ClientPtrMut, Error, GLbitfield, GLenum, Result, Value, require};
use mapping::{ACCESSES, check_flags};
use object::byte_range;
use parking_lot::Mutex;
use std::sync::Arc;

/// The buffer objects of a share group, by name.
pub type BufferTable = Mutex<Names<Arc<Buffer>>>;

/// The bindings that belong to the context. The element array's belongs to the array set.
#[derive(Default)]
pub struct BufferBindings {
    pub(super) array: Option<Arc<Buffer>>,
    pub pixel_pack: Option<Arc<Buffer>>,
    pub pixel_unpack: Option<Arc<Buffer>>,
    copy_read: Option<Arc<Buffer>>,
    copy_write: Option<Arc<Buffer>>,
}

const NOT_MAPPED: Error = Error::InvalidOperation("the buffer object is not mapped");

/// Each target, and the query of its binding.
const TARGETS: [(GLenum, GLenum); 6] = [
    (gl::ARRAY_BUFFER, gl::ARRAY_BUFFER_BINDING),
    (gl::ELEMENT_ARRAY_BUFFER, gl::ELEMENT_ARRAY_BUFFER_BINDING),
    (gl::PIXEL_PACK_BUFFER, gl::PIXEL_PACK_BUFFER_BINDING),
    (gl::PIXEL_UNPACK_BUFFER, gl::PIXEL_UNPACK_BUFFER_BINDING),
    (gl::COPY_READ_BUFFER, gl::COPY_READ_BUFFER_BINDING),
    (gl::COPY_WRITE_BUFFER, gl::COPY_WRITE_BUFFER_BINDING),
];

/// The name of a bound buffer, as a query gives it.
pub(super) fn binding_name(binding: &Option<Arc<Buffer>>) -> Value {
    binding.as_ref().map_or(0, |buffer| buffer.name).into()
}

impl Context {
    fn buffer_binding(&mut self, target: GLenum) -> Result<&mut Option<Arc<Buffer>>> {
        match target {
            gl::ARRAY_BUFFER => Ok(&mut self.geometry.buffers.array),
            gl::ELEMENT_ARRAY_BUFFER => Ok(&mut self.geometry.arrays.set.element_buffer),
            gl::PIXEL_PACK_BUFFER => Ok(&mut self.geometry.buffers.pixel_pack),
            gl::PIXEL_UNPACK_BUFFER => Ok(&mut self.geometry.buffers.pixel_unpack),
            gl::COPY_READ_BUFFER => Ok(&mut self.geometry.buffers.copy_read),
            gl::COPY_WRITE_BUFFER => Ok(&mut self.geometry.buffers.copy_write),
            _ => Err(Error::InvalidEnum("there is no such buffer target")),
        }
    }

    fn bound_buffer(&mut self, target: GLenum) -> Result<&Arc<Buffer>> {
        self.buffer_binding(target)?.as_ref().ok_or(Error::InvalidOperation("no buffer object is bound to the target"))
    }

    /// `saved`, unless that buffer has been deleted since: what a binding gets when the attribute stack is popped.
    pub fn surviving_buffer(&self, saved: Option<Arc<Buffer>>) -> Option<Arc<Buffer>> {
        let buffers = self.shared.buffers.lock();
        saved.filter(|saved| buffers.get(saved.name).is_some_and(|named| Arc::ptr_eq(named, saved)))
    }

    /// gl: `GenBuffers`
    pub fn gen_buffers(&mut self, count: i32, names: ClientPtrMut) -> Result {
        self.shared.buffers.lock().generate(count, names)
    }

    /// gl: `BindBuffer now`
    pub fn bind_buffer(&mut self, target: GLenum, name: u32) -> Result {
        self.buffer_binding(target)?;
        let buffer =
            (name != 0).then(|| self.shared.buffers.lock().get_or_create(name, || Arc::new(Buffer::new(name))).clone());
        *self.buffer_binding(target)? = buffer;
        Ok(())
    }

    /// gl: `DeleteBuffers now`
    pub fn delete_buffers(&mut self, count: i32, names: ClientPtr) -> Result {
        for &name in names.slice::<u32>(gl::length(count)?).unwrap_or_default().iter() {
            self.forget_label(ObjectKind::Buffer, name);
            let Some(buffer) = self.shared.buffers.lock().remove(name) else { continue };
            buffer.store().unmap();
            for (target, _) in TARGETS {
                self.buffer_binding(target)?.take_if(|bound| Arc::ptr_eq(bound, &buffer));
            }
            self.geometry.arrays.set.detach(&buffer);
        }
        Ok(())
    }

    /// gl: `IsBuffer`
    pub fn is_buffer(&mut self, name: u32) -> Result<bool> {
        Ok(self.shared.buffers.lock().get(name).is_some())
    }

    /// gl: `BufferData now`
    pub fn buffer_data(&mut self, target: GLenum, size: isize, data: ClientPtr, usage: GLenum) -> Result {
        let buffer = self.bound_buffer(target)?;
        let size = usize::try_from(size).map_err(|_| Error::InvalidValue("the size is negative"))?;
        // The nine usages come in threes, with a gap after each three.
        require(
            gl::numbered(usage, gl::STREAM_DRAW, 12, "the usage is unknown")? % 4 != 3,
            Error::InvalidEnum("there is no such usage"),
        )?;
        buffer.store().specify(size, data.bytes(0, size), usage)
    }

    /// gl: `BufferSubData now`
    pub fn buffer_sub_data(&mut self, target: GLenum, offset: isize, size: isize, data: ClientPtr) -> Result {
        let mut store = self.bound_buffer(target)?.store();
        let range = store.range(offset, size)?;
        if let Some(data) = data.bytes(0, range.len()).filter(|data| !data.is_empty()) {
            store.bytes_mut()?[range].copy_from_slice(data);
        }
        Ok(())
    }

    /// gl: `GetBufferSubData`
    pub fn get_buffer_sub_data(&mut self, target: GLenum, offset: isize, size: isize, mut out: ClientPtrMut) -> Result {
        let store = self.bound_buffer(target)?.store();
        let range = store.range(offset, size)?;
        if let Some(out) = out.bytes(0, range.len()) {
            out.copy_from_slice(&store.bytes()[range]);
        }
        Ok(())
    }

    /// gl: `CopyBufferSubData now`
    pub fn copy_buffer_sub_data(&mut self, targets: [GLenum; 2], offsets: [isize; 2], size: isize) -> Result {
        let source = self.bound_buffer(targets[0])?.clone();
        let destination = self.bound_buffer(targets[1])?;
        // Holding the bytes, and not the source's lock, keeps two contexts that copy both ways from a deadlock.
        let bytes = source.contents()?;
        let mut store = destination.unmapped()?;
        let from = byte_range(offsets[0], size)?;
        require(from.end <= bytes.len(), Error::InvalidValue("the range ends beyond the buffer object"))?;
        let to = store.range(offsets[1], size)?;
        if !Arc::ptr_eq(&source, destination) {
            store.bytes_mut()?[to].copy_from_slice(&bytes[from]);
            return Ok(());
        }
        drop(bytes);
        require(from.end <= to.start || to.end <= from.start, Error::InvalidValue("the ranges overlap"))?;
        let from = store.range(offsets[0], size)?;
        store.bytes_mut()?.copy_within(from, to.start);
        Ok(())
    }

    /// gl: `MapBuffer`
    pub fn map_buffer(&mut self, target: GLenum, access: GLenum) -> Result<usize> {
        let flags = ACCESSES.parse(access)?;
        let mut store = self.bound_buffer(target)?.unmapped()?;
        let whole = 0..store.bytes().len();
        store.map(whole, flags)
    }

    /// gl: `MapBufferRange`
    pub fn map_buffer_range(&mut self, target: GLenum, offset: isize, size: isize, flags: GLbitfield) -> Result<usize> {
        let mut store = self.bound_buffer(target)?.store();
        require(!byte_range(offset, size)?.is_empty(), Error::InvalidOperation("the range is empty"))?;
        check_flags(flags)?;
        let range = store.range(offset, size)?;
        store.map(range, flags)
    }

    /// gl: `FlushMappedBufferRange now`
    pub fn flush_mapped_buffer_range(&mut self, target: GLenum, offset: isize, size: isize) -> Result {
        let store = self.bound_buffer(target)?.store();
        let part = byte_range(offset, size)?;
        store.mapping().ok_or(NOT_MAPPED)?.check_flush(&part)
    }

    /// gl: `UnmapBuffer`
    pub fn unmap_buffer(&mut self, target: GLenum) -> Result<bool> {
        let was_mapped = self.bound_buffer(target)?.store().unmap();
        require(was_mapped, NOT_MAPPED).map(|()| true)
    }

    /// gl: `GetBufferParameteriv`
    pub fn get_buffer_parameter(&mut self, target: GLenum, pname: GLenum) -> Result<Value> {
        self.bound_buffer(target)?.store().parameter(pname)
    }

    /// gl: `GetBufferPointerv`
    pub fn get_buffer_pointer(&mut self, target: GLenum, pname: GLenum, mut out: ClientPtrMut) -> Result {
        require(pname == gl::BUFFER_MAP_POINTER, Error::InvalidEnum("a buffer object has no such pointer"))?;
        out.write(0, self.bound_buffer(target)?.store().mapping().map_or(0, |mapping| mapping.address));
        Ok(())
    }

    pub(super) fn buffer_value(&mut self, pname: GLenum) -> Option<Value> {
        let (target, _) = TARGETS.into_iter().find(|row| row.1 == pname)?;
        self.buffer_binding(target).ok().map(|binding| binding_name(binding))
    }
}
