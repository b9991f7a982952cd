//! The geometry of a display list, ready to draw: static arrays in which equal vertices are one.

use super::Inputs;
use super::batch::same_bits;
use super::buffer::copy;
use super::compile::Compiler;
use crate::context::Context;
use crate::gl::{Error, Result, require};
use crate::math::Vec4;
use crate::memory::count_allocation;
use crate::vertex::{Attribute, AttributeSet, Elements, Input, Primitives, StaticArray};
use std::sync::Arc;

/// Vertices are processed up to 16 at a time, so fewer than this gain nothing from being shared.
const WORTH_SHARING: usize = 32;

pub(super) struct Mesh {
    /// The attributes that all vertices share, which become current before the draw.
    before: Vec<(Attribute, Vec4)>,
    /// Those that become current after it.
    after: Vec<(Attribute, Vec4)>,
    arrays: Vec<(Attribute, Arc<StaticArray>)>,
    /// Attributes that the list sets only after some vertices, with the values of the rest.
    partial: Vec<(Attribute, Vec<Vec4>)>,
    vertices: usize,
    primitives: Arc<Primitives>,
}

impl Mesh {
    pub fn new(compiler: &Compiler) -> Result<Mesh> {
        let Compiler { batch, known, current, inherited, .. } = compiler;
        let draws = !batch.runs.is_empty();
        let stored = if draws { batch.stored() } else { AttributeSet::default() };
        let constant = if draws { AttributeSet(known.0 & !stored.0) } else { AttributeSet::default() };
        let before = constant.iter().map(|attribute| (attribute, batch.constants.get(attribute))).collect();
        let after = known.iter().map(|attribute| (attribute, current.get(attribute)));
        let after =
            after.filter(|(own, value)| !(constant.contains(*own) && same_bits(value, &batch.constants.get(*own))));

        let columns: Vec<&[Vec4]> = stored.iter().map(|attribute| batch.column(attribute)).collect();
        let breaks: Vec<usize> = inherited.iter().map(|inherited| inherited.1).collect();
        let sharing = share_vertices(&columns, &breaks)?;
        let mut arrays = Vec::new();
        let mut partial = Vec::new();
        for (attribute, column) in stored.iter().zip(columns) {
            let unset = inherited.iter().find(|inherited| inherited.0 == attribute).map(|inherited| inherited.1);
            let from = unset.unwrap_or(0).min(column.len());
            let values = match &sharing {
                Some(sharing) => sharing.pick(column, from)?,
                None => copy(&column[from..])?,
            };
            match unset {
                Some(_) => partial.push((attribute, values)),
                None => arrays.push((attribute, StaticArray::from_values(values))),
            }
        }
        let vertices = sharing.as_ref().map_or(batch.len(), |sharing| sharing.originals.len());
        count_allocation(vertices * stored.len() * size_of::<Vec4>());
        let primitives = Primitives { runs: copy(&batch.runs)?, indices: sharing.map(|sharing| sharing.indices) };
        Ok(Mesh { before, after: after.collect(), arrays, partial, vertices, primitives: Arc::new(primitives) })
    }
}

/// A renumbering of vertices in which equal ones are one, in the order of first use.
struct Sharing {
    /// The new number of each old vertex.
    indices: Vec<u32>,
    /// The first old vertex of each new one, in rising order.
    originals: Vec<u32>,
}

impl Sharing {
    /// The values of the new vertices that are first used at or after old vertex `from`.
    fn pick(&self, column: &[Vec4], from: usize) -> Result<Vec<Vec4>> {
        let originals = &self.originals[self.originals.partition_point(|&original| (original as usize) < from)..];
        let mut values = Vec::new();
        values.try_reserve_exact(originals.len())?;
        values.extend(originals.iter().map(|&original| column[original as usize]));
        Ok(values)
    }
}

/// Finds the vertices that are equal in every column and have none of `breaks` between them. `None` if that saves
/// less than a quarter, which would not pay for the indices.
fn share_vertices(columns: &[&[Vec4]], breaks: &[usize]) -> Result<Option<Sharing>> {
    let count = columns.first().map_or(0, |column| column.len());
    if count < WORTH_SHARING {
        return Ok(None);
    }
    // Open addressing, at most half full. An entry is an old vertex plus one.
    let mut table: Vec<u32> = crate::memory::zeroed((2 * count).next_power_of_two())?;
    let mut indices = Vec::new();
    let mut originals = Vec::new();
    indices.try_reserve_exact(count)?;
    originals.try_reserve_exact(count)?;
    let mut section = 0;
    for vertex in 0..count {
        if breaks.contains(&vertex) {
            section = vertex;
        }
        let hash = columns.iter().fold(0, |hash, column| mix(hash, column[vertex]));
        let mut slot = (hash >> (u64::BITS - table.len().ilog2())) as usize;
        let index = loop {
            let Some(other) = (table[slot] as usize).checked_sub(1).filter(|&other| other >= section) else {
                table[slot] = vertex as u32 + 1;
                originals.push(vertex as u32);
                break originals.len() as u32 - 1;
            };
            if columns.iter().all(|column| same_bits(&column[vertex], &column[other])) {
                break indices[other];
            }
            slot = (slot + 1) & (table.len() - 1);
        };
        indices.push(index);
    }
    Ok((originals.len() <= count / 4 * 3).then_some(Sharing { indices, originals }))
}

/// Folds a value into a hash, whose top bits are the good ones.
#[inline]
fn mix(hash: u64, value: Vec4) -> u64 {
    bytemuck::cast::<Vec4, [u64; 2]>(value).into_iter().fold(hash, |hash, word| {
        let mixed = hash ^ word;
        (mixed ^ mixed >> 29).wrapping_mul(0x9e37_79b9_7f4a_7c15)
    })
}

impl Context {
    pub(super) fn replay_mesh(&mut self, mesh: &Mesh) -> Result {
        let set = |context: &mut Context, values: &[(Attribute, Vec4)]| {
            values
                .iter()
                .for_each(|&(attribute, value)| context.geometry.current.set_keeping_indexes(attribute, value));
        };
        set(self, &mesh.before);
        let drawn = if mesh.primitives.runs.is_empty() { Ok(()) } else { self.draw_mesh(mesh) };
        set(self, &mesh.after);
        drawn
    }

    fn draw_mesh(&mut self, mesh: &Mesh) -> Result {
        require(!self.inside_begin_end, Error::InvalidOperation(""))?;
        let wanted = self.prepare_to_draw()?;
        let partial = mesh.partial.iter().filter(|partial| wanted.contains(partial.0));
        let mut completed = std::mem::take(&mut self.geometry.scratch);
        completed.clear();
        for (attribute, values) in partial.clone() {
            completed.try_reserve(mesh.vertices)?;
            completed.extend(std::iter::repeat_n(self.geometry.current.get(*attribute), mesh.vertices - values.len()));
            completed.extend_from_slice(values);
        }
        let whole = mesh.arrays.iter().map(|(attribute, array)| (*attribute, Input::Static(array)));
        let partial = partial.zip(completed.chunks(mesh.vertices));
        let partial = partial.map(|((attribute, _), data)| (*attribute, Input::Floats { data, stride: 1 }));
        let inputs: Inputs = whole.chain(partial).collect();
        self.draw_inputs(&inputs, 0..mesh.vertices as u32, Elements::Shared(&mesh.primitives));
        self.geometry.scratch = completed;
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn cycle(period: usize, count: usize) -> Vec<Vec4> {
        (0..count).map(|i| [(i % period) as f32, 0.0, 0.0, 1.0]).collect()
    }

    #[test]
    fn vertices_are_shared_only_when_every_attribute_is_equal() {
        let sharing = share_vertices(&[&cycle(4, 120), &cycle(3, 120)], &[]).unwrap().unwrap();
        assert!(sharing.indices.into_iter().eq((0..120).map(|i| i % 12)));
    }

    #[test]
    fn vertices_are_not_shared_across_a_break() {
        let sharing = share_vertices(&[&cycle(4, 40)], &[10]).unwrap().unwrap();
        assert_eq!(sharing.originals, [0, 1, 2, 3, 10, 11, 12, 13]);
    }

    #[test]
    fn distinct_vertices_get_no_indices() {
        assert!(share_vertices(&[&cycle(100, 100)], &[]).unwrap().is_none());
    }
}
