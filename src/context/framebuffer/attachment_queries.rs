//! `glGetFramebufferAttachmentParameteriv`, for framebuffer objects and drawables (`GL_ARB_framebuffer_object`, 6.1.3).

use super::attachment::{AttachedImage, Attachment, Attachments, STENCIL};
use super::object::{parse_binding, parse_points};
use super::{BoundFramebuffer, Description, MAX_AUX_BUFFERS};
use crate::context::Context;
use crate::context::internal_format::InternalFormat;
use crate::fragment::TextureKind;
use crate::gl::{self, Error, GLenum, Result, Value, numbered, require};
use crate::image::Component;

const UNKNOWN_PARAMETER: Error = Error::InvalidEnum("the attachment has no such parameter");

fn missing_image_parameter(pname: GLenum) -> Result<u32> {
    match pname {
        gl::FRAMEBUFFER_ATTACHMENT_OBJECT_TYPE | gl::FRAMEBUFFER_ATTACHMENT_OBJECT_NAME => Ok(gl::NONE),
        _ => Err(Error::InvalidOperation("nothing is attached")),
    }
}

/// `stencil` says that the image is asked about as a stencil buffer.
fn image_parameter(image: AttachedImage, stencil: bool, pname: GLenum) -> Result<u32> {
    match pname {
        gl::FRAMEBUFFER_ATTACHMENT_COMPONENT_TYPE if stencil => Ok(gl::INDEX),
        gl::FRAMEBUFFER_ATTACHMENT_COMPONENT_TYPE => Ok(image.format.map_or(gl::NONE, InternalFormat::component_type)),
        gl::FRAMEBUFFER_ATTACHMENT_COLOR_ENCODING => {
            Ok(if image.format.is_some_and(|format| format.component == Component::Srgb8) {
                gl::SRGB
            } else {
                gl::LINEAR
            })
        }
        _ => Ok(image.bits()[numbered(pname, gl::FRAMEBUFFER_ATTACHMENT_RED_SIZE, 6, UNKNOWN_PARAMETER.reason())?]),
    }
}

fn object_parameter(attachments: &Attachments, point: GLenum, pname: GLenum) -> Result<u32> {
    let points = parse_points(point)?;
    let attached = &attachments.0[*points.start()];
    if point == gl::DEPTH_STENCIL_ATTACHMENT {
        let same = match (attached, &attachments.0[STENCIL]) {
            (Some(depth), Some(stencil)) => depth.has_same_object(stencil),
            (depth, stencil) => depth.is_none() && stencil.is_none(),
        };
        require(same, Error::InvalidOperation("the depth and stencil attachments differ"))?;
        require(
            pname != gl::FRAMEBUFFER_ATTACHMENT_COMPONENT_TYPE,
            Error::InvalidOperation("depths and stencil values have different types"),
        )?;
    }
    let Some(attached) = attached else { return missing_image_parameter(pname) };
    Ok(match (pname, attached) {
        (gl::FRAMEBUFFER_ATTACHMENT_OBJECT_TYPE, Attachment::Renderbuffer(_)) => gl::RENDERBUFFER,
        (gl::FRAMEBUFFER_ATTACHMENT_OBJECT_TYPE, Attachment::Texture(_)) => gl::TEXTURE,
        (gl::FRAMEBUFFER_ATTACHMENT_OBJECT_NAME, Attachment::Renderbuffer(buffer)) => buffer.name,
        (gl::FRAMEBUFFER_ATTACHMENT_OBJECT_NAME, Attachment::Texture(layer)) => layer.texture.name,
        (gl::FRAMEBUFFER_ATTACHMENT_TEXTURE_LEVEL, Attachment::Texture(layer)) => layer.target.level as u32,
        (gl::FRAMEBUFFER_ATTACHMENT_TEXTURE_LAYER, Attachment::Texture(layer)) => layer.z as u32,
        (gl::FRAMEBUFFER_ATTACHMENT_TEXTURE_CUBE_MAP_FACE, Attachment::Texture(layer)) => match layer.texture.kind {
            TextureKind::Cube => gl::TEXTURE_CUBE_MAP_POSITIVE_X + layer.target.face as u32,
            _ => 0,
        },
        _ => image_parameter(attached.image(), point == gl::STENCIL_ATTACHMENT, pname)?,
    })
}

fn window_parameter(window: Description, buffer: GLenum, pname: GLenum) -> Result<u32> {
    let color = Some(window.color_format());
    let (present, format) = match buffer {
        gl::FRONT_LEFT => (true, color),
        gl::BACK_LEFT => (window.double_buffered, color),
        gl::FRONT_RIGHT | gl::BACK_RIGHT => (false, color),
        gl::DEPTH => (window.depth, InternalFormat::parse(gl::DEPTH_COMPONENT24)),
        gl::STENCIL => (window.stencil, None),
        _ => (numbered(buffer, gl::AUX0, MAX_AUX_BUFFERS, "a window has no such buffer")? < window.aux_buffers, color),
    };
    let stencil = buffer == gl::STENCIL;
    match pname {
        _ if !present => missing_image_parameter(pname),
        gl::FRAMEBUFFER_ATTACHMENT_OBJECT_TYPE => Ok(gl::FRAMEBUFFER_DEFAULT),
        _ => image_parameter(AttachedImage { format, stencil, ..Default::default() }, stencil, pname),
    }
}

impl Context {
    /// gl: `GetFramebufferAttachmentParameterivEXT`
    pub fn get_attachment_parameter(&mut self, target: GLenum, point: GLenum, pname: GLenum) -> Result<Value> {
        let value = match self.framebuffer.bound(parse_binding(target)?) {
            BoundFramebuffer::Object(object) => object_parameter(&object.attachments(), point, pname),
            BoundFramebuffer::Window(drawable) => window_parameter(drawable.description(), point, pname),
            BoundFramebuffer::Undefined => Err(Error::InvalidOperation("the context has no drawable")),
        };
        value.map(Value::from)
    }
}
