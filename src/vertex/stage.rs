//! The stages of vertex processing. Each makes one stream of the rasterizer, from a few attributes and a little
//! state, so each can be cached for as long as those stay the same.

use super::inputs::{AttributeColumn, Inputs};
use super::{Attribute, AttributeSet, Lighting, NormalScale, Pipeline, TexCoords, TexGen, View};
use super::{PositionProduct, VertexProgram, lighting, program, texgen, transform};
use crate::fragment::{BoundKernel, Coverage, VaryingRow};
use crate::math::{Mat4, Vec4};
use crate::raster::PolygonMode;
use crate::simd::prelude::*;
use std::ops::Range;
use std::sync::Arc;

/// The most stages that a pipeline has.
pub const STAGES: usize = 4 + crate::fragment::TEXTURE_UNITS;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    Window,
    Color(ColorFormat),
    Fog,
    /// By its place in [`Pipeline::texture_coordinates`].
    Texture(u8),
    /// All that a fragment program reads, in this many rows. It takes the place of the three stages above.
    Varyings(u8),
    /// The size that a vertex program gives to points.
    PointSize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ColorFormat {
    /// One value: the packed front and back colour.
    Primary,
    /// Two values: the packed primary colours, then the secondary ones.
    Both,
    /// Four values: the front and back primary colour, then the secondary ones.
    Floats,
}

/// All the state that the results of a stage depend on.
#[derive(PartialEq)]
pub enum CacheKey {
    Window(Arc<View>, Mat4),
    Lit {
        lighting: Arc<Lighting>,
        normal_scale: NormalScale,
        modelview: Mat4,
        index_mode: bool,
    },
    Unlit {
        index_mode: bool,
    },
    Fog(Option<Mat4>),
    Texture(TexCoords, Option<(NormalScale, Mat4)>),
    /// For each row of a fragment program, the key of the fixed-function stage that gives it.
    Varyings(Vec<(VaryingRow, Option<CacheKey>)>),
    ProgramWindow(Arc<View>, Option<PositionProduct>, Option<Arc<BoundKernel>>),
    ProgramOutputs {
        kernel: Option<Arc<BoundKernel>>,
        rows: Vec<VaryingRow>,
        two_sided: bool,
        clamps_colors: bool,
    },
}

/// What the kernels work from.
#[derive(Clone, Copy)]
pub struct StageArguments<'a> {
    pub pipeline: &'a Pipeline,
    pub modelview: &'a Mat4,
    pub inputs: &'a Inputs<'a>,
}

impl Pipeline {
    /// In the order of a mesh's streams.
    pub(super) fn stages(&self) -> impl Iterator<Item = Stage> + use<> {
        let state = &self.fragment.state;
        let first = match &state.program {
            Some(program) => Stage::Varyings(program.rows().len().max(1) as u8),
            None => Stage::Color(if state.color_sum { ColorFormat::Both } else { ColorFormat::Primary }),
        };
        let fog = u8::from(state.fog.is_some());
        let textures = if state.program.is_some() { 0 } else { self.texture_coordinates.len() as u8 };
        let shading = if self.shades_fragments() { 1 + fog + textures } else { 0 };
        let point_size = u8::from(self.program.as_ref().is_some_and(|program| program.sizes_points));
        (0..1 + shading + point_size).map(move |place| match place {
            0 => Stage::Window,
            _ if place > shading => Stage::PointSize,
            1 => first,
            2 if fog == 1 => Stage::Fog,
            _ => Stage::Texture(place - 2 - fog),
        })
    }

    /// The values that each stream has for a vertex.
    pub fn stream_widths(&self) -> impl Iterator<Item = usize> + use<> {
        self.stages().map(Stage::width)
    }

    /// The vertex program, if it computes `stage`.
    #[inline(always)]
    fn program_for(&self, stage: Stage) -> Option<&VertexProgram> {
        self.program.as_deref().filter(|_| stage != Stage::Window || self.programmed_position().is_some())
    }

    /// Whether fragments need colours at all. Those of a pass that only fills the depth or stencil buffer do not.
    fn shades_fragments(&self) -> bool {
        let coverage = if self.raster.point_smooth { Coverage::Disc } else { Coverage::Full };
        self.fragment.writes_color() || self.fragment.tests_late(coverage)
    }

    /// The attributes that a draw may read. The others need not be fetched.
    pub fn attributes(&self) -> AttributeSet {
        self.attributes_of(self.stages())
    }

    pub(super) fn attributes_of(&self, stages: impl Iterator<Item = Stage>) -> AttributeSet {
        let mut set = AttributeSet(stages.fold(0, |set, stage| set | stage.attributes(self).0));
        if self.reads_edge_flags() {
            set.insert(Attribute::EDGE_FLAG);
        }
        set
    }

    pub(super) fn reads_edge_flags(&self) -> bool {
        self.raster.polygon_mode != [PolygonMode::Fill; 2]
    }
}

impl Stage {
    /// The values that it gives for each vertex.
    pub fn width(self) -> usize {
        match self {
            Stage::Color(ColorFormat::Both) => 2,
            Stage::Color(ColorFormat::Floats) => 4,
            Stage::Varyings(rows) => rows.into(),
            _ => 1,
        }
    }

    pub fn attributes(self, pipeline: &Pipeline) -> AttributeSet {
        if let Some(program) = pipeline.program_for(self) {
            return program.attributes(self);
        }
        let mut set = AttributeSet::default();
        let index_mode = pipeline.fragment.state.index_mode;
        let mut need = |attribute, needed: bool| set.0 |= u64::from(needed) << Attribute::index(attribute);
        match (self, &pipeline.lighting) {
            (Stage::Window, _) => need(Attribute::POSITION, true),
            (Stage::Color(_), Some(lighting)) => return lighting.attributes(index_mode),
            (Stage::Color(format), None) => {
                need(if index_mode { Attribute::INDEX } else { Attribute::COLOR }, true);
                need(Attribute::SECONDARY_COLOR, format != ColorFormat::Primary);
            }
            (Stage::Fog, _) if pipeline.fog_coordinate => need(Attribute::FOG_COORDINATE, true),
            (Stage::Fog, _) => need(Attribute::POSITION, true),
            (Stage::Texture(number), _) => {
                let coordinates = &pipeline.texture_coordinates[usize::from(number)];
                need(Attribute::texture(coordinates.unit), coordinates.generate.contains(&None));
                need(Attribute::POSITION, coordinates.generates());
                need(Attribute::NORMAL, coordinates.uses_normal());
            }
            (Stage::Varyings(_), _) => {
                let sources = pipeline.varying_rows().iter().filter_map(|&row| pipeline.fixed_source(row));
                return sources.fold(set, |set, (stage, _)| set | stage.attributes(pipeline));
            }
            (Stage::PointSize, _) => {}
        }
        set
    }

    /// The attribute that is its result as it stands, if one is.
    pub fn passes_through(self, pipeline: &Pipeline) -> Option<Attribute> {
        match self {
            _ if pipeline.program.is_some() => None,
            Stage::Fog if pipeline.fog_coordinate => Some(Attribute::FOG_COORDINATE),
            Stage::Texture(number) => {
                let coordinates = &pipeline.texture_coordinates[usize::from(number)];
                let plain = !coordinates.generates() && coordinates.matrix == Mat4::IDENTITY;
                plain.then_some(Attribute::texture(coordinates.unit))
            }
            _ => None,
        }
    }

    /// Whether its results may be kept. A cache that held a program's textures would make each change copy them.
    pub fn is_cacheable(self, pipeline: &Pipeline) -> bool {
        let kernel = pipeline.program_for(self).and_then(|program| program.kernel_of(self));
        kernel.is_none_or(|bound| bound.textures.is_empty())
    }

    pub fn cache_key(self, pipeline: &Pipeline, &modelview: &Mat4) -> CacheKey {
        if let Some(program) = pipeline.program_for(self) {
            let kernel = program.kernel_of(self).cloned();
            if self == Stage::Window {
                return CacheKey::ProgramWindow(pipeline.view.clone(), pipeline.position_product(&modelview), kernel);
            }
            let rows = pipeline.rows_of(self).to_vec();
            let VertexProgram { two_sided, clamps_colors, .. } = *program;
            return CacheKey::ProgramOutputs { kernel, rows, two_sided, clamps_colors };
        }
        let index_mode = pipeline.fragment.state.index_mode;
        let normal_scale = pipeline.normal_scale;
        match (self, &pipeline.lighting) {
            (Stage::Window, _) => CacheKey::Window(pipeline.view.clone(), modelview),
            (Stage::Color(_), None) => CacheKey::Unlit { index_mode },
            (Stage::Color(_), Some(lighting)) => {
                CacheKey::Lit { lighting: lighting.clone(), normal_scale, modelview, index_mode }
            }
            (Stage::Fog, _) => CacheKey::Fog((!pipeline.fog_coordinate).then_some(modelview)),
            (Stage::Texture(number), _) => {
                let coordinates = &pipeline.texture_coordinates[usize::from(number)];
                CacheKey::Texture(coordinates.clone(), coordinates.generates().then_some((normal_scale, modelview)))
            }
            (Stage::Varyings(_) | Stage::PointSize, _) => {
                let cache_key =
                    |row| pipeline.fixed_source(row).map(|(stage, _)| stage.cache_key(pipeline, &modelview));
                CacheKey::Varyings(pipeline.rows_of(self).iter().map(|&row| (row, cache_key(row))).collect())
            }
        }
    }

    /// Computes the results of `vertices`. `out` has room for a whole number of vectors.
    pub fn compute<S: Isa>(self, s: S, arguments: StageArguments, vertices: &Range<u32>, out: &mut [Vec4]) {
        if let Some(program) = arguments.pipeline.program_for(self) {
            return match self {
                Stage::Window => program::to_window(s, arguments, &program.position, vertices, out),
                _ => program::compute_output(s, arguments, program, self, vertices, out),
            };
        }
        if let Some(attribute) = self.passes_through(arguments.pipeline) {
            return match arguments.inputs.column(attribute, vertices) {
                AttributeColumn::Constant(value) => out[..vertices.len()].fill(*value),
                AttributeColumn::Array(values) => {
                    let len = values.len().min(vertices.len());
                    out[..len].copy_from_slice(&values[..len]);
                }
            };
        }
        match (self, &arguments.pipeline.lighting) {
            (Stage::Window, _) => transform::to_window(s, arguments, vertices, out),
            (Stage::Color(format), Some(lighting)) => lighting::light(s, arguments, lighting, format, vertices, out),
            (Stage::Color(format), None) => lighting::pass_colors(s, arguments, format, vertices, out),
            (Stage::Fog, _) => transform::eye_depth(s, arguments, vertices, out),
            (Stage::Texture(number), _) => {
                texgen::generate(
                    s,
                    arguments,
                    &arguments.pipeline.texture_coordinates[usize::from(number)],
                    vertices,
                    out,
                );
            }
            (Stage::Varyings(_) | Stage::PointSize, _) => program::compute_varyings(s, arguments, self, vertices, out),
        }
    }
}

impl TexCoords {
    pub(super) fn generates(&self) -> bool {
        self.generate.iter().any(Option::is_some)
    }

    pub(super) fn uses_normal(&self) -> bool {
        self.generate.iter().any(|g| matches!(g, Some(TexGen::SphereMap | TexGen::ReflectionMap | TexGen::NormalMap)))
    }
}
