//! The typed state of vertex processing, in pieces that change at different rates.
//!
//! The modelview matrix and the materials change most often, so they travel with each draw instead.

use super::AttributeSet;
use crate::math::{Mat4, Rect, Vec4};
use crate::{fragment, raster};
use std::sync::Arc;

pub const LIGHTS: usize = 8;
pub const CLIP_PLANES: usize = 8;

/// What takes eye coordinates to the window.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct View {
    pub projection: Mat4,
    pub viewport: Rect,
    pub depth_range: [f32; 2],
    /// `GL_DEPTH_CLAMP`: what lies beyond the near or far plane is drawn at its depth.
    pub clamps_depth: bool,
    /// The enabled planes, in eye coordinates.
    pub clip_planes: Vec<Vec4>,
}

/// Positions and directions are in eye coordinates.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Light {
    pub ambient: Vec4,
    pub diffuse: Vec4,
    pub specular: Vec4,
    pub position: Vec4,
    pub spot_direction: [f32; 3],
    pub spot_exponent: f32,
    /// In degrees; 180 is no spotlight.
    pub spot_cutoff: f32,
    /// Constant, linear and quadratic.
    pub attenuation: [f32; 3],
}

#[derive(Clone, Debug, PartialEq)]
pub struct Lighting {
    /// The enabled lights.
    pub lights: Vec<Light>,
    pub ambient: Vec4,
    pub local_viewer: bool,
    pub two_side: bool,
    pub separate_specular: bool,
    /// The material attributes that follow the colour; empty when colour material is off.
    pub color_material: AttributeSet,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum NormalScale {
    #[default]
    Keep,
    Rescale,
    Normalize,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum TexGen {
    ObjectLinear(Vec4),
    /// The plane is in eye coordinates.
    EyeLinear(Vec4),
    SphereMap,
    ReflectionMap,
    NormalMap,
}

/// How one unit gets its texture coordinates.
#[derive(Clone, Debug, PartialEq)]
pub struct TexCoords {
    pub unit: usize,
    pub generate: [Option<TexGen>; 4],
    pub matrix: Mat4,
}

/// An immutable snapshot of all the state that a draw needs, but for the modelview matrix and the attributes.
#[derive(Clone, Debug)]
pub struct Pipeline {
    pub view: Arc<View>,
    /// A program takes the place of lighting, the generation of coordinates, and the matrices that it does not read.
    pub program: Option<Arc<super::VertexProgram>>,
    pub lighting: Option<Arc<Lighting>>,
    pub normal_scale: NormalScale,
    /// One for each texture stage, in the same order, or for each set that a fragment program reads.
    /// For [`super::capture`], any units.
    pub texture_coordinates: Arc<[TexCoords]>,
    /// Fog uses the fog coordinate instead of the distance from the eye.
    pub fog_coordinate: bool,
    pub raster: Arc<raster::RasterState>,
    pub fragment: Arc<fragment::FragmentPipeline>,
}
