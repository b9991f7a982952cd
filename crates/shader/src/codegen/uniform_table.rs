//! Lays out a kernel's table of uniform values, and writes the prologue that fills it.

use std::collections::HashMap;

use crate::ssa::{Graph, Op, UniformArray, Value};
use crate::{Prologue, ScalarInstruction, ScalarOperation, Shared, StateVector, StorageCopy, Unary};

#[derive(Default)]
pub struct UniformTable {
    pub prologue: Prologue,
    /// By node.
    places: Vec<u32>,
    state: HashMap<StateVector, u32>,
    arrays: HashMap<u32, u32>,
}

impl UniformTable {
    /// The place of the constant 0.
    pub const ZERO: Shared = Shared::Uniform(0);

    pub fn new(graph: &Graph, uses: &[u32]) -> Self {
        let mut table = Self { places: vec![0; graph.nodes.len()], ..Self::default() };
        table.reserve(1);
        let needed = || graph.nodes.iter().enumerate().filter(|&(index, _)| uses[index] > 0);
        table.copy_storage(needed().filter_map(|(_, node)| match node.op {
            Op::Storage(offset) => Some((offset, offset + 1)),
            Op::Gather { array: UniformArray::Storage, first, last } => Some((first, first + last + 1)),
            _ => None,
        }));
        for (index, node) in needed() {
            if let Op::Gather { array: UniformArray::Listed(array), .. } = node.op {
                table.lay_out_array(graph, array);
            }
            table.places[index] = match node.op {
                _ if !node.uniform => 0,
                Op::Constant(0) => 0,
                Op::Constant(bits) => {
                    table.prologue.table.push(f32::from_bits(bits));
                    table.prologue.table.len() as u32 - 1
                }
                Op::Storage(offset) => table.element(UniformArray::Storage, offset),
                Op::State(vector, component) => table.state_place(vector) + u32::from(component),
                op => {
                    let arguments: Vec<Shared> = node.arguments.iter().map(|&value| table.place(value)).collect();
                    let operation = table.scalar_operation(op, &arguments);
                    let to = table.reserve(1);
                    table.prologue.instructions.push(ScalarInstruction { to, operation });
                    to
                }
            };
        }
        table
    }

    pub fn place(&self, value: Value) -> Shared {
        Shared::Uniform(self.places[value.index()])
    }

    /// The place of an element of an array that the kernel indexes.
    pub fn element(&self, array: UniformArray, offset: u32) -> u32 {
        match array {
            UniformArray::Listed(index) => self.arrays[&index] + offset,
            UniformArray::Storage => {
                let copies = &self.prologue.copies;
                let copy = copies[copies.partition_point(|copy| copy.from <= offset) - 1];
                copy.to + offset - copy.from
            }
        }
    }

    pub fn scalar_operation(&self, op: Op, arguments: &[Shared]) -> ScalarOperation {
        match op {
            Op::Unary(op) => ScalarOperation::Unary(op, arguments[0]),
            Op::Binary(op) => ScalarOperation::Binary(op, arguments[0], arguments[1]),
            Op::Ternary(op) => ScalarOperation::Ternary(op, arguments[0], arguments[1], arguments[2]),
            Op::Gather { array, first, last } => {
                ScalarOperation::Gather { first: self.element(array, first), offset: arguments[0], last }
            }
            Op::Pick => ScalarOperation::Pick { index: arguments[0], choices: arguments[1..].into() },
            _ => unreachable!("{op:?} is computed for each lane"),
        }
    }

    fn reserve(&mut self, length: u32) -> u32 {
        let start = self.prologue.table.len();
        self.prologue.table.resize(start + length as usize, 0.0);
        start as u32
    }

    /// Joins ranges of the storage that touch, so that each array stays in one piece.
    fn copy_storage(&mut self, ranges: impl Iterator<Item = (u32, u32)>) {
        let mut ranges: Vec<_> = ranges.collect();
        ranges.sort_unstable();
        ranges.dedup_by(|next, joined| {
            let touches = next.0 <= joined.1;
            if touches {
                joined.1 = joined.1.max(next.1);
            }
            touches
        });
        for (from, end) in ranges {
            let to = self.reserve(end - from);
            self.prologue.copies.push(StorageCopy { from, to, length: end - from });
        }
    }

    fn state_place(&mut self, vector: StateVector) -> u32 {
        if let Some(&place) = self.state.get(&vector) {
            return place;
        }
        let place = self.reserve(4);
        self.state.insert(vector, place);
        self.prologue.state.push((vector, place));
        place
    }

    fn lay_out_array(&mut self, graph: &Graph, array: u32) {
        if self.arrays.contains_key(&array) {
            return;
        }
        let mut elements = &graph.arrays[array as usize][..];
        let mut to = self.reserve(elements.len() as u32);
        self.arrays.insert(array, to);
        while let Some(&element) = elements.first() {
            let mut length = 1;
            if let Op::State(vector, component) = graph.node(element).op {
                let whole = (0..4).map(|component| Op::State(vector, component));
                if elements.iter().take(4).map(|&value| graph.node(value).op).eq(whole) {
                    self.state.entry(vector).or_insert(to);
                    self.prologue.state.push((vector, to));
                    length = 4;
                } else {
                    let from = Shared::Uniform(self.state_place(vector) + u32::from(component));
                    let operation = ScalarOperation::Unary(Unary::Move, from);
                    self.prologue.instructions.push(ScalarInstruction { to, operation });
                }
            } else {
                self.prologue.table[to as usize] = graph.as_constant(element).expect("listed elements are leaves");
            }
            to += length;
            elements = &elements[length as usize..];
        }
    }
}
