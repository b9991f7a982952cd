//! What linking or assembling leaves: the code of each stage, and the values of a GLSL program's uniforms.

use crate::fragment::FragmentCode;
use crate::gl::{self, Error, Result, Tokens};
use evergl_shader::{ActiveAttribute, ActiveUniform, DataType, Kernel, PositionForm, SamplerTarget, UniformPlace};
use parking_lot::Mutex;
use std::sync::Arc;

const fn sampler(target: SamplerTarget, shadow: bool) -> DataType {
    DataType::Sampler { target, shadow }
}

const fn matrix(columns: u8, rows: u8) -> DataType {
    DataType::Matrix { columns, rows }
}

pub const DATA_TYPES: Tokens<DataType> = Tokens::new(
    "the type is unknown",
    &[
        (gl::FLOAT_VEC4, DataType::Float(4)),
        (gl::FLOAT_MAT4, matrix(4, 4)),
        (gl::FLOAT, DataType::Float(1)),
        (gl::INT, DataType::Int(1)),
        (gl::FLOAT_VEC3, DataType::Float(3)),
        (gl::FLOAT_VEC2, DataType::Float(2)),
        (gl::FLOAT_MAT3, matrix(3, 3)),
        (gl::INT_VEC2, DataType::Int(2)),
        (gl::INT_VEC3, DataType::Int(3)),
        (gl::INT_VEC4, DataType::Int(4)),
        (gl::FLOAT_MAT2, matrix(2, 2)),
        (gl::FLOAT_MAT2x3, matrix(2, 3)),
        (gl::FLOAT_MAT2x4, matrix(2, 4)),
        (gl::FLOAT_MAT3x2, matrix(3, 2)),
        (gl::FLOAT_MAT3x4, matrix(3, 4)),
        (gl::FLOAT_MAT4x2, matrix(4, 2)),
        (gl::FLOAT_MAT4x3, matrix(4, 3)),
        (gl::BOOL, DataType::Bool(1)),
        (gl::BOOL_VEC2, DataType::Bool(2)),
        (gl::BOOL_VEC3, DataType::Bool(3)),
        (gl::BOOL_VEC4, DataType::Bool(4)),
        (gl::SAMPLER_1D, sampler(SamplerTarget::Texture1D, false)),
        (gl::SAMPLER_2D, sampler(SamplerTarget::Texture2D, false)),
        (gl::SAMPLER_3D, sampler(SamplerTarget::Texture3D, false)),
        (gl::SAMPLER_CUBE, sampler(SamplerTarget::CubeMap, false)),
        (gl::SAMPLER_2D_RECT, sampler(SamplerTarget::Rectangle, false)),
        (gl::SAMPLER_1D_SHADOW, sampler(SamplerTarget::Texture1D, true)),
        (gl::SAMPLER_2D_SHADOW, sampler(SamplerTarget::Texture2D, true)),
        (gl::SAMPLER_2D_RECT_SHADOW, sampler(SamplerTarget::Rectangle, true)),
    ],
);

/// A vertex stage whose kernels snapshots can share.
pub struct VertexCode {
    pub position: Arc<Kernel>,
    pub varyings: Arc<Kernel>,
    pub position_form: PositionForm,
}

impl VertexCode {
    pub fn new(stage: evergl_shader::VertexStage) -> Arc<VertexCode> {
        let position = Arc::new(stage.position);
        let varyings = Arc::new(stage.varyings);
        Arc::new(VertexCode { position, varyings, position_form: stage.position_form })
    }
}

/// The stages that a program has. The others are left to another program, or to fixed function.
#[derive(Clone, Default)]
pub struct StageCode {
    pub vertex: Option<Arc<VertexCode>>,
    pub fragment: Option<Arc<FragmentCode>>,
}

/// The values of a GLSL program's uniforms, laid out as [`evergl_shader::Program::storage`].
pub struct UniformStorage {
    pub values: Vec<f32>,
    /// Counts the changes.
    pub version: u64,
    /// Samplers of different types name one texture image unit, which section 2.15.4 forbids.
    pub has_sampler_conflict: bool,
}

/// A GLSL program that has been linked. It stays in use when its program object is linked again in vain.
pub struct Executable {
    pub code: StageCode,
    pub uniforms: Vec<ActiveUniform>,
    pub attributes: Vec<ActiveAttribute>,
    pub storage: Mutex<UniformStorage>,
    /// For each location, the index of its uniform.
    locations: Vec<u32>,
}

/// The elements of a uniform from one location on.
#[derive(Clone, Copy)]
pub struct UniformElements {
    pub data_type: DataType,
    pub is_array: bool,
    /// Of the first element, in the storage.
    pub offset: usize,
    pub count: usize,
}

impl Executable {
    pub fn new(program: evergl_shader::Program) -> Executable {
        let mut locations = Vec::new();
        for (index, uniform) in (0..).zip(&program.uniforms).filter(|(_, uniform)| uniform.place.is_some()) {
            locations.extend(std::iter::repeat_n(index, uniform.array_length.unwrap_or(1) as usize));
        }
        let vertex = program.vertex.map(VertexCode::new);
        let fragment = program.fragment.map(FragmentCode::new);
        let has_sampler_conflict = samplers_conflict(&program.uniforms, &program.storage);
        Executable {
            code: StageCode { vertex, fragment },
            uniforms: program.uniforms,
            attributes: program.attributes,
            storage: Mutex::new(UniformStorage { values: program.storage, version: 0, has_sampler_conflict }),
            locations,
        }
    }

    #[inline]
    pub fn elements_at(&self, location: i32) -> Result<UniformElements> {
        let unknown = Error::InvalidOperation("the program has no uniform at this location");
        let index = *self.locations.get(location as usize).ok_or(unknown)?;
        let uniform = &self.uniforms[index as usize];
        let place = uniform.place.ok_or(unknown)?;
        let element = (location as u32 - place.location) as usize;
        Ok(UniformElements {
            data_type: uniform.data_type,
            is_array: uniform.array_length.is_some(),
            offset: place.offset as usize + element * uniform.data_type.components(),
            count: uniform.array_length.unwrap_or(1) as usize - element,
        })
    }

    /// The location of a name such as `weights`, `weights[3]` or `lights[1].color`.
    pub fn uniform_location(&self, name: &[u8]) -> Option<u32> {
        let name = str::from_utf8(name).ok()?;
        let find = |name: &str| self.uniforms.iter().find(|uniform| uniform.name == name);
        if let Some(uniform) = find(name) {
            return Some(uniform.place?.location);
        }
        let (array, digits) = name.strip_suffix(']')?.rsplit_once('[')?;
        let element: u32 = digits.parse().ok().filter(|element: &u32| element.to_string() == digits)?;
        let uniform = find(array)?;
        let first = uniform.place?.location;
        (element < uniform.array_length.unwrap_or(1)).then(|| first + element)
    }
}

/// For [`UniformStorage::has_sampler_conflict`].
pub fn samplers_conflict(uniforms: &[ActiveUniform], storage: &[f32]) -> bool {
    let mut targets = [None; evergl_shader::limits::COMBINED_TEXTURE_IMAGE_UNITS];
    uniforms.iter().any(|uniform| match (uniform.data_type, uniform.place) {
        (DataType::Sampler { target, .. }, Some(UniformPlace { offset, .. })) => {
            let units = &storage[offset as usize..][..uniform.array_length.unwrap_or(1) as usize];
            units.iter().any(|&unit| *targets[unit as usize].get_or_insert(target) != target)
        }
        _ => false,
    })
}
