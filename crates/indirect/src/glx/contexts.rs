//! Creating contexts, and making them current under a context tag.

use super::configs::Config;
use super::drawables::NamedDrawable;
use super::rendering::LargeCommand;
use super::resources::Resource;
use super::{FramesInFlight, Session, attribute_list, attribute_reply};
use crate::gl::ContextMemory;
use crate::library::glx_tokens::*;
use crate::library::{ContextHandle, Library};
use crate::wire::{Error, Reader, Reply, Result, require};
use parking_lot::Mutex;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

pub(super) struct Context {
    library: &'static Library,
    pub handle: ContextHandle,
    config: Config,
    share_id: u32,
    /// A client that renders by itself still names its context here, and checks that this flag comes back.
    is_direct: bool,
    has_tag: AtomicBool,
    /// Held for each request by the contexts that share objects, so that none resizes an image that another reads.
    pub share_group: Arc<Mutex<()>>,
    pub memory: Mutex<ContextMemory>,
}

impl Drop for Context {
    fn drop(&mut self) {
        self.library.destroy_context(self.handle);
    }
}

/// What a context tag stands for.
pub(super) struct Binding {
    pub context: Arc<Context>,
    pub draw: NamedDrawable,
    read: NamedDrawable,
    pub large_command: LargeCommand,
}

impl Drop for Binding {
    fn drop(&mut self) {
        if self.context.library.is_current(self.context.handle) {
            self.context.library.release_current();
        }
        self.context.has_tag.store(false, Ordering::Release);
    }
}

/// Checks the attributes of GLX_ARB_create_context, and returns the render type. No version after 1.4 has a protocol.
fn check_context_attributes(config: &Config, attributes: &[[u32; 2]], is_direct: bool) -> Result<u32> {
    const KNOWN_FLAGS: u32 = CONTEXT_DEBUG_BIT_ARB | CONTEXT_FORWARD_COMPATIBLE_BIT_ARB;
    let mut version = [1, 0];
    let mut flags = 0;
    let mut render_type = config.render_type;
    for &[name, value] in attributes {
        match name {
            CONTEXT_MAJOR_VERSION_ARB => version[0] = value,
            CONTEXT_MINOR_VERSION_ARB => version[1] = value,
            CONTEXT_FLAGS_ARB if value & !KNOWN_FLAGS == 0 => flags = value,
            CONTEXT_PROFILE_MASK_ARB => {
                let profiles = [CONTEXT_CORE_PROFILE_BIT_ARB, CONTEXT_COMPATIBILITY_PROFILE_BIT_ARB];
                require(profiles.contains(&value), Error::GlxProfile)?;
            }
            RENDER_TYPE => render_type = value,
            SCREEN if value == config.screen => {}
            _ => return Err(Error::Value(name)),
        }
    }
    let is_defined = matches!(version, [1, 0..=5] | [2, 0..=1] | [3, 0..=3] | [4, 0..=6]);
    require(is_defined && (version[0] >= 3 || flags & CONTEXT_FORWARD_COMPATIBLE_BIT_ARB == 0), Error::Match)?;
    require(is_direct || version <= [1, 4], Error::GlxFbConfig(config.id))?;
    Ok(render_type)
}

/// Reads a `BOOL` and its padding.
fn read_flag(reader: &mut Reader) -> Result<bool> {
    Ok(reader.array::<u8, 4>()?[0] != 0)
}

impl Session<'_> {
    fn context(&self, id: u32) -> Result<Arc<Context>> {
        match self.extension.resources.get(&self.ids, id) {
            Some(Resource::Context(context)) => Ok(context),
            _ => Err(Error::GlxContext(id)),
        }
    }

    pub(super) fn create_context(&self, mut reader: Reader) -> Result {
        let [id, visual, screen, share_id] = reader.array()?;
        let is_direct = read_flag(&mut reader)?;
        reader.finish()?;
        let config = self.config_of_visual(screen, visual)?;
        self.add_context(id, config, config.render_type, share_id, is_direct)
    }

    pub(super) fn create_new_context(&self, mut reader: Reader) -> Result {
        let [id, config, screen, render_type, share_id] = reader.array()?;
        let is_direct = read_flag(&mut reader)?;
        reader.finish()?;
        self.add_context(id, self.config(screen, config)?, render_type, share_id, is_direct)
    }

    pub(super) fn create_context_attribs(&self, mut reader: Reader) -> Result {
        let [id, config, screen, share_id] = reader.array()?;
        let is_direct = read_flag(&mut reader)?;
        let attributes = attribute_list(reader)?;
        let config = self.config(screen, config)?;
        self.add_context(id, config, check_context_attributes(&config, &attributes, is_direct)?, share_id, is_direct)
    }

    fn add_context(&self, id: u32, config: Config, render_type: u32, share_id: u32, is_direct: bool) -> Result {
        self.extension.resources.add(&self.ids, id, || {
            let share = (share_id != 0).then(|| self.context(share_id)).transpose()?;
            require(share.as_ref().is_none_or(|share| share.config.screen == config.screen), Error::Match)?;
            let created = self.library.create_context(config.handle, render_type, share.as_ref().map(|s| s.handle));
            Ok(Resource::Context(Arc::new(Context {
                library: self.library,
                handle: created.map_err(|refusal| refusal.blaming(render_type))?,
                config,
                share_id,
                is_direct,
                has_tag: AtomicBool::new(false),
                share_group: share.map(|share| share.share_group.clone()).unwrap_or_default(),
                memory: Mutex::default(),
            })))
        })
    }

    pub(super) fn destroy_context(&self, reader: Reader) -> Result {
        let [id] = reader.words()?;
        self.context(id).map(|_| drop(self.extension.resources.remove(id)))
    }

    pub(super) fn is_direct(&self, reader: Reader) -> Result<Reply> {
        let [id] = reader.words()?;
        let mut reply = Reply::new(self.order, &[]);
        reply.set_field(0, u8::from(self.context(id)?.is_direct));
        Ok(reply)
    }

    pub(super) fn query_context(&self, reader: Reader) -> Result<Reply> {
        let [id] = reader.words()?;
        let context = self.context(id)?;
        let Config { screen, id, visual, render_type, .. } = context.config;
        let pairs = [
            [SHARE_CONTEXT_EXT, context.share_id],
            [VISUAL_ID, visual],
            [SCREEN, screen],
            [FBCONFIG_ID, id],
            [RENDER_TYPE, render_type],
        ];
        Ok(attribute_reply(self.order, &pairs))
    }

    pub(super) fn copy_context(&mut self, reader: Reader) -> Result {
        let [source_id, destination_id, mask, tag] = reader.words()?;
        let source = self.context(source_id)?;
        let destination = self.context(destination_id)?;
        if tag != 0 {
            require(Arc::ptr_eq(&self.enter(tag)?.context, &source), Error::Match)?;
        }
        require(!destination.has_tag.load(Ordering::Acquire), Error::Access)?;
        self.library.copy_context(source.handle, destination.handle, mask).map_err(|refusal| refusal.blaming(source_id))
    }

    /// Replaces the binding of `old_tag`, if that is not zero. Nothing changes if the new one is refused.
    pub(super) fn make_current(&mut self, old_tag: u32, [draw, read, context]: [u32; 3]) -> Result<Reply> {
        let old_context = (old_tag != 0).then(|| self.binding(old_tag).map(|old| old.context.clone())).transpose()?;
        if [draw, read, context] == [0; 3] {
            if old_tag != 0 {
                self.bindings[old_tag as usize - 1] = None;
                self.expect_frames(FramesInFlight::OfAnyDrawable);
            }
            return Ok(Reply::of_value(self.order, 0u32));
        }
        require(draw != 0 && read != 0 && context != 0, Error::Match)?;
        let context = self.context(context)?;
        let draw = self.drawable(draw)?;
        let read = self.drawable(read)?;
        if old_context.is_some_and(|old| Arc::ptr_eq(&old, &context)) {
            self.activate(&context, &draw, &read)?;
            let binding = self.binding(old_tag)?;
            binding.draw = draw;
            binding.read = read;
            return Ok(Reply::of_value(self.order, old_tag));
        }
        require(!context.has_tag.swap(true, Ordering::Acquire), Error::Access)?;
        let binding = Binding { context, draw, read, large_command: LargeCommand::default() };
        self.activate(&binding.context, &binding.draw, &binding.read)?;
        let free_place = || self.bindings.iter().position(Option::is_none).unwrap_or(self.bindings.len());
        let place = (old_tag as usize).checked_sub(1).unwrap_or_else(free_place);
        if place == self.bindings.len() {
            self.bindings.push(None);
        }
        self.bindings[place] = Some(binding);
        Ok(Reply::of_value(self.order, place as u32 + 1))
    }

    /// Makes a context current on this thread, which flushes the one before it.
    fn activate(&mut self, context: &Context, draw: &NamedDrawable, read: &NamedDrawable) -> Result {
        self.expect_frames(FramesInFlight::OfAnyDrawable);
        let made = self.library.make_current(draw.library_id, read.library_id, context.handle);
        made.map_err(|refusal| refusal.blaming(draw.client_id))
    }

    pub(super) fn binding(&mut self, tag: u32) -> Result<&mut Binding> {
        let binding = self.bindings.get_mut((tag as usize).wrapping_sub(1));
        binding.and_then(Option::as_mut).ok_or(Error::GlxContextTag(tag))
    }

    /// Makes the context of `tag` current on this thread, and lets the library know what X has done to its window.
    pub(super) fn enter(&mut self, tag: u32) -> Result<&mut Binding> {
        let library = self.library;
        let binding = self.binding(tag)?;
        if !library.is_current(binding.context.handle) {
            let context = binding.context.clone();
            let [draw, read] = [&binding.draw, &binding.read].map(NamedDrawable::clone);
            self.activate(&context, &draw, &read).map_err(|_| Error::GlxCurrentWindow(draw.client_id))?;
        }
        let changes = std::mem::take(&mut self.window_changes);
        for draw in self.bindings.iter().flatten().map(|binding| &binding.draw) {
            let Some(window) = draw.window() else { continue };
            if changes.drawn {
                library.xlib.hint_drawn(window);
            }
            if changes.configured {
                // Asking for the size makes the library catch up with the server.
                library.query_drawable(draw.library_id, WIDTH).ok();
            }
        }
        self.binding(tag)
    }
}
