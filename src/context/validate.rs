//! Turns the state into the snapshots that the renderer takes, rebuilding only the pieces that are dirty.

use super::framebuffer::DrawFormat;
use super::shader::BoundPrograms;
use super::snapshots::{Pipelines, Recent, same_arc, same_state, samples};
use super::{Context, Dirty, lighting, transform};
use crate::fragment::{self, FragmentPipeline, Texture};
use crate::gl::Result;
use crate::raster;
use crate::vertex::{AttributeSet, Lighting, NormalScale, Pipeline, TexCoords, View};
use std::sync::Arc;

pub struct Validated {
    /// Up to date after [`Context::validate`]. It keeps its address for as long as the state is the same.
    pub pipeline: Arc<Pipeline>,
    /// The attributes that `pipeline` reads.
    pub attributes: AttributeSet,
    /// The pipeline of the initial state, which holds no texture.
    initial: Arc<Pipeline>,
    format: DrawFormat,
    views: Recent<View>,
    lightings: Recent<Lighting>,
    rasters: Recent<raster::RasterState>,
    coordinates: Recent<[TexCoords]>,
    pipelines: Pipelines,
    pub(super) programs: BoundPrograms,
    /// The state that `pipeline.fragment` was chosen for.
    fragment: fragment::FragmentState,
    /// Kept for its allocation.
    scratch: Vec<TexCoords>,
}

impl Default for Validated {
    fn default() -> Validated {
        let initial = Arc::new(Pipeline {
            view: Arc::new(transform::TransformState::default().view()),
            program: None,
            lighting: None,
            normal_scale: NormalScale::Keep,
            texture_coordinates: Arc::new([]),
            fog_coordinate: false,
            raster: Arc::default(),
            fragment: Arc::new(FragmentPipeline::new(fragment::FragmentState::default())),
        });
        Validated {
            pipeline: initial.clone(),
            attributes: initial.attributes(),
            format: DrawFormat::default(),
            views: Recent::new(initial.view.clone()),
            lightings: Recent::new(Arc::new(lighting::LightingState::default().snapshot())),
            rasters: Recent::new(initial.raster.clone()),
            coordinates: Recent::new(initial.texture_coordinates.clone()),
            pipelines: Pipelines::default(),
            programs: BoundPrograms::default(),
            fragment: fragment::FragmentState::default(),
            scratch: Vec::new(),
            initial,
        }
    }
}

impl Context {
    /// Brings the renderer's target and `self.validated.pipeline` up to date. Fails if the framebuffer is incomplete,
    /// or a program cannot run.
    #[inline]
    pub fn validate(&mut self) -> Result {
        if self.dirty == Dirty::NONE { Ok(()) } else { self.revalidate() }
    }

    fn revalidate(&mut self) -> Result {
        if self.dirty.intersects(Dirty::FRAMEBUFFER) {
            self.validated.format = self.bind_draw_target()?;
        }
        if self.update_programs() {
            self.mark(self.stale_from_programs());
        }
        if self.dirty.intersects(Dirty::TEXTURE) {
            let mut stages = std::mem::take(&mut self.validated.fragment.textures);
            stages.clear();
            if !self.index_mode && self.validated.programs.fragment.is_none() {
                self.texture_stages(&mut stages, self.clamping.clamps_fragments(self.validated.format.has_floats));
            }
            self.validated.fragment.textures = stages;
        }
        let dirty = self.dirty;
        self.choose_vertex_pieces();
        if dirty.intersects(Dirty::TEXTURE | Dirty::TEX_COORDS) {
            let mut coordinates = std::mem::take(&mut self.validated.scratch);
            coordinates.clear();
            coordinates.extend(self.validated.fragment.textures.iter().map(|stage| self.tex_coords(stage.unit)));
            let sets = self.validated.programs.fragment.iter().flat_map(|program| program.texture_coordinate_sets());
            coordinates.extend(sets.map(|set| self.tex_coords(set)));
            self.validated.coordinates.choose(&coordinates[..], Arc::from);
            self.validated.scratch = coordinates;
        }
        if dirty.intersects(Dirty::TEXTURE | Dirty::FRAGMENT | Dirty::LIGHTING | Dirty::FRAMEBUFFER) {
            self.update_fragment_state();
        }
        self.choose_pipeline();
        let programs = &self.validated.programs;
        self.dirty = if programs.is_volatile || programs.error.is_some() { Dirty::PROGRAM } else { Dirty::NONE };
        programs.error.map_or(Ok(()), Err)
    }

    /// Brings the snapshots of the programs up to date. Returns false if there neither was nor is any.
    #[inline]
    fn update_programs(&mut self) -> bool {
        let concerned = self.dirty.intersects(Dirty::PROGRAM) || self.validated.programs.is_active();
        if concerned {
            let mut programs = std::mem::take(&mut self.validated.programs);
            self.bind_programs(&mut programs, self.dirty);
            self.validated.programs = programs;
        }
        concerned
    }

    /// The pieces that are out of date because the programs are not those of the last pipeline.
    fn stale_from_programs(&self) -> Dirty {
        let Validated { programs, fragment, pipeline, .. } = &self.validated;
        let kernel = |program: &Arc<fragment::FragmentProgram>| Arc::as_ptr(&program.bound.kernel);
        if programs.fragment.as_ref().map(kernel) != fragment.program.as_ref().map(kernel) {
            Dirty::TEXTURE | Dirty::FRAGMENT
        } else if !same_arc(&programs.fragment, &fragment.program)
            || programs.vertex.is_some() != pipeline.program.is_some()
        {
            Dirty::FRAGMENT
        } else {
            Dirty::NONE
        }
    }

    fn choose_vertex_pieces(&mut self) {
        if self.dirty.intersects(Dirty::VIEW) {
            self.validated.views.choose(self.transform.view(), Arc::new);
        }
        if self.dirty.intersects(Dirty::LIGHTING) && self.lighting.enabled {
            self.validated.lightings.choose(self.lighting.snapshot(), Arc::new);
        }
        if self.dirty.intersects(Dirty::RASTER | Dirty::FRAMEBUFFER) {
            let state = self.raster.snapshot(self.scissor());
            let by_sample = self.multisample.enabled && self.validated.format.multisampled;
            self.validated.rasters.choose(if by_sample { state.multisampled() } else { state }, Arc::new);
        }
    }

    fn update_fragment_state(&mut self) {
        let color = &self.color;
        let format = self.validated.format;
        let rgba = !self.index_mode;
        let clamps = self.clamping.clamps_fragments(format.has_floats);
        let program = self.validated.programs.fragment.clone();
        let color_sum = if self.lights_vertices() { self.lighting.separate_specular() } else { self.fog.color_sum };
        let depth = fragment::Depth { compare: self.depth.compare, write: self.depth.write };
        self.validated.fragment = fragment::FragmentState {
            color_sum: color_sum && rgba && program.is_none(),
            fog: self.fog.snapshot(clamps).filter(|_| program.is_none()),
            program,
            alpha_test: (color.alpha_testing && rgba).then(|| color.alpha_test(clamps)),
            stencil: (self.stencil.enabled && format.stencil).then(|| self.stencil.snapshot()),
            depth: (self.depth.enabled && format.depth.is_some()).then_some(depth),
            blend: (color.blending && rgba).then(|| color.blend(&format)),
            logic_op: if rgba { color.color_logic_op } else { color.index_logic_op }.then_some(color.logic_op),
            write_mask: self.color_write_mask(),
            framebuffer: format.layout(color.srgb),
            multisample: self.multisample.snapshot().filter(|_| format.multisampled),
            unclamped_color: !clamps,
            index_mode: self.index_mode,
            samples_passed: self.queries.samples_passed(),
            textures: std::mem::take(&mut self.validated.fragment.textures),
        };
    }

    /// Whether fixed-function lighting is on, and no vertex program takes its place.
    fn lights_vertices(&self) -> bool {
        self.lighting.enabled && self.validated.programs.vertex.is_none()
    }

    /// Whether `pipeline` has the current pieces, its fragment pipeline apart.
    fn has_vertex_state(&self, pipeline: &Pipeline) -> bool {
        let pieces = &self.validated;
        let lighting = self.lights_vertices().then(|| Arc::as_ptr(pieces.lightings.current()));
        Arc::ptr_eq(&pipeline.view, pieces.views.current())
            && same_arc(&pipeline.program, &pieces.programs.vertex)
            && Arc::ptr_eq(&pipeline.raster, pieces.rasters.current())
            && Arc::ptr_eq(&pipeline.texture_coordinates, pieces.coordinates.current())
            && pipeline.lighting.as_ref().map(Arc::as_ptr) == lighting
            && (pipeline.normal_scale, pipeline.fog_coordinate)
                == (self.transform.normal_scale(), self.fog.uses_coordinate)
    }

    fn assemble(&self, texture_coordinates: Arc<[TexCoords]>, fragment: Arc<FragmentPipeline>) -> Pipeline {
        let pieces = &self.validated;
        Pipeline {
            view: pieces.views.current().clone(),
            program: pieces.programs.vertex.clone(),
            lighting: self.lights_vertices().then(|| pieces.lightings.current().clone()),
            normal_scale: self.transform.normal_scale(),
            texture_coordinates,
            fog_coordinate: self.fog.uses_coordinate,
            raster: pieces.rasters.current().clone(),
            fragment,
        }
    }

    fn choose_pipeline(&mut self) {
        let same_program = same_state(&self.validated.pipeline.fragment.state, &self.validated.fragment);
        if same_program && self.has_vertex_state(&self.validated.pipeline) {
            return;
        }
        let Validated { pipelines, fragment, pipeline: current, programs, .. } = &mut self.validated;
        // The state of a query never comes back, and the query is done when nothing holds its counter. Nor does the
        // snapshot of a program come back.
        let keep = fragment.samples_passed.is_none() && !programs.is_active();
        let place = Pipelines::place(fragment);
        let known = pipelines.slot(place).take_if(|known| same_state(&known.fragment.state, fragment));
        let known = known.or_else(|| same_program.then(|| current.clone()));
        let pipeline = match known {
            Some(known) if self.has_vertex_state(&known) => known,
            _ => {
                let compile = || Arc::new(FragmentPipeline::new(self.validated.fragment.clone()));
                let fragment = known.map_or_else(compile, |known| known.fragment.clone());
                Arc::new(self.assemble(self.validated.coordinates.current().clone(), fragment))
            }
        };
        if keep {
            *self.validated.pipelines.slot(place) = Some(pipeline.clone());
        }
        self.validated.attributes = pipeline.attributes();
        self.validated.pipeline = pipeline;
    }

    /// The pipeline for selection, feedback and the raster position: it has the texture coordinates of `units`,
    /// and needs no framebuffer.
    pub fn capture_pipeline(&mut self, units: impl Iterator<Item = usize>) -> Pipeline {
        self.update_programs();
        self.choose_vertex_pieces();
        let fragment = if self.index_mode {
            Arc::new(FragmentPipeline::new(fragment::FragmentState { index_mode: true, ..Default::default() }))
        } else {
            self.validated.initial.fragment.clone()
        };
        self.assemble(units.map(|unit| self.tex_coords(unit)).collect(), fragment)
    }

    /// Lets go of every snapshot that holds `texture`, so that its texels can change in place or be freed.
    pub fn forget_texture(&mut self, texture: &Arc<Texture>) {
        let validated = &mut self.validated;
        let in_program = validated.programs.samples(texture);
        if in_program {
            validated.programs = BoundPrograms::default();
            validated.fragment.program = None;
            self.dirty = self.dirty | Dirty::PROGRAM;
        }
        if in_program
            || samples(&validated.fragment.textures, texture)
            || samples(&validated.pipeline.fragment.state.textures, texture)
        {
            validated.fragment.textures.clear();
            validated.pipeline = validated.initial.clone();
            validated.attributes = validated.initial.attributes();
            self.dirty = self.dirty | Dirty::TEXTURE;
        }
        if Arc::strong_count(texture) > 1 {
            validated.pipelines.forget(texture);
        }
    }
}
