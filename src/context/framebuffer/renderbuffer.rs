//! Renderbuffer objects (`GL_EXT_framebuffer_object`, section 4.4.2.1).

use super::objects::Attachment;
use crate::context::Context;
use crate::context::texture::{InternalFormat, Renderable, Surface};
use crate::gl::{self, ClientPtr, ClientPtrMut, Error, GLenum, Result, Value, require};
use crate::image::{MAX_SIZE, Plane};
use parking_lot::Mutex;
use std::sync::Arc;

pub struct Renderbuffer {
    pub name: u32,
    /// Unset until it is given storage.
    pub storage: Mutex<Option<(Renderable, Surface)>>,
}

impl Context {
    /// gl: `GenRenderbuffersEXT`
    pub fn gen_renderbuffers(&mut self, count: i32, names: ClientPtrMut) -> Result {
        self.shared.framebuffers.renderbuffers.lock().generate(count, names)
    }

    /// gl: `IsRenderbufferEXT`
    pub fn is_renderbuffer(&mut self, name: u32) -> Result<bool> {
        Ok(self.shared.framebuffers.renderbuffers.lock().get(name).is_some())
    }

    /// gl: `BindRenderbufferEXT now`
    pub fn bind_renderbuffer(&mut self, target: GLenum, name: u32) -> Result {
        require(target == gl::RENDERBUFFER, Error::InvalidEnum(""))?;
        let mut names = self.shared.framebuffers.renderbuffers.lock();
        let create = || Arc::new(Renderbuffer { name, storage: Mutex::new(None) });
        self.framebuffer.renderbuffer = if name == 0 { None } else { Some(names.get_or_create(name, create).clone()) };
        Ok(())
    }

    /// gl: `DeleteRenderbuffersEXT now`
    pub fn delete_renderbuffers(&mut self, count: i32, names: ClientPtr) -> Result {
        for &name in names.slice::<u32>(gl::length(count)?).unwrap_or_default().iter() {
            let Some(deleted) = self.shared.framebuffers.renderbuffers.lock().remove(name) else { continue };
            self.framebuffer.renderbuffer.take_if(|bound| Arc::ptr_eq(bound, &deleted));
            self.detach(
                |attached| matches!(attached, Attachment::Renderbuffer(buffer) if Arc::ptr_eq(buffer, &deleted)),
            );
        }
        Ok(())
    }

    fn bound_renderbuffer(&self, target: GLenum) -> Result<&Renderbuffer> {
        require(target == gl::RENDERBUFFER, Error::InvalidEnum(""))?;
        self.framebuffer.renderbuffer.as_deref().ok_or(Error::InvalidOperation(""))
    }

    /// gl: `RenderbufferStorageEXT now`
    pub fn renderbuffer_storage(&mut self, target: GLenum, format: GLenum, width: i32, height: i32) -> Result {
        let buffer = self.bound_renderbuffer(target)?;
        let size = [gl::length(width)?, gl::length(height)?];
        let renderable = match format {
            gl::STENCIL_INDEX | gl::STENCIL_INDEX1 | gl::STENCIL_INDEX4 | gl::STENCIL_INDEX8 | gl::STENCIL_INDEX16 => {
                Some(Renderable { token: format, size, color: false, alpha: false, depth: false, stencil: true })
            }
            _ => InternalFormat::parse(format)
                .filter(|known| format > 4 && known.token == format)
                .map(|f| f.renderable(size)),
        };
        let renderable =
            renderable.filter(|kind| kind.color || kind.depth || kind.stencil).ok_or(Error::InvalidEnum(""))?;
        require(size[0] <= MAX_SIZE && size[1] <= MAX_SIZE, Error::InvalidValue(""))?;
        let plane = || Arc::new(Plane::new(size[0], size[1], 0));
        *buffer.storage.lock() =
            Some((renderable, Surface { plane: plane(), stencil: renderable.stencil.then(plane) }));
        self.framebuffer_changed();
        Ok(())
    }

    /// gl: `GetRenderbufferParameterivEXT`
    pub fn get_renderbuffer_parameter(&mut self, target: GLenum, pname: GLenum) -> Result<Value> {
        let storage = self.bound_renderbuffer(target)?.storage.lock().as_ref().map(|storage| storage.0);
        let storage = storage.unwrap_or(Renderable { token: gl::RGBA, ..Renderable::default() });
        let bits = |present: bool, count: u32| Value::from(if present { count } else { 0 });
        Ok(match pname {
            gl::RENDERBUFFER_WIDTH => storage.size[0].into(),
            gl::RENDERBUFFER_HEIGHT => storage.size[1].into(),
            gl::RENDERBUFFER_INTERNAL_FORMAT => storage.token.into(),
            gl::RENDERBUFFER_RED_SIZE..=gl::RENDERBUFFER_BLUE_SIZE => bits(storage.color, 8),
            gl::RENDERBUFFER_ALPHA_SIZE => bits(storage.alpha, 8),
            gl::RENDERBUFFER_DEPTH_SIZE => bits(storage.depth, 24),
            gl::RENDERBUFFER_STENCIL_SIZE => bits(storage.stencil, 8),
            _ => return Err(Error::InvalidEnum("")),
        })
    }
}
