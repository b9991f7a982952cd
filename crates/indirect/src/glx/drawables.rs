//! GLX windows, pixmaps and pbuffers, and the plain X windows that may stand in for the first.

use super::configs::Config;
use super::resources::Resource;
use super::{FramesInFlight, Session, attribute_list, attribute_reply};
use crate::library::glx_tokens::*;
use crate::library::{DrawableKind, Library, Refusal};
use crate::wire::{Error, Reader, Reply, Result, require};
use std::mem::ManuallyDrop;
use std::sync::Arc;

/// A GLX drawable that a client has created. The library has an ID of its own for it.
pub(super) struct Drawable {
    library: &'static Library,
    kind: DrawableKind,
    library_id: u32,
    /// The X window or pixmap behind it.
    native: u32,
}

impl Drawable {
    /// Fails for a GLX window that has ended with its X window already.
    fn destroy(self) -> std::result::Result<(), Refusal> {
        let drawable = ManuallyDrop::new(self);
        drawable.library.destroy_drawable(drawable.kind, drawable.library_id)
    }
}

impl Drop for Drawable {
    fn drop(&mut self) {
        self.library.destroy_drawable(self.kind, self.library_id).ok();
    }
}

/// What a client's ID for a drawable leads to.
#[derive(Clone)]
pub(super) struct NamedDrawable {
    pub client_id: u32,
    pub library_id: u32,
    /// None for a plain window.
    created: Option<Arc<Drawable>>,
}

impl NamedDrawable {
    /// The X window that shows the drawable.
    pub fn window(&self) -> Option<u32> {
        let Some(created) = &self.created else { return Some(self.client_id) };
        (created.kind == DrawableKind::Window).then_some(created.native)
    }
}

impl Session<'_> {
    /// An ID that is no GLX object is taken for a window, and left for the library to check.
    pub(super) fn drawable(&self, id: u32) -> Result<NamedDrawable> {
        match self.extension.resources.get(&self.ids, id) {
            Some(Resource::Drawable(created)) => {
                Ok(NamedDrawable { client_id: id, library_id: created.library_id, created: Some(created) })
            }
            None if self.ids.may_use(id) => Ok(NamedDrawable { client_id: id, library_id: id, created: None }),
            _ => Err(Error::GlxDrawable(id)),
        }
    }

    fn add_drawable(
        &self,
        kind: DrawableKind,
        id: u32,
        config: Config,
        native: u32,
        attributes: &[[u32; 2]],
    ) -> Result {
        self.extension.resources.add(&self.ids, id, || {
            require(kind == DrawableKind::Pbuffer || self.ids.may_use(native), Error::Access)?;
            let created = self.library.create_drawable(kind, config.handle, native, attributes);
            let library_id = created.map_err(|refusal| refusal.blaming(native))?;
            Ok(Resource::Drawable(Arc::new(Drawable { library: self.library, kind, library_id, native })))
        })
    }

    pub(super) fn create_glx_pixmap(&self, reader: Reader) -> Result {
        let [screen, visual, pixmap, id] = reader.words()?;
        self.add_drawable(DrawableKind::Pixmap, id, self.config_of_visual(screen, visual)?, pixmap, &[])
    }

    pub(super) fn create_pixmap_sgix(&self, reader: Reader) -> Result {
        let [screen, config, pixmap, id] = reader.words()?;
        self.add_drawable(DrawableKind::Pixmap, id, self.config(screen, config)?, pixmap, &[])
    }

    /// `CreateWindow` and `CreatePixmap`, for which GLX 1.4 defines no attributes.
    pub(super) fn create_on_native(&self, kind: DrawableKind, mut reader: Reader) -> Result {
        let [screen, config, native, id] = reader.array()?;
        attribute_list(reader)?;
        self.add_drawable(kind, id, self.config(screen, config)?, native, &[])
    }

    pub(super) fn create_pbuffer(&self, mut reader: Reader) -> Result {
        let [screen, config, id] = reader.array()?;
        let attributes = attribute_list(reader)?;
        self.add_drawable(DrawableKind::Pbuffer, id, self.config(screen, config)?, 0, &attributes)
    }

    /// The attributes of this form have no count, and fill the request.
    pub(super) fn create_pbuffer_sgix(&self, mut reader: Reader) -> Result {
        let [screen, config, id, width, height] = reader.array()?;
        let mut attributes = vec![[PBUFFER_WIDTH, width], [PBUFFER_HEIGHT, height]];
        attributes.extend(std::iter::from_fn(|| reader.array().ok()));
        self.add_drawable(DrawableKind::Pbuffer, id, self.config(screen, config)?, 0, &attributes)
    }

    pub(super) fn destroy_drawable(&self, kind: DrawableKind, mut reader: Reader) -> Result {
        let id = reader.read()?;
        // Old versions of Mesa send a word too many.
        require(reader.rest().len() <= 4, Error::Length)?;
        match (self.extension.resources.get(&self.ids, id), kind) {
            (Some(Resource::Drawable(drawable)), _) if drawable.kind == kind => {
                self.extension.resources.remove(id);
                Arc::into_inner(drawable).map_or(Ok(()), Drawable::destroy).map_err(|refusal| refusal.blaming(id))
            }
            (_, DrawableKind::Window) => Err(Error::GlxWindow(id)),
            (_, DrawableKind::Pixmap) => Err(Error::GlxPixmap(id)),
            (_, DrawableKind::Pbuffer) => Err(Error::GlxPbuffer(id)),
        }
    }

    pub(super) fn get_drawable_attributes(&self, mut reader: Reader) -> Result<Reply> {
        let id = reader.read()?;
        require(reader.rest().len() <= 4, Error::Length)?;
        let drawable = self.drawable(id)?;
        let mut names = vec![WIDTH, HEIGHT, SCREEN, FBCONFIG_ID, EVENT_MASK];
        if drawable.created.as_ref().is_some_and(|created| created.kind == DrawableKind::Pbuffer) {
            names.extend([PRESERVED_CONTENTS, LARGEST_PBUFFER]);
        }
        let pair =
            |name| Ok([name, self.library.query_drawable(drawable.library_id, name).map_err(|r| r.blaming(id))?]);
        Ok(attribute_reply(self.order, &names.into_iter().map(pair).collect::<Result<Vec<_>>>()?))
    }

    pub(super) fn change_drawable_attributes(&self, mut reader: Reader) -> Result {
        let id = reader.read()?;
        let attributes = attribute_list(reader)?;
        let drawable = self.drawable(id)?;
        for [name, value] in attributes {
            require(name == EVENT_MASK, Error::Value(name))?;
            self.library.select_events(drawable.library_id, value).map_err(|refusal| refusal.blaming(id))?;
        }
        Ok(())
    }

    pub(super) fn swap_buffers(&mut self, reader: Reader) -> Result {
        let [tag, id] = reader.words()?;
        let is_current = tag != 0 && self.enter(tag)?.draw.client_id == id;
        self.library.swap_buffers(self.drawable(id)?.library_id).map_err(|refusal| refusal.blaming(id))?;
        self.expect_frames(if is_current { FramesInFlight::OfCurrentDrawable } else { FramesInFlight::OfAnyDrawable });
        Ok(())
    }

    pub(super) fn swap_interval(&mut self, tag: u32, reader: Reader) -> Result {
        let [interval] = reader.words()?;
        let draw = self.binding(tag)?.draw.clone();
        require(interval as i32 > 0, Error::Value(interval))?;
        self.library.set_swap_interval(draw.library_id, interval as i32).map_err(|r| r.blaming(draw.client_id))
    }
}
