//! The built-in variables, constants and state (chapter 7).

use crate::glsl::code::{Storage, Variable};
use crate::glsl::language::{Extension, Language};
use crate::glsl::types::{Structure, Type};
use crate::ssa::{Graph, Op, Value};
use crate::{DataType, Face, Input, LightProperty, MaterialProperty, Output, Stage, StateMatrix, StateVector, limits};

/// Where a built-in variable's components come from, or go to.
pub enum Meaning {
    Constant(usize),
    /// One input or output for each element of an array.
    Inputs(Vec<Input>),
    Outputs(Vec<Output>),
    /// One for each component.
    State(Vec<(StateVector, u8)>),
}

pub struct BuiltInVariable {
    pub ty: Type,
    pub meaning: Meaning,
}

impl BuiltInVariable {
    pub fn named(name: &str, language: Language) -> Option<Self> {
        let name = name.strip_prefix("gl_")?;
        if let Some(value) = constant(name) {
            return Some(Self { ty: Type::INT, meaning: Meaning::Constant(value) });
        }
        let of_stage = match language.stage {
            Stage::Vertex => vertex_variable(name, language),
            Stage::Fragment => fragment_variable(name),
        };
        of_stage.or_else(|| matrix(name)).or_else(|| other_state(name))
    }

    pub fn declaration(self, name: &str) -> Variable {
        match self.meaning {
            Meaning::Constant(value) => {
                Variable { value: Some([value as f32].into()), ..Variable::new(name, self.ty, Storage::Constant) }
            }
            Meaning::Outputs(_) => Variable::new(name, self.ty, Storage::BuiltInOutput),
            _ => Variable::new(name, self.ty, Storage::BuiltInInput),
        }
    }

    /// The components when the stage starts.
    pub fn initial_values(&self, graph: &mut Graph) -> Vec<Value> {
        let size = self.ty.element_type().size() as usize;
        match &self.meaning {
            Meaning::Constant(value) => vec![graph.constant(*value as f32)],
            Meaning::Inputs(inputs) => {
                inputs.iter().flat_map(|&input| graph.input(input).into_iter().take(size)).collect()
            }
            Meaning::Outputs(outputs) => vec![Value::UNWRITTEN; size * outputs.len()],
            Meaning::State(state) => {
                state.iter().map(|&(vector, component)| graph.add(Op::State(vector, component), &[])).collect()
            }
        }
    }
}

fn constant(name: &str) -> Option<usize> {
    Some(match name {
        "MaxLights" => limits::LIGHTS,
        "MaxClipPlanes" => limits::CLIP_PLANES,
        "MaxTextureUnits" => limits::TEXTURE_UNITS,
        "MaxTextureCoords" => limits::TEXTURE_COORDS,
        "MaxVertexAttribs" => limits::VERTEX_ATTRIBUTES,
        "MaxVertexUniformComponents" | "MaxFragmentUniformComponents" => limits::UNIFORM_COMPONENTS,
        "MaxVaryingFloats" => limits::VARYING_FLOATS,
        "MaxVertexTextureImageUnits" | "MaxTextureImageUnits" => limits::TEXTURE_IMAGE_UNITS,
        "MaxCombinedTextureImageUnits" => limits::COMBINED_TEXTURE_IMAGE_UNITS,
        "MaxDrawBuffers" => limits::DRAW_BUFFERS,
        _ => return None,
    })
}

fn input(data: DataType, input: Input) -> Option<BuiltInVariable> {
    Some(BuiltInVariable { ty: data.into(), meaning: Meaning::Inputs(vec![input]) })
}

fn output(size: u8, output: Output) -> Option<BuiltInVariable> {
    Some(BuiltInVariable { ty: DataType::Float(size).into(), meaning: Meaning::Outputs(vec![output]) })
}

fn vectors(length: u32, meaning: Meaning) -> Option<BuiltInVariable> {
    Some(BuiltInVariable { ty: Type::from(DataType::Float(4)).array_of(length), meaning })
}

fn each<T>(count: usize, element: impl Fn(u8) -> T) -> Vec<T> {
    (0..count as u8).map(element).collect()
}

fn vertex_variable(name: &str, language: Language) -> Option<BuiltInVariable> {
    use DataType::Float;
    match name {
        "Vertex" => input(Float(4), Input::Position),
        "Normal" => input(Float(3), Input::Normal),
        "Color" => input(Float(4), Input::Color),
        "SecondaryColor" => input(Float(4), Input::SecondaryColor),
        "FogCoord" => input(Float(1), Input::FogCoord),
        "InstanceID" | "InstanceIDARB" if language.has(Extension::DrawInstanced) => {
            input(DataType::Int(1), Input::InstanceId)
        }
        "Position" => output(4, Output::Position),
        "PointSize" => output(1, Output::PointSize),
        "ClipVertex" => output(4, Output::ClipVertex),
        "FrontColor" => output(4, Output::FrontColor),
        "BackColor" => output(4, Output::BackColor),
        "FrontSecondaryColor" => output(4, Output::FrontSecondaryColor),
        "BackSecondaryColor" => output(4, Output::BackSecondaryColor),
        "FogFragCoord" => output(1, Output::FogCoord),
        "TexCoord" => vectors(Type::UNSIZED, Meaning::Outputs(each(limits::TEXTURE_COORDS, Output::TexCoord))),
        _ => match name.strip_prefix("MultiTexCoord")?.as_bytes() {
            [digit @ b'0'..=b'7'] => input(Float(4), Input::TexCoord(digit - b'0')),
            _ => None,
        },
    }
}

fn fragment_variable(name: &str) -> Option<BuiltInVariable> {
    use DataType::Float;
    match name {
        "FragCoord" => input(Float(4), Input::FragCoord),
        "FrontFacing" => input(DataType::Bool(1), Input::FrontFacing),
        // Version 1.20 added it, and programs use it under 1.10.
        "PointCoord" => input(Float(2), Input::PointCoord),
        "Color" => input(Float(4), Input::Color),
        "SecondaryColor" => input(Float(4), Input::SecondaryColor),
        "FogFragCoord" => input(Float(1), Input::FogCoord),
        "TexCoord" => vectors(Type::UNSIZED, Meaning::Inputs(each(limits::TEXTURE_COORDS, Input::TexCoord))),
        "FragColor" => output(4, Output::FragColor),
        "FragData" => {
            vectors(limits::DRAW_BUFFERS as u32, Meaning::Outputs(each(limits::DRAW_BUFFERS, Output::FragData)))
        }
        "FragDepth" => output(1, Output::Depth),
        _ => None,
    }
}

fn matrix(name: &str) -> Option<BuiltInVariable> {
    let (matrices, size, suffix) = match name.split_once("Matrix")? {
        ("ModelView", suffix) => (vec![StateMatrix::ModelView], 4, suffix),
        ("Projection", suffix) => (vec![StateMatrix::Projection], 4, suffix),
        ("ModelViewProjection", suffix) => (vec![StateMatrix::ModelViewProjection], 4, suffix),
        ("Texture", suffix) => (each(limits::TEXTURE_COORDS, StateMatrix::Texture), 4, suffix),
        ("Normal", "") => (vec![StateMatrix::ModelView], 3, "InverseTranspose"),
        _ => return None,
    };
    let (inverse, transposed) = match suffix {
        "" => (false, false),
        "Inverse" => (true, false),
        "Transpose" => (false, true),
        "InverseTranspose" => (true, true),
        _ => return None,
    };
    let mut state = Vec::new();
    for &matrix in &matrices {
        for (column, row) in (0..size * size).map(|index| (index / size, index % size)) {
            let (row, component) = if transposed { (column, row) } else { (row, column) };
            state.push((StateVector::MatrixRow { matrix, inverse, transpose: false, row }, component));
        }
    }
    let ty = Type::from(DataType::Matrix { columns: size, rows: size });
    let ty = if matrices.len() > 1 { ty.array_of(matrices.len() as u32) } else { ty };
    Some(BuiltInVariable { ty, meaning: Meaning::State(state) })
}

/// A field's name, the vector that holds it, its first component there, and its size.
type StateField = (&'static str, StateVector, u8, u8);

/// A structure, or with no name its only field. It is an array unless `count` is 1.
fn state(structure: &str, count: usize, fields: impl Fn(u8) -> Vec<StateField>) -> Option<BuiltInVariable> {
    let mut members: Vec<(&str, Type)> =
        fields(0).iter().map(|&(name, .., size)| (name, DataType::Float(size).into())).collect();
    let ty = if structure.is_empty() { members.pop()?.1 } else { Structure::new(structure, members).ok()?.into() };
    let components =
        |(_, vector, first, size): StateField| (first..first + size).map(move |component| (vector, component));
    let meaning = Meaning::State((0..count as u8).flat_map(fields).flat_map(components).collect());
    Some(BuiltInVariable { ty: if count > 1 { ty.array_of(count as u32) } else { ty }, meaning })
}

fn scalars(vector: StateVector, names: &[&'static str]) -> Vec<StateField> {
    names.iter().zip(0..).map(|(&name, component)| (name, vector, component, 1)).collect()
}

fn whole(name: &'static str, vector: StateVector) -> StateField {
    (name, vector, 0, 4)
}

fn other_state(name: &str) -> Option<BuiltInVariable> {
    use StateVector as Vector;
    match name {
        "NormalScale" => state("", 1, |_| scalars(Vector::NormalScale, &[""])),
        "DepthRange" => state("gl_DepthRangeParameters", 1, |_| scalars(Vector::DepthRange, &["near", "far", "diff"])),
        "ClipPlane" => state("", limits::CLIP_PLANES, |plane| vec![whole("", Vector::ClipPlane(plane))]),
        "Point" => state("gl_PointParameters", 1, |_| {
            let attenuation =
                ["distanceConstantAttenuation", "distanceLinearAttenuation", "distanceQuadraticAttenuation"];
            let size = scalars(Vector::PointSize, &["size", "sizeMin", "sizeMax", "fadeThresholdSize"]);
            [size, scalars(Vector::PointAttenuation, &attenuation)].concat()
        }),
        "LightSource" => state("gl_LightSourceParameters", limits::LIGHTS, light_fields),
        "LightModel" => state("gl_LightModelParameters", 1, |_| vec![whole("ambient", Vector::LightModelAmbient)]),
        "TextureEnvColor" => state("", limits::TEXTURE_UNITS, |unit| vec![whole("", Vector::TextureEnvColor(unit))]),
        "Fog" => state("gl_FogParameters", 1, |_| {
            [
                vec![whole("color", Vector::FogColor)],
                scalars(Vector::FogParameters, &["density", "start", "end", "scale"]),
            ]
            .concat()
        }),
        _ if name.starts_with("Front") => face_state(Face::Front, &name["Front".len()..]),
        _ if name.starts_with("Back") => face_state(Face::Back, &name["Back".len()..]),
        _ => {
            let (space, axis) = name.split_once("Plane")?;
            let coordinate = ["S", "T", "R", "Q"].iter().position(|&known| known == axis)? as u8;
            let plane = match space {
                "Eye" => |unit, coordinate| Vector::EyePlane { unit, coordinate },
                "Object" => |unit, coordinate| Vector::ObjectPlane { unit, coordinate },
                _ => return None,
            };
            state("", limits::TEXTURE_COORDS, |unit| vec![whole("", plane(unit, coordinate))])
        }
    }
}

fn face_state(face: Face, name: &str) -> Option<BuiltInVariable> {
    use MaterialProperty::{Ambient, Diffuse, Emission, Shininess, Specular};
    let colors = [("emission", Emission), ("ambient", Ambient), ("diffuse", Diffuse), ("specular", Specular)];
    match name {
        "Material" => state("gl_MaterialParameters", 1, |_| {
            let colors = colors.map(|(name, property)| whole(name, StateVector::Material(face, property)));
            [&colors[..], &scalars(StateVector::Material(face, Shininess), &["shininess"])].concat()
        }),
        "LightModelProduct" => {
            state("gl_LightModelProducts", 1, |_| vec![whole("sceneColor", StateVector::SceneColor(face))])
        }
        "LightProduct" => state("gl_LightProducts", limits::LIGHTS, |light| {
            colors[1..]
                .iter()
                .map(|&(name, property)| whole(name, StateVector::LightProduct(light, face, property)))
                .collect()
        }),
        _ => None,
    }
}

fn light_fields(light: u8) -> Vec<StateField> {
    use LightProperty::*;
    let fields = [
        ("ambient", Ambient, 0, 4),
        ("diffuse", Diffuse, 0, 4),
        ("specular", Specular, 0, 4),
        ("position", Position, 0, 4),
        ("halfVector", HalfVector, 0, 4),
        ("spotDirection", SpotDirection, 0, 3),
        ("spotExponent", Attenuation, 3, 1),
        ("spotCutoff", SpotCutoff, 0, 1),
        ("spotCosCutoff", SpotDirection, 3, 1),
        ("constantAttenuation", Attenuation, 0, 1),
        ("linearAttenuation", Attenuation, 1, 1),
        ("quadraticAttenuation", Attenuation, 2, 1),
    ];
    fields.map(|(name, property, first, size)| (name, StateVector::Light(light, property), first, size)).into()
}

/// The built-in structures can be named as types too.
pub fn structure_named(name: &str) -> Option<Type> {
    let instances = [
        "DepthRange",
        "Point",
        "LightSource",
        "LightModel",
        "Fog",
        "FrontMaterial",
        "FrontLightModelProduct",
        "FrontLightProduct",
    ];
    if !name.starts_with("gl_") || !(name.ends_with("Parameters") || name.ends_with("Products")) {
        return None;
    }
    instances.into_iter().filter_map(other_state).map(|state| state.ty.element_type()).find(|ty| ty.to_string() == name)
}
