//! The attributes of GLX configs, and choosing by them: sections 3.3.3 and 3.4.1 of GLX 1.4.

use super::tokens::*;
use crate::image::MAX_SIZE;
use crate::winsys::choose::Rule::{AtLeast, Exact, Ignored, Mask, Samples};
use crate::winsys::choose::{Criterion, DONT_CARE, Wishes, lookup};
use crate::winsys::config::Config;

const COLOR_CHANNELS: [i32; 4] = [RED_SIZE, GREEN_SIZE, BLUE_SIZE, ALPHA_SIZE];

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
    (DEPTH_SIZE, AtLeast, 0),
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
    (TRANSPARENT_INDEX_VALUE, Ignored, 0),
    (TRANSPARENT_RED_VALUE, Ignored, 0),
    (TRANSPARENT_GREEN_VALUE, Ignored, 0),
    (TRANSPARENT_BLUE_VALUE, Ignored, 0),
    (TRANSPARENT_ALPHA_VALUE, Ignored, 0),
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
        LEVEL | STEREO | SAMPLE_BUFFERS | SAMPLES | TRANSPARENT_INDEX_VALUE..=TRANSPARENT_ALPHA_VALUE => 0,
        OPTIMAL_PBUFFER_WIDTH_SGIX | OPTIMAL_PBUFFER_HEIGHT_SGIX => 0,
        _ => return None,
    })
}

/// The configs that match, best first. Emulated index mode is only for a program that asks for index mode.
pub fn choose(configs: &[Config], list: &[(i32, i32)]) -> Vec<Config> {
    if let Some(id) = lookup(list, FBCONFIG_ID).filter(|&id| id != DONT_CARE) {
        return configs.iter().copied().filter(|config| config.id == id).collect();
    }
    // An attribute of an extension that we lack does no harm unless it asks for something.
    let is_unknown = |attribute| configs.first().is_some_and(|config| value(config, attribute).is_none());
    if list.iter().any(|&(attribute, wanted)| is_unknown(attribute) && ![0, DONT_CARE].contains(&wanted)) {
        return Vec::new();
    }
    let wants_index = lookup(list, RENDER_TYPE) == Some(COLOR_INDEX_BIT);
    let applies = |pair: &(i32, i32)| !(wants_index && COLOR_CHANNELS.contains(&pair.0));
    let wishes = Wishes::new(CRITERIA, &Vec::from_iter(list.iter().copied().filter(applies)));
    let matches = |config: &Config| (wants_index || !config.emulates_index()) && wishes.are_met(|a| value(config, a));
    let mut chosen: Vec<Config> = configs.iter().copied().filter(matches).collect();
    chosen.sort_by_key(|config| (config.preference(), value(config, X_VISUAL_TYPE)));
    chosen
}

/// Turns the list of `glXChooseVisual`, whose booleans have no values, into one for [`choose`].
pub fn from_visual_list(mut list: impl Iterator<Item = i32>) -> Vec<(i32, i32)> {
    let mut pairs = vec![(RENDER_TYPE, COLOR_INDEX_BIT), (DOUBLEBUFFER, 0)];
    while let Some(attribute) = list.next().filter(|&attribute| attribute != 0) {
        pairs.push(match attribute {
            RGBA => (RENDER_TYPE, RGBA_BIT),
            USE_GL | DOUBLEBUFFER | STEREO => (attribute, 1),
            _ => (attribute, list.next().unwrap_or(0)),
        });
    }
    pairs
}
