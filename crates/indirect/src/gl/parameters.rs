//! The commands such as `glLightfv`, which carry as many values as their `pname` has.

use crate::library::gl_tokens::*;
use crate::wire::{Reader, Result};
use bytemuck::Pod;

/// A group of commands with the same parameter names.
#[derive(Clone, Copy)]
pub enum Family {
    Fog,
    Light,
    LightModel,
    Material,
    PointParameter,
    TexEnv,
    TexGen,
    TexParameter,
}

const MOST_VALUES: usize = 4;

/// None for a name that the version and the extensions served do not give to the family.
fn value_count(family: Family, pname: u32) -> Option<usize> {
    use Family::*;
    Some(match (family, pname) {
        (Fog, FOG_COLOR) => 4,
        (Fog, FOG_INDEX..=FOG_MODE | FOG_COORDINATE_SOURCE) => 1,
        (Light, AMBIENT..=POSITION) => 4,
        (Light, SPOT_DIRECTION) => 3,
        (Light, SPOT_EXPONENT..=QUADRATIC_ATTENUATION) => 1,
        (LightModel, LIGHT_MODEL_AMBIENT) => 4,
        (LightModel, LIGHT_MODEL_LOCAL_VIEWER | LIGHT_MODEL_TWO_SIDE | LIGHT_MODEL_COLOR_CONTROL) => 1,
        (Material, AMBIENT..=SPECULAR | EMISSION | AMBIENT_AND_DIFFUSE) => 4,
        (Material, COLOR_INDEXES) => 3,
        (Material, SHININESS) => 1,
        (PointParameter, POINT_DISTANCE_ATTENUATION) => 3,
        (PointParameter, POINT_SIZE_MIN..=POINT_FADE_THRESHOLD_SIZE) => 1,
        (TexEnv, TEXTURE_ENV_COLOR) => 4,
        (TexEnv, TEXTURE_ENV_MODE | TEXTURE_LOD_BIAS | COORD_REPLACE_ARB | COMBINE_RGB..=RGB_SCALE | ALPHA_SCALE) => 1,
        (TexEnv, SOURCE0_RGB..=SOURCE2_RGB | SOURCE0_ALPHA..=SOURCE2_ALPHA) => 1,
        (TexEnv, OPERAND0_RGB..=OPERAND2_RGB | OPERAND0_ALPHA..=OPERAND2_ALPHA) => 1,
        (TexGen, OBJECT_PLANE | EYE_PLANE) => 4,
        (TexGen, TEXTURE_GEN_MODE) => 1,
        (TexParameter, TEXTURE_BORDER_COLOR) => 4,
        (TexParameter, TEXTURE_MAG_FILTER..=TEXTURE_WRAP_T | TEXTURE_WRAP_R | TEXTURE_PRIORITY) => 1,
        (TexParameter, TEXTURE_MIN_LOD..=TEXTURE_MAX_LEVEL | TEXTURE_LOD_BIAS | GENERATE_MIPMAP) => 1,
        (TexParameter, DEPTH_TEXTURE_MODE..=TEXTURE_COMPARE_FUNC | TEXTURE_MAX_ANISOTROPY_EXT) => 1,
        _ => return None,
    })
}

/// Reads the values of `pname`. An unknown name is replaced by one that GL refuses, whatever else the library knows.
/// Some clients send four values for every name, so up to four are let pass.
pub fn read<T: Pod>(reader: &mut Reader, family: Family, pname: &mut u32) -> Result<[T; MOST_VALUES]> {
    let needed = value_count(family, *pname).unwrap_or_else(|| {
        *pname = NONE;
        0
    });
    let sent = reader.rest().len() / size_of::<T>();
    let mut values = [T::zeroed(); MOST_VALUES];
    for value in &mut values[..sent.clamp(needed, MOST_VALUES)] {
        *value = reader.read()?;
    }
    Ok(values)
}
