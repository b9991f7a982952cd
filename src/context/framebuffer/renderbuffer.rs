//! Renderbuffer objects (`GL_ARB_framebuffer_object`, section 4.4.2.1).

use super::FramebufferState;
use super::attachment::{AttachedImage, Attachment};
use crate::context::debug::ObjectKind;
use crate::context::internal_format::InternalFormat;
use crate::context::{Context, Dirty};
use crate::gl::{self, ClientPtr, ClientPtrMut, Error, GLenum, Result, Value, numbered, require};
use crate::image::{MAX_SIZE, PixelFormat, Plane, SAMPLES};
use parking_lot::Mutex;
use std::sync::Arc;

const NOT_RENDERBUFFER: Error = Error::InvalidEnum("the target is not GL_RENDERBUFFER");

pub struct Renderbuffer {
    pub name: u32,
    storage: Mutex<RenderbufferStorage>,
}

struct RenderbufferStorage {
    /// The internal format that was asked for.
    token: GLenum,
    image: AttachedImage,
    /// The colours or the depths.
    plane: Option<Arc<Plane>>,
    stencil: Option<Arc<Plane>>,
}

impl RenderbufferStorage {
    fn new(token: GLenum, size: [usize; 2], samples: usize) -> Result<RenderbufferStorage> {
        let image = match token {
            gl::STENCIL_INDEX | gl::STENCIL_INDEX1 | gl::STENCIL_INDEX4 | gl::STENCIL_INDEX8 | gl::STENCIL_INDEX16 => {
                AttachedImage { format: None, stencil: true, size, samples }
            }
            _ => InternalFormat::parse(token)
                .filter(|format| token > 4 && format.token == token && format.plane_format().is_some())
                .map(|format| AttachedImage::new(format, size, samples))
                .ok_or(Error::InvalidEnum("the internal format cannot be drawn into"))?,
        };
        require(size[0] <= MAX_SIZE && size[1] <= MAX_SIZE, Error::InvalidValue("the size is too large"))?;
        let plane = |format| Arc::new(Plane::with_format(size[0], size[1], format, samples.max(1)));
        let stencil = image.stencil.then(|| plane(PixelFormat::INDEX));
        Ok(RenderbufferStorage { token, image, plane: image.plane_format().map(plane), stencil })
    }
}

impl Renderbuffer {
    fn new(name: u32) -> Renderbuffer {
        let storage = RenderbufferStorage { token: gl::RGBA, image: Default::default(), plane: None, stencil: None };
        Renderbuffer { name, storage: Mutex::new(storage) }
    }

    pub fn image(&self) -> AttachedImage {
        self.storage.lock().image
    }

    /// The plane of its stencil values, or else that of its colours or depths.
    pub fn plane(&self, stencil: bool) -> Option<Arc<Plane>> {
        let storage = self.storage.lock();
        if stencil { storage.stencil.clone() } else { storage.plane.clone() }
    }

    fn parameter(&self, pname: GLenum) -> Result<Value> {
        let RenderbufferStorage { token, image, .. } = *self.storage.lock();
        Ok(match pname {
            gl::RENDERBUFFER_WIDTH => image.size[0].into(),
            gl::RENDERBUFFER_HEIGHT => image.size[1].into(),
            gl::RENDERBUFFER_INTERNAL_FORMAT => token.into(),
            gl::RENDERBUFFER_SAMPLES => image.samples.into(),
            _ => image.bits()[numbered(pname, gl::RENDERBUFFER_RED_SIZE, 6, "the parameter is unknown")?].into(),
        })
    }
}

impl FramebufferState {
    fn bound_renderbuffer(&self, target: GLenum) -> Result<&Renderbuffer> {
        require(target == gl::RENDERBUFFER, NOT_RENDERBUFFER)?;
        self.renderbuffer.as_deref().ok_or(Error::InvalidOperation("no renderbuffer is bound"))
    }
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
        require(target == gl::RENDERBUFFER, NOT_RENDERBUFFER)?;
        let mut names = self.shared.framebuffers.renderbuffers.lock();
        let create = || Arc::new(Renderbuffer::new(name));
        self.framebuffer.renderbuffer = (name != 0).then(|| names.get_or_create(name, create).clone());
        Ok(())
    }

    /// gl: `DeleteRenderbuffersEXT now`
    pub fn delete_renderbuffers(&mut self, count: i32, names: ClientPtr) -> Result {
        for &name in names.slice::<u32>(gl::length(count)?).unwrap_or_default().iter() {
            self.forget_label(ObjectKind::Renderbuffer, name);
            let Some(deleted) = self.shared.framebuffers.renderbuffers.lock().remove(name) else { continue };
            self.framebuffer.renderbuffer.take_if(|bound| Arc::ptr_eq(bound, &deleted));
            let deleted = Attachment::Renderbuffer(deleted);
            self.framebuffer.detach(|attached| attached.has_same_object(&deleted), &mut self.dirty);
        }
        Ok(())
    }

    /// gl: `RenderbufferStorageEXT now`
    pub fn renderbuffer_storage(&mut self, target: GLenum, format: GLenum, size: [i32; 2]) -> Result {
        self.renderbuffer_storage_multisample(target, 0, format, size)
    }

    /// Any request for samples gets [`SAMPLES`].
    ///
    /// gl: `RenderbufferStorageMultisample now`
    pub fn renderbuffer_storage_multisample(
        &mut self,
        target: GLenum,
        samples: i32,
        format: GLenum,
        size: [i32; 2],
    ) -> Result {
        let buffer = self.framebuffer.bound_renderbuffer(target)?;
        let size = [gl::length(size[0])?, gl::length(size[1])?];
        require(gl::length(samples)? <= SAMPLES, Error::InvalidValue("there are more samples than GL_MAX_SAMPLES"))?;
        *buffer.storage.lock() = RenderbufferStorage::new(format, size, if samples > 0 { SAMPLES } else { 0 })?;
        self.mark(Dirty::DRAW_PLANES);
        Ok(())
    }

    /// gl: `GetRenderbufferParameterivEXT`
    pub fn get_renderbuffer_parameter(&mut self, target: GLenum, pname: GLenum) -> Result<Value> {
        self.framebuffer.bound_renderbuffer(target)?.parameter(pname)
    }
}
