//! The `glUniform` commands (OpenGL 2.1, section 2.15.3). Each is declared with the type of what it gives.

use super::executable::{DATA_TYPES, UniformElements, samplers_conflict};
use crate::context::{Context, Dirty, Listed};
use crate::gl::{self, ClientPtr, Error, GLenum, Result, require};
use crate::math::Vec4;
use evergl_shader::DataType;
use evergl_shader::limits::COMBINED_TEXTURE_IMAGE_UNITS;
use std::borrow::Cow;

/// Whether a command that gives values of type `given` may set a uniform of type `declared`.
fn accepts(declared: DataType, given: DataType) -> bool {
    match (declared, given) {
        (DataType::Bool(size), DataType::Float(given) | DataType::Int(given)) => size == given,
        (DataType::Sampler { .. }, _) => given == DataType::Int(1),
        _ => declared == given,
    }
}

/// The first `count` values of an array that a command was given, as floats, with matrices by column.
fn read_values(given: DataType, count: usize, by_row: bool, pointer: ClientPtr<'_>) -> Result<Cow<'_, [f32]>> {
    let null = Error::InvalidValue("the array of values is null");
    let len = count.saturating_mul(given.components());
    match given {
        DataType::Int(_) => Ok(pointer.slice::<i32>(len).ok_or(null)?.iter().map(|&value| value as f32).collect()),
        DataType::Matrix { columns, rows } if by_row => {
            let values = pointer.slice::<f32>(len).ok_or(null)?;
            let [columns, rows] = [columns, rows].map(usize::from);
            let transposed =
                |matrix: usize| (0..columns * rows).map(move |at| matrix + at % rows * columns + at / rows);
            Ok((0..len).step_by(columns * rows).flat_map(transposed).map(|at| values[at]).collect())
        }
        _ => pointer.slice(len).ok_or(null),
    }
}

impl Context {
    /// gl: `Uniform1f arg=gl::FLOAT`
    /// gl: `Uniform2f arg=gl::FLOAT_VEC2`
    /// gl: `Uniform3f arg=gl::FLOAT_VEC3`
    /// gl: `Uniform4f arg=gl::FLOAT_VEC4`
    /// gl: `Uniform1i arg=gl::INT`
    /// gl: `Uniform2i arg=gl::INT_VEC2`
    /// gl: `Uniform3i arg=gl::INT_VEC3`
    /// gl: `Uniform4i arg=gl::INT_VEC4`
    pub fn uniform(&mut self, data_type: GLenum, location: i32, value: Vec4) -> Result {
        let given = DATA_TYPES.parse(data_type)?;
        let Some(elements) = self.uniform_elements(given, location, 1)? else { return Ok(()) };
        self.store_uniform(elements, &value[..given.components()])
    }

    /// gl: `Uniform1fv arg=gl::FLOAT compile=compile_uniform_array`
    /// gl: `Uniform2fv arg=gl::FLOAT_VEC2 compile=compile_uniform_array`
    /// gl: `Uniform3fv arg=gl::FLOAT_VEC3 compile=compile_uniform_array`
    /// gl: `Uniform4fv arg=gl::FLOAT_VEC4 compile=compile_uniform_array`
    /// gl: `Uniform1iv arg=gl::INT compile=compile_uniform_array`
    /// gl: `Uniform2iv arg=gl::INT_VEC2 compile=compile_uniform_array`
    /// gl: `Uniform3iv arg=gl::INT_VEC3 compile=compile_uniform_array`
    /// gl: `Uniform4iv arg=gl::INT_VEC4 compile=compile_uniform_array`
    pub fn uniform_array(&mut self, data_type: GLenum, location: i32, count: i32, values: ClientPtr) -> Result {
        self.uniform_matrices(data_type, location, count, false, values)
    }

    pub fn compile_uniform_array(
        &mut self,
        data_type: GLenum,
        location: i32,
        count: i32,
        values: ClientPtr,
    ) -> Result<Listed> {
        self.compile_uniform_matrices(data_type, location, count, false, values)
    }

    /// gl: `UniformMatrix2fv arg=gl::FLOAT_MAT2 compile=compile_uniform_matrices`
    /// gl: `UniformMatrix3fv arg=gl::FLOAT_MAT3 compile=compile_uniform_matrices`
    /// gl: `UniformMatrix4fv arg=gl::FLOAT_MAT4 compile=compile_uniform_matrices`
    /// gl: `UniformMatrix2x3fv arg=gl::FLOAT_MAT2x3 compile=compile_uniform_matrices`
    /// gl: `UniformMatrix2x4fv arg=gl::FLOAT_MAT2x4 compile=compile_uniform_matrices`
    /// gl: `UniformMatrix3x2fv arg=gl::FLOAT_MAT3x2 compile=compile_uniform_matrices`
    /// gl: `UniformMatrix3x4fv arg=gl::FLOAT_MAT3x4 compile=compile_uniform_matrices`
    /// gl: `UniformMatrix4x2fv arg=gl::FLOAT_MAT4x2 compile=compile_uniform_matrices`
    /// gl: `UniformMatrix4x3fv arg=gl::FLOAT_MAT4x3 compile=compile_uniform_matrices`
    pub fn uniform_matrices(
        &mut self,
        data_type: GLenum,
        location: i32,
        count: i32,
        by_row: bool,
        values: ClientPtr,
    ) -> Result {
        let given = DATA_TYPES.parse(data_type)?;
        let Some(elements) = self.uniform_elements(given, location, gl::length(count)?)? else { return Ok(()) };
        self.store_uniform(elements, &read_values(given, elements.count, by_row, values)?)
    }

    pub fn compile_uniform_matrices(
        &mut self,
        data_type: GLenum,
        location: i32,
        count: i32,
        by_row: bool,
        values: ClientPtr,
    ) -> Result<Listed> {
        let given = DATA_TYPES.parse(data_type)?;
        let count = gl::length(count)?;
        let values = read_values(given, count, by_row, values)?.into_owned();
        self.record(move |context| match context.uniform_elements(given, location, count)? {
            Some(elements) => context.store_uniform(elements, &values[..elements.count * given.components()]),
            None => Ok(()),
        })
    }

    /// The elements that `count` values of type `given` set. `None` for location -1, which is silently ignored.
    #[inline]
    fn uniform_elements(&self, given: DataType, location: i32, count: usize) -> Result<Option<UniformElements>> {
        let current = self.programs.current.as_ref().ok_or(Error::InvalidOperation("no program is in use"))?;
        if location == -1 {
            return Ok(None);
        }
        let elements = current.executable.elements_at(location)?;
        require(accepts(elements.data_type, given), Error::InvalidOperation("the uniform has another type"))?;
        require(count <= 1 || elements.is_array, Error::InvalidOperation("the uniform is not an array"))?;
        Ok(Some(UniformElements { count: count.min(elements.count), ..elements }))
    }

    fn store_uniform(&mut self, elements: UniformElements, values: &[f32]) -> Result {
        let Some(current) = &self.programs.current else { return Ok(()) };
        let mut values = Cow::from(values);
        let mut stale = Dirty::PROGRAM;
        match elements.data_type {
            DataType::Bool(_) => values = values.iter().map(|&value| f32::from(value != 0.0)).collect(),
            DataType::Sampler { .. } => {
                let exist = values.iter().all(|unit| (0.0..COMBINED_TEXTURE_IMAGE_UNITS as f32).contains(unit));
                require(exist, Error::InvalidValue("there is no such texture image unit"))?;
                stale = stale | Dirty::TEXTURE;
            }
            _ => {}
        }
        let mut storage = current.executable.storage.lock();
        let stored = &mut storage.values[elements.offset..][..values.len()];
        if bytemuck::cast_slice::<f32, u32>(stored) != bytemuck::cast_slice(&values) {
            stored.copy_from_slice(&values);
            storage.version += 1;
            if stale.intersects(Dirty::TEXTURE) {
                storage.has_sampler_conflict = samplers_conflict(&current.executable.uniforms, &storage.values);
            }
            self.dirty = self.dirty | stale;
        }
        Ok(())
    }
}
