//! Vertices that arrive one at a time, kept as a column for each attribute that varies among them.
//!
//! Immediate mode and the display-list compiler both fill [`VertexColumns`]. Nothing here computes with floats, and only
//! [`VertexColumns::reserve`] and [`append_run`] allocate.

use super::current::CurrentValues;
use crate::gl::Result;
use crate::math::Vec4;
use crate::vertex::{Attribute, AttributeSet, Run, Topology};

/// Gives some vertices at once: it fills a slice with one attribute's values, from the given vertex on.
pub type FillColumn<'a> = &'a dyn Fn(Attribute, usize, &mut [Vec4]);

/// With more vertices than this, another draw costs less than another column.
pub const WORTH_A_DRAW: usize = 128;

pub struct VertexColumns {
    len: usize,
    /// [`VertexColumns::try_push`] refuses to go beyond this. Every stored column is at least as long.
    pub limit: usize,
    /// The attributes that matter and have no column.
    watched: AttributeSet,
    /// The attributes that have a column, but for the position, which always has one.
    varying: AttributeSet,
    columns: [Vec<Vec4>; Attribute::COUNT],
    /// The value that each watched attribute has at every vertex.
    pub constants: CurrentValues,
}

impl Default for VertexColumns {
    fn default() -> VertexColumns {
        VertexColumns {
            len: 0,
            limit: 0,
            watched: AttributeSet::NONE,
            varying: AttributeSet::NONE,
            columns: std::array::from_fn(|_| Vec::new()),
            constants: CurrentValues::default(),
        }
    }
}

impl VertexColumns {
    /// Empties the columns. Of the vertices to come, only the attributes in `wanted` are kept.
    pub fn restart(&mut self, current: &mut CurrentValues, wanted: AttributeSet) {
        self.keep_from(self.len);
        self.watched = wanted.without(AttributeSet::POSITION);
        self.varying = AttributeSet::NONE;
        current.touched = AttributeSet::NONE;
        self.constants.clone_from(current);
    }

    pub fn len(&self) -> usize {
        self.len
    }

    /// The attributes that have a column.
    pub fn stored(&self) -> AttributeSet {
        self.varying | AttributeSet::POSITION
    }

    /// The attributes that are kept, as a column or a constant.
    pub fn wanted(&self) -> AttributeSet {
        self.stored() | self.watched
    }

    pub fn column(&self, attribute: Attribute) -> &[Vec4] {
        &self.columns[attribute.index()][..self.len]
    }

    pub fn column_mut(&mut self, attribute: Attribute) -> &mut [Vec4] {
        &mut self.columns[attribute.index()][..self.len]
    }

    /// Adds a vertex, unless the columns are at their limit or a watched attribute has been set.
    #[inline(always)]
    pub fn try_push(&mut self, current: &CurrentValues, position: Vec4) -> bool {
        let at = self.len;
        if at >= self.limit || current.touched.0 & self.watched.0 != 0 {
            return false;
        }
        let Some(slot) = self.columns[Attribute::POSITION.index()].get_mut(at) else { return false };
        *slot = position;
        let mut rest = self.varying.0;
        while rest != 0 {
            let index = rest.trailing_zeros() as usize;
            let Some(column) = self.columns.get_mut(index) else { return false };
            let Some(slot) = column.get_mut(at) else { return false };
            *slot = current.values()[index];
            rest &= rest - 1;
        }
        self.len = at + 1;
        true
    }

    /// The watched attributes whose values are no longer those of the vertices so far.
    pub fn changes(&mut self, current: &mut CurrentValues) -> AttributeSet {
        let mut changed = AttributeSet::NONE;
        for attribute in (current.touched & self.watched).iter() {
            let value = current.get(attribute);
            if self.len == 0 {
                self.constants.set(attribute, value);
            } else if !same_bits(&value, &self.constants.get(attribute)) {
                changed.insert(attribute);
            }
        }
        current.touched = changed;
        changed
    }

    /// Makes the stored columns, and those that `more` would add, long enough for `limit` vertices.
    pub fn reserve(&mut self, more: AttributeSet, limit: usize) -> Result {
        for attribute in (self.stored() | more & self.watched).iter() {
            let column = &mut self.columns[attribute.index()];
            if column.len() < limit {
                column.try_reserve_exact(limit - column.len())?;
                column.resize(limit, [0.0; 4]);
            }
        }
        self.limit = limit;
        Ok(())
    }

    /// Gives a column to each watched attribute of `more`. Returns false if one has to be reserved first.
    pub fn add_columns(&mut self, more: AttributeSet) -> bool {
        for attribute in (more & self.watched).iter() {
            let column = &mut self.columns[attribute.index()];
            if column.len() < self.limit.max(self.len) {
                return false;
            }
            column[..self.len].fill(self.constants.get(attribute));
            self.varying.insert(attribute);
            self.watched.remove(attribute);
        }
        true
    }

    /// Adds `count` vertices, which fit the limit: `fill` has the attributes of `given` from its vertex `first` on.
    pub fn extend(
        &mut self,
        current: &CurrentValues,
        given: AttributeSet,
        fill: FillColumn,
        first: usize,
        count: usize,
    ) {
        for attribute in self.stored().iter() {
            let values = &mut self.columns[attribute.index()][self.len..][..count];
            if given.contains(attribute) { fill(attribute, first, values) } else { values.fill(current.get(attribute)) }
        }
        self.len += count;
    }

    /// Drops the vertices before `first`.
    pub fn keep_from(&mut self, first: usize) {
        if first < self.len {
            self.stored().iter().for_each(|attribute| self.column_mut(attribute).copy_within(first.., 0));
        }
        self.len -= first;
    }

    /// Drops the vertices from `len` on.
    pub fn truncate(&mut self, len: usize) {
        self.len = self.len.min(len);
    }

    /// Of the vertices from `first` on, keeps those at the places in `kept`, which rise and count from `first`.
    pub fn keep_only(&mut self, first: usize, kept: &[u32]) {
        for attribute in self.stored().iter() {
            let values = &mut self.column_mut(attribute)[first..];
            kept.iter().enumerate().for_each(|(to, &from)| values[to] = values[from as usize]);
        }
        self.len = first + kept.len();
    }

    /// Frees a column that has room for more than `len` vertices. The columns must be restarted before further use.
    pub fn release_if_longer(&mut self, attribute: Attribute, len: usize) {
        if self.columns[attribute.index()].len() > len {
            self.columns[attribute.index()] = Vec::new();
            self.limit = 0;
        }
    }

    /// Gives vertex `to` the values of vertex `from`.
    pub fn copy_vertex(&mut self, from: usize, to: usize) {
        self.len = self.len.max(to + 1);
        self.stored().iter().for_each(|attribute| self.column_mut(attribute).copy_within(from..=from, to));
    }
}

/// The vertices in each primitive, for a topology whose primitives share none.
#[inline]
fn separate_vertices(topology: Topology) -> Option<usize> {
    match topology {
        Topology::Points => Some(1),
        Topology::Lines => Some(2),
        Topology::Triangles => Some(3),
        Topology::Quads => Some(4),
        _ => None,
    }
}

/// `count` vertices, less any at the end that complete no separate primitive.
#[inline]
pub fn whole_primitives(topology: Topology, count: usize) -> usize {
    count - count % separate_vertices(topology).unwrap_or(1)
}

/// Adds a run. Separate primitives join the last run if they follow on from it.
#[inline]
pub fn append_run(runs: &mut Vec<Run>, topology: Topology, first: usize, count: usize) -> Result {
    let run = Run { topology, first: first as u32, count: count as u32 };
    let joins = |last: &Run| last.topology == topology && last.first + last.count == run.first;
    match runs.last_mut() {
        _ if count == 0 => {}
        Some(last) if joins(last) && separate_vertices(topology).is_some() => last.count += run.count,
        _ => {
            runs.try_reserve(1)?;
            runs.push(run);
        }
    }
    Ok(())
}

/// Unlike `==`, this cannot trap, and tells the two zeros apart.
#[inline(always)]
pub fn same_bits<T: bytemuck::Pod>(a: &T, b: &T) -> bool {
    bytemuck::bytes_of(a) == bytemuck::bytes_of(b)
}
