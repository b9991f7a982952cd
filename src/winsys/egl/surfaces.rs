//! EGL's windows, pixmaps and pbuffers: section 3.5 of EGL 1.5.

use super::tokens::*;
use super::{EglError, InitializedDisplay, Result, require};
use crate::context::framebuffer::Description;
use crate::image::MAX_SIZE;
use crate::winsys::choose::lookup;
use crate::winsys::config::{Config, OptionalConfigs};
use crate::winsys::context_object::new_handle;
use crate::winsys::surface::Surface;
use crate::winsys::x11::client::Client;
use crate::winsys::x11::drawable::{DrawableError, DrawableKind, XDrawable};
use parking_lot::Mutex;
use std::sync::{Arc, Weak};
use std::thread::ThreadId;

/// The value of what EGL cannot know, such as the size of a pixel.
const UNKNOWN: i32 = -1;

pub struct EglSurface {
    pub surface: Arc<Surface>,
    /// The attributes that the program has given, the latest last.
    given: Mutex<Vec<(i32, i32)>>,
    /// The thread where it is current, whose binding holds the strong reference.
    user: Mutex<Weak<ThreadId>>,
}

impl EglSurface {
    pub fn is_current_elsewhere(&self) -> bool {
        self.user.lock().upgrade().is_some_and(|user| *user != std::thread::current().id())
    }

    pub fn set_user(&self, thread: &Arc<ThreadId>) {
        *self.user.lock() = Arc::downgrade(thread);
    }

    /// Whether a context with `config`, which may be none, can draw in it.
    pub fn suits(&self, config: &Config) -> bool {
        let of_config = Description { double_buffered: true, srgb: false, ..self.surface.config().buffers };
        config.id == 0 || config.buffers == of_config
    }

    pub fn render_buffer(&self) -> i32 {
        if self.surface.kind() == Some(DrawableKind::Pixmap) { SINGLE_BUFFER } else { BACK_BUFFER }
    }

    /// The answer of `eglQuerySurface`, which for some attributes leaves the program's variable alone.
    pub fn value(&self, client: Option<&Client>, attribute: i32) -> Result<Option<i32>> {
        let given = |default| lookup(&self.given.lock(), attribute).unwrap_or(default);
        Ok(Some(match attribute {
            LARGEST_PBUFFER | TEXTURE_FORMAT | TEXTURE_TARGET | MIPMAP_TEXTURE | MIPMAP_LEVEL
                if self.surface.kind().is_some() =>
            {
                return Ok(None);
            }
            CONFIG_ID => self.surface.config().id,
            WIDTH => self.surface.query_size(client).0 as i32,
            HEIGHT => self.surface.query_size(client).1 as i32,
            HORIZONTAL_RESOLUTION | VERTICAL_RESOLUTION | PIXEL_ASPECT_RATIO => UNKNOWN,
            LARGEST_PBUFFER | MIPMAP_TEXTURE | MIPMAP_LEVEL => given(0),
            TEXTURE_FORMAT | TEXTURE_TARGET => NO_TEXTURE,
            RENDER_BUFFER => given(self.render_buffer()),
            SWAP_BEHAVIOR => given(BUFFER_PRESERVED),
            MULTISAMPLE_RESOLVE => MULTISAMPLE_RESOLVE_DEFAULT,
            GL_COLORSPACE => given(GL_COLORSPACE_LINEAR),
            VG_COLORSPACE => VG_COLORSPACE_SRGB,
            VG_ALPHA_FORMAT => VG_ALPHA_FORMAT_NONPRE,
            _ => return Err(EglError::Attribute),
        }))
    }

    /// `eglSurfaceAttrib`.
    pub fn set(&self, attribute: i32, value: i32) -> Result {
        match (attribute, value) {
            (SWAP_BEHAVIOR, BUFFER_PRESERVED | BUFFER_DESTROYED)
            | (MULTISAMPLE_RESOLVE, MULTISAMPLE_RESOLVE_DEFAULT) => {}
            (MULTISAMPLE_RESOLVE, MULTISAMPLE_RESOLVE_BOX) => return Err(EglError::Match),
            // The mipmap level is for OpenGL ES alone.
            (SWAP_BEHAVIOR | MULTISAMPLE_RESOLVE | MIPMAP_LEVEL, _) => return Err(EglError::Parameter),
            _ => return Err(EglError::Attribute),
        }
        let mut given = self.given.lock();
        given.retain(|pair| pair.0 != attribute);
        given.push((attribute, value));
        Ok(())
    }
}

/// Checks the attribute list of a new window or pixmap, or without a kind, that of a pbuffer.
fn check(kind: Option<DrawableKind>, list: &[(i32, i32)]) -> Result {
    list.iter().try_for_each(|&(attribute, value)| match (attribute, value, kind) {
        (GL_COLORSPACE, GL_COLORSPACE_LINEAR, _) | (VG_COLORSPACE, VG_COLORSPACE_SRGB, _) => Ok(()),
        (VG_ALPHA_FORMAT, VG_ALPHA_FORMAT_NONPRE, _) => Ok(()),
        (GL_COLORSPACE, GL_COLORSPACE_SRGB, _) if OptionalConfigs::on_offer().srgb => Ok(()),
        (GL_COLORSPACE, GL_COLORSPACE_SRGB, _) | (VG_COLORSPACE | VG_ALPHA_FORMAT, _, _) => Err(EglError::Match),
        (RENDER_BUFFER, BACK_BUFFER | SINGLE_BUFFER, Some(DrawableKind::Window)) => Ok(()),
        (WIDTH | HEIGHT, _, None) => require(value >= 0, EglError::Parameter),
        (LARGEST_PBUFFER | MIPMAP_TEXTURE, _, None) | (TEXTURE_FORMAT | TEXTURE_TARGET, NO_TEXTURE, None) => Ok(()),
        _ => Err(EglError::Attribute),
    })
}

fn egl_error(error: DrawableError, kind: DrawableKind) -> EglError {
    match (error, kind) {
        (DrawableError::Missing, DrawableKind::Window) => EglError::NativeWindow,
        (DrawableError::Missing, DrawableKind::Pixmap) => EglError::NativePixmap,
        (DrawableError::Mismatch, _) => EglError::Match,
    }
}

impl InitializedDisplay {
    pub fn create_native_surface(
        &self,
        config: usize,
        drawable: u32,
        kind: DrawableKind,
        list: &[(i32, i32)],
    ) -> Result<usize> {
        let x11 = self.x11.as_ref().ok_or(egl_error(DrawableError::Missing, kind))?;
        let mut config = self.surface_config(config, Some(kind), list)?;
        let is_on_it = |known: &Arc<EglSurface>| known.surface.drawable.as_ref().is_some_and(|own| own.id == drawable);
        require(!self.surfaces.table.lock().values().any(is_on_it), EglError::Alloc)?;
        config.buffers.double_buffered = kind == DrawableKind::Window;
        Ok(self.add_surface(x11.surface(drawable, kind, &config).map_err(|error| egl_error(error, kind))?, list))
    }

    pub fn create_pbuffer(&self, config: usize, list: &[(i32, i32)]) -> Result<usize> {
        let config = self.surface_config(config, None, list)?;
        let [width, height, largest] =
            [WIDTH, HEIGHT, LARGEST_PBUFFER].map(|name| lookup(list, name).unwrap_or(0) as usize);
        require(width.max(height) <= MAX_SIZE || largest != 0, EglError::Alloc)?;
        Ok(self.add_surface(Surface::off_screen((width.min(MAX_SIZE), height.min(MAX_SIZE)), config), list))
    }

    /// The config for a new surface, in the colour space that its attribute list asks for.
    fn surface_config(&self, handle: usize, kind: Option<DrawableKind>, list: &[(i32, i32)]) -> Result<Config> {
        let mut config = self.config(handle)?;
        check(kind, list)?;
        config.buffers.srgb = lookup(list, GL_COLORSPACE) == Some(GL_COLORSPACE_SRGB);
        Ok(config)
    }

    fn add_surface(&self, surface: Arc<Surface>, list: &[(i32, i32)]) -> usize {
        let surface = EglSurface { surface, given: Mutex::new(list.to_vec()), user: Mutex::default() };
        self.surfaces.add(new_handle(), Arc::new(surface))
    }

    /// `eglCopyBuffers`. The caller has finished all drawing.
    pub fn copy_to_pixmap(&self, surface: &Surface, pixmap: u32) -> Result {
        let client = self.client().ok_or(EglError::NativePixmap)?;
        let pixmap = XDrawable::new(client, pixmap, DrawableKind::Pixmap, &surface.config());
        surface.copy_to(&pixmap.map_err(|error| egl_error(error, DrawableKind::Pixmap))?, client);
        Ok(())
    }
}
