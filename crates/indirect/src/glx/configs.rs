//! The library's configs, as the protocol describes them.
//!
//! Before GLX 1.3 a client names a config by its visual alone, so each config needs a visual of its own. Where the real
//! server has too few, the display adds aliases, which `relay` turns back into the real visual.

use super::Session;
use crate::library::glx_tokens::*;
use crate::library::{ConfigHandle, Library};
use crate::wire::{Error, Reader, Reply, Result};
use std::collections::HashSet;

/// Within the server's own range of IDs for any number of clients, and far above the visuals that it makes.
const FIRST_ALIAS: u32 = 0x3_0000;

/// The connection setup has room for about 10,000 visuals.
const MOST_ALIASES: usize = 4096;

/// What `GetVisualConfigs` sends without names after the visual, its class and the RGBA flag.
const UNNAMED_ATTRIBUTES: [u32; 15] = [
    RED_SIZE,
    GREEN_SIZE,
    BLUE_SIZE,
    ALPHA_SIZE,
    ACCUM_RED_SIZE,
    ACCUM_GREEN_SIZE,
    ACCUM_BLUE_SIZE,
    ACCUM_ALPHA_SIZE,
    DOUBLEBUFFER,
    STEREO,
    BUFFER_SIZE,
    DEPTH_SIZE,
    STENCIL_SIZE,
    AUX_BUFFERS,
    LEVEL,
];

/// What it sends with names after those.
const NAMED_ATTRIBUTES: [u32; 10] = [
    CONFIG_CAVEAT,
    TRANSPARENT_TYPE,
    TRANSPARENT_INDEX_VALUE,
    TRANSPARENT_RED_VALUE,
    TRANSPARENT_GREEN_VALUE,
    TRANSPARENT_BLUE_VALUE,
    TRANSPARENT_ALPHA_VALUE,
    SAMPLE_BUFFERS,
    SAMPLES,
    FBCONFIG_ID,
];

/// What `GetFBConfigs` sends besides both lists.
const FB_CONFIG_ATTRIBUTES: [u32; 9] = [
    VISUAL_ID,
    X_RENDERABLE,
    X_VISUAL_TYPE,
    RGBA,
    RENDER_TYPE,
    DRAWABLE_TYPE,
    MAX_PBUFFER_WIDTH,
    MAX_PBUFFER_HEIGHT,
    MAX_PBUFFER_PIXELS,
];

/// A visual that differs from one of the real server's by its ID alone.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct VisualAlias {
    pub id: u32,
    pub real: u32,
}

#[derive(Clone, Copy)]
pub(super) struct Config {
    pub handle: ConfigHandle,
    pub screen: u32,
    pub id: u32,
    /// A real visual or an alias, which no other config has; or zero.
    pub visual: u32,
    /// `GLX_RGBA_TYPE` or `GLX_COLOR_INDEX_TYPE`.
    pub render_type: u32,
}

/// The configs of each screen, and the aliases that they need. A real visual goes to its first and fullest config.
pub(super) fn gather(library: &Library) -> (Vec<Vec<Config>>, Vec<VisualAlias>) {
    let mut aliases = Vec::new();
    let mut taken = HashSet::new();
    let mut describe = |screen, handle| {
        let attribute = |name| library.config_attribute(handle, name);
        let real = attribute(VISUAL_ID);
        let visual = if real == 0 || taken.insert(real) {
            real
        } else if aliases.len() < MOST_ALIASES {
            let id = FIRST_ALIAS + aliases.len() as u32;
            aliases.push(VisualAlias { id, real });
            id
        } else {
            return None;
        };
        let render_type = if attribute(RENDER_TYPE) & RGBA_BIT != 0 { RGBA_TYPE } else { COLOR_INDEX_TYPE };
        Some(Config { handle, screen, id: attribute(FBCONFIG_ID), visual, render_type })
    };
    let screens = (0..library.xlib.screen_count())
        .map(|screen| library.configs(screen).into_iter().filter_map(|handle| describe(screen, handle)).collect())
        .collect();
    (screens, aliases)
}

/// The number that core X has for a `GLX_X_VISUAL_TYPE`.
fn visual_class(visual_type: u32) -> u32 {
    let classes = [STATIC_GRAY, GRAY_SCALE, STATIC_COLOR, PSEUDO_COLOR, TRUE_COLOR, DIRECT_COLOR];
    classes.iter().position(|&class| class == visual_type).unwrap_or(0) as u32
}

impl<'a> Session<'a> {
    pub(super) fn configs(&self, screen: u32) -> Result<&'a [Config]> {
        self.extension.screens.get(screen as usize).map(Vec::as_slice).ok_or(Error::Value(screen))
    }

    pub(super) fn config(&self, screen: u32, id: u32) -> Result<Config> {
        self.configs(screen)?.iter().find(|config| config.id == id).copied().ok_or(Error::GlxFbConfig(id))
    }

    pub(super) fn config_of_visual(&self, screen: u32, visual: u32) -> Result<Config> {
        let found = self.configs(screen)?.iter().find(|config| config.visual == visual && visual != 0);
        found.copied().ok_or(Error::Value(visual))
    }

    fn attribute(&self, config: &Config, name: u32) -> u32 {
        match name {
            VISUAL_ID => config.visual,
            RGBA => (config.render_type == RGBA_TYPE).into(),
            _ => self.library.config_attribute(config.handle, name),
        }
    }

    pub(super) fn get_visual_configs(&self, reader: Reader) -> Result<Reply> {
        let [screen] = reader.words()?;
        let describe = |config: &Config| {
            let value = |name| self.attribute(config, name);
            let first = [config.visual, visual_class(value(X_VISUAL_TYPE)), value(RGBA)];
            let named = NAMED_ATTRIBUTES.map(|name| [name, value(name)]);
            [&first[..], &UNNAMED_ATTRIBUTES.map(value), named.as_flattened()].concat()
        };
        let visuals = Vec::from_iter(self.configs(screen)?.iter().filter(|config| config.visual != 0).map(describe));
        let properties = visuals.first().map_or(0, Vec::len);
        Ok(Reply::new(self.order, &[visuals.len() as u32, properties as u32]).with(&visuals.concat()))
    }

    pub(super) fn get_fb_configs(&self, reader: Reader) -> Result<Reply> {
        let [screen] = reader.words()?;
        let configs = self.configs(screen)?;
        let names = [&FB_CONFIG_ATTRIBUTES[..], &UNNAMED_ATTRIBUTES, &NAMED_ATTRIBUTES].concat();
        let mut words = Vec::new();
        for config in configs {
            words.extend(names.iter().flat_map(|&name| [name, self.attribute(config, name)]));
        }
        Ok(Reply::new(self.order, &[configs.len() as u32, names.len() as u32]).with(&words))
    }
}
