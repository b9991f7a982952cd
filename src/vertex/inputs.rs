//! The attribute values of a recorded draw, as the kernels read them.

use super::{Attribute, AttributeSet, Input, StaticArray};
use crate::columns;
use crate::math::{Vec4, same_bits};
use crate::memory::{Arena, push};
use crate::simd::prelude::*;
use std::ops::Range;
use std::sync::Arc;

/// Where one attribute of a draw is.
#[derive(Clone)]
pub enum AttributeSlot {
    Constant(Vec4),
    /// The draw's first vertex is at this place among the values that were recorded with it.
    Own(u32),
    Static(Arc<StaticArray>),
    /// A copy of dynamic data, made because several jobs share the draw.
    Whole(Arc<StaticArray>),
}

impl AttributeSlot {
    /// Takes what a draw must keep of each of `attributes`. Dynamic data goes to `own`, or else to arrays of its own.
    pub fn record_all(
        geometry: &super::Geometry,
        attributes: AttributeSet,
        slots: &mut Vec<AttributeSlot>,
        mut own: Option<&mut Arena<Vec4>>,
    ) {
        let first = slots.len();
        let vertices = &geometry.vertices;
        attributes
            .iter()
            .for_each(|attribute| push(slots, AttributeSlot::Constant(geometry.current[attribute.index()])));
        for (attribute, input) in geometry.arrays.iter().filter(|(attribute, _)| attributes.contains(*attribute)) {
            let decode = |from: u32, out: &mut [Vec4]| match *input {
                Input::Floats { data, stride } => {
                    let data = &data[(from - vertices.start) as usize * stride..];
                    out.iter_mut().enumerate().for_each(|(i, value)| *value = data[i * stride]);
                }
                Input::Source(source) => source.decode(from, out),
                Input::Static(_) => {}
            };
            slots[first + attributes.rank(*attribute)] = match (input, &mut own) {
                (Input::Static(array), _) => AttributeSlot::Static(Arc::clone(array)),
                (_, Some(own)) => {
                    let start = own.len() as u32;
                    decode(vertices.start, own.grow(vertices.len()));
                    AttributeSlot::Own(start)
                }
                (_, None) => AttributeSlot::Whole(StaticArray::decoded(vertices.clone(), &decode)),
            };
        }
    }

    /// Whether both are known to give every vertex the same value.
    #[inline]
    pub fn is_same(&self, other: &AttributeSlot) -> bool {
        match (self, other) {
            (AttributeSlot::Constant(a), AttributeSlot::Constant(b)) => same_bits(a, b),
            (AttributeSlot::Static(a), AttributeSlot::Static(b)) => Arc::ptr_eq(a, b),
            _ => false,
        }
    }

    pub fn array(&self) -> Option<&Arc<StaticArray>> {
        match self {
            AttributeSlot::Static(array) | AttributeSlot::Whole(array) => Some(array),
            AttributeSlot::Constant(_) | AttributeSlot::Own(_) => None,
        }
    }
}

pub struct Inputs<'a> {
    pub attributes: AttributeSet,
    /// One for each of `attributes`.
    pub slots: &'a [AttributeSlot],
    pub own: &'a [Vec4],
    pub vertices: Range<u32>,
}

impl<'a> Inputs<'a> {
    #[inline(always)]
    pub fn slot(&self, attribute: Attribute) -> &'a AttributeSlot {
        debug_assert!(self.attributes.contains(attribute));
        &self.slots[self.attributes.rank(attribute)]
    }

    /// Whether all vertices have the same value of each of `attributes`.
    pub fn are_constant(&self, attributes: AttributeSet) -> bool {
        attributes.iter().all(|attribute| matches!(self.slot(attribute), AttributeSlot::Constant(_)))
    }

    /// The values of `vertices`, which are some of the draw's own, or the whole chunks that hold those.
    #[inline(always)]
    pub fn column(&self, attribute: Attribute, vertices: &Range<u32>) -> AttributeColumn<'a> {
        match self.slot(attribute) {
            AttributeSlot::Constant(value) => AttributeColumn::Constant(value),
            AttributeSlot::Own(start) => {
                AttributeColumn::Array(&self.own[(start + (vertices.start - self.vertices.start)) as usize..])
            }
            AttributeSlot::Static(array) | AttributeSlot::Whole(array) => {
                AttributeColumn::Array(array.load_chunks(vertices.clone()))
            }
        }
    }

    pub fn value(&self, attribute: Attribute, vertex: u32) -> Vec4 {
        match self.column(attribute, &(vertex..vertex + 1)) {
            AttributeColumn::Constant(value) => *value,
            AttributeColumn::Array(values) => values[0],
        }
    }
}

/// One attribute over a range of vertices.
#[derive(Clone, Copy)]
pub enum AttributeColumn<'a> {
    Constant(&'a Vec4),
    Array(&'a [Vec4]),
}

impl AttributeColumn<'_> {
    /// For an attribute that is not read.
    pub const UNUSED: AttributeColumn<'static> = AttributeColumn::Constant(&[0.0; 4]);

    /// The 16 vertices from place `at` on. Lanes beyond the range hold any value.
    #[inline(always)]
    pub fn load<S: Isa>(&self, s: S, at: usize) -> [F<S>; 4] {
        match *self {
            AttributeColumn::Constant(&[x, y, z, w]) => {
                [F::splat(s, x), F::splat(s, y), F::splat(s, z), F::splat(s, w)]
            }
            AttributeColumn::Array(values) => {
                let (rest, padded);
                rest = values.get(at..).unwrap_or_default();
                let rows = match rest.first_chunk::<LANES>() {
                    Some(rows) => rows,
                    None => {
                        padded = pad(rest);
                        &padded
                    }
                };
                columns!(s, |i| &rows[i])
            }
        }
    }
}

#[inline(never)]
fn pad(rest: &[Vec4]) -> [Vec4; LANES] {
    let mut rows = [[0.0; 4]; LANES];
    rows[..rest.len()].copy_from_slice(rest);
    rows
}
