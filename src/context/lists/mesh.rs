//! The geometry of a display list, ready to draw: static arrays, and the primitives that join their vertices.

use super::mesh_builder::MeshBuilder;
use crate::context::Context;
use crate::context::buffers::copy;
use crate::context::geometry::PerArray;
use crate::context::immediate::{CurrentValues, same_bits};
use crate::gl::Result;
use crate::math::Vec4;
use crate::memory::count_allocation;
use crate::vertex::fetch::Strided;
use crate::vertex::{ArraySource, Attribute, AttributeSet, Elements, Input, Primitives, StaticArray};
use std::ops::Range;
use std::sync::Arc;

#[derive(Default)]
pub struct ListMesh {
    /// The values that all vertices share, which become current before the draw.
    set_before: Vec<(Attribute, Vec4)>,
    /// The values that become current after the draw.
    set_after: Vec<(Attribute, Vec4)>,
    arrays: Vec<(Attribute, Arc<StaticArray>)>,
    /// Attributes that the list sets only after some vertices, with the values of the rest.
    partial: Vec<(Attribute, Vec<Vec4>)>,
    vertices: Range<u32>,
    /// `None` if the list only sets attributes here.
    primitives: Option<Arc<Primitives>>,
}

impl ListMesh {
    /// Takes the contents of `builder`. The list has set the attributes in `known`, and `current` has their values.
    pub fn new(builder: &mut MeshBuilder, known: AttributeSet, current: &CurrentValues) -> Result<ListMesh> {
        let mut mesh = ListMesh::default();
        let constant = if builder.has_runs() { known.without(builder.columns.stored()) } else { AttributeSet::NONE };
        let constants = &builder.columns.constants;
        mesh.set_before.extend(constant.iter().map(|attribute| (attribute, constants.get(attribute))));
        let unchanged =
            constant.iter().filter(|&attribute| same_bits(&current.get(attribute), &constants.get(attribute)));
        let changed = known.without(unchanged.collect());
        mesh.set_after.extend(changed.iter().map(|attribute| (attribute, current.get(attribute))));
        if builder.has_runs() {
            mesh.take_geometry(builder)?;
        }
        Ok(mesh)
    }

    fn take_geometry(&mut self, builder: &mut MeshBuilder) -> Result {
        builder.weld()?;
        self.vertices = 0..builder.columns.len() as u32;
        for attribute in builder.columns.stored().iter() {
            let column = builder.columns.column(attribute);
            match builder.inherited_until(attribute) {
                Some(element) => self.partial.push((attribute, copy(&column[builder.vertex(element)..])?)),
                None => self.arrays.push((attribute, StaticArray::from_values(column))),
            }
            count_allocation(size_of_val(column));
            builder.release_column(attribute);
        }
        self.primitives = Some(Arc::new(builder.take_primitives()));
        Ok(())
    }

    /// The mesh of an array draw, with a copy of its vertices.
    pub fn from_arrays(
        sources: &[(Attribute, Strided)],
        vertices: Range<u32>,
        primitives: Arc<Primitives>,
    ) -> ListMesh {
        let decode = |source: &Strided| StaticArray::decoded(vertices.clone(), &|first, out| source.decode(first, out));
        let arrays = sources.iter().map(|(attribute, source)| (*attribute, decode(source))).collect();
        count_allocation(vertices.len() * sources.len() * size_of::<Vec4>());
        ListMesh { arrays, vertices, primitives: Some(primitives), ..ListMesh::default() }
    }

    /// The whole column of each partial attribute in `wanted`: the first vertices take the current value.
    fn complete_columns(&self, wanted: AttributeSet, current: &CurrentValues) -> Result<Vec<(Attribute, Vec<Vec4>)>> {
        let mut columns = Vec::new();
        for (attribute, values) in self.partial.iter().filter(|(attribute, _)| wanted.contains(*attribute)) {
            let mut column = Vec::new();
            column.try_reserve_exact(self.vertices.len())?;
            column.resize(self.vertices.len() - values.len(), current.get(*attribute));
            column.extend_from_slice(values);
            columns.push((*attribute, column));
        }
        Ok(columns)
    }
}

fn make_current(current: &mut CurrentValues, values: &[(Attribute, Vec4)]) {
    values.iter().for_each(|&(attribute, value)| current.set_keeping_indexes(attribute, value));
}

impl Context {
    pub(super) fn replay_mesh(&mut self, mesh: &ListMesh) -> Result {
        make_current(&mut self.geometry.current, &mesh.set_before);
        let drawn = mesh.primitives.as_ref().map_or(Ok(()), |primitives| self.draw_mesh(mesh, primitives));
        make_current(&mut self.geometry.current, &mesh.set_after);
        drawn
    }

    fn draw_mesh(&mut self, mesh: &ListMesh, primitives: &Arc<Primitives>) -> Result {
        self.outside_begin_end()?;
        let wanted = self.prepare_to_draw()?;
        let materials = self.validated.programs.materials;
        let completed = mesh.complete_columns(wanted | materials, &self.geometry.current)?;
        let whole = mesh.arrays.iter().map(|(attribute, array)| (*attribute, Input::Static(array)));
        let partial = completed.iter().map(|(attribute, data)| (*attribute, Input::Floats { data, stride: 1 }));
        let inputs: PerArray<_> = whole.chain(partial).collect();
        if !materials.is_empty() && inputs.iter().any(|(attribute, _)| materials.contains(*attribute)) {
            return self.draw_material_groups(materials, &inputs, mesh.vertices.clone(), primitives);
        }
        self.draw_inputs(&inputs, mesh.vertices.clone(), Elements::Shared(primitives));
        Ok(())
    }
}
