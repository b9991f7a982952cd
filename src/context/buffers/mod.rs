//! Buffer objects (OpenGL 1.5, section 2.9, and `GL_ARB_pixel_buffer_object`).

mod derived;
mod object;

pub use derived::{ArrayLayout, IndexList, IndexedPrimitives};
pub use object::{Buffer, copy};

use super::{Context, Names};
use crate::context::debug::ObjectKind;
use crate::gl::{self, ClientPtr, ClientPtrMut, Error, GLenum, Result, Value, require};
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
}

const TARGETS: [(GLenum, GLenum); 4] = [
    (gl::ARRAY_BUFFER, gl::ARRAY_BUFFER_BINDING),
    (gl::ELEMENT_ARRAY_BUFFER, gl::ELEMENT_ARRAY_BUFFER_BINDING),
    (gl::PIXEL_PACK_BUFFER, gl::PIXEL_PACK_BUFFER_BINDING),
    (gl::PIXEL_UNPACK_BUFFER, gl::PIXEL_UNPACK_BUFFER_BINDING),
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
            _ => Err(Error::InvalidEnum("there is no such buffer target")),
        }
    }

    fn bound_buffer(&mut self, target: GLenum) -> Result<&Buffer> {
        self.buffer_binding(target)?
            .as_deref()
            .ok_or(Error::InvalidOperation("no buffer object is bound to the target"))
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

    /// gl: `MapBuffer`
    pub fn map_buffer(&mut self, target: GLenum, access: GLenum) -> Result<usize> {
        require(
            matches!(access, gl::READ_ONLY | gl::WRITE_ONLY | gl::READ_WRITE),
            Error::InvalidEnum("there is no such access"),
        )?;
        self.bound_buffer(target)?.unmapped()?.map(access)
    }

    /// gl: `UnmapBuffer`
    pub fn unmap_buffer(&mut self, target: GLenum) -> Result<bool> {
        let was_mapped = self.bound_buffer(target)?.store().unmap();
        require(was_mapped, Error::InvalidOperation("the buffer object is not mapped")).map(|()| true)
    }

    /// gl: `GetBufferParameteriv`
    pub fn get_buffer_parameter(&mut self, target: GLenum, pname: GLenum) -> Result<Value> {
        self.bound_buffer(target)?.store().parameter(pname)
    }

    /// gl: `GetBufferPointerv`
    pub fn get_buffer_pointer(&mut self, target: GLenum, pname: GLenum, mut out: ClientPtrMut) -> Result {
        require(pname == gl::BUFFER_MAP_POINTER, Error::InvalidEnum("a buffer object has no such pointer"))?;
        out.write(0, self.bound_buffer(target)?.store().map_pointer());
        Ok(())
    }

    pub(super) fn buffer_value(&mut self, pname: GLenum) -> Option<Value> {
        let (target, _) = TARGETS.into_iter().find(|row| row.1 == pname)?;
        self.buffer_binding(target).ok().map(|binding| binding_name(binding))
    }
}
