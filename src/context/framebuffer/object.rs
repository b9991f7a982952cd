//! Framebuffer objects: their names, bindings and attachments (`GL_ARB_framebuffer_object`, section 4.4).

use super::attachment::{Attachment, Attachments, DEPTH, STENCIL};
use super::selection::BufferSelection;
use super::{BoundFramebuffer, FramebufferBinding, FramebufferState};
use crate::context::debug::ObjectKind;
use crate::context::texture::{ImageTarget, TextureLayer, TextureObject};
use crate::context::{Context, Dirty};
use crate::gl::{self, ClientPtr, ClientPtrMut, Error, GLenum, Result, numbered, require};
use parking_lot::Mutex;
use std::ops::RangeInclusive;
use std::sync::Arc;

pub const COLOR_ATTACHMENTS: usize = 8;

pub struct FramebufferObject {
    pub name: u32,
    attachments: Mutex<Attachments>,
    pub selection: Mutex<BufferSelection>,
}

impl FramebufferObject {
    fn new(name: u32) -> FramebufferObject {
        let selection = Mutex::new(BufferSelection::single(gl::COLOR_ATTACHMENT0));
        FramebufferObject { name, attachments: Mutex::default(), selection }
    }

    /// A copy, so that no lock is held while the images' own are taken.
    pub fn attachments(&self) -> Attachments {
        self.attachments.lock().clone()
    }
}

pub fn parse_binding(target: GLenum) -> Result<FramebufferBinding> {
    match target {
        gl::FRAMEBUFFER | gl::DRAW_FRAMEBUFFER => Ok(FramebufferBinding::Draw),
        gl::READ_FRAMEBUFFER => Ok(FramebufferBinding::Read),
        _ => Err(Error::InvalidEnum("the target is not a framebuffer binding")),
    }
}

pub fn parse_points(point: GLenum) -> Result<RangeInclusive<usize>> {
    match point {
        gl::DEPTH_ATTACHMENT => Ok(DEPTH..=DEPTH),
        gl::STENCIL_ATTACHMENT => Ok(STENCIL..=STENCIL),
        gl::DEPTH_STENCIL_ATTACHMENT => Ok(DEPTH..=STENCIL),
        _ => numbered(point, gl::COLOR_ATTACHMENT0, COLOR_ATTACHMENTS, "there is no such attachment point")
            .map(|number| number..=number),
    }
}

impl FramebufferState {
    /// The errors of `target` and `point` come before any of `attachment`.
    fn attach(&mut self, target: GLenum, point: GLenum, attachment: Result<Option<Attachment>>) -> Result {
        let BoundFramebuffer::Object(object) = self.bound(parse_binding(target)?) else {
            return Err(Error::InvalidOperation("no framebuffer object is bound"));
        };
        let points = parse_points(point)?;
        object.attachments.lock().0[points].fill(attachment?);
        Ok(())
    }

    /// Removes the images of a deleted object from the framebuffers that are bound.
    pub(super) fn detach(&mut self, deleted: impl Fn(&Attachment) -> bool, dirty: &mut Dirty) {
        for object in self.objects.iter().flatten() {
            for attached in &mut object.attachments.lock().0 {
                attached.take_if(|attached| deleted(attached));
            }
            dirty.mark(Dirty::DRAW_PLANES);
        }
    }

    pub(in crate::context) fn detach_texture(&mut self, deleted: &Arc<TextureObject>, dirty: &mut Dirty) {
        self.drawn_textures.retain(|(layer, _)| !Arc::ptr_eq(&layer.texture, deleted));
        self.detach(
            |attached| matches!(attached, Attachment::Texture(layer) if Arc::ptr_eq(&layer.texture, deleted)),
            dirty,
        );
    }
}

impl Context {
    /// gl: `GenFramebuffersEXT`
    pub fn gen_framebuffers(&mut self, count: i32, names: ClientPtrMut) -> Result {
        self.shared.framebuffers.framebuffers.lock().generate(count, names)
    }

    /// gl: `IsFramebufferEXT`
    pub fn is_framebuffer(&mut self, name: u32) -> Result<bool> {
        Ok(self.shared.framebuffers.framebuffers.lock().get(name).is_some())
    }

    /// gl: `BindFramebufferEXT now`
    pub fn bind_framebuffer(&mut self, target: GLenum, name: u32) -> Result {
        let binding = parse_binding(target)?;
        let names = &self.shared.framebuffers.framebuffers;
        let create = || Arc::new(FramebufferObject::new(name));
        let object = (name != 0).then(|| names.lock().get_or_create(name, create).clone());
        if target == gl::FRAMEBUFFER {
            self.framebuffer.objects[FramebufferBinding::Read as usize].clone_from(&object);
        }
        self.framebuffer.objects[binding as usize] = object;
        if binding == FramebufferBinding::Draw {
            self.mark(Dirty::DRAW_PLANES);
        }
        Ok(())
    }

    /// gl: `DeleteFramebuffersEXT now`
    pub fn delete_framebuffers(&mut self, count: i32, names: ClientPtr) -> Result {
        for &name in names.slice::<u32>(gl::length(count)?).unwrap_or_default().iter() {
            self.forget_label(ObjectKind::Framebuffer, name);
            let Some(deleted) = self.shared.framebuffers.framebuffers.lock().remove(name) else { continue };
            for bound in &mut self.framebuffer.objects {
                bound.take_if(|bound| Arc::ptr_eq(bound, &deleted));
            }
            self.mark(Dirty::DRAW_PLANES);
        }
        Ok(())
    }

    /// gl: `CheckFramebufferStatusEXT`
    pub fn check_framebuffer_status(&mut self, target: GLenum) -> Result<u32> {
        Ok(match self.framebuffer.bound(parse_binding(target)?) {
            BoundFramebuffer::Object(object) => {
                object.attachments().complete_images().err().unwrap_or(gl::FRAMEBUFFER_COMPLETE)
            }
            BoundFramebuffer::Window(_) => gl::FRAMEBUFFER_COMPLETE,
            BoundFramebuffer::Undefined => gl::FRAMEBUFFER_UNDEFINED,
        })
    }

    fn attach(&mut self, target: GLenum, point: GLenum, attachment: Result<Option<Attachment>>) -> Result {
        self.framebuffer.attach(target, point, attachment)?;
        self.mark(Dirty::DRAW_PLANES);
        Ok(())
    }

    /// gl: `FramebufferRenderbufferEXT now`
    pub fn framebuffer_renderbuffer(&mut self, target: GLenum, point: GLenum, kind: GLenum, name: u32) -> Result {
        require(kind == gl::RENDERBUFFER || name == 0, Error::InvalidEnum("the target is not GL_RENDERBUFFER"))?;
        let found = self.shared.framebuffers.renderbuffers.lock().get(name).cloned().map(Attachment::Renderbuffer);
        let exists = require(found.is_some() || name == 0, Error::InvalidOperation("there is no such renderbuffer"));
        self.attach(target, point, exists.map(|()| found))
    }

    /// gl: `FramebufferTexture1DEXT now arg=1`
    /// gl: `FramebufferTexture2DEXT now arg=2`
    pub fn framebuffer_texture(
        &mut self,
        dimensions: usize,
        target: GLenum,
        point: GLenum,
        image: GLenum,
        name: u32,
        level: i32,
    ) -> Result {
        self.attach(target, point, self.texture_attachment(dimensions, image, name, level, 0))
    }

    /// gl: `FramebufferTexture3DEXT now`
    pub fn framebuffer_texture_3d(
        &mut self,
        target: GLenum,
        point: GLenum,
        image: GLenum,
        name: u32,
        level: i32,
        z: i32,
    ) -> Result {
        self.attach(target, point, self.texture_attachment(3, image, name, level, z))
    }

    /// gl: `FramebufferTextureLayer now`
    pub fn framebuffer_texture_layer(
        &mut self,
        target: GLenum,
        point: GLenum,
        name: u32,
        level: i32,
        z: i32,
    ) -> Result {
        self.framebuffer_texture_3d(target, point, gl::TEXTURE_3D, name, level, z)
    }

    fn texture_attachment(
        &self,
        dimensions: usize,
        image: GLenum,
        name: u32,
        level: i32,
        z: i32,
    ) -> Result<Option<Attachment>> {
        if name == 0 {
            return Ok(None);
        }
        let texture = self.shared.textures.find(name).ok_or(Error::InvalidOperation("there is no such texture"))?;
        let target = ImageTarget::parse(image, Some(dimensions))
            .ok()
            .filter(|target| !target.proxy && target.kind == texture.kind)
            .ok_or(Error::InvalidOperation("the texture has another target"))?
            .at_level(level)?;
        let z = gl::length(z)?;
        require(z < target.max_size(), Error::InvalidValue("the layer is out of range"))?;
        Ok(Some(Attachment::Texture(TextureLayer { texture, target, z })))
    }
}
