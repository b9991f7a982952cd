//! The one lookup behind `glGetBooleanv`, `glGetIntegerv`, `glGetFloatv` and `glGetDoublev`.

use super::Context;
use crate::gl::{self, GLenum, Result, Value};

/// The table of each topic, those that programs ask most often first.
const TOPICS: [fn(&mut Context, GLenum) -> Option<Value>; 14] = [
    Context::transform_value,
    |context, pname| context.textures.value(pname),
    Context::geometry_value,
    Context::per_fragment_value,
    Context::rasterization_value,
    Context::pixel_value,
    Context::framebuffer_value,
    Context::lighting_value,
    Context::fog_value,
    Context::list_value,
    Context::attrib_value,
    Context::hint_value,
    Context::debug_value,
    Context::mode_value,
];

impl Context {
    /// gl: `Get{Boolean,Integer,Float,Double}v`
    pub fn get(&mut self, pname: GLenum) -> Result<Value> {
        let value = TOPICS.iter().find_map(|topic| topic(self, pname));
        value.map_or_else(|| self.is_enabled(pname).map(Value::from), Ok)
    }

    fn mode_value(&mut self, pname: GLenum) -> Option<Value> {
        match pname {
            gl::RGBA_MODE => Some((!self.index_mode).into()),
            gl::INDEX_MODE => Some(self.index_mode.into()),
            gl::SAMPLE_BUFFERS | gl::SAMPLES => Some(0.into()),
            _ => None,
        }
    }
}
