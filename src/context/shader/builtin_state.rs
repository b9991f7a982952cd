//! The state that programs read: GLSL's built-in uniforms (GLSL 1.20, section 7.5), and the `state` bindings of
//! assembly programs (`GL_ARB_vertex_program`, section 2.14.3.2).

use super::assembly::ParameterBank;
use crate::context::Context;
use crate::math::{Mat4, Vec4, normalize};
use crate::vertex::{Attribute, AttributeSet, Light, Material};
use evergl_shader::{Face, LightProperty, MaterialProperty, StateMatrix, StateVector};

/// Reads state for one kernel.
pub struct StateReader<'a> {
    context: &'a Context,
    /// `program.env` and `program.local`, for an assembly program.
    banks: Option<[&'a ParameterBank; 2]>,
    /// The matrix that was read last, with whether it is inverted. Its rows are read one by one.
    matrix: Option<((StateMatrix, bool), Mat4)>,
}

/// Whether `vector` can change without marking anything dirty. These travel with each draw in fixed function.
pub fn changes_unnoticed(vector: &StateVector) -> bool {
    match vector {
        StateVector::MatrixRow { matrix, .. } => {
            matches!(matrix, StateMatrix::ModelView | StateMatrix::ModelViewProjection)
        }
        StateVector::NormalScale => true,
        _ => !materials_of(vector).is_empty(),
    }
}

/// The material attributes that `vector` depends on.
pub fn materials_of(vector: &StateVector) -> AttributeSet {
    use MaterialProperty::{Ambient, Diffuse, Emission};
    match *vector {
        StateVector::Material(face, property) | StateVector::LightProduct(_, face, property) => {
            AttributeSet::of(material_attribute(face, property))
        }
        StateVector::SceneColor(face) => {
            [Ambient, Diffuse, Emission].map(|used| material_attribute(face, used)).into_iter().collect()
        }
        _ => AttributeSet::NONE,
    }
}

fn material_attribute(face: Face, property: MaterialProperty) -> Attribute {
    let material = match property {
        MaterialProperty::Ambient => Material::Ambient,
        MaterialProperty::Diffuse => Material::Diffuse,
        MaterialProperty::Specular => Material::Specular,
        MaterialProperty::Emission => Material::Emission,
        MaterialProperty::Shininess => Material::Shininess,
    };
    Attribute::material(face == Face::Back, material)
}

impl<'a> StateReader<'a> {
    pub fn new(context: &'a Context, banks: Option<[&'a ParameterBank; 2]>) -> StateReader<'a> {
        StateReader { context, banks, matrix: None }
    }

    pub fn read(&mut self, vector: StateVector) -> Vec4 {
        let context = self.context;
        match vector {
            StateVector::MatrixRow { matrix, inverse, transpose, row } => {
                let columns = &self.matrix(matrix, inverse).0;
                if transpose { columns[usize::from(row)] } else { columns.map(|column| column[usize::from(row)]) }
            }
            StateVector::NormalScale => {
                let [x, y, z, _] = self.matrix(StateMatrix::ModelView, true).0.map(|column| column[2]);
                scalar(1.0 / (x * x + y * y + z * z).sqrt())
            }
            StateVector::DepthRange => {
                let [near, far] = context.transform.depth_range;
                [near, far, far - near, 1.0]
            }
            StateVector::ClipPlane(number) => context.transform.clip_plane(number.into()),
            StateVector::PointSize => {
                let state = &context.raster.state;
                let [least, greatest] = state.point_size_range;
                [state.point_size, least, greatest, context.raster.fade_threshold]
            }
            StateVector::PointAttenuation => extend(context.raster.state.point_attenuation, 1.0),
            StateVector::Material(face, property) => self.material(face, property),
            StateVector::Light(number, property) => light_property(context.lighting.light(number.into()), property),
            StateVector::LightModelAmbient => context.lighting.ambient(),
            StateVector::SceneColor(face) => {
                let ambient = multiply(context.lighting.ambient(), self.material(face, MaterialProperty::Ambient));
                let emission = self.material(face, MaterialProperty::Emission);
                let alpha = self.material(face, MaterialProperty::Diffuse)[3];
                extend(std::array::from_fn(|c| emission[c] + ambient[c]), alpha)
            }
            StateVector::LightProduct(number, face, property) => {
                let light = context.lighting.light(number.into());
                let color = match property {
                    MaterialProperty::Ambient => light.ambient,
                    MaterialProperty::Diffuse => light.diffuse,
                    _ => light.specular,
                };
                let material = self.material(face, property);
                extend(multiply(color, material), material[3])
            }
            StateVector::TextureEnvColor(unit) => {
                context.fragment_color(context.textures.environment_color(unit.into()))
            }
            StateVector::EyePlane { unit, coordinate } => context.texgen.planes(unit.into(), coordinate.into())[1],
            StateVector::ObjectPlane { unit, coordinate } => context.texgen.planes(unit.into(), coordinate.into())[0],
            StateVector::FogColor => context.fragment_color(context.fog.equation.color),
            StateVector::FogParameters => {
                let fog = &context.fog.equation;
                [fog.density, fog.start, fog.end, 1.0 / (fog.end - fog.start)]
            }
            StateVector::ProgramEnv(index) => self.banks.map_or([0.0; 4], |[env, _]| env.get(index.into())),
            StateVector::ProgramLocal(index) => self.banks.map_or([0.0; 4], |[_, local]| local.get(index.into())),
        }
    }

    fn matrix(&mut self, which: StateMatrix, inverse: bool) -> &Mat4 {
        self.matrix.take_if(|(known, _)| *known != (which, inverse));
        let transform = &self.context.transform;
        let compute = || {
            let matrix = match which {
                StateMatrix::ModelView => *transform.modelview(),
                StateMatrix::Projection => *transform.projection(),
                StateMatrix::ModelViewProjection => *transform.projection() * *transform.modelview(),
                StateMatrix::Texture(unit) => *transform.texture_matrix(unit.into()),
                StateMatrix::Program(number) => *transform.program_matrix(number.into()),
            };
            ((which, inverse), if inverse { matrix.inverse() } else { matrix })
        };
        &self.matrix.get_or_insert_with(compute).1
    }

    fn material(&self, face: Face, property: MaterialProperty) -> Vec4 {
        let attribute = material_attribute(face, property);
        let follows_color = self.context.lighting.tracked().contains(attribute);
        let value = self.context.geometry.current.get(if follows_color { Attribute::COLOR } else { attribute });
        if property == MaterialProperty::Shininess { scalar(value[0]) } else { value }
    }
}

fn light_property(light: &Light, property: LightProperty) -> Vec4 {
    match property {
        LightProperty::Ambient => light.ambient,
        LightProperty::Diffuse => light.diffuse,
        LightProperty::Specular => light.specular,
        LightProperty::Position => light.position,
        LightProperty::Attenuation => extend(light.attenuation, light.spot_exponent),
        LightProperty::SpotDirection => extend(light.spot_direction, light.spot_cutoff.to_radians().cos()),
        LightProperty::SpotCutoff => scalar(light.spot_cutoff),
        LightProperty::HalfVector => {
            let [x, y, z] = normalize([light.position[0], light.position[1], light.position[2]]);
            extend(normalize([x, y, z + 1.0]), 1.0)
        }
    }
}

fn scalar(x: f32) -> Vec4 {
    [x, 0.0, 0.0, 1.0]
}

fn extend([x, y, z]: [f32; 3], w: f32) -> Vec4 {
    [x, y, z, w]
}

/// The product of the red, green and blue of two colours.
fn multiply(a: Vec4, b: Vec4) -> [f32; 3] {
    std::array::from_fn(|c| a[c] * b[c])
}
