//! Operators and constructors, component by component.

use super::Machine;
use crate::ssa::Value;
use crate::{Binary, DataType, Unary};

impl Machine<'_> {
    pub(super) fn negate(&mut self, size: usize) {
        for value in self.pop_many(size) {
            self.values.push(self.graph.unary(Unary::Negate, value));
        }
    }

    pub(super) fn arithmetic(&mut self, mut op: Binary, left: usize, right: usize, integer: bool) {
        let mut b = self.pop_many(right);
        let a = self.pop_many(left);
        // A vector's components share one division. A uniform divisor stays exact, as it often counts tiles or texels.
        if op == Binary::Divide && !integer && left > right && !self.graph.is_uniform(b[0]) && self.graph.optimize {
            b[0] = self.graph.unary(Unary::Reciprocal, b[0]);
            op = Binary::Multiply;
        }
        for index in 0..left.max(right) {
            let result = self.graph.binary(op, a[index % left], b[index % right]);
            let truncates = integer && op == Binary::Divide;
            self.values.push(if truncates { self.graph.unary(Unary::Truncate, result) } else { result });
        }
    }

    pub(super) fn product(&mut self, rows: usize, inner: usize, columns: usize) {
        let right = self.pop_many(inner * columns);
        let left = self.pop_many(rows * inner);
        for column in right.chunks(inner) {
            for row in 0..rows {
                let row: Vec<Value> = left[row..].iter().step_by(rows).copied().collect();
                self.values.push(self.graph.dot(&row, column));
            }
        }
    }

    pub(super) fn compare(&mut self, op: Binary, reversed: bool) {
        let b = self.pop();
        let a = self.pop();
        self.values.push(if reversed { self.graph.binary(op, b, a) } else { self.graph.binary(op, a, b) });
    }

    pub(super) fn equal(&mut self, size: usize, negated: bool) {
        let both = self.pop_many(2 * size);
        let mut all = Value::ONE;
        for (&a, &b) in both.iter().zip(&both[size..]) {
            let same = self.graph.binary(Binary::Equal, a, b);
            all = self.graph.and(all, same);
        }
        self.values.push(if negated { self.graph.not(all) } else { all });
    }

    pub(super) fn construct(&mut self, to: DataType, from: Option<DataType>, size: usize, converts: bool) {
        let given = self.pop_many(size);
        let (columns, rows) = to.shape();
        for (column, row) in (0..columns * rows).map(|index| (index / rows, index % rows)) {
            let value = match (to, from) {
                (DataType::Matrix { .. }, Some(DataType::Matrix { columns, rows })) => {
                    match column < columns && row < rows {
                        true => given[usize::from(column * rows + row)],
                        false => self.graph.constant((row == column).into()),
                    }
                }
                (DataType::Matrix { .. }, _) if size == 1 && row != column => Value::ZERO,
                _ => given[usize::from(column * rows + row) % size],
            };
            self.values.push(match to {
                DataType::Int(_) if converts => self.graph.unary(Unary::Truncate, value),
                DataType::Bool(_) if converts => self.graph.binary(Binary::NotEqual, value, Value::ZERO),
                _ => value,
            });
        }
    }
}
