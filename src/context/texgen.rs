//! Texture coordinate generation (OpenGL 1.5, section 2.11.4).

use super::{Context, Dirty};
use crate::fragment::TEXTURE_UNITS;
use crate::gl::{self, Error, GLenum, Params, Result, Tokens, Value, require};
use crate::math::{Mat4, Vec4};
use crate::vertex::{TexCoords, TexGen};
use std::array::from_fn;

#[derive(Clone, Copy, PartialEq)]
enum TexGenMode {
    ObjectLinear,
    EyeLinear,
    SphereMap,
    ReflectionMap,
    NormalMap,
}

const MODES: Tokens<TexGenMode> = Tokens::new(
    "the mode of generation is unknown",
    &[
        (gl::OBJECT_LINEAR, TexGenMode::ObjectLinear),
        (gl::EYE_LINEAR, TexGenMode::EyeLinear),
        (gl::SPHERE_MAP, TexGenMode::SphereMap),
        (gl::REFLECTION_MAP, TexGenMode::ReflectionMap),
        (gl::NORMAL_MAP, TexGenMode::NormalMap),
    ],
);

#[derive(Clone, Copy, PartialEq)]
struct Generator {
    mode: TexGenMode,
    object_plane: Vec4,
    eye_plane: Vec4,
}

/// By unit, then by coordinate.
#[derive(Clone, PartialEq)]
pub struct TexGenState {
    generators: [[Generator; 4]; TEXTURE_UNITS],
    pub enabled: [[bool; 4]; TEXTURE_UNITS],
}

impl Default for TexGenState {
    fn default() -> TexGenState {
        let generator = |coordinate| {
            let plane = from_fn(|at| f32::from(at == coordinate && at < 2));
            Generator { mode: TexGenMode::EyeLinear, object_plane: plane, eye_plane: plane }
        };
        TexGenState { generators: [from_fn(generator); TEXTURE_UNITS], enabled: Default::default() }
    }
}

impl TexGenState {
    /// The object plane and the eye plane of one coordinate.
    pub fn planes(&self, unit: usize, coordinate: usize) -> [Vec4; 2] {
        let generator = &self.generators[unit][coordinate];
        [generator.object_plane, generator.eye_plane]
    }
}

impl Context {
    /// Whether the texture coordinates of `unit` reach the rasterizer as they are given.
    pub(super) fn passes_tex_coords(&self, unit: usize) -> bool {
        self.texgen.enabled[unit] == [false; 4] && *self.transform.texture_matrix(unit) == Mat4::IDENTITY
    }

    pub(super) fn tex_coords(&self, unit: usize) -> TexCoords {
        let generate = from_fn(|coordinate| {
            let generator = &self.texgen.generators[unit][coordinate];
            self.texgen.enabled[unit][coordinate].then_some(match generator.mode {
                TexGenMode::ObjectLinear => TexGen::ObjectLinear(generator.object_plane),
                TexGenMode::EyeLinear => TexGen::EyeLinear(generator.eye_plane),
                TexGenMode::SphereMap => TexGen::SphereMap,
                TexGenMode::ReflectionMap => TexGen::ReflectionMap,
                TexGenMode::NormalMap => TexGen::NormalMap,
            })
        });
        TexCoords { unit, generate, matrix: *self.transform.texture_matrix(unit) }
    }

    /// gl: `TexGen{i,f,d}{,v}`
    pub fn tex_gen(&mut self, coord: GLenum, pname: GLenum, params: Params) -> Result {
        self.textures.require_coordinates()?;
        let coordinate = gl::numbered(coord, gl::S, 4, "the coordinate is not S, T, R or Q")?;
        let place = &mut self.texgen.generators[self.textures.active][coordinate];
        let mut generator = *place;
        match pname {
            gl::TEXTURE_GEN_MODE => generator.mode = MODES.parse(params.token())?,
            gl::OBJECT_PLANE => generator.object_plane = params.floats(),
            gl::EYE_PLANE => generator.eye_plane = self.transform.eye_plane(params.floats()),
            _ => return Err(Error::InvalidEnum("coordinate generation has no such parameter")),
        }
        let coordinates = match generator.mode {
            TexGenMode::SphereMap => 2,
            TexGenMode::ReflectionMap | TexGenMode::NormalMap => 3,
            TexGenMode::ObjectLinear | TexGenMode::EyeLinear => 4,
        };
        require(coordinate < coordinates, Error::InvalidEnum("the mode does not generate this coordinate"))?;
        self.dirty.set(place, generator, Dirty::TEX_COORDS);
        Ok(())
    }

    /// gl: `GetTexGen{i,f,d}v`
    pub fn get_tex_gen(&mut self, coord: GLenum, pname: GLenum) -> Result<Value> {
        self.textures.require_coordinates()?;
        let generator = &self.texgen.generators[self.textures.active]
            [gl::numbered(coord, gl::S, 4, "the coordinate is not S, T, R or Q")?];
        match pname {
            gl::TEXTURE_GEN_MODE => Ok(MODES.token(generator.mode).into()),
            gl::OBJECT_PLANE => Ok(generator.object_plane.into()),
            gl::EYE_PLANE => Ok(generator.eye_plane.into()),
            _ => Err(Error::InvalidEnum("coordinate generation has no such parameter")),
        }
    }
}
