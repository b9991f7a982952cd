//! The values of commands such as `glFog` and `glTexParameter`, which come as one or several integers or floats.

use super::{ClientPtr, Error, GLenum, Result};
use crate::gl;

/// A copy of a command's `param` or `params`. Values that were not given are zero: like Mesa, and unlike the
/// specification, we take `glMaterialf(face, GL_AMBIENT, red)` for a whole colour.
#[derive(Clone, Copy, Debug)]
pub struct Params {
    values: [f64; 4],
    integers: bool,
}

impl Params {
    pub fn scalar(value: f64, integers: bool) -> Params {
        Params { values: [value, 0.0, 0.0, 0.0], integers }
    }

    /// Reads as many values as `pname` has.
    pub fn read(pname: GLenum, pointer: ClientPtr) -> Result<Params> {
        let mut values = [0.0; 4];
        for (at, value) in values.iter_mut().enumerate().take(Params::count(pname)) {
            let read = match pointer.element() {
                gl::INT => pointer.read::<i32>(at).map(f64::from),
                gl::FLOAT => pointer.read::<f32>(at).map(f64::from),
                _ => pointer.read(at),
            };
            *value = read.ok_or(Error::InvalidValue("the pointer to the values is null"))?;
        }
        Ok(Params { values, integers: pointer.element() == gl::INT })
    }

    pub fn float(&self) -> f32 {
        self.values[0] as f32
    }

    /// The first value, rounded to nearest.
    pub fn int(&self) -> i32 {
        (self.values[0] + 0.5_f64.copysign(self.values[0])) as i32
    }

    pub fn token(&self) -> GLenum {
        self.values[0] as i64 as GLenum
    }

    pub fn boolean(&self) -> bool {
        self.values[0] != 0.0
    }

    pub fn floats(&self) -> [f32; 4] {
        self.values.map(|value| value as f32)
    }

    /// The values, with integers mapped to [-1, 1]. It does not clamp.
    pub fn rgba(&self) -> [f32; 4] {
        let normalized = |c| ((2.0 * c + 1.0) / f64::from(u32::MAX)) as f32;
        if self.integers { self.values.map(normalized) } else { self.floats() }
    }

    /// How many values `pname` has.
    pub fn count(pname: GLenum) -> usize {
        match pname {
            gl::AMBIENT | gl::DIFFUSE | gl::SPECULAR | gl::EMISSION | gl::AMBIENT_AND_DIFFUSE | gl::POSITION => 4,
            gl::LIGHT_MODEL_AMBIENT | gl::FOG_COLOR | gl::TEXTURE_ENV_COLOR | gl::TEXTURE_BORDER_COLOR => 4,
            gl::OBJECT_PLANE | gl::EYE_PLANE => 4,
            gl::SPOT_DIRECTION | gl::COLOR_INDEXES | gl::POINT_DISTANCE_ATTENUATION => 3,
            _ => 1,
        }
    }
}
