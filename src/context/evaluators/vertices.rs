//! Makes vertices from the evaluator maps, and joins those of a mesh.

use super::bezier::Basis;
use super::maps::{Dimension, MAPS, Maps};
use crate::gl::{self, Error, GLenum, Result, require};
use crate::math::Vec4;
use crate::vertex::{Attribute, AttributeSet, Run, Topology};
use std::ops::RangeInclusive;

/// One `glEvalMesh` of more points than this is `GL_OUT_OF_MEMORY`.
const MAX_MESH_POINTS: usize = 1 << 22;

/// The memory of a larger mesh is not kept for the next.
const MAX_VALUES_KEPT: usize = 1 << 18;

/// Evaluated vertices, and the memory that evaluating needs.
#[derive(Default)]
pub struct EvaluatedVertices {
    pub attributes: AttributeSet,
    pub count: usize,
    /// A column for each of the attributes, in order.
    values: Vec<Vec4>,
    bases: Vec<Basis>,
    coordinates: Vec<f32>,
    pub runs: Vec<Run>,
    pub indices: Vec<u32>,
}

impl EvaluatedVertices {
    /// Evaluates the enabled maps among `wanted` at each pair of `us` and `vs`. Returns whether there are positions.
    pub fn evaluate(
        &mut self,
        maps: &Maps,
        dimension: Dimension,
        wanted: AttributeSet,
        us: &[f32],
        vs: &[f32],
    ) -> Result<bool> {
        let enabled = |map: &usize| maps.enables.maps[dimension as usize][*map];
        let patch = |attribute| {
            let map = (0..MAPS.len()).filter(enabled).rfind(|&map| MAPS[map].0 == attribute)?;
            Some(&maps.patches[dimension as usize][map])
        };
        let Some(surface) = patch(Attribute::POSITION) else { return Ok(false) };
        let auto_normal =
            dimension == Dimension::Surface && maps.enables.auto_normal && wanted.contains(Attribute::NORMAL);
        self.attributes = if auto_normal { AttributeSet::of(Attribute::NORMAL) } else { AttributeSet::default() };
        (0..MAPS.len()).filter(enabled).for_each(|map| self.attributes.insert(MAPS[map].0));
        self.attributes = self.attributes & wanted;

        let count = us.len() * vs.len();
        self.count = count;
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

    /// Evaluates and joins the points where the grid `lines` of each direction cross. Returns whether there are any.
    pub fn evaluate_mesh(
        &mut self,
        maps: &Maps,
        dimension: Dimension,
        wanted: AttributeSet,
        mode: GLenum,
        lines: [RangeInclusive<i32>; 2],
    ) -> Result<bool> {
        let [columns, rows] = lines.each_ref().map(|lines| lines.size_hint().0);
        let count = columns.saturating_mul(rows);
        if count == 0 {
            return Ok(false);
        }
        require(count <= MAX_MESH_POINTS, Error::OutOfMemory)?;
        let mut coordinates = std::mem::take(&mut self.coordinates);
        coordinates.clear();
        coordinates.try_reserve(columns + rows)?;
        for (lines, axis) in lines.into_iter().zip(maps.grids.axes(dimension)) {
            coordinates.extend(lines.map(|line| axis.at(line)));
        }
        let (us, vs) = coordinates.split_at(columns);
        let has_positions = self.evaluate(maps, dimension, wanted, us, vs)?;
        self.coordinates = coordinates;
        if has_positions {
            self.join(mode, columns, rows)?;
        }
        Ok(has_positions)
    }

    /// The values of one of the attributes.
    pub fn column(&self, attribute: Attribute) -> &[Vec4] {
        &self.values[self.attributes.rank(attribute) * self.count..][..self.count]
    }

    /// Whether the memory is small enough to keep for the next command.
    pub fn is_worth_keeping(&self) -> bool {
        self.values.capacity() <= MAX_VALUES_KEPT
    }
}
