//! Framebuffer objects and their completeness (`GL_EXT_framebuffer_object`, section 4.4).

use super::renderbuffer::Renderbuffer;
use super::{Access, DRAW, Description, Planes, READ};
use crate::context::Context;
use crate::context::texture::{ImageTarget, Layer, Renderable, Surface, TextureObject};
use crate::fragment::TextureKind;
use crate::gl::{self, ClientPtr, ClientPtrMut, Error, GLenum, Result, Value, numbered, require};
use crate::raster::RenderTarget;
use parking_lot::Mutex;
use std::sync::Arc;

pub const COLOR_ATTACHMENTS: usize = 8;

/// The attachment points after those for colour.
const DEPTH: usize = COLOR_ATTACHMENTS;
const STENCIL: usize = COLOR_ATTACHMENTS + 1;

#[derive(Clone)]
pub enum Attachment {
    Renderbuffer(Arc<Renderbuffer>),
    Texture(Layer),
}

impl Attachment {
    /// All false and zero where there is no image.
    fn renderable(&self) -> Renderable {
        match self {
            Attachment::Renderbuffer(buffer) => buffer.storage.lock().as_ref().map(|storage| storage.0),
            Attachment::Texture(layer) => layer.renderable(),
        }
        .unwrap_or_default()
    }
}

pub struct Framebuffer {
    pub name: u32,
    pub state: Mutex<FramebufferState>,
}

#[derive(Clone)]
pub struct FramebufferState {
    attachments: [Option<Attachment>; STENCIL + 1],
    /// `GL_DRAW_BUFFER` and `GL_READ_BUFFER`.
    pub buffers: [GLenum; 2],
}

impl FramebufferState {
    fn images(&self) -> [Option<Renderable>; STENCIL + 1] {
        self.attachments.each_ref().map(|attached| attached.as_ref().map(Attachment::renderable))
    }

    /// The images at each point, or the status that tells why they are not complete. As since OpenGL 4.1, the
    /// draw and read buffers need not be attached: programs leave them as they are when they draw only depths.
    fn complete_images(&self) -> std::result::Result<[Option<Renderable>; STENCIL + 1], GLenum> {
        let images = self.images();
        let attached = || (0..).zip(&images).filter_map(|(point, image)| Some((point, image.as_ref()?)));
        let suits = |(point, image): (usize, &Renderable)| match point {
            _ if image.size.contains(&0) => false,
            DEPTH => image.depth,
            STENCIL => image.stencil,
            _ => image.color,
        };
        let first = attached().next().ok_or(gl::FRAMEBUFFER_INCOMPLETE_MISSING_ATTACHMENT)?.1;
        let faults = [
            (!attached().all(suits), gl::FRAMEBUFFER_INCOMPLETE_ATTACHMENT),
            (attached().any(|(_, image)| image.size != first.size), gl::FRAMEBUFFER_INCOMPLETE_DIMENSIONS_EXT),
            (
                attached().any(|(_, image)| image.color && image.token != first.token),
                gl::FRAMEBUFFER_INCOMPLETE_FORMATS_EXT,
            ),
        ];
        faults.into_iter().find(|fault| fault.0).map_or(Ok(images), |fault| Err(fault.1))
    }
}

impl Framebuffer {
    /// A copy, so that no lock is held while the images' own are taken.
    fn snapshot(&self) -> FramebufferState {
        self.state.lock().clone()
    }

    /// Its buffers, and whether there is one for colour.
    pub fn description(&self) -> (Description, bool) {
        let images = self.snapshot().images().map(Option::unwrap_or_default);
        let color = images[..DEPTH].iter().find(|image| image.color);
        let alpha = color.is_some_and(|image| image.alpha);
        let depth = images[DEPTH].depth;
        let stencil = images[STENCIL].stencil;
        (Description { alpha, depth, stencil, ..Description::default() }, color.is_some())
    }
}

fn parse_binding(target: GLenum) -> Result<usize> {
    match target {
        gl::FRAMEBUFFER | gl::DRAW_FRAMEBUFFER => Ok(DRAW),
        gl::READ_FRAMEBUFFER => Ok(READ),
        _ => Err(Error::InvalidEnum("")),
    }
}

fn parse_point(point: GLenum) -> Result<usize> {
    match point {
        gl::DEPTH_ATTACHMENT => Ok(DEPTH),
        gl::STENCIL_ATTACHMENT => Ok(STENCIL),
        _ => numbered(point, gl::COLOR_ATTACHMENT0, COLOR_ATTACHMENTS),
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
        let state = || FramebufferState { attachments: Default::default(), buffers: [gl::COLOR_ATTACHMENT0; 2] };
        let create = || Arc::new(Framebuffer { name, state: Mutex::new(state()) });
        let names = &self.shared.framebuffers.framebuffers;
        let object = if name == 0 { None } else { Some(names.lock().get_or_create(name, create).clone()) };
        if target == gl::FRAMEBUFFER {
            self.framebuffer.objects[READ].clone_from(&object);
        }
        self.framebuffer.objects[binding] = object;
        if binding == DRAW {
            self.framebuffer_changed();
        }
        Ok(())
    }

    /// gl: `DeleteFramebuffersEXT now`
    pub fn delete_framebuffers(&mut self, count: i32, names: ClientPtr) -> Result {
        for &name in names.slice::<u32>(gl::length(count)?).unwrap_or_default().iter() {
            let Some(deleted) = self.shared.framebuffers.framebuffers.lock().remove(name) else { continue };
            for bound in &mut self.framebuffer.objects {
                bound.take_if(|bound| Arc::ptr_eq(bound, &deleted));
            }
            self.framebuffer_changed();
        }
        Ok(())
    }

    /// gl: `CheckFramebufferStatusEXT`
    pub fn check_framebuffer_status(&mut self, target: GLenum) -> Result<u32> {
        let binding = parse_binding(target)?;
        Ok(match (&self.framebuffer.objects[binding], &self.framebuffer.drawables[binding]) {
            (Some(object), _) => object.snapshot().complete_images().err().unwrap_or(gl::FRAMEBUFFER_COMPLETE),
            (None, Some(_)) => gl::FRAMEBUFFER_COMPLETE,
            (None, None) => gl::FRAMEBUFFER_UNDEFINED,
        })
    }

    fn bound_object(&self, target: GLenum) -> Result<&Framebuffer> {
        self.framebuffer.objects[parse_binding(target)?].as_deref().ok_or(Error::InvalidOperation(""))
    }

    fn attach(&mut self, target: GLenum, point: GLenum, attachment: Result<Option<Attachment>>) -> Result {
        let object = self.bound_object(target)?;
        // `GL_ARB_framebuffer_object`'s token, which programs also pass to these commands.
        let points = if point == gl::DEPTH_STENCIL_ATTACHMENT {
            DEPTH..=STENCIL
        } else {
            parse_point(point).map(|at| at..=at)?
        };
        object.state.lock().attachments[points].fill(attachment?);
        self.framebuffer_changed();
        Ok(())
    }

    /// gl: `FramebufferRenderbufferEXT now`
    pub fn framebuffer_renderbuffer(&mut self, target: GLenum, point: GLenum, kind: GLenum, name: u32) -> Result {
        require(kind == gl::RENDERBUFFER || name == 0, Error::InvalidEnum(""))?;
        let found = self.shared.framebuffers.renderbuffers.lock().get(name).cloned().map(Attachment::Renderbuffer);
        self.attach(target, point, require(found.is_some() || name == 0, Error::InvalidOperation("")).map(|()| found))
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
        let texture = self.shared.textures.find(name).ok_or(Error::InvalidOperation(""))?;
        let target = ImageTarget::parse(image, Some(dimensions))
            .ok()
            .filter(|target| !target.proxy && target.kind == texture.kind);
        let place = target.ok_or(Error::InvalidOperation(""))?.at_level(level)?;
        let z = gl::length(z).and_then(|z| require(z < place.max_size(), Error::InvalidValue("")).map(|()| z))?;
        Ok(Some(Attachment::Texture(Layer { texture, place, z })))
    }

    /// gl: `GetFramebufferAttachmentParameterivEXT`
    pub fn get_attachment_parameter(&mut self, target: GLenum, point: GLenum, pname: GLenum) -> Result<Value> {
        let attached = self.bound_object(target)?.state.lock().attachments[parse_point(point)?].clone();
        Ok(match (pname, attached) {
            (gl::FRAMEBUFFER_ATTACHMENT_OBJECT_TYPE, None) => gl::NONE.into(),
            (gl::FRAMEBUFFER_ATTACHMENT_OBJECT_TYPE, Some(Attachment::Renderbuffer(_))) => gl::RENDERBUFFER.into(),
            (gl::FRAMEBUFFER_ATTACHMENT_OBJECT_TYPE, Some(Attachment::Texture(_))) => gl::TEXTURE.into(),
            (gl::FRAMEBUFFER_ATTACHMENT_OBJECT_NAME, Some(Attachment::Renderbuffer(buffer))) => buffer.name.into(),
            (_, Some(Attachment::Texture(Layer { texture, place, z }))) => match pname {
                gl::FRAMEBUFFER_ATTACHMENT_OBJECT_NAME => texture.name.into(),
                gl::FRAMEBUFFER_ATTACHMENT_TEXTURE_LEVEL => place.level.into(),
                gl::FRAMEBUFFER_ATTACHMENT_TEXTURE_CUBE_MAP_FACE if texture.kind != TextureKind::Cube => 0.into(),
                gl::FRAMEBUFFER_ATTACHMENT_TEXTURE_CUBE_MAP_FACE => {
                    (gl::TEXTURE_CUBE_MAP_POSITIVE_X + place.face as u32).into()
                }
                gl::FRAMEBUFFER_ATTACHMENT_TEXTURE_3D_ZOFFSET_EXT => z.into(),
                _ => return Err(Error::InvalidEnum("")),
            },
            _ => return Err(Error::InvalidEnum("")),
        })
    }

    /// Removes the images of a deleted object from the framebuffers that are bound.
    pub(super) fn detach(&mut self, deleted: impl Fn(&Attachment) -> bool) {
        for object in self.framebuffer.objects.clone().into_iter().flatten() {
            for attached in &mut object.state.lock().attachments {
                attached.take_if(|attached| deleted(attached));
            }
            self.framebuffer_changed();
        }
    }

    pub(in crate::context) fn detach_texture(&mut self, deleted: &Arc<TextureObject>) {
        self.detach(|attached| matches!(attached, Attachment::Texture(layer) if Arc::ptr_eq(&layer.texture, deleted)));
    }

    pub(super) fn object_planes(&mut self, object: &Framebuffer, buffer: GLenum, access: Access) -> Result<Planes> {
        let state = object.snapshot();
        let images = state.complete_images().map_err(|_| Error::InvalidFramebufferOperation(""))?;
        let [width, height] = images.iter().flatten().next().map_or([0; 2], |image| image.size);
        let mut surface = |point: usize| -> Result<Option<Surface>> {
            let surface = match &state.attachments[point] {
                None => return Ok(None),
                Some(Attachment::Renderbuffer(buffer)) => {
                    buffer.storage.lock().as_ref().map(|storage| storage.1.clone())
                }
                Some(Attachment::Texture(layer)) => self.texture_surface(layer, access),
            };
            // Another thread may have redefined the image since it was checked.
            let surface = surface.filter(|surface| (surface.plane.width(), surface.plane.height()) == (width, height));
            surface.map(Some).ok_or(Error::InvalidFramebufferOperation(""))
        };
        let point = numbered(buffer, gl::COLOR_ATTACHMENT0, COLOR_ATTACHMENTS).ok();
        let color = Vec::from_iter(point.map(&mut surface).transpose()?.flatten().map(|surface| surface.plane));
        let depth = surface(DEPTH)?.map(|surface| surface.plane);
        let stencil = surface(STENCIL)?.and_then(|surface| surface.stencil);
        let alpha = point.and_then(|point| images[point]).is_some_and(|image| image.alpha);
        Ok(Planes { target: RenderTarget { width, height, color, depth, stencil }, alpha, accumulation: None })
    }
}
