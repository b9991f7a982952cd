//! Draws a list's mesh for a program that reads materials.
//!
//! A list keeps materials as vertex attributes, so that changing one does not split its mesh. To a program they are
//! uniforms. So the mesh is drawn in groups of primitives, each with the materials of its first vertex made current.

use crate::context::Context;
use crate::context::geometry::PerArray;
use crate::gl::Result;
use crate::math::Vec4;
use crate::vertex::{Attribute, AttributeSet, Elements, Input, Primitives, Run, Topology};
use std::ops::Range;

/// The separate primitives of a run, or the whole run if they are connected.
fn pieces(run: &Run) -> impl Iterator<Item = Run> {
    let count = match run.topology {
        Topology::Points => 1,
        Topology::Lines => 2,
        Topology::Triangles => 3,
        Topology::Quads => 4,
        _ => run.count.max(1),
    };
    (0..run.count / count).map(move |number| Run { first: run.first + number * count, count, ..*run })
}

/// The same values, for a draw that leaves out the first `skipped` vertices.
fn without_first<'a>(input: &Input<'a>, skipped: usize) -> Input<'a> {
    match *input {
        Input::Floats { data, stride } => Input::Floats { data: &data[skipped * stride..], stride },
        other => other,
    }
}

impl Context {
    /// `materials` are the attributes that the programs read as state. Some are among `inputs`.
    pub(super) fn draw_material_groups(
        &mut self,
        materials: AttributeSet,
        inputs: &[(Attribute, Input)],
        vertices: Range<u32>,
        primitives: &Primitives,
    ) -> Result {
        let values_at = |element: u32| -> PerArray<(Attribute, Vec4)> {
            let vertex = primitives.indices.as_ref().map_or(element, |indices| indices[element as usize]);
            let value = |input: &Input| match *input {
                Input::Static(array) => Some(array.load(vertex..vertex + 1)[0]),
                Input::Floats { data, stride } => Some(data[(vertex - vertices.start) as usize * stride]),
                _ => None,
            };
            let read = inputs.iter().filter(|(attribute, _)| materials.contains(*attribute));
            read.filter_map(|(attribute, input)| Some((*attribute, value(input)?))).collect()
        };
        let mut pieces = primitives.runs.iter().flat_map(pieces).peekable();
        while let Some(first) = pieces.next() {
            let values = values_at(first.first);
            let mut runs = vec![first];
            while let Some(piece) = pieces.next_if(|piece| values_at(piece.first) == values) {
                runs.try_reserve(1)?;
                runs.push(piece);
            }
            for (attribute, value) in values {
                self.geometry.current.set_keeping_indexes(attribute, value);
            }
            self.prepare_to_draw()?;
            self.draw_group(inputs, vertices.start, &mut runs, primitives.indices.as_deref());
        }
        Ok(())
    }

    /// Draws consecutive runs of a mesh whose first vertex is `base`, with no more vertices and indices than they use.
    fn draw_group(&mut self, inputs: &[(Attribute, Input)], base: u32, runs: &mut [Run], indices: Option<&[u32]>) {
        let last = runs[runs.len() - 1];
        let elements = runs[0].first..last.first + last.count;
        let indices = indices.map(|indices| &indices[elements.start as usize..elements.end as usize]);
        let mut vertices = elements.clone();
        if let Some(indices) = indices {
            let first = indices[0]..indices[0] + 1;
            vertices = indices.iter().fold(first, |span, &index| span.start.min(index)..span.end.max(index + 1));
            runs.iter_mut().for_each(|run| run.first -= elements.start);
        }
        let skipped = (vertices.start - base) as usize;
        let inputs: PerArray<_> =
            inputs.iter().map(|(attribute, input)| (*attribute, without_first(input, skipped))).collect();
        self.draw_inputs(&inputs, vertices, Elements::Borrowed { runs, indices });
    }
}
