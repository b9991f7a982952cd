//! Between configs and the two ways in which a program names them: `GLXFBConfig` and `XVisualInfo`.

use super::{Error, Result};
use crate::winsys::config::{Class, Config};
use crate::winsys::display::Display;
use crate::winsys::x11::xlib::XVisualInfo;
use std::collections::HashMap;

const HANDLE_BASE: usize = 0x4000_0000;

/// The configs that the program was given visuals for. A server with few visuals makes configs share them.
#[derive(Default)]
pub struct Choices {
    /// By the address of the record that was handed out.
    by_address: HashMap<usize, Config>,
    /// The latest for each visual ID and apparent class, for programs that copy the record or look it up again.
    by_visual: HashMap<(u32, Class), Config>,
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
        config.copied().filter(|config| config_handle(config) == handle).ok_or(Error::GlxConfig)
    }

    /// Describes the visual of `config`. `hand_out` stores the record for the program, and returns its address.
    pub fn describe_visual(&self, config: &Config, hand_out: impl FnOnce(XVisualInfo) -> usize) -> Option<usize> {
        let visual = config.visual?;
        let address = hand_out(self.client().visual_info(config.screen, visual.id, config.emulates_index())?);
        if config.emulates_index() {
            let visuals = &mut self.program.requests.lock().index_visuals;
            visuals.extend((!visuals.contains(&visual)).then_some(visual));
        }
        let mut choices = self.glx.choices.lock();
        choices.by_address.insert(address, *config);
        choices.by_visual.insert((visual.id, config.apparent_class()?), *config);
        Some(address)
    }

    /// The config that the record at `address` stands for. A visual that the program found by itself has the first,
    /// and so the fullest, of its configs.
    pub fn config_of_visual(&self, address: usize, info: &XVisualInfo) -> Option<Config> {
        let key = (info.id as u32, Class::from_protocol(info.class)?);
        let fits = |config: &&Config| config.visual.map(|visual| visual.id).zip(config.apparent_class()) == Some(key);
        let chosen = self.search(|display| {
            let choices = display.glx.choices.lock();
            choices.by_address.get(&address).filter(fits).or(choices.by_visual.get(&key)).copied()
        });
        chosen.or_else(|| self.configs(info.screen)?.iter().find(fits).copied())
    }
}
