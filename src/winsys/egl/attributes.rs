//! The attributes of EGL configs, and choosing by them: section 3.4 of EGL 1.5.

use super::tokens::*;
use super::{EglError, InitializedDisplay, Result, require};
use crate::image::MAX_SIZE;
use crate::winsys::MAX_INTERVAL;
use crate::winsys::choose::MatchRule::{AtLeast, Depth, Exact, Ignored, Mask, Samples};
use crate::winsys::choose::{Criterion, DONT_CARE, SelectionCriteria, lookup};
use crate::winsys::config::Config;
use crate::winsys::context_object::report_es_request;
use crate::winsys::x11::drawable::{DrawableKind, XDrawable};

/// Table 3.4 of EGL 1.5, but for the rules on swap intervals and native rendering. Programs ask for the values that Mesa
/// has there, and every config can do what those promise.
const CRITERIA: &[Criterion] = &[
    (ALPHA_MASK_SIZE, AtLeast, 0),
    (ALPHA_SIZE, AtLeast, 0),
    (BIND_TO_TEXTURE_RGB, Exact, DONT_CARE),
    (BIND_TO_TEXTURE_RGBA, Exact, DONT_CARE),
    (BLUE_SIZE, AtLeast, 0),
    (BUFFER_SIZE, AtLeast, 0),
    (COLOR_BUFFER_TYPE, Exact, RGB_BUFFER),
    (COLOR_COMPONENT_TYPE_EXT, Exact, COLOR_COMPONENT_TYPE_FIXED_EXT),
    (CONFIG_CAVEAT, Exact, DONT_CARE),
    (CONFIG_ID, Exact, DONT_CARE),
    (CONFORMANT, Mask, 0),
    (DEPTH_SIZE, Depth, 0),
    (GREEN_SIZE, AtLeast, 0),
    (LEVEL, Exact, 0),
    (LUMINANCE_SIZE, AtLeast, 0),
    (MATCH_NATIVE_PIXMAP, Ignored, 0),
    (MAX_PBUFFER_HEIGHT, Ignored, 0),
    (MAX_PBUFFER_PIXELS, Ignored, 0),
    (MAX_PBUFFER_WIDTH, Ignored, 0),
    (MAX_SWAP_INTERVAL, AtLeast, 0),
    (MIN_SWAP_INTERVAL, Ignored, 0),
    (NATIVE_RENDERABLE, Ignored, 0),
    (NATIVE_VISUAL_ID, Ignored, 0),
    (NATIVE_VISUAL_TYPE, Exact, DONT_CARE),
    (RED_SIZE, AtLeast, 0),
    (RENDERABLE_TYPE, Mask, OPENGL_ES_BIT),
    (SAMPLE_BUFFERS, Samples, 0),
    (SAMPLES, Samples, 0),
    (STENCIL_SIZE, AtLeast, 0),
    (SURFACE_TYPE, Mask, WINDOW_BIT),
    (TRANSPARENT_BLUE_VALUE, Ignored, 0),
    (TRANSPARENT_GREEN_VALUE, Ignored, 0),
    (TRANSPARENT_RED_VALUE, Ignored, 0),
    (TRANSPARENT_TYPE, Exact, NONE),
];

/// None for a token that is no attribute.
pub fn value(config: &Config, attribute: i32) -> Option<i32> {
    Some(match attribute {
        CONFIG_ID => config.id,
        BUFFER_SIZE => config.buffer_bits(),
        RED_SIZE | GREEN_SIZE | BLUE_SIZE => config.color_bits(),
        ALPHA_SIZE => config.alpha_bits(),
        DEPTH_SIZE => config.depth_bits(),
        STENCIL_SIZE => config.stencil_bits(),
        COLOR_BUFFER_TYPE => RGB_BUFFER,
        COLOR_COMPONENT_TYPE_EXT => COLOR_COMPONENT_TYPE_FIXED_EXT,
        SAMPLE_BUFFERS => (config.buffers.samples > 0).into(),
        SAMPLES => config.buffers.samples as i32,
        CONFIG_CAVEAT | TRANSPARENT_TYPE => NONE,
        CONFORMANT | RENDERABLE_TYPE => OPENGL_BIT,
        MAX_PBUFFER_WIDTH | MAX_PBUFFER_HEIGHT => MAX_SIZE as i32,
        MAX_PBUFFER_PIXELS => (MAX_SIZE * MAX_SIZE) as i32,
        MAX_SWAP_INTERVAL => MAX_INTERVAL as i32,
        NATIVE_RENDERABLE => config.visual.is_some().into(),
        NATIVE_VISUAL_ID => config.visual.map_or(0, |visual| visual.id as i32),
        NATIVE_VISUAL_TYPE => config.visual.map_or(NONE, |visual| visual.class as i32),
        SURFACE_TYPE => {
            PBUFFER_BIT | SWAP_BEHAVIOR_PRESERVED_BIT | config.visual.map_or(0, |_| WINDOW_BIT | PIXMAP_BIT)
        }
        ALPHA_MASK_SIZE | BIND_TO_TEXTURE_RGB | BIND_TO_TEXTURE_RGBA | LEVEL | LUMINANCE_SIZE | MIN_SWAP_INTERVAL => 0,
        TRANSPARENT_RED_VALUE | TRANSPARENT_GREEN_VALUE | TRANSPARENT_BLUE_VALUE => 0,
        _ => return None,
    })
}

fn is_valid(attribute: i32, wanted: i32) -> bool {
    let Some(&(_, rule, _)) = CRITERIA.iter().find(|criterion| criterion.0 == attribute) else { return false };
    match attribute {
        LEVEL | MATCH_NATIVE_PIXMAP => wanted != DONT_CARE,
        _ if wanted == DONT_CARE => true,
        BIND_TO_TEXTURE_RGB | BIND_TO_TEXTURE_RGBA | NATIVE_RENDERABLE => matches!(wanted, 0 | 1),
        COLOR_BUFFER_TYPE => matches!(wanted, RGB_BUFFER | LUMINANCE_BUFFER),
        CONFIG_CAVEAT => matches!(wanted, NONE | SLOW_CONFIG | NON_CONFORMANT_CONFIG),
        TRANSPARENT_TYPE => matches!(wanted, NONE | TRANSPARENT_RGB),
        _ => !matches!(rule, AtLeast | Depth) || wanted >= 0,
    }
}

impl InitializedDisplay {
    /// The configs that match, best first.
    pub fn choose(&self, list: &[(i32, i32)]) -> Result<Vec<Config>> {
        require(list.iter().all(|&(attribute, wanted)| is_valid(attribute, wanted)), EglError::Attribute)?;
        if let Some(id) = lookup(list, CONFIG_ID).filter(|&id| id != DONT_CARE) {
            return Ok(self.configs.iter().copied().filter(|config| config.id == id).collect());
        }
        let apis = lookup(list, RENDERABLE_TYPE).filter(|&apis| apis != DONT_CARE);
        if apis.is_some_and(|apis| apis & (OPENGL_ES2_BIT | OPENGL_ES3_BIT) != 0) {
            report_es_request();
        }
        // OpenGL ES 1 is what a list asks for by default, and programs for desktop OpenGL leave it so, or even spell it
        // out as xscreensaver does. A program that does mean ES is refused when it binds the API.
        let lenient = |config: &Config, attribute| match attribute {
            RENDERABLE_TYPE | CONFORMANT => Some(OPENGL_BIT | OPENGL_ES_BIT),
            // Section 3.4.1.1 ignores the type of visual where there are no visuals.
            NATIVE_VISUAL_TYPE if config.visual.is_none() => lookup(list, attribute),
            _ => value(config, attribute),
        };
        let pixmap = lookup(list, MATCH_NATIVE_PIXMAP).filter(|&pixmap| pixmap != NONE);
        let fits_pixmap = |config: &Config| {
            pixmap.is_none_or(|id| {
                self.client()
                    .is_some_and(|client| XDrawable::new(client, id as u32, DrawableKind::Pixmap, config).is_ok())
            })
        };
        let criteria = SelectionCriteria::new(CRITERIA, list);
        let matches = |config: &Config| criteria.are_met(|attribute| lenient(config, attribute)) && fits_pixmap(config);
        let mut chosen: Vec<Config> = self.configs.iter().copied().filter(matches).collect();
        chosen.sort_by_key(Config::preference);
        Ok(chosen)
    }
}
