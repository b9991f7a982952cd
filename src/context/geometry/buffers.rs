//! The commands of buffer objects (OpenGL 1.5, section 2.9, and `GL_ARB_pixel_buffer_object`).

use super::Buffer;
use crate::context::Context;
use crate::gl::{self, ClientPtr, ClientPtrMut, Error, GLenum, Result, Value, require};
use std::sync::Arc;

/// The bindings that belong to the context. The element array's belongs to the array set.
#[derive(Default)]
pub struct Bindings {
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
            _ => Err(Error::InvalidEnum("")),
        }
    }

    fn bound_buffer(&mut self, target: GLenum) -> Result<&Buffer> {
        self.buffer_binding(target)?.as_deref().ok_or(Error::InvalidOperation(""))
    }

    /// `saved`, unless that buffer has been deleted since: what a binding gets when the attribute stack is popped.
    pub fn surviving_buffer(&self, saved: Option<Arc<Buffer>>) -> Option<Arc<Buffer>> {
        let buffers = self.shared.geometry.buffers.lock();
        saved.filter(|saved| buffers.get(saved.name).is_some_and(|named| Arc::ptr_eq(named, saved)))
    }

    /// gl: `GenBuffers`
    pub fn gen_buffers(&mut self, count: i32, names: ClientPtrMut) -> Result {
        self.shared.geometry.buffers.lock().generate(count, names)
    }

    /// gl: `BindBuffer now`
    pub fn bind_buffer(&mut self, target: GLenum, name: u32) -> Result {
        self.buffer_binding(target)?;
        let buffer = (name != 0)
            .then(|| self.shared.geometry.buffers.lock().get_or_create(name, || Arc::new(Buffer::new(name))).clone());
        *self.buffer_binding(target)? = buffer;
        Ok(())
    }

    /// gl: `DeleteBuffers now`
    pub fn delete_buffers(&mut self, count: i32, names: ClientPtr) -> Result {
        for &name in names.slice::<u32>(gl::length(count)?).unwrap_or_default().iter() {
            let Some(buffer) = self.shared.geometry.buffers.lock().remove(name) else { continue };
            buffer.store().mapping = None;
            for (target, _) in TARGETS {
                self.buffer_binding(target)?.take_if(|bound| Arc::ptr_eq(bound, &buffer));
            }
            self.geometry.arrays.set.detach(&buffer);
        }
        Ok(())
    }

    /// gl: `IsBuffer`
    pub fn is_buffer(&mut self, name: u32) -> Result<bool> {
        Ok(self.shared.geometry.buffers.lock().get(name).is_some())
    }

    /// gl: `BufferData now`
    pub fn buffer_data(&mut self, target: GLenum, size: isize, data: ClientPtr, usage: GLenum) -> Result {
        let buffer = self.bound_buffer(target)?;
        let size = usize::try_from(size).map_err(|_| Error::InvalidValue(""))?;
        // The nine usages come in threes, with a gap after each three.
        require(gl::numbered(usage, gl::STREAM_DRAW, 12)? % 4 != 3, Error::InvalidEnum(""))?;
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
        require(matches!(access, gl::READ_ONLY | gl::WRITE_ONLY | gl::READ_WRITE), Error::InvalidEnum(""))?;
        let mut store = self.bound_buffer(target)?.unmapped()?;
        let address = match access {
            gl::READ_ONLY => store.bytes().as_ptr().expose_provenance(),
            _ => store.bytes_mut()?.as_mut_ptr().expose_provenance(),
        };
        store.access = access;
        store.mapping = Some(address);
        Ok(address)
    }

    /// gl: `UnmapBuffer`
    pub fn unmap_buffer(&mut self, target: GLenum) -> Result<bool> {
        self.bound_buffer(target)?.store().mapping.take().map(|_| true).ok_or(Error::InvalidOperation(""))
    }

    /// gl: `GetBufferParameteriv`
    pub fn get_buffer_parameter(&mut self, target: GLenum, pname: GLenum) -> Result<Value> {
        let store = self.bound_buffer(target)?.store();
        match pname {
            gl::BUFFER_SIZE => Ok(store.bytes().len().min(i32::MAX as usize).into()),
            gl::BUFFER_USAGE => Ok(store.usage.into()),
            gl::BUFFER_ACCESS => Ok(store.access.into()),
            gl::BUFFER_MAPPED => Ok(store.mapping.is_some().into()),
            _ => Err(Error::InvalidEnum("")),
        }
    }

    /// gl: `GetBufferPointerv`
    pub fn get_buffer_pointer(&mut self, target: GLenum, pname: GLenum, mut out: ClientPtrMut) -> Result {
        require(pname == gl::BUFFER_MAP_POINTER, Error::InvalidEnum(""))?;
        out.write(0, self.bound_buffer(target)?.store().mapping.unwrap_or(0));
        Ok(())
    }

    pub(super) fn buffer_value(&mut self, pname: GLenum) -> Option<Value> {
        let (target, _) = TARGETS.into_iter().find(|row| row.1 == pname)?;
        self.buffer_binding(target).ok().map(|binding| binding_name(binding))
    }
}
