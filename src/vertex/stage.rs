//! The stages of vertex processing. Each makes one stream of the rasterizer, from a few attributes and a little
//! state, so each can be cached for as long as those stay the same.

use super::inputs::{Column, Inputs};
use super::{Attribute, AttributeSet, Lighting, NormalScale, Pipeline, TexCoords, TexGen, View};
use super::{lighting, texgen, transform};
use crate::fragment::Coverage;
use crate::math::{Mat4, Vec4};
use crate::raster::PolygonMode;
use crate::simd::prelude::*;
use std::ops::Range;
use std::sync::Arc;

/// The most stages that a pipeline has.
pub const STAGES: usize = 3 + crate::fragment::TEXTURE_UNITS;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    Window,
    Color(ColorFormat),
    Fog,
    /// By its place in [`Pipeline::texture_coordinates`].
    Texture(u8),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ColorFormat {
    /// One value: the packed front and back colour.
    Primary,
    /// That, then the same of the secondary colour.
    Both,
    /// Four values: the front and back primary colour, then the secondary ones.
    Floats,
}

/// All the state that the results of a stage depend on.
#[derive(PartialEq)]
pub enum Recipe {
    Window(Arc<View>, Mat4),
    Lit { lighting: Arc<Lighting>, normal_scale: NormalScale, modelview: Mat4, index_mode: bool },
    Unlit { index_mode: bool },
    Fog(Option<Mat4>),
    Texture(TexCoords, Option<(NormalScale, Mat4)>),
}

/// What the kernels work from.
#[derive(Clone, Copy)]
pub struct Work<'a> {
    pub pipeline: &'a Pipeline,
    pub modelview: &'a Mat4,
    pub inputs: &'a Inputs<'a>,
}

impl Pipeline {
    /// In the order of a mesh's streams.
    pub(super) fn stages(&self) -> impl Iterator<Item = Stage> + use<> {
        let state = &self.fragment.state;
        let format = if state.color_sum { ColorFormat::Both } else { ColorFormat::Primary };
        let textures = (0..self.texture_coordinates.len() as u8).map(Stage::Texture);
        let all =
            [Stage::Window, Stage::Color(format)].into_iter().chain(state.fog.map(|_| Stage::Fog)).chain(textures);
        all.take(if self.shades_fragments() { STAGES } else { 1 })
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
            _ => 1,
        }
    }

    pub fn attributes(self, pipeline: &Pipeline) -> AttributeSet {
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
        }
        set
    }

    /// The attribute that is its result as it stands, if one is.
    pub fn passes_through(self, pipeline: &Pipeline) -> Option<Attribute> {
        match self {
            Stage::Fog if pipeline.fog_coordinate => Some(Attribute::FOG_COORDINATE),
            Stage::Texture(number) => {
                let coordinates = &pipeline.texture_coordinates[usize::from(number)];
                let plain = !coordinates.generates() && coordinates.matrix == Mat4::IDENTITY;
                plain.then_some(Attribute::texture(coordinates.unit))
            }
            _ => None,
        }
    }

    pub fn recipe(self, pipeline: &Pipeline, &modelview: &Mat4) -> Recipe {
        let index_mode = pipeline.fragment.state.index_mode;
        let normal_scale = pipeline.normal_scale;
        match (self, &pipeline.lighting) {
            (Stage::Window, _) => Recipe::Window(pipeline.view.clone(), modelview),
            (Stage::Color(_), None) => Recipe::Unlit { index_mode },
            (Stage::Color(_), Some(lighting)) => {
                Recipe::Lit { lighting: lighting.clone(), normal_scale, modelview, index_mode }
            }
            (Stage::Fog, _) => Recipe::Fog((!pipeline.fog_coordinate).then_some(modelview)),
            (Stage::Texture(number), _) => {
                let coordinates = &pipeline.texture_coordinates[usize::from(number)];
                Recipe::Texture(coordinates.clone(), coordinates.generates().then_some((normal_scale, modelview)))
            }
        }
    }

    /// Computes the results of `vertices`. `out` has room for a whole number of vectors.
    pub fn compute<S: Isa>(self, s: S, work: Work, vertices: &Range<u32>, out: &mut [Vec4]) {
        if let Some(attribute) = self.passes_through(work.pipeline) {
            return match work.inputs.column(attribute, vertices) {
                Column::Constant(value) => out[..vertices.len()].fill(*value),
                Column::Array(values) => {
                    let len = values.len().min(vertices.len());
                    out[..len].copy_from_slice(&values[..len]);
                }
            };
        }
        match (self, &work.pipeline.lighting) {
            (Stage::Window, _) => transform::to_window(s, work, vertices, out),
            (Stage::Color(format), Some(lighting)) => lighting::light(s, work, lighting, format, vertices, out),
            (Stage::Color(format), None) => lighting::pass_colors(s, work, format, vertices, out),
            (Stage::Fog, _) => transform::eye_depth(s, work, vertices, out),
            (Stage::Texture(number), _) => {
                texgen::generate(s, work, &work.pipeline.texture_coordinates[usize::from(number)], vertices, out);
            }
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
