//! Vertex processing whose results go back to the caller: selection, feedback and the raster position.

use super::assembly::{PendingPrimitives, PrimitiveChunk, PrimitiveClass, flags};
use super::clip::{Clipper, Corner, DepthPart};
use super::emit::{boundary, edges, face};
use super::inputs::{AttributeSlot, Inputs};
use super::stage::{ColorFormat, Stage, StageArguments};
use super::{Attribute, Elements, Geometry, Input, Pipeline};
use crate::fragment::TEXTURE_UNITS;
use crate::math::{Mat4, Vec4};
use crate::memory::Arena;
use crate::raster::{PolygonMode, WindowVertex, codes};
use crate::simd::Level;
use crate::simd::prelude::*;
use smallvec::SmallVec;

/// What was taken to be on a side of the view volume is reported exactly there.
const IN_VIEW: [f64; 3] = [1.0; 3];

#[derive(Clone, Copy, Debug, Default)]
pub struct CapturedVertex {
    /// Window x, y and z, and clip w.
    pub window: Vec4,
    /// After lighting, clamping and flat shading. In index mode, the index divided by 255 in each component.
    pub color: Vec4,
    pub secondary_color: Vec4,
    /// The fog coordinate, or the distance from the eye.
    pub fog_distance: f32,
    /// By unit, for the units of `Pipeline::texture_coordinates`.
    pub texture_coordinates: [Vec4; TEXTURE_UNITS],
}

/// A primitive after clipping, culling and the polygon mode. Polygons come as triangles, or what clipping leaves.
#[derive(Clone, Copy, Debug)]
pub enum Captured<'a> {
    Point(&'a CapturedVertex),
    Line { ends: [&'a CapturedVertex; 2], resets_stipple: bool },
    Polygon(&'a [CapturedVertex]),
}

/// Processes a draw on this thread, and gives each primitive that survives to `sink`. It reads every attribute,
/// whatever `Pipeline::attributes` says.
pub fn capture(
    level: Level,
    pipeline: &Pipeline,
    modelview: &Mat4,
    geometry: &Geometry,
    sink: &mut dyn FnMut(Captured),
) {
    if let Some((_, Input::Static(positions))) =
        geometry.arrays.iter().find(|(attribute, _)| *attribute == Attribute::POSITION)
        && pipeline.hides(modelview, &positions.bounds(&geometry.vertices))
    {
        return;
    }
    let attributes = pipeline.attributes_of(stages(pipeline));
    let mut slots = Vec::new();
    let mut own = Arena::default();
    AttributeSlot::record_all(geometry, attributes, &mut slots, Some(&mut own));
    let inputs = Inputs { attributes, slots: &slots, own: &own, vertices: geometry.vertices.clone() };
    let (runs, indices) = match geometry.elements {
        Elements::Borrowed { runs, indices } => (runs, indices),
        Elements::Shared(shared) => (&shared.runs[..], shared.indices.as_deref()),
    };
    let arguments = StageArguments { pipeline, modelview, inputs: &inputs };
    let mut capture =
        Capture { arguments, level, results: Arena::default(), starts: Vec::new(), vertices: Vec::new(), sink };
    let mut remaining = PendingPrimitives { runs, indices, skip: 0, count: usize::MAX };
    let mut chunk =
        PrimitiveChunk { first_vertex_provokes: pipeline.raster.shades_by_first_vertex(), ..Default::default() };
    while crate::with_simd!(level, s => chunk.assemble(s, &mut remaining, &geometry.vertices)) {
        capture.compute(1);
        let offset = chunk.vertices.start - geometry.vertices.start;
        for (corners, &bits) in chunk.corners[..chunk.len].iter().zip(&chunk.flags) {
            let places = corners.map(|corner| (offset + corner) as usize);
            let [a, b, c] = places.map(|place| WindowVertex::load(&capture.results[place]).codes);
            if a & b & c & codes::PLANES == 0 {
                capture.primitive(chunk.class, places, a | b | c, bits);
            }
        }
    }
}

/// Processes one point that has the `current` values, as [`capture`] would but with no allocation. A unit that is not
/// among the pipeline's gets its current texture coordinates. `None` if the point is clipped.
pub fn capture_point(
    level: Level,
    pipeline: &Pipeline,
    modelview: &Mat4,
    current: &[Vec4; Attribute::COUNT],
    position: Vec4,
) -> Option<CapturedVertex> {
    let attributes = pipeline.attributes_of(stages(pipeline));
    let value =
        |attribute| if attribute == Attribute::POSITION { position } else { current[Attribute::index(attribute)] };
    let slots: SmallVec<[AttributeSlot; 16]> =
        attributes.iter().map(|attribute| AttributeSlot::Constant(value(attribute))).collect();
    let inputs = Inputs { attributes, slots: &slots, own: &[], vertices: 0..1 };
    let arguments = StageArguments { pipeline, modelview, inputs: &inputs };
    let texture_coordinates = std::array::from_fn(|unit| current[Attribute::texture(unit).index()]);
    let mut vertex = CapturedVertex { texture_coordinates, ..Default::default() };
    let mut results = [[0.0; 4]; 4 * LANES];
    for stage in stages(pipeline) {
        crate::with_simd!(level, s => stage.compute(s, arguments, &(0..1), &mut results[..stage.width() * LANES]));
        match stage {
            Stage::Window if WindowVertex::load(&results[0]).codes & codes::PLANES != 0 => return None,
            Stage::Window => vertex.window = Clipper::new(arguments, [0; 3]).project_point(IN_VIEW)?,
            Stage::Color(_) => [vertex.color, vertex.secondary_color] = [results[0], results[2]],
            Stage::Fog => vertex.fog_distance = results[0][0],
            Stage::Texture(number) => {
                vertex.texture_coordinates[pipeline.texture_coordinates[usize::from(number)].unit] = results[0];
            }
            Stage::Varyings(_) | Stage::PointSize => {}
        }
    }
    Some(vertex)
}

fn stages(pipeline: &Pipeline) -> impl Iterator<Item = Stage> + use<> {
    let textures = (0..pipeline.texture_coordinates.len() as u8).map(Stage::Texture);
    [Stage::Window, Stage::Color(ColorFormat::Floats), Stage::Fog].into_iter().chain(textures)
}

struct Capture<'a> {
    arguments: StageArguments<'a>,
    level: Level,
    /// The results of the stages that have been computed, each from its place in `starts`.
    results: Arena<Vec4>,
    starts: Vec<usize>,
    /// The vertices of the current primitive.
    vertices: Vec<CapturedVertex>,
    sink: &'a mut dyn FnMut(Captured),
}

impl Capture<'_> {
    /// Makes sure of the first `count` stages. In picking, few draws get further than the first.
    fn compute(&mut self, count: usize) {
        let arguments = self.arguments;
        let vertices = &self.arguments.inputs.vertices;
        for stage in stages(arguments.pipeline).take(count).skip(self.starts.len()) {
            let start = self.results.len();
            let out = self.results.grow(vertices.len().next_multiple_of(LANES).saturating_mul(stage.width()));
            crate::with_simd!(self.level, s => stage.compute(s, arguments, vertices, out));
            self.starts.push(start);
        }
    }

    /// `places` count from the draw's first vertex.
    fn primitive(&mut self, class: PrimitiveClass, places: [usize; 3], outside: u32, bits: u8) {
        let arguments = self.arguments;
        let resets_stipple = bits & flags::RESET != 0;
        let vertices = places.map(|place| arguments.inputs.vertices.start + place as u32);
        let clipper = Clipper::new(arguments, vertices);
        let outline = match class {
            PrimitiveClass::Triangles => {
                clipper.polygon(outside, boundary(arguments, vertices, bits), DepthPart::Whole)
            }
            _ => clipper.line(outside, DepthPart::Whole),
        };
        if outline.is_empty() {
            return;
        }
        self.vertices.clear();
        self.vertices.extend(
            outline
                .iter()
                .map(|corner| CapturedVertex { window: clipper.project_within(corner, IN_VIEW), ..Default::default() }),
        );
        let ring = self.vertices.iter().zip(self.vertices.iter().cycle().skip(1));
        let cross = |(a, b): (&CapturedVertex, &CapturedVertex)| {
            f64::from(a.window[0]) * f64::from(b.window[1]) - f64::from(b.window[0]) * f64::from(a.window[1])
        };
        let facing = match class {
            PrimitiveClass::Points => Some((false, PolygonMode::Point)),
            PrimitiveClass::Lines => Some((false, PolygonMode::Line)),
            PrimitiveClass::Triangles => face(&arguments.pipeline.raster, ring.map(cross).sum()),
        };
        let Some((back, mode)) = facing else { return };
        self.compute(usize::MAX);
        for (i, corner) in outline.iter().enumerate() {
            self.fill_in(i, corner, places, back);
        }

        let boundary = match class {
            PrimitiveClass::Triangles => {
                outline.iter().rev().fold(0, |bits, corner| bits << 1 | u32::from(corner.boundary))
            }
            _ => 1,
        };
        if mode == PolygonMode::Fill {
            return (self.sink)(Captured::Polygon(&self.vertices));
        }
        for (number, (from, to)) in edges(outline.len(), boundary).enumerate() {
            let ends = [&self.vertices[from], &self.vertices[to]];
            if mode == PolygonMode::Line {
                (self.sink)(Captured::Line { ends, resets_stipple: resets_stipple && number == 0 });
            } else if outline[from].number().is_some() {
                (self.sink)(Captured::Point(ends[0]));
            }
        }
    }

    /// Gives vertex `number` of the current primitive its attributes.
    fn fill_in(&mut self, number: usize, corner: &Corner, places: [usize; 3], back: bool) {
        let pipeline = self.arguments.pipeline;
        let vertex = &mut self.vertices[number];
        for (stage, &start) in stages(pipeline).zip(&self.starts) {
            let originals = |which: usize| places.map(|place| &self.results[start + place * stage.width() + which]);
            let color =
                |which| if pipeline.raster.flat { *originals(which)[2] } else { corner.interpolate(originals(which)) };
            match stage {
                Stage::Window | Stage::Varyings(_) | Stage::PointSize => {}
                Stage::Color(_) => {
                    (vertex.color, vertex.secondary_color) = (color(back.into()), color(2 + usize::from(back)))
                }
                Stage::Fog => vertex.fog_distance = corner.interpolate(originals(0))[0],
                Stage::Texture(number) => {
                    let unit = pipeline.texture_coordinates[usize::from(number)].unit;
                    vertex.texture_coordinates[unit] = corner.interpolate(originals(0));
                }
            }
        }
    }
}
