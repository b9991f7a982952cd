//! The attributes of GLX configs, and choosing by them: sections 3.3.3 and 3.4.1 of GLX 1.4.

use super::tokens::*;
use crate::image::MAX_SIZE;
use crate::winsys::choose::MatchRule::{AtLeast, Depth, Exact, Mask, Samples};
use crate::winsys::choose::{Criterion, DONT_CARE, SelectionCriteria, lookup};
use crate::winsys::config::Config;

const COLOR_CHANNELS: [i32; 4] = [RED_SIZE, GREEN_SIZE, BLUE_SIZE, ALPHA_SIZE];

/// As in Mesa, any other attribute in a list is ignored.
const CRITERIA: &[Criterion] = &[
    (BUFFER_SIZE, AtLeast, 0),
    (LEVEL, Exact, 0),
    (DOUBLEBUFFER, Exact, DONT_CARE),
    (STEREO, Exact, 0),
    (AUX_BUFFERS, AtLeast, 0),
    (RED_SIZE, AtLeast, 0),
    (GREEN_SIZE, AtLeast, 0),
    (BLUE_SIZE, AtLeast, 0),
    (ALPHA_SIZE, AtLeast, 0),
    (DEPTH_SIZE, Depth, 0),
    (STENCIL_SIZE, AtLeast, 0),
    (ACCUM_RED_SIZE, AtLeast, 0),
    (ACCUM_GREEN_SIZE, AtLeast, 0),
    (ACCUM_BLUE_SIZE, AtLeast, 0),
    (ACCUM_ALPHA_SIZE, AtLeast, 0),
    (SAMPLE_BUFFERS, Samples, 0),
    (SAMPLES, Samples, 0),
    (RENDER_TYPE, Mask, RGBA_BIT),
    (DRAWABLE_TYPE, Mask, WINDOW_BIT),
    (X_RENDERABLE, Exact, DONT_CARE),
    (X_VISUAL_TYPE, Exact, DONT_CARE),
    (CONFIG_CAVEAT, Exact, DONT_CARE),
    (TRANSPARENT_TYPE, Exact, NONE),
    (FRAMEBUFFER_SRGB_CAPABLE_ARB, Exact, DONT_CARE),
    (FLOAT_COMPONENTS_NV, Exact, DONT_CARE),
];

/// None for a token that is no attribute.
pub fn value(config: &Config, attribute: i32) -> Option<i32> {
    let buffers = &config.buffers;
    Some(match attribute {
        USE_GL | X_RENDERABLE => 1,
        FBCONFIG_ID => config.id,
        SCREEN => config.screen,
        VISUAL_ID => config.visual?.id as i32,
        X_VISUAL_TYPE => TRUE_COLOR + config.apparent_class()?.rank(),
        BUFFER_SIZE => config.buffer_bits(),
        RGBA => (!buffers.index_mode).into(),
        RENDER_TYPE if buffers.index_mode => COLOR_INDEX_BIT,
        RENDER_TYPE => RGBA_BIT,
        DRAWABLE_TYPE => WINDOW_BIT | PIXMAP_BIT | PBUFFER_BIT,
        DOUBLEBUFFER => buffers.double_buffered.into(),
        AUX_BUFFERS => buffers.aux_buffers as i32,
        RED_SIZE | GREEN_SIZE | BLUE_SIZE => config.color_bits(),
        ALPHA_SIZE => config.alpha_bits(),
        DEPTH_SIZE => config.depth_bits(),
        STENCIL_SIZE => config.stencil_bits(),
        ACCUM_RED_SIZE..=ACCUM_ALPHA_SIZE => config.accumulation_bits(),
        CONFIG_CAVEAT | TRANSPARENT_TYPE => NONE,
        MAX_PBUFFER_WIDTH | MAX_PBUFFER_HEIGHT => MAX_SIZE as i32,
        MAX_PBUFFER_PIXELS => (MAX_SIZE * MAX_SIZE) as i32,
        SAMPLE_BUFFERS => (buffers.samples > 0).into(),
        SAMPLES => buffers.samples as i32,
        FRAMEBUFFER_SRGB_CAPABLE_ARB => buffers.srgb.into(),
        LEVEL | STEREO | FLOAT_COMPONENTS_NV | TRANSPARENT_INDEX_VALUE..=TRANSPARENT_ALPHA_VALUE => 0,
        OPTIMAL_PBUFFER_WIDTH_SGIX | OPTIMAL_PBUFFER_HEIGHT_SGIX => 0,
        _ => return None,
    })
}

/// The configs that match, best first. Emulated index mode is only for a program that asks for index mode.
pub fn choose(configs: &[Config], list: &[(i32, i32)]) -> Vec<Config> {
    if let Some(id) = lookup(list, FBCONFIG_ID).filter(|&id| id != DONT_CARE) {
        return configs.iter().copied().filter(|config| config.id == id).collect();
    }
    let wants_index = lookup(list, RENDER_TYPE) == Some(COLOR_INDEX_BIT);
    let applies = |&(attribute, wanted): &(i32, i32)| match (attribute, wanted) {
        // Programs write zero for no transparency, and ask for the caveat that Mesa gives its accumulation buffers.
        (TRANSPARENT_TYPE, 0) | (CONFIG_CAVEAT, SLOW_CONFIG) => false,
        _ => !(wants_index && COLOR_CHANNELS.contains(&attribute)),
    };
    let criteria = SelectionCriteria::new(CRITERIA, &Vec::from_iter(list.iter().copied().filter(applies)));
    let matches = |config: &Config| {
        (wants_index || !config.emulates_index()) && criteria.are_met(|attribute| value(config, attribute))
    };
    let mut chosen: Vec<Config> = configs.iter().copied().filter(matches).collect();
    chosen.sort_by_key(|config| (config.preference(), value(config, X_VISUAL_TYPE)));
    chosen
}

/// Turns the list of `glXChooseVisual`, which has other defaults, into one for [`choose`].
pub fn from_visual_list(list: &[(i32, i32)]) -> Vec<(i32, i32)> {
    let given = list.iter().map(|&pair| if pair.0 == RGBA { (RENDER_TYPE, RGBA_BIT) } else { pair });
    [(RENDER_TYPE, COLOR_INDEX_BIT), (DOUBLEBUFFER, 0)].into_iter().chain(given).collect()
}
