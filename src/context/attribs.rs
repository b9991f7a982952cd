//! The server and client attribute stacks (OpenGL 1.5, section 6.1.15).

use super::clamping::ColorClamping;
use super::{Context, Dirty, enables, fog, framebuffer, geometry, hints, lighting, per_fragment, pixel};
use super::{rasterization, shader, stencil, texgen, texture, transform};
use crate::gl::{self, Error, GLbitfield, GLenum, Result, Value, require};

const STACK_DEPTH: usize = 16;

/// From rows of `name: Type = place, BIT, STALE;` defines the groups that are saved by copying one field.
macro_rules! groups {
    ($($name:ident: $type:ty = $($field:ident).+, $bit:ident, $stale:ident;)*) => {
        struct Groups {
            $($name: Option<$type>,)*
        }

        impl Context {
            fn save_groups(&self, mask: GLbitfield) -> Groups {
                Groups { $($name: (mask & gl::$bit != 0).then(|| self.$($field).+.clone()),)* }
            }

            fn restore_groups(&mut self, groups: Groups) {
                $(if let Some(saved) = groups.$name {
                    self.dirty.set(&mut self.$($field).+, saved, Dirty::$stale);
                })*
            }
        }
    };
}

groups! {
    transform: transform::TransformGroup = transform.group, TRANSFORM_BIT, TRANSFORM;
    viewport: [i32; 4] = transform.viewport, VIEWPORT_BIT, VIEW;
    depth_range: [f32; 2] = transform.depth_range, VIEWPORT_BIT, VIEW;
    texgen: texgen::TexGenState = texgen, TEXTURE_BIT, TEX_COORDS;
    lighting: lighting::LightingState = lighting, LIGHTING_BIT, LIGHTING;
    fog: fog::FogState = fog, FOG_BIT, FRAGMENT;
    scissor: per_fragment::ScissorState = scissor, SCISSOR_BIT, RASTER;
    multisample: per_fragment::Multisample = multisample, MULTISAMPLE_BIT, MULTISAMPLE;
    color: per_fragment::ColorState = color, COLOR_BUFFER_BIT, FRAGMENT;
    stencil: stencil::StencilState = stencil, STENCIL_BUFFER_BIT, FRAGMENT;
    depth: per_fragment::DepthState = depth, DEPTH_BUFFER_BIT, FRAGMENT;
    hints: hints::Hints = hints, HINT_BIT, NONE;
    list_base: u32 = lists.base, LIST_BIT, NONE;
}

const RASTER_BITS: GLbitfield =
    gl::POINT_BIT | gl::LINE_BIT | gl::POLYGON_BIT | gl::POLYGON_STIPPLE_BIT | gl::LIGHTING_BIT;

struct ServerEntry {
    mask: GLbitfield,
    groups: Groups,
    enables: Option<enables::SavedEnables>,
    raster: Option<rasterization::RasterizationState>,
    geometry: geometry::Saved,
    textures: texture::SavedTextures,
    pixels: pixel::SavedPixelModes,
    framebuffer: framebuffer::SavedFramebuffer,
    clamping: ColorClamping,
    programs: Option<shader::ProgramEnables>,
}

struct ClientEntry {
    arrays: Option<geometry::SavedClient>,
    pixel_store: Option<pixel::SavedPixelStore>,
}

#[derive(Default)]
pub struct AttribStacks {
    server: Vec<ServerEntry>,
    client: Vec<ClientEntry>,
}

impl AttribStacks {
    pub(super) fn value(&self, pname: GLenum) -> Option<Value> {
        match pname {
            gl::ATTRIB_STACK_DEPTH => Some(self.server.len().into()),
            gl::CLIENT_ATTRIB_STACK_DEPTH => Some(self.client.len().into()),
            gl::MAX_ATTRIB_STACK_DEPTH | gl::MAX_CLIENT_ATTRIB_STACK_DEPTH => Some(STACK_DEPTH.into()),
            _ => None,
        }
    }
}

impl Context {
    fn save(&mut self, mask: GLbitfield) -> ServerEntry {
        self.apply_color_material();
        ServerEntry {
            mask,
            groups: self.save_groups(mask),
            enables: (mask & gl::ENABLE_BIT != 0).then(|| self.save_enables()),
            raster: (mask & RASTER_BITS != 0).then(|| self.raster.clone()),
            geometry: self.save_geometry(mask),
            textures: self.textures.save(mask),
            pixels: self.pixels.save(mask),
            framebuffer: self.framebuffer.save(mask),
            clamping: self.clamping,
            programs: self.programs.save(mask),
        }
    }

    fn restore(&mut self, entry: ServerEntry) {
        self.retrack_color(|context| {
            context.restore_groups(entry.groups);
            if let Some(enables) = entry.enables {
                context.restore_enables(enables);
            }
            context.restore_geometry(entry.geometry);
        });
        if let Some(raster) = &entry.raster {
            self.raster.restore(raster, entry.mask);
            self.mark(Dirty::RASTER);
        }
        self.restore_textures(entry.textures);
        self.pixels.restore(entry.pixels);
        self.programs.restore(entry.programs, &mut self.dirty);
        self.framebuffer.restore(entry.framebuffer, &mut self.dirty);
        let clamping = self.clamping.restored(entry.clamping, entry.mask);
        self.dirty.set(&mut self.clamping, clamping, ColorClamping::STALE);
    }

    /// Copies the attribute groups of `mask`, as `glXCopyContext` does.
    pub fn copy_state_from(&mut self, source: &mut Context, mask: GLbitfield) {
        self.restore(source.save(mask));
        self.sized |= source.sized && mask & gl::VIEWPORT_BIT != 0 && mask & gl::SCISSOR_BIT != 0;
    }

    /// gl: `PushAttrib`
    pub fn push_attrib(&mut self, mask: GLbitfield) -> Result {
        require(self.attribs.server.len() < STACK_DEPTH, Error::StackOverflow("the attribute stack is full"))?;
        self.attribs.server.try_reserve(1)?;
        let entry = self.save(mask);
        self.attribs.server.push(entry);
        Ok(())
    }

    /// gl: `PopAttrib`
    pub fn pop_attrib(&mut self) -> Result {
        let entry = self.attribs.server.pop().ok_or(Error::StackUnderflow("the attribute stack is empty"))?;
        self.restore(entry);
        Ok(())
    }

    /// gl: `PushClientAttrib now`
    pub fn push_client_attrib(&mut self, mask: GLbitfield) -> Result {
        require(self.attribs.client.len() < STACK_DEPTH, Error::StackOverflow("the client attribute stack is full"))?;
        self.attribs.client.try_reserve(1)?;
        let arrays = (mask & gl::CLIENT_VERTEX_ARRAY_BIT != 0).then(|| self.save_client_arrays());
        let pixel_store = (mask & gl::CLIENT_PIXEL_STORE_BIT != 0).then(|| self.save_pixel_store());
        self.attribs.client.push(ClientEntry { arrays, pixel_store });
        Ok(())
    }

    /// gl: `PopClientAttrib now`
    pub fn pop_client_attrib(&mut self) -> Result {
        let entry = self.attribs.client.pop().ok_or(Error::StackUnderflow("the client attribute stack is empty"))?;
        if let Some(arrays) = entry.arrays {
            self.restore_client_arrays(arrays);
        }
        if let Some(pixel_store) = entry.pixel_store {
            self.restore_pixel_store(pixel_store);
        }
        Ok(())
    }
}
