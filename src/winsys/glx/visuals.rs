//! Between configs and the two ways in which a program names them: `GLXFBConfig` and `XVisualInfo`.

use super::{GlxError, Result};
use crate::winsys::config::{Config, VisualClass};
use crate::winsys::display::Display;
use crate::winsys::x11::xlib::XVisualInfo;
use std::collections::HashMap;

const HANDLE_BASE: usize = 0x4000_0000;

/// The configs that the program was given visuals for. A server with few visuals makes configs share them.
#[derive(Default)]
pub struct VisualConfigs {
    /// The config of each `XVisualInfo` that was handed out, by its address.
    by_address: HashMap<usize, Config>,
    /// The latest for each visual ID and apparent class, for programs that copy the record or look it up again.
    by_visual: HashMap<(u32, VisualClass), Config>,
}

/// A `GLXFBConfig`. It holds on every connection to the server, and never dangles.
pub fn config_handle(config: &Config) -> usize {
    HANDLE_BASE | (config.screen as usize) << 20 | config.id as usize
}

/// The configs that a program finds without asking for index mode. GLX allows that only on colormapped visuals.
pub fn listed_configs(configs: &[Config]) -> impl Iterator<Item = &Config> {
    configs.iter().filter(|config| !config.emulates_index())
}

impl Display {
    pub fn config(&self, handle: usize) -> Result<Config> {
        let configs = self.configs((handle >> 20 & 0xFF) as i32).unwrap_or_default();
        let config = configs.get((handle & 0xF_FFFF).wrapping_sub(1));
        config.copied().filter(|config| config_handle(config) == handle).ok_or(GlxError::GlxConfig)
    }

    /// Describes the visual of `config`. `hand_out` stores the record for the program, and returns its address.
    pub fn describe_visual(&self, config: &Config, hand_out: impl FnOnce(XVisualInfo) -> usize) -> Option<usize> {
        let visual = config.visual?;
        let address = hand_out(self.xlib().visual_info(config.screen, visual.id, config.emulates_index())?);
        if config.emulates_index() {
            self.client.emulate_index_mode(visual);
        }
        let mut known = self.glx.visual_configs.lock();
        known.by_address.insert(address, *config);
        known.by_visual.insert((visual.id, config.apparent_class()?), *config);
        Some(address)
    }

    /// The config that the record at `address` stands for. A visual that the program found by itself has the first
    /// of its configs.
    pub fn config_of_visual(&self, address: usize, info: &XVisualInfo) -> Option<Config> {
        let key = (info.id as u32, VisualClass::from_protocol(info.class)?);
        let fits = |config: &&Config| config.visual.map(|visual| visual.id).zip(config.apparent_class()) == Some(key);
        let chosen = self.search(|display| {
            let known = display.glx.visual_configs.lock();
            known.by_address.get(&address).filter(fits).or(known.by_visual.get(&key)).copied()
        });
        chosen.or_else(|| self.configs(info.screen)?.iter().find(fits).copied())
    }
}
