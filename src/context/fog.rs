//! Fog and the colour sum (OpenGL 1.5, sections 3.9 and 3.10).

use super::clamping::clamp_color;
use super::{Context, Dirty};
use crate::fragment::{Fog, FogDistance, FogMode};
use crate::gl::{self, Error, GLenum, Params, Result, Tokens, Value};

const MODES: Tokens<FogMode> = Tokens::new(
    "the fog mode is unknown",
    &[(gl::LINEAR, FogMode::Linear), (gl::EXP, FogMode::Exp), (gl::EXP2, FogMode::Exp2)],
);
const SOURCES: Tokens<bool> =
    Tokens::new("the source of the fog coordinate is unknown", &[(gl::FRAGMENT_DEPTH, false), (gl::FOG_COORD, true)]);
const DISTANCES: Tokens<FogDistance> = Tokens::new(
    "the fog distance is unknown",
    &[
        (gl::EYE_PLANE_ABSOLUTE_NV, FogDistance::EyePlaneAbsolute),
        (gl::EYE_PLANE, FogDistance::EyePlane),
        (gl::EYE_RADIAL_NV, FogDistance::EyeRadial),
    ],
);

#[derive(Clone, Copy, PartialEq)]
pub struct FogState {
    pub enabled: bool,
    pub color_sum: bool,
    pub uses_coordinate: bool,
    pub equation: Fog,
}

impl Default for FogState {
    fn default() -> FogState {
        let equation = Fog {
            mode: FogMode::Exp,
            distance: FogDistance::EyePlaneAbsolute,
            density: 1.0,
            start: 0.0,
            end: 1.0,
            color: [0.0; 4],
            index: 0.0,
        };
        FogState { enabled: false, color_sum: false, uses_coordinate: false, equation }
    }
}

impl FogState {
    /// The fog that fragments get.
    pub fn snapshot(&self, clamps: bool) -> Option<Fog> {
        let distance = if self.uses_coordinate { FogDistance::Coordinate } else { self.equation.distance };
        self.enabled.then_some(Fog { distance, color: clamp_color(self.equation.color, clamps), ..self.equation })
    }
}

impl Context {
    /// gl: `Fog{i,f}{,v}`
    pub fn set_fog(&mut self, pname: GLenum, params: Params) -> Result {
        let mut fog = self.fog;
        match pname {
            gl::FOG_MODE => fog.equation.mode = MODES.parse(params.token())?,
            gl::FOG_DISTANCE_MODE_NV => fog.equation.distance = DISTANCES.parse(params.token())?,
            gl::FOG_DENSITY => fog.equation.density = gl::non_negative(params.float())?,
            gl::FOG_START => fog.equation.start = params.float(),
            gl::FOG_END => fog.equation.end = params.float(),
            gl::FOG_INDEX => fog.equation.index = params.float(),
            gl::FOG_COLOR => fog.equation.color = params.rgba(),
            gl::FOG_COORD_SRC => fog.uses_coordinate = SOURCES.parse(params.token())?,
            _ => return Err(Error::InvalidEnum("the parameter is unknown")),
        }
        self.dirty.set(&mut self.fog, fog, Dirty::FRAGMENT);
        Ok(())
    }

    pub(super) fn fog_value(&mut self, pname: GLenum) -> Option<Value> {
        let fog = &self.fog.equation;
        Some(match pname {
            gl::FOG_MODE => MODES.token(fog.mode).into(),
            gl::FOG_DISTANCE_MODE_NV => DISTANCES.token(fog.distance).into(),
            gl::FOG_DENSITY => fog.density.into(),
            gl::FOG_START => fog.start.into(),
            gl::FOG_END => fog.end.into(),
            gl::FOG_INDEX => fog.index.into(),
            gl::FOG_COLOR => self.queried_color(fog.color),
            gl::FOG_COORD_SRC => SOURCES.token(self.fog.uses_coordinate).into(),
            _ => return None,
        })
    }
}
