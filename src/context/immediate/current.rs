//! The current value of every attribute, the materials among them.

use crate::gl::{self, Error, GLenum, Params, Result, Value, require};
use crate::math::Vec4;
use crate::vertex::fetch::{AttributeValues, DEFAULT};
use crate::vertex::{Attribute, AttributeSet, Material};

/// The largest specular exponent.
const MAX_SHININESS: f32 = 128.0;

#[derive(Clone)]
pub struct CurrentValues {
    values: AttributeValues,
    /// The attributes that have been set since a [`super::VertexColumns`] last compared these values with its own.
    pub touched: AttributeSet,
}

impl Default for CurrentValues {
    fn default() -> CurrentValues {
        let mut current = CurrentValues { values: AttributeValues::splat(DEFAULT), touched: AttributeSet::ALL };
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

impl CurrentValues {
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

    /// As [`CurrentValues::set`], but the colour indexes, which share an attribute with the shininess, stay as they are.
    pub fn set_keeping_indexes(&mut self, attribute: Attribute, value: Vec4) {
        let shared = [false, true].map(|back| Attribute::material(back, Material::Shininess)).contains(&attribute);
        let [_, ambient, diffuse, specular] = self.get(attribute);
        self.set(attribute, if shared { [value[0], ambient, diffuse, specular] } else { value });
    }

    /// Takes the values of `attributes` from `other`.
    pub fn copy_from(&mut self, other: &CurrentValues, attributes: AttributeSet) {
        attributes.iter().for_each(|attribute| self.set(attribute, other.get(attribute)));
    }

    pub fn set_material(&mut self, face: GLenum, pname: GLenum, params: &Params) -> Result {
        let (attributes, value) = parse_material(face, pname, params)?;
        for attribute in attributes.iter() {
            match pname {
                gl::COLOR_INDEXES => self.set(attribute, [self.get(attribute)[0], value[0], value[1], value[2]]),
                _ => self.set_keeping_indexes(attribute, value),
            }
        }
        Ok(())
    }

    /// The answer to a query, while texture `unit` is active.
    pub fn value(&self, pname: GLenum, unit: usize) -> Option<Value> {
        Some(match pname {
            gl::CURRENT_COLOR => Value::normalized(self.get(Attribute::COLOR)),
            gl::CURRENT_SECONDARY_COLOR => Value::normalized(self.get(Attribute::SECONDARY_COLOR)),
            gl::CURRENT_NORMAL => Value::normalized(&self.get(Attribute::NORMAL)[..3]),
            gl::CURRENT_TEXTURE_COORDS => self.get(Attribute::texture(unit)).into(),
            gl::CURRENT_FOG_COORD => self.get(Attribute::FOG_COORDINATE)[0].into(),
            gl::CURRENT_INDEX => self.get(Attribute::INDEX)[0].into(),
            gl::EDGE_FLAG => (self.get(Attribute::EDGE_FLAG)[0] != 0.0).into(),
            _ => return None,
        })
    }
}

/// The attributes that `glMaterial` sets with `face` and `pname`.
pub fn material_attributes(face: GLenum, pname: GLenum) -> Result<AttributeSet> {
    let faces = gl::FACES.parse(face)?;
    let properties: &[Material] = match pname {
        gl::AMBIENT => &[Material::Ambient],
        gl::DIFFUSE => &[Material::Diffuse],
        gl::AMBIENT_AND_DIFFUSE => &[Material::Ambient, Material::Diffuse],
        gl::SPECULAR => &[Material::Specular],
        gl::EMISSION => &[Material::Emission],
        gl::SHININESS | gl::COLOR_INDEXES => &[Material::Shininess],
        _ => return Err(Error::InvalidEnum("a material has no such property")),
    };
    let mut attributes = AttributeSet::default();
    for back in [false, true].into_iter().filter(|&back| faces[usize::from(back)]) {
        properties.iter().for_each(|&property| attributes.insert(Attribute::material(back, property)));
    }
    Ok(attributes)
}

/// The attributes and the value of a `glMaterial` call.
pub fn parse_material(face: GLenum, pname: GLenum, params: &Params) -> Result<(AttributeSet, Vec4)> {
    let attributes = material_attributes(face, pname)?;
    let value = match pname {
        gl::SHININESS => {
            require(
                (0.0..=MAX_SHININESS).contains(&params.float()),
                Error::InvalidValue("the shininess is outside 0 to 128"),
            )?;
            [params.float(), 0.0, 1.0, 1.0]
        }
        gl::COLOR_INDEXES => params.floats(),
        _ => params.rgba(),
    };
    Ok((attributes, value))
}

/// The texture coordinates that `glMultiTexCoord` sets. Units that do not exist wrap round, as the result is undefined.
#[inline(always)]
pub fn texture_target(target: GLenum) -> Attribute {
    Attribute::texture(target as usize)
}

/// The edge flag attribute's value.
#[inline(always)]
pub fn flag_value(flag: bool) -> Vec4 {
    [u8::from(flag).into(), 0.0, 0.0, 1.0]
}
