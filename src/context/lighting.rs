//! Lights, the lighting model and colour material (OpenGL 1.5, section 2.14). Materials are vertex attributes.

use super::immediate::material_attributes;
use super::{Context, Dirty};
use crate::gl::{self, Error, GLenum, Params, Result, Tokens, Value, require};
use crate::math::Vec4;
use crate::vertex::{AttributeSet, LIGHTS, Light, Lighting};

const MAX_SPOT_EXPONENT: f32 = 128.0;

const COLOR_CONTROLS: Tokens<bool> =
    Tokens::new("the colour control is unknown", &[(gl::SINGLE_COLOR, false), (gl::SEPARATE_SPECULAR_COLOR, true)]);

#[derive(Clone, Copy, PartialEq)]
struct LightModel {
    ambient: Vec4,
    local_viewer: bool,
    two_side: bool,
    separate_specular: bool,
}

/// The arguments of `glColorMaterial`, and the attributes that they name.
#[derive(Clone, Copy, PartialEq)]
struct ColorMaterial {
    face: GLenum,
    mode: GLenum,
    attributes: AttributeSet,
}

impl ColorMaterial {
    fn new(face: GLenum, mode: GLenum) -> Result<ColorMaterial> {
        require(
            !matches!(mode, gl::SHININESS | gl::COLOR_INDEXES),
            Error::InvalidEnum("this property cannot follow the colour"),
        )?;
        Ok(ColorMaterial { face, mode, attributes: material_attributes(face, mode)? })
    }
}

#[derive(Clone, PartialEq)]
pub struct LightingState {
    pub enabled: bool,
    pub lights_enabled: [bool; LIGHTS],
    pub color_material_enabled: bool,
    lights: [Light; LIGHTS],
    model: LightModel,
    color_material: ColorMaterial,
}

impl Default for LightingState {
    fn default() -> LightingState {
        const BLACK: Vec4 = [0.0, 0.0, 0.0, 1.0];
        let light = |number| {
            let color = if number == 0 { [1.0; 4] } else { BLACK };
            Light {
                ambient: BLACK,
                diffuse: color,
                specular: color,
                position: [0.0, 0.0, 1.0, 0.0],
                spot_direction: [0.0, 0.0, -1.0],
                spot_exponent: 0.0,
                spot_cutoff: 180.0,
                attenuation: [1.0, 0.0, 0.0],
            }
        };
        LightingState {
            enabled: false,
            lights_enabled: [false; LIGHTS],
            color_material_enabled: false,
            lights: std::array::from_fn(light),
            model: LightModel {
                ambient: [0.2, 0.2, 0.2, 1.0],
                local_viewer: false,
                two_side: false,
                separate_specular: false,
            },
            color_material: ColorMaterial::new(gl::FRONT_AND_BACK, gl::AMBIENT_AND_DIFFUSE).expect("valid tokens"),
        }
    }
}

impl LightingState {
    /// The material attributes that follow the current colour.
    #[inline]
    pub fn tracked(&self) -> AttributeSet {
        if self.color_material_enabled { self.color_material.attributes } else { AttributeSet::default() }
    }

    pub fn light(&self, number: usize) -> &Light {
        &self.lights[number]
    }

    /// The ambient colour of the scene.
    pub fn ambient(&self) -> Vec4 {
        self.model.ambient
    }

    pub fn is_two_sided(&self) -> bool {
        self.model.two_side
    }

    pub fn separate_specular(&self) -> bool {
        self.model.separate_specular
    }

    pub fn snapshot(&self) -> Lighting {
        let LightModel { ambient, local_viewer, two_side, separate_specular } = self.model;
        let lights = self.lights.iter().zip(self.lights_enabled).filter_map(|(light, on)| on.then_some(*light));
        let color_material = self.tracked();
        Lighting { lights: lights.collect(), ambient, local_viewer, two_side, separate_specular, color_material }
    }
}

impl Context {
    /// Makes a change that may alter which materials follow the colour.
    pub(super) fn retrack_color(&mut self, change: impl FnOnce(&mut Context)) {
        self.apply_color_material();
        change(self);
        self.apply_color_material();
    }

    /// gl: `Light{i,f}{,v}`
    pub fn light(&mut self, light: GLenum, pname: GLenum, params: Params) -> Result {
        let place = &mut self.lighting.lights[gl::numbered(light, gl::LIGHT0, LIGHTS, "there is no such light")?];
        let mut light = *place;
        let value = params.float();
        match pname {
            gl::AMBIENT => light.ambient = params.rgba(),
            gl::DIFFUSE => light.diffuse = params.rgba(),
            gl::SPECULAR => light.specular = params.rgba(),
            gl::POSITION => light.position = self.transform.modelview().transform(params.floats()),
            gl::SPOT_DIRECTION => {
                let [x, y, z, _] = self.transform.modelview().transform(params.floats());
                light.spot_direction = [x, y, z];
            }
            gl::SPOT_EXPONENT => {
                require(
                    (0.0..=MAX_SPOT_EXPONENT).contains(&value),
                    Error::InvalidValue("the exponent is outside 0 to 128"),
                )?;
                light.spot_exponent = value;
            }
            gl::SPOT_CUTOFF => {
                require(
                    (0.0..=90.0).contains(&value) || value == 180.0,
                    Error::InvalidValue("the cutoff is neither 0 to 90 nor 180"),
                )?;
                light.spot_cutoff = value;
            }
            _ => light.attenuation[attenuation_term(pname)?] = value,
        }
        light.attenuation.into_iter().try_for_each(|term| gl::non_negative(term).map(drop))?;
        self.dirty.set(place, light, Dirty::LIGHTING);
        Ok(())
    }

    /// gl: `GetLight{i,f}v`
    pub fn get_light(&mut self, light: GLenum, pname: GLenum) -> Result<Value> {
        let light = &self.lighting.lights[gl::numbered(light, gl::LIGHT0, LIGHTS, "there is no such light")?];
        Ok(match pname {
            gl::AMBIENT => Value::normalized(light.ambient),
            gl::DIFFUSE => Value::normalized(light.diffuse),
            gl::SPECULAR => Value::normalized(light.specular),
            gl::POSITION => light.position.into(),
            gl::SPOT_DIRECTION => light.spot_direction.into(),
            gl::SPOT_EXPONENT => light.spot_exponent.into(),
            gl::SPOT_CUTOFF => light.spot_cutoff.into(),
            _ => light.attenuation[attenuation_term(pname)?].into(),
        })
    }

    /// gl: `LightModel{i,f}{,v}`
    pub fn light_model(&mut self, pname: GLenum, params: Params) -> Result {
        let mut model = self.lighting.model;
        match pname {
            gl::LIGHT_MODEL_AMBIENT => model.ambient = params.rgba(),
            gl::LIGHT_MODEL_LOCAL_VIEWER => model.local_viewer = params.boolean(),
            gl::LIGHT_MODEL_TWO_SIDE => model.two_side = params.boolean(),
            gl::LIGHT_MODEL_COLOR_CONTROL => model.separate_specular = COLOR_CONTROLS.parse(params.token())?,
            _ => return Err(Error::InvalidEnum("the light model has no such parameter")),
        }
        self.dirty.set(&mut self.lighting.model, model, Dirty::LIGHTING);
        Ok(())
    }

    /// gl: `ColorMaterial`
    pub fn color_material(&mut self, face: GLenum, mode: GLenum) -> Result {
        let tracking = ColorMaterial::new(face, mode)?;
        if tracking != self.lighting.color_material {
            self.retrack_color(|context| context.lighting.color_material = tracking);
            self.mark(Dirty::LIGHTING);
        }
        Ok(())
    }

    pub(super) fn lighting_value(&mut self, pname: GLenum) -> Option<Value> {
        let LightingState { model, color_material, .. } = &self.lighting;
        Some(match pname {
            gl::LIGHT_MODEL_AMBIENT => Value::normalized(model.ambient),
            gl::LIGHT_MODEL_LOCAL_VIEWER => model.local_viewer.into(),
            gl::LIGHT_MODEL_TWO_SIDE => model.two_side.into(),
            gl::LIGHT_MODEL_COLOR_CONTROL => COLOR_CONTROLS.token(model.separate_specular).into(),
            gl::COLOR_MATERIAL_FACE => color_material.face.into(),
            gl::COLOR_MATERIAL_PARAMETER => color_material.mode.into(),
            gl::MAX_LIGHTS => LIGHTS.into(),
            _ => return None,
        })
    }
}

fn attenuation_term(pname: GLenum) -> Result<usize> {
    gl::numbered(pname, gl::CONSTANT_ATTENUATION, 3, "a light has no such parameter")
}
