//! The one lookup behind `glGetBooleanv`, `glGetIntegerv`, `glGetFloatv` and `glGetDoublev`.

use super::Context;
use crate::gl::{self, GLenum, Result, Value};

/// The table of each topic, those that programs ask most often first.
const TOPICS: [fn(&mut Context, GLenum) -> Option<Value>; 15] = [
    Context::transform_value,
    |context, pname| context.textures.value(pname),
    Context::geometry_value,
    Context::per_fragment_value,
    |context, pname| context.raster.value(pname),
    |context, pname| context.pixels.value(pname),
    Context::framebuffer_value,
    Context::lighting_value,
    Context::fog_value,
    Context::program_value,
    Context::list_value,
    |context, pname| context.attribs.value(pname),
    |context, pname| context.hints.value(pname),
    Context::debug_value,
    |_, pname| (pname == gl::MAX_SERVER_WAIT_TIMEOUT).then(|| 0.into()),
];

impl Context {
    /// gl: `Get{Boolean,Integer,Integer64,Float,Double}v`
    pub fn get(&mut self, pname: GLenum) -> Result<Value> {
        if matches!(
            pname,
            gl::CURRENT_TEXTURE_COORDS
                | gl::CURRENT_RASTER_TEXTURE_COORDS
                | gl::TEXTURE_MATRIX
                | gl::TRANSPOSE_TEXTURE_MATRIX
                | gl::TEXTURE_STACK_DEPTH
        ) {
            self.textures.require_coordinates()?;
        }
        let value = TOPICS.iter().find_map(|topic| topic(self, pname));
        value.map_or_else(|| self.is_enabled(pname).map(Value::from), Ok)
    }
}
