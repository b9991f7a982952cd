//! The current value of every attribute, and the commands that set and read the materials among them.

use crate::context::Context;
use crate::gl::{self, Error, GLenum, Params, Result, Value, require};
use crate::math::Vec4;
use crate::vertex::fetch::{AttributeValues, DEFAULT};
use crate::vertex::{Attribute, AttributeSet, Material};

/// The largest specular exponent.
pub const MAX_SHININESS: f32 = 128.0;

pub(super) const ALL: AttributeSet = AttributeSet((1 << Attribute::COUNT) - 1);
pub(super) const MATERIALS: AttributeSet =
    AttributeSet(ALL.0 & !0 << Attribute::material(false, Material::Ambient).index());

#[derive(Clone)]
pub struct Current {
    values: AttributeValues,
    /// What has been set since a batch last compared these values with its own.
    pub(super) touched: AttributeSet,
}

impl Default for Current {
    fn default() -> Current {
        let mut current = Current { values: AttributeValues::splat(DEFAULT), touched: ALL };
        current.set(Attribute::NORMAL, [0.0, 0.0, 1.0, 1.0]);
        current.set(Attribute::COLOR, [1.0; 4]);
        current.set(Attribute::INDEX, [1.0, 0.0, 0.0, 1.0]);
        current.set(Attribute::EDGE_FLAG, [1.0, 0.0, 0.0, 1.0]);
        for back in [false, true] {
            current.set(Attribute::material(back, Material::Ambient), [0.2, 0.2, 0.2, 1.0]);
            current.set(Attribute::material(back, Material::Diffuse), [0.8, 0.8, 0.8, 1.0]);
            current.set(Attribute::material(back, Material::Shininess), [0.0, 0.0, 1.0, 1.0]);
        }
        current
    }
}

impl Current {
    #[inline(always)]
    pub fn values(&self) -> &[Vec4; Attribute::COUNT] {
        self.values.as_array()
    }

    #[inline(always)]
    pub fn get(&self, attribute: Attribute) -> Vec4 {
        self.values()[attribute.index()]
    }

    #[inline(always)]
    pub fn set(&mut self, attribute: Attribute, value: Vec4) {
        self.values.set(attribute, value);
        // A known bit would be set with a one-byte store, which stalls the next vertex's load of the whole set.
        self.touched.0 |= std::hint::black_box(AttributeSet::of(attribute).0);
    }

    /// As [`Current::set`], but the colour indexes, which share an attribute with the shininess, stay as they are.
    pub(super) fn set_keeping_indexes(&mut self, attribute: Attribute, value: Vec4) {
        let shared = [false, true].map(|back| Attribute::material(back, Material::Shininess)).contains(&attribute);
        let [_, ambient, diffuse, specular] = self.get(attribute);
        self.set(attribute, if shared { [value[0], ambient, diffuse, specular] } else { value });
    }

    /// Takes the values of `attributes` from `other`.
    pub(super) fn copy_from(&mut self, other: &Current, attributes: AttributeSet) {
        attributes.iter().for_each(|attribute| self.set(attribute, other.get(attribute)));
    }
}

/// The attributes that `glMaterial` sets with `face` and `pname`.
pub(in crate::context) fn material_attributes(face: GLenum, pname: GLenum) -> Result<AttributeSet> {
    let faces = gl::FACES.parse(face)?;
    let properties: &[Material] = match pname {
        gl::AMBIENT => &[Material::Ambient],
        gl::DIFFUSE => &[Material::Diffuse],
        gl::AMBIENT_AND_DIFFUSE => &[Material::Ambient, Material::Diffuse],
        gl::SPECULAR => &[Material::Specular],
        gl::EMISSION => &[Material::Emission],
        gl::SHININESS | gl::COLOR_INDEXES => &[Material::Shininess],
        _ => return Err(Error::InvalidEnum("")),
    };
    let mut attributes = AttributeSet::default();
    for back in [false, true].into_iter().filter(|&back| faces[usize::from(back)]) {
        properties.iter().for_each(|&property| attributes.insert(Attribute::material(back, property)));
    }
    Ok(attributes)
}

/// The attributes and the value of a `glMaterial` call.
pub(super) fn parse_material(face: GLenum, pname: GLenum, params: &Params) -> Result<(AttributeSet, Vec4)> {
    let attributes = material_attributes(face, pname)?;
    let value = match pname {
        gl::SHININESS => {
            require((0.0..=MAX_SHININESS).contains(&params.float()), Error::InvalidValue(""))?;
            [params.float(), 0.0, 1.0, 1.0]
        }
        gl::COLOR_INDEXES => params.floats(),
        _ => params.rgba(),
    };
    Ok((attributes, value))
}

/// The texture coordinates that `glMultiTexCoord` sets. Units that do not exist wrap round, as the result is undefined.
#[inline(always)]
pub(super) fn texture_target(target: GLenum) -> Attribute {
    Attribute::texture(target as usize)
}

/// The edge flag attribute's value.
#[inline(always)]
pub(super) fn flag_value(flag: bool) -> Vec4 {
    [u8::from(flag).into(), 0.0, 0.0, 1.0]
}

impl Context {
    /// gl: `Color{3,4}{b,s,i,f,d,ub,us,ui}{,v} inside normalized arg=Attribute::COLOR fast=try_attribute fast_compile=try_compile_attribute compile=compile_attribute`
    /// gl: `SecondaryColor3{b,s,i,f,d,ub,us,ui}{,v} inside normalized arg=Attribute::SECONDARY_COLOR fast=try_attribute fast_compile=try_compile_attribute compile=compile_attribute`
    /// gl: `Normal3{b,s,i,f,d}{,v} inside normalized arg=Attribute::NORMAL fast=try_attribute fast_compile=try_compile_attribute compile=compile_attribute`
    /// gl: `TexCoord{1,2,3,4}{s,i,f,d}{,v} inside arg=Attribute::texture(0) fast=try_attribute fast_compile=try_compile_attribute compile=compile_attribute`
    /// gl: `FogCoord{f,d}{,v} inside arg=Attribute::FOG_COORDINATE fast=try_attribute fast_compile=try_compile_attribute compile=compile_attribute`
    /// gl: `Index{s,i,f,d,ub}{,v} inside arg=Attribute::INDEX fast=try_attribute fast_compile=try_compile_attribute compile=compile_attribute`
    pub fn attribute(&mut self, attribute: Attribute, value: Vec4) -> Result {
        self.try_attribute(attribute, value);
        Ok(())
    }

    #[inline(always)]
    pub fn try_attribute(&mut self, attribute: Attribute, value: Vec4) -> bool {
        self.geometry.current.set(attribute, value);
        true
    }

    /// gl: `MultiTexCoord{1,2,3,4}{s,i,f,d}{,v} inside fast=try_multi_tex_coord compile=compile_multi_tex_coord`
    pub fn multi_tex_coord(&mut self, target: GLenum, value: Vec4) -> Result {
        self.attribute(texture_target(target), value)
    }

    #[inline(always)]
    pub fn try_multi_tex_coord(&mut self, target: GLenum, value: Vec4) -> bool {
        self.try_attribute(texture_target(target), value)
    }

    /// gl: `EdgeFlag{,v} inside compile=compile_edge_flag`
    pub fn edge_flag(&mut self, flag: bool) -> Result {
        self.attribute(Attribute::EDGE_FLAG, flag_value(flag))
    }

    /// gl: `Material{f,i}{,v} inside compile=compile_material`
    pub fn material(&mut self, face: GLenum, pname: GLenum, params: Params) -> Result {
        let (attributes, value) = parse_material(face, pname, &params)?;
        let current = &mut self.geometry.current;
        for attribute in attributes.iter() {
            match pname {
                gl::COLOR_INDEXES => current.set(attribute, [current.get(attribute)[0], value[0], value[1], value[2]]),
                _ => current.set_keeping_indexes(attribute, value),
            }
        }
        Ok(())
    }

    /// gl: `GetMaterial{f,i}v`
    pub fn get_material(&mut self, face: GLenum, pname: GLenum) -> Result<Value> {
        let attributes = material_attributes(face, pname)?;
        let only = attributes.iter().next().filter(|_| attributes.len() == 1).ok_or(Error::InvalidEnum(""))?;
        self.apply_color_material();
        let value = self.geometry.current.get(only);
        Ok(match pname {
            gl::SHININESS => value[0].into(),
            gl::COLOR_INDEXES => value[1..].into(),
            _ => Value::normalized(value),
        })
    }

    /// Copies the current colour to the materials that follow it. Lighting reads the colour in their place, so this
    /// is needed only before they are read otherwise, and before that set changes.
    pub(in crate::context) fn apply_color_material(&mut self) {
        let current = &mut self.geometry.current;
        self.lighting.tracked().iter().for_each(|attribute| current.set(attribute, current.get(Attribute::COLOR)));
    }

    pub(super) fn current_value(&self, pname: GLenum) -> Option<Value> {
        let current = &self.geometry.current;
        Some(match pname {
            gl::CURRENT_COLOR => Value::normalized(current.get(Attribute::COLOR)),
            gl::CURRENT_SECONDARY_COLOR => Value::normalized(current.get(Attribute::SECONDARY_COLOR)),
            gl::CURRENT_NORMAL => Value::normalized(&current.get(Attribute::NORMAL)[..3]),
            gl::CURRENT_TEXTURE_COORDS => current.get(Attribute::texture(self.textures.active)).into(),
            gl::CURRENT_FOG_COORD => current.get(Attribute::FOG_COORDINATE)[0].into(),
            gl::CURRENT_INDEX => current.get(Attribute::INDEX)[0].into(),
            gl::EDGE_FLAG => (current.get(Attribute::EDGE_FLAG)[0] != 0.0).into(),
            _ => return None,
        })
    }
}
