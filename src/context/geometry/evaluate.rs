//! The commands that make vertices from the evaluator maps. None changes a current value.

use super::Inputs;
use super::bezier::Basis;
use super::maps::{MAPS, Maps, Shape};
use crate::context::Context;
use crate::gl::{self, Error, GLenum, Result, require};
use crate::math::Vec4;
use crate::vertex::{Attribute, AttributeSet, Elements, Input, Run, Topology};
use std::ops::RangeInclusive;

/// One `glEvalMesh` of more points than this is `GL_OUT_OF_MEMORY`.
const MAX_MESH_POINTS: usize = 1 << 22;

/// The memory of a larger mesh is not kept for the next.
const MAX_VALUES_KEPT: usize = 1 << 18;

/// Evaluated vertices, and the memory that evaluating needs.
#[derive(Default)]
pub(super) struct Samples {
    attributes: AttributeSet,
    /// A column for each of the attributes, in order.
    values: Vec<Vec4>,
    bases: Vec<Basis>,
    coordinates: Vec<f32>,
    runs: Vec<Run>,
    indices: Vec<u32>,
}

impl Samples {
    /// Evaluates the enabled maps among `wanted` at each pair of `us` and `vs`. Returns whether there are positions.
    fn evaluate(&mut self, maps: &Maps, shape: Shape, wanted: AttributeSet, us: &[f32], vs: &[f32]) -> Result<bool> {
        let enabled = |map: &usize| maps.enables.maps[shape as usize][*map];
        let patch = |attribute| {
            let map = (0..MAPS.len()).filter(enabled).rfind(|&map| MAPS[map].0 == attribute)?;
            Some(&maps.patches[shape as usize][map])
        };
        let Some(surface) = patch(Attribute::POSITION) else { return Ok(false) };
        let auto_normal = shape == Shape::Surface && maps.enables.auto_normal && wanted.contains(Attribute::NORMAL);
        self.attributes = if auto_normal { AttributeSet::of(Attribute::NORMAL) } else { AttributeSet::default() };
        (0..MAPS.len()).filter(enabled).for_each(|map| self.attributes.insert(MAPS[map].0));
        self.attributes.0 &= wanted.0;

        let count = us.len() * vs.len();
        self.values.clear();
        self.values.try_reserve(count * self.attributes.len())?;
        self.values.resize(count * self.attributes.len(), [0.0; 4]);
        let (positions, rest) = self.values.split_at_mut(count);
        let (normals, rest) = rest.split_at_mut(if auto_normal { count } else { 0 });
        surface.sample(us, vs, &mut self.bases, positions, normals);
        let others = self.attributes.iter().skip(1 + usize::from(auto_normal)).filter_map(patch);
        others.zip(rest.chunks_mut(count)).for_each(|(patch, out)| patch.sample(us, vs, &mut self.bases, out, &mut []));
        Ok(true)
    }

    /// Adds a run through the vertices of `path`.
    fn add_run(&mut self, topology: Topology, path: impl Iterator<Item = usize>) {
        let first = self.indices.len() as u32;
        self.indices.extend(path.map(|vertex| vertex as u32));
        self.runs.push(Run { topology, first, count: self.indices.len() as u32 - first });
    }

    /// Joins a grid of vertices as `glEvalMesh` does in `mode`.
    fn join(&mut self, mode: GLenum, columns: usize, rows: usize) -> Result {
        self.runs.clear();
        self.indices.clear();
        self.runs.try_reserve(columns + rows)?;
        self.indices.try_reserve(2 * columns * rows)?;
        let row = |row: usize| row * columns..(row + 1) * columns;
        match mode {
            gl::POINT => self.add_run(Topology::Points, 0..columns * rows),
            gl::LINE => {
                (0..rows).for_each(|j| self.add_run(Topology::LineStrip, row(j)));
                for i in (0..columns).filter(|_| rows > 1) {
                    self.add_run(Topology::LineStrip, (i..columns * rows).step_by(columns));
                }
            }
            _ => (1..rows).for_each(|j| self.add_run(Topology::QuadStrip, row(j).flat_map(|v| [v - columns, v]))),
        }
        Ok(())
    }
}

impl Context {
    /// gl: `EvalCoord1{f,d}{,v} inside`
    pub fn eval_coord1(&mut self, u: f32) -> Result {
        self.evaluate_point(Shape::Curve, u, 0.0)
    }

    /// gl: `EvalCoord2{f,d}{,v} inside`
    pub fn eval_coord2(&mut self, u: f32, v: f32) -> Result {
        self.evaluate_point(Shape::Surface, u, v)
    }

    /// gl: `EvalPoint1 inside`
    pub fn eval_point1(&mut self, i: i32) -> Result {
        self.eval_coord1(self.geometry.maps.grids[Shape::Curve as usize][0].at(i))
    }

    /// gl: `EvalPoint2 inside`
    pub fn eval_point2(&mut self, i: i32, j: i32) -> Result {
        let [u, v] = self.geometry.maps.grids[Shape::Surface as usize];
        self.eval_coord2(u.at(i), v.at(j))
    }

    /// gl: `EvalMesh1`
    pub fn eval_mesh1(&mut self, mode: GLenum, i1: i32, i2: i32) -> Result {
        require(matches!(mode, gl::POINT | gl::LINE), Error::InvalidEnum(""))?;
        self.with_samples(|context, samples| context.evaluate_mesh(samples, Shape::Curve, mode, [i1..=i2, 0..=0]))
    }

    /// gl: `EvalMesh2`
    pub fn eval_mesh2(&mut self, mode: GLenum, i1: i32, i2: i32, j1: i32, j2: i32) -> Result {
        require(matches!(mode, gl::POINT | gl::LINE | gl::FILL), Error::InvalidEnum(""))?;
        self.with_samples(|context, samples| context.evaluate_mesh(samples, Shape::Surface, mode, [i1..=i2, j1..=j2]))
    }

    fn with_samples(&mut self, body: impl FnOnce(&mut Context, &mut Samples) -> Result) -> Result {
        let mut samples = self.geometry.samples.take().unwrap_or_default();
        let result = body(self, &mut samples);
        self.geometry.samples = Some(samples).filter(|samples| samples.values.capacity() <= MAX_VALUES_KEPT);
        result
    }

    fn evaluate_point(&mut self, shape: Shape, u: f32, v: f32) -> Result {
        self.with_samples(|context, samples| {
            let wanted = context.geometry.immediate.wanted();
            if context.inside_begin_end && samples.evaluate(&context.geometry.maps, shape, wanted, &[u], &[v])? {
                context.fetch_held_elements()?;
                context.add_vertices(1, samples.attributes, &|attribute, _, out| {
                    out.fill(samples.values[samples.attributes.rank(attribute)]);
                })?;
            }
            Ok(())
        })
    }

    fn evaluate_mesh(
        &mut self,
        samples: &mut Samples,
        shape: Shape,
        mode: GLenum,
        lines: [RangeInclusive<i32>; 2],
    ) -> Result {
        let wanted = self.prepare_to_draw()?;
        let [columns, rows] = lines.each_ref().map(|lines| lines.size_hint().0);
        let count = columns.saturating_mul(rows);
        if count == 0 {
            return Ok(());
        }
        require(count <= MAX_MESH_POINTS, Error::OutOfMemory)?;
        let mut coordinates = std::mem::take(&mut samples.coordinates);
        coordinates.clear();
        coordinates.try_reserve(columns + rows)?;
        for (lines, axis) in lines.into_iter().zip(self.geometry.maps.grids[shape as usize]) {
            coordinates.extend(lines.map(|line| axis.at(line)));
        }
        let (us, vs) = coordinates.split_at(columns);
        if samples.evaluate(&self.geometry.maps, shape, wanted, us, vs)? {
            samples.join(mode, columns, rows)?;
            let inputs = samples.values.chunks(count).map(|data| Input::Floats { data, stride: 1 });
            let inputs: Inputs = samples.attributes.iter().zip(inputs).collect();
            let elements = Elements::Borrowed { runs: &samples.runs, indices: Some(&samples.indices) };
            self.draw_inputs(&inputs, 0..count as u32, elements);
        }
        samples.coordinates = coordinates;
        Ok(())
    }
}
