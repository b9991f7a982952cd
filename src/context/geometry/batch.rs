//! Vertices that arrive one at a time, kept as a column for each attribute that varies among them.
//!
//! Immediate mode and the display-list compiler both fill a [`Batch`]. Nothing here computes with floats, and only
//! [`Batch::reserve`] and [`Batch::add_run`] allocate.

use super::current::Current;
use crate::gl::Result;
use crate::math::Vec4;
use crate::vertex::{Attribute, AttributeSet, Run, Topology};

pub(super) const POSITION: AttributeSet = AttributeSet::of(Attribute::POSITION);

/// Gives some vertices at once: it fills a slice with one attribute's values, from the given vertex on.
pub(super) type Fill<'a> = &'a dyn Fn(Attribute, usize, &mut [Vec4]);

/// With more vertices than this, another draw costs less than another column.
pub(super) const WORTH_A_DRAW: usize = 128;

pub(super) struct Batch {
    len: usize,
    /// [`Batch::try_push`] refuses to go beyond this. Every stored column is at least as long.
    pub limit: usize,
    /// The attributes that matter and have no column.
    watched: AttributeSet,
    /// The attributes that have a column, but for the position, which always has one.
    varying: AttributeSet,
    columns: [Vec<Vec4>; Attribute::COUNT],
    /// The value that each watched attribute has at every vertex.
    pub constants: Current,
    pub runs: Vec<Run>,
}

impl Default for Batch {
    fn default() -> Batch {
        Batch {
            len: 0,
            limit: 0,
            watched: AttributeSet::NONE,
            varying: AttributeSet::NONE,
            columns: std::array::from_fn(|_| Vec::new()),
            constants: Current::default(),
            runs: Vec::new(),
        }
    }
}

impl Batch {
    /// Empties the batch. Of the vertices to come, only the attributes in `wanted` are kept.
    pub fn restart(&mut self, current: &mut Current, wanted: AttributeSet) {
        self.keep_from(self.len);
        self.watched = AttributeSet(wanted.0 & !POSITION.0);
        self.varying = AttributeSet::default();
        current.touched = AttributeSet::default();
        self.constants.clone_from(current);
    }

    pub fn len(&self) -> usize {
        self.len
    }

    /// The attributes that have a column.
    pub fn stored(&self) -> AttributeSet {
        AttributeSet(self.varying.0 | POSITION.0)
    }

    /// The attributes that are kept, as a column or a constant.
    pub fn wanted(&self) -> AttributeSet {
        AttributeSet(self.stored().0 | self.watched.0)
    }

    pub fn column(&self, attribute: Attribute) -> &[Vec4] {
        &self.columns[attribute.index()][..self.len]
    }

    pub fn column_mut(&mut self, attribute: Attribute) -> &mut [Vec4] {
        &mut self.columns[attribute.index()][..self.len]
    }

    /// Adds a vertex, unless the batch is at its limit or a watched attribute has been set.
    #[inline(always)]
    pub fn try_push(&mut self, current: &Current, position: Vec4) -> bool {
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
    pub fn changes(&mut self, current: &mut Current) -> AttributeSet {
        let mut changed = AttributeSet::default();
        for attribute in AttributeSet(current.touched.0 & self.watched.0).iter() {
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
        for attribute in AttributeSet(self.stored().0 | more.0 & self.watched.0).iter() {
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
    pub fn widen(&mut self, more: AttributeSet) -> bool {
        for attribute in AttributeSet(more.0 & self.watched.0).iter() {
            let column = &mut self.columns[attribute.index()];
            if column.len() < self.limit.max(self.len) {
                return false;
            }
            column[..self.len].fill(self.constants.get(attribute));
            self.varying.insert(attribute);
            self.watched.0 &= !AttributeSet::of(attribute).0;
        }
        true
    }

    /// Adds `count` vertices, which fit the limit: `fill` has the attributes of `given` from its vertex `first` on.
    pub fn extend(&mut self, current: &Current, given: AttributeSet, fill: Fill, first: usize, count: usize) {
        for attribute in self.stored().iter() {
            let values = &mut self.columns[attribute.index()][self.len..][..count];
            if given.contains(attribute) { fill(attribute, first, values) } else { values.fill(current.get(attribute)) }
        }
        self.len += count;
    }

    /// Makes a run of the vertices from `first` on, less any at the end that complete no separate primitive.
    pub fn add_run(&mut self, topology: Topology, first: usize) -> Result {
        let separate = match topology {
            Topology::Points => Some(1),
            Topology::Lines => Some(2),
            Topology::Triangles => Some(3),
            Topology::Quads => Some(4),
            _ => None,
        };
        self.len -= (self.len - first) % separate.unwrap_or(1);
        let (first, count) = (first as u32, (self.len - first) as u32);
        match self.runs.last_mut() {
            _ if count == 0 => {}
            Some(last) if separate.is_some() && last.topology == topology && last.first + last.count == first => {
                last.count += count;
            }
            _ => {
                self.runs.try_reserve(1)?;
                self.runs.push(Run { topology, first, count });
            }
        }
        Ok(())
    }

    /// Drops the runs, and the vertices before `first`.
    pub fn keep_from(&mut self, first: usize) {
        if first < self.len {
            self.stored().iter().for_each(|attribute| self.column_mut(attribute).copy_within(first.., 0));
        }
        self.len -= first;
        self.runs.clear();
    }

    /// Drops the vertices from `len` on.
    pub fn truncate(&mut self, len: usize) {
        self.len = self.len.min(len);
    }

    /// Gives vertex `to` the values of vertex `from`.
    pub fn copy_vertex(&mut self, from: usize, to: usize) {
        self.len = self.len.max(to + 1);
        self.stored().iter().for_each(|attribute| self.column_mut(attribute).copy_within(from..=from, to));
    }
}

/// Unlike `==`, this cannot trap, and tells the two zeros apart.
#[inline(always)]
pub(super) fn same_bits<T: bytemuck::Pod>(a: &T, b: &T) -> bool {
    bytemuck::bytes_of(a) == bytemuck::bytes_of(b)
}
