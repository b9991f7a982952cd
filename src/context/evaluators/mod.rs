//! Evaluators (OpenGL 1.5, section 5.1). No command that makes vertices from the maps changes a current value.

mod bezier;
mod maps;
mod vertices;

pub use maps::{Grids, MapEnables};

use super::Context;
use super::geometry::PerArray;
use crate::gl::{self, ClientPtr, Error, GLenum, Result, Value, require};
use crate::vertex::{Elements, Input};
use maps::{Dimension, GridAxis, MapDefinition, MapDirection, Maps};
use std::ops::RangeInclusive;
use vertices::EvaluatedVertices;

const BAD_MESH_MODE: Error = Error::InvalidEnum("the mesh cannot be drawn in this mode");

#[derive(Default)]
pub struct Evaluators {
    pub maps: Maps,
    /// The last command's vertices, whose memory serves the next.
    spare_vertices: Option<Box<EvaluatedVertices>>,
}

impl Context {
    fn define_map(&mut self, definition: MapDefinition) -> Result {
        require(self.textures.active == 0, Error::InvalidOperation("the active texture unit is not the first"))?;
        self.geometry.evaluators.maps.define(definition);
        Ok(())
    }

    fn map_command(&mut self, definition: Result<MapDefinition>) -> Result {
        if self.compiling() {
            let listed = definition.clone().and_then(|map| self.record(move |context| context.define_map(map.clone())));
            if !self.also_runs(listed)? {
                return Ok(());
            }
        }
        self.define_map(definition?)
    }

    /// How many numbers the points of a `glMap` call span, given its stride and order in each direction.
    pub fn map_extent(target: GLenum, directions: [[i32; 2]; 2]) -> usize {
        maps::point_span(target, directions).unwrap_or(0)
    }

    /// gl: `Map1{f,d} records`
    pub fn map1(&mut self, target: GLenum, domain: [f32; 2], stride: i32, order: i32, points: ClientPtr) -> Result {
        self.map_command(MapDefinition::read(target, MapDirection { domain, stride, order }, None, points))
    }

    /// gl: `Map2{f,d} records`
    pub fn map2(
        &mut self,
        target: GLenum,
        u_domain: [f32; 2],
        u_stride_and_order: [i32; 2],
        v_domain: [f32; 2],
        v_stride_and_order: [i32; 2],
        points: ClientPtr,
    ) -> Result {
        let direction = |domain, [stride, order]: [i32; 2]| MapDirection { domain, stride, order };
        let u = direction(u_domain, u_stride_and_order);
        let v = direction(v_domain, v_stride_and_order);
        self.map_command(MapDefinition::read(target, u, Some(v), points))
    }

    /// gl: `MapGrid1{f,d}`
    pub fn map_grid1(&mut self, segments: i32, ends: [f32; 2]) -> Result {
        self.geometry.evaluators.maps.grids.curve = GridAxis::new(segments, ends)?;
        Ok(())
    }

    /// gl: `MapGrid2{f,d}`
    pub fn map_grid2(&mut self, u_segments: i32, u: [f32; 2], v_segments: i32, v: [f32; 2]) -> Result {
        self.geometry.evaluators.maps.grids.surface = [GridAxis::new(u_segments, u)?, GridAxis::new(v_segments, v)?];
        Ok(())
    }

    /// gl: `GetMap{d,f,i}v`
    pub fn get_map(&mut self, target: GLenum, query: GLenum) -> Result<Value> {
        self.geometry.evaluators.maps.query(target, query)
    }

    /// gl: `EvalCoord1{f,d}{,v} inside`
    pub fn eval_coord1(&mut self, u: f32) -> Result {
        self.evaluate_point(Dimension::Curve, u, 0.0)
    }

    /// gl: `EvalCoord2{f,d}{,v} inside`
    pub fn eval_coord2(&mut self, u: f32, v: f32) -> Result {
        self.evaluate_point(Dimension::Surface, u, v)
    }

    /// gl: `EvalPoint1 inside`
    pub fn eval_point1(&mut self, i: i32) -> Result {
        self.eval_coord1(self.geometry.evaluators.maps.grids.curve.at(i))
    }

    /// gl: `EvalPoint2 inside`
    pub fn eval_point2(&mut self, i: i32, j: i32) -> Result {
        let [u, v] = self.geometry.evaluators.maps.grids.surface;
        self.eval_coord2(u.at(i), v.at(j))
    }

    /// gl: `EvalMesh1`
    pub fn eval_mesh1(&mut self, mode: GLenum, i1: i32, i2: i32) -> Result {
        require(matches!(mode, gl::POINT | gl::LINE), BAD_MESH_MODE)?;
        self.evaluate_mesh(Dimension::Curve, mode, [i1..=i2, 0..=0])
    }

    /// gl: `EvalMesh2`
    pub fn eval_mesh2(&mut self, mode: GLenum, i1: i32, i2: i32, j1: i32, j2: i32) -> Result {
        require(matches!(mode, gl::POINT | gl::LINE | gl::FILL), BAD_MESH_MODE)?;
        self.evaluate_mesh(Dimension::Surface, mode, [i1..=i2, j1..=j2])
    }

    fn with_evaluated_vertices(&mut self, body: impl FnOnce(&mut Context, &mut EvaluatedVertices) -> Result) -> Result {
        let mut vertices = self.geometry.evaluators.spare_vertices.take().unwrap_or_default();
        let result = body(self, &mut vertices);
        self.geometry.evaluators.spare_vertices = Some(vertices).filter(|vertices| vertices.is_worth_keeping());
        result
    }

    fn evaluate_point(&mut self, dimension: Dimension, u: f32, v: f32) -> Result {
        self.with_evaluated_vertices(|context, vertices| {
            let wanted = context.geometry.immediate.wanted();
            let maps = &context.geometry.evaluators.maps;
            if context.inside_begin_end && vertices.evaluate(maps, dimension, wanted, &[u], &[v])? {
                context.fetch_held_elements()?;
                context.add_vertices(1, vertices.attributes, &|attribute, _, out| {
                    out.fill(vertices.column(attribute)[0])
                })?;
            }
            Ok(())
        })
    }

    fn evaluate_mesh(&mut self, dimension: Dimension, mode: GLenum, lines: [RangeInclusive<i32>; 2]) -> Result {
        let wanted = self.prepare_to_draw()?;
        self.with_evaluated_vertices(|context, vertices| {
            if vertices.evaluate_mesh(&context.geometry.evaluators.maps, dimension, wanted, mode, lines)? {
                let input = |attribute| (attribute, Input::Floats { data: vertices.column(attribute), stride: 1 });
                let inputs: PerArray<_> = vertices.attributes.iter().map(input).collect();
                let elements = Elements::Borrowed { runs: &vertices.runs, indices: Some(&vertices.indices) };
                context.draw_inputs(&inputs, 0..vertices.count as u32, elements);
            }
            Ok(())
        })
    }
}
