//! Makes the snapshots of the programs in use: each kernel with the uniforms, state and textures that it reads.
//!
//! A snapshot holds only what its kernel reads, and keeps its address for as long as that stays the same. So a new
//! matrix leaves the fragment program as it is, and a new colour leaves the cached positions valid.

use super::builtin_state::{StateReader, changes_unnoticed, materials_of};
use super::executable::{Executable, StageCode, VertexCode};
use crate::context::{Context, Dirty};
use crate::fragment::{BoundKernel, BoundTexture, FragmentProgram, Texture, TextureKind};
use crate::gl::{Error, Result};
use crate::math::Vec4;
use crate::vertex::{Attribute, AttributeSet, ProgramPosition, VertexProgram};
use evergl_shader::{Kernel, Output, PositionForm, Sampler, SamplerTarget, Stage};
use std::sync::Arc;

/// Where a stage's code and values come from.
#[derive(Clone, Copy)]
enum Origin<'a> {
    Glsl(&'a Executable),
    /// The program that is bound to this stage's target.
    Assembly(Stage),
}

/// The last snapshot of one kernel, and what it was made from.
#[derive(Default)]
struct KernelBinding {
    bound: Option<Arc<BoundKernel>>,
    /// Of the uniform storage.
    version: u64,
    /// The values of the prologue's state vectors.
    state: Vec<Vec4>,
}

#[derive(Default)]
pub struct BoundPrograms {
    pub vertex: Option<Arc<VertexProgram>>,
    pub fragment: Option<Arc<FragmentProgram>>,
    /// What a draw fails with.
    pub error: Option<Error>,
    /// Some kernel reads state that changes without marking anything dirty, so each draw has to look.
    pub is_volatile: bool,
    /// The attributes that the kernels read as state: materials, and the colour if one of those follows it.
    pub materials: AttributeSet,
    position: KernelBinding,
    varyings: KernelBinding,
    shading: KernelBinding,
}

impl BoundPrograms {
    pub fn is_active(&self) -> bool {
        self.vertex.is_some() || self.fragment.is_some()
    }

    fn kernels(&self) -> impl Iterator<Item = &Arc<BoundKernel>> {
        [&self.position, &self.varyings, &self.shading].into_iter().filter_map(|binding| binding.bound.as_ref())
    }

    /// Notes what the kernels read that no dirty flag covers. `tracked` are the materials that follow the colour.
    fn survey_state(&mut self, tracked: AttributeSet) {
        let mut is_volatile = false;
        let mut materials = AttributeSet::NONE;
        for (vector, _) in self.kernels().flat_map(|bound| &bound.kernel.prologue.state) {
            is_volatile |= changes_unnoticed(vector);
            materials = materials | materials_of(vector);
        }
        if !(materials & tracked).is_empty() {
            materials.insert(Attribute::COLOR);
        }
        self.is_volatile = is_volatile;
        self.materials = materials;
    }

    pub fn samples(&self, texture: &Arc<Texture>) -> bool {
        let mut textures = self.kernels().flat_map(|kernel| &kernel.textures);
        textures.any(|bound| bound.texture.as_ref().is_some_and(|own| Arc::ptr_eq(own, texture)))
    }
}

/// Keeps the old snapshot if the new one equals it.
fn replace<T: PartialEq>(place: &mut Option<Arc<T>>, new: Option<T>) {
    if place.as_deref() != new.as_ref() {
        *place = new.map(Arc::new);
    }
}

fn same_bits<T: bytemuck::Pod>(a: &[T], b: &[T]) -> bool {
    bytemuck::cast_slice::<T, u8>(a) == bytemuck::cast_slice(b)
}

impl Context {
    /// Brings `programs` up to date. `stale` is what has changed since it last was.
    pub(in crate::context) fn bind_programs(&mut self, programs: &mut BoundPrograms, stale: Dirty) {
        let executable = self.programs.current.as_ref().map(|current| current.executable.clone());
        let executable = executable.as_deref().filter(|_| !self.index_mode);
        let glsl = executable.map(|executable| (Origin::Glsl(executable), &executable.code));
        let new_textures = stale.intersects(Dirty::TEXTURE);
        let vertex = self.stage_code(Stage::Vertex, glsl, |code| code.vertex.clone());
        let fragment = self.stage_code(Stage::Fragment, glsl, |code| code.fragment.clone());
        programs.error = vertex.as_ref().err().or(fragment.as_ref().err()).copied();

        let vertex = vertex.ok().flatten();
        let vertex = vertex.map(|(origin, code)| self.bind_vertex_stage(programs, origin, &code, new_textures));
        if vertex.is_some() {
            self.await_vertex_textures(programs);
        } else {
            programs.position.bound = None;
            programs.varyings.bound = None;
        }
        replace(&mut programs.vertex, vertex);

        let two_sided = match programs.vertex {
            Some(_) => self.programs.enables.two_side,
            None => self.lighting.enabled && self.lighting.is_two_sided(),
        };
        let fragment = fragment.ok().flatten().map(|(origin, code)| {
            let bound = self.bind_kernel(&mut programs.shading, &code.kernel, origin, new_textures);
            FragmentProgram::new(code, bound, two_sided)
        });
        if fragment.is_none() {
            programs.shading.bound = None;
        }
        replace(&mut programs.fragment, fragment);

        if executable.is_some_and(|executable| executable.storage.lock().has_sampler_conflict) {
            programs.error = Some(Error::InvalidOperation("samplers of different types name one texture image unit"));
        }
        programs.survey_state(self.lighting.tracked());
    }

    /// The code of a stage: that of the GLSL program if it has the stage, or else that of an enabled assembly program.
    fn stage_code<'a, T>(
        &self,
        stage: Stage,
        glsl: Option<(Origin<'a>, &StageCode)>,
        select: fn(&StageCode) -> Option<T>,
    ) -> Result<Option<(Origin<'a>, T)>> {
        if let Some(found) = glsl.and_then(|(origin, code)| Some((origin, select(code)?))) {
            return Ok(Some(found));
        }
        if !self.programs.enables.assembly[stage as usize] || self.index_mode {
            return Ok(None);
        }
        let code = select(&self.programs.targets[stage as usize].bound().contents.lock().code);
        let code = code.ok_or(Error::InvalidOperation("an assembly program is enabled, but has no valid string"))?;
        Ok(Some((Origin::Assembly(stage), code)))
    }

    fn bind_vertex_stage(
        &mut self,
        programs: &mut BoundPrograms,
        origin: Origin,
        code: &VertexCode,
        new_textures: bool,
    ) -> VertexProgram {
        let is_assembly = matches!(origin, Origin::Assembly(_));
        let is_fixed = code.position_form == PositionForm::FixedFunction;
        let sizes_points = self.programs.enables.point_size && code.position.output(Output::PointSize).is_some();
        // An assembly program has no clip vertex. As in Mesa, its position is clipped in the place of the eye's.
        let mut clip_planes = if is_assembly && is_fixed { Vec::new() } else { self.transform.view().clip_planes };
        if is_assembly && !clip_planes.is_empty() {
            let to_eye = self.transform.projection().inverse();
            clip_planes.iter_mut().for_each(|plane| *plane = to_eye.transform_plane(*plane));
        }
        let position_kernel = (!is_fixed || sizes_points || !clip_planes.is_empty())
            .then(|| self.bind_kernel(&mut programs.position, &code.position, origin, new_textures));
        if position_kernel.is_none() {
            programs.position.bound = None;
        }
        VertexProgram {
            position: ProgramPosition::new(&code.position_form, position_kernel, clip_planes),
            varyings: self.bind_kernel(&mut programs.varyings, &code.varyings, origin, new_textures),
            sizes_points,
            two_sided: self.programs.enables.two_side,
            clamps_colors: self.clamps_vertex_colors(),
        }
    }

    /// What an earlier scene draws to a texture is there in time for tiles, but not for geometry jobs.
    fn await_vertex_textures(&mut self, programs: &BoundPrograms) {
        let kernels = [&programs.position, &programs.varyings].into_iter().flat_map(|binding| &binding.bound);
        let textures = kernels.flat_map(|bound| &bound.textures).flat_map(|bound| &bound.texture);
        if !textures.flat_map(|texture| &texture.images).all(|texels| texels.is_ready()) {
            self.renderer().finish();
        }
    }

    fn bind_kernel(
        &mut self,
        binding: &mut KernelBinding,
        kernel: &Arc<Kernel>,
        origin: Origin,
        new_textures: bool,
    ) -> Arc<BoundKernel> {
        let old = binding.bound.take().filter(|old| Arc::ptr_eq(&old.kernel, kernel));
        let textures = (old.is_none() || new_textures)
            .then(|| kernel.samplers.iter().map(|sampler| self.sampler_texture(sampler, origin)).collect::<Vec<_>>())
            .filter(|textures| old.as_ref().is_none_or(|old| old.textures != *textures));
        let new_state = self.read_state(kernel, origin, &mut binding.state);
        let storage = if let Origin::Glsl(executable) = origin { Some(executable.storage.lock()) } else { None };
        let (values, version) = storage.as_ref().map_or((&[][..], 0), |storage| (&storage.values, storage.version));
        let new_values = std::mem::replace(&mut binding.version, version) != version || new_state;

        let uniforms = (old.is_none() || new_values)
            .then(|| {
                let mut state = binding.state.iter();
                let mut uniforms = Vec::new();
                kernel.prologue.run(values, |_| state.next().copied().unwrap_or_default(), &mut uniforms);
                uniforms
            })
            .filter(|uniforms| old.as_ref().is_none_or(|old| !same_bits(&old.uniforms, uniforms)));
        let bound = match old {
            Some(old) if textures.is_none() && uniforms.is_none() => old,
            old => Arc::new(BoundKernel {
                kernel: kernel.clone(),
                uniforms: uniforms.or_else(|| Some(old.as_ref()?.uniforms.clone())).unwrap_or_default(),
                textures: textures.or_else(|| Some(old.as_ref()?.textures.clone())).unwrap_or_default(),
                level: self.queue.options().level,
            }),
        };
        binding.bound.insert(bound).clone()
    }

    /// Fills `values` with the state that `kernel` reads, and returns whether they have changed.
    fn read_state(&self, kernel: &Kernel, origin: Origin, values: &mut Vec<Vec4>) -> bool {
        let target =
            if let Origin::Assembly(stage) = origin { self.programs.targets.get(stage as usize) } else { None };
        let contents = target.map(|target| target.bound().contents.lock());
        let banks = target.zip(contents.as_ref()).map(|(target, contents)| [&target.environment, &contents.local]);
        let mut reader = StateReader::new(self, banks);
        let mut changed = false;
        values.resize(kernel.prologue.state.len(), Vec4::default());
        for (&(vector, _), value) in kernel.prologue.state.iter().zip(values) {
            let old = std::mem::replace(value, reader.read(vector));
            changed |= !same_bits(&old, value);
        }
        changed
    }

    fn sampler_texture(&mut self, sampler: &Sampler, origin: Origin) -> BoundTexture {
        let unit = match origin {
            Origin::Glsl(executable) => sampler.unit(&executable.storage.lock().values),
            Origin::Assembly(_) => sampler.unit(&[]),
        };
        let kind = match sampler.target {
            SamplerTarget::Texture1D => TextureKind::OneD,
            SamplerTarget::Texture2D => TextureKind::TwoD,
            SamplerTarget::Texture3D => TextureKind::ThreeD,
            SamplerTarget::CubeMap => TextureKind::Cube,
            SamplerTarget::Rectangle => TextureKind::Rectangle,
        };
        let (texture, lod_bias) = self.unit_texture(unit, kind);
        // Only shadow lookups compare (`GL_ARB_fragment_program_shadow`).
        let texture = texture.map(|texture| match texture.compare {
            Some(_) if !sampler.shadow => Arc::new(Texture { compare: None, ..Texture::clone(&texture) }),
            _ => texture,
        });
        BoundTexture { texture, lod_bias }
    }
}
